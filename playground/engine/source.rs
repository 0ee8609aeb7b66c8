//! The editor's text, the files that it may import, and places in it as JavaScript counts them.

use crate::page::Page;
use mgc::{Diagnostic, Error, Host, Loader, Place};
use serde::Deserialize;
use serde_json::{Value as Json, json};
use std::collections::HashMap;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::time::Duration;

const BYTE_ORDER_MARK: char = '\u{feff}';

#[derive(Clone, Default, Deserialize)]
pub struct Source {
    /// Where the text stands among the `files`, for its imports and in messages.
    pub path: String,
    pub text: String,
    files: HashMap<PathBuf, String>,
}

impl Host for Source {
    fn now(&self) -> Duration {
        Page.now()
    }

    fn open(&self, path: &Path) -> io::Result<Box<dyn Read + '_>> {
        let path = self.identify(path);
        let is_own = path == self.identify(self.path.as_ref());
        let text = if is_own { &self.text } else { self.files.get(&path).ok_or(io::ErrorKind::NotFound)? };
        Ok(Box::new(text.as_bytes()))
    }
}

impl Source {
    pub fn loader(&self) -> Result<Loader, Error> {
        let mut loader = Loader::on(self.clone());
        loader.file(&self.path)?;
        Ok(loader)
    }

    pub fn has(&self, place: &Place) -> bool {
        place.file == self.path
    }

    /// The bytes ahead of those that places count.
    pub fn margin(&self) -> usize {
        if self.text.starts_with(BYTE_ORDER_MARK) { BYTE_ORDER_MARK.len_utf8() } else { 0 }
    }

    /// From UTF-16 units to bytes of the text.
    pub fn byte_at(&self, offset: usize) -> usize {
        let mut units = 0;
        let mut characters = self.text.char_indices().skip_while(|(_, character)| {
            units += character.len_utf16();
            units <= offset
        });
        characters.next().map_or(self.text.len(), |(byte, _)| byte)
    }

    /// A place of this text, in UTF-16 units.
    pub fn offsets(&self, place: &Place) -> [usize; 2] {
        let units = |byte| self.text[..self.text.floor_char_boundary(self.margin() + byte)].encode_utf16().count();
        [place.bytes.start, place.bytes.end].map(units)
    }

    /// For the editor. One that lies elsewhere has no `range`, and says where.
    pub fn mark(&self, diagnostic: &Diagnostic) -> Json {
        let (mut message, mut range, mut details) = (diagnostic.message().to_owned(), None, Vec::new());
        match diagnostic.primary() {
            Some(label) if self.has(&label.place) => {
                range = Some(self.offsets(&label.place));
                details.extend(Some(label.text).filter(|text| !text.is_empty()));
            }
            Some(label) => message = format!("in {}, line {}: {message}", label.place.file, label.place.start.line),
            None => {}
        }
        details.extend(diagnostic.notes().iter().map(|note| format!("note: {note}")));
        details.extend(diagnostic.hints().iter().map(|hint| format!("hint: {hint}")));
        json!({ "message": message, "details": details, "range": range, "isError": diagnostic.is_error() })
    }

    pub fn refusal(&self, error: &Error) -> Json {
        let diagnostics = error.diagnostics().iter();
        json!({
            "kind": format!("{:?}", error.kind()),
            "texts": Vec::from_iter(diagnostics.clone().map(|diagnostic| diagnostic.render(true))),
            "marks": Vec::from_iter(diagnostics.map(|diagnostic| self.mark(diagnostic))),
            "json": error.to_json(),
        })
    }
}
