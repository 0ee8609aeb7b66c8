//! What an editor shows of a program, errors or not.

use super::{Candidate, Diagnostic, NameKind, Place, Position};
use crate::base::Sources;
use crate::elaborate::{self, Memory};
use std::ops::Range;
use std::sync::Arc;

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
    /// Those of the program's files, in the order of the source.
    pub declarations: Vec<Declaration>,
    /// The declared names that the last text can use, the prelude's too, sorted.
    pub globals: Vec<Candidate>,
    /// If [`Analysis::HOLE`] was checked: the methods of its receiver, or else the variables around it. Sorted.
    pub fillers: Option<Vec<Candidate>>,
    sources: Sources,
    pub(super) memory: Option<Arc<Memory>>,
}

/// A declaration, or a case, a field or a method in one.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Declaration {
    /// What it declares.
    pub kind: NameKind,
    /// Where its name is.
    pub name: Place,
    /// From its name or its head to the end of its last part.
    pub extent: Place,
    /// The bytes of a field's type, or of a method's head after its name. Otherwise none.
    pub signature: Range<usize>,
    /// Where its effect would be written, if that is left to inference.
    pub unwritten_effect: Option<Position>,
    /// That effect of a method or a function, printed, unless an error hides it.
    pub inferred_effect: Option<String>,
    /// Its fields, cases and methods.
    pub parts: Vec<Declaration>,
}

impl Declaration {
    fn new(sources: &Sources, core: elaborate::Declaration) -> Declaration {
        Declaration {
            kind: core.kind,
            name: Place::new(sources, core.name),
            extent: Place::new(sources, core.extent),
            signature: core.signature.start as usize..core.signature.end as usize,
            unwritten_effect: core.unwritten_effect.map(|span| sources.start(span)),
            inferred_effect: core.inferred_effect,
            parts: core.parts.into_iter().map(|part| Declaration::new(sources, part)).collect(),
        }
    }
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
    /// The same for a name of the prelude, in a text of [`Analysis::prelude_text`].
    pub in_prelude: Option<Place>,
}

impl Analysis {
    /// A name to write in place of a variable or a method that is missing, for [`Analysis::fillers`].
    pub const HOLE: &str = elaborate::HOLE;

    /// The text that places call `file`, in which their bytes count.
    pub fn text(&self, file: &str) -> Option<&str> {
        self.sources.text_named(file)
    }

    /// The same for a file of the prelude.
    pub fn prelude_text(file: &str) -> Option<&'static str> {
        elaborate::prelude_sources().text_named(file)
    }

    pub(super) fn new(sources: &Sources, core: elaborate::Analysis) -> Analysis {
        let place = |span| Place::new(sources, span);
        let typed = |elaborate::Typed { span, ty, effect, definition, in_prelude }| Typed {
            place: place(span),
            ty,
            effect,
            definition: definition.map(place),
            in_prelude: in_prelude.map(|span| Place::new(elaborate::prelude_sources(), span)),
        };
        Analysis {
            diagnostics: Diagnostic::all(sources, core.diagnostics),
            typed: core.typed.into_iter().map(typed).collect(),
            comments: core.comments.into_iter().map(place).collect(),
            declarations: core.declarations.into_iter().map(|it| Declaration::new(sources, it)).collect(),
            globals: core.globals,
            fillers: core.fillers,
            sources: sources.clone(),
            memory: core.memory,
        }
    }
}
