//! Choice points. One saves only the frame that waits at it; a frame below is saved when it is about to run again.
//! So a choice costs the same however deep the stack is.

mod retries;

use super::Machine;
use super::handlers::Installed;
use super::heap::Mark;
use super::operations::Cursor;
use super::word::Word;
use retries::Retries;

#[derive(Default)]
pub(super) struct Trail {
    points: Vec<ChoicePoint>,
    /// For each choice point: its cursor, its store, and its stack from the top down to `floor`.
    pub words: Vec<Word>,
    /// For each, the handlers of the frames that are saved, innermost first.
    handlers: Vec<Installed>,
    /// Below this, the stack is still as the latest choice point left it.
    pub floor: usize,
    retries: Retries,
}

struct ChoicePoint {
    /// Where its parts start in the trail.
    words: usize,
    handlers: usize,
    undo: usize,
    /// The machine as it waited.
    base: usize,
    top: usize,
    depth: usize,
    heap: Mark,
    /// The floor of the choice point before it.
    outer_floor: usize,
}

impl Trail {
    /// After a collection, what is left of the heap is no longer in the order of its making.
    pub fn forget_marks(&mut self, heap: Mark) {
        self.points.iter_mut().for_each(|point| point.heap = heap);
        self.retries.forget_frame();
    }
}

impl Machine<'_> {
    pub fn choice_points(&self) -> usize {
        self.trail.points.len()
    }

    /// The words that the stack of a waiting machine takes.
    pub fn stack_size(&self) -> usize {
        self.top
    }

    /// The words that the choice points have saved.
    pub fn trail_size(&self) -> usize {
        self.trail.words.len()
    }

    /// Remembers the waiting machine, to come back to it for each alternative of `rest`, which has at least one.
    #[inline]
    pub fn push_choice_point(&mut self, rest: Cursor) {
        let base = self.top - 1 - self.stack[self.top - 1].low() as usize;
        self.trail.points.push(ChoicePoint {
            words: self.trail.words.len(),
            handlers: self.trail.handlers.len(),
            undo: self.names.undo.len(),
            base,
            top: self.top,
            depth: self.handlers.len(),
            heap: self.heap.mark(),
            outer_floor: self.trail.floor,
        });
        if self.code.uses.scopes {
            self.names.note_choice(&self.heap);
        }
        self.trail.words.extend(rest.0);
        self.trail.words.extend_from_slice(&self.store);
        self.trail.floor = self.top;
        self.save_down_to(base);
        self.reset_barrier();
    }

    #[inline]
    pub(super) fn save_down_to(&mut self, base: usize) {
        let trail = &mut self.trail;
        if let Some(point) = trail.points.last().filter(|_| base < trail.floor) {
            trail.words.extend(self.stack[base..trail.floor].iter().rev());
            let unsaved = &self.handlers[..point.depth - (trail.handlers.len() - point.handlers)];
            trail.handlers.extend(unsaved.iter().rev().take_while(|entry| entry.base as usize >= base));
            trail.floor = base;
            trail.retries.forget_frame();
        }
    }

    /// Makes the machine wait as it did at the latest choice point.
    #[inline(always)]
    fn restore(&mut self) {
        let (trail, point) = (&self.trail, self.trail.points.last().expect("there is a choice point"));
        let (store, stack) = trail.words[point.words + 2..].split_at(self.store.len());
        // Plain loops: these are a few words, for which a call of `memcpy` costs more.
        for (place, word) in store.iter().enumerate() {
            self.store[place] = *word;
        }
        for (depth, word) in stack.iter().enumerate() {
            self.stack[point.top - 1 - depth] = *word;
        }
        self.top = point.top;
        let handlers = &trail.handlers[point.handlers..];
        self.handlers.truncate(point.depth - handlers.len());
        handlers.iter().rev().for_each(|entry| self.handlers.push(*entry));
        if self.code.uses.scopes {
            self.names.undo_to(point.undo, &mut self.heap);
            self.heap.cut_back(point.heap);
            return self.names.note_choice(&self.heap);
        }
        self.heap.cut_back(point.heap);
    }

    /// Goes back to the latest choice point and gives its next alternative. With its last, the point is dropped.
    #[inline]
    pub fn backtrack(&mut self) -> Option<Word> {
        self.trail.points.last()?;
        self.restore();
        let trail = &mut self.trail;
        let point = trail.points.last_mut()?;
        let own_handler = trail.handlers.get(point.handlers).filter(|entry| entry.base as usize == point.base);
        trail.handlers.truncate(point.handlers + usize::from(own_handler.is_some()));
        let cursor = trail.words[point.words..].first_chunk_mut().expect("a choice point has a cursor");
        let (alternative, rest) = Cursor(*cursor).next(&mut self.heap);
        if let Some(rest) = rest {
            // A large integer in the cursor is new, and must outlive the next cut.
            (*cursor, point.heap) = (rest.0, self.heap.mark());
            let kept = point.words + cursor.len() + self.store.len() + (point.top - point.base);
            trail.words.truncate(kept);
            trail.floor = point.base;
        } else {
            trail.words.truncate(point.words);
            trail.handlers.truncate(point.handlers);
            trail.floor = point.outer_floor;
            trail.points.pop();
        }
        self.barrier = self.trail.floor;
        Some(alternative)
    }

    /// Goes back to the latest choice point and drops it. Gives the alternatives that it had left.
    pub fn pop_choice_point(&mut self) -> Cursor {
        self.restore();
        let trail = &mut self.trail;
        let point = trail.points.pop().expect("there is a choice point");
        let cursor = Cursor([trail.words[point.words], trail.words[point.words + 1]]);
        trail.words.truncate(point.words);
        trail.handlers.truncate(point.handlers);
        (trail.floor, self.barrier) = (point.outer_floor, point.outer_floor);
        cursor
    }

    /// What they have kept alive is collected at the next chance.
    pub fn drop_choice_points(&mut self) {
        self.collect_at = 0;
        self.trail = Trail::default();
        self.names.forget_choices();
        self.reset_barrier();
    }
}
