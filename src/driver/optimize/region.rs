//! The *region* of a model: linear constraints on its numbers, any solution of which is again a model.
//!
//! For `(x ≤ 3 ∨ y ≤ x) ∧ p(x) ∧ ¬p(y)` at `x = 1, y = 2`, the region is `x ≤ 3 ∧ x < y`. Each formula keeps
//! its truth for the reason that it has in the model. Numbers that other theories see are treated thus:
//!
//! - Functions, arrays and constructors only compare them. So these *shared* numbers keep their order, and
//!   the model of those theories moves along by a permutation of the values.
//! - Any other operator computes with them, so its arguments and its result keep their values. If it looks
//!   inside a structure, no permutation is safe, and the shared numbers keep their values too.
//! - Of a product, one factor may move.
//! - Under a binder, every constant keeps its value, and so does every function.

use crate::base::{Budget, Stop};
use crate::kernel::is_connective;
use crate::model::{Definitions, Model, Value};
use crate::num::Rational;
use crate::term::{Linear, Op, Sort, Term, Terms};
use crate::theory::arith::{Constraint, Relation};
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Default)]
pub(super) struct Region {
    pub cost: Linear,
    pub constraints: Vec<Constraint>,
    /// Each leaf of those, with its value in the model.
    pub point: Vec<(Term, Rational)>,
    /// The atoms that were followed, each negated if it is false.
    pub literals: Vec<Term>,
    /// Whether no number had to keep its value. Then the formulas have finitely many regions.
    pub is_whole: bool,
}

/// What has to stay as it is in the model, besides the numbers that are computed with.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Rigidity {
    Nothing,
    SharedNumbers,
    /// Those, and the results of functions.
    Functions,
}

enum Obstacle {
    /// A number is irrational, or cannot be evaluated.
    Value,
    Stop(Stop),
}

impl From<Stop> for Obstacle {
    fn from(stop: Stop) -> Self {
        Obstacle::Stop(stop)
    }
}

type Step<T = ()> = Result<T, Obstacle>;

impl Region {
    /// `formulas` hold in `model`. They and `cost` are in normal form.
    pub fn around(
        terms: &mut Terms,
        model: &mut Model,
        formulas: &[Term],
        cost: Term,
        budget: &Budget,
    ) -> Result<Option<Region>, Stop> {
        let (seen, frozen, shared, results, calls) = Default::default();
        let region = Region { is_whole: true, ..Region::default() };
        let (open, rigidity) = (Vec::new(), Rigidity::Nothing);
        let mut builder = Builder {
            terms,
            model,
            budget,
            region,
            open,
            seen,
            frozen,
            shared,
            results,
            calls,
            rigidity,
        };
        match builder.build(formulas, cost) {
            Ok(()) => Ok(Some(builder.region)),
            Err(Obstacle::Value) => Ok(None),
            Err(Obstacle::Stop(stop)) => Err(stop),
        }
    }
}

struct Builder<'a> {
    terms: &'a mut Terms,
    model: &'a mut Model,
    budget: &'a Budget,
    region: Region,
    /// Terms still to look at. A number among them is a leaf.
    open: Vec<Term>,
    seen: FxHashSet<Term>,
    frozen: FxHashSet<Term>,
    shared: Vec<Term>,
    /// The applications of declared functions that give numbers, and the first for each list of arguments.
    results: Vec<Term>,
    calls: FxHashMap<(Op, Vec<Value>), Term>,
    rigidity: Rigidity,
}

impl Builder<'_> {
    fn build(&mut self, formulas: &[Term], cost: Term) -> Step {
        self.region.cost = Linear::of(self.terms, cost);
        self.open.extend(self.region.cost.leaves.iter().map(|&(leaf, _)| leaf));
        // Conjuncts go first, so that a disjunction can use those that are needed anyway.
        let (disjunctions, others): (Vec<Term>, Vec<Term>) =
            formulas.iter().partition(|&&formula| self.terms.op(formula) == Op::Or);
        self.open.extend(disjunctions.into_iter().chain(others));
        while let Some(term) = self.open.pop() {
            self.budget.spend(2)?;
            if self.seen.insert(term) {
                self.visit(term)?;
            }
        }
        self.restrain_shared()
    }

    fn value(&mut self, term: Term) -> Step<Value> {
        Ok(self.model.evaluate(self.terms, &Definitions::default(), term, self.budget)?)
    }

    fn number(&mut self, term: Term) -> Step<Rational> {
        if let Value::Number(value) = self.value(term)? { Ok(value) } else { Err(Obstacle::Value) }
    }

    fn truth(&mut self, formula: Term) -> Step<Option<bool>> {
        Ok(if let Value::Bool(holds) = self.value(formula)? { Some(holds) } else { None })
    }

    fn constrain(&mut self, sum: Linear, relation: Relation) {
        self.open.extend(sum.leaves.iter().map(|&(leaf, _)| leaf));
        self.region.constraints.push((sum, relation));
    }

    fn compare(&mut self, a: Term, relation: Relation, b: Term) {
        self.constrain(Linear::difference(self.terms, a, b), relation);
    }

    /// Has a number keep its value.
    fn fix(&mut self, term: Term) -> Step {
        let sum = Linear::of(self.terms, term).minus(&Linear::constant(self.number(term)?));
        self.region.is_whole &= sum.leaves.is_empty();
        self.constrain(sum, Relation::Equal);
        Ok(())
    }

    /// Has `term` keep its value, whatever it is made of.
    fn freeze(&mut self, term: Term) -> Step {
        self.rigidity = Rigidity::Functions;
        let mut open = vec![term];
        while let Some(part) = open.pop() {
            self.budget.spend(1)?;
            if self.frozen.insert(part) {
                open.extend(self.terms.args(part));
                if self.terms.is_constant(part) && self.terms.sort(part).is_numeric() {
                    self.fix(part)?;
                }
            }
        }
        Ok(())
    }

    fn share(&mut self, term: Term) {
        self.open.extend(Linear::of(self.terms, term).leaves.into_iter().map(|(leaf, _)| leaf));
        self.shared.push(term);
    }

    fn visit(&mut self, term: Term) -> Step {
        let (op, sort, args) =
            (self.terms.op(term), self.terms.sort(term), self.terms.copy_args(term));
        if sort.is_numeric() {
            let value = self.number(term)?;
            self.region.point.push((term, value));
        }
        let truth = if sort == Sort::BOOL { self.truth(term)? } else { Some(true) };
        let Some(holds) = truth.filter(|_| !op.hides_args()) else {
            self.freeze(term)?;
            return if sort.is_numeric() { self.fix(term) } else { Ok(()) };
        };
        if sort == Sort::BOOL && !is_connective(self.terms, term) {
            let literal = if holds { term } else { self.terms.not(term) };
            self.region.literals.push(literal);
        }
        match (op, &args[..]) {
            (Op::And | Op::Or, _) if holds == (op == Op::Or) => self.choose(&args, holds)?,
            (Op::Le, &[a, b]) if holds => self.compare(a, Relation::AtMost, b),
            (Op::Le, &[a, b]) => self.compare(b, Relation::Below, a),
            (Op::Eq, &[a, b]) if self.terms.sort(a).is_numeric() => self.keep_order(a, b)?,
            (Op::Ite, &[condition, then, otherwise]) => {
                let taken = self.truth(condition)?.ok_or(Obstacle::Value)?;
                let branch = if taken { then } else { otherwise };
                self.open.push(condition);
                match sort.is_numeric() {
                    true => self.compare(term, Relation::Equal, branch),
                    false => self.open.push(branch),
                }
            }
            (Op::Mul, _) => self.product(term, &args)?,
            _ if self.terms.is_rounding(term) => {
                let axiom = self.terms.rounding_axiom(term);
                self.open.push(axiom);
            }
            (Op::Apply(_), []) => {}
            (Op::Not | Op::And | Op::Or | Op::Eq | Op::Distinct, _) => self.pass_on(&args),
            _ if op.info().is_parametric => self.application(term, &args)?,
            _ => self.computation(term, &args)?,
        }
        Ok(())
    }

    /// Follows one of the `parts` whose truth is `wanted`: if possible one that adds no constraint, and else
    /// the inequality that is furthest from its bound.
    fn choose(&mut self, parts: &[Term], wanted: bool) -> Step {
        let mut best: Option<(f64, Term)> = None;
        for &part in parts {
            if self.truth(part)? != Some(wanted) {
                continue;
            }
            let (atom, _) = self.terms.as_literal(part);
            let room = match self.terms.matches(Op::Le, atom) {
                _ if self.seen.contains(&atom) || self.terms.is_constant(atom) => f64::INFINITY,
                Some([a, b]) => (self.number(a)? - &self.number(b)?).to_f64().abs(),
                None => 0.0,
            };
            if best.is_none_or(|(most, _)| room > most) {
                best = Some((room, part));
            }
        }
        self.open.push(best.ok_or(Obstacle::Value)?.1);
        Ok(())
    }

    fn keep_order(&mut self, a: Term, b: Term) -> Step {
        match self.number(a)?.cmp(&self.number(b)?) {
            std::cmp::Ordering::Less => self.compare(a, Relation::Below, b),
            std::cmp::Ordering::Equal => self.compare(a, Relation::Equal, b),
            std::cmp::Ordering::Greater => self.compare(b, Relation::Below, a),
        }
        Ok(())
    }

    /// All factors but the last keep their values.
    fn product(&mut self, product: Term, factors: &[Term]) -> Step {
        let Some((&last, others)) = factors.split_last() else { return Ok(()) };
        let mut scale = Rational::MINUS_ONE;
        for &factor in others {
            self.fix(factor)?;
            scale *= &self.number(factor)?;
        }
        self.constrain(
            Linear::sum(self.terms, [(product, Rational::ONE), (last, scale)]),
            Relation::Equal,
        );
        Ok(())
    }

    /// For the arguments of an operator that only compares them.
    fn pass_on(&mut self, args: &[Term]) {
        for &arg in args {
            if self.terms.sort(arg).is_numeric() { self.share(arg) } else { self.open.push(arg) }
        }
    }

    fn application(&mut self, term: Term, args: &[Term]) -> Step {
        self.pass_on(args);
        if !self.terms.sort(term).is_numeric() {
            return Ok(());
        }
        // A table by scalars can be changed entry by entry, so only congruence ties its results.
        let op = self.terms.op(term);
        if !matches!(op, Op::Apply(_)) || !args.iter().all(|&arg| self.terms.is_scalar(arg)) {
            self.shared.push(term);
            return Ok(());
        }
        let values = args.iter().map(|&arg| self.value(arg)).collect::<Step<_>>()?;
        let first = *self.calls.entry((op, values)).or_insert(term);
        self.compare(term, Relation::Equal, first);
        self.results.push(term);
        Ok(())
    }

    fn computation(&mut self, term: Term, args: &[Term]) -> Step {
        for &part in args.iter().chain([&term]) {
            if self.terms.sort(part).is_numeric() {
                self.fix(part)?;
                continue;
            }
            self.open.push(part);
            if !args.is_empty() && !self.terms.is_scalar(part) && self.rigidity == Rigidity::Nothing
            {
                self.rigidity = Rigidity::SharedNumbers;
            }
        }
        Ok(())
    }

    fn restrain_shared(&mut self) -> Step {
        let mut shared = std::mem::take(&mut self.shared);
        if self.rigidity == Rigidity::Functions {
            shared.append(&mut self.results);
        }
        if self.rigidity != Rigidity::Nothing {
            return shared.into_iter().try_for_each(|term| self.fix(term));
        }
        let keyed =
            shared.into_iter().map(|term| Ok((self.terms.sort(term), self.number(term)?, term)));
        let mut sorted = keyed.collect::<Step<Vec<_>>>()?;
        sorted.sort_unstable();
        for pair in sorted.windows(2).filter(|pair| pair[0].0 == pair[1].0) {
            self.keep_order(pair[0].2, pair[1].2)?;
        }
        Ok(())
    }
}
