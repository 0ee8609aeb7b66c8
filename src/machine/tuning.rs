//! The machine's switches and thresholds.

use fastrand::Rng;

/// No setting changes an answer.
#[derive(Clone, Debug, Default)]
pub struct Tuning {}

impl Tuning {
    /// Every shortcut off.
    pub fn plain() -> Tuning {
        Tuning {}
    }

    /// Some shortcuts off, and thresholds so low that small programs cross them.
    pub fn random(_: &mut Rng) -> Tuning {
        Tuning {}
    }
}
