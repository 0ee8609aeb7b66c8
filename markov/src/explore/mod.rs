//! The two orders in which a chain is unfolded: all of it, breadth first; or a growing part, heaviest mass first.

mod closer;
mod cut;
mod part;

pub use closer::{Closer, Pause};
pub use cut::Cut;
pub use part::{Growth, Part};

use crate::budget::{Budget, Stop};
use crate::chain::Chain;
use std::sync::atomic::Ordering::Relaxed;

/// Effort is counted in nodes. So much of the model's work takes about as long as one.
pub const WORK_PER_NODE: u64 = 64;

/// Tells of the progress, and stops a chain before its numbers of 32 bits run out.
#[inline]
fn report_progress(chain: &Chain, budget: &Budget) {
    if chain.node_count().max(chain.edge_capacity()) >= 1 << 31 {
        budget.stop(Stop::Memory);
    }
    budget.progress().configurations.store(chain.node_count() as u64, Relaxed);
    budget.progress().results.store(chain.summary(Chain::ROOT).exits.len() as u64, Relaxed);
}
