//! The regular languages that terms stand for, and what has been found out about them.

use super::facts::literal;
use crate::base::{Budget, Stop};
use crate::kernel::{Context, Node};
use crate::model::{Definitions, Model};
use crate::regex::{Layers, Progression, Regex, Regexes};
use crate::term::{Op, Term};
use rustc_hash::FxHashMap;

/// Up to this length, a word is looked for depth first, which as a rule visits few states. Beyond it,
/// the period of the lengths is found first.
const MAX_SEARCHED_LENGTH: usize = 2000;
/// With more expressions than this, the tables are dropped when a scope closes.
const MAX_KEPT_EXPRESSIONS: usize = 100_000;

#[derive(Clone, Default)]
pub(super) struct Languages {
    /// It evaluates the regular expressions over literals, and its heap holds them.
    model: Model,
    layers: FxHashMap<Regex, Layers>,
    has_length: FxHashMap<(Regex, usize), bool>,
    /// Each image is a new automaton, so it has to be remembered to be recognised.
    pub factors: FxHashMap<(Regex, bool), Regex>,
    pub replacements: FxHashMap<([Regex; 4], bool), Regex>,
}

impl Languages {
    pub fn regexes(&mut self) -> &mut Regexes {
        self.model.heap.regexes()
    }

    pub fn forget_terms(&mut self) {
        self.model.clear();
        if self.regexes().len() > MAX_KEPT_EXPRESSIONS {
            *self = Self::default();
        }
    }

    /// Of a regular expression over literals, or of a literal.
    pub fn of(&mut self, cx: &mut Context, term: Term) -> Result<Regex, Stop> {
        let term = if cx.terms.is_regex(term) { term } else { cx.terms.make(Op::ReOf, &[term]) };
        let value = self.model.evaluate(cx.terms, &Definitions::default(), term, cx.budget)?;
        Ok(self.model.heap.language(&value).expect("a regular expression over literals"))
    }

    /// The string that an atom among the facts is about, and the language that it confines it to.
    pub fn membership(&mut self, cx: &mut Context, atom: Node) -> Result<(Node, Regex), Stop> {
        let (op, [mut word, mut other]) = (cx.op(atom), cx.egraph.sides(atom));
        if op == Op::Eq && literal(cx, other).is_none() {
            (word, other) = (other, word);
        }
        let source = if op == Op::StrInRe { other } else { cx.egraph.root(other) };
        let mut regex = self.of(cx, cx.term(source))?;
        if op == Op::SeqContains {
            regex = self.regexes().containing(regex);
        }
        Ok((word, if cx.is_true(atom) { regex } else { self.regexes().not(regex) }))
    }

    pub fn has_length(
        &mut self,
        regex: Regex,
        length: usize,
        budget: &Budget,
    ) -> Result<bool, Stop> {
        if let Some(&known) = self.has_length.get(&(regex, length)) {
            return Ok(known);
        }
        let found = match length {
            0..=MAX_SEARCHED_LENGTH => self.regexes().witness(regex, length, 0, budget)?.is_some(),
            _ => !self.ends(regex, Some(length), budget)?.is_empty(),
        };
        self.has_length.insert((regex, length), found);
        Ok(found)
    }

    /// The accepting states that the words of `regex` lead to, or only those of one length.
    pub fn ends(
        &mut self,
        regex: Regex,
        length: Option<usize>,
        budget: &Budget,
    ) -> Result<Vec<Regex>, Stop> {
        let regexes = self.model.heap.regexes();
        let mut states = match length {
            None => regexes.states(regex, budget)?,
            Some(length) => {
                let layers = self.layers.entry(regex).or_insert_with(|| Layers::new(regex));
                layers.at(length as u64, regexes, budget)?.to_vec()
            }
        };
        budget.spend(states.len())?;
        states.retain(|&state| regexes.is_nullable(state));
        Ok(states)
    }

    /// The lengths of the words of `regex` that lead to a state that `is_wanted`.
    pub fn lengths(
        &mut self,
        regex: Regex,
        is_wanted: impl Fn(&Regexes, Regex) -> bool,
        budget: &Budget,
    ) -> Result<Vec<Progression>, Stop> {
        let regexes = self.model.heap.regexes();
        let layers = self.layers.entry(regex).or_insert_with(|| Layers::new(regex));
        let (sets, start) = layers.all(regexes, budget)?;
        budget.spend(sets.iter().map(|set| set.len()).sum())?;
        let is_member = |&depth: &usize| sets[depth].iter().any(|&state| is_wanted(regexes, state));
        let members: Vec<usize> = (0..sets.len()).filter(is_member).collect();
        Ok(Progression::cover(&members, start, sets.len()))
    }
}
