//! All that the fuzzer asks of one model, or of some facts about the primitives.

use super::{Counterexample, Tally};
use crate::base::{Budget, Sources, Stop};
use crate::calculus::{Expr, MonadKind, Printer, Program};
use crate::elaborate::{LoadError, Request, load};
use crate::engine::{Evaluator, Options, Query, Results, Tuning, answer};
use crate::soundness::Flaw;
use crate::soundness::agreement::{Dissent, Examined, examine};
use crate::soundness::facts::Facts;
use crate::soundness::models::Model;
use crate::soundness::panics::catching;
use std::ops::ControlFlow::{Break, Continue};
use std::time::Duration;

/// How many shorter models are tried, and for how many of them one that hangs counts.
const SHRINKING_EFFORT: u32 = 600;
const HANG: u32 = 100;
/// Only a machine that gets slower and slower takes so long.
const SHRINKING_TIME: Duration = Duration::from_secs(20);

pub(super) struct ModelTrial<'b> {
    pub seed: u64,
    pub budget: &'b Budget,
}

/// A text that fails.
pub(super) struct Finding {
    example: Counterexample,
    hangs: bool,
}

enum Verdict<T> {
    /// The text does not load. Shrinking makes such texts, and a checker that refuses too much is no violation.
    Refused,
    Holds(T),
    Fails(Box<Finding>),
}

impl ModelTrial<'_> {
    /// Whether the model of the seed holds.
    pub fn of_model(&self, tally: &mut Tally) -> Result<Option<Box<Finding>>, Stop> {
        let model = Model::draw(self.seed);
        let verdict = self.examined(&model.source(), model.monad)?;
        tally.models += 1;
        match verdict {
            Verdict::Refused => {}
            Verdict::Holds(examined) => tally.note_model(&model, &examined),
            Verdict::Fails(finding) => return Ok(Some(finding)),
        }
        Ok(None)
    }

    pub fn shrink_model(&self, mut best: Finding) -> Counterexample {
        let (model, mut effort) = (Model::draw(self.seed), 0);
        let (monad, property) = (model.monad, best.example.violation.flaw.property());
        let trial = ModelTrial { seed: self.seed, budget: &self.budget.within(SHRINKING_TIME) };
        model.shrink(|source| match trial.examined(source, monad) {
            Ok(Verdict::Fails(finding)) if finding.example.violation.flaw.property() == property => {
                effort += if finding.hangs { HANG } else { 1 };
                best = *finding;
                if effort < SHRINKING_EFFORT { Continue(true) } else { Break(()) }
            }
            Ok(Verdict::Refused) => Continue(false),
            Ok(_) if effort < SHRINKING_EFFORT => {
                effort += 1;
                Continue(false)
            }
            _ => Break(()),
        });
        best.example
    }

    fn examined(&self, source: &str, monad: MonadKind) -> Result<Verdict<Examined>, Stop> {
        self.of_text(source, monad, |program, entry| examine(program, entry, monad, self.seed, self.budget))
    }

    /// The fewest facts of the seed that do not hold, if any. They are so cheap that they are shrunk at once.
    pub fn of_facts(&self, tally: &mut Tally) -> Result<Option<Counterexample>, Stop> {
        let (mut candidates, mut best) = (vec![Facts::draw(self.seed)], None);
        while let Some(facts) = candidates.pop() {
            match self.of_text(&facts.source(), facts.monad, |program, entry| self.confirm(&facts, program, entry))? {
                Verdict::Fails(finding) => (candidates, best) = (facts.fewer().collect(), Some(finding.example)),
                Verdict::Holds(count) if best.is_none() => tally.facts += count,
                Verdict::Holds(_) | Verdict::Refused => {}
            }
        }
        Ok(best)
    }

    fn confirm(&self, facts: &Facts, program: &Program, entry: &Expr) -> Result<u64, Dissent> {
        let (expected, printer) = (facts.expected(), Printer::new(program));
        let options = match facts.monad {
            MonadKind::Dist => Options::Dist(Default::default()),
            _ => Options::List(Default::default()),
        };
        for (name, evaluator) in [("reducer", Evaluator::Reducer), ("machine", Evaluator::Machine(Tuning::default()))] {
            let query = Query { options: options.clone(), evaluator };
            let outcomes = match answer(program, entry, &query, self.budget, &mut ()).map(|answer| answer.results) {
                Ok(Results::List(listing)) => listing.outcomes,
                Ok(Results::Dist(dist)) => dist.rows.into_iter().map(|(outcome, _)| outcome).collect(),
                _ => Vec::new(),
            };
            let found = Vec::from_iter(outcomes.iter().map(|outcome| outcome.ending.print(&printer).text));
            if found != expected {
                let how = format!("the manual gives [{}]\nand the {name} [{}]", expected.join("; "), found.join("; "));
                return Err(Dissent::Wrong { how, query: format!("{options:?} by the {name}"), hangs: false });
            }
        }
        Ok(expected.len() as u64)
    }

    /// A verdict that a stop may have had a part in is none.
    fn of_text<T>(
        &self,
        source: &str,
        monad: MonadKind,
        judge: impl FnOnce(&Program, &Expr) -> Result<T, Dissent>,
    ) -> Result<Verdict<T>, Stop> {
        let mut sources = Sources::default();
        let request = Request { files: vec![sources.add_text("model.mgc", source)], ..Request::default() };
        let (program, entry) = match load(&mut sources, &request, self.budget) {
            Ok(loaded) => (loaded.program, loaded.entry.expect("the text has a `main`").expr),
            Err(LoadError::Refused(_)) => return Ok(Verdict::Refused),
            Err(LoadError::Stopped(stop)) => return Err(stop),
        };
        let judged = catching(|| judge(&program, &entry));
        self.budget.check()?;
        let (flaw, query, hangs) = match judged {
            Ok(Ok(result)) => return Ok(Verdict::Holds(result)),
            Ok(Err(Dissent::Stopped(stop))) => return Err(stop),
            Ok(Err(Dissent::Wrong { how, query, hangs })) => (Flaw::Disagreement(how), query, hangs),
            Ok(Err(Dissent::Panic { message, query })) => (Flaw::Panic(message), query, false),
            Err(message) => (Flaw::Panic(message), format!("the reducer's steps in {}", monad.name()), false),
        };
        let (source, violation) = (source.to_owned(), flaw.into());
        let example = Counterexample { source, program, violation, reproduces: false, query: Some(query) };
        Ok(Verdict::Fails(Finding { example, hangs }.into()))
    }
}
