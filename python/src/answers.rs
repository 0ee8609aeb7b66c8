//! An answer in the classes of `_results.py`. A figure that is only a bound becomes a `Range`, never a number.

use crate::call;
use crate::values::{Object, Values};
use crate::watch::Watch;
use mgc::{Answer, BigRational, Cost, Decision, Ending, Figure, MonadKind, Optimum, Outcome, Range, Statistics};
use mgc::{Step, Tails, Value};
use pyo3::IntoPyObjectExt;
use pyo3::call::PyCallArgs;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};

pub struct Answers<'py, 'w> {
    values: Values<'py, 'w>,
    classes: Bound<'py, PyModule>,
    /// Whether an outcome stands for several branches, so that it has no cost of its own.
    merges: bool,
}

impl<'py, 'w> Answers<'py, 'w> {
    pub fn new(py: Python<'py>, watch: &'w Watch) -> PyResult<Self> {
        Ok(Answers { values: Values::new(py, watch)?, classes: py.import("mgc._results")?, merges: false })
    }

    pub fn merging(self, merges: bool) -> Self {
        Answers { merges, ..self }
    }

    /// The fields of `mgc.Answer`. `tails` has those of the whole, and then of each marginal.
    pub fn answer(&self, answer: &Answer, tails: &[Vec<Option<Tails>>]) -> PyResult<Bound<'py, PyDict>> {
        let (fields, is_dist) = (PyDict::new(self.values.py), answer.monad == MonadKind::Dist);
        let pending = self.values.fraction(&answer.pending)?;
        let short_by = Some(&pending).filter(|_| answer.pending.numer().bits() > 0);
        let outcome = |(place, outcome)| self.outcome(outcome, short_by, tails[0].get(place).and_then(Option::as_ref));
        fields.set_item("outcomes", self.tuple(answer.outcomes.iter().enumerate(), outcome)?)?;
        fields.set_item("monad", answer.monad.name())?;
        fields.set_item("stopped", (!answer.complete).then(|| answer.status.name()))?;
        fields.set_item("complete", answer.complete)?;
        fields.set_item("partial", answer.status.partial().is_some())?;
        fields.set_item("finitary", answer.finitary)?;
        fields.set_item("count", answer.count)?;
        fields.set_item("ordered", answer.ordered)?;
        fields.set_item("diverging", answer.diverging)?;
        fields.set_item("output", PyTuple::new(self.values.py, &answer.output)?)?;
        if is_dist {
            let evidence = self.values.fraction(&answer.evidence)?;
            let bounded = |evidence| self.make("Range", (self.values.fraction(&BigRational::default())?, evidence));
            fields.set_item("evidence", if short_by.is_some() { bounded(evidence)? } else { evidence })?;
            fields.set_item("diverges", self.probability(&answer.diverges, short_by)?)?;
            fields.set_item("cost", answer.cost.as_ref().map(|cost| self.cost(cost)).transpose()?)?;
        }
        if is_dist || answer.ranges.is_some() {
            fields.set_item("pending", &pending)?;
        }
        if let Some(ranges) = &answer.ranges {
            fields.set_item("diverges", self.range(&ranges.diverges)?)?;
            fields.set_item("cost", ranges.cost.as_ref().map(|cost| self.range(cost)).transpose()?)?;
            fields.set_item("_mean_range", ranges.mean.as_ref().map(|mean| self.range(mean)).transpose()?)?;
        }
        answer.optimum.iter().try_for_each(|optimum| self.optimum(optimum, &fields))?;
        let marginal = |(place, (name, part)): (usize, &(String, Answer))| {
            (name, self.answer(part, &tails[place + 1..])?).into_bound_py_any(self.values.py)
        };
        fields.set_item("marginals", self.tuple(answer.marginals.iter().enumerate(), marginal)?)?;
        Ok(fields)
    }

    /// `short_by` is the pending mass, unless that is 0.
    pub fn outcome(
        &self,
        of: &Outcome,
        short_by: Option<&Object<'py>>,
        tails: Option<&Tails>,
    ) -> PyResult<Object<'py>> {
        let value = match &of.ending {
            Ending::Value(value) => self.values.value(value)?,
            Ending::Raised { exception, args, .. } => {
                let args = (exception.to_string(), self.tuple(args, |arg| self.values.value(arg))?);
                call(self.values.py, "_values", "Raised", args)?
            }
            other => unreachable!("a checked program does not end as `{other}`"),
        };
        let probability = |exactly| self.probability(exactly, short_by);
        let own = of.probability.as_ref().map(probability).or_else(|| of.range.as_ref().map(|it| self.range(it)));
        let args = (
            value,
            own.transpose()?,
            self.named(&of.store)?,
            PyTuple::new(self.values.py, &of.output)?,
            (!self.merges).then(|| self.values.fraction(&of.cost)).transpose()?,
            of.witness.as_ref().map(|steps| self.steps(steps)).transpose()?,
            tails.map(|tails| probability(&tails.at_least)).transpose()?,
            tails.map(|tails| probability(&tails.at_most)).transpose()?,
        );
        self.make("Outcome", args)
    }

    pub fn statistics(&self, of: &Statistics) -> PyResult<Object<'py>> {
        let exact = |number| self.values.fraction(number);
        let args = (
            exact(&of.numeric)?,
            exact(&of.mean)?,
            exact(&of.variance)?,
            of.standard_deviation,
            exact(&of.minimum)?,
            exact(&of.lower_quartile)?,
            exact(&of.median)?,
            exact(&of.upper_quartile)?,
            exact(&of.maximum)?,
        );
        self.make("Statistics", args)
    }

    fn probability(&self, found: &BigRational, short_by: Option<&Object<'py>>) -> PyResult<Object<'py>> {
        let found = self.values.fraction(found)?;
        short_by.map_or(Ok(found.clone()), |pending| self.make("Range", (&found, found.add(pending)?)))
    }

    fn cost(&self, Cost { mean, variance, exact, .. }: &Cost) -> PyResult<Object<'py>> {
        self.make("cost_of", (self.values.fraction(mean)?, self.values.fraction(variance)?, exact))
    }

    fn optimum(&self, optimum: &Optimum, fields: &Bound<PyDict>) -> PyResult<()> {
        let Optimum { value, bounds, witness, strategy, .. } = optimum;
        fields.set_item("optimum", value.as_ref().map_or_else(|| self.range(bounds), |value| self.figure(value))?)?;
        fields.set_item("witness", witness.as_ref().map(|steps| self.steps(steps)).transpose()?)?;
        let strategy = strategy.as_ref().map(|all| self.tuple(all, |decision| self.decision(decision)));
        fields.set_item("strategy", strategy.transpose()?)
    }

    fn decision(&self, Decision { step, variables, calls, state, .. }: &Decision) -> PyResult<Object<'py>> {
        let calls = self.tuple(calls, |call| self.make("WaitingCall", (&call.place, self.named(&call.variables)?)))?;
        self.make("Decision", (self.step(step)?, self.named(variables)?, calls, self.named(state)?))
    }

    fn steps(&self, steps: &[Step]) -> PyResult<Bound<'py, PyTuple>> {
        self.tuple(steps, |step| self.step(step))
    }

    fn step(&self, Step { file, line, call, value, .. }: &Step) -> PyResult<Object<'py>> {
        self.make("Step", (file, line, call, self.values.value(value)?))
    }

    fn range(&self, Range { min, max }: &Range) -> PyResult<Object<'py>> {
        self.make("Range", (self.figure(min)?, self.figure(max)?))
    }

    fn figure(&self, figure: &Figure) -> PyResult<Object<'py>> {
        match figure {
            Figure::Finite(number) => self.values.fraction(number),
            Figure::Infinite => f64::INFINITY.into_bound_py_any(self.values.py),
            Figure::MinusInfinite => f64::NEG_INFINITY.into_bound_py_any(self.values.py),
        }
    }

    fn named(&self, bindings: &[(String, Value)]) -> PyResult<Object<'py>> {
        let pair =
            |(name, value): &(String, Value)| (name, self.values.value(value)?).into_bound_py_any(self.values.py);
        self.make("named", (self.tuple(bindings, pair)?,))
    }

    fn tuple<T>(
        &self,
        items: impl IntoIterator<Item = T>,
        convert: impl FnMut(T) -> PyResult<Object<'py>>,
    ) -> PyResult<Bound<'py, PyTuple>> {
        PyTuple::new(self.values.py, items.into_iter().map(convert).collect::<PyResult<Vec<_>>>()?)
    }

    fn make(&self, class: &str, args: impl PyCallArgs<'py>) -> PyResult<Object<'py>> {
        self.classes.getattr(class)?.call1(args)
    }
}
