//! Model-based projection for polynomial constraints over the reals.
//!
//! The result is true in the model, and implies that the variables have values that satisfy the
//! literals. [`virtual_substitution`] or a [`root_count`] removes as many variables as it can, and a
//! [`cell`] the rest. All have only finitely many results for given literals.
//!
//! A quotient of such variables is one more variable. If its divisor is zero, it is an unknown
//! function of the dividend, so the dividend is *pinned* to its value. Only that has infinitely many
//! results.

use super::algebra::pseudo_remainder;
use super::delineation::Delineator;
use super::polynomial::{Polynomial, Variable};
use super::system::{self, Constraint, EQUAL, Expander, Origins, Signs, UNEQUAL, only};
use super::{cell, root_count, virtual_substitution};
use crate::base::{Budget, Counter, Stop};
use crate::model::{Definitions, Model, Value};
use crate::num::{Rational, Real};
use crate::term::{Op, Sort, Term, Terms, Visit};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::{BTreeMap, BTreeSet};

pub struct Projection {
    /// The simplest literals come first, and before them that the divisor of a pinned dividend is
    /// zero, since denying that rules out all such projections at once.
    pub cube: Vec<Term>,
    pub has_pinned_dividend: bool,
}

/// Eliminates the constants in `variables`. The `literals` must include the conditions of their
/// `ite`s. `None` if a product is too large to expand, or a literal is no comparison.
pub fn project(
    terms: &mut Terms,
    model: &mut Model,
    literals: &[Term],
    variables: &[Term],
    budget: &Budget,
) -> Result<Option<Projection>, Stop> {
    budget.count(Counter::Projections);
    let inner = variables.iter().copied().collect();
    let mut flattener =
        Flattener { model, budget, inner, literals: Vec::new(), has_pinned_dividend: false };
    flattener.add(terms, literals)?;
    let Flattener { inner, literals, has_pinned_dividend, .. } = flattener;
    let (mut expander, mut constraints, mut cube) = (Expander::default(), Vec::new(), Vec::new());
    for literal in literals {
        if !inner.contains(&literal) {
            cube.push(literal);
        } else if let Some(constraint) = expander.literal(terms, literal, Origins::new(), budget)? {
            constraints.push(constraint);
        } else if !variables.contains(&terms.as_literal(literal).0) {
            // Only a Boolean variable may be dropped.
            return Ok(None);
        }
    }
    let (mut values, mut open) = (Vec::new(), BTreeSet::new());
    for (&leaf, variable) in expander.leaves.iter().zip(0..) {
        let value = model.evaluate(terms, &Definitions::default(), leaf, budget)?.as_real();
        let Some(value) = value.filter(|_| terms.op(leaf) != Op::Mul) else { return Ok(None) };
        values.push(value);
        open.extend(inner.contains(&leaf).then_some(variable));
    }
    let mut projector = Projector { cells: around(&values, budget), constraints: BTreeMap::new() };
    projector.add(constraints)?;
    while projector.substitute_one(&open)? {}
    projector.cut_cell(&open, &values, &expander.leaves)?;
    let mut constraints = Vec::from_iter(projector.constraints);
    constraints.sort_by_key(|(p, _)| (p.degree(), p.terms().len()));
    for (p, signs) in constraints {
        let sum = expander.linear(terms, &p);
        cube.push(system::comparison(terms, &sum, signs));
    }
    Ok(Some(Projection { cube, has_pinned_dividend }))
}

fn around<'a, 'b>(
    values: impl IntoIterator<Item = &'b Real>,
    budget: &'a Budget,
) -> Delineator<'a> {
    let mut cells = Delineator::new(budget);
    values.into_iter().for_each(|value| cells.point.push(value.clone()));
    cells
}

/// Takes the `ite`s out of literals, and defines their quotients by products.
struct Flattener<'a> {
    model: &'a mut Model,
    budget: &'a Budget,
    /// The variables, and the terms that mention one.
    inner: FxHashSet<Term>,
    literals: Vec<Term>,
    has_pinned_dividend: bool,
}

impl Flattener<'_> {
    fn add(&mut self, terms: &mut Terms, literals: &[Term]) -> Result<(), Stop> {
        let mut done = FxHashMap::default();
        for &literal in literals {
            let flat =
                terms.transform(literal, &mut done, self.budget, |terms, term, args| {
                    match (args, terms.matches(Op::Ite, term)) {
                        (Some(args), _) => {
                            let term = self.make(terms, term, args);
                            let is_open = terms.op(term) == Op::Div && self.inner.contains(&term);
                            Ok(Visit::Become(if is_open {
                                self.define(terms, term)?
                            } else {
                                term
                            }))
                        }
                        (None, Some([condition, then, otherwise])) => {
                            let holds = self.value(terms, condition)? == Value::Bool(true);
                            Ok(Visit::SameAs(if holds { then } else { otherwise }))
                        }
                        (None, None) => Ok(Visit::Descend),
                    }
                })?;
            self.literals.push(flat);
        }
        Ok(())
    }

    fn value(&mut self, terms: &mut Terms, term: Term) -> Result<Value, Stop> {
        self.model.evaluate(terms, &Definitions::default(), term, self.budget)
    }

    /// `term` with other arguments.
    fn make(&mut self, terms: &mut Terms, term: Term, args: &[Term]) -> Term {
        let term = terms.with_args(term, args);
        if args.iter().any(|arg| self.inner.contains(arg)) {
            self.inner.insert(term);
        }
        term
    }

    /// Adds a literal that is projected, whether it has a variable or not.
    fn require(&mut self, literal: Term) {
        self.inner.insert(literal);
        self.literals.push(literal);
    }

    /// What stands for `quotient`.
    fn define(&mut self, terms: &mut Terms, quotient: Term) -> Result<Term, Stop> {
        let [mut dividend, divisor] = terms.unpack(quotient);
        let zero = terms.number(Rational::ZERO, Sort::REAL);
        let vanishes = terms.make(Op::Eq, &[divisor, zero]);
        if self.value(terms, vanishes)? != Value::Bool(true) {
            let product = terms.make(Op::Mul, &[quotient, divisor]);
            self.require(terms.not(vanishes));
            self.require(terms.make(Op::Eq, &[product, dividend]));
            return Ok(quotient);
        }
        if self.inner.contains(&dividend) && !self.inner.contains(&divisor) {
            self.literals.insert(0, vanishes);
        } else {
            self.require(vanishes);
        }
        if self.inner.contains(&dividend) {
            let value = self.value(terms, dividend)?;
            let value = self.model.heap.to_term(terms, &value, Sort::REAL);
            let value = value.expect("a real has a value that can be written");
            self.require(terms.make(Op::Eq, &[dividend, value]));
            (dividend, self.has_pinned_dividend) = (value, true);
        }
        Ok(terms.make(Op::Div, &[dividend, zero]))
    }
}

struct Projector<'a> {
    cells: Delineator<'a>,
    /// On normalized polynomials. All hold at the point.
    constraints: BTreeMap<Polynomial, Signs>,
}

impl Projector<'_> {
    /// Adds constraints on their factors, which keeps the degrees low.
    fn add(&mut self, constraints: Vec<Constraint>) -> Result<(), Stop> {
        for Constraint { polynomial, mut signs, .. } in constraints {
            let factors = self.cells.factor(&polynomial)?;
            if matches!(&factors[..], [only] if only.degree() == polynomial.degree()) {
                if polynomial.leading_sign() < 0 {
                    signs.reverse();
                }
                self.restrict(polynomial.normalized(), signs);
                continue;
            }
            let mut own = Vec::new();
            for factor in factors {
                own.push((self.cells.point.sign(&factor)?, factor));
            }
            if let Some(at) = own.iter().position(|&(sign, _)| sign == 0) {
                own = vec![own.swap_remove(at)];
            }
            for (sign, factor) in own {
                let [below, zero, above] = if signs == UNEQUAL { signs } else { only(sign) };
                self.restrict(factor, [below, zero || signs[1], above]);
            }
        }
        Ok(())
    }

    fn restrict(&mut self, p: Polynomial, signs: Signs) {
        let known = self.constraints.entry(p).or_insert(signs);
        *known = [0, 1, 2].map(|at| known[at] && signs[at]);
    }

    /// Those of `open` that occur, with the easiest to eliminate first.
    fn ranked(&self, open: &BTreeSet<Variable>) -> Result<Vec<Variable>, Stop> {
        let mut ranks = Vec::new();
        for &variable in open {
            self.cells.budget.spend(self.constraints.keys().map(Polynomial::cost).sum())?;
            let degrees = self.constraints.iter().map(|(p, &signs)| (p.degree_in(variable), signs));
            let degrees: Vec<_> = degrees.filter(|&(degree, _)| degree > 0).collect();
            let is_solved = degrees.contains(&(1, EQUAL));
            let highest = degrees.iter().map(|&(degree, _)| degree).max();
            ranks.extend(highest.map(|highest| (!is_solved, highest, degrees.len(), variable)));
        }
        ranks.sort_unstable();
        Ok(ranks.into_iter().map(|(.., variable)| variable).collect())
    }

    /// If `variable` has two equations and no linear one, replaces its other constraints by their
    /// remainders on division by the simplest. That nearly always ends in a linear equation, whose root
    /// needs no cases. Returns whether it did.
    fn divide_by_equation(&mut self, variable: Variable) -> Result<bool, Stop> {
        let equations = self.constraints.iter().filter(|&(_, &signs)| signs == EQUAL);
        let mut own =
            Vec::from_iter(equations.map(|(p, _)| p).filter(|p| p.degree_in(variable) > 0));
        own.sort_by_key(|p| p.degree_in(variable));
        let [equation, _, ..] = own[..] else { return Ok(false) };
        let (equation, mut divisor) = (equation.clone(), equation.coefficients(variable));
        let [_, _, .., leading] = &divisor[..] else { return Ok(false) };
        let sign = self.cells.point.sign(leading)?;
        if sign == 0 {
            return Ok(false);
        }
        // With a positive leading coefficient, a remainder has the sign of its dividend.
        let mut rests = vec![Constraint::new(leading.clone(), only(sign))];
        divisor.iter_mut().filter(|_| sign < 0).for_each(|c| *c = c.negated());
        let degree = equation.degree_in(variable);
        let is_divided = |p: &Polynomial| *p != equation && p.degree_in(variable) >= degree;
        for (p, signs) in self.constraints.extract_if(.., |p, _| is_divided(p)) {
            let rest = pseudo_remainder(p.coefficients(variable), &divisor, self.cells.budget)?;
            rests.push(Constraint::new(Polynomial::from_coefficients(&rest, variable), signs));
        }
        self.add(rests)?;
        Ok(true)
    }

    /// Returns whether a variable was eliminated, or brought nearer to that.
    fn substitute_one(&mut self, open: &BTreeSet<Variable>) -> Result<bool, Stop> {
        for variable in self.ranked(open)? {
            if self.divide_by_equation(variable)? {
                return Ok(true);
            }
            let own = self.constraints.iter().filter(|(p, _)| p.degree_in(variable) > 0);
            let own: Vec<_> = own.map(|(p, &signs)| Constraint::new(p.clone(), signs)).collect();
            let mut rest = virtual_substitution::eliminate(&mut self.cells, variable, &own)?;
            if let (None, [only]) = (&rest, &own[..]) {
                rest = root_count::eliminate(&mut self.cells, variable, only)?;
            }
            if let Some(rest) = rest {
                self.constraints.retain(|p, _| p.degree_in(variable) == 0);
                self.add(rest)?;
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Eliminates all of `open` that are left.
    fn cut_cell(
        &mut self,
        open: &BTreeSet<Variable>,
        values: &[Real],
        leaves: &[Term],
    ) -> Result<(), Stop> {
        let last = self.ranked(open)?;
        let own = self.constraints.extract_if(.., |p, _| last.iter().any(|&x| p.degree_in(x) > 0));
        let own: Vec<Polynomial> = own.map(|(p, _)| p).collect();
        let mut order: Vec<Variable> = own.iter().flat_map(Polynomial::variables).collect();
        order.retain(|variable| !open.contains(variable));
        // With the same order each time, the cells share their polynomials.
        order.sort_by_key(|&variable| leaves[variable as usize]);
        order.dedup();
        let kept = order.len() as Variable;
        order.extend(last.iter().rev());
        let levels: BTreeMap<Variable, Variable> = order.iter().copied().zip(0..).collect();
        let own: Vec<Polynomial> = own.iter().map(|p| p.renamed(|x| levels[&x])).collect();
        let cells = around(order.iter().map(|&x| &values[x as usize]), self.cells.budget);
        let mut shadow = cell::shadow(cells, &own, kept)?;
        for constraint in &mut shadow {
            constraint.polynomial = constraint.polynomial.renamed(|level| order[level as usize]);
        }
        self.add(shadow)
    }
}
