//! What a command line, an editor or a page needs of the library besides answers.

use mgc::{Control, ErrorKind, Format, Host, Layout, Loader, Medium, Observer, Options, Outcome, Position, Program};
use mgc::{Report, Status, Stop};
use std::io::{self, Read};
use std::ops::ControlFlow;
use std::path::Path;
use std::time::Duration;

const NATURALS: &str = "def from(n: Int): Int = if choose() then n else from(n + 1)\nmain = from(0)";

#[test]
fn an_error_has_its_parts() {
    let error = Program::from_text("def f(): Int = 1\nmain = \"é\" ++ f()").unwrap_err();
    let [diagnostic] = error.diagnostics() else { panic!("{error}") };
    let place = diagnostic.primary().unwrap().place;
    assert_eq!((place.start, place.end), (Position { line: 2, column: 15 }, Position { line: 2, column: 18 }));
    assert!(diagnostic.is_error() && error.to_string().contains(diagnostic.message()));
    let json: serde_json::Value = serde_json::from_str(&error.to_json()).unwrap();
    assert_eq!(json["diagnostics"][0]["column"], 15);
}

#[test]
fn a_text_with_errors_still_has_types() {
    let text = "def die(): Int = uniform(1, 6) // fair\nmain = die() ++ nothing";
    let analysis = Loader::new().text("open", text).analyse(&Control::new()).unwrap();
    assert!(!analysis.diagnostics.is_empty());
    assert_eq!(&text[analysis.comments[0].bytes.clone()], "// fair");
    let call = analysis.typed.iter().find(|typed| &text[typed.place.bytes.clone()] == "uniform(1, 6)").unwrap();
    assert_eq!(call.ty, "Int");
}

/// An editor's open files, which are on no disk.
struct Buffers;

impl Host for Buffers {
    fn now(&self) -> Duration {
        Duration::ZERO
    }

    fn open(&self, path: &Path) -> io::Result<Box<dyn Read + '_>> {
        Ok(Box::new(match self.identify(path).to_str() {
            Some("game/main.mgc") => &b"import \"../lib/two.mgc\"\nimport \"./../lib/two.mgc\"\nmain = two()"[..],
            Some("lib/two.mgc") => b"def two(): Int = 2",
            _ => return Err(io::ErrorKind::NotFound.into()),
        }))
    }
}

#[test]
fn imports_come_from_the_host_and_only_once() {
    let mut loader = Loader::on(Buffers);
    let control = loader.control();
    let program = loader.file("game/main.mgc").unwrap().load(&control).unwrap();
    assert_eq!(program.files().count(), 2);
    assert_eq!(program.entry("two() + 1").unwrap().run(&Options::new()).unwrap().outcomes[0].ending.to_string(), "3");
}

#[derive(Default)]
struct FirstThree(Vec<String>);

impl Observer for FirstThree {
    fn printed(&mut self, line: &str) -> ControlFlow<()> {
        self.0.push(line.into());
        if self.0.len() < 3 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }

    fn found(&mut self, outcome: Outcome) -> ControlFlow<()> {
        self.printed(&outcome.ending.to_string())
    }
}

#[test]
fn endless_results_and_output_come_as_a_stream() {
    for text in [NATURALS, "def say(n: Int): Int = { print(show(n)); say(n + 1) }\nmain = say(0)"] {
        let mut heard = FirstThree::default();
        let answer = Program::from_text(text).unwrap().main().unwrap().stream(&Options::new(), &mut heard).unwrap();
        assert_eq!((heard.0.join(" "), answer.status), ("0 1 2".into(), Status::Stopped(Stop::Interrupted)));
    }
}

#[test]
fn another_thread_sees_the_progress_and_cancels() {
    let (entry, control) = (Program::from_text(NATURALS).unwrap().main().unwrap(), Control::new());
    let options = Options::new().control(&control).timeout(Duration::MAX);
    let run = std::thread::spawn(move || entry.run(&options).unwrap());
    while control.progress().results < 10 {
        std::thread::yield_now();
    }
    control.stop(Stop::Interrupted);
    let answer = run.join().unwrap();
    assert!(answer.count >= 10 && answer.status == Status::Stopped(Stop::Interrupted));
    let error = Loader::new().text("any", NATURALS).load(&control).unwrap_err();
    assert_eq!((error.kind(), error.stop()), (ErrorKind::Stopped, Some(Stop::Interrupted)));
}

#[test]
fn a_report_is_the_command_lines() {
    let entry = Program::from_file("programs/gambler.mgc").unwrap().main().unwrap();
    for format in Format::OF_RESULTS.iter().filter(|format| **format != Format::Xlsx) {
        let written = Report::to_string(Layout::new(*format), |report| report.run(&entry, &Options::new())).unwrap();
        assert_eq!(written, crate::support::mgc(&["run", "programs/gambler.mgc", "--format", format.name()]).stdout);
    }
    let refused = Report::to_string(Layout::new(Format::Dot), |report| report.run(&entry, &Options::new()));
    assert_eq!(refused.unwrap_err().kind(), ErrorKind::Usage);
}

struct Full;

impl Medium for Full {
    fn write(&mut self, _: &[u8]) -> io::Result<()> {
        Err(io::ErrorKind::StorageFull.into())
    }
}

#[test]
fn a_medium_that_fails_ends_the_run() {
    let (entry, report) =
        (Program::from_text(NATURALS).unwrap().main().unwrap(), Report::new(Layout::new(Format::Csv), Full));
    assert_eq!(report.run(&entry, &Options::new()).unwrap_err().kind(), ErrorKind::Unwritable);
    assert_eq!(report.close().unwrap_err().kind(), io::ErrorKind::StorageFull);
}
