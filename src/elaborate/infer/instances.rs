//! `new N`, and the own types that clauses on variables go by.
//!
//! A clause on `e` catches by the value of `e`, so it names the own type of `e`. A parameter that a clause names has a hidden
//! variable that is `own`, and a call puts the own type of the argument for that.

use super::calls::CallSite;
use super::{Expected, Inference, Typed};
use crate::base::Span;
use crate::calculus::*;
use crate::elaborate::error::*;
use crate::elaborate::observations::{Referent, Subject};
use crate::elaborate::term::{Term, TermKind};
use crate::syntax::ast::{self, ExprKind as Form};

impl Inference<'_> {
    pub(super) fn new_instance(&mut self, written: &ast::Nominal, span: Span, due: Option<&Type>) -> Typed {
        self.cx.has_instances = true;
        let Some(instance) = self.instantiable(written, span, due) else { return self.faulty() };
        if self.refuses_scoped(instance.decl, written.span) {
            return self.faulty();
        }
        Typed::new(TermKind::New(instance.clone()), instance.into())
    }

    /// The one nominal type after `new`, if it is neither abstract nor sealed.
    pub(super) fn instantiable(&mut self, written: &ast::Nominal, span: Span, due: Option<&Type>) -> Option<Nominal> {
        let parents = self.object_parent(written)?;
        let instance = self.cx.only_nominal(parents, written)?;
        let methods = self.cx.ask(|types| types.abstract_methods(std::slice::from_ref(&instance), &[]));
        if !methods.is_empty() && instance.decl != self.cx.prelude.scope {
            self.report(span, InstanceFault::Abstract { decl: instance.decl, methods });
        }
        if let Some(due) = due.filter(|due| self.metas.unsolved(due).is_none()) {
            self.trial(|this| this.below(&instance.clone().into(), &this.metas.head(due).nominal_part()));
        }
        Some(instance)
    }

    /// The own type of the variable that a clause names. If it has none yet, it will in the next pass.
    pub(super) fn named_variable(&mut self, name: ast::Name) -> Option<Type> {
        self.cx.has_instances = true;
        let Some(variable) = self.variables.get(name.text).cloned() else {
            match name.text.as_str() {
                "this" => self.report(name.span, NameError::NoThis),
                _ => self.cx.report_unknown(name, Sort::Variable, self.variables.names().collect()),
            }
            return None;
        };
        let (var, ty) = (variable.var, variable.ty);
        self.cx.observe(name.span, |_| (Subject::Phrase(ty.clone()), Some(Referent::Variable(var.id))));
        if let Some(parameter) = self.opening.parameters.get(&var) {
            self.cx.own_parameters.insert(parameter.name);
        }
        if self.has_own_type(&Term::var(var), &ty) {
            return Some(ty);
        }
        let ty = self.require_known(&ty, self.mark(), name.span);
        // Without magic methods it needs none: the clause is at fault.
        let has_magic = |parent: &Nominal| !self.cx.ask(|types| types.magic_methods(parent.decl)).is_empty();
        if !parents_of(&self.metas.promote(&ty)).iter().any(has_magic) {
            return Some(ty).filter(|ty| !is_erroneous(ty));
        }
        self.wish_to_open(name.text);
        self.report(name.span, InstanceFault::NoOwnType { variable: name.text });
        None
    }

    /// The type of a method that subtracts the calls on its receiver, if that has its own type.
    pub(super) fn handling_own_calls(&self, receiver: &Typed, method: Symbol) -> Option<MethodType> {
        let is_own = self.cx.is_dependent && self.has_own_type(&receiver.term, &receiver.ty);
        let declared = is_own.then(|| self.declared_type(&receiver.ty, method))??;
        declared.subtracts_calls_on_this().then(|| declared.at(&receiver.ty))
    }

    /// An argument for the parameter of the type `param`, which stands for its own type.
    pub(super) fn own_argument(&mut self, arg: &ast::Expr, param: &Expected, site: CallSite) -> Term {
        let (faults, Typed { term, ty }) = (self.faults, self.infer_settled(arg));
        let variable = if let TermKind::Value(value) = term.kind() { Some(value.kind()) } else { None };
        if let Some(ValueKind::Var(var)) = variable
            && let Some(parameter) = self.opening.parameters.get(var).filter(|parameter| parameter.is_of_function)
        {
            self.cx.own_parameters.insert(parameter.name);
        }
        let can_be = self.hypothetically(|this| this.constrain(&ty, &param.ty));
        if !can_be || self.faults > faults || is_erroneous(&ty) {
            self.expect(&ty, param, arg.span);
        } else if !self.has_own_type(&term, &ty) {
            let is_wished = match &arg.kind {
                Form::Name { name, .. } => self.wish_to_open(name.text),
                Form::This => self.wish_to_open("this".into()),
                _ => false,
            };
            if !is_wished {
                self.wish_to_open_operand(arg, site.span);
            }
            self.expect(&ty, param, arg.span);
            self.cx.report(arg.span, InstanceFault::NoOwnArgument { callee: site.name.text });
        } else if self.trial(|this| this.unify(&param.ty, &ty)) {
            self.expect(&ty, param, arg.span);
        } else {
            self.report(arg.span, InstanceFault::NoOwnArgument { callee: site.name.text });
        }
        term
    }

    /// Opens the parameters of the `fn` that stands for a function, where that takes their own types, and puts those among
    /// its `type_args`. Gives each parameter with its type outside the `fn`.
    pub(super) fn eta_parameters(&mut self, callee: &MethodType, type_args: &mut [Type]) -> Vec<(Var, Option<Type>)> {
        let bounds = Substitution::of_params(&callee.type_params, type_args);
        let parameter = |position| match callee.own_type_param(position) {
            None => (Var::fresh("x"), None),
            Some(index) => {
                let TypeParam { var, bound } = &callee.type_params[index];
                let bound = bounds.ty(bound);
                let (var, own) = self.open(var.name, bound.clone());
                type_args[index] = own;
                (var, Some(bound))
            }
        };
        (0..callee.params.len()).map(parameter).collect()
    }
}
