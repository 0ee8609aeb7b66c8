//! Random effects, and effects near a given one.

use super::{Maker, Slip};
use crate::calculus::*;
use crate::typing::parents_of;

impl Maker<'_> {
    /// A well-formed effect.
    pub(super) fn effect(&mut self) -> Effect {
        match self.roll() {
            0..15 => Effect::PURE,
            15..35 => Effect::Any,
            _ => (0..self.rng.usize(1..4))
                .filter_map(|_| self.atom())
                .map(Effect::from)
                .fold(Effect::PURE, Effect::union),
        }
    }

    pub(super) fn atom(&mut self) -> Option<Atom> {
        if self.pool.style.is_dense {
            return self.dense_atom();
        }
        self.part(|this| {
            let receiver = match this.roll() {
                0..40 => this.type_variable(),
                _ if this.chance_if_generic(35, 12) => this.declared_type(0),
                _ => None,
            };
            let (receiver, method) = match receiver.and_then(|ty| this.method_of(ty)) {
                Some(found) => found,
                None => this.magic_method().map(|caught| (caught.receiver, caught.method))?,
            };
            let params = this.types.mtype(&this.phi, &receiver, method).ok()??.ty.type_params;
            if params.iter().any(|param| param.var.hidden) {
                return None;
            }
            let omitted = vec![Type::omitted(); params.len()];
            let args = if this.chance_if_generic(25, 60) {
                omitted
            } else {
                this.type_args(&params, vec![None; params.len()], 0)?
            };
            let atom = Atom::new(receiver, method, args);
            Some(if this.chance_if_generic(35, 15) { this.near_atom(&atom) } else { atom })
        })
    }

    fn method_of(&mut self, ty: Type) -> Option<(Type, Symbol)> {
        let name = self.pick(&self.types.method_names(&self.phi, &ty))?;
        Some((ty, name))
    }

    /// `N.m` for some magic method.
    pub(super) fn magic_method(&mut self) -> Option<Caught> {
        self.attempt(3, |this| {
            let among = if this.chance(35) { &this.pool.operations } else { &this.pool.types };
            let decl = this.pick(among)?;
            let ty = Type::from(this.instance_of(decl, 0)?);
            let mut names = this.types.method_names(&this.phi, &ty);
            names.retain(|name| this.types.is_magic(&ty, *name));
            Some(Caught { receiver: ty, method: this.pick(&names)? })
        })
    }

    /// A well-formed effect that has something to do with `effect`. It may be above it, below it, or neither.
    pub(super) fn near_effect(&mut self, effect: &Effect) -> Effect {
        let Effect::Atoms(atoms) = effect else { return self.effect() };
        let mut atoms = atoms.clone();
        let place = self.rng.usize(..atoms.len().max(1));
        match self.roll() {
            0..10 => return Effect::Any,
            10..25 if !atoms.is_empty() => drop(atoms.remove(place)),
            25..80 if !atoms.is_empty() => atoms[place] = self.near_atom(&atoms[place]),
            _ => atoms.extend(self.atom()),
        }
        Effect::Atoms(atoms)
    }

    /// The atom with one part changed.
    pub(super) fn near_atom(&mut self, atom: &Atom) -> Atom {
        let mut near = atom.clone();
        let is_written = !parents_of(&atom.receiver).iter().flat_map(|parent| &parent.args).any(Type::is_omitted);
        match (self.roll(), atom.receiver.as_nominal()) {
            _ if self.pool.style.is_dense => near = self.dense_near_atom(atom).unwrap_or(near),
            (0..30, _) if !atom.minus.is_empty() => drop(near.minus.remove(self.rng.usize(..atom.minus.len()))),
            (30..45, _) if let Some(caught) = near.minus.last_mut() => {
                let receiver = caught.receiver.as_nominal().and_then(|exact| self.catching_near(exact, caught.method));
                caught.receiver = receiver.unwrap_or(caught.receiver.clone());
            }
            (0..20, Some(nominal)) => near.receiver = Type::nominal(nominal.decl, self.leaving_out(&nominal.args)),
            (20..35, _) if !atom.type_args.is_empty() => near.type_args = self.leaving_out(&atom.type_args),
            (35..55, _) if !atom.type_args.is_empty() => near.type_args = self.near_args(&atom.type_args),
            (55..70, Some(nominal)) if !nominal.args.is_empty() && self.types.is_magic(&atom.receiver, atom.method) => {
                let other = self.instance_of(nominal.decl, 0);
                near.minus.extend(other.map(|receiver| Caught::new(receiver.into(), atom.method)));
            }
            (0..75, _) if !self.types.is_magic(&atom.receiver, atom.method) => {
                for _ in 0..self.rng.usize(1..3) {
                    near = near.less(self.subtraction_from(atom).as_slice());
                }
            }
            _ if is_written => near.receiver = self.near(&atom.receiver).nominal_part(),
            _ => {}
        }
        if self.types.check_effect(&self.phi, &near.clone().into()).is_ok() { near } else { atom.clone() }
    }

    /// `args` with all of them left out, or one.
    fn leaving_out(&mut self, args: &[Type]) -> Vec<Type> {
        let only = self.place(args).filter(|_| !self.pool.style.is_run && self.chance(50));
        let arg = |(place, arg): (usize, &Type)| {
            if only.is_some_and(|only| only != place) { arg.clone() } else { Type::omitted() }
        };
        args.iter().enumerate().map(arg).collect()
    }

    /// A magic method near one that `atom` may call.
    fn subtraction_from(&mut self, atom: &Atom) -> Option<Caught> {
        let of_bound = Atom { receiver: self.phi.promote(&atom.receiver), ..atom.clone() };
        self.catching(&self.types.simplify(&self.phi, &of_bound.into()).ok()?)
    }

    /// An effect that may be declared for a body with `effect`: that one, more often than not.
    pub(super) fn effect_above(&mut self, effect: Effect) -> Effect {
        if !effect.is_pure() && self.slips(Slip::Subeffect, 50) {
            return self.near_effect(&effect);
        }
        if self.chance(55) {
            return effect;
        }
        let near = self.near_effect(&effect);
        let fits = self.types.subeffect(&self.phi, &effect, &near) == Ok(true) && self.is_allowed(&near);
        if fits { near } else { effect }
    }
}
