//! The handlers that a summary runs under. They are part of its key, so a call is summarised under a handler too.

use super::keys::ContextId;
use crate::machine::{Guard, Machine, Word};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// A [`Guard`]'s point and then its registers.
type GuardWords = SmallVec<[Word; 4]>;

struct Nested {
    outer: ContextId,
    guard: GuardWords,
    /// Whether no handler of the whole context has a `continue` clause.
    only_escapes: bool,
}

#[derive(Default)]
pub struct Contexts {
    /// Each but the empty one.
    nested: Vec<Nested>,
    ids: FxHashMap<(ContextId, GuardWords), ContextId>,
    installed: ContextId,
}

impl Contexts {
    pub const EMPTY: ContextId = ContextId(0);

    fn nested(&self, context: ContextId) -> Option<&Nested> {
        context.0.checked_sub(1).map(|index| &self.nested[index as usize])
    }

    /// Innermost first.
    fn guards(&self, context: ContextId) -> impl Iterator<Item = &GuardWords> {
        std::iter::successors(self.nested(context), |inner| self.nested(inner.outer)).map(|nested| &nested.guard)
    }

    /// Where nothing continues, a guard hides an equal one further out. That one is dropped, so that a recursion
    /// through a `try` comes back to its own summary.
    pub fn under(&mut self, outer: ContextId, guard: &[Word], machine: &Machine) -> ContextId {
        let key = (outer, GuardWords::from_slice(guard));
        if let Some(known) = self.ids.get(&key) {
            return *known;
        }
        let only_escapes = machine.only_escapes(guard[0]) && self.nested(outer).is_none_or(|it| it.only_escapes);
        let context = if only_escapes && self.guards(outer).any(|other| *other == key.1) {
            let others: Vec<_> = self.guards(outer).filter(|other| **other != key.1).cloned().collect();
            others.iter().rev().chain([&key.1]).fold(Contexts::EMPTY, |outer, guard| self.under(outer, guard, machine))
        } else {
            self.nested.push(Nested { outer, guard: key.1.clone(), only_escapes });
            ContextId(self.nested.len() as u32)
        };
        self.ids.insert(key, context);
        context
    }

    /// Leaves the machine with no frames, under the handlers of `context`. Gives the number of guards that took.
    #[inline]
    pub fn install(&mut self, context: ContextId, machine: &mut Machine) -> u64 {
        if context == self.installed {
            machine.clear_frames();
            return 0;
        }
        let guards: SmallVec<[_; 8]> = self.guards(context).collect();
        machine.clear_guards();
        for words in guards.iter().rev() {
            machine.push_guard(Guard { point: words[0], registers: &words[1..] });
        }
        let count = guards.into_iter().count();
        self.installed = context;
        count as u64
    }
}
