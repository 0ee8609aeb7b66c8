//! The soundness theorems as checks that run: on one program, and on random ones.
//!
//! | what | where |
//! |---|---|
//! | progress and subject reduction (Theorems 14 and 15) | `verify.rs` |
//! | results against the lifting (Theorems 9 and 10) | `lifting.rs`, `chain_lifting.rs` |
//! | random well-typed programs | `generate/` |
//! | random models, which reach the fast engine | `models/` |
//! | the fast engine against the reducer | `agreement/` |
//! | the primitives against the manual | `facts/` |
//! | campaigns, mutation, printing and parsing, shrinking | `fuzz/` |

mod agreement;
mod chain_lifting;
mod facts;
mod fuzz;
mod generate;
mod lifting;
mod models;
mod panics;
mod sample;
#[cfg(test)]
mod tests;
mod verify;
mod violation;

pub use fuzz::{Campaign, Counterexample, Specimens, Tally};
pub use lifting::Quantifier;
pub use verify::{End, Goal, Horizon, Verification, verify, verify_in};
pub use violation::{Flaw, Violation};

use generate::Generator;
use sample::Sample;
