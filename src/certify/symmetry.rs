//! Symmetry breaking that a proof can follow.
//!
//! A clause that breaks a symmetry does not follow from the facts. But it does hold of other constants, of which the
//! facts hold too. To get from `t = a ∨ t = b` to `t = a'`, let `a'` and `b'` be `b` and `a` if `t = b`, and else `a` and
//! `b`. Each constant that a clause excludes takes one such [`Swap`]. The search is then about the last constants.

use super::origin::Origin;
use super::steps::Outcome;
use super::swap::{Images, Swap};
use crate::base::Budget;
use crate::preprocess::symmetry::{Breaking, as_membership};
use crate::rewrite::Rewriter;
use crate::term::{Op, Term, Terms, Visit};
use rustc_hash::{FxHashMap, FxHashSet};

pub(super) struct Relabeling<'a> {
    terms: &'a mut Terms,
    rewriter: &'a mut Rewriter,
    budget: &'a Budget,
    templates: Vec<Term>,
    /// The present constant for each that has been replaced.
    names: FxHashMap<Term, Term>,
    instances: Images,
    pub swaps: Vec<Swap>,
    /// Each comes after those that it rests on.
    pub facts: Vec<(Term, Origin)>,
}

impl<'a> Relabeling<'a> {
    /// For facts in normal form, without quantifiers or nested junctions.
    pub fn new(
        terms: &'a mut Terms,
        rewriter: &'a mut Rewriter,
        templates: Vec<Term>,
        budget: &'a Budget,
    ) -> Self {
        let (names, instances, swaps, facts) = Default::default();
        Self { terms, rewriter, budget, templates, names, instances, swaps, facts }
    }

    /// The facts about the present constants.
    pub fn formulas(&self) -> Vec<Term> {
        self.templates
            .iter()
            .map(|template| *self.instances.get(template).unwrap_or(template))
            .collect()
    }

    fn images(&mut self, mut images: FxHashMap<Term, Term>, rewrites: bool) -> Outcome<Images> {
        for &template in &self.templates {
            self.terms.transform(
                template,
                &mut images,
                self.budget,
                |terms, term, args| match args {
                    Some(args) if rewrites => {
                        let term = terms.with_args(term, args);
                        self.rewriter.rewrite(terms, term, self.budget).map(Visit::Become)
                    }
                    _ => Ok(Visit::Descend),
                },
            )?;
        }
        Ok(images.into())
    }

    /// Adds the clause to the templates, unless their normal forms hide the symmetry. Returns whether it has.
    pub fn add(&mut self, breaking: &Breaking) -> Outcome<bool> {
        let Breaking { member, allowed, chosen, excluded, .. } = breaking;
        let mut set = [&allowed[..], excluded].concat();
        set.sort_unstable();
        let membership = Some((*member, set));
        let Some(&range) =
            self.templates.iter().find(|&&own| as_membership(self.terms, own) == membership)
        else {
            return Ok(false);
        };
        let (known, mut mirrors) = (FxHashSet::from_iter(self.templates.clone()), Vec::new());
        for &other in excluded {
            let mirror =
                self.images(FxHashMap::from_iter([(*chosen, other), (other, *chosen)]), true)?;
            if !self.templates.iter().all(|template| known.contains(&mirror[template])) {
                return Ok(false);
            }
            mirrors.push(mirror);
        }
        if self.instances.is_empty() {
            self.instances = self.images(FxHashMap::default(), false)?;
        }
        let (subject, mut narrowed, mut clause) =
            (self.instances[member], self.instances[&range], range);
        for (&other, mirror) in excluded.iter().zip(mirrors) {
            let (number, pair) = (self.swaps.len(), [*chosen, other]);
            let old = pair.map(|own| self.instances[&own]);
            let new = pair.map(|own| self.terms.fresh_constant(self.terms.sort(own)));
            self.names.extend(pair.into_iter().zip(new));
            let after = self.images(self.names.clone(), false)?;
            let instances = [std::mem::replace(&mut self.instances, after.clone()), after.clone()];
            let changed = self.templates.iter().filter(|&own| instances[0][own] != after[own]);
            self.facts.extend(changed.map(|&own| (after[&own], Origin::Swapped(own, number))));
            let mut cases = self.terms.copy_args(clause);
            cases.retain(|&mut case| !self.terms.args(case).contains(&other));
            clause = self.terms.any(&cases);
            let cases = Vec::from_iter(cases.iter().map(|case| after[case]));
            let wider = std::mem::replace(&mut narrowed, self.terms.any(&cases));
            self.facts.push((narrowed, Origin::Narrowed(wider, number)));
            let condition = self.terms.make(Op::Eq, &[subject, old[1]]);
            self.swaps.push(Swap {
                condition,
                old,
                new,
                mirror,
                instances,
                lemmas: FxHashMap::default(),
            });
        }
        self.templates.push(clause);
        self.instances = self.images(self.names.clone(), false)?;
        Ok(true)
    }
}

/// A junction with the arguments of those inside it.
pub(super) fn flattened(terms: &mut Terms, term: Term) -> Term {
    let op @ (Op::And | Op::Or) = terms.op(term) else { return term };
    let parts = |arg: &'_ Term| {
        if terms.op(*arg) == op { terms.copy_args(*arg) } else { [*arg][..].into() }
    };
    let args: Vec<Term> = terms.args(term).iter().flat_map(parts).collect();
    terms.make(op, &args)
}
