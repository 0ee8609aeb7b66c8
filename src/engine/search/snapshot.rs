//! A waiting machine as one value, to go on from later.
//!
//! The frames form a chain of records, `[below, guarded, frame…]`, which snapshots share. Only as many are put back as
//! are needed: the top one, and all down to the lowest handler.

use crate::machine::{Cursor, Machine, Word};

/// A machine that waits for each alternative of a cursor: a record `[frames, store…]`, then the cursor's two words.
pub type Snapshot = [Word; 3];

/// The alternative for a machine that has only been paused.
pub const NO_CHOICE: Cursor = Cursor([Word::ZERO, Word::ZERO]);

/// The snapshot of the machine's frames on top of the chain `below`.
pub fn take(machine: &mut Machine, mut below: Word, alternatives: Cursor) -> Snapshot {
    let (mut words, mut frames) = (Vec::new(), Vec::new());
    for frame in machine.frames() {
        let start = words.len();
        frame.write_to(&mut words);
        frames.push((start..words.len(), frame.guard().is_some()));
    }
    let store = machine.store().to_vec();
    let (heap, mut guarded) = (machine.heap_mut(), false);
    for (frame, is_guard) in frames.into_iter().rev() {
        guarded |= is_guard;
        below = heap.record([below, Word::bool(guarded)].into_iter().chain(words[frame].iter().copied()));
    }
    [heap.record([below].into_iter().chain(store)), alternatives.0[0], alternatives.0[1]]
}

/// Makes the machine wait as it did, and gives the chain of the frames that are not there yet.
pub fn restore(machine: &mut Machine, record: Word) -> Word {
    let items = machine.heap().items(record).to_vec();
    machine.set_store(&items[1..]);
    restore_frames(machine, items[0])
}

/// Replaces the machine's frames by some from the top of `chain`, and gives the rest.
pub fn restore_frames(machine: &mut Machine, mut chain: Word) -> Word {
    let mut records = Vec::new();
    while records.is_empty() || chain != Word::END && machine.heap().items(chain)[1] == Word::TRUE {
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
