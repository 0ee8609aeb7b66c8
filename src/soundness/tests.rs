//! What the generated programs do when they run, and that the machine does the same.

use super::{Generator, Sample};
use crate::base::Budget;
use crate::calculus::*;
use crate::elaborate::Loaded;
use crate::engine::choose_monad;
use crate::semantics::{Derivation, Rule, Stepper, Term};
use crate::soundness::agreement::{Agreement, agreement};
use crate::typing::{Rules, TypeSystem};
use proptest::prelude::*;
use proptest::test_runner::{RngSeed, TestRunner};
use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

/// Tries a property on the same random seeds at every run. `MGC_SCALE` multiplies their number.
pub(super) fn for_seeds(cases: u32, property: impl Fn(u64) -> Result<(), String>) -> Result<(), String> {
    let cases = cases * std::env::var("MGC_SCALE").map_or(1, |scale| scale.parse().expect("a whole number"));
    let config = ProptestConfig { cases, rng_seed: RngSeed::Fixed(2), failure_persistence: None, ..Default::default() };
    let outcome =
        TestRunner::new(config).run(&any::<u64>().no_shrink(), |seed| property(seed).map_err(TestCaseError::fail));
    outcome.map_err(|failure| failure.to_string())
}

#[test]
fn the_machine_agrees_with_the_reducer_in_its_corners() {
    let text = include_str!("../../tests/cases/engine/agreement.mgc");
    let entries: Vec<&str> = text.lines().filter_map(|line| line.strip_prefix("//= ")).collect();
    assert!(entries.len() > 20);
    for written in entries {
        let Loaded { program, entry, .. } = Loaded::of_test(text, written);
        let entry = entry.unwrap().expr;
        let monad = choose_monad(&program, &entry, &Effect::Any, None).unwrap();
        assert_eq!(agreement(&program, &entry, monad.., 200_000, &Budget::default()), Agreement::Agree, "{written}");
    }
}

const FEATURES: [&str; 17] = [
    "exception",
    "state",
    "list",
    "dist",
    "CATCH-CONTINUE",
    "CATCH-STOP",
    "CATCH-CONTROL",
    "FWD",
    "generic method",
    "generic receiver",
    "several parents",
    "get",
    "set",
    "never resumed",
    "resumed once",
    "resumed twice",
    "resumed after its handler returned",
];

#[test]
fn the_machine_agrees_with_the_reducer_on_programs_with_every_feature() {
    const CASES: u32 = 2000;
    let (generator, counts) = (Generator::new(Rules::default()), RefCell::new(BTreeMap::new()));
    let agrees = |seed| {
        let sample = generator.sample(seed);
        let Sample { program, entry } = &sample;
        let effect = TypeSystem::new(program, Rules::default()).check_entry(entry).unwrap().effect;
        let monad = choose_monad(program, entry, &effect, None).unwrap();
        let features = match agreement(program, entry, monad.., 2000, &Budget::default()) {
            Agreement::Agree => features_of_first_branch(&sample, monad),
            Agreement::Undecided => BTreeSet::from(["undecided"]),
            Agreement::Disagree(how) => return Err(format!("{how}\n{}", sample.source())),
        };
        features.into_iter().for_each(|feature| *counts.borrow_mut().entry(feature).or_insert(0) += 1);
        Ok(())
    };
    for_seeds(CASES, agrees).unwrap_or_else(|failure| panic!("{failure}"));
    let counts = counts.into_inner();
    let count = |feature: &str| counts.get(feature).copied().unwrap_or(0);
    assert!(FEATURES.iter().all(|feature| count(feature) > 0), "{counts:#?}");
    assert!(count("undecided") < count("exception") / 4, "{counts:#?}");
}

/// A continuation that the run has made.
struct Continuation {
    /// The number of `do`s around its handler, unless another handler is around it too and takes those apart.
    depth: Option<usize>,
    /// Whether a `do` around its handler has got its value.
    has_returned: bool,
    resumptions: usize,
}

/// What the reducer does on the first branch of a run that ends.
fn features_of_first_branch(sample: &Sample, monad: MonadKind) -> BTreeSet<&'static str> {
    let stepper = Stepper::new(&sample.program, monad, &Budget::default());
    let (mut configuration, mut features) = (stepper.start(sample.entry.clone()), BTreeSet::from([monad.name()]));
    // A continuation is known by the variable for its receiver, which the reducer makes afresh.
    let mut continuations = BTreeMap::<VarId, Continuation>::new();
    while let Term::Expr(expr) = configuration.term.clone() {
        let Ok(mut transition) = stepper.step(&configuration) else { return features };
        let Some((next, _)) = transition.branches.next() else { return features };
        let Derivation { dos, tries, axiom } = transition.derivation;
        features.insert(axiom.name());
        features.extend(transition.call.map(|call| call.method.as_str()));
        match (axiom, redex(&expr).kind(), &next.term) {
            (Rule::CatchControl, _, Term::Expr(next)) => {
                let made = receivers(Part::Expr(next)).difference(&receivers(Part::Expr(&expr))).next().copied();
                let continuation =
                    Continuation { depth: (tries == 0).then_some(dos), has_returned: false, resumptions: 0 };
                continuations.insert(made.unwrap_or_else(|| Var::fresh("unused").id), continuation);
            }
            (Rule::Ret, ..) => continuations.values_mut().for_each(|k| k.has_returned |= k.depth > Some(dos)),
            (Rule::Invk, ExprKind::Call(call), _)
                if let ValueKind::Object { parents, methods } = call.receiver.kind() =>
            {
                features.extend((!call.type_args.is_empty()).then_some("generic method"));
                features.extend(parents.iter().any(|parent| !parent.args.is_empty()).then_some("generic receiver"));
                let has_several = |parent: &Nominal| sample.program[parent.decl].parents.len() > 1;
                features.extend((parents.len() > 1 || parents.iter().any(has_several)).then_some("several parents"));
                if let Some(k) = methods.first().and_then(|apply| continuations.get_mut(&apply.body()?.this.id)) {
                    k.resumptions += 1;
                    features.extend(k.has_returned.then_some("resumed after its handler returned"));
                }
            }
            _ => {}
        }
        configuration = next;
    }
    features.extend(
        continuations.values().filter_map(|k| ["never resumed", "resumed once", "resumed twice"].get(k.resumptions)),
    );
    features
}

fn redex(expr: &Expr) -> &Expr {
    match expr.kind() {
        ExprKind::Do { first: inner, .. } | ExprKind::Try { body: inner, .. } => redex(inner),
        _ => expr,
    }
}

/// The variables for the receivers of all the methods in a term.
fn receivers(part: Part) -> BTreeSet<VarId> {
    let mut found = BTreeSet::new();
    if let Part::Value(value) = part
        && let ValueKind::Object { methods, .. } = value.kind()
    {
        found.extend(methods.iter().filter_map(Method::body).map(|body| body.this.id));
    }
    part.for_each_child(|child| found.extend(receivers(child)));
    found
}
