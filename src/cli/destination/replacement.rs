//! A file that keeps its old contents until the new ones are whole.

use super::folder_of;
use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

pub struct Replacement {
    /// It has no name, so that a process that is killed leaves nothing behind.
    draft: File,
    path: PathBuf,
    /// To have it open for writing is to know that it can be replaced, one way or the other.
    old: Option<File>,
}

impl Replacement {
    /// `path` is no link.
    pub fn new(path: PathBuf) -> io::Result<Replacement> {
        let old = path.exists().then(|| File::options().write(true).open(&path)).transpose()?;
        let draft = match tempfile::tempfile_in(folder_of(&path)) {
            Err(error) if old.is_some() => tempfile::tempfile().map_err(|_| error),
            draft => draft,
        };
        Ok(Replacement { draft: draft?, path, old })
    }

    pub fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.draft.write_all(bytes)
    }

    pub fn commit(&mut self) -> io::Result<()> {
        let Some(mut old) = self.old.take().filter(|_| self.path.exists()) else { return self.rename_over(None) };
        let found = old.metadata()?;
        // Another may have put a file of its own there in the meantime.
        let is_still_there = identity(&found) == fs::metadata(&self.path).ok().and_then(|now| identity(&now));
        if !is_still_there {
            return self.rename_over(Some(&found));
        } else if has_other_names(&found) {
            return self.overwrite(&mut old);
        }
        match self.rename_over(Some(&found)) {
            // The folder is closed to us, the file is another's, or it is a mount point.
            Err(error) if !is_for_lack_of_room(&error) => self.overwrite(&mut old),
            renamed => renamed,
        }
    }

    /// Whole or not at all, with the owner and the permissions of the `old` file.
    fn rename_over(&mut self, old: Option<&Metadata>) -> io::Result<()> {
        let create = |name: &Path| File::create_new(name);
        let mut copy = tempfile::Builder::new().prefix(".mgc-").make_in(folder_of(&self.path), create)?;
        if let Some(old) = old {
            give_owner(copy.as_file(), old)?;
            copy.as_file().set_permissions(old.permissions())?;
        }
        self.draft.rewind()?;
        io::copy(&mut self.draft, copy.as_file_mut())?;
        copy.as_file().sync_data()?;
        copy.persist(&self.path).map(drop).map_err(|failed| failed.error)
    }

    /// In place. What needs new room goes first, so that a full disk still leaves the old contents.
    fn overwrite(&mut self, old: &mut File) -> io::Result<()> {
        let (old_length, length) = (old.metadata()?.len(), self.draft.metadata()?.len());
        let mut copy = |old: &mut File, from: u64, count: u64| {
            self.draft.seek(SeekFrom::Start(from))?;
            old.seek(SeekFrom::Start(from))?;
            io::copy(&mut Read::by_ref(&mut self.draft).take(count), old)?;
            old.sync_data()
        };
        copy(old, old_length, length.saturating_sub(old_length)).inspect_err(|_| _ = old.set_len(old_length))?;
        copy(old, 0, old_length)?;
        old.set_len(length)
    }
}

fn is_for_lack_of_room(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::StorageFull | ErrorKind::QuotaExceeded | ErrorKind::FileTooLarge)
}

/// Whether both paths lead to one ordinary file.
pub fn is_same_file(a: &Path, b: &Path) -> bool {
    match [a, b].map(|path| fs::metadata(path).ok().filter(Metadata::is_file).map(|found| identity(&found))) {
        [Some(Some(a)), Some(Some(b))] => a == b,
        [Some(_), Some(_)] => a.canonicalize().ok() == b.canonicalize().ok(),
        _ => false,
    }
}

#[cfg(not(unix))]
use elsewhere::*;
#[cfg(unix)]
use unix::*;

#[cfg(unix)]
mod unix {
    use super::{File, Metadata, io};
    use std::os::unix::fs::{MetadataExt, fchown};

    pub fn identity(file: &Metadata) -> Option<(u64, u64)> {
        Some((file.dev(), file.ino()))
    }

    pub fn has_other_names(file: &Metadata) -> bool {
        file.nlink() > 1
    }

    pub fn give_owner(file: &File, like: &Metadata) -> io::Result<()> {
        let owner = |file: &Metadata| (file.uid(), file.gid());
        if owner(&file.metadata()?) == owner(like) { Ok(()) } else { fchown(file, Some(like.uid()), Some(like.gid())) }
    }
}

#[cfg(not(unix))]
mod elsewhere {
    use super::{File, Metadata, io};

    pub fn identity(_: &Metadata) -> Option<(u64, u64)> {
        None
    }

    pub fn has_other_names(_: &Metadata) -> bool {
        false
    }

    pub fn give_owner(_: &File, _: &Metadata) -> io::Result<()> {
        Ok(())
    }
}
