//! The clock and the threads that a computation may use.

use std::sync::OnceLock;
use std::time::{Duration, Instant};

/// What a computation asks of the place where it runs.
pub trait Platform: Send + Sync {
    /// The time since some fixed moment.
    fn now(&self) -> Duration;

    /// How many threads may work at once, the caller's included. With 1, none is ever started.
    fn threads(&self) -> usize;
}

/// The clock and the cores of the operating system.
#[derive(Clone, Copy, Debug, Default)]
pub struct System;

impl Platform for System {
    fn now(&self) -> Duration {
        static START: OnceLock<Instant> = OnceLock::new();
        START.get_or_init(Instant::now).elapsed()
    }

    fn threads(&self) -> usize {
        std::thread::available_parallelism().map_or(1, usize::from)
    }
}
