//! A function that gathers its results backwards and reverses them in the end also gets a form that builds them from
//! the front: `f(x̄, done)` is `done.reverse() ++ f.~direct(x̄)`.
//!
//! What has been gathered differs on every path. The rest of the list, which the direct form waits for, is the same.

use super::values::binding;
use crate::base::deep;
use crate::calculus::*;
use crate::engine::rewrite::edits::{Edits, def, vars};
use crate::machine::{Callee, Provider, Reach, callee_of};
use rustc_hash::FxHashMap;

const DIRECT: &str = "~direct";

#[derive(Default)]
pub struct DirectForms {
    /// The parameter in which each function gathers.
    gathering: FxHashMap<DeclId, usize>,
    append: Option<DeclId>,
}

impl DirectForms {
    pub fn add(edits: &mut Edits, entry: &Expr) -> DirectForms {
        let (program, append) = (&edits.program.clone(), add_append(edits));
        let (reach, mut gathering) = (Reach::from_entry(program, entry), FxHashMap::default());
        let is_function = |id: &DeclId| matches!(program[*id].kind, DeclKind::Function) && reach.is_inhabited(*id);
        for function in program.ids().filter(is_function) {
            let Some(method) = program[function].method("apply".into()) else { continue };
            let direct = |position| Some((position, direct_form(program, function, method, position, append)?));
            if let Some((position, method)) = (0..method.ty.params.len()).find_map(direct) {
                edits.define(&Provider::Decl(function), method);
                gathering.insert(function, position);
            }
        }
        DirectForms { gathering, append: Some(append) }
    }

    /// The same call of the direct form, if it starts with nothing gathered.
    pub fn of(&self, program: &Program, call: &Call) -> Option<Call> {
        let position = *self.gathering.get(&function_of(program, call)?).filter(|_| call.method == "apply")?;
        call.args[position].fields_of(program.prelude.nil).map(|_| direct_call(call, position))
    }

    pub fn is_append(&self, program: &Program, call: &Call) -> bool {
        self.append.is_some() && function_of(program, call) == self.append
    }
}

fn function_of(program: &Program, call: &Call) -> Option<DeclId> {
    if let Callee::Function(id) = callee_of(program, call) { Some(id) } else { None }
}

fn direct_call(call: &Call, position: usize) -> Call {
    let mut direct = Call { method: DIRECT.into(), ..call.clone() };
    direct.args.remove(position);
    direct
}

/// `append[A](xs, ys) = match xs { case [] => ys  case [x, ..rest] => [x, ..append[A](rest, ys)] }`
fn add_append(edits: &mut Edits) -> DeclId {
    let (append, prelude) = (edits.declare("~append", DeclKind::Function), edits.program.prelude.clone());
    let (element, [xs, ys, x, rest, tail]) =
        (TypeVar::fresh("A"), ["~xs", "~ys", "~x", "~rest", "~tail"].map(Var::fresh));
    let whole = Value::data(prelude.cons, vec![Type::var(element)], vars(&[x, tail]));
    let longer = Expr::bind(tail, appended(append, Type::var(element), rest, ys), Expr::ret(whole));
    let arms = vec![
        Arm { pattern: binding(prelude.nil, &[]), body: Expr::ret(Value::var(ys)) },
        Arm { pattern: binding(prelude.cons, &[x, rest]), body: longer },
    ];
    let body = Expr::new(ExprKind::Match { scrutinee: Value::var(xs), arms, ty: Type::object() });
    edits.define(&Provider::Decl(append), def("apply", vec![element], vec![xs, ys], body));
    append
}

fn appended(append: DeclId, element: Type, xs: Var, ys: Var) -> Expr {
    let receiver = Value::instance(append, Vec::new());
    Call { receiver, method: "apply".into(), type_args: vec![element], args: vars(&[xs, ys]), span: None }.into()
}

fn direct_form(
    program: &Program,
    function: DeclId,
    method: &Method,
    position: usize,
    append: DeclId,
) -> Option<Method> {
    let list = method.ty.params[position].as_nominal().filter(|ty| ty.decl == program.prelude.list)?;
    let (mut body, mut ty) = (method.body()?.clone(), method.ty.clone());
    let (done, element) = (body.params.remove(position), list.args[0].clone());
    ty.params.remove(position);
    let own_types = method.ty.type_params.iter().map(|param| Type::var(param.var)).collect();
    body.expr = Gatherer { program, function, own_types, position, done, element, append }.direct(&body.expr)?;
    Some(Method { name: DIRECT.into(), ty, definition: Definition::Def(body) })
}

struct Gatherer<'p> {
    program: &'p Program,
    function: DeclId,
    own_types: Vec<Type>,
    position: usize,
    done: Var,
    element: Type,
    append: DeclId,
}

impl Gatherer<'_> {
    /// What `expr` gives after `done.reverse()`, if every path through it ends with that or with a call of the function.
    fn direct(&self, expr: &Expr) -> Option<Expr> {
        let (prelude, tail) = (&self.program.prelude, Var::fresh("~tail"));
        deep(|| match expr.kind() {
            ExprKind::Do { var, first, rest } if self.is_apart(first.free()) => {
                Some(Expr::bind(*var, first.clone(), self.direct(rest)?))
            }
            ExprKind::Do { var, first, rest } => {
                let ExprKind::Call(call) = rest.kind() else { return None };
                let next = self.next_round(call, *var).filter(|_| call.args[self.position].is_var(*var))?;
                let both = Expr::bind(tail, next, appended(self.append, self.element.clone(), *var, tail));
                Some(Expr::bind(*var, self.reversed_onto(first)?, both))
            }
            ExprKind::Match { scrutinee, arms, ty } if self.is_apart(scrutinee.free()) => {
                let arms =
                    arms.iter().map(|arm| Some(Arm { pattern: arm.pattern.clone(), body: self.direct(&arm.body)? }));
                Some(Expr::new(ExprKind::Match {
                    scrutinee: scrutinee.clone(),
                    arms: arms.collect::<Option<_>>()?,
                    ty: ty.clone(),
                }))
            }
            ExprKind::Call(call) if call.receiver.is_var(self.done) && call.method == "reverse" => {
                Some(Expr::ret(Value::data(prelude.nil, vec![self.element.clone()], Vec::new())))
            }
            ExprKind::Call(call) => {
                let next = self.next_round(call, self.done)?;
                let (mut gathered, mut list) = (&call.args[self.position], Value::var(tail));
                while let Some([last, earlier]) =
                    gathered.fields_of(prelude.cons).filter(|it| self.is_apart(it[0].free()))
                {
                    (gathered, list) =
                        (earlier, Value::data(prelude.cons, vec![self.element.clone()], vec![last.clone(), list]));
                }
                gathered
                    .is_var(self.done)
                    .then(|| if list.is_var(tail) { next } else { Expr::bind(tail, next, Expr::ret(list)) })
            }
            _ => None,
        })
    }

    fn is_apart(&self, free: &FreeVars) -> bool {
        !free.contains(self.done.id)
    }

    /// The direct form of a call of the function itself, if no other argument mentions what is `gathered`.
    fn next_round(&self, call: &Call, gathered: Var) -> Option<Expr> {
        let is_own = function_of(self.program, call) == Some(self.function) && call.type_args == self.own_types;
        let next = Expr::from(is_own.then(|| direct_call(call, self.position))?);
        (self.is_apart(next.free()) && !next.free().contains(gathered.id)).then_some(next)
    }

    /// What gives `ys`, if `expr` gives `ys` reversed onto `done`, by the function that `reverse` calls.
    fn reversed_onto(&self, expr: &Expr) -> Option<Expr> {
        match expr.kind() {
            ExprKind::Do { var, first, rest } if self.is_apart(first.free()) => {
                Some(Expr::bind(*var, first.clone(), deep(|| self.reversed_onto(rest))?))
            }
            ExprKind::Call(call) => {
                let reverse = self.program[self.program.prelude.list].method("reverse".into())?.body()?;
                let (ExprKind::Call(onto), [ys, done]) = (reverse.expr.kind(), &call.args[..]) else { return None };
                let is_onto = function_of(self.program, call)? == function_of(self.program, onto)?;
                (is_onto && done.is_var(self.done) && self.is_apart(ys.free())).then(|| Expr::ret(ys.clone()))
            }
            _ => None,
        }
    }
}
