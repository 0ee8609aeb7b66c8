//! Lays a graph out with Graphviz's `dot`.

use crate::api::{Control, Error};
use std::fs::File;
use std::io::{self, Seek, Write};
use std::process::{Child, Command, ExitStatus};
use std::time::Duration;

const POLL: Duration = Duration::from_millis(5);
/// How many more times `dot` is waited for after a stop, which is enough for a small partial picture.
const LAST_POLLS: u32 = 60;

pub fn svg(dot: &[u8], control: &Control) -> Result<String, Error> {
    let scratch = || {
        tempfile::tempfile().map_err(|error| {
            let folder = std::env::temp_dir();
            Error::usage(format!(
                "cannot make a temporary file in `{}`: {error}; set TMPDIR to a folder",
                folder.display()
            ))
        })
    };
    match lay_out(dot, [scratch()?, scratch()?, scratch()?], control) {
        Ok(svg) => Ok(svg),
        Err(_) if let Err(stop) = control.check() => Err(stop.into()),
        Err(error) if error.kind() == io::ErrorKind::NotFound => Err(Error::usage(
            "SVG needs the program `dot`, which is not on the PATH; install Graphviz, or use `--format dot`",
        )),
        Err(error) => Err(Error::usage(format!("Graphviz's `dot` failed: {error}"))),
    }
}

/// Files stand in for pipes, so that neither side can block the other.
fn lay_out(dot: &[u8], [mut input, output, errors]: [File; 3], control: &Control) -> io::Result<String> {
    input.write_all(dot)?;
    input.rewind()?;
    let child = Command::new("dot")
        .arg("-Tsvg")
        .stdin(input)
        .stdout(output.try_clone()?)
        .stderr(errors.try_clone()?)
        .spawn()?;
    match wait(child, control)? {
        status if status.success() => contents(output),
        status => Err(io::Error::other(format!("{status} {}", contents(errors)?.trim()))),
    }
}

fn wait(mut child: Child, control: &Control) -> io::Result<ExitStatus> {
    let mut polls_left = LAST_POLLS;
    while polls_left > 0 {
        // Ctrl-C ends `dot` too. Waiting on lets the budget hear of it first.
        if let Some(status) = child.try_wait()?.filter(|status| status.code().is_some()) {
            return Ok(status);
        }
        polls_left -= u32::from(control.check().is_err() || child.try_wait()?.is_some());
        std::thread::sleep(POLL);
    }
    child.kill()?;
    child.wait()
}

fn contents(mut file: File) -> io::Result<String> {
    file.rewind()?;
    io::read_to_string(file)
}
