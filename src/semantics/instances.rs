//! The pure reduction of `new N`, of scopes, and of `new N in v`.

use super::Rule;
use super::pure::{Pure, Reduced, by};
use crate::base::{Stop, deep};
use crate::calculus::*;
use std::cell::Cell;
use std::rc::Rc;
use std::slice::from_ref;

/// The number of the latest fresh type. A clone is the same supply.
#[derive(Clone, Default)]
pub(super) struct Supply(pub Rc<Cell<u32>>);

impl Supply {
    fn fresh(&self) -> Result<DeclId, Stop> {
        self.0.set(self.0.get() + 1);
        if self.0.get() < DeclId::MOST_FRESH { Ok(DeclId::fresh(self.0.get())) } else { Err(Stop::Memory) }
    }
}

impl Pure {
    /// (NEW)  new N  →p  return N#n      for a fresh #n
    pub(super) fn reduce_new(&self, n: &Nominal) -> Reduced {
        Ok(by(Rule::New, Expr::ret(Value::fresh_instance(n, self.premises.supply.fresh()?))))
    }

    pub(super) fn reduce_scope(&self, region: &Region) -> Reduced {
        let (prelude, supply) = (&self.program().prelude, &self.premises.supply);
        let RegionName::Fresh(s) = region.name else {
            // (SCOPE)  scope [S] x { e }  →p  scope #s { e[#s/S][Scope[#s]/x] }      for a fresh #s
            return Ok(by(Rule::Scope, region.entered(prelude, supply.fresh()?).into()));
        };
        let within = |e: Expr| Expr::from(region.with_body(e));
        // A body that is no `do` is `do x = e1; return x` to the rules that need one.
        let (e1, then) = match region.body.kind() {
            // (SCOPE-RET)  scope #s { return v }  →p  return v
            ExprKind::Return(_) => return Ok(by(Rule::ScopeRet, region.body.clone())),
            ExprKind::Do { var, first, rest } => (first, Some((*var, rest.clone()))),
            _ => (&region.body, None),
        };
        let rest = || then.clone().unwrap_or_else(identity);
        Ok(match e1.kind() {
            // (SCOPE-LET)  scope #s { do x = return v; e }  →p  scope #s { e[v/x] }
            ExprKind::Return(v) => {
                let (x, e) = rest();
                by(Rule::ScopeLet, within(Substitution::default().with_values([x], from_ref(v)).expr(&e)))
            }
            // (SCOPE-DO)  scope #s { do x = (do y = e2; e3); e }  →p  scope #s { do y = e2; do x = e3; e }
            ExprKind::Do { var: y, first: e2, rest: e3 } => {
                let (x, e) = rest();
                by(Rule::ScopeDo, within(Expr::bind(*y, e2.clone(), Expr::bind(x, e3.clone(), e))))
            }
            // (SCOPE-NEW)  scope #s { do x = new N in Scope[#s] with h finally y => e'; e }
            //          →p  scope #s { do y = try e[N#n/x] with h; e' }      for a fresh #n, the one receiver of h
            ExprKind::NewIn(new) if self.scope_of(&new.scope) == Some(s) => {
                let (x, e) = rest();
                by(Rule::ScopeNew, within(new.around(prelude, region, supply.fresh()?, x, &e)))
            }
            ExprKind::Call(call) if self.magic(call).is_some() && self.scope_of(&call.receiver) == Some(s) => {
                return Err(Fault::HandlerGone.at(call));
            }
            // (SCOPE-FWD)  scope #s { do x = c; e }  →p  do x = c; scope #s { e }      if c is a magic call or a `new … in`
            _ if self.travels(e1) => {
                let (x, e) = rest();
                by(Rule::ScopeFwd, Expr::bind(x, e1.clone(), within(e)))
            }
            // (SCOPE-CTX)  scope #s { do x = e1; e }  →p  scope #s { do x = e2; e }      if e1 →p e2
            _ => deep(|| self.reduce(e1))?.map(|(premise, e2)| {
                (premise.in_scope(), within(then.into_iter().fold(e2, |e2, (x, e)| Expr::bind(x, e2, e))))
            }),
        })
    }

    /// Whether `e` goes outwards, to a handler, a scope or the monad.
    fn travels(&self, e: &Expr) -> bool {
        match e.kind() {
            ExprKind::Call(call) => self.magic(call).is_some(),
            kind => matches!(kind, ExprKind::NewIn(_)),
        }
    }

    /// The `#s` of `Scope[#s]`, or of an object below `Instance[#s]`.
    pub(super) fn scope_of(&self, v: &Value) -> Option<DeclId> {
        let (ValueKind::Object { parents, .. }, true) = (v.kind(), v.free().has_fresh()) else { return None };
        let above = [self.program().prelude.instance, self.program().prelude.scope];
        let scoped = self.with_types(|types| above.into_iter().find_map(|decl| types.ancestor(parents, decl)))?;
        Some(scoped.args.first()?.as_nominal()?.decl)
    }
}

/// `⟨x, return x⟩`.
fn identity() -> (Var, Expr) {
    let x = Var::fresh("x");
    (x, Expr::ret(Value::var(x)))
}
