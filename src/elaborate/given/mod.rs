//! Variables that are given as values, and not as text.
//!
//! A value may have millions of parts, so inference never sees them. `survey.rs` reduces it to a few constraints, each
//! use of the variable meets those as a literal would, and `build.rs` writes the core value at the type that was found.

mod build;
mod survey;

pub use survey::{Misfit, Problem, Survey};

use crate::base::deep;
use crate::calculus::structure::Collection;
use crate::calculus::{DeclId, DeclKind, Prelude, Type};
use crate::typing::{TypeEnv, TypeSystem};
use num_bigint::BigUint;
use num_rational::BigRational;
use rustc_hash::FxHashMap;
use std::fmt;
use std::rc::Rc;
use std::sync::Arc;

/// The outermost layer of some data, whose parts are `T`s.
#[derive(Clone, Debug)]
pub enum Shape<T> {
    /// An `Int` if it is whole, and otherwise a `Rat`.
    Number(BigRational),
    /// One of the prelude's booleans.
    Bool(bool),
    /// A `String`.
    String(String),
    /// `()`, or 2 to 8 parts.
    Tuple(Vec<T>),
    /// A `List`.
    List(Vec<T>),
    /// A `Set`.
    Set(Vec<T>),
    /// A `Bag`: elements, and how many copies there are of each.
    Bag(Vec<(T, BigUint)>),
    /// A `Map`. Of two equal keys the later counts.
    Map(Vec<(T, T)>),
    /// A case of any other `data` type, by its name, with its fields.
    Case(String, Vec<T>),
}

impl<T> Shape<T> {
    /// The parts in their order, with each key of a map before its value.
    pub fn parts(&self) -> impl Iterator<Item = &T> {
        let (plain, counted, paired): (&[T], &[_], &[(T, T)]) = match self {
            Shape::Number(_) | Shape::Bool(_) | Shape::String(_) => (&[], &[], &[]),
            Shape::Tuple(parts) | Shape::List(parts) | Shape::Set(parts) | Shape::Case(_, parts) => (parts, &[], &[]),
            Shape::Bag(counted) => (&[], counted, &[]),
            Shape::Map(paired) => (&[], &[], paired),
        };
        plain.iter().chain(counted.iter().map(|(part, _)| part)).chain(paired.iter().flat_map(|(key, it)| [key, it]))
    }
}

/// Data for a variable. It belongs to no program, and its cases are found by their names. Cheap to clone.
#[derive(Clone)]
pub struct Input(Arc<Node>);

struct Node(Shape<Input>);

impl From<Shape<Input>> for Input {
    fn from(shape: Shape<Input>) -> Input {
        Input(Arc::new(Node(shape)))
    }
}

impl From<i64> for Input {
    fn from(int: i64) -> Input {
        Shape::Number(BigRational::from_integer(int.into())).into()
    }
}

impl From<bool> for Input {
    fn from(truth: bool) -> Input {
        Shape::Bool(truth).into()
    }
}

impl From<&str> for Input {
    fn from(text: &str) -> Input {
        Shape::String(text.to_owned()).into()
    }
}

/// A list.
impl<T: Into<Input>> FromIterator<T> for Input {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Input {
        Shape::List(items.into_iter().map(T::into).collect()).into()
    }
}

impl Input {
    fn shape(&self) -> &Shape<Input> {
        &self.0.0
    }

    /// What a walk remembers it by, if it has parts and could be met again.
    fn shared_address(&self) -> Option<usize> {
        let is_worth_it = Arc::strong_count(&self.0) > 1 && self.shape().parts().next().is_some();
        is_worth_it.then_some(Arc::as_ptr(&self.0) as usize)
    }

    /// The declaration that it is an instance of. `named` finds a case.
    fn head(&self, prelude: &Prelude, named: impl FnOnce(&str) -> Option<DeclId>) -> Option<DeclId> {
        Some(match self.shape() {
            Shape::Number(number) if number.is_integer() || (number.numer() % number.denom()).bits() == 0 => {
                prelude.int
            }
            Shape::Number(_) => prelude.rat,
            Shape::Bool(true) => prelude.true_,
            Shape::Bool(false) => prelude.false_,
            Shape::String(_) => prelude.string,
            Shape::Tuple(parts) if parts.is_empty() => prelude.unit,
            Shape::Tuple(parts) => *prelude.tuples.get(parts.len().checked_sub(2)?)?,
            Shape::List(_) => prelude.list,
            Shape::Set(_) => Collection::Set.ty(),
            Shape::Bag(_) => Collection::Bag.ty(),
            Shape::Map(_) => Collection::Map.ty(),
            Shape::Case(name, _) => named(name)?,
        })
    }
}

impl Drop for Node {
    fn drop(&mut self) {
        deep(|| self.0 = Shape::Bool(false));
    }
}

/// The parts are left out, since shared ones would be unfolded.
impl fmt::Debug for Input {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Input").finish_non_exhaustive()
    }
}

/// A declaration in a place where some type is due.
struct Instance {
    args: Vec<Type>,
    /// The types of the fields. Those of a collection are its arguments, which its parts have in turn.
    parts: Vec<Type>,
}

/// Works each out once, since the elements of a list all ask the same.
struct Instances<'a> {
    types: &'a TypeSystem<'a>,
    known: FxHashMap<(DeclId, Type), Rc<Instance>>,
}

impl<'a> Instances<'a> {
    fn new(types: &'a TypeSystem<'a>) -> Instances<'a> {
        Instances { types, known: FxHashMap::default() }
    }

    /// The premises of (t-data), each once: so any value that is made of these instances has its type.
    fn are_well_typed(&self) -> bool {
        self.known.iter().all(|((decl, due), instance)| {
            let own = Type::nominal(*decl, instance.args.clone());
            due.free().is_empty()
                && self.types.check_type(&TypeEnv::EMPTY, &own).is_ok()
                && self.types.subtype(&TypeEnv::EMPTY, &own, due) == Ok(true)
        })
    }

    fn of(&mut self, decl: DeclId, due: &Type) -> Rc<Instance> {
        let types = self.types;
        let instance = || {
            let args = types.arguments_for(decl, due);
            let parts = match types.program()[decl].kind {
                DeclKind::Case { .. } => types.field_types(&TypeEnv::EMPTY, &Type::nominal(decl, args.clone()), decl),
                _ => None,
            };
            Rc::new(Instance { parts: parts.unwrap_or_else(|| args.clone()), args })
        };
        self.known.entry((decl, due.clone())).or_insert_with(instance).clone()
    }
}
