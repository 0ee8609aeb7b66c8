//! Heads with effect members and with `this`, and the type variables that must settle their members.

use super::context::Context;
use super::error::MemberFault;
use super::heads::Mention;
use super::obligations::Demand;
use super::scope::Global;
use crate::calculus::*;
use crate::syntax::ast;
use std::mem;

impl Context<'_> {
    /// The type of `member`, in a type or an object that `this` is below. A function has none.
    pub fn read_head(
        &mut self,
        member: &ast::Member,
        overridden: Option<MethodType>,
        this: Option<&Type>,
    ) -> MethodType {
        if member.notation == ast::Notation::EffectMember {
            return self.read_effect_member(member);
        }
        let is_inherited = overridden.as_ref().is_some_and(|old| old.this.is_some());
        let Some(bound) = this.filter(|_| is_inherited || mentions_this(member)) else {
            return self.read_method_head(member, overridden);
        };
        self.is_dependent = true;
        let var = TypeVar::fresh_this();
        let ty = self.scoped(|cx| {
            cx.enter(&[TypeParam { var, bound: bound.clone() }]);
            cx.read_method_head(member, overridden.map(|old| old.at(&Type::var(var)))).binding(var)
        });
        if ty.this.is_some() && member.kind == MethodKind::Mgc {
            self.report(member.head, MemberFault::MagicOnThis { method: member.name.text });
        }
        ty
    }

    fn read_effect_member(&mut self, member: &ast::Member) -> MethodType {
        // Which type variables are exact depends on the parents of their bounds.
        if !self.scope.is_prelude() {
            (self.is_dependent, self.provisional) = (true, true);
        }
        if mentions_this(member) {
            self.report(member.head, MemberFault::ThisInBound { member: member.name.text });
            return MethodType::of_effect_member(Effect::PURE, Effect::PURE);
        }
        let upper = member.effect.as_ref().map_or(Effect::Any, |upper| self.read_effect(upper));
        if member.kind == MethodKind::Def {
            return MethodType::of_effect_member(upper.clone(), upper);
        }
        let lower = member.lower.as_ref().map_or(Effect::PURE, |lower| self.read_effect(lower));
        self.demand(
            member.head,
            Demand::Ordered { member: member.name.text, lower: lower.clone(), upper: upper.clone() },
        );
        MethodType::of_effect_member(lower, upper)
    }

    /// What the heads of an object or a structural type need to know of `this`: its effect members, and its methods
    /// less their effects.
    pub fn sketch(&mut self, parents: &[Nominal], members: &[&ast::Member]) -> Type {
        let bare = Type::intersection(parents.to_vec());
        if !self.reads_atoms || !members.iter().any(|member| mentions_this(member)) {
            return bare;
        }
        let (errors, obligations, aliases) = (self.errors.len(), self.obligations.len(), self.aliases_read.len());
        let entry = |member: &&ast::Member| {
            let reads_atoms = mem::replace(&mut self.reads_atoms, false);
            let overridden = self.overridden(parents, member.name);
            let ty = self.read_head(member, overridden, Some(&bare));
            self.reads_atoms = reads_atoms;
            MethodSignature { name: member.name.text, kind: member.kind, ty }
        };
        let mut methods: Vec<MethodSignature> = members.iter().map(entry).collect();
        self.aliases_read.drain(aliases..).for_each(|(index, unread)| self.aliases[index] = unread);
        let aliases = self.aliases_read.len();
        for (entry, member) in methods.iter_mut().zip(members).filter(|(entry, _)| is_effect_member(entry.name)) {
            entry.ty = self.read_effect_member(member);
        }
        self.aliases_read.drain(aliases..).for_each(|(index, unread)| self.aliases[index] = unread);
        self.errors.truncate(errors);
        self.obligations.truncate(obligations);
        Type::new(TypeKind::Object { parents: parents.to_vec(), methods })
    }

    /// Whether the type, as it is written, leaves an effect member undefined.
    pub fn is_package(&self, ty: &ast::Type) -> bool {
        let ast::TypeKind::Object(ast::Object { parents, members }) = &ty.kind else { return false };
        let own = members.iter().flatten().filter(|member| is_effect_member(member.name.text));
        let declared = |parent: &ast::Nominal| match self.scope.find(parent.name)? {
            Global::Type(decl) if !self.decl(decl).in_prelude => Some(Nominal { decl, args: Vec::new() }),
            _ => None,
        };
        let parents: Vec<Nominal> = parents.iter().filter_map(declared).collect();
        let is_left = |(name, _): (Symbol, _)| is_effect_member(name) && own.clone().all(|it| it.name.text != name);
        own.clone().any(|member| member.kind == MethodKind::Abs)
            || !parents.is_empty() && self.ask(|types| types.abstract_methods(&parents, &[])).into_iter().any(is_left)
    }

    /// Makes each written variable exact whose bound leaves an effect member undefined.
    pub fn mark_exact(&self, params: &mut [TypeParam]) {
        if self.is_dependent {
            let phi = self.phi.with(params);
            for param in params.iter_mut().filter(|param| !param.var.hidden) {
                param.var.exact = self.ask(|types| types.undefined_member(&phi, &param.bound)).is_some();
            }
        }
    }

    /// A hidden variable is exact only where the head relies on it. An override asks what the overridden method does.
    pub fn settle_exactness(&self, ty: &mut MethodType, overridden: Option<&MethodType>) {
        if let Some(old) = overridden.filter(|old| old.type_params.len() == ty.type_params.len()) {
            return ty
                .type_params
                .iter_mut()
                .zip(&old.type_params)
                .for_each(|(new, old)| new.var.exact = old.var.exact);
        }
        for index in (0..ty.type_params.len()).filter(|_| self.is_dependent) {
            let TypeParam { var, bound } = &ty.type_params[index];
            if var.hidden && !var.own && self.ask(|types| types.undefined_member(&self.phi, bound)).is_some() {
                let params = ty.params.iter().filter(|param| param.as_var() != Some(*var)).cloned().collect();
                ty.type_params[index].var.exact = !MethodType { params, ..ty.clone() }.is_covariant_in(*var);
            }
        }
    }
}

fn mentions_this(member: &ast::Member) -> bool {
    let mention = Mention::of("this".into());
    mention.in_head(member) || member.type_params.iter().flat_map(|param| &param.bound).any(|ty| mention.in_type(ty))
}
