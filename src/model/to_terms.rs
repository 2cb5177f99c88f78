//! A model's values and functions as terms, for `get-value`, `get-model` and subsolvers.
//!
//! A function becomes a chain of `ite`s over its table, such as `(ite (= x 1) 5 0)`.

use super::evaluate::table_key;
use super::{Definitions, Model, Value};
use crate::base::{Budget, Stop, walk};
use crate::num::Rational;
use crate::term::{Args, Op, Sort, Term, Terms};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// The counted work of writing one row of a table as terms. A rough estimate.
const WORK_PER_ENTRY: usize = 16;

impl Model {
    /// The value of `term`, unless it is unknown. It mentions no declared symbol.
    pub fn value_as_term(
        &mut self,
        terms: &mut Terms,
        definitions: &Definitions,
        term: Term,
        budget: &Budget,
    ) -> Result<Option<Term>, Stop> {
        let value = self.evaluate(terms, definitions, term, budget)?;
        let Some(root) = self.heap.to_term(terms, &value, terms.sort(term)) else {
            return Ok(None);
        };
        if !terms.has_bound(root) {
            return Ok(Some(root));
        }
        // The body of a lambda is still as the script wrote it.
        let mut done: FxHashMap<Term, Term> = FxHashMap::default();
        let mut is_unknown = false;
        walk(root, |term, needs| {
            if done.contains_key(&term) {
                return Ok(());
            }
            let same_as = match terms.expand(term, budget)? {
                None if terms.is_constant(term) => {
                    let value = self.evaluate(terms, definitions, term, budget)?;
                    let spelled = self.heap.to_term(terms, &value, terms.sort(term));
                    is_unknown |= spelled.is_none();
                    spelled
                }
                expansion => expansion,
            };
            let parts =
                same_as.map_or_else(|| terms.copy_args(term), |other| Args::from_slice(&[other]));
            if !needs.wait_for(parts.iter().copied().filter(|part| !done.contains_key(part))) {
                let parts: Args = parts.iter().map(|part| done[part]).collect();
                let mut spelled =
                    if same_as.is_some() { parts[0] } else { terms.with_args(term, &parts) };
                if let Op::Apply(_) = terms.op(spelled) {
                    spelled = self.interpretation(terms, spelled, None, budget)?.unwrap_or(spelled);
                }
                // These operators are internal, so a value that needs one cannot be written.
                is_unknown |=
                    matches!(terms.op(spelled), Op::Count(..) | Op::Subterm | Op::Below(_));
                done.insert(term, spelled);
            }
            budget.spend(1)
        })?;
        Ok(if is_unknown { None } else { Some(done[&root]) })
    }

    /// The table of the operator of `call`, in order.
    pub fn entries(&self, terms: &Terms, call: Term) -> Vec<(Box<[Value]>, Value)> {
        let mut entries =
            Vec::from_iter(self.tables.get(&table_key(terms, call)).cloned().unwrap_or_default());
        entries.sort_unstable();
        entries
    }

    /// The body that computes a recursive function, at the arguments of `call`.
    pub fn unfolding(
        &self,
        terms: &mut Terms,
        call: Term,
        budget: &Budget,
    ) -> Result<Option<Term>, Stop> {
        let Op::Apply(func) = terms.op(call) else { return Ok(None) };
        let Some(own) = self.completions.get(&func).filter(|_| self.is_recursive(func)) else {
            return Ok(None);
        };
        let call = terms.make(Op::Call(own.body), &terms.copy_args(call));
        terms.expand(call, budget)
    }

    /// What the operator of `call` does with those arguments, as a chain of `ite`. For a partial
    /// operator, `specified` is the result where the standard gives one.
    pub fn interpretation(
        &mut self,
        terms: &mut Terms,
        call: Term,
        specified: Option<Term>,
        budget: &Budget,
    ) -> Result<Option<Term>, Stop> {
        let completion = match terms.op(call) {
            Op::Apply(func)
                if self.is_recursive(func)
                    || self.partial.contains(&func)
                    || self.unwritable.contains(&func)
                    || terms.closed_form(func).is_some() =>
            {
                return Ok(None);
            }
            Op::Apply(func) => self.completions.get(&func).copied(),
            _ => None,
        };
        let default = match completion {
            Some(completion) => {
                let call = terms.make(Op::Call(completion.body), &terms.copy_args(call));
                terms.expand(call, budget)?
            }
            None => {
                let first = self.default_result(terms, call);
                self.heap.to_term(terms, &first, terms.sort(call))
            }
        };
        if completion.is_some_and(|completion| completion.is_whole) {
            return Ok(default);
        }
        let entries = self.entries(terms, call);
        budget.spend(WORK_PER_ENTRY * entries.len())?;
        Ok(default.and_then(|default| self.chain(terms, call, &entries, default, specified)))
    }

    fn chain(
        &self,
        terms: &mut Terms,
        call: Term,
        entries: &[(Box<[Value]>, Value)],
        default: Term,
        specified: Option<Term>,
    ) -> Option<Term> {
        let (args, sort, mut body) = (terms.copy_args(call), terms.sort(call), default);
        // The entries of a recursive function are often parts of each other.
        let mut spelled = vec![FxHashMap::default(); args.len() + 1];
        for (values, result) in entries.iter().rev() {
            let result =
                self.heap.to_term_sharing(terms, result, sort, &mut spelled[args.len()])?;
            if result == default {
                continue;
            }
            let mut tests = Args::new();
            for ((&arg, value), done) in args.iter().zip(values).zip(&mut spelled) {
                let value = self.heap.to_term_sharing(terms, value, terms.sort(arg), done)?;
                tests.push(terms.make(Op::Eq, &[arg, value]));
            }
            let branches = [terms.all(&tests), result, body];
            body = terms.make(Op::Ite, &branches);
        }
        let Some(specified) = specified else { return Some(body) };
        let is_specified =
            terms.guard(call).or_else(|| terms.float_guard(call)).unwrap_or_else(|| {
                let zero = terms.number(Rational::ZERO, sort);
                terms.make(Op::Distinct, &[args[1], zero])
            });
        Some(terms.make(Op::Ite, &[is_specified, specified, body]))
    }

    /// The partial operators that the model had to choose for, applied to fresh variables.
    pub fn partial_operators(&self, terms: &mut Terms) -> Vec<Term> {
        let keys: BTreeSet<_> = self.tables.keys().collect();
        let calls = keys.into_iter().filter_map(|&(op, sort)| {
            let domain: &[Sort] = match op {
                Op::Field(..) | Op::FpToReal | Op::FpToBits => &[sort],
                Op::Div | Op::IntDiv | Op::Mod | Op::FpMin | Op::FpMax => &[sort, sort],
                Op::FpToUbv(_) | Op::FpToSbv(_) => &[terms.sorts.rounding_mode().ok()?, sort],
                Op::SeqNth => &[sort, Sort::INT],
                _ => return None,
            };
            let variables: Args = domain.iter().map(|&sort| terms.fresh_bound(sort)).collect();
            Some(terms.make(op, &variables))
        });
        calls.collect()
    }
}
