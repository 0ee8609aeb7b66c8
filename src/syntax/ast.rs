//! The surface tree: both notations as they were written, with spans.
//!
//! Sequences, `else if` chains and lists are flat. Operators and calls nest to the left, as deep as the text makes
//! them, so a walk over [`Expr`], [`Type`] or [`Pattern`] needs [`deep`]. Dropping one is safe.

use crate::base::{Span, deep};
use crate::calculus::{Literal, MethodKind, Symbol};
use std::mem;

/// A name in Unicode normal form C.
#[derive(Clone, Copy, Debug)]
pub struct Name {
    pub text: Symbol,
    pub span: Span,
}

impl Name {
    /// Whether this is `_`, which binds nothing.
    pub fn is_wildcard(&self) -> bool {
        self.text == "_"
    }
}

#[derive(Debug, Default)]
pub struct File {
    pub decls: Vec<Decl>,
    /// In order, with their `//` or `/* */` and without the end of the line. A first line `#!…` is one.
    pub comments: Vec<Span>,
    /// Whether a syntax error cost more than a body. Names may then be missing, and checking would only cascade.
    pub damaged: bool,
}

#[derive(Debug)]
pub enum Decl {
    /// `import "path"`; the span is that of the string.
    Import { path: String, span: Span },
    /// `Name[X̄] < N̄ { members }`.
    Nominal(NominalDecl),
    /// `data Name[X̄](fields) < N̄ { cases members }`.
    Data(DataDecl),
    /// `state Name: T = value`.
    State { name: Name, ty: Type, initial: Expr },
    /// `type Name[X̄] = T`.
    Alias { name: Name, type_params: Vec<TypeParam>, ty: Type },
    /// `effect Name[X̄] = E`.
    Effect { name: Name, type_params: Vec<TypeParam>, effect: Effect },
    /// `private decl`, for a declaration that is not an import, `main` or private already.
    Private(Box<Decl>),
    /// `Name = value`. The parser takes any expression for a value.
    Abbreviation { name: Name, value: Expr },
    /// `def head = body`: always a `def` in the everyday notation, with a body.
    Function(Member),
    /// `main = body`.
    Main { keyword: Span, body: Expr },
}

impl Decl {
    /// The name of a declaration that can have methods.
    pub fn name(&self) -> Option<Symbol> {
        match self {
            Decl::Nominal(NominalDecl { name, .. })
            | Decl::Data(DataDecl { name, .. })
            | Decl::Function(Member { name, .. }) => Some(name.text),
            Decl::Private(decl) => decl.name(),
            _ => None,
        }
    }
}

#[derive(Debug)]
pub struct NominalDecl {
    pub name: Name,
    pub type_params: Vec<TypeParam>,
    pub parents: Vec<Nominal>,
    pub members: Vec<Member>,
}

#[derive(Debug)]
pub struct DataDecl {
    pub name: Name,
    pub type_params: Vec<TypeParam>,
    /// The parameters after the name, which make the type its own only case. There are no `cases` then.
    pub fields: Option<Vec<Field>>,
    pub parents: Vec<Nominal>,
    pub cases: Vec<Case>,
    pub members: Vec<Member>,
}

/// `case Name(fields)`.
#[derive(Debug)]
pub struct Case {
    pub name: Name,
    pub fields: Vec<Field>,
}

#[derive(Debug)]
pub struct Field {
    pub name: Name,
    pub ty: Type,
}

/// `X < U`.
#[derive(Debug)]
pub struct TypeParam {
    pub name: Name,
    pub bound: Option<Type>,
}

/// `Name[T̄]`: a declared type, a type variable, an alias, a case or an abbreviation.
#[derive(Debug)]
pub struct Nominal {
    pub name: Name,
    /// `None` without brackets.
    pub args: Option<Vec<Type>>,
    pub span: Span,
}

/// A method or a function, in either notation.
///
/// In a declaration or an object, it has a body exactly when it is a `def`. In a type it has none. The parser leaves
/// it to the elaborator to refuse `mgc` outside a declaration, `abs` in an object and an effect written on an `mgc`.
#[derive(Debug)]
pub struct Member {
    pub kind: MethodKind,
    pub notation: Notation,
    pub name: Name,
    pub type_params: Vec<TypeParam>,
    pub params: Vec<Param>,
    pub result: Type,
    pub effect: Option<Effect>,
    /// The `>= L` of an effect member.
    pub lower: Option<Effect>,
    /// The first binder of the paper's `<self x̄, e>`.
    pub receiver: Option<Name>,
    pub body: Option<Expr>,
    /// All of the member but its body.
    pub head: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    Paper,
    Everyday,
    /// `effect Name >= L <= U`, which is `abs`, or `effect Name = D`, which is a `def`. Its effect is `U` or `D`; it has
    /// no parameters and no body, and its result means nothing.
    EffectMember,
}

#[derive(Debug)]
pub struct Param {
    /// In the paper's notation this is the binder in the body's `< >`, and is absent without a body.
    pub name: Option<Name>,
    pub ty: Type,
}

/// `N̄{members}`, as a type or as an expression. It has parents or braces.
#[derive(Debug)]
pub struct Object {
    pub parents: Vec<Nominal>,
    /// `None` without braces.
    pub members: Option<Vec<Member>>,
}

#[derive(Debug)]
pub struct Type {
    pub kind: TypeKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum TypeKind {
    /// `Int`, `X`, `A & B`, `N{…}`, `{…}`.
    Object(Object),
    /// A variable or `this`, for its own type.
    Variable(Name),
    /// `()`, which is `Unit`, or two or more types.
    Tuple(Vec<Type>),
    /// `(A, B) -> C ! E`.
    Function { params: Vec<Type>, result: Box<Type>, effect: Option<Effect> },
}

/// `part | part | …`, without the `!`.
#[derive(Debug)]
pub struct Effect {
    pub parts: Vec<EffectPart>,
    pub span: Span,
}

#[derive(Debug)]
pub enum EffectPart {
    Pure,
    Any,
    /// `atom \ minus \ minus …`.
    Atom {
        atom: Atom,
        minus: Vec<Atom>,
    },
}

/// `receiver.method[T̄]`, or a bare receiver for all its magic methods.
#[derive(Debug)]
pub struct Atom {
    pub receiver: AtomReceiver,
    pub method: Option<Name>,
    pub type_args: Option<Vec<Type>>,
    pub span: Span,
}

#[derive(Debug)]
pub enum AtomReceiver {
    /// `N[T̄]`, `X` or `(A & B)`.
    Parents(Vec<Nominal>),
    /// The `p` of `p.m`, which may be `this`.
    Parameter(Name),
}

#[derive(Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

/// `(e)` and `{ e }` are `e`, with its own span.
#[derive(Debug)]
pub enum ExprKind {
    /// `-` before a number is a [`UnaryOp::Negate`].
    Literal(WrittenLiteral),
    /// A variable or a function: `x`, `f[T̄]`.
    Name {
        name: Name,
        type_args: Option<Vec<Type>>,
    },
    This,
    /// An object, a case or an abbreviation: `Zero`, `Some[Int]`, `A & B { … }`, `{ … }`.
    Object(Object),
    /// `()`, or two or more expressions.
    Tuple(Vec<Expr>),
    /// `[a, b, ..rest]`.
    List {
        items: Vec<Expr>,
        rest: Option<Box<Expr>>,
    },
    /// `receiver.method[T̄](args)`; `args` is `None` without parentheses.
    MethodCall {
        receiver: Box<Expr>,
        method: Name,
        type_args: Option<Vec<Type>>,
        args: Option<Vec<Expr>>,
    },
    /// `callee(args)`.
    Apply {
        callee: Box<Expr>,
        args: Vec<Expr>,
    },
    Unary {
        op: UnaryOp,
        operand: Box<Expr>,
    },
    Binary {
        op: BinaryOp,
        op_span: Span,
        left: Box<Expr>,
        right: Box<Expr>,
    },
    /// `do p = a; b; …; last`, with at least one statement.
    Sequence {
        statements: Vec<Statement>,
        last: Box<Expr>,
    },
    Return(Box<Expr>),
    /// `if c1 then e1 else if c2 then e2 … else otherwise`, with at least one branch.
    If {
        branches: Vec<Branch>,
        otherwise: Option<Box<Expr>>,
    },
    /// `fn(x: T, y, (a, b)) => body`, and `λx: T. body`.
    Fn {
        params: Vec<FnParam>,
        body: Box<Expr>,
    },
    Match {
        scrutinee: Box<Expr>,
        arms: Vec<Arm>,
    },
    Try {
        body: Box<Expr>,
        handler: Box<Handler>,
    },
    /// `new N`.
    New(Nominal),
    /// `scope name ! edge { body }`.
    Scope {
        name: Name,
        edge: Option<Effect>,
        body: Box<Expr>,
    },
    NewIn(Box<Allocation>),
    /// A whole body whose syntax error has been reported.
    Error,
}

#[derive(Clone, Debug)]
pub struct WrittenLiteral {
    pub value: Literal,
    /// Whether it has a point or an exponent, which makes it a `Rat` even when it is whole.
    pub is_decimal: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnaryOp {
    Negate,
    Not,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BinaryOp {
    Or,
    And,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Add,
    Subtract,
    Concat,
    Multiply,
    /// `/`.
    Divide,
    /// `div`.
    Quotient,
    /// `%`.
    Remainder,
}

impl BinaryOp {
    pub fn symbol(self) -> &'static str {
        match self {
            BinaryOp::Or => "||",
            BinaryOp::And => "&&",
            BinaryOp::Equal => "==",
            BinaryOp::NotEqual => "!=",
            BinaryOp::Less => "<",
            BinaryOp::LessOrEqual => "<=",
            BinaryOp::Greater => ">",
            BinaryOp::GreaterOrEqual => ">=",
            BinaryOp::Add => "+",
            BinaryOp::Subtract => "-",
            BinaryOp::Concat => "++",
            BinaryOp::Multiply => "*",
            BinaryOp::Divide => "/",
            BinaryOp::Quotient => "div",
            BinaryOp::Remainder => "%",
        }
    }
}

/// `do pattern: ty = value;`, or `value;` with neither pattern nor type.
#[derive(Debug)]
pub struct Statement {
    pub pattern: Option<Pattern>,
    pub ty: Option<Type>,
    pub value: Expr,
}

#[derive(Debug)]
pub struct Branch {
    pub condition: Expr,
    pub body: Expr,
}

#[derive(Debug)]
pub struct FnParam {
    pub pattern: Pattern,
    pub ty: Option<Type>,
}

/// `case pattern => body` in a `match`, and the final expression of a handler.
#[derive(Debug)]
pub struct Arm {
    pub pattern: Pattern,
    pub body: Expr,
}

#[derive(Debug)]
pub struct Handler {
    pub parameter: Option<HandlerParameter>,
    pub clauses: Vec<Clause>,
    /// `return pattern => e`, or `<x, e>`.
    pub finally: Option<Arm>,
}

/// `new instance in scope with { … finally pattern => e }`.
#[derive(Debug)]
pub struct Allocation {
    pub instance: Nominal,
    pub scope: Expr,
    pub handler: Handler,
    pub finally: Option<Arm>,
}

/// `(name: T = start)`.
#[derive(Debug)]
pub struct HandlerParameter {
    pub name: Name,
    pub ty: Type,
    pub start: Expr,
}

/// `stop (receiver: N).m[X̄](x̄) => body`, or `N.m: [X̄] <receiver x̄, body>s`.
#[derive(Debug)]
pub struct Clause {
    pub mode: Mode,
    pub receiver: Option<Name>,
    pub catches: Catches,
    pub method: Name,
    /// `None` without brackets.
    pub type_params: Option<Vec<TypeParam>>,
    pub params: Vec<Name>,
    pub body: Expr,
    /// All of the clause before its body.
    pub head: Span,
}

/// Whose calls a clause is for.
#[derive(Debug)]
pub enum Catches {
    Type(Nominal),
    /// A variable, or `this`.
    Variable(Name),
    /// The instance that `new … in` makes, which goes unnamed.
    Instance,
}

#[derive(Clone, Copy, Debug)]
pub enum Mode {
    Continue,
    Stop,
    /// `control … as k`.
    Control(Name),
}

#[derive(Debug)]
pub struct Pattern {
    pub kind: PatternKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum PatternKind {
    /// A variable, or `_`.
    Name(Name),
    /// With its sign.
    Literal(WrittenLiteral),
    /// `Name(patterns)`; `fields` is `None` without parentheses.
    Case {
        name: Name,
        fields: Option<Vec<Pattern>>,
    },
    /// `()`, or two or more patterns.
    Tuple(Vec<Pattern>),
    List {
        items: Vec<Pattern>,
        rest: Option<Box<Pattern>>,
    },
}

/// `T ! E`, as `verify --claim` takes it.
#[derive(Debug)]
pub struct Claim {
    pub ty: Type,
    pub effect: Option<Effect>,
}

impl Drop for Expr {
    fn drop(&mut self) {
        let kind = mem::replace(&mut self.kind, ExprKind::Error);
        deep(|| drop(kind));
    }
}

impl Drop for Type {
    fn drop(&mut self) {
        let kind = mem::replace(&mut self.kind, TypeKind::Tuple(Vec::new()));
        deep(|| drop(kind));
    }
}

impl Drop for Pattern {
    fn drop(&mut self) {
        let kind = mem::replace(&mut self.kind, PatternKind::Tuple(Vec::new()));
        deep(|| drop(kind));
    }
}
