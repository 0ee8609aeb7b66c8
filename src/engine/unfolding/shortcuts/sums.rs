//! Remembers where the totals of recent draws have led.
//!
//! In `go(n - 1, total + uniform(1, 6))` six choices come to each new total, and the machine need only run for one.

use crate::engine::unfolding::Unfolding;
use crate::engine::unfolding::stacks::DESCRIPTION;
use crate::machine::Word;
use mgc_markov::{NodeId, SummaryId};
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::hash::BuildHasher;

/// A choice that is being expanded, and that adds what it draws to `summand`.
#[derive(Clone, Copy)]
pub struct Adding {
    summand: Word,
    /// One choice stands for all that differ from it only in their summands and in what they draw from.
    family: NodeId,
    hash: usize,
}

/// Each slot has the latest family, or the latest total, that fell into it.
#[derive(Default)]
pub struct Sums {
    /// By where a frame waits.
    summands: FxHashMap<Word, Option<usize>>,
    families: Vec<Option<NodeId>>,
    totals: Vec<Option<(NodeId, Word, NodeId)>>,
}

impl Unfolding<'_> {
    #[inline]
    pub(crate) fn adding(&mut self, choice: NodeId, owner: SummaryId, key: &[Word]) -> Option<Adding> {
        if !self.tuning.sums {
            return None;
        }
        let (frame, sums, keyed) = (DESCRIPTION + self.machine.store().len(), &mut self.shortcuts.sums, &self.keyed);
        let place = frame + (*sums.summands.entry(key[frame]).or_insert_with(|| self.machine.summand_of(key[frame])))?;
        let wanted = keyed.chain.node_count().next_power_of_two().min(1 << self.tuning.return_bits);
        if sums.totals.len() < wanted {
            (sums.families, sums.totals) = (vec![None; wanted], vec![None; wanted]);
        }
        let hash = FxBuildHasher.hash_one((owner, &key[DESCRIPTION..place], &key[place + 1..])) as usize;
        let is_alike = |other: &NodeId| {
            let (others, agree) =
                (keyed.key(*other), |(index, (a, b))| a == b || index < DESCRIPTION || index == place);
            keyed.chain.owner(*other) == owner
                && others.len() == key.len()
                && others.iter().zip(key).enumerate().all(agree)
        };
        let known = &mut sums.families[hash & (sums.totals.len() - 1)];
        Some(Adding { summand: key[place], family: *known.insert(known.filter(is_alike).unwrap_or(choice)), hash })
    }

    /// Where a choice goes on with `value`: as an earlier one did with the same total, or else as `run` finds.
    #[inline(always)]
    pub(crate) fn by_total<E>(
        &mut self,
        adding: Option<Adding>,
        value: Word,
        run: impl FnOnce(&mut Self) -> Result<NodeId, E>,
    ) -> Result<NodeId, E> {
        let asked = adding.and_then(|Adding { summand, family, hash }| {
            let total = summand.checked_add(value)?;
            Some((hash.wrapping_add(total.as_count()) & (self.shortcuts.sums.totals.len() - 1), family, total))
        });
        if let Some((slot, family, total)) = asked
            && let Some((known_family, known_total, next)) = self.shortcuts.sums.totals[slot]
            && (known_family, known_total) == (family, total)
        {
            self.runs += 1;
            self.keyed.in_order.expect_after(next);
            return Ok(next);
        }
        let next = run(self)?;
        if let Some((slot, family, total)) = asked {
            self.shortcuts.sums.totals[slot] = Some((family, total, next));
        }
        Ok(next)
    }
}
