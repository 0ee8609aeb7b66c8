//! The solver's switches and thresholds.

use crate::exact::{MOST_BASES, PRIME_BITS};
use crate::huge::PIECE_BITS;
use dashu::integer::Word;
use fastrand::Rng;
use std::time::Duration;

/// Which shortcuts the solver takes, and from what size on. The default is the fast one; the others are for tests.
///
/// No setting changes an exact answer, or makes a bound wrong. One may decide whether an answer is exact or bounded:
/// under [`Goal::Exact`](crate::Goal::Exact), only if the equations are nonlinear.
#[derive(Clone, Debug)]
pub struct Tuning {
    // Unfolding.
    pub(crate) limits: Limits,
    /// As long as the precision has not been reached either, closing goes on up to this many times the limits.
    pub(crate) overtime: usize,
    /// The limits are looked at after each stretch of this much effort.
    pub(crate) stretch: u64,
    /// While a chain is being closed, one part in so many of the effort goes to its heaviest nodes. So a stop finds
    /// the part that matters most explored, wherever the walk has got to.
    pub(crate) heaviest_share: u64,
    /// The same, past the limits.
    pub(crate) overtime_share: u64,
    /// The effort of a round of growth while a part is small.
    pub(crate) small_round: u64,
    /// The effort after which a part that has found no exit looks for one depth first too.
    pub(crate) dives_after: u64,
    /// A part's answer is given in exact fractions if they take no more effort than this.
    pub(crate) exact_part_effort: u64,
    /// Once exact arithmetic has taken this long, or is about to, bounds get a share of the time. Until then the moment
    /// after a stop gives them as much.
    pub(crate) interludes_after: Duration,
    /// The effort between two looks at that share, a power of two.
    pub(crate) between_interludes: u64,
    /// A step to a new call hands it its place in the queue.
    pub(crate) hands_over: bool,
    /// So many successors in the order of their making are not written out.
    pub(crate) shared_list: usize,

    // The flow of mass.
    /// The nodes that come after no cycle are ordered without a search for components.
    pub(crate) sweeps: bool,
    pub(crate) sorts_by_depth: bool,
    /// Weights and the masses of exits are dropped after their last use.
    pub(crate) frees_early: bool,
    /// Whether the states of a chain with costs are lumped first.
    pub(crate) lumps: When,

    // Fractions.
    /// How many factors of denominators are kept as exponents.
    pub(crate) bases: usize,
    /// New bases are split off by trial division up to here. What is left of a word is a base as it stands.
    pub(crate) trial_limit: Word,
    /// Denominators that differ by a word are brought together in place.
    pub(crate) widens_by_words: bool,
    /// The last denominator that was multiplied out is kept, and so are small powers of the bases.
    pub(crate) keeps_denominator: bool,
    /// Above this many words in the shorter factor, the library's multiplication beats the schoolbook's.
    pub(crate) schoolbook_words: usize,
    /// Whether a mass is cancelled before it is passed on.
    pub(crate) cancels: When,
    /// Whether the exits of a callee get one denominator, and a mass is cancelled against that of its factors.
    pub(crate) aligns: When,
    /// For so many factors that is always worth a try.
    pub(crate) many_factors: usize,
    /// An operation on longer numbers is done in pieces.
    pub(crate) piece_bits: usize,

    // Linear components.
    /// The first pass keeps denominators within so many bits, so that Dixon's method can still work in words.
    pub(crate) first_pass_bits: usize,
    /// A row with more entries is slow to update.
    pub(crate) long_row: usize,
    pub(crate) splits_rows: When,
    /// So few unknowns are taken in the order in which they come.
    pub(crate) unordered: usize,
    /// A matrix with more entries is ordered in pieces.
    pub(crate) ordered_at_once: usize,
    /// So few unknowns are eliminated without a look at Dixon's method.
    pub(crate) few_unknowns: usize,
    pub(crate) dixon: When,
    /// Of the first primes that it tries: [`PRIME_BITS`], or at most 16.
    pub(crate) prime_bits: u32,
    /// How many primes it works with. By default that depends on the cost and on the threads.
    pub(crate) lanes: Option<u8>,
    /// An equation whose coefficients add up to at most so many bits has its residual in a word.
    pub(crate) residual_bits: usize,
    /// It first looks for an answer of so many bits more than a sixteenth of the bound.
    pub(crate) early_answer_bits: usize,

    // Bounds.
    /// The width of the first floats. By default that depends on the precision.
    pub(crate) first_bits: Option<u8>,
    /// Floats of 64 and 128 bits are machine integers.
    pub(crate) fixed_floats: bool,
    /// Whether a lower bound is sought by iteration before a matrix is factored.
    pub(crate) iterates: When,
    /// Upper bounds are left out where the lower ones leave little open.
    pub(crate) spares_upper_bounds: bool,

    // Decisions.
    /// The states whose greatest probability is 1 are found by graph search.
    pub(crate) finds_sure_states: bool,
    /// With no choice or with no chance, all outcomes are solved together.
    pub(crate) outcomes_at_once: bool,
    /// A component with no chance is solved by Dijkstra's algorithm.
    pub(crate) best_paths: bool,
    /// A strategy is first improved in floats, at most so many times.
    pub(crate) guessing_rounds: usize,

    // Networks.
    /// Values that the evidence forbids are struck out as the variables are added.
    pub(crate) propagates_evidence: bool,
    /// Variables that nothing needs and that never reject are left out.
    pub(crate) prunes_barren: bool,
    /// How many orders of elimination are tried at most.
    pub(crate) most_orders: usize,
    /// To try one more takes about as long as so many cells of a table for each factor.
    pub(crate) cells_per_order: usize,
    /// An elimination is refused if it takes a table with more entries,
    pub(crate) most_entries: usize,
    /// or more products in all.
    pub(crate) most_products: usize,
}

/// When a method is used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum When {
    Never,
    WorthIt,
    Always,
}

impl When {
    #[inline]
    pub fn holds(self, is_worth_it: impl FnOnce() -> bool) -> bool {
        if self == When::WorthIt { is_worth_it() } else { self == When::Always }
    }
}

/// How far a chain is unfolded in the hope that it closes, even if its answer is known to the precision.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits {
    pub nodes: usize,
    pub edges: usize,
    pub work: u64,
    /// After a `Step` that took more work, its run is followed only if its mass matters.
    pub step: u64,
}

impl Limits {
    pub const NONE: Limits = Limits { nodes: usize::MAX, edges: usize::MAX, work: u64::MAX, step: u64::MAX };
}

impl Default for Tuning {
    fn default() -> Tuning {
        Tuning {
            limits: Limits { nodes: 1 << 20, edges: 1 << 23, work: 1 << 27, step: 1 << 23 },
            overtime: 8,
            stretch: 1 << 16,
            heaviest_share: 128,
            overtime_share: 8,
            small_round: 64,
            dives_after: 1 << 12,
            exact_part_effort: 1 << 25,
            interludes_after: Duration::from_millis(1500),
            between_interludes: 1 << 22,
            hands_over: true,
            shared_list: 16,
            sweeps: true,
            sorts_by_depth: true,
            frees_early: true,
            lumps: When::WorthIt,
            bases: MOST_BASES,
            trial_limit: 256,
            widens_by_words: true,
            keeps_denominator: true,
            schoolbook_words: 24,
            cancels: When::WorthIt,
            many_factors: 16,
            aligns: When::WorthIt,
            piece_bits: PIECE_BITS,
            first_pass_bits: 48,
            long_row: 32,
            splits_rows: When::WorthIt,
            unordered: 4,
            ordered_at_once: 1 << 16,
            few_unknowns: 6,
            dixon: When::WorthIt,
            prime_bits: PRIME_BITS,
            lanes: None,
            residual_bits: 62,
            early_answer_bits: 64,
            first_bits: None,
            fixed_floats: true,
            iterates: When::WorthIt,
            spares_upper_bounds: true,
            finds_sure_states: true,
            outcomes_at_once: true,
            best_paths: true,
            guessing_rounds: 200,
            propagates_evidence: true,
            prunes_barren: true,
            most_orders: 64,
            cells_per_order: 256,
            most_entries: 1 << 22,
            most_products: 1 << 27,
        }
    }
}

impl Tuning {
    /// Every shortcut off: fractions in lowest terms, elimination, and floats of any width.
    pub fn plain() -> Tuning {
        Tuning {
            dives_after: u64::MAX,
            interludes_after: Duration::MAX,
            hands_over: false,
            shared_list: usize::MAX,
            sweeps: false,
            sorts_by_depth: false,
            frees_early: false,
            lumps: When::Never,
            bases: 0,
            widens_by_words: false,
            keeps_denominator: false,
            schoolbook_words: 0,
            cancels: When::Always,
            aligns: When::Never,
            first_pass_bits: 0,
            splits_rows: When::Never,
            unordered: usize::MAX,
            dixon: When::Never,
            fixed_floats: false,
            iterates: When::Never,
            spares_upper_bounds: false,
            finds_sure_states: false,
            outcomes_at_once: false,
            best_paths: false,
            guessing_rounds: 0,
            propagates_evidence: false,
            prunes_barren: false,
            most_orders: 1,
            ..Tuning::default()
        }
    }

    /// Some shortcuts off, and thresholds so low that chains of a few nodes cross them.
    ///
    /// With half of these, [`Goal::Default`](crate::Goal::Default) soon gives up on closing a chain, and bounds it.
    pub fn random(rng: &mut Rng) -> Tuning {
        fn one_of<T: Copy, const N: usize>(rng: &mut Rng, choices: [T; N]) -> T {
            choices[rng.usize(..N)]
        }
        let mostly = |rng: &mut Rng| rng.u8(..4) > 0;
        let when = |rng: &mut Rng| one_of(rng, [When::Never, When::WorthIt, When::Always, When::Always]);
        let usual = Tuning::default();
        let low = Limits { nodes: rng.usize(1..12), edges: rng.usize(1..60), work: 1 << 12, step: 1 << rng.u8(..12) };
        Tuning {
            limits: one_of(rng, [low, usual.limits]),
            overtime: rng.usize(1..4),
            stretch: one_of(rng, [1, 4, 32]),
            heaviest_share: one_of(rng, [2, 8, usual.heaviest_share]),
            overtime_share: one_of(rng, [1, usual.overtime_share]),
            small_round: one_of(rng, [1, 4, usual.small_round]),
            exact_part_effort: one_of(rng, [0, 0, 2000, usual.exact_part_effort]),
            dives_after: one_of(rng, [0, 4, usual.dives_after]),
            interludes_after: one_of(rng, [Duration::ZERO, usual.interludes_after]),
            between_interludes: one_of(rng, [1 << 6, 1 << 10, usual.between_interludes]),
            hands_over: mostly(rng),
            shared_list: one_of(rng, [1, 2, 3, usize::MAX]),
            sweeps: mostly(rng),
            sorts_by_depth: mostly(rng),
            frees_early: mostly(rng),
            bases: one_of(rng, [0, 1, 2, 4, MOST_BASES, MOST_BASES]),
            trial_limit: one_of(rng, [2, 3, 4, 8, usual.trial_limit]),
            widens_by_words: mostly(rng),
            keeps_denominator: mostly(rng),
            schoolbook_words: one_of(rng, [0, 1, 2, usual.schoolbook_words]),
            cancels: one_of(rng, [When::Never, When::WorthIt, When::WorthIt, When::Always]),
            piece_bits: one_of(rng, [16, 64, PIECE_BITS, PIECE_BITS]),
            first_pass_bits: one_of(rng, [0, 0, 6, usual.first_pass_bits]),
            long_row: one_of(rng, [2, 4, usual.long_row]),
            splits_rows: when(rng),
            unordered: one_of(rng, [1, 1, usual.unordered, usize::MAX]),
            ordered_at_once: one_of(rng, [0, usual.ordered_at_once]),
            few_unknowns: rng.usize(..3),
            dixon: when(rng),
            prime_bits: one_of(rng, [5, 6, 8, 16, PRIME_BITS, PRIME_BITS]),
            lanes: one_of(rng, [None, Some(1), Some(2), Some(3)]),
            residual_bits: one_of(rng, [0, 4, usual.residual_bits, usual.residual_bits]),
            early_answer_bits: one_of(rng, [1, 1, 4, usual.early_answer_bits, usize::MAX]),
            first_bits: one_of(rng, [None, None, Some(8), Some(12), Some(128)]),
            fixed_floats: mostly(rng),
            iterates: one_of(rng, [When::Never, When::WorthIt, When::Always]),
            spares_upper_bounds: rng.bool(),
            finds_sure_states: rng.bool(),
            outcomes_at_once: mostly(rng),
            best_paths: mostly(rng),
            guessing_rounds: one_of(rng, [0, 1, usual.guessing_rounds]),
            propagates_evidence: mostly(rng),
            prunes_barren: mostly(rng),
            most_orders: rng.usize(1..4),
            cells_per_order: one_of(rng, [0, usual.cells_per_order]),
            most_entries: if mostly(rng) { usual.most_entries } else { rng.usize(2..40) },
            most_products: if mostly(rng) { usual.most_products } else { rng.usize(8..400) },
            lumps: when(rng),
            many_factors: one_of(rng, [1, 2, 3, usize::MAX]),
            aligns: when(rng),
        }
    }
}
