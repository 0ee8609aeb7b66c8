//! A budget that counts its polls in place of time, so that a run is stopped at the same place on every machine.

use crate::base::{Budget, Stop};
use mgc_markov::Platform;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

/// The time that passes whenever the clock is read. The solver reads it while it saves what it can after a stop.
const TICK: Duration = Duration::from_millis(2);

const SECOND: Duration = Duration::from_secs(1);

pub struct Allowance {
    pub budget: Budget,
    looks: Arc<AtomicU64>,
}

struct Stage {
    outer: Budget,
    threads: usize,
    ticks: AtomicU64,
}

impl Platform for Stage {
    fn now(&self) -> Duration {
        TICK * self.ticks.fetch_add(1, Relaxed) as u32
    }

    fn threads(&self) -> usize {
        if self.threads > 1 && self.outer.threads() > 1 { self.threads } else { 1 }
    }
}

impl Allowance {
    /// It ends with `outer`, or after it has been looked at `most` times, which is done once in several polls.
    pub fn new(outer: &Budget, most: u64, threads: usize) -> Allowance {
        let looks = Arc::new(AtomicU64::new(0));
        let stage = Stage { outer: outer.clone(), threads, ticks: AtomicU64::new(0) };
        let (outer, counter) = (outer.clone(), looks.clone());
        let budget = Budget::on(Arc::new(stage))
            .watched(move || if counter.fetch_add(1, Relaxed) > most { Err(Stop::Timeout) } else { outer.check_now() });
        // Which polls look depends on those that the thread has made before, so the count starts at one that does.
        while budget.check().is_ok() && looks.load(Relaxed) == 0 {}
        Allowance { budget, looks }
    }

    /// The same, but it also ends after so many seconds, for a run whose looks lie ever further apart. The seconds are
    /// counted one by one, so that a process which is suspended loses only one.
    pub fn within_seconds(self, outer: &Budget, seconds: u32) -> Allowance {
        let clock = outer.afresh();
        let current = Mutex::new((clock.within(SECOND), seconds));
        let budget = self.budget.watched(move || {
            let (second, left) = &mut *current.lock().unwrap_or_else(PoisonError::into_inner);
            if second.check_now().is_err() {
                (*second, *left) = (clock.within(SECOND), left.checked_sub(1).ok_or(Stop::Timeout)?);
            }
            Ok(())
        });
        Allowance { budget, ..self }
    }

    pub fn spent(&self) -> u64 {
        self.looks.load(Relaxed)
    }
}
