//! How the helpers of a race differ from its lead, and from each other.

use super::settings::{Settings, Technique};

/// See `sat/restart.rs` for the two modes.
#[derive(Clone, Copy)]
pub enum Mode {
    /// Always the one that the lead starts in, or always the other.
    First,
    Second,
    /// Each in turn, but at other times than the lead.
    Alternating,
}

/// What becomes of the saved phases.
#[derive(Clone, Copy)]
pub enum Phase {
    Random,
    Opposite,
    All(bool),
}

#[derive(Clone, Copy)]
pub struct Strategy {
    pub mode: Mode,
    pub phase: Phase,
    /// Whether it keeps the lead's order of decisions, or takes a random one.
    pub keeps_order: bool,
    /// What it leaves to the others. Each of these can be switched off and on in the middle of a check.
    without: &'static [Technique],
}

/// The first did best as the only helper. Further helpers go through the list again, with other seeds.
const STRATEGIES: [Strategy; 5] = {
    use Technique::*;
    const fn row(
        mode: Mode,
        phase: Phase,
        keeps_order: bool,
        without: &'static [Technique],
    ) -> Strategy {
        Strategy { mode, phase, keeps_order, without }
    }
    [
        row(Mode::Second, Phase::Random, false, &[LocalSearch, IntBlasting]),
        row(Mode::Alternating, Phase::Opposite, true, &[LocalSearch, IntBlasting, Coverings]),
        row(Mode::First, Phase::Random, false, &[IntBlasting, Lattice, Words, Splitting]),
        row(
            Mode::Alternating,
            Phase::All(true),
            false,
            &[LocalSearch, IntBlasting, Cuts, FiniteModels],
        ),
        row(Mode::Second, Phase::All(false), false, &[LocalSearch, Vivify, Induction]),
    ]
};

impl Settings {
    /// `None` unless they are a helper's.
    pub fn strategy(&self) -> Option<Strategy> {
        Some(STRATEGIES[self.worker.checked_sub(1)? % STRATEGIES.len()])
    }

    pub fn for_worker(mut self, worker: usize) -> Self {
        (self.worker, self.seed) = (worker, self.seed.wrapping_add(worker as u64));
        for &technique in self.strategy().map_or(&[][..], |strategy| strategy.without) {
            self.set(technique, false);
        }
        self
    }
}
