//! Which configuration each node of the chain is, and which node a configuration has.

use crate::machine::{Footprint, Word};
use hashbrown::HashTable;
use mgc_markov::{Chain, Node, NodeId, SummaryId, is_in_order};
use rustc_hash::FxBuildHasher;
use std::hash::BuildHasher;
use std::ops::Range;

/// The keys of nodes that were made in a row lie side by side, and so many are compared at once.
const ROW: usize = 32;

/// The first word of a key, which says what the others are. All are permanent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Header {
    /// The store, then the frames, innermost first.
    Paused,
    /// The key of a choice with all its frames, which has yet to be taken apart.
    Deferred,
    /// For the three kinds of choice: two words that describe it, the store, and the frames, mostly just one.
    Even,
    Coin,
    Weighted,
    /// The cells that the summary leaves alone, and the frames that wait for it.
    Call(SummaryId),
    /// For these three exits: a value or the machine's record of a call, then the store.
    Returned,
    Raised,
    Escaped,
    Rejected,
    Diverges,
}

impl Header {
    const PLAIN: [Header; 10] = {
        use Header::*;
        [Paused, Deferred, Even, Coin, Weighted, Returned, Raised, Escaped, Rejected, Diverges]
    };

    #[inline]
    pub fn word(self) -> Word {
        match self {
            Header::Call(summary) => Word::raw(summary.0, Header::PLAIN.len() as u32),
            plain => Word::raw(0, Header::PLAIN.iter().take_while(|other| **other != plain).count() as u32),
        }
    }

    #[inline]
    pub fn of(key: &[Word]) -> Header {
        Header::PLAIN.get(key[0].low() as usize).copied().unwrap_or(Header::Call(SummaryId(key[0].high())))
    }

    fn node(self) -> Node {
        match self {
            Header::Paused | Header::Deferred | Header::Even | Header::Coin | Header::Weighted => Node::Unexplored,
            Header::Call(summary) => Node::Call(summary),
            Header::Returned | Header::Raised | Header::Escaped | Header::Rejected => Node::Exit,
            Header::Diverges => Node::Diverges,
        }
    }
}

/// The handlers around a summary's frames.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct ContextId(pub u32);

/// What is known of a summary beside its key.
struct About {
    context: ContextId,
    footprint: Footprint,
    last_node: NodeId,
}

/// The chain, with a key for each node.
#[derive(Default)]
pub struct KeyedChain {
    pub chain: Chain,
    words: Vec<Word>,
    /// Where each node's key ends.
    ends: Vec<usize>,
    about: Vec<About>,
    /// The node that was asked for last.
    latest: NodeId,
    /// Entries hold half of their hash, so that a table grows without reading the keys.
    nodes: HashTable<(u32, NodeId)>,
    summaries: HashTable<(u32, SummaryId)>,
}

/// Keys that differ a little in their last word are looked up together, so they get slots in one line of the cache.
#[inline]
fn half_hash(scope: u32, key: &[Word]) -> u32 {
    let (last, rest) = key.split_last().expect("a key has a header");
    let (neighbourhood, place) = last.neighbourhood();
    FxBuildHasher.hash_one((scope, rest, neighbourhood)) as u32 ^ place
}

/// The table reads both ends of a hash.
#[inline]
fn whole(half: u32) -> u64 {
    (half.wrapping_mul(0x9e37_79b1) as u64) << 32 | half as u64
}

#[inline]
fn is_row(nodes: &[NodeId]) -> bool {
    nodes.len() == ROW && is_in_order(nodes)
}

impl KeyedChain {
    #[inline]
    pub fn key(&self, node: NodeId) -> &[Word] {
        &self.words[self.start(node)..self.ends[node.index()]]
    }

    #[inline(always)]
    fn start(&self, node: NodeId) -> usize {
        node.index().checked_sub(1).map_or(0, |before| self.ends[before])
    }

    /// Whether the [`ROW`] nodes from `a` on have the keys of those from `b` on.
    fn rows_agree(&self, a: NodeId, b: NodeId) -> bool {
        let [(a_start, a_ends), (b_start, b_ends)] =
            [a, b].map(|row| (self.start(row), &self.ends[row.index()..][..ROW]));
        let lengths_differ = a_ends.iter().zip(b_ends).fold(0, |all, (a, b)| all | ((a - a_start) ^ (b - b_start)));
        let words = self.words[a_start..a_ends[ROW - 1]].iter().zip(&self.words[b_start..]);
        lengths_differ == 0 && words.fold(true, |all, (a, b)| all & (a == b))
    }

    /// For how many places from the start the two lists have nodes with equal keys.
    #[inline]
    pub fn agreement(&self, a: &[NodeId], b: &[NodeId]) -> usize {
        let mut agreed = 0;
        for (a, b) in a.chunks(ROW).zip(b.chunks(ROW)) {
            let agree = |(a, b): &(&NodeId, &NodeId)| self.has_key(**a, self.key(**b));
            let count = if agree(&(&a[0], &b[0])) && is_row(a) && is_row(b) && self.rows_agree(a[0], b[0]) {
                ROW
            } else {
                a.iter().zip(b).take_while(agree).count()
            };
            agreed += count;
            if count < ROW {
                break;
            }
        }
        agreed
    }

    pub fn context(&self, summary: SummaryId) -> ContextId {
        self.about[summary.index()].context
    }

    pub fn footprint(&self, summary: SummaryId) -> Footprint {
        self.about[summary.index()].footprint
    }

    pub fn last_node(&self, summary: SummaryId) -> NodeId {
        self.about[summary.index()].last_node
    }

    /// The words of all keys.
    pub fn size(&self) -> usize {
        self.words.len()
    }

    pub fn find_node(&self, owner: SummaryId, key: &[Word]) -> Option<NodeId> {
        self.find_hashed(owner, half_hash(owner.0, key), key)
    }

    #[inline(always)]
    pub fn has_key(&self, node: NodeId, key: &[Word]) -> bool {
        let own = self.key(node);
        own.len() == key.len() && own.iter().zip(key).rev().all(|(a, b)| a == b)
    }

    #[inline(always)]
    fn is_node(&self, node: NodeId, owner: SummaryId, key: &[Word]) -> bool {
        self.has_key(node, key) && self.chain.owner(node) == owner
    }

    /// The node that is next in order and its key, if `owner` has it. Nodes are often met again in the order of their
    /// making, and the next one is then in the processor's cache.
    #[inline(always)]
    pub fn expected(&self, owner: SummaryId) -> Option<(NodeId, &[Word])> {
        let next = NodeId(self.latest.0 + 1);
        (next.index() < self.ends.len() && self.chain.owner(next) == owner).then(|| (next, self.key(next)))
    }

    #[inline(always)]
    fn next_in_order(&self, owner: SummaryId, key: &[Word]) -> Option<NodeId> {
        self.expected(owner).map(|(next, _)| next).filter(|next| self.has_key(*next, key))
    }

    /// The node of `owner` that has the key of `node`.
    #[inline(always)]
    pub fn counterpart(&mut self, owner: SummaryId, node: NodeId, scratch: &mut Vec<Word>) -> NodeId {
        if self.chain.owner(node) == owner {
            return node;
        }
        if let Some(next) = self.next_in_order(owner, self.key(node)) {
            self.latest = next;
            return next;
        }
        self.key(node).clone_into(scratch);
        self.node_by_hash(owner, scratch)
    }

    /// Adds to `found` the counterparts in `owner` of these successors of `twin`.
    #[inline]
    pub fn counterparts(
        &mut self,
        owner: SummaryId,
        (twin, places): (NodeId, Range<usize>),
        found: &mut Vec<NodeId>,
        scratch: &mut Vec<Word>,
    ) {
        if self.chain.owner(twin) == owner {
            return found.extend_from_slice(&self.chain.successors(twin)[places]);
        }
        for start in places.clone().step_by(ROW) {
            let places = start..places.end.min(start + ROW);
            let (known, next) = (&self.chain.successors(twin)[places.clone()], NodeId(self.latest.0 + 1));
            if is_row(known)
                && self.chain.owns_all(owner, next.index()..next.index() + ROW)
                && self.rows_agree(known[0], next)
            {
                self.latest.0 += ROW as u32;
                found.extend((next.0..next.0 + ROW as u32).map(NodeId));
            } else {
                found.extend(places.map(|place| self.counterpart(owner, self.chain.successors(twin)[place], scratch)));
            }
        }
    }

    #[inline(always)]
    fn find_hashed(&self, owner: SummaryId, hash: u32, key: &[Word]) -> Option<NodeId> {
        let same = |&(other, node): &(u32, NodeId)| other == hash && self.is_node(node, owner, key);
        self.nodes.find(whole(hash), same).map(|(_, node)| *node)
    }

    /// The node of `owner` that has this key, which is added if it is new.
    #[inline(always)]
    pub fn node(&mut self, owner: SummaryId, key: &[Word]) -> NodeId {
        if let Some(next) = self.next_in_order(owner, key) {
            self.latest = next;
            return next;
        }
        self.node_by_hash(owner, key)
    }

    /// Says that the node after this one is likely to be asked for next.
    pub fn expect_after(&mut self, node: NodeId) {
        self.latest = node;
    }

    #[inline(never)]
    fn node_by_hash(&mut self, owner: SummaryId, key: &[Word]) -> NodeId {
        let hash = half_hash(owner.0, key);
        self.latest = self.find_hashed(owner, hash, key).unwrap_or_else(|| {
            let node = self.chain.add_node(owner, Header::of(key).node());
            self.about[owner.index()].last_node = node;
            self.remember(node, hash, key);
            node
        });
        self.latest
    }

    /// The summary that starts with this key in this context.
    #[inline]
    pub fn find_summary(&self, context: ContextId, key: &[Word]) -> Option<SummaryId> {
        let hash = half_hash(context.0, key);
        let same = |&(other, summary): &(u32, SummaryId)| {
            other == hash && self.context(summary) == context && self.has_key(self.chain.summary(summary).entry, key)
        };
        self.summaries.find(whole(hash), same).map(|(_, summary)| *summary)
    }

    pub fn add_summary(&mut self, context: ContextId, footprint: Footprint, key: &[Word]) -> SummaryId {
        let (summary, hash) = (self.chain.add_summary(Header::of(key).node()), half_hash(context.0, key));
        let entry = self.chain.summary(summary).entry;
        self.about.push(About { context, footprint, last_node: entry });
        self.summaries.insert_unique(whole(hash), (hash, summary), |(hash, _)| whole(*hash));
        self.remember(entry, half_hash(summary.0, key), key);
        summary
    }

    fn remember(&mut self, node: NodeId, hash: u32, key: &[Word]) {
        // Room that is not used yet costs nothing, while each move touches fresh pages.
        if self.words.capacity() - self.words.len() < key.len() && self.words.len() < 1 << 24 {
            self.words.reserve(3 * self.words.len());
        }
        self.words.extend_from_slice(key);
        self.ends.push(self.words.len());
        self.nodes.insert_unique(whole(hash), (hash, node), |(hash, _)| whole(*hash));
    }
}
