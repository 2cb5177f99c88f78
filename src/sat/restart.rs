//! The restart policy, which alternates between two modes (Oh, SAT 2015).
//!
//! *Focused* mode restarts as soon as the glue of recent clauses is worse than usual (Audemard and
//! Simon, CP 2012), which suits refutations. Both glues are exponential moving averages. *Stable*
//! mode restarts seldom, on the Luby sequence (Luby, Sinclair and Zuckerman, 1993), which suits
//! finding models.
//!
//! The constants are heuristic.

/// The weight of one conflict in the recent glue, which so follows the last few dozen.
const FAST_SMOOTHING: f64 = 1.0 / 32.0;
/// The weight of one conflict in the usual glue.
const SLOW_SMOOTHING: f64 = 1.0 / 16384.0;
/// Focused mode restarts when the recent glue is this many times the usual one.
const MARGIN: f64 = 1.1;
/// The conflicts that even focused mode waits for; more if theories must redo their work.
const MIN_INTERVAL: u64 = 10;
const MIN_INTERVAL_WITH_THEORY: u64 = 50;
/// Conflicts for each unit of the Luby sequence; fewer with theories, where each conflict costs
/// more.
const LUBY_UNIT: u64 = 512;
const LUBY_UNIT_WITH_THEORY: u64 = 128;
/// Conflicts in the first phase of each mode; the n-th is n times as long.
const MODE_INTERVAL: u64 = 2000;

#[derive(Clone, Default)]
pub(super) struct Restarts {
    pub has_theory: bool,
    /// If it keeps to one mode: whether that is the stable one.
    pub only_stable: Option<bool>,
    fast_glue: f64,
    slow_glue: f64,
    /// The conflicts that went into the two averages.
    samples: u64,
    conflicts: u64,
    last_restart: u64,
    last_switch: u64,
    switches: u64,
    stable_restarts: u64,
}

impl Restarts {
    /// A search with theories starts in stable mode, and one without in focused mode.
    pub fn is_stable(&self) -> bool {
        self.only_stable.unwrap_or(self.switches.is_multiple_of(2) == self.has_theory)
    }

    pub fn switch_mode(&mut self) {
        self.switches += 1;
        self.last_switch = self.conflicts;
    }

    pub fn note_conflict(&mut self, glue: usize) {
        self.conflicts += 1;
        // Glue is higher in stable mode. Counting it raises the slow average and so makes focused
        // restarts rare, which pays only with theories.
        if self.is_stable() && !self.has_theory {
            return;
        }
        self.samples += 1;
        // A plain mean at first, so that the averages do not start out biased towards zero.
        let mean = 1.0 / self.samples as f64;
        self.fast_glue += (glue as f64 - self.fast_glue) * FAST_SMOOTHING.max(mean);
        self.slow_glue += (glue as f64 - self.slow_glue) * SLOW_SMOOTHING.max(mean);
    }

    /// Whether to restart now. If so, the restart is taken as done.
    pub fn take_due(&mut self) -> bool {
        let waited = self.conflicts - self.last_restart;
        let (least, unit) = if self.has_theory {
            (MIN_INTERVAL_WITH_THEORY, LUBY_UNIT_WITH_THEORY)
        } else {
            (MIN_INTERVAL, LUBY_UNIT)
        };
        if waited < least {
            return false;
        }
        if self.conflicts - self.last_switch >= MODE_INTERVAL * (self.switches / 2 + 1) {
            self.switch_mode();
        } else if self.is_stable() && waited >= unit * luby(self.stable_restarts + 1) {
            self.stable_restarts += 1;
        } else if self.is_stable() || self.fast_glue <= MARGIN * self.slow_glue {
            return false;
        }
        self.last_restart = self.conflicts;
        true
    }
}

/// 1, 1, 2, 1, 1, 2, 4, … from position 1.
fn luby(mut position: u64) -> u64 {
    while !(position + 1).is_power_of_two() {
        position -= (1 << position.ilog2()) - 1;
    }
    position.div_ceil(2)
}
