//! What every layer stands on: places in sources, diagnostics, budgets, deep recursion, and the host.

mod deep;
mod diagnostic;
mod digest;
mod host;
mod room;
mod source;
mod span;
mod sum;

pub use deep::deep;
pub use diagnostic::{Diagnostic, Label, Severity};
pub use digest::Digest;
pub use host::{Host, NativeHost, SharedHost};
// The solver is the lowest code that must stop when it is told to, so its crate defines the means.
pub use mgc_markov::{Budget, Stop};
pub use source::{MAX_FILE_SIZE, Position, ReadError, Sources};
pub use span::{FileId, Span};
pub use sum::Sum;
