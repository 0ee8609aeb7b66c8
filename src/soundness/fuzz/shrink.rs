//! Makes a failing sample shorter, one change at a time, for as long as it fails in the same way.

use super::nodes::{Node, nodes, replace, rewrite};
use super::reprint::annotated;
use super::trial::{Trial, Verdict};
use super::{Failure, Tally};
use crate::base::Stop;
use crate::calculus::*;
use crate::soundness::{Flaw, Sample, Violation};
use std::mem::discriminant;
use std::ops::Range;
use std::sync::Arc;

/// A failure that no single change makes shorter, unless a budget ran out.
pub struct Counterexample {
    pub source: String,
    /// The program that `violation` speaks of.
    pub program: Program,
    pub violation: Violation,
    /// Whether the source fails too. It may not, where the elaborator refuses what the checker accepts.
    pub reproduces: bool,
    /// For a model: the query that fails on it, with its tuning.
    pub query: Option<String>,
}

pub(super) fn shrink(failure: Failure, trial: &Trial) -> Counterexample {
    let source = failure.sample.source();
    // A law fails of the types in its message, which no run of the program would bring up again.
    if let Flaw::BrokenLaw(_) = failure.violation.flaw {
        return Counterexample {
            source,
            program: failure.sample.program,
            violation: failure.violation,
            query: None,
            reproduces: false,
        };
    }
    let mut shrinker = Shrinker { trial, best: failure, source, of_text: None };
    shrinker.run().unwrap_or_default();
    let Shrinker { best, source, of_text, .. } = shrinker;
    let source = if let Flaw::Misprint(_) = best.violation.flaw { annotated(&best.sample).source() } else { source };
    let reproduces = of_text.is_some();
    let Failure { sample, violation } = of_text.unwrap_or(best);
    Counterexample { source, program: sample.program, violation, reproduces, query: None }
}

struct Shrinker<'t> {
    trial: &'t Trial<'t>,
    best: Failure,
    source: String,
    /// How `source` fails. Once it does, every later one has to.
    of_text: Option<Failure>,
}

impl Shrinker<'_> {
    fn run(&mut self) -> Result<(), Stop> {
        self.of_text = self.failure_of_text(&self.best.sample)?;
        if self.of_text.is_none()
            && let Some(failure) = self.failure_of(annotated(&self.best.sample))?
        {
            (self.of_text, self.source) = (self.failure_of_text(&failure.sample)?, failure.sample.source());
            self.best = failure;
        }
        loop {
            let length = self.source.len();
            self.skip_to_the_step()?;
            self.drop_declarations()?;
            self.drop_parameters()?;
            self.simplify_nodes()?;
            if self.source.len() == length {
                return Ok(());
            }
        }
    }

    fn skip_to_the_step(&mut self) -> Result<bool, Stop> {
        let Some(step) = &self.best.violation.step else { return Ok(false) };
        self.adopt(Sample { program: self.best.sample.program.clone(), entry: step.before.0.clone() })
    }

    fn drop_declarations(&mut self) -> Result<(), Stop> {
        for id in (self.best.sample.first_own().0..self.best.sample.program.decls.len() as u32).rev() {
            let count = match self.best.sample.program[DeclId(id)].kind {
                DeclKind::Case { data, .. } if data.0 != id => continue,
                DeclKind::Data { ref cases } => 1 + cases.len() as u32,
                _ => 1,
            };
            without_declarations(&self.best.sample, id..id + count).map_or(Ok(false), |sample| self.adopt(sample))?;
        }
        Ok(())
    }

    fn drop_parameters(&mut self) -> Result<(), Stop> {
        for node in nodes(&self.best.sample) {
            let Node::Method(Method { name, ty, .. }) = node else { continue };
            for index in (0..ty.params.len()).rev() {
                self.adopt(without_parameter(&self.best.sample, name, ty.params.len(), index))?;
            }
        }
        Ok(())
    }

    fn simplify_nodes(&mut self) -> Result<(), Stop> {
        let (mut row, mut place) = (nodes(&self.best.sample), 0);
        'places: while let Some(node) = row.get(place) {
            for simpler in simpler(node, &self.best.sample.program.prelude) {
                if self.adopt(replace(&self.best.sample, place, simpler))? {
                    row = nodes(&self.best.sample);
                    continue 'places;
                }
            }
            place += 1;
        }
        Ok(())
    }

    /// Takes the sample as the best so far, if it is shorter and fails in the same way.
    fn adopt(&mut self, sample: Sample) -> Result<bool, Stop> {
        let Some(failure) = self.failure_of(sample)? else { return Ok(false) };
        let source = failure.sample.source();
        if source.len() >= self.source.len() {
            return Ok(false);
        }
        let of_text = self.failure_of_text(&failure.sample)?;
        let is_adopted = of_text.is_some() || self.of_text.is_none();
        if is_adopted {
            (self.best, self.source, self.of_text) = (failure, source, of_text);
        }
        Ok(is_adopted)
    }

    fn failure_of(&self, sample: Sample) -> Result<Option<Failure>, Stop> {
        let (flaw, tally) = (&self.best.violation.flaw, &mut Tally::default());
        let verdict = match flaw {
            Flaw::Misprint(_) | Flaw::Panic(_) => self.trial.of_original(&sample, tally)?,
            _ => self.trial.of(&sample, tally)?,
        };
        Ok(match verdict {
            Verdict::Fails(violation) if is_alike(&violation.flaw, flaw) => {
                Some(Failure { sample, violation: *violation })
            }
            _ => None,
        })
    }

    fn failure_of_text(&self, sample: &Sample) -> Result<Option<Failure>, Stop> {
        let reloaded = super::panics::catching(|| sample.reloaded(self.trial.rules, self.trial.budget).ok());
        self.trial.budget.check()?;
        reloaded.ok().flatten().map_or(Ok(None), |sample| self.failure_of(sample))
    }
}

fn is_alike(flaw: &Flaw, other: &Flaw) -> bool {
    /// A message without the names and values that it quotes.
    fn wording(message: &str) -> impl Iterator<Item = &str> {
        message.split('{').take(1).flat_map(|head| head.split('`').step_by(2))
    }
    match (flaw, other) {
        (Flaw::Misprint(message), Flaw::Misprint(other)) => wording(message).eq(wording(other)),
        _ => discriminant(flaw) == discriminant(other),
    }
}

/// What might take the place of a node, the boldest first.
fn simpler(node: &Node, prelude: &Prelude) -> Vec<Node> {
    let values = || [Value::int(0), prelude.unit_value(), Value::string(""), prelude.bool_value(true)];
    let mut simpler = match node {
        Node::Expr(expr) => {
            let mut exprs = Vec::from(values().map(Expr::ret));
            Part::Expr(expr).for_each_child(|child| match child {
                Part::Expr(child) => exprs.push(child.clone()),
                Part::Value(child) => exprs.extend(bodies(child)),
            });
            exprs.extend(inlined(expr));
            exprs.into_iter().map(Node::Expr).collect()
        }
        Node::Value(value) if let ValueKind::Data { fields, .. } = value.kind() => {
            values().into_iter().chain(fields.iter().cloned()).map(Node::Value).collect()
        }
        Node::Value(_) => values().map(Node::Value).into(),
        Node::Type(_) => vec![Node::Type(Type::nominal(prelude.int, Vec::new())), Node::Type(Type::object())],
        Node::Effect(_) => vec![Node::Effect(Effect::Any), Node::Effect(Effect::PURE)],
        Node::Decl(_) | Node::Method(_) | Node::Name(_) => Vec::new(),
    };
    simpler.extend(node.omissions());
    simpler
}

fn bodies(value: &Value) -> Vec<Expr> {
    let ValueKind::Object { methods, .. } = value.kind() else { return Vec::new() };
    methods.iter().filter_map(Method::body).map(|body| body.expr.clone()).collect()
}

/// `e[v/x]` for `do x = return v; e`, and a `try` whose final expression does nothing.
fn inlined(expr: &Expr) -> Option<Expr> {
    match expr.kind() {
        ExprKind::Do { var, first, rest } if let ExprKind::Return(value) = first.kind() => {
            Some(Substitution::default().with_values([*var], std::slice::from_ref(value)).expr(rest))
        }
        ExprKind::Try { body, handler } => Some(Expr::handle(
            body.clone(),
            Handler { finally: Expr::ret(Value::var(handler.var)), ..Handler::clone(handler) },
        )),
        _ => None,
    }
}

/// The sample without these declarations, unless the rest mentions one of them.
fn without_declarations(sample: &Sample, gone: Range<u32>) -> Option<Sample> {
    // A fresh type is no declaration, and stays as it is.
    let later = gone.end..sample.program.decls.len() as u32;
    let moved = |id: DeclId| DeclId(if later.contains(&id.0) { id.0 - gone.len() as u32 } else { id.0 });
    let mut emptied = sample.clone();
    for decl in &mut emptied.program.decls[gone.start as usize..gone.end as usize] {
        let (type_params, parents, methods) = Default::default();
        *decl = Arc::new(Decl { kind: DeclKind::Open, type_params, parents, methods, ..**decl });
    }
    let mut is_mentioned = false;
    let mut rest = rewrite(&emptied, |node| match node {
        Node::Name(id) => {
            is_mentioned |= gone.contains(&id.0);
            Node::Name(moved(id))
        }
        node => node,
    });
    rest.program.decls.drain(gone.start as usize..gone.end as usize);
    for decl in rest.program.decls[gone.start as usize..].iter_mut().map(Arc::make_mut) {
        match &mut decl.kind {
            DeclKind::Data { cases } => cases.iter_mut().for_each(|case| *case = moved(*case)),
            DeclKind::Case { data, .. } => {
                decl.parents
                    .iter_mut()
                    .filter(|parent| parent.decl == *data)
                    .for_each(|parent| parent.decl = moved(*data));
                *data = moved(*data);
            }
            _ => {}
        }
    }
    // The second pass derives what depends on a declaration's own number.
    (!is_mentioned).then(|| rewrite(&rest, |node| node))
}

/// Takes one parameter from every method, call and clause that has this name and `arity` of them.
fn without_parameter(sample: &Sample, name: Symbol, arity: usize, index: usize) -> Sample {
    fn remove<T>(items: &mut Vec<T>, arity: usize, index: usize) {
        if items.len() == arity {
            items.remove(index);
        }
    }
    rewrite(sample, |node| match node {
        Node::Method(mut method) if method.name == name => {
            remove(&mut method.ty.params, arity, index);
            if let Definition::Def(body) = &mut method.definition {
                remove(&mut body.params, arity, index);
            }
            Node::Method(method)
        }
        Node::Expr(expr) => Node::Expr(match expr.kind().clone() {
            ExprKind::Call(mut call) if call.method == name => {
                remove(&mut call.args, arity, index);
                call.into()
            }
            ExprKind::Try { body, handler } => {
                let mut clauses = handler.clauses.to_vec();
                let named = clauses.iter_mut().filter(|clause| clause.catches.method == name);
                named.for_each(|clause| remove(&mut clause.body.params, arity, index));
                Expr::handle(body, Handler { clauses: clauses.into(), ..Handler::clone(&handler) })
            }
            _ => expr,
        }),
        node => node,
    })
}
