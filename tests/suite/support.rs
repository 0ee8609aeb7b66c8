//! Running the binary, and finding the repository's files.

use serde_json::Value as Json;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::thread;
use std::time::{Duration, Instant};

pub const BINARY: &str = env!("CARGO_BIN_EXE_mgc");

/// A command that takes longer than this is taken to hang. It is no measure of speed.
const PATIENCE: Duration = Duration::from_secs(300);

/// What a command left behind.
#[derive(Debug)]
pub struct Finished {
    /// `None` if a signal ended it.
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Finished {
    /// Asserts the exit status.
    #[track_caller]
    pub fn exits(self, status: i32) -> Finished {
        assert_eq!(self.status, Some(status), "\nstdout: {:.2000}\nstderr: {:.2000}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub fn json(&self) -> Json {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}: {:.2000}", self.stdout))
    }
}

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// `program`, in the repository's root, whatever terminal the tests run in.
pub fn command(program: &str) -> Command {
    let mut command = Command::new(program);
    command.current_dir(root()).env_remove("NO_COLOR").env_remove("CLICOLOR_FORCE").env_remove("COLUMNS");
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

/// Runs `mgc args…` in the repository's root.
pub fn mgc(args: &[&str]) -> Finished {
    mgc_with_input(args, "")
}

/// Runs `mgc args…` with `input` on its standard input; the file `-` makes that the program.
pub fn mgc_with_input(args: &[&str], input: impl AsRef<[u8]>) -> Finished {
    finish(command(BINARY).args(args).spawn().expect("mgc starts"), input.as_ref())
}

/// Feeds a child its input and waits for it, reading those of its pipes that are still there.
pub fn finish(mut child: Child, input: &[u8]) -> Finished {
    let (stdin, stdout, stderr) = (child.stdin.take(), child.stdout.take(), child.stderr.take());
    thread::scope(|scope| {
        // The child may well end before it has read everything.
        scope.spawn(|| stdin.map(|mut pipe| pipe.write_all(input).is_ok()));
        let (stdout, stderr) = (scope.spawn(|| read_all(stdout)), scope.spawn(|| read_all(stderr)));
        let status = wait(&mut child);
        Finished { status, stdout: stdout.join().unwrap(), stderr: stderr.join().unwrap() }
    })
}

fn read_all(pipe: Option<impl Read>) -> String {
    let mut text = String::new();
    if let Some(mut pipe) = pipe {
        pipe.read_to_string(&mut text).expect("the output is UTF-8");
    }
    text
}

fn wait(child: &mut Child) -> Option<i32> {
    let start = Instant::now();
    loop {
        if let Some(status) = child.try_wait().expect("the child can be waited for") {
            return status.code();
        }
        if start.elapsed() > PATIENCE {
            child.kill().expect("a hanging child can be killed");
        }
        thread::sleep((start.elapsed() / 10).clamp(Duration::from_millis(1), Duration::from_millis(50)));
    }
}

/// The first run that does not end well, of jobs that are 1, 2, 4… in size. So a timeout falls on any machine.
pub fn first_stopped(job: impl Fn(u32) -> Finished) -> Finished {
    (0..16).map(|doublings| job(1 << doublings)).find(|done| done.status != Some(0)).expect("no job was stopped")
}

/// The files under a folder of the repository with this extension, sorted, by their paths from the root.
pub fn files_under(folder: &str, extension: &str) -> Vec<PathBuf> {
    let (mut files, mut folders) = (Vec::new(), vec![PathBuf::from(folder)]);
    while let Some(folder) = folders.pop() {
        for entry in root().join(&folder).read_dir().unwrap_or_else(|error| panic!("{}: {error}", folder.display())) {
            let path = folder.join(entry.unwrap().file_name());
            if root().join(&path).is_dir() {
                folders.push(path);
            } else if path.extension().is_some_and(|found| found == extension) {
                files.push(path);
            }
        }
    }
    files.sort();
    files
}

/// Whether a file is to be tested: `MGC_ONLY` keeps to the paths that contain it.
pub fn is_selected(path: &Path) -> bool {
    std::env::var("MGC_ONLY").ok().is_none_or(|part| path.to_string_lossy().contains(&part))
}
