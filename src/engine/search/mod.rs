//! `list`: every result in order, and fairly.
//!
//! The search goes depth first, in place, until one path grows very long. From then on, and from the start under
//! `--distinct` and `--breadth-first`, branches are values in a queue.

mod agenda;
mod depth_first;
mod frontier;
mod gauge;
mod harvest;
mod paths;
mod sampler;
mod shares;
mod snapshot;
mod visited;
mod witnesses;

pub(super) use harvest::outcome_of;

use super::replay::Replay;
use super::tuning::SearchTuning;
use super::{Answer, Delivery, End, ListOptions, Observer};
use crate::base::Budget;
use crate::calculus::{Halt, RunError};
use crate::machine::{Machine, Verified};
use agenda::Order;
use frontier::Frontier;
use harvest::Harvest;
use paths::Detail;
use shares::Share;
use witnesses::{Shortest, Way, Witnesses};

/// Why a search ends before it has seen everything.
enum Early {
    Ended(End),
    Failed(Box<RunError>),
}

impl<H: Into<Halt>> From<H> for Early {
    fn from(halt: H) -> Early {
        match halt.into() {
            Halt::Stopped(stop) => Early::Ended(End::Stopped(stop)),
            Halt::Error(error) => Early::Failed(error),
        }
    }
}

/// With a `replay`, each result gets a witness.
pub fn run(
    code: &Verified,
    replay: Option<Replay>,
    options: &ListOptions,
    tuning: &SearchTuning,
    budget: &Budget,
    observer: &mut dyn Observer,
) -> Result<Answer, Box<RunError>> {
    let mut harvest = Harvest::new(options, budget, observer);
    if tuning.shares
        && options.delivery == Delivery::Count
        && options.limit.is_none()
        && !options.distinct
        && !options.breadth_first
        && let Some(end) = shares::count(code, options, tuning, &mut harvest)
    {
        return Ok(harvest.into_answer(end));
    }
    let end = match search(code, replay, options, tuning, &mut harvest) {
        Ok(()) => End::Complete,
        Err(Early::Ended(end)) => end,
        Err(Early::Failed(error)) => return Err(error),
    };
    Ok(harvest.into_answer(end))
}

fn search<'run>(
    code: &'run Verified,
    replay: Option<Replay<'run>>,
    options: &ListOptions,
    tuning: &SearchTuning,
    harvest: &mut Harvest<'run>,
) -> Result<(), Early> {
    harvest.wants_more()?;
    let (budget, wants_shortest) = (harvest.budget, options.distinct && !options.breadth_first);
    let detail = match options.delivery {
        _ if replay.is_some() && !wants_shortest => Detail::Turn,
        Delivery::Collect | Delivery::InOrder => Detail::Parent,
        Delivery::Stream | Delivery::Count => Detail::Nothing,
    };
    if let Some(replay) = replay {
        let machine = || Machine::new(code, budget);
        let second = || Frontier::new(machine(), (Order::Breadth, true), Detail::Turn, &tuning.in_order(), budget);
        let shortest = wants_shortest.then(second).transpose()?.map(|it| Shortest::new(it, options.final_state));
        harvest.witnesses = Some(Witnesses::new(replay, shortest));
    }
    // Who asks for a few results would rather have them soon than in order.
    // Breadth first, a long branch is kept and not run again, which takes ten times its size or more.
    let haste = u32::from(options.limit.is_some()) + 4 * u32::from(options.breadth_first);
    let tuning = &SearchTuning { long_memory: tuning.long_memory >> haste, ..*tuning };
    let mut machine = Machine::new(code, budget);
    let mut frontier = if options.distinct || options.breadth_first {
        let order = if options.breadth_first { Order::Breadth } else { Order::Depth };
        Frontier::new(machine, (order, options.distinct), detail, tuning, budget)?
    } else {
        let Some(rest) = depth_first::search(&mut machine, tuning, harvest, Share::ALL)? else { return Ok(()) };
        harvest.lose_order();
        Frontier::of_rest(rest, machine, detail, tuning, budget)
    };
    let ended = exhaust(&mut frontier, harvest);
    harvest.conclude(&frontier.paths, frontier.has_cycle);
    ended
}

fn exhaust(frontier: &mut Frontier, harvest: &mut Harvest) -> Result<(), Early> {
    while !frontier.is_done() {
        harvest.wants_more()?;
        let ended = frontier.turn(|machine| harvest.sampler.note_choice(machine));
        if !frontier.is_in_order {
            harvest.lose_order();
        }
        if let Some((event, path)) = ended? {
            harvest.branch_ended(event, &frontier.machine, Way::Path(&frontier.paths, path))?;
        }
    }
    Ok(())
}
