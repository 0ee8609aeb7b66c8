//! Reduction of monadic configurations, and the semantics on top of it, for any monad.

use super::reducer::{Conf, Interpretation, Of, Reducer};
use crate::calculus::{Ending, Expr, Halt};
use mgc_monads::{Least, Monad, Support};
use std::rc::Rc;

/// A branch that has halted stays in its place, since a lazy monad finds that out only when the branch is read.
type Branch<A> = Result<A, Halt>;

/// An element of `M Conf`, reached from `η(e)`.
pub struct Monadic<I: Interpretation> {
    reducer: Rc<Reducer<I>>,
    branches: Of<I, Branch<Conf>>,
}

impl<I: Interpretation> Monadic<I> {
    /// `η(e)`.
    pub fn new(reducer: Reducer<I>, e: Expr) -> Monadic<I> {
        Monadic { reducer: Rc::new(reducer), branches: I::Monad::unit(Ok(Conf::Expr(e))) }
    }

    /// `C ⇒ step†(C)`.
    pub fn step(&self) -> Monadic<I> {
        let reducer = self.reducer.clone();
        let step = move |branch: Branch<Conf>| match branch.and_then(|c| reducer.step(&c)) {
            Ok(step) => I::Monad::map(step.next, Ok),
            Err(halt) => I::Monad::unit(Err(halt)),
        };
        Monadic { reducer: self.reducer.clone(), branches: I::Monad::bind(self.branches.clone(), step) }
    }

    /// `res₀†(C)`. After `n` steps it is `⟦e⟧n`, and these form the ω-chain whose supremum is `⟦e⟧∞`.
    pub fn approximant(&self) -> Of<I, Branch<Ending>>
    where
        I::Monad: Least,
    {
        I::Monad::bind(self.branches.clone(), |branch: Branch<Conf>| match branch {
            Ok(Conf::Expr(_)) => I::Monad::bottom(),
            Ok(Conf::Value(v)) => I::Monad::unit(Ok(Ending::Value(v))),
            Ok(Conf::Wrong) => I::Monad::unit(Ok(Ending::Wrong)),
            Err(halt) => I::Monad::unit(Err(halt)),
        })
    }

    /// Whether this is a monadic result, so that its approximant is the finitary semantics `⟦e⟧⋆`.
    pub fn is_result(&self) -> bool
    where
        I::Monad: Support,
    {
        I::Monad::results(&self.branches).all(|branch| !matches!(branch, Ok(Conf::Expr(_))))
    }
}
