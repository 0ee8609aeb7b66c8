//! From source texts to a checked program: the one way in for the commands, the REPL, the library and the fuzzer.

use super::imports::parse_program;
use super::prelude::{self, Part};
use super::{Analysis, Elaborated, Input, Namespace, elaborate};
use crate::base::{Budget, Diagnostic, FileId, Sources, Span, Stop};
use crate::calculus::{DeclId, Effect, Expr, Program, Symbol, Type, TypePrinter, Value};
use crate::syntax::{parse_claim, parse_expression};
use crate::typing::{Rules, TypeSystem};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// What to load. The texts are already in [`Sources`]; the default is the prelude alone.
#[derive(Clone, Debug, Default)]
pub struct Request {
    /// The program's texts. A declaration in a later one replaces those of the same name in earlier ones.
    pub files: Vec<FileId>,
    /// A text that is one expression, which takes the place of `main`.
    pub entry: Option<FileId>,
    /// Variables of `main` and of the entry.
    pub given: FxHashMap<Symbol, Input>,
    pub rules: Rules,
    /// Whether to let type errors pass.
    pub unchecked: bool,
}

/// A program whose core has passed the checker, unless it was loaded `unchecked`.
#[derive(Clone, Debug)]
pub struct Loaded {
    pub program: Program,
    pub entry: Option<Entry>,
    /// Remarks that are no errors, such as a guessed encoding.
    pub notes: Vec<Diagnostic>,
    /// The methods and functions that the program's own text declares, in its order.
    pub methods: Vec<DeclaredMethod>,
    namespace: Namespace,
}

/// The requested expression, or else `main = …`, or else a call of `def main()`.
#[derive(Clone, Debug)]
pub struct Entry {
    pub expr: Expr,
    pub ty: Type,
    pub effect: Effect,
    pub span: Span,
    /// The given values in it whose every kind of part has been checked.
    pub(super) well_typed: Vec<Value>,
}

#[derive(Clone, Debug)]
pub struct DeclaredMethod {
    /// `My.m`, or `walk` for a function.
    pub name: String,
    pub decl: DeclId,
    /// With the effect simplified.
    pub ty: crate::calculus::MethodType,
}

#[derive(Clone, Debug)]
pub enum LoadError {
    /// At least one error, in the order of the source, after any notes.
    Refused(Vec<Diagnostic>),
    Stopped(Stop),
}

/// Parses, elaborates and checks. The files that `import` names are added to `sources`.
pub fn load(sources: &mut Sources, request: &Request, budget: &Budget) -> Result<Loaded, LoadError> {
    load_noting(sources, request, budget, None)
}

/// Goes the way of [`load`], and gives its diagnostics with the types of all that could be checked. The `analysis`
/// comes with only what is asked.
pub fn analyse(
    sources: &mut Sources,
    request: &Request,
    mut analysis: Analysis,
    budget: &Budget,
) -> Result<Analysis, Stop> {
    analysis.diagnostics = match load_noting(sources, request, budget, Some(&mut analysis)) {
        Ok(loaded) => loaded.notes,
        Err(LoadError::Refused(diagnostics)) => diagnostics,
        Err(LoadError::Stopped(stop)) => return Err(stop),
    };
    analysis.comments.sort();
    Ok(analysis)
}

fn load_noting(
    sources: &mut Sources,
    request: &Request,
    budget: &Budget,
    mut typed: Option<&mut Analysis>,
) -> Result<Loaded, LoadError> {
    let parsed = parse_program(sources, &request.files, budget).map_err(LoadError::Stopped)?;
    if let Some(analysis) = &mut typed {
        analysis.comments = parsed.comments;
    }
    let (notes, mut errors): (Vec<Diagnostic>, _) = (sources.remarks().collect(), parsed.errors);
    let entry =
        request.entry.and_then(|entry| parse_expression(sources, entry).map_err(|more| errors.extend(more)).ok());
    let texts = parsed.files.iter().chain(&request.entry).map(|file| sources.text(*file));
    // A given value may be of a type that no text mentions.
    let needs_all = typed.is_some() || !request.given.is_empty();
    let prelude = if needs_all { Part::whole() } else { Part::reached_by(texts, &parsed.decls) };
    let elaborated = match parsed.damaged {
        true if typed.is_none() => Err(Vec::new()),
        // What is left has types, but its errors may only echo those of the syntax.
        true => {
            let memory = typed.as_mut().and_then(|analysis| analysis.memory.take());
            let asked = typed.as_deref_mut();
            _ = elaborate(sources, (&parsed.decls, &parsed.privacy), entry.as_ref(), prelude, request, budget, asked);
            typed.into_iter().for_each(|analysis| analysis.memory = memory.clone());
            Err(Vec::new())
        }
        false => elaborate(sources, (&parsed.decls, &parsed.privacy), entry.as_ref(), prelude, request, budget, typed),
    };
    drop((parsed.decls, entry));
    let checked = elaborated.and_then(|elaborated| match errors.is_empty() {
        true if request.unchecked => Ok(elaborated),
        true => confirm(&elaborated, request.rules, budget).map(|()| elaborated).map_err(|error| vec![*error]),
        false => Err(Vec::new()),
    });
    budget.check().map_err(LoadError::Stopped)?;
    match checked {
        Ok(Elaborated { program, entry, methods, namespace, .. }) => {
            Ok(Loaded { program, entry, notes, methods, namespace })
        }
        Err(more) => {
            errors.extend(more);
            errors.sort_by_key(Diagnostic::span);
            Err(LoadError::Refused([notes, errors].concat()))
        }
    }
}

/// Has the core checker, which infers nothing, judge what the elaborator has written.
fn confirm(
    Elaborated { program, first, entry, .. }: &Elaborated,
    rules: Rules,
    budget: &Budget,
) -> Result<(), Box<Diagnostic>> {
    let (types, print) = (TypeSystem::new(program, rules).within(budget), TypePrinter::new(program));
    let refusal = |why: String| Diagnostic::error(format!("the core checker refuses the program: {why}"));
    types.check_program(*first).map_err(|error| refusal(error.describe(&print)))?;
    if let Some(entry) = entry {
        entry.well_typed.iter().for_each(|value| types.take_as_checked(value));
        types.check_entry(&entry.expr).map_err(|error| refusal(error.describe(&print)).primary(entry.span, ""))?;
    }
    Ok(())
}

impl Loaded {
    #[cfg(test)]
    pub fn of_test(text: &str, entry: &str) -> Loaded {
        let mut sources = Sources::default();
        let (files, entry) = (vec![sources.add_text("test.mgc", text)], Some(sources.add_text("-e", entry)));
        let request = Request { files, entry, ..Request::default() };
        load(&mut sources, &request, &Budget::default()).expect("the program loads")
    }

    /// The text `T ! E` in this program's scope. An effect that is left out is `any`.
    pub fn claim(&self, sources: &Sources, claim: FileId) -> Result<(Type, Effect), LoadError> {
        let read =
            parse_claim(sources, claim).and_then(|claim| self.namespace.read_claim(sources, &self.program, &claim));
        read.map_err(LoadError::Refused)
    }

    /// Every type, case, abbreviation and function in scope, sorted.
    pub fn names(&self) -> Vec<Symbol> {
        Vec::from_iter(self.namespace.names().collect::<BTreeSet<_>>())
    }

    /// The name of every method and field of a declared type, sorted.
    pub fn method_names(&self) -> Vec<Symbol> {
        let names = self.program.decls.iter().flat_map(|decl| &decl.methods).map(|method| method.name);
        let names = names.chain(prelude::methods().map(|(_, name)| name));
        Vec::from_iter(names.filter(|name| !name.contains('#')).collect::<BTreeSet<_>>())
    }
}
