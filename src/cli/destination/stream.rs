//! A device, a named pipe or an open descriptor. It is waited for only as long as the job may last.

use crate::api::Stop;
use crate::cli::alarm::Alarm;
use std::fmt;
use std::fs::File;
use std::io::{self, Write};
use std::sync::mpsc;
use std::time::{Duration, Instant};

const TICK: Duration = Duration::from_millis(20);
/// Once the alarm has rung, a reader that takes nothing for so long is given up on.
const PATIENCE: Duration = Duration::from_millis(700);
/// A pipe that is ready takes so many bytes without blocking.
const PIECE: usize = 4096;

pub struct Stream {
    file: File,
    alarm: Alarm,
}

/// The job was stopped while nobody read its stream.
#[derive(Debug)]
pub struct Unread(pub Stop);

impl Stream {
    /// Opening a named pipe waits for its reader, so that is left to a thread.
    pub fn open(open: impl FnOnce() -> io::Result<File> + Send + 'static, alarm: Alarm) -> io::Result<Stream> {
        let (sender, opened) = mpsc::channel();
        std::thread::Builder::new().spawn(move || sender.send(open()).is_ok())?;
        Ok(Stream { file: wait(alarm, || opened.recv_timeout(TICK).ok())??, alarm })
    }

    pub fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        bytes.chunks(PIECE).try_for_each(|piece| {
            wait(self.alarm, || is_ready(&self.file).then_some(()))?;
            self.file.write_all(piece)
        })
    }
}

/// `attempt` takes up to a [`TICK`].
fn wait<T>(alarm: Alarm, mut attempt: impl FnMut() -> Option<T>) -> io::Result<T> {
    let start = Instant::now();
    loop {
        match (attempt(), alarm.rings()) {
            (Some(result), _) => return Ok(result),
            (None, Some(stop)) if start.elapsed() > PATIENCE => return Err(io::Error::other(Unread(stop))),
            _ => {}
        }
    }
}

/// Whether a write would end at once, if only in an error.
#[cfg(unix)]
fn is_ready(file: &File) -> bool {
    use rustix::event::{PollFd, PollFlags, Timespec, poll};
    let tick = Timespec { tv_sec: 0, tv_nsec: TICK.subsec_nanos().into() };
    !matches!(poll(&mut [PollFd::new(file, PollFlags::OUT)], Some(&tick)), Ok(0) | Err(rustix::io::Errno::INTR))
}

#[cfg(not(unix))]
fn is_ready(_: &File) -> bool {
    true
}

impl fmt::Display for Unread {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let end = if self.0 == Stop::Interrupted { "the interrupt" } else { "the time limit (--timeout)" };
        write!(f, "nobody was reading it at {end}")
    }
}

impl std::error::Error for Unread {}
