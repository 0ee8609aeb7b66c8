//! How often summaries are called, given bounds on the masses of the nodes that call them.

use super::equations::Equations;
use super::float::{Float, Rounding};
use crate::chain::{Chain, SummaryId};
use crate::meter::{Abort, Meter};
use crate::plan::Plan;
use crate::sparse::Algebra;
use crate::system::{System, Term};
use rustc_hash::FxHashMap;

pub struct Calls<'a, F> {
    pub chain: &'a Chain,
    pub plan: &'a Plan,
    /// By node, within its summary, rounded as `rounding` does.
    pub masses: &'a [F],
    pub rounding: &'a Rounding<F>,
    pub meter: &'a Meter<'a>,
}

impl<F: Float> Calls<'_, F> {
    /// Lower bounds on the calls of each summary in a run. Only those that `matter` need be finite, and are right.
    pub fn expected(&self, matter: impl Fn(SummaryId) -> bool) -> Result<Vec<F>, Abort> {
        let (plan, down) = (self.plan, self.rounding);
        let mut expected = vec![F::default(); self.chain.summary_count()];
        expected[Chain::ROOT.index()] = down.one();
        for group in plan.groups.iter().filter(|group| matter(group.members[0])) {
            if group.cyclic {
                let equations = self.within(group.members, |summary| expected[summary.index()].clone())?;
                for (summary, calls) in group.members.iter().zip(equations.lower_outputs(down, self.meter)?) {
                    expected[summary.index()] = calls;
                }
            }
            for &caller in group.members {
                let calls = expected[caller.index()].clone();
                for (call, callee) in plan.calls_of(caller).filter(|(_, callee)| !plan.same_group(caller, *callee)) {
                    expected[callee.index()].add_product(&calls, &self.masses[call.index()], down);
                }
            }
        }
        Ok(expected)
    }

    /// Whether upper bounds show that a run is expected to make finitely many calls. Then no recursion diverges.
    pub fn are_finite(&self) -> Result<bool, Abort> {
        for group in self.plan.groups.iter().filter(|group| group.cyclic) {
            if self.within(group.members, |_| self.rounding.one())?.upper_bound(self.rounding, self.meter)?.is_none() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The equations for all calls of the summaries of a group, from those that are made from `outside`.
    fn within(&self, group: &[SummaryId], outside: impl Fn(SummaryId) -> F) -> Result<Equations<F>, Abort> {
        let (size, one) = (group.len() as u32, self.rounding.one());
        let numbers: FxHashMap<_, _> = group.iter().copied().zip(0..size).collect();
        let mut terms = Vec::new();
        for (&caller, from) in group.iter().zip(0..) {
            let inner = self.plan.calls_of(caller).filter_map(|(call, callee)| Some((call, *numbers.get(&callee)?)));
            terms.extend(inner.map(|(call, to)| Term { from, to, weight: &self.masses[call.index()] }));
            terms.push(Term { from, to: size + from, weight: &one });
        }
        let entries: Vec<_> = group.iter().map(|summary| self.chain.summary(*summary).entry).collect();
        let inflow = (0..).zip(group.iter().copied().map(outside)).collect();
        let system = System { unknowns: &entries, outputs: entries.len(), inflow, terms, products: Vec::new() };
        Equations::new(&system, |mass| Ok(mass.clone()), self.meter)
    }
}
