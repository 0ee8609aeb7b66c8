//! Pushes mass through a closed chain, one strongly connected component after another.
//!
//! The mass of a node is the expected number of visits to it in one run of its summary; that of an exit is its
//! probability. A choice passes its mass on by its weights, and a call by the masses of its callee's exits.

use crate::arriving::Arriving;
use crate::budget::Budget;
use crate::chain::{Chain, Node, NodeId, SummaryId, WeightsId};
use crate::components::Component;
use crate::meter::Abort;
use crate::plan::Plan;
use crate::schedule::Schedule;
use crate::solution::Problem;
use crate::system::{Arithmetic, Product, System, Term};
use dashu::rational::RBig;
use rustc_hash::FxHashMap;
use std::mem::take;

/// What the graph alone shows.
#[derive(Clone, Copy, Debug, Default)]
pub struct Shape {
    /// Some nodes form a cycle.
    pub loops: bool,
    /// Some node diverges, or some cycle has no way out.
    pub traps: bool,
    /// Some summary calls itself.
    pub recurs: bool,
    /// Some component has products of unknowns.
    pub nonlinear: bool,
}

impl Shape {
    /// Some run has no end, though such runs may have no mass.
    pub fn is_endless(self) -> bool {
        self.loops || self.may_diverge()
    }

    /// If not, the exits take all the mass.
    pub fn may_diverge(self) -> bool {
        self.traps || self.recurs
    }
}

/// The masses of the root's exits.
pub fn flow<A: Arithmetic>(
    problem: &Problem,
    arithmetic: &mut A,
    budget: &Budget,
) -> Result<(Vec<A::Mass>, Shape), Abort> {
    let Problem { chain, plan, tuning, .. } = problem;
    let mut callers_left = vec![0u32; chain.summary_count()];
    for summary in plan.groups.iter().flat_map(|group| group.members) {
        plan.callees.get(summary.index()).iter().for_each(|callee| callers_left[callee.index()] += 1);
    }
    let mut flow = Flow::new(problem, arithmetic, budget)?;
    let mut schedule = Schedule::new(problem, budget)?;
    for group in plan.groups.iter().rev() {
        flow.solve_group(&group, &mut schedule)?;
        for callee in group.members.iter().flat_map(|summary| plan.callees.get(summary.index())) {
            callers_left[callee.index()] -= 1;
            if callers_left[callee.index()] == 0 && *callee != Chain::ROOT && tuning.frees_early {
                flow.known.exits[callee.index()] = Vec::new();
            }
        }
    }
    Ok((take(&mut flow.known.exits[Chain::ROOT.index()]), flow.shape))
}

struct Flow<'a, A: Arithmetic> {
    chain: &'a Chain,
    plan: &'a Plan,
    budget: &'a Budget,
    arithmetic: &'a mut A,
    known: Known<A::Mass>,
    weight_uses: Vec<u32>,
    frees_early: bool,
    arriving: Arriving<A::Mass>,
    /// One more than a node's number in the system at hand, as an unknown or an output; zero for other nodes.
    numbers: Vec<u32>,
    shape: Shape,
}

/// The factors by which nodes pass their mass on.
struct Known<M> {
    one: M,
    /// Empty while not in use.
    weights: Vec<Vec<M>>,
    /// By summary. An exit that is not solved yet has mass zero.
    exits: Vec<Vec<M>>,
    /// The solved `Call` nodes that call their own group, by callee: they wait for its other exits.
    waiting: FxHashMap<SummaryId, Vec<(NodeId, M)>>,
}

impl<M> Known<M> {
    fn factors(&self, node: Node) -> &[M] {
        match node {
            Node::Step => std::slice::from_ref(&self.one),
            Node::Choice(weights) => &self.weights[weights.0 as usize],
            Node::Call(callee) => &self.exits[callee.index()],
            Node::Exit | Node::Diverges | Node::Unexplored => &[],
        }
    }

    fn waiting_for(&self, summary: SummaryId) -> &[(NodeId, M)] {
        self.waiting.get(&summary).map_or(&[], Vec::as_slice)
    }
}

/// Where an output of a system goes.
enum Outlet {
    /// It flows into a later node.
    Into(NodeId),
    /// It is the whole mass of a node of the component.
    Of(NodeId),
}

impl<'a, A: Arithmetic> Flow<'a, A> {
    fn new(problem: &'a Problem, arithmetic: &'a mut A, budget: &'a Budget) -> Result<Self, Abort> {
        let (chain, plan, frees_early) = (problem.chain, &problem.plan, problem.tuning.frees_early);
        let known = Known {
            one: arithmetic.constant(&RBig::ONE)?,
            weights: vec![Vec::new(); chain.weights_count()],
            exits: vec![Vec::new(); chain.summary_count()],
            waiting: FxHashMap::default(),
        };
        let arriving = Arriving::new(chain.node_count());
        let (weight_uses, numbers) = (plan.weight_uses.clone(), vec![0; chain.node_count()]);
        Ok(Flow {
            chain,
            plan,
            budget,
            arithmetic,
            known,
            weight_uses,
            frees_early,
            arriving,
            numbers,
            shape: Shape::default(),
        })
    }

    fn solve_group(&mut self, group: &Component<SummaryId>, schedule: &mut Schedule) -> Result<(), Abort> {
        let chain = self.chain;
        for &summary in group.members {
            self.known.exits[summary.index()].resize_with(chain.summary(summary).exits.len(), A::Mass::default);
            *self.arriving.at(chain.summary(summary).entry) = self.known.one.clone();
        }
        let (swept, components) = schedule.order(group)?;
        for &node in swept {
            if let Some(mass) = self.arriving.take(node) {
                self.pass_on(node, mass, false)?;
            }
        }
        for Component { members, cyclic } in components.iter() {
            if cyclic {
                self.solve_cycle(members)?;
            } else if let Some(mass) = self.arriving.take(members[0]) {
                self.pass_on(members[0], mass, group.cyclic)?;
            }
        }
        if group.cyclic {
            self.shape.recurs = true;
            self.known.waiting = FxHashMap::default();
        }
        for callee in group.members.iter().filter(|summary| **summary != Chain::ROOT) {
            self.arithmetic.align(&mut self.known.exits[callee.index()])?;
        }
        Ok(())
    }

    fn is_recursive(&self, node: NodeId) -> bool {
        matches!(self.chain.node(node), Node::Call(callee) if self.plan.same_group(callee, self.chain.owner(node)))
    }

    /// Passes the whole mass of a node on to its successors outside the system at hand.
    #[inline]
    fn pass_on(&mut self, id: NodeId, mut mass: A::Mass, may_recur: bool) -> Result<(), Abort> {
        self.arithmetic.settle(id, &mut mass)?;
        let node = self.chain.node(id);
        match node {
            Node::Exit => return self.leave(id, mass),
            Node::Diverges => self.shape.traps = true,
            Node::Choice(weights) => self.load_weights(weights)?,
            _ => {}
        }
        let (targets, factors) = (self.chain.successors(id), self.known.factors(node));
        let is_plain_call = !may_recur && matches!(node, Node::Call(_));
        if !(is_plain_call && self.arithmetic.spread(&mass, factors, targets, &mut self.arriving)?) {
            for (&target, factor) in targets.iter().zip(factors) {
                if !may_recur || (self.numbers[target.index()] == 0 && !A::is_zero(factor)) {
                    self.arithmetic.add_product(self.arriving.at(target), &mass, factor)?;
                }
            }
        }
        match node {
            Node::Choice(weights) => self.release_weights(weights),
            Node::Call(callee) if may_recur && self.is_recursive(id) => {
                self.known.waiting.entry(callee).or_default().push((id, mass));
            }
            _ => {}
        }
        Ok(())
    }

    fn leave(&mut self, exit: NodeId, mass: A::Mass) -> Result<(), Abort> {
        let (summary, index) = (self.chain.owner(exit), self.chain.exit_index(exit));
        for (call, call_mass) in self.known.waiting_for(summary) {
            let target = self.chain.successors(*call)[index];
            if self.numbers[target.index()] == 0 {
                self.arithmetic.add_product(self.arriving.at(target), call_mass, &mass)?;
            }
        }
        self.known.exits[summary.index()][index] = mass;
        Ok(())
    }

    fn load_weights(&mut self, id: WeightsId) -> Result<(), Abort> {
        let loaded = &mut self.known.weights[id.0 as usize];
        if loaded.is_empty() {
            for equal in self.chain.weights(id).chunk_by(|a, b| a == b) {
                loaded.resize(loaded.len() + equal.len(), self.arithmetic.constant(&equal[0])?);
            }
        }
        Ok(())
    }

    fn release_weights(&mut self, id: WeightsId) {
        self.weight_uses[id.0 as usize] -= 1;
        if self.weight_uses[id.0 as usize] == 0 && self.frees_early {
            self.known.weights[id.0 as usize] = Vec::new();
        }
    }

    fn solve_cycle(&mut self, members: &[NodeId]) -> Result<(), Abort> {
        self.shape.loops = true;
        members.iter().zip(1..).for_each(|(node, number)| self.numbers[node.index()] = number);
        let inflow = members.iter().zip(0..).filter_map(|(node, unknown)| Some((unknown, self.arriving.take(*node)?)));
        let inflow: Vec<_> = inflow.filter(|(_, mass)| !A::is_zero(mass)).collect();
        if self.has_way_out(members) {
            for (outlet, mut mass) in self.solve_system(members, inflow)? {
                match outlet {
                    Outlet::Into(node) => {
                        self.arithmetic.add_product(self.arriving.at(node), &mass, &self.known.one)?
                    }
                    Outlet::Of(node) if self.chain.node(node) == Node::Exit || self.is_recursive(node) => {
                        self.pass_on(node, mass, true)?;
                    }
                    Outlet::Of(node) => self.arithmetic.settle(node, &mut mass)?,
                }
            }
        } else {
            self.shape.traps = true;
        }
        members.iter().for_each(|node| self.numbers[node.index()] = 0);
        Ok(())
    }

    /// With a way out, the masses of a component are finite. With none, they flow nowhere and are not needed.
    fn has_way_out(&self, members: &[NodeId]) -> bool {
        let leads_out = |node| self.chain.successors(node).iter().any(|target| self.numbers[target.index()] == 0);
        members.iter().any(|&node| self.chain.node(node) == Node::Exit || leads_out(node))
    }

    fn solve_system(
        &mut self,
        members: &[NodeId],
        inflow: Vec<(u32, A::Mass)>,
    ) -> Result<Vec<(Outlet, A::Mass)>, Abort> {
        for node in members {
            if let Node::Choice(weights) = self.chain.node(*node) {
                self.load_weights(weights)?;
            }
        }
        let system = System { unknowns: members, outputs: 0, inflow, terms: Vec::new(), products: Vec::new() };
        let (chain, plan, known) = (self.chain, self.plan, &self.known);
        let mut writer = Writer { chain, plan, known, numbers: &mut self.numbers, system, outlets: Vec::new() };
        for (&node, unknown) in members.iter().zip(0..) {
            self.budget.check()?;
            writer.add_terms::<A>(node, unknown);
        }
        let Writer { system, outlets, .. } = writer;
        for outlet in &outlets {
            if let Outlet::Into(node) = outlet {
                self.numbers[node.index()] = 0;
            }
        }
        self.shape.nonlinear |= !system.products.is_empty();
        let masses = self.arithmetic.solve(&system)?;
        Ok(outlets.into_iter().zip(masses).collect())
    }
}

/// Writes down the equations of a component.
struct Writer<'a, 'b, M> {
    chain: &'a Chain,
    plan: &'a Plan,
    known: &'a Known<M>,
    numbers: &'b mut [u32],
    system: System<'a, M>,
    outlets: Vec<Outlet>,
}

impl<'a, M> Writer<'a, '_, M> {
    fn add_terms<A: Arithmetic<Mass = M>>(&mut self, id: NodeId, from: u32) {
        let (node, owner) = (self.chain.node(id), self.chain.owner(id));
        let keep = match node {
            Node::Exit => {
                self.add_returns(id, from);
                true
            }
            Node::Call(callee) if self.plan.same_group(callee, owner) => {
                self.add_recursive_call(id, from, callee);
                true
            }
            _ => {
                for (&target, weight) in self.chain.successors(id).iter().zip(self.known.factors(node)) {
                    if self.numbers[target.index()] == 0 {
                        self.numbers[target.index()] = self.add_output(Outlet::Into(target)) + 1;
                    }
                    self.system.terms.push(Term { from, to: self.numbers[target.index()] - 1, weight });
                }
                A::WATCHES_CALLS && matches!(node, Node::Call(_))
            }
        };
        if keep {
            let to = self.add_output(Outlet::Of(id));
            self.system.terms.push(Term { from, to, weight: &self.known.one });
        }
    }

    fn add_returns(&mut self, exit: NodeId, from: u32) {
        for (call, weight) in self.known.waiting_for(self.chain.owner(exit)) {
            if let Some(to) = self.unknown(self.chain.successors(*call)[self.chain.exit_index(exit)]) {
                self.system.terms.push(Term { from, to, weight });
            }
        }
    }

    /// A target inside the component depends on its exit, which is therefore solved already or inside too.
    fn add_recursive_call(&mut self, id: NodeId, call: u32, callee: SummaryId) {
        let exits = self.chain.summary(callee).exits.iter().zip(&self.known.exits[callee.index()]);
        for (&target, (&exit, weight)) in self.chain.successors(id).iter().zip(exits) {
            match (self.unknown(target), self.unknown(exit)) {
                (Some(to), Some(exit)) => self.system.products.push(Product { call, exit, to }),
                (Some(to), None) => self.system.terms.push(Term { from: call, to, weight }),
                (None, _) => {}
            }
        }
    }

    fn unknown(&self, node: NodeId) -> Option<u32> {
        self.numbers[node.index()].checked_sub(1).filter(|number| (*number as usize) < self.system.unknowns.len())
    }

    fn add_output(&mut self, outlet: Outlet) -> u32 {
        self.outlets.push(outlet);
        self.system.outputs += 1;
        (self.system.unknowns.len() + self.system.outputs - 1) as u32
    }
}
