//! What the elaborator says of wrong programs. Those that it accepts are in `tests/cases/`.

mod analysis;
mod recall;

use crate::base::{Budget, Sources};
use crate::elaborate::{LoadError, Request, load};

/// Programs with one mistake each, between blank lines.
fn one_error_each(programs: &str) -> String {
    let report = |program: &str| {
        let mut sources = Sources::default();
        let request = Request { files: vec![sources.add_text("a.mgc", program)], ..Request::default() };
        let Err(LoadError::Refused(errors)) = load(&mut sources, &request, &Budget::default()) else {
            panic!("accepted:\n{program}")
        };
        let rendered: String = errors.iter().map(|error| error.render(&sources, false) + "\n").collect();
        assert_eq!(errors.len(), 1, "{program}\n{rendered}");
        rendered + "\n"
    };
    programs.split("\n\n").map(report).collect()
}

#[test]
fn names() {
    insta::assert_snapshot!(one_error_each(include_str!("names.txt")));
}

#[test]
fn forms() {
    insta::assert_snapshot!(one_error_each(include_str!("forms.txt")));
}

#[test]
fn types() {
    insta::assert_snapshot!(one_error_each(include_str!("types.txt")));
}

#[test]
fn effects() {
    insta::assert_snapshot!(one_error_each(include_str!("effects.txt")));
}

#[test]
fn inheritance() {
    insta::assert_snapshot!(one_error_each(include_str!("inheritance.txt")));
}

#[test]
fn instances() {
    insta::assert_snapshot!(one_error_each(include_str!("instances.txt")));
}
