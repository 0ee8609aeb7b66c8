//! When a call is better not summarised.
//!
//! A summary pays when many callers share one start. In `walk(uniform(1, n)) + 1` one caller has many starts, and each
//! summary would hold the whole walk again. So a *region*, the outer frames that wait for a call, is *opened* once its
//! summaries are seen to overlap: from then on the callee's frame stays in the caller's nodes. Either way the answer is
//! the same.

use super::keys::KeyedChain;
use crate::machine::Word;
use mgc_markov::{NodeId, SummaryId};
use rustc_hash::FxHashMap;

/// A region has at most so many frames.
pub const DEEPEST: usize = 3;

/// How many nodes of a summary are looked for in another.
const PROBES: u32 = 32;

/// A hash of the owner and the frames. A collision only costs time.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct RegionId(pub u64);

#[derive(Clone, Copy)]
enum Region {
    /// With the latest summaries that were made for it.
    Closed {
        earlier: Option<SummaryId>,
        latest: SummaryId,
    },
    Open,
}

#[derive(Default)]
pub struct Regions {
    regions: FxHashMap<RegionId, Region>,
    any_open: bool,
    /// How many nodes have been made in open regions.
    pub nodes_within: usize,
}

impl Regions {
    #[inline]
    pub fn any_open(&self) -> bool {
        self.any_open
    }

    pub fn is_open(&self, id: RegionId) -> bool {
        matches!(self.regions.get(&id), Some(Region::Open))
    }

    /// Whether it has summaries to look at, once they are explored: two, or one if `many_follow`.
    pub fn is_in_question(&self, id: RegionId, many_follow: bool) -> bool {
        matches!(self.regions.get(&id), Some(Region::Closed { earlier, .. }) if many_follow || earlier.is_some())
    }

    pub fn note_summary(&mut self, id: RegionId, new: SummaryId) {
        let region = self.regions.entry(id).and_modify(|region| {
            if let Region::Closed { earlier, latest } = region {
                (*earlier, *latest) = (Some(*latest), new);
            }
        });
        region.or_insert(Region::Closed { earlier: None, latest: new });
    }

    /// Opens it if its latest summary is large and holds the `start` of the next, or if its last two are much the same.
    /// None is opened while they hold half of the chain, which bounds the cost of a wrong guess.
    pub fn open_if_it_pays(&mut self, id: RegionId, start: Option<&[Word]>, keyed: &KeyedChain) -> bool {
        let Some(&Region::Closed { earlier, latest }) = self.regions.get(&id) else { return false };
        let is_large = keyed.last_node(latest).0 - keyed.chain.summary(latest).entry.0 >= PROBES;
        let holds = |start| keyed.find_node(latest, start).is_some();
        let is_like = |earlier| lies_mostly_in(latest, earlier, keyed) && lies_mostly_in(earlier, latest, keyed);
        let pays = is_large
            && 2 * self.nodes_within <= keyed.chain.node_count()
            && (start.is_some_and(holds) || earlier.is_some_and(is_like));
        if pays {
            self.regions.insert(id, Region::Open);
            self.any_open = true;
        }
        pays
    }
}

/// The nodes of a summary are mostly made in one stretch, so probes are spread over that.
fn lies_mostly_in(summary: SummaryId, other: SummaryId, keyed: &KeyedChain) -> bool {
    let (first, last) = (keyed.chain.summary(summary).entry.0, keyed.last_node(summary).0);
    let stride = (last - first) / PROBES;
    let probe = |index| {
        let mut near = (first + index * stride..).take(stride.min(64) as usize).map(NodeId);
        near.find(|node| keyed.chain.owner(*node) == summary)
    };
    let probes: Vec<NodeId> = (0..PROBES).filter_map(probe).collect();
    let missing = probes.iter().filter(|node| keyed.find_node(other, keyed.key(**node)).is_none()).count();
    probes.len() >= PROBES as usize / 2 && 10 * missing <= probes.len()
}
