//! The type-and-effect system: Fig. 9-12, and the definitions that the paper leaves to its extended version.
//!
//! Nothing is inferred here. Each judgement is a method of [`TypeSystem`]:
//!
//! | judgement | method | file |
//! |---|---|---|
//! | `Φ ⊢ T ⇝ s`, `mtype` | `mtype`, `signature_errors` | `signatures.rs` |
//! | `Φ ⊢ T ≤ T'`, `instof` | `subtype`, `instance_of` | `subtyping.rs` |
//! | `Φ ⊢ E ⇓ E'` | `simplify` | `simplification.rs` |
//! | `Φ ⊢ E ≤ E'` | `subeffect` | `effects.rs` |
//! | `F_H(E)` | `filter` | `filters.rs` |
//! | well-formed types and effects | `check_type`, `check_effect` | `formation.rs` |
//! | `⊢ v : T`, `⊢ e : T ! E` | `check_value`, `check_entry` | `terms.rs` |
//! | effect members; own types and `this` | | `members.rs`, `own_types.rs` |
//! | `new N`, clauses on variables | | `instances.rs` |
//! | `scope`, `new … in` | | `scopes.rs` |
//! | `⊢ P ⋄` | `check_program` | `declarations.rs` |

mod candidates;
mod declarations;
pub mod derivation;
mod effects;
mod environment;
mod error;
mod filters;
mod formation;
mod inheritance;
mod instances;
mod meaning;
mod members;
mod own_types;
mod patterns;
mod primitives;
mod reification;
mod rule;
mod scopes;
mod signatures;
mod simplification;
mod subtyping;
mod system;
mod terms;
mod widening;
mod wording;

pub use crate::calculus::parents_of;
pub use declarations::IllTyped;
pub use environment::{TypeEnv, rename_params};
pub use error::{Checked, Limit, MAX_ATOMS, MAX_DEPTH, Misfit, TypeError};
pub use filters::{ClauseFilter, Rules};
pub use formation::check_no_bound_cycle;
pub use inheritance::Lineages;
pub use meaning::Meaning;
pub use rule::TypingRule;
pub use signatures::Member;
pub use system::TypeSystem;
pub use terms::Judgement;
