//! What a witness must be: a path of the reducer's graph to its outcome, and where that is promised, the best one.

use super::graph::{Graph, Node};
use super::{Subject, as_asked, ensure, is_alike, listed};
use crate::calculus::{Outcome, Pick, Printer};
use dashu::rational::RBig;
use rustc_hash::FxHashMap;
use std::collections::BinaryHeap;

/// What is promised of a witness besides.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Promise {
    Nothing,
    /// Its path pays the outcome's cost.
    Cost,
    Shortest,
    Likeliest,
}

/// What a step makes of the merit of a path, which starts at 1. The best path has the greatest.
fn factor(promise: Promise, weight: &RBig) -> RBig {
    if promise == Promise::Shortest { RBig::ONE / RBig::from(2) } else { weight.clone() }
}

pub fn check<'o>(
    subject: &Subject,
    graph: &Graph,
    outcomes: impl IntoIterator<Item = &'o Outcome>,
    final_state: bool,
    promise: Promise,
) -> Result<(), String> {
    let is_optimal = graph.is_closed && matches!(promise, Promise::Shortest | Promise::Likeliest);
    let best = if is_optimal { best_merits(graph, final_state, promise) } else { FxHashMap::default() };
    outcomes.into_iter().try_for_each(|outcome| {
        let steps = outcome.history.witness().ok_or_else(|| format!("{} has no witness", subject.outcome(outcome)))?;
        let flawed = |flaw: &str| {
            let printer = Printer::new(subject.program);
            let steps = listed(steps.iter().map(|step| format!("{} {}", step.call, printer.value(&step.value))));
            format!("the witness {steps} of {} {flaw}", subject.outcome(outcome))
        };
        ensure(steps.iter().all(|step| step.span.is_some()), || flawed("has a step with no place"))?;
        let Some(ends) = follow(graph, steps, promise) else { return Ok(()) };
        let is_own = |(node, _, paid): &&(usize, RBig, RBig)| {
            matches!(&graph.nodes[*node], Node::Ended(ended) if as_asked(ended, final_state) == *outcome)
                && (promise != Promise::Cost || *paid == outcome.history.cost())
        };
        let merit = ends.iter().filter(is_own).map(|(_, merit, _)| merit).max();
        ensure(merit.is_some(), || flawed("does not lead to it"))?;
        ensure(!is_optimal || merit == best.get(outcome), || flawed("is not the best"))
    })
}

/// Each node that these steps may lead to, with the merit and the cost of the way; `None` if they leave what is explored.
fn follow(graph: &Graph, steps: &[Pick], promise: Promise) -> Option<Vec<(usize, RBig, RBig)>> {
    let (start, paid) = graph.paying_past_steps(0);
    let mut ways = vec![(start, RBig::ONE, paid)];
    let is_known = |ways: &[(usize, _, _)]| !ways.iter().any(|way| matches!(graph.nodes[way.0], Node::Unexplored));
    for step in steps {
        is_known(&ways).then_some(())?;
        for (node, merit, paid) in std::mem::take(&mut ways) {
            let (Node::Choice(all), Some((call, values))) = (&graph.nodes[node], graph.picks.get(&node)) else {
                continue;
            };
            for ((next, weight), _) in
                all.iter().zip(values).filter(|it| *call == step.call && is_alike(it.1, &step.value))
            {
                let (reached, more) = graph.paying_past_steps(*next);
                ways.push((reached, &merit * factor(promise, weight), &paid + more));
            }
        }
        ways.sort();
        ways.dedup();
    }
    is_known(&ways).then_some(ways)
}

/// By Dijkstra's algorithm.
fn best_merits(graph: &Graph, final_state: bool, promise: Promise) -> FxHashMap<Outcome, RBig> {
    let (mut best, mut is_settled) = (FxHashMap::default(), vec![false; graph.nodes.len()]);
    let mut queue = BinaryHeap::from([(RBig::ONE, graph.past_steps(0))]);
    while let Some((merit, node)) = queue.pop() {
        match &graph.nodes[node] {
            _ if std::mem::replace(&mut is_settled[node], true) => {}
            Node::Choice(all) => {
                queue.extend(
                    all.iter().map(|(next, weight)| (&merit * factor(promise, weight), graph.past_steps(*next))),
                );
            }
            Node::Ended(outcome) => drop(best.entry(as_asked(outcome, final_state)).or_insert(merit)),
            _ => {}
        }
    }
    best
}
