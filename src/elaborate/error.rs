//! What can be wrong with a program that parses: the facts, which `wording` puts into words.

use crate::base::Span;
use crate::calculus::*;
use crate::syntax::ast::Name;
use crate::typing::{Limit, Member, Misfit};
use std::sync::LazyLock;

pub struct Error {
    pub span: Span,
    pub kind: ErrorKind,
}

pub enum ErrorKind {
    Name(NameError),
    Form(FormError),
    Type(TypeFault),
    Limit(Limit),
}

/// A name stands for nothing, for two things, or for the wrong sort of thing.
pub enum NameError {
    Unknown {
        name: Symbol,
        wanted: Sort,
        similar: Option<Symbol>,
    },
    WrongSort {
        name: Symbol,
        wanted: Sort,
        is: Sort,
    },
    DeclaredTwice {
        name: Symbol,
        first: Span,
    },
    TypeVariableHidesType {
        name: Symbol,
    },
    /// Another file has the name, and keeps it to itself.
    Private {
        name: Symbol,
        declared: Span,
    },
    NoThis,
    WildcardUsed,
    /// The names along the cycle, starting with the one at fault.
    Cycle {
        of: CycleOf,
        names: Vec<Symbol>,
    },
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sort {
    /// A variable or a function.
    Variable,
    /// What a capital name can be in an expression.
    Value,
    Type,
    NominalType,
    TypeVariable,
    StructuralType,
    Case,
    Abbreviation,
    Effect,
    Parameter,
    /// A variable, where a type is due.
    OwnType,
}

#[derive(Clone, Copy)]
pub enum CycleOf {
    Parents,
    Aliases,
    Effects,
    Abbreviations,
    Bounds,
}

/// A phrase has no core form, whatever its types.
pub enum FormError {
    TypeArgCount { name: Symbol, expected: usize, found: usize },
    FieldCount { case: DeclId, found: usize },
    TupleTooLong { length: usize },
    ExtendsSealed { sealed: DeclId },
    ObjectOfSealed { sealed: DeclId },
    MisplacedMagic { method: Symbol },
    AbstractInObject { method: Symbol },
    EffectOnMagic { method: Symbol },
    NotAValue { name: Symbol },
    Misfit { variable: Symbol, misfit: Box<super::given::Misfit> },
    NoMagicMethods { receiver: Type },
    CannotSubtract,
}

/// What `--unchecked` lets pass.
pub enum TypeFault {
    Mismatch {
        found: Type,
        expected: Type,
        reason: Reason,
    },
    /// The types differ only in what `method` may do.
    EffectInType {
        found: Type,
        expected: Type,
        method: Symbol,
        excess: Effect,
        origin: Option<Origin>,
        reason: Reason,
    },
    UndeclaredEffect {
        method: Symbol,
        excess: Effect,
        declared: Effect,
        annotation: Span,
        origin: Origin,
        helpers: Box<[Helper]>,
    },
    EffectNeedsItself {
        method: Symbol,
    },
    NoMethod {
        receiver: Type,
        method: Symbol,
        usage: Usage,
        similar: Option<Symbol>,
    },
    ArgCount {
        callee: Symbol,
        is_continuation: bool,
        expected: Vec<Type>,
        found: usize,
    },
    FnArity {
        expected: Type,
        takes: usize,
        found: usize,
    },
    BoundMissed {
        owner: Symbol,
        param: Symbol,
        arg: Type,
        bound: Type,
    },
    Undecided(Undecided),
    Member(MemberFault),
    Instance(InstanceFault),
    NotMagic {
        receiver: Type,
        method: Symbol,
    },
    ClauseArity {
        method: Symbol,
        expected: usize,
        found: usize,
    },
    ClauseBound {
        param: Symbol,
        bound: Type,
    },
    PatternMismatch {
        pattern: Type,
        scrutinee: Type,
    },
    Uncovered {
        missing: Pattern,
        in_match: bool,
    },
    Abstract {
        subject: Option<Symbol>,
        methods: Vec<(Symbol, Option<DeclId>)>,
    },
    TwoInstances(Nominal, Nominal),
    Conflict {
        method: Symbol,
        first: Option<DeclId>,
        second: Option<DeclId>,
    },
    BadOverride {
        method: Symbol,
        new: Box<Member>,
        old: Box<Member>,
        misfit: Misfit,
        old_is_inferred: bool,
    },
}

/// What is wrong with an effect member, with `this` in an effect, or with a variable's own type.
pub enum MemberFault {
    Unordered { member: Symbol, excess: Effect },
    ThisInBound { member: Symbol },
    MagicOnThis { method: Symbol },
    Inexact { owner: Symbol, param: Symbol, arg: Type },
    UnopenedReceiver { method: Symbol },
    Escapes { variable: Symbol, ty: Type },
}

impl From<MemberFault> for ErrorKind {
    fn from(fault: MemberFault) -> ErrorKind {
        TypeFault::Member(fault).into()
    }
}

/// What is wrong with an instance, a clause on a variable, or a scope.
pub enum InstanceFault {
    Abstract {
        decl: DeclId,
        methods: Vec<(Symbol, Option<DeclId>)>,
    },
    NoOwnType {
        variable: Symbol,
    },
    NoOwnArgument {
        callee: Symbol,
    },
    /// A function is used as a value, and the type of one parameter mentions the own type of another.
    NotAFunction {
        callee: Symbol,
        parameter: Symbol,
    },
    /// An object is made of `Scope`, or of a type below `Instance`.
    Scoped {
        decl: DeclId,
    },
    /// A declaration extends `Scope`, or a sealed one `Instance`.
    Extends {
        decl: DeclId,
    },
    ForeignMagic {
        parent: DeclId,
        method: Symbol,
    },
    NoInstanceType {
        decl: DeclId,
    },
    MissingClauses {
        decl: DeclId,
        methods: Vec<Symbol>,
    },
    Uncatchable {
        method: Symbol,
    },
    UseIsCalled,
    TypeEscapes {
        scope: Name,
        ty: Type,
    },
    /// The effect is that of the scope itself, or else of something that outlives it.
    EffectEscapes {
        scope: Symbol,
        excess: Effect,
        is_itself: bool,
    },
    /// A handler does more than the scope that is written at `scope`, and has the type `name`, allows.
    BeyondEdge {
        excess: Effect,
        scope: Span,
        name: Option<TypeVar>,
    },
}

impl From<InstanceFault> for ErrorKind {
    fn from(fault: InstanceFault) -> ErrorKind {
        TypeFault::Instance(fault).into()
    }
}

/// A method that is called, and has the effect `any` unless it declares this one.
pub struct Helper {
    pub name: String,
    pub effect: Effect,
}

/// The place that an effect comes from.
#[derive(Clone, Copy)]
pub struct Origin {
    pub span: Span,
    /// The continuation that is called there, if one is.
    pub continuation: Option<Symbol>,
}

/// What a type that is not known yet stands for.
#[derive(Clone, Copy)]
pub enum Undecided {
    Parameter(Symbol),
    TypeArgument {
        param: Symbol,
        owner: Symbol,
    },
    Element,
    /// A type argument of a case in a pattern.
    Field,
    Branches,
}

/// How the text asks for a method.
#[derive(Clone, Copy)]
pub enum Usage {
    Named,
    /// `f(x)`.
    Applied,
    Operator(&'static str),
}

/// Why a type is expected.
#[derive(Clone, Copy)]
pub enum Reason {
    Context,
    Result {
        method: Symbol,
        annotation: Span,
    },
    Annotation(Span),
    Argument {
        callee: Symbol,
        parameter: Option<Parameter>,
    },
    Condition,
    MissingElse,
    Operand(&'static str),
    /// The argument of a continuation, whose clause has this head.
    Resumption {
        continuation: Symbol,
        clause: Span,
    },
    /// The body of a `continue` clause, which may have to give a type that the caller picks.
    Continue {
        method: Symbol,
        caller_picks: bool,
    },
    /// The scope of `new N in s`, with the place of `N`.
    ScopeOf(Span),
    /// What the handler of an instance gives back.
    RestOfScope,
    OverriddenParameter {
        method: Symbol,
    },
}

/// A parameter of a declared method, or with no method a field of a case.
#[derive(Clone, Copy)]
pub struct Parameter {
    pub decl: DeclId,
    pub method: Option<Symbol>,
    pub position: usize,
}

macro_rules! kind_of_error {
    ($($variant:ident($facts:ty)),*) => {
        $(impl From<$facts> for ErrorKind {
            fn from(facts: $facts) -> ErrorKind {
                ErrorKind::$variant(facts)
            }
        })*
    };
}

kind_of_error!(Name(NameError), Form(FormError), Type(TypeFault), Limit(Limit));

/// The type of a phrase whose error has been reported. It fits everywhere, so that nothing more is said of it.
static ERRONEOUS: LazyLock<TypeVar> = LazyLock::new(|| TypeVar::fresh("_"));

pub fn erroneous() -> Type {
    Type::var(*ERRONEOUS)
}

pub fn is_erroneous(ty: &Type) -> bool {
    ty.as_var() == Some(*ERRONEOUS)
}

pub fn has_error(free: &FreeVars) -> bool {
    free.contains(ERRONEOUS.id)
}

impl Error {
    pub fn is_limit(&self) -> bool {
        matches!(self.kind, ErrorKind::Limit(_))
    }
}
