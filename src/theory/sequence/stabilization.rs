//! Refuting equations with memberships at every length, by stabilisation (Blahoudek et al., "Word
//! equations in synergy with regular constraints", FM 2023).
//!
//! Each variable has a regular language. One side of an equation has to be in the language of the other,
//! and [`super::splitting`] that over its variables gives cases in which those have smaller languages. This
//! goes on until no case is left, or until one is *stable*: the two sides of each equation have one language.

use super::languages::Languages;
use super::lengths::Lengths;
use super::splitting::{Solution, Splitter};
use super::unifier::{Block, Shape, Unifier};
use crate::base::Stop;
use crate::kernel::{Context, Node};
use crate::regex::{Regex, Regexes};
use std::collections::VecDeque;

/// Whether `facts` are found to have no solution. This need not end.
pub(super) fn conflicts(
    cx: &mut Context,
    facts: &[Node],
    lengths: &Lengths,
    languages: &mut Languages,
) -> Result<bool, Stop> {
    let unifier = Unifier::new(cx, facts, lengths, Some(languages))?;
    if unifier.clash.is_some() || unifier.equations.is_empty() || unifier.memberships.is_empty() {
        return Ok(false);
    }
    let mut inclusions = Vec::new();
    for [left, right] in &unifier.equations {
        let [left, right] = [unifier.leaves(left, cx.budget)?, unifier.leaves(right, cx.budget)?];
        inclusions.extend([[left.clone(), right.clone()], [right, left]]);
    }
    let split = |memberships: &[(Vec<Block>, Regex)], languages: &mut Languages| {
        let splitter = Splitter::new(&unifier, memberships, languages, cx.budget)?;
        splitter.map_or(Ok(Vec::new()), |mut splitter| splitter.all_solutions(cx))
    };
    // Each case has the number of its next inclusion, and of the first that need not be checked again.
    let first = split(&unifier.memberships, languages)?;
    let mut open = VecDeque::from_iter(first.into_iter().map(|case| (case, 0, inclusions.len())));
    while let Some((case, next, end)) = open.pop_front() {
        if next == end {
            return Ok(false);
        }
        let ([own, other], regexes) = (&inclusions[next % inclusions.len()], languages.regexes());
        let [inner, outer] = [own, other].map(|side| language(&unifier, &case, side, regexes));
        let excess = regexes.minus(inner, outer);
        cx.budget.spend(own.len() + other.len())?;
        if regexes.is_empty(excess, cx.budget)? {
            open.push_back((case, next + 1, end));
            continue;
        }
        let known = own.iter().filter_map(|leaf| Some((vec![*leaf], *case.get(leaf)?)));
        let memberships: Vec<_> = known.chain([(own.clone(), outer)]).collect();
        for narrower in split(&memberships, languages)? {
            cx.budget.spend(case.len())?;
            let mut case = case.clone();
            case.extend(narrower);
            open.push_back((case, next + 1, next + 1 + inclusions.len()));
        }
    }
    Ok(true)
}

fn language(unifier: &Unifier, case: &Solution, leaves: &[Block], regexes: &mut Regexes) -> Regex {
    let of_leaf = |leaf: &Block| match (case.get(leaf), &unifier.shapes[*leaf]) {
        (Some(&known), _) => known,
        (_, &Shape::Char(code)) => regexes.range(code, code),
        (_, Shape::Item(_)) => Regex::ANY_CHAR,
        _ => Regex::ALL,
    };
    let parts: Vec<Regex> = leaves.iter().map(of_leaf).collect();
    regexes.concat_all(&parts)
}
