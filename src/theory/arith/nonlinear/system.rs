//! The relevant arithmetic literals, as polynomial constraints.
//!
//! Any term that is not a sum or a product is a variable. Each constraint remembers the literals
//! that it rests on, so that whatever follows from constraints can be stated as a lemma.

use super::polynomial::{Monomial, Polynomial, Variable};
use crate::base::{Budget, Stop, walk};
use crate::kernel::Context;
use crate::num::{Integer, Rational};
use crate::proof::Rule;
use crate::term::{Args, Linear, Op, Sort, Term, Terms};
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, BTreeSet};

/// A product that would expand to more terms than this stays a variable, since expansion is
/// exponential.
const MAX_TERMS: usize = 3000;
/// The same for its degree.
const MAX_DEGREE: u32 = 200;
/// The same for one multiplication, before like terms are gathered.
const MAX_TERM_PAIRS: usize = 20 * MAX_TERMS;

/// Whether a value may be negative, zero, and positive.
pub(super) type Signs = [bool; 3];

const BELOW: Signs = [true, false, false];
pub(super) const AT_MOST: Signs = [true, true, false];
pub(super) const EQUAL: Signs = [false, true, false];
pub(super) const AT_LEAST: Signs = [false, true, true];
pub(super) const ABOVE: Signs = [false, false, true];
pub(super) const UNEQUAL: Signs = [true, false, true];

/// The given sign alone.
pub(super) fn only(sign: i8) -> Signs {
    [sign < 0, sign == 0, sign > 0]
}

/// The true literals that a constraint follows from.
pub(super) type Origins = BTreeSet<Term>;

#[derive(Clone)]
pub(super) struct Constraint {
    pub polynomial: Polynomial,
    pub signs: Signs,
    pub origins: Origins,
}

impl Constraint {
    /// One that rests on no literal.
    pub fn new(polynomial: Polynomial, signs: Signs) -> Self {
        Self { polynomial, signs, origins: Origins::new() }
    }

    pub fn allows(&self, sign: i8) -> bool {
        self.signs[(sign + 1) as usize]
    }

    pub fn is_equation(&self) -> bool {
        self.signs == EQUAL
    }

    pub fn is_absurd(&self) -> bool {
        self.polynomial.degree() == 0 && !self.allows(self.polynomial.leading_sign())
    }
}

/// The origins of the first constraint that is constant and false.
pub(super) fn find_absurd(constraints: &[Constraint]) -> Option<Origins> {
    constraints
        .iter()
        .find(|constraint| constraint.is_absurd())
        .map(|absurd| absurd.origins.clone())
}

/// Expands terms into polynomials, and caches the results for as long as the terms exist.
#[derive(Clone, Default)]
pub(super) struct Expander {
    /// The term of each variable.
    pub leaves: Vec<Term>,
    /// Each with a positive denominator.
    polynomials: FxHashMap<Term, (Polynomial, Integer)>,
    literals: FxHashMap<Term, Option<Constraint>>,
}

impl Expander {
    pub fn expand(
        &mut self,
        terms: &Terms,
        root: Term,
        budget: &Budget,
    ) -> Result<&(Polynomial, Integer), Stop> {
        walk(root, |term, needs| {
            let is_compound = matches!(terms.op(term), Op::Add | Op::Mul | Op::ToReal);
            let args = if is_compound { terms.args(term) } else { &[] };
            if self.polynomials.contains_key(&term)
                || needs.wait_for(
                    args.iter().copied().filter(|arg| !self.polynomials.contains_key(arg)),
                )
            {
                return Ok(());
            }
            let parts: Vec<_> = args.iter().map(|arg| &self.polynomials[arg]).collect();
            let expansion = match (terms.as_number(term), terms.op(term)) {
                (Some(value), _) => {
                    Some((Polynomial::constant(value.numerator()), value.denominator()))
                }
                (_, Op::Mul) => product(&parts, budget)?,
                _ if is_compound => Some(sum(&parts)),
                _ => None,
            };
            let expansion = expansion.unwrap_or_else(|| {
                self.leaves.push(term);
                (Polynomial::variable(self.leaves.len() as Variable - 1), Integer::ONE)
            });
            budget.spend(2 * expansion.0.cost())?;
            self.polynomials.insert(term, expansion);
            Ok(())
        })?;
        Ok(&self.polynomials[&root])
    }

    pub fn is_integer(&self, terms: &Terms, variable: Variable) -> bool {
        terms.sort(self.leaves[variable as usize]) == Sort::INT
    }

    /// The term for a monomial that is not constant, in the rewriter's normal form.
    fn monomial_term(&self, terms: &mut Terms, monomial: &Monomial) -> Term {
        let is_integer = monomial.powers.iter().all(|&(x, _)| self.is_integer(terms, x));
        let leaves = monomial
            .powers
            .iter()
            .flat_map(|&(x, power)| std::iter::repeat_n(self.leaves[x as usize], power as usize));
        let mut factors: Args = leaves.collect();
        if !is_integer && factors.len() > 1 {
            for factor in &mut factors {
                *factor = terms.coerce(*factor, Sort::REAL).unwrap_or(*factor);
            }
        }
        factors.sort_unstable();
        if let [only] = factors[..] { only } else { terms.make(Op::Mul, &factors) }
    }

    /// As a sum of monomials.
    pub fn linear(&self, terms: &mut Terms, p: &Polynomial) -> Linear {
        let one = terms.number(Rational::ONE, Sort::INT);
        let term_of = |(monomial, c): &(Monomial, Integer)| {
            (if monomial.degree == 0 { one } else { self.monomial_term(terms, monomial) }, c.into())
        };
        let parts: Vec<(Term, Rational)> = p.terms().iter().map(term_of).collect();
        Linear::sum(terms, parts)
    }

    /// `a - b ⋈ 0`. Over the integers a strict inequality is tightened.
    fn compare(
        &mut self,
        terms: &Terms,
        [a, b]: [Term; 2],
        mut signs: Signs,
        origins: Origins,
        budget: &Budget,
    ) -> Result<Constraint, Stop> {
        let a = self.expand(terms, a, budget)?.clone();
        let (b, denominator) = self.expand(terms, b, budget)?;
        let mut polynomial = sum(&[&a, &(b.negated(), denominator.clone())]).0.reduced();
        if signs == ABOVE && polynomial.variables().iter().all(|&x| self.is_integer(terms, x)) {
            (polynomial, signs) = (polynomial.plus(Polynomial::constant((-1i64).into())), AT_LEAST);
        }
        budget.spend(10 + 3 * polynomial.cost())?;
        Ok(Constraint { polynomial, signs, origins })
    }

    /// `None` unless `literal` compares numbers.
    pub fn literal(
        &mut self,
        terms: &Terms,
        literal: Term,
        origins: Origins,
        budget: &Budget,
    ) -> Result<Option<Constraint>, Stop> {
        let (atom, is_positive) = terms.as_literal(literal);
        let signs = match terms.op(atom) {
            Op::Le => AT_MOST,
            // These come from `comparison`, if its result has not been rewritten.
            Op::Lt => BELOW,
            Op::Ge => AT_LEAST,
            Op::Gt => ABOVE,
            Op::Eq if terms.sort(terms.args(atom)[0]).is_numeric() => EQUAL,
            _ => return Ok(None),
        };
        self.compare(
            terms,
            terms.unpack(atom),
            signs.map(|sign| sign == is_positive),
            origins,
            budget,
        )
        .map(Some)
    }

    /// The constraints, in groups that share no variable. Only the groups that mention one of
    /// `seeds`.
    pub fn systems(
        &mut self,
        cx: &mut Context,
        seeds: &[Term],
    ) -> Result<Vec<Vec<Constraint>>, Stop> {
        let mut constraints = Vec::new();
        for literal in cx.literals() {
            let literal = take_side(cx, literal)?;
            if !self.literals.contains_key(&literal) {
                let constraint =
                    self.literal(cx.terms, literal, Origins::from([literal]), cx.budget)?;
                self.literals.insert(literal, constraint);
            }
            constraints.extend(self.literals[&literal].clone());
            cx.budget.spend(30)?;
        }
        for term in cx.relevancy.terms.clone() {
            if let Some([condition, then, otherwise]) =
                cx.terms.matches(Op::Ite, term).filter(|_| cx.terms.sort(term).is_numeric())
            {
                let (branch, reason) = if cx.assignment.truth(cx.terms, condition) {
                    (then, condition)
                } else {
                    (otherwise, cx.terms.not(condition))
                };
                constraints.push(self.compare(
                    cx.terms,
                    [term, branch],
                    EQUAL,
                    Origins::from([reason]),
                    cx.budget,
                )?);
            } else if cx.terms.is_rounding(term) {
                let bounds = cx.terms.rounding_axiom(term);
                for bound in cx.terms.copy_args(bounds) {
                    constraints.extend(self.literal(cx.terms, bound, Origins::new(), cx.budget)?);
                }
            }
        }
        let mut open = Vec::new();
        for &seed in seeds {
            open.extend(self.expand(cx.terms, seed, cx.budget)?.0.variables());
        }
        let mut users: BTreeMap<Variable, Vec<usize>> = BTreeMap::new();
        for (at, constraint) in constraints.iter().enumerate() {
            for x in constraint.polynomial.variables() {
                users.entry(x).or_default().push(at);
            }
        }
        // A constraint whose variables have cancelled belongs to no group, but matters if it is
        // false.
        let mut systems: Vec<Vec<Constraint>> =
            constraints.iter().filter(|c| c.is_absurd()).map(|c| vec![c.clone()]).collect();
        let mut constraints: Vec<Option<Constraint>> = constraints.into_iter().map(Some).collect();
        for seed in open {
            let (mut reached, mut system) = (vec![seed], Vec::new());
            while let Some(variable) = reached.pop() {
                for constraint in users
                    .remove(&variable)
                    .into_iter()
                    .flatten()
                    .filter_map(|at| constraints[at].take())
                {
                    reached.extend(constraint.polynomial.variables());
                    system.push(constraint);
                }
            }
            if !system.is_empty() {
                systems.push(system);
            }
        }
        systems.sort_by_key(Vec::len);
        Ok(systems)
    }
}

/// For integers that differ, the order that their present values have. It keeps them a whole unit
/// apart, also for the procedures that reason over the reals.
fn take_side(cx: &mut Context, literal: Term) -> Result<Term, Stop> {
    let (atom, holds) = cx.terms.as_literal(literal);
    let sides = cx.terms.matches(Op::Eq, atom);
    let Some([a, b]) = sides.filter(|&[a, _]| !holds && cx.terms.sort(a) == Sort::INT) else {
        return Ok(literal);
    };
    let gap = cx.sum_value(&Linear::difference(cx.terms, a, b));
    let Some(gap) = gap.filter(|gap| !gap.is_zero()) else { return Ok(literal) };
    let order = cx.terms.make(Op::Lt, &if gap.is_negative() { [a, b] } else { [b, a] });
    cx.rewrite(order)
}

fn sum(parts: &[&(Polynomial, Integer)]) -> (Polynomial, Integer) {
    let common = parts.iter().fold(Integer::ONE, |all, (_, denominator)| all.lcm(denominator));
    let scaled = parts.iter().flat_map(|(p, denominator)| {
        let factor = common.div_euclid(denominator);
        p.terms().iter().map(move |(monomial, c)| (monomial.clone(), c * &factor))
    });
    (Polynomial::new(scaled), common)
}

fn product(
    parts: &[&(Polynomial, Integer)],
    budget: &Budget,
) -> Result<Option<(Polynomial, Integer)>, Stop> {
    let (mut all, mut denominator) = (Polynomial::constant(Integer::ONE), Integer::ONE);
    for (p, own) in parts {
        let is_large =
            all.terms().len() * p.terms().len() > MAX_TERM_PAIRS || all.terms().len() > MAX_TERMS;
        if all.degree() > 0 && (is_large || all.degree() + p.degree() > MAX_DEGREE) {
            return Ok(None);
        }
        (all, denominator) = (all.times(p, budget)?, denominator * own);
    }
    Ok(Some((all, denominator)))
}

/// The formula `sum ⋈ 0`.
pub(super) fn comparison(terms: &mut Terms, sum: &Linear, signs: Signs) -> Term {
    let sort =
        if sum.has_integer_leaves(terms) && sum.is_integral() { Sort::INT } else { Sort::REAL };
    let sides = [sum.to_term(terms, sort), terms.number(Rational::ZERO, sort)];
    let op = match signs {
        BELOW => Op::Lt,
        AT_MOST => Op::Le,
        AT_LEAST => Op::Ge,
        ABOVE => Op::Gt,
        _ => Op::Eq,
    };
    let atom = terms.make(op, &sides);
    if signs == UNEQUAL { terms.not(atom) } else { atom }
}

pub(super) fn refute(cx: &mut Context, origins: Origins) -> Result<(), Stop> {
    cx.conclude(Rule::Nonlinear, &Vec::from_iter(origins), Term::FALSE).map(drop)
}
