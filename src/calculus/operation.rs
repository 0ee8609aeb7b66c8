//! The operations that interpret magic methods, and the monads that have them.

use super::{DeclId, Prelude};

/// What a magic method means to the monads that mgc ships.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operation {
    /// `throw` and `fail`.
    Raise,
    Choose,
    Among,
    Between,
    Uniform,
    Flip,
    Weighted,
    Require,
    Observe,
    Get,
    Set,
    Print,
    Cost,
}

impl Operation {
    /// The operation that a magic method of this name asks for.
    pub fn named(name: &str) -> Option<Operation> {
        Some(match name {
            "throw" | "fail" => Operation::Raise,
            "choose" => Operation::Choose,
            "among" => Operation::Among,
            "between" => Operation::Between,
            "uniform" => Operation::Uniform,
            "flip" => Operation::Flip,
            "weighted" => Operation::Weighted,
            "require" => Operation::Require,
            "observe" => Operation::Observe,
            "get" => Operation::Get,
            "set" => Operation::Set,
            "print" => Operation::Print,
            "cost" => Operation::Cost,
            _ => return None,
        })
    }

    /// Whether it may give any number of results but one.
    pub fn branches(self) -> bool {
        !matches!(self, Operation::Raise | Operation::Get | Operation::Set | Operation::Print | Operation::Cost)
    }

    /// Whether it picks one of several values.
    #[inline]
    pub fn chooses(self) -> bool {
        self.draws() || matches!(self, Operation::Choose | Operation::Among | Operation::Between)
    }

    /// Whether `mdp` leaves it to chance, and not to the scheduler.
    pub fn draws(self) -> bool {
        matches!(self, Operation::Flip | Operation::Uniform | Operation::Weighted)
    }

    /// The type of the prelude that declares it.
    pub fn home(self, prelude: &Prelude) -> DeclId {
        match self {
            Operation::Raise => prelude.exception,
            Operation::Choose | Operation::Among | Operation::Between | Operation::Require => prelude.chooser,
            Operation::Uniform | Operation::Flip | Operation::Weighted | Operation::Observe => prelude.random,
            Operation::Get | Operation::Set => prelude.state,
            Operation::Print => prelude.console,
            Operation::Cost => prelude.cost,
        }
    }
}

/// The five monads that mgc ships. Each has a store, an output and exceptions; they differ in their base.
///
/// They are ordered so that the monad for several operations is the greatest of those for each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum MonadKind {
    /// At most one result.
    Exception,
    /// At most one result, with the final store as part of it.
    State,
    /// A lazy list of results.
    List,
    /// A subdistribution of results.
    Dist,
    /// A decision tree of results, in which a scheduler chooses and chance draws. No effect asks for it.
    Mdp,
}

impl MonadKind {
    /// As `--monad` takes it.
    pub fn name(self) -> &'static str {
        match self {
            MonadKind::Exception => "exception",
            MonadKind::State => "state",
            MonadKind::List => "list",
            MonadKind::Dist => "dist",
            MonadKind::Mdp => "mdp",
        }
    }

    pub(crate) fn interprets(self, operation: Operation) -> bool {
        match self {
            MonadKind::Exception | MonadKind::State => !operation.branches(),
            MonadKind::List | MonadKind::Dist => true,
            MonadKind::Mdp => operation != Operation::Observe,
        }
    }

    pub(crate) fn suggested_by(operation: Operation) -> MonadKind {
        match operation {
            Operation::Flip | Operation::Uniform | Operation::Weighted | Operation::Observe => MonadKind::Dist,
            Operation::Choose | Operation::Among | Operation::Between | Operation::Require => MonadKind::List,
            Operation::Get | Operation::Set => MonadKind::State,
            Operation::Raise | Operation::Print | Operation::Cost => MonadKind::Exception,
        }
    }

    pub(crate) fn for_all(operations: impl IntoIterator<Item = Operation>) -> MonadKind {
        operations.into_iter().map(MonadKind::suggested_by).max().unwrap_or(MonadKind::Exception)
    }
}
