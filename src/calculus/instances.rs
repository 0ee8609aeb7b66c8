//! Scopes, and the instances that are made in them: `scope s ! F { e }` and `new N in v with h finally y => e`.

use super::*;
use std::slice::from_ref;
use std::sync::Arc;

/// The effect member of `Scope[S]`: what the handlers of its instances may do.
pub const EDGE: &str = "Edge";
/// The magic method of `Scope[S]`, whose atom stands for every call on an instance.
pub const USE: &str = "use";

/// `scope [S] s ! F { e }`.
#[derive(Clone, Debug)]
pub struct Region {
    pub name: RegionName,
    /// `F`. It is outside the binder, as `ty` and `effect` are.
    pub edge: Effect,
    pub body: Expr,
    /// The type `T` of the whole.
    pub ty: Type,
    /// Its effect `G`.
    pub effect: Effect,
}

#[derive(Clone, Copy, Debug)]
pub enum RegionName {
    /// `[S] s`, until the scope is entered.
    Bound {
        ty: TypeVar,
        var: Var,
    },
    Fresh(DeclId),
}

/// `new N in v with [R, K] h finally ⟨y, e⟩`.
#[derive(Clone, Debug)]
pub struct Allocation {
    pub instance: Nominal,
    pub scope: Value,
    /// `R`, the type of the rest of the scope. It is bound in the handler and in `finally`.
    pub result: TypeVar,
    /// `K`, likewise. The rest of the scope has the effect `K.apply`, which the handler carries.
    pub rest: TypeVar,
    /// It has a clause `N.m` for each magic method.
    pub handler: Arc<Handler>,
    pub finally: Option<(Var, Expr)>,
}

/// `(s : T = v)`, which the handler of an instance may carry along. `s` is bound in its clauses and its final expression.
#[derive(Clone, Debug)]
pub struct Parameter {
    pub var: Var,
    pub ty: Type,
    pub value: Value,
}

impl Prelude {
    /// `Scope[S].use`.
    pub fn use_of(&self, scope: Type) -> Atom {
        Atom::new(Type::nominal(self.scope, vec![scope]), USE.into(), Vec::new())
    }

    /// `Scope[S] { effect Edge = F }`.
    pub fn scope_value(&self, scope: Type, edge: &Effect) -> Value {
        let ty = MethodType::of_effect_member(edge.clone(), edge.clone());
        Value::new(ValueKind::Object {
            parents: vec![Nominal { decl: self.scope, args: vec![scope] }],
            methods: vec![Method::defined_effect(EDGE.into(), ty)],
        })
    }
}

impl RegionName {
    /// `S`.
    pub fn ty(self) -> Type {
        match self {
            RegionName::Bound { ty, .. } => Type::var(ty),
            RegionName::Fresh(fresh) => Type::nominal(fresh, Vec::new()),
        }
    }

    pub fn binders(self) -> Option<(TypeVar, Var)> {
        if let RegionName::Bound { ty, var } = self { Some((ty, var)) } else { None }
    }
}

impl Region {
    pub fn free(&self) -> FreeVars {
        let bound = self.name.binders().into_iter().flat_map(|(ty, var)| [ty.id, var.id]);
        let mut free: FreeVars = [self.body.free(), self.name.ty().free()].into_iter().collect();
        free = free.without(bound);
        free.extend([&self.edge.free(), self.ty.free(), &self.effect.free()]);
        free
    }

    pub fn with_body(&self, body: Expr) -> Region {
        Region { body, ..self.clone() }
    }

    /// `scope #n ! F { e[#n/S][Scope[#n] { effect Edge = F }/s] }`.
    pub fn entered(&self, prelude: &Prelude, fresh: DeclId) -> Region {
        let (name, mut substitution) = (RegionName::Fresh(fresh), Substitution::default());
        if let Some((ty, var)) = self.name.binders() {
            substitution.insert_type(ty.id, name.ty());
            substitution.insert_value(var.id, prelude.scope_value(name.ty(), &self.edge));
        }
        Region { name, ..self.with_body(substitution.expr(&self.body)) }
    }

    /// What the body may do: `G ∨ Scope[S].use`.
    pub fn allowed(&self, prelude: &Prelude) -> Effect {
        self.effect.clone().union(prelude.use_of(self.name.ty()).into())
    }
}

impl Allocation {
    /// `R ◁ Object, K ◁ () → Object ! ⊤`.
    pub fn type_params(result: TypeVar, rest: TypeVar) -> [TypeParam; 2] {
        [TypeParam { var: result, bound: Type::object() }, TypeParam { var: rest, bound: doing(Effect::Any) }]
    }

    /// `K.apply`.
    pub fn effect_of_rest(rest: TypeVar) -> Effect {
        Atom::new(Type::var(rest), "apply".into(), Vec::new()).into()
    }

    pub fn free(&self) -> FreeVars {
        let mut free = self.handler.free();
        self.finally.iter().for_each(|(var, finally)| free.add(&finally.free().clone().without([var.id])));
        let mut free = free.without([self.result.id, self.rest.id]);
        free.extend(self.instance.args.iter().map(Type::free).chain([self.scope.free()]));
        free
    }

    /// `do y = try e[N#i/x] with h; e'`, where `e` is the `rest` of the running `region`, and `h` is for `N#i` alone.
    pub fn around(&self, prelude: &Prelude, region: &Region, fresh: DeclId, x: Var, rest: &Expr) -> Expr {
        let known = [region.ty.clone(), doing(region.allowed(prelude))];
        let known = Substitution::default().with_types([self.result, self.rest], &known);
        let (handler, receiver) = (known.handler(&self.handler), Type::intersection(self.instance.with_fresh(fresh)));
        let aimed = |clause: &Clause| Clause {
            catches: Caught { receiver: receiver.clone(), ..clause.catches },
            ..clause.clone()
        };
        let handler = Handler { clauses: handler.clauses.iter().map(aimed).collect(), ..handler };
        let instance = Value::fresh_instance(&self.instance, fresh);
        let handled = Expr::handle(Substitution::default().with_values([x], from_ref(&instance)).expr(rest), handler);
        match &self.finally {
            Some((y, finally)) => Expr::bind(*y, handled, known.expr(finally)),
            None => handled,
        }
    }
}

/// `() → Object ! E`.
fn doing(effect: Effect) -> Type {
    Type::function(MethodKind::Abs, Vec::new(), Type::object(), effect)
}

impl From<Region> for Expr {
    fn from(region: Region) -> Expr {
        Expr::new(ExprKind::Scope(Arc::new(region)))
    }
}

impl From<Allocation> for Expr {
    fn from(allocation: Allocation) -> Expr {
        Expr::new(ExprKind::NewIn(Arc::new(allocation)))
    }
}
