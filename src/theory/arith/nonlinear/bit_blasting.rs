//! Model search by bit-blasting: the formulas are translated to bit-vectors, which finds models
//! among small numbers.
//!
//! Each term gets as many bits as its range needs, so nothing overflows. A Real is a fixed-point
//! number. Failure proves nothing, and the caller tries again with more bits.

use super::bounds::Bounds;
use crate::base::{Budget, Stop};
use crate::kernel::{Context, Reply, Subsolver};
use crate::model::{Definitions, Model, Value};
use crate::num::{Bits, Integer, Rational, product_range};
use crate::term::{Args, Op, Sort, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

/// A term that needs more bits ends the translation, since multipliers are quadratic in their
/// width.
const MAX_WIDTH: u32 = 512;
/// One in this many of a Real's bits comes after the point.
const BITS_PER_FRACTION_BIT: u32 = 3;
/// The most that long numerals widen the constants outside products.
const MAX_NUMERAL_BITS: u32 = 64;
/// Attempt n uses `1 + n + n²/this` bits. A heuristic value.
const WIDTH_GROWTH_DIVISOR: u32 = 16;

/// A signed bit-vector, which stands for its value divided by `denominator`.
#[derive(Clone)]
struct Word {
    term: Term,
    range: [Rational; 2],
    denominator: Integer,
}

fn width_of(range: &[Rational; 2]) -> u32 {
    1 + range.iter().map(|end| end.numerator().bit_len() as u32).max().unwrap_or(0)
}

impl Word {
    fn literal(terms: &mut Terms, value: &Rational) -> Self {
        let range = [(); 2].map(|()| Rational::from(value.numerator()));
        Self {
            term: terms.bits(Bits::from_integer(width_of(&range), &value.numerator())),
            range,
            denominator: value.denominator(),
        }
    }

    fn resized(&self, terms: &mut Terms, width: u32) -> Term {
        match width.checked_sub(terms.width(self.term)) {
            _ if !self.range[0].is_negative()
                && width >= width_of(&self.range)
                && width_of(&self.range) > 1 =>
            {
                let magnitude = terms.make(Op::Extract(width_of(&self.range) - 2, 0), &[self.term]);
                terms.make(Op::ZeroExtend(width + 1 - width_of(&self.range)), &[magnitude])
            }
            Some(extra) => terms.make(Op::SignExtend(extra), &[self.term]),
            None => terms.make(Op::Extract(width - 1, 0), &[self.term]),
        }
    }

    fn apply(
        terms: &mut Terms,
        op: Op,
        [a, b]: [&Word; 2],
        range: [Rational; 2],
        denominator: Integer,
    ) -> Option<Word> {
        let width = Some(width_of(&range)).filter(|&width| width <= MAX_WIDTH)?;
        let args = [a, b].map(|word| word.resized(terms, width));
        Some(Word { term: terms.make(op, &args), range, denominator })
    }

    fn times(&self, terms: &mut Terms, other: &Word) -> Option<Word> {
        let range = product_range(&self.range, &other.range);
        Self::apply(terms, Op::BvMul, [self, other], range, &self.denominator * &other.denominator)
    }

    fn plus(&self, terms: &mut Terms, other: &Word) -> Option<Word> {
        let [a, b] = aligned(terms, [self, other])?;
        let range = [0, 1].map(|side| &a.range[side] + &b.range[side]);
        Self::apply(terms, Op::BvAdd, [&a, &b], range, a.denominator.clone())
    }
}

/// Over one denominator.
fn aligned(terms: &mut Terms, words: [&Word; 2]) -> Option<[Word; 2]> {
    let denominator = words[0].denominator.lcm(&words[1].denominator);
    let [a, b] = words.map(|word| {
        let factor = Word::literal(terms, &denominator.div_euclid(&word.denominator).into());
        let scaled =
            if factor.range[0].is_one() { word.clone() } else { word.times(terms, &factor)? };
        Some(Word { denominator: denominator.clone(), ..scaled })
    });
    Some([a?, b?])
}

fn compare(terms: &mut Terms, op: Op, words: [&Word; 2]) -> Option<Term> {
    let words = aligned(terms, words)?;
    let width = terms.width(words[0].term).max(terms.width(words[1].term));
    let sides = words.map(|word| word.resized(terms, width));
    Some(terms.make(op, &sides))
}

#[derive(Clone)]
struct Translation {
    bits: u32,
    /// For constants outside products, which may have to match the largest of them.
    linear_bits: u32,
    factors: FxHashSet<Term>,
    bounds: Bounds,
    words: FxHashMap<Term, Word>,
    formulas: FxHashMap<Term, Term>,
    side_conditions: Vec<Term>,
}

#[derive(Clone)]
struct Attempt {
    translation: Translation,
    subterms: Vec<Term>,
    solver: Box<dyn Subsolver>,
}

/// Lasts for one check.
#[derive(Clone, Default)]
pub(super) struct BitBlasting {
    /// One that was stopped goes on where it was.
    attempt: Option<Attempt>,
    failures: u32,
    /// Whether the formulas have failed to translate, which more bits would not mend.
    is_untranslatable: bool,
}

impl BitBlasting {
    pub fn search(&mut self, cx: &mut Context, goal: &[Term]) -> Result<Reply, Stop> {
        if self.attempt.is_none() && !self.is_untranslatable {
            // The width grows by one bit at first, and ever faster as the attempts fail.
            let bits = 1 + self.failures + self.failures.pow(2) / WIDTH_GROWTH_DIVISOR;
            self.attempt = start(cx, goal, bits)?;
            self.is_untranslatable = self.attempt.is_none();
        }
        let Some(attempt) = &mut self.attempt else { return Ok(Reply::Unknown) };
        let reply = match attempt.solver.check(cx.terms, &[], cx.budget)? {
            Reply::Sat(theirs) => {
                attempt.translation.read_back(cx.terms, &attempt.subterms, *theirs, cx.budget)?
            }
            other => other,
        };
        (self.attempt, self.failures) = (None, self.failures + 1);
        Ok(reply)
    }
}

/// `None` if the formulas have other theories, or need too many bits.
fn start(cx: &mut Context, goal: &[Term], bits: u32) -> Result<Option<Attempt>, Stop> {
    let (terms, budget) = (&mut *cx.terms, cx.budget);
    let subterms = terms.subterms(goal, |_| true, budget)?;
    let products: Vec<Term> =
        subterms.iter().copied().filter(|&term| terms.is_product(term)).collect();
    let numerals = subterms
        .iter()
        .filter_map(|&term| Some(terms.as_number(term)?.numerator().bit_len() as u32));
    let linear_bits = (2 * bits).max(bits + numerals.max().unwrap_or(0).min(MAX_NUMERAL_BITS));
    let factors = terms.subterms(&products, |_| true, budget)?.into_iter().collect();
    let bounds = Bounds::of(terms, goal);
    let (words, formulas, side_conditions) = Default::default();
    let mut translation =
        Translation { bits, linear_bits, factors, bounds, words, formulas, side_conditions };
    for &term in &subterms {
        budget.spend(40)?;
        if translation.translate(terms, term).is_none() {
            return Ok(None);
        }
    }
    let formulas = goal
        .iter()
        .map(|fact| translation.formulas[fact])
        .chain(translation.side_conditions.iter().copied());
    let solver = cx.nested_settings().map(|settings| (cx.spawn)(settings, formulas.collect()));
    Ok(solver.map(|solver| Attempt { translation, subterms, solver }))
}

impl Translation {
    /// A new bit-vector for a numeric constant. Its range starts at the bound that is nearer to
    /// zero, or lies around zero.
    fn fresh_word(&self, terms: &mut Terms, term: Term) -> Option<Word> {
        let bits = if self.factors.contains(&term) { self.bits } else { self.linear_bits };
        let denominator = Integer::power_of_two(if terms.sort(term) == Sort::REAL {
            self.bits / BITS_PER_FRACTION_BIT
        } else {
            0
        });
        let [low, high] = self.bounds.get(term).map(|end| Some(end? * &(&denominator).into()));
        let half = Rational::from(Integer::power_of_two(bits - 1));
        let mut start = -&half;
        if let Some(high) = &high {
            start = start.min(high.floor() + &Rational::ONE - &half - &half);
        }
        start = low.map_or(start.clone(), |low| start.max(low.ceil()));
        let bits = high.map_or(bits, |high| {
            bits.min(((high.floor() - &start).numerator().bit_len() as u32).max(1))
        });
        let sort = terms.sorts.bitvec(bits);
        let offset = terms.fresh_constant(sort);
        let range = [Rational::ZERO, Rational::from(Integer::power_of_two(bits)) - &Rational::ONE];
        let offset = Word {
            term: terms.make(Op::ZeroExtend(1), &[offset]),
            range,
            denominator: Integer::ONE,
        };
        let start = Word::literal(terms, &start);
        Some(Word { denominator, ..offset.plus(terms, &start)? })
    }

    fn translate(&mut self, terms: &mut Terms, term: Term) -> Option<()> {
        let (op, args) = (terms.op(term), terms.copy_args(term));
        let word = |position: usize| self.words.get(&args[position]);
        if terms.sort(term) == Sort::BOOL {
            let formula = match op {
                Op::Le => compare(terms, Op::BvSle, [word(0)?, word(1)?])?,
                Op::Eq if word(0).is_some() => compare(terms, Op::Eq, [word(0)?, word(1)?])?,
                Op::Apply(_) if !args.is_empty() => return None,
                _ => terms.with_args(
                    term,
                    &args
                        .iter()
                        .map(|arg| self.formulas.get(arg).copied())
                        .collect::<Option<Args>>()?,
                ),
            };
            self.formulas.insert(term, formula);
            return Some(());
        }
        let result = match op {
            Op::Number(_) => Word::literal(terms, &terms.as_number(term)?.clone()),
            Op::Apply(_) if args.is_empty() && terms.sort(term).is_numeric() => {
                self.fresh_word(terms, term)?
            }
            Op::ToReal => word(0)?.clone(),
            Op::Add => {
                (1..args.len()).try_fold(word(0)?.clone(), |sum, n| sum.plus(terms, word(n)?))?
            }
            Op::Mul => (1..args.len())
                .try_fold(word(0)?.clone(), |product, n| product.times(terms, word(n)?))?,
            Op::Ite => {
                let [a, b] = aligned(terms, [word(1)?, word(2)?])?;
                let range = [
                    a.range[0].clone().min(b.range[0].clone()),
                    a.range[1].clone().max(b.range[1].clone()),
                ];
                let branches = [
                    self.formulas[&args[0]],
                    a.resized(terms, width_of(&range)),
                    b.resized(terms, width_of(&range)),
                ];
                Word { term: terms.make(Op::Ite, &branches), range, denominator: a.denominator }
            }
            Op::IntDiv | Op::Mod => self.divide(terms, op, word(0)?.clone(), word(1)?.clone())?,
            _ => return None,
        };
        self.words.insert(term, result);
        Some(())
    }

    /// Euclid's quotient or remainder, for a divisor that is not zero.
    fn divide(&mut self, terms: &mut Terms, op: Op, a: Word, b: Word) -> Option<Word> {
        let reach = a.range.iter().chain(&b.range).map(Rational::abs).max()?;
        let range = [-&reach, reach];
        let width = 1 + width_of(&range);
        let ([a, b], zero) =
            ([a, b].map(|word| word.resized(terms, width)), terms.bits(Bits::zero(width)));
        self.side_conditions.push(terms.make(Op::BvUlt, &[zero, b]));
        let cases = [terms.make(Op::BvSlt, &[b, zero]), terms.make(Op::BvNeg, &[b]), b];
        let magnitude = terms.make(Op::Ite, &cases);
        let mut term = terms.make(Op::BvSmod, &[a, magnitude]);
        if op == Op::IntDiv {
            let multiple = terms.make(Op::BvSub, &[a, term]);
            term = terms.make(Op::BvSdiv, &[multiple, b]);
        }
        Some(Word { term, range, denominator: Integer::ONE })
    }

    fn read_back(
        &self,
        terms: &mut Terms,
        subterms: &[Term],
        mut theirs: Model,
        budget: &Budget,
    ) -> Result<Reply, Stop> {
        let mut model = Box::<Model>::default();
        for &constant in
            subterms.iter().filter(|&&term| terms.is_constant(term)).collect::<Vec<_>>()
        {
            let word = self.words.get(&constant);
            let value = theirs.evaluate(
                terms,
                &Definitions::default(),
                word.map_or(constant, |word| word.term),
                budget,
            )?;
            model.set(
                constant,
                match (value, word) {
                    (Value::Bits(bits), Some(word)) => {
                        Value::Number(Rational::new(&bits.signed(), &word.denominator))
                    }
                    (other, _) => other,
                },
            );
        }
        Ok(Reply::Sat(model))
    }
}
