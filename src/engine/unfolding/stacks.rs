//! Takes the stack apart at a choice.
//!
//! The innermost frame starts a summary, and each frame below it is a call of the summary above. A summary's key has
//! only the cells that its frames may touch; the others wait in the key of the call.

use super::Unfolding;
use super::keys::{ContextId, Header};
use super::shortcuts::Timing;
use crate::base::Stop;
use crate::machine::{Footprint, Word};
use mgc_markov::{NodeId, SummaryId};
use std::ops::Range;

/// The words that describe a choice, which come first in its key.
pub const DESCRIPTION: usize = 3;

/// One frame of the stack that is being taken apart. The ranges are in [`Unfolding::key`].
pub struct Layer {
    pub frame: Range<usize>,
    pub guard: Range<usize>,
    /// Of this frame and those above it.
    pub footprint: Footprint,
    /// The handlers around it.
    context: ContextId,
    /// Then its summary would be that of its callee again, so it waits in one node with the frame below.
    only_passes_on: bool,
}

impl Unfolding<'_> {
    /// The node of `owner` for the machine that waits at the choice which `self.key` describes.
    #[inline(always)]
    pub(super) fn arrive_at_choice(&mut self, owner: SummaryId, timing: Timing) -> Result<NodeId, Stop> {
        self.machine.store().iter().for_each(|cell| self.key.push(*cell));
        if let Some(node) = self.node_of_lone_frame(owner)? {
            return Ok(node);
        }
        self.write_layers(owner)?;
        self.node_of_layers(owner, timing)
    }

    /// Adds the frames and their guards to `self.key`, and describes them in `self.layers`, innermost first.
    #[inline(never)]
    fn write_layers(&mut self, owner: SummaryId) -> Result<(), Stop> {
        self.layers.clear();
        let first = self.key.len();
        let (mut footprint, mut context) = (Footprint::default(), self.keyed.context(owner));
        for frame in self.machine.frames() {
            let start = self.key.len();
            frame.write_to(&mut self.key);
            let end = self.key.len();
            if let Some(guard) = frame.guard() {
                self.key.push(guard.point);
                self.key.extend_from_slice(guard.registers);
            }
            footprint = footprint.union(self.footprints.of(&frame));
            let only_passes_on = self.tuning.passing_frames && start > first && frame.only_passes_on();
            self.layers.push(Layer {
                frame: start..end,
                guard: end..self.key.len(),
                footprint,
                context,
                only_passes_on,
            });
        }
        self.settle_key(owner, DESCRIPTION)?;
        if self.machine.has_names() {
            self.machine.set_store(&self.key[DESCRIPTION..first]);
        }
        for index in (1..self.layers.len()).rev() {
            let guard = &self.key[self.layers[index].guard.clone()];
            if !guard.is_empty() {
                context = self.contexts.under(context, guard, &self.machine, &self.tuning);
            }
            self.layers[index - 1].context = context;
        }
        Ok(())
    }

    pub(super) fn node_of_layers(&mut self, owner: SummaryId, timing: Timing) -> Result<NodeId, Stop> {
        // The owner keeps the outermost frame, and more only in an open region.
        let mut split = self.split(owner, timing);
        let (mut callee, mut taken, mut lent) = (None, 0, None);
        for index in 0..split.first_kept {
            self.budget.check()?;
            let Layer { footprint, mut context, only_passes_on: false, .. } = self.layers[index] else { continue };
            self.write_piece(callee, footprint, taken..index + 1);
            if self.machine.has_names() {
                let given;
                (given, context) = self.number_summary(lent.as_ref(), taken..index + 1, context)?;
                lent = Some(given);
            }
            (callee, taken) = (self.keyed.find_summary(context, &self.piece), index + 1);
            if callee.is_none() {
                if let Some(node) = self.instead_of_summary(&split, index)? {
                    return Ok(node);
                }
                let given = lent.as_ref().map_or(0, |given| given.names().len());
                let summary = self.keyed.add_summary(context, footprint, given, &self.piece);
                self.note_summary(&mut split, index, summary);
                callee = Some(summary);
            }
        }
        self.write_piece(callee, Footprint::ALL, taken..self.layers.len());
        if let Some(lent) = &lent {
            self.number_call(owner, lent)?;
        }
        let (count, node) = (self.keyed.chain.node_count(), self.keyed.node(owner, &self.piece));
        self.note_node(&split, node.index() == count);
        Ok(node)
    }

    /// The store of the stack that is being taken apart.
    pub(super) fn store_range(&self) -> Range<usize> {
        DESCRIPTION..self.layers[0].frame.start
    }

    /// The key of a node with these layers: the choice itself, or a call.
    pub(super) fn write_piece(&mut self, callee: Option<SummaryId>, footprint: Footprint, layers: Range<usize>) {
        self.piece.clear();
        match callee {
            Some(callee) => self.piece.push(Header::Call(callee).word()),
            None => self.piece.extend_from_slice(&self.key[..DESCRIPTION]),
        }
        let lent = callee.map_or(Footprint::default(), |callee| self.keyed.footprint(callee));
        let store = self.key[self.store_range()].iter().enumerate();
        let is_kept = |place| footprint.contains(place) && !lent.contains(place);
        store.for_each(|(place, word)| self.piece.push(if is_kept(place) { *word } else { Word::ZERO }));
        for layer in &self.layers[layers] {
            self.key[layer.frame.clone()].iter().for_each(|word| self.piece.push(*word));
        }
    }
}
