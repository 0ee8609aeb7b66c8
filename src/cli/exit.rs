//! How a command ends.

use crate::api::Stop;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    Done = 0,
    Refused = 1,
    /// Bad usage, or a file that cannot be read or written.
    Usage = 2,
    /// A budget ran out, or the precision could not be certified.
    Partial = 3,
    RunError = 4,
    Violation = 5,
    /// A panic, with Rust's own status for one.
    Bug = 101,
    Interrupted = 130,
}

impl From<Stop> for Exit {
    fn from(stop: Stop) -> Exit {
        match stop {
            Stop::Timeout | Stop::Memory => Exit::Partial,
            Stop::Interrupted => Exit::Interrupted,
        }
    }
}
