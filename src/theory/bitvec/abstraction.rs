//! Abstraction and refinement of wide products and divisions, and of very wide comparisons (after
//! Niemetz, Preiner and Zohar, "Scalable Bit-Blasting with Abstractions", CAV 2024).
//!
//! The result of such an operation starts out as fresh inputs, since many problems are decided
//! without its circuit. If the result is wrong in a candidate model, it is refined by ever costlier
//! lemmas:
//!
//! 1. congruence with a *twin*, another operation whose operands have the same values;
//! 2. algebraic identities whose circuits have linear size;
//! 3. its value at the present operands;
//! 4. its full circuit.
//!
//! Every refinement is valid, and is added only because the model violates one. So the counters
//! here are only heuristics, and may outlive the scope whose clauses they count.

use crate::base::Stop;
use crate::circuit::words::{Word, WordBuilder, constant, not};
use crate::circuit::{Edge, Simulation};
use crate::num::Bits;
use crate::term::Op;
use rustc_hash::FxHashMap;

/// With fewer full adders than this, or gates for a comparison, the circuit is cheap enough to make
/// at once. This and the next limits are heuristic.
const MIN_ADDERS: usize = 200;
/// For each this many adders, one cheaper refinement is tried before the circuit.
const ADDERS_PER_TRY: usize = 1500;
/// The most cheaper refinements that one operation gets, however large it is.
const MAX_TRIES: usize = 6;
/// One for the identities and one for a value, so that small tests reach both.
const TRIES_UNDER_STRESS: usize = 2;
/// How often one operation gets a congruence lemma. All pairs would be quadratic.
const MAX_TWINS: usize = 4;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Operation {
    pub op: Op,
    pub operands: [Word; 2],
}

#[derive(Clone)]
pub(super) struct Abstraction {
    operation: Operation,
    pub result: Word,
    tries_left: usize,
    has_identities: bool,
    twins: usize,
}

/// What to add for the abstraction at a position.
#[derive(Clone)]
pub struct Refinement(usize, Fact);

#[derive(Clone)]
enum Fact {
    /// The position of the twin, and whether its operands are the other way round.
    Twin(usize, bool),
    Identities,
    /// The operands and the result.
    Point([Bits; 3]),
    Circuit,
}

impl Operation {
    fn adders(&self) -> usize {
        let [a, b] =
            self.operands.each_ref().map(|w| w.iter().filter(|e| !e.is_constant()).count());
        match self.op {
            Op::BvMul => a * b / 2,
            Op::BvUdiv | Op::BvUrem => a.max(b) * self.operands[0].len() / 2,
            _ => a.max(b),
        }
    }

    fn is_comparison(&self) -> bool {
        matches!(self.op, Op::Eq | Op::BvUlt | Op::BvSlt)
    }

    pub fn is_costly(&self, stress: bool) -> bool {
        self.adders() >= if stress { 1 } else { MIN_ADDERS }
    }

    pub fn circuit(&self, builder: &mut WordBuilder) -> Result<Word, Stop> {
        let [a, b] = &self.operands;
        match self.op {
            Op::BvMul => builder.multiply(a, b),
            Op::BvUdiv => Ok(builder.divide(a, b)?.0),
            Op::BvUrem => Ok(builder.divide(a, b)?.1),
            Op::Eq => Ok(vec![builder.equal(a, b)?]),
            op => Ok(vec![builder.less(a, b, op == Op::BvSlt)?]),
        }
    }

    fn apply(&self, a: &Bits, b: &Bits) -> Bits {
        match self.op {
            Op::BvMul => a.mul(b),
            Op::BvUdiv => a.udiv(b),
            Op::BvUrem => a.urem(b),
            Op::Eq => Bits::from_bits([a == b]),
            Op::BvUlt => Bits::from_bits([a < b]),
            _ => Bits::from_bits([a.signed() < b.signed()]),
        }
    }

    /// Makes the result a word of fresh inputs, except for the bits that the operands' leading and
    /// trailing zeros force to zero.
    pub fn abstracted(self, builder: &mut WordBuilder, stress: bool) -> Abstraction {
        if self.is_comparison() {
            let result = vec![builder.circuit.input()];
            return Abstraction {
                operation: self,
                result,
                tries_left: 0,
                has_identities: false,
                twins: MAX_TWINS,
            };
        }
        let is_zero = |bit: &&Edge| **bit == Edge::FALSE;
        let [(low_a, high_a), (low_b, high_b)] = self.operands.each_ref().map(|word| {
            let leading = word.iter().rev().take_while(is_zero).count();
            (word.iter().take_while(is_zero).count(), word.len() - leading)
        });
        let width = self.operands[0].len();
        let open = match self.op {
            Op::BvMul => low_a + low_b..high_a + high_b,
            Op::BvUdiv => 0..width,
            _ => 0..high_a,
        };
        let bit = |at| if open.contains(&at) { builder.circuit.input() } else { Edge::FALSE };
        let tries_left = if stress {
            TRIES_UNDER_STRESS
        } else {
            (self.adders() / ADDERS_PER_TRY).min(MAX_TRIES)
        };
        let result = (0..width).map(bit).collect();
        Abstraction { operation: self, result, tries_left, has_identities: false, twins: 0 }
    }
}

/// The refinements that the assignment needs, and roughly how many gates they will take.
pub(super) fn check(all: &[Abstraction], mut simulation: Simulation) -> (Vec<Refinement>, usize) {
    let (mut twins, mut others, mut gates) = (Vec::new(), Vec::new(), 0);
    let mut by_operands = FxHashMap::default();
    for (position, this) in all.iter().enumerate() {
        let mut read = |word: &Word| Bits::from_bits(word.iter().map(|&bit| simulation.value(bit)));
        let [a, b] = this.operation.operands.each_ref().map(&mut read);
        let exact = this.operation.apply(&a, &b);
        let bits =
            this.result.iter().zip(0..).map(|(&bit, at)| simulation.suggest(bit, exact.bit(at)));
        let is_right = bits.fold(true, |all, is_right| all & is_right);
        let result = Bits::from_bits(this.result.iter().map(|&bit| simulation.value(bit)));
        let is_turned = this.operation.op == Op::BvMul && a > b;
        let operands = if is_turned { [b.clone(), a.clone()] } else { [a.clone(), b.clone()] };
        let (twin, is_twin_turned, twin_result) = by_operands
            .entry((this.operation.op, operands))
            .or_insert((position, is_turned, result.clone()));
        if *twin_result != result && this.twins < MAX_TWINS && !a.is_zero() && !b.is_zero() {
            twins.push(Refinement(position, Fact::Twin(*twin, is_turned != *is_twin_turned)));
        }
        if !is_right {
            let fact = match (this.tries_left, this.has_identities) {
                (0, _) => Fact::Circuit,
                (_, false) => Fact::Identities,
                _ => Fact::Point([a, b, exact]),
            };
            gates +=
                if this.tries_left == 0 { 3 * this.operation.adders() } else { this.result.len() };
            others.push(Refinement(position, fact));
        }
    }
    if twins.is_empty() { (others, gates) } else { (twins, 0) }
}

impl Refinement {
    /// An edge that is true whenever the abstraction's result is right.
    pub(super) fn edge(
        self,
        all: &mut [Abstraction],
        builder: &mut WordBuilder,
    ) -> Result<Edge, Stop> {
        let this = &mut all[self.0];
        match self.1 {
            Fact::Twin(..) => this.twins += 1,
            _ => (this.tries_left, this.has_identities) = (this.tries_left.saturating_sub(1), true),
        }
        let Abstraction { operation, result, .. } = &all[self.0];
        let [a, b] = &operation.operands;
        let mut agrees = |[other_a, other_b, other_result]: [&Word; 3]| {
            let same = [builder.equal(a, other_a)?, builder.equal(b, other_b)?];
            let same = builder.circuit.all(same);
            builder.equal_if(same, result, other_result)
        };
        match self.1 {
            Fact::Twin(twin, is_turned) => {
                let Abstraction { operation: Operation { operands, .. }, result, .. } = &all[twin];
                agrees([
                    &operands[usize::from(is_turned)],
                    &operands[usize::from(!is_turned)],
                    result,
                ])
            }
            Fact::Point(values) => agrees(values.each_ref().map(constant).each_ref()),
            Fact::Identities => identities(operation, result, builder),
            Fact::Circuit => {
                let exact = operation.circuit(builder)?;
                builder.equal(result, &exact)
            }
        }
    }
}

/// An edge that is true if `result` obeys simple identities of the operation, such as `a·1 = a`.
fn identities(
    operation: &Operation,
    result: &Word,
    builder: &mut WordBuilder,
) -> Result<Edge, Stop> {
    let [a, b] = &operation.operands;
    let zero = vec![Edge::FALSE; a.len()];
    let (one, mut identities) = ([&[Edge::TRUE], &zero[1..]].concat(), Vec::new());
    if operation.op == Op::BvMul {
        for (factor, other) in [(a, b), (b, a)] {
            // The product has at least the trailing zeros of one factor; just those if the other is
            // odd.
            let mut is_zero_so_far = Edge::TRUE;
            for (&bit, &product) in factor.iter().zip(result) {
                let lowest = builder.circuit.and(bit, other[0]);
                identities.push(builder.equal_if(is_zero_so_far, &[product], &[lowest])?);
                is_zero_so_far = builder.circuit.and(is_zero_so_far, !bit);
            }
            let is_one = builder.equal(factor, &one)?;
            identities.push(builder.equal_if(is_one, result, other)?);
        }
        return Ok(builder.circuit.all(identities));
    }
    let (is_by_zero, is_by_one) = (builder.equal(b, &zero)?, builder.equal(b, &one)?);
    let (is_smaller, is_same) = (builder.less(a, b, false)?, builder.equal(a, b)?);
    let (is_whole, has_grown) =
        (builder.circuit.and(is_same, !is_by_zero), builder.less(a, result, false)?);
    let cases = match operation.op {
        Op::BvUdiv => [not(&zero), a.clone(), zero.clone(), one],
        _ => [a.clone(), zero.clone(), a.clone(), zero.clone()],
    };
    for (condition, value) in [is_by_zero, is_by_one, is_smaller, is_whole].into_iter().zip(cases) {
        identities.push(builder.equal_if(condition, result, &value)?);
    }
    let is_in_range = match operation.op {
        Op::BvUdiv => {
            let is_zero = builder.equal(result, &zero)?;
            builder.circuit.or(!is_zero, is_smaller)
        }
        _ => builder.less(result, b, false)?,
    };
    let is_in_range = builder.circuit.and(is_in_range, !has_grown);
    identities.push(builder.circuit.or(is_by_zero, is_in_range));
    Ok(builder.circuit.all(identities))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Budget;
    use crate::circuit::Circuit;

    /// On constant words every gate folds, so an identity is just true or false.
    #[test]
    fn the_identities_hold_of_right_results_and_reject_many_wrong_ones() {
        let (mut circuit, budget) = (Circuit::default(), Budget::default());
        let mut builder = WordBuilder { circuit: &mut circuit, budget: &budget };
        for op in [Op::BvMul, Op::BvUdiv, Op::BvUrem] {
            let (mut rejected, mut wrong) = (0, 0);
            for width in 1..=4 {
                for point in 0..1u64 << (3 * width) {
                    let [a, b, result] =
                        [0, 1, 2].map(|i| Bits::from_u64(width, point >> (i * width)));
                    let operation = Operation { op, operands: [constant(&a), constant(&b)] };
                    let holds =
                        identities(&operation, &constant(&result), &mut builder) == Ok(Edge::TRUE);
                    assert!(holds || operation.apply(&a, &b) != result, "{op:?} {a} {b}");
                    wrong += usize::from(operation.apply(&a, &b) != result);
                    rejected += usize::from(!holds);
                }
            }
            assert!(2 * rejected > wrong, "{op:?}: {rejected} of {wrong}");
        }
    }
}
