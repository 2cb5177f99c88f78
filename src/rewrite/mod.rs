//! Local equivalences, applied bottom-up to a fixpoint.
//!
//! A rule is a function named after what it does. It sees a term whose arguments are in normal
//! form, and returns an equivalent term or `None`. Its result is built from plain, unsimplified
//! applications and is rewritten in turn, so rules never call each other. Only
//! [`polynomial`] recurses, on a small allowance.
//!
//! *Lowering* rules define an operator by simpler ones; the rest of the solver relies on them.
//! *Simplifying* rules can be switched off.
//!
//! A theory lists its rules with `rules!` in a file of its own, and joins the chain in [`step`].

/// Declares a theory's rules by operator, in the order in which they are tried.
macro_rules! rules {
    ($($op:pat => $(lower [$($lower:ident),*])? $(simplify [$($simplify:ident),*])?,)*) => {
        #[cfg(test)]
        pub(super) const RULES: &[&str] =
            &[$($($(stringify!($lower),)*)? $($(stringify!($simplify),)*)?)*];

        #[inline]
        pub(super) fn step(terms: &mut Terms, term: Term, simplify: bool) -> Option<super::Step> {
            let attempt = |name, rule: fn(&mut Terms, Term) -> Option<Term>, terms: &mut Terms| {
                rule(terms, term).filter(|&result| result != term).map(|result| (name, result))
            };
            let _ = simplify;
            match terms.op(term) {
                $($op => None
                    $($(.or_else(|| attempt(stringify!($lower), $lower, terms)))*)?
                    $($(.or_else(|| simplify.then(|| attempt(stringify!($simplify), $simplify, terms))?))*)?,)*
                _ => None,
            }
        }
    };
}

/// Builds a term from nested applications: `build!(terms, (Not (Eq a {expression})))`.
macro_rules! build {
    ($terms:ident, ($op:ident [$($index:expr),*] $($arg:tt)+)) => {{
        let args = [$(build!($terms, $arg)),+];
        $terms.make(Op::$op($($index),*), &args)
    }};
    ($terms:ident, ($op:ident $($arg:tt)+)) => {{
        let args = [$(build!($terms, $arg)),+];
        $terms.make(Op::$op, &args)
    }};
    ($terms:ident, {$term:expr}) => { $term };
    ($terms:ident, $term:ident) => { $term };
}

mod arith;
mod array;
mod bitvec;
mod bitvec_lower;
mod boolean;
mod datatype;
mod polynomial;
mod quantifier;
mod sequence;
mod solve;
#[cfg(test)]
mod tests;

pub use polynomial::Polynomial;
pub use solve::{MAX_SOLVED_LEAVES, solved_form};

use crate::base::{Budget, Counter, Marks, ScopedMap, Stop, walk};
use crate::model::{Value, meaning};
use crate::proof::{self, Proof, Rule};
use crate::term::{Args, Op, Term, Terms};
use smallvec::SmallVec;

/// A rule's name and its result.
type Step = (&'static str, Term);

#[derive(Default)]
pub struct Rewriter {
    simplify: bool,
    normal_forms: ScopedMap<Term, Term>,
    is_replaced: Marks<Term>,
    /// Has each rule that is applied, by its name.
    pub proof: Proof,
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
                // Unless it is the last one replaced, rules have led back to it, and it stays.
                let last = replaced.last().copied().filter(|&(last, _)| last == term);
                replaced.truncate(replaced.len() - usize::from(last.is_some()));
                done.insert(
                    term,
                    last.and_then(|(_, replacement)| done.get(replacement)).unwrap_or(term),
                );
            }
            if done.contains(term)
                || needs
                    .wait_for(terms.args(term).iter().copied().filter(|&arg| !done.contains(arg)))
            {
                return Ok(());
            }
            let args: Args = terms.args(term).iter().map(|&arg| done[arg]).collect();
            let mut next = terms.with_args(term, &args);
            if next == term && !args.is_empty() {
                arith::pay(terms, term, budget)?;
                if let Some((rule, result)) = first_step(terms, term, self.simplify, budget)? {
                    self.proof.record(|| proof::Step::Replacement(term, result, rule));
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

    pub fn mark(&self) -> usize {
        self.normal_forms.len()
    }

    pub fn truncate(&mut self, mark: usize) {
        self.normal_forms.truncate(mark);
        // A step that no one has taken yet may be about terms that are freed now.
        self.proof.take();
    }
}

/// What to replace an application by, whose arguments are in normal form.
#[inline]
fn first_step(
    terms: &mut Terms,
    term: Term,
    simplify: bool,
    budget: &Budget,
) -> Result<Option<(Rule, Term)>, Stop> {
    if let Some(expansion) = terms.expand(term, budget)? {
        return Ok(Some((Rule::Expansion, expansion)));
    }
    let step = match terms.op(term) {
        Op::Forall | Op::Exists => quantifier::step(terms, term, simplify, budget)?,
        Op::Eq if terms.args(term).iter().all(|&side| terms.has_lambda_base(side)) => {
            Some(("lambda_extensionality", array::extensionality(terms, term)))
        }
        _ => step(terms, term, simplify),
    };
    let Some((name, result)) = step else { return Ok(None) };
    budget.count(Counter::Rewrites);
    Ok(Some((Rule::Rewrite(name), result)))
}

/// Applies the first rule that fits an application.
fn step(terms: &mut Terms, term: Term, simplify: bool) -> Option<Step> {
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
}

fn fold_literals(terms: &mut Terms, term: Term) -> Option<Term> {
    if !terms.args(term).iter().all(|&arg| terms.is_value(arg)) {
        return None;
    }
    let args = terms.args(term).iter().map(|&arg| Value::of_literal(terms, arg));
    let value = meaning::apply(terms.op(term), &args.collect::<Option<Vec<_>>>()?)?;
    value.to_literal(terms, terms.sort(term))
}

/// The operands of a commutative operator, with a literal first if there is one.
fn literal_first(terms: &Terms, term: Term) -> [Term; 2] {
    let [a, b] = terms.unpack(term);
    if terms.is_value(b) { [b, a] } else { [a, b] }
}

/// `f(b, a) = f(a, b)`, so that one order stands for both.
fn order_operands(terms: &mut Terms, term: Term) -> Option<Term> {
    let [a, b] = terms.unpack(term);
    (a > b).then(|| terms.with_args(term, &[b, a]))
}
