//! Filters: what a handler's clauses do to an effect. Fig. 11 as printed, and its repair.

use super::simplification::{BoundWalk, Union, Visit};
use super::system::{all, any};
use super::{Limit, TypeEnv, TypeSystem, TypingRule};
use crate::calculus::*;

/// Which filter the checker uses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Rules {
    /// A clause adds its effect wherever it may catch a call.
    #[default]
    Repaired,
    /// Fig. 11 as printed, where a clause adds its effect only if it is sure to catch the call. It is unsound.
    Published,
}

/// `N.m : [X̄]⟨E⟩`.
#[derive(Clone, Debug)]
pub struct ClauseFilter {
    pub catches: Caught,
    /// The clause's own variables, with the bounds that the magic method gives them.
    pub type_params: Vec<TypeParam>,
    pub effect: Effect,
}

/// One application of the repaired filter.
struct Filter<'s, 'p> {
    types: &'s TypeSystem<'p>,
    phi: &'s TypeEnv,
    clauses: &'s [ClauseFilter],
    walk: BoundWalk<Atom>,
    result: Union,
}

impl Filter<'_, '_> {
    /// Adds `C[T̄/X̄]`. Arguments that are missing are unknown.
    fn add_clause(&mut self, clause: &ClauseFilter, args: &[Type]) -> Result<(), Limit> {
        self.result.add(self.types.instantiate(self.phi, &clause.type_params, args, &clause.effect)?);
        Ok(())
    }

    /// Takes a magic atom through the clauses in order, adding the effects of those that may run. Says if it passes.
    fn magic(&mut self, atom: &Atom) -> Result<bool, Limit> {
        let (types, phi) = (self.types, self.phi);
        types.poll()?;
        for clause in self.clauses {
            if types.surely_catches(phi, &clause.catches, atom)? {
                types.by(TypingRule::FilterSure);
                self.add_clause(clause, &atom.type_args)?;
                return Ok(false);
            }
            if types.may_catch(phi, &clause.catches, atom)? {
                types.by(TypingRule::FilterMay);
                let fit = types.meet_bounds(phi, &clause.type_params, &atom.type_args)?;
                self.add_clause(clause, if fit { &atom.type_args } else { &[] })?;
            }
        }
        types.by(TypingRule::FilterPass);
        Ok(true)
    }

    /// Adds what the clauses add for the effect of the bound of a variable atom.
    fn variable(&mut self, atom: &Atom) -> Result<(), Limit> {
        let of_bound = match self.walk.enter(atom)? {
            Visit::Done => return Ok(()),
            Visit::Cycle => return self.add_every_clause(),
            Visit::First => self.types.effect_of_bound(self.phi, atom)?,
        };
        match of_bound {
            Effect::Any => self.add_every_clause()?,
            Effect::Atoms(atoms) => self.types.nested(Limit::Simplification, || {
                atoms.iter().try_for_each(|atom| match atom.receiver.as_var() {
                    Some(_) => self.variable(atom),
                    None => self.magic(atom).map(drop),
                })
            })?,
        }
        self.walk.leave(atom);
        Ok(())
    }

    fn add_every_clause(&mut self) -> Result<(), Limit> {
        self.clauses.iter().try_for_each(|clause| self.add_clause(clause, &[]))
    }

    fn repaired(&mut self, atom: Atom) -> Result<(), Limit> {
        if atom.receiver.as_var().is_some() {
            self.types.by(TypingRule::FilterVar);
            self.variable(&atom)?;
            let caught: Vec<Caught> = self.clauses.iter().map(|clause| clause.catches.clone()).collect();
            self.result.add(self.types.subtract(self.phi, &atom.into(), &caught)?);
        } else if self.magic(&atom)? {
            let caught = self.clauses.iter().map(|clause| &clause.catches);
            self.result.insert(self.types.less_undecided(self.phi, atom, caught)?);
        }
        Ok(())
    }

    /// `F_C(T.m[T̄]) = E[T̄/X̄]` for the first `C = N.m : [X̄]⟨E⟩` with `Φ ⊢ T ≤ N`. If there is none, the atom stays.
    fn published(&mut self, atom: Atom) -> Result<(), Limit> {
        for clause in self.clauses {
            if self.types.surely_catches(self.phi, &clause.catches, &atom)? {
                self.types.by(TypingRule::FilterSure);
                return self.add_clause(clause, &atom.type_args);
            }
        }
        self.types.by(TypingRule::FilterPass);
        self.result.insert(atom);
        Ok(())
    }
}

impl TypeSystem<'_> {
    /// `F_C̄(E)`, simplified. The effect of the final expression is not part of it.
    pub fn filter(&self, phi: &TypeEnv, clauses: &[ClauseFilter], effect: &Effect) -> Result<Effect, Limit> {
        let Effect::Atoms(atoms) = self.simplify(phi, effect)? else {
            self.by(TypingRule::FilterAny);
            return Ok(Effect::Any);
        };
        let mut filter = Filter { types: self, phi, clauses, walk: BoundWalk::new(), result: Union::default() };
        // The calls on an instance of a scope are all one atom, which stays. So its own clauses count in any case.
        for clause in clauses.iter().filter(|clause| clause.catches.receiver.is_fresh()) {
            if self.scope_of_method(phi, &clause.catches.receiver, clause.catches.method).is_some() {
                filter.add_clause(clause, &[])?;
            }
        }
        for atom in atoms {
            match self.rules {
                Rules::Repaired => filter.repaired(atom)?,
                Rules::Published => filter.published(atom)?,
            }
        }
        Ok(filter.result.finish())
    }

    /// Whether some value might be an instance both of the magic atom's receiver and of the clause's.
    pub fn may_catch(&self, phi: &TypeEnv, caught: &Caught, atom: &Atom) -> Result<bool, Limit> {
        if caught.method != atom.method {
            return Ok(false);
        }
        let named = phi.promote(&caught.receiver);
        let (ours, theirs) = (parents_of(&atom.receiver), parents_of(&named));
        if ours.iter().any(|parent| parent.decl == self.program().prelude.scope) {
            return Ok(false);
        }
        let shape = |nominals: &[Nominal]| {
            let ty = &self.declared(*self.providers(nominals, atom.method).first()?).ty;
            Some((ty.type_params.len(), ty.params.len()))
        };
        let cell = |nominals: &[Nominal]| {
            nominals.iter().map(|n| n.decl).find(|id| matches!(self.program()[*id].kind, DeclKind::Cell { .. }))
        };
        let two_cells = cell(ours).zip(cell(theirs)).is_some_and(|(ours, theirs)| ours != theirs);
        Ok(shape(ours) == shape(theirs) && !two_cells && !any(theirs, |it| self.instances_differ(phi, ours, it))?)
    }

    /// Whether the two inherit one declaration at type arguments that no substitution can make equivalent.
    fn instances_differ(&self, phi: &TypeEnv, ours: &[Nominal], theirs: &Nominal) -> Result<bool, Limit> {
        let is_fixed = |arg: &Type| !arg.is_omitted() && arg.free().is_empty();
        any(self.shared_instances(ours, theirs), |(ours, theirs)| {
            any(ours.args.iter().zip(&theirs.args), |(ours, theirs)| {
                Ok(is_fixed(ours) && is_fixed(theirs) && !self.equivalent(phi, ours, theirs)?)
            })
        })
    }

    /// Whether `args` are sure to meet the bounds of `params`. One that is left out meets only `Object`.
    fn meet_bounds(&self, phi: &TypeEnv, params: &[TypeParam], args: &[Type]) -> Result<bool, Limit> {
        let unbounded: Vec<TypeParam> =
            params.iter().map(|param| TypeParam { bound: Type::object(), ..*param }).collect();
        let mut unknown = super::widening::Unknowns::new(phi);
        let args = unknown.in_arguments(&unbounded, args);
        let substitution = Substitution::of_params(params, &args);
        all(params.iter().zip(&args), |(param, arg)| self.subtype(&unknown.phi, arg, &substitution.ty(&param.bound)))
    }
}
