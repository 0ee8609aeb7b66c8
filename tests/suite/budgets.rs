//! Time, memory, Ctrl-C, and output that cannot be written. No test here depends on the speed of the machine: a job
//! is endless or grows until it is stopped, and what must be found before a stop is given more time until it is.
#![cfg(target_os = "linux")]

use crate::support::{BINARY, Finished, command, finish, first_stopped, mgc};
use dashu::rational::RBig;
use serde_json::Value as Json;
use std::fs;
use std::io::{BufRead, BufReader, Read};
use std::os::unix::fs::PermissionsExt;
use std::process::Child;
use tempfile::TempDir;

const ENDLESS: &str = "tests/suite/endless.mgc";

fn start(args: &[&str]) -> Child {
    command(BINARY).args(args).spawn().unwrap()
}

fn shell(script: &str) -> Finished {
    finish(command("sh").args(["-c", script, BINARY]).spawn().unwrap(), b"")
}

#[track_caller]
fn partial(done: Finished, cause: &str) -> Json {
    let report = done.exits(3).json();
    assert!(report["complete"] == false && report["partial"] == true && report["stopped"] == cause, "{report}");
    report
}

fn timed_out(command: &str, entry: &str, options: &[&str]) -> Finished {
    mgc(&[&[command, ENDLESS, "-e", entry, "--timeout", "1"], options].concat())
}

/// The first report with what is `wanted`, of runs that get 0.5, 1, 2… seconds.
#[track_caller]
fn given_time(run: impl Fn(&str) -> Json, wanted: impl Fn(&Json) -> bool) -> Json {
    ["0.5", "1", "2", "4", "8", "16", "32"].into_iter().map(run).find(wanted).expect("no run got far enough")
}

fn rows(report: &Json) -> &[Json] {
    report["outcomes"].as_array().unwrap()
}

fn mass(text: &Json) -> RBig {
    text.as_str().unwrap().parse().unwrap()
}

fn total_mass(report: &Json) -> RBig {
    let rows = rows(report).iter().map(|row| &row["probability"]);
    rows.chain([&report["pending"], &report["diverges"]]).fold(RBig::ZERO, |sum, text| sum + mass(text))
}

#[test]
fn a_timeout_ends_every_kind_of_run() {
    for entry in ["climb(0)", "square(3)", "if choose() then climb(0) else 1", "if flip(1/2) then square(3) else 1"] {
        partial(timed_out("run", entry, &["--format", "json"]), "timeout");
    }
    partial(timed_out("run", "climb(0)", &["--format", "json", "--unchecked"]), "timeout");
}

#[test]
fn a_number_that_is_found_but_not_printed_in_time_is_partial() {
    // Working out the decimal digits takes many times as long as the squaring.
    let run = |seconds: &str, size: u32| {
        let entry = format!("range(0, {}).fold(2, fn(n, _) => n * n)", 20 + size.ilog2());
        mgc(&["run", "-e", &entry, "--timeout", seconds, "--format", "json"])
    };
    let too_long = |seconds: &str| partial(first_stopped(|size| run(seconds, size)), "timeout");
    assert_eq!(rows(&given_time(too_long, |report| !rows(report).is_empty()))[0]["value"], "...");
}

#[test]
fn a_timeout_ends_the_reducer() {
    for command in ["run", "trace", "chain"] {
        partial(timed_out(command, "climb(0)", &["--format", "json", "--steps", "1000000000000"]), "timeout");
        partial(timed_out(command, "between(1, 1000000000000000)", &["--format", "json", "--steps", "9"]), "timeout");
    }
    let dot = timed_out("graph", "climb(0)", &["--max-nodes", "1000000000"]).exits(3).stdout;
    assert!(dot.contains("partial result") && dot.ends_with("}\n"));
}

#[test]
fn a_budget_ends_verifying_fuzzing_exporting_and_solving() {
    partial(timed_out("verify", "square(3)", &["--format", "json", "--steps", "1000000000000"]), "timeout");
    partial(mgc(&["fuzz", "--count", "1000000000000", "--max-memory", "1M", "--format", "json"]), "memory");
    mgc(&["fuzz", "--count", "1000000000000", "--timeout", "0.5"]).exits(0);
    let chain = timed_out("graph", "tries(1)", &["--format", "drn"]).exits(3).stdout;
    assert!(chain.starts_with("// partial result") && !chain.contains("@model"), "{chain:.200}");
    let grid = |size: u32| {
        let entry = format!("grid({})", 500 * size);
        mgc(&["run", "benches/workloads/grid.mgc", "-e", &entry, "--exact", "--timeout", "2", "--format", "json"])
    };
    assert_eq!(total_mass(&partial(first_stopped(grid), "timeout")), RBig::ONE);
}

/// Holds a report on `tries(1)` to the closed form.
fn bounds_on_tries(report: Json) -> Json {
    let pending = mass(&report["pending"]);
    assert_eq!(total_mass(&report), RBig::ONE);
    for row in rows(&report) {
        let (low, n) = (mass(&row["probability"]), mass(&row["value"]));
        let truth = RBig::ONE / &n / (n + RBig::ONE);
        assert!(low <= truth && truth <= low + &pending, "{row}");
    }
    report
}

/// No rows and a pending mass of 1 are true bounds too.
fn is_informative(report: &Json) -> bool {
    rows(report).len() >= 100 && mass(&report["pending"]) < RBig::ONE / RBig::from(100)
}

#[test]
fn bounds_are_still_certain() {
    let run = |seconds: &str| {
        let done = mgc(&["run", ENDLESS, "-e", "tries(1)", "--exact", "--timeout", seconds, "--format", "json"]);
        bounds_on_tries(partial(done, "timeout"))
    };
    given_time(run, is_informative);
}

/// Each residue has 1/2, and nothing is found before a first stretch of the range is.
fn a_very_wide_draw_has_rows(options: &[&str]) {
    for entry in ["uniform(1, 1000000000000) % 2", "(uniform(1, 1000000000000) + uniform(0, 1)) % 2"] {
        let run = |seconds: &str| {
            partial(
                mgc(&[&["run", "-e", entry, "--timeout", seconds, "--format", "json"], options].concat()),
                "timeout",
            )
        };
        let report = given_time(run, |report| rows(report).len() == 2);
        let is_bound = |row: &Json| (RBig::ZERO..RBig::ONE).contains(&(mass(&row["probability"]) * RBig::from(2)));
        assert!(rows(&report).iter().all(is_bound) && total_mass(&report) == RBig::ONE, "{report}");
    }
}

#[test]
fn a_very_wide_draw_has_rows_when_it_is_stopped_short_of_a_precision() {
    a_very_wide_draw_has_rows(&["--precision", "0.1"]);
}

#[test]
#[ignore = "needs an optimised build"]
fn a_very_wide_draw_has_rows_when_it_is_stopped_while_closing() {
    a_very_wide_draw_has_rows(&[]);
    a_very_wide_draw_has_rows(&["--exact"]);
}

#[test]
fn every_format_is_marked_as_partial() {
    let marks = [("text", "// partial result"), ("csv", "\npartial,timeout"), ("html", ">partial result")];
    for (format, mark) in marks {
        let text = timed_out("run", "if choose() then 7 else climb(0)", &["--format", format]).exits(3).stdout;
        assert!(text.contains(mark), "{text}");
    }
}

#[test]
fn a_phase_that_cannot_poll_is_given_up_on() {
    // Standard input stays open, so that reading the program never ends.
    for command in ["run", "check", "trace", "chain"] {
        let mut child = start(&[command, "-", "--timeout", "0.1", "--format", "json"]);
        let _open = child.stdin.take();
        partial(finish(child, b""), "timeout");
    }
}

#[test]
fn the_memory_limit_ends_a_runaway() {
    for entry in ["descend(0)", "double(\"x\")", "if flip(1/2) then descend(0) else 1"] {
        partial(mgc(&["run", ENDLESS, "-e", entry, "--exact", "--max-memory", "60M", "--format", "json"]), "memory");
    }
}

#[test]
fn the_default_memory_limit_is_below_what_the_system_allows() {
    let script = format!("ulimit -v 2000000; exec \"$0\" run {ENDLESS} -e 'descend(0)' --format json");
    partial(shell(&script), "memory");
}

#[test]
fn ctrl_c_keeps_what_was_found() {
    let mut child = start(&["run", ENDLESS, "-e", "if choose() then 7 else climb(0)"]);
    let mut stdout = BufReader::new(child.stdout.take().unwrap());
    let mut text = String::new();
    stdout.read_line(&mut text).unwrap();
    shell(&format!("kill -INT {}", child.id())).exits(0);
    finish(child, b"").exits(130);
    stdout.read_to_string(&mut text).unwrap();
    assert_eq!(text, "7\n// partial result: interrupted\n");
}

#[test]
fn ctrl_c_keeps_the_bounds_even_if_it_is_sent_twice_at_once() {
    let run = |seconds: &str| {
        let mut child = start(&["run", ENDLESS, "-e", "tries(1)", "--exact", "--count", "--format", "json"]);
        // The note about `--count` shows that the run has begun.
        BufReader::new(child.stderr.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
        shell(&format!("sleep {seconds}; kill -INT {0}; sleep 0.01; kill -INT {0}", child.id())).exits(0);
        bounds_on_tries(finish(child, b"").exits(130).json())
    };
    given_time(run, is_informative);
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    // The last two have nothing more to write, so no write can fail.
    for entry in ["between(1, 1000000000000)", "if choose() then 7 else climb(0)", "print(\"a\"); climb(0)"] {
        let mut child = start(&["run", ENDLESS, "-e", entry]);
        BufReader::new(child.stdout.take().unwrap()).read_line(&mut String::new()).unwrap();
        let stderr = finish(child, b"").exits(0).stderr;
        assert!(stderr.lines().all(|line| line.contains("set aside")), "{stderr}");
    }
}

#[test]
fn a_full_disk_is_an_error() {
    for tail in ["-e 1 > /dev/full", "-e 1 -o /dev/full", "-e 'between(1, 1000000000000)' > /dev/full"] {
        assert!(shell(&format!("\"$0\" run {tail}")).exits(2).stderr.contains("No space left"), "{tail}");
    }
}

/// A folder with one file, `out`.
struct Folder(TempDir);

impl Folder {
    fn new() -> Folder {
        let folder = Folder(TempDir::new().unwrap());
        fs::write(folder.path("out"), "old").unwrap();
        folder
    }

    fn path(&self, name: &str) -> String {
        self.0.path().join(name).to_str().unwrap().into()
    }

    #[track_caller]
    fn holds_only(&self, text: &str) {
        assert_eq!(fs::read_to_string(self.path("out")).unwrap(), text);
        assert_eq!(self.0.path().read_dir().unwrap().count(), 1);
    }
}

#[test]
fn a_file_survives_a_command_that_fails() {
    let folder = Folder::new();
    let out = folder.path("out");
    mgc(&["run", "-e", "nope", "-o", &out]).exits(1);
    mgc(&["run", "-e", "do n = between(1, 20000); flip(n / 10000)", "--monad", "list", "-o", &out]).exits(4);
    mgc(&["run", &out, "-o", &out]).exits(2);
    // A limit on the size of files stands in for a disk that fills up half way.
    shell(&format!("trap '' XFSZ; ulimit -f 8; \"$0\" run -e 'between(1, 100000)' -o '{out}'")).exits(2);
    folder.holds_only("old");
}

#[test]
fn a_file_survives_a_kill() {
    let folder = Folder::new();
    let mut child = start(&["run", ENDLESS, "-e", "print(\"a\"); climb(0)", "--count", "-o", &folder.path("out")]);
    // The note about `--count` shows that the run has begun.
    BufReader::new(child.stderr.take().unwrap()).read_line(&mut String::new()).unwrap();
    child.kill().unwrap();
    finish(child, b"");
    folder.holds_only("old");
}

#[test]
fn a_file_is_replaced_through_a_link_and_keeps_its_permissions() {
    let folder = Folder::new();
    fs::set_permissions(folder.path("out"), fs::Permissions::from_mode(0o640)).unwrap();
    std::os::unix::fs::symlink("out", folder.path("link.csv")).unwrap();
    assert_eq!(mgc(&["run", "-e", "1 + 1", "-o", &folder.path("link.csv")]).exits(0).stdout, "");
    fs::remove_file(folder.path("link.csv")).unwrap();
    folder.holds_only("kind,value,output\nvalue,2,\n");
    assert_eq!(fs::metadata(folder.path("out")).unwrap().permissions().mode() & 0o777, 0o640);
}

#[test]
fn a_partial_report_is_a_whole_file() {
    let folder = Folder::new();
    let done = timed_out("run", "climb(0)", &["-o", &folder.path("out")]).exits(3);
    assert!(done.stderr.contains("partial result"));
    folder.holds_only("// partial result: the time limit ran out (--timeout)\n");
}
