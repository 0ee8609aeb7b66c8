//! Watches the clock, the memory, the keyboard and the pipe while a job works.

use super::args::BudgetArgs;
use super::job::Job;
use super::memory::{MemoryLimits, huge_pages, resident};
use crate::api::{Progress, Stop};
use std::io::IsTerminal;
use std::sync::Once;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

const TICK: Duration = Duration::from_millis(20);
/// Ticks come sooner as the memory nears a limit, down to this.
const SHORTEST_TICK: Duration = Duration::from_micros(500);
/// How long a job that was asked to stop may go without adding to its report.
const GRACE: Duration = Duration::from_millis(850);
/// Interrupts this close together are one: `timeout` signals both the process and its group.
const ECHO: Duration = Duration::from_millis(200);
const PROGRESS_AFTER: Duration = Duration::from_secs(1);
const PROGRESS_EVERY: Duration = Duration::from_millis(100);
const HUGE_PAGES_FROM: u64 = 48 << 20;

static INTERRUPTS: AtomicU64 = AtomicU64::new(0);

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
    start: Instant,
    /// Found out at the first tick, which a short run never sees.
    memory: Option<MemoryLimits>,
    /// How many had been met when the watch last looked.
    configurations: u64,
    earlier_interrupts: u64,
    /// The worker's visits to its output when the watch last looked.
    visits: u64,
    /// When the worker was asked to stop, or last showed life since.
    last_sign: Instant,
    next_progress: Duration,
}

impl Watch {
    pub fn new(budgets: BudgetArgs) -> Watch {
        static HANDLER: Once = Once::new();
        HANDLER.call_once(count_interrupts);
        let start = Instant::now();
        let earlier_interrupts = INTERRUPTS.load(Relaxed);
        let next_progress = PROGRESS_AFTER;
        Watch {
            budgets,
            start,
            memory: None,
            configurations: 0,
            earlier_interrupts,
            visits: 0,
            last_sign: start,
            next_progress,
        }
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
        let (resident, interrupts) = (resident(), INTERRUPTS.load(Relaxed) - self.earlier_interrupts);
        if resident >= HUGE_PAGES_FROM {
            huge_pages::resume();
        }
        if job.control.check().is_ok() {
            self.last_sign = Instant::now();
        }
        if interrupts > 0 {
            job.control.stop(Stop::Interrupted);
        } else if self.budgets.timeout.is_some_and(|timeout| self.start.elapsed() >= timeout) {
            job.control.stop(Stop::Timeout);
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
        if self.start.elapsed() >= self.next_progress && !(is_writing && job.on_terminal) && can_show_progress() {
            self.next_progress = self.start.elapsed() + PROGRESS_EVERY;
            screen.show_progress(&progress_line(self.start.elapsed(), job.control.progress(), resident));
        }
        let is_urgent = interrupts > 1 || resident > memory.ceiling;
        job.control.check().err().filter(|_| is_urgent || self.last_sign.elapsed() > GRACE).map(Verdict::Stuck)
    }
}

fn count_interrupts() {
    let mut last: Option<Instant> = None;
    let count = move || {
        if last.is_none_or(|last| last.elapsed() > ECHO) {
            last = Some(Instant::now());
            INTERRUPTS.fetch_add(1, Relaxed);
        }
    };
    // Without a handler Ctrl-C still ends the process, only with no report.
    ctrlc::set_handler(count).unwrap_or_default();
}

fn can_show_progress() -> bool {
    std::io::stderr().is_terminal() && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
}

/// No wider than the terminal: a line that wraps cannot be wiped.
fn progress_line(elapsed: Duration, progress: Progress, resident: u64) -> String {
    let parts = [format!("{:.1} s", elapsed.as_secs_f64()), progress.to_string(), format!("{} MiB", resident >> 20)];
    let columns = terminal_size::terminal_size_of(std::io::stderr()).map_or(80, |(width, _)| width.0);
    let line = parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(" · ");
    line.chars().take(usize::from(columns).saturating_sub(1)).collect()
}
