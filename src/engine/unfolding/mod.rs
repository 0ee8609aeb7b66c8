//! A program as a recursive Markov chain: the machine runs from one choice to the next, and equal configurations merge.
//!
//! Frames hold only live registers, so runs meet as soon as their futures agree. A call that makes a choice gets a
//! summary; one that makes none is never seen here.
//!
//! This file expands nodes, `choices` those that choose, and `stacks` finds the node for a machine that waits at a
//! choice. Together with `keys`, `contexts` and `names` they are the whole meaning. All in `shortcuts` can be switched
//! off. `requests`, `tables` and `networks` serve the code that `engine/rewrite` makes.

mod census;
mod choices;
mod contexts;
mod costs;
mod export;
mod keys;
mod names;
mod networks;
mod ranges;
mod requests;
mod shortcuts;
mod stacks;
mod tables;
mod witness;

pub use export::{MOST_STATES, Unflattenable, markov_chain};
pub use witness::with_witnesses;

use super::tuning::UnfoldingTuning;
use crate::base::Budget;
use crate::calculus::{Ending, Halt, Outcome};
use crate::engine::Tuning;
use crate::machine::{Event, Footprint, Footprints, Machine, Word};
use contexts::Contexts;
use keys::{Header, KeyedChain};
use mgc_markov::{Chain, Node, NodeId, SummaryId, Unfold};
use rustc_hash::FxHashMap;
use shortcuts::{Shortcuts, Timing};
use stacks::Layer;
use tables::Tables;

pub struct Unfolding<'code> {
    machine: Machine<'code>,
    tuning: UnfoldingTuning,
    budget: Budget,
    final_state: bool,
    keyed: KeyedChain,
    contexts: Contexts,
    footprints: Footprints,
    shortcuts: Shortcuts,
    tables: Tables,
    /// How long each paused node may run, if that is more than the second slice.
    slices: FxHashMap<NodeId, u64>,
    representatives: FxHashMap<Outcome, NodeId>,
    runs: u64,
    /// Room for the key that is being expanded, the key that is being made, its parts, and the successors.
    source: Vec<Word>,
    key: Vec<Word>,
    layers: Vec<Layer>,
    piece: Vec<Word>,
    successors: Vec<NodeId>,
}

/// A call node that is being expanded.
pub struct Call<'key> {
    node: NodeId,
    owner: SummaryId,
    callee: SummaryId,
    /// The cells that the callee has, and the parts of the node's key: the other cells, and the frames that wait.
    lent: Footprint,
    store: &'key [Word],
    frames: &'key [Word],
}

impl<'code> Unfolding<'code> {
    /// The chain of all that the waiting `machine` may do. With `final_state`, exits differ by their cells too.
    pub fn new(machine: Machine<'code>, final_state: bool, tuning: &Tuning, budget: &Budget) -> Self {
        let mut unfolding = Unfolding {
            footprints: machine.footprints(),
            machine: machine.merging(),
            tuning: tuning.unfolding,
            budget: budget.clone(),
            final_state,
            keyed: KeyedChain::new(tuning),
            contexts: Contexts::default(),
            shortcuts: Shortcuts::default(),
            tables: Tables::new(tuning),
            slices: FxHashMap::default(),
            representatives: FxHashMap::default(),
            runs: 0,
            source: Vec::new(),
            key: Vec::new(),
            layers: Vec::new(),
            piece: Vec::new(),
            successors: Vec::new(),
        };
        unfolding.write_paused();
        let given = unfolding.machine.given_names();
        unfolding.keyed.add_summary(Contexts::EMPTY, Footprint::ALL, given, &unfolding.key);
        unfolding
    }

    /// What an exit of the root means, unless it is the rejection.
    pub fn outcome(&self, exit: NodeId) -> Outcome {
        let (key, mut reader) = (self.keyed.key(exit), self.machine.reader());
        let ending = match Header::of(key) {
            Header::Returned => Ending::Value(reader.value(key[1])),
            Header::Raised => reader.raised(key[1]),
            header => unreachable!("{header:?} is no outcome"),
        };
        reader.outcome(ending, &key[2..], self.final_state)
    }

    /// The value or the record of an exception that such an exit holds.
    pub fn word_of(&self, exit: NodeId) -> Word {
        self.keyed.key(exit)[1]
    }

    pub fn machine_mut(&mut self) -> &mut Machine<'code> {
        &mut self.machine
    }

    pub fn into_machine(self) -> Machine<'code> {
        self.machine
    }

    fn write_paused(&mut self) {
        self.key.clear();
        self.key.push(Header::Paused.word());
        self.key.extend_from_slice(self.machine.store());
        self.machine.frames().for_each(|frame| frame.write_to(&mut self.key));
    }

    /// The store and the frames that end a key.
    #[inline(always)]
    fn store_and_frames<'key>(&self, words: &'key [Word]) -> (&'key [Word], &'key [Word]) {
        words.split_at(self.machine.store().len())
    }

    /// Makes the machine wait with this store and these frames, under the handlers of `owner`.
    fn restore(&mut self, owner: SummaryId, store: &[Word], frames: &[Word]) {
        self.runs += 1 + self.contexts.install(self.keyed.context(owner), &mut self.machine);
        self.machine.set_store(store);
        self.machine.push_frames(frames);
        self.take_image();
    }

    /// Makes the machine wait again with the `frames` that were restored last.
    #[inline(always)]
    fn rewind(&mut self, frames: &[Word]) {
        self.runs += 1;
        if !self.rewind_by_image() {
            self.machine.clear_frames();
            self.machine.push_frames(frames);
        }
        self.machine.pause_after(self.tuning.first_slice);
    }

    fn expand_paused(&mut self, node: NodeId, owner: SummaryId, key: &[Word]) -> Result<(), Halt> {
        let (store, frames) = self.store_and_frames(&key[1..]);
        self.restore(owner, store, frames);
        let slice = self.slices.remove(&node).unwrap_or(self.tuning.second_slice);
        self.machine.pause_after(slice);
        let event = self.machine.resume(Word::ZERO)?;
        let next = self.node_at(owner, event)?;
        if let Event::Paused = event {
            self.slices.insert(next, slice.saturating_mul(2));
        }
        let next = self.on_the_way_to(owner, next)?;
        self.successors.push(next);
        self.keyed.chain.set_node(node, Node::Step);
        Ok(())
    }

    /// Goes on from each of the first `exits` of `callee` that this call has not seen yet.
    #[inline(never)]
    fn expand_call(&mut self, node: NodeId, callee: SummaryId, key: &[Word], exits: usize) -> Result<(), Halt> {
        let (chain, (store, frames)) = (&self.keyed.chain, self.store_and_frames(&key[1..]));
        let call = Call { node, owner: chain.owner(node), callee, lent: self.keyed.footprint(callee), store, frames };
        let unseen = chain.successors(node).len()..exits.min(chain.summary(callee).exits.len());
        self.shortcuts.regions.many_follow = unseen.end >= self.tuning.many;
        if self.tuning.returns_cache {
            return self.expand_call_from_memory(&call, unseen);
        }
        self.restore(call.owner, store, frames);
        for index in unseen {
            self.budget.check()?;
            let next = self.return_by(self.keyed.chain.summary(callee).exits[index], &call)?;
            self.successors.push(next);
        }
        Ok(())
    }

    /// Where a call, whose frames were restored last, comes to when its callee has left by `exit`.
    #[inline(always)]
    fn return_by(&mut self, exit: NodeId, call: &Call) -> Result<NodeId, Halt> {
        let key = self.keyed.key(exit);
        let event = match (Header::of(key), key) {
            (header, &[_, mut word, ref changed @ ..]) => {
                match self.machine.has_names() {
                    true => word = self.machine.take_back(call.store, word, changed),
                    false => self.machine.set_store_within(call.store, call.lent, changed),
                }
                self.rewind(call.frames);
                match header {
                    Header::Returned => self.machine.resume(word)?,
                    Header::Escaped => self.machine.escape(word)?,
                    _ => Event::Raised(word),
                }
            }
            (Header::Unknown, _) => return Ok(self.keyed.node(call.owner, &[Header::Unknown.word()])),
            _ => Event::Rejected,
        };
        self.arrive(call.owner, event)
    }

    /// The node of `owner` that the stretch which the machine has just run leads to.
    #[inline(always)]
    fn arrive(&mut self, owner: SummaryId, event: Event) -> Result<NodeId, Halt> {
        let next = self.node_at(owner, event)?;
        self.on_the_way_to(owner, next)
    }

    /// `next` itself, unless the machine has paid to get there.
    #[inline(always)]
    fn on_the_way_to(&mut self, owner: SummaryId, next: NodeId) -> Result<NodeId, Halt> {
        Ok(self.machine.take_cost().map_or(Ok(next), |amount| self.paying(owner, amount, next))?)
    }

    /// The node of `owner` for the machine as it has stopped.
    #[inline(always)]
    fn node_at(&mut self, owner: SummaryId, event: Event) -> Result<NodeId, Halt> {
        self.key.clear();
        match event {
            Event::Returned(value) => self.write_exit(owner, Header::Returned, value),
            Event::Raised(call) => self.write_exit(owner, Header::Raised, call),
            Event::Escaped(call) => self.write_exit(owner, Header::Escaped, call),
            Event::Diverges => self.key.push(Header::Diverges.word()),
            Event::Paused => self.write_paused(),
            Event::Rejected => self.key.push(Header::Rejected.word()),
            Event::Choice if let Some([kind, argument]) = self.machine.request() => {
                self.key.extend_from_slice(&[Header::Request.word(), kind, argument]);
                return Ok(self.arrive_at_choice(owner, Timing::MayDefer)?);
            }
            Event::Choice => match self.machine.choice()? {
                Some(choice) => {
                    self.key.extend_from_slice(&choices::describe(choice));
                    return Ok(self.arrive_at_choice(owner, Timing::MayDefer)?);
                }
                None => self.key.push(Header::Rejected.word()),
            },
            Event::Printed(_) => unreachable!("the output is in the store"),
        }
        if self.key.len() > 1 {
            self.settle_key(owner, if let Event::Paused = event { 1 } else { 2 })?;
        } else {
            self.machine.heap_mut().intern(&mut self.key, &self.budget)?;
        }
        Ok(self.keyed.node(owner, &self.key))
    }

    #[inline(always)]
    fn write_exit(&mut self, owner: SummaryId, header: Header, word: Word) {
        self.key.extend_from_slice(&[header.word(), word]);
        self.machine.store().iter().for_each(|cell| self.key.push(*cell));
        if owner == Chain::ROOT && !self.final_state {
            self.key[2..][..self.machine.cell_count()].fill(Word::ZERO);
        }
    }
}

impl Unfold for Unfolding<'_> {
    type Error = Box<crate::calculus::RunError>;

    fn chain(&self) -> &Chain {
        &self.keyed.chain
    }

    fn expand(&mut self, node: NodeId) -> Result<(), Halt> {
        self.link(node, usize::MAX)
    }

    fn link(&mut self, node: NodeId, exits: usize) -> Result<(), Halt> {
        self.budget.check()?;
        let (owner, mut key) = (self.keyed.chain.owner(node), std::mem::take(&mut self.source));
        self.keyed.key(node).clone_into(&mut key);
        self.expect_neighbours();
        self.successors.clear();
        let expanded = match Header::of(&key) {
            Header::Paused => self.expand_paused(node, owner, &key),
            Header::Deferred => self.expand_deferred(node, owner, &key),
            Header::Paid => {
                self.expand_paid(node, owner, &key);
                Ok(())
            }
            Header::Call(callee) => self.expand_call(node, callee, &key, exits),
            Header::Request => self.expand_request(node, owner, &key),
            _ => self.expand_choice(node, owner, &mut key),
        };
        // A call keeps the successors that it got before a stop. Other nodes have all of theirs or none.
        if !self.successors.is_empty() && self.keyed.chain.node(node) != Node::Unexplored {
            self.keyed.chain.add_successors(node, &self.successors);
        }
        self.source = key;
        expanded
    }

    fn is_rejection(&self, exit: NodeId) -> bool {
        Header::of(self.keyed.key(exit)) == Header::Rejected
    }

    fn representative(&mut self, exit: NodeId) -> NodeId {
        // Literals have one form each. Objects that are equal may have been made in different places.
        if self.tables.is_tabulating() || !self.keyed.key(exit).iter().any(|word| word.is_object()) {
            return exit;
        }
        *self.representatives.entry(self.outcome(exit)).or_insert(exit)
    }

    fn work(&self) -> u64 {
        let words = (self.machine.heap().permanent_size() + self.keyed.size()) as u64;
        self.machine.calls() + 4 * (self.runs + words) - self.tables.uncounted_work
    }
}
