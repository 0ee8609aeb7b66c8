//! From Python objects to the values of variables, with no recursion.

use mgc::{BigRational, Input, Shape};
use num_bigint::{BigInt, BigUint};
use pyo3::exceptions::PyValueError;
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyInt, PyList, PyString, PyTuple};
use rustc_hash::FxHashMap;

/// Of a longer way into a value only the start is shown.
const MOST_STEPS: usize = 8;
const STEPS_BETWEEN_SIGNALS: usize = 1 << 12;

/// A shape with no parts yet, the copies of each part if it is a bag, and the parts.
type Layer<'py> = (Shape<Input>, Vec<BigUint>, Vec<Bound<'py, PyAny>>);

/// An object whose parts are being converted.
struct Open<'py> {
    object: Bound<'py, PyAny>,
    shape: Shape<Input>,
    copies: Vec<BigUint>,
    due: std::vec::IntoIter<Bound<'py, PyAny>>,
    done: Vec<Input>,
}

struct Walk<'py> {
    /// `_values.split`, which knows every kind of object. Only the commonest are read here, for speed.
    split: Bound<'py, PyAny>,
    /// `_values.Data`.
    data: Bound<'py, PyAny>,
    open: Vec<Open<'py>>,
    /// The objects with parts, by address, with `None` while they are open. Holding them keeps the addresses.
    met: FxHashMap<usize, (Bound<'py, PyAny>, Option<Input>)>,
}

/// An exception gets a note that says where in the variable `name` it arose.
pub fn input(name: &str, object: Bound<PyAny>) -> PyResult<Input> {
    let py = object.py();
    let values = py.import("mgc._values")?;
    let (split, data) = (values.getattr("split")?, values.getattr("Data")?);
    let mut walk = Walk { split, data, open: Vec::new(), met: FxHashMap::default() };
    walk.convert(object).inspect_err(|error| {
        let steps = String::from_iter(walk.open.iter().take(MOST_STEPS).map(|open| format!("[{}]", open.position())));
        let more = if walk.open.len() > MOST_STEPS { "…" } else { "" };
        _ = error.value(py).call_method1("add_note", (format!("in the variable {name}{steps}{more}"),));
    })
}

impl<'py> Walk<'py> {
    fn convert(&mut self, object: Bound<'py, PyAny>) -> PyResult<Input> {
        let (py, mut steps) = (object.py(), 0);
        let mut finished = self.enter(object)?;
        while let Some(open) = self.open.last_mut() {
            open.done.extend(finished);
            finished = match open.due.next() {
                Some(part) => self.enter(part)?,
                None => self.leave(),
            };
            steps += 1;
            if steps % STEPS_BETWEEN_SIGNALS == 0 {
                py.check_signals()?;
            }
        }
        Ok(finished.expect("nothing is open"))
    }

    /// The input, or `None` if the object has been opened.
    fn enter(&mut self, object: Bound<'py, PyAny>) -> PyResult<Option<Input>> {
        if let Ok(truth) = object.cast_exact::<PyBool>() {
            return Ok(Some(truth.is_true().into()));
        } else if object.is_exact_instance_of::<PyInt>() {
            return Ok(Some(Shape::Number(BigRational::from_integer(integer(&object)?)).into()));
        } else if let Ok(text) = object.cast_exact::<PyString>() {
            return Ok(Some(text.to_str()?.into()));
        } else if let Some((_, known)) = self.met.get(&(object.as_ptr() as usize)) {
            return known.clone().map(Some).ok_or_else(|| PyValueError::new_err("a value cannot contain itself"));
        }
        let (shape, copies, parts) = self.layer(&object)?;
        if parts.is_empty() {
            return Ok(Some(shape.into()));
        }
        self.met.insert(object.as_ptr() as usize, (object.clone(), None));
        self.open.push(Open { object, shape, copies, done: Vec::with_capacity(parts.len()), due: parts.into_iter() });
        Ok(None)
    }

    fn layer(&self, object: &Bound<'py, PyAny>) -> PyResult<Layer<'py>> {
        if let Ok(list) = object.cast_exact::<PyList>() {
            return Ok((Shape::List(Vec::new()), Vec::new(), list.iter().collect()));
        } else if let Ok(tuple) = object.cast_exact::<PyTuple>() {
            return Ok((Shape::Tuple(Vec::new()), Vec::new(), tuple.iter().collect()));
        } else if object.get_type().is(&self.data) {
            let py = object.py();
            let (case, fields) = (object.getattr(intern!(py, "case"))?, object.getattr(intern!(py, "fields"))?);
            let fields = fields.cast::<PyTuple>()?.iter().collect();
            return Ok((Shape::Case(case.extract()?, Vec::new()), Vec::new(), fields));
        }
        let (kind, head, parts): (String, Bound<PyAny>, _) = self.split.call1((object,))?.extract()?;
        let shape = match kind.as_str() {
            "number" => {
                let [numerator, denominator] = ["numerator", "denominator"].map(|it| integer(&head.getattr(it)?));
                Shape::Number(BigRational::new_raw(numerator?, denominator?))
            }
            "bool" => Shape::Bool(head.extract()?),
            "string" => Shape::String(head.extract()?),
            "tuple" => Shape::Tuple(Vec::new()),
            "list" => Shape::List(Vec::new()),
            "set" => Shape::Set(Vec::new()),
            "bag" => return Ok((Shape::Bag(Vec::new()), head.extract()?, parts)),
            "map" => Shape::Map(Vec::new()),
            "case" => Shape::Case(head.get_item(0)?.extract()?, Vec::new()),
            _ => return Err(PyValueError::new_err("a function or another object cannot go back into a program")),
        };
        Ok((shape, Vec::new(), parts))
    }

    fn leave(&mut self) -> Option<Input> {
        let Open { object, mut shape, copies, done, .. } = self.open.pop()?;
        match &mut shape {
            Shape::Tuple(parts) | Shape::List(parts) | Shape::Set(parts) | Shape::Case(_, parts) => *parts = done,
            Shape::Bag(counts) => counts.extend(done.into_iter().zip(copies)),
            Shape::Map(pairs) => pairs.extend(done.chunks(2).map(|pair| (pair[0].clone(), pair[1].clone()))),
            Shape::Number(_) | Shape::Bool(_) | Shape::String(_) => {}
        }
        let input = Input::from(shape);
        self.met.insert(object.as_ptr() as usize, (object, Some(input.clone())));
        Some(input)
    }
}

impl Open<'_> {
    /// Of the part at hand.
    fn position(&self) -> usize {
        if let Shape::Map(_) = self.shape { self.done.len() / 2 } else { self.done.len() }
    }
}

/// Under the stable ABI a `BigInt` comes by way of bytes, which is slow for a small one.
fn integer(object: &Bound<PyAny>) -> PyResult<BigInt> {
    object.extract::<i64>().map(BigInt::from).or_else(|_| object.extract())
}
