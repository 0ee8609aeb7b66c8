//! The checker's errors in one sentence each, for terms that have no source to point at.

use super::{IllTyped, Limit, MAX_ATOMS, MAX_DEPTH, Member, Misfit, TypeError};
use crate::calculus::{Symbol, TypePrinter};
use std::fmt;

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Limit::Subtyping => write!(f, "subtyping reached its depth limit of {MAX_DEPTH}"),
            Limit::Simplification => {
                write!(f, "effect simplification reached its depth limit of {MAX_DEPTH}, or {MAX_ATOMS} atoms")
            }
            Limit::Stopped(_) => write!(f, "checking was stopped"),
        }
    }
}

impl IllTyped {
    pub fn describe(&self, print: &TypePrinter) -> String {
        let method = self.method.map(|method| format!(".{method}")).unwrap_or_default();
        format!("in `{}{method}`: {}", print.name(self.decl), self.error.describe(print))
    }
}

impl TypeError {
    pub fn describe(&self, print: &TypePrinter) -> String {
        use TypeError::*;
        let declared = |member: &Member, method: &Symbol| match member.owner {
            Some(owner) => format!("`{}.{method}`", print.name(owner)),
            None => format!("`{method}`"),
        };
        match self {
            Limit(limit) => limit.to_string(),
            UnboundVar(var) => format!("`{}` is not in scope", var.name),
            UnboundTypeVar(var) => format!("`{}` is not in scope", var.name),
            OmittedType => "a type argument is left out".into(),
            TypeArgCount { expected, found } => format!("the number of type arguments is {found}, not {expected}"),
            ArgCount { expected, found } => format!("the number of arguments is {found}, not {expected}"),
            BoundMissed { param, arg, bound, .. } => {
                format!("`{}` is not below `{}`, the bound of `{}`", print.ty(arg), print.ty(bound), param.name)
            }
            Inexact { param, arg } => {
                format!("`{}` cannot replace `{}`, since it leaves an effect member open", print.ty(arg), param.name)
            }
            BadBounds(member) => format!("the lower bound of `{member}` is not below its upper bound"),
            CannotOpen(var) => format!("`{}` may be a literal, so it has no type of its own", var.name),
            UnopenedReceiver(method) => format!("`{method}` needs the own type of its receiver"),
            UnopenedArgument(method) => format!("`{method}` needs the own type of an argument"),
            MagicOnThis(method) => format!("the magic method `{method}` mentions `this`"),
            BoundCycle(var) => format!("`{}` is its own bound", var.name),
            InheritanceCycle(decl) => format!("`{}` inherits from itself", print.name(*decl)),
            TwoInstances(first, second) => {
                format!("both `{}` and `{}` are inherited", print.nominal(first), print.nominal(second))
            }
            Sealed(decl) => format!("`{}` is sealed", print.name(*decl)),
            DuplicateMethod(method) => format!("`{method}` is declared twice"),
            MisplacedMagic(method) => format!("`{method}` is magic outside a type declaration"),
            Conflict { method, first, second } => {
                format!("{} conflicts with {}", declared(first, method), declared(second, method))
            }
            BadOverride { method, new, old, misfit } => {
                format!(
                    "{} cannot override {}: {}",
                    declared(new, method),
                    declared(old, method),
                    misfit.describe(print)
                )
            }
            Abstract { method } => format!("`{method}` is left abstract"),
            NoMethod { receiver, method } => format!("`{}` has no method `{method}`", print.ty(receiver)),
            NotMagic { receiver, method } => format!("`{}.{method}` is not magic", print.ty(receiver)),
            EffectCycle { decl, method } => format!("the effect of `{}.{method}` needs itself", print.name(*decl)),
            Mismatch { found, expected } => format!("`{}` is not below `{}`", print.ty(found), print.ty(expected)),
            EffectExceeds { excess, allowed } => {
                format!("the effect `{}` is not below `{}`", print.effect(excess), print.effect(allowed))
            }
            NotACase(decl) => format!("`{}` is not a case of a `data` type", print.name(*decl)),
            PatternMismatch { scrutinee } => format!("a pattern is not one for `{}`", print.ty(scrutinee)),
            Uncovered { scrutinee } => format!("a `match` does not cover `{}`", print.ty(scrutinee)),
            MissingHandlerEffect => "a handler with a control clause carries no effect".into(),
            NoInstanceType(decl) => format!("`{}` is not below `Instance`", print.name(*decl)),
            MissingClause(method) => format!("the handler of an instance has no clause for `{method}`"),
            ForeignClause(method) => format!("the handler of an instance has a clause for another type's `{method}`"),
            ForeignMagic { parent, method } => {
                format!("an instance type inherits the magic method `{}.{method}`", print.name(*parent))
            }
            Uncatchable(method) => format!("a `try` has a clause for `{method}`, which belongs to a scope"),
            UseIsCalled => "`Scope.use` is called".into(),
        }
    }
}

impl Misfit {
    fn describe(&self, print: &TypePrinter) -> String {
        match self {
            Misfit::Kind => "their kinds do not fit".into(),
            Misfit::TypeParamCount => "their numbers of type parameters differ".into(),
            Misfit::ParamCount => "their numbers of parameters differ".into(),
            Misfit::Bound(index) => format!("type parameter {} has another bound", index + 1),
            Misfit::Exactness(index) => format!("type parameter {} asks for defined effect members", index + 1),
            Misfit::OwnType(index) => format!("type parameter {} asks for the own type of an argument", index + 1),
            Misfit::Param(index) => format!("parameter {} accepts less", index + 1),
            Misfit::Result => "its result is not below the other's".into(),
            Misfit::MagicSignature => "a magic method keeps its parameter and result types".into(),
            Misfit::Effect(excess) => format!("it adds the effect `{}`", print.effect(excess)),
        }
    }
}
