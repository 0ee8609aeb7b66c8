//! A waiting machine as words, to go on from later: a chain of lower frames, the store, and the innermost frames.
//!
//! The chain is made of records, `[below, guarded, frame…]`, which snapshots share. Only as many of those are put back as
//! are needed: all down to the lowest handler.

use crate::machine::{Cursor, Machine, Word};

/// A machine that waits for each alternative of a cursor: a word that stands for its words, then the cursor's two.
pub type Snapshot = [Word; 3];

/// The alternative for a machine that has only been paused.
pub const NO_CHOICE: Cursor = Cursor([Word::ZERO, Word::ZERO]);

/// Appends the words of the machine's frames on top of the chain `below`. The innermost frames are written out, and
/// always so many if there are, so that equal stacks are divided alike. The names in all of `words` get numbers.
pub fn write(machine: &mut Machine, mut below: Word, innermost: usize, words: &mut Vec<Word>) {
    let (start, mut room) = (words.len(), innermost);
    words.push(below);
    words.extend_from_slice(machine.store());
    let (mut lower, mut frames) = (Vec::new(), Vec::new());
    for frame in machine.frames() {
        if room > 0 {
            room -= 1;
            frame.write_to(words);
        } else {
            frames.push((lower.len(), frame.guard().is_some()));
            frame.write_to(&mut lower);
        }
    }
    let (heap, mut guarded) = (machine.heap_mut(), false);
    for (frame, is_guard) in frames.into_iter().rev() {
        guarded |= is_guard;
        below = heap.record([below, Word::bool(guarded)].into_iter().chain(lower.drain(frame..)));
    }
    while room > 0 && below != Word::END {
        words.extend_from_slice(&heap.items(below)[2..]);
        (below, room) = (heap.items(below)[0], room - 1);
    }
    words[start] = below;
    if machine.has_names() {
        machine.number_names(words, start + 1, 0);
    }
}

/// Makes the machine wait as it did, and gives the chain of the frames that are not there yet.
pub fn restore(machine: &mut Machine, words: &[Word]) -> Word {
    let (store, frames) = words[1..].split_at(machine.store().len());
    machine.set_store(store);
    let below = restore_frames(machine, words[0], 0);
    machine.push_frames(frames);
    below
}

/// Replaces the machine's frames by at least so many from the top of `chain`, and gives the rest.
pub fn restore_frames(machine: &mut Machine, mut chain: Word, least: usize) -> Word {
    let mut records = Vec::new();
    while records.len() < least || chain != Word::END && machine.heap().items(chain)[1] == Word::TRUE {
        records.push(chain);
        chain = machine.heap().items(chain)[0];
    }
    machine.clear_frames();
    let mut frame = Vec::new();
    for record in records.into_iter().rev() {
        machine.heap().items(record)[2..].clone_into(&mut frame);
        machine.push_frame(&frame);
    }
    chain
}
