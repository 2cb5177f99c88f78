//! Reading formulas as rules between the states of predicates.
//!
//! Invariant: the constants for the present state are the only ones older than `last_outer`, so
//! that projection leaves just those.

use crate::driver::{Driver, Outcome};
use crate::projection::Fragment;
use crate::term::{Func, Op, Quantified, Sort, Term};
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;

/// The position of the predicate that stands for `false`.
pub(super) const GOAL: usize = 0;

pub(super) struct Predicate {
    pub func: Option<Func>,
    /// Its arguments in the body of a rule, and in the head.
    pub now: Vec<Term>,
    pub next: Vec<Term>,
}

/// For all values of the constants: `body(now) ∧ constraint → head(next)`.
pub(super) struct Rule {
    pub body: Option<usize>,
    pub head: usize,
    pub constraint: Term,
    pub fragment: Option<Fragment>,
}

pub(super) struct System {
    pub predicates: Vec<Predicate>,
    pub rules: Vec<Rule>,
    pub last_outer: Term,
}

impl Predicate {
    pub fn at(&self, driver: &mut Driver, args: &[Term]) -> Term {
        self.func.map_or(Term::FALSE, |func| driver.terms.make(Op::Apply(func), args))
    }

    /// `formula` with the variables of the next state in place of those of the present one.
    pub fn primed(&self, driver: &mut Driver, formula: Term) -> Outcome<Term> {
        driver.replace(formula, &self.now, &self.next)
    }
}

impl System {
    /// `None` unless the formulas are linear Horn clauses, whose only declared symbols are
    /// predicates.
    pub fn new(driver: &mut Driver, formulas: &[Term]) -> Outcome<Option<Self>> {
        let formulas: Vec<Term> =
            formulas.iter().map(|&formula| driver.rewrite(formula)).collect::<Outcome<_>>()?;
        let (mut funcs, mut sorts) = (BTreeSet::new(), BTreeSet::new());
        for term in driver.subterms(&formulas)? {
            match driver.terms.op(term) {
                Op::Apply(func) if driver.terms.sort(term) == Sort::BOOL => funcs.extend([func]),
                Op::Apply(_) | Op::Closes | Op::Defines(..) => return Ok(None),
                _ => sorts.extend([driver.terms.sort(term)]),
            }
        }
        if sorts.into_iter().any(|sort| !driver.terms.sorts.uninterpreted_parts(sort).is_empty()) {
            return Ok(None);
        }
        let funcs: Vec<Option<Func>> =
            [None].into_iter().chain(funcs.into_iter().map(Some)).collect();
        let states = |driver: &mut Driver| -> Vec<Vec<Term>> {
            let state = |func: &Option<Func>| {
                let domain = func
                    .map(|func| driver.terms.function(func).domain.to_vec())
                    .unwrap_or_default();
                domain.iter().map(|&sort| driver.terms.fresh_constant(sort)).collect()
            };
            funcs.iter().map(state).collect()
        };
        let (now, last_outer, next) =
            (states(driver), driver.terms.fresh_constant(Sort::BOOL), states(driver));
        let predicates = funcs
            .into_iter()
            .zip(now)
            .zip(next)
            .map(|((func, now), next)| Predicate { func, now, next });
        let mut system = Self { predicates: predicates.collect(), rules: Vec::new(), last_outer };
        let mut open: Vec<Vec<Term>> =
            formulas.into_iter().rev().map(|formula| vec![formula]).collect();
        while let Some(clause) = open.pop() {
            if system.add_clause(driver, clause, &mut open)?.is_none() {
                return Ok(None);
            }
        }
        Ok(Some(system))
    }

    fn predicate(&self, driver: &Driver, term: Term) -> Option<usize> {
        let Op::Apply(func) = driver.terms.op(term) else { return None };
        self.predicates.binary_search_by_key(&Some(func), |predicate| predicate.func).ok()
    }

    fn has_predicate(&self, driver: &Driver, roots: &[Term]) -> Outcome<bool> {
        Ok(driver.subterms(roots)?.into_iter().any(|term| self.predicate(driver, term).is_some()))
    }

    /// Adds the rule for a clause. If a literal has predicates inside it, splits the clause and
    /// adds the parts to `open` instead.
    fn add_clause(
        &mut self,
        driver: &mut Driver,
        mut literals: Vec<Term>,
        open: &mut Vec<Vec<Term>>,
    ) -> Outcome<Option<()>> {
        let (mut finished, mut seen) = (Vec::new(), FxHashSet::default());
        while let Some(literal) = literals.pop() {
            let (atom, is_positive) = driver.terms.as_literal(literal);
            let (op, mut args) = (driver.terms.op(atom), driver.terms.copy_args(atom));
            let signed = |driver: &mut Driver, part| {
                if is_positive { part } else { driver.terms.not(part) }
            };
            let cases: Vec<Vec<Term>> = match (op, is_positive) {
                _ if !seen.insert(literal) => continue,
                (Op::Or, true) | (Op::And, false) => {
                    literals.extend(args.into_iter().map(|part| signed(driver, part)));
                    continue;
                }
                (Op::Forall, true) => {
                    let parts = Quantified::of(driver.terms, atom);
                    let skolems = parts.skolem_constants(driver.terms);
                    literals.push(parts.instance(driver.terms, &skolems, driver.budget)?);
                    continue;
                }
                _ if !self.has_predicate(driver, &args)? => {
                    finished.push(literal);
                    continue;
                }
                (Op::And | Op::Or, _) => {
                    args.into_iter().map(|part| vec![signed(driver, part)]).collect()
                }
                (Op::Ite | Op::Eq, _) if driver.terms.sort(args[1]) == Sort::BOOL => {
                    if op == Op::Eq {
                        args.push(driver.terms.not(args[1]));
                    }
                    vec![
                        vec![driver.terms.not(args[0]), signed(driver, args[1])],
                        vec![args[0], signed(driver, args[2])],
                    ]
                }
                _ => return Ok(None),
            };
            driver.budget.spend(cases.len() * (finished.len() + literals.len()))?;
            open.extend(cases.into_iter().map(|case| [&finished[..], &literals, &case].concat()));
            return Ok(Some(()));
        }
        self.add_rule(driver, finished)
    }

    fn add_rule(&mut self, driver: &mut Driver, literals: Vec<Term>) -> Outcome<Option<()>> {
        let (mut body, mut head, mut conditions) = (None, None, Vec::new());
        let (mut variables, mut places) = (Vec::new(), Vec::new());
        for literal in literals {
            let (atom, is_positive) = driver.terms.as_literal(literal);
            let Some(at) = self.predicate(driver, atom) else {
                conditions.push(driver.terms.not(literal));
                continue;
            };
            let (slot, state) = if is_positive {
                (&mut head, &self.predicates[at].next)
            } else {
                (&mut body, &self.predicates[at].now)
            };
            if slot.replace(at).is_some() {
                return Ok(None);
            }
            for (arg, &place) in driver.terms.copy_args(atom).into_iter().zip(state) {
                conditions.push(driver.terms.eq(arg, place));
                // A variable is replaced by the state variable at its first occurrence, preferring
                // the body to the head.
                match variables.iter().position(|&variable| variable == arg) {
                    Some(known) => places[known] = place.min(places[known]),
                    None if driver.terms.is_constant(arg) => {
                        variables.push(arg);
                        places.push(place);
                    }
                    None => {}
                }
            }
        }
        let constraint = driver.terms.all(&conditions);
        let constraint =
            driver.replace(constraint, &variables, &places).and_then(|own| driver.rewrite(own))?;
        let fragment = Fragment::of(driver.terms, &driver.subterms(&[constraint])?)
            .filter(|_| !driver.terms.has_quantifier(constraint));
        self.rules.push(Rule { body, head: head.unwrap_or(GOAL), constraint, fragment });
        Ok(Some(()))
    }
}
