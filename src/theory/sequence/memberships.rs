//! Equations and memberships together, at the present lengths. Either each variable gets a language that
//! has a word of its length, or a lemma says which lengths would do.
//!
//! For example, `z = x·y`, `x ∈ (aa)*` and `z ∈ a*·b` with `|x| = 1` give the lemma that `|x|` is even.
//! A lemma is made as general as is cheap: it keeps few facts and few splits, and mentions no length
//! if there is no solution at any.

use super::facts::{self, is_atom};
use super::languages::Languages;
use super::lengths::Lengths;
use super::splitting::{Solution, Splitter};
use super::unifier::{Shape, Unifier};
use crate::base::Stop;
use crate::kernel::{Context, Node};
use crate::proof::Lemma;
use crate::regex::Regex;
use crate::term::{Linear, Op, Term};
use std::collections::BTreeMap;

/// The work that one attempt at a more general lemma may take at first. It doubles whenever a lemma
/// has had to do without.
const FIRST_ALLOWANCE: u64 = 100_000;
/// Equations without memberships are left to the cells after this many splits.
const MAX_SPLITS_WITHOUT_MEMBERSHIPS: usize = 200;

/// Says that a stretch of a string has to be a word of `language`.
pub(super) struct Placement {
    pub word: Node,
    pub offset: usize,
    pub size: usize,
    pub language: Regex,
}

/// How much of the present assignment an attempt to solve some facts goes by.
#[derive(Clone, Copy)]
struct Guidance {
    max_splits: usize,
    is_concrete: bool,
}

pub(super) struct Memberships<'a> {
    pub lengths: &'a Lengths,
    pub languages: &'a mut Languages,
    /// Of the allowance.
    pub doublings: &'a mut u32,
}

pub(super) fn has_membership(cx: &Context, facts: &[Node]) -> bool {
    facts.iter().any(|&fact| cx.op(fact) == Op::StrInRe)
}

impl Memberships<'_> {
    /// Checks the atoms about each string on their own, which is cheap and gives the best lemmas.
    pub fn check_each_string(&mut self, cx: &mut Context, facts: &[Node]) -> Result<(), Stop> {
        let mut by_class: BTreeMap<Node, Vec<Node>> = BTreeMap::new();
        for &fact in facts {
            if is_atom(cx, fact) {
                let word = self.languages.membership(cx, fact)?.0;
                by_class.entry(cx.egraph.root(word)).or_default().push(fact);
            }
        }
        for atoms in by_class.values() {
            if has_membership(cx, atoms) {
                self.check(cx, atoms)?;
            }
        }
        Ok(())
    }

    /// Adds a lemma, or returns what the letters have to respect.
    pub fn check(&mut self, cx: &mut Context, facts: &[Node]) -> Result<Vec<Placement>, Stop> {
        let is_needed = has_membership(cx, facts);
        let max_splits = if is_needed { usize::MAX } else { MAX_SPLITS_WITHOUT_MEMBERSHIPS };
        let guidance = Guidance { max_splits, is_concrete: true };
        match self.solve(cx, facts, guidance)? {
            (unifier, Some(solution)) if is_needed => return placements(cx, &unifier, solution),
            (_, Some(_)) => {}
            (_, None) => self.object(cx, facts, guidance)?,
        }
        Ok(Vec::new())
    }

    fn solve(
        &mut self,
        cx: &mut Context,
        facts: &[Node],
        guidance: Guidance,
    ) -> Result<(Unifier, Option<Solution>), Stop> {
        let mut unifier = Unifier::new(cx, facts, self.lengths, Some(self.languages))?;
        unifier.solve(cx, self.languages, guidance.max_splits)?;
        let mut solution = None;
        if unifier.clash.is_none()
            && let Some(mut splitter) =
                Splitter::new(&unifier, &unifier.memberships, self.languages, cx.budget)?
        {
            solution = splitter.solve(cx, guidance.is_concrete)?;
        }
        Ok((unifier, solution))
    }

    /// Under stress it is so small that lemmas are often left as they are first found.
    fn allowance(&self, cx: &Context) -> u64 {
        let first = if cx.settings.stress { FIRST_ALLOWANCE / 2000 } else { FIRST_ALLOWANCE };
        first << (*self.doublings).min(32)
    }

    /// Whether `facts` are found to have no solution within the allowance.
    fn fails(
        &mut self,
        cx: &mut Context,
        facts: &[Node],
        guidance: Guidance,
    ) -> Result<bool, Stop> {
        let budget = cx.budget;
        let result = budget.within(self.allowance(cx), || self.solve(cx, facts, guidance))?;
        Ok(matches!(result, Some((_, None))))
    }

    /// Adds a lemma against `facts`, which have no solution under this guidance.
    fn object(&mut self, cx: &mut Context, facts: &[Node], full: Guidance) -> Result<(), Stop> {
        let mut guidance = full;
        for (max_splits, is_concrete) in [(0, false), (0, true), (full.max_splits, false)] {
            if self.fails(cx, facts, Guidance { max_splits, is_concrete })? {
                guidance = Guidance { max_splits, is_concrete };
                break;
            }
        }
        let core = facts::minimize(facts, |part| self.fails(cx, part, guidance))?;
        let (mut unifier, mut too_few) = (self.solve(cx, &core, guidance)?.0, 0);
        while too_few + 1 < unifier.splits {
            let fewer = Guidance { max_splits: too_few.midpoint(unifier.splits), ..guidance };
            match self.fails(cx, &core, fewer)? {
                true => unifier = self.solve(cx, &core, fewer)?.0,
                false => too_few = fewer.max_splits,
            }
        }
        let mut lemma = facts::assume(cx, &core);
        unifier.explain(cx, &mut lemma);
        if guidance.is_concrete && unifier.clash.is_none() {
            self.conclude_lengths(cx, &unifier, &mut lemma)?;
        }
        lemma.premises.retain(|&premise| premise != Term::TRUE);
        cx.lemmas.push(lemma);
        Ok(())
    }

    /// Completes `lemma` with all lengths and items that would do, or if that is too costly, with a
    /// denial of the present ones.
    fn conclude_lengths(
        &mut self,
        cx: &mut Context,
        unifier: &Unifier,
        lemma: &mut Lemma,
    ) -> Result<(), Stop> {
        let (budget, allowance) = (cx.budget, self.allowance(cx));
        let Some(mut splitter) =
            Splitter::new(unifier, &unifier.memberships, self.languages, budget)?
        else {
            return Ok(());
        };
        if let Some(formula) = budget.within(allowance, || splitter.formula(cx))? {
            lemma.conclusions.push(formula);
            return Ok(());
        }
        *self.doublings += 1;
        for leaf in splitter.leaves() {
            let (own, value) = match unifier.shapes[leaf] {
                Shape::Variable { ref length, size } => (length.clone(), size),
                Shape::Item(node) => {
                    (Linear::of(cx.terms, cx.term(node)), cx.natural(node).unwrap_or(0))
                }
                _ => continue,
            };
            lemma.premises.extend(cx.terms.exactly(&own, &Linear::constant(value as i64)));
        }
        // The lengths of one solution are worth trying next.
        let solution = budget.within(allowance, || splitter.solve(cx, false))?.flatten();
        let mut wanted = Vec::new();
        for (leaf, language) in BTreeMap::from_iter(solution.into_iter().flatten()) {
            if let Shape::Variable { length, .. } = &unifier.shapes[leaf]
                && let Some(size) = self.languages.regexes().some_length(language, budget)?
            {
                wanted.extend(cx.terms.exactly(length, &Linear::constant(size as i64)));
            }
        }
        if !wanted.is_empty() {
            let wanted = cx.terms.all(&wanted);
            cx.soft_assume(wanted);
        }
        Ok(())
    }
}

/// One place for each variable that is confined. The cells carry its letters to the others.
fn placements(
    cx: &Context,
    unifier: &Unifier,
    mut solution: Solution,
) -> Result<Vec<Placement>, Stop> {
    let mut found = Vec::new();
    for (&word, &block) in &unifier.classes {
        let mut offset = 0;
        for leaf in unifier.leaves(&[block], cx.budget)? {
            if let Shape::Variable { size, .. } = unifier.shapes[leaf]
                && let Some(language) = solution.remove(&leaf).filter(|&own| own != Regex::ALL)
            {
                found.push(Placement { word, offset, size, language });
            }
            offset += unifier.size(leaf);
        }
    }
    Ok(found)
}
