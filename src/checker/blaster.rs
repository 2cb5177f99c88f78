//! What each operator on bit-vectors means, as gates. A formula is a word of one bit.

use super::gates::{Bit, FALSE, Gates, TRUE, Word, constants, not};
use crate::base::{Budget, Stop, walk};
use crate::term::{Op, Sort, Term, Terms};
use rustc_hash::FxHashMap;

/// Up to this width, a product of unknowns is small enough to reason about.
const MAX_TINY_WIDTH: usize = 4;

#[derive(Default)]
pub(super) struct Blaster {
    pub gates: Gates,
    words: FxHashMap<Term, Word>,
    /// The inputs that stand for whole formulas.
    atoms: FxHashMap<Term, Bit>,
    /// If wide products and quotients are to be any function of their operands: the results so far.
    pub results: Option<FxHashMap<(Op, [Word; 2]), Word>>,
}

fn is_known(terms: &Terms, term: Term) -> bool {
    use Op::*;
    let is_plain = |&part: &Term| terms.sort(part) == Sort::BOOL || terms.width(part) > 0;
    match terms.op(term) {
        // That leaves out symbolic widths too.
        _ if !terms.args(term).iter().chain([&term]).all(is_plain) => false,
        Eq | Ite => true,
        Distinct => terms.args(term).len() == 2,
        True | False | Not | And | Or | Xor | Implies | Bits(_) | Concat | Extract(..) => true,
        SignExtend(_) | ZeroExtend(_) | Repeat(_) | RotateLeft(_) | RotateRight(_) => true,
        BvNot | BvAnd | BvOr | BvXor | BvNand | BvNor | BvXnor | BvComp | BvRedOr | BvRedAnd => {
            true
        }
        BvNeg | BvAdd | BvSub | BvMul | BvUdiv | BvUrem | BvSdiv | BvSrem | BvSmod => true,
        BvShl | BvLshr | BvAshr | BvUlt | BvUle | BvUgt | BvUge | BvSlt | BvSle | BvSgt | BvSge => {
            true
        }
        BvNegO | BvUaddO | BvUsubO | BvUmulO | BvSaddO | BvSsubO | BvSmulO | BvSdivO => true,
        _ => false,
    }
}

impl Blaster {
    /// The input that stands for a whole formula.
    pub fn atom(&mut self, formula: Term) -> Bit {
        *self.atoms.entry(formula).or_insert_with(|| self.gates.input())
    }

    /// The gate for `root`. It looks inside only the terms that `is_open`, and all others are inputs.
    pub fn formula(
        &mut self,
        terms: &Terms,
        root: Term,
        is_open: impl Fn(Term) -> bool,
        budget: &Budget,
    ) -> Result<Bit, Stop> {
        let is_open = |term| is_open(term) && is_known(terms, term);
        let is_atom = |term| terms.sort(term) == Sort::BOOL && !is_open(term);
        walk(root, |term, needs| {
            let parts = if term == root || is_open(term) { terms.args(term) } else { &[] };
            let unfinished = parts
                .iter()
                .copied()
                .filter(|&part| !is_atom(part) && !self.words.contains_key(&part));
            if self.words.contains_key(&term) || needs.wait_for(unfinished) {
                return Ok(());
            }
            let (width, before) = (terms.width(term).max(1) as usize, self.gates.all.len());
            let word = if is_open(term) || (term == root && is_known(terms, term)) {
                let word = |&part: &Term| match is_atom(part) {
                    true => vec![self.atom(part)],
                    false => self.words[&part].clone(),
                };
                let args: Vec<Word> = parts.iter().map(word).collect();
                let is_quadratic = matches!(
                    terms.op(term),
                    Op::BvMul
                        | Op::BvUdiv
                        | Op::BvUrem
                        | Op::BvSdiv
                        | Op::BvSrem
                        | Op::BvSmod
                        | Op::BvUmulO
                        | Op::BvSmulO
                );
                let widest = args.iter().map(Vec::len).fold(width, usize::max);
                budget.reserve(128 * widest * if is_quadratic { widest } else { 1 })?;
                self.apply(terms, term, &args)
            } else {
                (0..width).map(|_| self.gates.input()).collect()
            };
            self.words.insert(term, word);
            budget.spend(width + 4 * (self.gates.all.len() - before))
        })?;
        Ok(self.words[&root][0])
    }

    fn apply(&mut self, terms: &Terms, term: Term, args: &[Word]) -> Word {
        use Op::*;
        let (op, width, gates) = (terms.op(term), terms.width(term) as usize, &mut self.gates);
        let [a, b] = [0, 1].map(|at| args.get(at).map_or(&[][..], |word| word));
        let negated = |at: usize| {
            terms.matches::<1>(BvNeg, terms.args(term)[at]).and_then(|[own]| self.words.get(&own))
        };
        let reversed = |word: &[Bit]| Word::from_iter(word.iter().rev().copied());
        match op {
            True | False => vec![if op == True { TRUE } else { FALSE }],
            Bits(_) => terms
                .as_bits(term)
                .into_iter()
                .flat_map(|own| (0..own.width()).map(|at| Bit::from(!own.bit(at))))
                .collect(),
            Not | BvNot => not(a),
            And | BvRedAnd => vec![gates.all(&args.concat())],
            Or | BvRedOr => vec![gates.all(&not(&args.concat())) ^ 1],
            Implies => gates.zip(&not(a), b, Gates::or),
            Eq | BvComp | Distinct => vec![gates.equal(a, b) ^ Bit::from(op == Distinct)],
            Ite => gates.choose(a[0], b, &args[2]),
            Concat => args.iter().rev().flatten().copied().collect(),
            Extract(high, low) => a[low as usize..=high as usize].into(),
            SignExtend(_) => (0..width).map(|at| a[at.min(a.len() - 1)]).collect(),
            ZeroExtend(_) => (0..width).map(|at| *a.get(at).unwrap_or(&FALSE)).collect(),
            Repeat(_) => (0..width).map(|at| a[at % a.len()]).collect(),
            RotateRight(distance) => {
                (0..width).map(|at| a[(at + distance as usize) % width]).collect()
            }
            RotateLeft(distance) => {
                (0..width).map(|at| a[(at + width - distance as usize % width) % width]).collect()
            }
            BvAnd => gates.zip(a, b, Gates::and),
            BvOr => gates.zip(a, b, Gates::or),
            Xor | BvXor => gates.zip(a, b, Gates::xor),
            BvNand => not(&gates.zip(a, b, Gates::and)),
            BvNor => not(&gates.zip(a, b, Gates::or)),
            BvXnor => not(&gates.zip(a, b, Gates::xor)),
            BvNeg => gates.negate(a),
            BvSub => gates.subtract(a, b).0,
            // An input may stand for a negation, and then the word below it says nothing about it.
            BvAdd => match (negated(0), negated(1)) {
                (_, Some(below)) if gates.negate(below) == b => gates.subtract(a, below).0,
                (Some(below), _) if gates.negate(below) == a => gates.subtract(b, below).0,
                _ => gates.add(a, b, FALSE).0,
            },
            BvShl => reversed(&gates.shift_right(&reversed(a), b, FALSE)),
            BvLshr => gates.shift_right(a, b, FALSE),
            BvAshr => gates.shift_right(a, b, a[width - 1]),
            BvUlt | BvSlt => vec![gates.less(a, b, op == BvSlt)],
            BvUgt | BvSgt => vec![gates.less(b, a, op == BvSgt)],
            BvUge | BvSge => vec![gates.less(a, b, op == BvSge) ^ 1],
            BvUle | BvSle => vec![gates.less(b, a, op == BvSle) ^ 1],
            BvSdiv | BvSrem | BvSmod => self.signed(op, a, b),
            BvMul | BvUdiv | BvUrem => self.costly(op, a, b),
            _ => vec![self.overflows(op, a, b)],
        }
    }

    /// Most operations overflow if their result in more bits is not the extension of its low ones.
    fn overflows(&mut self, op: Op, a: &[Bit], b: &[Bit]) -> Bit {
        use Op::*;
        let (width, is_signed) = (a.len(), matches!(op, BvSaddO | BvSsubO | BvSmulO));
        if matches!(op, BvNegO | BvSdivO) {
            // Just the sign of `a` is set, and every bit of a divisor.
            return self.gates.all(&[&not(&a[..width - 1]), &a[width - 1..], b].concat());
        }
        let extra = if matches!(op, BvUmulO | BvSmulO) { width } else { 1 };
        let extended = |word: &[Bit]| {
            [word, &vec![if is_signed { word[width - 1] } else { FALSE }; extra]].concat()
        };
        let (a, b) = (extended(a), extended(b));
        let result = match op {
            BvUaddO | BvSaddO => self.gates.add(&a, &b, FALSE).0,
            BvUsubO | BvSsubO => self.gates.subtract(&a, &b).0,
            _ => self.costly(BvMul, &a, &b),
        };
        self.gates.equal(&result, &extended(&result[..width])) ^ 1
    }

    /// For `bvmul`, `bvudiv` and `bvurem`.
    fn costly(&mut self, op: Op, a: &[Bit], b: &[Bit]) -> Word {
        let is_linear = constants(b) == b.len() || (op == Op::BvMul && constants(a) == a.len());
        if let Some(results) =
            self.results.as_mut().filter(|_| !is_linear && a.len() > MAX_TINY_WIDTH)
        {
            let operands = if op == Op::BvMul { [a.min(b), a.max(b)] } else { [a, b] };
            let fresh = || a.iter().map(|_| self.gates.input()).collect();
            return results.entry((op, operands.map(Word::from))).or_insert_with(fresh).clone();
        }
        if op == Op::BvMul {
            return self.gates.multiply(a, b);
        }
        let [quotient, remainder] = self.gates.divide(a, b);
        if op == Op::BvUdiv { quotient } else { remainder }
    }

    fn signed(&mut self, op: Op, a: &[Bit], b: &[Bit]) -> Word {
        let negated_if = |gates: &mut Gates, condition, word: &[Bit]| {
            let negation = gates.negate(word);
            gates.choose(condition, &negation, word)
        };
        let (left, right) = (a[a.len() - 1], b[b.len() - 1]);
        let magnitudes =
            [negated_if(&mut self.gates, left, a), negated_if(&mut self.gates, right, b)];
        let unsigned = if op == Op::BvSdiv { Op::BvUdiv } else { Op::BvUrem };
        let (magnitude, gates) =
            (self.costly(unsigned, &magnitudes[0], &magnitudes[1]), &mut self.gates);
        let differ = gates.xor(left, right);
        let result = negated_if(gates, if op == Op::BvSdiv { differ } else { left }, &magnitude);
        if op != Op::BvSmod {
            return result;
        }
        let (is_zero, (sum, _)) = (gates.all(&not(&result)), gates.add(&result, b, FALSE));
        let is_moved = gates.and(differ, is_zero ^ 1);
        gates.choose(is_moved, &sum, &result)
    }
}
