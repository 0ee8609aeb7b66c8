//! `new`, `scope` and `new … in`, as handlers and objects with a few [`Intrinsic`]s.
//!
//! ```text
//! new N                     do X = ~name(); return N#X
//! scope [S] s { e }         do S = ~name(); do s = return Scope[S]; within S { e }
//! new N in v with h         ~install[S](fn(k) => within S { do i = new N; try k(i) with h }, v)
//! the same, as a cell       do X = ~cell[S](v, start); return N#X { a method for each clause }
//! ```
//!
//! The result is for the machine alone: it has no types to speak of, and a `do` may bind a type variable.

use super::tail_resumption::ending_with;
use crate::calculus::*;
use crate::machine::requests::AS_WRITTEN;
use crate::typing::{Rules, TypeSystem};
use std::sync::Arc;

/// An operation on the name that is its type argument. No source text can call one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Intrinsic {
    /// Makes a name, and takes none.
    Name,
    /// Makes a cell in this scope, given the value of the scope and the first parameter.
    Cell,
    /// The parameter of this cell. For an error, it is given the name of a method and the operands of its call.
    Read,
    /// Replaces the parameter of a cell that has been read.
    Write,
    /// Has the frame of this scope apply a function to its continuation. For an error, it is given the value of the scope.
    Install,
    /// Applies a function outside the frame of this cell's group.
    Outside,
}

/// Which handlers of instances become cells.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Cells {
    None,
    /// Those whose clauses call nothing, and so may run anywhere.
    Inert,
    All,
}

impl Intrinsic {
    const ALL: [(Intrinsic, &str); 6] = [
        (Intrinsic::Name, "~name"),
        (Intrinsic::Cell, "~cell"),
        (Intrinsic::Read, "~read"),
        (Intrinsic::Write, "~write"),
        (Intrinsic::Install, "~install"),
        (Intrinsic::Outside, "~outside"),
    ];

    pub fn named(method: Symbol) -> Option<Intrinsic> {
        Intrinsic::ALL.into_iter().find(|(_, name)| method == *name).map(|(intrinsic, _)| intrinsic)
    }

    pub fn name(self) -> Symbol {
        Intrinsic::ALL[self as usize].1.into()
    }

    fn on(self, name: Option<Type>, args: Vec<Value>) -> Expr {
        let type_args = name.into_iter().collect();
        Call { receiver: Value::int(0), method: self.name(), type_args, args, span: None }.into()
    }
}

/// Any other expression stays as it is.
pub fn translated(program: &Program, expr: &Expr, cells: Cells) -> Expr {
    match expr.kind() {
        ExprKind::New(of) => new(of),
        ExprKind::Scope(region) => {
            let (name, s) = region.name.binders().expect("only the reducer enters a scope in the term");
            let scope = program.prelude.scope_value(Type::var(name), &region.edge);
            let body = let_in(s, scope, region.body.clone());
            bind_name(name, Intrinsic::Name.on(None, Vec::new()), within(Type::var(name), body))
        }
        ExprKind::NewIn(allocation) => {
            let unknown = Allocation::type_params(allocation.result, allocation.rest);
            let erasing = Substitution::of_params(&unknown, &unknown.clone().map(|param| param.bound));
            let handler = erasing.handler(&allocation.handler);
            let finally = allocation.finally.as_ref().map(|(var, finally)| (*var, erasing.expr(finally)));
            let types = TypeSystem::new(program, Rules::default());
            let scoped = types.ancestor(std::slice::from_ref(&allocation.instance), program.prelude.instance);
            let name = scoped.expect("the checker has found the scope").args.swap_remove(0);
            let may_be_cell = cells != Cells::None && finally.is_none() && handler.passes_through();
            (may_be_cell.then(|| as_cell(allocation, &name, &handler, cells)).flatten())
                .unwrap_or_else(|| as_handler(allocation, name, &handler, finally))
        }
        _ => expr.clone(),
    }
}

/// The variable for the name, if this is the literal of an instance.
pub fn name_of_instance(literal: &Value) -> Option<VarId> {
    let ValueKind::Object { methods, .. } = literal.kind() else { return None };
    Some(methods.last().filter(|last| last.name == AS_WRITTEN)?.ty.result.as_var()?.id)
}

/// The name of the scope, if this is the handler of one.
pub fn name_of_scope(handler: &Handler) -> Option<&Type> {
    let Caught { receiver, method } = &handler.clauses.first()?.catches;
    (Intrinsic::named(*method) == Some(Intrinsic::Install)).then_some(receiver)
}

/// What a method of a cell does, if it does no more than that.
#[derive(Clone, Copy)]
pub enum Access {
    Get,
    Set,
}

pub fn access_by(method: &Method, unit: &Value) -> Option<Access> {
    let is = |expr: &Expr, intrinsic| matches!(expr.kind(), ExprKind::Call(call) if Intrinsic::named(call.method) == Some(intrinsic));
    let body = method.body()?;
    let ExprKind::Do { var, first, rest } = body.expr.kind() else { return None };
    match (rest.kind(), &body.params[..]) {
        _ if !is(first, Intrinsic::Read) => None,
        (ExprKind::Return(result), []) if result.is_var(*var) => Some(Access::Get),
        (ExprKind::Do { first, rest, .. }, [next]) if is(first, Intrinsic::Write) => {
            let (ExprKind::Call(write), ExprKind::Return(result)) = (first.kind(), rest.kind()) else { return None };
            (result == unit && write.args == [Value::var(*next)]).then_some(Access::Set)
        }
        _ => None,
    }
}

fn new(of: &Nominal) -> Expr {
    let name = TypeVar::fresh("name~");
    bind_name(name, Intrinsic::Name.on(None, Vec::new()), Expr::ret(instance(of, name, Vec::new())))
}

/// It prints and compares as `N#name` does, whatever its methods.
fn instance(of: &Nominal, name: TypeVar, mut methods: Vec<Method>) -> Value {
    let bare = Value::instance(of.decl, of.args.clone());
    let mut written =
        method(AS_WRITTEN.into(), &[], Body { this: Var::fresh("_"), params: Vec::new(), expr: Expr::ret(bare) });
    written.ty.result = Type::var(name);
    methods.push(written);
    Value::new(ValueKind::Object { parents: vec![of.clone()], methods })
}

fn within(scope: Type, body: Expr) -> Expr {
    let (function, k, scope_value) = (Var::fresh("function~"), Var::fresh("rest~"), Var::fresh("_"));
    let clause = |intrinsic: Intrinsic, params, args: &[Value], mode| Clause {
        catches: Caught { receiver: scope.clone(), method: intrinsic.name() },
        type_vars: Vec::new(),
        body: Body { this: Var::fresh("_"), params, expr: apply(function, args) },
        mode,
    };
    let clauses = [
        clause(Intrinsic::Install, vec![function, scope_value], &[Value::var(k)], Mode::Control(k)),
        clause(Intrinsic::Outside, vec![function], &[], Mode::Continue),
    ];
    let var = Var::fresh("result~");
    let finally = Expr::ret(Value::var(var));
    Expr::handle(
        body,
        Handler { parameter: None, clauses: Arc::new(clauses), var, finally, ty: Type::object(), effect: None },
    )
}

fn as_cell(allocation: &Allocation, scope: &Type, handler: &Handler, cells: Cells) -> Option<Expr> {
    let name = TypeVar::fresh("name~");
    let on_cell = |intrinsic: Intrinsic, args| intrinsic.on(Some(Type::var(name)), args);
    let resumed = |args: &[Value]| match args {
        [result, next] => {
            Expr::bind(Var::fresh("_"), on_cell(Intrinsic::Write, vec![next.clone()]), Expr::ret(result.clone()))
        }
        _ => Expr::ret(args[0].clone()),
    };
    let as_method = |Clause { catches, type_vars, body, mode }: &Clause| {
        let mut work = match mode {
            Mode::Continue => body.expr.clone(),
            Mode::Control(k) => ending_with(&body.expr, *k, &resumed)?,
            Mode::Stop => return None,
        };
        if !is_inert(&work) {
            work = (cells == Cells::All).then(|| on_cell(Intrinsic::Outside, vec![function(Vec::new(), work)]))?;
        }
        let call = [Value::string(catches.method.as_str())].into_iter().chain(body.binders().map(Value::var));
        let parameter = handler.parameter.as_ref().map_or_else(|| Var::fresh("_"), |parameter| parameter.var);
        let expr = Expr::bind(parameter, on_cell(Intrinsic::Read, call.collect()), work);
        Some(method(catches.method, type_vars, Body { expr, ..body.clone() }))
    };
    let methods = handler.clauses.iter().map(as_method).collect::<Option<_>>()?;
    let start = handler.parameter.as_ref().map_or_else(|| Value::int(0), |parameter| parameter.value.clone());
    let cell = Intrinsic::Cell.on(Some(scope.clone()), vec![allocation.scope.clone(), start]);
    Some(bind_name(name, cell, Expr::ret(instance(&allocation.instance, name, methods))))
}

/// Whether the handlers around `expr` make no difference to it.
fn is_inert(expr: &Expr) -> bool {
    let mut parts = vec![expr];
    while let Some(part) = parts.pop() {
        match part.kind() {
            ExprKind::Call(call) if Intrinsic::named(call.method).is_some() => {}
            ExprKind::Primitive { op, .. } if !matches!(op, Primitive::Reify(_)) => {}
            ExprKind::Return(_) | ExprKind::New(_) => {}
            ExprKind::Do { first, rest, .. } => parts.extend([first, rest]),
            ExprKind::Match { arms, .. } => parts.extend(arms.iter().map(|arm| &arm.body)),
            _ => return false,
        }
    }
    true
}

fn as_handler(allocation: &Allocation, scope: Type, handler: &Handler, finally: Option<(Var, Expr)>) -> Expr {
    let (k, made, opened) = (Var::fresh("rest~"), Var::fresh("instance~"), Var::fresh_opened("instance~"));
    let receiver = Value::var(opened).own_type();
    let aimed =
        |clause: &Clause| Clause { catches: Caught { receiver: receiver.clone(), ..clause.catches }, ..clause.clone() };
    let handler = Handler { clauses: handler.clauses.iter().map(aimed).collect(), ..handler.clone() };
    let handled = handled(apply(k, &[Value::var(opened)]), handler);
    let whole = finally.into_iter().fold(handled, |handled, (var, finally)| Expr::bind(var, handled, finally));
    let body = Expr::bind(made, new(&allocation.instance), let_in(opened, Value::var(made), whole));
    let installer = function(vec![k], within(scope.clone(), body));
    Intrinsic::Install.on(Some(scope), vec![installer, allocation.scope.clone()])
}

/// `try body with handler`. A handler with a parameter becomes one that gives a function of it.
fn handled(body: Expr, mut handler: Handler) -> Expr {
    let Some(Parameter { var: parameter, value: start, .. }) = handler.parameter.take() else {
        return Expr::handle(body, handler);
    };
    let awaiting = |expr: Expr| Expr::ret(function(vec![parameter], expr));
    let applied = |giving_function: Expr, argument: Value| {
        let function = Var::fresh("function~");
        Expr::bind(function, giving_function, apply(function, &[argument]))
    };
    let threaded = |clause: &Clause| {
        let (resume, result, next) = (Var::fresh("resume~"), Var::fresh("result~"), Var::fresh("next~"));
        let resumed = |next| applied(apply(resume, &[Value::var(result)]), Value::var(next));
        let work = clause.body.expr.clone();
        let (mode, work) = match clause.mode {
            Mode::Stop => (Mode::Stop, work),
            Mode::Continue => (Mode::Control(resume), Expr::bind(result, work, resumed(parameter))),
            Mode::Control(k) => (Mode::Control(resume), let_in(k, function(vec![result, next], resumed(next)), work)),
        };
        Clause { body: Body { expr: awaiting(work), ..clause.body.clone() }, mode, ..clause.clone() }
    };
    let (clauses, finally) = (handler.clauses.iter().map(threaded).collect(), awaiting(handler.finally.clone()));
    applied(Expr::handle(body, Handler { clauses, finally, ..handler }), start)
}

fn bind_name(name: TypeVar, making: Expr, rest: Expr) -> Expr {
    Expr::bind(Var { id: name.id, name: "name~".into() }, making, rest)
}

/// It opens `var` if that has an own type.
fn let_in(var: Var, value: Value, body: Expr) -> Expr {
    Expr::new(ExprKind::Match {
        scrutinee: value,
        arms: vec![Arm { pattern: Pattern::Var(var), body }],
        ty: Type::object(),
    })
}

fn apply(function: Var, args: &[Value]) -> Expr {
    application(&Value::var(function), args).into()
}

fn function(params: Vec<Var>, expr: Expr) -> Value {
    let apply = method("apply".into(), &[], Body { this: Var::fresh("_"), params, expr });
    Value::new(ValueKind::Object { parents: Vec::new(), methods: vec![apply] })
}

fn method(name: Symbol, type_vars: &[TypeVar], body: Body) -> Method {
    let type_params = type_vars.iter().map(|var| TypeParam { var: *var, bound: Type::object() }).collect();
    let params = vec![Type::object(); body.params.len()];
    let ty = MethodType { this: None, type_params, params, result: Type::object(), effect: Effect::Any };
    Method { name, ty, definition: Definition::Def(body) }
}
