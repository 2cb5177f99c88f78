//! Model-based projection for linear arithmetic.
//!
//! The result is true in the model, and implies that the variables have values that satisfy the
//! literals. There are only finitely many results for given literals. A Real is replaced by its
//! greatest lower bound in the model (Loos and Weispfenning, The Computer Journal, 1993), and an
//! Int by that bound plus a remainder (Cooper, Machine Intelligence 7, 1972). A `div` or `to_int`
//! of such variables is treated as one more variable.
//!
//! For example, projecting `x` out of `a ≤ x ∧ b ≤ x ∧ x ≤ c`, in a model where `b < a`, gives `b ≤
//! a ∧ a ≤ c`.

use crate::base::{Budget, Stop};
use crate::model::{Definitions, Model, Value};
use crate::num::{Integer, Rational};
use crate::term::{Linear, Op, Sort, Term, Terms, Visit};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

#[derive(Clone, PartialEq)]
enum Relation {
    AtMost,
    Below,
    Equal,
    /// The sum is a multiple of this.
    Multiple(Integer),
}
use Relation::*;

/// `sum ⋈ 0`
#[derive(Clone, PartialEq)]
struct Constraint {
    sum: Linear,
    relation: Relation,
}

struct Projector<'a> {
    terms: &'a mut Terms,
    model: &'a mut Model,
    budget: &'a Budget,
    /// The leaves that are still to go.
    variables: BTreeSet<Term>,
    constraints: Vec<Constraint>,
}

/// Eliminates the *inner* constants, which are those created after `last_outer`. `None` if a
/// literal is not linear.
pub(super) fn project(
    terms: &mut Terms,
    model: &mut Model,
    literals: &[Term],
    last_outer: Term,
    budget: &Budget,
) -> Result<Option<Vec<Term>>, Stop> {
    let (mut done, mut variables, mut inner) =
        (FxHashMap::default(), BTreeSet::new(), BTreeSet::new());
    let (mut open, mut kept, mut atoms) = (literals.to_vec(), Vec::new(), Vec::new());
    while let Some(literal) = open.pop() {
        // The literals include the conditions of the `ite`s.
        let literal = terms.transform(literal, &mut done, budget, |terms, term, args| {
            let Some(args) = args else {
                let Some([condition, then, otherwise]) = terms.matches(Op::Ite, term) else {
                    return Ok(Visit::Descend);
                };
                let holds = model.evaluate(terms, &Definitions::default(), condition, budget)?
                    == Value::Bool(true);
                return Ok(Visit::SameAs(if holds { then } else { otherwise }));
            };
            let term = terms.with_args(term, args);
            if (terms.is_constant(term) && term > last_outer)
                || args.iter().any(|arg| inner.contains(arg))
            {
                inner.insert(term);
                if terms.sort(term).is_numeric()
                    && !Linear::looks_through(terms, term)
                    && variables.insert(term)
                    && terms.is_rounding(term)
                {
                    let bounds = terms.rounding_axiom(term);
                    atoms.extend(terms.args(bounds));
                }
            }
            Ok(Visit::Become(term))
        })?;
        if inner.contains(&literal) { atoms.push(literal) } else { kept.push(literal) }
    }
    let mut projector = Projector { terms, model, budget, variables, constraints: Vec::new() };
    for literal in atoms {
        if !projector.add_literal(literal)? {
            return Ok(None);
        }
    }
    while let Some(variable) = projector.next_variable() {
        let size: usize = projector
            .constraints
            .iter()
            .map(|c| 1 + c.sum.leaves.len() * c.sum.constant.words())
            .sum();
        budget.spend(size / 4 + projector.variables.len() * projector.constraints.len())?;
        projector.variables.remove(&variable);
        let own = projector
            .constraints
            .extract_if(.., |c| !c.sum.coefficient(variable).is_zero())
            .collect();
        match projector.terms.sort(variable) {
            Sort::REAL => projector.eliminate_real(variable, own)?,
            _ => projector.eliminate_integer(variable, own)?,
        }
    }
    kept.extend(projector.constraints.iter().map(|constraint| constraint.to_term(projector.terms)));
    Ok(Some(kept))
}

impl Constraint {
    fn to_term(&self, terms: &mut Terms) -> Term {
        let sort = if let Multiple(_) = self.relation { Sort::INT } else { Sort::REAL };
        let (sum, zero) = (self.sum.to_term(terms, sort), terms.number(Rational::ZERO, sort));
        match &self.relation {
            AtMost => terms.make(Op::Le, &[sum, zero]),
            Below => terms.make(Op::Lt, &[sum, zero]),
            Equal => terms.eq(sum, zero),
            Multiple(divisor) => {
                let args = [sum, terms.number(divisor.into(), sort)];
                let remainder = terms.make(Op::Mod, &args);
                terms.eq(remainder, zero)
            }
        }
    }

    fn scale(&mut self, factor: &Rational) {
        self.sum.scale(factor);
        if let Multiple(divisor) = &mut self.relation {
            *divisor *= &factor.numerator().abs();
        }
    }
}

impl Projector<'_> {
    fn value(&mut self, sum: &Linear) -> Result<Rational, Stop> {
        let mut total = sum.constant.clone();
        for (leaf, coefficient) in &sum.leaves {
            if let Value::Number(value) =
                self.model.evaluate(self.terms, &Definitions::default(), *leaf, self.budget)?
            {
                total += &(value * coefficient);
            }
        }
        Ok(total)
    }

    fn add(&mut self, mut sum: Linear, relation: Relation) {
        if let Multiple(divisor) = &relation {
            let reduce = |c: &Rational| Rational::from(c.numerator().rem_euclid(divisor));
            // The coefficients of counts are not reduced, since a later elimination recognises a
            // weight by their ratios.
            let is_count = |leaf: Term| matches!(self.terms.op(leaf), Op::Count(..));
            let others = sum.leaves.iter_mut().filter(|(leaf, _)| !is_count(*leaf));
            for (_, c) in others {
                *c = reduce(c);
            }
            sum.leaves.retain(|(_, c)| !c.is_zero());
            sum.constant = reduce(&sum.constant);
        } else if sum.normalize() && relation != Equal {
            sum.scale(&Rational::MINUS_ONE);
        }
        // A constraint without variables is dropped, since it is true in the model.
        let constraint = Constraint { sum, relation };
        if !constraint.sum.leaves.is_empty() && !self.constraints.contains(&constraint) {
            self.constraints.push(constraint);
        }
    }

    /// Returns whether it could be used. A Boolean variable needs no constraint.
    fn add_literal(&mut self, literal: Term) -> Result<bool, Stop> {
        let (atom, is_positive) = self.terms.as_literal(literal);
        let (op @ (Op::Le | Op::Eq), &[a, b]) = (self.terms.op(atom), self.terms.args(atom)) else {
            return Ok(self.terms.is_constant(atom));
        };
        let mut sum = Linear::difference(self.terms, a, b);
        let value = self.value(&sum)?;
        let holds = if op == Op::Le { !value.is_positive() } else { value.is_zero() };
        if !is_positive && value.is_positive() {
            sum.scale(&Rational::MINUS_ONE);
        }
        self.add(
            sum,
            if !is_positive {
                Below
            } else if op == Op::Le {
                AtMost
            } else {
                Equal
            },
        );
        Ok(holds == is_positive)
    }

    /// Reals go first, and then the variables that have an equation with a small coefficient.
    fn next_variable(&self) -> Option<Term> {
        self.variables.iter().copied().min_by_key(|&variable| {
            let equations = self.constraints.iter().filter(|c| c.relation == Equal);
            let least =
                equations.map(|c| c.sum.coefficient(variable).abs()).filter(|c| !c.is_zero()).min();
            (self.terms.sort(variable) == Sort::INT, least.is_none(), least)
        })
    }

    /// The position of the bound that is tightest in the model. All must be scaled to the same
    /// coefficient.
    fn tightest(&mut self, bounds: &[Constraint]) -> Result<Option<usize>, Stop> {
        let mut keys = Vec::new();
        for (position, bound) in bounds.iter().enumerate() {
            keys.push((self.value(&bound.sum)?, bound.relation == Below, position));
        }
        Ok(keys.into_iter().max().map(|(.., position)| position))
    }

    /// Uses `pivot = 0` to cancel the variable, whose coefficient is the same up to sign
    /// everywhere.
    fn cancel(
        &mut self,
        variable: Term,
        pivot: &Linear,
        constraints: impl IntoIterator<Item = Constraint>,
    ) {
        for Constraint { sum, relation } in constraints {
            let factor = -&(sum.coefficient(variable) / &pivot.coefficient(variable));
            self.add(sum.plus(pivot, &factor), relation);
        }
    }

    fn eliminate_real(&mut self, variable: Term, mut own: Vec<Constraint>) -> Result<(), Stop> {
        self.budget.spend(8 * own.len())?;
        for c in &mut own {
            c.scale(&(Rational::ONE / &c.sum.coefficient(variable).abs()));
        }
        if let Some(position) = own.iter().position(|c| c.relation == Equal) {
            let equation = own.swap_remove(position);
            self.cancel(variable, &equation.sum, own);
            return Ok(());
        }
        let (mut lower, mut upper): (Vec<_>, Vec<_>) =
            own.into_iter().partition(|c| c.sum.coefficient(variable).is_negative());
        if let Some(position) = self.tightest(&lower)?
            && !upper.is_empty()
        {
            let greatest = lower.swap_remove(position);
            if greatest.relation == Below {
                for bound in &mut lower {
                    bound.relation = AtMost;
                }
                for bound in &mut upper {
                    bound.relation = Below;
                }
            }
            self.cancel(variable, &greatest.sum, lower.into_iter().chain(upper));
        }
        Ok(())
    }

    /// The same constraint over integers alone, and not strict. Its Reals are all outer ones.
    fn make_integral(&mut self, Constraint { mut sum, relation }: Constraint) -> Constraint {
        if let Multiple(_) = relation {
            return Constraint { sum, relation };
        }
        let reals =
            sum.leaves.extract_if(.., |(leaf, _)| self.terms.sort(*leaf) == Sort::REAL).collect();
        let mut rest = Linear { leaves: reals, constant: std::mem::take(&mut sum.constant) };
        let first = sum.leaves[0].1.clone();
        if sum.normalize() {
            sum.scale(&Rational::MINUS_ONE);
        }
        rest.scale(&(&sum.leaves[0].1 / &first));
        // `n + r ≤ 0` is `n - ⌊-r⌋ ≤ 0`, and `n + r < 0` is `n + ⌊r⌋ + 1 ≤ 0`.
        let sign = if relation == Below { Rational::ONE } else { Rational::MINUS_ONE };
        rest.scale(&sign);
        let floor = if rest.leaves.is_empty() {
            Linear { leaves: Vec::new(), constant: rest.constant.floor() }
        } else {
            let exact = rest.to_term(self.terms, Sort::REAL);
            let floor = self.terms.make(Op::ToInt, &[exact]);
            Linear::of(self.terms, floor)
        };
        if relation == Equal {
            self.add(rest.plus(&floor, &Rational::MINUS_ONE), Equal);
        }
        sum = sum.plus(&floor, &sign);
        sum.constant += &i64::from(relation == Below).into();
        Constraint { sum, relation: if relation == Equal { Equal } else { AtMost } }
    }

    fn eliminate_integer(&mut self, variable: Term, own: Vec<Constraint>) -> Result<(), Stop> {
        self.budget.spend(16 * own.len())?;
        let mut own: Vec<Constraint> = own.into_iter().map(|c| self.make_integral(c)).collect();
        let size = |c: &Constraint| c.sum.coefficient(variable).abs();
        if let Some(position) =
            (0..own.len()).filter(|&n| own[n].relation == Equal).min_by_key(|&n| size(&own[n]))
        {
            let equation = own.swap_remove(position);
            for c in &mut own {
                c.scale(&size(&equation));
            }
            self.cancel(variable, &equation.sum, own);
            self.add(equation.sum.clone(), Multiple(size(&equation).numerator()));
            return Ok(());
        }
        let multiples: Vec<Constraint> = own.extract_if(.., |c| c.relation != AtMost).collect();
        let (lower, upper): (Vec<_>, Vec<_>) =
            own.into_iter().partition(|c| c.sum.coefficient(variable).is_negative());
        // From the side with the smaller coefficients, there are fewer remainders to tell apart.
        let is_lower_simpler = lower.iter().map(size).max() <= upper.iter().map(size).max();
        let (near, far) = if is_lower_simpler { (lower, upper) } else { (upper, lower) };
        // `variable` modulo this decides the multiples.
        let period = multiples.iter().fold(Integer::ONE, |all, c| match &c.relation {
            Multiple(divisor) => all.lcm(&divisor.div_euclid(&divisor.gcd(&size(c).numerator()))),
            _ => all,
        });
        let alone = Linear { leaves: vec![(variable, Rational::ONE)], constant: Rational::ZERO };
        let mut scaled = near.clone();
        for c in &mut scaled {
            c.scale(&(Rational::ONE / &size(c)));
        }
        let Some(position) = self.tightest(&scaled)? else {
            let remainder = self.value(&alone)?.numerator().rem_euclid(&period);
            self.cancel(variable, &Linear { constant: (-&remainder).into(), ..alone }, multiples);
            return Ok(());
        };
        // `a·x` is its bound plus the slack, of which only the remainder modulo `a·period` matters.
        let (mut pivot, step) = (near[position].sum.clone(), size(&near[position]));
        let slack = (-&self.value(&pivot)?).numerator();
        let mut others: Vec<Constraint> = near.into_iter().chain(far).chain(multiples).collect();
        if !step.is_one() && !pivot.leaves.iter().any(|(leaf, _)| self.variables.contains(leaf)) {
            // With only outer terms left in it, one `div` covers all remainders modulo `a`.
            let sign = pivot.coefficient(variable) / &step;
            let mut bound = pivot.plus(&alone, &-&pivot.coefficient(variable));
            bound.scale(&Rational::MINUS_ONE);
            let args =
                [bound.to_term(self.terms, Sort::INT), self.terms.number(step.clone(), Sort::INT)];
            let rounded = self.terms.make(Op::IntDiv, &args);
            pivot = Linear::default()
                .plus(&alone, &sign)
                .plus(&Linear::of(self.terms, rounded), &Rational::MINUS_ONE);
            pivot.constant += &slack.div_euclid(&step.numerator()).rem_euclid(&period).into();
            others.remove(position);
        } else {
            pivot.constant += &slack.rem_euclid(&(period * &step.numerator())).into();
            for c in &mut others {
                c.scale(&step);
            }
            self.add(pivot.clone(), Multiple(step.numerator()));
        }
        self.cancel(variable, &pivot, others);
        Ok(())
    }
}
