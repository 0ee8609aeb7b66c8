//! The primitive operations on numbers and strings. The machine's slow path shares them.

use crate::base::{Budget, Stop};
use crate::calculus::order::compare;
use crate::calculus::structure::{Terms, rank};
use crate::calculus::{Halt, Literal, Primitive, Printer, Program, Renaming, RunError, Type, Value};
use dashu::base::{Abs, Sign};
use dashu::{integer::IBig, rational::RBig};
use mgc_markov::Stoppable;
use std::cmp::Ordering;

/// `+ - * / div %`; `None` for any other primitive. A divisor of 0 gives 0.
///
/// `div` rounds down, so `%` has the sign of the divisor.
pub fn arithmetic(op: Primitive, a: &RBig, b: &RBig, budget: &Budget) -> Result<Option<RBig>, Stop> {
    let (numbers, are_integers) = (Stoppable::new(budget), a.is_int() && b.is_int());
    Ok(Some(match op {
        Primitive::Add => numbers.add(a, b)?,
        Primitive::Subtract => numbers.subtract(a, b)?,
        Primitive::Multiply => numbers.multiply(a, b)?,
        Primitive::Divide | Primitive::Quotient | Primitive::Remainder if b.is_zero() => RBig::ZERO,
        Primitive::Divide => numbers.divide(a, b)?,
        Primitive::Quotient if are_integers => numbers.div_rem_floor(a.numerator(), b.numerator())?.0.into(),
        Primitive::Remainder if are_integers => numbers.div_rem_floor(a.numerator(), b.numerator())?.1.into(),
        _ => return Ok(None),
    }))
}

/// `-`, `abs` and `floor`; `None` for any other primitive.
pub fn unary(op: Primitive, a: &RBig, budget: &Budget) -> Result<Option<RBig>, Stop> {
    Ok(match op {
        Primitive::Negate => Some(-a),
        Primitive::Abs => Some(a.clone().abs()),
        Primitive::Floor => Some(Stoppable::new(budget).floor(a)?.into()),
        _ => None,
    })
}

pub fn compare_numbers(a: &RBig, b: &RBig, budget: &Budget) -> Result<Ordering, Stop> {
    Stoppable::new(budget).compare(a, b)
}

/// Whether one of `< <= > >=` holds of operands that compare as `order`; `None` for any other primitive.
///
/// Strings compare as `str` does: by code point.
pub fn holds(op: Primitive, order: Ordering) -> Option<bool> {
    match op {
        Primitive::Less => Some(order.is_lt()),
        Primitive::LessOrEqual => Some(order.is_le()),
        Primitive::Greater => Some(order.is_gt()),
        Primitive::GreaterOrEqual => Some(order.is_ge()),
        _ => None,
    }
}

/// `length()`, in code points.
pub fn length(text: &str) -> usize {
    text.chars().count()
}

/// `chars()`: each code point as a string.
pub fn chars(text: &str) -> impl DoubleEndedIterator<Item = &str> {
    text.char_indices().map(|(start, char)| &text[start..start + char.len_utf8()])
}

/// `toInt()`: decimal digits, after an optional sign, and nothing else.
pub fn to_int(text: &str, budget: &Budget) -> Result<Option<IBig>, Stop> {
    let digits = text.strip_prefix(['-', '+']).unwrap_or(text);
    let sign = if text.starts_with('-') { Sign::Negative } else { Sign::Positive };
    Ok(Stoppable::new(budget).parse_decimal(digits)?.map(|magnitude| IBig::from_parts(sign, magnitude)))
}

/// `split(separator)`. An empty separator gives the code points.
pub fn split<'t>(text: &'t str, separator: &str) -> Vec<&'t str> {
    if separator.is_empty() { chars(text).collect() } else { text.split(separator).collect() }
}

/// What [`Primitive::Compare`] gives for an order, or for none.
pub fn order_as_number(order: Option<Ordering>) -> i64 {
    order.map_or(2, |order| order as i64)
}

/// The result of a primitive on closed values; `None` if they are not what it takes.
pub fn apply(program: &Program, op: Primitive, args: &[Value], budget: &Budget) -> Result<Option<Value>, Halt> {
    use Literal::{Number, String};
    let prelude = &program.prelude;
    let comparison = |order| holds(op, order).map(|truth| prelude.bool_value(truth));
    Ok(match (op, args) {
        (Primitive::Equal, [a, b]) => Some(prelude.bool_value(a == b)),
        (Primitive::NotEqual, [a, b]) => Some(prelude.bool_value(a != b)),
        (Primitive::Show, [value]) => Some(Value::string(show(program, value, budget)?)),
        (Primitive::Compare, [a, b]) => {
            let if_equal = |a: &Value, b: &Value| Ok((a == b).then_some(Ordering::Equal));
            Some(Value::int(order_as_number(compare(&Terms, (a, b), if_equal, budget)?)))
        }
        (Primitive::Rank, [key]) => Some(Value::int(rank(program, &Terms, key))),
        (Primitive::Stop, [words, args]) if let Some(error) = RunError::refused(prelude, words, args) => {
            return Err(Halt::Error(error.into()));
        }
        (_, [a]) => match a.as_literal() {
            Some(Number(a)) => unary(op, a, budget)?.map(Value::number),
            Some(String(text)) => on_string(program, op, text, budget)?,
            None => None,
        },
        (_, [a, b]) => match a.as_literal().zip(b.as_literal()) {
            Some((Number(a), Number(b))) => match arithmetic(op, a, b, budget)? {
                Some(number) => Some(Value::number(number)),
                None => comparison(compare_numbers(a, b, budget)?),
            },
            Some((String(a), String(b))) if op == Primitive::Concat => Some(Value::string([&**a, &**b].concat())),
            Some((String(a), String(b))) if op == Primitive::Split => Some(strings(program, split(a, b), budget)?),
            Some((String(a), String(b))) => comparison(a.cmp(b)),
            _ => None,
        },
        _ => None,
    })
}

/// `show(x)`.
pub fn show(program: &Program, value: &Value, budget: &Budget) -> Result<String, Stop> {
    let printed = Printer::new(program).with_bare_names().within(budget).value(&Renaming::default().value(value));
    // A text that the budget cut short must not become a result.
    budget.check()?;
    Ok(if printed.cut_short { printed.text + " /* cut short: too large to write out */" } else { printed.text })
}

fn strings<'t>(program: &Program, texts: impl IntoIterator<Item = &'t str>, budget: &Budget) -> Result<Value, Stop> {
    let items = texts.into_iter().map(|text| budget.check().map(|()| Value::string(text)));
    let (items, prelude) = (items.collect::<Result<Vec<_>, _>>()?, &program.prelude);
    Ok(prelude.list_value(&Type::nominal(prelude.string, Vec::new()), items.into_iter()))
}

fn on_string(program: &Program, op: Primitive, text: &str, budget: &Budget) -> Result<Option<Value>, Stop> {
    let prelude = &program.prelude;
    let int = || vec![Type::nominal(prelude.int, Vec::new())];
    Ok(match op {
        Primitive::Length => Some(Value::int(length(text))),
        Primitive::Chars => Some(strings(program, chars(text), budget)?),
        Primitive::ToInt => Some(match to_int(text, budget)? {
            Some(number) => Value::data(prelude.some, int(), vec![Value::int(number)]),
            None => Value::data(prelude.none, int(), Vec::new()),
        }),
        _ => None,
    })
}
