//! Model-based projection for trees and queues (after the quantifier elimination in Zhang, PhD
//! thesis, 2005).
//!
//! Like [`super::linear`], this takes literals that are true in a model. It gives others that are
//! true there, and imply that the *inner* constants, those to be eliminated, have suitable values.
//! Equations are solved first. A variable that then only has to differ from some terms is replaced
//! by integers: its constructor counts or its length. If no rule applies, a variable is replaced by
//! its value in the model. That is sound, but the caller may then need infinitely many projections.

mod infinite_trees;
mod items;
mod limits;
mod orders;
mod successors;
mod trees;
mod word_equations;

use crate::base::{Budget, Stop};
use crate::kernel::{is_connective, is_guard, reasons};
use crate::model::{Definitions, Model, Value};
use crate::num::Rational;
use crate::rewrite::Rewriter;
use crate::term::{Linear, Op, Sort, SortKind, Term, Terms, Visit};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

type Outcome<T = ()> = Result<T, Stop>;

struct Eliminator<'a> {
    terms: &'a mut Terms,
    model: &'a mut Model,
    budget: &'a Budget,
    rewriter: Rewriter,
    last_outer: Term,
    /// Whether a term has an inner constant.
    inner: FxHashMap<Term, bool>,
    /// The literals that have an inner constant, as atoms with their truth.
    literals: BTreeSet<(Term, bool)>,
    /// The literals that have none, which are part of the result.
    kept: BTreeSet<Term>,
    has_failed: bool,
}

/// Whether values of `sort` are trees and queues of numbers, Booleans, bit-vectors, and elements
/// of sorts whose size is assumed.
pub(super) fn is_covered(terms: &Terms, sort: Sort) -> bool {
    let sorts = &terms.sorts;
    sorts.parts(sort).all(|part| match sorts.kind(part) {
        SortKind::Declared(..) => sorts.is_datatype(part) || sorts.has_assumed_sizes(),
        SortKind::Array(..) | SortKind::SymbolicWidth(_) | SortKind::Parameter(_) => false,
        SortKind::String | SortKind::Regex => false,
        _ => true,
    })
}

/// Leaves only those constants younger than `last_outer` that linear arithmetic can eliminate.
pub(super) fn eliminate(
    terms: &mut Terms,
    model: &mut Model,
    literals: &[Term],
    last_outer: Term,
    budget: &Budget,
) -> Outcome<Option<Vec<Term>>> {
    let (rewriter, (inner, own, kept)) = (Rewriter::new(true), Default::default());
    let mut this = Eliminator {
        terms,
        model,
        budget,
        rewriter,
        last_outer,
        inner,
        literals: own,
        kept,
        has_failed: false,
    };
    this.add(literals)?;
    while !this.has_failed && this.step()? {}
    let rest =
        this.literals.iter().map(|&(atom, holds)| if holds { atom } else { this.terms.not(atom) });
    let result = rest.chain(this.kept).collect();
    Ok(if this.has_failed { None } else { Some(result) })
}

impl Eliminator<'_> {
    /// Applies one rule. Returns whether there was anything left to do.
    fn step(&mut self) -> Outcome<bool> {
        for (atom, holds) in self.literals.clone() {
            let simpler = match (self.terms.op(atom), self.terms.args(atom)) {
                (Op::Below(order), &[a, b]) => {
                    match self.simplify_comparison(order, [a, b], holds)? {
                        None => self.simplify_least(atom, holds)?,
                        simpler => simpler,
                    }
                }
                (Op::Eq, &[a, b]) if !self.terms.sort(a).is_numeric() => {
                    if holds && self.solve([a, b])? {
                        return Ok(true);
                    } else if self.terms.is_sequence(a) {
                        self.simplify_words([a, b], holds)?
                    } else if self.can_unfold([a, b])? {
                        Some(self.unfold_equation([a, b], holds)?)
                    } else {
                        self.simplify_least(atom, holds)?
                    }
                }
                _ => None,
            };
            if let Some(simpler) = simpler {
                self.literals.remove(&(atom, holds));
                self.add(&simpler)?;
                return Ok(true);
            }
        }
        let subterms = self.inner_subterms(&self.atoms())?;
        for &term in &subterms {
            if self.open_selected(term)?
                || self.open_read(term)?
                || self.open_run(term)?
                || self.open_previous(term)?
            {
                return Ok(true);
            }
        }
        for &(atom, _) in self.literals.clone().iter().filter(|&&(_, holds)| holds) {
            if self.peel_variable(atom)? {
                return Ok(true);
            }
        }
        let is_structure =
            |terms: &Terms, term| terms.sort(term) != Sort::BOOL && !terms.sort(term).is_numeric();
        // Containers go before their items, and large trees before small ones.
        let mut variables = Vec::new();
        for &term in &subterms {
            if self.terms.is_constant(term) && is_structure(self.terms, term) {
                let depth = self.terms.sorts.parts(self.terms.sort(term)).count();
                variables.push((depth, self.period(term).is_none(), self.size(term)?, term));
            }
        }
        if let Some((.., variable)) = variables.into_iter().max() {
            let is_gone = if self.terms.is_sequence(variable) {
                self.eliminate_word(variable)?
            } else if self.terms.sorts.is_datatype(self.terms.sort(variable)) {
                self.eliminate_tree(variable)?
            } else {
                self.eliminate_item(variable)?
            };
            if !is_gone {
                self.fix(variable)?;
            }
            return Ok(true);
        }
        let reads_structure =
            |&&term: &&Term| self.terms.args(term).iter().any(|&arg| is_structure(self.terms, arg));
        let Some(&obstacle) = subterms.iter().find(reads_structure) else { return Ok(false) };
        let constant = self.inner_subterms(&[obstacle])?[0];
        self.fix(constant)?;
        Ok(true)
    }

    fn atoms(&self) -> Vec<Term> {
        self.literals.iter().map(|&(atom, _)| atom).collect()
    }

    fn is_variable(&self, term: Term) -> bool {
        self.terms.is_constant(term) && term > self.last_outer
    }

    fn is_inner(&mut self, root: Term) -> Outcome<bool> {
        for term in
            self.terms.subterms(&[root], |term| !self.inner.contains_key(&term), self.budget)?
        {
            let is_inner =
                self.is_variable(term) || self.terms.args(term).iter().any(|arg| self.inner[arg]);
            self.inner.insert(term, is_inner);
        }
        Ok(self.inner[&root])
    }

    /// Arguments first.
    fn inner_subterms(&mut self, roots: &[Term]) -> Outcome<Vec<Term>> {
        roots.iter().try_for_each(|&root| self.is_inner(root).map(drop))?;
        self.terms.subterms(roots, |term| self.inner[&term], self.budget)
    }

    /// The subterms of `root` that lie above `variable`.
    fn above(&mut self, root: Term, variable: Term) -> Outcome<BTreeSet<Term>> {
        let mut found = BTreeSet::new();
        for term in self.inner_subterms(&[root])? {
            if self.terms.args(term).iter().any(|arg| *arg == variable || found.contains(arg)) {
                found.insert(term);
            }
        }
        Ok(found)
    }

    fn literals_of(&mut self, variable: Term) -> Outcome<Vec<(Term, bool)>> {
        let mut found = Vec::new();
        for literal in self.literals.clone() {
            if !self.above(literal.0, variable)?.is_empty() {
                found.push(literal);
            }
        }
        Ok(found)
    }

    fn value(&mut self, term: Term) -> Outcome<Value> {
        self.model.evaluate(self.terms, &Definitions::default(), term, self.budget)
    }

    fn holds(&mut self, formula: Term) -> Outcome<bool> {
        Ok(self.value(formula)? == Value::Bool(true))
    }

    fn number(&mut self, sum: &Linear) -> Outcome<Rational> {
        let term = sum.to_term(self.terms, Sort::INT);
        Ok(if let Value::Number(number) = self.value(term)? { number } else { Rational::ZERO })
    }

    fn fresh(&mut self, sort: Sort, value: Value) -> Term {
        let constant = self.terms.fresh_constant(sort);
        self.model.set(constant, value);
        constant
    }

    fn fresh_number(&mut self, value: Rational) -> Linear {
        let constant = self.fresh(Sort::INT, Value::Number(value));
        Linear::of(self.terms, constant)
    }

    fn differ(&mut self, a: Term, b: Term) -> Term {
        let equation = self.terms.eq(a, b);
        self.terms.not(equation)
    }

    fn equal_sums(&mut self, a: &Linear, b: &Linear) -> Term {
        let sides = [a, b].map(|side| side.to_term(self.terms, Sort::INT));
        self.terms.eq(sides[0], sides[1])
    }

    /// A literal with two sides, after one of them has been exchanged.
    fn with_side(&mut self, atom: Term, holds: bool, old: Term, new: Term) -> Term {
        let sides = self.terms.unpack::<2>(atom).map(|side| if side == old { new } else { side });
        let atom = self.terms.with_args(atom, &sides);
        if holds { atom } else { self.terms.not(atom) }
    }

    /// The strict inequality that holds between two sums, if one does.
    fn apart(&mut self, a: &Linear, b: &Linear) -> Outcome<Option<Term>> {
        let gap = self.number(&a.minus(b))?;
        let (low, high) = if gap.is_negative() { (a, b) } else { (b, a) };
        Ok((!gap.is_zero()).then(|| self.terms.at_most(&low.shifted(1), high)))
    }

    /// Takes true formulas apart into atoms that have no formula inside.
    fn add(&mut self, formulas: &[Term]) -> Outcome {
        let mut open = Vec::new();
        for &formula in formulas {
            self.has_failed |= !self.holds(formula)?;
            open.push(self.rewriter.rewrite(self.terms, formula, self.budget)?);
        }
        while let Some(formula) = open.pop() {
            let (holds, mut args) = (self.holds(formula)?, self.terms.copy_args(formula));
            args.truncate(if self.terms.is_tester(formula) { 1 } else { args.len() });
            if let Some(facts) = self.settle_towers(self.terms.as_literal(formula).0)? {
                for fact in facts {
                    open.push(self.rewriter.rewrite(self.terms, fact, self.budget)?);
                }
            } else if !self.is_inner(formula)? {
                self.kept.insert(if holds { formula } else { self.terms.not(formula) });
            } else if self.terms.op(formula) == Op::Distinct {
                let pairs = (0..args.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
                let pairs: Vec<Term> = pairs.map(|(a, b)| self.differ(args[a], args[b])).collect();
                let spelled = self.terms.all(&pairs);
                open.push(self.rewriter.rewrite(self.terms, spelled, self.budget)?);
            } else if is_connective(self.terms, formula) {
                let truths = args
                    .iter()
                    .map(|&arg| Ok((arg, self.holds(arg)?)))
                    .collect::<Outcome<FxHashMap<_, _>>>()?;
                let cost = |part| u8::from(!is_guard(self.terms, part));
                open.extend(reasons(self.terms, formula, |part| truths.get(&part).copied(), cost));
            } else if let Some(condition) =
                self.inner_subterms(&args)?.into_iter().find_map(|term| {
                    let condition =
                        self.terms.matches::<3>(Op::Ite, term).map(|[condition, ..]| condition);
                    condition.or((self.terms.sort(term) == Sort::BOOL).then_some(term))
                })
            {
                let truth = Term::boolean(self.holds(condition)?);
                let decided = self.with(formula, &[(condition, truth)])?;
                open.extend([condition, self.rewriter.rewrite(self.terms, decided, self.budget)?]);
            } else if !args.is_empty() {
                self.literals.insert((formula, holds));
            }
        }
        Ok(())
    }

    fn with(&mut self, root: Term, replacements: &[(Term, Term)]) -> Outcome<Term> {
        let mut done = replacements.iter().copied().collect();
        self.terms.transform(root, &mut done, self.budget, |_, _, _| Ok(Visit::Descend))
    }

    fn instances(
        &mut self,
        literals: &[(Term, bool)],
        replacements: &[(Term, Term)],
    ) -> Outcome<Vec<Term>> {
        let instance = |&(atom, holds): &(Term, bool)| {
            let atom = self.with(atom, replacements)?;
            Ok(if holds { atom } else { self.terms.not(atom) })
        };
        literals.iter().map(instance).collect()
    }

    fn replace(&mut self, replacements: &[(Term, Term)]) -> Outcome {
        let literals = Vec::from_iter(std::mem::take(&mut self.literals));
        let instances = self.instances(&literals, replacements)?;
        self.add(&instances)
    }

    /// The last resort: replaces a variable by its value in the model.
    fn fix(&mut self, variable: Term) -> Outcome {
        let value =
            self.model.value_as_term(self.terms, &Definitions::default(), variable, self.budget)?;
        self.has_failed |= value.is_none() || self.has_unsized_items(self.terms.sort(variable));
        self.replace(&[(variable, value.unwrap_or(variable))])
    }

    fn solve(&mut self, [a, b]: [Term; 2]) -> Outcome<bool> {
        for (variable, value) in [(b, a), (a, b)] {
            if self.is_variable(variable) && self.above(value, variable)?.is_empty() {
                self.replace(&[(variable, value)])?;
                return Ok(true);
            }
        }
        Ok(false)
    }
}
