//! Values and expressions in the fine-grain syntax of Fig. 2, with literals, data and control clauses.

use super::hashing;
use super::types::free_in_types;
use super::{Allocation, Parameter, Region};
use super::{Caught, DeclId, Effect, FreeVars, MethodKind, MethodSignature, MethodType, Nominal};
use super::{Symbol, Type, TypeVar, Var};
use crate::base::{Span, deep};
use dashu::{integer::IBig, rational::RBig};
use std::sync::Arc;

/// `v`. Cheap to clone and to hash; `==` is the equality of the language.
#[derive(Clone)]
pub struct Value(Arc<ValueNode>);

struct ValueNode {
    kind: ValueKind,
    free: FreeVars,
    hash: u64,
}

#[derive(Clone, Debug)]
pub enum ValueKind {
    Var(Var),
    /// `N̄{m̄d}`.
    Object {
        parents: Vec<Nominal>,
        methods: Vec<Method>,
    },
    Literal(Literal),
    /// `C[T̄](v̄)`.
    Data {
        case: Nominal,
        fields: Vec<Value>,
    },
}

/// A number is an `Int` exactly when it is whole.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Literal {
    Number(RBig),
    String(Arc<str>),
}

/// `md`.
#[derive(Clone, Debug)]
pub struct Method {
    pub name: Symbol,
    /// For a magic method, the effect is the canonical `N[Ȳ].m[X̄]`.
    pub ty: MethodType,
    pub definition: Definition,
}

#[derive(Clone, Debug)]
pub enum Definition {
    Abs,
    Def(Body),
    Mgc,
}

/// `⟨x x̄, e⟩`.
#[derive(Clone, Debug)]
pub struct Body {
    pub this: Var,
    pub params: Vec<Var>,
    pub expr: Expr,
}

/// `e`. Cheap to clone.
#[derive(Clone)]
pub struct Expr(Arc<ExprNode>);

struct ExprNode {
    kind: ExprKind,
    free: FreeVars,
    hash: u64,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Call(Call),
    Return(Value),
    /// `do x = e1; e2`.
    Do {
        var: Var,
        first: Expr,
        rest: Expr,
    },
    Try {
        body: Expr,
        handler: Arc<Handler>,
    },
    /// The first arm whose pattern fits is taken; together they cover the scrutinee's type. `ty` is the result type.
    Match {
        scrutinee: Value,
        arms: Vec<Arm>,
        ty: Type,
    },
    Primitive {
        op: Primitive,
        args: Vec<Value>,
    },
    /// `new N`.
    New(Nominal),
    Scope(Arc<Region>),
    NewIn(Arc<Allocation>),
}

/// `v.m[T̄](v̄)`, with the arguments of hidden variables too.
#[derive(Clone, Debug)]
pub struct Call {
    pub receiver: Value,
    pub method: Symbol,
    pub type_args: Vec<Type>,
    pub args: Vec<Value>,
    /// Where the source has the call, for an error at run time.
    pub span: Option<Span>,
}

/// `c̄, ⟨x, e⟩`.
#[derive(Clone, Debug)]
pub struct Handler {
    pub parameter: Option<Parameter>,
    pub clauses: Arc<[Clause]>,
    pub var: Var,
    pub finally: Expr,
    /// The type `U` of the whole `try`.
    pub ty: Type,
    /// Its effect `F`: present exactly when a clause has the mode `Control`, or it is the handler of an instance.
    pub effect: Option<Effect>,
}

/// `N.m : [X̄]⟨x x̄, e⟩μ`. There are as many `X̄` as the magic method has type parameters.
#[derive(Clone, Debug)]
pub struct Clause {
    pub catches: Caught,
    pub type_vars: Vec<TypeVar>,
    pub body: Body,
    pub mode: Mode,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Continue,
    Stop,
    /// Binds the continuation `k`.
    Control(Var),
}

#[derive(Clone, Debug)]
pub struct Arm {
    pub pattern: Pattern,
    pub body: Expr,
}

#[derive(Clone, Debug)]
pub enum Pattern {
    Var(Var),
    Literal(Literal),
    Case(DeclId, Vec<Pattern>),
}

/// The operations on values: pure and total, but for `Reify` and `Stop`. Booleans, lists and options in results are the prelude's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Primitive {
    Add,
    Subtract,
    Multiply,
    /// `/`. As with `Quotient` and `Remainder`, a divisor of 0 gives 0: the elaborator puts the `throw` in front.
    Divide,
    /// `div`, which rounds down.
    Quotient,
    /// `%`, which has the sign of the divisor.
    Remainder,
    Negate,
    Abs,
    Floor,
    /// The four comparisons take two numbers or two strings.
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    /// On any two values.
    Equal,
    NotEqual,
    Concat,
    Length,
    Chars,
    ToInt,
    /// The printed form of any value.
    Show,
    /// Neither pure nor total, and reduced by (REIFY).
    Reify(super::Reification),
    Split,
    /// -1, 0 or 1 by the natural order of any two values, or 2 if that comes down to two different objects.
    Compare,
    /// The hash of any value that gives it its place in the tree of a collection.
    Rank,
    /// Stops the run with [`Fault::Refused`](super::Fault::Refused). It takes the name of a function of the prelude, a
    /// problem and a hint, as a tuple, and then the list of the function's arguments.
    Stop,
}

impl Value {
    pub fn new(kind: ValueKind) -> Value {
        let free = match &kind {
            ValueKind::Var(var) => FreeVars::of(var.id),
            ValueKind::Object { parents, methods } => {
                let mut free = FreeVars::of_nominals(parents);
                methods.iter().for_each(|method| free.add(&method.free()));
                free
            }
            ValueKind::Literal(_) => FreeVars::default(),
            ValueKind::Data { case, fields } => {
                case.args.iter().map(Type::free).chain(fields.iter().map(Value::free)).collect()
            }
        };
        Value(Arc::new(ValueNode { hash: hashing::of_value(&kind), kind, free }))
    }

    pub fn var(var: Var) -> Value {
        Value::new(ValueKind::Var(var))
    }

    /// The object `N[T̄]`, with no methods of its own.
    pub fn instance(decl: DeclId, args: Vec<Type>) -> Value {
        Value::new(ValueKind::Object { parents: vec![Nominal { decl, args }], methods: Vec::new() })
    }

    pub fn data(case: DeclId, args: Vec<Type>, fields: Vec<Value>) -> Value {
        Value::new(ValueKind::Data { case: Nominal { decl: case, args }, fields })
    }

    pub fn number(number: RBig) -> Value {
        Value::new(ValueKind::Literal(Literal::Number(number)))
    }

    pub fn int(int: impl Into<IBig>) -> Value {
        Value::number(RBig::from(int.into()))
    }

    pub fn string(text: impl Into<Arc<str>>) -> Value {
        Value::new(ValueKind::Literal(Literal::String(text.into())))
    }

    pub fn is_var(&self, var: Var) -> bool {
        matches!(self.kind(), ValueKind::Var(own) if *own == var)
    }

    pub fn as_literal(&self) -> Option<&Literal> {
        if let ValueKind::Literal(literal) = self.kind() { Some(literal) } else { None }
    }

    pub fn as_number(&self) -> Option<&RBig> {
        if let Literal::Number(number) = self.as_literal()? { Some(number) } else { None }
    }

    pub fn as_int(&self) -> Option<&IBig> {
        self.as_number().filter(|number| number.is_int()).map(RBig::numerator)
    }

    /// The fields, if the value is constructed by `constructor`.
    pub fn fields_of(&self, constructor: DeclId) -> Option<&[Value]> {
        match self.kind() {
            ValueKind::Data { case, fields } if case.decl == constructor => Some(fields),
            _ => None,
        }
    }

    pub fn kind(&self) -> &ValueKind {
        &self.0.kind
    }

    pub fn free(&self) -> &FreeVars {
        &self.0.free
    }

    /// Identifies the node for as long as a clone of it lives, so that a walk can visit a shared part once.
    pub fn address(&self) -> usize {
        Arc::as_ptr(&self.0) as usize
    }

    /// Whether a walk could meet this node again by another way.
    pub fn is_shared(&self) -> bool {
        Arc::strong_count(&self.0) > 1
    }

    pub(super) fn digest(&self) -> u64 {
        self.0.hash
    }
}

impl Expr {
    pub fn new(kind: ExprKind) -> Expr {
        let free = match &kind {
            ExprKind::Call(call) => {
                let values = [&call.receiver].into_iter().chain(&call.args);
                values.map(Value::free).chain(call.type_args.iter().map(Type::free)).collect()
            }
            ExprKind::Return(value) => value.free().clone(),
            ExprKind::Do { var, first, rest } => {
                let mut free = rest.free().clone().without([var.id]);
                free.add(first.free());
                free
            }
            ExprKind::Try { body, handler } => [body.free(), &handler.free()].into_iter().collect(),
            ExprKind::Match { scrutinee, arms, ty } => {
                let mut free: FreeVars = [scrutinee.free(), ty.free()].into_iter().collect();
                for arm in arms {
                    free.add(&arm.body.free().clone().without(arm.pattern.vars().iter().map(|var| var.id)));
                }
                free
            }
            ExprKind::Primitive { args, .. } => args.iter().map(Value::free).collect(),
            ExprKind::New(of) => free_in_types(&of.args),
            ExprKind::Scope(region) => region.free(),
            ExprKind::NewIn(allocation) => allocation.free(),
        };
        Expr(Arc::new(ExprNode { hash: hashing::of_expr(&kind), kind, free }))
    }

    /// `return v`.
    pub fn ret(value: Value) -> Expr {
        Expr::new(ExprKind::Return(value))
    }

    /// `do x = e1; e2`.
    pub fn bind(var: Var, first: Expr, rest: Expr) -> Expr {
        Expr::new(ExprKind::Do { var, first, rest })
    }

    /// `try e with h`.
    pub fn handle(body: Expr, handler: impl Into<Arc<Handler>>) -> Expr {
        Expr::new(ExprKind::Try { body, handler: handler.into() })
    }

    pub fn kind(&self) -> &ExprKind {
        &self.0.kind
    }

    pub fn free(&self) -> &FreeVars {
        &self.0.free
    }

    /// See [`Value::address`].
    pub fn address(&self) -> usize {
        Arc::as_ptr(&self.0) as usize
    }

    /// Whether a walk could meet this node again by another way.
    pub fn is_shared(&self) -> bool {
        Arc::strong_count(&self.0) > 1
    }

    pub(super) fn digest(&self) -> u64 {
        self.0.hash
    }
}

impl From<Call> for Expr {
    fn from(call: Call) -> Expr {
        Expr::new(ExprKind::Call(call))
    }
}

impl Method {
    pub fn kind(&self) -> MethodKind {
        match self.definition {
            Definition::Abs => MethodKind::Abs,
            Definition::Def(_) => MethodKind::Def,
            Definition::Mgc => MethodKind::Mgc,
        }
    }

    pub fn body(&self) -> Option<&Body> {
        match &self.definition {
            Definition::Def(body) => Some(body),
            Definition::Abs | Definition::Mgc => None,
        }
    }

    /// The declaration with its body erased.
    pub fn signature(&self) -> MethodSignature {
        MethodSignature { name: self.name, kind: self.kind(), ty: self.ty.clone() }
    }

    pub fn free(&self) -> FreeVars {
        let in_body = self.body().map(Body::free).unwrap_or_default();
        let mut free = in_body.without(self.ty.type_params.iter().map(|param| param.var.id));
        free.add(&self.ty.free());
        free
    }
}

impl Body {
    /// `x x̄`.
    pub fn binders(&self) -> impl Iterator<Item = Var> + '_ {
        [self.this].into_iter().chain(self.params.iter().copied())
    }

    pub fn free(&self) -> FreeVars {
        self.expr.free().clone().without(self.binders().map(|var| var.id))
    }
}

impl Handler {
    pub fn free(&self) -> FreeVars {
        let mut free = self.finally.free().clone().without([self.var.id]);
        free.add(self.ty.free());
        self.effect.iter().for_each(|effect| free.add(&effect.free()));
        self.clauses.iter().for_each(|clause| free.add(&clause.free()));
        if let Some(Parameter { var, ty, value }) = &self.parameter {
            free = free.without([var.id]);
            free.extend([ty.free(), value.free()]);
        }
        free
    }

    /// Whether its final expression is `⟨x, return x⟩`.
    pub fn passes_through(&self) -> bool {
        matches!(self.finally.kind(), ExprKind::Return(value)
            if matches!(value.kind(), ValueKind::Var(var) if *var == self.var))
    }
}

impl Clause {
    pub fn continuation(&self) -> Option<Var> {
        match self.mode {
            Mode::Control(k) => Some(k),
            Mode::Continue | Mode::Stop => None,
        }
    }

    pub fn free(&self) -> FreeVars {
        let bound = self.type_vars.iter().map(|var| var.id).chain(self.continuation().map(|k| k.id));
        let mut free = self.body.free().without(bound);
        free.add(self.catches.receiver.free());
        free
    }
}

impl Pattern {
    /// The variables that the pattern binds, left to right.
    pub fn vars(&self) -> Vec<Var> {
        let (mut vars, mut pending) = (Vec::new(), vec![self]);
        while let Some(pattern) = pending.pop() {
            match pattern {
                Pattern::Var(var) => vars.push(*var),
                Pattern::Literal(_) => {}
                Pattern::Case(_, fields) => pending.extend(fields.iter().rev()),
            }
        }
        vars
    }
}

impl Drop for Pattern {
    fn drop(&mut self) {
        if let Pattern::Case(_, fields) = self {
            deep(|| fields.clear());
        }
    }
}

impl Drop for ValueNode {
    fn drop(&mut self) {
        match &mut self.kind {
            ValueKind::Object { methods, .. } => deep(|| methods.clear()),
            // The last field is taken in the loop, so that the length of a list takes no stack.
            ValueKind::Data { fields, .. } => deep(|| {
                let mut fields = std::mem::take(fields);
                while let Some(mut last) = fields.pop().and_then(|last| Arc::into_inner(last.0)) {
                    let ValueKind::Data { fields: inner, .. } = &mut last.kind else { break };
                    fields = std::mem::take(inner);
                }
            }),
            ValueKind::Var(_) | ValueKind::Literal(_) => {}
        }
    }
}

impl Drop for ExprNode {
    fn drop(&mut self) {
        let kind = std::mem::replace(&mut self.kind, ExprKind::Primitive { op: Primitive::Add, args: Vec::new() });
        deep(|| drop(kind));
    }
}

impl std::fmt::Debug for Value {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        deep(|| self.kind().fmt(f))
    }
}

impl std::fmt::Debug for Expr {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        deep(|| self.kind().fmt(f))
    }
}
