//! Images of a language: the parts of its words, and what replacing makes of them. They are built as
//! explicit automata, whose states then serve as expressions like any other.

use super::expressions::{Node, Regex, Regexes};
use crate::base::{Budget, Stop};
use rustc_hash::{FxHashMap, FxHashSet};
use std::hash::Hash;

/// Whether a state accepts, and its edges, each with a language as its label.
type Outline<K> = (bool, Vec<(Regex, K)>);

impl Regexes {
    /// The words that occur in a word of `regex`; only at its start if `are_prefixes`.
    pub fn factors(
        &mut self,
        regex: Regex,
        are_prefixes: bool,
        budget: &Budget,
    ) -> Result<Regex, Stop> {
        if regex == Regex::ALL {
            return Ok(regex);
        }
        self.automaton(are_prefixes.then_some(regex), budget, |this, state| {
            let mut edges = Vec::new();
            match state {
                None => edges.extend(
                    this.states(regex, budget)?.into_iter().map(|to| (Regex::EPSILON, Some(to))),
                ),
                Some(state) if this.is_empty(state, budget)? => return Ok((false, edges)),
                Some(state) => {
                    let moves = this.moves(state, budget)?;
                    edges.extend(
                        moves
                            .iter()
                            .map(|next| (this.range(next.low, next.high), Some(next.target))),
                    );
                }
            }
            Ok((state.is_some(), edges))
        })
    }

    /// The words that come from one of `text` if parts in `pattern` are replaced by words of
    /// `replacement`: at most one part, unless `is_repeated`. What is kept before a part, or at the end
    /// if more could be replaced, is in `kept`, which has every prefix of its words.
    pub fn replaced(
        &mut self,
        [text, pattern, replacement, kept]: [Regex; 4],
        is_repeated: bool,
        budget: &Budget,
    ) -> Result<Regex, Stop> {
        self.automaton((kept, text, true), budget, |this, (guard, state, may_replace)| {
            let (mut edges, copying) = (Vec::new(), this.tracking(&[guard, state]));
            for next in this.moves(copying, budget)?.iter() {
                if let Node::Tracking(parts) = this.node(next.target) {
                    let target = (parts[0], parts[1], may_replace);
                    edges.push((this.range(next.low, next.high), target));
                }
            }
            if may_replace {
                let skipping = this.tracking(&[pattern, state]);
                let guard = if is_repeated { kept } else { Regex::ALL };
                for end in
                    this.states(skipping, budget)?.into_iter().filter(|&end| this.is_nullable(end))
                {
                    edges.push((replacement, (guard, this.tracks(end)[0], is_repeated)));
                }
            }
            Ok((this.is_nullable(state), edges))
        })
    }

    /// The language of the automaton that `outline` describes from `start` on.
    fn automaton<K: Copy + Eq + Hash>(
        &mut self,
        start: K,
        budget: &Budget,
        mut outline: impl FnMut(&mut Self, K) -> Result<Outline<K>, Stop>,
    ) -> Result<Regex, Stop> {
        let (mut keys, mut numbers) = (vec![start], FxHashMap::from_iter([(start, 0)]));
        let mut outlines: Vec<Outline<usize>> = Vec::new();
        while let Some(&key) = keys.get(outlines.len()) {
            let (accepts, edges) = outline(self, key)?;
            budget.spend(1 + edges.len())?;
            let mut number = |key| {
                *numbers.entry(key).or_insert_with(|| {
                    keys.push(key);
                    keys.len() - 1
                })
            };
            outlines.push((
                accepts,
                edges.into_iter().map(|(label, to)| (label, number(to))).collect(),
            ));
        }
        let closed =
            (0..outlines.len()).map(|state| self.without_empty_edges(&outlines, state, budget));
        let closed: Vec<Outline<usize>> = closed.collect::<Result<_, _>>()?;
        // From here on nothing can stop, so every state gets its body.
        let states: Vec<Regex> = (closed.iter().zip(self.bodies.len() as u32..))
            .map(|(&(accepts, _), position)| {
                self.add(Node::State(position), ((!accepts).into(), u64::MAX))
            })
            .collect();
        for (_, edges) in closed {
            let ways: Vec<Regex> =
                edges.into_iter().map(|(label, to)| self.concat(label, states[to])).collect();
            let body = self.union(&ways);
            self.bodies.push(body);
        }
        Ok(states[0])
    }

    /// An outline for the same language in which no label has the empty word.
    fn without_empty_edges(
        &mut self,
        outlines: &[Outline<usize>],
        start: usize,
        budget: &Budget,
    ) -> Result<Outline<usize>, Stop> {
        let (mut open, mut seen) = (vec![start], FxHashSet::from_iter([start]));
        let (mut accepts, mut edges) = (false, Vec::new());
        while let Some(state) = open.pop() {
            accepts |= outlines[state].0;
            for &(mut label, to) in &outlines[state].1 {
                if self.is_nullable(label) {
                    open.extend(seen.insert(to).then_some(to));
                    label = self.minus(label, Regex::EPSILON);
                }
                edges.push((label, to));
                budget.spend(4)?;
            }
        }
        Ok((accepts, edges))
    }
}
