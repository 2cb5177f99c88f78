//! Splitting memberships over concatenations (Abdulla et al., "String constraints for verification", CAV
//! 2014): `x·y ∈ R` holds if, for some state `q` of `R`, `x` leads to `q` and `y` from there to the end.
//!
//! The memberships are read one after another, a variable at a time. A *configuration* has the state
//! reached, and the languages so far of the variables that will come again. After its last occurrence a
//! variable is dropped, and only the length of its words still matters. So choices that differ only in
//! the past meet again, and the formula for all lengths stays small.

use super::languages::Languages;
use super::unifier::{Block, Shape, Unifier};
use crate::base::{Budget, Stop};
use crate::kernel::Context;
use crate::regex::{Char, Regex, Regexes};
use crate::term::{Linear, Term};
use rustc_hash::{FxHashMap, FxHashSet};

/// A variable or an item in a membership.
struct Occurrence {
    leaf: Block,
    /// The characters up to the next occurrence.
    following: Vec<Char>,
    /// If the membership ends with those: the first state of the next.
    restart: Option<Regex>,
    is_last_of_leaf: bool,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Configuration {
    /// The number of occurrences that have been read.
    position: usize,
    state: Regex,
    /// Sorted.
    languages: Vec<(Block, Regex)>,
}

/// Reading one occurrence.
struct Step {
    to: Configuration,
    /// The words of the leaf that take this step.
    language: Regex,
    /// They are those of `probe` that end with this state as their track.
    probe: Regex,
    target: Regex,
}

/// The language of each variable.
pub(super) type Solution = FxHashMap<Block, Regex>;

pub(super) struct Splitter<'a> {
    unifier: &'a Unifier,
    languages: &'a mut Languages,
    occurrences: Vec<Occurrence>,
    start: Configuration,
}

/// The state of the membership when a probe has come to `end`.
fn track(regexes: &Regexes, end: Regex) -> Regex {
    regexes.tracks(end).first().copied().unwrap_or(Regex::EPSILON)
}

impl<'a> Splitter<'a> {
    /// `None` if the characters alone violate a membership.
    pub fn new(
        unifier: &'a Unifier,
        memberships: &[(Vec<Block>, Regex)],
        languages: &'a mut Languages,
        budget: &Budget,
    ) -> Result<Option<Self>, Stop> {
        let mut words = Vec::new();
        for (word, regex) in memberships {
            let (mut state, mut occurrences) = (*regex, Vec::<Occurrence>::new());
            for leaf in unifier.leaves(word, budget)? {
                match (&unifier.shapes[leaf], occurrences.last_mut()) {
                    (&Shape::Char(code), Some(last)) => last.following.push(code),
                    (&Shape::Char(code), None) => {
                        state = languages.regexes().after(state, code, budget)?
                    }
                    _ => occurrences.push(Occurrence {
                        leaf,
                        following: Vec::new(),
                        restart: None,
                        is_last_of_leaf: false,
                    }),
                }
            }
            if occurrences.is_empty() && !languages.regexes().is_nullable(state) {
                return Ok(None);
            } else if !occurrences.is_empty() && state != Regex::ALL {
                words.push((state, occurrences));
            }
        }
        // Short words leave few choices, and narrow down those of the longer ones.
        words.sort_by_key(|(_, word)| (word.len(), !word[0].following.is_empty(), word[0].leaf));
        let (mut state, mut seen) = (Regex::EPSILON, FxHashSet::default());
        for (first, word) in words.iter_mut().rev() {
            let mut restart = Some(std::mem::replace(&mut state, *first));
            for occurrence in word.iter_mut().rev() {
                occurrence.restart = restart.take();
                occurrence.is_last_of_leaf = seen.insert(occurrence.leaf);
            }
        }
        let occurrences = words.into_iter().flat_map(|(_, word)| word).collect();
        let start = Configuration { position: 0, state, languages: Vec::new() };
        Ok(Some(Self { unifier, languages, occurrences, start }))
    }

    /// With `is_concrete`, variables have their present sizes and items their present values.
    fn steps(
        &mut self,
        cx: &Context,
        from: &Configuration,
        is_concrete: bool,
    ) -> Result<Vec<Step>, Stop> {
        let (occurrence, budget) = (&self.occurrences[from.position], cx.budget);
        let (leaf, regexes) = (occurrence.leaf, self.languages.regexes());
        let mut others = from.languages.clone();
        let place = others.partition_point(|&(other, _)| other < leaf);
        let own = match self.unifier.shapes[leaf] {
            _ if others.get(place).is_some_and(|entry| entry.0 == leaf) => others.remove(place).1,
            Shape::Item(node) if is_concrete => {
                let code = cx.natural(node).unwrap_or(0) as Char;
                regexes.range(code, code)
            }
            Shape::Item(_) => Regex::ANY_CHAR,
            _ => Regex::ALL,
        };
        let size = is_concrete.then(|| self.unifier.size(leaf));
        let is_rest = occurrence.restart.is_some() && occurrence.following.is_empty();
        let pair = [own, from.state];
        let probe = if is_rest { regexes.inter(&pair) } else { regexes.tracking(&pair) };
        let mut targets = Vec::new();
        if is_rest {
            // An intersection that the next membership narrows down can wait for that.
            let next = self.occurrences.get(from.position + 1);
            let is_possible = match size {
                _ if next.is_some_and(|next| next.leaf == leaf) => true,
                Some(size) => self.languages.has_length(probe, size, budget)?,
                None => !regexes.is_empty(probe, budget)?,
            };
            targets.extend(is_possible.then_some(Regex::EPSILON));
        } else {
            let ends = self.languages.ends(probe, size, budget)?;
            targets.extend(ends.into_iter().map(|end| track(self.languages.regexes(), end)));
            targets.sort_unstable();
            targets.dedup();
        }
        let (regexes, mut steps) = (self.languages.regexes(), Vec::new());
        for target in targets {
            budget.spend(8 + others.len())?;
            let state = regexes.after_word(target, &occurrence.following, budget)?;
            if state == Regex::NONE || (occurrence.restart.is_some() && !regexes.is_nullable(state))
            {
                continue;
            }
            let way = if is_rest { from.state } else { regexes.reaches(from.state, target) };
            let (language, mut languages) = (regexes.inter(&[own, way]), others.clone());
            if !occurrence.is_last_of_leaf {
                languages.insert(place, (leaf, language));
            }
            let (position, state) = (from.position + 1, occurrence.restart.unwrap_or(state));
            let to = Configuration { position, state, languages };
            steps.push(Step { to, language, probe, target });
        }
        Ok(steps)
    }

    /// A language for each variable, if there is a solution.
    pub fn solve(&mut self, cx: &Context, is_concrete: bool) -> Result<Option<Solution>, Stop> {
        Ok(self.search(cx, is_concrete, false)?.pop())
    }

    /// Cases that together cover all words that satisfy the memberships.
    pub fn all_solutions(&mut self, cx: &Context) -> Result<Vec<Solution>, Stop> {
        self.search(cx, false, true)
    }

    fn search(
        &mut self,
        cx: &Context,
        is_concrete: bool,
        wants_all: bool,
    ) -> Result<Vec<Solution>, Stop> {
        let (mut seen, mut found) = (FxHashSet::default(), Vec::new());
        let (mut open, mut path) = (vec![(self.start.clone(), Regex::ALL)], Vec::new());
        while (wants_all || found.is_empty())
            && let Some((configuration, language)) = open.pop()
        {
            path.truncate(configuration.position);
            path.push(language);
            if configuration.position == self.occurrences.len() {
                cx.budget.spend(path.len())?;
                // The last entry for a leaf stays, and that is the narrowest.
                let leaves = self.occurrences.iter().map(|occurrence| occurrence.leaf);
                found.push(leaves.zip(path[1..].iter().copied()).collect());
            } else if wants_all || seen.insert(configuration.clone()) {
                let steps = self.steps(cx, &configuration, is_concrete)?;
                open.extend(steps.into_iter().rev().map(|step| (step.to, step.language)));
            }
        }
        Ok(found)
    }

    /// The condition on the lengths of the variables, and on the items, under which there is a solution.
    pub fn formula(&mut self, cx: &mut Context) -> Result<Term, Stop> {
        let (mut layers, mut frontier) = (Vec::new(), vec![self.start.clone()]);
        for _ in 0..self.occurrences.len() {
            let (mut layer, mut seen, mut next) = (Vec::new(), FxHashSet::default(), Vec::new());
            for from in frontier {
                let steps = self.steps(cx, &from, false)?;
                let reached = steps.iter().map(|step| step.to.clone());
                next.extend(reached.filter(|to| seen.insert(to.clone())));
                layer.push((from, steps));
            }
            layers.push(layer);
            frontier = next;
        }
        let mut formulas: FxHashMap<Configuration, Term> =
            frontier.into_iter().map(|end| (end, Term::TRUE)).collect();
        for (from, steps) in layers.into_iter().rev().flatten() {
            let mut cases = Vec::new();
            for step in steps.iter().filter(|step| formulas[&step.to] != Term::FALSE) {
                let condition = self.condition(cx, from.position, step)?;
                cases.push(cx.terms.all(&[condition, formulas[&step.to]]));
            }
            formulas.insert(from, cx.terms.any(&cases));
        }
        Ok(formulas[&self.start])
    }

    /// That the leaf at `position` can take `step`, if this is its last.
    fn condition(&mut self, cx: &mut Context, position: usize, step: &Step) -> Result<Term, Stop> {
        let occurrence = &self.occurrences[position];
        let is_wanted =
            |regexes: &Regexes, end| regexes.is_nullable(end) && track(regexes, end) == step.target;
        let (mut cases, constant) = (Vec::new(), |n: usize| Linear::constant(n as i64));
        match &self.unifier.shapes[occurrence.leaf] {
            _ if !occurrence.is_last_of_leaf => return Ok(Term::TRUE),
            Shape::Variable { length, .. } => {
                for run in self.languages.lengths(step.probe, is_wanted, cx.budget)? {
                    let (terms, beyond) = (&mut *cx.terms, length.minus(&constant(run.first)));
                    let mut facts = Vec::from(terms.divides(&(run.step as i64).into(), &beyond));
                    if run.first > 0 {
                        facts.push(terms.at_most(&constant(0), &beyond));
                    }
                    facts.extend(run.last.map(|last| terms.at_most(length, &constant(last))));
                    cases.push(terms.all(&facts));
                }
            }
            _ => {
                let item = self.unifier.item(cx, occurrence.leaf);
                let (code, regexes) = (Linear::of(cx.terms, item), self.languages.regexes());
                let moves = regexes.moves(step.probe, cx.budget)?;
                for range in moves.iter().filter(|next| is_wanted(regexes, next.target)) {
                    let [low, high] = [range.low, range.high].map(|end| constant(end as usize));
                    let bounds = [cx.terms.at_most(&low, &code), cx.terms.at_most(&code, &high)];
                    cases.push(cx.terms.all(&bounds));
                }
            }
        }
        cx.budget.spend(50 * cases.len())?;
        Ok(cx.terms.any(&cases))
    }

    /// The variables and items that the memberships are about.
    pub fn leaves(&self) -> impl Iterator<Item = Block> {
        let last = self.occurrences.iter().filter(|occurrence| occurrence.is_last_of_leaf);
        last.map(|occurrence| occurrence.leaf)
    }
}
