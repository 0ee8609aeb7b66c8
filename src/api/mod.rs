//! The one front door: load, ask, watch, cancel, render. It wraps what it hands out, so that all behind it is free to change.

mod analysis;
mod answer;
mod call;
mod comparison;
mod control;
mod decisions;
mod diagnostic;
mod entry;
mod error;
mod exact;
mod format;
mod loader;
mod options;
mod plug_in;
mod program;
mod recording;
mod render;
mod statistics;
mod value;
mod verification;
mod walk;
mod witness;

pub use crate::base::{Host, MAX_FILE_SIZE, NativeHost, Position, Stop};
pub use crate::calculus::MonadKind;
pub use crate::elaborate::{Candidate, Input, NameKind, Shape};
pub use crate::report::{Format, Status};
pub use crate::soundness::Specimens;
pub use crate::typing::Rules;
pub use analysis::{Analysis, Declaration, Typed};
pub use answer::{Answer, Cost, Ending, Observer, Outcome};
pub use call::Call;
pub use comparison::Comparison;
pub use control::{Control, Progress};
pub use decisions::{Decision, Figure, Optimum, Range, Ranges, WaitingCall};
pub use diagnostic::{Diagnostic, Label, Place};
pub use entry::Entry;
pub use error::{Error, ErrorKind};
pub use exact::Exact;
pub use format::format_source;
pub use loader::Loader;
pub use options::Options;
pub use plug_in::{Interpretation, Reduction};
pub use program::{Program, Signature};
pub use recording::Recording;
pub use render::{Findings, Fuzz, Layout, Medium, Report};
pub use statistics::{Statistics, Tails};
pub use value::Value;
pub use verification::{Effect, Verification, Violation};
pub use walk::Walk;
pub use witness::Step;

/// For a prompt: what a text that is being typed is, and whether more of it is to come.
pub mod phrase {
    pub use crate::syntax::phrase::{PhraseKind, Progress, classify, keywords, starts_in_the_middle};
    #[cfg(feature = "cli")]
    pub(crate) use crate::syntax::phrase::{ends_in_comment_or_string, missing_closers, without_last_comment};
}

use crate::base::{self, Sources};
use crate::calculus;
use crate::elaborate::{Loaded, with_whole_prelude};
use std::sync::OnceLock;

/// A loaded program with its texts, which its values and errors need to print.
#[derive(Debug)]
struct Context {
    loaded: Loaded,
    /// With the files that were imported.
    sources: Sources,
    /// What loads it again.
    loader: Loader,
    /// The program with all of the prelude, once something needs more than its texts can reach.
    completed: OnceLock<calculus::Program>,
}

impl Context {
    fn program(&self) -> &calculus::Program {
        self.completed.get().unwrap_or(&self.loaded.program)
    }

    /// Must come before the program meets a value or a type from another text.
    fn complete_prelude(&self) {
        self.completed.get_or_init(|| with_whole_prelude(&self.loaded.program));
    }

    fn error(&self, kind: ErrorKind, diagnostic: base::Diagnostic) -> Error {
        Error::new(kind, &self.sources, [diagnostic])
    }
}

#[cfg(doctest)]
#[doc = include_str!("../../docs/library.md")]
struct TheManualPage;
