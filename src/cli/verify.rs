//! `mgc verify`.

use super::args::{LiftingName, ProgramArgs, VerifyArgs};
use super::exit::{Exit, Failure};
use super::input::{Input, Runnable};
use super::job::Job;
use crate::calculus::{Effect, Ending, Printer, Program, Type, TypePrinter};
use crate::elaborate::LoadError;
use crate::report::soundness::{Breach, FaultyStep, Finding, Judged, Verdict, Verified, verdicts};
use crate::report::{self, Status};
use crate::semantics::Term;
use crate::soundness::{End, Goal, Horizon, Quantifier, Verification, Violation, verify};
use crate::typing::{Judgement, Limit, TypeSystem};
use std::path::{Path, PathBuf};

pub fn write(job: &Job, args: &VerifyArgs) -> Result<Exit, Failure> {
    let several = args.files.len() > 1 || args.files.iter().any(|path| path.is_dir());
    let mut files: Vec<Option<PathBuf>> = if args.files.is_empty() { vec![None] } else { Vec::new() };
    for path in &args.files {
        files.extend(programs_at(path)?.into_iter().map(Some));
    }
    let document = job.output.open(verdicts(job.format, job.style, several));
    let (mut exit, mut status) = (Exit::Done, Status::Complete);
    for file in files {
        let name = file.as_ref().map_or("<-e>".into(), |path| path.display().to_string());
        let finding = match examine(job, file, args, several) {
            Err(Failure::Refused(sources, diagnostics)) if several => {
                diagnostics.iter().for_each(|diagnostic| job.tell(&sources, diagnostic));
                Finding::Refused(diagnostics.iter().map(|one| report::diagnostic(&sources, one)).collect())
            }
            Err(Failure::Stopped(stop)) => {
                status = stop.into();
                break;
            }
            finding => finding?,
        };
        match &finding {
            Finding::Verified(verified) if verified.breach.is_some() => exit = Exit::Violation,
            Finding::Verified(verified) if !verified.is_covered => {
                status = job.budget.check().map_or_else(Status::from, |()| Status::Steps(verified.steps));
            }
            Finding::Refused(_) if exit == Exit::Done => exit = Exit::Refused,
            _ => {}
        }
        document.record(Verdict { file: name, finding })?;
    }
    document.finish(status)?;
    let if_all_holds = job.exit_for(status);
    Ok(if exit == Exit::Done { if_all_holds } else { exit })
}

/// The file itself, or the `.mgc` files anywhere under a folder, sorted.
fn programs_at(path: &Path) -> Result<Vec<PathBuf>, Failure> {
    if !path.is_dir() {
        return Ok(vec![path.into()]);
    }
    let (mut files, mut folders) = (Vec::new(), vec![path.to_path_buf()]);
    while let Some(folder) = folders.pop() {
        let unreadable = |error| Failure::Usage(format!("cannot read `{}`: {error}", folder.display()));
        for entry in folder.read_dir().map_err(unreadable)? {
            let entry = entry.map_err(unreadable)?;
            // A link to a folder is not followed, since it may lead back.
            if entry.file_type().map_err(unreadable)?.is_dir() {
                folders.push(entry.path());
            } else if entry.path().extension().is_some_and(|extension| extension == "mgc") && entry.path().is_file() {
                files.push(entry.path());
            }
        }
    }
    files.sort();
    if files.is_empty() { Err(Failure::Usage(format!("`{}` has no `.mgc` file", path.display()))) } else { Ok(files) }
}

fn examine(job: &Job, file: Option<PathBuf>, args: &VerifyArgs, several: bool) -> Result<Finding, Failure> {
    job.budget.check()?;
    let input =
        Input::read(job, &ProgramArgs { file, expr: args.expr.clone(), rules: args.rules }, args.monad.unchecked)?;
    if several && input.loaded.entry.is_none() {
        return Ok(Finding::NoEntry);
    }
    let runnable = input.prepare(args.monad.monad)?;
    let goal = Goal {
        claim: args.claim.as_ref().map(|text| claim(&runnable.input, text)).transpose()?,
        quantifier: if args.lifting == LiftingName::Exists { Quantifier::Exists } else { Quantifier::Forall },
        horizon: args.steps.map_or(Horizon::ABOUT_A_SECOND, Horizon::Steps),
        is_checked: !args.monad.unchecked,
    };
    let types = TypeSystem::new(runnable.program(), args.rules.into()).within(&job.budget);
    let own = types.check_entry(&runnable.entry.expr);
    job.budget.check()?;
    // Only `--unchecked` lets in an entry that has no judgement.
    let own = own.unwrap_or(Judgement { ty: Type::object(), effect: Effect::Any });
    let verification = verify(&types, &runnable.entry.expr, &own, runnable.monad, &goal, &job.budget);
    Ok(Finding::Verified(Box::new(printed(job, &runnable, verification))))
}

fn claim(input: &Input, text: &str) -> Result<Judgement, Failure> {
    let mut sources = input.sources.clone();
    let file = sources.add_text("<--claim>", text);
    match input.loaded.claim(&sources, file) {
        Ok((ty, effect)) => Ok(Judgement { ty, effect }),
        Err(LoadError::Refused(diagnostics)) => Err(Failure::Refused(sources, diagnostics)),
        Err(LoadError::Stopped(stop)) => Err(stop.into()),
    }
}

fn printed(job: &Job, runnable: &Runnable, verification: Verification) -> Verified {
    let Verification { end, steps, configurations, error, lacks_witness, machine_agrees, .. } = verification;
    let program = runnable.program();
    let mut remarks = Vec::from_iter(error.map(|error| {
        format!("a branch ends in an error, which is no violation: {}", error.diagnostic(program).message)
    }));
    match &end {
        End::Limit(limit @ (Limit::Subtyping | Limit::Simplification)) => remarks.push(limit.to_string()),
        End::Violated(_) => {}
        _ if lacks_witness => remarks.push("no value has the type yet, so `exists` is still open".into()),
        _ => {}
    }
    Verified {
        monad: runnable.monad.name(),
        judgement: runnable.input.judgement(),
        breach: if let End::Violated(violation) = &end { Some(breach(job, program, violation)) } else { None },
        is_covered: matches!(end, End::Covered),
        steps,
        configurations,
        machine_agrees,
        remarks,
    }
}

pub fn breach(job: &Job, program: &Program, Violation { flaw, step }: &Violation) -> Breach {
    let (terms, types) = (Printer::new(program).within(&job.budget), TypePrinter::exact(program));
    let judged = |term: &Term, judgement: Option<&Judgement>| Judged {
        term: match term {
            Term::Expr(expr) => terms.expr(expr).text,
            Term::Done(raised @ Ending::Raised(_)) => format!("raised {}", raised.print(&terms)),
            Term::Done(ending) => ending.print(&terms).text,
        },
        judgement: judgement.map(|Judgement { ty, effect }| (types.ty(ty), types.effect(effect))),
    };
    let step = step.as_ref().map(|step| FaultyStep {
        number: step.number,
        rules: step.derivation.rules().map(|rule| rule.name()).collect(),
        before: judged(&Term::Expr(step.before.0.clone()), Some(&step.before.1)),
        after: judged(&step.after.0, step.after.1.as_ref()),
    });
    Breach { property: flaw.property(), message: flaw.describe(&terms), step }
}
