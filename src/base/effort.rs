//! An effort schedule: it limits a costly step, which may or may not help, to a share of the
//! counted work.
//!
//! For example, with a `wait` of 4, a step that used 1000 units runs again only after 4000 units of
//! other work. If the step runs out of its allowance, the next attempt gets twice as much.

use super::{Budget, Stop};

/// How much of the search a step may take.
#[derive(Clone, Copy)]
pub struct EffortLimit {
    /// After running, the step waits until the rest has done this many times its work.
    pub wait: u64,
    /// Its first allowance of work, which doubles whenever it runs out.
    pub allowance: u64,
}

#[derive(Clone, Default)]
pub struct EffortSchedule {
    due: u64,
    /// The count of work when it last ended.
    ended: Option<u64>,
    doublings: u32,
}

impl EffortSchedule {
    /// Lets the step run next time, whatever it has cost.
    pub fn advance(&mut self) {
        self.due = 0;
    }

    /// `None` if it is not the step's turn, or if the step ran out of work.
    pub fn run<T>(
        &mut self,
        share: EffortLimit,
        budget: &Budget,
        step: impl FnOnce() -> Result<T, Stop>,
    ) -> Result<Option<T>, Stop> {
        let start = budget.work();
        if start < self.due {
            return Ok(None);
        }
        let allowance = share.allowance.saturating_mul(2u64.saturating_pow(self.doublings));
        // If the other work has gone on for longer than the wait, the step may use its share of that.
        let allowance = allowance.max(self.ended.map_or(0, |ended| (start - ended) / share.wait));
        let result = budget.within(allowance, step)?;
        self.doublings += u32::from(result.is_none());
        self.due =
            budget.work() + share.wait.saturating_mul((budget.work() - start).min(allowance));
        self.ended = Some(budget.work());
        Ok(result)
    }
}
