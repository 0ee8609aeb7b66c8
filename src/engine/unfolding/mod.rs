//! A program as a recursive Markov chain: the machine runs from one choice to the next, and equal configurations merge.
//!
//! Frames hold only live registers, so runs meet as soon as their futures agree. A call that makes a choice gets a
//! summary; one that makes none is never seen here.

mod choices;
mod contexts;
mod export;
mod keys;
mod regions;
mod returns;
mod stacks;

pub use export::{MOST_STATES, Unflattenable, markov_chain};

use crate::base::Budget;
use crate::calculus::{Ending, Halt, Outcome};
use crate::machine::{Event, Footprint, Footprints, Image, Machine, Word};
use choices::Weights;
use contexts::Contexts;
use keys::{Header, KeyedChain};
use mgc_markov::{Chain, Node, NodeId, SummaryId, Unfold};
use regions::Regions;
use returns::Returns;
use rustc_hash::FxHashMap;
use stacks::{DESCRIPTION, Layer, Timing};

/// After this many calls with no choice a run is made a node, so that runs which have met do their long work once.
const FIRST_SLICE: u64 = 512;

/// The next slice. Those after it double.
const SECOND_SLICE: u64 = 1 << 14;

/// So many successors are many.
const WIDE: usize = 16;

pub struct Unfolding<'code> {
    machine: Machine<'code>,
    budget: Budget,
    final_state: bool,
    keyed: KeyedChain,
    contexts: Contexts,
    footprints: Footprints,
    regions: Regions,
    /// Whether the node that is being expanded has many successors.
    is_wide: bool,
    returns: Returns,
    weights: Weights,
    /// How long each paused node may run, if that is more than [`SECOND_SLICE`].
    slices: FxHashMap<NodeId, u64>,
    representatives: FxHashMap<Outcome, NodeId>,
    runs: u64,
    /// Room for the key that is being expanded, the key that is being made, its parts, and the successors.
    source: Vec<Word>,
    key: Vec<Word>,
    layers: Vec<Layer>,
    piece: Vec<Word>,
    successors: Vec<NodeId>,
    /// The frames of the node that is being expanded.
    image: Image,
}

impl<'code> Unfolding<'code> {
    /// The chain of all that the waiting `machine` may do. With `final_state`, exits differ by their cells too.
    pub fn new(machine: Machine<'code>, final_state: bool, budget: &Budget) -> Self {
        let mut unfolding = Unfolding {
            footprints: machine.footprints(),
            regions: Regions::default(),
            is_wide: false,
            returns: Returns::default(),
            machine: machine.merging(),
            budget: budget.clone(),
            final_state,
            keyed: KeyedChain::default(),
            contexts: Contexts::default(),
            weights: Weights::default(),
            slices: FxHashMap::default(),
            representatives: FxHashMap::default(),
            runs: 0,
            source: Vec::new(),
            key: Vec::new(),
            layers: Vec::new(),
            piece: Vec::new(),
            successors: Vec::new(),
            image: Image::default(),
        };
        unfolding.write_paused();
        unfolding.keyed.add_summary(Contexts::EMPTY, Footprint::ALL, &unfolding.key);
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

    fn write_paused(&mut self) {
        self.key.clear();
        self.key.push(Header::Paused.word());
        self.key.extend_from_slice(self.machine.store());
        self.machine.frames().for_each(|frame| frame.write_to(&mut self.key));
    }

    /// Makes the machine wait with this store and these frames, under the handlers of `owner`.
    fn restore(&mut self, owner: SummaryId, words: &[Word]) {
        let (store, frames) = words.split_at(self.machine.store().len());
        self.runs += 1 + self.contexts.install(self.keyed.context(owner), &mut self.machine);
        self.machine.set_store(store);
        self.machine.push_frames(frames);
        self.machine.copy_frames_to(&mut self.image);
    }

    /// Makes the machine wait again with the frames that were restored last.
    #[inline(always)]
    fn rewind(&mut self) {
        self.runs += 1;
        self.machine.restore_frames(&self.image);
        self.machine.pause_after(FIRST_SLICE);
    }

    fn expand_deferred(&mut self, node: NodeId, owner: SummaryId, key: &[Word]) -> Result<(), Halt> {
        let (description, words) = key[1..].split_at(DESCRIPTION);
        self.restore(owner, words);
        description.clone_into(&mut self.key);
        let next = self.arrive_at_choice(owner, Timing::Now)?;
        self.successors.push(next);
        self.keyed.chain.set_node(node, Node::Step);
        Ok(())
    }

    fn expand_paused(&mut self, node: NodeId, owner: SummaryId, key: &[Word]) -> Result<(), Halt> {
        self.restore(owner, &key[1..]);
        let slice = self.slices.remove(&node).unwrap_or(SECOND_SLICE);
        self.machine.pause_after(slice);
        let event = self.machine.resume(Word::ZERO)?;
        let next = self.arrive(owner, event)?;
        if let Event::Paused = event {
            self.slices.insert(next, slice.saturating_mul(2));
        }
        self.successors.push(next);
        self.keyed.chain.set_node(node, Node::Step);
        Ok(())
    }

    /// Goes on from each of the first `exits` of `callee` that this call has not seen yet.
    #[inline(never)]
    fn expand_call(&mut self, node: NodeId, callee: SummaryId, key: &[Word], exits: usize) -> Result<(), Halt> {
        let (owner, exits) = (self.keyed.chain.owner(node), exits.min(self.keyed.chain.summary(callee).exits.len()));
        let (store, lent) = (&key[1..][..self.machine.store().len()], self.keyed.footprint(callee));
        self.is_wide = exits >= WIDE;
        let (mut caller, mut is_restored) = (self.returns.caller(node, &self.keyed), false);
        let linked = self.keyed.chain.successors(node).len();
        while linked + self.successors.len() < exits {
            self.budget.check()?;
            let index = linked + self.successors.len();
            let left = &self.keyed.chain.summary(callee).exits[index..exits];
            // The first returns are all remembered, so that the next such call finds this one for its twin.
            if index >= WIDE
                && let Some(known) = caller.follow_twin(left, &self.keyed)
            {
                self.runs += known.1.len() as u64;
                self.keyed.counterparts(owner, known, &mut self.successors, &mut self.key);
                continue;
            }
            self.runs += 1;
            let (exit, result) = (left[0], self.keyed.key(left[0]));
            let slot = self.returns.slot(&caller, result);
            let next = match self.returns.recall(slot, &mut caller, result, &self.keyed) {
                Some(known) => self.keyed.counterpart(owner, known, &mut self.key),
                None => {
                    if !std::mem::replace(&mut is_restored, true) {
                        self.restore(owner, &key[1..]);
                    }
                    let event = self.return_by(exit, store, lent)?;
                    self.arrive(owner, event)?
                }
            };
            self.returns.remember(slot, &caller, exit, next);
            self.successors.push(next);
        }
        Ok(())
    }

    /// Runs the frames that were restored last, whose callee has left by `exit`.
    #[inline]
    fn return_by(&mut self, exit: NodeId, store: &[Word], lent: Footprint) -> Result<Event, Halt> {
        let key = self.keyed.key(exit);
        let [_, word, ref changed @ ..] = *key else { return Ok(Event::Rejected) };
        let header = Header::of(key);
        self.machine.set_store_within(store, lent, changed);
        self.rewind();
        match header {
            Header::Returned => self.machine.resume(word),
            Header::Escaped => self.machine.escape(word),
            _ => Ok(Event::Raised(word)),
        }
    }

    /// The node of `owner` for the machine as it has stopped.
    #[inline(always)]
    fn arrive(&mut self, owner: SummaryId, event: Event) -> Result<NodeId, Halt> {
        self.key.clear();
        match event {
            Event::Returned(value) => self.write_exit(owner, Header::Returned, value),
            Event::Raised(call) => self.write_exit(owner, Header::Raised, call),
            Event::Escaped(call) => self.write_exit(owner, Header::Escaped, call),
            Event::Diverges => self.key.push(Header::Diverges.word()),
            Event::Paused => self.write_paused(),
            Event::Rejected => self.key.push(Header::Rejected.word()),
            Event::Choice => match self.machine.choice()? {
                Some(choice) => {
                    let description = choices::describe(choice);
                    if let Some(node) = self.arrive_as_expected(owner, description) {
                        return Ok(node);
                    }
                    self.key.extend_from_slice(&description);
                    return Ok(self.arrive_at_choice(owner, Timing::MayDefer)?);
                }
                None => self.key.push(Header::Rejected.word()),
            },
            Event::Printed(_) => unreachable!("the output is in the store"),
        }
        self.machine.heap_mut().intern(&mut self.key, &self.budget)?;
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
        // Nodes that are neighbours mostly have successors that are.
        self.successors.first().inspect(|first| self.keyed.expect_after(**first));
        self.successors.clear();
        let expanded = match Header::of(&key) {
            Header::Paused => self.expand_paused(node, owner, &key),
            Header::Deferred => self.expand_deferred(node, owner, &key),
            Header::Call(callee) => self.expand_call(node, callee, &key, exits),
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
        if !self.keyed.key(exit).iter().any(|word| word.is_object()) {
            return exit;
        }
        *self.representatives.entry(self.outcome(exit)).or_insert(exit)
    }

    fn work(&self) -> u64 {
        self.machine.calls() + 4 * (self.runs + (self.machine.heap().permanent_size() + self.keyed.size()) as u64)
    }
}
