//! The errors of elaboration in words: what is wrong, in the program's own names, and what to do about it.

mod effects;
mod forms;
mod given;
mod habits;
mod inheritance;
mod instances;
mod members;
mod names;
mod types;

use super::declarations::Outline;
use super::error::{Error, ErrorKind};
use super::metas::Metas;
use super::resolved::{Extent, Resolver};
use crate::base::{Diagnostic, ReadError, Sources, Span};
use crate::calculus::*;
use crate::typing::{Limit, TypeEnv, TypeSystem};
use std::fmt::Display;

/// Past this many errors the rest are only counted.
pub const MAX_ERRORS: usize = 100;

struct Wording<'a> {
    sources: &'a Sources,
    outline: &'a Outline<'a>,
    metas: &'a Metas,
    types: &'a TypeSystem<'a>,
    print: TypePrinter<'a>,
    /// The place of the error at hand.
    span: Span,
}

/// The errors in the order of the source, one for each place.
pub fn diagnostics(
    mut errors: Vec<Error>,
    sources: &Sources,
    outline: &Outline,
    metas: &Metas,
    types: &TypeSystem,
) -> Vec<Diagnostic> {
    errors.sort_by_key(|error| error.span);
    errors.dedup_by_key(|error| error.span);
    let word = |&Error { span, ref kind }: &Error| {
        let wording = Wording { sources, outline, metas, types, print: TypePrinter::new(types.program()), span };
        match kind {
            ErrorKind::Name(error) => wording.name_error(error),
            ErrorKind::Form(error) => wording.form_error(error),
            ErrorKind::Type(fault) => wording.type_fault(fault),
            ErrorKind::Limit(limit) => wording.limit(*limit),
        }
    };
    let mut diagnostics: Vec<Diagnostic> = errors.iter().take(MAX_ERRORS).map(word).collect();
    if let Some(last) = diagnostics.last_mut().filter(|_| errors.len() > MAX_ERRORS) {
        last.notes.push(format!("only the first {MAX_ERRORS} of {} errors are shown", errors.len()));
    }
    diagnostics
}

pub fn unreadable_import(span: Span, cause: &ReadError) -> Diagnostic {
    Diagnostic::error(cause.to_string())
        .primary(span, "imported here")
        .note("an import is found relative to the file that has it")
}

impl Wording<'_> {
    fn error(&self, message: impl Into<String>, label: impl Into<String>) -> Diagnostic {
        Diagnostic::error(message).primary(self.span, label)
    }

    fn limit(&self, limit: Limit) -> Diagnostic {
        self.error(limit.to_string(), "while checking this")
            .hint("look for a type or an effect whose type arguments grow each time it is unfolded")
    }

    fn program(&self) -> &Program {
        self.types.program()
    }

    fn resolver(&self) -> Resolver<'_> {
        Resolver::new(self.metas, self.types, Extent::Display)
    }

    fn ty(&self, ty: &Type) -> String {
        self.print.ty(&self.resolver().ty(ty))
    }

    fn effect(&self, effect: &Effect) -> String {
        self.print.effect(&crate::elaborate::shortest(self.types, &TypeEnv::EMPTY, &self.resolver().effect(effect)))
    }

    /// Marks where the program declares `method` of `decl`, or `decl` itself. The prelude has no place to mark.
    fn declared_here(
        &self,
        diagnostic: Diagnostic,
        decl: Option<DeclId>,
        method: Option<Symbol>,
        label: impl Into<String>,
    ) -> Diagnostic {
        let source = decl.and_then(|decl| self.outline.source(decl));
        match source.map(|source| method.and_then(|method| source.head_of(method)).unwrap_or(source.name.span)) {
            Some(span) if span != self.span => diagnostic.secondary(span, label),
            _ => diagnostic,
        }
    }
}

/// "1 argument", "no arguments".
fn counted(count: usize, noun: &str) -> String {
    match count {
        0 => format!("no {noun}s"),
        1 => format!("1 {noun}"),
        _ => format!("{count} {noun}s"),
    }
}

/// "`a`, `b` and `c`", cut short if there are many.
fn listed(items: impl IntoIterator<Item = impl Display>) -> String {
    const MOST: usize = 16;
    let mut items: Vec<String> = items.into_iter().map(|item| format!("`{item}`")).collect();
    if items.len() > MOST + 1 {
        let more = format!("{} more", items.len() - MOST);
        items.splice(MOST.., [more]);
    }
    match &items[..] {
        [most @ .., last] if !most.is_empty() => format!("{} and {last}", most.join(", ")),
        _ => items.concat(),
    }
}
