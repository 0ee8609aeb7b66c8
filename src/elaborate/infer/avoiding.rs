//! Takes the own types of variables that go out of scope out of the methods of a type.
//!
//! An atom on one widens to its bound where it is covariant, and narrows to its lower bound where it is not.

use super::{Inference, at};
use crate::base::deep;
use crate::calculus::*;
use crate::elaborate::metas::Level;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Direction {
    Up,
    Down,
}

impl Inference<'_> {
    /// Whether own types, and no other variables, keep the resolved type from being seen at `level`.
    pub(super) fn only_own_types_escape(&self, ty: &Type, level: Level) -> bool {
        self.metas.escaping(ty.free(), level).all(|param| param.var.id.owner().is_some())
    }

    /// Entries above `entries` that can be seen at `level`, for a type with these parents. Those with none are left out.
    pub(super) fn entries_above(
        &mut self,
        entries: &[MethodSignature],
        parents: &[Nominal],
        level: Level,
    ) -> Vec<MethodSignature> {
        let inherited = Type::intersection(parents.to_vec());
        let above = |entry: &MethodSignature| {
            // What the parent says in terms of `this` can no longer be shown of the entry.
            let is_dependent = self.declared_type(&inherited, entry.name).is_some_and(|old| old.this.is_some());
            if is_dependent { None } else { self.moved_entry(entry, level, Direction::Up) }
        };
        entries.iter().filter_map(above).collect()
    }

    fn escapes(&self, free: &FreeVars, level: Level) -> bool {
        self.metas.escaping(free, level).next().is_some()
    }

    /// Whether the atom subtracts the calls on a variable that escapes, and mentions no type parameter of its method.
    fn subtracts_variable(&self, atom: &Atom, level: Level) -> bool {
        let is_hidden = |it: &Caught| {
            it.member().is_none() && it.receiver.as_var().is_some() && self.escapes(it.receiver.free(), level)
        };
        atom.minus.iter().any(is_hidden)
            && Effect::from(atom.clone()).free().iter().all(|id| self.metas.get(id).is_some())
    }

    fn moved_entry(&mut self, entry: &MethodSignature, level: Level, to: Direction) -> Option<MethodSignature> {
        let ty = &entry.ty;
        if ty.type_params.iter().any(|param| self.escapes(param.bound.free(), level)) {
            return None;
        }
        let back = if to == Direction::Up { Direction::Down } else { Direction::Up };
        let params = ty.params.iter().map(|param| self.moved(param, level, back)).collect::<Option<_>>()?;
        let (result, effect) = (self.moved(&ty.result, level, to)?, self.moved_effect(&ty.effect, level, to));
        let ty = MethodType { params, result, effect, ..ty.clone() };
        // A definition that mentions the variable becomes bounds.
        let is_settled = !is_effect_member(entry.name) || ty.lower_bound() == ty.effect;
        let kind = if is_settled { entry.kind } else { MethodKind::Abs };
        (is_settled || to == Direction::Up).then_some(MethodSignature { name: entry.name, kind, ty })
    }

    fn moved(&mut self, ty: &Type, level: Level, to: Direction) -> Option<Type> {
        deep(|| match ty.kind() {
            _ if !self.escapes(ty.free(), level) => Some(ty.clone()),
            _ if to == Direction::Up => Some(self.visible_above(ty, level)),
            TypeKind::Object { parents, methods } if parents.is_empty() => {
                let methods = methods.iter().map(|entry| self.moved_entry(entry, level, to)).collect::<Option<_>>()?;
                Some(Type::new(TypeKind::Object { parents: Vec::new(), methods }))
            }
            _ => None,
        })
    }

    fn moved_effect(&mut self, effect: &Effect, level: Level, to: Direction) -> Effect {
        let Effect::Atoms(atoms) = effect else { return Effect::Any };
        atoms.iter().fold(Effect::PURE, |all, atom| all.union(deep(|| self.moved_atom(atom.clone(), level, to))))
    }

    fn moved_atom(&mut self, mut atom: Atom, level: Level, to: Direction) -> Effect {
        if !self.escapes(&Effect::from(atom.clone()).free(), level) {
            return atom.into();
        }
        atom.receiver = self.cx.ask(|types| types.holder_of(&self.cx.phi, &atom.receiver, atom.method));
        let is_hidden = self.escapes(atom.receiver.free(), level);
        let member =
            self.declared_type(&atom.receiver, atom.method).filter(|_| is_hidden && is_effect_member(atom.method));
        let less = |effect: Effect| match effect {
            Effect::Atoms(atoms) => Effect::Atoms(atoms.into_iter().map(|it| it.less(&atom.minus)).collect()),
            Effect::Any => Effect::Any,
        };
        let is_visible = |ty: &Type| !self.escapes(ty.free(), level);
        match (to, member) {
            _ if !self.escapes(&Effect::from(atom.clone()).free(), level) => atom.into(),
            (Direction::Down, Some(member)) => self.moved_effect(&less(member.lower_bound()), level, to),
            (Direction::Down, None) => {
                // To subtract the calls on the bound of a variable leaves less than to subtract those on the variable.
                for caught in atom.minus.iter_mut().filter(|it| it.member().is_none() && !is_visible(&it.receiver)) {
                    *caught = Caught::new(self.metas.promote(&caught.receiver), caught.method);
                }
                Some(atom.into()).filter(|less: &Effect| !self.escapes(&less.free(), level)).unwrap_or(Effect::PURE)
            }
            (Direction::Up, Some(member)) if atom.receiver.as_var().is_none() => {
                self.moved_effect(&less(member.effect), level, to)
            }
            // What the subtraction cancels shows only when the effects are known.
            (Direction::Up, _) if self.subtracts_variable(&atom, level) => {
                let span = self.metas[self.performing].span;
                let id = self.metas.add_effect(span, self.cx.phi.clone(), level);
                self.metas[id].sources.push((atom.into(), at(span)));
                self.metas[id].placeholder()
            }
            (Direction::Up, _) => {
                atom.minus.retain(|caught| is_visible(&caught.receiver));
                atom.type_args.iter_mut().filter(|arg| !is_visible(arg)).for_each(|arg| *arg = Type::omitted());
                Atom { receiver: self.visible_above(&atom.receiver, level), ..atom }.into()
            }
        }
    }
}
