//! What `-o` names loses nothing, and is waited for no longer than the budget allows.
#![cfg(target_os = "linux")]

use crate::support::{BINARY, Finished, command, finish};
use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::os::unix::fs::{MetadataExt, chown};
use tempfile::TempDir;

/// Runs a script in an empty folder, with `$0` for mgc.
fn script(folder: &TempDir, script: &str) -> Finished {
    finish(command("sh").current_dir(folder).args(["-c", script, BINARY]).spawn().unwrap(), b"")
}

fn printed(text: &str) -> String {
    script(&TempDir::new().unwrap(), text).exits(0).stdout
}

#[test]
fn an_open_descriptor_is_written_through() {
    for (name, number) in [("/dev/stderr", 2), ("/dev/fd/1", 1), ("/proc/self/fd/2", 2), ("/dev/fd/7", 7), ("link", 7)]
    {
        let run = format!("ln -s /dev/fd/7 link; echo old > log; $0 run -e 1 -o {name} {number}>>log; cat log");
        assert_eq!(printed(&run), "old\n1\n", "{name}");
    }
    assert_eq!(printed("{ echo a >&2; $0 run -e 1 -o /dev/stderr; echo b >&2; } 2>log; cat log"), "a\n1\nb\n");
    assert_eq!(printed("$0 run -e 1 -o /dev/fd/9 2>/dev/null; echo $?"), "2\n");
}

#[test]
fn no_file_of_the_program_is_replaced() {
    let folder = TempDir::new().unwrap();
    let files = [("main.mgc", "import \"lib.mgc\"\nmain = one()"), ("lib.mgc", "def one(): Int = 1")];
    files.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
    for run in
        ["run main.mgc -o lib.mgc", "check main.mgc -o twin", "run - -o main.mgc < main.mgc", "verify . -o lib.mgc"]
    {
        let refused = script(&folder, &format!("ln -f lib.mgc twin; $0 {run}")).exits(2);
        assert!(refused.stderr.contains("would replace the program"), "{run}: {}", refused.stderr);
    }
    script(&folder, "mkfifo slow; sleep 3 > slow & $0 run slow -o lib.mgc --timeout 0.1").exits(3);
    files.iter().for_each(|(name, text)| assert_eq!(fs::read_to_string(folder.path().join(name)).unwrap(), *text));
}

#[test]
fn links_of_both_kinds_stay() {
    assert_eq!(printed("mkdir d; ln -s new d/link; $0 run -e 1 -o d/link; test -L d/link && cat d/new"), "1\n");
    assert_eq!(
        printed("echo a long line > a; ln a b; $0 run -e 1 -o a; cat b; $0 run -e 1234 -o b; cat a"),
        "1\n1234\n"
    );
    let full = "echo old > a; ln a b; (trap '' XFSZ; ulimit -f 8; $0 run -e 'between(1, 100000)' -o a 2>&-); cat b";
    assert_eq!(printed(full), "old\n");
}

#[test]
fn the_owner_stays() {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("out");
    fs::write(&path, "old").unwrap();
    // Only root may give a file away.
    _ = chown(&path, Some(12345), Some(54321));
    let owner = || fs::metadata(&path).map(|found| (found.uid(), found.gid())).unwrap();
    let before = owner();
    script(&folder, "$0 run -e 1 -o out").exits(0);
    assert_eq!((owner(), fs::read_to_string(&path).unwrap()), (before, "1\n".into()));
}

#[test]
fn what_cannot_be_written_is_refused_before_the_run() {
    for (target, cause) in [("new/", "folder"), ("loop", "circle"), ("t.tex", "`.tex`"), ("t.SVG", "`.svg`")] {
        let endless = format!("ln -s loop loop; $0 run -e 'between(1, 100000000000000)' --count -o {target}");
        let refused = script(&TempDir::new().unwrap(), &endless).exits(2);
        assert!(refused.stderr.contains(cause), "{target}: {}", refused.stderr);
    }
    assert_eq!(printed("$0 run -e 1 -o t.tex --format text; $0 run -e 2 -o t.log; cat t.tex t.log"), "1\n2\n");
}

#[test]
fn a_missing_folder_for_temporary_files_is_named() {
    let failed = script(&TempDir::new().unwrap(), "TMPDIR=/no/such $0 graph -e 1 --format svg").exits(2);
    assert!(failed.stderr.contains("TMPDIR") && !failed.stderr.contains("`dot`"), "{}", failed.stderr);
}

#[test]
fn a_pipe_that_nobody_reads_is_given_up_with_the_budget() {
    let folder = TempDir::new().unwrap();
    script(&folder, "mkfifo f; $0 run -e 1 -o f --timeout 0.2").exits(3);
    script(&folder, "$0 run -e 'between(1, 100000000000000)' -o f --timeout 2 3<>f").exits(3);
    // The signal may come before its handler, and then kills.
    let interrupted = script(&folder, "timeout --preserve-status -s INT 1 $0 run -e 1 -o f");
    interrupted.exits(130);
    assert_eq!(script(&folder, "(sleep 0.3; cat f) & $0 run -e 1 -o f; wait").exits(0).stdout, "1\n");
}

#[test]
fn ctrl_c_ends_a_repl_that_waits_for_its_pipe_unless_it_is_ignored() {
    for (trap, status, rest) in [("", 130, ""), ("trap '' INT;", 0, "3\n")] {
        let mut repl = command("sh").args(["-c", &format!("{trap} exec $0 repl"), BINARY]).spawn().unwrap();
        let (mut input, mut output) = (repl.stdin.take().unwrap(), BufReader::new(repl.stdout.take().unwrap()));
        writeln!(input, "1 + 1").unwrap();
        output.read_line(&mut String::new()).unwrap();
        // One that comes while the entry is still being wound up is for that entry.
        for _ in 0..if status == 0 { 1 } else { 100 } {
            command("sh").args(["-c", &format!("kill -INT {}; sleep 0.3", repl.id())]).status().unwrap();
            if repl.try_wait().unwrap().is_some() {
                break;
            }
        }
        _ = writeln!(input, "1 + 2");
        drop(input);
        assert_eq!(std::io::read_to_string(output).unwrap(), rest);
        finish(repl, b"").exits(status);
    }
}

#[test]
fn an_ignored_interrupt_does_not_stop_a_run() {
    let run =
        "trap '' INT; $0 run -e 'between(1, 100000000000000)' --count --timeout 2 & sleep 1; kill -INT $!; wait $!";
    script(&TempDir::new().unwrap(), run).exits(3);
}
