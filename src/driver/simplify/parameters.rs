//! The fresh constants of Shostak's solvers. To solve `x[3:0] = 0`, say, `x` becomes `concat(k, 0)`,
//! where the *parameter* `k` stands for `x[7:4]`.
//!
//! Invariant: what a parameter stands for has no parameter in it.

use crate::driver::{Driver, Outcome};
use crate::term::{Term, Visit};
use rustc_hash::FxHashMap;

/// What a solver makes of an equation. All of it follows from that equation.
pub struct Solution {
    /// A term, and what it is to be replaced by, which does not contain it.
    pub rule: Option<(Term, Term)>,
    /// The equations that remain to be solved.
    pub rest: Vec<Term>,
}

#[derive(Default)]
pub struct Parameters {
    meanings: FxHashMap<Term, Term>,
}

impl Parameters {
    /// A parameter that stands for `term`.
    pub fn fresh(&mut self, driver: &mut Driver, term: Term) -> Outcome<Term> {
        let meaning = self.spelled_out(driver, term)?;
        let parameter = driver.terms.fresh_constant(driver.terms.sort(term));
        self.meanings.insert(parameter, meaning);
        Ok(parameter)
    }

    /// `term` with what its parameters stand for in their place.
    pub fn spelled_out(&self, driver: &mut Driver, term: Term) -> Outcome<Term> {
        if self.meanings.is_empty() {
            return Ok(term);
        }
        driver.terms.transform(term, &mut FxHashMap::default(), driver.budget, |_, part, _| {
            Ok(self.meanings.get(&part).map_or(Visit::Descend, |&meaning| Visit::Become(meaning)))
        })
    }
}
