//! A result that is all data, written from wherever it lies: as core terms it would take many times its text.

use super::writer::{Style, Writer};
use super::{Printed, Printer};
use crate::base::Stop;
use crate::calculus::{DeclId, Literal};
use std::borrow::Cow;

/// One node of data whose parts are known by a `Ref`.
pub enum Datum<'a, Ref> {
    Literal(Cow<'a, Literal>),
    Case(DeclId, &'a [Ref]),
}

/// What is still to be written.
enum Due<Ref> {
    Value(Ref),
    Text(&'static str),
    /// The rest of a list that has had an element.
    Tail(Ref),
}

impl Printer<'_> {
    /// What [`Printer::value`] writes for the same value if it does not cut it short. Only a lack of memory stops it.
    pub fn data<'a, Ref: Copy + 'a>(&self, root: Ref, datum: impl Fn(Ref) -> Datum<'a, Ref>) -> Result<Printed, Stop> {
        let (mut writer, prelude) = (Writer::new(self, Style::Result, None), &self.program.prelude);
        let mut due = vec![Due::Value(root)];
        while let Some(next) = due.pop() {
            if self.budget.check() == Err(Stop::Memory) {
                return Err(Stop::Memory);
            }
            match next {
                Due::Text(text) => writer.text(text),
                Due::Tail(list) => match datum(list) {
                    Datum::Case(_, &[head, tail]) => due.extend([Due::Tail(tail), Due::Value(head), Due::Text(", ")]),
                    _ => writer.text("]"),
                },
                Due::Value(value) => match datum(value) {
                    Datum::Literal(literal) => writer.literal(&literal),
                    Datum::Case(case, _) if case == prelude.nil => writer.text("[]"),
                    Datum::Case(case, &[head, tail]) if case == prelude.cons => {
                        due.extend([Due::Tail(tail), Due::Value(head), Due::Text("[")]);
                    }
                    Datum::Case(case, []) if writer.is_tuple(case) => writer.text("()"),
                    Datum::Case(case, fields) => {
                        if !writer.is_tuple(case) {
                            writer.decl_name(case);
                        }
                        due.extend(fields.first().map(|_| Due::Text(")")));
                        for (index, field) in fields.iter().enumerate().rev() {
                            due.extend([Due::Value(*field), Due::Text(if index == 0 { "(" } else { ", " })]);
                        }
                    }
                },
            }
        }
        Ok(writer.finish())
    }
}
