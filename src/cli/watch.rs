//! Watches the clock, the memory, the keyboard and the pipe while a job works.

use super::alarm::Alarm;
use super::args::BudgetArgs;
use super::job::{Job, takes_escapes};
use super::memory::{MemoryLimits, huge_pages, resident};
use crate::api::{Progress, Stop};
use std::io::IsTerminal;
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

const TICK: Duration = Duration::from_millis(20);
/// Ticks come sooner as the memory nears a limit, down to this.
const SHORTEST_TICK: Duration = Duration::from_micros(500);
/// How long a job that was asked to stop may go without adding to its report.
const GRACE: Duration = Duration::from_millis(850);
const PROGRESS_AFTER: Duration = Duration::from_secs(1);
const PROGRESS_EVERY: Duration = Duration::from_millis(100);
const HUGE_PAGES_FROM: u64 = 48 << 20;

pub enum Verdict<T> {
    Finished(T),
    /// The worker does not answer a stop. Its report can be closed for it.
    Stuck(Stop),
    /// Nobody reads the report any more, or it cannot be written.
    Unheard,
    /// Interrupted twice in the middle of a write.
    Blocked,
    Panicked,
}

pub struct Watch {
    budgets: BudgetArgs,
    alarm: Alarm,
    /// Found out at the first tick, which a short run never sees.
    memory: Option<MemoryLimits>,
    /// How many had been met when the watch last looked.
    configurations: u64,
    /// The worker's visits to its output when the watch last looked.
    visits: u64,
    /// When the worker was asked to stop, or last showed life since.
    last_sign: Instant,
    next_progress: Duration,
}

impl Watch {
    pub fn new(budgets: BudgetArgs, alarm: Alarm) -> Watch {
        let next_progress = PROGRESS_AFTER;
        Watch { budgets, alarm, memory: None, configurations: 0, visits: 0, last_sign: alarm.start, next_progress }
    }

    pub fn wait<T>(mut self, job: &Job, result: &Receiver<T>) -> Verdict<T> {
        loop {
            match result.recv_timeout(self.until_next_tick()) {
                Ok(result) => return Verdict::Finished(result),
                Err(RecvTimeoutError::Disconnected) => return Verdict::Panicked,
                Err(RecvTimeoutError::Timeout) => {}
            }
            if let Some(verdict) = self.tick(job) {
                job.control.stop(Stop::Interrupted);
                return verdict;
            }
        }
    }

    fn until_next_tick(&self) -> Duration {
        self.memory.map_or(TICK, |memory| memory.time_to_reach(resident()).clamp(SHORTEST_TICK, TICK))
    }

    fn memory_allowed(&mut self, memory: MemoryLimits, progress: Progress) -> u64 {
        let has_grown = std::mem::replace(&mut self.configurations, progress.configurations) < progress.configurations;
        if has_grown && progress.pending < 1.0 { memory.for_unfolding } else { memory.budget }
    }

    fn tick<T>(&mut self, job: &Job) -> Option<Verdict<T>> {
        let memory = *self.memory.get_or_insert_with(|| MemoryLimits::new(self.budgets.max_memory));
        let (resident, interrupts) = (resident(), self.alarm.interrupts());
        if resident >= HUGE_PAGES_FROM {
            huge_pages::resume();
        }
        if job.control.check().is_ok() {
            self.last_sign = Instant::now();
        }
        if let Some(stop) = self.alarm.rings() {
            job.control.stop(stop);
        } else if resident > self.memory_allowed(memory, job.control.progress()) {
            job.control.stop(Stop::Memory);
        }

        let Some((visits, mut screen)) = job.report.try_flush().zip(job.screen.try_lock()) else {
            return (interrupts > 1 && self.last_sign.elapsed() > GRACE).then_some(Verdict::Blocked);
        };
        if !screen.is_open() {
            return Some(Verdict::Unheard);
        }
        let is_writing = std::mem::replace(&mut self.visits, visits) != visits;
        if is_writing {
            self.last_sign = Instant::now();
        }
        if self.alarm.start.elapsed() >= self.next_progress && !(is_writing && job.on_terminal) && can_show_progress() {
            self.next_progress = self.alarm.start.elapsed() + PROGRESS_EVERY;
            screen.show_progress(&progress_line(self.alarm.start.elapsed(), job.control.progress(), resident));
        }
        let is_urgent = interrupts > 1 || resident > memory.ceiling;
        job.control.check().err().filter(|_| is_urgent || self.last_sign.elapsed() > GRACE).map(Verdict::Stuck)
    }
}

fn can_show_progress() -> bool {
    std::io::stderr().is_terminal() && takes_escapes()
}

/// No wider than the terminal: a line that wraps cannot be wiped.
fn progress_line(elapsed: Duration, progress: Progress, resident: u64) -> String {
    let parts = [format!("{:.1} s", elapsed.as_secs_f64()), progress.to_string(), format!("{} MiB", resident >> 20)];
    let columns = terminal_size::terminal_size_of(std::io::stderr()).map_or(80, |(width, _)| width.0);
    let line = parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(" · ");
    line.chars().take(usize::from(columns).saturating_sub(1)).collect()
}
