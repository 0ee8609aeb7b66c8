//! The reference semantics: Fig. 3-6, by substitution, generic over the monad.
//!
//! | what | where |
//! |---|---|
//! | pure reduction (Fig. 3) and `cmatch` (Fig. 4) | `pure.rs` |
//! | `new`, scopes, and `new … in` | `instances.rs` |
//! | the premise of a reification | `premises.rs` |
//! | monadic reduction (Fig. 5 and 6) | `reducer.rs` |
//! | monadic configurations, approximants and the finitary semantics | `infinitary.rs` |
//! | the operations in the four shipped monads, and stepping in them | `shipped/` |

mod configuration;
mod infinitary;
mod instances;
mod premises;
mod pure;
mod reducer;
mod rule;
mod shipped;

pub use configuration::{Configuration, Term};
pub use infinitary::{In, Monadic, Semantics, Transition};
pub use premises::CALLS_PER_STEP;
pub use reducer::{Interpretation, Of, Reducer};
pub use rule::{Derivation, Rule};
pub use shipped::{Branches, Frontier, Stepper};
