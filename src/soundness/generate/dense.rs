//! Types and atoms from a small stock, for the laws on effect members, instances and scopes.
//!
//! A rule for these fails only where two atoms meet: on one variable, or on a member and its bound. Among few, they often do.

use super::{Maker, plain};
use crate::calculus::*;

impl Maker<'_> {
    /// One to three variables, each below a declared type, an earlier variable or a thunk.
    pub(super) fn dense_type_params(&mut self) -> Vec<TypeParam> {
        let mut params = Vec::new();
        for nth in 0..self.rng.usize(1..4) {
            let bound = self.under(&params, |this| match this.roll() {
                0..30 => this.type_variable(),
                30..45 => Some(thunk(Effect::Any)),
                45..50 => Some(Type::object()),
                _ => None,
            });
            let bound = bound.or_else(|| self.under(&params, Self::general_type)).unwrap_or_else(Type::object);
            let is_package = self.types.undefined_member(&self.phi.with(&params), &bound).is_some();
            params
                .push(TypeParam { var: TypeVar { exact: is_package && self.chance(50), ..self.type_var(nth) }, bound });
        }
        params
    }

    /// A declared type, which more often than not has heirs.
    fn general_type(&mut self) -> Option<Type> {
        let has_heirs = |id: &DeclId| self.pool.types.iter().any(|heir| heir != id && self.types.extends(*heir, *id));
        let general = Vec::from_iter(self.pool.types.iter().copied().filter(has_heirs));
        let is_package =
            |id: &DeclId| self.types.undefined_member(&self.phi, &self.program().own_type(*id).into()).is_some();
        let package = general.iter().copied().find(is_package);
        let decl = match self.roll() {
            0..50 if package.is_some() => package,
            0..85 => self.pick(&general),
            _ => self.pick(&self.pool.types),
        }?;
        self.instance_of(decl, 0).map(Type::from)
    }

    /// An argument for `var`: a variable, a declared type, or what a run puts for an own type or a scope.
    pub(super) fn dense_type_arg(&mut self, var: TypeVar, bound: &Type) -> Option<Type> {
        let fresh = DeclId::fresh(self.rng.u32(..2));
        let variables = self.phi.params().map(|param| Type::var(param.var));
        let mut stock = Vec::from_iter(variables.filter(|ty| !bound.is_object() || self.phi.promote(ty).is_object()));
        if bound.is_object() {
            stock.extend([plain(self.prelude.int), plain(fresh)]);
        } else if let Some(parent) = parents_of(bound).first() {
            let (types, program) = (self.types, self.program());
            let heirs = self.pool.types.iter().filter(|id| types.extends(**id, parent.decl));
            let heir = |id: &DeclId| Nominal { decl: *id, args: parent.args.clone() };
            for heir in heirs.filter(|id| program[**id].type_params.len() == parent.args.len()).map(heir) {
                stock.push(if heir.decl == self.prelude.scope {
                    self.prelude.scope_value(heir.args[0].clone(), &self.dense_effect()).own_type()
                } else if self.chance(25) && self.types.abstract_methods(std::slice::from_ref(&heir), &[]).is_empty() {
                    Type::intersection(heir.with_fresh(fresh))
                } else {
                    heir.into()
                });
            }
        } else if bound.as_var().is_none() {
            stock.push(thunk(self.dense_effect()));
        }
        stock.push(bound.clone());
        stock.retain(|ty| self.is_below(ty, bound) && (!var.exact || self.types.is_exact(&self.phi, ty)));
        self.pick(&stock)
    }

    fn dense_effect(&mut self) -> Effect {
        (0..2).filter_map(|_| self.printing()).map(Effect::from).fold(Effect::PURE, Effect::union)
    }

    /// The calls on one of the declared types that print.
    fn printing(&mut self) -> Option<Atom> {
        let prints =
            |id: &DeclId| self.program()[*id].type_params.is_empty() && self.types.extends(*id, self.prelude.console);
        let printers = Vec::from_iter(self.pool.types.iter().copied().filter(prints));
        Some(Atom::new(plain(self.pick(&printers)?), "print".into(), Vec::new()))
    }

    pub(super) fn dense_atom(&mut self) -> Option<Atom> {
        let atom = self.whole_atom()?;
        Some(if self.chance(35) { atom.less(self.dense_subtraction().as_slice()) } else { atom })
    }

    /// One without a subtraction.
    fn whole_atom(&mut self) -> Option<Atom> {
        match self.chance(60).then(|| self.type_variable()).flatten() {
            Some(variable) => self.dense_atom_on(variable),
            None if self.chance(70) => self.printing(),
            None => self.declared_type(0).and_then(|ty| self.dense_atom_on(ty)),
        }
    }

    fn dense_atom_on(&mut self, receiver: Type) -> Option<Atom> {
        let names = self.types.method_names(&self.phi, &receiver);
        let telling = names.iter().copied().find(|name| is_effect_member(*name) || *name == "print");
        if let Some(method) = telling.filter(|_| self.chance(55)) {
            return Some(Atom::new(receiver, method, Vec::new()));
        }
        let method = self.pick(&names)?;
        let count = self.types.mtype(&self.phi, &receiver, method).ok()??.ty.type_params.len();
        Some(Atom::new(receiver, method, vec![Type::omitted(); count]))
    }

    /// An effect member, or what a clause may name.
    fn dense_subtraction(&mut self) -> Option<Caught> {
        self.attempt(4, |this| {
            let caught = this.whole_atom().map(|atom| Caught::new(atom.receiver, atom.method))?;
            (caught.member().is_some() || this.can_catch(&caught)).then_some(caught)
        })
    }

    pub(super) fn dense_clause(&mut self) -> Option<Caught> {
        self.attempt(4, |this| this.dense_subtraction().filter(|caught| caught.member().is_none()))
    }

    fn can_catch(&self, Caught { receiver, method }: &Caught) -> bool {
        self.types.is_magic(&self.phi.promote(receiver), *method)
            && self.types.scope_of_method(&self.phi, receiver, *method).is_none()
    }

    /// The atom with another subtraction, method or receiver, or another atom altogether.
    pub(super) fn dense_near_atom(&mut self, atom: &Atom) -> Option<Atom> {
        let with_minus = |other: Atom| Atom { minus: atom.minus.clone(), ..other };
        match self.roll() {
            0..35 => {
                let kept = atom.minus.split_last().map_or(&[][..], |(_, kept)| kept);
                let more = self.chance(80).then(|| self.dense_subtraction()).flatten();
                Some(Atom { minus: kept.to_vec(), ..atom.clone() }.less(more.as_slice()))
            }
            35..50 => self.dense_atom_on(atom.receiver.clone()).map(with_minus),
            50..70 => self.attempt(4, |this| this.whole_atom().filter(|it| it.method == atom.method)).map(with_minus),
            _ => self.dense_atom(),
        }
    }
}

fn thunk(effect: Effect) -> Type {
    Type::function(MethodKind::Abs, Vec::new(), Type::object(), effect)
}
