//! Solves a linear component exactly, by whichever of elimination and Dixon's method is cheaper for its shape.

use super::dixon::Dixon;
use super::elimination::{Graph, Row, Target};
use super::{Exact, Fraction};
use crate::budget::Stop;
use crate::meter::{Abort, Meter};
use crate::system::System;
use crate::tuning::When;
use dashu::integer::UBig;

impl Exact<'_> {
    pub(super) fn solve_linear(&mut self, system: &System<Fraction>) -> Result<Vec<Fraction>, Abort> {
        let size = system.unknowns.len() as u32;
        let target = |to: u32| if to < size { Target::unknown(to) } else { Target::output(to - size) };
        let mut rows = Vec::with_capacity(size as usize + 1);
        for terms in system.terms.chunk_by(|a, b| a.from == b.from) {
            self.meter.spend(100 * terms.len())?;
            let (numerators, common) = self.over_common_denominator(terms.iter().map(|term| term.weight))?;
            rows.push(Row::new(self.value(&common)?, terms.iter().map(|term| target(term.to)).zip(numerators)));
        }
        debug_assert_eq!(rows.len(), size as usize, "each node of a cycle has a successor");
        let (numerators, scale) = self.over_common_denominator(system.inflow.iter().map(|(_, mass)| mass))?;
        let source = Row::new(UBig::ONE, system.inflow.iter().map(|(to, _)| target(*to)).zip(numerators));

        let outflow = outflow(Graph::new(rows, source), system.outputs, &self.meter)?;
        let denominator = self.bases.factor(outflow.denominator, &self.meter)?.times(&scale, &self.meter)?;
        if denominator.is_too_large() {
            return Err(Stop::Memory.into());
        }
        let cancelled_at = system.inflow.iter().fold(0, |longest, (_, mass)| mass.cancelled_at.max(longest));
        let mut masses = vec![Fraction::default(); system.outputs];
        for (target, numerator) in outflow.entries {
            let output = target.as_output().expect("no unknown is left");
            masses[output] = Fraction { cancelled_at, ..Fraction::new(&numerator, denominator.clone()) };
        }
        Ok(masses)
    }
}

/// The source's row once no unknown is left.
fn outflow(mut graph: Graph, outputs: usize, meter: &Meter) -> Result<Row, Abort> {
    graph.eliminate_easy(meter)?;
    if meter.tuning.dixon != When::Never && graph.unknowns().len() > meter.tuning.few_unknowns {
        let dixon = Dixon::new(&graph, outputs, meter)?;
        if meter.tuning.dixon.holds(|| dixon.cost() < dixon.cost_of_elimination()) {
            return dixon.solve(meter);
        }
    }
    graph.eliminate_all(meter)
}
