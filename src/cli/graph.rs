//! `mgc graph`.

use super::args::GraphArgs;
use super::exit::{Exit, Failure};
use super::graphviz;
use super::input::Runnable;
use super::job::Job;
use super::rows::{Rows, rule_names};
use crate::calculus::Halt;
use crate::report::graph::{self, Edge, Node, Picture};
use crate::report::{self, Format, Out, Shape, Status, counted};
use crate::semantics::{Configuration, Stepper};
use dashu::rational::RBig;
use petgraph::graph::NodeIndex;
use petgraph::visit::EdgeRef;
use rustc_hash::FxHashMap;
use std::collections::VecDeque;
use std::sync::atomic::Ordering::Relaxed;

pub fn write(job: &Job, args: &GraphArgs) -> Result<Exit, Failure> {
    let runnable = Runnable::read(job, &args.program, args.monad)?;
    if job.format == Format::Drn {
        return super::drn::write(job, &runnable, args.final_state);
    }
    let mut explorer = Explorer::new(job, &runnable, args);
    let (status, remark) = match explorer.explore() {
        Ok(remark) => (Status::Complete, remark),
        Err(Halt::Stopped(stop)) => (stop.into(), Some(report::partial(stop))),
        Err(error) => return Err(runnable.halted(error)),
    };
    let write_dot =
        |out: &mut Out| graph::dot(out, &explorer.picture, runnable.shape() == Shape::Dist, remark.as_deref());
    if job.format == Format::Svg {
        let mut dot = Out::default();
        write_dot(&mut dot);
        let svg = graphviz::svg(dot.bytes(), &job.budget)?;
        job.output.finish(|out| out.push(&svg))?;
    } else {
        job.output.finish(write_dot)?;
    }
    Ok(job.exit_for(status))
}

/// Draws the configurations breadth first, so that a picture that is cut off has those nearest to the start.
struct Explorer<'a> {
    args: &'a GraphArgs,
    stepper: Stepper,
    rows: Rows<'a>,
    cells: Vec<String>,
    picture: Picture,
    places: FxHashMap<Configuration, NodeIndex>,
    /// With the steps from the start.
    waiting: VecDeque<(Configuration, NodeIndex, u64)>,
}

impl<'a> Explorer<'a> {
    fn new(job: &'a Job, runnable: &'a Runnable, args: &'a GraphArgs) -> Explorer<'a> {
        let stepper = Stepper::new(runnable.program(), runnable.monad, &job.budget);
        let start = stepper.start(runnable.entry.expr.clone());
        // Configurations that differ in their stores must look different.
        let (rows, cells) = (Rows::new(job, runnable), runnable.subject(job.format, true).cells);
        let (picture, places, waiting) = Default::default();
        let mut explorer = Explorer { args, stepper, rows, cells, picture, places, waiting };
        explorer.place(start, 0);
        explorer
    }

    /// Says where the picture is cut off, if it is.
    fn explore(&mut self) -> Result<Option<String>, Halt> {
        let mut remark = None;
        while let Some((configuration, node, steps)) = self.waiting.pop_front() {
            if Some(steps) == self.args.steps {
                return Ok(remark.or(Some(format!("cut off after {} (--steps)", counted(steps, "step")))));
            }
            self.picture[node].is_cut_off = !self.expand(&configuration, node, steps + 1)?;
            if self.picture[node].is_cut_off {
                let size = counted(self.args.max_nodes.into(), "configuration");
                remark = Some(format!("cut off at {size} (--max-nodes)"));
            }
        }
        Ok(remark)
    }

    /// Whether there was room for every successor.
    fn expand(&mut self, configuration: &Configuration, from: NodeIndex, steps: u64) -> Result<bool, Halt> {
        let transition = self.stepper.step(configuration)?;
        for (successor, weight) in transition.branches {
            self.stepper.budget().check()?;
            let Some(to) = self.place(successor, steps) else { return Ok(false) };
            // An edge from here, if there is one, is the newest into its target, which petgraph gives first.
            let incoming = self.picture.edges_directed(to, petgraph::Incoming).next();
            match incoming.filter(|edge| edge.source() == from).map(|edge| edge.id()) {
                Some(edge) => self.picture[edge].weight += weight,
                None => _ = self.picture.add_edge(from, to, Edge { rules: rule_names(transition.derivation), weight }),
            }
        }
        Ok(true)
    }

    fn place(&mut self, configuration: Configuration, steps: u64) -> Option<NodeIndex> {
        let known = self.places.get(&configuration).copied();
        if known.is_some() || self.places.len() == self.args.max_nodes as usize {
            return known;
        }
        let row = self.rows.branch(&configuration, &RBig::ONE, None, true).row;
        let node = self.picture.add_node(Node::new(&row.label(&self.cells), row.kind));
        if !configuration.is_done() {
            self.waiting.push_back((configuration.clone(), node, steps));
        }
        self.places.insert(configuration, node);
        self.stepper.budget().progress().configurations.fetch_add(1, Relaxed);
        Some(node)
    }
}
