//! Left-out type arguments: variables stand in for them, and widening takes those out of an effect again.

use super::own_types::{on_outer_variable, passes_own_type};
use super::simplification::{BoundWalk, Side, Simplifier, Union, Visit};
use super::system::all;
use super::{Limit, TypeEnv, TypeSystem, TypingRule};
use crate::calculus::*;

/// Fresh variables that stand in for left-out type arguments, with the bounds of their parameters.
pub(super) struct Unknowns {
    pub phi: TypeEnv,
    pub vars: Vec<TypeVar>,
}

impl Unknowns {
    pub fn new(phi: &TypeEnv) -> Unknowns {
        Unknowns { phi: phi.clone(), vars: Vec::new() }
    }

    /// `args`, with a variable for each one that is left out.
    pub fn in_arguments(&mut self, params: &[TypeParam], args: &[Type]) -> Vec<Type> {
        let given = |index: usize| args.get(index).filter(|arg| !arg.is_omitted()).cloned();
        let filled =
            params.iter().enumerate().map(|(i, param)| given(i).unwrap_or_else(|| Type::var(param.var.renamed())));
        let filled: Vec<Type> = filled.collect();
        if filled != args {
            let substitution = Substitution::of_params(params, &filled);
            let fresh = (0..params.len()).filter(|index| given(*index).is_none()).filter_map(|index| {
                Some(TypeParam { var: filled[index].as_var()?, bound: substitution.ty(&params[index].bound) })
            });
            let fresh: Vec<TypeParam> = fresh.collect();
            self.vars.extend(fresh.iter().map(|param| param.var));
            self.phi = self.phi.with(&fresh);
        }
        filled
    }

    /// The method type with a variable for `this`, of which only that it is below `receiver` is known.
    pub fn in_this(&mut self, ty: MethodType, receiver: &Type) -> MethodType {
        let Some(var) = ty.this.map(TypeVar::renamed) else { return ty };
        let this;
        (self.phi, this) = self.phi.with_own(var, receiver);
        self.vars.push(var);
        ty.at(&this)
    }

    /// `receiver`, with a variable for each type argument that is left out.
    pub fn in_receiver(&mut self, program: &Program, receiver: &Type) -> Type {
        match receiver.kind() {
            TypeKind::Object { parents, methods } if parents.iter().flat_map(|n| &n.args).any(Type::is_omitted) => {
                let fill = |parent: &Nominal| Nominal {
                    decl: parent.decl,
                    args: self.in_arguments(&program[parent.decl].type_params, &parent.args),
                };
                Type::new(TypeKind::Object { parents: parents.iter().map(fill).collect(), methods: methods.clone() })
            }
            _ => receiver.clone(),
        }
    }
}

/// One widening: it takes the `unknown` variables out of a simplified effect.
struct Widener<'s, 'p> {
    types: &'s TypeSystem<'p>,
    phi: &'s TypeEnv,
    unknown: &'s [TypeVar],
    side: Side,
    widening: &'s [Atom],
    walk: BoundWalk<Atom>,
    found: Union,
}

impl Widener<'_, '_> {
    fn effect(&mut self, effect: &Effect) -> Result<(), Limit> {
        match effect {
            Effect::Any => self.found.add(Effect::Any),
            Effect::Atoms(atoms) => atoms.iter().try_for_each(|atom| self.atom(atom))?,
        }
        Ok(())
    }

    fn atom(&mut self, atom: &Atom) -> Result<(), Limit> {
        let is_unknown = atom.receiver.as_var().is_some_and(|var| self.unknown.contains(&var));
        let side = if self.side == Side::Allowed && !self.is_settled(atom) { Side::Allowed } else { Side::Performed };
        let expands = is_unknown || side == Side::Performed && passes_own_type(atom, self.unknown);
        if !expands {
            return self.without_unknown_arguments(atom, side);
        }
        self.types.by(TypingRule::WidenVar);
        match self.walk.enter(atom)? {
            Visit::Done => Ok(()),
            Visit::Cycle => self.effect(&Effect::Any),
            Visit::First => {
                let mut of_bound = Simplifier::new(self.types, self.phi, side, self.widening);
                match on_outer_variable(self.phi, atom) {
                    Some(outer) => of_bound.atom(outer)?,
                    None => of_bound.bound_of(atom)?,
                }
                self.types.nested(Limit::Simplification, || self.effect(&of_bound.found.finish()))?;
                self.walk.leave(atom);
                Ok(())
            }
        }
    }

    /// Whether it has no variable but unknown ones, and nor have their bounds. No substitution can then change what it
    /// gives, so it means the same on both sides.
    fn is_settled(&self, atom: &Atom) -> bool {
        let (mut pending, mut seen) = (Vec::from_iter(Effect::from(atom.clone()).free().iter()), Vec::new());
        while let Some(id) = pending.pop() {
            let Some(var) = self.unknown.iter().find(|var| var.id == id) else { return false };
            if !seen.contains(&id) {
                seen.push(id);
                pending.extend(self.phi.bound(*var).into_iter().flat_map(|bound| bound.free().iter()));
            }
        }
        true
    }

    fn without_unknown_arguments(&mut self, atom: &Atom, side: Side) -> Result<(), Limit> {
        let mut widened = leave_out(self.unknown, atom);
        if widened != *atom {
            self.types.by(TypingRule::WidenArgs);
            if side == Side::Allowed && !self.widens_alike_later(atom, &widened)? {
                return Ok(());
            }
            if side == Side::Performed {
                let lost = atom.minus.iter().filter(|caught| !widened.minus.contains(caught));
                let instead = self.types.subtractions_within(self.phi, lost)?;
                widened = leave_out(self.unknown, &widened.less(&instead));
            }
            if widened.receiver.as_var().is_none() {
                let minus = std::mem::take(&mut widened.minus);
                widened = self.types.less_undecided(self.phi, widened, &minus)?;
            }
        }
        self.found.insert(widened);
        Ok(())
    }

    /// Whether the subtraction and the receiver differ where one has an unknown variable, to which no other type is equivalent.
    fn never_catches(&self, caught: &Caught, atom: &Atom) -> bool {
        let is_unknown = |arg: &Type| arg.as_var().is_some_and(|var| self.unknown.contains(&var));
        let differs = |theirs: &Nominal| {
            let ours = self.types.ancestor(parents_of(&atom.receiver), theirs.decl).map(|ours| ours.args);
            let mut pairs = ours.iter().flatten().zip(&theirs.args);
            pairs.any(|(ours, theirs)| {
                ours != theirs && (is_unknown(ours) || is_unknown(theirs)) && !theirs.is_omitted()
            })
        };
        caught.member().is_none() && parents_of(&self.phi.promote(&caught.receiver)).iter().any(differs)
    }

    /// Whether the atom gives as much if it is widened only after a substitution. It may not if a subtraction is lost,
    /// or if the method of a variable is given less than all its type arguments, as by `W.run[Idle[Z]]`.
    fn widens_alike_later(&self, atom: &Atom, widened: &Atom) -> Result<bool, Limit> {
        let Widener { types, phi, unknown, .. } = *self;
        let is_lost = |caught: &&Caught| atom.receiver != widened.receiver || !widened.minus.contains(caught);
        if !atom.minus.iter().filter(is_lost).all(|caught| self.never_catches(caught, atom)) {
            return Ok(false);
        }
        let member = types.mtype(phi, &atom.receiver, atom.method)?;
        let Some(member) = member.filter(|_| !types.is_magic(&phi.promote(&atom.receiver), atom.method)) else {
            return Ok(true);
        };
        let (params, args) = (&member.ty.type_params, &atom.type_args);
        let instance = Substitution::of_params(params, args);
        let is_lost = |(place, _): &(usize, _)| args.get(*place) != widened.type_args.get(*place);
        all(params.iter().enumerate().filter(is_lost), |(place, param)| {
            let bare =
                args[place].as_var().filter(|var| unknown.contains(var) && !args[..place].contains(&args[place]));
            let Some(bound) = bare.and_then(|var| phi.bound(var)) else { return Ok(false) };
            types.equivalent(phi, bound, &instance.ty(&param.bound))
        })
    }
}

/// The atom without the type arguments and the subtractions that mention one of `unknown`.
fn leave_out(unknown: &[TypeVar], atom: &Atom) -> Atom {
    let mentions = |ty: &Type| unknown.iter().any(|var| ty.free().contains(var.id));
    let known =
        |args: &[Type]| args.iter().map(|arg| if mentions(arg) { Type::omitted() } else { arg.clone() }).collect();
    let receiver = if mentions(&atom.receiver) {
        let parents = parents_of(&atom.receiver).iter().map(|parent| Nominal { args: known(&parent.args), ..*parent });
        Type::intersection(parents.collect())
    } else {
        atom.receiver.clone()
    };
    let minus = atom.minus.iter().filter(|caught| !mentions(&caught.receiver)).cloned().collect();
    Atom { receiver, method: atom.method, type_args: known(&atom.type_args), minus }
}

impl TypeSystem<'_> {
    /// `E[T̄/X̄]`, simplified, for the parameters `X̄ ◁ Ū`. Where an argument is left out or missing, it is widened.
    pub fn instantiate(
        &self,
        phi: &TypeEnv,
        params: &[TypeParam],
        args: &[Type],
        effect: &Effect,
    ) -> Result<Effect, Limit> {
        if effect.is_pure() {
            return Ok(Effect::PURE);
        }
        let mut unknown = Unknowns::new(phi);
        let args = unknown.in_arguments(params, args);
        self.widen(&unknown.phi, &unknown.vars, &Substitution::of_params(params, &args).effect(effect))
    }

    /// A simplified effect above `effect` that mentions none of `unknown`, which are variables of `phi`.
    pub fn widen(&self, phi: &TypeEnv, unknown: &[TypeVar], effect: &Effect) -> Result<Effect, Limit> {
        let effect = self.simplify(phi, effect)?;
        if unknown.is_empty() { Ok(effect) } else { self.widen_within(phi, unknown, &effect, Side::Performed, &[]) }
    }

    pub(super) fn widen_within(
        &self,
        phi: &TypeEnv,
        unknown: &[TypeVar],
        effect: &Effect,
        side: Side,
        widening: &[Atom],
    ) -> Result<Effect, Limit> {
        let mut widener =
            Widener { types: self, phi, unknown, side, widening, walk: BoundWalk::new(), found: Union::default() };
        widener.effect(effect)?;
        Ok(widener.found.finish())
    }
}
