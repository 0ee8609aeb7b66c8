//! The changes that a rewriting makes to a program, and the pieces of core that it writes them in.
//!
//! A pass leaves the objects in an expression as they are, and gives their methods by [`Edits::define`]. In the end each
//! is replaced wherever it stands, by an object that still prints and compares as it was written.

use super::Request;
use super::survey::Survey;
use crate::base::{Span, deep};
use crate::calculus::*;
use crate::machine::{AS_WRITTEN, ASK, Provider};
use rustc_hash::FxHashMap;
use std::sync::Arc;

#[derive(Clone)]
pub struct Edits {
    pub program: Program,
    /// The new methods of each object, by its address.
    literals: FxHashMap<usize, Vec<Method>>,
    /// The receiver of requests.
    engine: DeclId,
}

impl Edits {
    pub fn new(program: &Program) -> Edits {
        let mut edits = Edits { program: program.clone(), literals: Default::default(), engine: DeclId(0) };
        edits.engine = edits.declare("~Engine", DeclKind::Open);
        let ask = Method { name: ASK.into(), ty: untyped(Vec::new(), 2), definition: Definition::Mgc };
        edits.define(&Provider::Decl(edits.engine), ask);
        edits
    }

    /// A declaration with no methods yet.
    pub fn declare(&mut self, name: &str, kind: DeclKind) -> DeclId {
        let (type_params, parents, methods) = Default::default();
        self.program.decls.push(Arc::new(Decl {
            qualifier: None,
            name: name.into(),
            in_prelude: true,
            kind,
            type_params,
            parents,
            methods,
        }));
        DeclId(self.program.decls.len() as u32 - 1)
    }

    /// A constructor that is its own data type.
    pub fn declare_case(&mut self, name: &str, fields: &[&str]) -> DeclId {
        let fields = fields.iter().map(|name| (Symbol::from(*name), Type::object())).collect();
        self.declare(name, DeclKind::Case { data: DeclId(self.program.decls.len() as u32), fields })
    }

    /// Adds a method, in place of the one of its name.
    pub fn define(&mut self, provider: &Provider, method: Method) {
        match provider {
            Provider::Decl(id) => put(&mut self.edit(*id).methods, method),
            Provider::Literal(literal) => put(self.literals.entry(literal.address()).or_default(), method),
        }
    }

    fn edit(&mut self, id: DeclId) -> &mut Decl {
        Arc::make_mut(&mut self.program.decls[id.0 as usize])
    }

    pub fn ask(&self, request: Request, argument: Value) -> Expr {
        send(Value::instance(self.engine, Vec::new()), ASK, vec![Value::int(request as u8), argument])
    }

    /// Makes `body` a function of its free variables, so that it runs in a frame of its own, and gives the call of it.
    /// The spans in it are the prelude's or the program's, and `span` is the place of the call.
    pub fn lift(&mut self, body: Expr, in_prelude: bool, span: Option<Span>) -> Expr {
        let (mut params, mut unvisited) = (FxHashMap::default(), vec![Part::Expr(&body)]);
        while let Some(part) = unvisited.pop() {
            match part {
                Part::Value(value) if let ValueKind::Var(var) = value.kind() => drop(params.insert(var.id, *var)),
                Part::Value(value) if value.free().is_empty() => {}
                _ => part.for_each_child(|child| unvisited.push(child)),
            }
        }
        let types = body.free().iter().filter(|id| !params.contains_key(id));
        let types =
            Vec::from_iter(types.map(|id| TypeVar { id, name: "T".into(), hidden: false, exact: false, own: false }));
        let params = Vec::from_iter(body.free().iter().filter_map(|id| params.get(&id).copied()));
        let function = self.declare("~lifted", DeclKind::Function);
        self.edit(function).in_prelude = in_prelude;
        let (type_args, args) = (types.iter().copied().map(Type::var).collect(), vars(&params));
        self.define(&Provider::Decl(function), def("apply", types, params, body));
        Call { receiver: Value::instance(function, Vec::new()), method: "apply".into(), type_args, args, span }.into()
    }

    /// The program and its entry, with each object replaced that has new methods.
    pub fn finish(self, survey: &Survey, entry: &Expr) -> (Program, Expr) {
        let Edits { mut program, literals, .. } = self;
        let mut replacer = Replacer { literals, replaced: Default::default() };
        if replacer.literals.is_empty() {
            return (program, entry.clone());
        }
        for id in
            program.ids().filter(|id| survey.reach.is_inhabited(*id) || id.0 as usize >= survey.program.decls.len())
        {
            let decl = Arc::make_mut(&mut program.decls[id.0 as usize]);
            decl.methods.iter_mut().for_each(|method| replacer.method(method));
            if let DeclKind::Cell { initial, .. } = &mut decl.kind {
                *initial = replacer.value(initial);
            }
        }
        (program, replacer.expr(entry))
    }
}

fn put(methods: &mut Vec<Method>, method: Method) {
    match methods.iter_mut().find(|old| old.name == method.name) {
        Some(old) => *old = method,
        None => methods.push(method),
    }
}

fn untyped(type_vars: Vec<TypeVar>, params: usize) -> MethodType {
    let type_params = type_vars.into_iter().map(|var| TypeParam { var, bound: Type::object() }).collect();
    MethodType {
        this: None,
        type_params,
        params: vec![Type::object(); params],
        result: Type::object(),
        effect: Effect::Any,
    }
}

/// A method that does not mention its receiver.
pub fn def(name: &str, type_vars: Vec<TypeVar>, params: Vec<Var>, expr: Expr) -> Method {
    let ty = untyped(type_vars, params.len());
    Method { name: name.into(), ty, definition: Definition::Def(Body { this: Var::fresh("_"), params, expr }) }
}

pub fn send(receiver: Value, method: &str, args: Vec<Value>) -> Expr {
    Call { receiver, method: method.into(), type_args: Vec::new(), args, span: None }.into()
}

pub fn vars(vars: &[Var]) -> Vec<Value> {
    vars.iter().copied().map(Value::var).collect()
}

/// `match x { arms  case _ => x }`.
pub fn match_or_keep(x: Var, arms: impl IntoIterator<Item = (Pattern, Expr)>) -> Expr {
    let arms = arms.into_iter().chain([(Pattern::Var(Var::fresh("_")), Expr::ret(Value::var(x)))]);
    let arms = arms.map(|(pattern, body)| Arm { pattern, body }).collect();
    Expr::new(ExprKind::Match { scrutinee: Value::var(x), arms, ty: Type::object() })
}

/// `do x1 = e1; …; do xn = en; last`.
pub fn block(bindings: Vec<(Var, Expr)>, last: Expr) -> Expr {
    bindings.into_iter().rfold(last, |rest, (var, first)| Expr::bind(var, first, rest))
}

struct Replacer {
    literals: FxHashMap<usize, Vec<Method>>,
    /// By address, each with the value that keeps the address its own.
    replaced: FxHashMap<usize, (Value, Value)>,
}

impl Replacer {
    fn method(&mut self, method: &mut Method) {
        if let Definition::Def(body) = &mut method.definition {
            body.expr = self.expr(&body.expr);
        }
    }

    fn expr(&mut self, expr: &Expr) -> Expr {
        let mut kind = expr.kind().clone();
        deep(|| match &mut kind {
            // No program that can reach these is rewritten.
            ExprKind::New(_) | ExprKind::Scope(_) | ExprKind::NewIn(_) => {}
            ExprKind::Call(Call { receiver, args, .. }) => self.values([receiver].into_iter().chain(args)),
            ExprKind::Return(value) => self.values([value]),
            ExprKind::Primitive { args, .. } => self.values(args),
            ExprKind::Do { first, rest, .. } => (*first, *rest) = (self.expr(first), self.expr(rest)),
            ExprKind::Match { scrutinee, arms, .. } => {
                self.values([scrutinee]);
                arms.iter_mut().for_each(|arm| arm.body = self.expr(&arm.body));
            }
            ExprKind::Try { body, handler } => {
                *body = self.expr(body);
                *handler = with_bodies(handler, |body| self.expr(body));
            }
        });
        Expr::new(kind)
    }

    fn values<'v>(&mut self, values: impl IntoIterator<Item = &'v mut Value>) {
        values.into_iter().for_each(|value| *value = self.value(value));
    }

    fn value(&mut self, value: &Value) -> Value {
        if let Some((_, known)) = self.replaced.get(&value.address()) {
            return known.clone();
        }
        let new = deep(|| match value.kind() {
            ValueKind::Object { parents, methods } if !methods.is_empty() => {
                let mut methods = Vec::from_iter(methods.iter().filter(|method| method.name != AS_WRITTEN).cloned());
                self.literals.remove(&value.address()).into_iter().flatten().for_each(|new| put(&mut methods, new));
                methods.iter_mut().for_each(|method| self.method(method));
                methods.push(def(AS_WRITTEN, Vec::new(), Vec::new(), Expr::ret(value.clone())));
                Some(ValueKind::Object { parents: parents.clone(), methods })
            }
            ValueKind::Data { case, fields } => {
                let new = Vec::from_iter(fields.iter().map(|field| self.value(field)));
                let is_same = new.iter().zip(fields).all(|(new, old)| new.address() == old.address());
                (!is_same).then(|| ValueKind::Data { case: case.clone(), fields: new })
            }
            _ => None,
        });
        let new = new.map_or_else(|| value.clone(), Value::new);
        if matches!(value.kind(), ValueKind::Object { .. } | ValueKind::Data { .. }) {
            self.replaced.insert(value.address(), (value.clone(), new.clone()));
        }
        new
    }
}

/// The handler with `rewrite` applied to each clause's body, and to its final expression.
pub fn with_bodies(handler: &Handler, mut rewrite: impl FnMut(&Expr) -> Expr) -> Arc<Handler> {
    let mut clauses = handler.clauses.to_vec();
    clauses.iter_mut().for_each(|clause| clause.body.expr = rewrite(&clause.body.expr));
    Arc::new(Handler { clauses: clauses.into(), finally: rewrite(&handler.finally), ..handler.clone() })
}
