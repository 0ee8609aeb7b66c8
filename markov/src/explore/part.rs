//! A part of a chain that grows where the most mass leaves it.
//!
//! The masses here only steer. They are logarithms of estimates, set right each time the part is solved; in between,
//! mass is followed only as far as the next open node.

use super::{WORK_PER_NODE, report_progress};
use crate::budget::Budget;
use crate::budget::Halt;
use crate::chain::{Chain, Node, NodeId, SummaryId, Unfold};
use dashu::base::EstimatedLog2;
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The estimate of the pending mass is a running difference, which is good for about so many bits.
const TRUSTED_BITS: f64 = 40.0;

/// A queue whose mass is so many bits below the target gets no share of the effort.
const INSIGNIFICANT_BITS: f64 = 20.0;

/// On its way to a first exit, a dive may run ahead of its half by so many times the effort after which it starts.
const DIVE_ADVANCE: u64 = 64;

/// A node that the part has reached. It is open, or else it is on the frontier and its mass is pending.
#[derive(Clone, Copy)]
pub(super) struct Member {
    pub node: NodeId,
    pub open: bool,
    /// For an open exit, its probability in its summary. Otherwise, the conditioned mass in the whole run.
    pub mass: f64,
    /// The steps from the frontier of the last solution.
    depth: u32,
    /// The number of `Step`s right before it.
    run: u32,
}

/// The open calls to a summary and its open exits, by their places among the members. All pairs are linked.
#[derive(Default)]
pub(super) struct Callee {
    pub calls: Vec<u32>,
    exits: Vec<u32>,
}

#[derive(Default)]
struct Queue {
    /// By priority, and then by age.
    heap: BinaryHeap<(i64, Reverse<u32>)>,
    /// In units of the pending mass at the last solution.
    mass: f64,
    most_mass: f64,
    effort: u64,
}

/// How far a part is to grow: until the estimate of the pending mass is down to `target`, within limits of effort.
pub struct Growth {
    pub target: f64,
    pub least_effort: u64,
    pub most_effort: u64,
    /// If not, only nodes that have been expanded already are opened.
    pub may_expand: bool,
    /// See [`Dive`].
    pub dives_after: u64,
}

/// Heaviest first is breadth first in a wide, even tree, and finds no exit before it has opened all of that. So until it
/// has found one, half of the effort goes to the newest nodes, and a stop finds some outcomes.
#[derive(Default)]
struct Dive {
    /// The members that it has not looked at, by their places, the newest last.
    unseen: Vec<u32>,
    effort: u64,
    is_needless: bool,
}

#[derive(Default)]
pub struct Part {
    pub(super) members: Vec<Member>,
    /// By node, its place among the members, counted from 1.
    places: Vec<u32>,
    pub(super) callees: FxHashMap<SummaryId, Callee>,
    /// The frontier nodes that end a run of `Step`s have their own queue, the second, and half of the effort. So an
    /// endless run starves no other branch, and a long one is not starved.
    queues: [Queue; 2],
    /// The logarithm of the unit of the queues' masses.
    unit: f64,
    edges: u64,
    dive: Dive,
    /// How often an exit of the root has been reached.
    arrivals: u64,
}

impl Part {
    pub fn new(chain: &Chain) -> Part {
        let mut part = Part::default();
        part.reach(chain, chain.summary(Chain::ROOT).entry, 0.0, (0, 0));
        part
    }

    /// What it costs to solve the part, in nodes.
    pub fn size(&self) -> u64 {
        self.members.len() as u64 + self.edges / 4
    }

    /// What it has cost to grow it.
    pub fn effort(&self) -> u64 {
        self.queues[0].effort + self.queues[1].effort
    }

    pub(super) fn place(&self, node: NodeId) -> u32 {
        self.places[node.index()] - 1
    }

    /// Takes the members' masses anew.
    pub(super) fn reweigh(&mut self, mass: impl Fn(usize, &Member) -> f64) {
        for (place, member) in self.members.iter_mut().enumerate() {
            (member.mass, member.depth) = (mass(place, member), 0);
        }
        let frontier = self.members.iter().filter(|member| !member.open);
        self.unit = frontier.map(|member| member.mass).fold(f64::MIN, f64::max);
        self.queues.iter_mut().for_each(|queue| *queue = Queue { effort: queue.effort, ..Queue::default() });
        for place in 0..self.members.len() {
            if !self.members[place].open {
                self.enqueue(place as u32, self.members[place].mass);
            }
        }
    }

    /// Tells whether it ended because the target seemed to be met.
    pub fn grow<M: Unfold>(&mut self, model: &mut M, growth: &Growth, budget: &Budget) -> Result<bool, Halt<M::Error>> {
        let (start, target) = (self.effort(), (growth.target - self.unit).exp2());
        loop {
            let newest = self.next_of_dive(growth.dives_after);
            let Some((queue, place)) = newest.or_else(|| self.next(target * (-INSIGNIFICANT_BITS).exp2())) else {
                break;
            };
            budget.check()?;
            let (size, work, arrivals) = (self.size(), model.work(), self.arrivals);
            if !self.prepare(model, self.members[place as usize].node, growth.may_expand)? {
                continue;
            }
            self.queues[queue].mass -= (self.members[place as usize].mass - self.unit).exp2();
            self.open(model.chain(), place);
            let spent = (self.size() - size).max(1) + (model.work() - work) / WORK_PER_NODE;
            self.queues[queue].effort += spent;
            match newest {
                Some(_) => self.dive.effort += spent,
                None if self.arrivals > arrivals => self.dive = Dive { is_needless: true, ..Dive::default() },
                None => {}
            }
            report_progress(model.chain(), budget);
            let (effort, pending) = (self.effort() - start, self.queues[0].mass + self.queues[1].mass);
            if effort >= growth.least_effort && pending <= target.max((-TRUSTED_BITS).exp2()) {
                return Ok(true);
            }
            if effort >= growth.most_effort && (newest.is_none() || self.arrivals > 0) {
                break;
            }
        }
        Ok(false)
    }

    /// The newest frontier node and its queue, if it is the dive's turn.
    fn next_of_dive(&mut self, after: u64) -> Option<(usize, u32)> {
        let advance = if self.arrivals == 0 { after.saturating_mul(DIVE_ADVANCE) } else { 0 };
        if self.effort() < after || self.effort().saturating_add(advance) < 2 * self.dive.effort {
            return None;
        }
        let place = std::iter::from_fn(|| self.dive.unseen.pop()).find(|place| !self.members[*place as usize].open)?;
        Some((usize::from(self.members[place as usize].run > 0), place))
    }

    /// The best frontier node of the queue whose turn it is.
    fn next(&mut self, significant: f64) -> Option<(usize, u32)> {
        loop {
            let turn = |queue: &usize| (self.queues[*queue].most_mass <= significant, self.queues[*queue].effort);
            let queue = (0..2).filter(|queue| !self.queues[*queue].heap.is_empty()).min_by_key(turn)?;
            let (_, Reverse(place)) = self.queues[queue].heap.pop()?;
            if !self.members[place as usize].open {
                return Some((queue, place));
            }
        }
    }

    /// Makes the expansions that opening a node needs, and tells whether they are all there.
    fn prepare<M: Unfold>(&self, model: &mut M, node: NodeId, may_expand: bool) -> Result<bool, Halt<M::Error>> {
        if model.chain().node(node) == Node::Unexplored && may_expand {
            model.expand(node)?;
        }
        let chain = model.chain();
        let nodes = |places: &[u32]| places.iter().map(|place| self.members[*place as usize].node).collect::<Vec<_>>();
        let (calls, last_exit) = match chain.node(node) {
            Node::Unexplored => return Ok(false),
            Node::Exit => (self.callees.get(&chain.owner(node)).map_or(Vec::new(), |c| nodes(&c.calls)), Some(node)),
            Node::Call(callee) => {
                (vec![node], self.callees.get(&callee).and_then(|c| nodes(&c.exits).into_iter().max()))
            }
            _ => return Ok(true),
        };
        let needed = last_exit.map_or(0, |exit| chain.exit_index(exit) + 1);
        for call in calls {
            if model.chain().successors(call).len() < needed {
                if !may_expand {
                    return Ok(false);
                }
                model.link(call, needed)?;
            }
        }
        Ok(true)
    }

    fn open(&mut self, chain: &Chain, place: u32) {
        self.members[place as usize].open = true;
        let Member { node, mass, depth, run, .. } = self.members[place as usize];
        let onward = (depth + 1, 0);
        match chain.node(node) {
            Node::Step => self.reach(chain, chain.successors(node)[0], mass, (depth, run + 1)),
            Node::Choice(weights) => {
                for (target, weight) in chain.successors(node).iter().zip(chain.weights(weights)) {
                    let log = weight.numerator().log2_est() as f64 - weight.denominator().log2_est() as f64;
                    self.reach(chain, *target, mass + log, onward);
                }
            }
            Node::Call(summary) => {
                let callee = self.callees.entry(summary).or_default();
                callee.calls.push(place);
                let exits: Vec<_> = callee.exits.iter().map(|exit| self.members[*exit as usize]).collect();
                for exit in exits {
                    self.reach(chain, chain.successors(node)[chain.exit_index(exit.node)], mass + exit.mass, onward);
                }
                self.reach(chain, chain.summary(summary).entry, mass, onward);
            }
            Node::Exit => {
                let callee = self.callees.entry(chain.owner(node)).or_default();
                callee.exits.push(place);
                let calls: Vec<_> = callee.calls.iter().map(|call| self.members[*call as usize]).collect();
                let called = calls.iter().fold(f64::MIN, |sum, call| log_sum(sum, call.mass));
                let probability = (mass - called).min(0.0);
                self.members[place as usize].mass = probability;
                for call in calls {
                    let target = chain.successors(call.node)[chain.exit_index(node)];
                    self.reach(chain, target, call.mass + probability, onward);
                }
            }
            Node::Diverges | Node::Unexplored => {}
        }
    }

    fn reach(&mut self, chain: &Chain, node: NodeId, mass: f64, (depth, run): (u32, u32)) {
        self.edges += 1;
        if self.places.len() <= node.index() {
            self.places.resize(chain.node_count(), 0);
        }
        if self.places[node.index()] == 0 {
            self.members.push(Member { node, open: false, mass: f64::MIN, depth, run });
            self.places[node.index()] = self.members.len() as u32;
            self.dive.unseen.extend((!self.dive.is_needless).then_some(self.members.len() as u32 - 1));
        }
        self.arrivals += u64::from(chain.node(node) == Node::Exit && chain.owner(node) == Chain::ROOT);
        let place = self.place(node);
        let member = &mut self.members[place as usize];
        if member.open {
            return;
        }
        member.mass = log_sum(member.mass, mass);
        let is_called = |summary| self.callees.get(&summary).is_some_and(|callee| !callee.calls.is_empty());
        match chain.node(node) {
            Node::Diverges => self.open(chain, place),
            Node::Exit if !is_called(chain.owner(node)) => self.open(chain, place),
            _ => self.enqueue(place, mass),
        }
    }

    fn enqueue(&mut self, place: u32, gained: f64) {
        let Member { mass, depth, run, .. } = self.members[place as usize];
        // Depth costs a little, or a branch that never loses mass would keep all lighter ones waiting.
        let priority = mass - run as f64 - 2.0 * (1.0 + depth as f64).log2();
        let queue = &mut self.queues[usize::from(run > 0)];
        queue.heap.push(((priority * 1024.0) as i64, Reverse(place)));
        queue.mass += (gained - self.unit).exp2();
        queue.most_mass = queue.most_mass.max(queue.mass);
    }
}

/// The logarithm of a sum, from those of its terms.
fn log_sum(a: f64, b: f64) -> f64 {
    let (large, small) = (a.max(b), a.min(b));
    if small < large - 60.0 || !large.is_finite() { large } else { large + (1.0 + (small - large).exp2()).log2() }
}
