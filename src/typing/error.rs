//! Why a judgement fails: the facts, to be worded by whoever knows the source.

use super::Member;
use crate::base::Stop;
use crate::calculus::{DeclId, Effect, Nominal, Symbol, Type, TypeVar, Var};

/// How many questions of subtyping and simplification may be open at once.
pub const MAX_DEPTH: usize = 1_000;

/// How many different atoms one simplification may replace by the effects of their methods or of their bounds.
pub const MAX_ATOMS: usize = 2_000;

/// Why a question got no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    /// A question about types kept growing, past [`MAX_DEPTH`].
    Subtyping,
    /// An effect kept growing, past [`MAX_DEPTH`] or [`MAX_ATOMS`].
    Simplification,
    Stopped(Stop),
}

pub type Checked<T = ()> = Result<T, Box<TypeError>>;

#[derive(Clone, Debug)]
pub enum TypeError {
    Limit(Limit),
    UnboundVar(Var),
    UnboundTypeVar(TypeVar),
    /// A type argument is left out elsewhere than in an atom.
    OmittedType,
    TypeArgCount {
        expected: usize,
        found: usize,
    },
    ArgCount {
        expected: usize,
        found: usize,
    },
    /// The type argument at `index` is not below the bound of its parameter.
    BoundMissed {
        index: usize,
        param: TypeVar,
        arg: Type,
        bound: Type,
    },
    /// The argument of an exact variable does not settle its effect members.
    Inexact {
        param: TypeVar,
        arg: Type,
    },
    /// The lower bound of this effect member is not below its upper bound.
    BadBounds(Symbol),
    /// The variable is opened, and may be a literal.
    CannotOpen(Var),
    /// The type of this method needs the own type of its receiver.
    UnopenedReceiver(Symbol),
    /// It needs the own type of an argument.
    UnopenedArgument(Symbol),
    /// The type of this magic method mentions `this`.
    MagicOnThis(Symbol),
    /// The bounds lead from this variable back to it through bare variables.
    BoundCycle(TypeVar),
    InheritanceCycle(DeclId),
    /// One declaration is inherited at two lists of type arguments.
    TwoInstances(Nominal, Nominal),
    /// Something extends this sealed type, or makes an object of it.
    Sealed(DeclId),
    DuplicateMethod(Symbol),
    /// `mgc` in an object or a structural type.
    MisplacedMagic(Symbol),
    /// Two inherited declarations have bodies or are magic, or both are `abs` and no one overrides all others.
    Conflict {
        method: Symbol,
        first: Member,
        second: Member,
    },
    /// `new` is the type's own declaration, or the inherited one that is not `abs`.
    BadOverride {
        method: Symbol,
        new: Member,
        old: Member,
        misfit: Misfit,
    },
    /// An object or a case leaves this method abstract.
    Abstract {
        method: Symbol,
    },
    NoMethod {
        receiver: Type,
        method: Symbol,
    },
    /// A clause or a subtraction names a method that is not magic.
    NotMagic {
        receiver: Type,
        method: Symbol,
    },
    /// The effect of this method cannot be simplified without itself.
    EffectCycle {
        decl: DeclId,
        method: Symbol,
    },
    Mismatch {
        found: Type,
        expected: Type,
    },
    /// `excess` is the part of an effect that `allowed` does not cover.
    EffectExceeds {
        excess: Effect,
        allowed: Effect,
    },
    NotACase(DeclId),
    /// The pattern is for values of another type.
    PatternMismatch {
        scrutinee: Type,
    },
    /// Some value fits no arm of a `match`.
    Uncovered {
        scrutinee: Type,
    },
    /// A handler with a control clause does not say what its effect is.
    MissingHandlerEffect,
    /// `new … in` names a type that is not below `Instance`.
    NoInstanceType(DeclId),
    /// The handler of an instance has no clause for this magic method.
    MissingClause(Symbol),
    /// It has a clause for this method of another type.
    ForeignClause(Symbol),
    /// A type below `Instance` inherits a magic method from a parent that is not.
    ForeignMagic {
        parent: DeclId,
        method: Symbol,
    },
    /// A clause of a `try` is for this method of a scope, or of an instance in one.
    Uncatchable(Symbol),
    /// `Scope.use` is called.
    UseIsCalled,
}

/// Why one declaration does not override another. Indices count from 0.
#[derive(Clone, Debug)]
pub enum Misfit {
    Kind,
    TypeParamCount,
    ParamCount,
    Bound(usize),
    /// The new type parameter is exact, and the old one is not.
    Exactness(usize),
    /// The new method needs the own type of an argument, and the old one does not.
    OwnType(usize),
    Param(usize),
    Result,
    /// A magic method is declared again with other parameter or result types.
    MagicSignature,
    /// The part of the new effect that the old one does not cover, in the new declaration's type variables.
    Effect(Effect),
}

impl From<Limit> for Box<TypeError> {
    fn from(limit: Limit) -> Self {
        Box::new(TypeError::Limit(limit))
    }
}

/// Fails with `error` unless `condition` holds.
pub(super) fn require(condition: bool, error: impl FnOnce() -> TypeError) -> Checked {
    if condition { Ok(()) } else { Err(Box::new(error())) }
}
