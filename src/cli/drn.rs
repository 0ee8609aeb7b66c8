//! `mgc graph --format drn`.

use super::exit::{Exit, Failure};
use super::input::Runnable;
use super::job::Job;
use super::rows::Rows;
use crate::base::Diagnostic;
use crate::engine::{MOST_STATES, Unflattenable, markov_chain};
use crate::report::drn::Drn;
use crate::report::{Shape, grouped};
use dashu::rational::RBig;

pub fn write(job: &Job, runnable: &Runnable, final_state: bool) -> Result<Exit, Failure> {
    if runnable.shape() == Shape::List {
        job.note(
            "the Markov chain is that of `--monad dist`, in which the alternatives of a choice are equally likely",
        );
    }
    let shows_store = runnable.shows_store(final_state);
    let (dtmc, outcomes) = markov_chain(runnable.program(), &runnable.entry.expr, shows_store, &job.budget)
        .map_err(|error| failure(runnable, error))?;
    let (rows, cells) = (Rows::new(job, runnable), runnable.subject(job.format, shows_store).cells);
    let label = |outcome| job.budget.check().map(|()| rows.outcome(outcome, &RBig::ONE).label(&cells).into_owned());
    let labels = outcomes.iter().map(label).collect::<Result<Vec<_>, _>>()?;
    let drn = Drn::new(&dtmc);
    job.output.append(|out| drn.header(out, &labels))?;
    for state in 0..drn.state_count() {
        job.budget.check()?;
        job.output.append(|out| drn.state(out, state))?;
    }
    job.output.finish(|_| ())?;
    Ok(Exit::Done)
}

fn failure(runnable: &Runnable, error: Unflattenable) -> Failure {
    let message = match error {
        Unflattenable::Halted(halt) => return runnable.halted(halt),
        Unflattenable::Recursive => {
            "the Markov chain is infinite: a call that is not in tail position can repeat without end".to_owned()
        }
        Unflattenable::TooLarge => {
            format!("the Markov chain is infinite, or has more than {} states", grouped(MOST_STATES as u64))
        }
    };
    let hint = "DRN holds finite chains only; `mgc run` bounds the distribution of an infinite one";
    runnable.failure(Diagnostic::error(message).hint(hint))
}
