//! Monads, their orders and their predicate liftings, after *An Effectful Object Calculus* (Dagnino, Giannini and
//! Zucca, ECOOP 2025).
//!
//! | monad | `Of<A>` | least element, order | liftings |
//! |---|---|---|---|
//! | [`Partial`] | `Option<A>` | `None`; flat | [`Forall`], [`Exists`] |
//! | [`List`] | [`LazyList<A>`] | `[]`; subsequence | [`Forall`], [`Exists`] |
//! | [`Dist`] | [`Subdistribution<A>`] | no mass; pointwise | [`Forall`], [`Exists`] |
//! | [`Mdp`] | [`Tree<A>`] | unknown; growing at unknown leaves | [`Forall`], [`Exists`] |
//! | [`ExceptT<E, M>`] | `M::Of<Result<A, E>>` | that of `M` | [`Raising`] |
//! | [`StateT<S, M>`] | `S -> M::Of<(A, S)>` | that of `M`, in every state | [`Writing`] |
//!
//! The last two stack on any other. Here each branch of a choice has its own counter, and an exception keeps it:
//!
//! ```
//! use mgc_monads::{ExceptT, LazyList, List, Monad, StateT, Transformer};
//!
//! type Counter = StateT<u32, List>;
//! type Stack = ExceptT<&'static str, Counter>;
//!
//! let choice = Stack::lift(Counter::lift(LazyList::new([1, 0])));
//! let counted = Stack::bind(choice, |n| Stack::map(Stack::lift(Counter::modify(|count| count + 1)), move |()| n));
//! let divided = Stack::bind(counted, |n| if n == 0 { Stack::raise("zero") } else { Stack::unit(6 / n) });
//!
//! assert_eq!(Vec::from_iter(divided.run(0)), [(Ok(6), 1), (Err("zero"), 1)]);
//! ```

#![warn(missing_docs)]

mod dist;
mod exception;
mod lazy_list;
mod lifting;
mod list;
mod mdp;
mod monad;
mod partial;
mod state;

pub use dist::{Dist, MassError, Subdistribution};
pub use exception::{ExceptT, Exception, Raising};
pub use lazy_list::{Items, LazyList};
pub use lifting::{Effect, Exists, Forall, Lifting, Support};
pub use list::List;
pub use mdp::{Mdp, Tree};
pub use monad::{Element, Least, Monad, Ordered, Transformer};
pub use partial::Partial;
pub use state::{Finite, State, StateT, Stateful, Writing};

/// Elements may be built from others to any depth, so reading and dropping them may need more stack than there is.
/// WebAssembly cannot grow its stack.
fn deep<R>(level: impl FnOnce() -> R) -> R {
    #[cfg(not(target_family = "wasm"))]
    let level = || stacker::maybe_grow(128 * 1024, 4 * 1024 * 1024, level);
    level()
}
