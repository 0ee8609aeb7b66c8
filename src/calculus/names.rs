//! The two kinds of variable.

use super::Symbol;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// Before a name, it asks for the prelude's declaration even where the program hides it.
pub const PRELUDE_PREFIX: &str = "prelude.";

/// What tells one variable from another of the same name. Term and type variables share the supply.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct VarId(u64);

impl VarId {
    /// Marks a variable that is opened where it is bound, and so has a type of its own.
    const OPENED: u64 = 1 << 61;
    /// Marks that type, which has the variable's number.
    const OWN_TYPE: u64 = 1 << 62;

    /// The own type that comes and goes with this variable, if it is opened.
    pub fn own_type(self) -> Option<VarId> {
        (self.0 & VarId::OPENED != 0).then_some(VarId(self.0 ^ VarId::OPENED ^ VarId::OWN_TYPE))
    }

    /// The variable whose own type this is, if it is one.
    pub fn owner(self) -> Option<VarId> {
        (self.0 & VarId::OWN_TYPE != 0).then_some(VarId(self.0 ^ VarId::OPENED ^ VarId::OWN_TYPE))
    }

    fn fresh() -> VarId {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        VarId(NEXT.fetch_add(1, Relaxed))
    }
}

/// A variable `x`. The name is for printing only; `_` is a variable that nothing mentions.
#[derive(Clone, Copy)]
pub struct Var {
    pub id: VarId,
    pub name: Symbol,
}

impl Var {
    pub fn fresh(name: impl Into<Symbol>) -> Var {
        Var { id: VarId::fresh(), name: name.into() }
    }

    /// A variable whose binder is `open v as [X] x`.
    pub fn fresh_opened(name: impl Into<Symbol>) -> Var {
        Var { id: VarId(VarId::fresh().0 | VarId::OPENED), name: name.into() }
    }

    /// The `X` of an opened variable. It has the variable's name.
    pub fn own_type(self) -> Option<TypeVar> {
        self.id.own_type().map(|id| TypeVar { id, name: self.name, hidden: true, exact: true, own: true })
    }
}

/// A type variable `X`.
#[derive(Clone, Copy)]
pub struct TypeVar {
    pub id: VarId,
    pub name: Symbol,
    /// A hidden variable stands for the type of a parameter and has its name. No call writes its argument.
    pub hidden: bool,
    /// Whether it is replaced only by a type that defines all its effect members, or by another such variable. Then
    /// `X.Name` is one effect. It is the binder that says so.
    pub exact: bool,
    /// Whether a call replaces it by the own type of an argument, so that a clause on it goes by that value.
    pub own: bool,
}

impl TypeVar {
    pub fn fresh(name: impl Into<Symbol>) -> TypeVar {
        TypeVar { id: VarId::fresh(), name: name.into(), hidden: false, exact: false, own: false }
    }

    pub fn fresh_hidden(parameter: Symbol) -> TypeVar {
        TypeVar { hidden: true, ..TypeVar::fresh(parameter) }
    }

    /// The own type of a receiver.
    pub fn fresh_this() -> TypeVar {
        let id = VarId(VarId::fresh().0 | VarId::OWN_TYPE);
        TypeVar { id, name: "this".into(), hidden: true, exact: true, own: true }
    }

    /// A variable that a set of [`FreeVars`](super::FreeVars) lists after all those made in another way.
    pub fn fresh_last(name: impl Into<Symbol>) -> TypeVar {
        let var = TypeVar::fresh(name);
        TypeVar { id: VarId(var.id.0 | 1 << 63), ..var }
    }

    /// Another variable that prints like this one.
    pub fn renamed(self) -> TypeVar {
        TypeVar { id: VarId(VarId::fresh().0 | self.id.0 & VarId::OWN_TYPE), ..self }
    }
}

macro_rules! identified_by_id {
    ($variable:ty) => {
        impl PartialEq for $variable {
            fn eq(&self, other: &Self) -> bool {
                self.id == other.id
            }
        }

        impl Eq for $variable {}

        impl Hash for $variable {
            fn hash<H: Hasher>(&self, state: &mut H) {
                self.id.hash(state);
            }
        }

        impl fmt::Debug for $variable {
            fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
                write!(f, "{}#{}", self.name, self.id.0)
            }
        }
    };
}

identified_by_id!(Var);
identified_by_id!(TypeVar);

/// A declaration's place in its [`Program`](super::Program).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct DeclId(pub u32);
