//! Names, inference, patterns and sugar: from the surface tree to the core.
//!
//! | phase | file |
//! |---|---|
//! | parse the texts and what they import | `imports.rs` |
//! | elaborate as much of the prelude as they can reach | `prelude/` |
//! | read the declarations, without their bodies | `declarations.rs`, `heads.rs`, `written.rs` |
//! | private names and named effects | `privacy.rs`, `named_effects.rs` |
//! | effect members, `this` in effects, and own types | `members.rs`, `infer/opening.rs`, `infer/avoiding.rs` |
//! | instances and scopes | `infer/instances.rs`, `infer/scopes.rs`, `scopes.rs` |
//! | infer the types in each body, once | `bodies.rs`, `infer/` |
//! | find the least effects of all bodies together | `effects.rs` |
//! | read type arguments off the effects, and if there are any, infer again | `effect_arguments.rs` |
//! | check what had to wait for the effects | `obligations.rs`, `inheritance.rs`, `blame.rs` |
//! | put the errors into words | `second_look.rs`, `wording/` |
//! | for an editor, describe what was found at each place | `observations.rs`, `analysis.rs`, `editing.rs` |
//! | for an editor, infer again only the bodies that have changed | `recall.rs` |
//! | write the fine-grain core | `lower.rs` |

mod analysis;
mod blame;
mod bodies;
mod context;
mod declarations;
mod editing;
mod effect_arguments;
mod effects;
mod error;
mod given;
mod heads;
mod imports;
mod infer;
mod inheritance;
mod load;
mod lower;
mod members;
mod metas;
mod named_effects;
mod obligations;
mod observations;
mod prelude;
mod privacy;
mod recall;
mod resolved;
mod scope;
mod scopes;
mod second_look;
mod term;
#[cfg(test)]
mod tests;
mod wording;
mod written;

pub use editing::{Candidate, Declaration, HOLE, NameKind};
pub use given::{Input, Shape};
pub use load::{DeclaredMethod, Entry, LoadError, Loaded, Request, load};
pub use prelude::{core_prelude, prelude_sources, with_whole_prelude};
pub use recall::Memory;
pub use {
    analysis::{Analysis, Typed},
    load::analyse,
};

use crate::base::{Budget, Diagnostic, Sources};
use crate::calculus::*;
use crate::syntax::ast;
use crate::typing::{Rules, TypeEnv, TypeSystem};
use bodies::Bodies;
use context::Context;
use declarations::{Outline, Role};
use effect_arguments::EffectArguments;
use error::{Error, ErrorKind};
use infer::{Inference, MAX_PASSES};
use lower::Lowering;
use metas::Metas;
use obligations::Judge;
use observations::Observations;
use privacy::Privacy;
use resolved::{Extent, Resolver};
use rustc_hash::FxHashSet;
use scope::{Global, Scope};
use std::sync::Arc;
use written::Alias;

/// A program in the core, which the checker has yet to confirm.
pub struct Elaborated {
    pub program: Program,
    /// The first declaration that is not the prelude's.
    pub first: DeclId,
    pub entry: Option<Entry>,
    pub methods: Vec<DeclaredMethod>,
    pub namespace: Namespace,
}

/// What it takes to read a type in a program's scope.
#[derive(Clone, Debug)]
pub struct Namespace {
    scope: Arc<Scope>,
    aliases: Vec<Alias<'static>>,
    bounded: FxHashSet<DeclId>,
    rules: Rules,
}

/// A program that has been inferred and judged.
struct Checked<'a> {
    cx: Context<'a>,
    metas: Metas,
    bodies: Bodies,
    errors: Vec<Error>,
}

/// Elaborates `decls` over the prelude. `entry` takes the place of `main`. `typed` is filled even if there are errors.
///
/// Once the budget has run out the answer means nothing.
fn elaborate(
    sources: &Sources,
    (decls, privacy): (&[ast::Decl], &Privacy),
    entry: Option<&ast::Expr>,
    prelude: &'static prelude::Part,
    request: &Request,
    budget: &Budget,
    typed: Option<&mut Analysis>,
) -> Result<Elaborated, Vec<Diagnostic>> {
    let (program, mut scope) = prelude.start();
    scope.privacy = privacy.clone();
    scope.given = request.given.clone();
    let outline = Outline::of(decls, program.decls.len(), &mut scope);
    let cx = Context::new(program, Arc::new(scope), request.rules, budget);
    elaborate_outline(sources, cx, outline, entry, request.unchecked, typed)
}

fn elaborate_outline<'a>(
    sources: &Sources,
    cx: Context<'a>,
    outline: Outline<'a>,
    entry: Option<&ast::Expr>,
    unchecked: bool,
    mut typed: Option<&mut Analysis>,
) -> Result<Elaborated, Vec<Diagnostic>> {
    let (first, rules) = (DeclId(cx.program.decls.len() as u32), cx.rules);
    let start = || Context::new(cx.program.clone(), cx.scope.clone(), rules, &cx.budget);
    let check = |observations: Option<Observations>| {
        let mut cx = start();
        (cx.errors, cx.observations) = (outline.errors(), observations.map(Box::new));
        let (mut cx, metas, bodies) = infer(cx, &outline, entry);
        let errors = judge(&mut cx, &metas, &outline, unchecked);
        Checked { cx, metas, bodies, errors }
    };
    let Checked { mut cx, mut metas, bodies, mut errors } = match typed.as_deref_mut() {
        Some(analysis) if !unchecked => recall::check(analysis, (sources, &outline, rules), check),
        analysis => check(analysis.map(|analysis| analysis.observations(&outline))),
    };
    second_look::name_parameters(&mut errors, (&cx, &metas), start(), &outline, entry);
    let verdict = refuse(errors, sources, &cx, &metas, &outline);
    if let Some(typed) = typed {
        analysis::describe(&mut cx, &mut metas, &outline, typed);
        if typed.focus.is_some() {
            return verdict.and(Err(Vec::new()));
        }
    }
    verdict?;
    let entry = write_core(&mut cx, &metas, &outline, &bodies);
    let methods = declared_methods(&cx, &outline);
    let Context { program, scope, aliases, bounded, rules, .. } = cx;
    let aliases = aliases.into_iter().filter_map(Alias::into_read).collect();
    Ok(Elaborated { program, first, entry, methods, namespace: Namespace { scope, aliases, bounded, rules } })
}

/// Finds the types and the effects of everything in `outline`.
///
/// Only a body shows that a parameter needs its own type. The heads are then read again.
fn infer<'a>(mut cx: Context<'a>, outline: &Outline<'a>, entry: Option<&ast::Expr>) -> (Context<'a>, Metas, Bodies) {
    let (start, mut passes) = (cx.snapshot(), 0);
    loop {
        let (own_parameters, had_instances) = (cx.own_parameters.len(), cx.has_instances);
        cx.declare(outline);
        let (metas, bodies);
        (cx, metas, bodies) = infer_declared(cx, outline, entry);
        let is_misread = cx.has_instances && !had_instances && cx.subtracts_parameter_type;
        passes += 1;
        if cx.own_parameters.len() == own_parameters && !is_misread || passes == MAX_PASSES {
            return (cx, metas, bodies);
        }
        cx.go_back_to(&start);
        cx.damaged.clear();
    }
}

fn infer_declared<'a>(
    mut cx: Context<'a>,
    outline: &Outline<'a>,
    entry: Option<&ast::Expr>,
) -> (Context<'a>, Metas, Bodies) {
    let (declared, mut told, mut passes) = (cx.snapshot(), EffectArguments::default(), 0);
    loop {
        let mut inference = Inference::new(cx, outline.abbreviations.len(), told.clone());
        let bodies = inference.bodies(outline, entry);
        let (mut metas, known) = (inference.metas, told.len());
        cx = inference.cx;
        effects::solve(&mut cx, &mut metas);
        effect_arguments::find(&cx, &metas, &mut told);
        passes += 1;
        if told.len() == known || passes == MAX_PASSES {
            return (cx, metas, Bodies { has_effect_arguments: !told.is_empty(), ..bodies });
        }
        cx.go_back_to(&declared);
    }
}

/// Makes the checks that were put off, and gives all that is wrong.
fn judge(cx: &mut Context, metas: &Metas, outline: &Outline, unchecked: bool) -> Vec<Error> {
    let mut errors = std::mem::take(&mut cx.errors);
    if unchecked {
        errors.retain(|error| !matches!(error.kind, ErrorKind::Type(_)));
        return errors;
    }
    cx.ask(|types| {
        let mut judge = Judge::new(cx, metas, types, outline, errors);
        judge.all();
        judge.errors
    })
}

/// Words the errors, if there are any.
fn refuse(
    errors: Vec<Error>,
    sources: &Sources,
    cx: &Context,
    metas: &Metas,
    outline: &Outline,
) -> Result<(), Vec<Diagnostic>> {
    if errors.is_empty() {
        Ok(())
    } else {
        Err(cx.ask(|types| wording::diagnostics(errors, sources, outline, metas, types)))
    }
}

/// Puts the bodies in place of their stand-ins, and gives the entry.
fn write_core(cx: &mut Context, metas: &Metas, outline: &Outline, bodies: &Bodies) -> Option<Entry> {
    let (abbreviations, cells, methods, entry) = cx.ask(|types| {
        let mut lowering = Lowering {
            resolver: Resolver::new(metas, types, Extent::Core),
            prelude: &cx.prelude,
            abbreviations: vec![None; outline.abbreviations.len()],
            keeps_spans: !cx.scope.is_prelude(),
            temporaries: 0,
            constants: Default::default(),
        };
        for (index, term) in &bodies.abbreviations {
            lowering.abbreviations[*index] = Some(lowering.anew().constant(term));
        }
        let cells: Vec<_> = bodies.cells.iter().map(|(id, term)| (*id, lowering.anew().constant(term))).collect();
        let methods: Vec<_> =
            bodies.methods.iter().map(|(id, index, body)| (*id, *index, lowering.anew().body(body))).collect();
        let entry = bodies.entry.as_ref().map(|entry| {
            let ty = lowering.resolver.ty(&entry.typed.ty);
            Entry {
                expr: lowering.anew().expr(&entry.typed.term),
                ty: Resolver::new(metas, types, Extent::Display).ty(&ty),
                effect: shortest(types, &TypeEnv::EMPTY, &metas[entry.effect].value),
                span: entry.span,
                well_typed: std::mem::take(&mut lowering.constants.well_typed),
            }
        });
        (lowering.abbreviations, cells, methods, entry)
    });
    for (id, index, body) in methods {
        cx.method_mut(id, index).definition = Definition::Def(body);
    }
    for (id, value) in cells {
        if let DeclKind::Cell { initial, .. } = &mut cx.decl_mut(id).kind {
            *initial = value;
        }
    }
    let names = outline.abbreviations.iter().map(|(name, _)| name.text);
    cx.program.abbreviations = names.zip(abbreviations.into_iter().flatten()).collect();
    cx.program.booleans = named_value(cx, "True").zip(named_value(cx, "False")).map(<[Value; 2]>::from);
    entry
}

/// The value that a capital name is by itself.
fn named_value(cx: &Context, name: &str) -> Option<Value> {
    match cx.scope.get(name.into())? {
        Global::Abbreviation(index) => Some(cx.program.abbreviations[index].1.clone()),
        Global::Type(id) if cx.decl(id).type_params.is_empty() => match &cx.decl(id).kind {
            DeclKind::Case { fields, .. } if fields.is_empty() => Some(Value::data(id, Vec::new(), Vec::new())),
            DeclKind::Open | DeclKind::Cell { .. } => {
                let is_concrete = cx.ask(|types| types.abstract_methods(&[cx.program.own_type(id)], &[]).is_empty());
                is_concrete.then(|| Value::instance(id, Vec::new()))
            }
            _ => None,
        },
        _ => None,
    }
}

fn shortest(types: &TypeSystem, phi: &TypeEnv, effect: &Effect) -> Effect {
    types.minimal(phi, effect).unwrap_or_else(|_| effect.clone())
}

fn declared_methods(cx: &Context, outline: &Outline) -> Vec<DeclaredMethod> {
    cx.ask(|types| {
        let members =
            outline.decls.iter().flat_map(|source| source.indexed_methods().map(move |(index, _)| (source, index)));
        let declared = members.map(|(source, index)| {
            let decl = cx.decl(source.id);
            let Method { name: method, ty, .. } = &decl.methods[index];
            let name = if matches!(source.role, Role::Function) {
                decl.qualified_name()
            } else {
                format!("{}.{method}", decl.qualified_name())
            };
            let this = ty.this.map(|var| TypeParam { var, bound: cx.program.own_type(source.id).into() });
            let phi = TypeEnv::EMPTY.with(&decl.type_params).with(this.as_slice()).with(&ty.type_params);
            let effect = shortest(types, &phi, &ty.effect);
            DeclaredMethod { name, decl: source.id, ty: MethodType { effect, ..ty.clone() } }
        });
        declared.collect()
    })
}

impl Namespace {
    /// The type and the effect that `claim` writes. An effect that is left out is `any`.
    pub fn read_claim(
        &self,
        sources: &Sources,
        program: &Program,
        claim: &ast::Claim,
    ) -> Result<(Type, Effect), Vec<Diagnostic>> {
        let mut cx = Context::new(program.clone(), self.scope.clone(), self.rules, &Budget::default());
        (cx.aliases, cx.bounded) = (self.aliases.clone(), self.bounded.clone());
        let ty = cx.read_type(&claim.ty);
        let effect = claim.effect.as_ref().map_or(Effect::Any, |effect| cx.read_effect(effect));
        let (metas, outline) = (Metas::default(), Outline::default());
        refuse(judge(&mut cx, &metas, &outline, false), sources, &cx, &metas, &outline)?;
        Ok((ty, effect))
    }

    /// Every name in scope, in no order.
    pub fn names(&self) -> impl Iterator<Item = Symbol> {
        self.scope.iter().map(|(name, _)| name).chain(self.scope.privacy.of_given_texts())
    }
}
