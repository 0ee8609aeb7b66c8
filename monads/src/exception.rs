//! Exceptions (Examples 4 and 11).

use crate::{Element, Least, Lifting, Monad, Ordered, Partial, Support, Transformer};
use std::hash::Hash;
use std::marker::PhantomData;

/// Adds exceptions of type `E` to the monad `M`. An exception ends its own branch, and keeps the effects before it.
pub struct ExceptT<E, M>(PhantomData<(E, M)>);

/// The exception monad `X + E`, with a least element.
pub type Exception<E> = ExceptT<E, Partial>;

impl<E: Element, M: Monad> ExceptT<E, M> {
    /// Ends the branch with `exception`.
    pub fn raise<A: Element>(exception: E) -> M::Of<Result<A, E>> {
        M::unit(Err(exception))
    }
}

impl<E: Element, M: Monad> Monad for ExceptT<E, M> {
    type Of<A: Element> = M::Of<Result<A, E>>;

    fn unit<A: Element>(value: A) -> Self::Of<A> {
        M::unit(Ok(value))
    }

    fn bind<A: Element, B: Element>(first: Self::Of<A>, next: impl Fn(A) -> Self::Of<B> + 'static) -> Self::Of<B> {
        M::bind(first, move |result: Result<A, E>| result.map_or_else(Self::raise, &next))
    }

    fn map<A: Element, B: Element>(element: Self::Of<A>, function: impl Fn(A) -> B + 'static) -> Self::Of<B> {
        M::map(element, move |result: Result<A, E>| result.map(&function))
    }
}

impl<E: Element, M: Monad> Transformer for ExceptT<E, M> {
    type Base = M;

    fn lift<A: Element>(element: M::Of<A>) -> Self::Of<A> {
        M::map(element, Ok)
    }
}

impl<E: Element, M: Least> Least for ExceptT<E, M> {
    fn bottom<A: Element>() -> Self::Of<A> {
        M::bottom()
    }
}

impl<E: Element + Eq + Hash, M: Ordered> Ordered for ExceptT<E, M> {
    fn is_below<A: Element + Eq + Hash>(less: &Self::Of<A>, more: &Self::Of<A>) -> bool {
        M::is_below(less, more)
    }
}

/// An exception is no result.
impl<E: Element, M: Support> Support for ExceptT<E, M> {
    fn results<A: Element>(element: &Self::Of<A>) -> impl Iterator<Item = A> {
        M::results(element).filter_map(|result: Result<A, E>| result.ok())
    }
}

/// `λᴱ(A) = A + ⟦E⟧`, within the lifting `L` of the base. The effect gains the set of exceptions that may be raised.
pub struct Raising<E, L>(PhantomData<(E, L)>);

impl<E: Element + Ord, L: Lifting> Lifting for Raising<E, L> {
    type Monad = ExceptT<E, L::Monad>;
    type Effect = (im::OrdSet<E>, L::Effect);

    fn holds<A: Element>(
        (allowed, effect): &Self::Effect,
        predicate: &dyn Fn(&A) -> bool,
        element: &<Self::Monad as Monad>::Of<A>,
    ) -> bool {
        let is_allowed =
            |result: &Result<A, E>| result.as_ref().map_or_else(|raised| allowed.contains(raised), predicate);
        L::holds(effect, &is_allowed, element)
    }
}
