//! Random programs that are written as text, since it is inference that opens variables and finds the effects of scopes.
//!
//! Each line is drawn with little regard for the rules, and stays if it is accepted. So many narrowly miss a premise.

use super::Generator;
use super::instances::InstanceAuthor;
use super::packages::PackageAuthor;
use crate::base::{Budget, Sources};
use crate::elaborate::{LoadError, Request, load};
use crate::soundness::Sample;

/// How often the lines that are refused are dropped, and the entry is drawn again.
const ROUNDS: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Topic {
    /// Effect members, own types and `this`.
    Packages,
    /// Instances, scopes, handlers with a parameter, private names and named effects.
    Instances,
}

/// Draws the text of one program.
pub(super) trait Author {
    /// A file that is the same for every program.
    fn module(&self) -> &'static str;

    /// A line each.
    fn declarations(&mut self) -> Vec<String>;

    /// An entry, which uses only the declarations that are `kept`.
    fn entry(&mut self, kept: &[String]) -> String;
}

pub struct Written {
    pub sample: Sample,
    pub text: String,
}

/// The core checker's refusal of what inference has accepted, with the text.
pub struct Discord(pub String);

impl Generator {
    /// A program that is accepted, if one is found in time.
    pub fn written(&self, topic: Topic, seed: u64, budget: &Budget) -> Result<Option<Written>, Discord> {
        match topic {
            Topic::Packages => self.written_by(PackageAuthor::new(seed), budget),
            Topic::Instances => self.written_by(InstanceAuthor::new(seed), budget),
        }
    }

    fn written_by(&self, mut author: impl Author, budget: &Budget) -> Result<Option<Written>, Discord> {
        let mut lines = author.declarations();
        for _ in 0..ROUNDS {
            let text = format!("{}\nmain = {}\n", lines.join("\n"), author.entry(&lines));
            let mut sources = Sources::default();
            let files = vec![sources.add_text("module.mgc", author.module()), sources.add_text("sample.mgc", &text)];
            match load(&mut sources, &Request { files, rules: self.rules, ..Request::default() }, budget) {
                Ok(loaded) => {
                    let sample = loaded.entry.map(|entry| Sample { entry: entry.expr, program: loaded.program });
                    return Ok(sample.map(|sample| Written { sample, text: format!("{}{text}", author.module()) }));
                }
                Err(LoadError::Stopped(_)) => break,
                Err(LoadError::Refused(errors)) => {
                    if let Some(error) = errors.iter().find(|error| error.message.starts_with("the core checker")) {
                        return Err(Discord(format!("{}, of\n{}{text}", error.message, author.module())));
                    }
                    let faulty = Vec::from_iter(errors.iter().filter_map(|it| Some(sources.start(it.span()?).line)));
                    let kept = (1..).zip(lines).filter(|(number, _)| !faulty.contains(number));
                    lines = kept.map(|(_, line)| line).collect();
                }
            }
        }
        Ok(None)
    }
}

/// Whether one of the `lines` declares `name`.
pub(super) fn declares(lines: &[String], name: &str) -> bool {
    lines.iter().any(|line| line.trim_start_matches("def ").trim_start_matches("data ").starts_with(name))
}
