//! The distribution of each field of a record, from that of the whole.

use super::{Answer, Distribution, End, Results};
use crate::base::{Budget, Stop, Sum};
use crate::calculus::{DeclId, DeclKind, Ending, Outcome, Program, Renaming, Symbol, sort_outcomes};
use rustc_hash::FxHashMap;

/// The distribution of one field. A run that raises or diverges counts for every field.
#[derive(Clone, Debug)]
pub struct Marginal {
    pub name: Symbol,
    /// Its outcomes have no store and no output.
    pub distribution: Distribution,
}

pub fn field_names(program: &Program, record: DeclId) -> Vec<Symbol> {
    match &program[record].kind {
        DeclKind::Case { fields, .. } => fields.iter().map(|(name, _)| *name).collect(),
        _ => Vec::new(),
    }
}

/// The answer to a query for marginals, given that to the same query without.
pub fn of_joint(program: &Program, record: DeclId, answer: Answer, budget: &Budget) -> Answer {
    let Results::Dist(joint) = &answer.results else { return answer };
    let all = |joint: &Distribution, budget: &Budget| -> Result<Vec<Marginal>, Stop> {
        let marginal = |(field, name)| Ok(Marginal { name, distribution: project(joint, record, field, budget)? });
        field_names(program, record).into_iter().enumerate().map(marginal).collect()
    };
    let (marginals, end) = match all(joint, budget) {
        Ok(marginals) => (marginals, answer.end),
        Err(stop) => (all(&joint.abridged(), &Budget::default()).expect("it has no limit"), End::Stopped(stop)),
    };
    Answer { results: Results::Marginals(marginals), end, ..answer }
}

fn project(joint: &Distribution, record: DeclId, field: usize, budget: &Budget) -> Result<Distribution, Stop> {
    let (mut places, mut sums) = (FxHashMap::default(), Vec::<(Ending, Sum)>::new());
    for (outcome, probability) in &joint.rows {
        budget.check()?;
        let ending = match &outcome.ending {
            Ending::Value(value) if let Some(fields) = value.fields_of(record) => {
                Ending::Value(Renaming::default().value(&fields[field]))
            }
            other => other.clone(),
        };
        let place = *places.entry(ending).or_insert_with_key(|ending| {
            sums.push((ending.clone(), Sum::default()));
            sums.len() - 1
        });
        sums[place].1.add(probability.as_relaxed());
    }
    let row = |(ending, sum): (Ending, Sum)| {
        Ok((
            Outcome { ending, store: Vec::new(), output: Vec::new(), history: Default::default() },
            sum.total(budget)?.into(),
        ))
    };
    let mut rows = sums.into_iter().map(row).collect::<Result<Vec<_>, Stop>>()?;
    sort_outcomes(&mut rows, |(outcome, _)| outcome);
    let Distribution { diverges, pending, evidence, cost, .. } = joint;
    Ok(Distribution {
        rows,
        diverges: diverges.clone(),
        pending: pending.clone(),
        evidence: evidence.clone(),
        cost: cost.clone(),
    })
}
