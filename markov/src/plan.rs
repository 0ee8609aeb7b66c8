//! Which summaries call which, and so in which order they are solved.

use crate::budget::{Budget, Stop};
use crate::chain::{Chain, Node, NodeId, SummaryId};
use crate::components::Components;
use crate::sparse::Lists;

pub struct Plan {
    /// The summaries that call one another form a group. Callers come first.
    pub groups: Components<SummaryId>,
    /// The group of each summary, by its place in `groups`.
    group_of: Vec<u32>,
    /// The `Call` nodes of each summary.
    pub calls: Lists<NodeId>,
    /// Whom those nodes call.
    pub callees: Lists<SummaryId>,
    /// How many nodes use each distribution.
    pub weight_uses: Vec<u32>,
}

impl Plan {
    pub fn new(chain: &Chain, budget: &Budget) -> Result<Plan, Stop> {
        let mut weight_uses = vec![0; chain.weights_count()];
        let mut found = Vec::new();
        for (id, node) in chain.nodes() {
            match node {
                Node::Call(callee) => found.push((chain.owner(id).index(), id, callee)),
                Node::Choice(weights) => weight_uses[weights.0 as usize] += 1,
                _ => {}
            }
        }
        budget.check()?;
        let count = chain.summary_count();
        let calls = Lists::grouped(count, found.iter().map(|(owner, id, _)| (*owner, *id)));
        let callees = Lists::grouped(count, found.iter().map(|(owner, _, callee)| (*owner, *callee)));
        let mut group_of = vec![0; count];
        let successors = |summary: SummaryId| callees.get(summary.index());
        let groups = Components::find([Chain::ROOT].into_iter(), successors, &mut group_of, budget)?;
        for (group, place) in groups.iter().zip(0..) {
            group.members.iter().for_each(|summary| group_of[summary.index()] = place);
        }
        Ok(Plan { groups, group_of, calls, callees, weight_uses })
    }

    pub fn same_group(&self, a: SummaryId, b: SummaryId) -> bool {
        self.group_of[a.index()] == self.group_of[b.index()]
    }

    /// The `Call` nodes of a summary, each with its callee.
    pub fn calls_of(&self, summary: SummaryId) -> impl Iterator<Item = (NodeId, SummaryId)> {
        self.calls.get(summary.index()).iter().copied().zip(self.callees.get(summary.index()).iter().copied())
    }
}
