//! Reduction of monadic configurations, and the semantics on top of it, for any monad.

use super::reducer::{Conf, Interpretation, Reducer};
use super::{Configuration, Derivation, Term};
use crate::calculus::{Call, Halt};
use mgc_monads::{Least, Monad, Support};
use std::rc::Rc;

/// `step : Conf → M Conf`. The reducer is one, in the monad of any interpretation, and so is a [`Stepper`](super::Stepper).
pub trait Semantics: 'static {
    type Monad: Monad;

    fn transition(&self, from: &Configuration) -> Result<Transition<In<Self, Configuration>>, Halt>;
}

/// `MA`, for the monad of a semantics.
pub type In<S, A> = <<S as Semantics>::Monad as Monad>::Of<A>;

/// What one step makes of a configuration.
pub struct Transition<Branches> {
    pub derivation: Derivation,
    /// The magic call whose effect the step raises.
    pub call: Option<Call>,
    pub branches: Branches,
}

/// Any state is in the monad, so a configuration is only its term.
impl<I: Interpretation> Semantics for Reducer<I> {
    type Monad = I::Monad;

    fn transition(&self, from: &Configuration) -> Result<Transition<In<Self, Configuration>>, Halt> {
        let Term::Expr(expr) = &from.term else { return Ok(Transition::of_result(I::Monad::unit(from.clone()))) };
        let step = self.step(&Conf::Expr(expr.clone()))?;
        let branches = I::Monad::map(step.next, |conf: Conf| Configuration::of(conf.into()));
        Ok(Transition { derivation: step.derivation, call: step.call, branches })
    }
}

impl<Branches> Transition<Branches> {
    /// (RES)  r  →step  η(r)
    pub(super) fn of_result(branches: Branches) -> Self {
        Transition { derivation: Derivation::by(super::Rule::Res), call: None, branches }
    }
}

/// A configuration, with the derivation of the step that made it. One that has halted stays in its place, since a lazy
/// monad finds that out only when the branch is read.
pub type Branch = Result<(Configuration, Option<Derivation>), Halt>;

/// An element of `M Conf`.
pub struct Monadic<S: Semantics> {
    semantics: Rc<S>,
    pub branches: In<S, Branch>,
}

impl<S: Semantics> Monadic<S> {
    pub fn new(semantics: Rc<S>, configurations: In<S, Configuration>) -> Monadic<S> {
        Monadic { semantics, branches: S::Monad::map(configurations, |c| Ok((c, None))) }
    }

    /// `η(c)`.
    pub fn unit(semantics: Rc<S>, c: Configuration) -> Monadic<S> {
        Monadic::new(semantics, S::Monad::unit(c))
    }

    /// `C ⇒ step†(C)`.
    pub fn step(&self) -> Monadic<S> {
        let semantics = self.semantics.clone();
        let step = move |branch: Branch| match branch.and_then(|(c, _)| semantics.transition(&c)) {
            Ok(Transition { derivation, branches, .. }) => S::Monad::map(branches, move |c| Ok((c, Some(derivation)))),
            Err(halt) => S::Monad::unit(Err(halt)),
        };
        Monadic { semantics: self.semantics.clone(), branches: S::Monad::bind(self.branches.clone(), step) }
    }

    /// `res₀†(C)`. After `n` steps it is `⟦e⟧n`, and these form the ω-chain whose supremum is `⟦e⟧∞`.
    pub fn approximant(&self) -> In<S, Result<Configuration, Halt>>
    where
        S::Monad: Least,
    {
        S::Monad::bind(self.branches.clone(), |branch: Branch| match branch {
            Ok((c, _)) if !c.is_done() => S::Monad::bottom(),
            branch => S::Monad::unit(branch.map(|(result, _)| result)),
        })
    }

    /// Whether this is a monadic result, so that its approximant is the finitary semantics `⟦e⟧⋆`.
    pub fn is_result(&self) -> bool
    where
        S::Monad: Support,
    {
        S::Monad::results(&self.branches).all(|branch| branch.map_or(true, |(c, _)| c.is_done()))
    }
}
