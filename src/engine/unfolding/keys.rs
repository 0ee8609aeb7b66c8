//! Which configuration each node of the chain is, and which node a configuration has.

use super::shortcuts::InOrder;
use crate::engine::Tuning;
use crate::engine::tuning::UnfoldingTuning;
use crate::machine::{Footprint, Word};
use hashbrown::HashTable;
use mgc_markov::{Chain, Node, NodeId, SummaryId};
use rustc_hash::FxBuildHasher;
use std::hash::BuildHasher;

/// The first word of a key, which says what the others are. All are permanent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Header {
    /// The store, then the frames, innermost first.
    Paused,
    /// The key of a choice with all its frames, which has yet to be taken apart.
    Deferred,
    /// An amount, and the key of the node that follows once that is paid.
    Paid,
    /// For the three kinds of choice: two words that describe it, the store, and the frames, mostly just one.
    Even,
    Coin,
    Weighted,
    /// As a choice, and described by its kind and its argument.
    Request,
    /// The cells that the summary leaves alone, and the frames that wait for it.
    Call(SummaryId),
    /// For these three exits: a value or the machine's record of a call, then the store.
    Returned,
    Raised,
    Escaped,
    Rejected,
    /// The exit of the mass that a table has left pending.
    Unknown,
    Diverges,
}

impl Header {
    const PLAIN: [Header; 13] = {
        use Header::*;
        [Paused, Deferred, Even, Coin, Weighted, Returned, Raised, Escaped, Rejected, Diverges, Request, Unknown, Paid]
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
            Header::Request | Header::Paid => Node::Unexplored,
            Header::Call(summary) => Node::Call(summary),
            Header::Returned | Header::Raised | Header::Escaped | Header::Rejected | Header::Unknown => Node::Exit,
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
    /// How many names it is given.
    given: u32,
    last_node: NodeId,
}

/// The chain, with a key for each node.
pub struct KeyedChain {
    pub chain: Chain,
    pub words: Vec<Word>,
    /// Where each node's key ends.
    pub ends: Vec<usize>,
    about: Vec<About>,
    pub in_order: InOrder,
    tuning: UnfoldingTuning,
    /// Entries hold half of their hash, so that a table grows without reading the keys.
    nodes: HashTable<(u32, NodeId)>,
    summaries: HashTable<(u32, SummaryId)>,
}

/// The table reads both ends of a hash.
#[inline]
fn whole(half: u32) -> u64 {
    (half.wrapping_mul(0x9e37_79b1) as u64) << 32 | half as u64
}

impl KeyedChain {
    pub fn new(tuning: &Tuning) -> KeyedChain {
        let (words, ends, about, in_order, nodes, summaries) = Default::default();
        KeyedChain {
            chain: Chain::new(&tuning.solver),
            words,
            ends,
            about,
            in_order,
            tuning: tuning.unfolding,
            nodes,
            summaries,
        }
    }

    /// Keys that differ a little in their last word are looked up together, so they get slots in one line of the cache.
    #[inline]
    fn half_hash(&self, scope: u32, key: &[Word]) -> u32 {
        let (last, rest) = key.split_last().expect("a key has a header");
        let (neighbourhood, place) = last.neighbourhood();
        let hash = match self.tuning.neighbourhoods {
            true => FxBuildHasher.hash_one((scope, rest, neighbourhood)) as u32 ^ place,
            false => FxBuildHasher.hash_one((scope, key)) as u32,
        };
        hash & u32::MAX >> (32 - self.tuning.hash_bits)
    }

    #[inline]
    pub fn key(&self, node: NodeId) -> &[Word] {
        &self.words[self.start(node)..self.ends[node.index()]]
    }

    #[inline(always)]
    pub fn start(&self, node: NodeId) -> usize {
        node.index().checked_sub(1).map_or(0, |before| self.ends[before])
    }

    pub fn context(&self, summary: SummaryId) -> ContextId {
        self.about[summary.index()].context
    }

    pub fn footprint(&self, summary: SummaryId) -> Footprint {
        self.about[summary.index()].footprint
    }

    pub fn given(&self, summary: SummaryId) -> usize {
        self.about[summary.index()].given as usize
    }

    pub fn last_node(&self, summary: SummaryId) -> NodeId {
        self.about[summary.index()].last_node
    }

    /// The words of all keys.
    pub fn size(&self) -> usize {
        self.words.len()
    }

    pub fn find_node(&self, owner: SummaryId, key: &[Word]) -> Option<NodeId> {
        self.find_hashed(owner, self.half_hash(owner.0, key), key)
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

    #[inline(always)]
    fn find_hashed(&self, owner: SummaryId, hash: u32, key: &[Word]) -> Option<NodeId> {
        let same = |&(other, node): &(u32, NodeId)| other == hash && self.is_node(node, owner, key);
        self.nodes.find(whole(hash), same).map(|(_, node)| *node)
    }

    /// The node of `owner` that has this key, which is added if it is new.
    #[inline(always)]
    pub fn node(&mut self, owner: SummaryId, key: &[Word]) -> NodeId {
        let expected = if self.tuning.next_in_order { self.next_in_order(owner, key) } else { None };
        let node = expected.unwrap_or_else(|| self.node_by_hash(owner, key));
        self.in_order.expect_after(node);
        node
    }

    #[inline(never)]
    fn node_by_hash(&mut self, owner: SummaryId, key: &[Word]) -> NodeId {
        let hash = self.half_hash(owner.0, key);
        self.find_hashed(owner, hash, key).unwrap_or_else(|| {
            let node = self.chain.add_node(owner, Header::of(key).node());
            self.about[owner.index()].last_node = node;
            self.remember(node, hash, key);
            node
        })
    }

    /// The summary that starts with this key in this context.
    #[inline]
    pub fn find_summary(&self, context: ContextId, key: &[Word]) -> Option<SummaryId> {
        let hash = self.half_hash(context.0, key);
        let same = |&(other, summary): &(u32, SummaryId)| {
            other == hash && self.context(summary) == context && self.has_key(self.chain.summary(summary).entry, key)
        };
        self.summaries.find(whole(hash), same).map(|(_, summary)| *summary)
    }

    pub fn add_summary(&mut self, context: ContextId, footprint: Footprint, given: usize, key: &[Word]) -> SummaryId {
        let (summary, hash) = (self.chain.add_summary(Header::of(key).node()), self.half_hash(context.0, key));
        let entry = self.chain.summary(summary).entry;
        self.about.push(About { context, footprint, given: given as u32, last_node: entry });
        self.summaries.insert_unique(whole(hash), (hash, summary), |(hash, _)| whole(*hash));
        self.remember(entry, self.half_hash(summary.0, key), key);
        summary
    }

    fn remember(&mut self, node: NodeId, hash: u32, key: &[Word]) {
        self.words.extend_from_slice(key);
        self.ends.push(self.words.len());
        self.nodes.insert_unique(whole(hash), (hash, node), |(hash, _)| whole(*hash));
    }
}
