//! From inferred terms to the fine-grain core: a nested call gets a `do`, and every type is written out.
//!
//! A term that is fine-grain already comes out as it was written.

use super::resolved::Resolver;
use super::term::{AllocationTerm, BodyTerm, ClauseTerm, MethodTerm, Term, TermKind};
use crate::base::{Span, deep};
use crate::calculus::*;
use dashu::rational::RBig;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

pub struct Lowering<'a> {
    pub resolver: Resolver<'a>,
    pub prelude: &'a Prelude,
    /// Filled in an order where each follows those that it uses.
    pub abbreviations: Vec<Option<Value>>,
    /// The prelude's text is not among the sources, so its calls point nowhere.
    pub keeps_spans: bool,
    /// How many variables the body at hand has been given. They are numbered, so that a trace can keep their names.
    pub temporaries: usize,
    pub constants: Constants,
}

/// Equal literals, and data made of them, are one node. Later passes visit a shared node once, and tables repeat much.
#[derive(Default)]
pub struct Constants {
    literals: FxHashMap<Literal, Value>,
    /// By the case and the addresses of the fields.
    data: FxHashMap<(Nominal, SmallVec<[usize; 2]>), Value>,
    /// Given values that the core checker need not walk.
    pub well_typed: Vec<Value>,
}

impl Constants {
    pub fn share(&mut self, value: &Value) -> Value {
        let Some(literal) = value.as_literal() else { return value.clone() };
        self.literals.entry(literal.clone()).or_insert_with(|| value.clone()).clone()
    }

    pub fn data(&mut self, decl: DeclId, args: Vec<Type>, fields: Vec<Value>) -> Value {
        if !fields.iter().all(|field| field.free().is_empty()) {
            return Value::data(decl, args, fields);
        }
        let key = (Nominal { decl, args }, fields.iter().map(Value::address).collect());
        self.data.entry(key).or_insert_with_key(|(case, _)| Value::data(decl, case.args.clone(), fields)).clone()
    }
}

/// The `do`s that must run before the expression at hand.
type Before = Vec<(Var, Expr)>;

impl Lowering<'_> {
    pub fn body(&mut self, body: &BodyTerm) -> Body {
        Body { this: body.this, params: body.params.clone(), expr: self.expr(&body.term) }
    }

    /// Starts on another declaration's text.
    pub fn anew(&mut self) -> &mut Self {
        self.temporaries = 0;
        self
    }

    fn temporary(&mut self) -> Var {
        self.temporaries += 1;
        Var::fresh(format!("v{}", self.temporaries).as_str())
    }

    pub fn expr(&mut self, term: &Term) -> Expr {
        let mut before = Before::new();
        let last = self.step(term, &mut before);
        after(before, last)
    }

    /// The value of a term that [`Term::is_value`].
    pub fn constant(&mut self, term: &Term) -> Value {
        self.value(term, &mut Before::new())
    }

    /// The last thing that `term` does, once its operands are values.
    fn step(&mut self, term: &Term, before: &mut Before) -> Expr {
        deep(|| match term.kind() {
            TermKind::Call { receiver, method, type_args, args, span } => Expr::from(Call {
                receiver: self.value(receiver, before),
                method: *method,
                type_args: self.resolver.types(type_args),
                args: self.values(args, before),
                span: self.span(*span),
            }),
            TermKind::Primitive { op, args } => primitive(*op, self.values(args, before)),
            TermKind::Division { op, dividend, divisor, ty, span } => {
                let (dividend, divisor) = (self.value(dividend, before), self.value(divisor, before));
                self.division(*op, dividend, divisor, ty, *span)
            }
            TermKind::Sequence { statements, last, ty } => self.sequence(statements, last, ty),
            TermKind::Match { scrutinee, arms, ty } => {
                let scrutinee = self.value(scrutinee, before);
                let arms = arms.iter().map(|(pattern, body)| Arm { pattern: copy(pattern), body: self.expr(body) });
                Expr::new(ExprKind::Match { scrutinee, arms: arms.collect(), ty: self.resolver.ty(ty) })
            }
            TermKind::Try { body, clauses, finally, ty, effect } => {
                let (body, (var, finally)) = (self.expr(body), self.arm(finally, ty));
                let clauses = clauses.iter().map(|clause| self.clause(clause)).collect();
                let effect = effect.as_ref().map(|effect| self.resolver.effect(effect));
                Expr::handle(body, Handler { parameter: None, clauses, var, finally, ty: self.resolver.ty(ty), effect })
            }
            TermKind::New(instance) => Expr::new(ExprKind::New(self.resolver.nominal(instance))),
            TermKind::Scope { name, edge, body, ty, effect } => {
                let (edge, effect) = (self.resolver.effect(edge), self.resolver.effect(effect));
                Region { name: *name, edge, body: self.expr(body), ty: self.resolver.ty(ty), effect }.into()
            }
            TermKind::NewIn(new) => self.allocation(new, before).into(),
            _ => Expr::ret(self.value(term, before)),
        })
    }

    fn allocation(&mut self, new: &AllocationTerm, before: &mut Before) -> Allocation {
        let AllocationTerm { instance, scope, parameter, result, rest, clauses, returned, ty, finally } = new;
        let scope = self.value(scope, before);
        let parameter = parameter.as_ref().map(|(var, ty, start)| Parameter {
            var: *var,
            ty: self.resolver.ty(ty),
            value: self.value(start, before),
        });
        let clauses = clauses.iter().map(|clause| self.clause(clause)).collect();
        let (var, returned) = self.arm(returned, ty);
        let (ty, effect) = (self.resolver.ty(ty), Some(Allocation::effect_of_rest(*rest)));
        Allocation {
            instance: self.resolver.nominal(instance),
            scope,
            result: *result,
            rest: *rest,
            handler: Handler { parameter, clauses, var, finally: returned, ty, effect }.into(),
            finally: finally.as_ref().map(|finally| self.arm(finally, &Type::var(*result))),
        }
    }

    /// `⟨x, e⟩` for `pattern => body`, which has the type `ty`.
    fn arm(&mut self, (pattern, body): &(Pattern, Term), ty: &Type) -> (Var, Expr) {
        let body = self.expr(body);
        self.destructure(pattern, body, ty)
    }

    fn value(&mut self, term: &Term, before: &mut Before) -> Value {
        deep(|| match term.kind() {
            TermKind::Value(value) => self.constants.share(value),
            TermKind::Abbreviation(index) => self.abbreviations[*index].clone().expect("lowered before its uses"),
            TermKind::Given { survey, ty } => {
                let types = self.resolver.types.expect("the effects are known");
                survey.build(&self.resolver.ty(ty), types, &mut self.constants)
            }
            TermKind::Case { case, fields } => {
                let (args, fields) = (self.resolver.types(&case.args), self.values(fields, before));
                self.constants.data(case.decl, args, fields)
            }
            TermKind::List { element, items, rest } => {
                let (args, items) = (vec![self.resolver.ty(element)], self.values(items, before));
                let end = match rest {
                    Some(rest) => self.value(rest, before),
                    None => self.constants.data(self.prelude.nil, args.clone(), Vec::new()),
                };
                items
                    .into_iter()
                    .rfold(end, |tail, head| self.constants.data(self.prelude.cons, args.clone(), vec![head, tail]))
            }
            TermKind::Object { parents, methods } => Value::new(ValueKind::Object {
                parents: parents.iter().map(|parent| self.resolver.nominal(parent)).collect(),
                methods: methods.iter().map(|method| self.method(method)).collect(),
            }),
            _ => {
                let (expr, var) = (self.step(term, before), self.temporary());
                before.push((var, expr));
                Value::var(var)
            }
        })
    }

    fn values(&mut self, terms: &[Term], before: &mut Before) -> Vec<Value> {
        terms.iter().map(|term| self.value(term, before)).collect()
    }

    fn sequence(&mut self, statements: &[(Pattern, Term)], last: &Term, ty: &Type) -> Expr {
        let mut lowered = Vec::with_capacity(statements.len());
        for (pattern, term) in statements {
            let mut before = Before::new();
            let first = self.step(term, &mut before);
            lowered.push((before, pattern, first));
        }
        lowered.into_iter().rfold(self.expr(last), |rest, (before, pattern, first)| {
            let (var, rest) = self.destructure(pattern, rest, ty);
            after(before, Expr::bind(var, first, rest))
        })
    }

    /// A variable for a value that fits `pattern`, and `rest` under the pattern's own variables.
    fn destructure(&mut self, pattern: &Pattern, rest: Expr, ty: &Type) -> (Var, Expr) {
        if let Pattern::Var(var) = pattern
            && var.own_type().is_none()
        {
            return (*var, rest);
        }
        let (var, arms) = (self.temporary(), vec![Arm { pattern: copy(pattern), body: rest }]);
        (var, Expr::new(ExprKind::Match { scrutinee: Value::var(var), arms, ty: self.resolver.ty(ty) }))
    }

    fn division(&self, op: Primitive, dividend: Value, divisor: Value, ty: &Type, span: Span) -> Expr {
        let throw = Call {
            receiver: Value::instance(self.prelude.division_by_zero, Vec::new()),
            method: "throw".into(),
            type_args: vec![ty.clone()],
            args: Vec::new(),
            span: self.span(span),
        };
        let arms = vec![
            Arm { pattern: Pattern::Literal(Literal::Number(RBig::ZERO)), body: throw.into() },
            Arm { pattern: Pattern::Var(Var::fresh("_")), body: primitive(op, vec![dividend, divisor.clone()]) },
        ];
        Expr::new(ExprKind::Match { scrutinee: divisor, arms, ty: ty.clone() })
    }

    fn method(&mut self, method: &MethodTerm) -> Method {
        let ty = self.resolver.method_type(&method.ty);
        Method { name: method.name, ty, definition: Definition::Def(self.body(&method.body)) }
    }

    fn clause(&mut self, clause: &ClauseTerm) -> Clause {
        let catches = Caught::new(self.resolver.ty(&clause.catches.receiver), clause.catches.method);
        Clause { catches, type_vars: clause.type_vars.clone(), body: self.body(&clause.body), mode: clause.mode }
    }

    fn span(&self, span: Span) -> Option<Span> {
        self.keeps_spans.then_some(span)
    }
}

fn after(before: Before, last: Expr) -> Expr {
    before.into_iter().rfold(last, |rest, (var, first)| Expr::bind(var, first, rest))
}

fn primitive(op: Primitive, args: Vec<Value>) -> Expr {
    Expr::new(ExprKind::Primitive { op, args })
}

/// A clone that a deep pattern cannot overflow.
pub fn copy(pattern: &Pattern) -> Pattern {
    match pattern {
        Pattern::Case(case, fields) => deep(|| Pattern::Case(*case, fields.iter().map(copy).collect())),
        leaf => leaf.clone(),
    }
}
