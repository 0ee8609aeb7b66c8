//! What is asked of scopes and their instances once the effects are known, and a variable as a type.

use super::context::Context;
use super::declarations::Source;
use super::effects::{atoms_of, with_scopes_kept};
use super::error::*;
use super::metas::EffectId;
use super::obligations::Judge;
use crate::base::Span;
use crate::calculus::*;
use crate::syntax::ast;
use crate::typing::{Checked, TypeEnv, TypeError};

impl Context<'_> {
    /// A variable stands for its own type, and one of the type `Scope[S]` for `S`.
    pub fn variable_as_type(&mut self, name: ast::Name) -> Type {
        // The bound of a hidden variable may not be read yet.
        self.provisional = true;
        let known = self.type_names.get(name.text).cloned();
        let scope = known.as_ref().and_then(|ty| self.scope_named(ty));
        let Some(ty) = scope.or(known.clone().filter(|ty| ty.as_var().is_some_and(|var| var.hidden))) else {
            self.unopened.push(name.text);
            match name.text.as_str() {
                _ if known.is_some() => self.report(name.span, InstanceFault::NoOwnType { variable: name.text }),
                "this" => self.report(name.span, NameError::NoThis),
                _ => self.report_unknown(name, Sort::OwnType, Vec::new()),
            }
            return erroneous();
        };
        ty
    }

    /// The `S` of a type below `Scope[S]`.
    pub fn scope_named(&self, ty: &Type) -> Option<Type> {
        let bound = self.phi.promote(ty);
        parents_of(&bound).iter().find(|parent| parent.decl == self.prelude.scope)?.args.first().cloned()
    }
}

impl Judge<'_> {
    pub(super) fn scoped_declaration(&mut self, source: &Source) {
        let fault = match self.types.check_scoped_declaration(source.id).map_err(|error| *error) {
            Err(TypeError::Sealed(decl)) => InstanceFault::Extends { decl },
            Err(TypeError::ForeignMagic { parent, method }) => InstanceFault::ForeignMagic { parent, method },
            _ => return,
        };
        self.report(source.header(), fault);
    }

    /// The effect of a part of an instance's handler is below `K.apply ∨ s.Edge`. `span` is that of `s`.
    pub(super) fn edge(&mut self, phi: &TypeEnv, body: EffectId, scope: &Type, rest: TypeVar, span: Span) -> Checked {
        let scope = self.resolver.ty(scope);
        let edge = self.types.edge_of(phi, &scope)?;
        let allowed = Allocation::effect_of_rest(rest).union(edge);
        let excess = self.types.excess(phi, &self.metas[body].value, &allowed)?;
        if !excess.is_pure() && !has_error(&excess.free()) && !has_error(scope.free()) {
            let origin = self.origin(body, &excess).map_or(self.metas[body].span, |origin| origin.span);
            let name = self.types.ancestor(parents_of(&phi.promote(&scope)), self.cx.prelude.scope);
            let name = name.and_then(|mut scope| scope.args.pop()).and_then(|name| name.as_var());
            // The edge cannot mention `R`.
            let results = phi.params().map(|param| param.var).filter(|var| self.metas.results.contains(&var.id));
            let excess = self.types.widen(phi, &Vec::from_iter(results), &excess)?;
            self.report(origin, InstanceFault::BeyondEdge { excess, scope: span, name });
        }
        Ok(())
    }

    /// No effect outside a scope has a call on a type that mentions it.
    pub(super) fn scopes_are_confined(&mut self) {
        for id in (0..self.metas.effects.len()).map(EffectId).filter(|_| !self.metas.scopes.is_empty()) {
            let Ok((_, effect, outside)) = with_scopes_kept(self.types, self.metas, &mut self.resolver, id) else {
                continue;
            };
            for scope in outside {
                let escapes = atoms_of(&effect).iter().filter(|atom| atom.receiver.free().contains(scope.id));
                let excess = Effect::Atoms(escapes.cloned().collect());
                if !excess.is_pure() && !has_error(&excess.free()) {
                    let is_itself = self.metas.scopes[&scope.id] == id;
                    let fault = InstanceFault::EffectEscapes { scope: scope.name, excess, is_itself };
                    self.report(self.metas[id].span, fault);
                }
            }
        }
    }
}
