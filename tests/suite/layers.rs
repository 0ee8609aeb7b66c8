//! The layers of `docs/architecture.md`: each place names only those in the rows below its own.

use crate::support::{files_under, root};
use std::collections::BTreeSet;
use std::path::Path;

/// From the top.
const LAYERS: [&[&str]; 10] = [
    &["cli"],
    &["lsp"],
    &["api"],
    &["report"],
    &["soundness"],
    &["engine"],
    &["semantics", "machine", "elaborate"],
    &["typing", "syntax"],
    &["calculus"],
    &["base"],
];

/// What only the command line and the host may name: the rest must work where there is no such thing.
const WORLD: [&str; 9] =
    ["std::fs", "std::env", "std::process", "std::thread", "Instant", "SystemTime", "stdout", "println!", "rayon"];
const AT_THE_BORDER: [&str; 7] = [
    "src/cli",
    "src/lsp",
    "src/main.rs",
    "src/base/host.rs",
    "src/base/room.rs",
    "markov/src/platform.rs",
    "markov/src/budget.rs",
];

fn row_of(place: &str) -> Option<usize> {
    LAYERS.iter().position(|row| row.contains(&place))
}

/// The code of a file, without comments and without the tests at its end.
fn code(text: &str) -> String {
    let lines = text.split("#[cfg(test)]\nmod tests {").next().unwrap().lines();
    Vec::from_iter(lines.filter(|line| !line.trim_start().starts_with("//"))).join("\n")
}

/// The names that follow `crate::`, or as many `super::` as lead there from a module that lies `depth` below the crate.
fn named_from_the_root(code: &str, depth: usize) -> BTreeSet<&str> {
    let climb = "super::".repeat(depth);
    let rests = code.split("crate::").skip(1).chain(code.split(&climb).skip(1));
    rests.flat_map(first_names).collect()
}

/// `a` of `a::b`, and `a` and `c` of `{a::{b}, c}`.
fn first_names(path: &str) -> Vec<&str> {
    fn name(path: &str) -> &str {
        path.trim_start().split(|char: char| !char.is_alphanumeric() && !"_*".contains(char)).next().unwrap()
    }
    let (mut names, mut nesting) = (vec![name(path)], 0);
    for (at, char) in path.char_indices().take_while(|_| path.starts_with('{')) {
        nesting += i32::from(char == '{') - i32::from(char == '}');
        match (nesting, char) {
            (0, _) => break,
            (1, '{' | ',') => names.push(name(&path[at + 1..])),
            _ => {}
        }
    }
    names.retain(|name| !name.is_empty());
    names
}

/// What the file under `src/` names and must not.
fn trespasses(path: &Path, text: &str) -> Vec<String> {
    let parts: Vec<_> =
        path.iter().skip(1).map(|part| part.to_str().unwrap()).filter(|part| *part != "mod.rs").collect();
    let Some(row) = row_of(parts[0]) else {
        return Vec::from_iter((!["lib.rs", "main.rs"].contains(&parts[0])).then(|| "a place in no layer".into()));
    };
    let is_allowed = |place: &&str| match parts[0] {
        own if own == *place => true,
        "cli" => ["api", "lsp"].contains(place),
        "lsp" => *place == "api",
        _ => row_of(place).is_some_and(|other| other > row),
    };
    let code = code(text);
    let mut named = named_from_the_root(&code, parts.len());
    named.extend(code.contains("mgc_markov").then_some("markov").filter(|_| ["cli", "lsp"].contains(&parts[0])));
    named.into_iter().filter(|place| !is_allowed(place)).map(String::from).collect()
}

/// Tests may load a program, which takes the layers above.
fn sources(folder: &str) -> impl Iterator<Item = (std::path::PathBuf, String)> {
    let files = files_under(folder, "rs").into_iter();
    let files = files.filter(|path| !path.with_extension("").iter().any(|part| part == "tests"));
    files.map(|path| (path.clone(), std::fs::read_to_string(root().join(path)).unwrap()))
}

#[test]
fn no_import_points_up_or_sideways() {
    let found = sources("src").map(|(path, text)| (trespasses(&path, &text), path));
    let found: Vec<_> = found.filter(|(places, _)| !places.is_empty()).collect();
    assert!(found.is_empty(), "{found:#?}");
}

#[test]
fn each_way_of_writing_an_import_is_seen() {
    for (path, text, wrong) in [
        ("src/machine/run.rs", "use crate::semantics::Rule; use crate::typing::Rules;", vec!["semantics"]),
        ("src/calculus/mod.rs", "use crate::{base::{a, b}, engine::X,\n typing};", vec!["engine", "typing"]),
        ("src/engine/search/mod.rs", "use super::Query; fn f() { super::super::report::g() }", vec!["report"]),
        ("src/cli/job.rs", "use crate::api::Report; use crate::base::Budget;", vec!["base"]),
        ("src/typing/terms.rs", "use crate::Program;", vec!["Program"]),
        ("src/loose.rs", "", vec!["a place in no layer"]),
    ] {
        assert_eq!(trespasses(Path::new(path), text), wrong, "{path}");
    }
}

#[test]
fn only_the_host_and_the_command_line_touch_the_world() {
    let inner = ["src", "markov/src", "monads/src"].into_iter().flat_map(sources);
    for (path, text) in inner.filter(|(path, _)| !AT_THE_BORDER.iter().any(|border| path.starts_with(border))) {
        let code = code(&text);
        assert_eq!(WORLD.iter().find(|word| code.contains(*word)), None, "{}", path.display());
    }
}
