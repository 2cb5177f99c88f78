//! Conflict analysis: learning the first-UIP clause (Zhang, Madigan, Moskewicz and Malik, ICCAD
//! 2001), and minimising it recursively (Sörensson and Biere, SAT 2009).
//!
//! The conflict is resolved with the reasons of its literals, newest first, until one literal of
//! the current level is left. Minimisation then drops each literal whose falsity follows from that
//! of the others.
//!
//! A theory is asked for a reason only when analysis reaches the literal. Its answer is kept as
//! an unwatched clause for as long as the literal stays assigned.

use super::clauses::Clauses;
use super::lemma_cache::LemmaCache;
use super::reason::Reason;
use super::reduce::CORE_GLUE;
use super::trail::Trail;
use super::{Lit, Propagator, Var};
use crate::base::{IndexVec, Marks, index_type};

/// Minimisation recurses along reasons. It gives up at this depth, to bound the call stack.
const MAX_MINIMIZE_DEPTH: usize = 100;

index_type!(
    /// A decision level.
    Level
);

#[derive(Clone, Copy, PartialEq)]
enum Mark {
    Unseen,
    /// In the clause, or implied by literals that are.
    Covered,
    NotCovered,
}

/// The trail, with everything needed to follow its reasons.
pub(super) struct Implications<'a, P> {
    pub trail: &'a mut Trail,
    pub clauses: &'a mut Clauses,
    pub theory: &'a mut P,
    /// The levels up to this one hold assumptions, and do not count towards glue.
    pub assumed_levels: usize,
}

impl<P: Propagator> Implications<'_, P> {
    /// The reason of `var`: never `Reason::Theory`.
    pub fn reason(&mut self, var: Var, scratch: &mut Vec<Lit>) -> Reason {
        if self.trail.origins[var].reason == Reason::Theory {
            scratch.clear();
            let implied = var.lit(self.trail.is_true(var.lit(true)));
            self.theory.explain(implied, scratch);
            debug_assert!(scratch.iter().all(|&lit| self.trail.is_true(lit) && lit.var() != var));
            for lit in scratch.iter_mut() {
                *lit = !*lit;
            }
            self.trail.origins[var].reason = Reason::Clause(self.clauses.add_explanation(scratch));
        }
        self.trail.origins[var].reason
    }
}

#[derive(Clone, Default)]
pub(super) struct Analyzer {
    /// The implied literal first, then one from the level to go back to.
    pub learned: Vec<Lit>,
    /// The variables that took part in the conflict.
    pub involved: Vec<Var>,
    /// If they are wanted: the variables that it takes to derive the learned clause again.
    pub support: Option<Vec<Var>>,
    pub lemmas: LemmaCache,
    marks: IndexVec<Var, Mark>,
    marked: Vec<Var>,
    levels: Marks<Level>,
    scratch: Vec<Lit>,
}

impl Analyzer {
    /// Learns from the false clause `conflict`, which has a literal at the current level.
    /// Returns the glue. If `with_reasons`, the causes of the learned literals count as involved.
    pub fn analyze<P: Propagator>(
        &mut self,
        conflict: &[Lit],
        graph: &mut Implications<P>,
        with_reasons: bool,
    ) -> usize {
        self.marks.resize(graph.trail.origins.len(), Mark::Unseen);
        self.learned.clear();
        self.learned.push(Lit::FALSE);
        let mut unresolved = self.include(conflict, graph.trail);
        for at in (0..graph.trail.lits.len()).rev() {
            let lit = graph.trail.lits[at];
            if self.marks[lit.var()] == Mark::Unseen {
                continue;
            }
            unresolved -= 1;
            if unresolved == 0 {
                self.learned[0] = !lit;
                break;
            }
            let is_by_theory = graph.trail.origins[lit.var()].reason == Reason::Theory;
            let reason = graph.reason(lit.var(), &mut self.scratch);
            if is_by_theory {
                self.lemmas.note(graph.clauses.lits_of(&reason), Some(lit));
            }
            self.note_use(reason, graph);
            unresolved += self.include(graph.clauses.lits_of(&reason), graph.trail);
        }
        self.involved.clone_from(&self.marked);
        self.minimize(graph);
        if let Some(support) = &mut self.support {
            *support = self
                .marked
                .iter()
                .copied()
                .filter(|&var| self.marks[var] == Mark::Covered)
                .collect();
        }
        if with_reasons {
            self.involve_reasons(graph);
        }
        self.unmark();
        let highest =
            (1..self.learned.len()).max_by_key(|&i| graph.trail.level_of(self.learned[i]));
        if let Some(highest) = highest {
            self.learned.swap(1, highest);
        }
        glue(&self.learned, graph, &mut self.levels)
    }

    /// Marks the new literals, and returns how many of them are at the current level.
    #[inline]
    fn include(&mut self, lits: &[Lit], trail: &Trail) -> usize {
        let mut current = 0;
        for &lit in lits {
            if self.marks[lit.var()] == Mark::Unseen && trail.level_of(lit) > 0 {
                self.mark(lit.var(), Mark::Covered);
                if trail.level_of(lit) == trail.level() {
                    current += 1;
                } else {
                    self.learned.push(lit);
                }
            }
        }
        current
    }

    /// Adds the literals in the reasons of the learned clause to `involved` (reason-side bumping).
    fn involve_reasons<P>(&mut self, graph: &Implications<P>) {
        self.unmark();
        for at in 0..self.involved.len() {
            self.mark(self.involved[at], Mark::Covered);
        }
        for at in 1..self.learned.len() {
            let reason = graph.trail.origins[self.learned[at].var()].reason;
            for &cause in graph.clauses.lits_of(&reason) {
                if self.marks[cause.var()] == Mark::Unseen && graph.trail.level_of(cause) > 0 {
                    self.mark(cause.var(), Mark::Covered);
                    self.involved.push(cause.var());
                }
            }
        }
    }

    /// Marks a learned reason as used, and lowers its glue if it now spans fewer levels.
    fn note_use<P>(&mut self, reason: Reason, graph: &mut Implications<P>) {
        if let Reason::Clause(clause) = reason
            && let Some(old) = graph.clauses.glue(clause)
            && old > CORE_GLUE
        {
            let new = glue(graph.clauses.lits(clause), graph, &mut self.levels);
            graph.clauses.mark_used(clause, old.min(new));
        }
    }

    fn minimize<P: Propagator>(&mut self, graph: &mut Implications<P>) {
        self.levels.clear();
        for &lit in &self.learned {
            self.levels.insert(Level(graph.trail.level_of(lit) as u32));
        }
        let mut kept = 1;
        for at in 1..self.learned.len() {
            let lit = self.learned[at];
            if !self.has_covered_reason(lit.var(), graph, 0) {
                self.learned[kept] = lit;
                kept += 1;
            }
        }
        self.learned.truncate(kept);
    }

    /// Whether every other literal in the reason of `var` is in the clause, or is implied by
    /// literals that are.
    fn has_covered_reason<P: Propagator>(
        &mut self,
        var: Var,
        graph: &mut Implications<P>,
        depth: usize,
    ) -> bool {
        let reason = graph.reason(var, &mut self.scratch);
        if reason == Reason::Decision || depth > MAX_MINIMIZE_DEPTH {
            return false;
        }
        (0..graph.clauses.lits_of(&reason).len()).all(|at| {
            let cause = graph.clauses.lits_of(&reason)[at].var();
            let level = graph.trail.origins[cause].level;
            if cause == var || level == 0 {
                return true;
            }
            if self.marks[cause] == Mark::Unseen {
                let covered = self.levels.contains(Level(level))
                    && self.has_covered_reason(cause, graph, depth + 1);
                self.mark(cause, if covered { Mark::Covered } else { Mark::NotCovered });
            }
            self.marks[cause] == Mark::Covered
        })
    }

    /// The assumptions that together make the assumption `failed` false, itself included.
    pub fn failed_assumptions<P: Propagator>(
        &mut self,
        failed: Lit,
        graph: &mut Implications<P>,
    ) -> Vec<Lit> {
        self.marks.resize(graph.trail.origins.len(), Mark::Unseen);
        let mut assumptions = vec![failed];
        self.include(&[failed], graph.trail);
        let mut next = 0;
        while let Some(&var) = self.marked.get(next) {
            next += 1;
            match graph.reason(var, &mut self.scratch) {
                Reason::Decision => assumptions.push(var.lit(graph.trail.is_true(var.lit(true)))),
                reason => {
                    self.include(graph.clauses.lits_of(&reason), graph.trail);
                }
            }
        }
        self.unmark();
        assumptions
    }

    #[inline]
    fn mark(&mut self, var: Var, mark: Mark) {
        self.marks[var] = mark;
        self.marked.push(var);
    }

    fn unmark(&mut self) {
        for var in self.marked.drain(..) {
            self.marks[var] = Mark::Unseen;
        }
    }
}

/// The number of decision levels among `lits`, less one.
fn glue<P>(lits: &[Lit], graph: &Implications<P>, seen: &mut Marks<Level>) -> usize {
    seen.clear();
    let levels = lits.iter().map(|&lit| graph.trail.level_of(lit));
    let decided = levels.filter(|&level| level > graph.assumed_levels);
    decided.filter(|&level| seen.insert(Level(level as u32))).count().saturating_sub(1)
}
