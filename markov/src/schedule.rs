//! The order in which the nodes of a group of summaries pass their mass on.
//!
//! It is that of the longest path from an entry. Masses that are added up one after the other then have much the same
//! denominator, and each is used as early as it can be.

use crate::budget::{Budget, Stop};
use crate::chain::{Chain, NodeId, SummaryId};
use crate::components::{Component, Components};
use crate::plan::Plan;
use crate::solution::Problem;
use crate::tuning::Tuning;
use rustc_hash::FxHashMap;

pub struct Schedule<'a> {
    chain: &'a Chain,
    plan: &'a Plan,
    tuning: &'a Tuning,
    budget: &'a Budget,
    /// By node, the edges into it that the sweep has not taken.
    waiting: Vec<u32>,
    /// By summary, the number of its nodes.
    sizes: Vec<u32>,
    swept: Vec<NodeId>,
    marks: Vec<u32>,
}

impl<'a> Schedule<'a> {
    pub fn new(problem: &'a Problem, budget: &'a Budget) -> Result<Self, Stop> {
        let Problem { chain, plan, tuning, .. } = problem;
        let (mut waiting, mut sizes) = (vec![0; chain.node_count()], vec![0; chain.summary_count()]);
        for (node, _) in chain.nodes() {
            budget.check()?;
            sizes[chain.owner(node).index()] += 1;
            chain.successors(node).iter().for_each(|target| waiting[target.index()] += 1);
        }
        Ok(Schedule {
            chain,
            plan,
            tuning,
            budget,
            waiting,
            sizes,
            swept: Vec::new(),
            marks: vec![0; chain.node_count()],
        })
    }

    /// First the nodes that come after no cycle, and then the components of the others.
    pub fn order(&mut self, group: &Component<SummaryId>) -> Result<(&[NodeId], Components<NodeId>), Stop> {
        let chain = self.chain;
        self.swept.clear();
        let sweeps = self.tuning.sweeps && !group.cyclic;
        if sweeps {
            self.swept.reserve(self.sizes[group.members[0].index()] as usize);
            self.sweep(chain.summary(group.members[0]).entry)?;
            if self.swept.len() == self.sizes[group.members[0].index()] as usize {
                return Ok((&self.swept, Components::default()));
            }
        }
        let returns = self.returns(group.members)?;
        let dependants = |node| match chain.successors(node) {
            [] => returns.get(&node).map_or(&[][..], Vec::as_slice),
            successors => successors,
        };
        let entries = group.members.iter().map(|summary| chain.summary(*summary).entry);
        let reached = entries.chain(self.swept.iter().flat_map(|node| chain.successors(*node)).copied());
        let roots = reached.filter(|node| !sweeps || self.waiting[node.index()] > 0);
        let mut components = Components::find(roots, dependants, &mut self.marks, self.budget)?;
        if self.tuning.sorts_by_depth {
            components.sort_by_depth(dependants, &mut self.marks, self.budget)?;
        }
        Ok((&self.swept, components))
    }

    /// Kahn's algorithm, which is much cheaper than a search for components.
    fn sweep(&mut self, entry: NodeId) -> Result<(), Stop> {
        self.swept.extend((self.waiting[entry.index()] == 0).then_some(entry));
        let mut done = 0;
        while let Some(&node) = self.swept.get(done) {
            self.budget.check()?;
            done += 1;
            for &target in self.chain.successors(node) {
                let waiting = &mut self.waiting[target.index()];
                *waiting -= 1;
                if *waiting == 0 {
                    self.swept.push(target);
                }
            }
        }
        Ok(())
    }

    /// For each exit of a recursive group, the nodes of the group to which it returns.
    fn returns(&self, group: &[SummaryId]) -> Result<FxHashMap<NodeId, Vec<NodeId>>, Stop> {
        let mut returns = FxHashMap::<_, Vec<_>>::default();
        for (call, callee) in group.iter().flat_map(|summary| self.plan.calls_of(*summary)) {
            self.budget.check()?;
            if self.plan.same_group(callee, group[0]) {
                for (exit, target) in self.chain.summary(callee).exits.iter().zip(self.chain.successors(call)) {
                    returns.entry(*exit).or_default().push(*target);
                }
            }
        }
        Ok(returns)
    }
}
