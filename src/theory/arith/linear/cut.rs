//! Branches and cutting planes over the variables of the simplex, and their translation to lemmas.

use super::bounds::Side;
use super::simplex::Simplex;
use super::{ArithVar, Form};
use crate::base::IndexVec;
use crate::num::Rational;
use crate::proof::{Lemma, Rule};
use crate::sat::Lit;
use crate::term::{Linear, Op, Sort, Term, Terms};

/// `Σ terms ≤ limit`, over structural variables.
pub(super) struct Inequality {
    pub terms: Vec<(ArithVar, Rational)>,
    pub limit: Rational,
}

/// A lemma over variables: `because ∧ premise → conclusion`.
#[derive(Default)]
pub(super) struct Cut {
    pub is_branch: bool,
    pub because: Vec<Lit>,
    pub premise: Option<Inequality>,
    pub conclusion: Option<Inequality>,
    /// The certificate of a cut: over the reals, the cut follows both from this integer bound and
    /// from its negation.
    pub split: Option<Inequality>,
}

impl Inequality {
    /// The bound just below the fractional value of `form`.
    pub fn below_value(simplex: &Simplex, form: &Form) -> Self {
        Self::bound(form, Side::Upper, simplex.evaluate(form).floor())
    }

    pub fn bound(form: &Form, side: Side, limit: Rational) -> Self {
        let signed = |value: Rational| if side == Side::Upper { value } else { -&value };
        Self {
            terms: form.iter().map(|(x, c)| (*x, signed(c.into()))).collect(),
            limit: signed(limit),
        }
    }

    /// The length of the longest coefficient, once they are coprime integers.
    pub fn bits(&self) -> usize {
        let leaves = self.terms.iter().map(|(_, c)| (Term::TRUE, c.clone())).collect();
        let mut sum = Linear { leaves, constant: Rational::ZERO };
        sum.normalize();
        sum.leaves.iter().map(|(_, c)| c.numerator().bit_len()).max().unwrap_or(0)
    }

    fn into_term(self, terms: &mut Terms, leaves: &IndexVec<ArithVar, Term>) -> Term {
        let leaves = self.terms.into_iter().map(|(x, c)| (leaves[x], c)).collect();
        let sum = Linear { leaves, constant: Rational::ZERO }.to_term(terms, Sort::REAL);
        let limit = terms.number(self.limit, Sort::REAL);
        terms.make(Op::Le, &[sum, limit])
    }
}

impl Cut {
    /// Has the search decide on this bound, and try it first.
    pub fn branch(form: &Form, side: Side, limit: Rational) -> Self {
        let [premise, conclusion] =
            [(); 2].map(|()| Some(Inequality::bound(form, side, limit.clone())));
        Self { premise, conclusion, is_branch: true, ..Self::default() }
    }

    /// Whether the present point is on neither side of this branch.
    pub fn cuts_off(&self, simplex: &Simplex) -> bool {
        self.premise.as_ref().is_some_and(|Inequality { terms, limit }| {
            let value = simplex.evaluate(&terms.iter().map(|(x, c)| (*x, c.numerator())).collect());
            !value.is_integer() && value.floor() == *limit
        })
    }

    pub fn into_lemma(self, terms: &mut Terms, leaves: &IndexVec<ArithVar, Term>) -> Lemma {
        let [premise, conclusion, split] = [self.premise, self.conclusion, self.split]
            .map(|part| part.map(|inequality| inequality.into_term(terms, leaves)));
        let rule = if self.is_branch { Rule::Branch } else { Rule::Cut(split) };
        let (premises, conclusions) = (Vec::from_iter(premise), Vec::from_iter(conclusion));
        Lemma { because: self.because, premises, conclusions, ..Lemma::new(rule) }
    }
}
