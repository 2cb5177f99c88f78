//! The budget that every long loop polls: time, memory, counted work and interruption.
//!
//! A unit of work is roughly one cache miss. Heuristics may read the work counter, which repeats
//! from run to run; the clock only ever stops a run. In a race of threads each has a budget of its own, and
//! polling is also where they meet.

use super::clock::Stopwatch;
use super::meetings::{Parcel, Seat};
use super::{Counter, Statistics, memory};
use std::cell::{Cell, RefCell};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

/// Work between two looks at the clock and the interrupt flag: enough to hide their cost, and
/// little enough that a stop is prompt.
const POLL_INTERVAL: u64 = 4096;
/// Asking the system for the memory in use is too slow for every poll.
const MEMORY_INTERVAL: Duration = Duration::from_millis(5);
/// Fewer bytes than this are allocated without a check, which would cost more than they matter.
const MIN_RESERVATION: usize = 1 << 20;
/// The largest product, in machine words: about a million binary digits. One multiplication cannot
/// be interrupted, so a larger one could overrun the time limit.
pub const MAX_NUMBER_WORDS: usize = 1 << 14;
/// Often enough to look alive on a terminal, and late enough that quick commands show nothing.
const PROGRESS_INTERVAL: Duration = Duration::from_millis(250);
/// A product of `n` words counts as `n` units of work, plus about `n²` divided by this.
const PRODUCT_STEPS_PER_UNIT: usize = 256;
/// A task that will be cut off after less work than this would hardly repay copying itself for other threads.
const MIN_ALLOWANCE_FOR_THREADS: u64 = 10_000_000;

/// Why work was abandoned.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Stop {
    #[error("the time limit was reached")]
    Timeout,
    #[error("the memory limit was reached")]
    Memory,
    #[error("the resource limit was reached")]
    Work,
    #[error("it was interrupted")]
    Interrupted,
}

/// What one command may use.
#[derive(Clone, Copy, Debug, Default)]
pub struct Limits {
    pub time: Option<Duration>,
    pub work: Option<u64>,
    /// Whether that limit counts a propagated literal as one unit, as z3 does, however many clauses it visits.
    pub ignores_visits: bool,
    /// Resident bytes of the whole process. The system's limits hold as well.
    pub memory: Option<u64>,
    /// How many more threads a hard search may use. The limit on work is for each.
    pub helpers: usize,
}

type Progress = Box<dyn Fn(Option<(Duration, &Budget)>) + Send>;

pub struct Budget {
    pub statistics: Statistics,
    pub limits: Limits,
    /// Polling leaves it set, so it stops every worker whose budget shares it.
    pub interrupt: Arc<AtomicBool>,
    was_interrupted: Cell<bool>,
    /// Called a few times a second while a command runs long, and then once with `None`.
    pub progress: Option<Progress>,
    /// What the running command has found so far, for `progress` to show.
    pub findings: RefCell<String>,
    work: Cell<u64>,
    /// The part of `work` that went into visiting clauses, beyond one unit for each literal.
    visits: Cell<u64>,
    next_poll: Cell<u64>,
    /// The count of work at which the innermost [`Budget::within`] ends.
    ceiling: Cell<u64>,
    started: Stopwatch,
    work_at_start: u64,
    /// Memory is watched only for a command, from [`Budget::restart`] on.
    watches_memory: bool,
    next_memory_check: Cell<Duration>,
    next_progress: Cell<Duration>,
    /// During a race.
    seat: RefCell<Option<Seat>>,
}

impl Default for Budget {
    fn default() -> Self {
        Self {
            statistics: Statistics::default(),
            limits: Limits::default(),
            interrupt: Arc::default(),
            was_interrupted: Cell::new(false),
            progress: None,
            findings: RefCell::default(),
            work: Cell::new(0),
            visits: Cell::new(0),
            next_poll: Cell::new(0),
            ceiling: Cell::new(u64::MAX),
            started: Stopwatch::start(),
            work_at_start: 0,
            watches_memory: false,
            next_memory_check: Cell::default(),
            next_progress: Cell::new(PROGRESS_INTERVAL),
            seat: RefCell::default(),
        }
    }
}

impl Budget {
    /// Starts the limits afresh, for a new command.
    pub fn restart(&mut self) {
        self.started = Stopwatch::start();
        self.work_at_start = self.billed_work();
        self.next_poll.set(0);
        self.watches_memory = true;
        self.next_memory_check.set(MEMORY_INTERVAL);
        self.next_progress.set(PROGRESS_INTERVAL);
        self.findings.get_mut().clear();
    }

    /// Clears the interrupt if it has stopped this budget. The owner of a command calls this once all
    /// its workers have returned. An interrupt that came too late stops the next command instead.
    pub fn acknowledge_interrupt(&self) {
        if self.was_interrupted.take() {
            self.interrupt.store(false, Ordering::SeqCst);
        }
    }

    /// Has `work`, which was done since the last restart, not count towards the limit on work.
    pub fn exempt(&mut self, work: u64) {
        self.work_at_start += work;
        self.next_poll.set(0);
    }

    pub fn end_progress(&self) {
        let was_shown = self.next_progress.get() > PROGRESS_INTERVAL;
        if was_shown && let Some(progress) = &self.progress {
            progress(None);
        }
    }

    pub fn work(&self) -> u64 {
        self.work.get()
    }

    /// The work in the units of the limit. Heuristics read [`Budget::work`], so the units change no search.
    pub fn billed_work(&self) -> u64 {
        self.work() - self.unbilled_work()
    }

    fn unbilled_work(&self) -> u64 {
        if self.limits.ignores_visits { self.visits.get() } else { 0 }
    }

    /// Like [`Budget::spend`], for the `work` of propagating this many literals through the clauses.
    #[inline]
    pub fn spend_on_propagation(&self, work: usize, literals: usize) -> Result<(), Stop> {
        self.visits.set(self.visits.get() + work.saturating_sub(literals + 1) as u64);
        self.spend(work)
    }

    #[inline]
    pub fn count(&self, counter: Counter) {
        self.statistics.add(counter, 1);
    }

    /// Counts `work`, and checks the limits if enough has been counted since they were last
    /// checked.
    #[inline]
    pub fn spend(&self, work: usize) -> Result<(), Stop> {
        self.work.set(self.work.get().saturating_add(work as u64));
        if self.work.get() < self.next_poll.get() { Ok(()) } else { self.poll() }
    }

    /// Pays for multiplying numbers of this many words in all. One multiplication cannot be
    /// interrupted, so there is a limit.
    #[inline]
    pub fn spend_on_product(&self, words: usize) -> Result<(), Stop> {
        if words > MAX_NUMBER_WORDS {
            Err(Stop::Memory)
        } else {
            self.spend(words * (1 + words / PRODUCT_STEPS_PER_UNIT))
        }
    }

    /// To be called before allocating `bytes` in one step, which no poll could cut short.
    #[inline]
    pub fn reserve(&self, bytes: usize) -> Result<(), Stop> {
        if bytes < MIN_RESERVATION { Ok(()) } else { self.check_memory(bytes) }
    }

    #[cold]
    fn check_memory(&self, more: usize) -> Result<(), Stop> {
        if self.has_room(more as u64) {
            return Ok(());
        }
        // The lead may still get through alone.
        let has_freed =
            self.with_seat(|seat| seat.is_lead.then(|| seat.dismiss())).flatten().is_some();
        if has_freed && self.has_room(more as u64) { Ok(()) } else { Err(Stop::Memory) }
    }

    fn has_room(&self, bytes: u64) -> bool {
        !self.watches_memory || memory::has_room(bytes, self.limits.memory)
    }

    /// Runs `task` with a limit of `work` more units. Returns `None` if it reaches that limit, and
    /// an error if it reaches any other.
    pub fn within<T>(
        &self,
        work: u64,
        task: impl FnOnce() -> Result<T, Stop>,
    ) -> Result<Option<T>, Stop> {
        let outer = self.ceiling.get();
        self.ceiling.set(outer.min(self.work().saturating_add(work)));
        self.next_poll.set(self.next_poll.get().min(self.ceiling.get()));
        let result = task();
        self.ceiling.set(outer);
        match result {
            Err(Stop::Work) => self.poll().map(|()| None),
            other => other.map(Some),
        }
    }

    #[cold]
    fn poll(&self) -> Result<(), Stop> {
        if self.interrupt.load(Ordering::Relaxed) {
            self.was_interrupted.set(true);
            return Err(Stop::Interrupted);
        }
        let last_allowed = self.work_at_start.saturating_add(self.limits.work.unwrap_or(u64::MAX));
        let last_allowed =
            last_allowed.saturating_add(self.unbilled_work()).min(self.ceiling.get());
        if self.work() > last_allowed {
            return Err(Stop::Work);
        }
        // The race tells this from the user's interrupt.
        let Some(meeting) = self
            .with_seat(|seat| seat.meet(self.work()).then(|| seat.due()))
            .unwrap_or(Some(u64::MAX))
        else {
            return Err(Stop::Interrupted);
        };
        let elapsed = self.started.elapsed();
        if self.limits.time.is_some_and(|limit| elapsed > limit) {
            return Err(Stop::Timeout);
        }
        if elapsed >= self.next_memory_check.get() {
            self.check_memory(0)?;
            self.next_memory_check.set(elapsed + MEMORY_INTERVAL);
        }
        if let Some(progress) = &self.progress
            && elapsed >= self.next_progress.get()
        {
            progress(Some((elapsed, self)));
            self.next_progress.set(elapsed + PROGRESS_INTERVAL);
        }
        self.next_poll
            .set(self.work().saturating_add(POLL_INTERVAL).min(last_allowed).min(meeting));
        Ok(())
    }
}

/// Threads.
impl Budget {
    /// None during a race, or for a task with a small allowance.
    pub(super) fn spare_threads(&self) -> usize {
        let is_brief = self.ceiling.get().saturating_sub(self.work()) < MIN_ALLOWANCE_FOR_THREADS;
        if is_brief || self.seat.borrow().is_some() { 0 } else { self.limits.helpers }
    }

    /// How many of those there is memory for, if each takes twice what the process has now.
    pub fn affordable_helpers(&self) -> usize {
        let counts = std::iter::successors(Some(self.spare_threads()), |&count| {
            (count > 0).then_some(count / 2)
        });
        let each = 2 * memory::resident();
        counts.into_iter().find(|&count| self.has_room(count as u64 * each)).unwrap_or(0)
    }

    /// With the same limits and the same counts.
    pub(super) fn for_helper(&self) -> Self {
        Self {
            statistics: self.statistics.clone(),
            limits: self.limits,
            interrupt: self.interrupt.clone(),
            work: self.work.clone(),
            visits: self.visits.clone(),
            ceiling: self.ceiling.clone(),
            started: self.started,
            work_at_start: self.work_at_start,
            watches_memory: self.watches_memory,
            ..Self::default()
        }
    }

    pub(super) fn adopt_counts(&self, helper: Budget) {
        self.statistics.replace(helper.statistics);
        self.work.set(helper.work.get());
        self.visits.set(helper.visits.get());
    }

    pub(super) fn swap_seat(&self, seat: Option<Seat>) -> Option<Seat> {
        self.next_poll.set(0);
        self.seat.replace(seat)
    }

    pub(super) fn with_seat<T>(&self, task: impl FnOnce(&mut Seat) -> T) -> Option<T> {
        self.seat.borrow_mut().as_mut().map(task)
    }

    /// Sends words to the other workers of a race, at the next meeting.
    pub fn post(&self, words: impl Iterator<Item = u32>) {
        self.with_seat(|seat| seat.outbox.extend(words));
    }

    pub fn has_mail(&self) -> bool {
        self.with_seat(|seat| !seat.inbox.is_empty()) == Some(true)
    }

    pub fn collect_mail(&self) -> Vec<Parcel> {
        self.with_seat(|seat| std::mem::take(&mut seat.inbox)).unwrap_or_default()
    }
}
