//! The probabilities of a run whose stack has no bound, from the law `⟦do x = e1; e2⟧ = ⟦e1⟧ >>= λv. ⟦e2[v/x]⟧`.
//!
//! Each `do` is taken apart, so a recursion with finitely many calls and results has finitely many configurations. The
//! chance that one of them comes to one *exit*, an end of its own, is a polynomial in the other such chances.

use super::graph::{Explorer, Node, Reach};
use super::newton::{Term, least_solution};
use super::weights::Masses;
use crate::base::{Stop, deep};
use crate::calculus::{Ending, Expr, ExprKind};
use crate::semantics::{self, Configuration, Stepper};
use dashu::rational::RBig;
use rustc_hash::{FxHashMap, FxHashSet};

/// The exit of a run that is rejected. The others are configurations.
const REJECTED: usize = usize::MAX;

/// How many pairs of a configuration and an exit there may be, for each configuration that is within reach.
const EXITS_EACH: usize = 6;

enum Rule {
    Plain(Node),
    /// A `do`: its first part, and where it goes on after each exit of that which is a value.
    Bind {
        first: usize,
        then: Vec<(usize, usize)>,
    },
}

/// Who takes note of the exits of a configuration.
#[derive(Clone, Copy)]
enum Heir {
    /// One that leads to it, and so has them too.
    Before(usize),
    /// A `do` whose first part it is.
    Around(usize),
}

struct Recursion<'a> {
    explorer: Explorer<'a>,
    rules: Vec<Rule>,
    exits: FxHashMap<usize, Vec<usize>>,
    pairs: FxHashSet<(usize, usize)>,
    heirs: FxHashMap<usize, Vec<Heir>>,
    news: Vec<(Heir, usize)>,
}

/// Bounds on the masses, and whether they are close from both sides. `None` if the run is out of reach, may fail, or makes
/// a fresh type.
pub fn masses(stepper: &Stepper, entry: &Expr, reach: Reach) -> Result<Option<(Masses, bool)>, Stop> {
    let (rules, exits, pairs, heirs, news) = Default::default();
    let mut recursion = Recursion { explorer: Explorer::new(stepper, entry, reach), rules, exits, pairs, heirs, news };
    loop {
        if recursion.pairs.len() > EXITS_EACH * reach.configurations {
            return Ok(None);
        } else if let Some((heir, exit)) = recursion.news.pop() {
            recursion.tell(heir, exit);
        } else if recursion.rules.len() == recursion.explorer.met.len() {
            return Ok(Some(recursion.solve()));
        } else if !recursion.explore_next()? {
            return Ok(None);
        }
    }
}

impl Recursion<'_> {
    fn explore_next(&mut self) -> Result<bool, Stop> {
        let number = self.rules.len();
        let at = &self.explorer.met[number];
        // The parts of a `do` would each number their fresh types in their own way.
        if at.made > 0 {
            return Ok(false);
        }
        if let semantics::Term::Expr(expr) = &at.term
            && let ExprKind::Do { first, .. } = expr.kind()
            && !matches!(first.kind(), ExprKind::Return(_) | ExprKind::Primitive { .. })
        {
            let first =
                self.explorer.number(Configuration { term: semantics::Term::Expr(first.clone()), ..at.clone() });
            self.rules.push(Rule::Bind { first, then: Vec::new() });
            self.bequeath(first, Heir::Around(number));
            return Ok(true);
        }
        let node = self.explorer.step(number)?;
        match &node {
            Node::Unexplored | Node::Failed(_) => return Ok(false),
            Node::Ended(_) => self.add_exit(number, number),
            Node::Choice(alternatives) if alternatives.is_empty() => self.add_exit(number, REJECTED),
            Node::Step(_) | Node::Choice(_) => node.successors().for_each(|to| self.bequeath(to, Heir::Before(number))),
        }
        self.rules.push(Rule::Plain(node));
        Ok(true)
    }

    fn bequeath(&mut self, number: usize, heir: Heir) {
        self.heirs.entry(number).or_default().push(heir);
        self.news.extend(self.exits.get(&number).into_iter().flatten().map(|exit| (heir, *exit)));
    }

    fn add_exit(&mut self, number: usize, exit: usize) {
        if self.pairs.insert((number, exit)) {
            self.exits.entry(number).or_default().push(exit);
            self.news.extend(self.heirs.get(&number).into_iter().flatten().map(|heir| (*heir, exit)));
        }
    }

    fn tell(&mut self, heir: Heir, exit: usize) {
        match heir {
            Heir::Around(number) if let Some(next) = self.after(number, exit) => {
                let next = self.explorer.number(next);
                if let Rule::Bind { then, .. } = &mut self.rules[number] {
                    then.push((exit, next));
                }
                self.bequeath(next, Heir::Before(number));
            }
            Heir::Around(number) | Heir::Before(number) => self.add_exit(number, exit),
        }
    }

    /// `do x = return v; e2`, if the first part of a `do` has left by `exit` with the value `v`.
    fn after(&self, bind: usize, exit: usize) -> Option<Configuration> {
        let ended = self.explorer.met.get(exit)?;
        let semantics::Term::Done(Ending::Value(value)) = &ended.term else { return None };
        let semantics::Term::Expr(expr) = &self.explorer.met[bind].term else { return None };
        let ExprKind::Do { var, rest, .. } = expr.kind() else { return None };
        let term = semantics::Term::Expr(Expr::bind(*var, Expr::ret(value.clone()), rest.clone()));
        Some(Configuration { term, ..ended.clone() })
    }

    fn solve(&self) -> (Masses, bool) {
        let (settled, unknowns, terms, order) = Default::default();
        let mut equations = Equations { recursion: self, settled, unknowns, terms, order };
        let exits = self.exits.get(&0).map_or(&[][..], Vec::as_slice);
        let wanted: Vec<usize> = exits.iter().map(|exit| equations.unknown(0, *exit)).collect();
        let (system, places) = equations.in_order();
        let solution = least_solution(&system, &Vec::from_iter(wanted.iter().map(|unknown| places[*unknown])));
        let mut masses = Masses::default();
        for (exit, mass) in exits.iter().zip(solution.lower) {
            match self.explorer.met.get(*exit).and_then(|ended| ended.outcome(true)) {
                Some(outcome) => masses.rows.push((outcome, mass)),
                None => masses.rejected = mass,
            }
        }
        if let Some(upper) = &solution.upper {
            masses.diverges = upper.iter().fold(RBig::ONE, |left, mass| left - mass).max(RBig::ZERO);
        }
        (masses, solution.upper.is_some())
    }
}

struct Equations<'a> {
    recursion: &'a Recursion<'a>,
    settled: FxHashMap<usize, usize>,
    unknowns: FxHashMap<(usize, usize), usize>,
    terms: Vec<Vec<Term>>,
    /// The unknowns, each after those that it depends on unless they form a cycle.
    order: Vec<usize>,
}

impl Equations<'_> {
    /// Where a configuration that has an exit comes to before chance has a say.
    fn settle(&mut self, number: usize) -> usize {
        if let Some(known) = self.settled.get(&number) {
            return *known;
        }
        let next = match &self.recursion.rules[number] {
            Rule::Plain(Node::Step(next)) => Some(*next),
            Rule::Bind { first, then } => {
                let first = deep(|| self.settle(*first));
                then.iter().find(|(exit, _)| *exit == first).map(|(_, next)| *next)
            }
            Rule::Plain(_) => None,
        };
        let settled = next.map_or(number, |next| deep(|| self.settle(next)));
        self.settled.insert(number, settled);
        settled
    }

    /// The chance that a configuration leaves by one of its exits.
    fn unknown(&mut self, number: usize, exit: usize) -> usize {
        let (number, unknown) = (self.settle(number), self.terms.len());
        if let Some(known) = self.unknowns.get(&(number, exit)) {
            return *known;
        }
        self.unknowns.insert((number, exit), unknown);
        self.terms.push(Vec::new());
        self.terms[unknown] = deep(|| self.terms_of(number, exit));
        self.order.push(unknown);
        unknown
    }

    fn terms_of(&mut self, number: usize, exit: usize) -> Vec<Term> {
        let recursion = self.recursion;
        let may_exit = |from: usize| recursion.pairs.contains(&(from, exit));
        match &recursion.rules[number] {
            Rule::Plain(Node::Choice(alternatives)) if !alternatives.is_empty() => {
                let leading = alternatives.iter().filter(|(next, _)| may_exit(*next));
                leading.map(|(next, weight)| (weight.clone(), vec![self.unknown(*next, exit)])).collect()
            }
            Rule::Plain(_) => vec![(RBig::ONE, Vec::new())],
            Rule::Bind { first, then } => {
                let passes = may_exit(*first) && then.iter().all(|(value, _)| *value != exit);
                let mut terms = Vec::from_iter(passes.then(|| (RBig::ONE, vec![self.unknown(*first, exit)])));
                for (value, next) in then.iter().filter(|(_, next)| may_exit(*next)) {
                    terms.push((RBig::ONE, vec![self.unknown(*first, *value), self.unknown(*next, exit)]));
                }
                terms
            }
        }
    }

    /// The equations in `order`, and the place of each unknown among them.
    fn in_order(mut self) -> (Vec<Vec<Term>>, Vec<usize>) {
        let mut places = vec![0; self.order.len()];
        self.order.iter().enumerate().for_each(|(place, unknown)| places[*unknown] = place);
        self.terms.iter_mut().flatten().flat_map(|(_, unknowns)| unknowns).for_each(|it| *it = places[*it]);
        (self.order.iter().map(|unknown| std::mem::take(&mut self.terms[*unknown])).collect(), places)
    }
}
