//! The stepper. Each request walks its path from the start, so that the page alone has to remember it.

use crate::query::Query;
use crate::source::Source;
use mgc::{Control, Error, ErrorKind, Layout, Report, Walk};
use serde::Deserialize;
use serde_json::{Value as Json, json};

const SHOWN_STEPS: usize = 4;
const SHOWN_BRANCHES: usize = 12;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Path {
    /// How far to go, unless the path ends, or meets a choice when the `picks` are used up.
    steps: usize,
    /// The branch to take at each choice, from 0.
    picks: Vec<u32>,
    /// The first branch to show, if it ends at a choice.
    first_branch: u32,
}

pub fn follow(source: &Source, query: &Query, path: &Path, layout: Layout, control: &Control) -> Result<Json, Error> {
    let program = query.first_program(&query.loader(source)?, control)?;
    let (walk, picks) = path.walk(program.main()?.walk(&query.options(control)?)?, control)?;
    let text = |label: String, walk: &Walk| Report::to_string(layout, |report| report.step(&label, walk, control));

    let latest = std::iter::successors(Some(walk.clone()), Walk::back).take(SHOWN_STEPS);
    let mut latest = latest.map(|walk| text(walk.steps().to_string(), &walk)).collect::<Result<Vec<_>, _>>()?;
    latest.reverse();

    let (mut branches, mut error) = (Vec::new(), None);
    let next = match walk.branches(0..2, control).map(|branches| branches.len()) {
        Ok(0) if walk.has_ended() => "end",
        Ok(0) => "rejection",
        Ok(1) => "step",
        Ok(_) => {
            let first = path.first_branch as usize;
            branches = walk.branches(first..first.saturating_add(SHOWN_BRANCHES + 1), control)?;
            "choice"
        }
        Err(met) if met.kind() == ErrorKind::Run => {
            error = Some(source.refusal(&met));
            "error"
        }
        Err(met) => return Err(met),
    };
    let numbered = (u64::from(path.first_branch) + 1..).zip(branches.iter().take(SHOWN_BRANCHES));
    let shown = numbered.map(|(number, walk)| text(format!("[{number}]"), walk)).collect::<Result<Vec<_>, _>>()?;
    control.check()?;
    Ok(json!({
        "steps": walk.steps(), "picks": picks, "latest": latest, "next": next, "error": error,
        "branches": shown, "hasMore": branches.len() > SHOWN_BRANCHES,
    }))
}

impl Path {
    /// Its end, and the picks that led there.
    fn walk(&self, mut walk: Walk, control: &Control) -> Result<(Walk, &[u32]), Error> {
        let mut used = 0;
        while walk.steps() < self.steps {
            let mut branches = match walk.branches(0..2, control) {
                // It is shown with the place where it is met.
                Err(error) if error.kind() == ErrorKind::Run => break,
                branches => branches?,
            };
            let is_choice = branches.len() > 1;
            if is_choice {
                let Some(pick) = self.picks.get(used).map(|pick| *pick as usize) else { break };
                branches = walk.branches(pick..pick.saturating_add(1), control)?;
            }
            let Some(next) = branches.pop() else { break };
            (walk, used) = (next, used + usize::from(is_choice));
        }
        Ok((walk, &self.picks[..used]))
    }
}
