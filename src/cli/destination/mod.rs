//! Where a report's bytes go: standard output, a stream, or a file that is replaced when the report is whole.

mod descriptor;
mod replacement;
mod stream;

pub use replacement::is_same_file;
pub use stream::Unread;

use super::alarm::Alarm;
use descriptor::Descriptor;
use replacement::Replacement;
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use stream::Stream;

/// As many links in a row as Linux follows.
const MOST_LINKS: usize = 40;

pub enum Destination {
    Stdout,
    Stream(Stream),
    Replace(Replacement),
}

impl Destination {
    /// Fails now, not after a long run, if the file cannot be written.
    pub fn file(path: &Path, alarm: Alarm) -> io::Result<Destination> {
        let mut path = std::path::absolute(path)?;
        for _ in 0..MOST_LINKS {
            match Descriptor::named_by(&path) {
                Some(descriptor) if descriptor.is_stdout() => return Ok(Destination::Stdout),
                Some(descriptor) => return Stream::open(move || descriptor.open(), alarm).map(Destination::Stream),
                None => {}
            }
            let Ok(target) = fs::read_link(&path) else { return Destination::past_links(path, alarm) };
            path = folder_of(&path).join(target);
        }
        Err(io::Error::other("its links go round in a circle"))
    }

    fn past_links(path: PathBuf, alarm: Alarm) -> io::Result<Destination> {
        let names_folder = path.as_os_str().to_string_lossy().ends_with(std::path::is_separator);
        match fs::metadata(&path) {
            found if names_folder || found.as_ref().is_ok_and(fs::Metadata::is_dir) => {
                Err(io::Error::other("it is a folder"))
            }
            Ok(found) if !found.is_file() => {
                Stream::open(move || fs::File::options().write(true).open(path), alarm).map(Destination::Stream)
            }
            Err(error) if error.kind() != io::ErrorKind::NotFound => Err(error),
            _ => Replacement::new(path).map(Destination::Replace),
        }
    }

    pub fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        match self {
            Destination::Stdout => {
                let mut stdout = io::stdout().lock();
                stdout.write_all(bytes).and_then(|()| stdout.flush())
            }
            Destination::Stream(stream) => stream.write(bytes),
            Destination::Replace(replacement) => replacement.write(bytes),
        }
    }

    /// Puts what was written in the file's place.
    pub fn commit(&mut self) -> io::Result<()> {
        if let Destination::Replace(replacement) = self { replacement.commit() } else { Ok(()) }
    }

    /// Whether the reader of a pipe has gone, which a search that has nothing to write would never notice.
    #[cfg(unix)]
    pub fn is_closed(&self) -> bool {
        use rustix::event::{PollFd, PollFlags, Timespec, poll};
        let stdout = io::stdout();
        let mut watched = [PollFd::new(&stdout, PollFlags::empty())];
        matches!(self, Destination::Stdout)
            && poll(&mut watched, Some(&Timespec::default())).is_ok()
            && watched[0].revents().intersects(PollFlags::ERR | PollFlags::HUP)
    }

    #[cfg(not(unix))]
    pub fn is_closed(&self) -> bool {
        false
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(path)
}
