//! One path through the reductions of an entry.

use super::{Control, Entry, Error, MonadKind, Options};
use crate::semantics::{Configuration, Derivation, Stepper};
use dashu::rational::RBig;
use std::ops::Range;
use std::sync::Arc;

/// A path of steps from the entry, for a stepper. [`Report::step`](super::Report::step) shows where it is. Cheap to clone.
///
/// ```
/// let control = mgc::Control::new();
/// let mut walk = mgc::Program::from_text("main = uniform(1, 6) + 1")?.main()?.walk(&mgc::Options::new())?;
/// while let [only] = &walk.branches(0..2, &control)?[..] {
///     walk = only.clone();
/// }
/// assert_eq!(walk.branches(0..100, &control)?.len(), 6);
/// # Ok::<(), mgc::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Walk {
    pub(super) entry: Arc<Entry>,
    pub(super) monad: MonadKind,
    earlier: im::Vector<Arc<Place>>,
    pub(super) here: Arc<Place>,
}

#[derive(Debug)]
pub(super) struct Place {
    pub configuration: Configuration,
    /// Of the whole path to here.
    pub weight: RBig,
    pub reached_by: Option<Derivation>,
}

impl Entry {
    /// The path of no steps.
    pub fn walk(&self, options: &Options) -> Result<Walk, Error> {
        let monad = self.monad(options)?;
        let configuration = Stepper::new(self.program(), monad, &self.budget(options)).start(self.core.expr.clone());
        let here = Arc::new(Place { configuration, weight: RBig::ONE, reached_by: None });
        Ok(Walk { entry: Arc::new(self.clone()), monad, earlier: im::Vector::new(), here })
    }
}

impl Walk {
    /// Its length.
    pub fn steps(&self) -> usize {
        self.earlier.len()
    }

    /// Whether it has come to a result.
    pub fn has_ended(&self) -> bool {
        self.here.configuration.is_done()
    }

    /// The path without its last step, if it has one.
    pub fn back(&self) -> Option<Walk> {
        let mut walk = self.clone();
        walk.here = walk.earlier.pop_back()?;
        Some(walk)
    }

    /// Some of the paths that are one step longer, since a choice can have any number. There is none after a result,
    /// or where the step rejects the path.
    pub fn branches(&self, which: Range<usize>, control: &Control) -> Result<Vec<Walk>, Error> {
        if self.has_ended() {
            return Ok(Vec::new());
        }
        let (budget, mut earlier) = (control.budget(), self.earlier.clone());
        earlier.push_back(self.here.clone());
        let transition = Stepper::new(self.entry.program(), self.monad, budget).step(&self.here.configuration);
        let transition = transition.map_err(|halt| self.entry.halted(halt))?;
        let branches = transition.branches.take_while(|_| budget.check().is_ok()).take(which.end).skip(which.start);
        let walks = branches.map(|(configuration, weight)| {
            let here =
                Place { configuration, weight: &self.here.weight * weight, reached_by: Some(transition.derivation) };
            Walk { entry: self.entry.clone(), monad: self.monad, earlier: earlier.clone(), here: Arc::new(here) }
        });
        let walks = walks.collect();
        budget.check()?;
        Ok(walks)
    }
}
