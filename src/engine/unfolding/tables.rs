//! Runs one frame apart from its callers, and solves it: the table of what it returns.
//!
//! The frame gets a chain of its own, in the same machine and heap. Whatever a table could not say is a reason to give
//! up, and then the code that has asked runs the frame in place.

use super::Unfolding;
use super::contexts::Contexts;
use super::keys::{Header, KeyedChain};
use crate::base::{Stop, deep};
use crate::calculus::Halt;
use crate::engine::Tuning;
use crate::machine::{Event, Footprint, Word};
use dashu::base::BitTest;
use dashu::rational::RBig;
use mgc_markov::{Attempt, Chain, Node, Solution, Unfold};
use std::mem::{replace, take};
use std::rc::Rc;

/// How the runs of a frame end. The masses sum to 1.
#[derive(Default)]
pub struct Table {
    /// Permanent values, each once, with positive masses.
    pub rows: Vec<(Word, RBig)>,
    pub rejected: RBig,
    pub diverges: RBig,
    /// Zero, unless [`Tables::precision`] allows more.
    pub pending: RBig,
    pub finitary: Option<bool>,
}

pub struct Tables {
    pub tuning: Rc<Tuning>,
    /// What a table with no end may leave pending. With none, there is no such table.
    pub precision: Option<RBig>,
    /// Whether the tables of the outermost chain are part of its work. Those within a table never are.
    pub are_counted: bool,
    pub uncounted_work: u64,
    /// Of the tables that the chain at hand has used.
    pub finitary: Option<bool>,
    pub requests: super::requests::Memory,
    pub networks: super::networks::Memory,
    depth: usize,
    /// Once a frame has taken too long, so would those that wait for it.
    is_unwinding: bool,
}

impl Tables {
    pub fn new(tuning: &Tuning) -> Tables {
        Tables {
            tuning: Rc::new(tuning.clone()),
            precision: None,
            are_counted: false,
            uncounted_work: 0,
            finitary: Some(true),
            requests: Default::default(),
            networks: Default::default(),
            depth: 0,
            is_unwinding: false,
        }
    }

    pub fn is_tabulating(&self) -> bool {
        self.depth > 0
    }
}

/// Whether a run is finitary that has both parts.
pub fn both_finitary(a: Option<bool>, b: Option<bool>) -> Option<bool> {
    if a == Some(false) || b == Some(false) { Some(false) } else { a.and(b) }
}

impl Unfolding<'_> {
    /// What `frame` returns when it is given `value`. All three are permanent. The machine is left with other frames.
    ///
    /// `None` if it may raise, meet an error, change the store, pay a cost or make a call that a handler around it might
    /// catch, or if it takes too long.
    pub(super) fn tabulate(&mut self, frame: &[Word], store: &[Word], value: Word) -> Result<Option<Table>, Stop> {
        if self.tables.depth >= self.tuning.deepest_table {
            self.tables.is_unwinding = true;
            return Ok(None);
        }
        let (work, uncounted) = (self.work(), self.tables.uncounted_work);
        let outer = (
            replace(&mut self.keyed, KeyedChain::new(&self.tables.tuning)),
            take(&mut self.shortcuts),
            take(&mut self.slices),
            take(&mut self.successors),
            replace(&mut self.final_state, true),
            self.tables.finitary.replace(true),
        );
        self.tables.depth += 1;
        self.machine.set_apart(true);
        let table = deep(|| self.table_of_frame(frame, store, value));
        self.tables.depth -= 1;
        self.machine.set_apart(self.tables.is_tabulating());
        self.tables.is_unwinding &= self.tables.is_tabulating();
        self.runs += self.keyed.size() as u64;
        (self.keyed, self.shortcuts, self.slices, self.successors, self.final_state, self.tables.finitary) = outer;

        self.tables.uncounted_work = uncounted;
        if self.tables.is_tabulating() || !self.tables.are_counted {
            self.tables.uncounted_work += self.work() - work;
        }
        match table {
            Ok(table) => Ok(table),
            Err(Halt::Error(_)) => Ok(None),
            Err(Halt::Stopped(stop)) => Err(stop),
        }
    }

    fn table_of_frame(&mut self, frame: &[Word], store: &[Word], value: Word) -> Result<Option<Table>, Halt> {
        // The entry's key is one that no configuration has.
        self.keyed.add_summary(Contexts::EMPTY, Footprint::ALL, 0, &[Header::Deferred.word()]);
        self.restore(Chain::ROOT, store, frame);
        self.machine.pause_after(self.tuning.first_slice);
        let event = self.machine.resume(value)?;
        let (entry, next) = (self.keyed.chain.summary(Chain::ROOT).entry, self.arrive(Chain::ROOT, event)?);
        if let Event::Returned(_) = event {
            let rows = self.returned(next, store).map(|value| vec![(value, RBig::ONE)]);
            return Ok(rows.map(|rows| Table { rows, finitary: Some(true), ..Table::default() }));
        }
        if let Some(table) = self.short_table(next, store)? {
            return Ok(Some(table));
        }
        self.keyed.chain.set_node(entry, Node::Step);
        self.keyed.chain.add_successors(entry, &[next]);
        Ok(self.solve_apart()?.and_then(|solution| self.table_of_solution(solution, store)))
    }

    fn solve_apart(&mut self) -> Result<Option<Solution>, Halt> {
        let (tuning, budget, most) = (self.tables.tuning.clone(), self.budget.clone(), self.tuning.table_effort);
        let mut attempt = Attempt::new(&tuning.solver, &budget);
        let mut effort = 1;
        while effort < most && !self.tables.is_unwinding {
            effort = most.min(4 * effort);
            if attempt.closes_within(self, effort)? {
                return Ok(attempt.exactly(self)?);
            }
        }
        let solution = match self.tables.precision.clone().filter(|_| !self.tables.is_unwinding) {
            Some(precision) => attempt.approximately(self, &precision, most / 4)?,
            None => None,
        };
        // Bounds that have been conditioned cannot be made masses again.
        let solution = solution.filter(|solution| solution.evidence.is_one());
        self.tables.is_unwinding |= solution.is_none();
        Ok(solution)
    }

    fn table_of_solution(&mut self, solution: Solution, store: &[Word]) -> Option<Table> {
        let Solution { outcomes, diverges, pending, evidence, finitary, .. } = self.with_tables(solution);
        let mut rows = Vec::with_capacity(outcomes.len());
        for (exit, probability) in outcomes {
            let mass = probability.to_rational() * &evidence;
            self.runs += (mass.denominator().bit_len() / 64) as u64;
            rows.push((self.returned(exit, store)?, mass));
        }
        let (diverges, pending) = (diverges * &evidence, pending * &evidence);
        Some(Table { rows, rejected: RBig::ONE - evidence, diverges, pending, finitary })
    }

    /// The value, if the exit returns one and has left the store as it was.
    pub(super) fn returned(&self, exit: mgc_markov::NodeId, store: &[Word]) -> Option<Word> {
        let key = self.keyed.key(exit);
        (Header::of(key) == Header::Returned && key[2..] == *store).then(|| key[1])
    }

    /// The solution of the chain at hand, with what its tables have kept from the solver: their loops, and the mass that
    /// they have left pending.
    pub fn with_tables(&self, mut solution: Solution) -> Solution {
        solution.finitary = both_finitary(solution.finitary, self.tables.finitary);
        let is_unknown = |(exit, _): &(_, _)| Header::of(self.keyed.key(*exit)) == Header::Unknown;
        if let Some(place) = solution.outcomes.iter().position(is_unknown) {
            solution.pending += solution.outcomes.remove(place).1.to_rational();
            solution.cost.iter_mut().for_each(|cost| cost.is_exact = false);
        }
        solution
    }

    /// For a program whose draws are delayed: its tables are its work, and may leave this much pending.
    pub fn delaying(mut self, precision: Option<RBig>) -> Self {
        (self.tables.precision, self.tables.are_counted) = (precision, true);
        self
    }
}
