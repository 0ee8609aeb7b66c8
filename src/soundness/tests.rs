//! What the generated programs do when they run, and that the machine does the same.

use super::generate::{Discord, Topic, Written};
use super::{End, Generator, Goal, Horizon, Quantifier, Sample, verify};
use crate::base::Budget;
use crate::calculus::*;
use crate::elaborate::Loaded;
use crate::engine::choose_monad;
use crate::semantics::{Derivation, Rule, Stepper, Term};
use crate::soundness::agreement::{Agreement, agreement};
use crate::typing::{Rules, TypeSystem, TypingRule};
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

const FEATURES: [&str; 29] = [
    "exception",
    "state",
    "list",
    "dist",
    "CATCH-CONTINUE",
    "CATCH-STOP",
    "CATCH-CONTROL",
    "FWD",
    "NEW",
    "generic method",
    "generic receiver",
    "generic clause",
    "several type arguments",
    "polymorphic recursion",
    "several parents",
    "three parents",
    "diamond",
    "permuted type parameters",
    "bound on a type parameter",
    "atom with type arguments",
    "variable atom",
    "variable atom with type arguments",
    "subtraction",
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
        let sample = generator.sample(seed, seed);
        let Sample { program, entry } = &sample;
        let effect = TypeSystem::new(program, Rules::default()).check_entry(entry).unwrap().effect;
        let monad = choose_monad(program, entry, &effect, None).unwrap();
        let features = match agreement(program, entry, monad.., 2000, &Budget::default()) {
            Agreement::Agree => &features_of_first_branch(&sample, monad) | &features_of_declarations(&sample),
            Agreement::Undecided => BTreeSet::from(["undecided"]),
            Agreement::Disagree(how) => return Err(format!("{how}\n{}", sample.source())),
        };
        features.into_iter().for_each(|feature| *counts.borrow_mut().entry(feature).or_insert(0) += 1);
        Ok(())
    };
    for_seeds(CASES, agrees).unwrap_or_else(|failure| panic!("{failure}"));
    let counts = counts.into_inner();
    let count = |feature: &str| counts.get(feature).copied().unwrap_or(0);
    assert!(FEATURES.iter().all(|feature| count(feature) >= 10), "{counts:#?}");
    assert!(count("undecided") < count("exception") / 4, "{counts:#?}");
}

/// What the program's own declarations have.
fn features_of_declarations(sample: &Sample) -> BTreeSet<&'static str> {
    let types = TypeSystem::new(&sample.program, Rules::default());
    let mut features = BTreeSet::new();
    let mut note = |feature, is_there: bool| features.extend(is_there.then_some(feature));
    for id in sample.program.ids().skip(sample.first_own().0 as usize) {
        let Decl { type_params, parents, methods, .. } = &sample.program[id];
        let paths_to = |ancestor| {
            parents.iter().filter(|parent| parent.decl != ancestor && types.extends(parent.decl, ancestor)).count()
        };
        let place = |arg: &Type| type_params.iter().position(|param| arg.as_var() == Some(param.var));
        note("three parents", parents.len() > 2);
        note("diamond", sample.program.ids().any(|ancestor| paths_to(ancestor) > 1));
        note(
            "permuted type parameters",
            parents.iter().any(|parent| !parent.args.iter().filter_map(place).is_sorted()),
        );
        let mut params = type_params.iter().chain(methods.iter().flat_map(|method| &method.ty.type_params));
        note("bound on a type parameter", params.any(|param| param.bound.as_var().is_some()));
        for method in methods.iter().filter(|method| method.kind() != MethodKind::Mgc) {
            let Effect::Atoms(atoms) = &method.ty.effect else { continue };
            for Atom { receiver, type_args, minus, .. } in atoms {
                let (is_variable, has_args) =
                    (receiver.as_var().is_some(), type_args.iter().any(|arg| !arg.is_omitted()));
                note("atom with type arguments", has_args);
                note("variable atom", is_variable);
                note("variable atom with type arguments", is_variable && has_args);
                note("subtraction", !minus.is_empty());
            }
        }
    }
    features
}

/// Whether `part` calls `method` at other type arguments than the method's own parameters.
fn calls_at_other_types(part: Part, method: &Method) -> bool {
    let own = || method.ty.type_params.iter().map(|param| Some(param.var));
    let mut found = matches!(part, Part::Expr(expr) if matches!(expr.kind(), ExprKind::Call(call)
        if call.method == method.name
            && call.type_args.len() == own().len()
            && call.args.len() == method.ty.params.len()
            && !call.type_args.iter().map(Type::as_var).eq(own())));
    part.for_each_child(|child| found |= calls_at_other_types(child, method));
    found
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
    let mut invoked = BTreeSet::new();
    while let Term::Expr(expr) = configuration.term.clone() {
        let Ok(mut transition) = stepper.step(&configuration) else { return features };
        let Some((next, _)) = transition.branches.next() else { return features };
        let Derivation { dos, tries, axiom, .. } = transition.derivation;
        features.insert(axiom.name());
        features.extend(transition.call.map(|call| call.method.as_str()));
        let is_caught = matches!(axiom, Rule::CatchContinue | Rule::CatchStop | Rule::CatchControl);
        let is_generic = matches!(redex(&expr).kind(), ExprKind::Call(call) if !call.type_args.is_empty());
        features.extend((is_caught && is_generic).then_some("generic clause"));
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
                features.extend((call.type_args.len() > 1).then_some("several type arguments"));
                if let Some(Found { owner: Some(owner), method }) = lookup(&sample.program, &call.receiver, call.method)
                    && !invoked.insert((owner.decl, method.name))
                    && !sample.program[owner.decl].in_prelude
                    && method.body().is_some_and(|body| calls_at_other_types(Part::Expr(&body.expr), method))
                {
                    features.insert("polymorphic recursion");
                }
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

/// What the texts of each topic must show, and the rules that their runs must use.
const WRITTEN_FEATURES: [(Topic, &[&str], &[&str]); 2] = [
    (
        Topic::Packages,
        &["effect E >=", "effect E =", "! this.next", "\\ this.E", "b: a", "[X < Res]", "wrap("],
        &["OPEN", "t-open", "cover-lower", "same-member", "subtract-member"],
    ),
    (
        Topic::Instances,
        &["private Secret", "Noise", "with (n: Int", "\\ a.print", "finally", "s.Edge", ".ref(", ".quiet("],
        &["NEW", "SCOPE-NEW", "SCOPE-FWD", "t-new", "t-scope", "t-new-in", "catch-var", "simplify-instance"],
    ),
];

#[test]
fn written_programs_are_sound_and_have_every_feature_of_abstraction() {
    const CASES: u32 = 24;
    let (generator, budget) = (Generator::new(Rules::default()), Budget::default());
    for (topic, phrases, rules) in WRITTEN_FEATURES {
        let met = RefCell::new(BTreeSet::new());
        let holds = |seed| {
            let written = generator.written(topic, seed, &budget).map_err(|Discord(how)| how)?;
            let Some(Written { sample: Sample { program, entry }, text }) = &written else { return Ok(()) };
            let types = TypeSystem::new(program, Rules::default());
            types.check_program(DeclId(program.decls.partition_point(|decl| decl.in_prelude) as u32)).unwrap();
            let own = types.check_entry(entry).unwrap();
            let monad = choose_monad(program, entry, &own.effect, None).unwrap();
            let horizon = Horizon::Work(10_000);
            let goal = Goal { claim: None, quantifier: Quantifier::Forall, horizon, is_checked: true };
            let verification = verify(&types, entry, &own, monad, &goal, &budget);
            if let End::Violated(violation) = verification.end {
                return Err(format!("{}\n{text}", violation.flaw.property()));
            }
            let reduced = Rule::ALL.into_iter().filter(|rule| verification.uses[*rule as usize] > 0).map(Rule::name);
            let typed = TypingRule::ALL.iter().filter(|rule| types.uses(**rule) > 0).map(|rule| rule.name());
            let shown = phrases.iter().copied().filter(|phrase| text.contains(phrase));
            met.borrow_mut().extend(reduced.chain(typed).chain(shown));
            Ok(())
        };
        for_seeds(CASES, holds).unwrap_or_else(|failure| panic!("{failure}"));
        let missing = Vec::from_iter(phrases.iter().chain(rules).filter(|feature| !met.borrow().contains(**feature)));
        assert!(missing.is_empty(), "no program on {topic:?} has {missing:?}");
    }
}
