//! Fresh types in keys.
//!
//! A summary is *given* the names that its first key holds, as `#1`, `#2`, …, with the cells among them. These keep their
//! numbers in all its nodes, and any others are numbered by first appearance. A call has its own numbers for what it has
//! given. So a summary serves every caller whatever its names, and a name that it makes is new to each.

use super::Unfolding;
use super::contexts::{Contexts, GuardWords};
use super::keys::ContextId;
use super::stacks::DESCRIPTION;
use crate::base::Stop;
use crate::machine::{Numbering, Word};
use mgc_markov::SummaryId;
use std::ops::Range;

impl Unfolding<'_> {
    /// Makes `self.key`, whose store starts at `store`, that of a node of `owner`: numbered and permanent.
    #[inline(always)]
    pub(super) fn settle_key(&mut self, owner: SummaryId, store: usize) -> Result<(), Stop> {
        if self.machine.has_names() {
            self.machine.number_names(&mut self.key, store, self.keyed.given(owner));
        }
        self.machine.heap_mut().intern(&mut self.key, &self.budget)
    }

    /// Numbers `self.piece`, which has these layers, as the first key of a summary. `lent` is what its callee was given,
    /// if it has one. Gives what the summary is given, and `context` in its numbers.
    #[inline(never)]
    pub(super) fn number_summary(
        &mut self,
        lent: Option<&Numbering>,
        layers: Range<usize>,
        context: ContextId,
    ) -> Result<(Numbering, ContextId), Stop> {
        let mut own = Numbering::keeping(0);
        for layer in &self.layers[layers] {
            let mut cells = self.machine.cells_taken_with(&self.key[layer.guard.clone()]);
            self.machine.renumber(&mut own, &mut cells);
        }
        let numbers_of_lent = self.number_piece(&mut own, lent);
        let guards = self.guards_that_matter(context, &mut own, lent);
        self.write_table(&own, lent.map(|_| &numbers_of_lent[..]));

        let length = self.piece.len();
        self.piece.extend(guards.iter().flatten());
        self.machine.heap_mut().intern(&mut self.piece, &self.budget)?;
        let (mut context, mut rest) = (Contexts::EMPTY, &self.piece[length..]);
        for guard in &guards {
            let permanent;
            (permanent, rest) = rest.split_at(guard.len());
            context = self.contexts.under(context, permanent, &self.machine, &self.tuning);
        }
        self.piece.truncate(length);
        Ok((own, context))
    }

    /// Numbers `self.piece` as a call of `owner`.
    #[inline(never)]
    pub(super) fn number_call(&mut self, owner: SummaryId, lent: &Numbering) -> Result<(), Stop> {
        let mut own = Numbering::keeping(self.keyed.given(owner));
        let numbers_of_lent = self.number_piece(&mut own, Some(lent));
        self.write_table(&own, Some(&numbers_of_lent));
        self.machine.heap_mut().intern(&mut self.piece, &self.budget)
    }

    /// Gives the numbers that the names of `lent` get.
    fn number_piece(&mut self, own: &mut Numbering, lent: Option<&Numbering>) -> Vec<Word> {
        let place = self.table_in_piece(lent.is_some());
        self.piece[place] = Word::END;
        self.machine.renumber(own, &mut self.piece);
        let mut numbers = lent.map_or(&[][..], Numbering::names).to_vec();
        self.machine.renumber(own, &mut numbers);
        self.machine.follow_cells(own, lent);
        numbers
    }

    fn write_table(&mut self, own: &Numbering, lent: Option<&[Word]>) {
        let place = self.table_in_piece(lent.is_some());
        self.piece[place] = match lent {
            Some(lent) => self.machine.table_of_call(own, lent),
            None => self.machine.table(own),
        };
    }

    fn table_in_piece(&self, is_call: bool) -> usize {
        self.machine.table_place() + if is_call { 1 } else { DESCRIPTION }
    }

    /// The guards of `context` in the numbers of `own`, outermost first.
    ///
    /// As a shortcut, one that waits for names which are out of reach is left out, so that a recursion through a scope
    /// comes back to its own summary. Masks and escapes count the guards within one that continues, so those stay.
    fn guards_that_matter(
        &mut self,
        context: ContextId,
        own: &mut Numbering,
        lent: Option<&Numbering>,
    ) -> Vec<GuardWords> {
        let mut guards = Vec::from_iter(self.contexts.guards(context).map(|guard| (guard.clone(), false)));
        guards.reverse();
        let masks = guards.iter().enumerate().filter(|(_, (guard, _))| guard[0] == Word::END);
        let first_hidden = masks.map(|(place, (mask, _))| place - mask[1].as_count()).min().unwrap_or(guards.len());
        loop {
            let (known, mut all_stay) = (own.names().len(), !self.tuning.idle_guards);
            for (place, (guard, is_kept)) in guards.iter_mut().enumerate() {
                if !*is_kept && (all_stay || place >= first_hidden || self.machine.may_catch(guard, own)) {
                    *is_kept = true;
                    self.machine.renumber(own, guard);
                    self.machine.follow_cells(own, lent);
                }
                all_stay |= *is_kept && !self.machine.only_escapes(guard[0]);
            }
            if own.names().len() == known {
                return guards.into_iter().filter_map(|(guard, is_kept)| is_kept.then_some(guard)).collect();
            }
        }
    }
}
