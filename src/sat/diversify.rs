//! Giving a copy of the SAT core the strategy of a helper.

use super::{Propagator, Sat};
use crate::base::{Mode, Phase, Random, Settings};

impl Sat {
    /// Goes on with the settings of some worker. Any but the lead starts again from another place.
    pub fn configure<P: Propagator>(&mut self, settings: Settings, theory: &mut P) {
        (self.settings, self.restarts.only_stable) = (settings, None);
        let Some(strategy) = settings.strategy() else { return };
        self.backtrack_to_root(theory);
        self.random = Random::new(settings.seed);
        match strategy.mode {
            Mode::First => self.restarts.only_stable = Some(!theory.is_idle()),
            Mode::Second => self.restarts.only_stable = Some(theory.is_idle()),
            Mode::Alternating => self.restarts.switch_mode(),
        }
        self.phases.forget_target();
        for saved in self.phases.saved.iter_mut() {
            *saved = match strategy.phase {
                Phase::Random => self.random.one_in(2),
                Phase::Opposite => !*saved,
                Phase::All(phase) => phase,
            };
        }
        if !strategy.keeps_order {
            self.order.shuffle(&mut self.random);
        }
        self.turns.skip(settings.worker - 1);
    }
}
