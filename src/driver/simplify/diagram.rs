//! Ordered binary decision diagrams for equality, zero and successor (Badban, PhD thesis, 2006,
//! chapter 2).
//!
//! A *guard* is a Boolean constant, or says that a constant is an older one, or zero, plus an
//! offset. Guards are ordered by that younger constant, which is substituted away below a guard
//! that holds. Doing so can give smaller guards, so Shannon's expansion is repeated until nothing
//! changes. Then every path is satisfiable: the constants that it leaves can be put far enough
//! apart.

use crate::base::walk;
use crate::driver::{Driver, Outcome};
use crate::term::{Op, Sort, Term, Terms, Visit};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// A constant, or zero, under a number of successors.
type Tower = (Option<Term>, i64);

/// `constant = base + offset`
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Guard {
    constant: Term,
    base: Option<Term>,
    offset: i64,
}

/// Formulas here are made of `ite`, the truth values, and a placeholder constant for each guard.
#[derive(Default)]
struct Builder {
    placeholders: FxHashMap<Guard, Term>,
    guards: FxHashMap<Term, Guard>,
    /// The least guard in each formula.
    least: FxHashMap<Term, Option<Guard>>,
}

/// An equivalent diagram, as nested `ite`. `None` if the formula has other terms.
pub fn diagram(driver: &mut Driver, formula: Term) -> Outcome<Option<Term>> {
    let (formula, mut builder) = (driver.rewrite(formula)?, Builder::default());
    let Some(mut root) = builder.read(driver, formula)? else { return Ok(None) };
    loop {
        let next = builder.expand(driver, root)?;
        if std::mem::replace(&mut root, next) == next {
            break;
        }
    }
    let budget = driver.budget;
    let spelled =
        driver.terms.transform(root, &mut FxHashMap::default(), budget, |terms, term, _| {
            let Some(&guard) = builder.guards.get(&term) else { return Ok(Visit::Descend) };
            budget.spend(guard.offset.unsigned_abs() as usize)?;
            Ok(Visit::Become(guard.to_term(terms)))
        });
    spelled.map(Some)
}

/// The positions of zero and the successor, if those are the constructors of `sort`.
fn numerals(terms: &Terms, sort: Sort) -> Option<[u32; 2]> {
    let [first, second] = terms.sorts.constructors(sort) else { return None };
    let (zero, successor) = if first.fields.is_empty() { (first, second) } else { (second, first) };
    let fits = zero.fields.is_empty()
        && successor.fields.iter().map(|field| field.sort).eq([sort])
        && !terms.sorts.is_coinductive(sort);
    fits.then_some(if first.fields.is_empty() { [0, 1] } else { [1, 0] })
}

fn ite(terms: &mut Terms, condition: Term, then: Term, otherwise: Term) -> Term {
    match condition {
        Term::TRUE => then,
        _ if condition == Term::FALSE || then == otherwise => otherwise,
        _ => terms.make(Op::Ite, &[condition, then, otherwise]),
    }
}

impl Guard {
    fn to_term(self, terms: &mut Terms) -> Term {
        let sort = terms.sort(self.constant);
        if sort == Sort::BOOL {
            return self.constant;
        }
        let [zero, successor] = numerals(terms, sort).unwrap_or_default().map(Op::Construct);
        let base = self.base.unwrap_or_else(|| terms.make_sorted(zero, &[], sort));
        let sides = [(self.constant, -self.offset), (base, self.offset)].map(|(bottom, height)| {
            (0..height).fold(bottom, |term, _| terms.make_sorted(successor, &[term], sort))
        });
        terms.make(Op::Eq, &sides)
    }
}

impl Builder {
    fn placeholder(&mut self, terms: &mut Terms, guard: Guard) -> Term {
        let placeholder =
            *self.placeholders.entry(guard).or_insert_with(|| terms.fresh_constant(Sort::BOOL));
        self.guards.insert(placeholder, guard);
        placeholder
    }

    fn equation(&mut self, terms: &mut Terms, a: Tower, b: Tower) -> Term {
        let ((base, low), (constant, high)) = (a.min(b), a.max(b));
        match (constant, low - high) {
            (Some(constant), offset)
                if base != Some(constant) && (base.is_some() || offset >= 0) =>
            {
                self.placeholder(terms, Guard { constant, base, offset })
            }
            (_, offset) => Term::boolean(offset == 0),
        }
    }

    fn read(&mut self, driver: &mut Driver, root: Term) -> Outcome<Option<Term>> {
        let mut formulas: FxHashMap<Term, Term> = FxHashMap::default();
        // For any other term: what it may be, and when.
        let mut towers: FxHashMap<Term, BTreeMap<Tower, Term>> = FxHashMap::default();
        for term in driver.subterms(&[root])? {
            let terms = &mut *driver.terms;
            let (op, sort, args) = (terms.op(term), terms.sort(term), terms.copy_args(term));
            if sort != Sort::BOOL {
                let is_free = terms.sorts.uninterpreted_parts(sort) == [sort];
                let own = match (op, &args[..]) {
                    _ if !is_free && numerals(terms, sort).is_none() => None,
                    (Op::Apply(_), []) => Some([((Some(term), 0), Term::TRUE)].into()),
                    (Op::Construct(_), []) => Some([((None, 0), Term::TRUE)].into()),
                    (Op::Construct(_), [inner]) => towers.get(inner).map(|cases| {
                        cases
                            .iter()
                            .map(|(&(base, height), &when)| ((base, height + 1), when))
                            .collect()
                    }),
                    (Op::Ite, [condition, then, otherwise]) => {
                        towers.get(then).zip(towers.get(otherwise)).map(|(then, otherwise)| {
                            let case = |&tower| {
                                let [a, b] = [then, otherwise]
                                    .map(|cases| cases.get(&tower).copied().unwrap_or(Term::FALSE));
                                (tower, ite(terms, formulas[condition], a, b))
                            };
                            then.keys()
                                .chain(otherwise.keys())
                                .map(case)
                                .collect::<BTreeMap<_, _>>()
                        })
                    }
                    _ => None,
                };
                driver.budget.spend(own.as_ref().map_or(0, BTreeMap::len))?;
                towers.extend(own.map(|own| (term, own)));
                continue;
            }
            let mut are_equal = |terms: &mut Terms,
                                 a: &BTreeMap<Tower, Term>,
                                 b: &BTreeMap<Tower, Term>| {
                driver.budget.spend(a.len() * b.len())?;
                Ok(a.iter().flat_map(|a| b.iter().map(move |b| (a, b))).fold(
                    Term::FALSE,
                    |rest, ((&a, &when_a), (&b, &when_b))| {
                        let (both, equation) =
                            (ite(terms, when_a, when_b, Term::FALSE), self.equation(terms, a, b));
                        ite(terms, both, equation, rest)
                    },
                ))
            };
            let parts: Option<Vec<Term>> =
                args.iter().map(|arg| formulas.get(arg).copied()).collect();
            let sides: Option<Vec<_>> = args.iter().map(|arg| towers.get(arg)).collect();
            let formula = match (op, parts.as_deref(), sides.as_deref()) {
                (Op::True | Op::False, ..) => term,
                (Op::Apply(_), Some([]), _) => {
                    self.placeholder(terms, Guard { constant: term, base: None, offset: 0 })
                }
                (Op::Not, Some(&[a]), _) => ite(terms, a, Term::FALSE, Term::TRUE),
                (Op::And, Some(parts), _) => {
                    parts.iter().rfold(Term::TRUE, |rest, &a| ite(terms, a, rest, Term::FALSE))
                }
                (Op::Or, Some(parts), _) => {
                    parts.iter().rfold(Term::FALSE, |rest, &a| ite(terms, a, Term::TRUE, rest))
                }
                (Op::Ite, Some(&[a, b, c]), _) => ite(terms, a, b, c),
                (Op::Eq, Some(&[a, b]), _) => {
                    let not_b = ite(terms, b, Term::FALSE, Term::TRUE);
                    ite(terms, a, b, not_b)
                }
                (Op::Eq, _, Some(&[a, b])) => are_equal(terms, a, b)?,
                (Op::Eq, ..)
                    if terms.is_tester(term)
                        && let Some(own) = towers.get(&args[0]) =>
                {
                    let is_zero = are_equal(terms, own, &[((None, 0), Term::TRUE)].into())?;
                    ite(terms, is_zero, Term::FALSE, Term::TRUE)
                }
                (Op::Distinct, _, Some(sides)) => {
                    let mut pairs = (0..sides.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
                    pairs.try_fold(Term::TRUE, |rest, (a, b)| {
                        are_equal(terms, sides[a], sides[b])
                            .map(|equal| ite(terms, equal, Term::FALSE, rest))
                    })?
                }
                _ => return Ok(None),
            };
            formulas.insert(term, formula);
        }
        Ok(Some(formulas[&root]))
    }

    fn least_guard(&mut self, driver: &Driver, root: Term) -> Outcome<Option<Guard>> {
        for term in
            driver.terms.subterms(&[root], |term| !self.least.contains_key(&term), driver.budget)?
        {
            let below = driver.terms.args(term).iter().filter_map(|arg| self.least[arg]);
            self.least.insert(term, below.chain(self.guards.get(&term).copied()).min());
        }
        Ok(self.least[&root])
    }

    /// `root` where `guard` has the truth value `holds`.
    fn restrict(
        &mut self,
        driver: &mut Driver,
        root: Term,
        guard: Guard,
        holds: bool,
    ) -> Outcome<Term> {
        driver.terms.transform(
            root,
            &mut FxHashMap::default(),
            driver.budget,
            |terms, term, args| {
                Ok(match (self.guards.get(&term), args) {
                    (Some(&own), _) if own == guard => Visit::Become(Term::boolean(holds)),
                    (Some(&Guard { constant, base, offset }), _)
                        if holds && [Some(constant), base].contains(&Some(guard.constant)) =>
                    {
                        let [a, b] =
                            [(Some(constant), 0), (base, offset)].map(|(bottom, height)| {
                                if bottom == Some(guard.constant) {
                                    (guard.base, height + guard.offset)
                                } else {
                                    (bottom, height)
                                }
                            });
                        Visit::Become(self.equation(terms, a, b))
                    }
                    (_, Some(&[condition, then, otherwise])) => {
                        Visit::Become(ite(terms, condition, then, otherwise))
                    }
                    _ => Visit::Descend,
                })
            },
        )
    }

    /// Shannon's expansion, always by the least guard.
    fn expand(&mut self, driver: &mut Driver, root: Term) -> Outcome<Term> {
        let (mut done, mut splits) = (FxHashMap::default(), FxHashMap::default());
        walk(root, |formula, needs| {
            if done.contains_key(&formula) {
                return Ok(());
            }
            let Some(guard) = self.least_guard(driver, formula)? else {
                done.insert(formula, formula);
                return Ok(());
            };
            let cases @ [then, otherwise] = match splits.get(&formula) {
                Some(&cases) => cases,
                None => [
                    self.restrict(driver, formula, guard, true)?,
                    self.restrict(driver, formula, guard, false)?,
                ],
            };
            splits.insert(formula, cases);
            if !needs.wait_for(cases.into_iter().filter(|case| !done.contains_key(case))) {
                done.insert(
                    formula,
                    ite(driver.terms, self.placeholders[&guard], done[&then], done[&otherwise]),
                );
            }
            Ok(())
        })?;
        Ok(done[&root])
    }
}
