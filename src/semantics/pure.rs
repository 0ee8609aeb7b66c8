//! Pure reduction `e →p e'` (Fig. 3), with `match`, primitives and control clauses.

use super::premises::Premises;
use super::{Derivation, Rule};
use crate::base::{Budget, deep};
use crate::calculus::*;
use crate::typing::{Limit, Lineages, Rules, TypeSystem};
use std::cell::Cell;
use std::slice::from_ref;
use std::sync::Arc;

/// The pure reduction of one program.
pub(super) struct Pure {
    /// Owned, since a lazy monad keeps the reducer for as long as it likes.
    program: Program,
    lineages: Cell<Lineages>,
    budget: Budget,
    pub premises: Premises,
}

/// `None` for a normal form.
pub(super) type Reduced = Result<Option<(Derivation, Expr)>, Halt>;

pub(super) fn by(rule: Rule, reduct: Expr) -> Option<(Derivation, Expr)> {
    Some((Derivation::by(rule), reduct))
}

impl Pure {
    pub fn new(program: &Program, budget: &Budget) -> Pure {
        Pure {
            program: program.clone(),
            lineages: Cell::default(),
            budget: budget.clone(),
            premises: Premises::default(),
        }
    }

    pub fn program(&self) -> &Program {
        &self.program
    }

    pub fn reduce(&self, e: &Expr) -> Reduced {
        Ok(match e.kind() {
            // (INVK)  v.m[T̄](v̄)  →p  e[T̄/X̄][v/x][v̄/x̄]      if lookup(v, m) = [X̄]⟨x x̄, e⟩
            ExprKind::Call(call) => self.invoke(call).and_then(|e| by(Rule::Invk, e)),
            // (MATCH)  match v { … p => e … }  →p  e[v̄/x̄]     if p is the first pattern that v fits, binding x̄ to v̄
            // (OPEN)   open v as [X] x; e      →p  e[T/X][v/x]  if T is the type of v
            ExprKind::Match { scrutinee, arms, .. } => {
                let rule = |arm: &Arm| if arm.opens() { Rule::Open } else { Rule::Match };
                arms.iter().find_map(|arm| by(rule(arm), bindings(&arm.pattern, scrutinee)?.expr(&arm.body)))
            }
            // (REIFY)  _distribution(v, [])  →p  return [(r1, p1), …]      if ⟦v.apply()⟧∞ in `dist` gives each ri with pi
            //                                →p  do _ = x; return []       if it raises, and x is the first such call
            ExprKind::Primitive { op: Primitive::Reify(_), .. } => {
                self.premises.reduct(e, &self.program, &self.budget)?.and_then(|e| by(Rule::Reify, e))
            }
            // (PRIM)  op(v̄)  →p  return v                      if the operation gives v
            ExprKind::Primitive { op, args } => primitives::apply(self.program(), *op, args, &self.budget)?
                .and_then(|v| by(Rule::Primitive, Expr::ret(v))),
            ExprKind::Try { body, handler } => self.reduce_try(body, handler)?,
            ExprKind::Return(_) | ExprKind::Do { .. } => None,
            ExprKind::New(n) => self.reduce_new(n)?,
            ExprKind::Scope(region) => self.reduce_scope(region)?,
            // A `try` or a scope around it would have taken it.
            ExprKind::NewIn(new) => {
                return Err(Fault::HandlerGone.at(&Call { method: USE.into(), ..application(&new.scope, &[]) }));
            }
        })
    }

    /// `try e with h`, where `h = c̄, ⟨x, e'⟩`. If `h` has a parameter `s = v`, whatever leaves it gets `[v/s]`.
    fn reduce_try(&self, e: &Expr, h: &Arc<Handler>) -> Reduced {
        let leaving =
            || h.parameter.iter().fold(Substitution::default(), |it, s| it.with_values([s.var], from_ref(&s.value)));
        let then_finally = |first: Expr| Expr::bind(h.var, first, leaving().expr(&h.finally));
        Ok(match e.kind() {
            // (TRY-RET)  try return v with h  →p  do x = return v; e'
            ExprKind::Return(_) => by(Rule::TryRet, then_finally(e.clone())),
            // (TRY-DO)  try do y = e1; e2 with h  →p  try e1 with c̄, ⟨y, try e2 with h⟩
            ExprKind::Do { var: y, first: e1, rest: e2 } => {
                let inner = Handler { var: *y, finally: Expr::handle(e2.clone(), handing_on(h)), ..Handler::clone(h) };
                by(Rule::TryDo, Expr::handle(e1.clone(), inner))
            }
            ExprKind::Call(call) if let Some(magic) = self.magic(call) => match self.cmatch(call, &h.clauses)? {
                // (FWD)  try v.m[T̄](v̄) with h  →p  do x = v.m[T̄](v̄); e'      if no clause matches
                None => by(Rule::Fwd, then_finally(e.clone())),
                Some(clause) => {
                    let type_args = leaving().with_types(clause.type_vars.iter().copied(), &call.type_args);
                    let instantiate = |substitution| instantiate(&clause.body, substitution, call);
                    match clause.mode {
                        // (CATCH-CONTINUE)  try v.m[T̄](v̄) with h  →p  do x = e[T̄/X̄][v/x][v̄/x̄]; e'
                        Mode::Continue => instantiate(type_args).and_then(|e| by(Rule::CatchContinue, then_finally(e))),
                        // (CATCH-STOP)  try v.m[T̄](v̄) with h  →p  e[T̄/X̄][v/x][v̄/x̄]
                        Mode::Stop => instantiate(type_args).and_then(|e| by(Rule::CatchStop, e)),
                        // (CATCH-CONTROL)  try v.m[T̄](v̄) with h  →p  e[T̄/X̄][v/x][v̄/x̄][K/k]
                        Mode::Control(k) => {
                            let with_k = type_args.with_values([k], &[self.continuation(call, &magic, h)]);
                            instantiate(with_k).and_then(|e| by(Rule::CatchControl, e))
                        }
                    }
                }
            },
            // (FWD) takes `new … in` too.
            ExprKind::NewIn(_) => by(Rule::Fwd, then_finally(e.clone())),
            // (TRY-CTX)  try e1 with h  →p  try e2 with h      if e1 →p e2
            _ => deep(|| self.reduce(e))?.map(|(premise, e2)| (premise.in_try(), Expr::handle(e2, h.clone()))),
        })
    }

    /// The method of a call, if `lookup(v, m) = ⟨mgc, N⟩` and the call has as many arguments as it takes.
    pub fn magic<'a>(&'a self, call: &'a Call) -> Option<Found<'a>> {
        lookup(self.program(), &call.receiver, call.method)
            .filter(|found| found.magic_owner().is_some() && found.method.ty.params.len() == call.args.len())
    }

    fn invoke(&self, call: &Call) -> Option<Expr> {
        let found = lookup(self.program(), &call.receiver, call.method)?;
        instantiate(found.method.body()?, self.type_arguments(&found, call), call)
    }

    /// The arguments of the declaring type's parameters and of the method's own.
    fn type_arguments(&self, found: &Found, call: &Call) -> Substitution {
        let own = found.method.ty.type_params.iter().map(|param| param.var);
        found.substitution(self.program()).with_types(own, &call.type_args)
    }

    /// `cmatch(v.m[T̄](v̄), c̄)` (Fig. 4): the first clause `N.m` with `v instof N`.
    fn cmatch<'h>(&self, call: &Call, clauses: &'h [Clause]) -> Result<Option<&'h Clause>, Halt> {
        for clause in clauses.iter().filter(|clause| clause.catches.method == call.method) {
            match self.instance_of(&call.receiver, parents_of(&clause.catches.receiver)) {
                Ok(true) => return Ok(Some(clause)),
                Ok(false) => {}
                Err(Limit::Stopped(stop)) => return Err(stop.into()),
                Err(_) => return Err(Fault::InstanceTestTooDeep.at(call)),
            }
        }
        Ok(None)
    }

    /// A variable in a clause may have become several nominal types.
    fn instance_of(&self, v: &Value, all: &[Nominal]) -> Result<bool, Limit> {
        self.with_types(|types| all.iter().try_fold(true, |so_far, n| Ok(so_far && types.instance_of(v, n)?)))
    }

    pub fn with_types<T>(&self, ask: impl FnOnce(&TypeSystem) -> T) -> T {
        let types =
            TypeSystem::new(&self.program, Rules::default()).within(&self.budget).with_lineages(self.lineages.take());
        let answer = ask(&types);
        self.lineages.set(types.into_lineages());
        answer
    }

    /// `K = { apply: def R[T̄/X̄] -> U ! F ⟨_ x, e'⟩ }`. It takes the next value of a parameter too.
    fn continuation(&self, call: &Call, magic: &Found, h: &Handler) -> Value {
        let result = self.type_arguments(magic, call).ty(&magic.method.ty.result);
        let ty = MethodType {
            this: None,
            type_params: Vec::new(),
            params: [result].into_iter().chain(h.parameter.iter().map(|s| s.ty.clone())).collect(),
            result: h.ty.clone(),
            effect: h.effect.clone().unwrap_or(Effect::Any),
        };
        let params = [h.var].into_iter().chain(h.parameter.iter().map(|s| s.var)).collect();
        let body = Body { this: Var::fresh("_"), params, expr: h.finally.clone() };
        let apply = Method { name: "apply".into(), ty, definition: Definition::Def(body) };
        Value::new(ValueKind::Object { parents: Vec::new(), methods: vec![apply] })
    }
}

/// The copy of `h` that (TRY-DO) puts into a final expression. Its parameter starts where that of the outer one ends.
fn handing_on(h: &Arc<Handler>) -> Arc<Handler> {
    let Some(s) = &h.parameter else { return h.clone() };
    Arc::new(Handler { parameter: Some(Parameter { value: Value::var(s.var), ..s.clone() }), ..Handler::clone(h) })
}

/// `e[v/x][v̄/x̄]` on top of `substitution`, for the body `⟨x x̄, e⟩` and the call `v.m(v̄)`.
fn instantiate(body: &Body, substitution: Substitution, call: &Call) -> Option<Expr> {
    (body.params.len() == call.args.len()).then(|| {
        substitution
            .with_values([body.this], from_ref(&call.receiver))
            .with_values(body.params.iter().copied(), &call.args)
            .expr(&body.expr)
    })
}

/// What a pattern binds, if the value fits it.
fn bindings(pattern: &Pattern, value: &Value) -> Option<Substitution> {
    fn fits(pattern: &Pattern, value: &Value, bound: &mut Substitution) -> bool {
        match (pattern, value.kind()) {
            (Pattern::Var(x), _) => {
                bound.insert_value(x.id, value.clone());
                true
            }
            (Pattern::Literal(expected), ValueKind::Literal(literal)) => expected == literal,
            (Pattern::Case(expected, patterns), ValueKind::Data { case, fields }) => {
                *expected == case.decl && deep(|| patterns.iter().zip(fields).all(|(p, v)| fits(p, v, bound)))
            }
            _ => false,
        }
    }
    let mut bound = Substitution::default();
    fits(pattern, value, &mut bound).then_some(bound)
}
