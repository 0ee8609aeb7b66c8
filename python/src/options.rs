//! The options of a run. `_options.py` has checked them.

use mgc::{BigRational, MonadKind, Options};
use num_bigint::BigInt;
use pyo3::prelude::*;
use std::time::Duration;

const MONADS: [MonadKind; 5] =
    [MonadKind::Exception, MonadKind::State, MonadKind::List, MonadKind::Dist, MonadKind::Mdp];

type Switch = fn(Options) -> Options;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Asked {
    monad: Option<String>,
    /// The names of those that are on.
    flags: Vec<String>,
    limit: Option<u64>,
    steps: Option<u64>,
    top: Option<usize>,
    precision: Option<(BigInt, BigInt)>,
    maximize: Option<String>,
    minimize: Option<String>,
    timeout: Option<f64>,
    pub max_memory: Option<u64>,
}

impl Asked {
    /// It counts from before the program is checked.
    pub fn timeout(&self) -> Option<Duration> {
        Duration::try_from_secs_f64(self.timeout?).ok()
    }

    pub fn has(&self, flag: &str) -> bool {
        self.flags.iter().any(|on| on == flag)
    }

    pub fn options(&self) -> Options {
        fn with<T>(options: Options, value: Option<T>, set: impl FnOnce(Options, T) -> Options) -> Options {
            if let Some(value) = value { set(options, value) } else { options }
        }
        let flags: [(&str, Switch); 11] = [
            ("breadth_first", Options::breadth_first),
            ("count", Options::count_only),
            ("cumulative", Options::cumulative),
            ("distinct", Options::distinct),
            ("exact", Options::exact),
            ("explain", Options::explain),
            ("final_state", Options::final_state),
            ("marginals", Options::marginals),
            ("percent", Options::percent),
            ("summary", Options::summary),
            ("witness", Options::witness),
        ];
        let mut options = flags.iter().filter(|(name, _)| self.has(name)).fold(Options::new(), |it, (_, set)| set(it));
        let monad = MONADS.into_iter().find(|monad| Some(monad.name()) == self.monad.as_deref());
        options = with(options, monad, Options::monad);
        options = with(options, self.limit, Options::limit);
        options = with(options, self.steps, Options::steps);
        options = with(options, self.top, Options::top);
        options = with(options, self.precision.clone().map(BigRational::from).as_ref(), Options::precision);
        options = with(options, self.maximize.as_deref(), Options::maximize);
        with(options, self.minimize.as_deref(), Options::minimize)
    }
}
