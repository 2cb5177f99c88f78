//! Partial evaluation of recursive calls whose arguments decide their case splits.
//!
//! Unfolding by instances takes a round of the search for each level of calls. Here a call is
//! unfolded for as long as the first condition of its body rewrites to true or false, and one lemma
//! states the result. For a list `l` of 3,000 cells that all hold `x`, that is `sum(l) = 3000·x`.
//!
//! Invariant: given the definitions in `used`, each term is equal to its entry in `results`.

use crate::base::{Needs, Stop, walk};
use crate::kernel::Context;
use crate::proof::Rule;
use crate::term::{Args, Func, Op, Sort, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

/// The work allowed for evaluating recursive functions, whose arguments may be huge.
pub const WORK_PER_EVALUATION: u64 = 2_000_000;
/// A shorter computation is left to instances, whose intermediate calls triggers can match.
const MIN_UNFOLDINGS: usize = 8;

#[derive(Clone, Default)]
pub struct PartialEvaluator {
    results: FxHashMap<Term, Term>,
    /// The defining axioms that have been unfolded, and how many calls were.
    used: BTreeSet<Term>,
    unfoldings: usize,
    /// The functions on which it has run out of work. They may not terminate.
    given_up: FxHashSet<Func>,
}

/// For a recursive function: its defining axiom, and its body as a macro.
type Lookup<'a> = &'a dyn Fn(Func) -> Option<(Term, Func)>;

impl PartialEvaluator {
    /// Adds a lemma with the result of `call`, if it takes many unfoldings. Returns its clause.
    pub fn compute(
        &mut self,
        cx: &mut Context,
        call: Term,
        lookup: Lookup,
    ) -> Result<Option<Term>, Stop> {
        let Op::Apply(func) = cx.terms.op(call) else { return Ok(None) };
        if self.given_up.contains(&func) {
            return Ok(None);
        }
        let (budget, before) = (cx.budget, self.unfoldings);
        let step = |term, needs: &mut Needs<Term>| {
            if !self.results.contains_key(&term)
                && let Some(result) = self.step(cx, term, lookup, needs)?
            {
                self.results.insert(term, result);
                self.results.entry(result).or_insert(result);
            }
            budget.spend(2)
        };
        if budget.within(WORK_PER_EVALUATION, || walk(call, step))?.is_none() {
            self.given_up.insert(func);
            return Ok(None);
        }
        let result = self.results[&call];
        let fewest = if cx.settings.stress { 1 } else { MIN_UNFOLDINGS };
        if self.unfoldings < before + fewest {
            return Ok(None);
        }
        // A macro is as the script wrote it, and the search must not hear of eliminated constants.
        let parts = cx.terms.subterms(&[result], |_| true, budget)?;
        if parts.iter().any(|&part| cx.definitions.contains(part)) {
            return Ok(None);
        }
        let (axioms, equation) = (Vec::from_iter(self.used.clone()), cx.terms.eq(call, result));
        cx.conclude(Rule::Unfolding, &axioms, equation).map(Some)
    }

    fn need(&self, term: Term, needs: &mut Needs<Term>) -> Option<Term> {
        let result = self.results.get(&term).copied();
        if result.is_none() {
            needs.push(term);
        }
        result
    }

    /// The result for `term`, or `None` while it waits for others.
    fn step(
        &mut self,
        cx: &mut Context,
        term: Term,
        lookup: Lookup,
        needs: &mut Needs<Term>,
    ) -> Result<Option<Term>, Stop> {
        let op = cx.terms.op(term);
        if let Some(expansion) = cx.terms.expand(term, cx.budget)? {
            return Ok(self.need(expansion, needs));
        }
        if op.is_binder() {
            return cx.rewrite(term).map(Some);
        }
        let mut args = Args::new();
        for (position, arg) in cx.terms.copy_args(term).into_iter().enumerate() {
            let Some(result) = self.need(arg, needs) else { return Ok(None) };
            // What a decided condition skips is not evaluated, or recursion would never end.
            match (op, position, result) {
                (Op::Ite, 0, Term::TRUE) => return Ok(self.need(cx.terms.args(term)[1], needs)),
                (Op::Ite, 0, Term::FALSE) => return Ok(self.need(cx.terms.args(term)[2], needs)),
                (Op::And, _, Term::FALSE) | (Op::Or, _, Term::TRUE) => return Ok(Some(result)),
                (Op::Implies, 0, Term::FALSE) => return Ok(Some(Term::TRUE)),
                _ => args.push(result),
            }
            cx.budget.spend(1)?;
        }
        let evaluated = cx.terms.with_args(term, &args);
        if let Op::Apply(func) = op
            && let Some((axiom, body)) = lookup(func)
            && has_known_argument(cx.terms, evaluated)
        {
            let call = cx.terms.make(Op::Call(body), &args);
            if let Some(body) = cx.terms.expand(call, cx.budget)?
                && let Some(condition) = first_condition(cx.terms, body)
            {
                let Some(condition) = self.need(condition, needs) else { return Ok(None) };
                if matches!(condition, Term::TRUE | Term::FALSE) {
                    let result = self.need(body, needs);
                    self.unfoldings += usize::from(result.is_some());
                    self.used.insert(axiom);
                    return Ok(result);
                }
            }
        }
        cx.rewrite(evaluated).map(Some)
    }
}

fn has_known_argument(terms: &Terms, call: Term) -> bool {
    let is_known = |&arg: &Term| terms.is_value(arg) || matches!(terms.op(arg), Op::Construct(_));
    terms.args(call).iter().any(is_known)
}

/// The atom that an evaluation of `body` looks at first, if it starts with a case split.
pub fn first_condition(terms: &Terms, mut body: Term) -> Option<Term> {
    while matches!(terms.op(body), Op::Ite | Op::And | Op::Or | Op::Implies | Op::Not) {
        body = *terms.args(body).first()?;
    }
    (terms.sort(body) == Sort::BOOL).then_some(body)
}
