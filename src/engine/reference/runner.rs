//! One branch, stepped until something happens.

use crate::calculus::Halt;
use crate::semantics::{Branches, Configuration, Stepper};
use std::sync::Arc;

pub(super) struct Runner {
    pub at: Configuration,
    /// The cost of the steps so far.
    pub work: u64,
    /// Brent's cycle detection: a configuration that was passed, and the steps since the last effect on the output.
    landmark: Configuration,
    steps: u64,
}

pub(super) enum Event {
    Ended,
    Rejected,
    /// It has come back to a configuration without a choice.
    Diverges,
    /// Its next step has these successors, at least two.
    Chooses(Branches),
    Printed(Arc<str>),
    Paused,
}

impl Runner {
    pub fn new(at: Configuration) -> Runner {
        Runner { landmark: at.clone(), at, work: 0, steps: 0 }
    }

    /// Steps until an event, which is a pause once its work has reached `until`.
    pub fn run(&mut self, stepper: &Stepper, until: u64) -> Result<Event, Halt> {
        while !self.at.is_done() {
            if self.work >= until {
                return Ok(Event::Paused);
            }
            let mut transition = stepper.step(&self.at)?;
            self.work += transition.derivation.work();
            let Some(first) = transition.branches.next() else { return Ok(Event::Rejected) };
            if let Some(second) = transition.branches.next() {
                return Ok(Event::Chooses(Box::new([first, second].into_iter().chain(transition.branches))));
            }
            let before = std::mem::replace(&mut self.at, first.0);
            if let Some(line) = self.at.output.get(before.output.len()) {
                self.steps = 0;
                return Ok(Event::Printed(line.clone()));
            }
            if self.steps > 0 && self.at == self.landmark {
                return Ok(Event::Diverges);
            }
            self.steps += 1;
            if self.steps.is_power_of_two() {
                self.landmark = self.at.clone();
            }
        }
        Ok(Event::Ended)
    }

    pub fn forget_output(&mut self) {
        self.at.output.clear();
    }
}
