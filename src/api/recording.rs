//! One run, for both its values and its reports.

use super::{Answer, Entry, Error, MonadKind, Options, Status};
use crate::engine::{self, Crowd, Delivery, Scrutiny};

/// A run that has ended. It gives its [`Answer`], and [`Report::replay`](super::Report::replay) writes it in any format.
///
/// ```
/// use mgc::{Format, Layout, Options, Program, Report};
///
/// let coin = Program::from_text("main = flip(1/4)")?.main()?.record(&Options::new())?;
/// assert_eq!(coin.answer().count, 2);
/// let csv = Report::to_string(Layout::new(Format::Csv), |report| report.replay(&coin, &mgc::Control::new()))?;
/// assert!(csv.contains("value,True,1/4,0.25"));
/// # Ok::<(), mgc::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Recording {
    pub(super) entry: Entry,
    pub(super) options: Options,
    pub(super) monad: MonadKind,
    pub(super) core: engine::Answer,
    pub(super) crowds: Vec<Crowd>,
}

impl Entry {
    /// Runs as [`Entry::run`] does, and keeps all that a report needs.
    pub fn record(&self, options: &Options) -> Result<Recording, Error> {
        let (monad, mut census) = (self.monad(options)?, Census { explains: options.explain, crowds: Vec::new() });
        let core =
            self.answer(options, options.for_monad(monad, Delivery::Collect), &self.budget(options), &mut census)?;
        Ok(Recording { entry: self.clone(), options: options.clone(), monad, core, crowds: census.crowds })
    }
}

impl Recording {
    /// What was run.
    pub fn entry(&self) -> &Entry {
        &self.entry
    }

    /// Why the run ended.
    pub fn status(&self) -> Status {
        self.options.status(&self.core)
    }

    /// What [`Entry::run`] would have given.
    pub fn answer(&self) -> Answer {
        self.entry.as_data(self.core.clone(), &self.options, self.monad)
    }
}

struct Census {
    explains: bool,
    crowds: Vec<Crowd>,
}

impl engine::Observer for Census {
    fn scrutiny(&self) -> Scrutiny {
        if self.explains { Scrutiny::Always } else { Scrutiny::OnFailure }
    }

    fn crowds(&mut self, crowds: Vec<Crowd>) {
        self.crowds = crowds;
    }
}
