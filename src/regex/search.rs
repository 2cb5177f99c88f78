//! Questions that walk through the states of an expression: matching, emptiness, and finding a word of
//! a given length.

use super::expressions::{Char, Regex, Regexes, Transition};
use crate::base::{Budget, Stop};
use rustc_hash::FxHashSet;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

/// The characters that a word should have if it may, the best first.
const READABLE: [(u8, u8); 5] =
    [(b'a', b'z'), (b'A', b'Z'), (b'0', b'9'), (b'#', b'['), (b' ', b'~')];

/// How readable the best characters of a transition are, where less is better, and their range.
fn most_readable(transition: &Transition) -> (usize, Char, Char) {
    let within = |(rank, &(low, high)): (usize, &(u8, u8))| {
        let (low, high) = (transition.low.max(low.into()), transition.high.min(high.into()));
        (low <= high).then_some((rank, low, high))
    };
    let found = READABLE.iter().enumerate().find_map(within);
    found.unwrap_or((READABLE.len(), transition.low, transition.high))
}

impl Regexes {
    /// What is left of `regex` after `word`.
    pub fn after_word(
        &mut self,
        regex: Regex,
        word: &[Char],
        budget: &Budget,
    ) -> Result<Regex, Stop> {
        word.iter().try_fold(regex, |state, &letter| self.after(state, letter, budget))
    }

    pub fn matches(&mut self, regex: Regex, word: &[Char], budget: &Budget) -> Result<bool, Stop> {
        self.after_word(regex, word, budget).map(|rest| self.is_nullable(rest))
    }

    /// The shortest of the leftmost parts of `text` that are in `regex`.
    pub fn find(
        &mut self,
        regex: Regex,
        text: &[Char],
        budget: &Budget,
    ) -> Result<Option<Range<usize>>, Stop> {
        // A state that has led to no match from some position will not do so from a later start.
        let mut tried = FxHashSet::default();
        for start in 0..=text.len() {
            let (mut state, mut end) = (regex, start);
            while !self.is_nullable(state)
                && state != Regex::NONE
                && end < text.len()
                && tried.insert((state, end))
            {
                state = self.after(state, text[end], budget)?;
                end += 1;
            }
            if self.is_nullable(state) {
                return Ok(Some(start..end));
            }
        }
        Ok(None)
    }

    /// The length of some word of `regex`. The search follows the states that promise the shortest.
    pub fn some_length(&mut self, regex: Regex, budget: &Budget) -> Result<Option<u64>, Stop> {
        let mut seen = FxHashSet::from_iter([regex]);
        let mut open = BinaryHeap::from([(Reverse(0), 0, regex)]);
        while let Some((_, depth, state)) = open.pop() {
            match if self.is_nullable(state) {
                Some(Some(0))
            } else {
                self.infos[state].some_length
            } {
                Some(Some(rest)) => {
                    return Ok(*self.infos[regex].some_length.insert(Some(depth + rest)));
                }
                Some(None) => continue,
                None => {}
            }
            let moves = self.moves(state, budget)?;
            budget.spend(1 + moves.len())?;
            for &Transition { target, .. } in moves.iter().filter(|next| seen.insert(next.target)) {
                open.push((Reverse(self.length_bounds(target).0), depth + 1, target));
            }
        }
        for state in seen {
            self.infos[state].some_length = Some(None);
        }
        Ok(None)
    }

    pub fn is_empty(&mut self, regex: Regex, budget: &Budget) -> Result<bool, Stop> {
        Ok(self.some_length(regex, budget)?.is_none())
    }

    pub fn are_equivalent(&mut self, a: Regex, b: Regex, budget: &Budget) -> Result<bool, Stop> {
        let differences = [self.minus(a, b), self.minus(b, a)];
        Ok(self.is_empty(differences[0], budget)? && self.is_empty(differences[1], budget)?)
    }

    /// `regex`, and all states that its moves lead to.
    pub fn states(&mut self, regex: Regex, budget: &Budget) -> Result<Vec<Regex>, Stop> {
        let (mut found, mut seen) = (vec![regex], FxHashSet::from_iter([regex]));
        let mut done = 0;
        while let Some(&state) = found.get(done) {
            done += 1;
            let moves = self.moves(state, budget)?;
            budget.spend(1 + moves.len())?;
            found
                .extend(moves.iter().map(|next| next.target).filter(|&target| seen.insert(target)));
        }
        Ok(found)
    }

    /// A word of `regex` with this length. Different values of `salt` tend to give different words.
    pub fn witness(
        &mut self,
        regex: Regex,
        length: usize,
        salt: u32,
        budget: &Budget,
    ) -> Result<Option<Vec<Char>>, Stop> {
        let may_have = |this: &Self, state, length: usize| {
            let (shortest, longest) = this.length_bounds(state);
            (shortest..=longest).contains(&(length as u64))
        };
        // The states that have no word of some length.
        let mut dead = FxHashSet::default();
        let (mut path, mut word) =
            (Vec::from_iter(may_have(self, regex, length).then_some(regex)), Vec::new());
        while let Some(&state) = path.last() {
            let Some(left) = (length - word.len()).checked_sub(1) else { return Ok(Some(word)) };
            let moves = self.moves(state, budget)?;
            budget.spend(1 + moves.len())?;
            let open = moves.iter().filter(|next| {
                may_have(self, next.target, left) && !dead.contains(&(next.target, left))
            });
            match open.map(|next| (most_readable(next), next.target)).min() {
                Some(((_, low, high), target)) => {
                    word.push(low + salt % (high - low + 1));
                    path.push(target);
                }
                None => {
                    dead.insert((state, left + 1));
                    path.pop();
                    word.pop();
                }
            }
        }
        Ok(None)
    }
}
