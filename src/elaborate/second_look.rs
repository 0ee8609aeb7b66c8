//! What to declare for a method that "may have any effect" only because its head does not name a parameter.
//!
//! `g.read()` has the effect `g.read` once the head mentions `g`, and until then that of `File.read`, which may be
//! `any`. So the program is inferred once more as if such heads, and those of their helpers, mentioned every parameter.
//! Only the wording of a refusal depends on it.

use super::context::Context;
use super::declarations::{Outline, Role};
use super::error::{Error, ErrorKind, Helper, TypeFault};
use super::metas::{EffectId, Metas};
use super::obligations::Demand;
use super::{infer, judge};
use crate::base::Span;
use crate::calculus::*;
use crate::syntax::ast;
use crate::typing::parents_of;
use rustc_hash::{FxHashMap, FxHashSet};

/// Puts the effects of parameters in place of `any` in `errors`, where they are its cause. `start` has only the prelude.
pub fn name_parameters<'a>(
    errors: &mut [Error],
    (cx, metas): (&Context, &Metas),
    mut start: Context<'a>,
    outline: &Outline<'a>,
    entry: Option<&ast::Expr>,
) {
    let vague = errors.iter().filter(|error| is_vague(error));
    let vague: FxHashSet<Span> = vague.filter_map(undeclared).map(|(at, _)| at).collect();
    if vague.is_empty() {
        return;
    }
    let calls = Calls::of(cx, metas);
    let bodies = cx.obligations.iter().filter_map(|obligation| match obligation.demand {
        Demand::Effect { body, .. } if vague.contains(&obligation.span) => Some((obligation.span, body)),
        _ => None,
    });
    let helpers_of: FxHashMap<Span, Vec<EffectId>> =
        bodies.take(MAX_METHODS).map(|(annotation, body)| (annotation, calls.vague_helpers(body))).collect();
    start.open_heads = helpers_of.values().flatten().map(|helper| metas[*helper].span).chain(vague).collect();

    let (mut again, metas_again, _) = infer(start, outline, entry);
    let found = judge(&mut again, &metas_again, outline, false);
    // A new error may have hidden some calls.
    if found.len() > errors.len() {
        return;
    }
    let mut found: FxHashMap<Span, Error> =
        found.into_iter().filter_map(|error| Some((undeclared(&error)?.0, error))).collect();
    for error in errors {
        let Some((annotation, helpers)) = undeclared(error).and_then(|(at, _)| helpers_of.get_key_value(&at)) else {
            continue;
        };
        let Some(better) = found.remove(annotation) else { continue };
        *error = better;
        if let ErrorKind::Type(TypeFault::UndeclaredEffect { helpers: advice, .. }) = &mut error.kind {
            *advice = helpers.iter().filter_map(|helper| to_declare(&again, outline, metas[*helper].method?)).collect();
        }
    }
}

/// Each search for helpers may cover the whole program, and no more errors than this are shown.
const MAX_METHODS: usize = super::wording::MAX_ERRORS;

pub fn is_vague(error: &Error) -> bool {
    undeclared(error).is_some_and(|(_, excess)| *excess == Effect::Any)
}

/// The written effect that an error is about, and what it lacks.
fn undeclared(error: &Error) -> Option<(Span, &Effect)> {
    match &error.kind {
        ErrorKind::Type(TypeFault::UndeclaredEffect { annotation, excess, .. }) => Some((*annotation, excess)),
        _ => None,
    }
}

/// The effect of a helper, if it is one that only its head can give it.
fn to_declare(cx: &Context, outline: &Outline, (id, index): (DeclId, usize)) -> Option<Helper> {
    let (decl, method) = (cx.decl(id), &cx.decl(id).methods[index]);
    let name = match outline.source(id)?.role {
        Role::Function => decl.name.to_string(),
        _ => format!("{}.{}", decl.name, method.name),
    };
    is_on_parameter(&method.ty.effect).then(|| Helper { name, effect: method.ty.effect.clone() })
}

/// Whether some atom is `p.m`.
pub fn is_on_parameter(effect: &Effect) -> bool {
    let Effect::Atoms(atoms) = effect else { return false };
    atoms.iter().any(|atom| atom.receiver.as_var().is_some_and(|var| var.hidden))
}

/// Who calls the declared methods whose effect was inferred as `any`.
struct Calls<'a> {
    metas: &'a Metas,
    vague: FxHashMap<(DeclId, Symbol), EffectId>,
}

impl<'a> Calls<'a> {
    fn of(cx: &Context, metas: &'a Metas) -> Calls<'a> {
        let ids = (0..metas.effects.len()).map(EffectId).filter(|id| metas[*id].value == Effect::Any);
        let named = |id: EffectId| metas[id].method.map(|(decl, at)| ((decl, cx.decl(decl).methods[at].name), id));
        Calls { metas, vague: ids.filter_map(named).collect() }
    }

    /// Those that `body` calls, and that those call in turn.
    fn vague_helpers(&self, body: EffectId) -> Vec<EffectId> {
        let (mut found, mut pending, mut seen) = (Vec::new(), vec![body], FxHashSet::default());
        while let Some(caller) = pending.pop() {
            for helper in self.called_by(caller).filter(|helper| seen.insert(*helper)) {
                found.push(helper);
                pending.push(helper);
            }
        }
        found
    }

    /// The effects of a body's `fn`s and handlers follow its own, up to the next body.
    fn called_by(&self, body: EffectId) -> impl Iterator<Item = EffectId> {
        let Metas { effects, body_starts, .. } = self.metas;
        let end = body_starts.get(self.metas.unit_of(body) + 1).copied();
        let sources = effects[body.0..end.unwrap_or(effects.len())].iter().flat_map(|node| &node.sources);
        let atoms = sources.flat_map(|(source, _)| super::effects::atoms_of(source));
        atoms.filter_map(|atom| {
            let receiver = self.metas.promote(&atom.receiver);
            parents_of(&receiver).iter().find_map(|parent| self.vague.get(&(parent.decl, atom.method)).copied())
        })
    }
}
