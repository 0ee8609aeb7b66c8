//! A message about a program, in parts.

use super::Position;
use crate::base::{self, Severity, Sources, Span};
use std::fmt;
use std::ops::Range;
use std::sync::Arc;

/// An error or a note, with its places. It displays as the command line shows it.
#[derive(Clone)]
pub struct Diagnostic {
    pub(super) core: base::Diagnostic,
    pub(super) sources: Arc<Sources>,
}

/// A place that a diagnostic marks.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Label {
    /// Where it is.
    pub place: Place,
    /// What is said of it, which may be nothing.
    pub text: String,
}

/// A stretch of one text.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place {
    /// The name of the text, or its path as it was given.
    pub file: String,
    /// Its first character.
    pub start: Position,
    /// Just past its last character.
    pub end: Position,
    /// In the text as UTF-8, with `\n` for each line end and no byte-order mark.
    pub bytes: Range<usize>,
}

impl Place {
    pub(super) fn new(sources: &Sources, span: Span) -> Place {
        let (file, bytes) = (sources.name(span.file).to_owned(), span.start as usize..span.end as usize);
        Place { file, start: sources.start(span), end: sources.end(span), bytes }
    }
}

impl Diagnostic {
    pub(super) fn all(sources: &Sources, cores: impl IntoIterator<Item = base::Diagnostic>) -> Vec<Diagnostic> {
        let sources = Arc::new(sources.clone());
        cores.into_iter().map(|core| Diagnostic { core, sources: sources.clone() }).collect()
    }

    /// Whether it is a reason to refuse or to stop the program, as against a note.
    pub fn is_error(&self) -> bool {
        self.core.severity == Severity::Error
    }

    /// What is wrong, in one sentence.
    pub fn message(&self) -> &str {
        &self.core.message
    }

    /// The place at fault. A diagnostic about a whole file, or about no file, has none.
    pub fn primary(&self) -> Option<Label> {
        self.core.primary.as_ref().map(|label| self.label(label))
    }

    /// Other places that have a part in it.
    pub fn related(&self) -> Vec<Label> {
        self.core.secondary.iter().map(|label| self.label(label)).collect()
    }

    /// Facts that explain the message.
    pub fn notes(&self) -> &[String] {
        &self.core.notes
    }

    /// Next moves.
    pub fn hints(&self) -> &[String] {
        &self.core.hints
    }

    /// The message with its excerpts of the source and no last newline, coloured for a terminal or not.
    pub fn render(&self, colour: bool) -> String {
        self.core.render(&self.sources, colour)
    }

    fn label(&self, label: &base::Label) -> Label {
        Label { place: Place::new(&self.sources, label.span), text: label.text.clone() }
    }
}

impl PartialEq for Diagnostic {
    fn eq(&self, other: &Diagnostic) -> bool {
        self.render(false) == other.render(false)
    }
}

impl Eq for Diagnostic {}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.render(false))
    }
}

impl fmt::Debug for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
