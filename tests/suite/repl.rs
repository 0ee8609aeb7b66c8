//! The REPL, from a pipe. `docs/repl.md` has whole transcripts.

use crate::support::{BINARY, Finished, command, files_under, finish, mgc_with_input, root};
use fastrand::Rng;
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdout};
use std::{env, fs};

fn session(lines: &str) -> Finished {
    mgc_with_input(&["repl"], lines).exits(0)
}

/// The lines of the answers that are neither remarks nor the signatures of declarations.
fn results(finished: &Finished) -> Vec<&str> {
    finished.stdout.lines().filter(|line| !line.starts_with("//") && !line.contains(" : ")).collect()
}

/// A REPL that is given a line at a time.
struct Conversation {
    child: Child,
    answers: BufReader<ChildStdout>,
}

impl Conversation {
    fn start(args: &[&str]) -> Conversation {
        let mut child = command(BINARY).arg("repl").args(args).spawn().unwrap();
        Conversation { answers: BufReader::new(child.stdout.take().unwrap()), child }
    }

    /// Sends lines, and reads up to one that has `awaited`.
    #[track_caller]
    fn ask(&mut self, lines: &str, awaited: &str) {
        // The last entry answers whatever becomes of the others, so that a failure does not wait for ever.
        writeln!(self.child.stdin.as_ref().unwrap(), "{lines}\n\"no more\"").unwrap();
        let mut answers = (&mut self.answers).lines().map(Result::unwrap).take_while(|line| line != "\"no more\"");
        assert!(answers.by_ref().any(|line| line.contains(awaited)), "no `{awaited}` after {lines}");
        answers.for_each(drop);
    }
}

#[test]
fn a_later_declaration_replaces_an_earlier_one() {
    let finished =
        session("def f(): Int = 1\ndef g(): Int = f() + 1\ng()\ndef f(): Int = 10\ng()\nmain = g() * 2\nmain");
    assert_eq!((results(&finished), &*finished.stderr), (vec!["2", "11", "22"], ""));
}

#[test]
fn an_error_loses_nothing() {
    let finished =
        session("def f(): Int = 1\ndef f(): Int = True\ndef f(): Int = )\n:nonsense\n:load gone.mgc\nflip(2)\nf()");
    assert_eq!((results(&finished), finished.stderr.matches("error:").count()), (vec!["1"], 5), "{}", finished.stderr);
}

#[test]
fn a_budget_ends_one_entry_only() {
    let lines = "def up(n: Int): Int = up(n + 1)\n:set --timeout 0.5\nup(0)\n:set\n7";
    let finished = session(lines);
    assert!(finished.stdout.contains("partial") && results(&finished) == ["7"], "{finished:?}");
}

#[test]
#[cfg(unix)]
fn ctrl_c_ends_one_entry_only() {
    let mut repl = Conversation::start(&[]);
    writeln!(repl.child.stdin.as_ref().unwrap(), "def up(n: Int): Int = up(n + 1)\nprint(\"started\"); up(0)").unwrap();
    assert!((&mut repl.answers).lines().any(|line| line.unwrap() == "started"));
    assert!(command("sh").args(["-c", &format!("kill -INT {}", repl.child.id())]).status().unwrap().success());
    repl.ask(":type up(1)", "Int ! pure");
    finish(repl.child, b"").exits(0);
}

#[test]
fn reload_reads_a_file_again_even_after_it_failed() {
    let folder = tempfile::TempDir::new().unwrap();
    let path = folder.path().join("my game.mgc");
    fs::write(&path, "def f(): Int = True").unwrap();
    let mut repl = Conversation::start(&[path.to_str().unwrap()]);
    repl.ask("Kept = 5\nKept", "5");
    fs::write(&path, "def f(): Int = 100  def g(): Int = 1").unwrap();
    repl.ask(":reload\nf() + Kept", "105");
    fs::write(&path, "def f(): Int = ").unwrap();
    repl.ask(":reload\nf() + Kept", "105");
    fs::write(&path, "def f(): Int = 200").unwrap();
    repl.ask(&format!(":load \"{}\"\ng()\nf() + Kept", path.display()), "205");
    assert!(finish(repl.child, b"").exits(0).stderr.contains("`g`"));
}

#[test]
fn the_monad_can_be_set_and_left_to_the_effect() {
    let answers = session("between(1, 2)\n:monad dist\nbetween(1, 3)\n:monad auto\nbetween(4, 4)").stdout;
    assert_eq!(
        (answers.matches("1/2").count(), answers.contains("1/3"), answers.contains("\n4\n")),
        (0, true, true),
        "{answers}"
    );
}

#[test]
fn the_stepper_goes_back_and_takes_another_branch() {
    let finished = session(":step 10 * uniform(1, 1000000)\nc\n2\nc\nb 1000\nc\n0\n999\nc\nq\n5");
    let ends: Vec<&str> = finished.stdout.lines().filter_map(|line| line.trim().strip_prefix("⇒ ")).collect();
    assert_eq!((ends, finished.stdout.lines().last()), (vec!["20", "9990"], Some("5")), "{}", finished.stdout);
    assert_eq!(finished.stderr, "error: there is no branch 0 here\n");
}

#[test]
fn help_and_exit_need_no_colon_unless_they_are_declared() {
    assert!(session("help").stdout.contains(":type EXPR"));
    assert_eq!(results(&session("1\nexit\n2")), ["1"]);
    assert_eq!(session("def exit(): Int = 1\nexit\n2").stdout.lines().last(), Some("2"));
}

#[test]
fn lines_may_end_as_on_any_system() {
    assert_eq!(results(&session("\u{feff}1 +\r\n  2\r\n4\r5")), ["3", "4", "5"]);
}

#[test]
fn a_file_that_is_not_there_is_bad_usage() {
    assert!(mgc_with_input(&["repl", "gone.mgc"], "1").exits(2).stdout.is_empty());
}

/// `MGC_FUZZ_COUNT` sets the number of lines, and `MGC_FUZZ_FIRST` the seed.
#[test]
fn random_lines_never_break_it() {
    const COMMANDS: &str =
        ":t |:trace |:step |:chain |:monad |:set --limit |:set --steps |:reload|:check|:reset|:{|:}|:|:h|  ";
    const LINES: &str = "||n|n 7|c|b|b 99|1|2|0|q|q|:monad dist|:monad list|:monad auto|18446744073709551616|main";
    let setting = |name, default| env::var(name).map_or(default, |value| value.parse().expect("a number"));
    let mut rng = Rng::with_seed(setting("MGC_FUZZ_FIRST", 0));
    let paths = files_under("tests/cases", "mgc");
    let mut input = Vec::new();
    for _ in 0..setting("MGC_FUZZ_COUNT", 400).div_ceil(20) {
        let path = rng.choice(&paths).unwrap();
        let text = fs::read_to_string(root().join(path)).unwrap();
        let entries = text.lines().filter_map(|line| shlex::split(line.split_once(" -e ")?.1)?.into_iter().next());
        let lines: Vec<String> =
            text.lines().filter(|line| !line.starts_with("//")).map(String::from).chain(entries).collect();
        writeln!(input, ":}}\n:reset\n:load {}", path.display()).unwrap();
        for _ in 0..20 {
            let mut line = rng.choice(&lines).unwrap().clone().into_bytes();
            let at = rng.usize(..=line.len());
            match rng.u8(..10) {
                0 => line.truncate(at),
                1 => line.insert(at, rng.u8(..)),
                2 | 3 => drop(line.splice(..0, one_of(&mut rng, COMMANDS).bytes())),
                4 | 5 => line = one_of(&mut rng, LINES).into(),
                _ => {}
            }
            input.extend(line.into_iter().chain([b'\n']));
        }
    }
    input.extend(b":}\n:reset\n:set --timeout 100\n:monad auto\n40 + 2\n");
    let Finished { stdout, stderr, .. } = mgc_with_input(&["repl", "--timeout", "0.2"], input).exits(0);
    let complaints: Vec<&str> =
        stderr.lines().filter(|line| line.contains("panicked") || line.contains("bug in mgc")).collect();
    assert_eq!((complaints, stdout.lines().last()), (Vec::new(), Some("42")));
}

fn one_of<'a>(rng: &mut Rng, choices: &'a str) -> &'a str {
    rng.choice(choices.split('|').collect::<Vec<_>>()).unwrap()
}

#[test]
fn the_end_of_a_path_takes_expressions_and_the_way_back() {
    let finished = session(":step 1 + 1\nc\nb\nc\n40 + 2\n:step observe(False)\nc\n7");
    assert_eq!(finished.stderr, "");
    assert_eq!(finished.stdout.matches("the end of this path").count(), 2);
    assert!(
        finished.stdout.contains("\n42\n") && finished.stdout.ends_with("rejects this path\n7\n"),
        "{}",
        finished.stdout
    );
}
