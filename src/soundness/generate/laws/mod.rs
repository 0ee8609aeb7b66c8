//! The lemmas behind the theorems, tried on random declarations, types, effects and clauses.
//!
//! A run shows a wrong answer of the checker only if the program goes on to rely on it. A law shows it at once.

mod algebra;
mod calls;
mod inversion;

use super::{Builder, Draft, Generator, Maker, Style};
use crate::calculus::{Expr, TypePrinter};
use crate::soundness::Sample;
use crate::typing::Rules;
use fastrand::Rng;

/// `None` if the premises failed, or held for a trivial reason. An error has the counterexample.
type Tried = Option<Result<(), String>>;

#[derive(Clone, Copy)]
struct Law {
    says: &'static str,
    /// How often it is tried under one set of declarations.
    tries: usize,
    try_once: fn(&mut Maker) -> Tried,
}

const fn law(says: &'static str, tries: usize, try_once: fn(&mut Maker) -> Tried) -> Law {
    Law { says, tries, try_once }
}

const LAWS: [Law; 11] = [
    law("a subtype has the ancestors and methods of its supertype", 8, inversion::subtype_has_its_premises),
    law("a well-formed type agrees with its ancestors", 4, inversion::formation_has_its_premises),
    law("a declaration agrees with its ancestors", 2, inversion::declaration_has_its_premises),
    law("a method that overrides fits the other", 3, inversion::overriding_has_its_premises),
    law("a larger effect covers each atom", 6, inversion::subeffect_has_its_premises),
    law("widening only adds", 3, inversion::widening_only_adds),
    law("subtyping is transitive", 1, algebra::subtyping_is_transitive),
    law("the order of effects is transitive", 1, algebra::subeffects_are_transitive),
    law("substitution keeps the order of effects", 2, algebra::substitution_keeps_subeffects),
    law("simplification loses no call", 5, calls::simplification_loses_no_call),
    law("a larger effect allows every call", 3, calls::larger_effect_allows_every_call),
];

/// The published filter breaks them all.
const LAWS_OF_THE_FILTER: [Law; 4] = [
    law("an atom without a bound meets every clause", 2, inversion::unbounded_atom_meets_every_clause),
    law("the filter is monotone", 1, algebra::filter_is_monotone),
    law("the filter can only shrink under substitution", 1, algebra::filter_shrinks_under_substitution),
    law("the filter allows what its handler does", 6, calls::filter_allows_what_the_handler_does),
];

/// For the atoms of members, instances and scopes: the laws of the filter, and those that subject reduction rests on.
const LAWS_OF_ABSTRACTION: [Law; 9] = [
    law("subtyping is transitive", 2, algebra::subtyping_is_transitive),
    law("the order of effects is transitive", 6, algebra::subeffects_are_transitive),
    law("substitution keeps the order of effects", 10, algebra::substitution_keeps_subeffects),
    law("substitution keeps the order of atoms", 6, algebra::substitution_keeps_the_order_of_atoms),
    law("a member lies within its bounds", 2, inversion::member_lies_within_its_bounds),
    Law { tries: 3, ..LAWS_OF_THE_FILTER[0] },
    Law { tries: 6, ..LAWS_OF_THE_FILTER[1] },
    Law { tries: 10, ..LAWS_OF_THE_FILTER[2] },
    Law { tries: 6, ..LAWS_OF_THE_FILTER[3] },
];

impl Generator {
    /// How a law does not hold under the declarations of a [written](Generator::written) program, if one does not.
    pub fn broken_law_of_abstraction(&self, written: &Sample, seed: u64) -> Option<(Sample, String)> {
        self.try_laws_under(draft_of(written, seed), seed, LAWS_OF_ABSTRACTION.iter()).err()
    }

    /// Random declarations under which a law does not hold, and how, if the seed gives any.
    pub fn broken_law(&self, seed: u64) -> Option<(Sample, String)> {
        // That the published filter is unsound is for a program to show.
        let of_the_filter = LAWS_OF_THE_FILTER.iter().filter(|_| self.rules == Rules::Repaired);
        self.try_laws(seed, LAWS.iter().chain(of_the_filter)).err()
    }

    /// How often the laws held.
    fn try_laws<'l>(&self, seed: u64, laws: impl Iterator<Item = &'l Law>) -> Result<usize, (Sample, String)> {
        self.try_laws_under(self.types(seed, Style::of_laws), seed, laws)
    }

    fn try_laws_under<'l>(
        &self,
        draft: Draft,
        seed: u64,
        laws: impl Iterator<Item = &'l Law>,
    ) -> Result<usize, (Sample, String)> {
        let mut rng = Rng::with_seed(seed);
        let mut builder = Builder::new(draft, self.rules, &mut rng);
        let mut held = 0;
        for law in laws.flat_map(|law| std::iter::repeat_n(law, law.tries)) {
            match builder.make(None, |maker| law.try_under_type_params(maker)) {
                None => {}
                Some(Ok(())) => held += 1,
                Some(Err(how)) => {
                    let entry = Expr::ret(builder.program.prelude.unit_value());
                    return Err((Sample { program: builder.program, entry }, how));
                }
            }
        }
        Ok(held)
    }
}

fn draft_of(written: &Sample, seed: u64) -> Draft {
    Draft::of_declared(written.program.clone(), Style::OF_WRITTEN, &mut Rng::with_seed(seed))
}

impl Law {
    fn try_under_type_params(&self, maker: &mut Maker) -> Tried {
        // A slip that an earlier law has left unused would break this one's premises.
        maker.slip = None;
        let params = maker.type_params(50);
        let phi = maker.types.check_type_params(&maker.phi, &params).ok()?;
        (maker.phi, maker.fuel) = (phi, super::FUEL);
        let tried = (self.try_once)(maker)?;
        Some(tried.map_err(|how| {
            let params = Vec::from_iter(maker.phi.params().cloned());
            let under = if params.is_empty() { "" } else { ", under " };
            format!(
                "it is not so that {}: {how}{under}{}",
                self.says,
                TypePrinter::exact(maker.program()).type_params(&params)
            )
        }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Budget;
    use crate::soundness::generate::Topic;
    use crate::soundness::tests::for_seeds;
    use std::cell::Cell;

    const PROGRAMS: u32 = 100;

    /// How often the law held, or else the first counterexample.
    fn times_held(rules: Rules, law: Law) -> Result<usize, String> {
        let (generator, held) = (Generator::new(rules), Cell::new(0));
        for_seeds(PROGRAMS, |seed| {
            let tried = generator.try_laws(seed, [Law { tries: 25, ..law }].iter());
            let more = tried.map_err(|(sample, how)| format!("{how}, in\n{}", sample.source()))?;
            held.update(|held| held + more);
            Ok(())
        })?;
        Ok(held.get())
    }

    #[test]
    fn each_law_holds_and_is_not_idle() {
        for law in LAWS.into_iter().chain(LAWS_OF_THE_FILTER) {
            let held = times_held(Rules::Repaired, law).unwrap_or_else(|how| panic!("{how}"));
            assert!(held > PROGRAMS as usize / 2, "the premises held only {held} times: {}", law.says);
        }
    }

    #[test]
    fn each_law_holds_of_members_instances_and_scopes_and_is_not_idle() {
        let generator = Generator::new(Rules::Repaired);
        for topic in [Topic::Packages, Topic::Instances] {
            let written =
                (0..).find_map(|seed| generator.written(topic, seed, &Budget::default()).ok()?).unwrap().sample;
            for law in LAWS_OF_ABSTRACTION {
                let held = generator.try_laws_under(draft_of(&written, 1), 1, [Law { tries: 150, ..law }].iter());
                let held = held.unwrap_or_else(|(_, how)| panic!("{how}"));
                assert!(held >= 3, "the premises held only {held} times for {topic:?}: {}", law.says);
            }
        }
    }

    #[test]
    fn the_published_filter_breaks_each_law_of_the_filter() {
        for law in LAWS_OF_THE_FILTER {
            assert!(times_held(Rules::Published, law).is_err(), "{}", law.says);
        }
    }
}
