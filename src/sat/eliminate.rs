//! Bounded variable elimination (Eén and Biere, SAT 2005), and the merging of equivalent variables.
//!
//! The clauses of a variable are replaced by all their resolvents on it, if those are hardly more
//! numerous. For example, eliminating `x` from `x ∨ a` and `¬x ∨ b` leaves `a ∨ b`. If some of the
//! clauses define the variable, the others need not be resolved with each other.
//!
//! A variable that is defined as another literal can therefore always be eliminated. Two variables
//! with the same definition are first made equivalent, so that one of them goes.

use super::definitions::{self, Definition, Function};
use super::eliminated::{Eliminated, split_clauses};
use super::occurrences::{ClauseId, MAX_OCCURRENCES, Occurrences};
use super::tracer::{Traced, Tracer};
use super::{Lit, Var};
use crate::base::{Budget, Counter, IndexVec, Marks, Stop};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// A variable stays if it has a longer resolvent, since long clauses take room and seldom
/// propagate.
const MAX_RESOLVENT_LEN: usize = 60;

pub(super) struct Eliminator<'a> {
    pub formula: &'a mut Occurrences,
    pub frozen: &'a IndexVec<Var, bool>,
    pub eliminated: &'a mut Eliminated,
    pub tracer: &'a mut Tracer,
    pub budget: &'a Budget,
    /// How many clauses an elimination may add.
    pub growth: usize,
    pub marks: Marks<Lit>,
    /// The resolvents of the variable being tried. Each ends with `Lit::FALSE`.
    pub resolvents: Vec<Lit>,
}

impl Eliminator<'_> {
    /// Works for about `effort` units. The formula is valid even if this stops early. Returns
    /// whether nothing is left to try.
    pub fn run(&mut self, effort: u64) -> Result<bool, Stop> {
        let deadline = self.budget.work() + effort;
        self.merge_equivalent()?;
        while !self.formula.has_empty_clause {
            let mut candidates: Vec<Var> = self.frozen.indices().collect();
            candidates.retain(|&v| std::mem::take(&mut self.formula.touched[v]) && !self.frozen[v]);
            if candidates.is_empty() {
                break;
            }
            candidates.sort_by_cached_key(|&var| {
                self.formula.prune(var)
                    + self.formula.with(var.lit(true)).len()
                        * self.formula.with(var.lit(false)).len()
            });
            for var in candidates {
                self.formula.subsume(self.tracer, self.budget)?;
                if (1..=MAX_OCCURRENCES).contains(&self.formula.prune(var)) {
                    let definition = definitions::find(self.formula, var, &mut self.marks);
                    self.try_eliminate(var, definition)?;
                }
                if self.budget.work() > deadline {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    /// Inputs are usually older than outputs, so one merge leads to the next within a pass.
    fn merge_equivalent(&mut self) -> Result<(), Stop> {
        let mut outputs: FxHashMap<Function, Lit> = FxHashMap::default();
        for var in self.frozen.indices() {
            self.formula.subsume(self.tracer, self.budget)?;
            self.budget.spend(1 + self.formula.prune(var))?;
            let Some(mut found) = definitions::find(self.formula, var, &mut self.marks) else {
                continue;
            };
            let twin = *outputs.entry(found.function.clone()).or_insert(found.output);
            if twin != found.output && !self.eliminated.contains(twin.var()) {
                self.equate(&found, twin);
                found = definitions::find(self.formula, var, &mut self.marks).unwrap_or(found);
            }
            let is_copy = matches!(&found.function, Function::And(inputs)
                if inputs.len() == 1 && inputs[0].var() < var);
            if is_copy && !self.frozen[var] {
                self.try_eliminate(var, Some(found))?;
            }
        }
        Ok(())
    }

    /// Derives that the output of `definition` equals `twin`, which has the same definition.
    fn equate(&mut self, definition: &Definition, twin: Lit) {
        for clause in [[definition.output, !twin], [!definition.output, twin]] {
            // A proof goes by unit propagation, so it needs a step for each row of the table.
            if self.tracer.is_kept()
                && let Function::Table(inputs, _) = &definition.function
            {
                for known in (1..=inputs.len()).rev() {
                    for row in 0..1 << known {
                        let case = (0..known).map(|i| inputs[i].lit(row >> i & 1 == 1));
                        self.tracer.note(|| Traced::Derived(case.chain(clause).collect()));
                    }
                }
            }
            self.formula.derive(&clause, self.tracer);
        }
    }

    fn try_eliminate(&mut self, var: Var, definition: Option<Definition>) -> Result<(), Stop> {
        let formula = &*self.formula;
        let [positive, negative] = [true, false].map(|value| formula.with(var.lit(value)));
        let is_defining =
            |id: &ClauseId| definition.as_ref().is_none_or(|found| found.clauses.contains(id));
        let mut allowed = positive.len() + negative.len() + self.growth;
        let defining: SmallVec<[_; 8]> = negative.iter().copied().filter(is_defining).collect();
        self.resolvents.clear();
        for first in positive {
            let own = formula.lits(*first).iter().filter(|lit| lit.var() != var);
            self.marks.reset(own.clone().copied());
            let partners = if is_defining(first) { negative } else { &defining };
            self.budget.spend(1 + partners.len())?;
            for &second in partners {
                let other = formula.lits(second).iter().filter(|lit| lit.var() != var);
                if other.clone().any(|&lit| self.marks.contains(!lit)) {
                    continue;
                }
                let start = self.resolvents.len();
                self.resolvents.extend(own.clone());
                self.resolvents.extend(other.filter(|&&lit| !self.marks.contains(lit)));
                if allowed == 0 || self.resolvents.len() - start > MAX_RESOLVENT_LEN {
                    return Ok(());
                }
                self.resolvents.push(Lit::FALSE);
                allowed -= 1;
            }
        }
        self.budget.count(Counter::EliminatedVariables);
        self.eliminated.record(var, positive.iter().chain(negative).map(|&id| formula.lits(id)));
        for lit in [var.lit(true), var.lit(false)] {
            for at in 0..self.formula.with(lit).len() {
                self.formula.remove(self.formula.with(lit)[at]);
            }
        }
        for clause in split_clauses(&self.resolvents) {
            self.formula.derive(clause, self.tracer);
        }
        self.budget.spend(self.resolvents.len())
    }
}
