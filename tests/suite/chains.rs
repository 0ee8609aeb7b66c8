//! Markov chains: the export for Storm, and chains that are large.

use crate::support::{first_stopped, mgc, mgc_with_input};
use dashu::rational::RBig;
use serde_json::Value as Json;
use std::collections::BTreeMap;

type Row = BTreeMap<usize, RBig>;

/// A DRN file, as far as mgc writes the format.
#[derive(Default)]
struct Drn {
    outcomes: Vec<String>,
    labels: Vec<Vec<String>>,
    rows: Vec<Row>,
}

impl Drn {
    fn parse(text: &str) -> Drn {
        let mut drn = Drn::default();
        for line in text.lines() {
            if let Some(name) = line.strip_prefix(&format!("// outcome{}: ", drn.outcomes.len())) {
                drn.outcomes.push(name.to_owned());
            } else if let Some(labels) = line.strip_prefix(&format!("state {}", drn.rows.len())) {
                drn.labels.push(labels.split_whitespace().map(str::to_owned).collect());
                drn.rows.push(Row::new());
            } else if let Some((target, weight)) = line.strip_prefix("\t\t").and_then(|edge| edge.split_once(" : ")) {
                drn.rows.last_mut().unwrap().insert(target.parse().unwrap(), weight.parse().unwrap());
            }
        }
        assert!(text.contains(&format!("@nr_states\n{}\n", drn.rows.len())));
        assert!(drn.rows.iter().all(|row| sum(row.values()).is_one()));
        drn
    }

    /// The chance to end in a state with this label, by eliminating all states that can be left.
    fn reaches(&self, label: &str) -> RBig {
        let has = |state: usize, label: &str| self.labels[state].iter().any(|other| other == label);
        let mut rows = self.rows.clone();
        rows.push((0..rows.len()).filter(|state| has(*state, "init")).map(|state| (state, RBig::ONE)).collect());
        for state in 0..self.rows.len() {
            let mut row = std::mem::take(&mut rows[state]);
            let leaves = RBig::ONE - row.remove(&state).unwrap_or_default();
            for other in rows.iter_mut().filter(|_| !leaves.is_zero()) {
                if let Some(share) = other.remove(&state).map(|share| share / &leaves) {
                    row.iter().for_each(|(target, weight)| *other.entry(*target).or_default() += &share * weight);
                }
            }
        }
        sum(rows[self.rows.len()].iter().filter(|(state, _)| has(**state, label)).map(|(_, mass)| mass))
    }
}

fn sum<'a>(masses: impl Iterator<Item = &'a RBig>) -> RBig {
    masses.fold(RBig::ZERO, |sum, mass| sum + mass)
}

#[test]
fn the_exported_chain_has_the_distribution_of_the_program() {
    // 1/4 is rejected and 1/4 diverges. Each of the two walks reaches 3 with the probability 1/3.
    let program = "
        def spin(): Int = spin()
        def walk(x: Int): Int = if x == 0 || x == 3 then x else walk(if flip(1/2) then x + 1 else x - 1)
        main = do n = uniform(1, 4); observe(n != 1); if n == 2 then spin() else 6 div (walk(1) + walk(1))";
    let drn = Drn::parse(&mgc_with_input(&["graph", "-", "--format", "drn"], program).exits(0).stdout);
    assert_eq!(drn.outcomes, ["1", "2", "raised DivisionByZero"]);
    let chances = ["outcome0", "outcome1", "outcome2", "done", "rejected"].map(|label| drn.reaches(label).to_string());
    assert_eq!(chances, ["1/18", "2/9", "2/9", "1/2", "1/4"]);
}

#[test]
fn a_stack_without_bound_is_not_exported() {
    let refused = mgc(&["graph", "tests/cases/engine/recursion.mgc", "-e", "family(1/3)", "--format", "drn"]).exits(4);
    assert!(refused.stdout.is_empty() && refused.stderr.contains("infinite"), "{}", refused.stderr);
}

fn run(file: &str, entry: &str, options: &[&str], status: i32) -> Json {
    mgc(&[&["run", file, "-e", entry, "--format", "json"], options].concat()).exits(status).json()
}

fn mass(text: &Json) -> RBig {
    text.as_str().unwrap().parse().unwrap()
}

fn chance_of_true(report: &Json) -> RBig {
    let row = report["outcomes"].as_array().unwrap().iter().find(|row| row["value"] == "True");
    row.map_or(RBig::ZERO, |row| mass(&row["probability"]))
}

fn one_in(count: u32) -> RBig {
    RBig::ONE / RBig::from(count)
}

#[test]
#[ignore = "large"]
fn a_million_configurations_are_solved_exactly_within_a_gibibyte() {
    for (entry, truth) in [("row(1000000)", one_in(2)), ("component(1000000)", one_in(1_000_000))] {
        assert_eq!(chance_of_true(&run("benches/scale.mgc", entry, &["--max-memory", "1G"], 0)), truth);
    }
}

/// From the middle of a square, each edge is as likely as the others.
#[test]
#[ignore = "large"]
fn a_grid_of_ten_thousand_is_solved_exactly() {
    assert_eq!(chance_of_true(&run("benches/workloads/grid.mgc", "walk(50, 50, 100)", &[], 0)), one_in(4));
}

/// The limits are spread so as to fall on unfolding, ordering, factoring and lifting.
#[test]
#[ignore = "large"]
fn a_stop_in_any_phase_leaves_certain_bounds() {
    let mut best = RBig::ZERO;
    let timeouts = ["0.02", "0.1", "0.3", "1", "3"].map(|seconds| ["--timeout", seconds]);
    for limit in timeouts.into_iter().chain(["40M", "80M", "160M"].map(|size| ["--max-memory", size])) {
        let walks = |size: u32| {
            let entry = format!("if flip(1/2) then walk(2, 2, 4) else walk({0}, {0}, 2 * {0})", 250 * size);
            mgc(&["run", "benches/workloads/grid.mgc", "-e", &entry, "--format", "json", limit[0], limit[1]])
        };
        let report = first_stopped(walks).exits(3).json();
        let bound = chance_of_true(&report);
        assert!(bound <= one_in(4) && one_in(4) <= &bound + mass(&report["pending"]), "{limit:?}");
        best = best.max(bound);
    }
    assert!(best > one_in(9), "the small square is never solved");
}

#[test]
#[ignore = "large"]
fn by_default_an_infinite_chain_stops_at_the_precision() {
    for entry in ["size(1/4)", "count(1/4); Nodes.get()", "generations(0)"] {
        let report = run("tests/cases/engine/recursion.mgc", entry, &["--max-memory", "1G"], 0);
        assert!(report["complete"] == false && mass(&report["pending"]) <= one_in(1_000_000_000), "{entry}");
    }
}
