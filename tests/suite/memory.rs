//! How much memory a run takes: no more than its limit, and for printing, in proportion to the text.
#![cfg(target_os = "linux")]

use crate::support::{BINARY, Finished, command, finish, mgc};
use serde_json::Value as Json;
use std::time::Duration;
use std::{fs, thread};

const ENDLESS: &str = "tests/suite/endless.mgc";

/// Runs `mgc args…`, and gives the last peak of its resident memory that the kernel showed, in KiB.
fn with_peak(args: &[&str]) -> (Finished, u64) {
    let child = command(BINARY).args(args).spawn().unwrap();
    let status = format!("/proc/{}/status", child.id());
    let peak = || {
        thread::sleep(Duration::from_micros(200));
        let status = fs::read_to_string(&status).ok()?;
        status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?.split_whitespace().next()?.parse().ok()
    };
    thread::scope(|scope| {
        let peaks = scope.spawn(|| std::iter::from_fn(peak).last());
        (finish(child, b""), peaks.join().unwrap().expect("the run lasts long enough to be seen"))
    })
}

#[track_caller]
fn stopped_near(mebibytes: u64, entry: &str) -> Json {
    let limit = format!("{mebibytes}M");
    let (done, peak) = with_peak(&["run", ENDLESS, "-e", entry, "--exact", "--max-memory", &limit, "--format", "json"]);
    let report = done.exits(3).json();
    assert_eq!(report["stopped"], "memory", "{entry}");
    let percent = 100 * peak / (mebibytes << 10);
    assert!((75..110).contains(&percent), "{entry} took {percent}% of {limit}");
    report
}

#[test]
fn the_peak_is_within_a_tenth_of_the_limit() {
    // The stack, the heap, and reading back.
    for entry in ["descend(0)", "range(1, 1000000000)", "if choose() then range(1, 1500000) else []"] {
        stopped_near(200, entry);
    }
}

#[test]
#[ignore = "large"]
fn the_peak_is_within_a_tenth_of_a_gigabyte() {
    let read_back = "if choose() then range(1, 8000000) else []";
    for entry in
        ["descend(0)", "range(1, 1000000000)", "double(\"x\")", "if flip(1/2) then descend(0) else 1", read_back]
    {
        stopped_near(1024, entry);
    }
}

#[test]
#[ignore = "large"]
fn a_growing_chain_is_stopped_in_time_to_keep_its_bounds() {
    for mebibytes in [100, 140, 200] {
        let report = stopped_near(mebibytes, "tries(1)");
        assert_eq!(report["outcomes"][0]["value"], "1", "{mebibytes}M");
    }
}

#[test]
fn a_long_result_is_printed_in_little_memory() {
    let expected = format!("{:?}\n", Vec::from_iter(1..=300_000));
    assert!(mgc(&["run", "-e", "range(1, 300000)", "--max-memory", "64M"]).exits(0).stdout == expected);
}

#[test]
#[ignore = "large"]
fn millions_of_elements_are_printed_in_little_memory() {
    let shown = mgc(&["run", "-e", "show(range(1, 2000000)).length()", "--max-memory", "400M"]).exits(0);
    assert_eq!(shown.stdout, "16888896\n");
    let expected = format!("{:?}\n", Vec::from_iter(1..=4_000_000));
    assert!(mgc(&["run", "-e", "range(1, 4000000)", "--max-memory", "500M"]).exits(0).stdout == expected);
}

#[test]
fn a_large_number_is_read_back_once() {
    // 2^(2^18) takes 32 KiB, and `--distinct` reads the list back to compare it.
    let entry = "do n = range(1, 18).fold(2, fn(n, _) => n * n); choose(); repeat(10000, fn() => n)";
    let report = mgc(&["run", "-e", entry, "--distinct", "--count", "--max-memory", "100M", "--format", "json"]);
    assert_eq!(report.exits(0).json()["count"], 1);
}

#[test]
fn there_are_no_more_threads_than_the_address_space_holds() {
    let script = "ulimit -v 2000000 && RAYON_NUM_THREADS=64 exec \"$0\" fuzz --count 200 --format json";
    let report = finish(command("sh").args(["-c", script, BINARY]).spawn().unwrap(), b"").exits(0).json();
    assert_eq!(report["holds"], true);
}
