//! What makes the unfolding fast or its chain small. Each has a switch in `UnfoldingTuning`, and none changes an answer.

mod frames;
mod hidden_guards;
mod in_order;
mod regions;
mod returns;
mod short_tables;
mod sums;
mod twins;
mod weights;

pub use in_order::InOrder;
pub use regions::Timing;

use crate::machine::Image;

/// All that the shortcuts remember.
#[derive(Default)]
pub struct Shortcuts {
    /// The frames that were restored last.
    image: Image,
    pub regions: regions::Regions,
    returns: returns::Returns,
    sums: sums::Sums,
    weights: weights::SharedWeights,
}
