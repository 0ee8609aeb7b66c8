//! The handlers that a summary runs under. They are part of its key, so a call is summarised under a handler too.

use super::keys::ContextId;
use crate::engine::tuning::UnfoldingTuning;
use crate::machine::{Guard, Machine, Word};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// A [`Guard`]'s point and then its registers.
pub type GuardWords = SmallVec<[Word; 4]>;

struct Nested {
    outer: ContextId,
    guard: GuardWords,
}

#[derive(Default)]
pub struct Contexts {
    /// Each but the empty one.
    nested: Vec<Nested>,
    ids: FxHashMap<(ContextId, GuardWords), ContextId>,
}

impl Contexts {
    pub const EMPTY: ContextId = ContextId(0);

    fn nested(&self, context: ContextId) -> Option<&Nested> {
        context.0.checked_sub(1).map(|index| &self.nested[index as usize])
    }

    /// Innermost first.
    pub fn guards(&self, context: ContextId) -> impl Iterator<Item = &GuardWords> {
        std::iter::successors(self.nested(context), |inner| self.nested(inner.outer)).map(|nested| &nested.guard)
    }

    /// The context of the frames above `guard`, whose own frame is in the context `outer`.
    pub fn under(
        &mut self,
        outer: ContextId,
        guard: &[Word],
        machine: &Machine,
        tuning: &UnfoldingTuning,
    ) -> ContextId {
        let key = (outer, GuardWords::from_slice(guard));
        if let Some(known) = self.ids.get(&key) {
            return *known;
        }
        let context = self.without_hidden_guard(outer, guard, machine, tuning).unwrap_or_else(|| {
            self.nested.push(Nested { outer, guard: key.1.clone() });
            ContextId(self.nested.len() as u32)
        });
        self.ids.insert(key, context);
        context
    }

    /// Leaves the machine with no frames, under the handlers of `context`. Gives the number of guards that took.
    #[inline]
    pub fn install(&self, context: ContextId, machine: &mut Machine) -> u64 {
        let guards: SmallVec<[_; 8]> = self.guards(context).collect();
        machine.clear_guards();
        for words in guards.iter().rev() {
            machine.push_guard(Guard { point: words[0], registers: &words[1..] });
        }
        guards.len() as u64
    }
}
