//! The algebra that subject reduction rests on: the orders are transitive, and substitution and filters respect them.

use super::{Maker, Tried};
use crate::calculus::*;
use crate::soundness::generate::FUEL;
use crate::typing::ClauseFilter;

impl Maker<'_> {
    fn is_subeffect(&self, effect: &Effect, allowed: &Effect) -> Option<bool> {
        self.types.subeffect(&self.phi, effect, allowed).ok()
    }

    /// An effect that has variables, if one turns up, and now and then very many atoms.
    pub(super) fn open_effect(&mut self) -> Effect {
        let count = if self.chance(1) { 32 } else { self.rng.usize(1..4) };
        let mut atoms: Vec<Atom> = Vec::new();
        for _ in 0..count {
            self.fuel = FUEL;
            let atom = match atoms.last() {
                Some(last) if self.chance(35) => Some(self.near_atom(last)),
                _ => self
                    .attempt(2, |this| this.atom().filter(|atom| !Effect::from(atom.clone()).free().is_empty()))
                    .or_else(|| self.atom()),
            };
            atoms.extend(atom);
        }
        Effect::Atoms(atoms)
    }

    /// Another effect above `effect`.
    pub(super) fn larger(&mut self, effect: &Effect) -> Option<Effect> {
        self.attempt(6, |this| {
            let near = this.near_effect(effect);
            (near != *effect && near != Effect::Any && this.is_subeffect(effect, &near)?).then_some(near)
        })
    }

    /// Clauses for methods near those of `effect`, with effects of their own.
    pub(super) fn filters_for(&mut self, effect: &Effect) -> Option<Vec<ClauseFilter>> {
        let effect = self.types.simplify(&self.phi, effect).ok()?;
        let count = self.rng.usize(1..4);
        let filter = |_| {
            let catches = self.catching(&effect)?;
            let magic = self.types.mtype(&self.phi, &catches.receiver, catches.method).ok()??.ty;
            let type_params = self.refreshed(&magic).type_params;
            Some(ClauseFilter { catches, effect: self.under(&type_params, Self::effect), type_params })
        };
        (0..count).map(filter).collect()
    }

    /// `low[T̄/X̄] ≤ high[T̄/X̄]`.
    fn is_below_at(&self, low: &Effect, high: &Effect, params: &[TypeParam], args: &[Type]) -> Tried {
        let sigma = Substitution::of_params(params, args);
        self.below_or_broken(&sigma.effect(low), &sigma.effect(high), |print| {
            let (params, args) = (print.type_params(params), print.type_args(args));
            format!("{} and {}, with {args} for {params}", print.effect(low), print.effect(high))
        })
    }

    fn below_or_broken(&self, effect: &Effect, allowed: &Effect, premises: impl Fn(&TypePrinter) -> String) -> Tried {
        let print = TypePrinter::exact(self.program());
        if effect == allowed || *allowed == Effect::Any {
            return None;
        }
        if self.is_subeffect(effect, allowed)? {
            return Some(Ok(()));
        }
        // `any \ X.Name` is above everything as a set of calls, and the checker errs downwards on it on purpose.
        if !allowed.free().is_empty() && self.types.simplify(&self.phi, allowed).ok()? == Effect::Any {
            return None;
        }
        Some(Err(format!("{} is not below {}, from {}", print.effect(effect), print.effect(allowed), premises(&print))))
    }
}

pub(super) fn show(print: &TypePrinter, clauses: &[ClauseFilter]) -> String {
    let show = |ClauseFilter { catches, type_params, effect }: &ClauseFilter| {
        format!("{}: {}<{}>", print.caught(catches), print.type_params(type_params), print.effect(effect))
    };
    clauses.iter().map(show).collect::<Vec<_>>().join(", ")
}

pub(super) fn subtyping_is_transitive(maker: &mut Maker) -> Tried {
    let middle = maker.ty(2);
    let (low, high) = (maker.below(&middle), maker.above(&middle));
    if low == middle || middle == high {
        return None;
    }
    let print = TypePrinter::exact(maker.program());
    Some(match maker.types.subtype(&maker.phi, &low, &high).ok()? {
        true => Ok(()),
        false => Err([low, middle, high].map(|ty| print.ty(&ty)).join("  ≤  ")),
    })
}

pub(super) fn subeffects_are_transitive(maker: &mut Maker) -> Tried {
    let low = maker.effect();
    let middle = maker.larger(&low)?;
    let high = maker.larger(&middle)?;
    maker.below_or_broken(&low, &high, |print| print.effect(&middle))
}

/// `E ≤ E'` implies `Eσ ≤ E'σ`.
pub(super) fn substitution_keeps_subeffects(maker: &mut Maker) -> Tried {
    let params = maker.type_params(100);
    let (low, high) = maker.under(&params, |maker| {
        let low = maker.open_effect();
        Some((low.clone(), maker.larger(&low)?))
    })?;
    let args = maker.type_args(&params, vec![None; params.len()], 0)?;
    maker.is_below_at(&low, &high, &params, &args)
}

/// The same for every two of some atoms. It does not have to guess which may be in order.
pub(super) fn substitution_keeps_the_order_of_atoms(maker: &mut Maker) -> Tried {
    const ATOMS: usize = 8;
    const SUBSTITUTIONS: usize = 3;
    let params = maker.type_params(100);
    let ordered = maker.under(&params, |maker| {
        let mut atoms = Vec::from_iter((0..ATOMS).filter_map(|_| maker.atom()).map(Effect::from));
        atoms.dedup();
        let pairs = atoms.iter().flat_map(|low| atoms.iter().map(move |high| (low.clone(), high.clone())));
        Vec::from_iter(pairs.filter(|(low, high)| low != high && maker.is_subeffect(low, high) == Some(true)))
    });
    let mut tried = None;
    for _ in 0..SUBSTITUTIONS {
        let Some(args) = maker.type_args(&params, vec![None; params.len()], 0) else { continue };
        for (low, high) in &ordered {
            match maker.is_below_at(low, high, &params, &args) {
                broken @ Some(Err(_)) => return broken,
                held => tried = tried.or(held),
            }
        }
    }
    tried
}

/// `E ≤ E'` implies `F(E) ≤ F(E')`.
pub(super) fn filter_is_monotone(maker: &mut Maker) -> Tried {
    let low = maker.effect();
    let high = maker.larger(&low)?;
    let aim = maker.pick(&[&low, &high])?;
    let clauses = maker.filters_for(aim)?;
    let filter = |effect| maker.types.filter(&maker.phi, &clauses, effect).ok();
    maker.below_or_broken(&filter(&low)?, &filter(&high)?, |print| {
        format!("{} and {} through {}", print.effect(&low), print.effect(&high), show(print, &clauses))
    })
}

/// `Fσ(Eσ) ≤ F(E)σ`.
pub(super) fn filter_shrinks_under_substitution(maker: &mut Maker) -> Tried {
    let params = maker.type_params(100);
    let (effect, clauses, filtered) = maker.under(&params, |maker| {
        let effect = maker.open_effect();
        let clauses = maker.filters_for(&effect)?;
        let filtered = maker.types.filter(&maker.phi, &clauses, &effect).ok()?;
        Some((effect, clauses, filtered))
    })?;
    let args = maker.type_args(&params, vec![None; params.len()], 1)?;
    let sigma = Substitution::of_params(&params, &args);
    let instances = substituted(&sigma, &clauses);
    let later = maker.types.filter(&maker.phi, &instances, &sigma.effect(&effect)).ok()?;
    maker.below_or_broken(&later, &sigma.effect(&filtered), |print| {
        let (params, args) = (print.type_params(&params), print.type_args(&args));
        format!("{} through {}, with {args} for {params}", print.effect(&effect), show(print, &clauses))
    })
}

pub(super) fn substituted(sigma: &Substitution, clauses: &[ClauseFilter]) -> Vec<ClauseFilter> {
    let param = |param: &TypeParam| TypeParam { bound: sigma.ty(&param.bound), ..*param };
    let clause = |clause: &ClauseFilter| ClauseFilter {
        catches: sigma.caught(&clause.catches),
        type_params: clause.type_params.iter().map(param).collect(),
        effect: sigma.effect(&clause.effect),
    };
    clauses.iter().map(clause).collect()
}
