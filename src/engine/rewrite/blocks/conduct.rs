//! What an expression seems to do, from the bodies that it calls by name.

use crate::base::deep;
use crate::calculus::*;
use crate::engine::rewrite::survey::Survey;
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::RefCell;

/// Only `is_plain` is certain. The rest is a guess, and decides no more than what is worth trying.
#[derive(Clone, Copy)]
pub struct Conduct {
    /// About how many draws it makes. A loop of them makes [`MANY`].
    pub draws: u8,
    /// Whether it sets a cell, prints or pays a cost.
    pub writes: bool,
    /// Whether it recurses, or calls what is not known.
    pub loops: bool,
    /// Whether it ends in a few steps with a value, and has no effect. Then it can be done at any time.
    pub is_plain: bool,
}

const MANY: u8 = u8::MAX;

impl Conduct {
    pub const PLAIN: Conduct = Conduct { draws: 0, writes: false, loops: false, is_plain: true };
    const EFFECT: Conduct = Conduct { is_plain: false, ..Conduct::PLAIN };
    const LOOP: Conduct = Conduct { loops: true, ..Conduct::EFFECT };

    fn or(self, other: Conduct) -> Conduct {
        Conduct {
            draws: self.draws.max(other.draws),
            writes: self.writes || other.writes,
            loops: self.loops || other.loops,
            is_plain: self.is_plain && other.is_plain,
        }
    }

    fn then(self, other: Conduct) -> Conduct {
        Conduct { draws: self.draws.saturating_add(other.draws), ..self.or(other) }
    }

    fn repeated(self) -> Conduct {
        Conduct { draws: self.draws.saturating_mul(MANY), ..self }
    }

    fn of_magic(name: Symbol) -> Conduct {
        match Operation::named(&name) {
            Some(Operation::Set | Operation::Print | Operation::Cost) => Conduct { writes: true, ..Conduct::EFFECT },
            Some(Operation::Observe | Operation::Require) | None => Conduct::EFFECT,
            Some(operation) => Conduct { draws: operation.branches().into(), ..Conduct::EFFECT },
        }
    }
}

pub struct Conducts<'a> {
    survey: &'a Survey<'a>,
    /// By address, with the expression that keeps the address its own.
    known: RefCell<FxHashMap<usize, (Expr, Conduct)>>,
}

impl<'a> Conducts<'a> {
    pub fn new(survey: &'a Survey<'a>) -> Self {
        Conducts { survey, known: RefCell::default() }
    }

    pub fn of(&self, expr: &Expr) -> Conduct {
        if let Some((_, conduct)) = self.known.borrow().get(&expr.address()) {
            return *conduct;
        }
        // A body that comes back to itself finds this.
        self.known.borrow_mut().insert(expr.address(), (expr.clone(), Conduct::LOOP));
        let conduct = deep(|| match expr.kind() {
            ExprKind::New(_) | ExprKind::Scope(_) | ExprKind::NewIn(_) => Conduct::LOOP,
            // These may raise, or stop the run.
            ExprKind::Primitive { op: Primitive::Reify(_) | Primitive::Stop, .. } => Conduct::EFFECT,
            ExprKind::Return(_) | ExprKind::Primitive { .. } => Conduct::PLAIN,
            ExprKind::Do { first, rest, .. } => self.of(first).then(self.of(rest)),
            ExprKind::Match { arms, .. } => arms.iter().fold(Conduct::PLAIN, |all, arm| all.or(self.of(&arm.body))),
            ExprKind::Try { body, handler } => {
                let clauses = handler.clauses.iter().map(|clause| self.of(&clause.body.expr));
                clauses.fold(Conduct::EFFECT, Conduct::or).then(self.of(body)).then(self.of(&handler.finally))
            }
            ExprKind::Call(call) => self.of_call(call),
        });
        self.known.borrow_mut().insert(expr.address(), (expr.clone(), conduct));
        conduct
    }

    fn of_call(&self, call: &Call) -> Conduct {
        let callee = self.callees(call).map(|method| self.of_method(method)).reduce(Conduct::or);
        let callee = callee.unwrap_or(Conduct::LOOP);
        if !callee.loops {
            return callee;
        }
        // A callee that is given a `fn` most likely calls it.
        let given = call.args.iter().flat_map(|arg| match arg.kind() {
            ValueKind::Object { methods, .. } => &methods[..],
            _ => &[],
        });
        given.fold(callee, |whole, method| whole.then(self.of_method(method))).repeated()
    }

    fn of_method(&self, method: &Method) -> Conduct {
        method.body().map_or_else(|| Conduct::of_magic(method.name), |body| self.of(&body.expr))
    }

    /// All methods that a call may run. None are known of a function that has been lifted since the survey, nor of a `fn`,
    /// which could be any in the program.
    fn callees(&self, call: &Call) -> impl Iterator<Item = &'a Method> + use<'a> {
        let (survey, is_new) =
            (self.survey, |parent: &Nominal| parent.decl.0 as usize >= self.survey.program.decls.len());
        let is_lifted = matches!(call.receiver.kind(), ValueKind::Object { parents, .. } if parents.iter().any(is_new));
        let target =
            (!is_lifted).then(|| survey.target(call)).filter(|it| it.function.is_some() || call.method != "apply");
        target.into_iter().flat_map(|target| survey.methods(target)).map(|(_, method)| method)
    }

    /// Whether the calls that `expr` makes by name lead back to it.
    pub fn recurs(&self, expr: &Expr) -> bool {
        let (mut parts, mut entered, mut visits) = (vec![Part::Expr(expr)], FxHashSet::default(), 0);
        while let Some(part) = parts.pop().filter(|_| visits < 2) {
            match part {
                Part::Value(value) if !entered.insert(value.address()) => continue,
                Part::Value(_) => {}
                Part::Expr(inner) => visits += usize::from(inner.address() == expr.address()),
            }
            if let Part::Expr(inner) = part
                && let ExprKind::Call(call) = inner.kind()
            {
                let bodies = self.callees(call).filter_map(Method::body).map(|body| &body.expr);
                parts.extend(bodies.filter(|body| entered.insert(body.address())).map(Part::Expr));
            }
            part.for_each_child(|child| parts.push(child));
        }
        visits > 1
    }
}
