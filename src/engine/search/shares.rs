//! Counting on every core. Each worker walks the top of the tree, and below a certain width only its own subtrees.
//!
//! The shares are fixed, so the workers never talk. If one meets an error or a long path, whose effect depends on the
//! order of the search, they all give up, and the search is done again on one core.

use super::Early;
use super::depth_first;
use super::harvest::Harvest;
use crate::base::Budget;
use crate::engine::{End, ListOptions};
use crate::machine::{Code, Machine};
use rustc_hash::FxBuildHasher;
use std::hash::BuildHasher;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// A subtree is shared out where the numbers of alternatives on its path first multiply to this.
pub const WIDE: usize = 1024;

/// Which subtrees a search is to walk.
pub struct Share<'team> {
    worker: u64,
    workers: u64,
    /// How many it has met, its own or not.
    met: u64,
    gave_up: Option<&'team AtomicBool>,
}

impl Share<'_> {
    pub const ALL: Share<'static> = Share { worker: 0, workers: 1, met: 0, gave_up: None };

    pub fn is_all(&self) -> bool {
        self.workers == 1
    }

    /// Whether the next subtree is this worker's. A hash deals them out, lest every second one be barren.
    pub fn takes_next(&mut self) -> bool {
        self.met += 1;
        (FxBuildHasher.hash_one(self.met) >> 8) % self.workers == self.worker
    }

    #[inline]
    pub fn is_given_up(&self) -> bool {
        self.gave_up.is_some_and(|flag| flag.load(Relaxed))
    }
}

/// Adds to `harvest` the count of all results and says how that ended, unless the workers gave up.
pub fn count(code: &Code, options: &ListOptions, workers: u64, harvest: &mut Harvest) -> Option<End> {
    let (budget, gave_up) = (harvest.budget, AtomicBool::new(false));
    let work = |worker| {
        let tally = count_share(code, options, budget, Share { worker, workers, met: 0, gave_up: Some(&gave_up) });
        gave_up.fetch_or(tally.is_none(), Relaxed);
        tally
    };
    let tallies: Option<Vec<_>> = std::thread::scope(|scope| {
        let spawn = |worker| std::thread::Builder::new().spawn_scoped(scope, move || work(worker));
        let others: Vec<_> = (1..workers).map(spawn).collect();
        let join = |other: std::thread::ScopedJoinHandle<_>| {
            other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        };
        [work(0)].into_iter().chain(others.into_iter().map(|other| other.ok().and_then(join))).collect()
    });
    let mut end = End::Complete;
    for (results, diverging, own_end) in tallies? {
        harvest.add_counted(results, diverging);
        end = if own_end == End::Complete { end } else { own_end };
    }
    Some(end)
}

/// The results and the diverging branches of one share.
fn count_share(code: &Code, options: &ListOptions, budget: &Budget, share: Share) -> Option<(u64, u64, End)> {
    let mut nobody = ();
    let mut harvest = Harvest::new(options, budget, &mut nobody);
    let end = match depth_first::search(&mut Machine::new(code, budget), &mut harvest, share) {
        Ok(None) => End::Complete,
        Err(Early::Ended(end)) => end,
        Ok(Some(_)) | Err(Early::Failed(_)) => return None,
    };
    let (results, diverging) = harvest.counted();
    Some((results, diverging, end))
}
