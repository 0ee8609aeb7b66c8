//! What a campaign has done.

use crate::semantics::Rule;
use crate::soundness::agreement::Examined;
use crate::soundness::models::Model;
use crate::soundness::{End, Verification};
use crate::typing::{TypeSystem, TypingRule};
use std::collections::BTreeMap;

#[derive(Clone, Debug, Default)]
pub struct Tally {
    /// The generated programs. Mutants come on top.
    pub programs: u64,
    /// The programs whose whole run was verified.
    pub covered: u64,
    /// The programs on which the machine was compared with the reducer.
    pub compared: u64,
    pub mutants: u64,
    pub accepted_mutants: u64,
    pub models: u64,
    /// The models of which the reducer had the whole answer.
    pub whole_models: u64,
    /// How many of those have each feature.
    pub model_features: BTreeMap<&'static str, u64>,
    /// The runs of the engine on models.
    pub queries: u64,
    /// The expressions that were held to the manual's definitions.
    pub facts: u64,
    /// How many programs were verified for each number of steps.
    lengths: BTreeMap<u64, u64>,
    /// Of the reduction rules and then of the typing rules, in programs and accepted mutants.
    uses: Vec<u64>,
}

impl Tally {
    pub(super) fn add(&mut self, more: &Tally) {
        self.programs += more.programs;
        self.covered += more.covered;
        self.compared += more.compared;
        self.mutants += more.mutants;
        self.accepted_mutants += more.accepted_mutants;
        self.models += more.models;
        self.whole_models += more.whole_models;
        more.model_features.iter().for_each(|(name, count)| *self.model_features.entry(name).or_default() += count);
        self.queries += more.queries;
        self.facts += more.facts;
        more.lengths.iter().for_each(|(steps, count)| *self.lengths.entry(*steps).or_default() += count);
        self.add_uses(more.uses.iter().copied());
    }

    pub(super) fn note_program(&mut self, verification: &Verification) {
        self.covered += u64::from(matches!(verification.end, End::Covered));
        self.compared += u64::from(verification.machine_agrees);
        *self.lengths.entry(verification.steps).or_default() += 1;
    }

    pub(super) fn note_model(&mut self, model: &Model, examined: &Examined) {
        self.queries += examined.queries;
        if examined.is_whole {
            self.whole_models += 1;
            let found = [examined.has_cycle.then_some("cyclic graph"), examined.is_recursive.then_some("equations")];
            let features = model.features.iter().copied().chain(found.into_iter().flatten());
            features.for_each(|name| *self.model_features.entry(name).or_default() += 1);
        }
    }

    pub(super) fn note_rules(&mut self, verification: &Verification, types: &TypeSystem) {
        self.add_uses(verification.uses.into_iter().chain(TypingRule::ALL.iter().map(|rule| types.uses(*rule))));
    }

    fn add_uses(&mut self, more: impl Iterator<Item = u64>) {
        self.uses.resize(Rule::ALL.len() + TypingRule::ALL.len(), 0);
        self.uses.iter_mut().zip(more).for_each(|(uses, more)| *uses += more);
    }

    pub fn median_steps(&self) -> u64 {
        let mut to_go = self.lengths.values().sum::<u64>().div_ceil(2);
        let reaches_middle = |(_, count): &(&u64, &u64)| {
            to_go = to_go.saturating_sub(**count);
            to_go == 0
        };
        self.lengths.iter().find(reaches_middle).map_or(0, |(steps, _)| *steps)
    }

    /// Each reduction rule with its uses, but (WRONG), whose use is a violation.
    pub fn reduction_rules(&self) -> Vec<(&'static str, u64)> {
        let rules = Rule::ALL.into_iter().filter(|rule| *rule != Rule::Wrong);
        rules.map(|rule| (rule.name(), self.uses_at(rule as usize))).collect()
    }

    pub fn typing_rules(&self) -> Vec<(&'static str, u64)> {
        TypingRule::ALL.iter().map(|rule| (rule.name(), self.uses_at(Rule::ALL.len() + *rule as usize))).collect()
    }

    fn uses_at(&self, index: usize) -> u64 {
        self.uses.get(index).copied().unwrap_or(0)
    }
}
