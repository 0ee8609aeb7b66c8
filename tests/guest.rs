//! The library as a guest in a process. This is one test in a process of its own, since it counts threads.

use mgc::{BigRational, Control, Format, Fuzz, Host, Layout, Loader, Options, Program, Report, Status, Stop};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::thread::{self, ThreadId};
use std::time::Duration;

const MODELS: &str = "
    def square(n: Rat): Rat = square(n * n + 1/3)
    def climb(n: Int): Int = if flip(1/2) then climb(n + 1) else climb(n + 2)
    def grid(x: Int, y: Int, n: Int): Bool =
      if x == 0 || y == 0 then False else if x == n || y == n then True
      else if flip(1/2) then grid(x + 2 * uniform(0, 1) - 1, y, n) else grid(x, y + 2 * uniform(0, 1) - 1, n)
    def digits(n: Int): Int = if n == 0 then 0 else between(0, 9) + digits(n - 1)";

/// One thread and no files. Its clock goes on by a millisecond whenever it is read.
struct Bare {
    ticks: AtomicU64,
    thread: ThreadId,
}

impl Host for Bare {
    fn now(&self) -> Duration {
        assert_eq!(thread::current().id(), self.thread);
        Duration::from_millis(self.ticks.fetch_add(1, Relaxed))
    }
}

/// `None` where the system does not tell.
fn threads() -> Option<usize> {
    Some(std::fs::read_dir("/proc/self/task").ok()?.count())
}

#[test]
fn the_library_is_a_good_guest() {
    let at_first = threads();
    on_a_bare_host(at_first);

    let models = Program::from_text(MODELS).unwrap();
    for endless in ["square(3)", "climb(0)", "grid(200, 200, 400)", "digits(30)"] {
        let options = Options::new().exact().count_only().timeout(Duration::from_millis(400));
        let answer = models.entry(endless).unwrap().run(&options).unwrap();
        assert_eq!(answer.status, Status::Stopped(Stop::Timeout), "{endless}");
        // A thread that has been joined may take a moment to leave the list. One that still works would stay.
        let has_left = |_| threads() == at_first || (thread::sleep(Duration::from_millis(5)), false).1;
        assert!((0..20).any(has_left), "{endless}");
    }
    models.entry("grid(8, 8, 16)").unwrap().run(&Options::new()).unwrap();
    Report::to_string(Layout::new(Format::Json), |report| report.fuzz(Fuzz::new(1, 20), &Control::new())).unwrap();
    rayon::ThreadPoolBuilder::new().num_threads(1).build_global().expect("the global pool is still to be built");
}

fn on_a_bare_host(at_first: Option<usize>) {
    let mut loader = Loader::on(Bare { ticks: AtomicU64::new(0), thread: thread::current().id() });
    let control = loader.control().watched(move |_| {
        assert_eq!(threads(), at_first);
        Ok(())
    });
    assert!(loader.clone().file("programs/gambler.mgc").is_err());
    assert!(loader.clone().text("main", r#"import "programs/gambler.mgc""#).load(&control).is_err());

    let program = loader.text("gambler", include_str!("../programs/gambler.mgc")).text("models", MODELS).load(&control);
    let (program, options) = (program.unwrap(), Options::new().control(&control));
    let text = Report::to_string(Layout::new(Format::Text), |report| report.run(&program.main()?, &options)).unwrap();
    // The gambler's ruin: (r^5 - 1) / (r^10 - 1) for r = 3/2.
    assert!(text.contains(r#""rich"    32/275"#), "{text}");

    let run = |entry: &str, options: Options| program.entry(entry).unwrap().run(&options).unwrap();
    assert_eq!(run("digits(4)", options.clone().count_only()).count, 10_000);
    // By symmetry, from the middle.
    let half = BigRational::new(1.into(), 2.into());
    assert_eq!(run("grid(8, 8, 16)", options).outcomes[0].probability, Some(half));
    let stopped = run("climb(0)", Options::new().timeout(Duration::from_millis(300)));
    assert_eq!(stopped.status, Status::Stopped(Stop::Timeout));
}
