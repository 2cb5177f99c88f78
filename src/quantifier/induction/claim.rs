//! A claim to be proved by induction, and the formulas that state it.

use crate::base::{Budget, Stop};
use crate::quantifier::recursion::patterns::{Images, is_call};
use crate::term::{Args, Op, Quantified, Sort, Term, Terms, Visit};
use rustc_hash::FxHashSet;

/// Says that no values of the `variables` make all `literals` true. The variables are constants that
/// occur in no axiom.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Claim {
    pub variables: Args,
    pub literals: Vec<Term>,
}

/// `root` with closed terms replaced by their `images`, all at once.
pub fn replace(
    terms: &mut Terms,
    root: Term,
    images: &Images,
    budget: &Budget,
) -> Result<Term, Stop> {
    let mut images = images.clone();
    if terms.has_bound(root) {
        // An image may have a copy of a binder that it lands under, and the two must not share variables.
        let ours = terms.open_subterms(&[root], budget)?;
        let is_variable = |&term: &Term| matches!(terms.op(term), Op::Bound(_));
        let taken: FxHashSet<Term> = ours.into_iter().filter(is_variable).collect();
        for image in images.values_mut() {
            if terms.open_subterms(&[*image], budget)?.iter().any(|part| taken.contains(part)) {
                *image = terms.substitute(*image, Images::default(), budget)?;
            }
        }
    }
    let replaced = terms.transform(root, &mut images, budget, |_, _, _| Ok(Visit::Descend))?;
    if replaced == root || !terms.has_quantifier(replaced) && !terms.has_lambda_base(replaced) {
        return Ok(replaced);
    }
    // The empty substitution gives the quantifiers inside it variables of their own.
    terms.substitute(replaced, Images::default(), budget)
}

impl Claim {
    /// The claim at `images` of some variables.
    pub fn instance(
        &self,
        terms: &mut Terms,
        images: &Images,
        budget: &Budget,
    ) -> Result<Term, Stop> {
        let denied = terms.all(&self.literals);
        let denied = replace(terms, denied, images, budget)?;
        Ok(terms.not(denied))
    }

    /// The claim at `images` of some variables, and for all values of the others.
    pub fn closure(
        &self,
        terms: &mut Terms,
        images: &Images,
        budget: &Budget,
    ) -> Result<Term, Stop> {
        let (mut images, mut variables) = (images.clone(), Args::new());
        for &constant in &self.variables {
            images.entry(constant).or_insert_with(|| {
                variables.push(terms.fresh_bound(terms.sort(constant)));
                variables[variables.len() - 1]
            });
        }
        let body = self.instance(terms, &images, budget)?;
        let closure = Quantified { variables, body, hints: Args::new() }.forall(terms);
        terms.substitute(closure, Images::default(), budget)
    }
}

/// The largest calls in a universal formula that have all its variables. As triggers they make few
/// instances, and those that rewriting with the formula would make.
pub fn largest_calls(terms: &Terms, formula: Term, budget: &Budget) -> Result<Vec<Term>, Stop> {
    if terms.op(formula) != Op::Forall {
        return Ok(Vec::new());
    }
    let parts = Quantified::of(terms, formula);
    let is_plain = |term| terms.has_bound(term) && !terms.op(term).is_binder();
    let mut covered = Vec::new();
    let mut found = Vec::new();
    for term in terms.subterms(&[parts.body], is_plain, budget)?.into_iter().rev() {
        if !is_call(terms, term) || covered.contains(&term) {
            continue;
        }
        let below = terms.open_subterms(&[term], budget)?;
        let is_matchable =
            |&part: &Term| matches!(terms.op(part), Op::Apply(_) | Op::Construct(_) | Op::Bound(_));
        if parts.variables.iter().all(|x| below.contains(x)) && below.iter().all(is_matchable) {
            found.push(term);
            covered.extend(below);
        }
    }
    Ok(found)
}

/// `formula` with its largest calls for triggers, unless it has some.
pub fn with_triggers(terms: &mut Terms, formula: Term, budget: &Budget) -> Result<Term, Stop> {
    let calls = largest_calls(terms, formula, budget)?;
    if calls.is_empty() || terms.has_given_trigger(formula) {
        return Ok(formula);
    }
    let mut parts = Quantified::of(terms, formula);
    parts
        .hints
        .extend(calls.iter().map(|&call| terms.make_sorted(Op::Trigger, &[call], Sort::BOOL)));
    let formula = parts.forall(terms);
    terms.substitute(formula, Images::default(), budget)
}
