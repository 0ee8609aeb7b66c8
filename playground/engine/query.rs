//! The options of `mgc run`, under the names of its flags.

use crate::page;
use crate::source::Source;
use mgc::{BigRational, Comparison, Control, Error, Loader, MonadKind, Options, Program};
use serde::Deserialize;
use std::time::Duration;

const ENTRY: &str = "<entry>";
const MONADS: [MonadKind; 5] =
    [MonadKind::Exception, MonadKind::State, MonadKind::List, MonadKind::Dist, MonadKind::Mdp];
const DEFAULT_MEBIBYTES: u64 = 1024;
const MOST_DECIMALS: usize = 10_000;

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "kebab-case", deny_unknown_fields)]
pub struct Query {
    entries: Vec<String>,
    sweeps: Vec<String>,
    monad: Option<String>,
    unchecked: bool,
    steps: Option<u64>,
    final_state: bool,
    explain: bool,
    witness: bool,
    limit: Option<u64>,
    count: bool,
    distinct: bool,
    breadth_first: bool,
    exact: bool,
    precision: Option<String>,
    maximize: Option<String>,
    minimize: Option<String>,
    summary: bool,
    cumulative: bool,
    percent: bool,
    top: Option<u32>,
    marginals: bool,
    /// In seconds.
    timeout: Option<f64>,
    /// In MiB.
    max_memory: Option<u64>,
}

impl Query {
    pub fn control(&self) -> Control {
        let control = page::control(self.max_memory.unwrap_or(DEFAULT_MEBIBYTES).saturating_mul(1 << 20));
        match self.timeout.map(Duration::try_from_secs_f64) {
            Some(Ok(timeout)) => control.within(timeout),
            _ => control,
        }
    }

    /// With the first entry.
    pub fn loader(&self, source: &Source) -> Result<Loader, Error> {
        let mut loader = source.loader()?;
        if let Some(entry) = self.entries.first() {
            loader.entry(ENTRY, entry);
        }
        loader.unchecked(self.unchecked);
        Ok(loader)
    }

    /// `None` for a single run.
    pub fn comparison(&self, loader: &Loader) -> Result<Option<Comparison>, Error> {
        match (self.entries.len(), self.sweeps.len()) {
            (0 | 1, 0) => return Ok(None),
            (0, _) => return Err(Error::usage("a sweep needs an entry that uses its variable, such as `dice(n)`")),
            _ => {}
        }
        let mut comparison = Comparison::on(loader);
        self.entries.iter().for_each(|entry| _ = comparison.entry(ENTRY, entry));
        for sweep in &self.sweeps {
            let malformed = || Error::usage(format!("the sweep `{sweep}` lacks a `=`; write it as in `n = 1..5`"));
            let (variable, values) = sweep.split_once('=').ok_or_else(malformed)?;
            comparison.sweep(variable.trim(), values)?;
        }
        Ok(Some(comparison))
    }

    /// That of the first run.
    pub fn first_program(&self, loader: &Loader, control: &Control) -> Result<Program, Error> {
        match self.comparison(loader)? {
            Some(comparison) => Ok(comparison.check(control)?.swap_remove(0)),
            None => loader.load(control),
        }
    }

    pub fn options(&self, control: &Control) -> Result<Options, Error> {
        self.refuse_conflicts()?;
        let switches = [
            (self.final_state, Options::final_state as fn(Options) -> Options),
            (self.explain, Options::explain),
            (self.witness, Options::witness),
            (self.count, Options::count_only),
            (self.distinct, Options::distinct),
            (self.breadth_first, Options::breadth_first),
            (self.exact, Options::exact),
            (self.summary, Options::summary),
            (self.cumulative, Options::cumulative),
            (self.percent, Options::percent),
            (self.marginals, Options::marginals),
        ];
        let mut options = Options::new().control(control);
        options = switches.into_iter().filter(|(is_on, _)| *is_on).fold(options, |options, (_, set)| set(options));
        options = self.monad.as_deref().map(monad).transpose()?.into_iter().fold(options, Options::monad);
        options = self.precision.as_deref().map(precision).transpose()?.iter().fold(options, Options::precision);
        options = self.steps.into_iter().fold(options, Options::steps);
        options = self.limit.into_iter().fold(options, Options::limit);
        options = self.top.map(|count| count as usize).into_iter().fold(options, Options::top);
        options = self.maximize.as_deref().into_iter().fold(options, Options::maximize);
        Ok(self.minimize.as_deref().into_iter().fold(options, Options::minimize))
    }

    fn refuse_conflicts(&self) -> Result<(), Error> {
        let optimises = self.maximize.is_some() || self.minimize.is_some();
        let conflicts = [
            (self.exact && self.precision.is_some(), "`exact` and `precision`"),
            (self.maximize.is_some() && self.minimize.is_some(), "`maximize` and `minimize`"),
            (optimises && self.steps.is_some(), "an optimum and `steps`"),
            (self.summary && (self.cumulative || self.top.is_some()), "`summary` and a view of the rows"),
        ];
        match conflicts.into_iter().find(|(is_met, _)| *is_met) {
            Some((_, both)) => Err(Error::usage(format!("{both} cannot be used together"))),
            None => Ok(()),
        }
    }
}

fn monad(name: &str) -> Result<MonadKind, Error> {
    let named = MONADS.into_iter().find(|monad| monad.name() == name);
    named.ok_or_else(|| Error::usage(format!("`{name}` is not a monad")))
}

fn precision(text: &str) -> Result<BigRational, Error> {
    let decimal = || {
        let (mantissa, exponent) = text.split_once("e-").unwrap_or((text, "0"));
        let (whole, decimals) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let places = exponent.parse::<usize>().ok().filter(|places| *places <= MOST_DECIMALS)? + decimals.len();
        format!("{whole}{decimals}/1{}", "0".repeat(places)).parse().ok()
    };
    let [zero, one] = [0, 1].map(|end| BigRational::from_integer(end.into()));
    let number = text.parse().ok().or_else(decimal).filter(|number| (zero..=one).contains(number));
    number.ok_or_else(|| Error::usage("a precision is a number from 0 to 1, such as 1e-6 or 1/1000"))
}
