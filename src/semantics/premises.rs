//! (REIFY), whose premise is the infinitary semantics of a body under `dist`, by the reducer itself.

use super::instances::Supply;
use super::{Configuration, Stepper, Term};
use crate::base::{Budget, deep};
use crate::calculus::*;
use dashu::rational::RBig;
use mgc_markov::{Chain, End, Goal, Node, NodeId, Unfold};
use rustc_hash::FxHashMap;
use std::cell::{Cell, RefCell};
use std::rc::Rc;

/// About how many calls of the machine take as long as one step of the reducer.
pub const CALLS_PER_STEP: u64 = 1000;

/// What the reifications of a run have come to. A clone shares them, and goes to the runs that are nested in it.
#[derive(Clone, Default)]
pub(super) struct Premises {
    reducts: Rc<RefCell<FxHashMap<Term, Reduct>>>,
    /// How many more rules they may use in all, if there is a limit.
    rules_left: Option<Rc<Cell<u64>>>,
    pub supply: Supply,
}

#[derive(Clone)]
enum Reduct {
    Awaited,
    /// `None` if the body goes wrong.
    Known(Option<Expr>),
}

impl Premises {
    /// Once they have used so many rules, none has an answer.
    pub fn within(rules: u64) -> Premises {
        Premises { rules_left: Some(Rc::new(rules.into())), ..Premises::default() }
    }

    /// Whether so many rules may still be used.
    fn spend(&self, rules: u64) -> bool {
        self.rules_left.as_ref().is_none_or(|left| left.replace(left.get().saturating_sub(rules)) > 0)
    }

    /// What `e`, a reification, reduces to; `None` if it is stuck. The fresh types that its body makes are new each time.
    pub fn reduct(&self, e: &Expr, program: &Program, budget: &Budget) -> Result<Option<Expr>, Halt> {
        let (numbering, Supply(latest)) = (Renaming::default(), &self.supply);
        let (question, made) = (numbering.expr(e), latest.get());
        let reduct = self.numbered_reduct(&question, numbering.taken(), program, budget)?;
        let back = numbering.inverse(made);
        let reduct = reduct.map(|reduct| back.expr(&reduct));
        latest.set(back.taken());
        Ok(reduct)
    }

    /// The same where the fresh types of `e` are the first `given`.
    fn numbered_reduct(&self, e: &Expr, given: u32, program: &Program, budget: &Budget) -> Result<Option<Expr>, Halt> {
        let ExprKind::Primitive { op: Primitive::Reify(kind), args } = e.kind() else { return Ok(None) };
        if args.len() != kind.arities().0 {
            return Ok(None);
        }
        let key = Term::Expr(e.clone());
        match self.reducts.borrow().get(&key) {
            Some(Reduct::Known(reduct)) => return Ok(reduct.clone()),
            Some(Reduct::Awaited) => return Err(Halt::Error(Fault::NeedsItself.of_premise(kind.premise(args)))),
            None => {}
        }
        self.reducts.borrow_mut().insert(key.clone(), Reduct::Awaited);
        let rows = deep(|| rows(*kind, args, given, &Stepper::sharing(program, MonadKind::Dist, budget, self)));
        self.reducts.borrow_mut().remove(&key);
        let (mut rows, mut taken) = (conclusion(program, rows?), given);
        for row in &mut rows {
            let apart = Renaming::keeping(given, taken);
            (row.ending, taken) = (apart.ending(&row.ending), apart.taken());
        }
        let reduct = match (kind, rows.first().map(|row| &row.ending)) {
            (_, Some(Ending::Raised(call))) => {
                let (x, rest) = kind.after_raising(args);
                Some(Expr::bind(x, call.clone().into(), rest))
            }
            (_, Some(Ending::Wrong)) => None,
            (Reification::Memo, Some(Ending::Value(v))) => Some(Expr::ret(v.clone())),
            // The body diverges, and so does this.
            (Reification::Memo, _) => Some(e.clone()),
            _ => table(&program.prelude, &rows, &args[args.len() - 1]).map(Expr::ret),
        };
        self.reducts.borrow_mut().insert(key, Reduct::Known(reduct.clone()));
        Ok(reduct)
    }
}

fn rows(kind: Reification, args: &[Value], given: u32, stepper: &Stepper) -> Result<Vec<Row<()>>, Halt> {
    if kind != Reification::Stationary {
        return semantics_of(kind.premise(args), given, stepper);
    }
    let step = |state: &Value, ()| semantics_of(application(&args[0], std::slice::from_ref(state)), given, stepper);
    let rows = long_run_rows((args[1].clone(), ()), given, step, stepper.budget())?;
    rows.map_err(|fault| Halt::Error(fault.of_premise(kind.premise(args))))
}

/// The list of pairs, at the type of `empty`.
fn table(prelude: &Prelude, rows: &[Row<()>], empty: &Value) -> Option<Value> {
    let ValueKind::Data { case, .. } = empty.kind() else { return None };
    let element = case.args.first()?;
    let Nominal { decl, args } = element.as_nominal()?;
    let pair = |row: &Row<()>| {
        Some(Value::data(*decl, args.clone(), vec![row.value()?.clone(), Value::number(row.probability.clone())]))
    };
    Some(prelude.list_value(element, rows.iter().filter_map(pair)))
}

/// `⟦call⟧∞`, conditioned.
fn semantics_of(call: Call, given: u32, stepper: &Stepper) -> Result<Vec<Row<()>>, Halt> {
    let mut chain = Chain::default();
    let root = chain.add_summary(Node::Unexplored);
    let start = Configuration { made: given, ..stepper.start(call.clone().into()) };
    let unexplored = FxHashMap::from_iter([(chain.summary(root).entry, start)]);
    let (nodes, exits) = Default::default();
    let mut steps = Steps { call: &call, given, stepper, chain, unexplored, nodes, exits, work: 0 };
    let solution =
        mgc_markov::solve(&mut steps, &Goal::Whole, &Default::default(), stepper.budget()).map_err(Halt::Error)?;
    match solution.end {
        End::Stopped(stop) => Err(stop.into()),
        End::Complete if solution.all_rejected() => Err(Halt::Error(Fault::AllRejected.of_premise(call.clone()))),
        End::Complete => {
            let mut endings: FxHashMap<_, _> = steps.exits.into_iter().map(|(ending, exit)| (exit, ending)).collect();
            let rows = solution.outcomes.into_iter().filter_map(|(exit, probability)| {
                Some(Row { ending: endings.remove(&exit)??, own: (), probability: probability.to_rational() })
            });
            Ok(rows.collect())
        }
        End::Precision | End::Imprecise => Err(Halt::Error(Fault::NoExactAnswer.of_premise(call.clone()))),
    }
}

/// A Markov chain with a node for each configuration.
struct Steps<'a> {
    call: &'a Call,
    /// So many fresh types are from outside, and cannot stand for each other.
    given: u32,
    stepper: &'a Stepper,
    chain: Chain,
    unexplored: FxHashMap<NodeId, Configuration>,
    /// With where in the configuration each of those first appears.
    nodes: FxHashMap<(Configuration, Vec<Option<DeclId>>), NodeId>,
    /// `None` is rejection.
    exits: FxHashMap<Option<Ending>, NodeId>,
    work: u64,
}

impl Steps<'_> {
    fn node(&mut self, at: Configuration) -> NodeId {
        if let Term::Done(ending) = at.term {
            return self.exit(Some(Renaming::keeping(self.given, self.given).ending(&ending)));
        }
        let numbering = Renaming::default();
        let numbered = if self.given > 0 { at.renamed(&numbering) } else { at.clone() };
        let places = (1..=self.given).map(|number| numbering.image_of(DeclId::fresh(number))).collect();
        *self.nodes.entry((numbered, places)).or_insert_with(|| {
            let node = self.chain.add_node(Chain::ROOT, Node::Unexplored);
            self.unexplored.insert(node, at);
            node
        })
    }

    fn exit(&mut self, ending: Option<Ending>) -> NodeId {
        *self.exits.entry(ending).or_insert_with(|| self.chain.add_node(Chain::ROOT, Node::Exit))
    }
}

impl Unfold for Steps<'_> {
    type Error = Box<RunError>;

    fn chain(&self) -> &Chain {
        &self.chain
    }

    fn expand(&mut self, node: NodeId) -> Result<(), Halt> {
        let transition = self.stepper.step(&self.unexplored[&node])?;
        let (mut successors, mut weights) = (Vec::new(), Vec::new());
        for (branch, weight) in transition.branches {
            self.stepper.budget().check()?;
            if !self.stepper.premises.spend(transition.derivation.work()) {
                return Err(Halt::Error(Fault::NoExactAnswer.of_premise(self.call.clone())));
            }
            self.work += transition.derivation.work() * CALLS_PER_STEP;
            successors.push(self.node(branch));
            weights.push(weight);
        }
        if successors.is_empty() {
            (successors, weights) = (vec![self.exit(None)], vec![RBig::ONE]);
        }
        self.unexplored.remove(&node);
        let weights = self.chain.add_weights(weights);
        self.chain.set_node(node, Node::Choice(weights));
        self.chain.add_successors(node, &successors);
        Ok(())
    }

    fn is_rejection(&self, exit: NodeId) -> bool {
        self.exits.get(&None) == Some(&exit)
    }

    fn work(&self) -> u64 {
        self.work
    }
}
