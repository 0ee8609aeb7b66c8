//! Quick ways between frames and keys.

use crate::base::Stop;
use crate::engine::unfolding::Unfolding;
use crate::engine::unfolding::stacks::DESCRIPTION;
use mgc_markov::{NodeId, SummaryId};

impl Unfolding<'_> {
    /// Copies the frames that have just been restored, since they run once for each successor.
    #[inline(always)]
    pub(crate) fn take_image(&mut self) {
        if self.tuning.images {
            self.machine.copy_frames_to(&mut self.shortcuts.image);
        }
    }

    /// Whether it has put them back.
    #[inline(always)]
    pub(crate) fn rewind_by_image(&mut self) -> bool {
        if self.tuning.images {
            self.machine.restore_frames(&self.shortcuts.image);
        }
        self.tuning.images
    }

    /// Most choices are made with one frame, and then there is no stack to take apart.
    #[inline(always)]
    pub(crate) fn node_of_lone_frame(&mut self, owner: SummaryId) -> Result<Option<NodeId>, Stop> {
        let Some(frame) = self.machine.only_frame().filter(|_| self.tuning.lone_frames) else { return Ok(None) };
        frame.write_to(&mut self.key);
        self.settle_key(owner, DESCRIPTION)?;
        Ok(Some(self.keyed.node(owner, &self.key)))
    }
}
