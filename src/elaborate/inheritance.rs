//! Parents that agree and methods that override, in declarations, objects and structural types.

use super::declarations::{Role, Source};
use super::error::*;
use super::obligations::Judge;
use crate::base::Span;
use crate::calculus::*;
use crate::typing::{Checked, Member, TypeEnv, TypeError, parents_of};

impl Judge<'_> {
    pub fn declaration(&mut self, source: &Source) {
        if self.gave_up {
            return;
        }
        self.scoped_declaration(source);
        let decl = self.cx.decl(source.id);
        let phi = TypeEnv::EMPTY.with(&decl.type_params);
        match self.types.check_parents(&phi, &decl.parents) {
            Err(error) => self.signature_error(*error, source.header(), |_| None),
            Ok(()) => {
                for error in self.types.declaration_signature_errors(source.id) {
                    self.signature_error(error, source.header(), |method| source.head_of(method));
                }
            }
        }
        for (index, member) in source.indexed_members() {
            let Some(written) = member.effect.as_ref().filter(|_| !self.gave_up) else { continue };
            match self.types.effect_needs_itself(source.id, &decl.methods[index]) {
                Ok(false) => {}
                Ok(true) => self.report(written.span, TypeFault::EffectNeedsItself { method: member.name.text }),
                Err(limit) => self.report(written.span, limit),
            }
        }
        match &source.role {
            Role::Data { cases } => self.require_concrete(source, cases),
            Role::Case { data } if *data == source.id => self.require_concrete(source, &[source.id]),
            _ => {}
        }
    }

    fn require_concrete(&mut self, data: &Source, cases: &[DeclId]) {
        let abstracts = |case: &DeclId| self.types.abstract_methods(&[self.cx.program.own_type(*case)], &[]);
        if let Some(methods) = cases.iter().map(abstracts).find(|methods| !methods.is_empty()) {
            self.report(data.header(), TypeFault::Abstract { subject: Some(data.name.text), methods });
        }
    }

    pub fn signature(&mut self, phi: &TypeEnv, ty: &Type, heads: &[(Symbol, Span)], span: Span) -> Checked {
        let ty = self.resolver.ty(ty);
        let errors = match self.types.check_parents(phi, parents_of(&ty)) {
            Ok(()) => self.types.signature_errors(phi, &ty),
            Err(error) => vec![*error],
        };
        let head_of = |method| heads.iter().find(|(name, _)| *name == method).map(|(_, head)| *head);
        errors.into_iter().for_each(|error| self.signature_error(error, span, head_of));
        Ok(())
    }

    pub(super) fn receiver(&mut self, phi: &TypeEnv, atoms: &[Atom], span: Span) -> Checked {
        if let Err(error) =
            atoms.iter().try_for_each(|atom| self.types.check_agreement_on(phi, &atom.receiver, atom.method))
        {
            self.signature_error(*error, span, |_| None);
        }
        Ok(())
    }

    /// The error is put at the head of the method at fault, if the phrase at `whole` has one.
    fn signature_error(&mut self, error: TypeError, whole: Span, head_of: impl Fn(Symbol) -> Option<Span>) {
        let is_broken = |member: &Member| has_error(&member.ty.free());
        match error {
            TypeError::TwoInstances(first, second)
                if !first.args.iter().chain(&second.args).any(|arg| has_error(arg.free())) =>
            {
                self.report(whole, TypeFault::TwoInstances(first, second));
            }
            TypeError::Conflict { method, first, second } if !is_broken(&first) && !is_broken(&second) => {
                self.report(whole, TypeFault::Conflict { method, first: first.owner, second: second.owner });
            }
            TypeError::BadOverride { method, new, old, misfit } if !is_broken(&new) && !is_broken(&old) => {
                let old_is_inferred = old.kind == MethodKind::Def && self.has_inferred_effect(old.owner, method);
                let fault =
                    TypeFault::BadOverride { method, new: new.into(), old: old.into(), misfit, old_is_inferred };
                self.report(head_of(method).unwrap_or(whole), fault);
            }
            TypeError::Limit(limit) => self.report(whole, limit),
            _ => {}
        }
    }

    fn has_inferred_effect(&self, owner: Option<DeclId>, method: Symbol) -> bool {
        let members = owner.and_then(|owner| self.outline.source(owner)).map_or(&[][..], |source| &source.members);
        members.iter().any(|member| member.name.text == method && member.effect.is_none())
    }
}
