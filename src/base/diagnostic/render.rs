//! A diagnostic as text, with excerpts of the source.

use super::excerpt::Excerpt;
use super::{Diagnostic, Label, Severity};
use crate::base::Sources;
use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Renderer, Snippet};
use std::borrow::Cow;

/// Wider than any line of an [`Excerpt`], so that the renderer cuts nothing again.
const WIDTH: usize = 1000;
/// A message can hold a name or a type of any length.
const LONGEST_TEXT: usize = 1000;

/// The labels in one file. The first is the one whose position heads the excerpt.
struct Part<'a> {
    labels: Vec<(AnnotationKind, &'a Label)>,
    excerpt: Excerpt,
}

impl Diagnostic {
    /// The message with its excerpts of the source, without a last newline.
    pub fn render(&self, sources: &Sources, colour: bool) -> String {
        let level = match self.severity {
            Severity::Error => Level::ERROR,
            Severity::Note => Level::NOTE,
        };
        let parts = self.parts(sources);
        let group = Group::with_title(level.primary_title(clipped(&self.message)))
            .elements(parts.iter().map(|part| part.snippet(sources)))
            .elements(self.notes.iter().map(|note| Level::NOTE.message(clipped(note))))
            .elements(self.hints.iter().map(|hint| Level::HELP.with_name("hint").message(clipped(hint))));
        let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
        let text = renderer.term_width(WIDTH).render(&[group]);
        parts.iter().fold(text, |text, part| part.with_true_column(text, sources))
    }

    fn parts(&self, sources: &Sources) -> Vec<Part<'_>> {
        let mut labels: Vec<_> = self.secondary.iter().map(|label| (AnnotationKind::Context, label)).collect();
        labels.sort_by_key(|(_, label)| label.span);
        labels.splice(..0, self.primary.iter().map(|label| (AnnotationKind::Primary, label)));
        let mut parts = Vec::new();
        while let Some(file) = labels.first().map(|(_, label)| label.span.file) {
            let here: Vec<_> = labels.extract_if(.., |(_, label)| label.span.file == file).collect();
            let places = here.iter().flat_map(|(_, label)| [label.span.start, label.span.end]);
            parts.push(Part { excerpt: Excerpt::new(sources.text(file), places), labels: here });
        }
        parts
    }
}

impl Part<'_> {
    fn snippet<'a>(&'a self, sources: &'a Sources) -> Snippet<'a, Annotation<'a>> {
        let annotations = self.labels.iter().map(|(kind, label)| {
            let range = self.excerpt.offset(label.span.start)..self.excerpt.offset(label.span.end);
            kind.span(range).label((!label.text.is_empty()).then(|| clipped(&label.text)))
        });
        let name = sources.name(self.labels[0].1.span.file);
        Snippet::source(&self.excerpt.text).path(name).line_start(self.excerpt.first_line).annotations(annotations)
    }

    /// The renderer counts columns in the excerpt, which may have lost the start of a long line.
    fn with_true_column(&self, rendered: String, sources: &Sources) -> String {
        let span = self.labels[0].1.span;
        let (position, shown) = (sources.start(span), self.excerpt.column(span.start));
        let place = |column| format!("{}:{}:{column}", sources.name(span.file), position.line);
        rendered.replacen(&place(shown), &place(position.column), 1)
    }
}

fn clipped(text: &str) -> Cow<'_, str> {
    if text.len() <= LONGEST_TEXT {
        return text.into();
    }
    let (head, tail) =
        (text.floor_char_boundary(LONGEST_TEXT / 2), text.ceil_char_boundary(text.len() - LONGEST_TEXT / 2));
    format!("{} … {}", &text[..head], &text[tail..]).into()
}
