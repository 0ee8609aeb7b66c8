//! A host that reads each file once, so that a program stays what it was and can be sent to another machine.

use mgc::{Host, MAX_FILE_SIZE, NativeHost};
use std::collections::HashMap;
use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// By each path as it was asked for: the bytes that were read, and the file that it led to.
pub type Snapshot = (HashMap<PathBuf, Vec<u8>>, HashMap<PathBuf, PathBuf>);

#[derive(Clone)]
pub struct Files(Arc<Mutex<Snapshot>>);

impl Files {
    pub fn new(snapshot: Snapshot) -> Files {
        Files(Arc::new(Mutex::new(snapshot)))
    }

    pub fn snapshot(&self) -> MutexGuard<'_, Snapshot> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Host for Files {
    fn now(&self) -> Duration {
        NativeHost.now()
    }

    fn threads(&self) -> usize {
        NativeHost.threads()
    }

    fn open(&self, path: &Path) -> io::Result<Box<dyn Read + '_>> {
        if let Some(bytes) = self.snapshot().0.get(path) {
            return Ok(Box::new(Cursor::new(bytes.clone())));
        }
        // One byte too many is enough for the library to refuse the file.
        let mut bytes = Vec::new();
        NativeHost.open(path)?.take(MAX_FILE_SIZE as u64 + 1).read_to_end(&mut bytes)?;
        self.snapshot().0.insert(path.to_owned(), bytes.clone());
        Ok(Box::new(Cursor::new(bytes)))
    }

    fn identify(&self, path: &Path) -> PathBuf {
        self.snapshot().1.entry(path.to_owned()).or_insert_with(|| NativeHost.identify(path)).clone()
    }
}
