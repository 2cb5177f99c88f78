//! The terms whose values the assertions and some assumptions leave no choice about: their *backbone*.
//!
//! Each value of one model is denied in turn. A refutation shows which assumptions fix it, and another
//! model rules out every term whose value differs there (Janota, Lynce and Marques-Silva, AI Comm. 2015).

use super::answer::{Answer, Reason};
use super::stack::Engine;
use crate::base::Counter;
use crate::term::Term;

pub struct Consequence {
    /// Positions among the assumptions.
    pub premises: Vec<usize>,
    /// The position among the terms that were asked about.
    pub position: usize,
    pub value: Term,
}

impl Engine {
    /// An error is the answer that ended the work. The objectives play no part, and no model is left.
    pub fn consequences(
        &mut self,
        assumptions: &[Term],
        terms: &[Term],
    ) -> Result<Vec<Consequence>, Answer> {
        self.forget_answers();
        self.budget.restart();
        self.budget.count(Counter::Checks);
        match self.decide(assumptions) {
            Answer::Sat => {}
            answer => return Err(answer),
        }
        let (mut open, mut found) = (Vec::new(), Vec::new());
        for (position, &term) in terms.iter().enumerate().rev() {
            // The elements of an uninterpreted sort can be exchanged, so no value with one is fixed.
            if self.terms.sorts.uninterpreted_parts(self.terms.sort(term)).is_empty() {
                open.push((position, self.known_value(term)?));
            }
        }
        while let Some((position, value)) = open.pop() {
            let denial = self.terms.eq(terms[position], value);
            let denial = self.terms.not(denial);
            self.forget_answer();
            match (self.decide(&[assumptions, &[denial]].concat()), self.core.take()) {
                (Answer::Unsat, Some(core)) => {
                    let premises =
                        core.assumptions.into_iter().filter(|&at| at < assumptions.len()).collect();
                    found.push(Consequence { premises, position, value });
                }
                (Answer::Sat, _) => {
                    for (other, before) in std::mem::take(&mut open) {
                        let stays = self.terms.eq(terms[other], before);
                        if self.known_value(stays)? == Term::TRUE {
                            open.push((other, before));
                        }
                    }
                }
                (answer, _) => return Err(answer),
            }
        }
        self.forget_answer();
        Ok(found)
    }

    fn known_value(&mut self, term: Term) -> Result<Term, Answer> {
        self.value(term)
            .map_err(Reason::Stopped)
            .and_then(|value| value.ok_or(Reason::Quantifiers))
            .map_err(Answer::Unknown)
    }
}
