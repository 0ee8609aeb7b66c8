//! `verify` and `fuzz`, as commands. The cases of single programs are in `tests/cases/soundness/`.

use crate::support::{BINARY, command, files_under, finish, mgc, mgc_with_input, root};
use rayon::prelude::*;
use serde_json::{Value as Json, json};
use std::collections::BTreeSet;
use std::fs;

const HOLE: &str = "tests/cases/soundness/published-filter.mgc";

/// Verifies `main`, and each entry that a case runs, of every program. An entry that is refused on purpose is left out.
fn verify_programs(options: &[&str]) {
    let report = mgc(&[&["verify", "programs", "--format", "json"], options].concat()).exits(0).json();
    let files = files_under("programs", "mgc");
    assert_eq!(report["files"].as_array().unwrap().len(), files.len());
    let entries = files.par_iter().map(|file| {
        let text = fs::read_to_string(root().join(file)).unwrap();
        let entry = |case: &str| {
            let args = shlex::split(case.lines().next()?).filter(|_| !case.contains("//: exit = 1"))?;
            let is_plain = args[0] != "check" && !args.iter().any(|arg| arg == "--unchecked" || arg == "--rules");
            args.into_iter().skip_while(|arg| arg != "-e").nth(1).filter(|_| is_plain)
        };
        let entries: BTreeSet<_> = text.split("//$ ").skip(1).filter_map(entry).collect();
        for entry in &entries {
            mgc(&[&["verify", file.to_str().unwrap(), "-e", entry], options].concat()).exits(0);
        }
        entries.len()
    });
    assert!(entries.sum::<usize>() > 0, "the commands of the programs were not found");
}

#[test]
fn every_program_starts_soundly() {
    verify_programs(&["--steps", "25"]);
}

#[test]
#[ignore = "large"]
fn every_program_is_sound_as_far_as_verify_goes() {
    verify_programs(&[]);
}

#[test]
#[ignore = "large"]
fn verify_ends_by_itself_however_a_run_grows() {
    for entry in ["climb(0)", "square(3)", "between(1, 1000000000)", "tries(1)"] {
        let report = mgc(&["verify", "tests/suite/endless.mgc", "-e", entry, "--format", "json"]).exits(0).json();
        assert!(report["holds"] == true && report["covered"] == false && report["stopped"] == "steps", "{report}");
    }
}

#[test]
fn verify_reports_what_it_did_in_its_time() {
    for entry in ["climb(0)", "square(3)", "between(1, 1000000000000000)"] {
        let options = ["--steps", "1000000000000", "--timeout", "1", "--format", "json"];
        let report = mgc(&[&["verify", "tests/suite/endless.mgc", "-e", entry], &options[..]].concat()).exits(3).json();
        assert!(report["partial"] == true && report["complete"] == false && report["holds"] != false, "{report}");
    }
}

#[test]
fn several_programs_are_judged_one_by_one() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().to_str().unwrap();
    mgc(&["verify", path]).exits(2);
    let verdicts = |status, files: &[(&str, &str)]| {
        files.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
        let report = mgc(&["verify", path, "--rules", "published", "--format", "json"]).exits(status).json();
        assert_eq!(report["holds"], status == 0);
        report["files"].as_array().unwrap().iter().map(|file| file["holds"].clone()).collect::<Json>()
    };
    assert_eq!(verdicts(0, &[("b.mgc", "main = 1"), ("c.mgc", "A {}"), ("d.txt", "?")]), json!([true, true]));
    assert_eq!(verdicts(1, &[("a.mgc", "main = x")]), json!([false, true, true]));
    let hole = fs::read_to_string(root().join(HOLE)).unwrap();
    assert_eq!(verdicts(5, &[("c.mgc", &hole)]), json!([false, true, false]));
}

#[test]
fn a_seed_gives_the_same_report_on_any_number_of_cores() {
    for (options, status) in [(["--count", "150"], 0), (["--rules", "published"], 5)] {
        let on = |cores| {
            let child = command(BINARY).arg("fuzz").args(options).env("RAYON_NUM_THREADS", cores).spawn();
            finish(child.unwrap(), b"").exits(status).stdout
        };
        assert_eq!(on("1"), on("5"));
    }
}

fn assert_finds_the_hole(seed: u64) {
    let file = mgc(&["fuzz", "--rules", "published", "--seed", &seed.to_string()]).exits(5).stdout;
    assert!(file.lines().take_while(|line| !line.is_empty()).count() <= 15, "{file}");
    let report = mgc_with_input(&["verify", "-", "--rules", "published", "--format", "json"], &file).exits(5).json();
    assert_eq!(report["violation"], "preservation");
    assert!(matches!(mgc_with_input(&["verify", "-"], &file).status, Some(0 | 1)), "{file}");
}

#[test]
fn the_hole_is_found_and_printed_as_a_file_that_verify_reproduces() {
    assert_finds_the_hole(1);
}

#[test]
#[ignore = "large"]
fn the_hole_is_found_from_other_seeds() {
    (2..=10).for_each(assert_finds_the_hole);
}

#[test]
#[ignore = "large"]
fn the_repaired_rules_hold_on_programs_that_use_every_rule() {
    let report = mgc(&["fuzz", "--count", "20000", "--format", "json"]).exits(0).json();
    let mut uses = ["reduction_rules", "typing_rules"].iter().flat_map(|table| report[table].as_object().unwrap());
    assert!(uses.all(|(_, uses)| uses.as_u64() > Some(0)), "{report:#}");
    assert!(
        report["median_steps"].as_u64() >= Some(10) && report["accepted_mutants"].as_u64() > Some(1000),
        "{report:#}"
    );
}

#[test]
fn running_out_of_time_is_a_normal_end_of_fuzz_and_of_memory_is_not() {
    let report = mgc(&["fuzz", "--timeout", "1", "--format", "json"]).exits(0).json();
    assert!(report["holds"] == true && report["timed_out"] == true && report.get("partial").is_none(), "{report}");
    let report = mgc(&["fuzz", "--count", "1000000000000", "--max-memory", "1M", "--format", "json"]).exits(3).json();
    assert!(report["partial"] == true && report["stopped"] == "memory", "{report}");
}
