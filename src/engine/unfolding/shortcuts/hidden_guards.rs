//! Where nothing continues, a guard hides an equal one further out. That one is dropped, so that a recursion through a
//! `try` comes back to its own summary.

use crate::engine::tuning::UnfoldingTuning;
use crate::engine::unfolding::contexts::{Contexts, GuardWords};
use crate::engine::unfolding::keys::ContextId;
use crate::machine::{Machine, Word};

impl Contexts {
    /// As [`Contexts::under`], if `guard` hides one of `outer`.
    pub fn without_hidden_guard(
        &mut self,
        outer: ContextId,
        guard: &[Word],
        machine: &Machine,
        tuning: &UnfoldingTuning,
    ) -> Option<ContextId> {
        let is_hidden = |other: &GuardWords| other[..] == *guard;
        let hides = tuning.hidden_guards
            && machine.only_escapes(guard[0])
            && self.guards(outer).all(|other| machine.only_escapes(other[0]))
            && self.guards(outer).any(is_hidden);
        hides.then(|| {
            let others: Vec<_> = self.guards(outer).filter(|other| !is_hidden(other)).cloned().collect();
            let guards = others.iter().rev().map(|other| &other[..]).chain([guard]);
            guards.fold(Contexts::EMPTY, |outer, guard| self.under(outer, guard, machine, tuning))
        })
    }
}
