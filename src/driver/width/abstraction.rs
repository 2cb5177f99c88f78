//! An over-approximation without symbolic widths: it has a model wherever the original formulas do.
//!
//! A bit-vector in one parameter is cut into [`super::segments`]: single bits, and long runs that
//! are sequences of Booleans. An equation then splits into equations between bits and between runs.
//! One that only shifts a run is an equation between sequences, which is decided. One with bitwise
//! operators is instantiated at the positions that are read, which is exact if the runs are
//! aligned. Any other term is replaced by a new constant.

use super::segments::{Cutter, Extent, Piece, Run, Word};
use crate::driver::{Driver, Outcome};
use crate::num::{Bits, Rational};
use crate::term::{Linear, Op, Sort, SortKind, Term};
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, BTreeSet};

/// A width `a·N + b` is treated as opaque if `a` exceeds this, since each run is a sequence of its
/// own.
const MAX_RUNS: f64 = 64.0;
/// The same for `b`, since each of those bits may become a formula.
const MAX_EXTRA: f64 = 100_000.0;

struct Abstraction<'a, 'b> {
    driver: &'a mut Driver<'b>,
    cutter: Cutter,
    /// Each with its parameter.
    words: FxHashMap<Term, (Term, Word)>,
    /// For the terms of other sorts.
    images: FxHashMap<Term, Term>,
    /// By parameter: what holds if it is large.
    facts: BTreeMap<Term, Vec<Term>>,
    /// Formulas that stand for all bits of a run being true, and whether they say so themselves.
    claims: Vec<(Term, Run, bool)>,
}

/// Also returns a formula that says that some parameter is large enough for them to apply.
pub(super) fn of(driver: &mut Driver, formulas: &[Term]) -> Outcome<(Vec<Term>, Term)> {
    let cutter =
        Cutter { position: driver.terms.fresh_bound(Sort::INT), thresholds: BTreeMap::new() };
    let (words, images, facts, claims) = Default::default();
    let mut this = Abstraction { driver, cutter, words, images, facts, claims };
    let terms = &*this.driver.terms;
    for term in terms.subterms(
        formulas,
        |term| terms.has_symbolic_width(term) && !terms.op(term).is_binder(),
        this.driver.budget,
    )? {
        this.translate(term)?;
    }
    let mut result: Vec<Term> = formulas.iter().map(|&formula| this.image(formula)).collect();
    if this.claims.iter().any(|&(.., is_exact)| !is_exact) {
        this.instantiate_claims()?;
    }
    let (terms, mut cases) = (&mut *this.driver.terms, Vec::new());
    for (parameter, facts) in this.facts {
        let threshold =
            Linear::constant(this.cutter.thresholds.get(&parameter).copied().unwrap_or(1));
        let sides = [terms.at_most(&threshold, &Linear::of(terms, parameter)), terms.all(&facts)];
        result.push(terms.make(Op::Implies, &sides));
        cases.push(sides[0]);
    }
    Ok((result, if cases.is_empty() { Term::TRUE } else { terms.any(&cases) }))
}

/// `None` unless `sum` is a small multiple of the parameter plus a small constant.
fn extent(sum: &Linear, parameter: Term) -> Option<Extent> {
    let (runs, extra) = (sum.coefficient(parameter).to_f64(), sum.constant.to_f64());
    let fits = sum.leaves.iter().all(|&(leaf, _)| leaf == parameter)
        && (0.0..=MAX_RUNS).contains(&runs)
        && extra.abs() <= MAX_EXTRA;
    fits.then_some(Extent { runs: runs as usize, extra: extra as i64 })
}

impl Abstraction<'_, '_> {
    fn image(&mut self, term: Term) -> Term {
        let terms = &mut *self.driver.terms;
        if !terms.has_symbolic_width(term) {
            return term;
        }
        *self.images.entry(term).or_insert_with(|| terms.fresh_constant(terms.sort(term)))
    }

    fn state(&mut self, parameter: Term, fact: Term) {
        self.facts.entry(parameter).or_default().push(fact);
    }

    fn translate(&mut self, term: Term) -> Outcome {
        let terms = &*self.driver.terms;
        let (op, sort, args) = (terms.op(term), terms.sort(term), terms.copy_args(term));
        if terms.sorts.is_symbolic(sort) {
            let width = terms.linear_width(sort).unwrap_or_default();
            if let Some(&(parameter, _)) = width.leaves.first()
                && let Some(extent) = extent(&width, parameter)
            {
                let word = match self.word_of_operator(term, parameter, extent)? {
                    Some(word) => word,
                    None => self.unknown_word(term, parameter, extent)?,
                };
                self.driver.budget.spend(word.len())?;
                self.words.insert(term, (parameter, word));
            }
        } else if op != Op::SymbolicExtract
            && !args.iter().any(|&arg| terms.sorts.is_symbolic(terms.sort(arg)))
        {
            let args: Vec<Term> = args.iter().map(|&arg| self.image(arg)).collect();
            self.images.insert(term, self.driver.terms.with_args(term, &args));
        } else if let Some(&(parameter, _)) = args.last().and_then(|last| self.words.get(last))
            && let Some(meaning) = self.meaning(term, parameter)?
        {
            let image = self.image(term);
            let equation = self.driver.terms.eq(image, meaning);
            self.state(parameter, equation);
        }
        Ok(())
    }

    /// `None` if it is in another parameter, or in several.
    fn word(&mut self, term: Term, parameter: Term) -> Outcome<Option<Word>> {
        let width = self.driver.terms.width(term);
        if width == 0 {
            return Ok(self
                .words
                .get(&term)
                .filter(|(own, _)| *own == parameter)
                .map(|(_, word)| word.clone()));
        }
        self.driver.budget.spend(8 * width as usize)?;
        let (image, terms) = (self.image(term), &mut *self.driver.terms);
        let one = terms.bits(Bits::one(1));
        let bit = |at| {
            let own = terms.make(Op::Extract(at, at), &[image]);
            Piece::Bit(terms.eq(own, one))
        };
        Ok(Some((0..width).map(bit).collect()))
    }

    /// Runs that each get their bits from `bit`.
    fn runs(
        &mut self,
        parameter: Term,
        extent: Extent,
        mut bit: impl FnMut(&mut Self, &Run) -> Term,
    ) -> Word {
        let run = |at| {
            let run = Run {
                bit: Term::FALSE,
                shift: 0,
                extra: if at == 0 { extent.extra } else { 0 },
                parameter,
            };
            let bit = bit(self, &run);
            self.cutter.note(Run { bit, ..run })
        };
        (0..extent.runs).map(run).collect()
    }

    fn unknown_word(&mut self, term: Term, parameter: Term, extent: Extent) -> Outcome<Word> {
        let sort =
            self.driver.terms.sorts.make(SortKind::Sequence(Sort::BOOL)).expect("it is small");
        let word = self.runs(parameter, extent, |this, run| {
            let terms = &mut *this.driver.terms;
            let sequence = terms.fresh_constant(sort);
            let (length, bit) = (
                terms.length(&[sequence]),
                terms.make(Op::SeqNth, &[sequence, this.cutter.position]),
            );
            for bound in terms.exactly(&length, &run.length()) {
                this.state(parameter, bound);
            }
            bit
        });
        if let Some([condition, then, otherwise]) = self.driver.terms.matches(Op::Ite, term)
            && let (Some(then), Some(otherwise)) =
                (self.word(then, parameter)?, self.word(otherwise, parameter)?)
        {
            let cases = [
                self.image(condition),
                self.equation([word.clone(), then])?,
                self.equation([word.clone(), otherwise])?,
            ];
            let definition = self.driver.terms.make(Op::Ite, &cases);
            self.state(parameter, definition);
        }
        Ok(word)
    }

    fn slice(&mut self, term: Term, parameter: Term) -> Outcome<Option<Word>> {
        let Some((whole, low, high)) = self.driver.terms.slice_bounds(term) else {
            return Ok(None);
        };
        let extents = extent(&low, parameter).zip(extent(&high.minus(&low).shifted(1), parameter));
        let Some(((skipped, wanted), mut word)) = extents.zip(self.word(whole, parameter)?) else {
            return Ok(None);
        };
        match self.cutter.take(self.driver, &mut word, skipped)? {
            Some(_) => self.cutter.take(self.driver, &mut word, wanted),
            None => Ok(None),
        }
    }

    fn word_of_operator(
        &mut self,
        term: Term,
        parameter: Term,
        extent: Extent,
    ) -> Outcome<Option<Word>> {
        let (op, args) = (self.driver.terms.op(term), self.driver.terms.copy_args(term));
        if op == Op::SymbolicExtract {
            return self.slice(term, parameter);
        }
        if op == Op::SymbolicIntToBv {
            let value = self.image(args[1]);
            let value = self.driver.rewrite(value)?;
            let Some(value) = self.driver.terms.as_number(value).map(Rational::numerator) else {
                return Ok(None);
            };
            let low = Bits::from_integer(value.bit_len() as u32 + 1, &value);
            let mut word = self.runs(parameter, extent, |_, _| Term::boolean(value.is_negative()));
            self.cutter.take(
                self.driver,
                &mut word,
                Extent { runs: 0, extra: value.bit_len() as i64 },
            )?;
            for at in (0..low.width() - 1).rev() {
                word.push_front(Piece::Bit(Term::boolean(low.bit(at))));
            }
            return Ok(Some(word));
        }
        let words: Option<Vec<Word>> =
            args.iter().map(|&arg| self.word(arg, parameter)).collect::<Outcome<_>>()?;
        let Some(mut words) = words.filter(|words| !words.is_empty()) else { return Ok(None) };
        let (connective, is_negated) = match op {
            Op::BvAnd | Op::BvNand | Op::BvNot => (Op::And, op != Op::BvAnd),
            Op::BvOr | Op::BvNor => (Op::Or, op == Op::BvNor),
            Op::BvXor | Op::BvXnor => (Op::Eq, op == Op::BvXor),
            Op::Concat => return Ok(Some(words.into_iter().rev().flatten().collect())),
            Op::Repeat(count) => {
                self.driver.budget.spend(words[0].len() * count as usize)?;
                return Ok(Some((0..count).flat_map(|_| words[0].clone()).collect()));
            }
            Op::ZeroExtend(count) | Op::SignExtend(count) => {
                let top = self.cutter.peel(self.driver, &mut words[0].clone(), true)?;
                let padding = top.filter(|_| op == Op::SignExtend(count)).unwrap_or(Term::FALSE);
                words[0].extend((0..count).map(|_| Piece::Bit(padding)));
                return Ok(words.pop());
            }
            _ => return Ok(None),
        };
        let operands = [words[0].clone(), words.swap_remove(words.len() - 1)];
        let combine = |driver: &mut Driver, a, b| {
            let bit = driver.terms.make(connective, &[a, b]);
            if is_negated { driver.terms.not(bit) } else { bit }
        };
        self.cutter.zip(self.driver, operands, combine).map(Some)
    }

    /// What a term of an ordinary sort is, whose arguments are words.
    fn meaning(&mut self, term: Term, parameter: Term) -> Outcome<Option<Term>> {
        let (op, args) = (self.driver.terms.op(term), self.driver.terms.copy_args(term));
        if let Op::Eq | Op::Distinct = op {
            let mut facts = Vec::new();
            for pair in (0..args.len()).flat_map(|a| (0..a).map(move |b| [a, b])) {
                let equation = self.equation(pair.map(|at| self.words[&args[at]].1.clone()))?;
                facts.push(if op == Op::Eq { equation } else { self.driver.terms.not(equation) });
            }
            return Ok(Some(self.driver.terms.all(&facts)));
        }
        let (Some(word), terms) = (self.slice(term, parameter)?, &mut *self.driver.terms) else {
            return Ok(None);
        };
        let [zero, one] = [Bits::zero(1), Bits::one(1)].map(|bit| terms.bits(bit));
        let bits = word.into_iter().rev().map(|piece| match piece {
            Piece::Bit(bit) => Some(terms.make(Op::Ite, &[bit, one, zero])),
            Piece::Run(_) => None,
        });
        Ok(bits.collect::<Option<Vec<_>>>().and_then(|bits| terms.apply(Op::Concat, &bits).ok()))
    }

    fn equation(&mut self, sides: [Word; 2]) -> Outcome<Term> {
        let mut facts = Vec::new();
        for piece in self.cutter.zip(self.driver, sides, |driver, a, b| driver.terms.eq(a, b))? {
            match piece {
                Piece::Bit(bit) => facts.push(bit),
                Piece::Run(run) => {
                    let bit = self.driver.rewrite(run.bit)?;
                    let denial = self.driver.terms.not(bit);
                    for denial in self.driver.terms.disjuncts(denial) {
                        let bit = self.driver.terms.not(denial);
                        facts.push(self.claim(Run { bit, ..run })?);
                    }
                }
            }
        }
        Ok(self.driver.terms.all(&facts))
    }

    /// The sequence that `bit` reads, and how far from the position.
    fn read(&self, bit: Term) -> Option<(Term, Linear)> {
        let [sequence, index] = self
            .driver
            .terms
            .matches(Op::SeqNth, bit)
            .filter(|_| self.driver.terms.has_bound(bit))?;
        Some((sequence, Linear::difference(self.driver.terms, index, self.cutter.position)))
    }

    /// That all bits of a run are true. It is not shifted, and has at least one.
    fn claim(&mut self, run: Run) -> Outcome<Term> {
        if !self.driver.terms.has_bound(run.bit) {
            return Ok(run.bit);
        }
        let (terms, length) = (&*self.driver.terms, run.length());
        let atom = terms.as_literal(run.bit).0;
        let sides =
            terms.matches(Op::Eq, run.bit).and_then(|[a, b]| self.read(a).zip(self.read(b)));
        let exact = match (self.read(atom), sides) {
            (Some((sequence, start)), _) => {
                let [a, b] = [0, 1].map(|step| {
                    self.driver.terms.slice(sequence, &start.shifted(step), &length.shifted(-1))
                });
                let facts = [
                    self.cutter.bit_at(self.driver, &run, &Linear::default())?,
                    self.driver.terms.eq(a, b),
                ];
                Some(self.driver.terms.all(&facts))
            }
            (_, Some((a, b))) => {
                let [a, b] = [a, b]
                    .map(|(sequence, start)| self.driver.terms.slice(sequence, &start, &length));
                Some(self.driver.terms.eq(a, b))
            }
            _ => None,
        };
        let claim = exact.unwrap_or_else(|| self.driver.terms.fresh_constant(Sort::BOOL));
        self.claims.push((claim, run, exact.is_some()));
        Ok(claim)
    }

    /// A false claim has a false bit, and a true one has none where any sequence is read.
    fn instantiate_claims(&mut self) -> Outcome {
        let claims = std::mem::take(&mut self.claims);
        for &(claim, run, _) in &claims {
            let skolem = self.driver.terms.fresh_constant(Sort::INT);
            let fails = self.fails_at(&run, &Linear::of(self.driver.terms, skolem))?;
            let fact = self.driver.terms.any(&[claim, fails]);
            self.state(run.parameter, fact);
            // Otherwise no position need be read at all.
            let first = [
                self.driver.terms.not(claim),
                self.cutter.bit_at(self.driver, &run, &Linear::default())?,
            ];
            let fact = self.driver.terms.any(&first);
            self.state(run.parameter, fact);
        }
        let mut indices = BTreeMap::new();
        for (&parameter, facts) in &self.facts {
            let reads = self
                .driver
                .subterms(facts)?
                .into_iter()
                .filter_map(|term| self.driver.terms.matches(Op::SeqNth, term));
            indices.insert(parameter, reads.map(|[_, index]| index).collect::<BTreeSet<Term>>());
        }
        for (claim, run, _) in claims.into_iter().filter(|&(.., is_exact)| !is_exact) {
            let reads =
                self.driver.subterms(&[run.bit])?.into_iter().filter_map(|term| self.read(term));
            let shifts: BTreeSet<Rational> = reads.map(|(_, shift)| shift.constant).collect();
            for (&index, shift) in indices[&run.parameter]
                .iter()
                .flat_map(|index| shifts.iter().map(move |shift| (index, shift)))
            {
                let index =
                    Linear::of(self.driver.terms, index).minus(&Linear::constant(shift.clone()));
                let both = [claim, self.fails_at(&run, &index)?];
                let both = self.driver.terms.all(&both);
                let fact = self.driver.terms.not(both);
                self.state(run.parameter, fact);
            }
        }
        Ok(())
    }

    fn fails_at(&mut self, run: &Run, index: &Linear) -> Outcome<Term> {
        let (bit, terms) = (self.cutter.bit_at(self.driver, run, index)?, &mut *self.driver.terms);
        let facts = [
            terms.at_most(&Linear::default(), index),
            terms.at_most(&index.shifted(1), &run.length()),
            terms.not(bit),
        ];
        Ok(terms.all(&facts))
    }
}
