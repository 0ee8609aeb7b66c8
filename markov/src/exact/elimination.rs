//! Exact elimination of states, on rows of integers.
//!
//! The cheapest states go first, where the cost counts the length of the numbers. On a long, thin component that
//! merges stretches of about equal length, so only the last few steps handle long numbers.

use crate::meter::{Abort, Meter, words};
use crate::tuning::Tuning;
use dashu::base::BitTest;
use dashu::integer::UBig;
use smallvec::SmallVec;
use std::mem::take;

/// An unknown or an output. The outputs sort last.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Target(u32);

impl Target {
    const OUTPUT: u32 = 1 << 31;

    pub fn unknown(index: u32) -> Target {
        Target(index)
    }

    pub fn output(index: u32) -> Target {
        Target(Target::OUTPUT | index)
    }

    pub fn as_unknown(self) -> Option<usize> {
        (self.0 < Target::OUTPUT).then_some(self.0 as usize)
    }

    pub fn as_output(self) -> Option<usize> {
        self.0.checked_sub(Target::OUTPUT).map(|index| index as usize)
    }
}

/// Where a unit of mass goes: to each target, its entry over the denominator.
#[derive(Clone, Debug, Default)]
pub struct Row {
    pub denominator: UBig,
    /// Sorted, with each target once.
    pub entries: Vec<(Target, UBig)>,
}

impl Row {
    pub fn new(denominator: UBig, entries: impl Iterator<Item = (Target, UBig)>) -> Row {
        let mut entries: Vec<_> = entries.collect();
        entries.sort_unstable_by_key(|(target, _)| *target);
        entries.dedup_by(|later, first| {
            let same = later.0 == first.0;
            if same {
                first.1 += &later.1;
            }
            same
        });
        Row { denominator, entries }
    }

    pub fn unknowns(&self) -> impl Iterator<Item = usize> + Clone {
        self.entries.iter().map_while(|(target, _)| target.as_unknown())
    }

    fn remove(&mut self, unknown: usize) -> Option<UBig> {
        let place = self.entries.binary_search_by_key(&Target(unknown as u32), |(target, _)| *target).ok()?;
        Some(self.entries.remove(place).1)
    }

    /// Mass that comes straight back leaves in the end as the rest does.
    fn remove_loop(&mut self, own: usize) {
        if let Some(back) = self.remove(own) {
            self.denominator -= back;
        }
    }

    fn reduce(&mut self, meter: &Meter) -> Result<(), Abort> {
        let mut common = self.denominator.clone();
        for (_, entry) in &self.entries {
            if common.is_one() {
                return Ok(());
            }
            common = meter.gcd(entry, &common)?;
        }
        if !common.is_one() {
            for number in self.entries.iter_mut().map(|(_, entry)| entry).chain([&mut self.denominator]) {
                *number = meter.quotient(number, &common)?;
            }
        }
        Ok(())
    }
}

/// Rows with no loops, and a source that nothing leads to.
pub struct Graph {
    /// Empty once eliminated.
    rows: Vec<Row>,
    source: usize,
    /// The rows with an entry for each unknown, and some that have been eliminated since.
    predecessors: Vec<SmallVec<[u32; 4]>>,
    unknowns: Vec<u32>,
}

impl Graph {
    pub fn new(mut rows: Vec<Row>, source_row: Row) -> Graph {
        rows.iter_mut().enumerate().for_each(|(own, row)| row.remove_loop(own));
        let source = rows.len();
        rows.push(source_row);
        let mut graph = Graph { rows, source, predecessors: Vec::new(), unknowns: (0..source as u32).collect() };
        graph.find_predecessors();
        graph
    }

    fn find_predecessors(&mut self) {
        self.predecessors = vec![SmallVec::new(); self.rows.len()];
        for (row, index) in self.rows.iter().zip(0..) {
            row.unknowns().for_each(|unknown| self.predecessors[unknown].push(index));
        }
    }

    /// Those that are left.
    pub fn unknowns(&self) -> &[u32] {
        &self.unknowns
    }

    pub fn row(&self, unknown: u32) -> &Row {
        &self.rows[unknown as usize]
    }

    pub fn source(&self) -> &Row {
        &self.rows[self.source]
    }

    /// Eliminates the unknowns that add no entries and keep the numbers short.
    pub fn eliminate_easy(&mut self, meter: &Meter) -> Result<(), Abort> {
        loop {
            let before = self.unknowns.len();
            self.eliminate_where(|graph, unknown| graph.is_easy(unknown, meter.tuning), meter)?;
            if 8 * self.unknowns.len() >= 7 * before {
                return Ok(());
            }
        }
    }

    fn is_easy(&self, unknown: usize, tuning: &Tuning) -> bool {
        let (row, predecessors) = (&self.rows[unknown], &self.predecessors[unknown]);
        let stays_small = |before: &Row| {
            before.entries.len() <= tuning.long_row
                && before.denominator.bit_len() + row.denominator.bit_len() <= tuning.first_pass_bits
        };
        let (ins, outs) = (predecessors.len(), row.unknowns().count());
        ins * outs <= ins + outs && predecessors.iter().all(|before| stays_small(self.row(*before)))
    }

    /// Eliminates every unknown, and gives what is left of the source.
    pub fn eliminate_all(mut self, meter: &Meter) -> Result<Row, Abort> {
        self.split_long_rows(meter.tuning);
        let mut limit = 64.0;
        while !self.unknowns.is_empty() {
            self.eliminate_where(|graph, unknown| graph.cost(unknown) <= limit, meter)?;
            limit *= 2.0;
        }
        Ok(take(&mut self.rows[self.source]))
    }

    fn cost(&self, unknown: usize) -> f64 {
        let row = &self.rows[unknown];
        let update = |before: &Row| {
            let length = (words(&before.denominator) + words(&row.denominator)) as f64;
            (before.entries.len() + row.entries.len()) as f64 * length * length
        };
        self.predecessors[unknown].iter().map(|before| update(self.row(*before))).sum()
    }

    /// Turns each row that is far longer than the others into a tree, whose parts can be updated one by one.
    fn split_long_rows(&mut self, tuning: &Tuning) {
        let entries: usize = self.rows.iter().map(|row| row.unknowns().count()).sum();
        let long = tuning.long_row.max(8 * entries / self.unknowns.len().max(1));
        let before = self.rows.len();
        for index in 0..before {
            if tuning.splits_rows.holds(|| self.rows[index].unknowns().count() > long) {
                let mut entries = take(&mut self.rows[index].entries);
                while entries.len() > 2 {
                    entries = entries.chunks(2).map(|pair| (self.add_branch(pair), UBig::ONE)).collect();
                }
                self.rows[index].entries = entries;
            }
        }
        if self.rows.len() > before {
            self.find_predecessors();
        }
    }

    fn add_branch(&mut self, entries: &[(Target, UBig)]) -> Target {
        let index = self.rows.len() as u32;
        self.rows.push(Row { denominator: UBig::ONE, entries: entries.to_vec() });
        self.unknowns.push(index);
        Target::unknown(index)
    }

    fn eliminate_where(&mut self, chosen: impl Fn(&Graph, usize) -> bool, meter: &Meter) -> Result<(), Abort> {
        for unknown in take(&mut self.unknowns) {
            meter.spend(8)?;
            self.predecessors[unknown as usize].retain(|before| !self.rows[*before as usize].entries.is_empty());
            if chosen(self, unknown as usize) {
                self.eliminate(unknown as usize, meter)?;
            } else {
                self.unknowns.push(unknown);
            }
        }
        Ok(())
    }

    fn eliminate(&mut self, unknown: usize, meter: &Meter) -> Result<(), Abort> {
        let row = take(&mut self.rows[unknown]);
        for index in take(&mut self.predecessors[unknown]) {
            let before = &mut self.rows[index as usize];
            let share = before.remove(unknown).expect("a predecessor has an entry");
            let mut merged = Vec::with_capacity(before.entries.len() + row.entries.len());
            let scaled =
                |(target, entry): &(Target, UBig)| Ok::<_, Abort>((*target, meter.product(entry, &row.denominator)?));
            let mut old = before.entries.iter().peekable();
            for (target, entry) in &row.entries {
                while let Some(earlier) = old.next_if(|(other, _)| other < target) {
                    merged.push(scaled(earlier)?);
                }
                let mut sum = meter.product(&share, entry)?;
                match (old.next_if(|(other, _)| other == target), target.as_unknown()) {
                    (Some(same), _) => sum += scaled(same)?.1,
                    (None, Some(after)) if after != index as usize => self.predecessors[after].push(index),
                    (None, _) => {}
                }
                merged.push((*target, sum));
            }
            for later in old {
                merged.push(scaled(later)?);
            }
            *before = Row { denominator: meter.product(&before.denominator, &row.denominator)?, entries: merged };
            before.remove_loop(index as usize);
            before.reduce(meter)?;
        }
        Ok(())
    }
}
