//! Tests that use mgc from outside, through its binary or its public API. They are one crate, which links once.

mod budgets;
mod cases;
mod chains;
mod commands;
mod costs;
mod depth;
mod derivations;
mod docs;
mod files;
mod fmt;
mod formats;
mod front_door;
mod handlers;
mod layers;
mod library;
mod limits;
mod lsp;
mod memory;
mod output;
mod reducer;
mod repl;
mod soundness;
mod support;
mod terminal;
mod variables;
mod views;
