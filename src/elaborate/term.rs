//! What inference makes of an expression: the core's constructs, with calls still nested and types still open.

use super::given::Survey;
use crate::base::{Span, deep};
use crate::calculus::*;
use std::rc::Rc;

pub struct Term(Box<TermKind>);

pub enum TermKind {
    /// A value that mentions no type.
    Value(Value),
    Abbreviation(usize),
    /// One use of a variable that is given as a value.
    Given {
        survey: Rc<Survey>,
        ty: Type,
    },
    Case {
        case: Nominal,
        fields: Vec<Term>,
    },
    /// Flat, where nested cases would be as deep as the list is long.
    List {
        element: Type,
        items: Vec<Term>,
        rest: Option<Term>,
    },
    Object {
        parents: Vec<Nominal>,
        methods: Vec<MethodTerm>,
    },
    Call {
        receiver: Term,
        method: Symbol,
        type_args: Vec<Type>,
        args: Vec<Term>,
        span: Span,
    },
    Primitive {
        op: Primitive,
        args: Vec<Term>,
    },
    /// A division that throws when its divisor is 0.
    Division {
        op: Primitive,
        dividend: Term,
        divisor: Term,
        ty: Type,
        span: Span,
    },
    /// `do p = e; …; last`, where `last` has the type `ty`.
    Sequence {
        statements: Vec<(Pattern, Term)>,
        last: Term,
        ty: Type,
    },
    Match {
        scrutinee: Term,
        arms: Vec<(Pattern, Term)>,
        ty: Type,
    },
    Try {
        body: Term,
        clauses: Vec<ClauseTerm>,
        finally: (Pattern, Term),
        ty: Type,
        effect: Option<Effect>,
    },
    New(Nominal),
    Scope {
        name: RegionName,
        edge: Effect,
        body: Term,
        ty: Type,
        effect: Effect,
    },
    NewIn(Box<AllocationTerm>),
}

/// See [`Allocation`].
pub struct AllocationTerm {
    pub instance: Nominal,
    pub scope: Term,
    /// With its type, and its first value.
    pub parameter: Option<(Var, Type, Term)>,
    pub result: TypeVar,
    pub rest: TypeVar,
    pub clauses: Vec<ClauseTerm>,
    pub returned: (Pattern, Term),
    /// The type that the handler gives.
    pub ty: Type,
    pub finally: Option<(Pattern, Term)>,
}

pub struct MethodTerm {
    pub name: Symbol,
    pub ty: MethodType,
    pub body: BodyTerm,
}

pub struct BodyTerm {
    pub this: Var,
    pub params: Vec<Var>,
    pub term: Term,
}

pub struct ClauseTerm {
    pub catches: Caught,
    pub type_vars: Vec<TypeVar>,
    pub body: BodyTerm,
    pub mode: Mode,
}

impl Term {
    pub fn kind(&self) -> &TermKind {
        &self.0
    }

    pub fn var(var: Var) -> Term {
        Value::var(var).into()
    }

    /// Stands where an error has been reported, or let pass. No method can be called on it.
    pub fn placeholder() -> Term {
        TermKind::Object { parents: Vec::new(), methods: Vec::new() }.into()
    }

    pub fn as_number(&self) -> Option<&dashu::rational::RBig> {
        match self.kind() {
            TermKind::Value(value) => match value.kind() {
                ValueKind::Literal(Literal::Number(number)) => Some(number),
                _ => None,
            },
            _ => None,
        }
    }

    /// Whether it takes no step to evaluate.
    pub fn is_value(&self) -> bool {
        deep(|| match self.kind() {
            TermKind::Value(_) | TermKind::Abbreviation(_) | TermKind::Given { .. } | TermKind::Object { .. } => true,
            TermKind::Case { fields, .. } => fields.iter().all(Term::is_value),
            TermKind::List { items, rest, .. } => items.iter().chain(rest).all(Term::is_value),
            _ => false,
        })
    }
}

impl From<TermKind> for Term {
    fn from(kind: TermKind) -> Term {
        Term(Box::new(kind))
    }
}

impl From<Value> for Term {
    fn from(value: Value) -> Term {
        TermKind::Value(value).into()
    }
}

impl Drop for Term {
    fn drop(&mut self) {
        let kind = std::mem::replace(&mut *self.0, TermKind::Abbreviation(0));
        deep(|| drop(kind));
    }
}
