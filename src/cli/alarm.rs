//! The clock and the keyboard: what ends a job from outside.

use super::exit::Exit;
use crate::api::Stop;
use std::sync::Once;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// Interrupts this close together are one: `timeout` signals both the process and its group.
const ECHO: Duration = Duration::from_millis(200);

static INTERRUPTS: AtomicU64 = AtomicU64::new(0);
static IS_IDLE: AtomicBool = AtomicBool::new(false);

/// Rings when a job's time is up, or at Ctrl-C.
#[derive(Clone, Copy)]
pub struct Alarm {
    pub start: Instant,
    timeout: Option<Duration>,
    earlier_interrupts: u64,
}

impl Alarm {
    pub fn set(timeout: Option<Duration>) -> Alarm {
        static HANDLER: Once = Once::new();
        HANDLER.call_once(count_interrupts);
        Alarm { start: Instant::now(), timeout, earlier_interrupts: INTERRUPTS.load(Relaxed) }
    }

    /// Since it was set.
    pub fn interrupts(&self) -> u64 {
        INTERRUPTS.load(Relaxed) - self.earlier_interrupts
    }

    pub fn rings(&self) -> Option<Stop> {
        let is_late = || self.timeout.is_some_and(|timeout| self.start.elapsed() >= timeout);
        if self.interrupts() > 0 { Some(Stop::Interrupted) } else { is_late().then_some(Stop::Timeout) }
    }
}

/// While `wait` lasts there is no job to stop, so Ctrl-C ends the process.
pub fn idly<T>(wait: impl FnOnce() -> T) -> T {
    IS_IDLE.store(true, Relaxed);
    let result = wait();
    IS_IDLE.store(false, Relaxed);
    result
}

fn count_interrupts() {
    let mut last: Option<Instant> = None;
    let count = move || {
        if last.is_none_or(|last| last.elapsed() > ECHO) {
            if IS_IDLE.load(Relaxed) {
                std::process::exit(Exit::Interrupted as i32);
            }
            last = Some(Instant::now());
            INTERRUPTS.fetch_add(1, Relaxed);
        }
    };
    // This leaves a signal that is ignored as it is. After any other failure Ctrl-C still ends the process, with no report.
    ctrlc::try_set_handler(count).unwrap_or_default();
}
