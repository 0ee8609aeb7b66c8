//! Gathering the texts of a program.

use super::{Analysis, Context, Control, Error, Host, Input, Program, Rules};
use crate::base::{SharedHost, Sources, Span};
use crate::elaborate::{self, Request, analyse, load};
use crate::syntax::phrase::is_variable;
use std::io::Read;
use std::ops::Range;
use std::path::Path;
use unicode_normalization::UnicodeNormalization;

/// The texts of a program, and how they are to be checked. Cheap to clone.
///
/// A declaration in a later text replaces those of the same name in earlier ones, as at a prompt.
///
/// ```
/// let mut loader = mgc::Loader::new();
/// loader.text("first", "def f(): Int = 1").text("second", "def f(): Int = 2").entry("query", "f() + 1");
/// let answer = loader.load(&loader.control())?.main()?.run(&mgc::Options::new())?;
/// assert_eq!(answer.outcomes[0].ending.to_string(), "3");
/// # Ok::<(), mgc::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Loader {
    pub(super) sources: Sources,
    pub(super) request: Request,
}

impl Loader {
    /// The prelude alone, on the [`NativeHost`](super::NativeHost).
    pub fn new() -> Loader {
        Loader::default()
    }

    /// The same on a host of your own, which then has the files, and runs the program too.
    pub fn on(host: impl Host) -> Loader {
        Loader { sources: Sources::on(SharedHost::new(host)), request: Request::default() }
    }

    /// A new control on this loader's host.
    pub fn control(&self) -> Control {
        Control::of(self.sources.host().budget())
    }

    /// Adds a text, which messages call `name`. Its imports are found from the working directory.
    pub fn text(&mut self, name: &str, text: &str) -> &mut Loader {
        self.request.files.push(self.sources.add_text(name, text));
        self
    }

    /// Reads a file from the host, in place of what was read from the same path before.
    pub fn file(&mut self, path: impl AsRef<Path>) -> Result<&mut Loader, Error> {
        let file = self.sources.read_file(path.as_ref()).map_err(Error::of_read)?;
        self.request.files.retain(|&earlier| self.sources.path(earlier) != Some(path.as_ref()));
        self.request.files.push(file);
        Ok(self)
    }

    /// Reads a text in any of the encodings that a file may have.
    pub fn stream(&mut self, name: &str, bytes: impl Read) -> Result<&mut Loader, Error> {
        self.request.files.push(self.sources.read_stream(name, bytes).map_err(Error::of_read)?);
        Ok(self)
    }

    /// Makes an expression the entry, in place of `main`.
    pub fn entry(&mut self, name: &str, expression: &str) -> &mut Loader {
        self.request.entry = Some(self.sources.add_text(name, expression));
        self
    }

    /// Gives a variable of `main` and of the entry a value, which is never written as text and may be of any size.
    ///
    /// Each use is checked as a literal in its place would be, so an empty list has the type that is due there. It fails
    /// on a name that is no variable's.
    ///
    /// ```
    /// let mut loader = mgc::Loader::new();
    /// loader.entry("query", "sum(rolls)").variable("rolls", mgc::Input::from_iter([3, 1, 4]))?;
    /// let answer = loader.load(&loader.control())?.main()?.run(&mgc::Options::new())?;
    /// assert_eq!(answer.outcomes[0].ending.to_string(), "8");
    /// # Ok::<(), mgc::Error>(())
    /// ```
    pub fn variable(&mut self, name: &str, value: impl Into<Input>) -> Result<&mut Loader, Error> {
        if !is_variable(name) || name == "_" {
            return Err(Error::usage(format!("`{name}` is not the name of a variable")));
        }
        self.request.given.insert(String::from_iter(name.nfc()).as_str().into(), value.into());
        Ok(self)
    }

    /// Which filter the checker uses.
    pub fn rules(&mut self, rules: Rules) -> &mut Loader {
        self.request.rules = rules;
        self
    }

    /// Whether to let type errors pass, so that `wrong` can be seen. Only the reducer runs such a program.
    pub fn unchecked(&mut self, unchecked: bool) -> &mut Loader {
        self.request.unchecked = unchecked;
        self
    }

    /// Reads the imports, and checks it all.
    pub fn load(&self, control: &Control) -> Result<Program, Error> {
        let mut sources = self.sources.clone();
        let loaded = load(&mut sources, &self.request, control.budget());
        let loaded = loaded.map_err(|error| Error::of_load(&sources, error))?;
        Ok(Program::new(Context { loaded, sources, loader: self.clone(), completed: Default::default() }))
    }

    /// All that can be told of the texts, whatever errors they have. It fails only if it is stopped.
    pub fn analyse(&self, control: &Control) -> Result<Analysis, Error> {
        self.analyse_in(Default::default(), control)
    }

    /// The same in less time, for an editor. [`Analysis::typed`] has only `main` and what touches these `lines` of the
    /// last text, which count from 1. There are no [`Analysis::globals`], and the core checker is not asked to confirm
    /// the program.
    ///
    /// With what this gave `earlier`, a body is not inferred again if no edit since can have changed what was found of
    /// it. The errors are the same, but they may hide more effects.
    pub fn analyse_lines(
        &self,
        lines: Range<usize>,
        earlier: Option<&Analysis>,
        control: &Control,
    ) -> Result<Analysis, Error> {
        let (focus, memory) = (self.span_of(lines), earlier.and_then(|earlier| earlier.memory.clone()));
        self.analyse_in(elaborate::Analysis { focus, memory, ..Default::default() }, control)
    }

    /// Enough for the [`Analysis::fillers`] of a hole in these lines, and for [`Analysis::globals`]. Other methods'
    /// bodies are passed over, so an effect that comes from one of them shows as `any`.
    pub fn analyse_hole(&self, lines: Range<usize>, control: &Control) -> Result<Analysis, Error> {
        self.analyse_in(elaborate::Analysis { focus: self.span_of(lines), skims: true, ..Default::default() }, control)
    }

    fn span_of(&self, lines: Range<usize>) -> Option<Span> {
        self.request.files.last().map(|&file| {
            let start_of = |line: usize| -> u32 {
                self.sources
                    .text(file)
                    .split_inclusive('\n')
                    .take(line.saturating_sub(1))
                    .map(|it| it.len() as u32)
                    .sum()
            };
            Span { file, start: start_of(lines.start), end: start_of(lines.end) }
        })
    }

    fn analyse_in(&self, asked: elaborate::Analysis, control: &Control) -> Result<Analysis, Error> {
        let mut sources = self.sources.clone();
        let analysis = analyse(&mut sources, &self.request, asked, control.budget())?;
        Ok(Analysis::new(&sources, analysis))
    }
}
