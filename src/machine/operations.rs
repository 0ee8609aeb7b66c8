//! Magic calls that no clause catches. The machine keeps the store, and lays out the alternatives of a choice.

use super::heap::Heap;
use super::word::Word;
use super::{Event, Machine};
use crate::calculus::{Fault, Halt, Operation, Pick, RunError, USE};
use dashu::integer::{IBig, UBig};
use dashu::rational::RBig;
use std::cmp::Ordering;

/// The alternatives of a choice: at least one, and none of weight 0.
#[derive(Clone, Copy, Debug)]
pub enum Choice {
    /// All equally likely.
    Even(Cursor),
    /// `True` with this probability, then `False`.
    Coin { alternatives: Cursor, bias: Word },
    /// With the positive weights of this list of pairs.
    Weighted { alternatives: Cursor, pairs: Word },
}

/// One or more alternatives: the integers between two, or a list and [`Word::END`].
#[derive(Clone, Copy, Debug)]
pub struct Cursor(pub [Word; 2]);

impl Choice {
    #[inline]
    pub fn alternatives(self) -> Cursor {
        let (Choice::Even(alternatives) | Choice::Coin { alternatives, .. } | Choice::Weighted { alternatives, .. }) =
            self;
        alternatives
    }
}

impl Cursor {
    pub fn list(list: Word) -> Cursor {
        Cursor([list, Word::END])
    }

    /// The first and the last, if the alternatives are a range of integers.
    pub fn range(self) -> Option<(Word, Word)> {
        (self.0[1] != Word::END).then_some((self.0[0], self.0[1]))
    }

    /// How many alternatives there are, or `most` if there are more.
    pub fn count_up_to(self, most: usize, heap: &Heap) -> usize {
        match self.range() {
            Some((first, last)) => {
                let span = last.checked_sub(first).and_then(Word::as_small).and_then(|span| usize::try_from(span).ok());
                span.map_or(most, |span| most.min(span.saturating_add(1)))
            }
            None => heap.elements(self.0[0]).take(most).count(),
        }
    }

    /// The first alternative, and the others if there are any.
    #[inline(always)]
    pub fn next(self, heap: &mut Heap) -> (Word, Option<Cursor>) {
        self.next_if_small(heap).unwrap_or_else(|| (self.0[0], Cursor::rest_of_large_range(self.0[0], self.0[1], heap)))
    }

    /// The alternative at this place, which must be one of theirs.
    pub fn nth(self, place: &UBig, heap: &mut Heap) -> Word {
        match self.range() {
            Some((first, _)) => heap.int(heap.number(first).numerator() + place),
            None => {
                let element = usize::try_from(place).ok().and_then(|place| heap.elements(self.0[0]).nth(place));
                element.expect("the list has that place")
            }
        }
    }

    /// As [`Cursor::next`], unless that may have to make a large integer.
    #[inline(always)]
    pub(super) fn next_if_small(self, heap: &Heap) -> Option<(Word, Option<Cursor>)> {
        let [first, last] = self.0;
        if let Some(more) = first.less(last) {
            return Some((first, first.checked_add(Word::count(1)).filter(|_| more).map(|next| Cursor([next, last]))));
        }
        (last == Word::END).then(|| {
            let (head, tail) = heap.uncons(first).expect("a cursor is not empty");
            (head, heap.uncons(tail).map(|_| Cursor::list(tail)))
        })
    }

    #[cold]
    fn rest_of_large_range(first: Word, last: Word, heap: &mut Heap) -> Option<Cursor> {
        let next = heap.number(first).numerator() + IBig::ONE;
        (next <= *heap.number(last).numerator()).then(|| Cursor([heap.int(next), last]))
    }
}

impl Machine<'_> {
    #[inline]
    pub(super) fn operate(&mut self, magic: u32) -> Result<Option<Event>, Halt> {
        let called = &self.code.magic[magic as usize];
        if self.is_apart && (called.catchable || called.operation == Some(Operation::Cost))
            || called.is_foreign && !self.premises.is_nested
        {
            return Err(self.error(magic, Fault::Uninterpreted));
        }
        // No driver can answer within `memo`, and the argument of a request is its refusal.
        if called.is_request && self.premises.is_open() {
            self.deliver(self.operands[2]);
            return Ok(None);
        }
        if !called.chooses() {
            return self.operate_without_choice(magic, called.operation);
        }
        self.choosing = magic;
        Ok(Some(Event::Choice))
    }

    fn operate_without_choice(&mut self, magic: u32, operation: Option<Operation>) -> Result<Option<Event>, Halt> {
        let result = match operation.ok_or_else(|| self.error(magic, Fault::Uninterpreted))? {
            Operation::Raise if self.premises.is_nested || self.premises.is_open() => {
                return Ok(self.raise_from_premise());
            }
            Operation::Raise => {
                // The call's place and type arguments are left out, so that exceptions that print alike merge.
                let selector = self.code.magic[magic as usize].selector;
                let operands = self.operands[..=selector.params].iter().copied();
                let is_fail = Word::bool(selector.name == "fail");
                return Ok(Some(Event::Raised(self.heap.record([is_fail].into_iter().chain(operands)))));
            }
            Operation::Get => self.store[self.cell(magic)?],
            Operation::Set => {
                let cell = self.cell(magic)?;
                self.store[cell] = self.operands[1];
                Word::UNIT
            }
            Operation::Print if self.streams_output => return Ok(Some(Event::Printed(self.operands[1]))),
            Operation::Print => {
                let output = &mut self.store[self.code.cells.len()];
                *output = self.heap.record([self.operands[1], *output]);
                Word::UNIT
            }
            Operation::Cost if self.code.refuses_refunds && self.less(self.operands[1], Word::ZERO)? => {
                return Err(self.error(magic, Fault::NegativeCost));
            }
            Operation::Cost => {
                self.pay(self.operands[1])?;
                Word::UNIT
            }
            _require if self.operands[1] == Word::TRUE => Word::UNIT,
            _require => return Ok(Some(Event::Rejected)),
        };
        self.deliver(result);
        Ok(None)
    }

    fn cell(&self, magic: u32) -> Result<usize, Halt> {
        let cell = self.code.cell_of(self.heap.shape_of(self.operands[0]));
        cell.map(|cell| cell as usize).ok_or_else(|| self.error(magic, Fault::NotACell))
    }

    /// The alternatives that [`Event::Choice`] offers, or `None` if there are none and the branch is rejected.
    #[inline(always)]
    pub fn choice(&mut self) -> Result<Option<Choice>, Halt> {
        let (magic, called) = (self.choosing, &self.code.magic[self.choosing as usize]);
        Ok(match (called.operation, &self.operands[1..]) {
            (Some(Operation::Between | Operation::Uniform), &[low, high, ..]) => {
                let is_empty = high.less(low).map_or_else(|| self.less(high, low), Ok)?;
                if is_empty && called.operation == Some(Operation::Uniform) {
                    return Err(self.error(magic, Fault::EmptyUniform));
                }
                (!is_empty).then_some(Choice::Even(Cursor([low, high])))
            }
            (Some(Operation::Among), &[list, ..]) => self.heap.uncons(list).map(|_| Choice::Even(Cursor::list(list))),
            (Some(Operation::Flip), &[bias, ..]) => Some(self.coin(magic, bias)?),
            (Some(Operation::Weighted), &[pairs, ..]) => Some(self.weighted(magic, pairs)?),
            _choose => Some(Choice::Even(Cursor::list(called.booleans))),
        })
    }

    /// The step of a witness in which the latest choice, at which the machine still waits, takes this alternative.
    pub fn pick(&self, alternative: Word) -> Pick {
        let call = self.code.magic[self.choosing as usize].selector.name;
        Pick { span: self.frames().find_map(|frame| frame.site().span), call, value: self.reader().value(alternative) }
    }

    fn coin(&mut self, magic: u32, bias: Word) -> Result<Choice, Halt> {
        let is_proper = |bias: &RBig| *bias.numerator() > IBig::ZERO && bias.numerator() < bias.denominator().as_ibig();
        let certain = match bias.as_small() {
            Some(0) => Word::FALSE,
            Some(1) => Word::TRUE,
            None if is_proper(&self.heap.number(bias)) => {
                return Ok(Choice::Coin { alternatives: Cursor::list(self.code.magic[magic as usize].booleans), bias });
            }
            _ => return Err(self.error(magic, Fault::FlipOutOfRange)),
        };
        Ok(Choice::Even(Cursor::list(self.list_of(&[certain]))))
    }

    fn weighted(&mut self, magic: u32, pairs: Word) -> Result<Choice, Halt> {
        let mut values = Vec::new();
        for pair in self.heap.elements(pairs) {
            match self.heap.number(self.heap.field(pair, 1)).numerator().cmp(&IBig::ZERO) {
                Ordering::Less => return Err(self.error(magic, Fault::NegativeWeight)),
                Ordering::Equal => {}
                Ordering::Greater => values.push(self.heap.field(pair, 0)),
            }
        }
        if values.is_empty() {
            return Err(self.error(magic, Fault::ZeroTotalWeight));
        }
        Ok(Choice::Weighted { alternatives: Cursor::list(self.list_of(&values)), pairs })
    }

    /// The weights of [`Choice::Weighted`], as they were given.
    pub fn positive_weights(&self, pairs: Word) -> Vec<RBig> {
        let weights = self.heap.elements(pairs).map(|pair| self.heap.number(self.heap.field(pair, 1)).into_owned());
        weights.filter(|weight| !weight.is_zero()).collect()
    }

    /// A list that only cursors read.
    fn list_of(&mut self, items: &[Word]) -> Word {
        let prelude = &self.code.program.prelude;
        let nil = self.construct(prelude.nil, &[Word::ZERO]);
        items.iter().rfold(nil, |tail, head| self.construct(prelude.cons, &[*head, tail, Word::ZERO]))
    }

    /// The error for the latest magic call, at the innermost place that the program itself has written.
    #[cold]
    pub(super) fn error(&self, magic: u32, fault: Fault) -> Halt {
        let called = &self.code.magic[magic as usize];
        if self.operands[0].is_name() {
            return self.handler_gone(USE, &self.operands[2..3]);
        }
        if self.code.shapes[self.heap.shape_of(self.operands[0]).index()].extends(self.code.program.prelude.instance) {
            return self.handler_gone(&called.selector.name, &self.operands[..=called.selector.params]);
        }
        let mut call = self.reader().call(called.selector.name, &self.operands[..=called.selector.params]);
        call.span = self.frames().find_map(|frame| frame.site().span);
        Halt::Error(RunError { call, fault }.into())
    }
}
