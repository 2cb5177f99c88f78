//! The translation of bit-vector formulas to integer arithmetic (after Zohar et al., "Bit-Precise
//! Reasoning via Int-Blasting", VMCAI 2022).
//!
//! Each word becomes an integer that is congruent to it modulo 2ʷ, with a range. It is wrapped only
//! where its value counts, and only as far as that range requires. For example, with `x < 100`
//! asserted of a byte, `x·2` needs no wrapping, and `x·3` one case split.
//!
//! Invariant: every model of the formulas gives a model of their translation. The converse may fail,
//! since bitwise operators, and those of datatypes and sequences of words, become uninterpreted
//! functions.

use crate::base::{Budget, Stop};
use crate::num::{Integer, Rational, product_range};
use crate::term::{Args, Func, Op, Sort, SortKind, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

/// The counted work of translating one term. A rough estimate.
const WORK_PER_TERM: usize = 20;
/// With indices this wide, there are more of them than terms. So some index is never written, and
/// the integers that are no index can have its element.
const MIN_UNFILLABLE_WIDTH: u32 = 32;

/// An integer term, and its least and greatest values in any model of the formulas.
#[derive(Clone)]
struct Number {
    term: Term,
    range: [Rational; 2],
}

fn power(exponent: u32) -> Rational {
    Integer::power_of_two(exponent).into()
}

/// The values that a word has as a signed or an unsigned number.
fn window(width: u32, is_signed: bool) -> [Rational; 2] {
    let low = if is_signed { -&power(width - 1) } else { Rational::ZERO };
    [low.clone(), low + &power(width) - &Rational::ONE]
}

impl Number {
    fn literal(terms: &mut Terms, value: Rational) -> Self {
        Self { term: terms.number(value.clone(), Sort::INT), range: [value.clone(), value] }
    }

    fn plus(&self, terms: &mut Terms, other: &Self) -> Self {
        let range = [0, 1].map(|side| &self.range[side] + &other.range[side]);
        Self { term: terms.make(Op::Add, &[self.term, other.term]), range }
    }

    fn times(&self, terms: &mut Terms, other: &Self) -> Self {
        if self.range.iter().all(Rational::is_one) {
            return other.clone();
        }
        let range = product_range(&self.range, &other.range);
        Self { term: terms.make(Op::Mul, &[self.term, other.term]), range }
    }

    /// `self + factor·other`
    fn plus_multiple(&self, terms: &mut Terms, factor: Rational, other: &Self) -> Self {
        let multiple = Self::literal(terms, factor).times(terms, other);
        self.plus(terms, &multiple)
    }

    fn choice(terms: &mut Terms, condition: Term, a: &Self, b: &Self) -> Self {
        let range =
            [(&a.range[0]).min(&b.range[0]).clone(), (&a.range[1]).max(&b.range[1]).clone()];
        Self { term: terms.make(Op::Ite, &[condition, a.term, b.term]), range }
    }

    /// Rounded down. If it has two possible values, the search gets a case split in place of an
    /// integer variable.
    fn quotient(&self, terms: &mut Terms, divisor: &Rational) -> Self {
        let range = self.range.each_ref().map(|end| (end / divisor).floor());
        let [low, high] = range.clone().map(|end| Self::literal(terms, end));
        if divisor.is_one() {
            self.clone()
        } else if range[0] == range[1] {
            low
        } else if (&range[1] - &range[0]).is_one() {
            let step = terms.number(&range[1] * divisor, Sort::INT);
            let is_low = terms.make(Op::Lt, &[self.term, step]);
            Self::choice(terms, is_low, &low, &high)
        } else {
            let divisor = terms.number(divisor.clone(), Sort::INT);
            Self { term: terms.make(Op::IntDiv, &[self.term, divisor]), range }
        }
    }

    /// Two to the power of this natural number, or of `limit` if that is less, as a table.
    fn power_of_two(&self, terms: &mut Terms, limit: u32) -> Self {
        let [low, high] = self.range.each_ref().map(|end| end.to_f64().min(limit.into()) as u32);
        (low..high).rfold(Self::literal(terms, power(high)), |greater, exponent| {
            let sides = [self.term, terms.number(i64::from(exponent).into(), Sort::INT)];
            let (is_reached, own) =
                (terms.make(Op::Le, &sides), Self::literal(terms, power(exponent)));
            Self::choice(terms, is_reached, &own, &greater)
        })
    }

    fn fits(&self, [low, high]: &[Rational; 2]) -> bool {
        *low <= self.range[0] && self.range[1] <= *high
    }

    fn narrowed(self, [low, high]: [Rational; 2]) -> Self {
        let [least, greatest] = self.range;
        Self { term: self.term, range: [least.max(low), greatest.min(high)] }
    }

    /// The number in `window` that is congruent to this one, modulo the size of the window.
    fn wrapped(&self, terms: &mut Terms, window: [Rational; 2]) -> Self {
        if self.fits(&window) {
            return self.clone();
        }
        let modulus = &window[1] - &window[0] + &Rational::ONE;
        let shifted = Self::literal(terms, -&window[0]).plus(terms, self);
        let turns = shifted.quotient(terms, &modulus);
        self.plus_multiple(terms, -&modulus, &turns).narrowed(window)
    }
}

#[derive(Clone, Default)]
pub(super) struct Translation {
    /// Whether words are compared for equality, stored and passed to functions as signed numbers.
    is_signed: bool,
    /// What the formulas say outright of a word's value, signed or not.
    bounds: FxHashMap<(Term, bool), [Rational; 2]>,
    /// The words that something other than a sum uses. Sums use their wrapped values too, so that a
    /// test for overflow speaks of the term that is added later.
    observed: FxHashSet<Term>,
    words: FxHashMap<Term, Number>,
    others: FxHashMap<Term, Term>,
    /// By operator, and the sorts of its arguments and its result.
    functions: FxHashMap<(Op, Vec<Sort>), Func>,
    /// The translated formulas, and what is known of the new symbols.
    pub facts: Vec<Term>,
}

impl Translation {
    /// `subterms` are those of `formulas`, arguments first. They have no bound variable.
    pub fn new(
        terms: &mut Terms,
        formulas: &[Term],
        subterms: &[Term],
        budget: &Budget,
    ) -> Result<Self, Stop> {
        let vote = |&term: &Term| match terms.op(term) {
            Op::BvUlt => -1,
            Op::BvSlt => 1,
            // Signed division tests the sign bits.
            Op::Extract(_, low) => i64::from(low + 1 == terms.width(terms.args(term)[0])),
            _ => 0,
        };
        let mut this =
            Self { is_signed: subterms.iter().map(vote).sum::<i64>() > 0, ..Self::default() };
        for &formula in formulas {
            this.note_bound(terms, formula);
        }
        let observers =
            subterms.iter().filter(|&&term| !matches!(terms.op(term), Op::BvAdd | Op::BvNeg));
        this.observed = observers.flat_map(|&term| terms.args(term)).copied().collect();
        for &term in subterms {
            let width = terms.width(term);
            let is_shift = matches!(terms.op(term), Op::BvShl | Op::BvLshr | Op::BvAshr);
            let parts = terms.args(term).len() / 4 + if is_shift { width as usize } else { 1 };
            budget.spend(WORK_PER_TERM * parts * (1 + width as usize / 256))?;
            if width == 0 {
                let other = this.translate_other(terms, term);
                this.others.insert(term, other);
                continue;
            }
            let mut number = this.translate_word(terms, term);
            for is_signed in [false, true] {
                if let Some(bounds) = this.bounds.get(&(term, is_signed)) {
                    let Number { term, range } =
                        number.wrapped(terms, window(width, is_signed)).narrowed(bounds.clone());
                    // The formula that gave the bound may be true by that range, and say nothing.
                    number = this.bounded(terms, term, range);
                }
            }
            this.words.insert(term, number);
        }
        this.facts.extend(formulas.iter().map(|formula| this.others[formula]));
        Ok(this)
    }

    /// What stands for a subterm. For a word, that is congruent to its value.
    pub fn image(&self, term: Term) -> Term {
        self.words.get(&term).map_or_else(|| self.others[&term], |number| number.term)
    }

    fn note_bound(&mut self, terms: &Terms, fact: Term) -> Option<()> {
        let (atom, holds) = terms.as_literal(fact);
        if let Some([a, b]) = terms.matches(Op::Eq, fact) {
            let [slice, zeros] = if terms.is_value(a) { [b, a] } else { [a, b] };
            return terms.as_bits(zeros)?.is_zero().then(|| self.note_zeros(terms, slice))?;
        }
        let is_signed = terms.op(atom) == Op::BvSlt;
        let [a, b] = terms.matches(if is_signed { Op::BvSlt } else { Op::BvUlt }, atom)?;
        let (word, limit, is_upper) =
            if terms.is_value(b) { (a, b, holds) } else { (b, a, !holds) };
        let limit = terms.as_bits(limit)?;
        let limit = Rational::from(if is_signed { limit.signed() } else { limit.unsigned() });
        let gap = Rational::from(i64::from(holds));
        let whole = || window(terms.width(word), is_signed);
        let [low, high] = self.bounds.entry((word, is_signed)).or_insert_with(whole);
        if is_upper {
            *high = (limit - &gap).min(high.clone());
        } else {
            *low = (limit + &gap).max(low.clone());
        }
        Some(())
    }

    /// A slice that is zero bounds its word, if it is at the top.
    fn note_zeros(&mut self, terms: &Terms, slice: Term) -> Option<()> {
        let Op::Extract(top, low) = terms.op(slice) else { return None };
        let word = Some(terms.args(slice)[0]).filter(|&word| terms.width(word) == top + 1)?;
        let [_, high] = self.bounds.entry((word, false)).or_insert_with(|| window(top + 1, false));
        *high = (power(low) - &Rational::ONE).min(high.clone());
        Some(())
    }

    fn value(&self, terms: &mut Terms, word: Term, is_signed: bool) -> Number {
        self.words[&word].wrapped(terms, window(terms.width(word), is_signed))
    }

    /// The signed or the unsigned value, whichever needs no wrapping.
    fn either_value(&self, terms: &mut Terms, word: Term) -> Number {
        let fits_other = self.words[&word].fits(&window(terms.width(word), !self.is_signed));
        self.value(terms, word, self.is_signed != fits_other)
    }

    fn summand(&self, terms: &mut Terms, word: Term) -> Number {
        match terms.as_bits(word).map(|bits| bits.signed()) {
            Some(value) => Number::literal(terms, value.into()),
            None if self.observed.contains(&word) => self.either_value(terms, word),
            None => self.words[&word].clone(),
        }
    }

    /// Terms that are equal exactly if the arguments of `term` are.
    fn arguments(&self, terms: &mut Terms, term: Term) -> Args {
        let args = terms.copy_args(term).into_iter();
        args.map(|arg| match self.others.get(&arg) {
            Some(&other) => other,
            None => self.value(terms, arg, self.is_signed).term,
        })
        .collect()
    }

    fn translate_word(&mut self, terms: &mut Terms, term: Term) -> Number {
        let (op, args, width) = (terms.op(term), terms.copy_args(term), terms.width(term));
        match (op, &args[..]) {
            _ if let Some(bits) = terms.as_bits(term) => {
                let value = if self.is_signed { bits.signed() } else { bits.unsigned() };
                Number::literal(terms, value.into())
            }
            (Op::BvAdd | Op::BvMul, &[a, b]) => {
                let [a, b] = [a, b].map(|operand| self.summand(terms, operand));
                if op == Op::BvAdd { a.plus(terms, &b) } else { a.times(terms, &b) }
            }
            (Op::BvNeg | Op::BvNot, &[a]) => {
                let a = self.summand(terms, a);
                let start = Number::literal(terms, (-i64::from(op == Op::BvNot)).into());
                start.plus_multiple(terms, Rational::MINUS_ONE, &a)
            }
            (Op::BvUdiv | Op::BvUrem, &[a, b]) => {
                let operands = [a, b].map(|operand| self.value(terms, operand, false));
                self.divide(terms, op, operands, width)
            }
            (Op::BvAnd | Op::BvOr | Op::BvXor, &[a, b]) => {
                let [a, b] = [a, b].map(|operand| self.value(terms, operand, false));
                let [both, either] = self.and_with_or(terms, [&a, &b], term);
                match op {
                    Op::BvAnd => both,
                    Op::BvOr => either,
                    _ => either
                        .plus_multiple(terms, Rational::MINUS_ONE, &both)
                        .narrowed(either.range),
                }
            }
            (Op::BvShl | Op::BvLshr | Op::BvAshr, &[a, distance]) => {
                // Under a name, the power is one factor and not a product for each distance.
                let distance = self.value(terms, distance, false);
                let table = distance.power_of_two(terms, width);
                let name = self.apply(terms, Op::BvShl, term, &[distance.term]);
                self.facts.push(terms.eq(name, table.term));
                let scale = self.bounded(terms, name, table.range);
                if op == Op::BvShl {
                    return self.either_value(terms, a).times(terms, &scale);
                }
                let a = self.value(terms, a, op == Op::BvAshr);
                let [low, high] = a.range;
                let range = [low.min(Rational::ZERO), high.max(Rational::ZERO)];
                let shifted = terms.make(Op::IntDiv, &[a.term, scale.term]);
                if op == Op::BvLshr {
                    self.facts.push(terms.make(Op::Le, &[shifted, a.term]));
                }
                self.bounded(terms, shifted, range)
            }
            (Op::Concat, &[first, ref rest @ ..]) => {
                let first = self.either_value(terms, first);
                rest.iter().fold(first, |upper, &piece| {
                    let scale = power(terms.width(piece));
                    self.value(terms, piece, false).plus_multiple(terms, scale, &upper)
                })
            }
            (Op::Extract(high, low), &[a]) => {
                // Neighbouring slices share these quotients.
                let a = self.either_value(terms, a);
                let [from, above] = [low, high + 1].map(|at| a.quotient(terms, &power(at)));
                from.plus_multiple(terms, -&power(width), &above).narrowed(window(width, false))
            }
            (Op::SignExtend(_), &[a]) => self.value(terms, a, true),
            (Op::Ite, &[condition, a, b]) => {
                let [a, b] = [a, b].map(|branch| self.value(terms, branch, self.is_signed));
                Number::choice(terms, self.others[&condition], &a, &b)
            }
            (Op::IntToBv(_), &[number]) => {
                let sides = [self.others[&number], terms.number(power(width), Sort::INT)];
                Number { term: terms.make(Op::Mod, &sides), range: window(width, false) }
            }
            _ => {
                let leaf = self.translate_other(terms, term);
                self.bounded(terms, leaf, window(width, self.is_signed))
            }
        }
    }

    /// Also for a word whose operator belongs to another theory.
    fn translate_other(&mut self, terms: &mut Terms, term: Term) -> Term {
        let (op, old) = (terms.op(term), terms.copy_args(term));
        if let Op::BvUlt | Op::BvSlt | Op::UbvToInt = op {
            let values = old.iter().map(|&arg| self.value(terms, arg, op == Op::BvSlt).term);
            let values: Args = values.collect();
            return if op == Op::UbvToInt { values[0] } else { terms.make(Op::Lt, &values) };
        }
        let (args, sort) = (self.arguments(terms, term), translate_sort(terms, terms.sort(term)));
        let is_same = |(&old, &new): (&Term, &Term)| terms.sort(old) == terms.sort(new);
        let index_of = |sort| terms.sorts.array_parts(sort).map(|(index, _)| index);
        let keeps_meaning = match op {
            _ if sort == terms.sort(term) && old.iter().zip(&args).all(is_same) => true,
            Op::Eq | Op::Distinct | Op::Ite => true,
            Op::Select | Op::Store => {
                terms.sorts.array_parts(terms.sort(args[0])).is_some_and(|(index, element)| {
                    index == terms.sort(args[1])
                        && element == if op == Op::Store { terms.sort(args[2]) } else { sort }
                })
            }
            Op::ConstArray => {
                let width = index_of(terms.sort(term)).and_then(|index| terms.sorts.width(index));
                sort != terms.sort(term) && width.is_some_and(|width| width >= MIN_UNFILLABLE_WIDTH)
            }
            _ => false,
        };
        if keeps_meaning {
            terms.make_sorted(op, &args, sort)
        } else {
            self.apply(terms, op, term, &args)
        }
    }

    /// An uninterpreted function for `op` at the sorts that `term` has, applied to `args`.
    fn apply(&mut self, terms: &mut Terms, op: Op, term: Term, args: &[Term]) -> Term {
        let sorts = terms.args(term).iter().chain([&term]).map(|&part| terms.sort(part)).collect();
        let function = *self.functions.entry((op, sorts)).or_insert_with(|| {
            let domain: Vec<Sort> = args.iter().map(|&arg| terms.sort(arg)).collect();
            let range = translate_sort(terms, terms.sort(term));
            terms.declare("", &domain, range)
        });
        terms.make(Op::Apply(function), args)
    }

    fn bounded(&mut self, terms: &mut Terms, term: Term, range: [Rational; 2]) -> Number {
        let [low, high] = range.clone().map(|end| terms.number(end, Sort::INT));
        self.facts.extend([[low, term], [term, high]].map(|sides| terms.make(Op::Le, &sides)));
        Number { term, range }
    }

    /// `a & b` and `a | b`, for the unsigned operands of `term`. They add up to `a + b`, and their
    /// bounds define them where the operands are 0 or 1.
    fn and_with_or(&mut self, terms: &mut Terms, [a, b]: [&Number; 2], term: Term) -> [Number; 2] {
        let both = self.apply(terms, Op::BvAnd, term, &[a.term, b.term]);
        self.facts.extend([a, b].map(|operand| terms.make(Op::Le, &[both, operand.term])));
        let (least, greatest) = ((&a.range[1]).min(&b.range[1]), (&a.range[1]).max(&b.range[1]));
        let both = self.bounded(terms, both, [Rational::ZERO, least.clone()]);
        let ones = power(greatest.numerator().bit_len() as u32) - &Rational::ONE;
        let either = a.plus(terms, b).plus_multiple(terms, Rational::MINUS_ONE, &both);
        [both, self.bounded(terms, either.term, [Rational::ZERO, ones])]
    }

    fn divide(&mut self, terms: &mut Terms, op: Op, [a, b]: [Number; 2], width: u32) -> Number {
        if b.range[0] == b.range[1] && b.range[0].is_positive() {
            let quotient = a.quotient(terms, &b.range[0]);
            let rest = a.plus_multiple(terms, -&b.range[0], &quotient);
            let range = [Rational::ZERO, &b.range[0] - &Rational::ONE];
            return if op == Op::BvUdiv { quotient } else { rest.narrowed(range) };
        }
        let exact = if op == Op::BvUdiv { Op::IntDiv } else { Op::Mod };
        let zero = terms.number(Rational::ZERO, Sort::INT);
        let result = match terms.matches(Op::Mul, a.term) {
            Some([rest, factor] | [factor, rest]) if factor == b.term => {
                if op == Op::BvUdiv {
                    rest
                } else {
                    zero
                }
            }
            _ => terms.make(exact, &[a.term, b.term]),
        };
        let cases = [[b.term, zero], [zero, result], [result, a.term]];
        let [is_zero, bounds @ ..] = cases.map(|sides| terms.make(Op::Le, &sides));
        self.facts.extend(bounds.map(|bound| terms.any(&[is_zero, bound])));
        let result = Number { term: result, range: [Rational::ZERO, a.range[1].clone()] };
        if b.range[0].is_positive() {
            return result;
        }
        let ones = Number::literal(terms, power(width) - &Rational::ONE);
        Number::choice(terms, is_zero, if op == Op::BvUdiv { &ones } else { &a }, &result)
    }
}

/// Int for a word, also as an element of an array or as its index. An array with a compound index
/// keeps its sort, and so does any other container.
fn translate_sort(terms: &mut Terms, sort: Sort) -> Sort {
    let (mut indices, mut element) = (Vec::new(), sort);
    let scalar = |terms: &Terms, sort| terms.sorts.width(sort).map_or(sort, |_| Sort::INT);
    while let Some((index, rest)) = terms.sorts.array_parts(element) {
        if terms.sorts.array_parts(index).is_some() {
            return sort;
        }
        indices.push(scalar(terms, index));
        element = rest;
    }
    indices.into_iter().rfold(scalar(terms, element), |element, index| {
        terms.sorts.make(SortKind::Array(index, element)).expect("it is no deeper than `sort`")
    })
}
