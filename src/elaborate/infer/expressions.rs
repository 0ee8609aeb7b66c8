//! Expressions by their form: literals, lists, sequences and branches.

use super::{Expected, Inference, Typed};
use crate::base::{Span, deep};
use crate::calculus::*;
use crate::elaborate::HOLE;
use crate::elaborate::error::*;
use crate::elaborate::metas::Site;
use crate::elaborate::observations::{Hole, Referent, Subject};
use crate::elaborate::term::{Term, TermKind};
use crate::syntax::ast::{self, ExprKind as Form};

impl Inference<'_> {
    pub fn infer(&mut self, expr: &ast::Expr) -> Typed {
        self.elaborate(expr, None)
    }

    pub fn check(&mut self, expr: &ast::Expr, ty: &Type, reason: Reason) -> Term {
        self.elaborate(expr, Some(&Expected { ty: ty.clone(), reason })).term
    }

    /// For a value that nothing later can say more about: its type arguments are the least that it allows.
    pub(super) fn infer_settled(&mut self, expr: &ast::Expr) -> Typed {
        let mark = self.mark();
        let typed = self.infer(expr);
        Typed { ty: self.settle(&typed.ty, mark), ..typed }
    }

    /// For a receiver, whose type must be known at once.
    pub(super) fn infer_known(&mut self, expr: &ast::Expr) -> Typed {
        let mark = self.mark();
        let typed = self.infer(expr);
        Typed { ty: self.require_known(&typed.ty, mark, expr.span), ..typed }
    }

    pub(super) fn elaborate(&mut self, expr: &ast::Expr, expected: Option<&Expected>) -> Typed {
        if self.cx.budget.check().is_err() {
            return self.faulty();
        }
        let span = expr.span;
        if let Some(index) = self.inferred_ahead.iter().rposition(|(ahead, _)| *ahead == span) {
            let (_, typed) = self.inferred_ahead.remove(index);
            expected.inspect(|expected| self.expect(&typed.ty, expected, span));
            return typed;
        }
        if let Some(typed) = self.bound_operand(expr) {
            expected.inspect(|expected| self.expect(&typed.ty, expected, span));
            return typed;
        }
        let faults = self.faults;
        let typed = deep(|| match &expr.kind {
            Form::Return(inner) => self.elaborate(inner, expected),
            Form::Sequence { statements, last } => self.scoped(|this| this.sequence(statements, last, expected)),
            Form::If { branches, otherwise } => self.conditional(branches, otherwise.as_deref(), span, expected),
            Form::Match { scrutinee, arms } => self.match_on(scrutinee, arms, span, expected),
            Form::Try { body, handler } => self.try_with(body, handler, span, expected),
            Form::Scope { name, edge, body } => self.scope(*name, edge.as_ref(), body, span, expected),
            _ if self.binds_operands(expr) => self.scoped(|this| this.with_operands_bound(expr, expected)),
            _ => self.checked_form(expr, expected),
        });
        if self.cx.observations.is_some() {
            self.observe(expr, typed.ty.clone(), self.faults == faults);
        }
        typed
    }

    pub(super) fn checked_form(&mut self, expr: &ast::Expr, expected: Option<&Expected>) -> Typed {
        let typed = self.branchless(expr, expected.map(|expected| &expected.ty).filter(|due| !due.is_object()));
        expected.inspect(|expected| self.expect(&typed.ty, expected, expr.span));
        typed
    }

    /// Notes an expression that has just been inferred, so that what it performs itself is the last source.
    fn observe(&mut self, expr: &ast::Expr, ty: Type, is_sound: bool) {
        let last = self.metas[self.performing].sources.last();
        let performed = last.filter(|(_, origin)| origin.span == expr.span).map(|(effect, _)| effect.clone());
        let is_call = matches!(expr.kind, Form::Apply { .. } | Form::MethodCall { .. });
        let subject = match performed.or(is_call.then_some(Effect::PURE)).filter(|_| is_sound) {
            Some(effect) => Subject::Computation(ty, effect),
            None => Subject::Phrase(ty),
        };
        let variable = |name: Symbol| self.variables.get(name).map(|variable| Referent::Variable(variable.var.id));
        let referent = match &expr.kind {
            Form::Name { name, .. } => variable(name.text).or(self.cx.scope.find(*name).map(Referent::Global)),
            Form::This => variable("this".into()),
            Form::Object(ast::Object { parents, members: None }) if parents.len() == 1 => {
                self.cx.referent_of(parents[0].name)
            }
            _ => None,
        };
        self.cx.observe(expr.span, |_| (subject, referent));
        let hole = match &expr.kind {
            Form::Name { name, .. } if name.text == HOLE => {
                let typed = |name| Some((name, self.variables.get(name)?.ty.clone()));
                Hole::Variable(self.cx.phi.clone(), self.variables.names().filter_map(typed).collect())
            }
            Form::MethodCall { receiver, method, .. } if method.text == HOLE => Hole::Method(receiver.span),
            _ => return,
        };
        self.cx.observations.get_or_insert_default().hole = Some(hole);
    }

    /// The forms that have a type of their own. `due` guides them, and the caller compares it with that type.
    fn branchless(&mut self, expr: &ast::Expr, due: Option<&Type>) -> Typed {
        let span = expr.span;
        match &expr.kind {
            Form::Literal(literal) => self.literal(literal),
            Form::Name { name, type_args } => self.name(*name, type_args.as_deref(), span, due),
            Form::This => self.this(span),
            Form::Object(object) => self.object(object, span, due),
            Form::Tuple(parts) => self.tuple(parts, span, due),
            Form::List { items, rest } => self.list(items, rest.as_deref(), span, due),
            Form::MethodCall { receiver, method, type_args, args } => self.method_call(
                receiver,
                *method,
                type_args.as_deref(),
                args.as_deref().unwrap_or_default(),
                span,
                due,
            ),
            Form::Apply { callee, args } => self.application(callee, args, span, due),
            Form::Unary { op, operand, .. } => self.unary(*op, operand),
            Form::Binary { op, op_span, left, right } => self.binary(*op, *op_span, left, right, span, due),
            Form::Fn { params, body } => self.lambda(params, body, span, due),
            Form::New(instance) => self.new_instance(instance, span, due),
            Form::NewIn(new) => self.allocation(new, span, due),
            _ => self.faulty(),
        }
    }

    pub(super) fn literal(&self, literal: &ast::WrittenLiteral) -> Typed {
        Typed::new(Value::new(ValueKind::Literal(literal.value.clone())), self.cx.plain(self.sort_of(literal)))
    }

    fn sort_of(&self, literal: &ast::WrittenLiteral) -> DeclId {
        let prelude = &self.cx.prelude;
        match &literal.value {
            Literal::Number(number) if number.is_int() && !literal.is_decimal => prelude.int,
            Literal::Number(_) => prelude.rat,
            Literal::String(_) => prelude.string,
        }
    }

    fn this(&mut self, span: Span) -> Typed {
        if let Some(this) = self.variables.get("this".into()) {
            return Typed::new(Term::var(this.var), this.ty.clone());
        }
        self.report(span, NameError::NoThis);
        self.faulty()
    }

    fn list(&mut self, items: &[ast::Expr], rest: Option<&ast::Expr>, span: Span, due: Option<&Type>) -> Typed {
        let element = self.new_unknown(Site { span, index: 0 }, Undecided::Element, true);
        let list = Type::nominal(self.cx.prelude.list, vec![element.clone()]);
        // Like any case, a list fits where its own constructor is due.
        let constructor = match (items, rest) {
            ([], None) => Some(self.cx.prelude.nil),
            ([], Some(_)) => None,
            _ => Some(self.cx.prelude.cons),
        };
        let own = constructor.map(|case| Type::nominal(case, vec![element.clone()]));
        let mut fits = |ty: &Type| due.is_some_and(|due| self.trial(|this| this.below(ty, due)));
        let ty = if fits(&list) { list.clone() } else { own.filter(&mut fits).unwrap_or(list.clone()) };
        let items = self.items(items, &element);
        let rest = rest.map(|rest| self.check(rest, &list, Reason::Context));
        Typed::new(TermKind::List { element, items, rest }, ty)
    }

    /// Tables are long lists of tuples of literals. One that has the types of the tuple before it asks nothing new of
    /// the `element`, so it takes that one's type arguments.
    fn items(&mut self, items: &[ast::Expr], element: &Type) -> Vec<Term> {
        let (mut terms, mut known_sorts, faults) = (Vec::<Term>::new(), None, self.faults);
        for item in items {
            let literals = tuple_of_literals(item).filter(|_| self.faults == faults && self.cx.observations.is_none());
            let sorts = literals.as_ref().map(|all| Vec::from_iter(all.iter().map(|it| self.sort_of(it))));
            let term = match (literals, terms.last().map(Term::kind)) {
                (Some(literals), Some(TermKind::Case { case, .. })) if sorts == known_sorts => {
                    let fields = literals.into_iter().map(|literal| self.literal(literal).term).collect();
                    TermKind::Case { case: case.clone(), fields }.into()
                }
                _ => self.check(item, element, Reason::Context),
            };
            terms.push(term);
            known_sorts = sorts;
        }
        terms
    }

    fn sequence(&mut self, statements: &[ast::Statement], last: &ast::Expr, expected: Option<&Expected>) -> Typed {
        let outside = self.outside();
        let statements = statements.iter().map(|statement| self.statement(statement)).collect();
        let Typed { term, ty } = self.elaborate(last, expected);
        let ty = self.leave(outside, ty, expected, last.span);
        Typed::new(TermKind::Sequence { statements, last: term, ty: ty.clone() }, ty)
    }

    fn statement(&mut self, statement: &ast::Statement) -> (Pattern, Term) {
        let value = match &statement.ty {
            Some(written) => {
                let ty = self.cx.read_type(written);
                Typed { term: self.check(&statement.value, &ty, Reason::Annotation(written.span)), ty }
            }
            None => self.infer_settled(&statement.value),
        };
        let pattern = statement.pattern.as_ref().map(|pattern| match (&pattern.kind, value.term.kind()) {
            (ast::PatternKind::Name(name), TermKind::New(_)) if !name.is_wildcard() && self.can_open(&value.ty) => {
                Pattern::Var(self.bind_opened(*name, &value.ty))
            }
            _ => self.irrefutable(pattern, &value.ty),
        });
        (pattern.unwrap_or_else(|| Pattern::Var(Var::fresh("_"))), value.term)
    }

    /// What each branch of an `if`, a `match` or a `try` must fit: what is expected, or else an unknown for their join.
    pub(super) fn branch_type(&mut self, span: Span, expected: Option<&Expected>) -> Expected {
        expected.cloned().unwrap_or_else(|| {
            let ty = self.new_unknown(Site { span, index: 0 }, Undecided::Branches, false);
            Expected { ty, reason: Reason::Context }
        })
    }

    fn conditional(
        &mut self,
        branches: &[ast::Branch],
        otherwise: Option<&ast::Expr>,
        span: Span,
        expected: Option<&Expected>,
    ) -> Typed {
        let result = match otherwise {
            Some(_) => self.branch_type(span, expected),
            None => Expected { ty: self.cx.plain(self.cx.prelude.unit), reason: Reason::MissingElse },
        };
        let faults = self.faults;
        let mut branch = |branch: &ast::Branch| {
            (self.condition(&branch.condition, Reason::Condition), self.elaborate(&branch.body, Some(&result)).term)
        };
        let branches: Vec<(Term, Term)> = branches.iter().map(&mut branch).collect();
        let last = match otherwise {
            Some(otherwise) => self.elaborate(otherwise, Some(&result)).term,
            None => self.cx.prelude.unit_value().into(),
        };
        if let Some(expected) = expected.filter(|_| otherwise.is_none() && self.faults == faults) {
            self.expect(&result.ty, expected, span);
        }
        let term = branches.into_iter().rfold(last, |other, (test, then)| self.if_term(test, then, other, &result.ty));
        let ty = if otherwise.is_none() && self.faults > faults { erroneous() } else { result.ty };
        Typed { term, ty }
    }

    pub(super) fn condition(&mut self, expr: &ast::Expr, reason: Reason) -> Term {
        self.check(expr, &self.cx.plain(self.cx.prelude.bool), reason)
    }

    pub(super) fn if_term(&self, test: Term, then: Term, otherwise: Term, ty: &Type) -> Term {
        let [truth, falsity] =
            [self.cx.prelude.true_, self.cx.prelude.false_].map(|case| Pattern::Case(case, Vec::new()));
        TermKind::Match { scrutinee: test, arms: vec![(truth, then), (falsity, otherwise)], ty: ty.clone() }.into()
    }

    fn match_on(&mut self, scrutinee: &ast::Expr, arms: &[ast::Arm], span: Span, expected: Option<&Expected>) -> Typed {
        let matched = self.infer_settled(scrutinee);
        let result = self.branch_type(span, expected);
        let mut all_fit = true;
        let mut arm = |arm: &ast::Arm| {
            self.scoped(|this| {
                let faults = this.faults;
                let pattern = this.pattern(&arm.pattern, &matched.ty);
                all_fit &= this.faults == faults;
                (pattern, this.elaborate(&arm.body, Some(&result)).term)
            })
        };
        let arms: Vec<(Pattern, Term)> = arms.iter().map(&mut arm).collect();
        if all_fit {
            let head = Span { end: scrutinee.span.end, ..span };
            self.demand_coverage(arms.iter().map(|(pattern, _)| pattern), &matched.ty, head, true);
        }
        Typed::new(TermKind::Match { scrutinee: matched.term, arms, ty: result.ty.clone() }, result.ty)
    }
}

fn tuple_of_literals(expr: &ast::Expr) -> Option<Vec<&ast::WrittenLiteral>> {
    let Form::Tuple(parts) = &expr.kind else { return None };
    parts.iter().map(|part| if let Form::Literal(literal) = &part.kind { Some(literal) } else { None }).collect()
}
