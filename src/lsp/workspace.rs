//! The documents that are open, which take the place of their files.

use super::text::Text;
use super::uri;
use crate::api::{Analysis, Control, Error, Host, Loader, NativeHost, Place};
use serde_json::{Value as Json, json};
use std::cell::{Cell, OnceCell, RefCell};
use std::collections::HashMap;
use std::io::{self, Read};
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::time::Duration;
use tempfile::TempDir;

/// A check that takes longer is given up, so that the next edit is heard.
const PATIENCE: Duration = Duration::from_secs(10);
/// Expressions are described so many lines to each side of where the user is.
const REACH: usize = 15;
/// How the folders start in which servers put the prelude for editors to show.
const PRELUDE_FOLDER: &str = "mgc-prelude-";

#[derive(Default)]
pub struct Workspace {
    documents: Vec<Document>,
    /// The documents whose diagnostics are out of date, the most urgent last.
    unpublished: Vec<String>,
    prelude: OnceCell<Option<TempDir>>,
}

pub struct Document {
    pub uri: String,
    path: Option<PathBuf>,
    /// What places call it.
    pub name: String,
    pub version: Json,
    pub text: Text,
    /// The line of the latest edit or question.
    line: Cell<usize>,
    /// With the lines that it describes.
    analysis: RefCell<Option<(Range<usize>, Checked)>>,
    /// The last analysis, which may be of an earlier text.
    earlier: Cell<Option<Rc<Analysis>>>,
}

pub type Checked = Result<Rc<Analysis>, Error>;

impl Document {
    pub fn has(&self, place: &Place) -> bool {
        place.file == self.name
    }

    /// The prelude is no program: it is checked in a scope of its own.
    pub fn is_of_prelude(&self) -> bool {
        let folder = self.path.as_deref().and_then(Path::parent).and_then(Path::file_name);
        folder.is_some_and(|folder| folder.to_string_lossy().starts_with(PRELUDE_FOLDER))
    }
}

impl Workspace {
    pub fn document(&self, uri: &str) -> Option<&Document> {
        self.documents.iter().find(|document| document.uri == uri)
    }

    pub fn open(&mut self, uri: &str, text: &str, version: &Json) {
        self.close(uri);
        let path = uri::to_path(uri);
        let name = path.as_ref().map_or(uri.into(), |path| path.display().to_string());
        let (version, text) = (version.clone(), Text::new(text.into()));
        self.documents.push(Document {
            uri: uri.into(),
            path,
            name,
            version,
            text,
            line: Cell::new(1),
            analysis: RefCell::default(),
            earlier: Cell::default(),
        });
        self.unpublished.push(uri.into());
    }

    pub fn change(&mut self, uri: &str, changes: &Json, version: &Json) {
        self.forget_imports();
        let Some(document) = self.documents.iter_mut().find(|document| document.uri == uri) else { return };
        for change in changes.as_array().into_iter().flatten() {
            let Some(replacement) = change["text"].as_str() else { continue };
            let replaced = document.text.offsets(&change["range"]).unwrap_or(0..document.text.as_str().len());
            document.line.set(document.text.position(replaced.start).line);
            document.text = Text::new(document.text.with(replaced, replacement));
        }
        (document.version, document.analysis) = (version.clone(), RefCell::default());
        self.unpublished.retain(|other| other != uri);
        self.unpublished.push(uri.into());
    }

    pub fn close(&mut self, uri: &str) {
        self.documents.retain(|document| document.uri != uri);
        self.unpublished.retain(|other| other != uri);
        self.forget_imports();
    }

    /// Some file has changed, so a document that may import it is to be checked again.
    pub fn forget_imports(&mut self) {
        for document in self.documents.iter_mut().filter(|document| document.text.as_str().contains("import")) {
            document.analysis.take();
            if !self.unpublished.contains(&document.uri) {
                self.unpublished.push(document.uri.clone());
            }
        }
    }

    pub fn next_unpublished(&mut self) -> Option<String> {
        self.unpublished.pop()
    }

    /// With the errors and the declarations of the whole document.
    pub fn analysis(&self, document: &Document) -> Checked {
        let (line, mut known) = (document.line.get(), document.analysis.borrow_mut());
        known.take_if(|(lines, checked)| checked.is_ok() && !lines.contains(&line));
        let (_, checked) = known.get_or_insert_with(|| {
            let lines = line.saturating_sub(REACH)..line + REACH;
            let earlier = document.earlier.take();
            let ask =
                |loader: &Loader, control: &Control| loader.analyse_lines(lines.clone(), earlier.as_deref(), control);
            let checked = self.analyse(document, document.text.as_str(), ask).map(Rc::new);
            document.earlier.set(checked.as_ref().ok().cloned());
            (lines, checked)
        });
        checked.clone()
    }

    /// The same, and with the expressions at `cursor`.
    pub fn analysis_at(&self, document: &Document, cursor: usize) -> Checked {
        document.line.set(document.text.position(cursor).line);
        self.analysis(document)
    }

    /// Of `document` as if it had this text.
    pub fn analyse(
        &self,
        document: &Document,
        text: &str,
        ask: impl FnOnce(&Loader, &Control) -> Result<Analysis, Error>,
    ) -> Result<Analysis, Error> {
        let unsaved = self.documents.iter().filter_map(|other| {
            let text = if other.uri == document.uri { text } else { other.text.as_str() };
            Some((NativeHost.identify(other.path.as_ref()?), text.to_owned()))
        });
        let mut loader = Loader::on(Unsaved(unsaved.collect()));
        match &document.path {
            Some(path) => loader.file(path)?,
            None => loader.text(&document.name, text),
        };
        catch_unwind(AssertUnwindSafe(|| ask(&loader, &loader.control().within(PATIENCE))))
            .unwrap_or_else(|_| Err(Error::usage("a bug in mgc stopped it; please report that, with the program")))
    }

    /// A place in any file of the program that `document` is the first of.
    pub fn location(&self, document: &Document, analysis: &Analysis, place: &Place) -> Option<Json> {
        let path = NativeHost.identify(&std::path::absolute(&place.file).ok()?);
        let is_it = |open: &&Document| open.path.as_ref().is_some_and(|own| NativeHost.identify(own) == path);
        Some(match if document.has(place) { Some(document) } else { self.documents.iter().find(is_it) } {
            Some(open) => json!({ "uri": open.uri, "range": open.text.range(place) }),
            None => {
                json!({ "uri": uri::of_path(&path), "range": Text::new(analysis.text(&place.file)?.into()).range(place) })
            }
        })
    }

    /// The prelude is inside the binary, so the file is written for the editor, and lasts as long as the server.
    pub fn prelude_location(&self, place: &Place) -> Option<Json> {
        let folder = self.prelude.get_or_init(|| TempDir::with_prefix(PRELUDE_FOLDER).ok()).as_ref()?;
        let (path, text) = (folder.path().join(&place.file), Analysis::prelude_text(&place.file)?);
        if !path.exists() {
            std::fs::write(&path, text).ok()?;
        }
        Some(json!({ "uri": uri::of_path(&path), "range": Text::new(text.into()).range(place) }))
    }
}

/// The files of the system, under the texts of the editor.
struct Unsaved(HashMap<PathBuf, String>);

impl Host for Unsaved {
    fn now(&self) -> Duration {
        NativeHost.now()
    }

    fn open(&self, path: &Path) -> io::Result<Box<dyn Read + '_>> {
        match self.0.get(&self.identify(path)) {
            Some(text) => Ok(Box::new(text.as_bytes())),
            // A pipe or a terminal could keep the server waiting, or be its own input.
            None if path.exists() && !path.is_file() && !path.is_dir() => Err(io::Error::other("it is not a file")),
            None => NativeHost.open(path),
        }
    }

    fn identify(&self, path: &Path) -> PathBuf {
        NativeHost.identify(path)
    }
}
