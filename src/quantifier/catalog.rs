//! The compiled quantifiers of a search, which last as long as the scope that they were compiled in.
//!
//! Those of the *background* are asserted outright, so they are true in every assignment. A program
//! verifier has thousands, of which one query needs a few. They are therefore filed by the symbols
//! of their triggers, and a round of matching looks only at those whose symbol occurs.
//!
//! Invariant: `background` has the positions of a prefix of the kernel's background, in its order.

use super::compiled::Quantifier;
use super::ematch::{Index, Trigger};
use super::survey::Head;
use crate::base::{Budget, Settings, Stop, Technique};
use crate::rewrite::Rewriter;
use crate::term::{Func, Op, Quantified, Term, Terms};
use rustc_hash::FxHashMap;

#[derive(Clone, Copy)]
struct Scope {
    quantifiers: usize,
    background: usize,
}

#[derive(Clone, Default)]
pub struct Catalog {
    settings: Settings,
    /// For the axioms whose rewriting was postponed.
    rewriter: Rewriter,
    all: Vec<Quantifier>,
    positions: FxHashMap<Term, usize>,
    background: Vec<usize>,
    /// For each head, the places in `background` of the quantifiers with a trigger that has it.
    by_head: FxHashMap<Head, Vec<usize>>,
    /// The reads of arrays and sequences in their triggers, each with the first place that has it.
    reads: Vec<(Head, usize)>,
    /// For each recursive function, its defining axiom and its body as a macro.
    definitions: FxHashMap<Func, (Term, Func)>,
    /// Whether some quantifier may have a checker.
    has_checkers: bool,
    scopes: Vec<Scope>,
}

impl Catalog {
    pub fn new(settings: Settings) -> Self {
        Self {
            settings,
            rewriter: Rewriter::new(settings.uses(Technique::Simplify)),
            ..Self::default()
        }
    }

    pub fn all(&self) -> &[Quantifier] {
        &self.all
    }

    pub fn get(&self, term: Term) -> Option<&Quantifier> {
        self.positions.get(&term).map(|&at| &self.all[at])
    }

    /// For setting and running the checker of a quantifier.
    pub fn for_checking(&mut self, at: usize) -> &mut Quantifier {
        self.has_checkers = true;
        &mut self.all[at]
    }

    pub fn definition(&self, func: Func) -> Option<(Term, Func)> {
        self.definitions.get(&func).copied()
    }

    /// The position of a quantifier, which is compiled if it is new.
    pub fn add(&mut self, terms: &mut Terms, term: Term, budget: &Budget) -> Result<usize, Stop> {
        if let Some(&at) = self.positions.get(&term) {
            return Ok(at);
        }
        let mut parts = Quantified::of(terms, term);
        if self.settings.postpones_axioms() && terms.has_given_trigger(term) {
            for part in parts.hints.iter_mut().chain([&mut parts.body]) {
                *part = self.rewriter.rewrite(terms, *part, budget)?;
            }
            // Its cache must not outlive the terms of this scope.
            self.rewriter.truncate(0);
        }
        let quantifier = Quantifier::new(terms, term, parts, true, self.settings, budget)?;
        if let Some((func, body)) = quantifier.definition {
            self.definitions.entry(func).or_insert((term, body));
        }
        self.positions.insert(term, self.all.len());
        self.all.push(quantifier);
        Ok(self.all.len() - 1)
    }

    /// Puts a quantifier that was compiled in another way in place of the one at `at`.
    pub fn replace(&mut self, at: usize, quantifier: Quantifier) {
        self.truncate_background(0);
        self.all[at] = quantifier;
        // It may have terms of the innermost scope.
        for scope in &mut self.scopes {
            *scope = Scope { quantifiers: scope.quantifiers.min(at), background: 0 };
        }
    }

    /// Compiles and files what is new in the `background`, and returns the positions of all of it.
    pub fn catch_up(
        &mut self,
        terms: &mut Terms,
        background: &[Term],
        budget: &Budget,
    ) -> Result<&[usize], Stop> {
        for (place, &term) in background.iter().enumerate().skip(self.background.len()) {
            let at = self.add(terms, term, budget)?;
            self.background.push(at);
            for head in self.all[at].heads() {
                self.by_head.entry(head).or_default().push(place);
            }
            for head in self.all[at].triggers.iter().flat_map(Trigger::heads) {
                let is_read = matches!(head.0, Op::Select | Op::SeqNth);
                if is_read && !self.reads.iter().any(|&(other, _)| other == head) {
                    self.reads.push((head, place));
                }
            }
        }
        Ok(&self.background)
    }

    /// How much of the background has been compiled and filed.
    pub fn background_len(&self) -> usize {
        self.background.len()
    }

    /// The reads of arrays and sequences in the triggers of the background.
    pub fn background_reads(&self) -> impl Iterator<Item = Head> {
        self.reads.iter().map(|&(head, _)| head)
    }

    /// The positions of the quantifiers of the background that may have a match in `index`.
    pub fn background_for(&self, index: &Index) -> Vec<usize> {
        let lists = index.heads().filter_map(|head| self.by_head.get(&head));
        let mut places: Vec<usize> = lists.flatten().copied().collect();
        places.sort_unstable();
        places.dedup();
        places.into_iter().map(|place| self.background[place]).collect()
    }

    /// The positions of the quantifiers of the background that have this head in a trigger.
    pub fn background_with(&self, head: Head) -> impl Iterator<Item = usize> {
        self.by_head.get(&head).into_iter().flatten().map(|&place| self.background[place])
    }

    pub fn open_scope(&mut self) {
        self.scopes.push(Scope { quantifiers: self.all.len(), background: self.background.len() });
    }

    pub fn close_scope(&mut self) {
        let Some(scope) = self.scopes.pop() else { return };
        self.truncate_background(scope.background);
        for quantifier in self.all.drain(scope.quantifiers..) {
            self.positions.remove(&quantifier.term);
            if let Some((func, body)) = quantifier.definition
                && self.definitions.get(&func) == Some(&(quantifier.term, body))
            {
                self.definitions.remove(&func);
            }
        }
        // A checker makes terms as it goes, which may have been freed now.
        if std::mem::take(&mut self.has_checkers) {
            for quantifier in &mut self.all {
                quantifier.checker = None;
            }
        }
    }

    fn truncate_background(&mut self, len: usize) {
        for at in self.background.drain(len..) {
            for head in self.all[at].heads() {
                self.by_head.entry(head).or_default().pop();
            }
        }
        self.reads.retain(|&(_, place)| place < len);
    }
}
