//! From the values of a program to Python objects, with no recursion.

use crate::watch::Watch;
use mgc::{BigRational, Shape, Value};
use num_bigint::BigInt;
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::PyTuple;
use std::cell::{Cell, RefCell};
use std::collections::HashMap;

const STEPS_BETWEEN_LOOKS: usize = 1 << 12;

pub type Object<'py> = Bound<'py, PyAny>;

pub struct Values<'py, 'w> {
    pub py: Python<'py>,
    watch: &'w Watch,
    join: Object<'py>,
    fraction: Object<'py>,
    /// Equal values are one object, so shared parts are not unfolded.
    made: RefCell<HashMap<Value, Object<'py>>>,
    steps: Cell<usize>,
}

enum Step {
    Enter(Value),
    /// Its parts are the last so many that are finished.
    Leave(Value, Shape<Value>, usize),
}

impl<'py, 'w> Values<'py, 'w> {
    pub fn new(py: Python<'py>, watch: &'w Watch) -> PyResult<Self> {
        let module = py.import("mgc._values")?;
        let (join, fraction) = (module.getattr("join")?, module.getattr("reduced_fraction")?);
        Ok(Values { py, watch, join, fraction, made: RefCell::default(), steps: Cell::new(0) })
    }

    /// Always a `Fraction`.
    pub fn fraction(&self, number: &BigRational) -> PyResult<Object<'py>> {
        self.fraction.call1((self.integer(number.numer())?, self.integer(number.denom())?))
    }

    fn integer(&self, int: &BigInt) -> PyResult<Object<'py>> {
        i64::try_from(int).map_or_else(|_| int.into_bound_py_any(self.py), |small| small.into_bound_py_any(self.py))
    }

    pub fn value(&self, value: &Value) -> PyResult<Object<'py>> {
        let (mut due, mut finished) = (vec![Step::Enter(value.clone())], Vec::new());
        while let Some(step) = due.pop() {
            if self.steps.replace(self.steps.get() + 1) % STEPS_BETWEEN_LOOKS == STEPS_BETWEEN_LOOKS - 1 {
                self.watch.look(self.py)?;
            }
            match step {
                Step::Enter(value) if let Some(small) = value.to_i64() => {
                    finished.push(small.into_bound_py_any(self.py)?)
                }
                Step::Enter(value) if let Some(made) = self.made.borrow().get(&value) => finished.push(made.clone()),
                Step::Enter(value) => match value.shape() {
                    Some(shape) => {
                        let parts = Vec::from_iter(shape.parts().cloned().map(Step::Enter));
                        due.push(Step::Leave(value, shape, parts.len()));
                        due.extend(parts.into_iter().rev());
                    }
                    None => finished.push(self.join.call1(("object", value.to_string(), ()))?),
                },
                Step::Leave(value, shape, count) => {
                    let parts = PyTuple::new(self.py, finished.drain(finished.len() - count..))?;
                    let object = self.joined(&value, shape, parts)?;
                    self.made.borrow_mut().insert(value, object.clone());
                    finished.push(object);
                }
            }
        }
        Ok(finished.pop().expect("the value is finished"))
    }

    fn joined(&self, value: &Value, shape: Shape<Value>, parts: Bound<'py, PyTuple>) -> PyResult<Object<'py>> {
        let headless = |kind: &str| self.join.call1((kind, self.py.None(), &parts));
        match shape {
            Shape::Number(number) if number.is_integer() => self.integer(number.numer()),
            Shape::Number(number) => self.fraction(&number),
            Shape::Bool(truth) => truth.into_bound_py_any(self.py),
            Shape::String(text) => text.into_bound_py_any(self.py),
            Shape::Tuple(_) => headless("tuple"),
            Shape::List(_) => headless("list"),
            Shape::Set(_) => headless("set"),
            Shape::Map(_) => headless("map"),
            Shape::Bag(counts) => self.join.call1(("bag", Vec::from_iter(counts.into_iter().map(|it| it.1)), parts)),
            Shape::Case(name, _) => {
                self.join.call1(("case", (name, PyTuple::new(self.py, value.field_names())?), parts))
            }
        }
    }
}
