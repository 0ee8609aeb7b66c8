//! Core terms as text that parses again: values, expressions, types and whole programs.

mod clause_names;
mod data;
mod expr;
mod handler;
mod instances;
mod literal;
mod method;
mod open;
mod program;
mod scope;
mod size;
mod types;
mod value;
mod writer;

pub use clause_names::ClauseNames;
pub use data::Datum;
pub use open::OpenPrinter;
pub use program::print_program;
pub use types::TypePrinter;

use super::{Call, Expr, Part, Program, Symbol, Value, ValueKind};
use crate::base::Budget;
use rustc_hash::FxHashMap;
use std::fmt;
use std::ops::Range;
use std::sync::OnceLock;
use writer::{Style, Writer};

/// Prints the terms of one program. Make one and keep it: it indexes the program's names as it needs them.
pub struct Printer<'p> {
    program: &'p Program,
    budget: Budget,
    abbreviations: OnceLock<FxHashMap<Value, Symbol>>,
    names: OnceLock<scope::ProgramNames>,
    decl_names: scope::DeclNames,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Printed {
    pub text: String,
    /// Whether `...` stands for some of the term, which is too large to write out.
    pub cut_short: bool,
    /// For [`Printer::term`], the bytes of the part that the next step rewrites.
    pub redex: Option<Range<usize>>,
}

impl fmt::Display for Printed {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(&self.text)
    }
}

impl<'p> Printer<'p> {
    /// How many nodes a result may repeat before it is cut short.
    pub const MOST_REPEATED: u64 = 1 << 24;

    pub fn new(program: &'p Program) -> Printer<'p> {
        Printer {
            program,
            budget: Budget::default(),
            abbreviations: OnceLock::new(),
            names: OnceLock::new(),
            decl_names: Default::default(),
        }
    }

    /// Gives up on the digits of a huge number when `budget` runs out.
    pub fn within(self, budget: &Budget) -> Printer<'p> {
        Printer { budget: budget.clone(), ..self }
    }

    /// For `show`, whose text a program computes with: it does not depend on which names the program hides.
    pub fn with_bare_names(self) -> Printer<'p> {
        Printer { decl_names: scope::DeclNames::bare(), ..self }
    }

    pub fn program(&self) -> &'p Program {
        self.program
    }

    /// A result, as `run` and `show` print it.
    pub fn value(&self, value: &Value) -> Printed {
        let mut writer = Writer::new(self, Style::Result, Some(Part::Value(value)));
        writer.value(value);
        writer.finish()
    }

    /// A magic call as an outcome shows it: without its type arguments.
    pub fn call(&self, call: &Call) -> Printed {
        let mut writer = Writer::new(self, Style::Result, Some(Part::Expr(&call.clone().into())));
        writer.operand(&call.receiver);
        writer.text(".");
        writer.text(&call.method);
        writer.list("()", &call.args, Writer::value);
        writer.finish()
    }

    /// `f(v̄)`.
    pub fn function_call(&self, call: &Call) -> Printed {
        let mut writer = Writer::new(self, Style::Result, Some(Part::Expr(&call.clone().into())));
        writer.text(&call.method);
        writer.list("()", &call.args, Writer::value);
        writer.finish()
    }

    /// An expression, with the annotations that it needs to check again.
    pub fn expr(&self, expr: &Expr) -> Printed {
        let mut writer = Writer::new(self, Style::Result, Some(Part::Expr(expr)));
        writer.expr(expr);
        writer.finish()
    }

    /// An expression as the paper would show it in a reduction, with the place of its redex. With `names`, clauses
    /// that mention no variable from outside are written by name.
    pub fn term(&self, expr: &Expr, names: Option<&mut ClauseNames>) -> Printed {
        let mut writer = Writer::new(self, Style::Trace, Some(Part::Expr(expr)));
        // A name takes its text back out, and only the length of the text ends the printing of a huge term.
        writer.clause_names = names.filter(|_| writer.writes_whole());
        writer.expr_with_redex(expr);
        writer.finish()
    }

    /// The first abbreviation that an object equals.
    fn abbreviation(&self, object: &Value) -> Option<Symbol> {
        let index = self.abbreviations.get_or_init(|| {
            let mut index = FxHashMap::default();
            for (name, value) in &self.program.abbreviations {
                if matches!(value.kind(), ValueKind::Object { .. }) {
                    index.entry(value.clone()).or_insert(*name);
                }
            }
            index
        });
        index.get(object).copied()
    }

    fn names(&self) -> &scope::ProgramNames {
        self.names.get_or_init(|| scope::ProgramNames::of(self.program))
    }
}
