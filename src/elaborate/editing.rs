//! What an editor lists: the declarations of a program, and the names that could be written at a place.

use super::declarations::{Outline, Role, Source};
use super::recall::MethodId;
use crate::base::Span;
use crate::calculus::{DeclKind, MethodKind};
use crate::syntax::ast;

/// A name to write where something is missing, to learn what could stand there.
pub const HOLE: &str = "_hole_";

/// What a name stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NameKind {
    /// A declared type, or another name for a type or an effect.
    Type,
    /// A `data` type.
    Data,
    /// A case of one.
    Case,
    /// A `state` cell.
    Cell,
    /// An abbreviation of a value.
    Constant,
    /// A function, or `main`.
    Function,
    /// A method.
    Method,
    /// A field of a case.
    Field,
    /// A parameter or a bound name.
    Variable,
}

/// A name that could be written.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Candidate {
    /// As it is written.
    pub name: String,
    /// What it stands for.
    pub kind: NameKind,
    /// The type of a variable, a function or a method, unless an error hides it.
    pub ty: Option<String>,
}

#[derive(Clone, Debug)]
pub struct Declaration {
    pub kind: NameKind,
    pub name: Span,
    /// From its name or its head to the end of its last part.
    pub extent: Span,
    /// The type of a field, or the head of a method after its name. Otherwise empty.
    pub signature: Span,
    /// The end of the head, if the effect is left to inference.
    pub unwritten_effect: Option<Span>,
    /// That effect of a method or a function, unless an error hides it.
    pub inferred_effect: Option<String>,
    pub parts: Vec<Declaration>,
}

impl NameKind {
    pub(super) fn of(kind: &DeclKind) -> NameKind {
        match kind {
            DeclKind::Data { .. } => NameKind::Data,
            DeclKind::Case { .. } => NameKind::Case,
            DeclKind::Cell { .. } => NameKind::Cell,
            DeclKind::Function => NameKind::Function,
            _ => NameKind::Type,
        }
    }
}

type EffectOf<'a> = &'a mut dyn FnMut(MethodId) -> Option<String>;

/// In the order of the source.
pub(super) fn declarations(outline: &Outline, effect_of: EffectOf) -> Vec<Declaration> {
    let is_inner = |source: &Source| matches!(source.role, Role::Case { data } if data != source.id);
    let types =
        outline.decls.iter().filter(|source| !is_inner(source)).map(|source| of_source(outline, source, effect_of));
    let aliases = outline.aliases.iter().map(|(name, _)| plain(NameKind::Type, name.span, name.span));
    let constants = outline.abbreviations.iter().map(|(name, value)| plain(NameKind::Constant, name.span, value.span));
    let main = outline.main.map(|(keyword, body)| Declaration {
        unwritten_effect: Some(end_of(keyword)),
        ..plain(NameKind::Function, keyword, body.span)
    });
    let mut all = Vec::from_iter(types.chain(aliases).chain(constants).chain(main));
    all.sort_by_key(|declaration| declaration.name);
    all
}

fn of_source(outline: &Outline, source: &Source, effect_of: EffectOf) -> Declaration {
    let (kind, last, cases) = match &source.role {
        Role::Function => return of_member(NameKind::Function, source.members[0], || effect_of((source.id, 0))),
        Role::Data { cases } => (NameKind::Data, source.header(), &cases[..]),
        Role::Case { data } if *data == source.id => (NameKind::Data, source.header(), &[][..]),
        Role::Case { .. } => (NameKind::Case, source.name.span, &[][..]),
        Role::Cell { initial, .. } => (NameKind::Cell, initial.span, &[][..]),
        Role::Open => (NameKind::Type, source.header(), &[][..]),
    };
    let of_field = |ast::Field { name, ty }: &ast::Field| Declaration {
        signature: ty.span,
        ..plain(NameKind::Field, name.span, ty.span)
    };
    let mut parts = Vec::from_iter(source.fields.iter().map(|field| of_field(field)));
    parts.extend(cases.iter().filter_map(|case| Some(of_source(outline, outline.source(*case)?, effect_of))));
    for (index, member) in source.indexed_members() {
        parts.push(of_member(NameKind::Method, member, || effect_of((source.id, index))));
    }
    let last = parts.iter().map(|part| part.extent).fold(last, |a, b| if b.end > a.end { b } else { a });
    Declaration { parts, ..plain(kind, source.name.span, last) }
}

fn of_member(kind: NameKind, member: &ast::Member, effect: impl FnOnce() -> Option<String>) -> Declaration {
    let is_inferred = member.kind == MethodKind::Def && member.effect.is_none();
    let end = member.body.as_ref().map_or(member.head.end, |body| body.span.end.max(member.head.end));
    let (extent, unwritten_effect) = (Span { end, ..member.head }, is_inferred.then(|| end_of(member.head)));
    let (name, inferred_effect) = (member.name.span, is_inferred.then(effect).flatten());
    let signature = Span { start: name.end, ..member.head };
    Declaration { kind, name, extent, signature, unwritten_effect, inferred_effect, parts: Vec::new() }
}

fn plain(kind: NameKind, name: Span, last: Span) -> Declaration {
    let extent = Span { end: last.end.max(name.end), ..name };
    let (unwritten_effect, inferred_effect, parts) = Default::default();
    Declaration { kind, name, extent, signature: end_of(name), unwritten_effect, inferred_effect, parts }
}

fn end_of(span: Span) -> Span {
    Span { start: span.end, ..span }
}
