//! `[T̄/X̄][v̄/x̄]`, on types and on terms. It does not simplify effects: the type system does.

use super::*;
use crate::base::deep;
use rustc_hash::FxHashMap;
use std::borrow::Cow;
use std::cell::RefCell;
use std::sync::Arc;

/// A simultaneous substitution of types for type variables and of values for variables.
///
/// A binder of a type variable is renamed where it would capture. A binder of a term variable never is: the values
/// put in must be closed, or mention only variables that the term does not bind.
#[derive(Clone, Debug, Default)]
pub struct Substitution {
    types: FxHashMap<VarId, Type>,
    values: FxHashMap<VarId, Value>,
    renaming: Option<Renaming>,
    images: Images,
}

/// What high types have become, by their addresses. Each is kept too, so that its address stays its own.
#[derive(Debug, Default)]
struct Images(RefCell<FxHashMap<usize, [Type; 2]>>);

/// A substitution is cloned in order to be changed.
impl Clone for Images {
    fn clone(&self) -> Images {
        Images::default()
    }
}

impl Substitution {
    /// `[T̄/X̄]` for the parameters `X̄ ◁ Ū`.
    pub fn of_params(params: &[TypeParam], args: &[Type]) -> Substitution {
        Substitution::default().with_types(params.iter().map(|param| param.var), args)
    }

    pub(super) fn renaming(renaming: Renaming) -> Substitution {
        Substitution { renaming: Some(renaming), ..Substitution::default() }
    }

    pub fn with_types(mut self, vars: impl IntoIterator<Item = TypeVar>, types: &[Type]) -> Substitution {
        vars.into_iter().zip(types).for_each(|(var, ty)| self.insert_type(var.id, ty.clone()));
        self
    }

    pub fn with_values(mut self, vars: impl IntoIterator<Item = Var>, values: &[Value]) -> Substitution {
        vars.into_iter().zip(values).for_each(|(var, value)| self.insert_value(var.id, value.clone()));
        self
    }

    pub fn insert_type(&mut self, var: VarId, ty: Type) {
        self.images.0.get_mut().clear();
        self.types.insert(var, ty);
    }

    /// The own type of an opened variable becomes the value's.
    pub fn insert_value(&mut self, var: VarId, value: Value) {
        if let Some(own) = var.own_type() {
            self.insert_type(own, value.own_type());
        }
        self.values.insert(var, value);
    }

    fn touches(&self, free: &FreeVars) -> bool {
        if self.renaming.is_some() {
            free.has_fresh()
        } else if free.len() <= self.types.len() + self.values.len() {
            free.iter().any(|id| self.types.contains_key(&id) || self.values.contains_key(&id))
        } else {
            self.types.keys().chain(self.values.keys()).any(|id| free.contains(*id))
        }
    }

    /// The substitution under binders for `vars`.
    fn under(&self, vars: impl IntoIterator<Item = Var>) -> Cow<'_, Substitution> {
        let mut inner = Cow::Borrowed(self);
        for var in vars {
            if self.values.contains_key(&var.id) {
                inner.to_mut().values.remove(&var.id);
            }
            if let Some(own) = var.id.own_type().filter(|own| self.types.contains_key(own)) {
                inner.to_mut().types.remove(&own);
            }
        }
        inner
    }

    /// The substitution under binders for `vars`, and those binders, renamed where they would capture.
    fn under_types(&self, vars: impl IntoIterator<Item = TypeVar>) -> (Cow<'_, Substitution>, Vec<TypeVar>) {
        let mut inner = Cow::Borrowed(self);
        let binders = vars.into_iter().map(|var| {
            let mut put_in = self.types.values().map(Type::free).chain(self.values.values().map(Value::free));
            if put_in.any(|free| free.contains(var.id)) {
                let renamed = var.renamed();
                inner.to_mut().types.insert(var.id, Type::var(renamed));
                return renamed;
            }
            if self.types.contains_key(&var.id) {
                inner.to_mut().types.remove(&var.id);
            }
            var
        });
        let binders = binders.collect();
        (inner, binders)
    }

    pub fn ty(&self, ty: &Type) -> Type {
        if !self.touches(ty.free()) {
            return ty.clone();
        }
        if !ty.is_high() {
            return self.within(ty);
        }
        if let Some([_, image]) = self.images.0.borrow().get(&ty.address()) {
            return image.clone();
        }
        let image = deep(|| self.within(ty));
        self.images.0.borrow_mut().insert(ty.address(), [ty.clone(), image.clone()]);
        image
    }

    fn within(&self, ty: &Type) -> Type {
        match ty.kind() {
            TypeKind::Var(var) => self.types[&var.id].clone(),
            TypeKind::Object { parents, methods } => {
                let entry = |entry: &MethodSignature| MethodSignature { ty: self.method_type(&entry.ty), ..*entry };
                Type::new(TypeKind::Object {
                    parents: self.nominals(parents),
                    methods: methods.iter().map(entry).collect(),
                })
            }
            TypeKind::Omitted => ty.clone(),
        }
    }

    pub fn types(&self, types: &[Type]) -> Vec<Type> {
        types.iter().map(|ty| self.ty(ty)).collect()
    }

    pub fn nominal(&self, nominal: &Nominal) -> Nominal {
        Nominal { args: self.types(&nominal.args), decl: self.decl(nominal.decl) }
    }

    fn decl(&self, decl: DeclId) -> DeclId {
        self.renaming.as_ref().map_or(decl, |renaming| renaming.decl(decl))
    }

    pub fn nominals(&self, nominals: &[Nominal]) -> Vec<Nominal> {
        nominals.iter().map(|nominal| self.nominal(nominal)).collect()
    }

    pub fn method_type(&self, ty: &MethodType) -> MethodType {
        if self.types.is_empty() && self.renaming.is_none() { ty.clone() } else { self.enter_method_type(ty).1 }
    }

    /// Also gives the substitution that holds under the method's type parameters.
    fn enter_method_type(&self, ty: &MethodType) -> (Cow<'_, Substitution>, MethodType) {
        let (inner, mut vars) = self.under_types(ty.type_params.iter().map(|param| param.var).chain(ty.this));
        let this = ty.this.and_then(|_| vars.pop());
        let type_params = vars.into_iter().zip(&ty.type_params);
        let ty = MethodType {
            this,
            type_params: type_params.map(|(var, param)| TypeParam { var, bound: inner.ty(&param.bound) }).collect(),
            params: inner.types(&ty.params),
            result: inner.ty(&ty.result),
            effect: inner.effect(&ty.effect),
        };
        (inner, ty)
    }

    pub fn effect(&self, effect: &Effect) -> Effect {
        match effect {
            Effect::Any => Effect::Any,
            Effect::Atoms(atoms) => Effect::Atoms(atoms.iter().map(|atom| self.atom(atom)).collect()),
        }
    }

    pub fn atom(&self, atom: &Atom) -> Atom {
        Atom {
            receiver: self.ty(&atom.receiver),
            method: atom.method,
            type_args: self.types(&atom.type_args),
            minus: atom.minus.iter().map(|caught| self.caught(caught)).collect(),
        }
    }

    pub fn caught(&self, caught: &Caught) -> Caught {
        Caught::new(self.ty(&caught.receiver), caught.method)
    }

    pub fn value(&self, value: &Value) -> Value {
        if !self.touches(value.free()) {
            return value.clone();
        }
        match &self.renaming {
            Some(renaming) if value.is_shared() => renaming.once(value, || self.within_value(value)),
            _ => self.within_value(value),
        }
    }

    fn within_value(&self, value: &Value) -> Value {
        deep(|| match value.kind() {
            ValueKind::Var(var) => self.values[&var.id].clone(),
            ValueKind::Object { parents, methods } => Value::new(ValueKind::Object {
                parents: self.nominals(parents),
                methods: methods.iter().map(|method| self.method(method)).collect(),
            }),
            ValueKind::Literal(_) => value.clone(),
            ValueKind::Data { case, fields } => Value::data(case.decl, self.types(&case.args), self.values(fields)),
        })
    }

    pub fn values(&self, values: &[Value]) -> Vec<Value> {
        values.iter().map(|value| self.value(value)).collect()
    }

    pub fn method(&self, method: &Method) -> Method {
        let (inner, ty) = self.enter_method_type(&method.ty);
        let definition = match &method.definition {
            Definition::Def(body) => Definition::Def(inner.body(body)),
            bodiless => bodiless.clone(),
        };
        Method { name: method.name, ty, definition }
    }

    pub fn body(&self, body: &Body) -> Body {
        Body { this: body.this, params: body.params.clone(), expr: self.under(body.binders()).expr(&body.expr) }
    }

    pub fn expr(&self, expr: &Expr) -> Expr {
        if !self.touches(expr.free()) {
            return expr.clone();
        }
        deep(|| match expr.kind() {
            ExprKind::Call(call) => self.call(call).into(),
            ExprKind::Return(value) => Expr::ret(self.value(value)),
            ExprKind::Do { var, first, rest } => Expr::bind(*var, self.expr(first), self.under([*var]).expr(rest)),
            ExprKind::Try { body, handler } => Expr::handle(self.expr(body), self.handler(handler)),
            ExprKind::Match { scrutinee, arms, ty } => {
                let arm = |arm: &Arm| Arm {
                    pattern: arm.pattern.clone(),
                    body: self.under(arm.pattern.vars()).expr(&arm.body),
                };
                let arms = arms.iter().map(arm).collect();
                Expr::new(ExprKind::Match { scrutinee: self.value(scrutinee), arms, ty: self.ty(ty) })
            }
            ExprKind::Primitive { op, args } => Expr::new(ExprKind::Primitive { op: *op, args: self.values(args) }),
            ExprKind::New(of) => Expr::new(ExprKind::New(self.nominal(of))),
            ExprKind::Scope(region) => self.region(region).into(),
            ExprKind::NewIn(allocation) => self.allocation(allocation).into(),
        })
    }

    pub fn call(&self, call: &Call) -> Call {
        let (receiver, type_args) = (self.value(&call.receiver), self.types(&call.type_args));
        Call { receiver, type_args, args: self.values(&call.args), ..*call }
    }

    fn region(&self, Region { name, edge, body, ty, effect }: &Region) -> Region {
        let (name, body) = match *name {
            RegionName::Bound { ty, var } => {
                let (inner, renamed) = self.under_types([ty]);
                (RegionName::Bound { ty: renamed[0], var }, inner.under([var]).expr(body))
            }
            RegionName::Fresh(fresh) => (RegionName::Fresh(self.decl(fresh)), self.expr(body)),
        };
        Region { name, edge: self.effect(edge), body, ty: self.ty(ty), effect: self.effect(effect) }
    }

    fn allocation(&self, Allocation { instance, scope, result, rest, handler, finally }: &Allocation) -> Allocation {
        let (inner, renamed) = self.under_types([*result, *rest]);
        Allocation {
            instance: self.nominal(instance),
            scope: self.value(scope),
            result: renamed[0],
            rest: renamed[1],
            handler: inner.handler(handler).into(),
            finally: finally.as_ref().map(|(var, finally)| (*var, inner.under([*var]).expr(finally))),
        }
    }

    pub fn handler(&self, handler: &Handler) -> Handler {
        let parameter = |it: &Parameter| Parameter { var: it.var, ty: self.ty(&it.ty), value: self.value(&it.value) };
        let inner = self.under(handler.parameter.as_ref().map(|parameter| parameter.var));
        Handler {
            parameter: handler.parameter.as_ref().map(parameter),
            clauses: handler.clauses.iter().map(|clause| inner.clause(clause)).collect::<Arc<[Clause]>>(),
            var: handler.var,
            finally: inner.under([handler.var]).expr(&handler.finally),
            ty: self.ty(&handler.ty),
            effect: handler.effect.as_ref().map(|effect| self.effect(effect)),
        }
    }

    fn clause(&self, clause: &Clause) -> Clause {
        let (inner, type_vars) = self.under_types(clause.type_vars.iter().copied());
        let body = inner.under(clause.continuation()).body(&clause.body);
        Clause { catches: self.caught(&clause.catches), type_vars, body, mode: clause.mode }
    }
}
