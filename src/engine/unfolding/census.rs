//! The census of a chain: a sample of its nodes, by what their keys hold.

use super::Unfolding;
use super::keys::Header;
use super::stacks::DESCRIPTION;
use crate::engine::census::{Caller, Census, Waiter};
use crate::engine::{End, Observer, Scrutiny};
use mgc_markov::{Chain, Node, NodeId, SummaryId};
use rustc_hash::FxHashMap;

/// Who waits for each summary: the first node that has called it, and in the end a call of the program's own.
struct Callers {
    first_calls: Vec<Option<NodeId>>,
    known: FxHashMap<SummaryId, Caller>,
}

impl Unfolding<'_> {
    /// Tells the observer what it wants to know of a run that has ended so. After a stop there is time for a glance.
    pub fn report_crowds(&self, end: End, observer: &mut dyn Observer) {
        let most = match (observer.scrutiny(), end) {
            (Scrutiny::None, _) | (Scrutiny::OnFailure, End::Complete | End::Precision) => return,
            (Scrutiny::OnFailure, _) | (_, End::Stopped(_)) => 1 << 13,
            (Scrutiny::Always, _) => 1 << 20,
        };
        observer.crowds(self.census(most).crowds());
    }

    /// Looks at no more than `most` nodes.
    fn census(&self, most: usize) -> Census {
        let (chain, mut census, mut rng) = (&self.keyed.chain, Census::default(), fastrand::Rng::with_seed(0));
        let mut callers = Callers { first_calls: vec![None; chain.summary_count()], known: FxHashMap::default() };
        for (node, kind) in chain.nodes() {
            if let Node::Call(callee) = kind {
                callers.first_calls[callee.index()].get_or_insert(node);
            }
        }
        let (count, stride) = (chain.node_count(), chain.node_count().div_ceil(most));
        for start in (0..count).step_by(stride) {
            let stretch = start..count.min(start + stride);
            let (weight, node) =
                (stretch.len() as u64, NodeId(rng.u64(stretch.start as u64..stretch.end as u64) as u32));
            if let Some(waiter) = self.waiter(node, weight) {
                census.add(waiter, &self.machine, |census| self.caller_of(chain.owner(node), &mut callers, census));
            }
        }
        census
    }

    /// `None` for a node that waits for nothing, or only stands in front of another.
    fn waiter(&self, node: NodeId, weight: u64) -> Option<Waiter<'_>> {
        let key = self.keyed.key(node);
        let (result, rest) = match Header::of(key) {
            Header::Paused if node.index() > 0 => (None, &key[1..]),
            Header::Call(_) => (None, &key[1..]),
            Header::Even | Header::Coin | Header::Weighted | Header::Request => (None, &key[DESCRIPTION..]),
            Header::Returned if self.keyed.chain.owner(node) != Chain::ROOT => (Some(key[1]), &key[2..]),
            _ => return None,
        };
        let (store, frames) = self.store_and_frames(rest);
        Some(Waiter { frames, result, store, weight })
    }

    fn caller_of(&self, mut summary: SummaryId, callers: &mut Callers, census: &mut Census) -> Caller {
        let mut passed = Vec::new();
        let caller = loop {
            if let Some(known) = callers.known.get(&summary) {
                break *known;
            }
            passed.push(summary);
            let Some(call) = callers.first_calls[summary.index()].take() else { break Caller::default() };
            let (_, frames) = self.store_and_frames(&self.keyed.key(call)[1..]);
            match census.caller_among(frames, &self.machine) {
                Some((caller, _)) => break caller,
                None => summary = self.keyed.chain.owner(call),
            }
        };
        callers.known.extend(passed.into_iter().map(|summary| (summary, caller)));
        caller
    }
}
