//! Trigger selection, for quantifiers to which the script has given no patterns.
//!
//! A trigger is a set of applications that together mention all variables. Small triggers match
//! most often. But a trigger of which the body has a larger instance starts a matching loop, and is
//! avoided. In `∀x. f(x) = f(g(x))`, for example, the trigger `f(x)` would match each new
//! `f(g(t))`.

use super::index::{FALSE, TRUE};
use super::machine::{Goal, Trigger};
use crate::quantifier::survey::{Survey, head_of};
use crate::term::{Linear, Op, Sort, Term, Terms};
use rustc_hash::FxHashMap;

/// A limit on the applications that are considered, since they are compared in pairs.
const MAX_CANDIDATES: usize = 200;
/// A limit on the triggers with several patterns, whose matches are costly joins.
const MAX_MULTI_TRIGGERS: usize = 3;
/// A limit on the subterms that are tested for being a larger instance of a pattern.
const MAX_LOOP_SUSPECTS: usize = 10 * MAX_CANDIDATES;
/// How deep that test compares the two. It is recursive.
const LOOP_DEPTH: usize = 6;
/// How deep a pattern is searched for a smaller trigger. That is recursive too.
const CONTAINMENT_DEPTH: usize = 8;

impl Survey<'_> {
    fn compile(&self, terms: &mut Terms, patterns: &[Term]) -> Option<Trigger> {
        let goals: Vec<Goal> = patterns.iter().map(|&pattern| Goal::Exists(pattern)).collect();
        Trigger::new(terms, self, &goals)
    }

    /// The script's patterns if any of them can be compiled, or else inferred ones.
    pub fn triggers(&self, terms: &mut Terms) -> Vec<Trigger> {
        let mut given = Vec::new();
        for &hint in &self.parts.hints {
            if terms.op(hint) == Op::Trigger {
                given.extend(self.compile(terms, &terms.copy_args(hint)));
            }
        }
        if !given.is_empty() {
            return given;
        }
        // From the applications that make the best triggers to those that make the worst.
        let ranks: [fn(&Terms, Term) -> bool; 3] = [
            |terms, term| is_function(terms, term) && !has_arithmetic(terms, term),
            is_function,
            |terms, term| head_of(terms, term).is_some(),
        ];
        let mut inferred = ranks.into_iter().map(|is_fit| self.infer(terms, is_fit));
        inferred.find(|triggers| !triggers.is_empty()).unwrap_or_default()
    }

    fn infer(&self, terms: &mut Terms, is_fit: fn(&Terms, Term) -> bool) -> Vec<Trigger> {
        let is_banned = |term| {
            self.parts.hints.iter().any(|&h| terms.matches(Op::NoTrigger, h) == Some([term]))
        };
        let candidates = self.subterms.iter().copied();
        let candidates =
            candidates.filter(|&t| self.is_flat(t) && is_fit(terms, t) && !is_banned(t));
        let candidates: Vec<Term> = candidates.take(MAX_CANDIDATES).collect();
        let loops = |pattern| {
            let is_larger_instance = |&other: &Term| {
                let mut images = FxHashMap::default();
                self.is_instance(terms, pattern, other, &mut images, LOOP_DEPTH)
                    && images
                        .values()
                        .any(|&image| terms.has_bound(image) && !terms.args(image).is_empty())
            };
            self.subterms.iter().take(MAX_LOOP_SUSPECTS).any(is_larger_instance)
        };
        let safe: Vec<Term> =
            candidates.iter().copied().filter(|&pattern| !loops(pattern)).collect();
        for pool in [safe, candidates] {
            let mut singles: Vec<(Term, Trigger)> = Vec::new();
            for &pattern in pool.iter().filter(|&&pattern| self.variables(pattern) == self.all()) {
                if !singles
                    .iter()
                    .any(|&(smaller, _)| occurs(terms, smaller, pattern, CONTAINMENT_DEPTH))
                {
                    singles
                        .extend(self.compile(terms, &[pattern]).map(|trigger| (pattern, trigger)));
                }
            }
            let triggers = if singles.is_empty() {
                self.combine(terms, pool)
            } else {
                singles.into_iter().map(|(_, trigger)| trigger).collect()
            };
            if !triggers.is_empty() {
                return triggers;
            }
        }
        Vec::new()
    }

    /// Builds triggers of several patterns. Each starts from a different pattern, and grows by
    /// whichever adds the most variables, preferably one that also shares a variable.
    fn combine(&self, terms: &mut Terms, mut pool: Vec<Term>) -> Vec<Trigger> {
        pool.sort_by_key(|&pattern| self.variables(pattern).count_zeros());
        let (mut sets, mut triggers): (Vec<Vec<Term>>, _) = (Vec::new(), Vec::new());
        for &first in &pool {
            if triggers.len() == MAX_MULTI_TRIGGERS || sets.iter().any(|set| set.contains(&first)) {
                continue;
            }
            let (mut set, mut covered) = (vec![first], self.variables(first));
            while let Some(&next) = pool
                .iter()
                .filter(|&&next| self.variables(next) & !covered != 0)
                .min_by_key(|&&next| {
                    let own = self.variables(next);
                    (own & covered == 0, (own & !covered).count_zeros())
                })
            {
                set.push(next);
                covered |= self.variables(next);
            }
            if covered != self.all() {
                break;
            }
            triggers.extend(self.compile(terms, &set));
            sets.push(set);
        }
        triggers
    }

    fn is_instance(
        &self,
        terms: &Terms,
        pattern: Term,
        term: Term,
        images: &mut FxHashMap<Term, Term>,
        depth: usize,
    ) -> bool {
        let (patterns, args) = (terms.args(pattern), terms.args(term));
        match terms.op(pattern) {
            Op::Bound(_) => *images.entry(pattern).or_insert(term) == term,
            _ if depth == 0 || !terms.has_bound(pattern) => pattern == term,
            op => {
                op == terms.op(term)
                    && patterns.len() == args.len()
                    && patterns
                        .iter()
                        .zip(args)
                        .all(|(&p, &t)| self.is_instance(terms, p, t, images, depth - 1))
            }
        }
    }

    /// A trigger for conflicting instances, a form of rigid E-unification. It matches values for
    /// the variables, among the existing terms, under which each literal of the body can be false
    /// in the present assignment.
    pub fn conflict_trigger(&self, terms: &mut Terms) -> Option<Trigger> {
        let (mut goals, mut covered) = (Vec::new(), Vec::new());
        let is_application =
            |terms: &Terms, term| self.variables(term) != 0 && head_of(terms, term).is_some();
        let mut open = Vec::new();
        for disjunct in terms.disjuncts(self.parts.body) {
            let (atom, is_positive) = terms.as_literal(disjunct);
            match terms.matches(Op::Eq, atom) {
                _ if is_application(terms, atom) => {
                    goals.push(Goal::In(atom, if is_positive { FALSE } else { TRUE }))
                }
                Some([a, b])
                    if !is_positive
                        && terms.sort(a) != Sort::BOOL
                        && [a, b].iter().any(|&side| is_application(terms, side)) =>
                {
                    let [a, b] = if is_application(terms, b) { [b, a] } else { [a, b] };
                    goals.push(Goal::Equal(a, b));
                }
                _ => open.push(atom),
            }
        }
        while let Some(term) = open.pop() {
            if self.variables(term) != 0 && !covered.contains(&term) {
                covered.push(term);
                if is_application(terms, term) {
                    goals.push(Goal::Exists(term))
                } else {
                    open.extend(terms.args(term))
                }
            }
        }
        Trigger::new(terms, self, &goals)
    }
}

fn is_function(terms: &Terms, term: Term) -> bool {
    matches!(terms.op(term), Op::Apply(_) | Op::Select)
}

fn has_arithmetic(terms: &Terms, term: Term) -> bool {
    terms.args(term).iter().any(|&arg| terms.has_bound(arg) && Linear::looks_through(terms, arg))
}

fn occurs(terms: &Terms, inner: Term, outer: Term, depth: usize) -> bool {
    inner == outer
        || (depth > 0
            && inner < outer
            && terms.args(outer).iter().any(|&arg| occurs(terms, inner, arg, depth - 1)))
}
