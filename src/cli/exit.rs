//! How a command ends.

use super::output::Closed;
use crate::base::{Diagnostic, Sources, Stop};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    Done = 0,
    Refused = 1,
    /// Bad usage, or a file that cannot be read or written.
    Usage = 2,
    OutOfBudget = 3,
    RunError = 4,
    Violation = 5,
    /// A panic, with Rust's own status for one.
    Bug = 101,
    Interrupted = 130,
}

impl From<Stop> for Exit {
    fn from(stop: Stop) -> Exit {
        match stop {
            Stop::Timeout | Stop::Memory => Exit::OutOfBudget,
            Stop::Interrupted => Exit::Interrupted,
        }
    }
}

/// Why a command has no report of its own to give. Its supervisor tells the user.
#[derive(Debug)]
pub enum Failure {
    Refused(Sources, Vec<Diagnostic>),
    RunError(Sources, Box<Diagnostic>),
    /// Bad usage, or a file that cannot be read.
    Usage(String),
    /// The report cannot be written. Its output has kept the cause.
    Unwritable,
    Stopped(Stop),
}

impl From<Stop> for Failure {
    fn from(stop: Stop) -> Failure {
        Failure::Stopped(stop)
    }
}

impl From<Closed> for Failure {
    fn from(_: Closed) -> Failure {
        Failure::Unwritable
    }
}
