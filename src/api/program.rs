//! A program that has been loaded.

use super::{Context, Diagnostic, Entry, Error, ErrorKind, Loader};
use crate::base;
use crate::calculus::TypePrinter;
use crate::elaborate::DeclaredMethod;
use std::path::Path;
use std::sync::Arc;

/// A program that has passed the checker. Cheap to clone. A [`Loader`] has more ways to make one.
#[derive(Clone, Debug)]
pub struct Program {
    pub(super) context: Arc<Context>,
}

/// A method or a function, as `mgc check` prints it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Signature {
    /// `My.m`, or `walk` for a function.
    pub name: String,
    /// Its parameters and its result.
    pub ty: String,
    /// Its effect, as it is written or inferred.
    pub effect: String,
}

impl Program {
    pub(super) fn new(context: Context) -> Program {
        Program { context: Arc::new(context) }
    }

    /// Checks the text of a program. Its imports are found from the working directory.
    pub fn from_text(text: &str) -> Result<Program, Error> {
        let mut loader = Loader::new();
        loader.text("<text>", text);
        loader.load(&loader.control())
    }

    /// Reads and checks a file, with those that it imports.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Program, Error> {
        let mut loader = Loader::new();
        loader.file(path)?;
        loader.load(&loader.control())
    }

    /// The loader's entry, or else `main = …`, or else a call of `def main()`.
    pub fn main(&self) -> Result<Entry, Error> {
        let core = self.context.loaded.entry.clone().ok_or_else(|| self.missing_entry())?;
        Ok(Entry { context: self.context.clone(), core })
    }

    /// An expression in the scope of the program, as `mgc run -e` takes it. The program is checked again with it.
    pub fn entry(&self, expression: &str) -> Result<Entry, Error> {
        let mut loader = self.context.loader.clone();
        loader.entry("<entry>", expression);
        loader.load(&loader.control())?.main()
    }

    /// What is worth knowing and no error, such as an encoding that was guessed.
    pub fn notes(&self) -> Vec<Diagnostic> {
        Diagnostic::all(&self.context.sources, self.context.loaded.notes.iter().cloned())
    }

    /// The files that were read, imports included.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.context.sources.paths()
    }

    /// The methods and functions that the program itself declares, in its order.
    pub fn methods(&self) -> impl Iterator<Item = Signature> {
        self.signatures(self.context.loaded.methods.iter())
    }

    /// Every type, case, abbreviation and function in scope, the prelude's too, sorted.
    pub fn names(&self) -> Vec<String> {
        self.context.loaded.names().iter().map(ToString::to_string).collect()
    }

    /// The name of every method and field of a declared type, sorted.
    pub fn method_names(&self) -> Vec<String> {
        self.context.loaded.method_names().iter().map(ToString::to_string).collect()
    }

    pub(super) fn signatures<'a>(
        &'a self,
        methods: impl Iterator<Item = &'a DeclaredMethod>,
    ) -> impl Iterator<Item = Signature> {
        let printer = TypePrinter::new(self.context.program());
        methods.map(move |DeclaredMethod { name, ty, .. }| Signature {
            name: name.clone(),
            ty: printer.arrow(ty),
            effect: printer.effect(&ty.effect),
        })
    }

    fn missing_entry(&self) -> Error {
        let Context { sources, loader, .. } = &*self.context;
        let message = match loader.request.files.last().map(|&file| (sources.name(file), sources.text(file))) {
            Some((name, text)) if text.trim().is_empty() => format!("`{name}` is empty, so there is no `main` to run"),
            Some((name, _)) => format!("`{name}` has no `main` to run"),
            None => "there is no `main` to run".into(),
        };
        let hint = "add `main = …` to the program, or give the entry expression with `-e`";
        self.context.error(ErrorKind::Refused, base::Diagnostic::error(message).hint(hint))
    }
}
