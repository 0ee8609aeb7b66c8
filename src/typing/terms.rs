//! `Φ; Γ ⊢ v : T` and `Φ; Γ ⊢ e : T ! E` (Fig. 9), with literals, data and control clauses.

use super::derivation::{Claim, Condition};
use super::environment::rename_params;
use super::error::require;
use super::{Checked, ClauseFilter, Member, TypeEnv, TypeError, TypeSystem, TypingRule};
use crate::base::deep;
use crate::calculus::*;
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// `T ! E`, with `E` simplified.
#[derive(Clone, Debug)]
pub struct Judgement {
    pub ty: Type,
    pub effect: Effect,
}

/// The closed terms checked so far, by address, so that a shared one is checked once. The clones keep the addresses.
#[derive(Default)]
pub(super) struct ClosedTerms {
    values: FxHashMap<usize, (Value, Type)>,
    exprs: FxHashMap<usize, (Expr, Judgement)>,
    /// By the address of their clauses, which (TRY-DO) shares between two handlers.
    handlers: FxHashMap<usize, (Handler, Rc<[ClauseFilter]>)>,
}

/// A larger effect is not kept, since a long sequence would have a copy of it for each `do`.
const MAX_REMEMBERED_ATOMS: usize = 32;

/// The judgements on terms, with `Γ`.
pub(super) struct Checker<'s, 'p> {
    pub types: &'s TypeSystem<'p>,
    pub gamma: FxHashMap<Var, Type>,
    /// The parameters whose hidden variables are their own types.
    pub own_parameters: Vec<Var>,
}

impl<'p> TypeSystem<'p> {
    /// `⊢ e : T ! E`.
    pub fn check_entry(&self, expr: &Expr) -> Checked<Judgement> {
        self.checker().expr(&TypeEnv::EMPTY, expr)
    }

    /// `⊢ v : T`.
    pub fn check_value(&self, value: &Value) -> Checked<Type> {
        self.checker().value(&TypeEnv::EMPTY, value)
    }

    /// Concludes (t-data) for a closed value whose premises the caller has derived.
    pub fn take_as_checked(&self, value: &Value) {
        if let ValueKind::Data { case, .. } = value.kind() {
            self.closed.borrow_mut().values.insert(value.address(), (value.clone(), case.clone().into()));
        }
    }

    pub(super) fn checker(&self) -> Checker<'_, 'p> {
        Checker { types: self, gamma: FxHashMap::default(), own_parameters: Vec::new() }
    }

    /// `Φ ⊢ T ≤ T'`, as a premise.
    pub fn require_subtype(&self, phi: &TypeEnv, found: &Type, expected: &Type) -> Checked {
        self.given(|| Condition::Subtype(found.clone(), expected.clone()));
        let holds = self.subtype(phi, found, expected)?;
        require(holds, || TypeError::Mismatch { found: found.clone(), expected: expected.clone() })
    }

    /// `Φ ⊢ E ≤ E'`, as a premise.
    pub fn require_subeffect(&self, phi: &TypeEnv, effect: &Effect, allowed: &Effect) -> Checked {
        self.given(|| Condition::Subeffect(effect.clone(), allowed.clone()));
        let excess = self.excess(phi, effect, allowed)?;
        require(excess.is_pure(), || TypeError::EffectExceeds { excess, allowed: allowed.clone() })
    }
}

impl Checker<'_, '_> {
    /// Derives a premise under `Γ, x̄ : T̄`.
    pub(super) fn assuming<T>(
        &mut self,
        vars: impl IntoIterator<Item = (Var, Type)>,
        premise: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let hidden: smallvec::SmallVec<[_; 4]> =
            vars.into_iter().map(|(var, ty)| (var, self.gamma.insert(var, ty))).collect();
        let conclusion = premise(self);
        for (var, outer) in hidden.into_iter().rev() {
            match outer {
                Some(ty) => self.gamma.insert(var, ty),
                None => self.gamma.remove(&var),
            };
        }
        conclusion
    }

    /// `Φ; Γ ⊢ v : T`.
    pub(super) fn value(&mut self, phi: &TypeEnv, value: &Value) -> Checked<Type> {
        self.step(phi, |this| this.value_once(phi, value), |ty| Claim::Value(value.clone(), ty.clone()))
    }

    fn value_once(&mut self, phi: &TypeEnv, value: &Value) -> Checked<Type> {
        if !value.free().is_empty() || matches!(value.kind(), ValueKind::Literal(_)) || self.types.is_recording() {
            return deep(|| self.value_by_rule(phi, value));
        }
        if let Some((_, ty)) = self.types.closed.borrow().values.get(&value.address()) {
            return Ok(ty.clone());
        }
        let ty = deep(|| self.value_by_rule(&TypeEnv::EMPTY, value))?;
        self.types.closed.borrow_mut().values.insert(value.address(), (value.clone(), ty.clone()));
        Ok(ty)
    }

    fn value_by_rule(&mut self, phi: &TypeEnv, value: &Value) -> Checked<Type> {
        let (rule, ty) = match value.kind() {
            // (t-var)  Φ; Γ ⊢ x : Γ(x)
            ValueKind::Var(var) => (TypingRule::Var, self.gamma.get(var).cloned().ok_or(TypeError::UnboundVar(*var))?),
            ValueKind::Literal(literal) => (TypingRule::Literal, self.types.literal_type(literal).into()),
            ValueKind::Object { parents, methods } => (TypingRule::Obj, self.object(phi, parents, methods)?),
            ValueKind::Data { case, fields } => (TypingRule::Data, self.data(phi, case, fields)?),
        };
        self.by(rule);
        Ok(ty)
    }

    /// ```text
    /// Φ ⊢ m̄d ⇝ s    Φ ⊢ N̄{s} ⇝ s'    NoMgc(s)    NoAbs(s')    Φ; Γ; N̄{s} ⊢ m̄d ⋄
    /// ──────────────────────────────────────────────────────────────────────── (t-obj)
    /// Φ; Γ ⊢ N̄{m̄d} : N̄{s}
    /// ```
    fn object(&mut self, phi: &TypeEnv, parents: &[Nominal], methods: &[Method]) -> Checked<Type> {
        let signature: Vec<MethodSignature> = methods.iter().map(Method::signature).collect();
        let no_abs = self.types.check_no_abs(parents, &signature);
        let ty = Type::new(TypeKind::Object { parents: parents.to_vec(), methods: signature });
        self.types.check_type(phi, &ty)?;
        no_abs?;
        for parent in parents {
            let is_allowed = match self.types.program()[parent.decl].kind {
                DeclKind::Open => true,
                DeclKind::Cell { .. } | DeclKind::Function => parents.len() == 1 && methods.is_empty(),
                DeclKind::Literal | DeclKind::Data { .. } | DeclKind::Case { .. } => false,
            };
            require(is_allowed, || TypeError::Sealed(parent.decl))?;
        }
        self.types.check_unscoped(parents)?;
        self.methods(phi, &ty, methods)?;
        Ok(ty)
    }

    /// (t-meths)  `Φ; Γ; T ⊢ m̄d ⋄`  if  `Φ; Γ; T ⊢ mdi ⋄`  for all `i`.
    pub(super) fn methods(&mut self, phi: &TypeEnv, this: &Type, methods: &[Method]) -> Checked {
        if methods.is_empty() {
            return Ok(());
        }
        let each = |checker: &mut Self| {
            checker.types.conclude_by("t-meths");
            methods.iter().try_for_each(|method| checker.method(phi, this, method))
        };
        self.step(phi, each, |()| Claim::Methods(this.clone(), methods.to_vec()))
    }

    /// ```text
    /// Φ ⊢ C[T̄] ok    C[Ȳ] has the fields Ū    Φ; Γ ⊢ v̄ : T̄'    Φ ⊢ T̄' ≤ Ū[T̄/Ȳ]
    /// ──────────────────────────────────────────────────────────────────────── (t-data)
    /// Φ; Γ ⊢ C[T̄](v̄) : C[T̄]
    /// ```
    fn data(&mut self, phi: &TypeEnv, case: &Nominal, fields: &[Value]) -> Checked<Type> {
        let ty = Type::from(case.clone());
        self.types.check_type(phi, &ty)?;
        let field_types = self.types.field_types(phi, &ty, case.decl).ok_or(TypeError::NotACase(case.decl))?;
        self.arguments(phi, fields, &field_types)?;
        Ok(ty)
    }

    /// `Φ; Γ ⊢ v̄ : T̄'` and `Φ ⊢ T̄' ≤ T̄`.
    fn arguments(&mut self, phi: &TypeEnv, args: &[Value], params: &[Type]) -> Checked {
        self.types.poll()?;
        same_count(params.len(), args.len())?;
        args.iter()
            .zip(params)
            .try_for_each(|(arg, param)| self.types.require_subtype(phi, &self.value(phi, arg)?, param))
    }

    /// ```text
    /// Φ, X̄ ◁ Ū; Γ, x : Tx, x̄ : T̄ ⊢ e : T' ! E'    Φ, X̄ ◁ Ū ⊢ T' ! E' ≤ T ! E
    /// ────────────────────────────────────────────────────────────────────── (t-meth)
    /// Φ; Γ; Tx ⊢ m : def [X̄ ◁ Ū] T̄ → T ! E ⟨x x̄, e⟩ ⋄
    /// ```
    pub(super) fn method(&mut self, phi: &TypeEnv, this: &Type, method: &Method) -> Checked {
        let claim = |(): &()| Claim::Methods(this.clone(), vec![method.clone()]);
        self.step(phi, |checker| checker.method_by_rule(phi, this, method), claim)
    }

    fn method_by_rule(&mut self, phi: &TypeEnv, this: &Type, method: &Method) -> Checked {
        let Some(body) = method.body() else { return Ok(()) };
        let MethodType { type_params, params, result, effect, .. } = &method.ty;
        if type_params.iter().any(|param| phi.bound(param.var).is_some()) {
            let (vars, renaming) = apart_from(phi, type_params.iter().map(|param| param.var));
            let ty = MethodType {
                this: method.ty.this,
                type_params: rename_params(type_params, &vars),
                params: renaming.types(params),
                result: renaming.ty(result),
                effect: renaming.effect(effect),
            };
            return self.method_by_rule(
                phi,
                this,
                &Method { name: method.name, ty, definition: Definition::Def(renaming.body(body)) },
            );
        }
        let own = body.this.own_type().or(method.ty.this.map(TypeVar::renamed));
        let (phi, own) = own.map_or((phi.clone(), this.clone()), |own| phi.with_own(own, this));
        let MethodType { type_params, params, result, effect, .. } = &method.ty.clone().at(&own);
        same_count(params.len(), body.params.len())?;
        let mut bindings: Vec<_> = body.params.iter().copied().zip(params.iter().cloned()).collect();
        let phi = &self.types.open(&phi.with(type_params), &mut bindings)?;
        let (outer, is_own) = (self.own_parameters.len(), |at: &usize| method.ty.own_type_param(*at).is_some());
        self.own_parameters.extend((0..params.len()).filter(is_own).map(|position| body.params[position]));
        let found = self.assuming([(body.this, own)].into_iter().chain(bindings), |this| this.expr(phi, &body.expr));
        self.own_parameters.truncate(outer);
        let found = found?;
        self.types.require_subtype(phi, &found.ty, result)?;
        self.types.require_subeffect(phi, &found.effect, effect)?;
        self.by(TypingRule::Meth);
        Ok(())
    }

    /// `Φ; Γ, x : Tx, x̄ : T̄ ⊢ e : T ! E` for `⟨x x̄, e⟩`.
    fn body(&mut self, phi: &TypeEnv, body: &Body, this: Type, params: Vec<Type>) -> Checked<Judgement> {
        same_count(params.len(), body.params.len())?;
        self.assuming(body.binders().zip([this].into_iter().chain(params)), |this| this.expr(phi, &body.expr))
    }

    /// `Φ; Γ ⊢ e : T ! E`.
    pub(super) fn expr(&mut self, phi: &TypeEnv, expr: &Expr) -> Checked<Judgement> {
        self.step(phi, |this| this.expr_once(phi, expr), |found| Claim::Expr(expr.clone(), found.clone()))
    }

    fn expr_once(&mut self, phi: &TypeEnv, expr: &Expr) -> Checked<Judgement> {
        if !expr.free().is_empty() || self.types.is_recording() {
            return deep(|| self.expr_by_rule(phi, expr));
        }
        if let Some((_, judgement)) = self.types.closed.borrow().exprs.get(&expr.address()) {
            return Ok(judgement.clone());
        }
        let judgement = deep(|| self.expr_by_rule(&TypeEnv::EMPTY, expr))?;
        if !matches!(&judgement.effect, Effect::Atoms(atoms) if atoms.len() > MAX_REMEMBERED_ATOMS) {
            self.types.closed.borrow_mut().exprs.insert(expr.address(), (expr.clone(), judgement.clone()));
        }
        Ok(judgement)
    }

    fn expr_by_rule(&mut self, phi: &TypeEnv, expr: &Expr) -> Checked<Judgement> {
        self.types.poll()?;
        let pure = |ty| Judgement { ty, effect: Effect::PURE };
        let (rule, judgement) = match expr.kind() {
            ExprKind::Call(call) => (TypingRule::Invk, self.call(phi, call)?),
            // (t-ret)  Φ; Γ ⊢ return v : T ! •  if  Φ; Γ ⊢ v : T
            ExprKind::Return(value) => (TypingRule::Ret, pure(self.value(phi, value)?)),
            ExprKind::Do { var, first, rest } => (TypingRule::Do, self.sequence(phi, *var, first, rest)?),
            ExprKind::Try { body, handler } => (TypingRule::Try, self.handled(phi, body, handler)?),
            ExprKind::Match { scrutinee, arms, ty } => {
                let rule = if arms.first().is_some_and(Arm::opens) { TypingRule::Open } else { TypingRule::Match };
                (rule, self.matching(phi, scrutinee, arms, ty)?)
            }
            ExprKind::Primitive { op, args } => {
                let args: Vec<Type> = args.iter().map(|arg| self.value(phi, arg)).collect::<Checked<_>>()?;
                let ty = self.types.primitive_type(phi, *op, &args)?;
                let effect = self.types.simplify(phi, &self.types.primitive_effect(*op, &args))?;
                (TypingRule::Primitive, Judgement { ty, effect })
            }
            ExprKind::New(of) => (TypingRule::New, self.instance(phi, of)?),
            ExprKind::Scope(region) => (TypingRule::Scope, self.region(phi, region)?),
            ExprKind::NewIn(allocation) => (TypingRule::NewIn, self.allocation(phi, allocation)?),
        };
        self.by(rule);
        Ok(judgement)
    }

    /// ```text
    /// Φ; Γ ⊢ v0 : T0    mtype_Φ(T0, m) = _ [X̄ ◁ Ū] T1…Tn → T ! E    Φ ⊢ T̄ ≤ Ū[T̄/X̄]
    /// Φ; Γ ⊢ vi : T'i    Φ ⊢ T'i ≤ Ti[T̄/X̄]    Φ ⊢ E[T̄/X̄] ⇓ E'
    /// ──────────────────────────────────────────────────────────────────────────── (t-invk)
    /// Φ; Γ ⊢ v0.m[T̄](v1, …, vn) : T[T̄/X̄] ! E'
    /// ```
    fn call(&mut self, phi: &TypeEnv, call: &Call) -> Checked<Judgement> {
        let receiver = self.value(phi, &call.receiver)?;
        let member = self.types.mtype(phi, &receiver, call.method)?;
        let Member { kind, ty: method, owner } =
            member.ok_or_else(|| TypeError::NoMethod { receiver: receiver.clone(), method: call.method })?;
        require(kind != MethodKind::Mgc || owner != Some(self.types.program().prelude.scope), || {
            TypeError::UseIsCalled
        })?;
        let method = self.with_receiver(phi, call, &receiver, method)?;
        self.types
            .given(|| Condition::MethodType(receiver, MethodSignature { name: call.method, kind, ty: method.clone() }));
        call.type_args.iter().try_for_each(|arg| self.types.check_type(phi, arg))?;
        self.types.check_bounds(phi, &method.type_params, &call.type_args)?;
        let instance = Substitution::of_params(&method.type_params, &call.type_args);
        self.types.given_bounds(&method.type_params, &call.type_args, &instance);
        self.arguments(phi, &call.args, &instance.types(&method.params))?;
        self.own_arguments(phi, call, &method)?;
        let effect = self.types.simplify(phi, &instance.effect(&method.effect))?;
        self.types.given(|| Condition::Simplifies(instance.effect(&method.effect), effect.clone()));
        Ok(Judgement { ty: instance.ty(&method.result), effect })
    }

    /// ```text
    /// Φ; Γ ⊢ e : T ! E    Φ; Γ, x : T ⊢ e' : T' ! E'
    /// ────────────────────────────────────────────── (t-do)
    /// Φ; Γ ⊢ do x = e; e' : T' ! E ∨ E'
    /// ```
    fn sequence(&mut self, phi: &TypeEnv, var: Var, first: &Expr, rest: &Expr) -> Checked<Judgement> {
        let first = self.expr(phi, first)?;
        let rest = self.assuming([(var, first.ty)], |this| this.expr(phi, rest))?;
        Ok(Judgement { ty: rest.ty, effect: rest.effect.union(first.effect) })
    }

    /// ```text
    /// Φ; Γ ⊢ e : T ! E    Φ; Γ, x : T ⊢ e' : T' ! E'    Φ ⊢ T' ≤ U    Φ; Γ; U ⊢ ci ⇒ Ci
    /// ──────────────────────────────────────────────────────────────────────────────── (t-try), (t-handler)
    /// Φ; Γ ⊢ try e with c̄, ⟨x, e'⟩ : U ! F_C̄(E) ∨ E'
    /// ```
    /// A handler that carries an effect `F` has the type `U ! F`, and needs `Φ ⊢ F_C̄(E) ∨ E' ≤ F`.
    fn handled(&mut self, phi: &TypeEnv, body: &Expr, handler: &Handler) -> Checked<Judgement> {
        self.types.check_type(phi, &handler.ty)?;
        handler.effect.iter().try_for_each(|carried| self.types.check_effect(phi, carried))?;
        handler.clauses.iter().try_for_each(|clause| self.types.check_catchable(phi, &clause.catches))?;
        let body = self.expr(phi, body)?;
        let claim =
            |(filters, last): &(Rc<[ClauseFilter]>, Judgement)| Claim::of_handler(&body.ty, handler, filters, last);
        let (filters, finally) = self.step(phi, |this| this.handler(phi, &body.ty, handler), claim)?;
        let mut effect = self.types.filter(phi, &filters, &body.effect)?.union(finally.effect);
        self.types.given(|| Condition::Filters(body.effect, effect.clone()));
        if let Some(carried) = &handler.effect {
            self.types.require_subeffect(phi, &effect, carried)?;
            effect = self.types.simplify(phi, carried)?;
        }
        Ok(Judgement { ty: handler.ty.clone(), effect })
    }

    /// `Φ; Γ; T ⊢ h : U ! C̄, E'`, with the judgement on the final expression. A parameter `(s : P = v)` needs `v : P`, is in
    /// scope in all of `h`, and is the second parameter of a continuation.
    pub(super) fn handler(
        &mut self,
        phi: &TypeEnv,
        ty: &Type,
        handler: &Handler,
    ) -> Checked<(Rc<[ClauseFilter]>, Judgement)> {
        self.types.conclude_by("t-handler");
        if let Some(Parameter { ty, value, .. }) = &handler.parameter {
            self.types.check_type(phi, ty)?;
            self.arguments(phi, std::slice::from_ref(value), std::slice::from_ref(ty))?;
        }
        self.assuming(handler.parameter.iter().map(|it| (it.var, it.ty.clone())), |this| {
            let finally = this.assuming([(handler.var, ty.clone())], |this| this.expr(phi, &handler.finally))?;
            this.types.require_subtype(phi, &finally.ty, &handler.ty)?;
            Ok((this.clauses(phi, handler)?, finally))
        })
    }

    /// `Φ; Γ; U ⊢ c̄ ⇒ C̄`.
    fn clauses(&mut self, phi: &TypeEnv, handler: &Handler) -> Checked<Rc<[ClauseFilter]>> {
        let address = handler.clauses.as_ptr() as usize;
        if let Some((known, filters)) = self.types.closed.borrow().handlers.get(&address)
            && !self.types.is_recording()
            && (known.clauses.len(), &known.ty, &known.effect) == (handler.clauses.len(), &handler.ty, &handler.effect)
        {
            return Ok(filters.clone());
        }
        let filter = |clause: &Clause| {
            let claim = |filter: &ClauseFilter| Claim::Clause(handler.ty.clone(), clause.clone(), filter.clone());
            self.step(phi, |this| this.clause(phi, handler, clause), claim)
        };
        let filters: Rc<[_]> = handler.clauses.iter().map(filter).collect::<Checked<_>>()?;
        if handler.free().is_empty() {
            self.types.closed.borrow_mut().handlers.insert(address, (handler.clone(), filters.clone()));
        }
        Ok(filters)
    }

    /// ```text
    /// mtype_Φ(N, m) = mgc [X̄ ◁ Ū] T̄ → R ! _    Φ, X̄ ◁ Ū; Γ, x : N, x̄ : T̄ ⊢ e : T ! E
    /// ────────────────────────────────────────────────────────────────────────────────
    /// Φ; Γ; U ⊢ N.m : [X̄]⟨x x̄, e⟩μ ⇒ N.m : [X̄]⟨E⟩
    ///
    /// (t-continue)  T ≤ R      (t-stop)  T ≤ U      (t-control)  T ≤ U, under k : {apply: def R → U ! F}
    /// ```
    fn clause(&mut self, phi: &TypeEnv, handler: &Handler, clause: &Clause) -> Checked<ClauseFilter> {
        let Caught { receiver, method } = &clause.catches;
        self.types.check_receiver(phi, receiver, *method)?;
        self.types.check_magic(phi, &clause.catches)?;
        let receiver = self.types.receiver_in_clause(phi, &clause.catches);
        let magic = self.types.mtype(phi, &receiver, *method)?;
        let magic = magic.ok_or_else(|| TypeError::NoMethod { receiver: receiver.clone(), method: *method })?.ty;
        let entry = || MethodSignature { name: *method, kind: MethodKind::Mgc, ty: magic.clone() };
        self.types.given(|| Condition::MethodType(receiver.clone(), entry()));
        let (expected, found) = (magic.type_params.len(), clause.type_vars.len());
        require(expected == found, || TypeError::TypeArgCount { expected, found })?;

        let (vars, renaming) = apart_from(phi, clause.type_vars.iter().copied());
        let type_params = rename_params(&magic.type_params, &vars);
        let instance =
            Substitution::of_params(&magic.type_params, &vars.into_iter().map(Type::var).collect::<Vec<_>>());
        let (phi, result) = (&phi.with(&type_params), instance.ty(&magic.result));
        let (rule, continuation, due) = match clause.mode {
            Mode::Continue => (TypingRule::Continue, None, &result),
            Mode::Stop => (TypingRule::Stop, None, &handler.ty),
            Mode::Control(k) => {
                let carried = handler.effect.clone().ok_or(TypeError::MissingHandlerEffect)?;
                let params = [&result].into_iter().chain(handler.parameter.iter().map(|it| &it.ty)).cloned().collect();
                let ty = Type::function(MethodKind::Def, params, handler.ty.clone(), carried);
                (TypingRule::Control, Some((k, ty)), &handler.ty)
            }
        };
        let (body, params) = (renaming.body(&clause.body), instance.types(&magic.params));
        let found = self.assuming(continuation, |this| this.body(phi, &body, receiver, params))?;
        self.types.require_subtype(phi, &found.ty, due)?;
        self.by(rule);
        Ok(ClauseFilter { catches: clause.catches.clone(), type_params, effect: found.effect })
    }

    /// ```text
    /// Φ; Γ ⊢ v : T    p̄ cover T    pi binds x̄i : T̄i in T    Φ; Γ, x̄i : T̄i ⊢ ei : Ui ! Ei    Φ ⊢ Ui ≤ U
    /// ──────────────────────────────────────────────────────────────────────────────────────────────── (t-match)
    /// Φ; Γ ⊢ match v { p̄ ⇒ ē } : U ! E1 ∨ … ∨ En
    /// ```
    fn matching(&mut self, phi: &TypeEnv, scrutinee: &Value, arms: &[Arm], ty: &Type) -> Checked<Judgement> {
        self.types.check_type(phi, ty)?;
        let scrutinee = self.value(phi, scrutinee)?;
        let mut effect = Effect::PURE;
        for arm in arms {
            let mut bindings = self.types.pattern_bindings(phi, &arm.pattern, &scrutinee)?;
            let opened: Vec<TypeVar> = bindings.iter().filter_map(|(var, _)| var.own_type()).collect();
            let phi = &self.types.open(phi, &mut bindings)?;
            let mut found = self.assuming(bindings, |this| this.expr(phi, &arm.body))?;
            self.types.require_subtype(phi, &found.ty, ty)?;
            if !opened.is_empty() {
                found.effect = self.types.widen(phi, &opened, &found.effect)?;
            }
            effect = found.effect.union(effect);
        }
        match self.types.uncovered(phi, &scrutinee, arms.iter().map(|arm| &arm.pattern))? {
            Some(_) => Err(TypeError::Uncovered { scrutinee }.into()),
            None => Ok(Judgement { ty: ty.clone(), effect }),
        }
    }
}

/// Binders like `vars` that hide no variable of `phi`, and the renaming to them.
fn apart_from(phi: &TypeEnv, vars: impl Iterator<Item = TypeVar>) -> (Vec<TypeVar>, Substitution) {
    let mut renaming = Substitution::default();
    let binders = vars.map(|var| {
        if phi.bound(var).is_none() {
            return var;
        }
        let fresh = var.renamed();
        renaming.insert_type(var.id, Type::var(fresh));
        fresh
    });
    (binders.collect(), renaming)
}

pub(super) fn same_count(expected: usize, found: usize) -> Checked {
    require(expected == found, || TypeError::ArgCount { expected, found })
}
