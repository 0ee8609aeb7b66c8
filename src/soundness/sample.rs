//! A whole program with its entry: what the fuzzer makes, changes, runs and shrinks.

use crate::base::{Budget, Sources};
use crate::calculus::{DeclId, Expr, Program, print_program};
use crate::elaborate::{LoadError, Request, load};
use crate::typing::Rules;

#[derive(Clone, Debug)]
pub struct Sample {
    pub program: Program,
    pub entry: Expr,
}

impl Sample {
    /// The first declaration after the prelude's.
    pub fn first_own(&self) -> DeclId {
        DeclId(self.program.decls.partition_point(|decl| decl.in_prelude) as u32)
    }

    /// The text of a `.mgc` file.
    pub fn source(&self) -> String {
        print_program(&self.program, Some(&self.entry))
    }

    /// The sample that its text stands for.
    pub fn reloaded(&self, rules: Rules, budget: &Budget) -> Result<Sample, LoadError> {
        let mut sources = Sources::default();
        let request =
            Request { files: vec![sources.add_text("sample.mgc", &self.source())], rules, ..Request::default() };
        let loaded = load(&mut sources, &request, budget)?;
        Ok(Sample { entry: loaded.entry.expect("the text has a `main`").expr, program: loaded.program })
    }
}
