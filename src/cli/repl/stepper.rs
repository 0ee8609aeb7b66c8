//! The stepper: one path through the reductions of an expression, which the user extends and takes back.

use crate::api::{Error, ErrorKind, Walk};
use crate::cli::job::Job;

pub const HELP: &str = "  \
  Enter, n [N]  go forward, N steps or up to a choice
  c             go forward to the next choice, or to the end
  1, 2, …       at a choice, take that branch
  b [N]         go back
  q             stop stepping; so does Ctrl-D
";

const SHOWN_BRANCHES: usize = 12;
/// Every step is kept for going back, so `c` does not follow a loop for ever.
const LONGEST_STRIDE: usize = 10_000;

#[derive(Clone, Copy)]
pub enum Move {
    Forward(usize),
    Back(usize),
    /// From 1.
    Pick(usize),
}

impl Move {
    pub fn read(line: &str) -> Option<Move> {
        let words: Vec<&str> = line.split_whitespace().collect();
        Some(match words[..] {
            [] | ["n" | "next"] => Move::Forward(1),
            ["n" | "next", count] => Move::Forward(count.parse().ok()?),
            ["c" | "continue"] => Move::Forward(LONGEST_STRIDE),
            ["b" | "back"] => Move::Back(1),
            ["b" | "back", count] => Move::Back(count.parse().ok()?),
            [number] => Move::Pick(number.parse().ok()?),
            _ => return None,
        })
    }
}

/// Where the user is.
#[derive(Clone)]
pub struct Stepping {
    pub walk: Walk,
    /// At a result or a rejection, from where the only way is back.
    pub is_at_end: bool,
}

pub fn start(job: &Job, walk: Walk) -> Result<Stepping, Error> {
    job.report.remark("Enter goes forward and `b` back, a number picks a branch, `q` stops; see :help")?;
    make(job, walk, Move::Forward(0))
}

/// Makes the move, and shows where it leads.
pub fn make(job: &Job, walk: Walk, movement: Move) -> Result<Stepping, Error> {
    let walk = match movement {
        Move::Forward(count) => forward(job, walk, count)?,
        Move::Back(count) => (0..count.min(walk.steps())).fold(walk, |walk, _| walk.back().unwrap_or(walk)),
        Move::Pick(number) => (walk.branches(number.saturating_sub(1)..number, &job.control)?.pop())
            .ok_or_else(|| Error::usage(format!("there is no branch {number} here")))?,
    };
    Ok(Stepping { is_at_end: show(job, &walk)?, walk })
}

fn forward(job: &Job, mut walk: Walk, count: usize) -> Result<Walk, Error> {
    for _ in 0..count {
        match walk.branches(0..2, &job.control).map(<[Walk; 1]>::try_from) {
            Ok(Ok([only])) => walk = only,
            Err(error) if error.stop().is_some() => return Err(error),
            // An error in the step is shown with the place where it is met.
            _ => break,
        }
    }
    Ok(walk)
}

/// The place as `trace` shows it, and then what the user has to know to go on. Tells whether the path ends here.
fn show(job: &Job, walk: &Walk) -> Result<bool, Error> {
    let Job { report, control, .. } = job;
    report.step(&walk.steps().to_string(), walk, control)?;
    let branches = match walk.branches(0..SHOWN_BRANCHES + 1, control) {
        // The walk is kept, so that the user can go back from the error.
        Err(error) if error.kind() == ErrorKind::Run => {
            error.diagnostics().iter().for_each(|diagnostic| report.tell(diagnostic));
            return Ok(false);
        }
        branches => branches?,
    };
    report.remark(match branches.len() {
        0 if walk.has_ended() => "the end of this path",
        0 => "the next step rejects this path",
        1 => return Ok(false),
        2..=SHOWN_BRANCHES => "a choice: type the number of a branch",
        _ => "a choice: type the number of a branch, one of these or a later one",
    })?;
    for (number, walk) in (1..=SHOWN_BRANCHES).zip(&branches) {
        report.step(&format!("[{number}]"), walk, control)?;
    }
    Ok(branches.is_empty())
}
