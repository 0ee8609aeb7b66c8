//! The texts that a run has read, and places in them as people count.

mod decode;

use super::SharedHost;
use crate::base::{Diagnostic, FileId, Span};
use std::fmt;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

/// The largest source file, in bytes.
pub const MAX_FILE_SIZE: usize = 32 << 20;

/// Every text loaded so far. Cloning shares the texts.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    files: Vec<Arc<Source>>,
    host: SharedHost,
}

#[derive(Debug)]
struct Source {
    name: String,
    path: Option<PathBuf>,
    /// With `\n` for every line end, and no byte-order mark.
    text: String,
    is_windows_1252: bool,
    line_starts: OnceLock<Vec<u32>>,
}

/// A line and a column in characters, both from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    /// The line.
    pub line: usize,
    /// The column.
    pub column: usize,
}

/// Why a file gave no text.
#[derive(Debug)]
pub struct ReadError {
    pub name: String,
    pub cause: ReadCause,
}

#[derive(Debug)]
pub enum ReadCause {
    Io(io::Error),
    Folder,
    Binary,
    TooLarge,
}

impl Sources {
    pub fn on(host: SharedHost) -> Sources {
        Sources { files: Vec::new(), host }
    }

    pub fn host(&self) -> &SharedHost {
        &self.host
    }

    /// The same for all paths of one file.
    pub fn identify(&self, path: &Path) -> PathBuf {
        self.host.0.identify(path)
    }

    /// Whether the same texts were read from the same files, in the same order.
    pub fn has_files_of(&self, other: &Sources) -> bool {
        fn files(sources: &Sources) -> impl Iterator<Item = (&PathBuf, &String)> {
            sources.files.iter().filter_map(|source| Some((source.path.as_ref()?, &source.text)))
        }
        files(self).eq(files(other))
    }

    pub fn files(&self) -> impl Iterator<Item = FileId> {
        (0..self.files.len() as u32).map(FileId)
    }

    /// Those of all the files that have been read.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.files.iter().filter_map(|source| source.path.as_deref())
    }

    /// Adds a text that comes from no file: the prelude, `-e`, a line of the REPL.
    pub fn add_text(&mut self, name: impl Into<String>, text: &str) -> FileId {
        self.push(name.into(), None, decode::normalise(text), false)
    }

    /// Reads and decodes a file, named in messages by `path` as it is given.
    pub fn read_file(&mut self, path: &Path) -> Result<FileId, ReadError> {
        let (name, host) = (path.display().to_string(), self.host.clone());
        match host.0.open(path) {
            Err(error) if error.kind() == io::ErrorKind::IsADirectory => {
                Err(ReadError { name, cause: ReadCause::Folder })
            }
            Ok(file) => self.read(name, Some(path.to_owned()), file),
            Err(error) => Err(ReadError { name, cause: ReadCause::Io(error) }),
        }
    }

    /// Reads and decodes a stream, such as standard input.
    pub fn read_stream(&mut self, name: impl Into<String>, stream: impl Read) -> Result<FileId, ReadError> {
        self.read(name.into(), None, stream)
    }

    fn read(&mut self, name: String, path: Option<PathBuf>, stream: impl Read) -> Result<FileId, ReadError> {
        match read_bounded(stream).and_then(|bytes| decode::decode(&bytes).ok_or(ReadCause::Binary)) {
            Ok(decoded) => Ok(self.push(name, path, decoded.text, decoded.is_windows_1252)),
            Err(cause) => Err(ReadError { name, cause }),
        }
    }

    fn push(&mut self, name: String, path: Option<PathBuf>, text: String, is_windows_1252: bool) -> FileId {
        self.files.push(Arc::new(Source { name, path, text, is_windows_1252, line_starts: OnceLock::new() }));
        FileId(self.files.len() as u32 - 1)
    }

    fn source(&self, file: FileId) -> &Source {
        &self.files[file.0 as usize]
    }

    pub fn name(&self, file: FileId) -> &str {
        &self.source(file).name
    }

    /// Where the file was read from, if it is one.
    pub fn path(&self, file: FileId) -> Option<&Path> {
        self.source(file).path.as_deref()
    }

    pub fn text(&self, file: FileId) -> &str {
        &self.source(file).text
    }

    pub fn text_named(&self, name: &str) -> Option<&str> {
        self.files.iter().rfind(|source| source.name == name).map(|source| &*source.text)
    }

    pub fn slice(&self, span: Span) -> &str {
        &self.text(span.file)[span.start as usize..span.end as usize]
    }

    /// A remark for each file whose encoding had to be guessed.
    pub fn remarks(&self) -> impl Iterator<Item = Diagnostic> {
        let guessed = self.files.iter().filter(|source| source.is_windows_1252);
        guessed.map(|source| {
            Diagnostic::remark(format!("`{}` has bytes that are not UTF-8, and were read as Windows-1252", source.name))
        })
    }

    /// The position of the first character of `span`.
    pub fn start(&self, span: Span) -> Position {
        self.position(span.file, span.start)
    }

    /// The position just past the last character of `span`.
    pub fn end(&self, span: Span) -> Position {
        self.position(span.file, span.end)
    }

    fn position(&self, file: FileId, offset: u32) -> Position {
        let source = self.source(file);
        let starts = source.line_starts.get_or_init(|| {
            let after_newlines = source.text.match_indices('\n').map(|(at, _)| at as u32 + 1);
            [0].into_iter().chain(after_newlines).collect()
        });
        let line = starts.partition_point(|&start| start <= offset);
        Position { line, column: source.text[starts[line - 1] as usize..offset as usize].chars().count() + 1 }
    }
}

/// Stops at the limit, so that an endless stream is refused too.
fn read_bounded(stream: impl Read) -> Result<Vec<u8>, ReadCause> {
    let mut bytes = Vec::new();
    stream.take(MAX_FILE_SIZE as u64 + 1).read_to_end(&mut bytes).map_err(ReadCause::Io)?;
    if bytes.len() > MAX_FILE_SIZE { Err(ReadCause::TooLarge) } else { Ok(bytes) }
}

impl ReadError {
    /// Whether the bytes could not be had at all, as against read and refused.
    pub fn is_unreadable(&self) -> bool {
        matches!(self.cause, ReadCause::Io(_) | ReadCause::Folder)
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let name = &self.name;
        match &self.cause {
            ReadCause::Io(error) if error.kind() == io::ErrorKind::NotFound => {
                write!(f, "cannot read `{name}`: there is no such file")
            }
            ReadCause::Io(error) => write!(f, "cannot read `{name}`: {error}"),
            ReadCause::Folder => write!(f, "cannot read `{name}`: it is a folder, not a file"),
            ReadCause::Binary => write!(f, "`{name}` is a binary file, not the text of a program"),
            ReadCause::TooLarge => {
                write!(f, "`{name}` is larger than the limit of {} MiB on file size", MAX_FILE_SIZE >> 20)
            }
        }
    }
}

impl std::error::Error for ReadError {}
