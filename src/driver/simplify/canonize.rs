//! Normal forms relative to some facts, by canonizers and solvers (Shostak, "Deciding Combinations
//! of Theories", JACM 1984). For example, given `x = y + 1`, the normal form of `x - y` is `1`.
//!
//! The rewriter and linear forms are the canonizer. Each fact is normalised, and then solved for
//! its deepest leaf, which gives a rule. Invariant: no rule applies inside another, so one pass
//! from the leaves up reaches the normal form. A rule that a new one would change is taken as a
//! fact again.
//!
//! Equations between [`slices`] and between [`arrays`] are solved with the help of
//! [`Parameters`], which do not appear in the result.

use super::arrays::{self, Arrays};
use super::parameters::{Parameters, Solution};
use super::slices;
use crate::base::{Needs, walk};
use crate::driver::{Driver, Outcome};
use crate::num::Rational;
use crate::term::{Args, Linear, Op, Sort, Term, Terms};
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, VecDeque};

/// Solving need not terminate, so it stops after this many steps for each fact. Leaving out a fact
/// is sound.
const STEPS_PER_FACT: usize = 1000;
/// Rewriting may form new sums for which there are rules, so it is repeated up to this many times.
const MAX_PASSES: usize = 4;

#[derive(Default)]
struct Canonizer {
    rules: FxHashMap<Term, Term>,
    /// For each term, the left sides of the rules in which it has occurred.
    uses: FxHashMap<Term, Vec<Term>>,
    /// Sums of integers that are zero, but cannot be solved for an integer leaf. The last leaf of
    /// each occurs in no other.
    rows: Vec<Linear>,
    depths: FxHashMap<Term, u32>,
    normal_forms: FxHashMap<Term, Term>,
    facts: VecDeque<Term>,
    parameters: Parameters,
    arrays: Arrays,
}

/// A term that equals `term` wherever the `facts` hold.
pub fn normal_form(driver: &mut Driver, term: Term, facts: &[Term]) -> Outcome<Term> {
    let mut canonizer = Canonizer::default();
    for &fact in facts {
        let rewritten = driver.rewrite(fact)?;
        canonizer.split(driver.terms, rewritten);
    }
    canonizer.arrays = Arrays::new(driver.terms, canonizer.facts.iter().copied());
    for _ in 0..STEPS_PER_FACT * canonizer.facts.len() {
        let Some(fact) = canonizer.facts.pop_front() else { break };
        canonizer.learn(driver, fact)?;
    }
    let normal_form = canonizer.normalize(driver, term)?;
    let normal_form = canonizer.without_parameters(driver, normal_form)?;
    driver.readable(normal_form)
}

impl Canonizer {
    fn split(&mut self, terms: &mut Terms, fact: Term) {
        let denial = terms.not(fact);
        self.facts.extend(terms.disjuncts(denial).into_iter().map(|denial| terms.not(denial)));
    }

    fn normalize(&mut self, driver: &mut Driver, mut term: Term) -> Outcome<Term> {
        for _ in 0..MAX_PASSES {
            let rewritten = driver.rewrite(term)?;
            walk(rewritten, |term, needs| self.normalize_top(driver, term, needs))?;
            let next = self.normal_forms[&rewritten];
            if std::mem::replace(&mut term, next) == next {
                break;
            }
        }
        Ok(term)
    }

    /// Finds the normal form of `term`, once those of its arguments are known.
    fn normalize_top(
        &mut self,
        driver: &mut Driver,
        term: Term,
        needs: &mut Needs<Term>,
    ) -> Outcome {
        let (known, args) = (&self.normal_forms, driver.terms.args(term).iter().copied());
        if known.contains_key(&term)
            || needs.wait_for(args.clone().filter(|arg| !known.contains_key(arg)))
        {
            return Ok(());
        }
        let args: Args = args.map(|arg| known[&arg]).collect();
        driver.budget.spend(1 + args.len())?;
        let mut form = driver.terms.with_args(term, &args);
        // A trigger means nothing as a formula, so it is not rewritten.
        if !matches!(driver.terms.op(form), Op::Trigger | Op::NoTrigger | Op::Hinted) {
            form = driver.rewrite(form)?;
        }
        if Linear::looks_through(driver.terms, form) {
            driver.budget.spend(self.rows.len() + driver.terms.args(form).len())?;
            form = flattened(driver.terms, form, &self.rows);
        }
        form = self.arrays.canonize(driver, form, &self.parameters, &self.rules)?;
        self.normal_forms.insert(term, self.rules.get(&form).copied().unwrap_or(form));
        Ok(())
    }

    /// `term` in the script's own symbols. The solved form of a leaf becomes that leaf again, since it is
    /// shorter.
    fn without_parameters(&mut self, driver: &mut Driver, term: Term) -> Outcome<Term> {
        if self.parameters.spelled_out(driver, term)? == term {
            return Ok(term);
        }
        let (mut values, mut leaves) = (Vec::new(), Vec::new());
        // Of several leaves with one value, the oldest comes last, and prevails.
        for (leaf, value) in BTreeMap::from_iter(self.rules.clone()).into_iter().rev() {
            let value = self.normalize(driver, value)?;
            if !driver.terms.is_constant(value)
                && self.parameters.spelled_out(driver, value)? != value
            {
                values.push(value);
                leaves.push(leaf);
            }
        }
        let folded = driver.replace(term, &values, &leaves)?;
        let spelled_out = self.parameters.spelled_out(driver, folded)?;
        driver.rewrite(spelled_out)
    }

    fn learn(&mut self, driver: &mut Driver, fact: Term) -> Outcome {
        let fact = self.normalize(driver, fact)?;
        let terms = &mut *driver.terms;
        let (atom, is_positive) = terms.as_literal(fact);
        let rule = match (terms.op(atom), is_positive) {
            _ if terms.is_value(atom) || terms.has_quantifier(atom) => None,
            (Op::And, true) | (Op::Or, false) => {
                let parts = terms.copy_args(atom).into_iter();
                self.facts
                    .extend(parts.map(|part| if is_positive { part } else { terms.not(part) }));
                None
            }
            (Op::Eq, true)
                if !terms.is_tester(atom) || terms.args(terms.args(atom)[1]).is_empty() =>
            {
                self.solve(driver, atom)?
            }
            // The rewriter writes that a bit is 0 as a disequality.
            (Op::Eq, false) if terms.width(terms.args(atom)[0]) == 1 => {
                let [a, b] = terms.unpack(atom);
                let flipped = terms.make(Op::BvNot, &[b]);
                let flipped = driver.rewrite(flipped)?;
                let equation = driver.terms.eq(a, flipped);
                self.solve(driver, equation)?
            }
            _ => Some((atom, Term::boolean(is_positive))),
        };
        rule.map_or(Ok(()), |(left, right)| self.add_rule(driver, left, right))
    }

    /// A leaf of the equation and what it equals, which does not contain it.
    fn solve(&mut self, driver: &mut Driver, equation: Term) -> Outcome<Option<(Term, Term)>> {
        for term in driver.terms.subterms(
            &[equation],
            |term| !self.depths.contains_key(&term),
            driver.budget,
        )? {
            let below = driver.terms.args(term).iter().map(|arg| self.depths[arg] + 1).max();
            self.depths.insert(term, below.unwrap_or(0));
        }
        let [a, b] = driver.terms.unpack(equation);
        let Self { depths, parameters, .. } = self;
        let rank = |term| (depths.get(&term).copied(), term);
        let solution = if driver.terms.width(a) > 0 {
            slices::solve(driver, [a, b], rank, parameters)?
        } else if driver.terms.sorts.array_parts(driver.terms.sort(a)).is_some() {
            Some(arrays::solve(driver, [a, b], rank, parameters)?)
        } else {
            None
        };
        if let Some(Solution { rule, rest }) = solution {
            for fact in rest {
                // The rule might make the fact trivial.
                let fact = self.normalize(driver, fact)?;
                self.facts.push_front(fact);
            }
            return Ok(rule);
        }
        let mut solutions = vec![(a, b), (b, a)];
        if driver.terms.sort(a).is_numeric() {
            let mut sum = Linear::difference(driver.terms, a, b);
            sum.normalize();
            solutions = integral_solutions(driver.terms, &sum, |leaf| (self.depths[&leaf], leaf));
            if solutions.is_empty() {
                self.add_row(sum);
                return Ok(None);
            }
        }
        let terms = &*driver.terms;
        solutions.retain(|&(leaf, _)| !terms.is_value(leaf));
        let rank = |leaf| (!matches!(terms.op(leaf), Op::Construct(_)), self.depths[&leaf], leaf);
        solutions.sort_by_key(|&(leaf, _)| std::cmp::Reverse(rank(leaf)));
        for (leaf, value) in solutions {
            if !driver.occurs(leaf, &[value])? {
                return Ok(Some((leaf, value)));
            }
        }
        Ok(Some((equation, Term::TRUE)))
    }

    fn add_row(&mut self, sum: Linear) {
        let sum = reduced(sum, &self.rows);
        if !sum.leaves.is_empty() {
            for row in &mut self.rows {
                *row = reduced(row.clone(), std::slice::from_ref(&sum));
            }
            self.rows.push(sum);
            self.normal_forms.clear();
        }
    }

    fn add_rule(&mut self, driver: &mut Driver, left: Term, right: Term) -> Outcome {
        for stale in self.uses.remove(&left).unwrap_or_default() {
            let Some(value) = self.rules.remove(&stale) else { continue };
            let fact = driver.terms.eq(stale, value);
            // Until this is a rule again, other facts would give its leaf new parameters.
            match driver.terms.op(value) {
                Op::Concat | Op::Store => self.facts.push_front(fact),
                _ => self.facts.push_back(fact),
            }
        }
        for row in std::mem::take(&mut self.rows) {
            let sides =
                [&row, &Linear::default()].map(|side| side.to_term(driver.terms, Sort::REAL));
            match driver.occurs(left, &sides)? {
                true => self.facts.push_back(driver.terms.eq(sides[0], sides[1])),
                false => self.rows.push(row),
            }
        }
        for part in driver.subterms(&[left, right])? {
            self.uses.entry(part).or_default().push(left);
        }
        self.rules.insert(left, right);
        self.normal_forms = FxHashMap::default();
        Ok(())
    }
}

/// `sum = 0` solved for the few greatest leaves whose value then has their sort.
fn integral_solutions<K: Ord>(
    terms: &mut Terms,
    sum: &Linear,
    rank: impl Fn(Term) -> K,
) -> Vec<(Term, Term)> {
    /// The greatest leaf may occur inside another, so a few more are offered.
    const MAX_SOLUTIONS: usize = 3;
    let is_integral = sum.has_integer_leaves(terms) && sum.is_integral();
    let mut leaves = sum.leaves.clone();
    leaves.retain(|(leaf, c)| terms.sort(*leaf) == Sort::REAL || (is_integral && c.abs().is_one()));
    leaves.sort_by_key(|&(leaf, _)| rank(leaf));
    let solution = |(leaf, coefficient): (Term, Rational)| {
        let value = Linear::of(terms, leaf).plus(sum, &(Rational::MINUS_ONE / &coefficient));
        (leaf, value.to_term(terms, terms.sort(leaf)))
    };
    leaves.into_iter().rev().take(MAX_SOLUTIONS).map(solution).collect()
}

/// `sum` without the last leaf of any of the `rows`.
fn reduced(sum: Linear, rows: &[Linear]) -> Linear {
    rows.iter().fold(sum, |sum, row| match row.leaves.last() {
        Some((leaf, own)) => sum.plus(row, &-&(sum.coefficient(*leaf) / own)),
        None => sum,
    })
}

fn flattened(terms: &mut Terms, term: Term, rows: &[Linear]) -> Term {
    let (sum, sort) = (Linear::of(terms, term), terms.sort(term));
    let shorter = reduced(sum.clone(), rows);
    let is_better =
        shorter.leaves.len() <= sum.leaves.len() && (sort == Sort::REAL || shorter.is_integral());
    if is_better { shorter } else { sum }.to_term(terms, sort)
}
