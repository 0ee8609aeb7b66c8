//! Nodes at which rewritten code asks for something: a frame's table, or a draw from one.

use super::Unfolding;
use super::keys::Header;
use super::stacks::DESCRIPTION;
use super::tables::{Table, both_finitary};
use crate::base::Stop;
use crate::calculus::Halt;
use crate::engine::rewrite::Request;
use crate::machine::Word;
use dashu::base::BitTest;
use dashu::rational::RBig;
use mgc_markov::{Node, NodeId, SummaryId};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// A distribution over values.
type Rows = Rc<[(Word, RBig)]>;

#[derive(Default)]
pub struct Memory {
    /// By the frame, and then the cells that it may touch.
    replies: FxHashMap<Vec<Word>, Option<Rc<Reply>>>,
    /// The draws that have been delayed. Each is known by its place, counted from 1.
    draws: Vec<Rows>,
    delayed: FxHashMap<Rows, Word>,
}

/// The ways in which a request goes on, each with its probability.
pub(super) struct Reply {
    pub ways: Vec<(Way, RBig)>,
    pub finitary: Option<bool>,
}

#[derive(Clone, Copy)]
pub(super) enum Way {
    Resume(Word),
    /// One of the headers that are a whole key.
    End(Header),
}

impl Reply {
    /// Resumes with one of `values`, whose masses are those of the table's rows in all, or ends as the table does.
    pub fn of(values: impl IntoIterator<Item = (Word, RBig)>, table: Table) -> Reply {
        let ends =
            [(Header::Rejected, table.rejected), (Header::Diverges, table.diverges), (Header::Unknown, table.pending)];
        let ends = ends.into_iter().map(|(header, mass)| (Way::End(header), mass));
        let ways = values.into_iter().map(|(value, mass)| (Way::Resume(value), mass)).chain(ends);
        Reply { ways: ways.filter(|(_, mass)| !mass.is_zero()).collect(), finitary: table.finitary }
    }

    pub fn certain(value: Word) -> Reply {
        Reply { ways: vec![(Way::Resume(value), RBig::ONE)], finitary: Some(true) }
    }
}

impl Unfolding<'_> {
    #[inline(never)]
    pub(super) fn expand_request(&mut self, node: NodeId, owner: SummaryId, key: &[Word]) -> Result<(), Halt> {
        match Request::ALL[key[1].as_count()] {
            Request::Table => {
                let reply = self.reply_with_table(owner, key)?.unwrap_or_else(|| Rc::new(Reply::certain(key[2])));
                self.expand_by_reply(node, owner, key, &reply)
            }
            Request::Draw => self.expand_draw(node, owner, key),
            Request::Joint | Request::Marginals => self.expand_network(node, owner, key),
        }
    }

    pub(super) fn expand_by_reply(
        &mut self,
        node: NodeId,
        owner: SummaryId,
        key: &[Word],
        reply: &Reply,
    ) -> Result<(), Halt> {
        self.tables.finitary = both_finitary(self.tables.finitary, reply.finitary);
        let (store, frames) = self.store_and_frames(&key[DESCRIPTION..]);
        self.restore(owner, store, frames);
        for (way, _) in &reply.ways {
            let next = match *way {
                Way::Resume(value) => self.resume_with(value, owner, store, frames)?,
                Way::End(header) => self.keyed.node(owner, &[header.word()]),
            };
            self.successors.push(next);
        }
        let weights = self.keyed.chain.add_weights(reply.ways.iter().map(|(_, mass)| mass.clone()).collect());
        self.keyed.chain.set_node(node, Node::Choice(weights));
        Ok(())
    }

    /// The frame that asks, and the store with only the cells that it may touch.
    pub(super) fn asking_frame<'key>(&mut self, owner: SummaryId, key: &'key [Word]) -> (&'key [Word], Vec<Word>) {
        let (store, frames) = self.store_and_frames(&key[DESCRIPTION..]);
        let frame = self.machine.innermost_frame(frames);
        self.restore(owner, store, frame);
        let footprint = self.footprints.of(&self.machine.frames().next().expect("a frame has been restored"));
        let kept = |(place, word): (usize, &Word)| if footprint.contains(place) { *word } else { Word::ZERO };
        (frame, store.iter().enumerate().map(kept).collect())
    }

    /// All that could tell when the frame runs happens now, and its value is left to be drawn.
    fn reply_with_table(&mut self, owner: SummaryId, key: &[Word]) -> Result<Option<Rc<Reply>>, Stop> {
        let ((frame, store), in_place) = (self.asking_frame(owner, key), key[2]);
        let question = [frame, &store].concat();
        if let Some(known) = self.tables.requests.replies.get(&question) {
            return Ok(known.clone());
        }
        // A frame that needs its own table finds this answer.
        self.tables.requests.replies.insert(question.clone(), None);
        let Some(mut table) = self.tabulate(frame, &store, in_place)? else { return Ok(None) };
        let rows = std::mem::take(&mut table.rows);
        let returns = RBig::ONE - &table.rejected - &table.diverges - &table.pending;
        let value = match rows[..] {
            [] => None,
            [(only, _)] => Some(only),
            _ => Some(self.delayed_draw(rows, &returns, in_place)?),
        };
        let reply = Rc::new(Reply::of(value.map(|value| (value, returns)), table));
        self.tables.requests.replies.insert(question, Some(reply.clone()));
        Ok(Some(reply))
    }

    /// The value that stands for a draw from `rows`, of the shape of `like`. Equal distributions have the same.
    fn delayed_draw(&mut self, mut rows: Vec<(Word, RBig)>, total: &RBig, like: Word) -> Result<Word, Stop> {
        rows.sort_unstable_by_key(|(value, _)| (value.high(), value.tag()));
        let rows: Rows = rows.into_iter().map(|(value, mass)| (value, mass / total)).collect();
        // A loop may make a table from the last in each round, with ever longer numbers. That must use up its effort.
        self.runs += rows.iter().map(|(_, probability)| 4 * probability.denominator().bit_len() as u64).sum::<u64>();
        let memory = &mut self.tables.requests;
        if let Some(known) = memory.delayed.get(&rows) {
            return Ok(*known);
        }
        let heap = self.machine.heap_mut();
        let mut value = [heap.object(like.shape(), &[Word::count(memory.draws.len() + 1)])];
        heap.intern(&mut value, &self.budget)?;
        memory.draws.push(rows.clone());
        memory.delayed.insert(rows, value[0]);
        Ok(value[0])
    }

    /// A row that is a delayed draw itself is drawn by one more node, and the frames never see it.
    fn expand_draw(&mut self, node: NodeId, owner: SummaryId, key: &[Word]) -> Result<(), Halt> {
        let (delayed, rows) = (key[2], self.rows_of(key[2]));
        let (store, frames) = self.store_and_frames(&key[DESCRIPTION..]);
        self.restore(owner, store, frames);
        self.shortcuts.regions.many_follow = rows.len() >= self.tuning.many;
        let adding = self.adding(node, owner, key);
        for &(value, _) in rows.iter() {
            let next = match value.tag() == delayed.tag() {
                true => self.keyed.node(owner, &[&key[..2], &[value], &key[DESCRIPTION..]].concat()),
                false => self.by_total(adding, value, |this| this.resume_with(value, owner, store, frames))?,
            };
            self.successors.push(next);
        }
        let weights = self.shared_weights(Header::Request, delayed);
        self.keyed.chain.set_node(node, Node::Choice(weights));
        Ok(())
    }

    pub(super) fn rows_of(&self, delayed: Word) -> Rows {
        self.tables.requests.draws[self.machine.heap().field(delayed, 0).as_count() - 1].clone()
    }
}
