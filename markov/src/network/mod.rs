//! Bayesian networks, solved by variable elimination in integers.
//!
//! `factor` multiplies and sums tables, `order` says in which order, and `support` strikes out the values that the
//! evidence forbids.

mod factor;
mod order;
mod support;
#[cfg(test)]
mod tests;

use crate::budget::{Budget, Stop};
use crate::meter::{Abort, Meter};
use crate::tuning::Tuning;
use dashu::integer::UBig;
use dashu::rational::RBig;
use factor::{Allowance, Factor, Scope};
use support::Support;

/// Variables that are drawn one after the other, each given some earlier ones. A draw may also reject the run, which is
/// how evidence comes in. The values of a variable are numbered from 0.
///
/// It rains on one day in five. The grass is wet after rain, and on a quarter of the other days. Today it is wet.
///
/// ```
/// use dashu::rational::RBig;
/// use mgc_markov::{Budget, Case, Network, Tuning};
///
/// let (tuning, budget) = (Tuning::default(), Budget::default());
/// let one_in = |n: u8| RBig::ONE / RBig::from(n);
/// let mut network = Network::new(&tuning, &budget);
/// let rain = network.add(&[], &[Case { given: vec![], chances: vec![(0, RBig::ONE - one_in(5)), (1, one_in(5))] }])?;
/// let dry = Case { given: vec![0], chances: vec![(0, one_in(4))] };
/// network.add(&[rain], &[dry, Case { given: vec![1], chances: vec![(0, RBig::ONE)] }])?;
/// assert_eq!(network.joint(&[rain])?, [(vec![0], one_in(5)), (vec![1], one_in(5))]);
/// # Ok::<(), mgc_markov::Unsolved>(())
/// ```
pub struct Network<'a> {
    meter: Meter<'a>,
    /// By variable.
    draws: Vec<Draw>,
    support: Support,
}

/// A variable of a [`Network`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Variable(usize);

/// How a variable is drawn when its parents have certain values.
#[derive(Clone, Debug)]
pub struct Case {
    /// The value of each parent.
    pub given: Vec<u32>,
    /// Distinct values, each with a positive probability. What these lack of 1 is rejected.
    pub chances: Vec<(u32, RBig)>,
}

/// The combinations of values that can occur, in ascending order. Each has the probability that it does and that the run
/// is not rejected, so they sum to the evidence.
pub type Joint = Vec<(Vec<u32>, RBig)>;

/// Why a [`Network`] gives no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unsolved {
    /// The budget ended.
    Stopped(Stop),
    /// It would take too large a table, or too many products.
    TooWide,
}

impl From<Abort> for Unsolved {
    fn from(abort: Abort) -> Unsolved {
        match abort {
            Abort::Stopped(stop) => Unsolved::Stopped(stop),
            Abort::OutOfReach => Unsolved::TooWide,
        }
    }
}

/// The probabilities of a variable given its parents, as integers over one denominator.
struct Draw {
    /// Over the parents, and then the variable.
    factor: Factor,
    denominator: UBig,
    may_reject: bool,
}

impl<'a> Network<'a> {
    /// A network with no variable yet.
    pub fn new(tuning: &'a Tuning, budget: &'a Budget) -> Self {
        Network { meter: Meter::unlimited(budget, tuning), draws: Vec::new(), support: Support::default() }
    }

    /// Adds a variable. The `parents` are distinct, and each combination of their values that can occur has one case.
    /// After an error the network is of no more use.
    pub fn add(&mut self, parents: &[Variable], cases: &[Case]) -> Result<Variable, Unsolved> {
        let (variable, meter) = (Variable(self.draws.len()), &self.meter);
        let chances = || cases.iter().flat_map(|case| &case.chances);
        self.support.add(parents, chances().map(|(value, _)| *value as usize + 1).max().unwrap_or(0));
        let mut denominator = UBig::ONE;
        for (_, chance) in chances() {
            if !meter.remainder(&denominator, chance.denominator())?.is_zero() {
                let shared = meter.gcd(&denominator, chance.denominator())?;
                denominator = meter.product(&denominator, &meter.quotient(chance.denominator(), &shared)?)?;
            }
        }
        let scope = Scope::new(parents.iter().chain([&variable]).map(|member| self.support.sized(*member)))?;
        let (mut entries, mut may_reject) = (Vec::new(), false);
        for Case { given, chances } in cases {
            let mut total = UBig::ZERO;
            for (value, chance) in chances {
                let numerator = chance.numerator().as_ubig().expect("a probability is positive");
                let weight = meter.product(numerator, &meter.quotient(&denominator, chance.denominator())?)?;
                total += &weight;
                entries.push((scope.key(given.iter().chain([value]).copied()), weight));
            }
            may_reject |= total != denominator;
        }
        self.draws.push(Draw { factor: Factor { scope, entries }, denominator, may_reject });
        if meter.tuning.propagates_evidence {
            self.support.propagate(variable, &self.draws, meter)?;
        }
        Ok(variable)
    }

    /// The [`Network::support`] of some variables and perhaps more, which is cheap. `None` if that is more than `most`.
    pub fn combinations(&self, variables: &[Variable], most: usize) -> Option<Vec<Vec<u32>>> {
        variables.iter().try_fold(vec![Vec::new()], |shorter, variable| {
            let values: Vec<u32> = self.support.values(*variable).collect();
            let longer =
                shorter.iter().flat_map(|start| values.iter().map(move |value| [start, &[*value][..]].concat()));
            (shorter.len().saturating_mul(values.len()) <= most).then(|| longer.collect())
        })
    }

    /// The combinations of values that distinct variables have in the runs that are not rejected, in ascending order.
    /// More than `most` are refused.
    pub fn support(&self, variables: &[Variable], most: usize) -> Result<Vec<Vec<u32>>, Unsolved> {
        Ok(self.weights(variables, most)?.into_iter().map(|(values, _)| values).collect())
    }

    /// The distribution of each variable by itself, which is far less work than their [`Network::joint`] one.
    pub fn marginals(&self, variables: &[Variable]) -> Result<Vec<Joint>, Unsolved> {
        variables.iter().map(|variable| self.joint(&[*variable])).collect()
    }

    /// The joint distribution of distinct variables.
    pub fn joint(&self, wanted: &[Variable]) -> Result<Joint, Unsolved> {
        let (weights, meter) = (self.weights(wanted, self.meter.tuning.most_entries)?, &self.meter);
        let whole =
            self.relevant_to(wanted).iter().try_fold(UBig::ONE, |whole, it| meter.product(&whole, &it.denominator))?;
        let divided = |(values, weight): (Vec<u32>, UBig)| {
            Ok((
                values,
                meter.paid_for(&weight, &whole)?.ratio(weight.into(), whole.clone()).map_err(Unsolved::Stopped)?,
            ))
        };
        weights.into_iter().map(divided).collect()
    }

    /// The joint distribution, times the denominators of the relevant draws.
    fn weights(&self, wanted: &[Variable], most: usize) -> Result<Vec<(Vec<u32>, UBig)>, Abort> {
        let sizes: Vec<usize> = (0..self.draws.len()).map(|it| self.support.values(Variable(it)).count()).collect();
        if sizes.contains(&0) {
            return Ok(Vec::new());
        }
        let factors = self.relevant_to(wanted).into_iter().map(|draw| self.support.restrict(&draw.factor));
        let Factor { scope, entries } = self.eliminate(factors.collect::<Result<_, _>>()?, &sizes, wanted, most)?;
        // A variable with one value is in no scope.
        let value = |key, variable| scope.value(key, variable).or_else(|| self.support.values(variable).next());
        let values = |key| wanted.iter().filter_map(|variable| value(key, *variable)).collect();
        let mut weights: Vec<(Vec<u32>, _)> = entries.into_iter().map(|(key, weight)| (values(key), weight)).collect();
        weights.sort_unstable_by(|(a, _), (b, _)| a.cmp(b));
        Ok(weights)
    }

    /// All draws but the barren ones: those that never reject and that nothing needs, which sum to 1.
    fn relevant_to(&self, wanted: &[Variable]) -> Vec<&Draw> {
        let mut is_needed = vec![!self.meter.tuning.prunes_barren; self.draws.len()];
        wanted.iter().for_each(|variable| is_needed[variable.0] = true);
        let mut relevant = Vec::new();
        for (variable, draw) in self.draws.iter().enumerate().rev() {
            if is_needed[variable] || draw.may_reject {
                draw.factor.scope.variables().for_each(|parent| is_needed[parent.0] = true);
                relevant.push(draw);
            }
        }
        relevant
    }

    /// The product of the factors, summed over all variables but the `kept`, unless that has more than `most` entries.
    fn eliminate(
        &self,
        factors: Vec<Factor>,
        sizes: &[usize],
        kept: &[Variable],
        most: usize,
    ) -> Result<Factor, Abort> {
        let order = order::by_fill(&factors, sizes, kept, &self.meter)?;
        let mut turns = vec![order.len(); sizes.len()];
        order.iter().enumerate().for_each(|(turn, variable)| turns[variable.0] = turn);
        // A factor waits in the bucket of the first of its variables to go. The last bucket is that of the kept ones.
        let bucket_of = |factor: &Factor| factor.scope.variables().map(|it| turns[it.0]).min().unwrap_or(order.len());
        let mut buckets: Vec<Vec<Factor>> = (0..=order.len()).map(|_| Vec::new()).collect();
        factors.into_iter().for_each(|factor| buckets[bucket_of(&factor)].push(factor));
        let mut allowance = Allowance::new(&self.meter);
        for (turn, variable) in order.iter().enumerate() {
            let sum = Factor::sum_of_product(std::mem::take(&mut buckets[turn]), Some(*variable), &mut allowance)?;
            buckets[bucket_of(&sum)].push(sum);
        }
        allowance.entries = most;
        Factor::sum_of_product(buckets.swap_remove(order.len()), None, &mut allowance)
    }
}
