//! Model-based projection for formulas of any theory.
//!
//! Equations are solved first. Then [`arrays`] and [`applications`] take out arrays and functions, and
//! records are taken apart. What then lies in a [`Fragment`] is left to its procedure. A variable that
//! stands in the way of that is replaced by a [`witness`].
//!
//! The *inner* symbols, those to be eliminated, are the ones declared after `last_outer`.
//!
//! Invariant: each literal is rewritten, has no `ite`, and is true in the model.

mod applications;
mod arrays;
mod witness;

use super::equations::Solutions;
use super::fragment::{Fragment, is_linear, is_structural};
use crate::base::{Budget, Stop};
use crate::kernel::{is_connective, is_guard, reasons};
use crate::model::{Definitions, Model, Value};
use crate::rewrite::Rewriter;
use crate::term::{Op, Term, Terms, Visit};
use rustc_hash::{FxHashMap, FxHashSet};

type Outcome<T = ()> = Result<T, Stop>;
type Replacements = FxHashMap<Term, Term>;

pub struct Projection<'a> {
    terms: &'a mut Terms,
    model: &'a mut Model,
    rewriter: &'a mut Rewriter,
    budget: &'a Budget,
    last_outer: Term,
    /// Whether an inner argument of an outer function is taken to be a new element, at which the function
    /// can have any result. That gives a *cover*, which may be weaker than a projection.
    pub covers: bool,
    inner: FxHashMap<Term, bool>,
    /// The literals that have an inner symbol, and those that have none.
    literals: Vec<Term>,
    kept: Vec<Term>,
    has_failed: bool,
}

impl<'a> Projection<'a> {
    pub fn new(
        terms: &'a mut Terms,
        model: &'a mut Model,
        rewriter: &'a mut Rewriter,
        last_outer: Term,
        budget: &'a Budget,
    ) -> Self {
        let (covers, inner, literals, kept, has_failed) = Default::default();
        Self {
            terms,
            model,
            rewriter,
            budget,
            last_outer,
            covers,
            inner,
            literals,
            kept,
            has_failed,
        }
    }

    /// Literals without inner symbols that are true in the model, and imply that the true `formulas` hold
    /// for some values of those symbols. `renaming` replaces constants by others of the same value.
    /// `None` if the model leaves a formula open.
    pub fn project(
        mut self,
        formulas: &[Term],
        renaming: Replacements,
    ) -> Outcome<Option<Vec<Term>>> {
        self.add(formulas.to_vec(), renaming)?;
        while !self.has_failed {
            let subterms = self.inner_subterms(&self.literals.clone())?;
            let is_arithmetic = subterms.iter().all(|&term| is_linear(self.terms, term));
            if !is_arithmetic && self.simplify(&subterms)? {
                continue;
            }
            let Some(fragment) = Fragment::of(self.terms, &subterms) else {
                self.remove_obstacle(&subterms)?;
                continue;
            };
            let Self { terms, model, literals, last_outer, budget, kept, .. } = self;
            let rest = fragment.project(terms, model, &literals, last_outer, budget)?;
            return Ok(rest.map(|rest| [kept, rest].concat()));
        }
        Ok(None)
    }

    /// Applies the first rule that loses nothing. Returns whether there was one.
    fn simplify(&mut self, subterms: &[Term]) -> Outcome<bool> {
        Ok(self.solve_equations()?
            || self.simplify_array_equation()?
            || self.eliminate_inner_application(subterms)?
            || self.open_records(subterms)?)
    }

    fn solve_equations(&mut self) -> Outcome<bool> {
        let last_outer = self.last_outer;
        let mut solutions =
            Solutions::of(self.terms, &self.literals, |term| term > last_outer, self.budget)?;
        if solutions.is_empty() {
            return Ok(false);
        }
        let literals = std::mem::take(&mut self.literals).into_iter();
        let literals = literals.map(|literal| solutions.apply(self.terms, literal, self.budget));
        let literals = literals.collect::<Outcome<_>>()?;
        self.add(literals, Replacements::default()).map(|()| true)
    }

    /// Takes apart the datatypes that have an array inside, for which [`super::structures`] has no rules.
    fn open_records(&mut self, subterms: &[Term]) -> Outcome<bool> {
        for &term in subterms {
            if is_structural(self.terms, term) {
                continue;
            }
            match (self.terms.op(term), self.terms.args(term)) {
                (Op::Field(..), &[data]) if self.terms.is_constant(data) => {
                    let (sort, value) = (self.terms.sort(data), self.value(data)?);
                    let constructor = self.model.heap.constructor(&value).unwrap_or(0);
                    let count =
                        self.terms.sorts.constructors(sort)[constructor as usize].fields.len();
                    let mut fields = Vec::new();
                    for at in 0..count as u32 {
                        let field = self.terms.make(Op::Field(constructor, at), &[data]);
                        fields.push(self.name(field)?);
                    }
                    let built = self.terms.make_sorted(Op::Construct(constructor), &fields, sort);
                    return self.replace([(data, built)], Vec::new()).map(|()| true);
                }
                (Op::Eq, &[a, b]) if self.literals.contains(&term) => {
                    for (built, other) in [(a, b), (b, a)] {
                        if let Op::Construct(constructor) = self.terms.op(built)
                            && !self.is_inner(other)?
                        {
                            let mut facts = vec![self.terms.is_built_by(other, constructor)];
                            for (at, part) in (0..).zip(self.terms.copy_args(built)) {
                                let field = self.terms.make(Op::Field(constructor, at), &[other]);
                                facts.push(self.terms.eq(field, part));
                            }
                            return self.exchange(term, facts).map(|()| true);
                        }
                    }
                }
                _ => {}
            }
        }
        Ok(false)
    }

    /// Replaces a variable below the oldest term that no procedure has a rule for.
    fn remove_obstacle(&mut self, subterms: &[Term]) -> Outcome {
        let terms = &*self.terms;
        let compound = || subterms.iter().copied().filter(|&term| !terms.is_constant(term));
        let mut foreign = compound().filter(|&term| !is_linear(terms, term));
        let unknown = foreign.clone().find(|&term| !is_structural(terms, term));
        let obstacle = unknown.or(foreign.next()).unwrap_or(subterms[0]);
        let variable = self.inner_subterms(&[obstacle])?[0];
        let is_element =
            !self.terms.sorts.uninterpreted_parts(self.terms.sort(variable)).is_empty();
        if !is_element && self.replace_by_neighbour(variable)? {
            return Ok(());
        }
        match self.terms.op(obstacle) {
            Op::Apply(_) if self.covers && obstacle != variable => {
                self.name_application(obstacle, subterms)
            }
            _ if is_element => self.drop_disequalities(variable, subterms),
            _ => self.replace_by_value(variable),
        }
    }

    fn value(&mut self, term: Term) -> Outcome<Value> {
        self.model.evaluate(self.terms, &Definitions::default(), term, self.budget)
    }

    /// A new inner constant with the value of `term`.
    fn name(&mut self, term: Term) -> Outcome<Term> {
        let (value, name) = (self.value(term)?, self.terms.fresh_constant(self.terms.sort(term)));
        self.model.set(name, value);
        Ok(name)
    }

    fn is_inner_symbol(&self, term: Term) -> bool {
        matches!(self.terms.op(term), op @ Op::Apply(_) if op > self.terms.op(self.last_outer))
    }

    fn is_inner(&mut self, root: Term) -> Outcome<bool> {
        let is_new = |term| !self.inner.contains_key(&term);
        for term in self.terms.subterms(&[root], is_new, self.budget)? {
            let has_inner_arg = self.terms.args(term).iter().any(|arg| self.inner[arg]);
            self.inner.insert(term, has_inner_arg || self.is_inner_symbol(term));
        }
        Ok(self.inner[&root])
    }

    /// Arguments first.
    fn inner_subterms(&mut self, roots: &[Term]) -> Outcome<Vec<Term>> {
        roots.iter().try_for_each(|&root| self.is_inner(root).map(drop))?;
        self.terms.subterms(roots, |term| self.inner[&term], self.budget)
    }

    fn occurs(&mut self, variable: Term, root: Term) -> Outcome<bool> {
        Ok(self.inner_subterms(&[root])?.binary_search(&variable).is_ok())
    }

    /// Replaces terms by others in the literals, and in some further true `facts`.
    fn replace(
        &mut self,
        replacements: impl IntoIterator<Item = (Term, Term)>,
        mut facts: Vec<Term>,
    ) -> Outcome {
        let mut done = replacements.into_iter().collect();
        facts.append(&mut self.literals);
        for fact in &mut facts {
            *fact = self
                .terms
                .transform(*fact, &mut done, self.budget, |_, _, _| Ok(Visit::Descend))?;
        }
        self.add(facts, Replacements::default())
    }

    /// Puts true `facts` in the place of a literal that they imply.
    fn exchange(&mut self, literal: Term, facts: Vec<Term>) -> Outcome {
        self.literals.retain(|&other| other != literal);
        self.add(facts, Replacements::default())
    }

    /// Adds the literals that give the `open` formulas their truth values in the model.
    fn add(&mut self, mut open: Vec<Term>, mut done: Replacements) -> Outcome {
        let mut seen = FxHashSet::default();
        while let Some(formula) = open.pop().filter(|_| !self.has_failed) {
            if !seen.insert(formula) {
                continue;
            }
            let Value::Bool(holds) = self.value(formula)? else {
                self.has_failed = true;
                break;
            };
            if is_connective(self.terms, formula) {
                let (terms, model) = (&*self.terms, &*self.model);
                let cost = |part| u8::from(!is_guard(terms, part));
                open.extend(reasons(terms, formula, |part| model.known_truth(part), cost));
                continue;
            }
            let decided = self.decided(formula, &mut done, &mut open)?;
            let atom = self.rewriter.rewrite(self.terms, decided, self.budget)?;
            if atom != formula {
                open.push(atom);
                continue;
            }
            let literal = if holds { atom } else { self.terms.not(atom) };
            if self.is_inner(literal)? { &mut self.literals } else { &mut self.kept }.push(literal);
        }
        Ok(())
    }

    /// `atom` with the branches that the model takes, at each `ite` and each read of a `store`. Their
    /// conditions are added to `conditions`.
    fn decided(
        &mut self,
        atom: Term,
        done: &mut Replacements,
        conditions: &mut Vec<Term>,
    ) -> Outcome<Term> {
        let (model, budget) = (&mut *self.model, self.budget);
        self.terms.transform(atom, done, budget, |terms, term, args| {
            let [condition, then, otherwise] = match (args, terms.matches(Op::Select, term)) {
                (None, Some([array, at])) => match terms.matches(Op::Store, array) {
                    Some([below, index, element]) => {
                        [terms.eq(at, index), element, terms.make(Op::Select, &[below, at])]
                    }
                    None => return Ok(Visit::Descend),
                },
                (None, None) if let Some(parts) = terms.matches(Op::Ite, term) => parts,
                _ => return Ok(Visit::Descend),
            };
            conditions.push(condition);
            let truth = model.evaluate(terms, &Definitions::default(), condition, budget)?;
            Ok(Visit::SameAs(if truth == Value::Bool(true) { then } else { otherwise }))
        })
    }
}
