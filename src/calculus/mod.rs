//! The core calculus (Fig. 2 and 7): terms, types and effects, with substitution, look-up, equality and printing.
//!
//! It also has what all evaluators share: operations, primitives and outcomes.
//!
//! Nothing is inferred here: every type argument and every effect is written out.

mod equality;
mod free;
mod fresh;
mod halt;
mod hashing;
mod history;
mod instances;
mod lookup;
mod members;
mod names;
mod operation;
pub mod order;
mod outcome;
pub mod primitives;
mod print;
mod program;
pub mod rationals;
mod reification;
mod renaming;
pub mod structure;
mod substitution;
mod symbol;
mod terms;
mod types;
mod walk;

pub use free::FreeVars;
pub use halt::{Fault, Halt, RunError};
pub use history::{History, Pick};
pub use instances::*;
pub use lookup::{Found, lookup, lookup_in};
pub use members::is_effect_member;
pub use names::*;
pub use operation::{MonadKind, Operation};
pub use order::NaturalOrder;
pub use outcome::{Ending, Outcome, sort_outcomes};
pub use print::{ClauseNames, Datum, OpenPrinter, Printed, Printer, TypePrinter, print_program};
pub use program::*;
pub use reification::{Reification, Row, application, conclusion, long_run_rows};
pub use renaming::Renaming;
pub use substitution::Substitution;
pub use symbol::Symbol;
pub use terms::*;
pub use types::*;
pub use walk::Part;
