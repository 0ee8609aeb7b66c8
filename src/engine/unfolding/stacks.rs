//! Takes the stack apart at a choice.
//!
//! The innermost frame starts a summary, and each frame below it is a call of the summary above. A summary's key has
//! only the cells that its frames may touch; the others wait in the key of the call.

use super::Unfolding;
use super::keys::{ContextId, Header};
use super::regions::{DEEPEST, RegionId};
use crate::base::Stop;
use crate::machine::{Footprint, Word};
use mgc_markov::{NodeId, SummaryId};
use rustc_hash::FxBuildHasher;
use std::hash::{BuildHasher, Hash, Hasher};
use std::ops::Range;

/// The words that describe a choice, which come first in its key.
pub const DESCRIPTION: usize = 3;

/// A deeper stack is never put off, since its key would be long.
const DEEPEST_DEFERRED: usize = 16;

/// One frame of the stack that is being taken apart. The ranges are in [`Unfolding::key`].
pub struct Layer {
    frame: Range<usize>,
    guard: Range<usize>,
    /// Of this frame and those above it.
    footprint: Footprint,
    /// The handlers around it.
    context: ContextId,
    /// Then its summary would be that of its callee again, so it waits in one node with the frame below.
    only_passes_on: bool,
}

/// Whether the question of opening a region may wait until its summaries have been explored.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Timing {
    MayDefer,
    Now,
}

impl Unfolding<'_> {
    /// The node that is next in order, if the machine waits at this choice just as its key says. Then no key is written
    /// and nothing is interned: a key has only permanent words, and no young word equals one.
    #[inline(always)]
    pub(super) fn arrive_as_expected(&mut self, owner: SummaryId, description: [Word; DESCRIPTION]) -> Option<NodeId> {
        let (frame, (node, key)) = (self.machine.only_frame()?, self.keyed.expected(owner)?);
        let (described, rest) = key.split_first_chunk()?;
        let (store, written) = rest.split_at_checked(self.machine.store().len())?;
        let is_same =
            frame.is_written_as(written) && *described == description && store.iter().eq(self.machine.store());
        is_same.then(|| {
            self.machine.heap_mut().forget_young();
            self.keyed.expect_after(node);
            node
        })
    }

    /// The node of `owner` for the machine that waits at the choice which `self.key` describes.
    #[inline(always)]
    pub(super) fn arrive_at_choice(&mut self, owner: SummaryId, timing: Timing) -> Result<NodeId, Stop> {
        self.machine.store().iter().for_each(|cell| self.key.push(*cell));
        let Some(frame) = self.machine.only_frame() else {
            self.write_layers(owner)?;
            return self.node_of_layers(owner, timing);
        };
        frame.write_to(&mut self.key);
        self.machine.heap_mut().intern(&mut self.key, &self.budget)?;
        Ok(self.keyed.node(owner, &self.key))
    }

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
            let only_passes_on = start > first && frame.only_passes_on();
            self.layers.push(Layer {
                frame: start..end,
                guard: end..self.key.len(),
                footprint,
                context,
                only_passes_on,
            });
        }
        self.machine.heap_mut().intern(&mut self.key, &self.budget)?;
        for index in (1..self.layers.len()).rev() {
            let guard = &self.key[self.layers[index].guard.clone()];
            if !guard.is_empty() {
                context = self.contexts.under(context, guard, &self.machine);
            }
            self.layers[index - 1].context = context;
        }
        Ok(())
    }

    fn node_of_layers(&mut self, owner: SummaryId, timing: Timing) -> Result<NodeId, Stop> {
        let depth = self.layers.len();
        // A region is named by the layer just above it.
        let candidates = depth.saturating_sub(DEEPEST + 1)..depth - 1;
        let is_open = |above: &usize| self.regions.any_open() && self.regions.is_open(self.region(owner, *above));
        let first_kept = candidates.clone().find(is_open).unwrap_or(depth - 1);

        let mut may_defer = timing == Timing::MayDefer && depth <= DEEPEST_DEFERRED;
        let (mut may_open, mut callee) = (timing == Timing::Now, None);
        let mut taken = 0;
        for index in 0..first_kept {
            self.budget.check()?;
            let Layer { footprint, context, only_passes_on: false, .. } = self.layers[index] else { continue };
            self.write_piece(callee, footprint, taken..index + 1);
            taken = index + 1;
            callee = self.keyed.find_summary(context, &self.piece);
            if callee.is_some() {
                continue;
            }
            let mut outer = candidates.start.max(index)..first_kept;
            if may_open {
                let mut opens = |above| {
                    let start = (above == index).then_some(&self.piece[..]);
                    self.regions.open_if_it_pays(self.region(owner, above), start, &self.keyed)
                };
                if outer.any(&mut opens) {
                    return self.node_of_layers(owner, timing);
                }
            }
            if may_defer && outer.any(|above| self.regions.is_in_question(self.region(owner, above), self.is_wide)) {
                self.write_piece(None, Footprint::ALL, 0..depth);
                self.piece.insert(0, Header::Deferred.word());
                return Ok(self.keyed.node(owner, &self.piece));
            }
            let summary = self.keyed.add_summary(context, footprint, &self.piece);
            if candidates.contains(&index) {
                self.regions.note_summary(self.region(owner, index), summary);
            }
            (callee, may_defer, may_open) = (Some(summary), false, false);
        }
        self.write_piece(callee, Footprint::ALL, taken..depth);
        let (known, node) = (self.keyed.chain.node_count(), self.keyed.node(owner, &self.piece));
        self.regions.nodes_within += usize::from(first_kept < depth - 1 && node.index() == known);
        Ok(node)
    }

    /// The key of a node with these layers: the choice itself, or a call.
    fn write_piece(&mut self, callee: Option<SummaryId>, footprint: Footprint, layers: Range<usize>) {
        self.piece.clear();
        match callee {
            Some(callee) => self.piece.push(Header::Call(callee).word()),
            None => self.piece.extend_from_slice(&self.key[..DESCRIPTION]),
        }
        let lent = callee.map_or(Footprint::default(), |callee| self.keyed.footprint(callee));
        let store = self.key[DESCRIPTION..self.layers[0].frame.start].iter().enumerate();
        let is_kept = |place| footprint.contains(place) && !lent.contains(place);
        store.for_each(|(place, word)| self.piece.push(if is_kept(place) { *word } else { Word::ZERO }));
        for layer in &self.layers[layers] {
            self.key[layer.frame.clone()].iter().for_each(|word| self.piece.push(*word));
        }
    }

    fn region(&self, owner: SummaryId, above: usize) -> RegionId {
        let mut hasher = FxBuildHasher.build_hasher();
        (owner, &self.key[self.layers[above + 1].frame.start..]).hash(&mut hasher);
        let store = self.key[DESCRIPTION..self.layers[0].frame.start].iter().enumerate();
        store.filter(|(place, _)| !self.layers[above].footprint.contains(*place)).for_each(|it| it.hash(&mut hasher));
        RegionId(hasher.finish())
    }
}
