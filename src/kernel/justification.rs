//! Relevancy during the search (de Moura and Bjørner, "Relevancy propagation", 2007), and the decisions
//! that follow from it.
//!
//! Starting from the formulas, a term is *reached* when the partial assignment shows that it is needed, and
//! a formula is reached with the value that it must have. A disjunction that must be true, and has no true
//! part yet, is an open *goal*. So is an `ite` whose condition has no value. The search decides only on open
//! goals, the input's before the lemmas' and oldest first, so it follows the structure of a program's
//! verification condition and leaves alone the atoms of other branches. For `p ∨ (q ∧ f(x) = 0)`, it decides
//! `p`, and never looks at `f(x)`.
//!
//! This only guides the search. When no goal is left, the other variables are still assigned, and
//! the final check works out for itself what is relevant.
//!
//! Invariant: every change is undone with the decision level at which it was made.

use super::goal::{Attempt, Choices, Goal, View};
use crate::base::{Idx, IndexVec, Marks, Stop};
use crate::sat::Lit;
use crate::term::{Args, Op, Sort, Term};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::ops::Range;

// The flags of a term. One that is no formula is reached as true.
const AS_FALSE: u8 = 1;
const AS_TRUE: u8 = 2;
const REACHED: u8 = AS_FALSE | AS_TRUE;
const IS_SUBJECT: u8 = 4;

#[derive(Clone)]
struct Slot {
    goal: Goal,
    is_open: bool,
    /// Whether it comes from the input, and not from a lemma.
    is_input: bool,
    /// Its part of `Justification::choices`.
    choices: Range<usize>,
}

/// The goal to decide on next.
pub(super) struct OpenGoal<'a> {
    /// Oldest formula first. Some may have been assigned since, but not all.
    pub choices: &'a [Lit],
    /// Whether one of them must be true. Otherwise either value will do.
    pub is_disjunction: bool,
    pub is_input: bool,
}

#[derive(Clone)]
enum Undo {
    Watch(Lit),
    Close(u32),
    Wake(u32),
}

/// The state before the first change at a decision level.
#[derive(Clone, Copy, Default)]
struct Checkpoint {
    level: usize,
    reached: usize,
    required: usize,
    goals: usize,
    first_open: [usize; 2],
    undo: usize,
    seen_lits: usize,
}

#[derive(Clone, Default)]
pub struct Justification {
    flags: IndexVec<Term, u8>,
    /// In order, each with its value.
    reached: Vec<(Term, bool)>,
    /// The lemmas that count until the search backtracks. The first `seen_required` have been reached.
    pub(super) required: Vec<Term>,
    seen_required: usize,
    /// Atoms of new lemmas, which are to get values.
    splits: Vec<Term>,
    goals: Vec<Slot>,
    /// The literals on which the goals could be decided when they were made.
    choices: Vec<Lit>,
    /// The first open goal of the lemmas, and that of the input.
    first_open: [usize; 2],
    /// The goals that each literal may close by becoming true.
    watches: IndexVec<Lit, SmallVec<[u32; 2]>>,
    seen_lits: usize,
    /// Lemmas that count whenever all of their subjects are relevant.
    pub(super) dependents: Vec<(Term, Args)>,
    is_awake: Vec<bool>,
    by_subject: FxHashMap<Term, SmallVec<[u32; 2]>>,
    /// The dependents that may be due although no subject is new.
    unchecked: Vec<u32>,
    /// The formulas of the check, and whether they have been reached.
    roots: Vec<Term>,
    has_started: bool,
    /// The youngest of them. Older terms count as input.
    youngest_root: Option<Term>,
    undo: Vec<Undo>,
    checkpoints: Vec<Checkpoint>,
    /// See [`Justification::take_lowest_undone`].
    lowest_undone: Option<usize>,
    stack: Vec<(Term, bool)>,
    flattened: Marks<Term>,
}

/// What theories use.
impl Justification {
    #[inline]
    pub fn contains(&self, term: Term) -> bool {
        self.flags.get(term.index()).is_some_and(|flags| flags & REACHED != 0)
    }

    /// The value that a relevant formula must have.
    pub fn value(&self, formula: Term) -> Option<bool> {
        value_in(&self.flags, formula)
    }

    /// The relevant terms, oldest first. Only backtracking takes any back.
    pub fn reached(&self) -> &[(Term, bool)] {
        &self.reached
    }

    /// Whether no goal is open, so that the relevant atoms imply the formulas.
    pub fn is_complete(&self) -> bool {
        self.first_open == [self.goals.len(); 2]
    }

    /// Has a lemma count until the search backtracks.
    pub fn require(&mut self, lemma: Term) {
        self.required.push(lemma);
    }

    /// If the search has backtracked since the last call: the lowest level that it has undone.
    pub fn take_lowest_undone(&mut self) -> Option<usize> {
        self.lowest_undone.take()
    }
}

/// Following the search.
impl Justification {
    pub(super) fn add_dependent(&mut self, lemma: Term, subjects: Args) {
        self.unchecked.push(self.dependents.len() as u32);
        self.dependents.push((lemma, subjects));
        self.is_awake.push(false);
    }

    /// Has the search give a value to an atom, unless it backtracks first.
    pub(super) fn request_split(&mut self, atom: Term) {
        self.splits.push(atom);
    }

    /// Whether there are lemmas that it has not looked at.
    pub(super) fn has_news(&self) -> bool {
        self.seen_required < self.required.len() || !self.unchecked.is_empty()
    }

    /// Starts again, from other formulas.
    pub(super) fn restart(&mut self, roots: impl Iterator<Item = Term>) {
        self.undo_levels_from(0);
        self.splits.clear();
        self.roots.clear();
        self.roots.extend(roots);
        self.youngest_root = self.roots.iter().copied().max();
    }

    pub(super) fn forget_dependents(&mut self) {
        self.restart(std::iter::empty());
        for (subject, _) in self.by_subject.drain() {
            self.flags[subject] = 0;
        }
        self.dependents.clear();
        self.is_awake.clear();
        self.unchecked.clear();
    }

    pub(super) fn undo_levels_from(&mut self, level: usize) {
        self.lowest_undone = Some(self.lowest_undone.map_or(level, |least| least.min(level)));
        let kept = self.checkpoints.partition_point(|checkpoint| checkpoint.level < level);
        let Some(state) = self.checkpoints.drain(kept..).next() else { return };
        for (term, _) in self.reached.drain(state.reached..) {
            self.flags[term] &= !REACHED;
        }
        for undo in self.undo.drain(state.undo..).rev() {
            match undo {
                Undo::Watch(lit) => drop(self.watches[lit].pop()),
                Undo::Close(goal) => self.goals[goal as usize].is_open = true,
                Undo::Wake(dependent) => {
                    self.is_awake[dependent as usize] = false;
                    self.unchecked.push(dependent);
                }
            }
        }
        self.goals.truncate(state.goals);
        self.choices.truncate(self.goals.last().map_or(0, |slot| slot.choices.end));
        self.required.truncate(state.required);
        (self.first_open, self.seen_lits) = (state.first_open, state.seen_lits);
        self.seen_required = state.required;
        self.has_started &= kept > 0;
    }

    /// Catches up with the assignment.
    pub(super) fn propagate(&mut self, view: View) -> Result<(), Stop> {
        if self.checkpoints.last().is_none_or(|last| last.level < view.trail.level()) {
            self.checkpoints.push(Checkpoint {
                level: view.trail.level(),
                reached: self.reached.len(),
                required: self.seen_required,
                goals: self.goals.len(),
                first_open: self.first_open,
                undo: self.undo.len(),
                seen_lits: self.seen_lits,
            });
        }
        let len = view.terms.len().max(self.flags.len());
        self.flags.resize(len, 0);
        let before = self.reached.len();
        if !std::mem::replace(&mut self.has_started, true) {
            self.seen_lits = view.trail.len();
            self.stack.extend(self.roots.iter().rev().map(|&root| (root, true)));
            self.reach_all(view);
        }
        for &lit in view.trail.since(self.seen_lits) {
            for at in 0..self.watches.get(lit.index()).map_or(0, |goals| goals.len()) {
                self.revisit(self.watches[lit][at] as usize, view);
            }
        }
        self.seen_lits = view.trail.len();
        while let Some(&lemma) = self.required.get(self.seen_required) {
            self.seen_required += 1;
            self.stack.push((lemma, true));
            self.reach_all(view);
        }
        for formula in std::mem::take(&mut self.splits) {
            match self.value(formula) {
                None => self.add_goal(Goal::Split(formula), view),
                Some(false) => self.separate(formula, view),
                Some(true) => {}
            }
            self.reach_all(view);
        }
        for dependent in std::mem::take(&mut self.unchecked) {
            self.register(dependent);
            self.wake_if_due(dependent);
            self.reach_all(view);
        }
        while [true, false].into_iter().any(|is_input| self.advance(is_input, view)) {}
        view.budget.spend(1 + self.reached.len() - before)
    }

    /// Moves on to the first open goal of one kind that has a choice left. Returns whether it has moved.
    fn advance(&mut self, is_input: bool, view: View) -> bool {
        let start = self.first_open[usize::from(is_input)];
        let mut at = start;
        while let Some(slot) = self.goals.get(at) {
            if slot.is_input == is_input && slot.is_open {
                if self.choices[slot.choices.clone()]
                    .iter()
                    .any(|&lit| !view.trail.is_assigned(lit))
                {
                    break;
                }
                // All its literals are false, so a part without one must hold.
                self.revisit(at, view);
            }
            at += 1;
        }
        self.first_open[usize::from(is_input)] = at;
        at > start
    }

    /// After [`Justification::propagate`]: the oldest open goal of the input, or else of the lemmas.
    pub(super) fn next_goal(&self) -> Option<OpenGoal<'_>> {
        let slot = self.first_open.iter().rev().find_map(|&first| self.goals.get(first))?;
        Some(OpenGoal {
            choices: &self.choices[slot.choices.clone()],
            is_disjunction: matches!(slot.goal, Goal::Choose(..)),
            is_input: slot.is_input,
        })
    }

    fn register(&mut self, dependent: u32) {
        for &subject in &self.dependents[dependent as usize].1 {
            let waiting = self.by_subject.entry(subject).or_default();
            if waiting.last().is_none_or(|&last| last < dependent) {
                waiting.push(dependent);
                self.flags[subject] |= IS_SUBJECT;
            }
        }
    }

    fn wake_if_due(&mut self, at: u32) {
        let (lemma, subjects) = &self.dependents[at as usize];
        if !self.is_awake[at as usize] && subjects.iter().all(|&subject| self.contains(subject)) {
            self.is_awake[at as usize] = true;
            self.undo.push(Undo::Wake(at));
            self.stack.push((*lemma, true));
        }
    }

    /// Reaches what is on the stack, and all that follows from it.
    fn reach_all(&mut self, view: View) {
        while let Some((term, value)) = self.stack.pop() {
            let (flags, flag) = (self.flags[term], if value { AS_TRUE } else { AS_FALSE });
            if flags & REACHED != 0 {
                continue;
            }
            self.flags[term] |= flag;
            self.reached.push((term, value));
            if flags & IS_SUBJECT != 0 {
                for at in 0..self.by_subject[&term].len() {
                    self.wake_if_due(self.by_subject[&term][at]);
                }
            }
            let (op, args) = (view.terms.op(term), view.terms.args(term));
            let is_formula = |term| view.terms.sort(term) == Sort::BOOL;
            match op {
                _ if op.hides_args() => {}
                Op::Not => self.stack.push((args[0], !value)),
                Op::And | Op::Or if value == (op == Op::And) => {
                    self.stack.extend(args.iter().rev().map(|&arg| (arg, value)))
                }
                Op::And | Op::Or => self.add_goal(Goal::Choose(term, value), view),
                Op::Ite | Op::Eq if is_formula(args[0]) => {
                    self.add_goal(Goal::Branch(term, value), view)
                }
                _ => {
                    if !value {
                        self.separate(term, view);
                    }
                    for &arg in args.iter().rev() {
                        if self.flags[arg] & REACHED != 0 {
                            continue;
                        } else if is_formula(arg) {
                            self.add_goal(Goal::Split(arg), view);
                        } else {
                            self.stack.push((arg, true));
                        }
                    }
                }
            }
        }
    }

    fn separate(&mut self, atom: Term, view: View) {
        if let Some(equation) = view.interpreted.get(atom)
            && view.terms.sort(view.terms.args(atom)[0]).is_numeric()
        {
            self.add_goal(Goal::Separate(equation), view);
        }
    }

    fn add_goal(&mut self, goal: Goal, view: View) {
        let mut open = SmallVec::new();
        if self.try_goal(goal, view, &mut open) {
            return;
        }
        open.dedup();
        open.sort_by_key(|&(_, atom)| atom);
        let start = self.choices.len();
        for (lit, _) in open {
            let values = if let Goal::Choose(..) = goal { 1 } else { 2 };
            for &watched in &[lit, !lit][..values] {
                if self.watches.len() <= watched.index() {
                    self.watches.resize(watched.index() + 1, SmallVec::new());
                }
                self.watches[watched].push(self.goals.len() as u32);
                self.undo.push(Undo::Watch(watched));
            }
            self.choices.push(lit);
        }
        let is_input = match goal {
            Goal::Choose(term, _) | Goal::Branch(term, _) | Goal::Split(term) => {
                Some(term) <= self.youngest_root
            }
            Goal::Separate(_) => false,
        };
        self.goals.push(Slot { goal, is_input, is_open: true, choices: start..self.choices.len() });
    }

    /// Closes a goal if it can.
    fn revisit(&mut self, at: usize, view: View) {
        if self.goals[at].is_open && self.try_goal(self.goals[at].goal, view, &mut SmallVec::new())
        {
            self.goals[at].is_open = false;
            self.undo.push(Undo::Close(at as u32));
            self.reach_all(view);
        }
    }

    /// Puts on the stack what settles a goal, or else lists the `open` literals and returns false.
    fn try_goal(&mut self, goal: Goal, view: View, open: &mut Choices) -> bool {
        let (flags, flattened) = (&self.flags, &mut self.flattened);
        let known = |formula| value_in(flags, formula);
        Attempt { view, known, flattened, needed: &mut self.stack, open }.settle(goal)
    }
}

#[inline]
fn value_in(flags: &[u8], term: Term) -> Option<bool> {
    let flags = flags.get(term.index()).filter(|&flags| flags & REACHED != 0)?;
    Some(flags & AS_TRUE != 0)
}
