//! Search with every waiting branch in a queue. It takes one turn at a time, in the order of its [`Agenda`].

use super::agenda::{Agenda, Order, Route, Waiting};
use super::depth_first::SetAside;
use super::gauge::Gauge;
use super::paths::{Detail, Path, Paths};
use super::snapshot::{self, NO_CHOICE, Snapshot};
use super::visited::Visited;
use crate::base::{Budget, Stop};
use crate::calculus::Halt;
use crate::engine::tuning::SearchTuning;
use crate::machine::{Cursor, Event, Machine, Word};
use std::sync::atomic::Ordering::Relaxed;

/// The machine's first root is the chain of frames that the running branch has not needed yet. Snapshots follow.
const BELOW: usize = 0;

/// More alternatives than this are not counted.
const WIDEST: usize = 1 << 20;

/// A word that is kept counts as so many calls, so that a branch which grows takes no more memory than the others.
const CALLS_PER_WORD: u64 = 16;

pub struct Frontier<'code> {
    pub machine: Machine<'code>,
    pub paths: Paths,
    /// Whether no branch has been set aside.
    pub is_in_order: bool,
    /// Whether a path has come back to one of its choices; `None` if that may have been missed.
    pub has_cycle: Option<bool>,
    tuning: SearchTuning,
    budget: Budget,
    agenda: Agenda,
    free_slots: Vec<u32>,
    turns_done: Vec<u64>,
    /// Under `--distinct`. A snapshot then has the number of its configuration, and else a record of its words.
    visited: Option<Visited>,
    words: Vec<Word>,
}

/// The branch that is having its turn.
struct Running {
    route: Route,
    /// The turn of a step that is not on its path yet. Most branches end before they need a path.
    step: Option<Option<u64>>,
    /// The machine, and its count of calls, when the turn began.
    gauge: Gauge,
    started: u64,
}

impl<'code> Frontier<'code> {
    fn empty(
        mut machine: Machine<'code>,
        order: Order,
        detail: Detail,
        tuning: &SearchTuning,
        budget: &Budget,
    ) -> Self {
        machine.roots = vec![Word::END];
        Frontier {
            machine,
            paths: Paths::new(detail),
            is_in_order: order != Order::Fair,
            has_cycle: Some(false),
            tuning: *tuning,
            budget: budget.clone(),
            agenda: Agenda::new(order),
            free_slots: Vec::new(),
            turns_done: Vec::new(),
            visited: None,
            words: Vec::new(),
        }
    }

    /// From where the machine waits. With `distinct` it follows each configuration once.
    pub fn new(
        machine: Machine<'code>,
        (order, distinct): (Order, bool),
        detail: Detail,
        tuning: &SearchTuning,
        budget: &Budget,
    ) -> Result<Self, Stop> {
        let machine = if distinct { machine.merging() } else { machine };
        let visited = distinct.then(Visited::default);
        let mut frontier = Frontier { visited, ..Frontier::empty(machine, order, detail, tuning, budget) };
        let (start, _) = frontier.snapshot(NO_CHOICE)?;
        frontier.offer(start, Route::START);
        Ok(frontier)
    }

    /// Of what backtracking has left.
    pub fn of_rest(
        SetAside { start, turns }: SetAside,
        machine: Machine<'code>,
        detail: Detail,
        tuning: &SearchTuning,
        budget: &Budget,
    ) -> Self {
        let mut frontier =
            Frontier { turns_done: turns, ..Frontier::empty(machine, Order::Fair, detail, tuning, budget) };
        frontier.offer(start, Route { retraced: Some(0), ..Route::START });
        frontier
    }

    pub fn is_done(&self) -> bool {
        self.agenda.is_empty()
    }

    /// Runs one alternative until it ends, chooses or has had its share. Gives the event with which it has ended, unless
    /// that is a rejection. After an error of the program, the other branches can go on.
    pub fn turn(&mut self, at_choice: impl FnOnce(&Machine)) -> Result<Option<(Event, Path)>, Halt> {
        let Some((waiting, calls_before)) = self.agenda.next() else { return Ok(None) };
        self.machine.tidy_between_branches()?;
        let (alternative, mut running) = self.take_up(waiting, calls_before.is_some())?;
        // A longer turn each time lets the machine notice a longer cycle.
        let first_slice = if self.agenda.order() == Order::Fair { 4 * self.tuning.turn } else { self.tuning.slice };
        self.machine.pause_after(calls_before.unwrap_or(first_slice));
        let was_in_order = self.is_in_order;
        let event = self.run(alternative, &running)?;
        self.machine.take_cost();

        let (calls, mut stack) = (self.machine.calls() - running.started, 0);
        running.route.calls = saturated(calls + u64::from(running.route.calls));
        let mut paused = None;
        match event {
            Event::Choice => self.choose(&mut running, at_choice)?,
            Event::Paused => (stack, paused) = (self.machine.stack_size(), Some(self.snapshot(NO_CHOICE)?.0)),
            _ => {}
        }
        let work = self.tuning.turn + calls + CALLS_PER_WORD * (stack + running.gauge.kept(&self.machine)) as u64;
        // The branch that has cost the order has had its long turn, and the others get as much before its next.
        self.agenda.charge(work, calls_before.is_some() || was_in_order && paused.is_some());
        if let Some(snapshot) = paused {
            let route = Route { path: self.path_of(&running), ..running.route };
            let branch = Waiting { slot: self.keep(snapshot), width: 1, taken: 0, route };
            self.agenda.pause(branch, calls_before.unwrap_or(0) + calls, work);
        }
        let has_ended = !matches!(event, Event::Choice | Event::Paused | Event::Rejected);
        Ok(has_ended.then(|| (event, self.path_of(&running))))
    }

    /// Makes the machine wait for the next alternative of a branch, and puts the others back.
    fn take_up(&mut self, waiting: Waiting, was_paused: bool) -> Result<(Word, Running), Stop> {
        self.free_slots.push(waiting.slot);
        let slot = self.machine.roots[waiting.slot as usize..].first_chunk_mut().expect("the slot holds a snapshot");
        let [kept, first, last] = std::mem::take(slot);
        let (alternative, rest) = Cursor([first, last]).next(self.machine.heap_mut());
        if let Some(Cursor(mut rest)) = rest {
            if self.visited.is_some() {
                self.machine.heap_mut().intern(&mut rest, &self.budget)?;
            }
            let (slot, route) = (self.keep([kept, rest[0], rest[1]]), Route { retraced: None, ..waiting.route });
            self.agenda.put_back(Waiting { slot, taken: waiting.taken + 1, route, ..waiting });
        }
        self.words.clear();
        match &self.visited {
            Some(visited) => self.words.extend(visited.words(kept.as_count() as u32).skip(2)),
            None => self.words.extend_from_slice(self.machine.heap().items(kept)),
        }
        self.machine.roots[BELOW] = snapshot::restore(&mut self.machine, &self.words);

        let mut route = waiting.route;
        if !was_paused && self.agenda.order() == Order::Fair {
            route.bits = waiting.next_bits();
        }
        let step = (!was_paused).then(|| (rest.is_some() || waiting.taken > 0).then_some(waiting.taken));
        Ok((alternative, Running { route, step, gauge: Gauge::at(&self.machine), started: self.machine.calls() }))
    }

    /// Up to an event that ends the turn.
    fn run(&mut self, alternative: Word, running: &Running) -> Result<Event, Halt> {
        let mut event = self.machine.resume(alternative)?;
        loop {
            let below = self.machine.roots[BELOW];
            event = match event {
                Event::Returned(value) if below != Word::END => {
                    self.machine.roots[BELOW] = snapshot::restore_frames(&mut self.machine, below, 1);
                    self.machine.resume(value)?
                }
                Event::Paused if self.agenda.is_empty() || self.is_in_order && !self.is_long(running) => {
                    self.machine.pause_after(self.tuning.slice);
                    self.machine.proceed()?
                }
                Event::Paused => {
                    self.lose_order();
                    return Ok(event);
                }
                _ => return Ok(event),
            };
        }
    }

    /// Whether the branch has kept the others waiting for too long. In depth, so has all the way to it.
    fn is_long(&self, running: &Running) -> bool {
        let SearchTuning { long_calls, long_choices, long_memory, .. } = self.tuning;
        let before = if self.agenda.order() == Order::Depth { running.route } else { Route::START };
        before.steps as usize >= long_choices
            || u64::from(before.calls) + (self.machine.calls() - running.started) >= long_calls
            || 2 * before.words as usize + running.gauge.growth(&self.machine) >= long_memory
    }

    fn lose_order(&mut self) {
        self.is_in_order = false;
        if self.agenda.order() == Order::Depth {
            self.agenda.become_fair();
        }
    }

    fn choose(&mut self, running: &mut Running, at_choice: impl FnOnce(&Machine)) -> Result<(), Halt> {
        let Some(choice) = self.machine.choice()? else { return Ok(()) };
        at_choice(&self.machine);
        let (snapshot, is_new) = self.snapshot(choice.alternatives())?;
        let (in_depth, hides_others) = (self.agenda.order() == Order::Depth, !self.agenda.is_empty());
        if let Some(visited) = &mut self.visited {
            if in_depth && visited.closes_cycle(snapshot[0].as_count() as u32, running.route.steps as usize) {
                self.has_cycle = Some(true);
            } else if !in_depth && !is_new {
                // Only in depth can a cycle be told from two paths that meet.
                self.has_cycle = self.has_cycle.filter(|known| *known);
            }
        }
        if !is_new {
            return Ok(());
        }
        let Route { steps, words, .. } = running.route;
        let words =
            if hides_others { saturated(running.gauge.kept(&self.machine) as u64 + u64::from(words)) } else { 0 };
        let mut route = Route { path: self.path_of(running), steps: steps.saturating_add(1), words, ..running.route };
        // The calls of this turn are in the route by now.
        running.started = self.machine.calls();
        if in_depth && hides_others && self.is_long(running) {
            self.lose_order();
            route.bits = route.steps.into();
        }
        self.offer(snapshot, route);
        Ok(())
    }

    fn path_of(&mut self, running: &Running) -> Path {
        running.step.map_or(running.route.path, |turn| self.paths.extend(running.route.path, turn))
    }

    /// Of the machine as it waits, and whether no equal one has been taken.
    fn snapshot(&mut self, Cursor(mut cursor): Cursor) -> Result<(Snapshot, bool), Stop> {
        let below = self.machine.roots[BELOW];
        self.words.clear();
        self.words.extend(cursor);
        snapshot::write(&mut self.machine, below, self.tuning.own_frames, &mut self.words);
        let Some(visited) = &mut self.visited else {
            return Ok(([self.machine.heap_mut().record(self.words.drain(2..)), self.words[0], self.words[1]], true));
        };
        // All that waits is permanent, so that equal configurations are equal words.
        self.machine.heap_mut().intern(&mut self.words, &self.budget)?;
        cursor.copy_from_slice(&self.words[..2]);
        let (number, is_new) = visited.number(&self.words)?;
        self.budget.progress().configurations.store(visited.count() as u64, Relaxed);
        Ok(([Word::count(number as usize), cursor[0], cursor[1]], is_new))
    }

    /// Gives a snapshot a slot among the roots.
    fn keep(&mut self, snapshot: Snapshot) -> u32 {
        let roots = &mut self.machine.roots;
        let slot = self.free_slots.pop().map_or(roots.len(), |slot| slot as usize);
        roots.resize(roots.len().max(slot + snapshot.len()), Word::ZERO);
        roots[slot..][..snapshot.len()].copy_from_slice(&snapshot);
        u32::try_from(slot).unwrap_or_else(|_| {
            self.budget.stop(Stop::Memory);
            u32::MAX
        })
    }

    /// Queues the alternatives of a choice, but for those that backtracking has done.
    fn offer(&mut self, [kept, first, last]: Snapshot, mut route: Route) {
        let (mut alternatives, heap, mut taken) = (Cursor([first, last]), self.machine.heap_mut(), 0);
        let width = alternatives.count_up_to(if self.agenda.order() == Order::Fair { WIDEST } else { 2 }, heap) as u32;
        if let Some(turn) = route.retraced.filter(|_| width > 1) {
            let done = self.turns_done.get(turn as usize);
            taken = done.copied().unwrap_or(0);
            for _ in 0..taken {
                alternatives = alternatives.next(heap).1.expect("the path took a later alternative");
            }
            route.retraced = done.map(|_| turn + 1);
        }
        let slot = self.keep([kept, alternatives.0[0], alternatives.0[1]]);
        self.agenda.add(Waiting { slot, width, taken, route });
    }
}

fn saturated(count: u64) -> u32 {
    count.try_into().unwrap_or(u32::MAX)
}
