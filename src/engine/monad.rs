//! Which monad a run uses.

use super::reach::{reachable_operations, reached};
use crate::base::{Diagnostic, Span};
use crate::calculus::{Atom, Effect, Expr, MonadKind, Operation, Program, TypePrinter};
use crate::typing::Meaning;

/// The monad that was `asked` for, or else the one for the entry's simplified effect, or, where that is `any`, for
/// the operations that the entry can reach. Refuses an effect that the monad cannot interpret.
pub fn choose_monad(
    program: &Program,
    entry: &Expr,
    effect: &Effect,
    asked: Option<MonadKind>,
) -> Result<MonadKind, Box<Diagnostic>> {
    let Effect::Atoms(atoms) = effect else {
        return Ok(asked.unwrap_or_else(|| MonadKind::for_all(reachable_operations(program, entry))));
    };
    let operation = |atom| Meaning::of_atom(program, atom).map(|meaning| meaning.operation);
    let suggested = MonadKind::for_all(atoms.iter().filter_map(operation));
    let monad = asked.unwrap_or(suggested);
    let (mut meaningless, mut beyond_monad) = (Vec::new(), Vec::new());
    // A call on an instance is never the monad's: it has its handler, or stops the run.
    let is_use = |atom: &&Atom| atom.receiver.as_nominal().is_some_and(|it| it.decl == program.prelude.scope);
    for atom in atoms.iter().filter(|atom| !is_use(atom)) {
        match operation(atom) {
            Some(Operation::Observe) if monad == MonadKind::Mdp => {
                if surely_observes(program, entry, atoms) {
                    return Err(observation_refused(None).into());
                }
            }
            None => meaningless.push(atom.clone()),
            Some(operation) if !monad.interprets(operation) => beyond_monad.push(atom.clone()),
            Some(_) => {}
        }
    }
    if !meaningless.is_empty() {
        return Err(no_interpretation(program, meaningless).into());
    }
    if !beyond_monad.is_empty() {
        let effect = TypePrinter::new(program).effect(&Effect::Atoms(beyond_monad));
        let refusal = Diagnostic::error(format!("the `{}` monad cannot interpret `{effect}`", monad.name()))
            .hint(format!("run it with `--monad {}`, or handle the call with `try … with`", suggested.name()));
        return Err(refusal.into());
    }
    Ok(monad)
}

/// For an effect with `observe`. If it has all of `Random` it may come from that annotation, which is no reason. Then the
/// entry must reach a call, and nothing that could handle it. Any other call is refused when the run comes to it.
fn surely_observes(program: &Program, entry: &Expr, atoms: &[Atom]) -> bool {
    let has = |wanted| atoms.iter().filter_map(|atom| Meaning::of_atom(program, atom)).any(|it| it.operation == wanted);
    let may_be_annotated = [Operation::Flip, Operation::Uniform, Operation::Weighted].into_iter().all(has);
    let reached = reached(program, entry);
    reached.operations.contains(&Operation::Observe) && !(may_be_annotated && reached.may_handle_observe)
}

pub fn observation_refused(call: Option<Span>) -> Diagnostic {
    let refusal = Diagnostic::error("the `mdp` monad cannot interpret `Random.observe`")
        .note("what a condition leaves would depend on the scheduler")
        .hint("forbid the run with `require`, handle the call with `try … with`, or run it with `--monad dist`");
    call.into_iter().fold(refusal, |refusal, span| refusal.primary(span, "this is not handled"))
}

/// Whether an answer has a cost to show: the effect has `cost`, or it is `any` and the entry can reach that.
pub fn may_pay(program: &Program, entry: &Expr, effect: &Effect) -> bool {
    let Effect::Atoms(atoms) = effect else { return reachable_operations(program, entry).contains(&Operation::Cost) };
    atoms.iter().filter_map(|atom| Meaning::of_atom(program, atom)).any(|meaning| meaning.operation == Operation::Cost)
}

/// Whether the entry may both make a choice of `Chooser` and use `Random`.
pub fn mixes_choice_with_chance(program: &Program, entry: &Expr, effect: &Effect) -> bool {
    use Operation::*;
    let operations = match effect {
        Effect::Any => reachable_operations(program, entry),
        Effect::Atoms(atoms) => {
            atoms.iter().filter_map(|atom| Some(Meaning::of_atom(program, atom)?.operation)).collect()
        }
    };
    let has = |some: &[Operation]| some.iter().any(|operation| operations.contains(operation));
    has(&[Choose, Among, Between]) && has(&[Flip, Uniform, Weighted, Observe])
}

fn no_interpretation(program: &Program, atoms: Vec<Atom>) -> Diagnostic {
    let misfit = atoms.iter().find_map(|atom| Some((atom.method, Operation::named(&atom.method)?)));
    let effect = TypePrinter::new(program).effect(&Effect::Atoms(atoms));
    let diagnostic = Diagnostic::error(format!("the entry may perform `{effect}`, which no monad interprets"))
        .hint("handle it: `try … with { continue Type.method(…) => … }`");
    match misfit {
        None => diagnostic,
        Some((name, operation)) => diagnostic.note(match operation {
            Operation::Choose => "`choose` is interpreted if it has no parameters and `True` and `False` are values \
                                  of its result type"
                .to_owned(),
            Operation::Get | Operation::Set => format!("`{name}` is interpreted only on a `state` cell"),
            _ => format!("`{name}` is interpreted only if its signature is that of the prelude's `{name}`"),
        }),
    }
}
