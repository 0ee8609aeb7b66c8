//! Reading entries at a terminal: line editing, history and completion.

use super::commands::{self, Argument, COMMANDS};
use super::entries::Entries;
use super::session::{AUTOMATIC_MONAD, Vocabulary};
use crate::api::phrase::keywords;
use crate::cli::args::MonadName;
use clap::ValueEnum;
use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::error::ReadlineError;
use rustyline::highlight::Highlighter;
use rustyline::hint::Hinter;
use rustyline::history::FileHistory;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{CompletionType, Config, Context, Helper};
use std::path::PathBuf;
use std::sync::Arc;
use std::{env, fs, io};
use unicode_ident::is_xid_continue;

const HISTORY_LENGTH: usize = 1000;

pub struct Editor {
    inner: rustyline::Editor<Assistant, FileHistory>,
    history: Option<PathBuf>,
}

/// What the editor knows of the session while one entry is typed.
pub struct Assistant {
    pub vocabulary: Arc<Vocabulary>,
    /// The stepper takes single lines.
    pub is_stepping: bool,
}

impl Editor {
    pub fn new() -> io::Result<Editor> {
        let config = Config::builder().completion_type(CompletionType::List).max_history_size(HISTORY_LENGTH);
        let mut inner =
            config.and_then(|config| rustyline::Editor::with_config(config.build())).map_err(io::Error::other)?;
        let history = history_file();
        // History is a convenience: a session goes on without it.
        if let Some(path) = &history {
            _ = path.parent().map(fs::create_dir_all);
            _ = inner.load_history(path);
        }
        Ok(Editor { inner, history })
    }

    /// What the user submits, or `None` at Ctrl-D. Ctrl-C drops what is being typed.
    pub fn read(&mut self, prompt: &str, assistant: Assistant) -> io::Result<Option<Vec<String>>> {
        let is_stepping = assistant.is_stepping;
        self.inner.set_helper(Some(assistant));
        match self.inner.readline(prompt) {
            Ok(text) if is_stepping => Ok(Some(text.split('\n').map(str::to_owned).collect())),
            Ok(text) => {
                self.remember(text.trim_end());
                Ok(Some(Entries::of_text(&text).0))
            }
            Err(ReadlineError::Interrupted) => Ok(Some(Vec::new())),
            Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => Ok(Some(Vec::new())),
            Err(ReadlineError::Eof) => Ok(None),
            Err(error) => Err(io::Error::other(error)),
        }
    }

    fn remember(&mut self, text: &str) {
        if let (Ok(true), Some(path)) = (self.inner.add_history_entry(text), &self.history) {
            _ = self.inner.append_history(path);
        }
    }
}

fn history_file() -> Option<PathBuf> {
    let set = |path: &PathBuf| !path.as_os_str().is_empty();
    if let Some(path) = env::var_os("MGC_HISTORY") {
        return Some(PathBuf::from(path)).filter(set);
    }
    let state = env::var_os("XDG_STATE_HOME").map(PathBuf::from).filter(set);
    Some(state.or_else(|| Some(env::home_dir()?.join(".local/state")))?.join("mgc/history"))
}

impl Assistant {
    /// Where the word that ends `before` starts, and what it may become.
    fn words(&self, before: &str) -> (usize, Vec<String>) {
        let context = before.trim_end_matches(is_xid_continue);
        let command = commands::split(context).and_then(|(name, _)| commands::find(name));
        let mut words: Vec<String> = if context.trim_start() == ":" {
            COMMANDS.iter().map(|usage| usage.name.into()).collect()
        } else if command.is_some_and(|usage| usage.argument == Argument::Monad) {
            let monads = MonadName::value_variants().iter().filter_map(ValueEnum::to_possible_value);
            monads.map(|monad| monad.get_name().into()).chain([AUTOMATIC_MONAD.into()]).collect()
        } else if context.ends_with('.') && !context.ends_with("..") {
            self.vocabulary.methods.clone()
        } else {
            self.vocabulary.names.iter().cloned().chain(keywords().map(str::to_owned)).collect()
        };
        words.retain(|word| word.starts_with(&before[context.len()..]));
        words.sort();
        words.dedup();
        (context.len(), words)
    }
}

impl Completer for Assistant {
    type Candidate = Pair;

    fn complete(&self, line: &str, cursor: usize, _: &Context<'_>) -> rustyline::Result<(usize, Vec<Pair>)> {
        let before = &line[..cursor];
        let command = commands::split(before).and_then(|(name, _)| commands::find(name));
        let takes_file =
            command.is_some_and(|usage| usage.argument == Argument::File) && before.trim_start().contains(' ');
        if takes_file || before.starts_with("import \"") {
            return FilenameCompleter::new().complete_path(line, cursor);
        }
        let pair = |word: String| Pair { display: word.clone(), replacement: word };
        if before.rsplit('\n').next().is_some_and(|start| start.trim().is_empty()) {
            return Ok((cursor, vec![pair("  ".into())]));
        }
        let (start, words) = self.words(before);
        Ok((start, words.into_iter().map(pair).collect()))
    }
}

impl Validator for Assistant {
    fn validate(&self, context: &mut ValidationContext) -> rustyline::Result<ValidationResult> {
        let wants_more = !self.is_stepping && Entries::of_text(context.input()).1;
        Ok(if wants_more { ValidationResult::Incomplete } else { ValidationResult::Valid(None) })
    }
}

impl Hinter for Assistant {
    type Hint = String;
}

impl Highlighter for Assistant {}

impl Helper for Assistant {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn completion_depends_on_the_place() {
        let vocabulary = Vocabulary { names: vec!["max".into(), "été".into()], methods: vec!["map".into()] };
        let assistant = Assistant { vocabulary: Arc::new(vocabulary), is_stepping: false };
        for (before, start, words) in [
            ("1 + ma", 4, "main match max"),
            ("xs.ma", 3, "map"),
            ("[..ét", 3, "été"),
            (":t", 1, "trace type"),
            (":t ét", 3, "été"),
            (":monad d", 7, "dist"),
        ] {
            let found = assistant.words(before);
            assert_eq!((found.0, found.1.join(" ")), (start, words.into()), "{before}");
        }
    }
}
