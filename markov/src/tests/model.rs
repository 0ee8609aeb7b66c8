//! A chain that is given by a function on states.

use crate::budget::Halt;
use crate::budget::{Budget, Stop};
use crate::chain::{Chain, Node, NodeId, SummaryId, Unfold};
use crate::tuning::Tuning;
use dashu::rational::RBig;
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum State {
    At(i64, i64),
    Done(i64),
    Rejected,
    Spinning,
}

pub enum Move {
    Choose(Vec<(RBig, State)>),
    /// With the work that it takes.
    Step(State, u64),
    /// The callee, and where each of its results leads.
    Call(State, Box<dyn Fn(i64) -> State>),
}

pub fn flip(weight: RBig, heads: State, tails: State) -> Move {
    Move::Choose(vec![(weight.clone(), heads), (RBig::ONE - weight, tails)])
}

pub fn uniform(states: impl IntoIterator<Item = State>) -> Move {
    let states: Vec<_> = states.into_iter().collect();
    Move::Choose(states.iter().map(|state| (RBig::ONE / RBig::from(states.len()), *state)).collect())
}

pub fn call(callee: State, resume: impl Fn(i64) -> State + 'static) -> Move {
    Move::Call(callee, Box::new(resume))
}

pub struct Model {
    pub budget: Budget,
    pub tuning: Tuning,
    /// The budget is stopped once there has been so much work.
    pub deadline: Option<(u64, Stop)>,
    moves: Box<dyn Fn(i64, i64) -> Move>,
    chain: Chain,
    states: Vec<State>,
    nodes: FxHashMap<(SummaryId, State), NodeId>,
    summaries: FxHashMap<State, SummaryId>,
    work: u64,
}

impl Model {
    pub fn new(start: State, moves: impl Fn(i64, i64) -> Move + 'static) -> Model {
        Model::tuned(Tuning::default(), start, moves)
    }

    pub fn tuned(tuning: Tuning, start: State, moves: impl Fn(i64, i64) -> Move + 'static) -> Model {
        let mut model = Model {
            budget: Budget::default(),
            deadline: None,
            moves: Box::new(moves),
            chain: Chain::new(&tuning),
            tuning,
            states: Vec::new(),
            nodes: FxHashMap::default(),
            summaries: FxHashMap::default(),
            work: 0,
        };
        model.add_summary(start);
        model
    }

    pub fn value(&self, exit: NodeId) -> i64 {
        match self.states[exit.index()] {
            State::Done(value) => value,
            other => panic!("{other:?} has no value"),
        }
    }

    fn add_summary(&mut self, entry: State) -> SummaryId {
        let summary = self.chain.add_summary(kind(entry));
        self.nodes.insert((summary, entry), self.chain.summary(summary).entry);
        self.states.push(entry);
        summary
    }

    fn node(&mut self, owner: SummaryId, state: State) -> NodeId {
        *self.nodes.entry((owner, state)).or_insert_with(|| {
            self.states.push(state);
            self.chain.add_node(owner, kind(state))
        })
    }

    fn callee(&mut self, entry: State) -> SummaryId {
        let summary = self.summaries.get(&entry).copied().unwrap_or_else(|| self.add_summary(entry));
        self.summaries.insert(entry, summary);
        summary
    }
}

fn kind(state: State) -> Node {
    match state {
        State::At(..) => Node::Unexplored,
        State::Done(_) | State::Rejected => Node::Exit,
        State::Spinning => Node::Diverges,
    }
}

impl Unfold for Model {
    type Error = std::convert::Infallible;

    fn chain(&self) -> &Chain {
        &self.chain
    }

    fn expand(&mut self, id: NodeId) -> Result<(), Halt<Self::Error>> {
        self.link(id, usize::MAX)
    }

    fn link(&mut self, id: NodeId, exits: usize) -> Result<(), Halt<Self::Error>> {
        if let Some((_, stop)) = self.deadline.filter(|(work, _)| self.work >= *work) {
            self.budget.stop(stop);
        }
        self.budget.check()?;
        assert!(matches!(self.chain.node(id), Node::Unexplored | Node::Call(_)));
        let State::At(a, b) = self.states[id.index()] else { panic!("only a running state is expanded") };
        self.work += 1;
        let (node, targets) = match (self.moves)(a, b) {
            Move::Choose(branches) => {
                let (weights, targets) = branches.into_iter().unzip();
                (Node::Choice(self.chain.add_weights(weights)), targets)
            }
            Move::Step(target, work) => {
                self.work += work;
                (Node::Step, vec![target])
            }
            Move::Call(entry, resume) => {
                let callee = self.callee(entry);
                let exits = self.chain.summary(callee).exits.iter().take(exits).skip(self.chain.successors(id).len());
                let target = |exit: &NodeId| match self.states[exit.index()] {
                    State::Done(value) => resume(value),
                    rejected => rejected,
                };
                (Node::Call(callee), exits.map(target).collect())
            }
        };
        let targets: Vec<_> = targets.into_iter().map(|state| self.node(self.chain.owner(id), state)).collect();
        self.chain.set_node(id, node);
        self.chain.add_successors(id, &targets);
        Ok(())
    }

    fn is_rejection(&self, exit: NodeId) -> bool {
        self.states[exit.index()] == State::Rejected
    }

    fn work(&self) -> u64 {
        self.work
    }
}
