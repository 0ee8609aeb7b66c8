//! What an editor shows of a program, errors or not.

use super::{Diagnostic, Place};
use crate::base::Sources;
use crate::elaborate;

/// What [`Loader::analyse`](super::Loader::analyse) finds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Analysis {
    /// Those that loading gives.
    pub diagnostics: Vec<Diagnostic>,
    /// All that could be checked, in the order of the source.
    pub typed: Vec<Typed>,
    /// The comments, with their markers.
    pub comments: Vec<Place>,
}

/// An expression, a binder or a method.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Typed {
    /// Where it is written.
    pub place: Place,
    /// Its type, printed.
    pub ty: String,
    /// Its effect, printed, where it has one of its own.
    pub effect: Option<String>,
    /// For a name, where that is declared.
    pub definition: Option<Place>,
}

impl Analysis {
    pub(super) fn new(sources: &Sources, core: elaborate::Analysis) -> Analysis {
        let place = |span| Place::new(sources, span);
        let typed = |elaborate::Typed { span, ty, effect, definition }| Typed {
            place: place(span),
            ty,
            effect,
            definition: definition.map(place),
        };
        Analysis {
            diagnostics: Diagnostic::all(sources, core.diagnostics),
            typed: core.typed.into_iter().map(typed).collect(),
            comments: core.comments.into_iter().map(place).collect(),
        }
    }
}
