//! Circuits on words: adders, comparators, multipliers, dividers and shifters.
//!
//! A *word* is a vector of circuit edges, least significant bit first. Operands have equal lengths,
//! but where gates pair their bits, the rest of a longer one is ignored.

use super::{Circuit, Edge};
use crate::base::{Budget, Stop};
use crate::num::Bits;

/// The most that one position of [`WordBuilder::zip`] takes, with the conjunction of the results.
const MAX_GATES_PER_BIT: usize = 6;

pub type Word = Vec<Edge>;

pub struct WordBuilder<'a> {
    pub circuit: &'a mut Circuit,
    pub budget: &'a Budget,
}

pub fn not(word: &[Edge]) -> Word {
    word.iter().map(|&bit| !bit).collect()
}

/// Cut at the top, or with zeros there.
pub fn resized(word: &[Edge], len: usize) -> Word {
    (0..len).map(|at| word.get(at).copied().unwrap_or(Edge::FALSE)).collect()
}

pub fn constant(value: &Bits) -> Word {
    (0..value.width()).map(|at| Edge::constant(value.bit(at))).collect()
}

impl WordBuilder<'_> {
    pub fn zip(
        &mut self,
        a: &[Edge],
        b: &[Edge],
        mut gate: impl FnMut(&mut Circuit, Edge, Edge) -> Edge,
    ) -> Result<Word, Stop> {
        self.circuit.reserve(MAX_GATES_PER_BIT * a.len(), self.budget)?;
        a.iter()
            .zip(b)
            .map(|(&a, &b)| self.budget.spend(2).map(|()| gate(self.circuit, a, b)))
            .collect()
    }

    pub fn choose(
        &mut self,
        condition: Edge,
        then: &[Edge],
        otherwise: &[Edge],
    ) -> Result<Word, Stop> {
        self.zip(then, otherwise, |circuit, a, b| circuit.mux(condition, a, b))
    }

    pub fn equal(&mut self, a: &[Edge], b: &[Edge]) -> Result<Edge, Stop> {
        let differences = self.zip(a, b, Circuit::xor)?;
        Ok(self.circuit.all(not(&differences)))
    }

    /// `condition → a = b`, bit by bit, so that asserting it takes no further variable.
    pub fn equal_if(&mut self, condition: Edge, a: &[Edge], b: &[Edge]) -> Result<Edge, Stop> {
        let implications = self.zip(a, b, |circuit, a, b| {
            let [rises, falls] = [circuit.and(!a, b), circuit.and(a, !b)];
            let [rises, falls] = [rises, falls].map(|change| circuit.and(condition, change));
            circuit.and(!rises, !falls)
        })?;
        Ok(self.circuit.all(implications))
    }

    /// `a < b` is the borrow out of `a - b`; the sign bits count the other way round.
    pub fn less(&mut self, a: &[Edge], b: &[Edge], signed: bool) -> Result<Edge, Stop> {
        self.circuit.reserve(a.len(), self.budget)?;
        let mut less = Edge::FALSE;
        for i in 0..a.len() {
            let is_sign = signed && i + 1 == a.len();
            less = self.circuit.majority([
                a[i].inverted_if(!is_sign),
                b[i].inverted_if(is_sign),
                less,
            ]);
            self.budget.spend(2)?;
        }
        Ok(less)
    }

    /// The sum and the carry out, by ripple carry.
    pub fn add(&mut self, a: &[Edge], b: &[Edge], mut carry: Edge) -> Result<(Word, Edge), Stop> {
        let sum = self.zip(a, b, |circuit, a, b| {
            let half = circuit.xor(a, b);
            let bit = circuit.xor(half, carry);
            carry = circuit.majority([a, b, carry]);
            bit
        })?;
        Ok((sum, carry))
    }

    /// The same for adding one bit.
    pub fn increment(&mut self, a: &[Edge], bit: Edge) -> Result<(Word, Edge), Stop> {
        self.add(a, &vec![Edge::FALSE; a.len()], bit)
    }

    /// The difference, and whether `a ≥ b`.
    pub fn subtract(&mut self, a: &[Edge], b: &[Edge]) -> Result<(Word, Edge), Stop> {
        self.add(a, &not(b), Edge::TRUE)
    }

    /// Shift and add, with one row for each bit of the operand that has more constant bits.
    pub fn multiply(&mut self, a: &[Edge], b: &[Edge]) -> Result<Word, Stop> {
        let constants = |word: &[Edge]| word.iter().filter(|bit| bit.is_constant()).count();
        // The proof checker numbers its gates in another way, so in a plain circuit they break no tie.
        let key = |word| (constants(word), Some(word).filter(|_| !self.circuit.is_plain));
        let (a, rows) = if key(a) > key(b) { (b, a) } else { (a, b) };
        if constants(rows) == rows.len() {
            return self.multiply_by_constant(a, rows);
        }
        let mut product = vec![Edge::FALSE; a.len()];
        for (shift, &bit) in rows.iter().enumerate().filter(|&(_, &bit)| bit != Edge::FALSE) {
            self.circuit.reserve(a.len(), self.budget)?;
            let row: Word =
                a[..a.len() - shift].iter().map(|&a| self.circuit.and(a, bit)).collect();
            let (sum, _) = self.add(&product[shift..], &row, Edge::FALSE)?;
            product[shift..].copy_from_slice(&sum);
        }
        Ok(product)
    }

    /// A run of three or more ones costs one subtraction and one addition, as in 0111 = 1000 - 1.
    fn multiply_by_constant(&mut self, a: &[Edge], constant: &[Edge]) -> Result<Word, Stop> {
        let is_set = |position: usize| constant.get(position) == Some(&Edge::TRUE);
        let (mut product, mut carry) = (vec![Edge::FALSE; a.len()], false);
        for shift in 0..a.len() {
            if is_set(shift) != carry {
                carry = is_set(shift + 1) && (carry || is_set(shift + 2));
                let upper = &product[shift..];
                let (sum, _) =
                    if carry { self.subtract(upper, a)? } else { self.add(upper, a, Edge::FALSE)? };
                product[shift..].copy_from_slice(&sum);
            }
        }
        Ok(product)
    }

    /// The quotient and the remainder, by long division. A zero divisor fits every time, which
    /// gives just what the standard asks for.
    pub fn divide(&mut self, a: &[Edge], b: &[Edge]) -> Result<(Word, Word), Stop> {
        self.circuit.reserve(b.len(), self.budget)?;
        // Whether the divisor has no bit set from each position up.
        let mut is_short = vec![Edge::TRUE; b.len() + 1];
        for position in (0..b.len()).rev() {
            is_short[position] = self.circuit.and(is_short[position + 1], !b[position]);
        }
        let (mut quotient, mut remainder) = (vec![Edge::FALSE; a.len()], Word::new());
        for position in (0..a.len()).rev() {
            remainder.insert(0, a[position]);
            let (difference, is_enough) = self.subtract(&remainder, &b[..remainder.len()])?;
            quotient[position] = self.circuit.and(is_enough, is_short[remainder.len()]);
            remainder = self.choose(quotient[position], &difference, &remainder)?;
        }
        Ok((quotient, remainder))
    }

    /// A barrel shifter.
    pub fn shift_right(&mut self, a: &[Edge], distance: &[Edge], fill: Edge) -> Result<Word, Stop> {
        let stages = a.len().next_power_of_two().ilog2() as usize;
        let mut word = a.to_vec();
        for (stage, &bit) in distance[..stages].iter().enumerate() {
            let shifted: Word =
                (0..a.len()).map(|i| word.get(i + (1 << stage)).map_or(fill, |&bit| bit)).collect();
            word = self.choose(bit, &shifted, &word)?;
        }
        let in_range = self.circuit.all(not(&distance[stages..]));
        self.choose(in_range, &word, &vec![fill; a.len()])
    }

    pub fn shift_left(&mut self, a: &[Edge], distance: &[Edge]) -> Result<Word, Stop> {
        let reversed: Word = a.iter().rev().copied().collect();
        Ok(self.shift_right(&reversed, distance, Edge::FALSE)?.into_iter().rev().collect())
    }
}
