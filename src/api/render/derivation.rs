//! `mgc check --derivation`.

use super::Report;
use crate::api::{Control, Error, Format, Program};
use crate::calculus::{self, DeclKind, Effect, OpenPrinter, Printer, Type, TypePrinter};
use crate::report::derivation::{self, Derivation, Line};
use crate::typing::derivation::{Claim, Condition, Goal, MAX_STEPS, Step};
use crate::typing::{ClauseFilter, Limit, TypeError, TypeSystem};

/// A type in a judgement is cut short after this many nodes.
const MAX_NODES: usize = 200;

impl Report {
    /// The typing derivation that the core checker makes, to `depth` levels or else whole. `name` is that of a function,
    /// of a method as in `My.m`, or of a type; without one, it is the entry's.
    pub fn derivation(
        &self,
        program: &Program,
        name: Option<&str>,
        depth: Option<usize>,
        control: &Control,
    ) -> Result<(), Error> {
        self.require("a derivation", Format::OF_DERIVATIONS)?;
        let (core, request) = (program.context.program(), &program.context.loader.request);
        let entry;
        let goal = match name.map(|name| (name, declared(core, name))) {
            Some((_, Some(goal))) => goal?,
            Some((name, None)) if name != "main" => {
                let known = "`mgc check` lists the methods and functions, by the names to give";
                return Err(Error::usage(format!("the program has no method, function or type `{name}`; {known}")));
            }
            _ => {
                entry = program.main()?;
                Goal::Entry(&entry.core.expr)
            }
        };
        let types = TypeSystem::new(core, request.rules).within(control.budget());
        let (printer, print) = (Printer::new(core), TypePrinter::new(core).cut_after(MAX_NODES));
        let steps = types.derive(goal, depth.unwrap_or(usize::MAX).max(1)).map_err(|error| match *error {
            TypeError::Limit(Limit::Stopped(stop)) => stop.into(),
            error => Error::usage(format!("there is no derivation: {}", error.describe(&print))),
        })?;
        let words = Words { program: core, printer, print };
        let lines = steps.iter().map(|step| control.budget().check().map(|()| words.line(step)));
        let derivation = Derivation {
            name: name.unwrap_or(if request.entry.is_some() { "<-e>" } else { "main" }).into(),
            lines: lines.collect::<Result<_, _>>()?,
            is_too_large: steps.len() >= MAX_STEPS,
        };
        Ok(self.output.finish(|out| derivation::write(out, self.format, self.style, &derivation))?)
    }
}

/// What has this name. The program's own declarations come last, and hide the prelude's.
fn declared<'p>(program: &'p calculus::Program, name: &str) -> Option<Result<Goal<'p>, Error>> {
    let named = |name: &str| program.ids().filter(|id| program[*id].qualified_name() == name).last();
    let (id, method) = match named(name) {
        Some(id) if matches!(program[id].kind, DeclKind::Function) => (id, program[id].methods.first()?),
        Some(id) => return Some(Ok(Goal::Declaration(id))),
        None => {
            let (owner, method) = name.rsplit_once('.')?;
            let id = named(owner)?;
            (id, program[id].method(method.into())?)
        }
    };
    let bodiless = || Error::usage(format!("`{name}` has no body, so it has no derivation"));
    Some(method.body().map(|_| Goal::Method(id, method)).ok_or_else(bodiless))
}

struct Words<'p> {
    program: &'p calculus::Program,
    printer: Printer<'p>,
    print: TypePrinter<'p>,
}

impl Words<'_> {
    fn line(&self, step: &Step) -> Line {
        let mut terms = self.printer.under(step.gamma.iter().map(|(var, _)| *var));
        let bound = |param: &calculus::TypeParam| format!("{} ◁ {}", param.var.name, self.print.ty(&param.bound));
        let mut phi: Vec<_> = step.phi.params().collect();
        phi.sort_by_key(|param| param.var.id);
        let phi = Vec::from_iter(phi.into_iter().map(bound));
        let gamma =
            Vec::from_iter(step.gamma.iter().map(|(var, ty)| format!("{}: {}", terms.var(*var), self.print.ty(ty))));
        let (due, claim) = self.claim(&mut terms, &step.claim);
        let mut context = vec![phi.join(", "), gamma.join(", "), due.map(|ty| self.print.ty(ty)).unwrap_or_default()];
        context.retain(|part| !part.is_empty());
        let mut conditions: Vec<String> = step.conditions.iter().filter_map(|it| self.condition(it)).collect();
        conditions.dedup();
        let judgement = format!("{} ⊢ {claim}", context.join("; ")).trim_start().into();
        Line { level: step.level, rule: step.rule.to_uppercase(), judgement, conditions, is_cut: step.is_cut }
    }

    /// The type before the `⊢`, if there is one, and what follows it.
    fn claim<'c>(&self, terms: &mut OpenPrinter, claim: &'c Claim) -> (Option<&'c Type>, String) {
        let print = &self.print;
        match claim {
            Claim::Value(value, ty) => (None, format!("{} : {}", terms.value(value), print.ty(ty))),
            Claim::Expr(expr, found) => {
                (None, format!("{} : {} ! {}", terms.expr(expr), print.simple(&found.ty), print.effect(&found.effect)))
            }
            Claim::Handler { handled, handler, filters, finally } => {
                let parts = Vec::from_iter(filters.iter().map(|it| self.filter(it)).chain([print.effect(finally)]));
                (
                    Some(handled),
                    format!("{} : {} ! {}", terms.handler(handler), print.simple(&handler.ty), parts.join(", ")),
                )
            }
            Claim::Clause(due, clause, filter) => {
                (Some(due), format!("{} ⇒ {}", terms.clause(clause), self.filter(filter)))
            }
            Claim::Methods(this, methods) => (Some(this), format!("{} ⋄", terms.methods(methods))),
            Claim::Declaration(id) => {
                let decl = &self.program[*id];
                let (params, parents) = (print.type_params(&decl.type_params), print.parents(&decl.parents));
                (None, format!("{}{params} ◁ {parents} {{...}} ⋄", print.name(*id)))
            }
        }
    }

    fn filter(&self, ClauseFilter { catches, type_params, effect }: &ClauseFilter) -> String {
        format!(
            "{}: {}<{}>",
            self.print.caught(catches),
            self.print.type_params(type_params),
            self.print.effect(effect)
        )
    }

    /// `None` for one that relates a thing to itself.
    fn condition(&self, condition: &Condition) -> Option<String> {
        let print = &self.print;
        let related = |left: String, symbol, right: String| (left != right).then(|| format!("{left} {symbol} {right}"));
        match condition {
            Condition::Subtype(sub, sup) => related(print.ty(sub), "≤", print.ty(sup)),
            Condition::Subeffect(effect, allowed) => related(print.effect(effect), "≤", print.effect(allowed)),
            Condition::Simplifies(from, to) => related(self.unsimplified(from), "⇓", self.unsimplified(to)),
            Condition::Filters(from, to) => Some(format!("ℱ({}) = {}", print.effect(from), print.effect(to))),
            Condition::MethodType(receiver, entry) => {
                let ty = print.method_type(entry.kind, &entry.ty);
                Some(format!("mtype({}, {}) = {ty}", print.ty(receiver), entry.name))
            }
        }
    }

    /// The printer would unfold an atom on a structural type, which is the very step to show.
    fn unsimplified(&self, effect: &Effect) -> String {
        let Effect::Atoms(atoms) = effect else { return self.print.effect(effect) };
        let mut parts = Vec::from_iter(atoms.iter().map(|atom| self.print.atom_as_it_stands(atom)));
        parts.sort();
        if parts.is_empty() { self.print.effect(effect) } else { parts.join(" | ") }
    }
}
