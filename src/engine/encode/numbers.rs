//! Comparisons of numbers as bounds, and the definitions of the leaves of arithmetic.

use super::Encoder;
use crate::audit::Atom;
use crate::base::{Budget, Stop};
use crate::circuit::Edge;
use crate::num::Rational;
use crate::sat::Lit;
use crate::term::{Linear, Op, Term, Terms};
use crate::theory::arith;

impl Encoder {
    pub(super) fn at_most_zero(&mut self, sum: Linear) -> Edge {
        let audited = self.auditor.as_mut().map(|auditor| (auditor, sum.clone()));
        let lit = self.theories.arith.at_most_zero(sum, &mut self.sat);
        audited.into_iter().for_each(|(auditor, sum)| auditor.define(lit, Atom::AtMostZero(sum)));
        self.circuit.edge_of(lit)
    }

    /// The two bounds that together say `sum = 0`.
    pub(super) fn is_zero(&mut self, sum: Linear) -> [Edge; 2] {
        let mut negated = sum.clone();
        negated.scale(&Rational::MINUS_ONE);
        [self.at_most_zero(sum), self.at_most_zero(negated)]
    }

    /// Says what a new leaf of arithmetic stands for.
    pub(super) fn define_number(
        &mut self,
        terms: &mut Terms,
        leaf: Term,
        budget: &Budget,
    ) -> Result<(), Stop> {
        if arith::is_rounding(terms, leaf) {
            self.axioms.push(arith::rounding_axiom(terms, leaf));
        }
        let Some([condition, then, otherwise]) = terms.matches(Op::Ite, leaf) else {
            return Ok(());
        };
        for (taken, branch) in [(self.edges[condition], then), (!self.edges[condition], otherwise)]
        {
            let taken = self.circuit.lit(taken, &mut self.sat, budget)?;
            for bound in self.is_zero(Linear::difference(terms, leaf, branch)) {
                self.circuit.assert_any(taken, &[bound], &mut self.sat, budget)?;
            }
        }
        // Bounds that hold before the condition is decided make the relaxation much tighter.
        let range = |branch| {
            terms
                .as_number(branch)
                .map(|n| [n.clone(), n.clone()])
                .or(self.ranges.get(&branch).cloned())
        };
        if let (Some([a, b]), Some([c, d])) = (range(then), range(otherwise)) {
            let (least, greatest) = (a.min(c), b.max(d));
            for (sign, constant) in
                [(Rational::MINUS_ONE, least.clone()), (Rational::ONE, -&greatest)]
            {
                let bound = self.at_most_zero(Linear { leaves: vec![(leaf, sign)], constant });
                self.circuit.assert(Lit::TRUE, bound, &mut self.sat, budget)?;
            }
            self.ranges.insert(leaf, [least, greatest]);
        }
        Ok(())
    }
}
