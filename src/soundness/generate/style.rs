//! What sets one program apart from the next: the features that it leans on, and where it is careless.

use fastrand::Rng;

/// A fault may need several rare features at once. They meet more often if some programs have much of them than if all
/// have a little (Groce et al., "Swarm testing", 2012).
#[derive(Clone, Copy)]
pub(super) struct Style {
    /// Many type parameters, which most types and atoms mention.
    pub is_generic: bool,
    /// Many types with many parents, and few bodies.
    pub is_wide: bool,
    /// Whether it is run and printed. If not, it may also have what only the checker makes, such as an atom that leaves
    /// out some arguments and not others.
    pub is_run: bool,
    /// Whether its declarations were written as text, and its types and atoms come from a small stock.
    pub is_dense: bool,
}

impl Style {
    pub fn of_program(rng: &mut Rng) -> Style {
        Style { is_generic: rng.u8(..100) < 30, is_wide: rng.u8(..100) < 12, is_run: true, is_dense: false }
    }

    pub fn of_laws(rng: &mut Rng) -> Style {
        Style { is_generic: rng.u8(..100) < 80, is_wide: rng.u8(..100) < 45, is_run: false, is_dense: false }
    }

    pub const OF_WRITTEN: Style = Style { is_generic: true, is_wide: false, is_run: false, is_dense: true };
}

/// A kind of premise that a phrase may narrowly miss, once. The checker should refuse the phrase, which is then made
/// again. If it does not, the run shows what the premise was for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Slip {
    /// A value is below the type that is due.
    Subtype,
    /// A clause or a final expression has the type of its handler, or of the call that it answers.
    Answer,
    /// An effect is below the one that is declared.
    Subeffect,
    /// Type arguments meet their bounds.
    Bound,
    /// A method overrides the one that it hides.
    Override,
    /// Parents are open, and agree.
    Parents,
    /// Every abstract method is defined, and every case has its arm.
    Cover,
}

impl Slip {
    pub fn sometimes(rng: &mut Rng) -> Option<Slip> {
        use Slip::*;
        [Subtype, Subtype, Answer, Subeffect, Bound, Override, Parents, Cover].get(rng.usize(..18)).copied()
    }
}
