//! The rewriter: it applies the rules bottom-up until none fits, and caches the normal forms.
//!
//! An application is first expanded if it is a macro call, then folded to a constant if its
//! arguments are literals, and only then offered to the rules of each theory.
//!
//! Invariant: a term is equivalent to its cached normal form. The cache is truncated together with
//! the terms.

use super::rules::Step;
use super::{
    arith, array, bitvec, bitvec_lower, boolean, datatype, float, plain, quantifier, sequence,
    string,
};
use crate::base::{Budget, Counter, Marks, ScopedMap, Stop, walk};
use crate::model::{Value, meaning};
use crate::term::{Args, Op, Term, Terms};
use smallvec::SmallVec;

#[derive(Clone, Default)]
pub struct Rewriter {
    simplify: bool,
    /// Whether it keeps to the steps that a proof can follow. See [`plain`].
    pub is_plain: bool,
    normal_forms: ScopedMap<Term, Term>,
    /// The terms that the current call has replaced, to notice rules that lead in a circle.
    is_replaced: Marks<Term>,
}

impl Rewriter {
    pub fn new(simplify: bool) -> Self {
        Self { simplify, ..Self::default() }
    }

    pub fn rewrite(
        &mut self,
        terms: &mut Terms,
        root: Term,
        budget: &Budget,
    ) -> Result<Term, Stop> {
        if let Some(known) = self.normal_forms.get(root) {
            return Ok(known);
        }
        if matches!(terms.op(root), Op::Apply(func) if terms.closed_form(func).is_none())
            && terms.args(root).iter().all(|&arg| self.normal_forms.get(arg) == Some(arg))
        {
            self.normal_forms.insert(root, root);
            return Ok(root);
        }
        // The terms that have been replaced, and await their replacement's normal form.
        let mut replaced: SmallVec<[(Term, Term); 8]> = SmallVec::new();
        self.is_replaced.clear();
        walk(root, |term, needs| {
            let done = &mut self.normal_forms;
            if self.is_replaced.contains(term) {
                // If it is the last one replaced, its replacement is finished now. Otherwise the rules
                // have led back to it, and it becomes its own normal form.
                let last = replaced.last().copied().filter(|&(last, _)| last == term);
                replaced.truncate(replaced.len() - usize::from(last.is_some()));
                done.insert(
                    term,
                    last.and_then(|(_, replacement)| done.get(replacement)).unwrap_or(term),
                );
            }
            if done.contains(term) {
                return Ok(());
            }
            let outer = if self.is_plain { plain::outer_step(terms, term) } else { None };
            let parts = if outer.is_some() { &[] } else { terms.args(term) };
            if needs.wait_for(parts.iter().copied().filter(|&arg| !done.contains(arg))) {
                return Ok(());
            }
            let args: Args = parts.iter().map(|&arg| done[arg]).collect();
            let mut next = outer.unwrap_or_else(|| terms.with_args(term, &args));
            if self.is_plain && outer.is_none() && plain::is_closed_quantifier(terms, term) {
                next = plain::with_original(terms, next, term, budget)?;
            } else if next == term && !args.is_empty() {
                arith::pay(terms, term, budget)?;
                if let Some((_, result)) =
                    first_step(terms, term, self.simplify, self.is_plain, budget)?
                {
                    next = result;
                }
            }
            match done.get(next) {
                Some(normal_form) => done.insert(term, normal_form),
                None if next == term => done.insert(term, term),
                None => {
                    replaced.push((term, next));
                    self.is_replaced.insert(term);
                    needs.push(next);
                }
            }
            budget.spend(1 + args.len() + terms.width(term) as usize / 64)
        })?;
        Ok(self.normal_forms[root])
    }

    /// The first step that it takes on an application whose arguments are in normal form.
    pub fn step(
        &self,
        terms: &mut Terms,
        term: Term,
        budget: &Budget,
    ) -> Result<Option<Step>, Stop> {
        first_step(terms, term, self.simplify, self.is_plain, budget)
    }

    /// Makes a quantified formula its own normal form, unless it has one, and returns that.
    pub fn leave_alone(&mut self, quantifier: Term) -> Term {
        self.normal_forms.insert(quantifier, quantifier);
        self.normal_forms[quantifier]
    }

    pub fn mark(&self) -> usize {
        self.normal_forms.len()
    }

    pub fn truncate(&mut self, mark: usize) {
        self.normal_forms.truncate(mark);
        // Proof steps that were not collected may mention terms that are freed now.
    }
}

/// What to replace an application by, whose arguments are in normal form.
#[inline]
fn first_step(
    terms: &mut Terms,
    term: Term,
    simplify: bool,
    is_plain: bool,
    budget: &Budget,
) -> Result<Option<Step>, Stop> {
    if let Some(expansion) = terms.expand(term, budget)? {
        return Ok(Some(("expansion", expansion)));
    }
    let step = match terms.op(term) {
        Op::Forall | Op::Exists => quantifier::step(terms, term, simplify && !is_plain, budget)?,
        // A false rule, on an operator that only tests have: the audit must catch it.
        #[cfg(test)]
        Op::Gcd
            if simplify
                && let [a, b] = terms.unpack(term)
                && a == b
                && !terms.is_constant(a) =>
        {
            Some(("planted", a))
        }
        Op::Distinct if is_plain => {
            Some(("distinct_pairwise", plain::pairwise(terms, term, budget)?))
        }
        Op::Eq | Op::Le
            if is_plain && let Some(lifted) = boolean::lift_choice(terms, term, true) =>
        {
            Some(("lift_ite_of_values", lifted))
        }
        Op::Eq if array::needs_extensionality(terms, term, budget)? => {
            Some(("lambda_extensionality", array::extensionality(terms, term)))
        }
        _ if simplify && let Some(value) = string::evaluate(terms, term, budget)? => {
            Some(("evaluate_string", value))
        }
        _ => step(terms, term, simplify),
    };
    Ok(step.inspect(|_| budget.count(Counter::Rewrites)))
}

/// Applies the first rule that fits an application.
pub(super) fn step(terms: &mut Terms, term: Term, simplify: bool) -> Option<Step> {
    if let Some(value) = fold_literals(terms, term) {
        return Some(("fold_literals", value));
    }
    boolean::step(terms, term, simplify)
        .or_else(|| arith::step(terms, term, simplify))
        .or_else(|| bitvec_lower::step(terms, term, simplify))
        .or_else(|| bitvec::step(terms, term, simplify))
        .or_else(|| array::step(terms, term, simplify))
        .or_else(|| datatype::step(terms, term, simplify))
        .or_else(|| sequence::step(terms, term, simplify))
        .or_else(|| string::step(terms, term, simplify))
        .or_else(|| float::step(terms, term, simplify))
}

fn fold_literals(terms: &mut Terms, term: Term) -> Option<Term> {
    if !terms.args(term).iter().all(|&arg| terms.is_value(arg)) {
        return None;
    }
    let args = terms.args(term).iter().map(|&arg| Value::of_literal(terms, arg));
    let value = meaning::apply(terms.op(term), &args.collect::<Option<Vec<_>>>()?)?;
    value.to_literal(terms, terms.sort(term))
}
