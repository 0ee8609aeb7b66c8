//! `⊢ P ⋄` (Fig. 12).

use super::error::require;
use super::formation::{check_distinct, first_error};
use super::{Checked, TypeEnv, TypeError, TypeSystem, TypingRule};
use crate::calculus::{DeclId, DeclKind, Method, Symbol, Type};
use petgraph::graphmap::DiGraphMap;

/// The first thing that is wrong with a program.
#[derive(Clone, Debug)]
pub struct IllTyped {
    pub decl: DeclId,
    pub method: Option<Symbol>,
    pub error: Box<TypeError>,
}

fn within(decl: DeclId, method: Option<&Method>) -> impl FnOnce(Box<TypeError>) -> IllTyped {
    move |error| IllTyped { decl, method: method.map(|method| method.name), error }
}

impl TypeSystem<'_> {
    /// ```text
    /// ⊢ tdi ⋄  for all i
    /// ────────────────── (t-prog)
    /// ⊢ td1 … tdn ⋄
    /// ```
    /// The declarations before `first` are taken on trust.
    pub fn check_program(&self, first: DeclId) -> Result<(), IllTyped> {
        let ids = || self.program().ids().skip(first.0 as usize);
        let heirs = ids().flat_map(|id| self.program()[id].parents.iter().map(move |parent| (id, parent.decl)));
        if let Err(cycle) = petgraph::algo::toposort(&DiGraphMap::<_, ()>::from_edges(heirs), None) {
            return Err(within(cycle.node_id(), None)(TypeError::InheritanceCycle(cycle.node_id()).into()));
        }
        // Bodies come last, since their judgements take the signatures of all declarations for granted.
        ids().try_for_each(|id| self.check_signature(id))?;
        ids().try_for_each(|id| self.check_bodies(id))
    }

    /// `⊢ N[Ȳ ◁ T̄] ◁ N̄{m̄d} ⇝ _`.
    fn check_signature(&self, id: DeclId) -> Result<(), IllTyped> {
        let phi = self.check_head(id).map_err(within(id, None))?;
        for method in &self.program()[id].methods {
            self.check_method_head(&phi, id, method).map_err(within(id, Some(method)))?;
        }
        first_error(self.declaration_signature_errors(id)).map_err(within(id, None))
    }

    fn check_head(&self, id: DeclId) -> Checked<TypeEnv> {
        let decl = &self.program()[id];
        let phi = self.check_type_params(&TypeEnv::EMPTY, &decl.type_params)?;
        for parent in &decl.parents {
            self.check_nominal(&phi, parent)?;
            let may_extend = match (&decl.kind, &self.program()[parent.decl].kind) {
                (_, DeclKind::Open) | (DeclKind::Literal, DeclKind::Literal) => true,
                (DeclKind::Case { data, .. }, DeclKind::Data { cases }) => *data == parent.decl && cases.contains(&id),
                _ => false,
            };
            require(may_extend, || TypeError::Sealed(parent.decl))?;
        }
        self.check_parents(&phi, &decl.parents)?;
        self.check_scoped_declaration(id)?;
        check_distinct(decl.methods.iter().map(|method| method.name))?;
        if let DeclKind::Case { fields, .. } = &decl.kind {
            fields.iter().try_for_each(|(_, ty)| self.check_type(&phi, ty))?;
            self.check_no_abs(&[self.program().own_type(id)], &[])?;
        }
        Ok(phi)
    }

    fn check_method_head(&self, phi: &TypeEnv, decl: DeclId, method: &Method) -> Checked {
        self.check_entry_of(phi, &self.program().own_type(decl).into(), &method.signature())?;
        require(!self.effect_needs_itself(decl, method)?, || TypeError::EffectCycle { decl, method: method.name })
    }

    /// ```text
    /// Ȳ ◁ T̄; ∅; N[Ȳ] ⊢ GetDef(m̄d) ⋄
    /// ───────────────────────────── (t-ntype)
    /// ⊢ N[Ȳ ◁ T̄] ◁ N̄{m̄d} ⋄
    /// ```
    fn check_bodies(&self, id: DeclId) -> Result<(), IllTyped> {
        let decl = &self.program()[id];
        let (phi, this) = (TypeEnv::EMPTY.with(&decl.type_params), Type::from(self.program().own_type(id)));
        let mut checker = self.checker();
        for method in &decl.methods {
            checker.method(&phi, &this, method).map_err(within(id, Some(method)))?;
        }
        if let DeclKind::Cell { content, initial } = &decl.kind {
            let fits = self.check_value(initial).and_then(|found| self.require_subtype(&phi, &found, content));
            fits.map_err(within(id, None))?;
        }
        self.by(TypingRule::NType);
        Ok(())
    }
}
