//! One check of the assertion stack: who answers it, and what is kept if it is stopped.
//!
//! A driver takes the problems that are its own. Otherwise the last model is repaired if that is cheap, and
//! else the [`Search`] is brought up to date and run. No `sat` is answered before the assertions, as they
//! were written, have been evaluated in the model.

use super::answer::{Answer, Reason};
use super::confirm::{Evidence, check_model};
use super::registry;
use super::repair::Repair;
use super::search::{Search, Verdict};
use super::stack::Engine;
use super::subsolver::spawn;
use crate::base::{Counter, Stop, Technique};
use crate::kernel::Candidate;
use crate::term::Term;

impl Engine {
    pub fn check(&mut self, assumptions: &[Term]) -> Answer {
        self.forget_answer();
        self.budget.restart();
        self.budget.count(Counter::Checks);
        let start = self.budget.work();
        self.proofs.eager_work = 0;
        let answer = if self.has_objectives() {
            self.optimize(assumptions)
        } else {
            self.decide(assumptions)
        };
        let spent = self.budget.work() - start - self.proofs.eager_work;
        self.proofs.refuted = (answer == Answer::Unsat).then(|| (assumptions.into(), spent));
        if answer == Answer::Unsat && self.settings.audit {
            self.audit(assumptions)
        } else {
            answer
        }
    }

    /// A check that ignores the objectives, within what is left of the budget.
    pub(super) fn decide(&mut self, assumptions: &[Term]) -> Answer {
        let before = self.terms.mark();
        self.try_check(assumptions).unwrap_or_else(|stop| {
            self.budget.acknowledge_interrupt();
            (self.repair, self.is_repaired) = Default::default();
            let spoiled =
                self.search.take_if(|search| stop == Stop::Memory || !search.is_resumable());
            if self.search.is_none() && self.report.is_none() {
                self.model = None;
                self.terms.truncate(before);
            }
            if let Some(search) = spoiled {
                if stop == Stop::Memory {
                    drop(search);
                    self.terms.release_memory();
                } else {
                    // Freeing millions of small vectors would hold up the answer.
                    drop(std::thread::Builder::new().spawn(move || drop(search)));
                }
            }
            Answer::Unknown(Reason::Stopped(stop))
        })
    }

    fn try_check(&mut self, assumptions: &[Term]) -> Result<Answer, Stop> {
        self.examine_definitions()?;
        if self.has_symbolic_widths(assumptions) {
            return self.decide_widths(assumptions);
        }
        if self.expects_horn_clauses
            && let Some(answer) = self.solve_horn_clauses(assumptions)?
        {
            return Ok(answer);
        }
        if self.prove_eagerly(assumptions)? {
            return Ok(Answer::Unsat);
        }
        let may_repair =
            self.settings.uses(Technique::Repair) && !self.has_dropped && !self.has_abstract_values;
        if may_repair
            && self.repair.attempt(&self.assertions, assumptions, &mut self.terms, &self.budget)?
        {
            return self.answer_by_repair(assumptions);
        }
        let start = self.budget.work();
        self.update_search(assumptions)?;
        let updated = self.budget.work();
        let answer = self.answer_by_search(assumptions)?;
        self.repair.note_search(self.budget.work() - start);
        if let (Answer::Sat, Some(model), Some(search)) = (answer, &mut self.model, &self.search)
            && may_repair
            && self.repair.wants_model(self.budget.work() - updated, self.settings.stress)
        {
            let (terms, definitions) = (&mut self.terms, search.definitions());
            // The answer stands, even if a limit is reached here.
            if self.repair.load(&self.assertions, model, definitions, terms, &self.budget).is_err()
            {
                self.repair = Repair::default();
                self.budget.acknowledge_interrupt();
            }
        }
        Ok(answer)
    }

    /// Under the audit, the plain evaluator checks the repaired model as well.
    fn answer_by_repair(&mut self, assumptions: &[Term]) -> Result<Answer, Stop> {
        if self.settings.audit {
            let asserted = self.assertions.iter().map(|assertion| assertion.term);
            let formulas: Vec<Term> = asserted.chain(assumptions.iter().copied()).collect();
            let mut model = self.repair.model(&self.terms);
            if !model.satisfies(&mut self.terms, &self.no_definitions, &formulas, &self.budget)? {
                return Ok(Answer::Unknown(Reason::Internal));
            }
        }
        self.budget.count(Counter::Repairs);
        self.is_repaired = true;
        Ok(Answer::Sat)
    }

    /// Has the search, or a new one, take in the assertions and the assumptions.
    fn update_search(&mut self, assumptions: &[Term]) -> Result<(), Stop> {
        if std::mem::take(&mut self.is_search_stale) {
            self.search = None;
        }
        let depth = self.depth();
        let search = self.search.get_or_insert_with(|| {
            self.budget.count(Counter::Rebuilds);
            let outermost = self
                .assertions
                .iter()
                .find(|assertion| assertion.term != Term::TRUE)
                .filter(|_| !self.keeps_empty_search);
            Search::new(self.settings, outermost.map_or(0, |assertion| assertion.depth), spawn)
        });
        search.catch_up(&mut self.terms, &self.assertions, depth, assumptions, &self.budget)?;
        // The terms of an assumption stay in the search, where some theories would go on working on them.
        let is_compound = |&formula: &Term| {
            self.terms.args(formula).iter().any(|&arg| !self.terms.args(arg).is_empty())
        };
        self.is_search_stale = (search.works_on_idle_terms()
            && assumptions.iter().any(is_compound))
            || (self.has_abstract_values && !assumptions.is_empty());
        Ok(())
    }

    fn answer_by_search(&mut self, assumptions: &[Term]) -> Result<Answer, Stop> {
        let Some(search) = &mut self.search else { return Ok(Answer::Unknown(Reason::Internal)) };
        let verdict = search.run(&mut self.terms, None, &self.budget);
        if self.profiles_quantifiers && !matches!(verdict, Err(Stop::Memory)) {
            self.report = search.report(&self.terms);
        }
        let (mut model, evidence) = match verdict? {
            Verdict::Unsat(core) => {
                self.core = Some(core);
                return Ok(Answer::Unsat);
            }
            Verdict::Sat(Candidate::Undecided(model, theory)) => {
                self.model = Some(*model);
                return Ok(Answer::Unknown(registry::reason(theory)));
            }
            Verdict::Sat(Candidate::Unchecked(model, theory)) => {
                (model, Evidence::Candidate(theory.map(registry::reason)))
            }
            // An abstract value claims an element that the procedure for quantifiers does not know of.
            Verdict::Sat(Candidate::Solved(model))
                if self.has_abstract_values && !model.universes.is_empty() =>
            {
                self.model = Some(*model);
                return Ok(Answer::Unknown(Reason::Quantifiers));
            }
            Verdict::Sat(Candidate::Solved(model)) => (model, Evidence::Proven),
        };
        let asserted = self.assertions.iter().map(|assertion| assertion.term);
        model.adopt_lambdas(&mut self.terms, search.definitions(), asserted, &self.budget)?;
        model.adopt_universes(&mut self.terms, &self.budget)?;
        let open = self.confirmed.unconfirmed(
            &self.assertions,
            search,
            &mut model,
            &mut self.terms,
            &self.budget,
        )?;
        let formulas = open.into_iter().chain(assumptions.iter().copied());
        let failure =
            check_model(search, &mut model, evidence, formulas, &mut self.terms, &self.budget)?;
        self.model = Some(*model);
        Ok(match failure {
            Some(reason) => Answer::Unknown(reason),
            None if self.has_dropped => Answer::Unknown(Reason::Dropped),
            None => Answer::Sat,
        })
    }
}
