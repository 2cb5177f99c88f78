//! Normal forms relative to some facts, by canonizers and solvers (Shostak, "Deciding Combinations
//! of Theories", JACM 1984). For example, given `x = y + 1`, the normal form of `x - y` is `1`.
//!
//! The rewriter and linear forms are the canonizer. Each fact is normalised, and then solved for
//! its deepest leaf, which gives a rule. Invariant: no rule applies inside another, so one pass
//! from the leaves up reaches the normal form. A rule that a new one would change is taken as a
//! fact again.

use crate::driver::{Driver, Outcome};
use crate::num::Rational;
use crate::term::{Linear, Op, Sort, Term, Terms, Visit};
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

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
}

/// A term that equals `term` wherever the `facts` hold.
pub fn normal_form(driver: &mut Driver, term: Term, facts: &[Term]) -> Outcome<Term> {
    let mut canonizer = Canonizer::default();
    for &fact in facts {
        let rewritten = driver.rewrite(fact)?;
        canonizer.split(driver.terms, rewritten);
    }
    for _ in 0..STEPS_PER_FACT * canonizer.facts.len() {
        let Some(fact) = canonizer.facts.pop_front() else { break };
        canonizer.learn(driver, fact)?;
    }
    let normal_form = canonizer.normalize(driver, term)?;
    driver.readable(normal_form)
}

impl Canonizer {
    fn split(&mut self, terms: &mut Terms, fact: Term) {
        let denial = terms.not(fact);
        self.facts.extend(terms.disjuncts(denial).into_iter().map(|denial| terms.not(denial)));
    }

    fn normalize(&mut self, driver: &mut Driver, mut term: Term) -> Outcome<Term> {
        for _ in 0..MAX_PASSES {
            let (rewritten, Self { rules, rows, normal_forms, .. }) =
                (driver.rewrite(term)?, &mut *self);
            let Driver { terms, budget, rewriter, .. } = driver;
            let next = terms.transform(rewritten, normal_forms, budget, |terms, term, args| {
                let Some(args) = args else { return Ok(Visit::Descend) };
                let mut term = terms.with_args(term, args);
                // A trigger means nothing as a formula, so it is not rewritten.
                if !matches!(terms.op(term), Op::Trigger | Op::NoTrigger | Op::Hinted) {
                    term = rewriter.rewrite(terms, term, budget)?;
                }
                if Linear::looks_through(terms, term) {
                    budget.spend(rows.len() + terms.args(term).len())?;
                    term = flattened(terms, term, rows);
                }
                Ok(Visit::Become(rules.get(&term).copied().unwrap_or(term)))
            })?;
            if std::mem::replace(&mut term, next) == next {
                break;
            }
        }
        Ok(term)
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
            if driver.subterms(&[value])?.binary_search(&leaf).is_err() {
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
            self.facts.extend(self.rules.remove(&stale).map(|value| driver.terms.eq(stale, value)));
        }
        for row in std::mem::take(&mut self.rows) {
            let sides =
                [&row, &Linear::default()].map(|side| side.to_term(driver.terms, Sort::REAL));
            match driver.subterms(&sides)?.binary_search(&left) {
                Ok(_) => self.facts.push_back(driver.terms.eq(sides[0], sides[1])),
                Err(_) => self.rows.push(row),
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
