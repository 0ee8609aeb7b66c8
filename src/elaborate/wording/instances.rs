//! Instances, clauses on variables, and scopes.

use super::{Wording, listed};
use crate::base::{Diagnostic, Span};
use crate::calculus::*;
use crate::elaborate::effects::atoms_of;
use crate::elaborate::error::InstanceFault;

impl Wording<'_> {
    pub(super) fn instance_fault(&self, fault: &InstanceFault) -> Diagnostic {
        let name = |decl: &DeclId| self.print.name(*decl);
        let is_scope = |decl: &DeclId| *decl == self.program().prelude.scope;
        match fault {
            InstanceFault::Abstract { decl, methods } => {
                let (first, owner) = methods[0];
                let error = self.error(
                    format!("`{}` is abstract, so `new` cannot make an instance of it", name(decl)),
                    format!("leaves {} open", listed(methods.iter().map(|(method, _)| method))),
                );
                self.declared_here(error, owner, Some(first), "declared here")
                    .hint("declare a subtype that defines what is left, and make an instance of that")
            }
            InstanceFault::NoOwnType { variable } => self
                .error(format!("`{variable}` has no type of its own here"), "")
                .note("a variable that may hold a number or a string has none, and nor has a parameter of a magic method")
                .hint("name a type in its place"),
            InstanceFault::NoOwnArgument { callee } => self
                .error(format!("`{callee}` handles the calls on this argument alone, so it needs its own type"), "")
                .hint("bind the argument with `do`, and pass that variable"),
            InstanceFault::NotAFunction { callee, parameter } => self
                .error(format!("`{callee}` cannot be a value, since its type depends on `{parameter}`"), "")
                .hint(format!("write a `fn` that calls `{callee}`")),
            InstanceFault::Scoped { decl } if is_scope(decl) => {
                self.error("only `scope` makes a `Scope`", "").hint("write `scope s { … }`")
            }
            InstanceFault::Scoped { decl } => self
                .error(format!("an instance of `{}` needs a handler and a scope", name(decl)), "is below `Instance`")
                .hint(match *decl == self.program().prelude.reference {
                    true => "write `s.ref(start)`, within `scope s { … }`".into(),
                    false => format!("write `new {}[s] in s with {{ … }}`, within `scope s {{ … }}`", name(decl)),
                }),
            InstanceFault::Extends { decl } if is_scope(decl) => {
                self.error("nothing can extend `Scope`", "").note("only `scope` makes one")
            }
            InstanceFault::Extends { .. } => {
                self.error("a `data` type cannot be below `Instance`", "").note("only `new … in` makes an instance")
            }
            InstanceFault::ForeignMagic { parent, method } => self
                .error(format!("a type below `Instance` cannot inherit the magic method `{}.{method}`", name(parent)), "")
                .note(format!("a clause for `{}` would catch calls that belong to the scope", name(parent)))
                .hint(format!("declare `mgc {method}` in this type, in place of that parent")),
            InstanceFault::NoInstanceType { decl } => self
                .error(format!("`{}` is not below `Instance`, so it cannot be made in a scope", name(decl)), "")
                .hint(format!("declare a type `Name[S] < Instance[S]`, or write `new {}` and a `try`", name(decl))),
            InstanceFault::MissingClauses { decl, methods } => {
                let error = self.error(format!("the handler has no clause for {}", listed(methods)), "");
                self.declared_here(error, Some(*decl), Some(methods[0]), "declared here")
                    .note("the handler of an instance takes all its magic methods")
            }
            InstanceFault::Uncatchable { method } => self
                .error(format!("`{method}` belongs to a scope, so it can be neither caught nor subtracted"), "")
                .note("an instance has the one handler that `new … in` gave it, and only `scope` takes `Scope[s].use` away"),
            InstanceFault::UseIsCalled => self
                .error("`use` cannot be called", "")
                .note("`Scope[s].use` is only an effect: that of every call on an instance in `s`"),
            InstanceFault::TypeEscapes { scope, ty } => self
                .error(format!("the scope `{}` escapes in `{}`", scope.text, self.ty(ty)), "this is its type")
                .secondary(scope.span, "its instances end with it")
                .hint("give a value that is read from the instance, or open the scope further out"),
            InstanceFault::EffectEscapes { scope, excess, is_itself: true } => self
                .error(format!("the scope `{scope}` escapes in the effect `{}`", self.effect(excess)), "")
                .hint("handle the call within the scope"),
            InstanceFault::EffectEscapes { scope, excess, .. } => self
                .error(
                    format!("the scope `{scope}` escapes in the effect `{}`", self.effect(excess)),
                    format!("this may be called after `{scope}` has ended"),
                )
                .hint("call it within the scope, or open the scope further out"),
            InstanceFault::BeyondEdge { excess, scope, name } => self.beyond_edge(excess, *scope, *name),
        }
    }

    fn beyond_edge(&self, excess: &Effect, scope: Span, name: Option<TypeVar>) -> Diagnostic {
        let (does, what, written) = (self.may_perform(excess), self.effect(excess), self.sources.slice(scope));
        let error = self
            .error(format!("the handler of an instance {does}, which the edge of its scope does not allow"), does)
            .secondary(scope, "the handler runs at the edge of this scope");
        let mentions = |var: VarId| atoms_of(excess).iter().any(|atom| atom.receiver.free().contains(var));
        let opened = name.and_then(|name| self.metas.scopes.get(&name.id));
        let is_within = |(other, inner): (&VarId, _)| mentions(*other) && opened.is_none_or(|outer| inner > outer);
        match name {
            Some(name) if mentions(name.id) => error
                .note("a later handler goes around the earlier ones, so it cannot use its own scope")
                .hint("keep what the handler uses in a scope further out: `scope a { scope b ! Scope[a] { … } }`"),
            _ if self.metas.scopes.iter().any(is_within) => {
                error.note("the edge is outside every scope that has been opened since")
            }
            _ if opened.is_some() => error.hint(format!("add it to the edge: `scope {written} ! {what} {{ … }}`")),
            _ => error.hint(format!("ask for it in the type of `{written}`: `Scope[…] {{ effect Edge >= {what} }}`")),
        }
    }
}
