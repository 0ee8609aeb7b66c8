//! Calls of methods and functions, and the construction of cases.

use super::constraints::applied;
use super::{Expected, Inference, Typed, at};
use crate::base::Span;
use crate::calculus::*;
use crate::elaborate::context::visible;
use crate::elaborate::error::{Parameter, *};
use crate::elaborate::metas::Site;
use crate::elaborate::obligations::Demand;
use crate::elaborate::observations::{Referent, Subject};
use crate::elaborate::prelude::primitive_named;
use crate::elaborate::scope::Global;
use crate::elaborate::term::{Term, TermKind};
use crate::syntax::ast::{self, ExprKind as Form};

/// A call as it is written, after its callee.
#[derive(Clone, Copy)]
pub struct CallSite<'e> {
    /// What messages call the callee.
    pub name: ast::Name,
    pub type_args: Option<&'e [ast::Type]>,
    pub args: &'e [ast::Expr],
    pub span: Span,
    pub due: Option<&'e Type>,
    /// If the callee is a continuation, the head of its clause.
    pub clause: Option<Span>,
    /// The declaration that has the callee, with its name there. A case has none.
    pub declared: Option<(DeclId, Option<Symbol>)>,
}

/// What can be called without a receiver, and is a `fn` when it is named alone.
#[derive(Clone, Copy)]
pub enum Callable {
    Function(DeclId),
    Case(DeclId),
}

/// The outcome of giving a method type its arguments.
struct Application {
    type_args: Vec<Type>,
    args: Vec<Term>,
    result: Type,
}

impl<'e> CallSite<'e> {
    pub fn new(name: ast::Name, args: &'e [ast::Expr], span: Span, due: Option<&'e Type>) -> CallSite<'e> {
        CallSite { name, type_args: None, args, span, due, clause: None, declared: None }
    }

    /// Why the argument at `position` must have its type.
    fn reason(&self, position: usize) -> Reason {
        let parameter = self.declared.map(|(decl, method)| Parameter { decl, method, position });
        match self.clause {
            Some(clause) => Reason::Resumption { continuation: self.name.text, clause },
            None => Reason::Argument { callee: self.name.text, parameter },
        }
    }
}

impl Inference<'_> {
    /// A variable, or a function as a value.
    pub(super) fn name(
        &mut self,
        name: ast::Name,
        type_args: Option<&[ast::Type]>,
        span: Span,
        due: Option<&Type>,
    ) -> Typed {
        if let Some(variable) = self.variables.get(name.text).cloned() {
            if let Some(found) = type_args.map(<[_]>::len) {
                self.report(span, FormError::TypeArgCount { name: name.text, expected: 0, found });
            }
            self.metas.continuations.extend(variable.clause.map(|_| (span, name.text)));
            return Typed::new(Term::var(variable.var), variable.ty);
        }
        if let Some(typed) = self.given_variable(name, due).filter(|_| type_args.is_none()) {
            return typed;
        }
        match self.cx.scope.find(name) {
            Some(Global::Function(id)) => {
                let id = self.overload_as_fn(id, due);
                return self.as_fn(Callable::Function(id), name, type_args, span);
            }
            _ if name.is_wildcard() => self.report(span, NameError::WildcardUsed),
            _ => {
                let locals = || self.variables.names().chain(self.given_names()).collect();
                let locals = if self.cx.suggests() { locals() } else { Vec::new() };
                self.cx.report_unknown(name, Sort::Variable, locals);
            }
        }
        self.faulty()
    }

    /// If `expr` names a continuation: that name, and the head of its clause.
    fn as_continuation(&self, expr: &ast::Expr) -> Option<(Symbol, Span)> {
        let Form::Name { name, .. } = expr.kind else { return None };
        Some((name.text, self.variables.get(name.text)?.clause?))
    }

    pub(super) fn method_call(
        &mut self,
        receiver: &ast::Expr,
        method: ast::Name,
        type_args: Option<&[ast::Type]>,
        args: &[ast::Expr],
        span: Span,
        due: Option<&Type>,
    ) -> Typed {
        let mut site = CallSite { type_args, ..CallSite::new(method, args, span, due) };
        if let Some((name, clause)) = self.as_continuation(receiver).filter(|_| method.text == "apply") {
            (site.name.text, site.clause) = (name, Some(clause));
        }
        let receiver = self.infer_known(receiver);
        self.invoke(receiver, method.text, Usage::Named, site)
    }

    /// `callee(args)`.
    pub(super) fn application(
        &mut self,
        callee: &ast::Expr,
        args: &[ast::Expr],
        span: Span,
        due: Option<&Type>,
    ) -> Typed {
        let mut site = CallSite::new(ast::Name { text: "apply".into(), span: callee.span }, args, span, due);
        let receiver = match &callee.kind {
            _ if let Some(bound) = self.bound_operand(callee) => bound,
            Form::Name { name, type_args } => {
                (site.name, site.type_args) = (*name, type_args.as_deref());
                match (self.variables.get(name.text).cloned(), self.cx.scope.find(*name)) {
                    (Some(variable), _) => {
                        site.clause = variable.clause;
                        let referent = Some(Referent::Variable(variable.var.id));
                        self.cx.observe(name.span, |_| (Subject::Phrase(variable.ty.clone()), referent));
                        Typed::new(Term::var(variable.var), self.require_known(&variable.ty, self.mark(), name.span))
                    }
                    (None, Some(Global::Function(id))) => {
                        let id = self.overload_for(id, args);
                        return self.call(Callable::Function(id), site);
                    }
                    (None, _) => match primitive_named(name.text).filter(|_| self.cx.scope.is_prelude()) {
                        Some(op) => return self.primitive(op, args, span),
                        None => self.infer(callee),
                    },
                }
            }
            Form::Object(object) if let Some((case, written)) = self.as_case(object) => {
                (site.name, site.type_args) = (written.name, written.args.as_deref());
                return self.call(Callable::Case(case), site);
            }
            Form::Fn { params, .. } if lacks_types(callee) && params.len() == args.len() => {
                return self.apply_at_once(callee, args, span, due);
            }
            _ => self.infer_known(callee),
        };
        self.invoke(receiver, "apply".into(), Usage::Applied, site)
    }

    /// `(fn(x) => e)(a)`, where the arguments give the parameters their types.
    fn apply_at_once(&mut self, callee: &ast::Expr, args: &[ast::Expr], span: Span, due: Option<&Type>) -> Typed {
        let (args, params) = args.iter().map(|arg| self.infer_settled(arg)).map(|arg| (arg.term, arg.ty)).unzip();
        let shape = Type::function(MethodKind::Abs, params, due.cloned().unwrap_or_else(Type::object), Effect::Any);
        let expected = Expected { ty: shape, reason: Reason::Context };
        let function = self.elaborate(callee, Some(&expected));
        let Some(member) = self.member(&function.ty, "apply".into()) else { return self.faulty() };
        self.perform(member.ty.effect, at(span));
        let call =
            TermKind::Call { receiver: function.term, method: "apply".into(), type_args: Vec::new(), args, span };
        Typed::new(call, member.ty.result)
    }

    /// Calls a method of a receiver whose type is known.
    pub(super) fn invoke(&mut self, receiver: Typed, method: Symbol, usage: Usage, site: CallSite) -> Typed {
        self.require_own_receiver(&receiver, method, site.span);
        let Application { type_args, args, result } = match self.member(&receiver.ty, method) {
            Some(member) if member.kind == MethodKind::Mgc && member.owner == Some(self.cx.prelude.scope) => {
                self.report(site.span, InstanceFault::UseIsCalled);
                self.apply_blindly(site)
            }
            Some(mut member) => {
                if let Some(ty) = self.handling_own_calls(&receiver, method) {
                    member.ty = ty;
                }
                if !matches!(usage, Usage::Applied) {
                    self.cx.observe_member(site.name.span, method, &member);
                }
                self.apply(&member.ty, CallSite { declared: member.owner.map(|owner| (owner, Some(method))), ..site })
            }
            None => {
                let ty = self.preview(&receiver.ty);
                self.cx.report_no_method(&ty, ast::Name { text: method, ..site.name }, usage);
                self.apply_blindly(site)
            }
        };
        Typed::new(TermKind::Call { receiver: receiver.term, method, type_args, args, span: site.span }, result)
    }

    /// Looks for errors in the arguments of a call that has failed.
    fn apply_blindly(&mut self, site: CallSite) -> Application {
        self.faults += 1;
        let type_args = self.cx.read_types(site.type_args.unwrap_or_default());
        let args = site.args.iter().map(|arg| self.check(arg, &erroneous(), Reason::Context)).collect();
        Application { type_args, args, result: erroneous() }
    }

    /// The result is matched with what is due, then the plain arguments are checked, and last the `fn`s without types.
    fn apply(&mut self, callee: &MethodType, site: CallSite) -> Application {
        if callee.params.len() != site.args.len() {
            let shown = |ty: &Type| callee.type_params.iter().find(|p| p.var.hidden && ty.as_var() == Some(p.var));
            let expected =
                callee.params.iter().map(|ty| shown(ty).map_or(ty, |hidden| &hidden.bound).clone()).collect();
            self.report(
                site.span,
                TypeFault::ArgCount {
                    callee: site.name.text,
                    is_continuation: site.clause.is_some(),
                    expected,
                    found: site.args.len(),
                },
            );
            return self.apply_blindly(site);
        }
        let (faults, wishes) = (self.faults, self.new_wishes);
        let (type_args, ty) = self.instantiate(callee, site);
        if let Some(due) = site.due {
            let is_due = self.follow_due.contains(&site.span) && self.trial(|this| this.unify(&ty.result, due));
            _ = is_due || self.trial(|this| this.below(&ty.result, due));
        }
        let mut args: Vec<Option<Term>> = site.args.iter().map(|_| None).collect();
        for is_late in [false, true] {
            for (index, arg) in site.args.iter().enumerate().filter(|(_, arg)| lacks_types(arg) == is_late) {
                let (param, reason) = (&ty.params[index], site.reason(index));
                args[index] = Some(match self.takes_weights(site, &callee.params[index]) {
                    _ if callee.own_type_param(index).is_some() => {
                        self.own_argument(arg, &Expected { ty: param.clone(), reason }, site)
                    }
                    true => self.weights(arg, param, reason),
                    false => self.check(arg, param, reason),
                });
            }
        }
        self.require_exact_arguments(&callee.type_params, &type_args, site.span);
        let was_early = |arg: &Type| self.metas.as_unknown(arg).is_some_and(|id| self.metas[id].premature);
        if self.faults > faults && self.new_wishes == wishes && site.due.is_some() && type_args.iter().any(was_early) {
            self.new_wishes += usize::from(self.follow_due.insert(site.span));
        }
        if self.faults == faults {
            self.demand_argument_bounds(callee, &type_args, site);
            self.perform(ty.effect, Origin { span: site.span, continuation: site.clause.map(|_| site.name.text) });
        }
        Application { type_args, args: args.into_iter().flatten().collect(), result: ty.result }
    }

    /// The written type arguments or else unknowns, and unknowns for the hidden variables.
    fn instantiate(&mut self, callee: &MethodType, site: CallSite) -> (Vec<Type>, MethodType) {
        let params = &callee.type_params;
        let mut args = site.type_args.map_or_else(Vec::new, |written| {
            let args = self.cx.read_types(written);
            let counted = self.cx.count_type_args(site.name.text, params, args, site.span);
            counted.unwrap_or_else(|| vec![erroneous(); visible(params)])
        });
        for (index, param) in params.iter().enumerate().skip(args.len()) {
            let stands_for = Undecided::TypeArgument { param: param.var.name, owner: site.name.text };
            args.push(self.new_unknown(
                Site { span: site.span, index },
                stands_for,
                !param.var.hidden && !param.var.exact,
            ));
        }
        self.bound_unknowns(params, &args);
        let ty = applied(callee, &args);
        (args, ty)
    }

    fn bound_unknowns(&mut self, params: &[TypeParam], args: &[Type]) {
        if params.iter().any(|param| !param.bound.is_object()) {
            let substitution = Substitution::of_params(params, args);
            for (param, arg) in params.iter().zip(args) {
                self.constrain(arg, &substitution.ty(&param.bound));
            }
        }
    }

    pub(super) fn meet_bounds(&mut self, owner: Symbol, params: &[TypeParam], args: &[Type], span: Span) {
        self.bound_unknowns(params, args);
        self.cx.demand_bounds(owner, params, args, span);
    }

    /// The bound of a hidden variable is the type that its parameter was written with, so a miss is the argument's.
    fn demand_argument_bounds(&mut self, callee: &MethodType, type_args: &[Type], site: CallSite) {
        self.cx.demand_bounds(site.name.text, &callee.type_params, type_args, site.span);
        for (param, found) in callee.type_params.iter().zip(type_args).filter(|(param, _)| param.var.hidden) {
            let position = callee.params.iter().position(|ty| ty.as_var() == Some(param.var));
            let written = position.and_then(|position| Some((site.args.get(position)?.span, site.reason(position))));
            let (span, reason) = written.unwrap_or((site.span, Reason::Context));
            let expected = Substitution::of_params(&callee.type_params, type_args).ty(&param.bound);
            self.cx.demand(span, Demand::Subtype { found: found.clone(), expected, reason });
        }
    }

    pub(super) fn tuple(&mut self, parts: &[ast::Expr], span: Span, due: Option<&Type>) -> Typed {
        let site = CallSite::new(ast::Name { text: "(…)".into(), span }, parts, span, due);
        match self.cx.tuple_of(parts.len(), span) {
            Some(case) => self.call(Callable::Case(case), site),
            None => Typed::new(Term::placeholder(), self.apply_blindly(site).result),
        }
    }

    pub(super) fn call(&mut self, callable: Callable, site: CallSite) -> Typed {
        let ty = self.type_of(callable);
        self.cx.observe(site.name.span, |cx| (Subject::Method(ty.clone()), cx.referent_of(site.name)));
        if let Callable::Case(case) = callable
            && ty.params.len() != site.args.len()
        {
            self.report(site.span, FormError::FieldCount { case, found: site.args.len() });
            return Typed::new(Term::placeholder(), self.apply_blindly(site).result);
        }
        let declared = match callable {
            Callable::Function(id) => (id, Some(self.cx.decl(id).name)),
            Callable::Case(id) => (id, None),
        };
        let Application { type_args, args, result } = self.apply(&ty, CallSite { declared: Some(declared), ..site });
        Typed::new(self.call_term(callable, type_args, args, site.span), result)
    }

    fn type_of(&mut self, callable: Callable) -> MethodType {
        let (Callable::Function(id) | Callable::Case(id)) = callable;
        let decl = self.cx.decl(id);
        match &decl.kind {
            DeclKind::Case { fields, .. } => MethodType {
                this: None,
                type_params: decl.type_params.clone(),
                params: fields.iter().map(|(_, field)| field.clone()).collect(),
                result: self.cx.program.own_type(id).into(),
                effect: Effect::PURE,
            },
            _ if decl.in_prelude && !self.cx.scope.is_prelude() => decl.methods[0].ty.clone(),
            _ => {
                let Method { name, ty, .. } = &decl.methods[0];
                ty.clone().performing(self.cx.plain(id), *name)
            }
        }
    }

    fn call_term(&self, callable: Callable, type_args: Vec<Type>, args: Vec<Term>, span: Span) -> TermKind {
        match callable {
            Callable::Case(decl) => TermKind::Case { case: Nominal { decl, args: type_args }, fields: args },
            Callable::Function(id) => {
                let (receiver, method) =
                    self.forwarded(id).unwrap_or((Value::instance(id, Vec::new()), "apply".into()));
                TermKind::Call { receiver: receiver.into(), method, type_args, args, span }
            }
        }
    }

    /// A call that the program does not write, of a pure function of the prelude.
    pub(super) fn call_in_prelude(&self, name: &str, type_args: Vec<Type>, args: Vec<Term>, span: Span) -> Term {
        let function = self.cx.scope.prelude_function(name.into()).expect("the prelude has the function");
        self.call_term(Callable::Function(function), type_args, args, span).into()
    }

    /// The magic method that a prelude function of the same name passes its arguments on to.
    ///
    /// `flip(p)` becomes `Random.flip(p)` on the spot, so that an error at run time can point at the program's own text.
    fn forwarded(&self, function: DeclId) -> Option<(Value, Symbol)> {
        let decl = Some(self.cx.decl(function)).filter(|decl| decl.in_prelude)?;
        let ExprKind::Call(call) = decl.methods[0].body()?.expr.kind() else { return None };
        (call.method == decl.name && call.receiver.free().is_empty()).then(|| (call.receiver.clone(), call.method))
    }

    /// The `fn` that calls a function or a case.
    pub(super) fn as_fn(
        &mut self,
        callable: Callable,
        name: ast::Name,
        type_args: Option<&[ast::Type]>,
        span: Span,
    ) -> Typed {
        let (callee, site) = (self.type_of(callable), CallSite { type_args, ..CallSite::new(name, &[], span, None) });
        let (mut type_args, effect) = (self.instantiate(&callee, site).0, self.new_effect(span));
        self.scoped(|this| {
            let (outside, level) = (this.outside(), this.level);
            let (params, opened): (Vec<Var>, Vec<_>) = this.eta_parameters(&callee, &mut type_args).into_iter().unzip();
            let ty = applied(&callee, &type_args);
            this.demand_argument_bounds(&callee, &type_args, site);
            this.within(effect, |this| this.perform(ty.effect, at(span)));
            let types = Vec::from_iter(opened.into_iter().zip(ty.params).map(|(bound, ty)| bound.unwrap_or(ty)));
            let parameter = types.iter().find_map(|ty| Some(this.metas.escaping(ty.free(), level).next()?.var.name));
            if let Some(parameter) = parameter {
                this.report(span, InstanceFault::NotAFunction { callee: name.text, parameter });
                return this.faulty();
            }
            let body = this.call_term(callable, type_args, params.iter().copied().map(Term::var).collect(), span);
            let result = this.leave(outside, ty.result, None, span);
            this.fn_object(params, types, Typed::new(body, result), effect)
        })
    }

    /// A primitive by its name in the prelude. Its operands have types without unknowns.
    fn primitive(&mut self, op: Primitive, args: &[ast::Expr], span: Span) -> Typed {
        let (args, types): (Vec<Term>, Vec<Type>) =
            args.iter().map(|arg| self.infer_settled(arg)).map(|a| (a.term, a.ty)).unzip();
        let ty = self.cx.ask(|system| system.primitive_type(&self.cx.phi, op, &types));
        if let Primitive::Reify(_) = op {
            let effect = self.cx.ask(|system| system.primitive_effect(op, &types));
            self.perform(effect, at(span));
        }
        Typed::new(TermKind::Primitive { op, args }, ty.expect("the prelude is well typed"))
    }
}

/// Whether this is a `fn` with a parameter whose type is not written.
fn lacks_types(expr: &ast::Expr) -> bool {
    matches!(&expr.kind, Form::Fn { params, .. } if params.iter().any(|param| param.ty.is_none()))
}
