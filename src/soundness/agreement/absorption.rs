//! Where a finite Markov chain ends, by eliminating one state after another in fractions.

use crate::base::{Budget, Stop};
use dashu::rational::RBig;
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, BTreeSet};

/// A state before the start, which nothing leads back to.
const SOURCE: usize = usize::MAX;

#[derive(Default)]
struct State {
    /// Empty if the chain ends here.
    row: BTreeMap<usize, RBig>,
    entered_from: BTreeSet<usize>,
}

/// The probability of coming from `start` to each state that has no `successors`. What is missing goes round for ever.
pub fn absorbed(
    start: usize,
    successors: impl Fn(usize) -> Vec<(usize, RBig)>,
    budget: &Budget,
) -> Result<BTreeMap<usize, RBig>, Stop> {
    let (mut states, mut unread) = (FxHashMap::<usize, State>::default(), vec![SOURCE]);
    let mut inner = BTreeSet::new();
    while let Some(from) = unread.pop() {
        for (to, weight) in if from == SOURCE { vec![(start, RBig::ONE)] } else { successors(from) } {
            unread.extend((!states.contains_key(&to)).then_some(to));
            inner.extend((from != SOURCE).then_some(from));
            add(&mut states, from, to, weight);
        }
    }
    // The order only saves time: first the states that make the fewest new edges, as far as that was known.
    let cost = |state: &State| (state.entered_from.len().saturating_sub(1)) * state.row.len();
    let mut queue: BTreeSet<_> = inner.iter().map(|state| (cost(&states[state]), *state)).collect();
    while let Some((known, state)) = queue.pop_first() {
        budget.check()?;
        match states.get(&state).map(cost) {
            Some(now) if now > known => drop(queue.insert((now, state))),
            Some(_) => {
                let next = eliminate(&mut states, state).into_iter().filter(|next| inner.contains(next));
                queue.extend(next.map(|next| (cost(&states[&next]), next)));
            }
            None => {}
        }
    }
    Ok(states.remove(&SOURCE).unwrap_or_default().row)
}

fn add(states: &mut FxHashMap<usize, State>, from: usize, to: usize, weight: RBig) {
    *states.entry(from).or_default().row.entry(to).or_default() += weight;
    states.entry(to).or_default().entered_from.insert(from);
}

/// Leads the edges into `state` past it, and gives its successors.
fn eliminate(states: &mut FxHashMap<usize, State>, state: usize) -> Vec<usize> {
    let State { mut row, mut entered_from } = states.remove(&state).unwrap_or_default();
    entered_from.remove(&state);
    // If it leads only to itself the row is empty now, and nothing is divided by 0.
    if let Some(stays) = row.remove(&state) {
        let leaves = RBig::ONE - stays;
        row.values_mut().for_each(|weight| *weight /= &leaves);
    }
    for to in row.keys() {
        states.entry(*to).or_default().entered_from.remove(&state);
    }
    for from in entered_from {
        let enters = states.entry(from).or_default().row.remove(&state).unwrap_or_default();
        row.iter().for_each(|(to, weight)| add(states, from, *to, &enters * weight));
    }
    row.into_keys().collect()
}
