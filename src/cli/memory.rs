//! How much memory the process has, and how much it may take.

use crate::api::NativeHost;
use std::time::Duration;

/// The process needs about this much to start, to stop and to write its report.
const LOWEST_CEILING: u64 = 32 << 20;
/// About as fast as fresh pages can be filled.
const MOST_BYTES_PER_MICROSECOND: u64 = 8000;

#[derive(Clone, Copy, Debug)]
pub struct MemoryLimits {
    /// Here a chain that has bounds and still grows is asked to stop. Its tables double, and to solve it and write its
    /// rows takes more, so it would not end within the budget, and at the ceiling its bounds would be lost.
    pub for_unfolding: u64,
    /// Here any computation is asked to stop.
    pub budget: u64,
    /// Here it is not waited for: it is about to break the user's limit, or the kernel's kill is near.
    pub ceiling: u64,
}

impl MemoryLimits {
    pub fn new(asked: Option<u64>) -> MemoryLimits {
        let Some(budget) = asked else {
            let room = NativeHost.memory_room(resident());
            return MemoryLimits { for_unfolding: room / 3 * 2, budget: room / 3 * 2, ceiling: room / 10 * 9 };
        };
        // The rest of the promised tenth is for what is allocated until the process has ended.
        let ceiling = budget.saturating_add(budget / 16).max(LOWEST_CEILING);
        MemoryLimits { for_unfolding: budget / 4 * 3, budget, ceiling }
    }

    /// How long the process needs, at the least, to grow from `resident` to its next limit.
    pub fn time_to_reach(self, resident: u64) -> Duration {
        let room = [self.for_unfolding, self.budget, self.ceiling].iter().find_map(|limit| limit.checked_sub(resident));
        Duration::from_micros(room.unwrap_or(0) / MOST_BYTES_PER_MICROSECOND)
    }
}

/// Huge pages that are only partly used add about 20 MiB to a run, all of which must be cleared. Only a large run gains.
#[cfg(target_os = "linux")]
pub mod huge_pages {
    use rustix::thread::{disable_transparent_huge_pages, transparent_huge_pages_are_disabled};
    use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

    static ARE_PUT_OFF: AtomicBool = AtomicBool::new(false);

    pub fn put_off() {
        let are_allowed = transparent_huge_pages_are_disabled() == Ok(false);
        ARE_PUT_OFF.store(are_allowed && disable_transparent_huge_pages(true).is_ok(), Relaxed);
    }

    pub fn resume() {
        if ARE_PUT_OFF.swap(false, Relaxed) {
            _ = disable_transparent_huge_pages(false);
        }
    }
}

#[cfg(not(target_os = "linux"))]
pub mod huge_pages {
    pub fn put_off() {}

    pub fn resume() {}
}

pub fn resident() -> u64 {
    memory_stats::memory_stats().map_or(0, |stats| stats.physical_mem as u64)
}
