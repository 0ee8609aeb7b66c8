//! One branch of a run.

use super::reducer::Conf;
use crate::calculus::{DeclId, Ending, Expr, ExprKind, History, Outcome, Renaming, Value};
use dashu::rational::RBig;
use rustc_hash::FxBuildHasher;
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

pub type Store = im::OrdMap<DeclId, Value>;
pub type Output = im::Vector<Arc<str>>;

/// A term with the store, the output and the total cost of its branch.
///
/// Equal configurations have the same future: unlike the equality of values, this one compares every type. It
/// leaves out the cost and the numbers of fresh types, which no program can read.
#[derive(Clone, Debug)]
pub struct Configuration {
    pub term: Term,
    pub store: Store,
    pub output: Output,
    pub cost: RBig,
    /// How many fresh types the branch has made.
    pub made: u32,
}

#[derive(Clone, Debug)]
pub enum Term {
    Expr(Expr),
    Done(Ending),
}

impl From<Conf> for Term {
    fn from(conf: Conf) -> Term {
        match conf {
            Conf::Expr(expr) => Term::Expr(expr),
            Conf::Value(value) => Term::Done(Ending::Value(value)),
            Conf::Wrong => Term::Done(Ending::Wrong),
        }
    }
}

impl Configuration {
    /// With no cells, no output and no cost.
    pub fn of(term: Term) -> Configuration {
        Configuration { term, store: Store::new(), output: Output::new(), cost: RBig::ZERO, made: 0 }
    }

    pub fn is_done(&self) -> bool {
        matches!(self.term, Term::Done(_))
    }

    /// The outcome of a branch that has ended, with the store if `final_state`.
    pub fn outcome(&self, final_state: bool) -> Option<Outcome> {
        let Term::Done(ending) = &self.term else { return None };
        let store = self.store.iter().filter(|_| final_state).map(|(cell, value)| (*cell, value.clone())).collect();
        let (output, history) = (self.output.iter().cloned().collect(), History::of_cost(self.cost.clone()));
        Some(Outcome { ending: ending.clone(), store, output, history }.renumbered(0))
    }

    fn has_fresh(&self) -> bool {
        let in_term = match &self.term {
            Term::Expr(expr) => expr.free().has_fresh(),
            Term::Done(Ending::Value(value)) => value.free().has_fresh(),
            Term::Done(Ending::Raised(call)) => Expr::from(call.clone()).free().has_fresh(),
            Term::Done(_) => false,
        };
        in_term || self.store.values().any(|value| value.free().has_fresh())
    }

    pub(super) fn renamed(&self, renaming: &Renaming) -> Configuration {
        let term = match &self.term {
            Term::Expr(expr) => Term::Expr(renaming.expr(expr)),
            Term::Done(ending) => Term::Done(renaming.ending(ending)),
        };
        let store = self.store.iter().map(|(cell, value)| (*cell, renaming.value(value))).collect();
        Configuration { term, store, ..self.clone() }
    }

    fn is_identical(&self, other: &Configuration) -> bool {
        self.term == other.term
            && self.store.values().zip(other.store.values()).all(|(a, b)| a.identical(b))
            && self.output == other.output
    }
}

impl PartialEq for Term {
    fn eq(&self, other: &Term) -> bool {
        match (self, other) {
            (Term::Expr(a), Term::Expr(b)) => a.identical(b) && hash_of_next_types(a) == hash_of_next_types(b),
            (Term::Done(Ending::Value(a)), Term::Done(Ending::Value(b))) => a.identical(b),
            (Term::Done(Ending::Raised(a)), Term::Done(Ending::Raised(b))) => {
                Expr::from(a.clone()).identical(&b.clone().into())
            }
            (Term::Done(Ending::Wrong), Term::Done(Ending::Wrong)) => true,
            _ => false,
        }
    }
}

impl Eq for Term {}

impl Hash for Term {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            Term::Expr(expr) => (expr, hash_of_next_types(expr)).hash(state),
            Term::Done(ending) => ending.hash(state),
        }
    }
}

/// The hash of an expression has no types, so all the configurations of a polymorphic recursion would collide without
/// that of the next call's type arguments. It is syntactic, so equality has to compare it too.
fn hash_of_next_types(mut expr: &Expr) -> u64 {
    while let Some(inner) = expr.first_part() {
        expr = inner;
    }
    match expr.kind() {
        ExprKind::Call(call) if !expr.free().has_fresh() => FxBuildHasher.hash_one(&call.type_args),
        _ => 0,
    }
}

impl PartialEq for Configuration {
    fn eq(&self, other: &Configuration) -> bool {
        let renumbered = |it: &Configuration| it.renamed(&Renaming::default());
        self.is_identical(other)
            || self.has_fresh()
                && FxBuildHasher.hash_one(self) == FxBuildHasher.hash_one(other)
                && renumbered(self).is_identical(&renumbered(other))
    }
}

impl Eq for Configuration {}

impl Hash for Configuration {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.term.hash(state);
        self.store.values().for_each(|value| value.hash(state));
        self.output.hash(state);
    }
}
