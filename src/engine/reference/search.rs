//! `list`: depth first until one path grows very long, and from then on the shallowest branch first.

use super::end_by;
use super::runner::{Event, Runner};
use crate::calculus::{Halt, Outcome, RunError};
use crate::engine::{Answer, Delivery, End, ListOptions, Listing, Observer, Results};
use crate::semantics::{Branches, Configuration, Stepper};
use mgc_monads::LazyList;
use rustc_hash::FxHashSet;
use std::collections::BTreeMap;
use std::ops::ControlFlow::{self, Continue};
use std::sync::atomic::Ordering::Relaxed;

/// The work on one path after which it is set aside.
const LONG_PATH: u64 = 1 << 20;
/// The work that a branch may do in one turn.
const TURN: u64 = 1 << 10;

pub(super) fn run(
    stepper: &Stepper,
    start: Configuration,
    options: &ListOptions,
    observer: &mut dyn Observer,
) -> Result<Answer, Box<RunError>> {
    let first = Task { path: Path::empty(), work: 0, rest: Rest::Running(Box::new(Runner::new(start))) };
    let mut search = Search { stepper, options, observer, agenda: Agenda::default(), found: Found::default() };
    search.agenda.push(first);
    let end = search.run().or_else(end_by)?;
    let Found { mut outcomes, count, diverging, merged, .. } = search.found;
    if !search.agenda.is_in_order() {
        outcomes.sort_by_cached_key(|(path, _)| from_the_root(path));
    }
    let outcomes = outcomes.into_iter().map(|(_, outcome)| outcome).collect();
    // A choice that was met twice may be a loop or only a meeting of two branches.
    let finitary = if diverging > 0 { Some(false) } else { (end == End::Complete && !merged).then_some(true) };
    let listing = Listing { outcomes, count, out_of_order: !search.agenda.is_in_order(), diverging };
    Ok(Answer { results: Results::List(listing), end, finitary })
}

/// The alternative taken at each choice, the last first, so that branches share what they have in common.
type Path = LazyList<u64>;

/// Compares as the path's result does in the list.
fn from_the_root(path: &Path) -> Vec<u64> {
    let mut choices: Vec<u64> = path.iter().collect();
    choices.reverse();
    choices
}

struct Task {
    path: Path,
    /// The work done on the path.
    work: u64,
    rest: Rest,
}

enum Rest {
    Running(Box<Runner>),
    /// The alternatives of a choice, from the one with this number on.
    Choosing(u64, Box<std::iter::Peekable<Branches>>),
}

#[derive(Default)]
struct Agenda {
    stack: Vec<Task>,
    /// By work and then by age, once the order is lost.
    queue: Option<BTreeMap<(u64, u64), Task>>,
    queued: u64,
}

impl Agenda {
    fn is_in_order(&self) -> bool {
        self.queue.is_none()
    }

    fn push(&mut self, task: Task) {
        self.queued += 1;
        match &mut self.queue {
            Some(queue) => drop(queue.insert((task.work, self.queued), task)),
            None => self.stack.push(task),
        }
    }

    fn pop(&mut self) -> Option<Task> {
        match &mut self.queue {
            Some(queue) => queue.pop_first().map(|(_, task)| task),
            None => self.stack.pop(),
        }
    }

    fn is_empty(&self) -> bool {
        self.stack.is_empty() && self.queue.as_ref().is_none_or(BTreeMap::is_empty)
    }

    fn lose_order(&mut self) {
        self.queue = Some(BTreeMap::new());
        std::mem::take(&mut self.stack).into_iter().for_each(|task| self.push(task));
    }
}

#[derive(Default)]
struct Found {
    outcomes: Vec<(Path, Outcome)>,
    count: u64,
    diverging: u64,
    /// Under `distinct`: the outcomes and the choices met so far, and whether a choice was met again.
    distinct: FxHashSet<Outcome>,
    choices: FxHashSet<Configuration>,
    merged: bool,
}

struct Search<'a> {
    stepper: &'a Stepper,
    options: &'a ListOptions,
    observer: &'a mut dyn Observer,
    agenda: Agenda,
    found: Found,
}

impl Search<'_> {
    fn run(&mut self) -> Result<End, Halt> {
        while self.options.limit != Some(self.found.count) {
            let Some(mut task) = self.agenda.pop() else { break };
            if self.agenda.is_empty() {
                // Work that keeps no other branch waiting does not count.
                task.work = 0;
            }
            if task.work > LONG_PATH && self.agenda.is_in_order() {
                self.agenda.lose_order();
                self.observer.order_lost();
            }
            if self.turn(task)?.is_break() {
                return Ok(End::Abandoned);
            }
        }
        Ok(if self.agenda.is_empty() { End::Complete } else { End::Limit })
    }

    fn turn(&mut self, Task { mut path, mut work, rest }: Task) -> Result<ControlFlow<()>, Halt> {
        let mut runner = match rest {
            Rest::Running(runner) => runner,
            Rest::Choosing(index, mut branches) => {
                let Some((branch, _)) = branches.next() else { return Ok(Continue(())) };
                if branches.peek().is_some() {
                    // In a queue, each alternative has to cost more than the last, or a long range would starve the rest.
                    let work = work + u64::from(!self.agenda.is_in_order());
                    self.agenda.push(Task { path: path.clone(), work, rest: Rest::Choosing(index + 1, branches) });
                }
                path = Path::cons(index, path);
                Box::new(Runner::new(branch))
            }
        };
        let before = runner.work;
        let event = runner.run(self.stepper, before + TURN)?;
        work += runner.work - before;
        match event {
            Event::Ended => return Ok(self.deliver(path, &runner.at)),
            Event::Rejected => {}
            Event::Diverges => self.found.diverging += 1,
            Event::Chooses(_) if self.options.distinct && !self.found.choices.insert(runner.at.clone()) => {
                self.found.merged = true;
            }
            Event::Chooses(branches) => {
                self.agenda.push(Task { path, work, rest: Rest::Choosing(0, branches.peekable().into()) })
            }
            Event::Printed(_) | Event::Paused => self.agenda.push(Task { path, work, rest: Rest::Running(runner) }),
        }
        Ok(Continue(()))
    }

    fn deliver(&mut self, path: Path, ended: &Configuration) -> ControlFlow<()> {
        let outcome = ended.outcome(self.options.final_state).expect("the branch has ended");
        if self.options.distinct && !self.found.distinct.insert(outcome.clone()) {
            return Continue(());
        }
        self.found.count += 1;
        self.stepper.budget().progress().results.store(self.found.count, Relaxed);
        match self.options.delivery.now(self.agenda.is_in_order()) {
            Delivery::Collect => self.found.outcomes.push((path, outcome)),
            Delivery::Stream => self.observer.found(&outcome)?,
            _ => {}
        }
        Continue(())
    }
}
