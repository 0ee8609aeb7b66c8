//! Monadic reduction (Fig. 5 and 6). Nothing here knows which monad it runs in.

use super::premises::Premises;
use super::pure::Pure;
use super::{Derivation, Rule};
use crate::base::Budget;
use crate::calculus::*;
use mgc_monads::Monad;

/// A monad, and what the magic methods do in it.
pub trait Interpretation: 'static {
    type Monad: Monad;

    /// `run_N,m(v, v̄)` for the method of `call` that `owner` declares; `None` where it is undefined.
    fn run(&self, program: &Program, owner: DeclId, call: &Call) -> Result<Option<Of<Self, Value>>, Halt>;
}

/// `MA`, for the monad of an interpretation.
pub type Of<I, A> = <<I as Interpretation>::Monad as Monad>::Of<A>;

/// `Conf = Exp + Val + Wr`.
#[derive(Clone, Debug)]
pub enum Conf {
    Expr(Expr),
    Value(Value),
    Wrong,
}

/// `c →step C`, with how it is derived.
pub struct Step<I: Interpretation> {
    pub derivation: Derivation,
    /// The magic call whose effect the step raises.
    pub call: Option<Call>,
    pub next: Of<I, Conf>,
}

pub struct Reducer<I> {
    pure: Pure,
    interpretation: I,
}

impl<I: Interpretation> Reducer<I> {
    pub fn new(program: &Program, interpretation: I, budget: &Budget) -> Reducer<I> {
        Reducer { pure: Pure::new(program, budget), interpretation }
    }

    pub(super) fn sharing(mut self, premises: &Premises) -> Reducer<I> {
        self.pure.premises = premises.clone();
        self
    }

    /// One step of a closed configuration (Fig. 6).
    pub fn step(&self, c: &Conf) -> Result<Step<I>, Halt> {
        Ok(match c {
            // (RET)  return v  →step  η(v)
            Conf::Expr(e) if let ExprKind::Return(v) = e.kind() => Step::to(Rule::Return, Conf::Value(v.clone())),
            Conf::Expr(e) => match self.reduce(e)? {
                // (EXP)  e  →step  E             if e → E
                Some(step) => step,
                // (WRONG)  e  →step  η(wrong)    if e is stuck
                None => Step::to(Rule::Wrong, Conf::Wrong),
            },
            // (RES)  r  →step  η(r)
            Conf::Value(_) | Conf::Wrong => Step::to(Rule::Res, c.clone()),
        })
    }

    /// `e → E` (Fig. 5); `None` if `e` is stuck.
    fn reduce(&self, e: &Expr) -> Result<Option<Step<I>>, Halt> {
        // (DO)  do x = e1; e2  →  map (do x = [ ]; e2) E      if e1 → E
        // All its uses are taken at once, since `map f ∘ map g = map (f ∘ g)` and `map f ∘ η = η ∘ f`.
        let (context, e) = DoContext::around(e);
        let dos = context.0.len();
        let unit = |derivation, e| Step {
            derivation: Derivation { dos, ..derivation },
            call: None,
            next: I::Monad::unit(context.plug(e)),
        };
        Ok(match e.kind() {
            // (RET)  do x = return v; e  →  η(e[v/x])
            ExprKind::Do { var: x, first, rest: e } if let ExprKind::Return(v) = first.kind() => {
                let substitution = Substitution::default().with_values([*x], std::slice::from_ref(v));
                Some(unit(Derivation::by(Rule::Ret), substitution.expr(e)))
            }
            // (MGC)  v.m[T̄](v̄)  →  map (return [ ]) run_N,m(v, v̄)      if lookup(v, m) = ⟨mgc, N⟩
            ExprKind::Call(call) if let Some(owner) = self.pure.magic(call).and_then(|found| found.magic_owner()) => {
                if self.pure.scope_of(&call.receiver).is_some() {
                    return Err(Fault::HandlerGone.at(call));
                }
                self.interpretation.run(self.pure.program(), owner, call)?.map(|results| Step {
                    derivation: Derivation { dos, ..Derivation::by(Rule::Mgc) },
                    call: Some(call.clone()),
                    next: I::Monad::map(results, move |v| context.plug(Expr::ret(v))),
                })
            }
            // (PURE)  e  →  η(e')      if e →p e'
            _ => self.pure.reduce(e)?.map(|(derivation, e)| unit(derivation, e)),
        })
    }
}

impl<I: Interpretation> Step<I> {
    fn to(rule: Rule, c: Conf) -> Step<I> {
        Step { derivation: Derivation::by(rule), call: None, next: I::Monad::unit(c) }
    }
}

/// Nested contexts `do x = [ ]; e`, outermost first.
struct DoContext(Vec<(Var, Expr)>);

impl DoContext {
    /// The contexts that (DO) passes through, and the expression in the hole.
    fn around(mut e: &Expr) -> (DoContext, &Expr) {
        let mut frames = Vec::new();
        while let ExprKind::Do { var, first, rest } = e.kind()
            && !matches!(first.kind(), ExprKind::Return(_))
        {
            frames.push((*var, rest.clone()));
            e = first;
        }
        (DoContext(frames), e)
    }

    fn plug(&self, e: Expr) -> Conf {
        Conf::Expr(self.0.iter().rfold(e, |first, (var, rest)| Expr::bind(*var, first, rest.clone())))
    }
}
