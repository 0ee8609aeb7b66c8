//! Values and patterns.

use super::scope::Binder;
use super::writer::{Style, Writer};
use crate::base::deep;
use crate::calculus::structure::{Collection, Terms, entries};
use crate::calculus::*;
use dashu::rational::RBig;

/// A bag with more copies of an element than this is written with its counts.
const MOST_COPIES: usize = 1000;

/// The constructor and the fields of a value or a pattern, if it has them.
type AsCase<T> = fn(&T) -> Option<(DeclId, &[T])>;

impl Writer<'_> {
    /// A value that a comma or a bracket follows.
    pub(super) fn argument(&mut self, value: &Value) {
        match self.as_lambda(value) {
            Some(body) => self.lambda(body),
            None => self.value(value),
        }
    }

    /// A receiver or an operand.
    pub(super) fn operand(&mut self, value: &Value) {
        let is_compound = match value.kind() {
            ValueKind::Literal(Literal::Number(number)) => !number.is_int() || *number < RBig::ZERO,
            ValueKind::Object { .. } if value.instance_number().is_some() => false,
            ValueKind::Object { parents, .. } => parents.len() > 1 && self.abbreviation(value).is_none(),
            _ => false,
        };
        self.parenthesised_if(is_compound, |this| this.value(value));
    }

    pub(super) fn value(&mut self, value: &Value) {
        match value.kind() {
            _ if self.is_full() => self.ellipsis(),
            ValueKind::Var(var) => self.var(*var),
            ValueKind::Literal(literal) if self.style == Style::Source && self.try_decimal(literal) => {}
            ValueKind::Literal(literal) => self.literal(literal),
            ValueKind::Data { case, fields } => deep(|| self.data(value, case, fields)),
            _ if value.instance_number().is_some() => self.ty(&value.own_type()),
            _ if let Some(body) = self.as_lambda(value) => self.enclosed("()", |this| this.lambda(body)),
            ValueKind::Object { parents, methods } => match self.abbreviation(value) {
                Some(name) => self.text(&name),
                None => deep(|| self.object(parents, methods)),
            },
        }
    }

    fn abbreviation(&mut self, object: &Value) -> Option<Symbol> {
        // An equal object may have other method types, and source has to keep its own.
        if self.style == Style::Source || self.program.abbreviations.is_empty() || !object.free().is_empty() {
            return None;
        }
        let look_up = || self.printer.abbreviation(object);
        if object.is_shared() { *self.abbreviated.entry(object.address()).or_insert_with(look_up) } else { look_up() }
    }

    /// The body of an object that a trace abbreviates as a function (Remark 1), having no name for it.
    fn as_lambda<'v>(&mut self, value: &'v Value) -> Option<&'v Body> {
        let ValueKind::Object { parents, methods } = value.kind() else { return None };
        let (Style::Trace, [], [method]) = (self.style, &parents[..], &methods[..]) else { return None };
        let is_apply = method.name == "apply" && method.ty.type_params.is_empty();
        method
            .body()
            .filter(|body| is_apply && !body.expr.free().mentions(body.this.id) && self.abbreviation(value).is_none())
    }

    fn lambda(&mut self, body: &Body) {
        self.under(body.params.iter().copied().map(Binder::Term), body.expr.free(), |this| {
            this.text("fn");
            this.list("()", body.params.iter().copied(), Self::var);
            this.text(" => ");
            deep(|| this.whole_body(&body.expr));
        });
    }

    fn object(&mut self, parents: &[Nominal], methods: &[Method]) {
        self.separated(parents, " & ", Self::nominal);
        if !methods.is_empty() {
            self.list("{}", methods, Self::method);
        } else if parents.is_empty() {
            self.text("Object");
        }
    }

    fn data(&mut self, value: &Value, case: &Nominal, fields: &[Value]) {
        let prelude = &self.program.prelude;
        // A result never shows these type arguments: equality ignores them, and the machine erases them.
        let annotate = self.style == Style::Source && case.args.iter().all(|arg| self.can_write(arg));
        if self.is_tuple(case.decl) && (!annotate || fields.is_empty()) {
            return self.list("()", fields, Self::argument);
        }
        if !annotate && [prelude.nil, prelude.cons].contains(&case.decl) {
            return self.bracketed_list(value, Self::value, |value| match value.kind() {
                ValueKind::Data { case, fields } => Some((case.decl, fields)),
                _ => None,
            });
        }
        if Collection::made_by(case.decl).is_some_and(|kind| self.try_collection(kind, fields)) {
            return;
        }
        self.decl_name(case.decl);
        if annotate {
            self.type_args(&case.args);
        }
        if !fields.is_empty() {
            self.list("()", fields, Self::argument);
        }
    }

    /// Writes the call that makes a collection, unless a variable stands for some of it.
    fn try_collection(&mut self, kind: Collection, fields: &[Value]) -> bool {
        let Some(entries) = entries(&Terms, &fields[1]) else { return false };
        let copies = |count: &Value| usize::try_from(count.as_int()?).ok().filter(|count| *count <= MOST_COPIES);
        let (maker, listed): (_, Option<Vec<usize>>) = match kind {
            Collection::Set => ("setOf", Some(vec![1; entries.len()])),
            Collection::Bag => match entries.iter().map(|(_, count)| copies(count)).collect() {
                None => ("counted", None),
                listed => ("bagOf", listed),
            },
            Collection::Map => ("mapOf", None),
        };
        self.text(self.printer.decl_names.qualifier_in_prelude(self.program, maker.into()));
        self.text(maker);
        self.enclosed("()", |this| match listed {
            Some(copies) => {
                let elements = entries.iter().zip(copies).flat_map(|((key, _), n)| std::iter::repeat_n(*key, n));
                this.list("[]", elements, Self::value);
            }
            None => this.list("[]", entries, |this, (key, value)| this.list("()", [key, value], Self::argument)),
        });
        true
    }

    pub(super) fn is_tuple(&self, case: DeclId) -> bool {
        case == self.program.prelude.unit || self.program.prelude.tuples.contains(&case)
    }

    /// `[a, b]` or `[a, b, ..rest]`, of values or of patterns.
    fn bracketed_list<T>(&mut self, list: &T, write: fn(&mut Self, &T), as_case: AsCase<T>) {
        let (nil, cons) = (self.program.prelude.nil, self.program.prelude.cons);
        let mut rest = Some(list);
        let items = std::iter::from_fn(|| {
            let list = rest.take()?;
            match as_case(list) {
                Some((case, [head, tail])) if case == cons => {
                    rest = Some(tail);
                    Some(("", head))
                }
                Some((case, _)) if case == nil => None,
                _ => Some(("..", list)),
            }
        });
        self.list("[]", items, |this, (prefix, item)| {
            this.text(prefix);
            write(this, item);
        });
    }

    pub(super) fn pattern(&mut self, pattern: &Pattern) {
        let prelude = &self.program.prelude;
        deep(|| match pattern {
            Pattern::Var(var) => self.var(*var),
            Pattern::Literal(literal) if self.try_decimal(literal) => {}
            Pattern::Literal(literal) => self.literal(literal),
            Pattern::Case(case, fields) if self.is_tuple(*case) => self.list("()", fields, Self::pattern),
            Pattern::Case(case, _) if [prelude.nil, prelude.cons].contains(case) => {
                self.bracketed_list(pattern, Self::pattern, |pattern| match pattern {
                    Pattern::Case(case, fields) => Some((*case, fields)),
                    _ => None,
                });
            }
            Pattern::Case(case, fields) => {
                self.decl_name(*case);
                if !fields.is_empty() {
                    self.list("()", fields, Self::pattern);
                }
            }
        });
    }
}
