//! Monadic reification: what the outcomes of a body under `dist` come to as a value. Both evaluators end here.

use super::Renaming;
use super::{Call, Ending, Expr, ExprKind, Fault, Halt, NaturalOrder, Part, Printer, Program, RunError, Value, Var};
use crate::base::{Budget, Span};
use dashu::rational::RBig;
use rustc_hash::{FxHashMap, FxHashSet};

/// A chain with more states is past the default size of a run, in which each takes several nodes.
const MOST_STATES: usize = 1 << 18;

/// A primitive that runs its first operand, a function, apart from the run around it.
///
/// Unlike the other primitives it may raise, diverge or stop the run, and its function must hold no draw that is still
/// to be made. A table ends in the last operand, an empty list that gives it its type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Reification {
    /// `_distribution(body, [])`
    Distribution,
    /// `_stationary(step, start, [])`
    Stationary,
    /// `_memo(body)`
    Memo,
}

/// One way in which a body ends, conditioned on its own `observe`s.
pub struct Row<T> {
    pub ending: Ending,
    /// The same in the evaluator's own terms.
    pub own: T,
    pub probability: RBig,
}

impl Reification {
    /// Of the function of the prelude that it serves.
    pub fn name(self) -> &'static str {
        match self {
            Reification::Distribution => "distribution",
            Reification::Stationary => "stationary",
            Reification::Memo => "memo",
        }
    }

    /// How many operands it has, and how many of them make the call of its function.
    pub fn arities(self) -> (usize, usize) {
        match self {
            Reification::Distribution => (2, 1),
            Reification::Stationary => (3, 2),
            Reification::Memo => (1, 1),
        }
    }

    /// The call that it runs first.
    pub fn premise(self, operands: &[Value]) -> Call {
        application(&operands[0], &operands[1..self.arities().1])
    }

    /// The `x` and the `e` of `do x = □; e`, which waits for the exception that it raises.
    pub fn after_raising(self, operands: &[Value]) -> (Var, Expr) {
        let rest = match self {
            Reification::Memo => self.premise(operands).into(),
            _ => Expr::ret(operands[operands.len() - 1].clone()),
        };
        (Var::fresh("_"), rest)
    }
}

/// `function(args)`.
pub fn application(function: &Value, args: &[Value]) -> Call {
    Call { receiver: function.clone(), method: "apply".into(), type_args: Vec::new(), args: args.to_vec(), span: None }
}

impl Fault {
    /// The error of a premise, at the first call that the program has written in its function.
    pub fn of_premise(self, call: Call) -> Box<RunError> {
        Box::new(RunError { call: Call { span: first_span(&call.receiver), ..call }, fault: self })
    }
}

fn first_span(function: &Value) -> Option<Span> {
    let (mut pending, mut seen) = (vec![Part::Value(function)], FxHashSet::default());
    while let Some(part) = pending.pop() {
        if let Part::Expr(expr) = part
            && let ExprKind::Call(Call { span: Some(span), .. }) = expr.kind()
        {
            return Some(*span);
        }
        if part.shared_address().is_none_or(|address| seen.insert(address)) {
            let first = pending.len();
            part.for_each_child(|child| pending.push(child));
            pending[first..].reverse();
        }
    }
    None
}

/// The first exception by printed form, alone; or if there is none, the values in natural order.
pub fn conclusion<T>(program: &Program, mut rows: Vec<Row<T>>) -> Vec<Row<T>> {
    let printer = Printer::new(program);
    let printed = |row: &Row<T>| row.ending.print(&printer).text;
    if rows.iter().any(|row| row.value().is_none()) {
        return Vec::from_iter(rows.into_iter().filter(|row| row.value().is_none()).min_by_key(printed));
    }
    let mut order = NaturalOrder::of(rows.iter().filter_map(Row::value));
    if order.depends_on_finding() {
        // Each evaluator finds objects in an order of its own.
        rows.sort_by_cached_key(printed);
        order = NaturalOrder::of(rows.iter().filter_map(Row::value));
    }
    rows.sort_by(|a, b| order.compare_all(a.value().into_iter(), b.value().into_iter()));
    rows
}

impl<T> Row<T> {
    pub fn value(&self) -> Option<&Value> {
        if let Ending::Value(value) = &self.ending { Some(value) } else { None }
    }
}

/// The long-run shares of the chain from `start` in which `step` gives the rows of a state; or else the exceptions that
/// it can come to; or why it has neither. The fresh types up to `given` are those from outside.
pub fn long_run_rows<T: Copy>(
    start: (Value, T),
    given: u32,
    mut step: impl FnMut(&Value, T) -> Result<Vec<Row<T>>, Halt>,
    budget: &Budget,
) -> Result<Result<Vec<Row<T>>, Fault>, Halt> {
    let mut numbers = FxHashMap::from_iter([(start.0.clone(), 0)]);
    let (mut states, mut transitions, mut raised) = (vec![start], Vec::new(), Vec::new());
    while let Some((state, own)) = states.get(transitions.len()) {
        if states.len() > MOST_STATES {
            return Ok(Err(Fault::NoExactAnswer));
        }
        let mut successors = Vec::new();
        for row in step(state, *own)? {
            let Ending::Value(next) = row.ending else {
                raised.push(row);
                continue;
            };
            if next.free().has_fresh() {
                let renaming = Renaming::keeping(given, given);
                renaming.meet([Part::Value(&next)].into_iter());
                if renaming.taken() > given {
                    return Ok(Err(Fault::FreshState));
                }
            }
            let number = numbers.entry(next).or_insert_with_key(|next| {
                states.push((next.clone(), row.own));
                states.len() - 1
            });
            successors.push((*number, row.probability));
        }
        transitions.push(successors);
    }
    if !raised.is_empty() {
        return Ok(Ok(raised));
    }
    let row = |(state, probability): (usize, RBig)| {
        let (value, own) = states[state].clone();
        Row { ending: Ending::Value(value), own, probability }
    };
    Ok(Ok(mgc_markov::long_run(&transitions, budget)?.into_iter().map(row).collect()))
}
