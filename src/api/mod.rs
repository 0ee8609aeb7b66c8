//! The library's public interface. It wraps what it hands out, so that everything behind it is free to change.

mod answer;
mod error;
mod options;
mod plug_in;
mod program;
mod value;

pub use answer::{Answer, Ending, Outcome};
pub use error::{Error, ErrorKind};
pub use options::Options;
pub use plug_in::{Call, Interpretation, Reduction};
pub use program::{Entry, Program};
pub use value::Value;

use crate::base::Sources;
use crate::calculus;

/// A checked program with its texts, which its values and errors need to print.
#[derive(Debug)]
struct Context {
    program: calculus::Program,
    sources: Sources,
}

#[cfg(doctest)]
#[doc = include_str!("../../docs/library.md")]
struct TheManualPage;
