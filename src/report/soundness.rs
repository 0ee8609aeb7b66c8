//! The reports of `verify` and `fuzz`.

use super::style::spaces;
use super::{Form, Format, Out, Role, Status, Style, counted, fold, grouped, json, partial};
use crate::base::Stop;
use serde_json::{Map, Value as Json, json};

/// A violation, printed.
#[derive(Clone, Debug)]
pub struct Breach {
    pub property: &'static str,
    pub message: String,
    pub step: Option<FaultyStep>,
}

#[derive(Clone, Debug)]
pub struct FaultyStep {
    pub number: u64,
    /// Outermost first.
    pub rules: Vec<&'static str>,
    pub before: Judged,
    pub after: Judged,
}

/// A term, with its type and effect if it has them.
#[derive(Clone, Debug)]
pub struct Judged {
    pub term: String,
    pub judgement: Option<(String, String)>,
}

/// What `verify` says of one program.
#[derive(Clone, Debug)]
pub struct Verdict {
    pub file: String,
    pub finding: Finding,
}

#[derive(Clone, Debug)]
pub enum Finding {
    Verified(Box<Verified>),
    /// One of several programs is well typed and has nothing to run.
    NoEntry,
    /// One of several programs is refused, with these diagnostics.
    Refused(Vec<Json>),
}

#[derive(Clone, Debug)]
pub struct Verified {
    pub monad: &'static str,
    pub judgement: Option<(String, String)>,
    pub breach: Option<Breach>,
    /// Whether every configuration that the program reaches was checked.
    pub is_covered: bool,
    /// What cut it short, if a budget did.
    pub stop: Option<Stop>,
    pub steps: u64,
    pub configurations: u64,
    pub machine_agrees: bool,
    pub remarks: Vec<String>,
}

/// What `fuzz` has done.
#[derive(Clone, Debug)]
pub struct Fuzzed {
    pub seed: u64,
    pub rules: &'static str,
    pub programs: u64,
    pub covered: u64,
    pub compared: u64,
    pub mutants: u64,
    pub accepted_mutants: u64,
    pub models: u64,
    pub whole_models: u64,
    pub model_features: Vec<(&'static str, u64)>,
    pub queries: u64,
    pub facts: u64,
    pub median_steps: u64,
    pub reduction_rules: Vec<(&'static str, u64)>,
    pub typing_rules: Vec<(&'static str, u64)>,
    pub failure: Option<Shrunk>,
}

#[derive(Clone, Debug)]
pub struct Shrunk {
    pub breach: Breach,
    pub source: String,
    pub reproduces: bool,
    /// For a model: the query that fails on it, with its tuning.
    pub query: Option<String>,
}

type Fields = Map<String, Json>;

fn fields(object: Json) -> Fields {
    if let Json::Object(fields) = object { fields } else { Fields::new() }
}

fn judgement_fields(judgement: &Option<(String, String)>) -> Fields {
    fields(judgement.as_ref().map(|(ty, effect)| json!({ "type": ty, "effect": effect })).unwrap_or_default())
}

/// `holds`, and the violation if there is one. One of the run as a whole is put at `last_step`.
fn breach_fields(breach: Option<&Breach>, last_step: Option<u64>) -> Fields {
    let Some(Breach { property, message, step }) = breach else { return fields(json!({ "holds": true })) };
    let number = step.as_ref().map(|step| step.number).or(last_step);
    let mut all = fields(json!({ "holds": false, "violation": property, "step": number, "message": message }));
    if let Some(FaultyStep { rules, before, after, .. }) = step {
        let judged = |Judged { term, judgement }: &Judged| -> Fields {
            fields(json!({ "term": term })).into_iter().chain(judgement_fields(judgement)).collect()
        };
        all.extend(fields(json!({ "rules": rules, "before": judged(before), "after": judged(after) })));
    }
    all
}

fn write_fields(out: &mut Out, all: Fields, status: Status) {
    let mut object = json::Object::default();
    all.into_iter().for_each(|(key, value)| object.field(out, &key, value));
    object.close_with(out, status);
}

fn write_breach(out: &mut Out, style: Style, Breach { property, message, step }: &Breach) {
    write!(out, "{}", style.paint(Role::Error, format_args!("{property} fails")));
    if let Some(FaultyStep { number, rules, .. }) = step {
        write!(out, " at step {number}, by {}", style.paint(Role::Rule, rules.last().unwrap_or(&"")));
    }
    out.push("\n");
    fold::wrap(message, style.width.saturating_sub(2)).iter().for_each(|line| writeln!(out, "  {line}"));
    for (label, judged) in step.iter().flat_map(|step| [("before", &step.before), ("after", &step.after)]) {
        let judgement = judged.judgement.as_ref().map(|(ty, effect)| (":", format!("{ty} ! {effect}")));
        for (label, text) in [(label, judged.term.clone())].into_iter().chain(judgement) {
            write!(out, "  {} ", style.paint(Role::Faint, format_args!("{label:>6}")));
            fold::write_term(out, style, 9, &text, None);
        }
    }
}

/// The report of `verify`. That on `several` programs names each.
pub fn verdicts(format: Format, style: Style, several: bool) -> Box<dyn Form<Verdict, Status>> {
    Box::new(Verdicts { format, style, several, verdicts: Vec::new() })
}

struct Verdicts {
    format: Format,
    style: Style,
    several: bool,
    verdicts: Vec<Verdict>,
}

impl Form<Verdict, Status> for Verdicts {
    fn record(&mut self, out: &mut Out, verdict: Verdict) {
        if self.format == Format::Text {
            if self.several {
                write!(out, "{}: ", self.style.paint(Role::Strong, &verdict.file));
            }
            verdict.finding.write(out, self.style);
        }
        self.verdicts.push(verdict);
    }

    fn finish(&mut self, out: &mut Out, status: Status) {
        match (self.format, status) {
            (Format::Json, _) => write_fields(out, self.fields(), status),
            (_, Status::Stopped(stop)) => self.style.remark(out, &partial(stop)),
            _ => {}
        }
    }
}

impl Verdicts {
    /// Several programs have the fields of the first that fails, and a list of all.
    fn fields(&self) -> Fields {
        let all = self.verdicts.iter().map(Verdict::fields);
        if !self.several {
            return all.flatten().collect();
        }
        let all: Vec<Fields> = all.collect();
        let failed =
            all.iter().find(|one| one.contains_key("violation")).or(all.iter().find(|one| one["holds"] == false));
        let mut summary = failed.cloned().unwrap_or_else(|| breach_fields(None, None));
        summary.shift_remove("covered");
        summary.insert("files".into(), all.into());
        summary
    }
}

impl Verdict {
    fn fields(&self) -> Fields {
        let mut all = match &self.finding {
            Finding::NoEntry => fields(json!({ "holds": true, "entry": false })),
            Finding::Refused(diagnostics) => fields(json!({ "holds": false, "diagnostics": diagnostics })),
            Finding::Verified(verified) => {
                let mut all = breach_fields(verified.breach.as_ref(), Some(verified.steps));
                all.extend(judgement_fields(&verified.judgement));
                all.extend(fields(json!({
                    "monad": verified.monad, "covered": verified.is_covered, "steps": verified.steps,
                    "configurations": verified.configurations, "compared": verified.machine_agrees,
                    "remarks": verified.remarks,
                })));
                all
            }
        };
        all.insert("file".into(), self.file.as_str().into());
        all
    }
}

impl Finding {
    fn write(&self, out: &mut Out, style: Style) {
        let verified = match self {
            Finding::NoEntry => return writeln!(out, "well typed, with no entry to run"),
            Finding::Refused(_) => return writeln!(out, "{}", style.paint(Role::Error, "refused")),
            Finding::Verified(verified) => verified,
        };
        let (holds, steps) = (style.paint(Role::Success, "holds"), counted(verified.steps, "step"));
        let configurations = counted(verified.configurations, "configuration");
        match &verified.breach {
            Some(breach) => write_breach(out, style, breach),
            None if verified.is_covered => writeln!(out, "{holds} on the whole run ({steps}, {configurations})"),
            None => writeln!(out, "{holds} for the first {steps} only ({configurations}); --steps goes further"),
        }
        verified.remarks.iter().for_each(|remark| style.remark(out, remark));
    }
}

impl Fuzzed {
    /// `stop` is what ended the campaign early. A timeout is a normal end.
    pub fn write(&self, out: &mut Out, format: Format, style: Style, stop: Option<Stop>) {
        let cut_short = stop.filter(|stop| *stop != Stop::Timeout);
        if format == Format::Json {
            return write_fields(out, self.fields(stop), cut_short.map_or(Status::Complete, Status::Stopped));
        }
        match &self.failure {
            Some(failure) => self.write_failure(out, style, failure),
            None => {
                writeln!(out, "{}", style.paint(Role::Success, "no violation"));
                self.write_counts(out, style);
            }
        }
        cut_short.into_iter().for_each(|stop| style.remark(out, &partial(stop)));
    }

    fn fields(&self, stop: Option<Stop>) -> Fields {
        let table = |rules: &[(&str, u64)]| rules.iter().copied().collect::<Json>();
        let mut all = breach_fields(self.failure.as_ref().map(|failure| &failure.breach), None);
        if let Some(Shrunk { source, reproduces, query, .. }) = &self.failure {
            all.extend(fields(json!({ "program": source, "reproduces": reproduces })));
            all.extend(query.iter().map(|query| ("query".into(), query.as_str().into())));
        }
        all.extend(fields(json!({
            "seed": self.seed, "programs": self.programs, "covered": self.covered, "compared": self.compared,
            "median_steps": self.median_steps, "mutants": self.mutants, "accepted_mutants": self.accepted_mutants,
            "models": self.models, "whole_models": self.whole_models, "queries": self.queries, "facts": self.facts,
            "model_features": table(&self.model_features),
            "reduction_rules": table(&self.reduction_rules), "typing_rules": table(&self.typing_rules),
            "timed_out": stop == Some(Stop::Timeout),
        })));
        all
    }

    /// A `.mgc` file: the program, and the rest in comments.
    fn write_failure(&self, out: &mut Out, style: Style, Shrunk { breach, source, reproduces, query }: &Shrunk) {
        let (mut notes, narrower) = (Out::default(), Style { width: style.width - 3, ..style });
        write_breach(&mut notes, narrower, breach);
        match reproduces {
            _ if let Some(query) = query => writeln!(notes, "the query is {query}"),
            true => writeln!(notes, "`mgc verify --rules {}` shows it again on this text", self.rules),
            false => writeln!(notes, "this is a print of core terms; parsed again, it does not fail in the same way"),
        }
        notes.push("\n");
        self.write_counts(&mut notes, narrower);
        writeln!(out, "{source}");
        for line in String::from_utf8_lossy(notes.bytes()).lines() {
            writeln!(out, "//{}{line}", if line.is_empty() { "" } else { " " });
        }
    }

    fn write_counts(&self, out: &mut Out, style: Style) {
        let (programs, median) = (counted(self.programs, "program"), counted(self.median_steps, "step"));
        writeln!(out, "{programs} of seed {} under the {} rules, with a median of {median}", self.seed, self.rules);
        writeln!(out, "{} verified whole, {} compared with the machine", grouped(self.covered), grouped(self.compared));
        writeln!(
            out,
            "{}, of which {} accepted and run",
            counted(self.mutants, "mutant"),
            grouped(self.accepted_mutants)
        );
        let (models, whole) = (counted(self.models, "model"), grouped(self.whole_models));
        writeln!(
            out,
            "{models}, of which the reducer solved {whole}, in {} of the engine",
            counted(self.queries, "run")
        );
        writeln!(out, "{} about the primitives", counted(self.facts, "fact"));
        let all = || self.reduction_rules.iter().chain(&self.typing_rules);
        let name_width = all().map(|(name, _)| name.len()).max().unwrap_or(0);
        let count_width = all().map(|(_, uses)| grouped(*uses).len()).max().unwrap_or(0);
        let columns = (style.width / (name_width + count_width + 4)).max(1);
        for (title, rules) in [("reduction rules", &self.reduction_rules), ("typing rules", &self.typing_rules)] {
            writeln!(out, "\n{}", style.paint(Role::Strong, title));
            let rows = rules.len().div_ceil(columns);
            for row in 0..rows {
                for (index, (name, uses)) in rules.iter().skip(row).step_by(rows).enumerate() {
                    let (role, uses) = (if *uses == 0 { Role::Note } else { Role::Plain }, grouped(*uses));
                    let cell = format!("{name:name_width$} {uses:>count_width$}");
                    write!(out, "{}{}", spaces(if index == 0 { 2 } else { 3 }), style.paint(role, cell));
                }
                out.push("\n");
            }
        }
    }
}
