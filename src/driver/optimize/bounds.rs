//! Objectives, and what is known of their best values.

use crate::num::{DeltaRational, Integer, Rational};
use crate::term::{Op, Term, Terms};

#[derive(Clone)]
pub struct Objective {
    pub name: String,
    /// An Int, a Real, or a bit-vector, which counts as unsigned.
    pub term: Term,
    pub is_maximized: bool,
}

#[derive(Clone, PartialEq, Debug)]
pub enum Bound {
    MinusInfinity,
    /// With a multiple of δ, it is approached from that side and never reached.
    Finite(DeltaRational),
    /// An algebraic number, as a literal.
    Irrational(Term),
    PlusInfinity,
}

/// The best value of an objective lies between these bounds. It is known once they are equal.
#[derive(Clone, Debug)]
pub struct Optimum {
    pub name: String,
    pub lower: Bound,
    pub upper: Bound,
}

impl Optimum {
    pub fn unknown(objective: &Objective) -> Self {
        Self {
            name: objective.name.clone(),
            lower: Bound::MinusInfinity,
            upper: Bound::PlusInfinity,
        }
    }
}

impl From<Rational> for Bound {
    fn from(value: Rational) -> Self {
        Bound::Finite(value.into())
    }
}

/// For people: rounded, and without δ.
impl std::fmt::Display for Bound {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Bound::MinusInfinity => out.write_str("-oo"),
            Bound::Finite(value) if value.real.is_integer() => write!(out, "{}", value.real),
            Bound::Finite(value) => write!(out, "{:.6}", value.real.to_f64()),
            Bound::Irrational(_) => out.write_str("?"),
            Bound::PlusInfinity => out.write_str("oo"),
        }
    }
}

impl Objective {
    /// The term that is least where `term`, which stands for this objective, is best.
    pub(super) fn cost(&self, terms: &mut Terms, term: Term) -> Term {
        match (self.is_maximized, terms.width(term)) {
            (false, _) => term,
            (true, 0) => terms.make(Op::Neg, &[term]),
            (true, _) => terms.make(Op::BvNot, &[term]),
        }
    }

    /// What bounds on the cost say about the objective.
    pub(super) fn optimum(&self, terms: &Terms, lower: &Bound, upper: &Bound) -> Optimum {
        let name = self.name.clone();
        if !self.is_maximized {
            return Optimum { name, lower: lower.clone(), upper: upper.clone() };
        }
        // The two add up to the word of all ones, or for numbers, to zero.
        let total = Rational::from(Integer::power_of_two(terms.width(self.term))) - &Rational::ONE;
        let mirrored = |bound: &Bound| match bound {
            Bound::MinusInfinity => Bound::PlusInfinity,
            Bound::PlusInfinity => Bound::MinusInfinity,
            Bound::Finite(value) => Bound::Finite(&DeltaRational::from(total.clone()) - value),
            Bound::Irrational(_) => unreachable!("the bounds on a cost are rational"),
        };
        Optimum { name, lower: mirrored(upper), upper: mirrored(lower) }
    }

    /// The formula that this objective is better than the literal `value`.
    pub fn is_better_than(&self, terms: &mut Terms, value: Term) -> Term {
        let less = if terms.width(self.term) > 0 { Op::BvUlt } else { Op::Lt };
        terms.make(less, &if self.is_maximized { [value, self.term] } else { [self.term, value] })
    }
}
