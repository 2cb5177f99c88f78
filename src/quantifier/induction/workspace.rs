//! What the steps of the induction prover share: the program, the lemmas so far, and the tests.
//!
//! It has a copy of the terms, so the many that it makes cost the main search nothing.

use super::claim::{Claim, replace};
use super::testing::{Outcome, Tester};
use crate::base::{Budget, Stop};
use crate::quantifier::recursion::equations::Program;
use crate::quantifier::recursion::patterns::{self, Images};
use crate::rewrite::Rewriter;
use crate::term::{Args, Func, Op, Quantified, Sort, Term, Terms, Visit};
use rustc_hash::{FxHashMap, FxHashSet};

/// Literals with more symbols than this in all are not made into a lemma.
pub const MAX_CLAIM: usize = 160;

#[derive(Clone)]
pub struct Workspace {
    pub terms: Terms,
    pub rewriter: Rewriter,
    pub program: Program,
    pub tester: Tester,
    /// The constants that the axioms speak of. All others are variables.
    pub fixed: FxHashSet<Term>,
    /// The equations among the lemmas, from the greater side to the smaller, by its operator.
    pub rules: FxHashMap<Op, Vec<[Term; 2]>>,
    /// The variables of claims, by sort and number.
    pub variables: FxHashMap<(Sort, usize), Term>,
    /// The functions that give the greatest integer in a tree, or the greatest negated one.
    pub extremes: FxHashMap<(Sort, bool), Func>,
    /// The first quantified formula of each form.
    pub quantifiers: FxHashMap<Term, Term>,
}

impl Workspace {
    pub fn rewrite(&mut self, term: Term, budget: &Budget) -> Result<Term, Stop> {
        let normal = self.rewriter.rewrite(&mut self.terms, term, budget)?;
        if self.terms.has_quantifier(normal) {
            self.share_quantifiers(normal, budget)
        } else {
            Ok(normal)
        }
    }

    /// `roots` with closed terms replaced, in normal form.
    pub fn replace(
        &mut self,
        roots: &[Term],
        images: &Images,
        budget: &Budget,
    ) -> Result<Vec<Term>, Stop> {
        let replaced = roots.iter().map(|&root| {
            let replaced = replace(&mut self.terms, root, images, budget)?;
            self.rewrite(replaced, budget)
        });
        replaced.collect()
    }

    pub fn is_variable(&self, term: Term) -> bool {
        self.terms.is_constant(term) && !self.fixed.contains(&term)
    }

    /// The subterms of `roots` that are under no binder, arguments first.
    pub fn ground_subterms(&self, roots: &[Term], budget: &Budget) -> Result<Vec<Term>, Stop> {
        let mut found =
            self.terms.subterms(roots, |term| !self.terms.op(term).hides_args(), budget)?;
        found.retain(|&term| {
            !self.terms.has_bound(term)
                || self.terms.has_quantifier(term) && !self.terms.has_free_variable(term)
        });
        Ok(found)
    }

    pub fn variables_in(&self, roots: &[Term], budget: &Budget) -> Result<Vec<Term>, Stop> {
        let mut found = self.terms.subterms(roots, |_| true, budget)?;
        found.retain(|&term| self.is_variable(term));
        Ok(found)
    }

    /// The symbols of `literals`, in order. It stops after more than [`MAX_CLAIM`].
    pub fn occurrences(&self, literals: &[Term]) -> Vec<Term> {
        let all =
            literals.iter().flat_map(|&own| patterns::occurrences(&self.terms, own, MAX_CLAIM));
        all.take(MAX_CLAIM + 1).collect()
    }

    pub fn variable(&mut self, sort: Sort, number: usize) -> Term {
        *self.variables.entry((sort, number)).or_insert_with(|| self.terms.fresh_constant(sort))
    }

    /// The claim that `literals` contradict each other. Its variables are numbered as they occur, so
    /// that a claim which turns up again is usually recognised.
    pub fn claim(&mut self, literals: &[Term], budget: &Budget) -> Result<Claim, Stop> {
        let mut literals = literals.to_vec();
        literals.sort_by_key(|&own| {
            let (atom, holds) = self.terms.as_literal(own);
            (holds, self.terms.op(atom), patterns::size(&self.terms, own))
        });
        let (mut images, mut variables) = (Images::default(), Args::new());
        let mut constants = self.occurrences(&literals);
        constants.extend(self.terms.subterms(&literals, |_| true, budget)?);
        for constant in constants {
            if self.is_variable(constant) && !images.contains_key(&constant) {
                let sort = self.terms.sort(constant);
                let number = variables.iter().filter(|&&x| self.terms.sort(x) == sort).count();
                variables.push(self.variable(sort, number));
                images.insert(constant, variables[variables.len() - 1]);
            }
        }
        Ok(Claim { variables, literals: self.replace(&literals, &images, budget)? })
    }

    pub fn outcome(&mut self, term: Term, test: usize, budget: &Budget) -> Result<Outcome, Stop> {
        self.tester.outcome(&self.terms, &self.program, term, test, budget)
    }

    /// `root` with each closed quantified formula replaced by the first one that has the same form.
    /// Otherwise no two would be equal, since each has variables of its own.
    fn share_quantifiers(&mut self, root: Term, budget: &Budget) -> Result<Term, Stop> {
        let mut images = Images::default();
        for formula in self.ground_quantifiers(root, budget)? {
            let parts = Quantified::of(&self.terms, formula);
            let sorts: Vec<Sort> = parts.variables.iter().map(|&x| self.terms.sort(x)).collect();
            // No claim has enough variables to reach these.
            let numbers = (0..).map(|at| usize::MAX - at);
            let names: Args =
                sorts.iter().zip(numbers).map(|(&sort, at)| self.variable(sort, at)).collect();
            let form = parts.instance(&mut self.terms, &names, budget)?;
            let form = self.rewriter.rewrite(&mut self.terms, form, budget)?;
            images.insert(formula, *self.quantifiers.entry(form).or_insert(formula));
        }
        let shared =
            self.terms.transform(root, &mut images, budget, |_, _, _| Ok(Visit::Descend))?;
        self.rewriter.rewrite(&mut self.terms, shared, budget)
    }

    fn ground_quantifiers(&self, root: Term, budget: &Budget) -> Result<Vec<Term>, Stop> {
        let terms = &self.terms;
        let is_outside = |term| terms.has_quantifier(term) && !terms.op(term).is_binder();
        let outside = terms.subterms(&[root], is_outside, budget)?;
        let mut found =
            Vec::from_iter(outside.iter().flat_map(|&own| terms.args(own)).copied().chain([root]));
        found.retain(|&own| terms.op(own) == Op::Forall && !terms.has_free_variable(own));
        Ok(found)
    }
}
