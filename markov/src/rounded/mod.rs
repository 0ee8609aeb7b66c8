//! Arithmetic that rounds one way throughout. Every mass grows with those it is made from, so the results are bounds.

mod calls;
mod equations;
mod fixed;
mod float;

pub use calls::Calls;
pub use equations::Equations;
pub use fixed::{Narrow, Wide};
pub use float::{Direction, Dyadic, Float, Rounding};

use super::meter::{Abort, Meter};
use super::system::{Arithmetic, System, Term};
use crate::chain::{Chain, Node, NodeId};
use dashu::rational::RBig;
use rustc_hash::FxHashMap;

/// Bounds the mass of every node from below.
pub struct Lower<'a, F> {
    pub rounding: Rounding<F>,
    pub meter: &'a Meter<'a>,
    /// By node. Inside a cycle only calls and exits have theirs.
    pub masses: Vec<F>,
}

/// Bounds the masses from above, with the help of the lower bounds.
pub struct Upper<'a, F> {
    pub rounding: Rounding<F>,
    pub chain: &'a Chain,
    pub lower: &'a Lower<'a, F>,
    /// As in [`Lower`].
    pub masses: Vec<F>,
}

impl<F: Float> Arithmetic for Lower<'_, F> {
    type Mass = F;

    const WATCHES_CALLS: bool = true;

    fn is_zero(mass: &F) -> bool {
        mass.is_zero()
    }

    fn constant(&mut self, value: &RBig) -> Result<F, Abort> {
        self.meter.budget.check()?;
        Ok(self.rounding.rational(value))
    }

    #[inline]
    fn add_product(&mut self, sum: &mut F, a: &F, b: &F) -> Result<(), Abort> {
        sum.add_product(a, b, &self.rounding);
        Ok(self.meter.budget.check()?)
    }

    fn settle(&mut self, node: NodeId, mass: &mut F) -> Result<(), Abort> {
        self.masses[node.index()] = mass.clone();
        Ok(())
    }

    fn solve(&mut self, system: &System<F>) -> Result<Vec<F>, Abort> {
        Equations::new(system, |mass| Ok(mass.clone()), self.meter)?.lower_outputs(&self.rounding, self.meter)
    }
}

impl<F: Float> Arithmetic for Upper<'_, F> {
    type Mass = F;

    const WATCHES_CALLS: bool = true;

    fn is_zero(mass: &F) -> bool {
        mass.is_zero()
    }

    fn constant(&mut self, value: &RBig) -> Result<F, Abort> {
        self.lower.meter.budget.check()?;
        Ok(self.rounding.rational(value))
    }

    #[inline]
    fn add_product(&mut self, sum: &mut F, a: &F, b: &F) -> Result<(), Abort> {
        sum.add_product(a, b, &self.rounding);
        Ok(self.lower.meter.budget.check()?)
    }

    /// Errors can double with each level of calls. No probability needs to follow them past 1.
    fn settle(&mut self, node: NodeId, mass: &mut F) -> Result<(), Abort> {
        if self.chain.node(node) == Node::Exit && mass.to_dyadic().magnitude() > 0 {
            *mass = F::from_dyadic(Dyadic::power_of_two(0));
        }
        self.masses[node.index()] = mass.clone();
        Ok(())
    }

    fn solve(&mut self, system: &System<F>) -> Result<Vec<F>, Abort> {
        if let Some(outputs) = self.outputs(system)? {
            return Ok(outputs);
        }
        // With each exit at its ceiling, what is left is linear.
        let ceilings = self.ceilings(system);
        let is_free = |unknown: u32| !ceilings.contains_key(&unknown);
        let fixed = (0..system.unknowns.len() as u32).filter_map(|exit| Some((exit, ceilings.get(&exit)?.clone())));
        let inflow = system.inflow.iter().filter(|(unknown, _)| is_free(*unknown)).cloned().chain(fixed).collect();
        let returns = system.products.iter().map(|t| Term { from: t.call, to: t.to, weight: &ceilings[&t.exit] });
        let terms = system.terms.iter().map(|term| Term { ..*term }).chain(returns).filter(|t| is_free(t.to)).collect();
        self.outputs(&System { inflow, terms, products: Vec::new(), ..*system })?.ok_or(Abort::OutOfReach)
    }
}

impl<F: Float> Upper<'_, F> {
    fn outputs(&self, system: &System<F>) -> Result<Option<Vec<F>>, Abort> {
        let equations = Equations::new(system, |mass| Ok(mass.clone()), self.lower.meter)?;
        Ok(equations.upper_bound(&self.rounding, self.lower.meter)?.map(|x| equations.outputs(&self.rounding, &x)))
    }

    /// An exit can have at most what the other exits of its summary are known to leave.
    fn ceilings(&self, system: &System<F>) -> FxHashMap<u32, F> {
        let known = |exit: &NodeId| &self.lower.masses[exit.index()];
        let mut unclaimed = FxHashMap::default();
        let exits = system.unknowns.iter().zip(0..).filter(|(node, _)| self.chain.node(**node) == Node::Exit);
        let ceiling = |(exit, unknown): (&NodeId, u32)| {
            let unclaimed = unclaimed.entry(self.chain.owner(*exit)).or_insert_with_key(|summary| {
                self.rounding.complement(&self.lower.rounding.sum(self.chain.summary(*summary).exits.iter().map(known)))
            });
            (unknown, self.rounding.sum([&*unclaimed, known(exit)]))
        };
        exits.map(ceiling).collect()
    }
}
