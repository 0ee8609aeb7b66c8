//! State.

use crate::{Element, Least, Lifting, Monad, Ordered, Partial, Support, Transformer, deep};
use std::hash::Hash;
use std::marker::PhantomData;
use std::rc::Rc;

/// Adds a state of type `S` to the monad `M`. Each branch of `M` has its own.
pub struct StateT<S, M>(PhantomData<(S, M)>);

/// The state monad, with a least element.
pub type State<S> = StateT<S, Partial>;

/// `S -> M(A × S)`.
pub struct Stateful<S: Element, M: Monad, A: Element>(Option<Rc<Transition<S, M, A>>>);

type Transition<S, M, A> = dyn Fn(S) -> <M as Monad>::Of<(A, S)>;

impl<S: Element, M: Monad, A: Element> Stateful<S, M, A> {
    /// The computation that `transition` describes.
    pub fn new(transition: impl Fn(S) -> M::Of<(A, S)> + 'static) -> Self {
        Stateful(Some(Rc::new(transition)))
    }

    /// The results, each with its final state.
    pub fn run(&self, initial: S) -> M::Of<(A, S)> {
        deep(|| self.0.as_ref().expect("only a drop takes the transition")(initial))
    }
}

impl<S: Element, M: Monad, A: Element> Clone for Stateful<S, M, A> {
    fn clone(&self) -> Self {
        Stateful(self.0.clone())
    }
}

impl<S: Element, M: Monad, A: Element> Drop for Stateful<S, M, A> {
    fn drop(&mut self) {
        deep(|| self.0 = None);
    }
}

impl<S: Element, M: Monad> StateT<S, M> {
    /// Gives the state.
    pub fn get() -> Stateful<S, M, S> {
        Stateful::new(|state: S| M::unit((state.clone(), state)))
    }

    /// Replaces the state by what `change` makes of it.
    pub fn modify(change: impl Fn(S) -> S + 'static) -> Stateful<S, M, ()> {
        Stateful::new(move |state| M::unit(((), change(state))))
    }
}

impl<S: Element, M: Monad> Monad for StateT<S, M> {
    type Of<A: Element> = Stateful<S, M, A>;

    fn unit<A: Element>(value: A) -> Self::Of<A> {
        Stateful::new(move |state| M::unit((value.clone(), state)))
    }

    fn bind<A: Element, B: Element>(first: Self::Of<A>, next: impl Fn(A) -> Self::Of<B> + 'static) -> Self::Of<B> {
        let next = Rc::new(next);
        Stateful::new(move |state| {
            let next = next.clone();
            M::bind(first.run(state), move |(value, state)| next(value).run(state))
        })
    }
}

impl<S: Element, M: Monad> Transformer for StateT<S, M> {
    type Base = M;

    fn lift<A: Element>(element: M::Of<A>) -> Self::Of<A> {
        Stateful::new(move |state: S| M::map(element.clone(), move |value| (value, state.clone())))
    }
}

impl<S: Element, M: Least> Least for StateT<S, M> {
    fn bottom<A: Element>() -> Self::Of<A> {
        Stateful::new(|_| M::bottom())
    }
}

/// States that can all be tried, which deciding the order or a lifting needs.
pub trait Finite: Element + Eq + Hash {
    /// Every state.
    fn all() -> impl Iterator<Item = Self>;
}

impl Finite for bool {
    fn all() -> impl Iterator<Item = bool> {
        [false, true].into_iter()
    }
}

impl Finite for u8 {
    fn all() -> impl Iterator<Item = u8> {
        0..=u8::MAX
    }
}

impl<S: Finite, M: Ordered> Ordered for StateT<S, M> {
    fn is_below<A: Element + Eq + Hash>(less: &Self::Of<A>, more: &Self::Of<A>) -> bool {
        S::all().all(|state| M::is_below(&less.run(state.clone()), &more.run(state)))
    }
}

/// The results from every initial state.
impl<S: Finite, M: Support> Support for StateT<S, M> {
    fn results<A: Element>(element: &Self::Of<A>) -> impl Iterator<Item = A> {
        S::all().flat_map(|state| Vec::from_iter(M::results(&element.run(state)).map(|(result, _): (A, S)| result)))
    }
}

/// The lifting `L` of the base, from every initial state. The effect gains whether the state may change.
pub struct Writing<S, L>(PhantomData<(S, L)>);

impl<S: Finite, L: Lifting> Lifting for Writing<S, L> {
    type Monad = StateT<S, L::Monad>;
    type Effect = (bool, L::Effect);

    fn holds<A: Element>(
        (may_write, effect): &Self::Effect,
        predicate: &dyn Fn(&A) -> bool,
        element: &Stateful<S, L::Monad, A>,
    ) -> bool {
        S::all().all(|initial| {
            let is_allowed = |(value, state): &(A, S)| predicate(value) && (*may_write || *state == initial);
            L::holds(effect, &is_allowed, &element.run(initial.clone()))
        })
    }
}
