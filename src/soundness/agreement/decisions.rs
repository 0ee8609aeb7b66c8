//! What an answer under `mdp` must be: the best of all simple schedulers, and a strategy that attains it.

use super::graph::Reach;
use super::schedulers::{Fate, Game};
use super::{Attempt, Dissent, Owed, Run, Subject, as_asked, ensure, is_same_error};
use crate::calculus::{Call, Ending, MonadKind, Outcome, Value};
use crate::engine::{Answer, Decisions, End, Figure, MdpOptions, Objective, Optimum, Options, Range, Ranges};
use crate::engine::{Results, Sense, Witness};
use crate::semantics::Stepper;
use dashu::rational::RBig;
use fastrand::Rng;

pub struct Schedulers {
    game: Game,
    fates: Vec<Fate>,
    /// Whether those are of all simple schedulers. If not, an answer need only be at least as good as each.
    pub are_all: bool,
}

impl Fate {
    fn sum(&self, factor: impl Fn(&Outcome) -> Option<RBig>) -> Option<Figure> {
        let add = |sum, (outcome, mass): &(Outcome, RBig)| Some(sum + mass * factor(outcome)?);
        self.outcomes.iter().try_fold(RBig::ZERO, add).map(Figure::Finite)
    }

    fn probability(&self, counts: impl Fn(&Outcome) -> bool) -> Option<Figure> {
        self.sum(|outcome| Some(u8::from(counts(outcome)).into()))
    }

    fn figure(&self, objective: &Objective) -> Option<Figure> {
        match objective {
            Objective::Cost => Some(self.cost.clone().map_or(Figure::Infinite, Figure::Finite)),
            Objective::Mean if !self.diverges.is_zero() => None,
            Objective::Mean => self.sum(|outcome| match &outcome.ending {
                Ending::Value(value) => value.as_number().cloned(),
                _ => None,
            }),
            Objective::Value(wanted) => self.probability(|it| it.ending == Ending::Value(wanted.clone())),
            Objective::Raised(wanted) => {
                self.probability(|it| matches!(&it.ending, Ending::Raised(call) if call.receiver == *wanted))
            }
        }
    }
}

impl Schedulers {
    /// `None` if the reducer's configurations are not all within reach.
    pub(super) fn of(subject: &Subject, reach: Reach) -> Result<Option<Schedulers>, Dissent> {
        let stepper = Stepper::new(subject.program, MonadKind::Mdp, subject.budget);
        let Some(game) = Game::explore(&stepper, subject.entry, reach)? else { return Ok(None) };
        let (fates, are_all) = game.fates(subject.budget)?;
        Ok(Some(Schedulers { game, fates, are_all }))
    }

    pub fn size(&self) -> usize {
        self.game.size()
    }

    pub fn random_options(&self, rng: &mut Rng) -> MdpOptions {
        let outcomes = Vec::from_iter(self.fates.iter().flat_map(|fate| &fate.outcomes));
        let objective = match (rng.u8(..8), rng.choice(outcomes).map(|(outcome, _)| &outcome.ending)) {
            (0..3, _) => None,
            (3, _) => Some(Objective::Mean),
            (4 | 5, Some(Ending::Value(value))) => Some(Objective::Value(value.clone())),
            (4 | 5, Some(Ending::Raised(call))) => Some(Objective::Raised(call.receiver.clone())),
            _ => Some(Objective::Cost),
        };
        let objective = objective.map(|objective| (if rng.bool() { Sense::Least } else { Sense::Greatest }, objective));
        MdpOptions { final_state: rng.bool(), cost: true, objective, witness: rng.u8(..4) > 0 }
    }

    pub(super) fn judge(&self, subject: &Subject, attempt: &Attempt) -> Result<(), Dissent> {
        let Options::Mdp(options) = &attempt.query.options else { unreachable!("the query is for `mdp`") };
        subject.judged(attempt, |run| self.judge_run(subject, options, run).map(|()| Owed::AnEnd)).map(drop)
    }

    fn judge_run(&self, subject: &Subject, options: &MdpOptions, run: &Run) -> Result<(), String> {
        let (decisions, is_exact) = match &run.answer {
            Err(error) => {
                let is_known = self.game.errors().any(|known| is_same_error(known, error));
                return ensure(is_known, || format!("only the machine has {}", subject.error(error)));
            }
            Ok(Answer { results: Results::Mdp(decisions), end, .. }) => (decisions, *end == End::Complete),
            Ok(_) => return Err("the answer is of another monad".into()),
        };
        if let Some(error) = self.game.errors().next() {
            return ensure(!is_exact, || format!("only the reducer has {}", subject.error(error)));
        }
        match (decisions, &options.objective) {
            (Decisions::NoScheduler, _) => ensure(self.fates.is_empty(), || "an allowed scheduler is missed".into()),
            _ if self.fates.is_empty() && self.are_all => ensure(!is_exact, || "no scheduler is allowed".into()),
            (Decisions::NoMean, _) => self.spans("the mean", None, true, |fate| fate.figure(&Objective::Mean)),
            (Decisions::Ranges(ranges), None) => self.judge_ranges(subject, options, ranges, is_exact),
            (Decisions::Optimum(optimum), Some(goal)) => self.judge_optimum(subject, goal, optimum, is_exact),
            _ => Err("the answer is to another question".into()),
        }
    }

    /// Whether `found` is the range of a figure, or contains it.
    fn spans(
        &self,
        what: &str,
        found: Option<&Range>,
        is_exact: bool,
        figure: impl Fn(&Fate) -> Option<Figure>,
    ) -> Result<(), String> {
        let figures = || self.fates.iter().filter_map(&figure);
        let range = figures().min().zip(figures().max()).map(|(min, max)| Range { min, max });
        let holds = match is_exact && self.are_all {
            true => found == range.as_ref(),
            false => {
                range.as_ref().is_none_or(|it| found.is_some_and(|found| found.min <= it.min && it.max <= found.max))
            }
        };
        let shown = |range: Option<&Range>| range.map_or("none".into(), |it| format!("{} to {}", it.min, it.max));
        ensure(holds, || {
            format!("for {what} the reducer has {}, and the machine {}", shown(range.as_ref()), shown(found))
        })
    }

    fn judge_ranges(
        &self,
        subject: &Subject,
        options: &MdpOptions,
        found: &Ranges,
        is_exact: bool,
    ) -> Result<(), String> {
        let asked = |outcome: &Outcome| as_asked(outcome, options.final_state);
        let zero = Figure::Finite(RBig::ZERO);
        for (outcome, range) in &found.rows {
            ensure(range.max > zero, || format!("{} is listed, and cannot happen", subject.outcome(outcome)))?;
            let probability = |fate: &Fate| fate.probability(|other| asked(other) == *outcome);
            self.spans(&subject.outcome(outcome), Some(range), is_exact, probability)?;
        }
        let rest = Range { min: zero.clone(), max: found.pending.clone().unwrap_or(zero) };
        let is_unlisted = |outcome: &Outcome| found.rows.iter().all(|(listed, _)| *listed != asked(outcome));
        self.spans("what is not listed", Some(&rest), false, |fate| fate.probability(is_unlisted))?;
        self.spans("divergence", Some(&found.diverges), is_exact, |fate| Some(Figure::Finite(fate.diverges.clone())))?;
        self.spans("the cost", found.cost.as_ref(), is_exact, |fate| fate.figure(&Objective::Cost))?;
        self.spans("the mean", found.mean.as_ref(), true, |fate| fate.figure(&Objective::Mean))
            .or_else(|wrong| ensure(!is_exact && found.mean.is_none(), || wrong))
    }

    fn judge_optimum(
        &self,
        subject: &Subject,
        (sense, objective): &(Sense, Objective),
        Optimum { bounds, witness, scheduler }: &Optimum,
        is_exact: bool,
    ) -> Result<(), String> {
        let figures = self.fates.iter().filter_map(|fate| fate.figure(objective));
        let best = if *sense == Sense::Least { figures.min() } else { figures.max() };
        let holds = match &best {
            None => !(is_exact && self.are_all),
            Some(best) if self.are_all => bounds.min <= *best && *best <= bounds.max,
            Some(best) if *sense == Sense::Least => bounds.min <= *best,
            Some(best) => *best <= bounds.max,
        };
        let shown = |figure: &Option<Figure>| figure.as_ref().map_or("none".into(), Figure::to_string);
        let found = format!("{} to {}", bounds.min, bounds.max);
        ensure(holds && (!is_exact || bounds.min == bounds.max), || {
            format!("the optimum is {}, not {found}", shown(&best))
        })?;
        let Some(witness) = witness else { return Ok(()) };
        let chain = self.game.follow(scheduler, |call, place, value| is_option(subject, call, place, value))?;
        // A stop of the whole campaign is seen after the run.
        let Ok(fate) = self.game.fate(&chain, subject.budget) else { return Ok(()) };
        let attained = fate.ok_or("the strategy is not allowed")?.figure(objective);
        ensure(attained.as_ref() == Some(&bounds.min), || {
            format!("the strategy gets {}, not {found}", shown(&attained))
        })?;
        let (told, taken) = match witness {
            Witness::Run(picks) => (picks.len(), scheduler.len()),
            Witness::Strategy(choices) => (choices.len(), scheduler.iter().filter(|turn| turn.taken.is_some()).count()),
        };
        ensure(told == taken, || format!("the witness tells of {told} steps, and not of {taken}"))
    }
}

fn is_option(subject: &Subject, call: &Call, place: usize, value: &Value) -> bool {
    let prelude = &subject.program.prelude;
    match &call.args[..] {
        [list] => prelude.elements(list).is_some_and(|options| super::is_alike(options[place], value)),
        [low, _] => low.as_int().is_some_and(|low| Value::int(low + place) == *value),
        _ => prelude.truth(value) == Some(place == 0),
    }
}
