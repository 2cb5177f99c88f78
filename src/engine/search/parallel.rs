//! A portfolio of threads for a search that has proved hard.
//!
//! Each helper gets a copy of the running search and of its terms, with other settings. The copies share clauses.
//! If a helper wins, its search and its terms take the place of the lead's. Nothing else has seen a term that was
//! made since they parted, so models, cores and later scopes work as if there had been one search.

use super::{Ending, Search};
use crate::base::{Budget, Stop, Winner, race, race_due};
use crate::kernel::Candidate;
use crate::term::Terms;

impl Search {
    /// The count of work at which a check that starts now should get helpers.
    pub(super) fn race_due(&self, terms: &Terms, budget: &Budget) -> u64 {
        if self.settings.depth > 0 || self.settings.is_certified {
            return u64::MAX;
        }
        race_due(budget, terms.len() + self.kernel.variable_count(), self.settings.stress)
    }

    pub(super) fn race(&mut self, terms: &mut Terms, budget: &Budget) -> Result<Ending, Stop> {
        let (count, settings) = (budget.affordable_helpers(), self.settings);
        self.kernel.start_sharing(1 + count);
        let mut helpers = Vec::new();
        for worker in 1..=count {
            let (mut search, mut terms) = (self.clone(), terms.clone());
            helpers.push(move |budget: &Budget| {
                search.kernel.configure(settings.for_worker(worker));
                let ending = search.help(&mut terms, budget).ok()??;
                search.kernel.configure(settings);
                Some((search, terms, ending))
            });
        }
        let winner = race(budget, settings.stress, helpers, || self.finish(terms, budget));
        let ending = winner.map(|winner| match winner {
            Winner::Lead(ending) => ending,
            Winner::Helper((search, theirs, ending)) => {
                (*self, *terms) = (search, theirs);
                ending
            }
        });
        self.kernel.stop_sharing();
        ending
    }

    /// `None` if it ends without an answer. The others may yet find one.
    fn help(&mut self, terms: &mut Terms, budget: &Budget) -> Result<Option<Ending>, Stop> {
        let mut ending = self.finish(terms, budget)?;
        let is_answer = match &mut ending {
            Ending::Found(Candidate::Undecided(..)) => false,
            Ending::Found(Candidate::Unchecked(model, incomplete)) => {
                self.vouches_for(model, incomplete.is_none(), terms, budget)?
            }
            _ => true,
        };
        Ok(is_answer.then_some(ending))
    }
}
