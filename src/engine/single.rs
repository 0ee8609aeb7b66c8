//! `exception` and `state`: one branch, run to its end.

use super::{Answer, End, Observer, Results};
use crate::base::Stop;
use crate::calculus::{Ending, Halt, RunError};
use crate::machine::{Event, Machine, Word};

pub fn run(machine: Machine, final_state: bool, observer: &mut dyn Observer) -> Result<Answer, Box<RunError>> {
    let (mut machine, mut output) = (machine.stream_output(), Vec::new());
    machine.pause_after(u64::MAX);
    let (ending, end) = loop {
        match machine.resume(Word::UNIT) {
            Ok(Event::Returned(value)) => match returned(&machine, value, observer) {
                Ok(ending) => break (Some(ending), End::Complete),
                Err(stop) => break (None, End::Stopped(stop)),
            },
            Ok(Event::Raised(call)) => break (Some(machine.reader().raised(call)), End::Complete),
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
    let finitary = (end == End::Complete).then_some(ending.is_some());
    let outcome = ending.map(|ending| {
        let mut outcome = machine.reader().outcome(ending, machine.store(), final_state);
        outcome.output = std::mem::take(&mut output);
        outcome
    });
    Ok(Answer { results: Results::Single { outcome, output }, end, finitary })
}

fn returned(machine: &Machine, value: Word, observer: &dyn Observer) -> Result<Ending, Stop> {
    let written = if observer.only_prints() { machine.write_out(value)? } else { None };
    Ok(written.map_or_else(|| Ending::Value(machine.reader().value(value)), |text| Ending::Written(text.into())))
}
