//! A race of threads for one answer. The *lead* is the thread that was at work before, and the others are *helpers*.
//!
//! The winner is the first to have an answer by counted work, as the [`meetings`](super::meetings) show it. If that
//! is a helper, its counts replace the lead's, which may have run on for any time. No thread outlives the race.

use super::budget::{Budget, Stop};
use super::meetings::Seat;
use super::statistics::Counter;

/// A few milliseconds. Clauses that come much later are of less use, and a meeting may cost a system call.
const PERIOD: u64 = 100_000;
const PERIOD_UNDER_STRESS: u64 = 40;
/// As much as the main thread of a process usually has, which the limits on recursion assume.
const STACK_BYTES: usize = 8 << 20;
/// Some tens of milliseconds, which is many times what it takes to start a thread.
const WORK_BEFORE_RACE: u64 = 1_000_000;
/// The lead first does this much more for each term or variable, so that copying those costs little.
const WORK_PER_COPIED_ITEM: u64 = 20;

/// The count of work at which a task that starts now has proved hard, if its helpers have to copy this many `items`.
pub fn race_due(budget: &Budget, items: usize, stress: bool) -> u64 {
    match budget.spare_threads() {
        0 => u64::MAX,
        // It then starts anywhere in the first few steps.
        _ if stress => budget.work() + budget.work() % 4 * 16,
        helpers => {
            budget.work()
                + WORK_BEFORE_RACE
                + WORK_PER_COPIED_ITEM * (items * helpers.isqrt()) as u64
        }
    }
}

pub enum Winner<L, H> {
    Lead(L),
    Helper(H),
}

/// Each helper gets a budget with the limits of this one, and returns `None` if it has no answer.
pub fn race<L, H: Send>(
    budget: &Budget,
    stress: bool,
    helpers: Vec<impl FnOnce(&Budget) -> Option<H> + Send>,
    lead: impl FnOnce() -> Result<L, Stop>,
) -> Result<Winner<L, H>, Stop> {
    if helpers.is_empty() {
        return lead().map(Winner::Lead);
    }
    budget.count(Counter::Races);
    let period = if stress { PERIOD_UNDER_STRESS } else { PERIOD };
    let mut seats = Seat::for_all(1 + helpers.len(), period, budget.work());
    let others = seats.split_off(1);
    std::thread::scope(|scope| {
        let start = |(helper, seat)| {
            let own = budget.for_helper();
            own.swap_seat(Some(seat));
            // If the system has no thread to spare, the seat is dropped, and the others go on without it.
            std::thread::Builder::new()
                .stack_size(STACK_BYTES)
                .spawn_scoped(scope, move || help(helper, own))
                .ok()
        };
        let mut threads: Vec<_> = helpers.into_iter().zip(others).map(start).collect();
        let seated = Seated(budget);
        budget.swap_seat(seats.pop());
        let result = lead();
        // After a limit on time or an interrupt, the helpers stop by themselves.
        let winner = budget.with_seat(|seat| {
            seat.read(true);
            seat.winner
        });
        drop(seated);
        let winner = winner.flatten().and_then(|number| threads[number - 1].take()?.join().ok()?);
        let Some((answer, theirs)) = winner else { return result.map(Winner::Lead) };
        budget.adopt_counts(theirs);
        budget.count(Counter::HelperWins);
        Ok(Winner::Helper(answer))
    })
}

fn help<H>(helper: impl FnOnce(&Budget) -> Option<H>, budget: Budget) -> Option<(H, Budget)> {
    let answer = helper(&budget)?;
    budget.swap_seat(None)?.announce_win();
    Some((answer, budget))
}

/// Dismisses the helpers when the lead leaves, even by a panic.
struct Seated<'a>(&'a Budget);

impl Drop for Seated<'_> {
    fn drop(&mut self) {
        self.0.swap_seat(None).iter_mut().for_each(Seat::dismiss);
    }
}
