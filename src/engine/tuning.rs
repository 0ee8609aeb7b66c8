//! The switches and thresholds of the fast engine, for tests to turn.

use crate::machine;
use fastrand::Rng;

/// No setting changes an answer.
#[derive(Clone, Debug, Default)]
pub struct Tuning {
    pub machine: machine::Tuning,
    pub solver: mgc_markov::Tuning,
}

impl Tuning {
    /// Every shortcut off.
    pub fn plain() -> Tuning {
        Tuning { machine: machine::Tuning::plain(), solver: mgc_markov::Tuning::plain() }
    }

    /// Some shortcuts off, and thresholds so low that small programs cross them.
    pub fn random(rng: &mut Rng) -> Tuning {
        Tuning { machine: machine::Tuning::random(rng), solver: mgc_markov::Tuning::random(rng) }
    }
}
