//! The primitive operations on numbers and strings. The machine's slow path shares them.

use crate::base::{Budget, Stop};
use crate::calculus::{Literal, Primitive, Printer, Program, Type, Value, is_huge};
use dashu::base::{Abs, Signed};
use dashu::{integer::IBig, rational::RBig};
use std::cmp::Ordering;

/// More digits than this take long enough to read for a budget to matter.
const MANY_DIGITS: usize = 100_000;

/// Applies `operation`, on a thread that can be abandoned if an operand is huge.
fn on_numbers<T: Send + 'static>(
    a: &RBig,
    b: &RBig,
    budget: &Budget,
    operation: impl FnOnce(&RBig, &RBig) -> T + Send + 'static,
) -> Result<T, Stop> {
    if !is_huge(a) && !is_huge(b) {
        return Ok(operation(a, b));
    }
    let (a, b) = (a.clone(), b.clone());
    budget.abandonable(move || operation(&a, &b))
}

/// `+ - * / div %`; `None` for any other primitive. A divisor of 0 gives 0.
pub fn arithmetic(op: Primitive, a: &RBig, b: &RBig, budget: &Budget) -> Result<Option<RBig>, Stop> {
    on_numbers(a, b, budget, move |a, b| match op {
        Primitive::Add => Some(a + b),
        Primitive::Subtract => Some(a - b),
        Primitive::Multiply => Some(a * b),
        Primitive::Divide | Primitive::Quotient | Primitive::Remainder if b.is_zero() => Some(RBig::ZERO),
        Primitive::Divide => Some(a / b),
        Primitive::Quotient => divide_down(a, b).map(|(quotient, _)| quotient.into()),
        Primitive::Remainder => divide_down(a, b).map(|(_, remainder)| remainder.into()),
        _ => None,
    })
}

/// The quotient of two integers, rounded down, and the remainder, which has the sign of the divisor.
fn divide_down(a: &RBig, b: &RBig) -> Option<(IBig, IBig)> {
    (a.is_int() && b.is_int()).then(|| {
        let (quotient, remainder) = dashu::base::DivRem::div_rem(a.numerator(), b.numerator());
        if !remainder.is_zero() && remainder.is_negative() != b.is_negative() {
            (quotient - 1, remainder + b.numerator())
        } else {
            (quotient, remainder)
        }
    })
}

/// `-`, `abs` and `floor`; `None` for any other primitive.
pub fn unary(op: Primitive, a: &RBig, budget: &Budget) -> Result<Option<RBig>, Stop> {
    on_numbers(a, &RBig::ZERO, budget, move |a, _| match op {
        Primitive::Negate => Some(-a),
        Primitive::Abs => Some(a.clone().abs()),
        Primitive::Floor => Some(a.floor().into()),
        _ => None,
    })
}

pub fn compare_numbers(a: &RBig, b: &RBig, budget: &Budget) -> Result<Ordering, Stop> {
    if a.is_int() && b.is_int() { Ok(a.numerator().cmp(b.numerator())) } else { on_numbers(a, b, budget, RBig::cmp) }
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
    if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return Ok(None);
    }
    if digits.len() <= MANY_DIGITS {
        return Ok(text.parse().ok());
    }
    let text = text.to_owned();
    budget.abandonable(move || text.parse().ok())
}

/// The result of a primitive on closed values; `None` if they are not what it takes.
pub fn apply(program: &Program, op: Primitive, args: &[Value], budget: &Budget) -> Result<Option<Value>, Stop> {
    use Literal::{Number, String};
    let prelude = &program.prelude;
    let comparison = |order| holds(op, order).map(|truth| prelude.bool_value(truth));
    Ok(match (op, args) {
        (Primitive::Equal, [a, b]) => Some(prelude.bool_value(a == b)),
        (Primitive::NotEqual, [a, b]) => Some(prelude.bool_value(a != b)),
        (Primitive::Show, [value]) => Some(Value::string(show(program, value, budget)?)),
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
            Some((String(a), String(b))) => comparison(a.cmp(b)),
            _ => None,
        },
        _ => None,
    })
}

/// `show(x)`.
pub fn show(program: &Program, value: &Value, budget: &Budget) -> Result<String, Stop> {
    let printed = Printer::new(program).within(budget).value(value);
    // A text that the budget cut short must not become a result.
    budget.check()?;
    Ok(if printed.cut_short { printed.text + " /* cut short: too large to write out */" } else { printed.text })
}

fn on_string(program: &Program, op: Primitive, text: &str, budget: &Budget) -> Result<Option<Value>, Stop> {
    let prelude = &program.prelude;
    let int = || vec![Type::nominal(prelude.int, Vec::new())];
    Ok(match op {
        Primitive::Length => Some(Value::int(length(text))),
        Primitive::Chars => {
            let items = chars(text).map(|char| budget.check().map(|()| Value::string(char)));
            let items = items.collect::<Result<Vec<_>, _>>()?;
            Some(prelude.list_value(&Type::nominal(prelude.string, Vec::new()), items.into_iter()))
        }
        Primitive::ToInt => Some(match to_int(text, budget)? {
            Some(number) => Value::data(prelude.some, int(), vec![Value::int(number)]),
            None => Value::data(prelude.none, int(), Vec::new()),
        }),
        _ => None,
    })
}
