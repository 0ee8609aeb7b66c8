//! `exception` and `state`: one branch, run to its end.

use super::search::outcome_of;
use super::{Answer, End, Observer, Results};
use crate::base::Stop;
use crate::calculus::{Ending, Halt, Outcome, RunError};
use crate::machine::{Event, Machine, Word};

pub fn run(machine: Machine, final_state: bool, observer: &mut dyn Observer) -> Result<Answer, Box<RunError>> {
    let (mut machine, mut output) = (machine.stream_output(), Vec::new());
    machine.pause_after(u64::MAX);
    let (outcome, end) = loop {
        match machine.resume(Word::UNIT) {
            Ok(Event::Returned(value)) => match returned(&machine, value, final_state, observer) {
                Ok(outcome) => break (Some(outcome), End::Complete),
                Err(stop) => break (None, End::Stopped(stop)),
            },
            Ok(raised @ Event::Raised(_)) => break (outcome_of(raised, &machine, final_state), End::Complete),
            Ok(Event::Diverges) => break (None, End::Complete),
            Ok(Event::Printed(line)) => {
                let line = machine.heap().string(line);
                if !observer.takes_output() {
                    output.push(line.clone());
                }
                if observer.printed(line).is_break() {
                    break (None, End::Abandoned);
                }
            }
            Ok(event) => unreachable!("these monads interpret no choice, yet the machine says {event:?}"),
            Err(Halt::Stopped(stop)) => break (None, End::Stopped(stop)),
            Err(Halt::Error(error)) => return Err(error),
        }
    };
    let finitary = (end == End::Complete).then_some(outcome.is_some());
    let outcome = outcome.map(|outcome| Outcome { output: std::mem::take(&mut output), ..outcome });
    Ok(Answer { results: Results::Single { outcome, output }, end, finitary })
}

fn returned(machine: &Machine, value: Word, final_state: bool, observer: &dyn Observer) -> Result<Outcome, Stop> {
    let written = if observer.only_prints() { machine.write_out(value)? } else { None };
    let mut reader = machine.reader();
    let ending = written.map_or_else(|| Ending::Value(reader.value(value)), |text| Ending::Written(text.into()));
    Ok(reader.outcome(ending, machine.store(), final_state))
}
