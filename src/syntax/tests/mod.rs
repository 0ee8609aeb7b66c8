mod errors;
mod grammar;
mod mutations;
mod outline;

use super::{ast, parse_expression, parse_file};
use crate::base::{Diagnostic, Sources};

fn file(text: &str) -> (Sources, ast::File, Vec<Diagnostic>) {
    let mut sources = Sources::default();
    let id = sources.add_text("test.mgc", text);
    let (tree, errors) = parse_file(&sources, id);
    (sources, tree, errors)
}

fn expression(text: &str) -> Result<ast::Expr, Vec<Diagnostic>> {
    let mut sources = Sources::default();
    let id = sources.add_text("-e", text);
    parse_expression(&sources, id)
}
