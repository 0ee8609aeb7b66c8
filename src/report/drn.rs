//! A Markov chain in the explicit DRN format of the Storm model checker.

use super::Out;
use crate::engine::{Dtmc, StateKind};

pub struct Drn<'a> {
    dtmc: &'a Dtmc,
    weights: Vec<String>,
    /// Storm refuses a query with a label that no state has. So these labels are given to states that are not reached.
    unused: Vec<&'static str>,
}

impl<'a> Drn<'a> {
    pub fn new(dtmc: &'a Dtmc) -> Drn<'a> {
        let lacks = |label: &&str| !dtmc.kinds.iter().any(|kind| self::label(*kind) == Some(label));
        let unused = ["done", "rejected"].into_iter().filter(lacks).collect();
        Drn { dtmc, weights: dtmc.weights.iter().map(ToString::to_string).collect(), unused }
    }

    pub fn state_count(&self) -> usize {
        self.dtmc.kinds.len() + self.unused.len()
    }

    /// `outcomes` are printed, in the order of their numbers.
    pub fn header(&self, out: &mut Out, outcomes: &[String]) {
        for (number, outcome) in outcomes.iter().enumerate() {
            writeln!(out, "// outcome{number}: {}", outcome.replace(char::is_control, " "));
        }
        if !self.unused.contains(&"rejected") {
            writeln!(out, "// not conditioned: divide by the evidence, 1 - P=? [F \"rejected\"]");
        }
        let count = self.state_count();
        writeln!(
            out,
            "@type: DTMC\n@parameters\n\n@reward_models\n\n@nr_states\n{count}\n@nr_choices\n{count}\n@model"
        );
    }

    pub fn state(&self, out: &mut Out, state: usize) {
        let Some(&kind) = self.dtmc.kinds.get(state) else {
            let label = self.unused[state - self.dtmc.kinds.len()];
            return writeln!(out, "state {state} {label}\n\taction 0\n\t\t{state} : 1");
        };
        write!(out, "state {state}");
        for label in (state == 0).then_some("init").into_iter().chain(label(kind)) {
            write!(out, " {label}");
        }
        if let StateKind::Outcome(number) = kind {
            write!(out, " outcome{number}");
        }
        out.push("\n\taction 0\n");
        for (target, weight) in self.dtmc.successors(state) {
            writeln!(out, "\t\t{target} : {}", self.weights[weight]);
        }
    }
}

fn label(kind: StateKind) -> Option<&'static str> {
    match kind {
        StateKind::Running | StateKind::Diverges => None,
        StateKind::Outcome(_) => Some("done"),
        StateKind::Rejected => Some("rejected"),
    }
}
