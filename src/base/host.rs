//! All that the library asks of the world outside: files, a clock and threads.

use super::Budget;
use mgc_markov::{Platform, System};
use std::fmt;
use std::fs::File;
use std::io::{self, Read};
use std::panic::AssertUnwindSafe;
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, LazyLock};
use std::time::Duration;

/// The place where programs are loaded and run: an operating system, a web page, an editor with unsaved files.
///
/// Only a clock is a must. By default a host has no files and one thread.
pub trait Host: Send + Sync + 'static {
    /// The time since some fixed moment.
    fn now(&self) -> Duration;

    /// How many threads may work at once, the caller's included. With 1, none is ever started.
    fn threads(&self) -> usize {
        1
    }

    /// The bytes of a program's file, or of one that it imports.
    fn open(&self, _path: &Path) -> io::Result<Box<dyn Read + '_>> {
        Err(io::ErrorKind::NotFound.into())
    }

    /// The same for all paths of one file, so that it is imported once. By default it resolves `.` and `..`.
    fn identify(&self, path: &Path) -> PathBuf {
        let mut resolved = PathBuf::new();
        for part in path.components().filter(|part| *part != Component::CurDir) {
            match part {
                Component::ParentDir if resolved.file_name().is_some() => _ = resolved.pop(),
                part => resolved.push(part),
            }
        }
        resolved
    }
}

/// The files, the clock and the cores of the operating system. `RAYON_NUM_THREADS` sets another number of threads.
/// Under `ulimit -v` or `-d` there are no more of them than fit.
#[derive(Clone, Copy, Debug, Default)]
pub struct NativeHost;

impl Host for NativeHost {
    fn now(&self) -> Duration {
        System.now()
    }

    fn threads(&self) -> usize {
        let asked = std::env::var("RAYON_NUM_THREADS").ok().and_then(|count| count.parse().ok());
        asked.filter(|count| *count > 0).unwrap_or_else(|| System.threads()).min(*THREADS_THAT_FIT)
    }

    fn open(&self, path: &Path) -> io::Result<Box<dyn Read + '_>> {
        if path.is_dir() { Err(io::ErrorKind::IsADirectory.into()) } else { Ok(Box::new(File::open(path)?)) }
    }

    fn identify(&self, path: &Path) -> PathBuf {
        path.canonicalize().unwrap_or_else(|_| path.to_owned())
    }
}

/// A thread maps about 100 MiB for its stacks and the allocators' arenas. Most of the space must be left to the work.
const ADDRESS_SPACE_PER_THREAD: u64 = 512 << 20;

static THREADS_THAT_FIT: LazyLock<usize> =
    LazyLock::new(|| threads_that_fit(&std::fs::read_to_string("/proc/self/limits").unwrap_or_default()));

/// `limits` is the text of `/proc/self/limits`.
fn threads_that_fit(limits: &str) -> usize {
    let spaces = limits.lines().filter_map(|line| {
        let values = line.strip_prefix("Max address space").or_else(|| line.strip_prefix("Max data size"))?;
        values.split_whitespace().next()?.parse::<u64>().ok()
    });
    spaces.min().and_then(|bytes| bytes.div_ceil(ADDRESS_SPACE_PER_THREAD).try_into().ok()).unwrap_or(usize::MAX)
}

/// Any host. Nothing of the library's is in it, so a panic cannot leave that half changed.
pub struct SharedHost(pub AssertUnwindSafe<Arc<dyn Host>>);

impl SharedHost {
    pub fn new(host: impl Host) -> SharedHost {
        SharedHost(AssertUnwindSafe(Arc::new(host)))
    }

    /// A budget with this host's clock and threads.
    pub fn budget(&self) -> Budget {
        Budget::on(Arc::new(self.clone()))
    }
}

impl Platform for SharedHost {
    fn now(&self) -> Duration {
        self.0.now()
    }

    fn threads(&self) -> usize {
        self.0.threads()
    }
}

impl Clone for SharedHost {
    fn clone(&self) -> SharedHost {
        SharedHost(AssertUnwindSafe(self.0.clone()))
    }
}

impl Default for SharedHost {
    fn default() -> SharedHost {
        SharedHost::new(NativeHost)
    }
}

impl fmt::Debug for SharedHost {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("Host")
    }
}
