//! Bit-vector terms seen as polynomials modulo 2ʷ, to find what cancels.
//!
//! Expansion can be exponential, so it runs on a small allowance, which also bounds its recursion.

use crate::num::Bits;
use crate::term::{Args, Op, Term, Terms};
use std::collections::BTreeMap;

/// Coefficients, never zero, by sorted lists of factors. The empty list is the constant.
#[derive(Default)]
pub(super) struct Polynomial(pub BTreeMap<Args, Bits>);

impl Polynomial {
    /// `Σ coefficient·term`, unless that takes more than `allowance` steps.
    pub fn of(terms: &Terms, parts: &[(Term, Bits)], mut allowance: usize) -> Option<Self> {
        let mut sum = Self::default();
        for (term, coefficient) in parts {
            sum.add_term(terms, *term, coefficient, &mut allowance)?;
        }
        Some(sum)
    }

    pub fn take_constant(&mut self, width: u32) -> Bits {
        self.0.remove(&Args::new()).unwrap_or_else(|| Bits::zero(width))
    }

    fn add(&mut self, factors: Args, coefficient: Bits) {
        let sum = self.0.remove(&factors).map_or(coefficient.clone(), |old| old.add(&coefficient));
        if !sum.is_zero() {
            self.0.insert(factors, sum);
        }
    }

    fn add_term(
        &mut self,
        terms: &Terms,
        term: Term,
        scale: &Bits,
        allowance: &mut usize,
    ) -> Option<()> {
        *allowance = allowance.checked_sub(1)?;
        match (terms.op(term), terms.args(term)) {
            (Op::Bits(_), _) => self.add(Args::new(), scale.mul(terms.as_bits(term)?)),
            (Op::BvNeg, &[a]) => self.add_term(terms, a, &scale.neg(), allowance)?,
            (Op::BvNot, &[a]) => {
                self.add(Args::new(), scale.neg());
                self.add_term(terms, a, &scale.neg(), allowance)?;
            }
            (Op::BvAdd, &[a, b]) => {
                self.add_term(terms, a, scale, allowance)?;
                self.add_term(terms, b, scale, allowance)?;
            }
            (Op::BvMul, &[a, b]) => {
                let (mut left, mut right) = (Self::default(), Self::default());
                left.add_term(terms, a, scale, allowance)?;
                right.add_term(terms, b, &Bits::one(scale.width()), allowance)?;
                *allowance = allowance.checked_sub(left.0.len() * right.0.len())?;
                for (first, c) in &left.0 {
                    for (second, d) in &right.0 {
                        let mut factors: Args = first.iter().chain(second).copied().collect();
                        factors.sort_unstable();
                        self.add(factors, c.mul(d));
                    }
                }
            }
            _ => match as_left_shift(terms, term) {
                Some((a, distance)) => self.add_term(terms, a, &scale.shl(distance), allowance)?,
                None => self.add(Args::from_slice(&[term]), scale.clone()),
            },
        }
        Some(())
    }
}

/// Recognises the normal form of a shift by a literal.
fn as_left_shift(terms: &Terms, term: Term) -> Option<(Term, u32)> {
    let [high, low] = terms.matches(Op::Concat, term)?;
    let [source] = terms.matches(Op::Extract(terms.width(high) - 1, 0), high)?;
    let is_shift = terms.as_bits(low)?.is_zero() && terms.sort(source) == terms.sort(term);
    is_shift.then(|| (source, terms.width(low)))
}
