//! The switches and thresholds of the fast engine, for tests to turn.

use crate::machine::{self, tuning};
use fastrand::Rng;

/// No setting changes an answer, but for these cases.
///
/// - A low `long_*` threshold sets a path aside, and with that `out_of_order`. The search may then meet other results
///   before its limit, or another error first. Under `distinct` it may list its results in another order, and leave
///   `finitary` unknown.
/// - Under `distinct`, the number of branches that diverge depends on which of them merge.
/// - Under `dist`, objects that the natural order does not tell apart come in the order in which they were found.
/// - Where the stack has no bound, `dist` may need `tail_resumptions`, `cells`, `hidden_guards` or `idle_guards` to make
///   a finite chain, and without them gives bounds.
#[derive(Clone, Debug, Default)]
pub struct Tuning {
    pub machine: machine::Tuning,
    pub search: SearchTuning,
    pub rewriting: RewritingTuning,
    pub blocks: BlockTuning,
    pub unfolding: UnfoldingTuning,
    pub solver: mgc_markov::Tuning,
}

impl Tuning {
    /// Every shortcut off.
    pub fn plain() -> Tuning {
        Tuning {
            machine: machine::Tuning::plain(),
            search: SearchTuning::plain(),
            rewriting: RewritingTuning::plain(),
            blocks: BlockTuning::plain(),
            unfolding: UnfoldingTuning::plain(),
            solver: mgc_markov::Tuning::plain(),
        }
    }

    /// Some shortcuts off, and thresholds so low that small programs cross them.
    pub fn random(rng: &mut Rng) -> Tuning {
        let search = SearchTuning::random(rng);
        Tuning {
            machine: machine::Tuning::random(rng),
            // Backtracking ends where a path is set aside, so half of the searches are left in order.
            search: if rng.bool() { search } else { search.in_order() },
            rewriting: RewritingTuning::random(rng),
            blocks: BlockTuning::random(rng),
            unfolding: UnfoldingTuning::random(rng),
            solver: mgc_markov::Tuning::random(rng),
        }
    }
}

tuning! {
    /// How `list` is searched.
    SearchTuning
    switches {
        /// Several workers count, each its own share of the tree.
        shares,
        /// With no choice point left, the search forgets the way that it has come.
        fresh_starts,
    }
    thresholds {
        /// A path that hides another is set aside when it has made so many calls,
        long_calls: u64 = 1 << 28, tiny 2..=200;
        /// or so many choices,
        long_choices: usize = 1 << 20, tiny 2..=8;
        /// or when it holds so many words. A search with a limit allows half as many.
        long_memory: usize = 1 << 26, tiny 8..=100;
        /// The calls between two looks at the length of the path.
        slice: u64 = 1 << 16, tiny 1..=16;
        /// About what one turn of a queued branch that chooses costs, in calls.
        turn: u64 = 256, tiny 1..=4;
        /// So many innermost frames are part of a snapshot, and those below are shared.
        own_frames: usize = 4, tiny 1..=2;
        /// A fresh start copies the stack, and waits for so many calls and choices more than that has words.
        fresh_start_after: u64 = 1024, tiny 0..=4;
        /// How many workers count. With 0, there is one for each thread of the budget.
        workers: usize = 0, tiny 2..=4;
        /// A subtree is shared out where the numbers of alternatives on its path first multiply to this, 2 or more.
        share_width: usize = 1024, tiny 2..=12;
    }
}

impl SearchTuning {
    /// The same, but only a path that is long by default is set aside.
    pub fn in_order(self) -> SearchTuning {
        let SearchTuning { long_calls, long_choices, long_memory, .. } = SearchTuning::default();
        SearchTuning { long_calls, long_choices, long_memory, ..self }
    }
}

tuning! {
    /// How a program is rewritten for `dist`. The files of `rewrite/` tell more.
    RewritingTuning
    switches {
        /// Draws are made when their values are looked at.
        delays,
        /// A list that is gathered backwards and then reversed is built from its front instead.
        direct_lists,
    }
    thresholds {
        /// The effort of the program as written, before its draws are delayed,
        head_start: u64 = 1 << 11, tiny 0..=1;
        /// and from then on the effort of the delayed program for each unit of the other's,
        delayed_share: u64 = 16, tiny 32..=128;
        /// until the other has had this much.
        longest_race: u64 = 1 << 18, tiny 4000..=8000;
        /// While the program as written looks as if it will finish, the delayed one gets so many times less.
        promising_lead: u64 = 128, tiny 1..=2;
        /// A `uniform` is delayed as it is, with no table, if its ends are so far apart.
        wide_span: u32 = 15, tiny 0..=2;
        /// A value gets a table if so many other draws come before its use.
        draws_between: usize = 2, tiny 0..=1;
        /// Methods have so many versions at most, in all.
        most_versions: usize = 1 << 10, tiny 2..=40;
    }
}

tuning! {
    /// Which parts of blocks are solved apart. The files of `rewrite/blocks/` tell more.
    BlockTuning
    switches {
        /// A part with many drawn variables live at once is solved by variable elimination.
        networks,
        /// A wide step is taken apart only if its parts have fewer rows in all.
        steps_weighed,
        /// A stretch that draws much and keeps little is summarised by what it reads.
        stretches,
    }
    thresholds {
        /// A network has so many drawn variables live at once,
        narrowest_network: usize = 6, tiny 1..=2;
        /// and so many more than any step reads or the rest of the block needs.
        network_gain: usize = 2, tiny 0..=0;
        /// A step that reads more variables may be taken apart.
        widest_step: usize = 6, tiny 0..=1;
        /// A stretch makes so many draws,
        stretch_draws: usize = 2, tiny 1..=1;
        /// within so many statements.
        longest_stretch: usize = 32, tiny 3..=12;
    }
}

tuning! {
    /// How a program is unfolded under `dist`. The files of `unfolding/shortcuts/` tell more.
    UnfoldingTuning
    switches {
        /// Choices with the same weights share them.
        shared_weights,
        /// Frames that run many times are put back from a copy of the stack.
        images,
        /// A guard that an equal one hides is dropped from its context.
        hidden_guards,
        /// So is one that waits for instances or scopes which the frames above cannot reach.
        idle_guards,
        /// A frame that only returns what it gets starts no summary.
        passing_frames,
        /// A stack of one frame is not taken apart.
        lone_frames,
        /// Keys that differ a little get slots that lie together.
        neighbourhoods,
        /// The node that was made after the latest one is tried before a key is hashed.
        next_in_order,
        /// Where a return has led is remembered.
        returns_cache,
        /// After one remembered return, those that followed it are tried.
        twins,
        /// Those are compared a stretch at a time.
        stretches,
        /// Where a draw that is only added to a total has led is remembered, by that total.
        sums,
        /// A call whose summaries overlap stays in its caller's nodes.
        regions,
        /// The body of a `distribution` that is not small gets a run of its own.
        own_runs,
        /// A frame that draws once at most gets its table without the solver.
        short_tables,
    }
    thresholds {
        /// After so many calls with no choice a run is made a node, so that runs which have met do their long work once.
        first_slice: u64 = 512, tiny 1..=24;
        /// The next slice. Those after it double.
        second_slice: u64 = 1 << 14, tiny 1..=24;
        /// A range with more integers is split into parts, so that a run can stop between them.
        widest_range: u32 = 1 << 16, tiny 1..=5;
        /// Into so many parts at most, 2 or more.
        most_parts: u32 = 256, tiny 2..=4;
        /// The bits of a key's hash that are used. With few, it is the comparison that tells keys apart.
        hash_bits: u32 = 32, tiny 4..=10;
        /// So many successors are many.
        many: usize = 16, tiny 1..=3;
        /// The caches of returns and of sums have at most two to this power slots, and so stay in a processor's second cache.
        return_bits: u32 = 14, tiny 0..=6;
        /// After following a twin for so many returns, the budget is looked at again.
        longest_follow: usize = 1 << 12, tiny 1..=8;
        /// The nodes of a stretch.
        stretch: usize = 32, tiny 1..=3;
        /// A region has at most so many frames.
        deepest_region: usize = 3, tiny 1..=2;
        /// A deeper stack is never put off, since its key would be long.
        deepest_deferred: usize = 16, tiny 2..=4;
        /// A step of a network is run for all combinations of what it reads if they are so few, and else for those that occur.
        most_guesses: usize = 1 << 12, tiny 0..=12;
        /// A network is given up if more than these occur,
        most_rows: usize = 1 << 16, tiny 8..=200;
        /// or if its tables take more work.
        network_work: u64 = 1 << 26, tiny 2000..=200_000;
        /// A block no longer tries once so many more of its networks have been given up than solved.
        most_losses: i64 = 3, tiny 1..=4;
        /// The effort after which a frame gets no exact table.
        table_effort: u64 = 1 << 16, tiny 8..=400;
        /// So many tables may wait for each other.
        deepest_table: usize = 1 << 14, tiny 1..=6;
        /// The body of a `distribution` is small if its chain closes with this effort.
        small_premise: u64 = 1 << 12, tiny 0..=6;
        /// In a chain with costs, a region is opened once it has made so many summaries.
        crowded_region: u32 = 16, tiny 1..=3;
        /// How many nodes of a summary are looked for in another.
        probes: u32 = 32, tiny 1..=4;
    }
}

#[cfg(test)]
mod tests;
