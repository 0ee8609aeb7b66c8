//! An effect stands for a set of calls, and no judgement may lose one.
//!
//! A call is drawn from an effect by following one atom, with no help from simplification or widening.

use super::algebra::{show, substituted};
use super::{Maker, Tried};
use crate::calculus::*;
use crate::soundness::generate::FUEL;
use crate::typing::{TypeEnv, parents_of};

const MAX_UNFOLDINGS: usize = 6;
/// How many calls are drawn from one effect.
const DRAWS: usize = 3;

fn given(args: &[Type]) -> Vec<Option<Type>> {
    args.iter().map(|arg| (!arg.is_omitted()).then(|| arg.clone())).collect()
}

impl Maker<'_> {
    /// The parameters of `Φ`, which is empty from here on, and closed types for them.
    fn closing(&mut self) -> Option<(Vec<TypeParam>, Substitution)> {
        let params: Vec<TypeParam> = std::mem::take(&mut self.phi).params().cloned().collect();
        self.fuel = FUEL;
        let args = self.attempt(2, |this| this.type_args(&params, vec![None; params.len()], 0))?;
        let sigma = Substitution::of_params(&params, &args);
        Some((params, sigma))
    }

    /// A type that the receiver of an atom stands for: one of `aims`, an heir, or itself with all its arguments.
    fn receiver_in(&mut self, receiver: &Type, aims: &[Nominal]) -> Option<Type> {
        let Some(nominal) = receiver.as_nominal() else {
            let is_written = !parents_of(receiver).iter().flat_map(|parent| &parent.args).any(Type::is_omitted);
            return is_written.then(|| receiver.clone());
        };
        let narrower = match self.roll() {
            0..50 => self.pick(aims),
            50..65 => self.heir(nominal),
            _ => None,
        };
        narrower.map(Type::from).filter(|ty| self.has_ancestor(ty, nominal)).or_else(|| {
            let args = self.type_args(&self.program()[nominal.decl].type_params, given(&nominal.args), 0)?;
            Some(Type::nominal(nominal.decl, args))
        })
    }

    /// `any`, or one call of a magic method, that the closed `effect` allows.
    fn call_in(&mut self, effect: &Effect, aims: &[Nominal]) -> Option<Effect> {
        let (mut effect, mut minus) = (effect.clone(), Vec::new());
        self.fuel = FUEL;
        for _ in 0..MAX_UNFOLDINGS {
            let Effect::Atoms(atoms) = &effect else {
                return (!minus.iter().any(|caught| self.is_in_member(&effect, caught))).then_some(Effect::Any);
            };
            let atom = self.pick(atoms)?;
            let receiver = self.receiver_in(&atom.receiver, aims)?;
            let member = self.types.mtype(&TypeEnv::EMPTY, &receiver, atom.method).ok()??;
            let args = self.type_args(&member.ty.type_params, given(&atom.type_args), 0)?;
            minus.extend(atom.minus);
            if member.kind == MethodKind::Mgc {
                let call = match self.types.scope_of_method(&TypeEnv::EMPTY, &receiver, atom.method) {
                    Some(scope) => self.prelude.use_of(scope),
                    None => Atom::new(receiver.nominal_part(), atom.method, args),
                };
                return (!minus.iter().any(|caught| self.is_caught(&call, caught))).then(|| call.into());
            }
            effect =
                Substitution::of_params(&member.ty.type_params, &args).effect(&member.ty.clone().at(&receiver).effect);
        }
        None
    }

    fn is_in_member(&self, calls: &Effect, caught: &Caught) -> bool {
        caught.member().is_some_and(|member| self.types.subeffect(&TypeEnv::EMPTY, calls, &member.into()) != Ok(false))
    }

    fn is_caught(&self, call: &Atom, caught: &Caught) -> bool {
        self.is_in_member(&call.clone().into(), caught)
            || caught.method == call.method
                && parents_of(&caught.receiver).iter().all(|it| self.has_ancestor(&call.receiver, it))
    }

    fn stands_for(&self, atom: &Atom, call: &Atom) -> bool {
        atom.method == call.method
            && parents_of(&atom.receiver).iter().all(|parent| self.has_ancestor(&call.receiver, parent))
            && self.are_alike(&self.phi, &call.type_args, &atom.type_args)
            && !atom.minus.iter().any(|caught| self.is_caught(call, caught))
    }

    /// The closed effect `allowed` has an atom for each call that is drawn.
    fn allows_each(
        &mut self,
        allowed: &Effect,
        mut draw: impl FnMut(&mut Self) -> Option<Effect>,
        premises: impl Fn(&TypePrinter) -> String,
    ) -> Tried {
        let Effect::Atoms(atoms) = self.types.simplify(&self.phi, allowed).ok()? else { return None };
        let calls: Vec<Effect> = (0..DRAWS.max(atoms.len())).filter_map(|_| draw(self)).collect();
        let is_lost = |call: &&Effect| match call {
            Effect::Any => true,
            Effect::Atoms(call) => !atoms.iter().any(|atom| self.stands_for(atom, &call[0])),
        };
        let Some(lost) = calls.iter().find(is_lost) else { return calls.first().map(|_| Ok(())) };
        let print = TypePrinter::exact(self.program());
        Some(Err(format!("{} is not in {}, from {}", print.effect(lost), print.effect(allowed), premises(&print))))
    }
}

fn with(print: &TypePrinter, params: &[TypeParam], sigma: &Substitution) -> String {
    let args: Vec<Type> = params.iter().map(|param| sigma.ty(&Type::var(param.var))).collect();
    if params.is_empty() {
        String::new()
    } else {
        format!(", with {} for {}", print.type_args(&args), print.type_params(params))
    }
}

/// The receivers that `effect` subtracts. Calls on them are the most telling.
fn subtracted(effect: &Effect) -> Vec<Nominal> {
    let Effect::Atoms(atoms) = effect else { return Vec::new() };
    let receivers = atoms.iter().flat_map(|atom| &atom.minus).flat_map(|caught| parents_of(&caught.receiver)).cloned();
    receivers.filter(|receiver| !receiver.args.iter().any(Type::is_omitted)).collect()
}

/// Each call of `low` is one of `high`, whatever their variables become.
fn is_within(maker: &mut Maker, low: &Effect, high: &Effect) -> Tried {
    let (params, sigma) = maker.closing()?;
    let (instance, allowed) = (sigma.effect(low), sigma.effect(high));
    let aims = subtracted(&allowed);
    maker.allows_each(
        &allowed,
        |maker| maker.call_in(&instance, &aims),
        |print| format!("{} and {}{}", print.effect(low), print.effect(high), with(print, &params, &sigma)),
    )
}

pub(super) fn simplification_loses_no_call(maker: &mut Maker) -> Tried {
    let effect = maker.open_effect();
    let simplified = maker.types.simplify(&maker.phi, &effect).ok()?;
    is_within(maker, &effect, &simplified)
}

pub(super) fn larger_effect_allows_every_call(maker: &mut Maker) -> Tried {
    let low = maker.open_effect();
    let high = maker.larger(&low)?;
    is_within(maker, &low, &high)
}

/// A call of `E` is one of `F(E)`, unless a clause catches it. Then the calls of the first such clause are.
pub(super) fn filter_allows_what_the_handler_does(maker: &mut Maker) -> Tried {
    let effect = maker.open_effect();
    let clauses = maker.filters_for(&effect)?;
    let filtered = maker.types.filter(&maker.phi, &clauses, &effect).ok()?;
    let (params, sigma) = maker.closing()?;
    let (instance, instances) = (sigma.effect(&effect), substituted(&sigma, &clauses));
    let aims: Vec<Nominal> = instances.iter().flat_map(|it| parents_of(&it.catches.receiver)).cloned().collect();
    let handled = |maker: &mut Maker| {
        let Effect::Atoms(call) = maker.call_in(&instance, &aims)? else { return Some(Effect::Any) };
        let Some(clause) = instances.iter().find(|clause| maker.is_caught(&call[0], &clause.catches)) else {
            return Some(Effect::Atoms(call));
        };
        maker.call_in(&Substitution::of_params(&clause.type_params, &call[0].type_args).effect(&clause.effect), &[])
    };
    maker.allows_each(&sigma.effect(&filtered), handled, |print| {
        format!("{} through {}{}", print.effect(&effect), show(print, &clauses), with(print, &params, &sigma))
    })
}
