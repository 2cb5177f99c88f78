//! The canonizer and the solver for arrays.
//!
//! A read looks past the writes at other indices. A chain of writes has none that is overwritten or
//! changes nothing, and is sorted where its indices differ. Arrays are not convex, so this is a
//! normal form only where the facts settle which indices are equal.
//!
//! An equation is solved for the array under its writes: `store(a, i, v) = b` gives
//! `a = store(b, i, k)` for a parameter `k`, and `select(b, i) = v`.

use super::parameters::{Parameters, Solution};
use crate::driver::{Driver, Outcome};
use crate::kernel::{Reply, Subsolver};
use crate::term::{Op, Term, Terms};
use rustc_hash::FxHashMap;
use std::cmp::Reverse;

/// A write is compared with this many before it, since sorting a chain takes quadratic time.
const MAX_SORTED_WRITES: usize = 32;
/// The work allowed for showing that two indices differ. Not knowing it is sound.
const WORK_PER_COMPARISON: u64 = 200_000;

#[derive(Default)]
pub struct Arrays {
    /// Those without quantifiers.
    facts: Vec<Term>,
    /// Has the facts, once it is needed.
    solver: Option<Box<dyn Subsolver>>,
    /// Whether each equation between indices has been refuted.
    refuted: FxHashMap<Term, bool>,
}

impl Arrays {
    pub fn new(terms: &Terms, facts: impl Iterator<Item = Term>) -> Self {
        let facts = facts.filter(|&fact| !terms.has_quantifier(fact)).collect();
        Self { facts, ..Self::default() }
    }

    /// The normal form of a read or a write whose arguments are normal under the `rules`. Any other
    /// term stays as it is.
    pub fn canonize(
        &mut self,
        driver: &mut Driver,
        term: Term,
        parameters: &Parameters,
        rules: &FxHashMap<Term, Term>,
    ) -> Outcome<Term> {
        if self.facts.is_empty() {
            return Ok(term);
        }
        if let Some([array, index]) = driver.terms.matches(Op::Select, term) {
            return self.read(driver, array, index, parameters);
        }
        let Some([mut array, index, element]) = driver.terms.matches(Op::Store, term) else {
            return Ok(term);
        };
        // The latest first.
        let mut writes = Vec::new();
        while writes.len() < MAX_SORTED_WRITES
            && let Some([below, at, own]) = driver.terms.matches(Op::Store, array)
        {
            writes.extend((at != index).then_some([at, own]));
            array = below;
        }
        let before = written(driver.terms, array, &writes);
        let there = self.read(driver, before, index, parameters)?;
        if rules.get(&there).copied().unwrap_or(there) == element {
            return Ok(before);
        }
        let mut place = 0;
        while let Some(&[at, _]) = writes.get(place)
            && at > index
            && self.differ(driver, at, index, parameters)?
        {
            place += 1;
        }
        writes.insert(place, [index, element]);
        driver.budget.spend(writes.len())?;
        Ok(written(driver.terms, array, &writes))
    }

    fn read(
        &mut self,
        driver: &mut Driver,
        mut array: Term,
        index: Term,
        parameters: &Parameters,
    ) -> Outcome<Term> {
        loop {
            let read = driver.terms.make(Op::Select, &[array, index]);
            let read = driver.rewrite(read)?;
            // The rewriter may have looked past some writes, or have found the element.
            if let Some([rest, own]) = driver.terms.matches(Op::Select, read)
                && own == index
                && let Some([below, at, _]) = driver.terms.matches(Op::Store, rest)
                && self.differ(driver, at, index, parameters)?
            {
                array = below;
            } else {
                return Ok(read);
            }
        }
    }

    /// Whether the facts are known to keep two indices apart.
    fn differ(
        &mut self,
        driver: &mut Driver,
        a: Term,
        b: Term,
        parameters: &Parameters,
    ) -> Outcome<bool> {
        let equation = driver.terms.eq(a, b);
        if driver.terms.has_bound(equation) {
            return Ok(false);
        }
        if !self.refuted.contains_key(&equation) {
            let question = parameters.spelled_out(driver, equation)?;
            let (budget, facts) = (driver.budget, &self.facts);
            let is_refuted = driver.rewrite(question)? == Term::FALSE || {
                let solver = self.solver.get_or_insert_with(|| driver.solver(facts.clone()));
                let reply =
                    budget.within(WORK_PER_COMPARISON, || driver.ask(solver, &[question]))?;
                matches!(reply, Some(Reply::Unsat(_)))
            };
            self.refuted.insert(equation, is_refuted);
        }
        Ok(self.refuted[&equation])
    }
}

/// `array` after the `writes`, of which the first is the latest.
fn written(terms: &mut Terms, array: Term, writes: &[[Term; 2]]) -> Term {
    let write =
        |array, &[index, element]: &[Term; 2]| terms.make(Op::Store, &[array, index, element]);
    writes.iter().rev().fold(array, write)
}

/// The array under all the writes of `term`, and their indices.
fn unwound(terms: &Terms, mut term: Term) -> (Term, Vec<Term>) {
    let mut indices = Vec::new();
    while let Some([below, index, _]) = terms.matches(Op::Store, term) {
        indices.push(index);
        term = below;
    }
    (term, indices)
}

/// Of two arrays under equally many writes, the one of higher `rank` is solved for.
pub fn solve<K: Ord>(
    driver: &mut Driver,
    [a, b]: [Term; 2],
    rank: impl Fn(Term) -> K,
    parameters: &mut Parameters,
) -> Outcome<Solution> {
    let mut sides = [(a, b), (b, a)].map(|(own, other)| (unwound(driver.terms, own), other));
    sides.sort_by_key(|((base, indices), _)| (indices.len(), Reverse(rank(*base))));
    let agreement = |terms: &mut Terms, indices: &[Term]| -> Vec<Term> {
        let agree = |&index: &Term| {
            let [ours, theirs] = [a, b].map(|side| terms.make(Op::Select, &[side, index]));
            terms.eq(ours, theirs)
        };
        indices.iter().map(agree).collect()
    };
    for ((base, indices), other) in &sides {
        if !matches!(driver.terms.op(*base), Op::ConstArray | Op::Lambda)
            && !driver.occurs(*base, &[&[*other], &indices[..]].concat())?
        {
            let mut writes = Vec::new();
            for &index in indices {
                let own = driver.terms.make(Op::Select, &[*base, index]);
                writes.push([index, parameters.fresh(driver, own)?]);
            }
            let rule = Some((*base, written(driver.terms, *other, &writes)));
            return Ok(Solution { rule, rest: agreement(driver.terms, indices) });
        }
    }
    let [((_, few), longer), ((_, many), shorter)] = sides;
    let rest = agreement(driver.terms, &[few, many].concat());
    let is_cyclic = driver.occurs(longer, &[shorter])?;
    Ok(Solution { rule: Some(if is_cyclic { (shorter, longer) } else { (longer, shorter) }), rest })
}
