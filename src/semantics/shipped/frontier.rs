//! A monadic configuration, written out as its branches.

use super::{Configuration, Stepper};
use crate::calculus::{Halt, MonadKind, Outcome, sort_outcomes};
use crate::semantics::{Derivation, Rule};
use dashu::rational::RBig;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::hash::Hash;
use std::iter::repeat_n;
use std::mem::{replace, take};

/// What `η(e)` has become after some steps, every branch taking one step at a time.
#[derive(Clone, Debug)]
pub struct Frontier {
    /// In list order. In `dist` equal branches are merged; in the other monads each weight is 1.
    pub branches: Vec<(Configuration, RBig)>,
    /// The mass that `dist` has rejected.
    pub rejected: RBig,
    pub steps: u64,
    /// Whether a branch became a result in the last step, so that the approximant grew.
    pub grew: bool,
    weighted: bool,
}

impl Frontier {
    pub fn new(start: Configuration) -> Frontier {
        Frontier { branches: vec![(start, RBig::ONE)], rejected: RBig::ZERO, steps: 0, grew: false, weighted: false }
    }

    /// `C ⇒ step†(C)`. Gives the derivation that made each new branch, the first if several did. After an error
    /// nothing has changed.
    pub fn advance(&mut self, stepper: &Stepper) -> Result<Vec<Derivation>, Halt> {
        let successors = self.running().map(|(from, mass)| successors(stepper, from, mass));
        let mut successors = successors.collect::<Result<Vec<_>, Halt>>()?.into_iter();
        (self.steps, self.grew, self.weighted) = (self.steps + 1, false, stepper.monad() == MonadKind::Dist);
        let mut derivations = Vec::with_capacity(self.branches.len());
        for (from, mass) in replace(&mut self.branches, Vec::with_capacity(derivations.capacity())) {
            // (RES) is not left to the stepper, which would copy every result at every step.
            if from.is_done() {
                derivations.push(Derivation::by(Rule::Res));
                self.branches.push((from, mass));
                continue;
            }
            let (derivation, next) = successors.next().expect("each running branch has taken its step");
            if self.weighted && next.is_empty() {
                self.rejected += mass;
            }
            self.grew |= next.iter().any(|(to, _)| to.is_done());
            derivations.extend(repeat_n(derivation, next.len()));
            self.branches.extend(next);
        }
        if self.weighted {
            let mut is_first = merge(&mut self.branches).into_iter();
            derivations.retain(|_| is_first.next() == Some(true));
        }
        Ok(derivations)
    }

    /// Whether every branch has ended, so that the approximant is the finitary semantics.
    pub fn is_final(&self) -> bool {
        self.running().next().is_none()
    }

    /// `⟦e⟧n`: in list order, or for `dist` in natural order with weights that are not conditioned.
    pub fn approximant(&self, final_state: bool) -> Vec<(Outcome, RBig)> {
        let ended = |(branch, weight): &(Configuration, RBig)| Some((branch.outcome(final_state)?, weight.clone()));
        let mut rows: Vec<_> = self.branches.iter().filter_map(ended).collect();
        if self.weighted {
            merge(&mut rows);
            sort_outcomes(&mut rows, |(outcome, _)| outcome);
        }
        rows
    }

    /// The mass of the branches that have not ended.
    pub fn pending(&self) -> RBig {
        self.running().fold(RBig::ZERO, |mass, (_, weight)| mass + weight)
    }

    fn running(&self) -> impl Iterator<Item = &(Configuration, RBig)> {
        self.branches.iter().filter(|(branch, _)| !branch.is_done())
    }
}

/// One step of a branch, with its `mass` shared out.
fn successors(
    stepper: &Stepper,
    from: &Configuration,
    mass: &RBig,
) -> Result<(Derivation, Vec<(Configuration, RBig)>), Halt> {
    let transition = stepper.step(from)?;
    let share = |(to, weight): (Configuration, RBig)| {
        stepper.budget().check().map(|()| (to, if weight.is_one() { mass.clone() } else { mass * weight }))
    };
    Ok((transition.derivation, transition.branches.map(share).collect::<Result<_, _>>()?))
}

/// Adds up the weights of equal items, each in the place where it first occurs. Tells which rows have stayed.
fn merge<T: Eq + Hash>(rows: &mut Vec<(T, RBig)>) -> Vec<bool> {
    let mut places = FxHashMap::with_capacity_and_hasher(rows.len(), FxBuildHasher);
    let firsts: Vec<usize> =
        rows.iter().enumerate().map(|(row, (item, _))| *places.entry(item).or_insert(row)).collect();
    for (row, first) in firsts.iter().enumerate().filter(|(row, first)| row != *first) {
        let weight = take(&mut rows[row].1);
        rows[*first].1 += weight;
    }
    let is_first: Vec<bool> = firsts.into_iter().enumerate().map(|(row, first)| row == first).collect();
    let mut stays = is_first.iter();
    rows.retain(|_| stays.next() == Some(&true));
    is_first
}
