//! `mgc check`.

use super::exit::{Exit, Failure};
use super::input::Input;
use super::job::Job;
use crate::calculus::TypePrinter;
use crate::elaborate::DeclaredMethod;
use crate::report::check::{self, Typed};

pub fn write(job: &Job, input: &Input) -> Result<Exit, Failure> {
    let printer = TypePrinter::new(&input.loaded.program);
    let describe = |DeclaredMethod { name, ty, .. }: &DeclaredMethod| {
        job.budget.check()?;
        Ok(Typed { name: name.clone(), ty: printer.arrow(ty), effect: printer.effect(&ty.effect) })
    };
    let methods = input.loaded.methods.iter().map(describe).collect::<Result<Vec<_>, Failure>>()?;
    let name = if input.request.entry.is_some() { "<-e>" } else { "main" };
    let entry = input.judgement().map(|(ty, effect)| Typed { name: name.into(), ty, effect });
    job.output.finish(|out| check::write(out, job.format, job.style, entry.as_ref(), &methods))?;
    Ok(Exit::Done)
}
