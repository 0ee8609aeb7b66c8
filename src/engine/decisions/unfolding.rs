//! The machine's configurations as the states of a decision process, breadth first.

use super::keys::Keys;
use super::stacks::{Chain, Stacks};
use super::{MdpOptions, Unfolded, state_of};
use crate::base::{Budget, Stop};
use crate::calculus::{Ending, Halt, Operation, Outcome};
use crate::engine::tuning::UnfoldingTuning;
use crate::machine::{Choice, Cursor, Event, Machine, Word};
use dashu::rational::RBig;
use mgc_markov::decisions::{CostId, State};
use mgc_markov::{NodeId, WeightsId};
use rustc_hash::FxHashMap;

/// The first word of a key, which says what the others are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Header {
    /// For these two: the words of a [`Waiting`]. A pause has one alternative, which is ignored.
    Paused,
    Picks(Operation),
    /// For these two: a value or the machine's record of a call, then the store.
    Returned,
    Raised,
    Forbidden,
    Diverges,
}

impl Header {
    const ALL: [Header; 11] = {
        use {Header::*, Operation::*};
        let [choose, among, between] = [Picks(Choose), Picks(Among), Picks(Between)];
        let [flip, uniform, weighted] = [Picks(Flip), Picks(Uniform), Picks(Weighted)];
        [choose, among, between, flip, uniform, weighted, Paused, Returned, Raised, Forbidden, Diverges]
    };

    #[inline]
    fn word(self) -> Word {
        Word::count(Header::ALL.iter().position(|other| *other == self).expect("only six operations pick"))
    }

    #[inline]
    pub fn of(key: &[Word]) -> Header {
        Header::ALL[key[0].as_count()]
    }
}

/// The key of a machine that waits: the header, then these in order.
pub struct Waiting<'key> {
    pub alternatives: Cursor,
    /// The bias of a coin, the pairs of `weighted`, or [`EVEN`].
    odds: Word,
    pub below: Chain,
    pub store: &'key [Word],
    pub innermost: &'key [Word],
}

const EVEN: Word = Word::ZERO;
const BELOW: usize = 4;

pub struct Unfolding<'code> {
    pub machine: Machine<'code>,
    pub budget: Budget,
    pub keys: Keys,
    pub stacks: Stacks,
    tuning: UnfoldingTuning,
    final_state: bool,
    keeps_output: bool,
    /// How long each paused state may run, if that is more than the second slice.
    slices: FxHashMap<NodeId, u64>,
    /// By the odds and the number of alternatives.
    weights: FxHashMap<(Word, usize), WeightsId>,
    /// Room for the key that is being expanded, the key that is being made, and the moves.
    source: Vec<Word>,
    key: Vec<Word>,
    moves: Vec<(NodeId, CostId)>,
}

impl<'code> Unfolding<'code> {
    /// An objective looks at neither the final state nor the output, so runs merge whatever they have printed.
    pub fn new(machine: Machine<'code>, options: &MdpOptions, tuning: &UnfoldingTuning, budget: &Budget) -> Self {
        let (slices, weights, source, key, moves) = Default::default();
        let mut unfolding = Unfolding {
            machine: machine.merging(),
            budget: budget.clone(),
            keys: Keys::new(tuning.hash_bits),
            stacks: Stacks::new(tuning.hash_bits),
            tuning: *tuning,
            final_state: options.final_state && options.objective.is_none(),
            keeps_output: options.objective.is_none(),
            slices,
            weights,
            source,
            key,
            moves,
        };
        unfolding.write_paused();
        unfolding.keys.number(&unfolding.key);
        unfolding
    }

    #[inline]
    pub fn waiting<'key>(&self, key: &'key [Word]) -> Waiting<'key> {
        let (store, innermost) = key[BELOW + 1..].split_at(self.machine.store().len());
        Waiting { alternatives: Cursor([key[1], key[2]]), odds: key[3], below: Chain::of(key[BELOW]), store, innermost }
    }

    /// Adds the next state, and tells whether there was one.
    pub fn expand_next(&mut self, unfolded: &mut Unfolded) -> Result<bool, Halt> {
        let id = NodeId(unfolded.process.size() as u32);
        if id.index() == self.keys.count() {
            return Ok(false);
        }
        let mut key = std::mem::take(&mut self.source);
        self.keys.get(id.0).clone_into(&mut key);
        self.moves.clear();
        let state = match Header::of(&key) {
            Header::Paused => self.expand_paused(id, &key, unfolded)?,
            Header::Picks(operation) => {
                let waiting = self.waiting(&key);
                self.follow(&waiting, self.tuning.first_slice, unfolded)?;
                state_of(operation, || self.weights(operation, waiting.odds, unfolded))
            }
            Header::Returned | Header::Raised => unfolded.end(self.outcome(&key)),
            Header::Forbidden => State::Forbidden,
            Header::Diverges => State::Diverges,
        };
        unfolded.process.add_state(state, &self.moves);
        self.source = key;
        Ok(true)
    }

    /// Each pause in a row lasts twice as long as the last, which lets the machine notice a longer cycle.
    fn expand_paused(&mut self, id: NodeId, key: &[Word], unfolded: &mut Unfolded) -> Result<State, Halt> {
        let slice = self.slices.remove(&id).unwrap_or(self.tuning.second_slice);
        self.follow(&self.waiting(key), slice, unfolded)?;
        let (next, _) = self.moves[0];
        if Header::of(self.keys.get(next.0)) == Header::Paused {
            self.slices.insert(next, slice.saturating_mul(2));
        }
        Ok(State::Choice)
    }

    /// Makes a move of each alternative.
    fn follow(&mut self, waiting: &Waiting, slice: u64, unfolded: &mut Unfolded) -> Result<(), Halt> {
        let mut rest = Some(waiting.alternatives);
        while let Some(alternatives) = rest {
            self.budget.check()?;
            let alternative;
            (alternative, rest) = alternatives.next(self.machine.heap_mut());
            if let Some(Cursor(words)) = &mut rest {
                self.machine.heap_mut().intern(words, &self.budget)?;
            }
            self.machine.set_store(waiting.store);
            let mut below = self.stacks.restore(waiting.innermost, waiting.below, &mut self.machine);
            self.machine.pause_after(slice);
            let mut event = self.machine.resume(alternative)?;
            while let (Event::Returned(value), false) = (event, below == Chain::EMPTY) {
                below = self.stacks.restore_next(below, &mut self.machine);
                event = self.machine.resume(value)?;
            }
            let cost = self.machine.take_cost().map_or(CostId::default(), |amount| unfolded.cost(amount));
            let next = self.arrive(event, below)?;
            self.moves.push((next, cost));
        }
        Ok(())
    }

    /// The state of the machine as it has stopped, with the frames `below` its own.
    #[inline]
    fn arrive(&mut self, event: Event, below: Chain) -> Result<NodeId, Halt> {
        self.key.clear();
        match event {
            Event::Returned(value) => self.write_end(Header::Returned, value),
            Event::Raised(call) => self.write_end(Header::Raised, call),
            Event::Diverges => self.key.push(Header::Diverges.word()),
            Event::Rejected => self.key.push(Header::Forbidden.word()),
            Event::Paused => self.write_paused(),
            Event::Choice => match self.machine.choice()? {
                Some(choice) => self.write_choice(choice),
                None => self.key.push(Header::Forbidden.word()),
            },
            Event::Printed(_) | Event::Escaped(_) => {
                unreachable!("the store has the output, and the stack all handlers")
            }
        }
        if self.machine.has_names() && self.key.len() > 1 {
            let store = if let Header::Returned | Header::Raised = Header::of(&self.key) { 2 } else { BELOW + 1 };
            self.machine.number_names(&mut self.key, store, 0);
        }
        self.machine.heap_mut().intern(&mut self.key, &self.budget)?;
        if let Header::Paused | Header::Picks(_) = Header::of(&self.key) {
            self.key[BELOW] = self.stacks.fold(&mut self.key, below).word();
        }
        if self.keys.count() > i32::MAX as usize {
            return Err(Stop::Memory.into());
        }
        Ok(NodeId(self.keys.number(&self.key)))
    }

    fn write_paused(&mut self) {
        self.write_waiting(Header::Paused, Cursor([Word::ZERO; 2]), EVEN);
    }

    #[inline]
    fn write_choice(&mut self, choice: Choice) {
        let odds = match choice {
            Choice::Even(_) => EVEN,
            Choice::Coin { bias, .. } => bias,
            Choice::Weighted { pairs, .. } => pairs,
        };
        self.write_waiting(Header::Picks(self.machine.chooser()), choice.alternatives(), odds);
    }

    #[inline]
    fn write_waiting(&mut self, header: Header, Cursor([first, last]): Cursor, odds: Word) {
        self.key.extend_from_slice(&[header.word(), first, last, odds, Chain::EMPTY.word()]);
        self.write_store(true);
        self.stacks.write_frames(&self.machine, &mut self.key);
    }

    fn write_end(&mut self, header: Header, word: Word) {
        self.key.extend_from_slice(&[header.word(), word]);
        self.write_store(self.final_state);
    }

    #[inline]
    fn write_store(&mut self, keeps_cells: bool) {
        let (cells, output) = self.machine.store().split_at(self.machine.cell_count());
        self.key.extend(cells.iter().map(|cell| if keeps_cells { *cell } else { Word::ZERO }));
        self.key.extend(output.iter().map(|lines| if self.keeps_output { *lines } else { Word::END }));
    }

    fn outcome(&self, key: &[Word]) -> Outcome {
        let mut reader = self.machine.reader();
        let ending =
            if Header::of(key) == Header::Raised { reader.raised(key[1]) } else { Ending::Value(reader.value(key[1])) };
        reader.outcome(ending, &key[2..], self.final_state)
    }

    /// Of the draw whose moves have just been found.
    fn weights(&mut self, operation: Operation, odds: Word, unfolded: &mut Unfolded) -> WeightsId {
        *self.weights.entry((odds, self.moves.len())).or_insert_with(|| {
            unfolded.process.add_weights(&match operation {
                _ if odds == EVEN => vec![RBig::ONE; self.moves.len()],
                Operation::Weighted => self.machine.positive_weights(odds),
                _flip => {
                    let bias = self.machine.heap().number(odds);
                    vec![bias.clone().into_owned(), RBig::ONE - &*bias]
                }
            })
        })
    }
}
