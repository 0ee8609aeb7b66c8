//! The state of one printing, and the pieces that every kind of term uses.

use super::scope::{Binder, Scope};
use super::{ClauseNames, Printed, Printer, size};
use crate::calculus::*;
use rustc_hash::FxHashMap;
use std::ops::Range;

/// How much is written of a term that is too large to write out.
const SHORT: usize = 1000;
/// How much is written of the subject of a judgement. Its premises show the rest.
const SUBJECT: usize = 160;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Style {
    /// Only the annotations that inference could not restore.
    Result,
    /// As few as the paper's reductions have.
    Trace,
    /// Every annotation that the grammar has a place for.
    Source,
}

impl Style {
    /// How many nodes a term may repeat before it is cut short. A trace prints a term at every step.
    fn most_repeated(self) -> u64 {
        if self == Style::Trace { 1 << 14 } else { Printer::MOST_REPEATED }
    }
}

pub(super) struct Writer<'a> {
    pub printer: &'a Printer<'a>,
    pub program: &'a Program,
    pub style: Style,
    pub out: String,
    pub scope: Scope,
    pub redex: Option<Range<usize>>,
    /// Within `< >`, where a bare `>` would close the bracket.
    pub in_angles: bool,
    /// What each shared object that was looked up is abbreviated to.
    pub abbreviated: FxHashMap<usize, Option<Symbol>>,
    pub clause_names: Option<&'a mut ClauseNames>,
    /// Whether a term in the style of a trace has its type arguments and effects all the same.
    pub is_judged: bool,
    types: TypePrinter<'a>,
    room: usize,
    cut_short: bool,
}

impl<'a> Writer<'a> {
    pub fn new(printer: &'a Printer<'a>, style: Style, term: Option<Part>) -> Writer<'a> {
        Writer {
            printer,
            program: printer.program,
            style,
            out: String::new(),
            scope: Scope::default(),
            redex: None,
            in_angles: false,
            abbreviated: FxHashMap::default(),
            clause_names: None,
            is_judged: false,
            types: TypePrinter::exact(printer.program).omitting_files(printer.decl_names.omits_files),
            room: if term.is_some_and(|term| size::repeated_nodes(term, style) > style.most_repeated()) {
                SHORT
            } else {
                usize::MAX
            },
            cut_short: false,
        }
    }

    pub fn of_judgement(printer: &'a Printer<'a>) -> Writer<'a> {
        Writer { is_judged: true, room: SUBJECT, ..Writer::new(printer, Style::Trace, None) }
    }

    pub fn finish(self) -> Printed {
        Printed { text: self.out, cut_short: self.cut_short || self.types.cut_short(), redex: self.redex }
    }

    pub fn text(&mut self, text: &str) {
        self.out.push_str(text);
    }

    pub fn writes_whole(&self) -> bool {
        self.room == usize::MAX
    }

    pub fn is_full(&self) -> bool {
        self.out.len() >= self.room
    }

    pub fn ellipsis(&mut self) {
        self.cut_short = true;
        self.text("...");
    }

    pub fn separated<T>(&mut self, items: impl IntoIterator<Item = T>, by: &str, mut write: impl FnMut(&mut Self, T)) {
        for (index, item) in items.into_iter().enumerate() {
            if index > 0 {
                self.text(by);
            }
            if self.is_full() {
                return self.ellipsis();
            }
            write(self, item);
        }
    }

    /// `[a, b]` or the like.
    pub fn list<T>(&mut self, brackets: &str, items: impl IntoIterator<Item = T>, write: impl FnMut(&mut Self, T)) {
        self.enclosed(brackets, |this| this.separated(items, ", ", write));
    }

    /// Writes between the two characters of `brackets`.
    pub fn enclosed(&mut self, brackets: &str, inside: impl FnOnce(&mut Self)) {
        let (open, close) = brackets.split_at(1);
        let outer = std::mem::replace(&mut self.in_angles, open == "<");
        self.text(open);
        inside(self);
        self.text(close);
        self.in_angles = outer;
    }

    pub fn parenthesised_if(&mut self, needed: bool, inside: impl FnOnce(&mut Self)) {
        if needed { self.enclosed("()", inside) } else { inside(self) }
    }

    /// Writes under `binders`. `used` has the variables that their scope mentions.
    pub fn under(&mut self, binders: impl IntoIterator<Item = Binder>, used: &FreeVars, write: impl FnOnce(&mut Self)) {
        let mark = self.scope.mark();
        self.scope.bind(binders, used, self.printer.names());
        write(self);
        self.scope.leave(mark);
    }

    pub fn var(&mut self, var: Var) {
        self.text(&self.scope.name(var.id).unwrap_or(var.name));
    }

    pub fn type_var(&mut self, var: TypeVar) {
        self.text(&self.scope.name(var.id).unwrap_or(var.name));
    }

    pub fn ty(&mut self, ty: &Type) {
        self.text(&self.types.ty(&self.scope.renaming(ty.free()).ty(ty)));
    }

    /// A type where the grammar wants a `simple` one, or where a `!` follows.
    pub fn simple_type(&mut self, ty: &Type) {
        self.parenthesised_if(function_type(ty).is_some(), |this| this.ty(ty));
    }

    pub fn effect(&mut self, effect: &Effect) {
        self.text(&self.types.effect(&self.scope.renaming(&effect.free()).effect(effect)));
    }

    pub fn caught(&mut self, caught: &Caught) {
        self.text(&self.types.caught(&self.scope.renaming(caught.receiver.free()).caught(caught)));
    }

    pub fn effect_member(&mut self, member: &Method) {
        let ty = self.scope.renaming(&member.ty.free()).method_type(&member.ty);
        self.text(&self.types.effect_member(&MethodSignature { ty, ..member.signature() }));
    }

    pub fn type_args(&mut self, args: &[Type]) {
        if !args.is_empty() {
            self.list("[]", args, Self::ty);
        }
    }

    /// Whether a type has neither a hidden variable nor an erased argument.
    pub fn can_write(&self, ty: &Type) -> bool {
        let is_capital = |id| self.scope.name(id).is_none_or(|name| name.starts_with(char::is_uppercase));
        let is_written = |id| self.scope.is_written.get(&id).copied().unwrap_or_else(|| is_capital(id));
        !ty.is_omitted() && ty.free().iter().all(is_written)
    }

    pub fn decl_name(&mut self, id: DeclId) {
        self.text(self.printer.decl_names.qualifier(self.program, id));
        self.text(&self.program[id].name);
    }

    pub fn nominal(&mut self, nominal: &Nominal) {
        self.decl_name(nominal.decl);
        self.type_args(&nominal.args);
    }
}

/// The `apply` of `{ apply: abs Ā -> B ! E }`.
pub(super) fn function_type(ty: &Type) -> Option<&MethodType> {
    match ty.kind() {
        TypeKind::Object { parents, methods } if parents.is_empty() => match &methods[..] {
            [MethodSignature { name, kind: MethodKind::Abs, ty }] if name == "apply" && ty.type_params.is_empty() => {
                Some(ty)
            }
            _ => None,
        },
        _ => None,
    }
}
