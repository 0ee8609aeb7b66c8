//! The methods that a program may call, and which of them may draw.

use crate::base::deep;
use crate::calculus::*;
use crate::machine::{ASK, Callee, Provider, Reach, Selector, callee_of};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::RefCell;

/// All the methods that one call may run.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Target {
    pub function: Option<DeclId>,
    pub selector: Selector,
}

pub struct Survey<'p> {
    pub program: &'p Program,
    pub reach: Reach<'p>,
    /// In the order in which they were found.
    pub targets: Vec<Target>,
    methods: FxHashMap<Target, Vec<(Provider, Method)>>,
    drawing: FxHashSet<Target>,
    /// By address, with the expression that keeps the address its own.
    known_to_draw: RefCell<FxHashMap<usize, (bool, Expr)>>,
}

impl<'p> Survey<'p> {
    /// `None` if the program must stay as it is written: a continuation would show its frames, and could run them twice;
    /// a clause would see when a draw is made; and `choose` makes the program's own `True` with no literal to rewrite.
    /// Nor has a delayed draw the own type that opening it would ask for, nor a table a place for fresh types.
    pub fn of(program: &'p Program, entry: &Expr) -> Option<Survey<'p>> {
        let reach = Reach::from_entry(program, entry);
        let is_plain = |value: &Value| matches!(value.kind(), ValueKind::Data { fields, .. } if fields.is_empty());
        if reach.has_continuations()
            || reach.opens_variables()
            || reach.makes_fresh_types()
            || reach.caught_names().any(is_draw)
            || !program.booleans.iter().flatten().all(is_plain)
        {
            return None;
        }
        let (targets, methods, drawing, known_to_draw) = Default::default();
        let mut survey = Survey { program, reach, targets, methods, drawing, known_to_draw };
        survey.find_targets(entry);
        survey.find_drawing();
        Some(survey)
    }

    pub fn target(&self, call: &Call) -> Target {
        let function = match callee_of(self.program, call) {
            Callee::Function(id) => Some(id),
            Callee::Method(_) => None,
        };
        Target { function, selector: Selector::of_call(call) }
    }

    /// Each is a `def` or a `mgc`.
    pub fn methods(&self, target: Target) -> &[(Provider, Method)] {
        self.methods.get(&target).map_or(&[], Vec::as_slice)
    }

    pub fn may_be_magic(&self, target: Target) -> bool {
        self.methods(target).iter().any(|(_, method)| method.body().is_none())
    }

    pub fn may_draw(&self, target: Target) -> bool {
        self.drawing.contains(&target)
    }

    pub fn draws(&self, expr: &Expr) -> bool {
        if let Some((known, _)) = self.known_to_draw.borrow().get(&expr.address()) {
            return *known;
        }
        let mut draws = matches!(expr.kind(), ExprKind::Call(call) if self.may_draw(self.target(call)));
        for_each_subexpression(expr, |part| draws = draws || deep(|| self.draws(part)));
        self.known_to_draw.borrow_mut().insert(expr.address(), (draws, expr.clone()));
        draws
    }

    pub fn is_in_prelude(&self, provider: &Provider) -> bool {
        matches!(provider, Provider::Decl(id) if self.program[*id].in_prelude)
    }

    fn find_targets(&mut self, entry: &Expr) {
        let (program, mut unvisited) = (self.program, vec![entry.clone()]);
        while let Some(expr) = unvisited.pop() {
            for_each_subexpression(&expr, |part| unvisited.push(part.clone()));
            let ExprKind::Call(call) = expr.kind() else { continue };
            let called = self.target(call);
            if self.methods.contains_key(&called) {
                continue;
            }
            // A function may have forms beside the one that is called.
            let others = called.function.iter().flat_map(|id| &program[*id].methods).map(Selector::of_method);
            for selector in others.filter(|other| *other != called.selector).chain([called.selector]) {
                let target = Target { selector, ..called };
                let providers = match target.function {
                    Some(id) => vec![Provider::Decl(id)],
                    None => self.reach.providers(selector).to_vec(),
                };
                let methods =
                    Vec::from_iter(providers.iter().map(|it| (it.clone(), it.method(program, selector).clone())));
                unvisited.extend(methods.iter().filter_map(|(_, method)| method.body()).map(|body| body.expr.clone()));
                self.methods.insert(target, methods);
                self.targets.push(target);
            }
        }
    }

    fn find_drawing(&mut self) {
        let mut callers = FxHashMap::<Target, Vec<Target>>::default();
        let mut found = Vec::new();
        for &target in &self.targets {
            if self.may_be_magic(target) && (is_draw(target.selector.name) || target.selector.name == ASK) {
                found.push(target);
            }
            let bodies = self.methods(target).iter().filter_map(|(_, method)| method.body());
            let mut unvisited = Vec::from_iter(bodies.map(|body| &body.expr));
            while let Some(expr) = unvisited.pop() {
                for_each_subexpression(expr, |part| unvisited.push(part));
                if let ExprKind::Call(call) = expr.kind() {
                    callers.entry(self.target(call)).or_default().push(target);
                }
            }
        }
        while let Some(target) = found.pop() {
            self.drawing.insert(target);
            found.extend(callers.remove(&target).unwrap_or_default());
        }
    }
}

/// Whether a magic method of this name picks one of several values.
fn is_draw(name: Symbol) -> bool {
    Operation::named(&name).is_some_and(Operation::chooses)
}

/// Visits the expressions directly within `expr`, but not the bodies of its objects.
pub fn for_each_subexpression<'e>(expr: &'e Expr, mut visit: impl FnMut(&'e Expr)) {
    Part::Expr(expr).for_each_child(|part| {
        if let Part::Expr(part) = part {
            visit(part);
        }
    });
}
