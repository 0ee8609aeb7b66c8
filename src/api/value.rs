//! Values of the language.

use super::{Context, Shape};
use crate::calculus::rationals::{to_big_int, to_big_rational};
use crate::calculus::structure::{Collection, Terms, entries};
use crate::calculus::{self, DeclId, Literal, PRELUDE_PREFIX, Printer, ValueKind};
use crate::engine::field_names;
use num_rational::BigRational;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

/// A value of one program. It displays as `mgc run` prints it, and `==` is the language's own. Cheap to clone.
///
/// ```
/// let answer = mgc::Program::from_text(r#"main = (1/2, ["a"], Some(True))"#)?.main()?.run(&mgc::Options::new())?;
/// let value = answer.outcomes[0].value().unwrap();
/// assert_eq!(value.to_string(), r#"(1/2, ["a"], Some(True))"#);
///
/// let [half, list, option] = &value.fields()[..] else { unreachable!() };
/// assert_eq!(half.to_number(), Some(mgc::BigRational::new(1.into(), 2.into())));
/// assert_eq!(list.to_list().unwrap()[0].as_str(), Some("a"));
/// assert_eq!((option.case(), option.fields()[0].to_bool()), (Some("Some"), Some(true)));
/// # Ok::<(), mgc::Error>(())
/// ```
#[derive(Clone)]
pub struct Value {
    pub(super) core: calculus::Value,
    context: Arc<Context>,
}

impl Value {
    pub(super) fn new(core: calculus::Value, context: &Arc<Context>) -> Value {
        Value { core, context: context.clone() }
    }

    pub(super) fn all<'a>(cores: impl IntoIterator<Item = &'a calculus::Value>, context: &Arc<Context>) -> Vec<Value> {
        cores.into_iter().map(|core| Value::new(core.clone(), context)).collect()
    }

    pub(super) fn into_core_of(self, context: &Arc<Context>) -> calculus::Value {
        assert!(Arc::ptr_eq(&self.context, context), "an interpretation gave a value of another entry");
        self.core
    }

    /// The number, if this is an `Int` or a `Rat`. A long one is compared safely as an [`Exact`](super::Exact).
    pub fn to_number(&self) -> Option<BigRational> {
        self.core.as_number().map(to_big_rational)
    }

    /// The number, if this is an `Int` that fits.
    pub fn to_i64(&self) -> Option<i64> {
        self.core.as_int()?.try_into().ok()
    }

    /// The truth, if this is one of the prelude's booleans.
    pub fn to_bool(&self) -> Option<bool> {
        self.context.program().prelude.truth(&self.core)
    }

    /// The text, if this is a `String`.
    pub fn as_str(&self) -> Option<&str> {
        if let Literal::String(text) = self.core.as_literal()? { Some(text) } else { None }
    }

    /// The elements, if this is a `List`.
    pub fn to_list(&self) -> Option<Vec<Value>> {
        Some(Value::all(self.context.program().prelude.elements(&self.core)?, &self.context))
    }

    /// The name of the case, if this is a value of a `data` type. A set, a bag or a map has none.
    pub fn case(&self) -> Option<&str> {
        Some(&self.context.program()[self.constructed()?.0].name)
    }

    /// The fields of a case or a tuple. Other values have none.
    pub fn fields(&self) -> Vec<Value> {
        Value::all(self.constructed().map_or(&[][..], |(_, fields)| fields), &self.context)
    }

    /// The names of [`Value::fields`].
    pub fn field_names(&self) -> Vec<&str> {
        let names = self.constructed().map(|(case, _)| field_names(self.context.program(), case));
        names.into_iter().flatten().map(|name| name.as_str()).collect()
    }

    /// Its outermost layer, unless it is a function or another object. A collection is in its natural order.
    ///
    /// Values may be very deep, and may share their parts. They hash in constant time, so a walk can remember them.
    ///
    /// ```
    /// let answer = mgc::Program::from_text("main = bagOf([2, 1, 2])")?.main()?.run(&mgc::Options::new())?;
    /// let Some(mgc::Shape::Bag(counts)) = answer.outcomes[0].value().unwrap().shape() else { unreachable!() };
    /// assert_eq!(format!("{counts:?}"), "[(1, 1), (2, 2)]");
    /// # Ok::<(), mgc::Error>(())
    /// ```
    pub fn shape(&self) -> Option<Shape<Value>> {
        let (case, fields) = match self.core.kind() {
            ValueKind::Literal(Literal::Number(number)) => return Some(Shape::Number(to_big_rational(number))),
            ValueKind::Literal(Literal::String(text)) => return Some(Shape::String(text.to_string())),
            ValueKind::Data { case, fields } => (case.decl, fields),
            ValueKind::Object { .. } | ValueKind::Var(_) => return None,
        };
        let prelude = &self.context.program().prelude;
        Some(match Collection::made_by(case) {
            Some(kind) => self.contents(kind, &fields[1])?,
            None if let Some(truth) = self.to_bool() => Shape::Bool(truth),
            None if let Some(elements) = self.to_list() => Shape::List(elements),
            None if case == prelude.unit || prelude.tuples.contains(&case) => Shape::Tuple(self.fields()),
            None => Shape::Case(self.name_of(case), self.fields()),
        })
    }

    fn contents(&self, kind: Collection, tree: &calculus::Value) -> Option<Shape<Value>> {
        let own = |core: &calculus::Value| Value::new(core.clone(), &self.context);
        let entries = entries(&Terms, tree)?.into_iter();
        Some(match kind {
            Collection::Set => Shape::Set(entries.map(|(key, _)| own(key)).collect()),
            Collection::Bag => Shape::Bag(
                entries
                    .map(|(key, n)| Some((own(key), to_big_int(n.as_int()?).into_parts().1)))
                    .collect::<Option<_>>()?,
            ),
            Collection::Map => Shape::Map(entries.map(|(key, value)| (own(key), own(value))).collect()),
        })
    }

    /// A name that no other case has.
    fn name_of(&self, case: DeclId) -> String {
        let program = self.context.program();
        let mut own = program.decls.iter().rev().take_while(|decl| !decl.in_prelude);
        let is_hidden = program[case].in_prelude && own.any(|decl| decl.name == program[case].name);
        format!("{}{}", if is_hidden { PRELUDE_PREFIX } else { "" }, program[case].qualified_name())
    }

    /// How a collection is built is private.
    fn constructed(&self) -> Option<(DeclId, &[calculus::Value])> {
        let ValueKind::Data { case, fields } = self.core.kind() else { return None };
        Collection::made_by(case.decl).is_none().then_some((case.decl, fields))
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Value) -> bool {
        self.core == other.core
    }
}

impl Eq for Value {}

impl Hash for Value {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.core.hash(state);
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        Printer::new(self.context.program()).value(&self.core).fmt(f)
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
