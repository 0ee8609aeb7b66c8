//! A path such as `/dev/fd/2`, which names what is open already. What is behind it must not be replaced or cut short.

use super::folder_of;
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

pub struct Descriptor {
    path: PathBuf,
    /// Its number, unless it is another process's.
    own: Option<i32>,
}

impl Descriptor {
    /// `/dev/stderr` and its like are links to such a path.
    pub fn named_by(path: &Path) -> Option<Descriptor> {
        let (number, folder) = (path.file_name()?.to_str()?.parse().ok()?, folder_of(path).canonicalize().ok()?);
        let is_own = |folder: &Path| Path::new("/proc/self").canonicalize().is_ok_and(|own| folder.starts_with(own));
        let own = (folder == Path::new("/dev/fd") || is_own(&folder)).then_some(number);
        (folder.ends_with("fd") && (own.is_some() || folder.starts_with("/proc")))
            .then(|| Descriptor { path: path.to_owned(), own })
    }

    pub fn is_stdout(&self) -> bool {
        self.own == Some(1)
    }

    /// A copy shares the position with whoever writes next. Where none can be had, appending loses nothing either.
    pub fn open(&self) -> io::Result<File> {
        use io::Write;
        let mut file = self.own.and_then(copy).map_or_else(|| File::options().append(true).open(&self.path), Ok)?;
        // Writing nothing tells whether it is open for writing.
        file.write(&[]).map(|_| file)
    }
}

#[cfg(target_os = "linux")]
fn copy(number: i32) -> Option<File> {
    use rustix::process::{PidfdFlags, PidfdGetfdFlags, getpid, pidfd_getfd, pidfd_open};
    use std::os::fd::{AsFd, AsRawFd};
    if number == 2 {
        return io::stderr().as_fd().try_clone_to_owned().ok().map(File::from);
    }
    let process = pidfd_open(getpid(), PidfdFlags::empty()).ok().filter(|process| process.as_raw_fd() != number)?;
    pidfd_getfd(process, number, PidfdGetfdFlags::empty()).ok().map(File::from)
}

/// Elsewhere, opening the path makes a copy.
#[cfg(not(target_os = "linux"))]
fn copy(_: i32) -> Option<File> {
    None
}
