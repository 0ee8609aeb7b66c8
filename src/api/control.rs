//! Stopping work that is under way, and seeing how far it has got.

use super::{Host, NativeHost, Stop};
use crate::base::{Budget, SharedHost};
use crate::report::grouped;
use std::fmt;
use std::panic::AssertUnwindSafe;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

/// A handle on the work that it is given to. A clone is the same handle, so another thread can use it.
///
/// The work has the clock and the threads of the control's host. Once a control is stopped it stays so.
///
/// ```
/// use mgc::{Control, Options, Program, Status, Stop};
///
/// let naturals = Program::from_text("def from(n: Int): Int = if choose() then n else from(n + 1)")?.entry("from(0)")?;
/// let control = Control::new().watched(|progress| if progress.results < 50 { Ok(()) } else { Err(Stop::Interrupted) });
/// let answer = naturals.run(&Options::new().control(&control))?;
/// assert!(answer.count >= 50 && answer.status == Status::Stopped(Stop::Interrupted));
/// # Ok::<(), mgc::Error>(())
/// ```
#[derive(Debug)]
pub struct Control(AssertUnwindSafe<Budget>);

/// How far some work has got. It displays as a short line.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The configurations that have been met, where they are counted.
    pub configurations: u64,
    /// `list`: the results so far.
    pub results: u64,
    /// `dist`: an estimate of the mass that is unexplored.
    pub pending: f64,
}

impl Control {
    /// On the [`NativeHost`].
    pub fn new() -> Control {
        Control::on(NativeHost)
    }

    /// On a host of your own.
    pub fn on(host: impl Host) -> Control {
        Control::of(SharedHost::new(host).budget())
    }

    pub(super) fn of(budget: Budget) -> Control {
        Control(AssertUnwindSafe(budget))
    }

    pub(super) fn budget(&self) -> &Budget {
        &self.0
    }

    /// A control that stops with this one, or when `time` has passed from now.
    #[must_use]
    pub fn within(&self, time: Duration) -> Control {
        Control::of(self.0.within(time))
    }

    /// A control that stops with this one, or when `watch` says so. The work itself calls `watch`, thousands of times a
    /// second, so a host with one thread can show progress and be stopped too.
    #[must_use]
    pub fn watched(&self, watch: impl Fn(Progress) -> Result<(), Stop> + Send + Sync + 'static) -> Control {
        let outer = self.clone();
        Control::of(self.0.watched(move || watch(outer.progress())))
    }

    /// Asks the work to end with what it has. The first reason stands.
    pub fn stop(&self, reason: Stop) {
        self.0.stop(reason);
    }

    /// Fails once it has been stopped.
    pub fn check(&self) -> Result<(), Stop> {
        self.0.check_now()
    }

    /// How far the work has got.
    pub fn progress(&self) -> Progress {
        let progress = self.0.progress();
        let (configurations, results) = (progress.configurations.load(Relaxed), progress.results.load(Relaxed));
        Progress { configurations, results, pending: progress.pending() }
    }
}

impl Clone for Control {
    fn clone(&self) -> Control {
        Control::of(self.0.clone())
    }
}

impl Default for Control {
    fn default() -> Control {
        Control::new()
    }
}

/// As in `1,200 configurations · pending 2.5e-3`, with nothing for what has not begun.
impl fmt::Display for Progress {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let count = |count: u64, noun: &str| (count > 0).then(|| format!("{} {noun}", grouped(count)));
        let pending = (self.pending < 1.0).then(|| format!("pending {:.1e}", self.pending));
        let parts = [count(self.configurations, "configurations"), count(self.results, "results"), pending];
        f.pad(&Vec::from_iter(parts.into_iter().flatten()).join(" · "))
    }
}
