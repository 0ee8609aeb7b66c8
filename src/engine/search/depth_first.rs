//! Backtracking in place, for as long as no path is very long.

use super::Early;
use super::gauge::Gauge;
use super::harvest::Harvest;
use super::shares::Share;
use super::snapshot::{self, NO_CHOICE, Snapshot};
use super::witnesses::Way;
use crate::engine::tuning::SearchTuning;
use crate::machine::{Cursor, Event, Machine, Word};

/// What is left to do: everything from `start` but what lies to the left of `turns`.
pub struct SetAside {
    pub start: Snapshot,
    /// For each choice of more than one alternative on the long path, how many of them are done.
    pub turns: Vec<u64>,
}

/// The path from the start, which is in the machine's roots, to the branch that is running.
struct Descent<'team> {
    tuning: SearchTuning,
    turns: Vec<u64>,
    points: Vec<Point>,
    /// The machine's calls that were not made on this path.
    calls_elsewhere: u64,
    at_start: Gauge,
    share: Share<'team>,
    /// The product of the numbers of alternatives on the path, while that is below the width of a share.
    width: usize,
}

/// The path as it was at one of the machine's choice points.
#[derive(Clone, Copy)]
struct Point {
    turns: usize,
    calls: u64,
    width: usize,
    /// Whether its alternatives are dealt out among the workers.
    is_shared: bool,
}

/// Searches its share to the end, unless a path must be set aside.
pub fn search(
    machine: &mut Machine,
    tuning: &SearchTuning,
    harvest: &mut Harvest,
    share: Share,
) -> Result<Option<SetAside>, Early> {
    let width = if share.is_all() { tuning.share_width } else { 1 };
    let mut descent = Descent {
        tuning: *tuning,
        turns: Vec::new(),
        points: Vec::new(),
        calls_elsewhere: 0,
        at_start: Gauge::default(),
        share,
        width,
    };
    descent.start_at(machine, NO_CHOICE);
    machine.pause_after(tuning.slice);
    let mut event = machine.proceed()?;
    while !descent.share.is_given_up() {
        descent.catch_up(machine);
        let next = match event {
            Event::Choice => match machine.choice()? {
                Some(_) if descent.is_too_long(machine) => break,
                Some(choice) => {
                    harvest.sampler.note_choice(machine);
                    descent.branch(machine, choice.alternatives(), harvest)
                }
                None => None,
            },
            Event::Paused if descent.is_too_long(machine) || descent.is_too_large(machine) => break,
            Event::Paused => {
                machine.pause_after(tuning.slice);
                event = machine.proceed()?;
                continue;
            }
            Event::Rejected => None,
            _ if descent.is_narrow() && !descent.share.takes_next() => None,
            ending => {
                harvest.branch_ended(ending, machine, Way::Turns(&descent.turns))?;
                None
            }
        };
        let Some(alternative) = next.or_else(|| descent.backtrack(machine)) else { return Ok(None) };
        harvest.wants_more()?;
        event = machine.resume(alternative)?;
    }
    machine.drop_choice_points();
    let start = std::mem::take(&mut machine.roots).try_into().expect("the roots are the start");
    Ok(Some(SetAside { start, turns: descent.turns }))
}

impl Descent<'_> {
    fn start_at(&mut self, machine: &mut Machine, alternatives: Cursor) {
        let mut words = alternatives.0.to_vec();
        snapshot::write(machine, Word::END, self.tuning.own_frames, &mut words);
        machine.roots = vec![machine.heap_mut().record(words.drain(2..)), words[0], words[1]];
        (self.calls_elsewhere, self.at_start) = (machine.calls(), Gauge::at(machine));
        self.turns.clear();
    }

    #[inline]
    fn calls(&self, machine: &Machine) -> u64 {
        machine.calls() - self.calls_elsewhere
    }

    /// Whether the path is still in the top of the tree, which every worker walks.
    #[inline]
    fn is_narrow(&self) -> bool {
        self.width < self.tuning.share_width
    }

    /// A path that hides no other is never too long. A worker gives up well before a lone search would.
    #[inline]
    fn is_too_long(&self, machine: &Machine) -> bool {
        let haste = u32::from(!self.share.is_all());
        !self.points.is_empty()
            && (self.turns.len() >= self.tuning.long_choices >> haste
                || self.calls(machine) >= self.tuning.long_calls >> haste)
    }

    fn is_too_large(&self, machine: &Machine) -> bool {
        let haste = u32::from(!self.share.is_all());
        !self.points.is_empty() && self.at_start.growth(machine) >= self.tuning.long_memory >> haste
    }

    /// Leaves a choice point for all alternatives but the first, and gives that unless it is another worker's.
    #[inline]
    fn branch(&mut self, machine: &mut Machine, alternatives: Cursor, harvest: &mut Harvest) -> Option<Word> {
        let (first, rest) = alternatives.next(machine.heap_mut());
        let Some(rest) = rest else { return Some(first) };
        // With nothing to come back to, the way here can be forgotten, once it has paid for a copy of the stack.
        if self.points.is_empty()
            && self.tuning.fresh_starts
            && self.calls(machine) + self.turns.len() as u64
                > self.tuning.fresh_start_after + machine.stack_size() as u64
        {
            harvest.witnesses.iter_mut().for_each(|witnesses| witnesses.start_after(&self.turns));
            self.start_at(machine, alternatives);
        }
        let was_narrow = self.is_narrow();
        if was_narrow {
            self.width *= alternatives.count_up_to(self.tuning.share_width, machine.heap());
        }
        let is_shared = was_narrow && !self.is_narrow();
        self.turns.push(0);
        self.points.push(Point { turns: self.turns.len(), calls: self.calls(machine), width: self.width, is_shared });
        machine.push_choice_point(rest);
        if !is_shared {
            machine.allow_retries();
        }
        (!is_shared || self.share.takes_next()).then_some(first)
    }

    /// Takes note of the alternatives that the machine has gone on to by itself.
    #[inline]
    fn catch_up(&mut self, machine: &mut Machine) {
        let retried = machine.end_retries();
        if let (1.., Some(point)) = (retried.times, self.points.last()) {
            self.turns[point.turns - 1] += u64::from(retried.times);
            self.calls_elsewhere = retried.at - point.calls;
        }
    }

    #[inline]
    fn backtrack(&mut self, machine: &mut Machine) -> Option<Word> {
        loop {
            let point = *self.points.last()?;
            self.turns.truncate(point.turns);
            self.turns[point.turns - 1] += 1;
            (self.calls_elsewhere, self.width) = (machine.calls() - point.calls, point.width);
            let alternative = machine.backtrack();
            if machine.choice_points() < self.points.len() {
                self.points.pop();
            } else if !point.is_shared {
                machine.allow_retries();
            }
            if !point.is_shared || self.share.takes_next() {
                return alternative;
            }
        }
    }
}
