//! Goals, and the ways in which a tactic can fail.

use crate::base::Stop;
use crate::term::{Op, Term, Terms};
use rustc_hash::FxHashSet;

#[derive(Clone)]
pub struct Goal {
    /// None is a conjunction, `true` or a repetition, and `false` stands alone.
    pub formulas: Vec<Term>,
    /// How many steps have led to it.
    pub depth: usize,
}

pub enum Refusal {
    /// The tactic does not apply, for this reason. A combinator may try another.
    Failed(&'static str),
    Stopped(Stop),
}

impl From<Stop> for Refusal {
    fn from(stop: Stop) -> Self {
        Refusal::Stopped(stop)
    }
}

impl Goal {
    pub fn new(terms: &Terms, formulas: &[Term], depth: usize) -> Self {
        let (mut open, mut seen): (Vec<Term>, FxHashSet<Term>) =
            (formulas.iter().rev().copied().collect(), FxHashSet::default());
        let mut formulas = Vec::new();
        while let Some(formula) = open.pop() {
            if formula == Term::FALSE {
                return Self { formulas: vec![formula], depth };
            } else if formula == Term::TRUE || !seen.insert(formula) {
                continue;
            } else if terms.op(formula) == Op::And {
                open.extend(terms.args(formula).iter().rev());
            } else {
                formulas.push(formula);
            }
        }
        Self { formulas, depth }
    }

    pub(super) fn is_refuted(&self) -> bool {
        self.formulas == [Term::FALSE]
    }
}
