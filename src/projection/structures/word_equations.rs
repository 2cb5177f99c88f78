//! Eliminating sequence variables from word equations that have one variable on each side.
//!
//! Items are peeled off both ends until a variable is solved, or meets itself in `A·X = X·B`. That
//! makes it *periodic*: a prefix of `A·A·…`. Long periodic words are equal if they agree near their
//! ends (Fine and Wilf). Any other variable only has to avoid one word of each length for each
//! disequality.

use super::{Eliminator, Outcome};
use crate::model::Composite;
use crate::num::Rational;
use crate::term::{Linear, Op, Sort, Term};
use std::collections::BTreeMap;

/// A stretch of a fixed number of items is spelled out as units, unless it has more than this many.
const MAX_UNITS: usize = 1000;

impl Eliminator<'_> {
    fn length(&mut self, pieces: &[Term]) -> Outcome<usize> {
        let length = self.terms.length(pieces);
        Ok(self.number(&length)?.to_f64() as usize)
    }

    fn item(&self, piece: Term) -> Option<Term> {
        self.terms.matches(Op::SeqUnit, piece).map(|[item]| item)
    }

    /// Fresh pieces for a stretch of the value of `word`: units, or one variable.
    fn stretch(
        &mut self,
        word: Term,
        range: std::ops::Range<usize>,
        as_units: bool,
    ) -> Outcome<Vec<Term>> {
        let (value, sort) = (self.value(word)?, self.terms.sort(word));
        let items = self.model.heap.items(&value)[range].to_vec();
        self.budget.spend(16 * items.len())?;
        if !as_units {
            let value = self.model.heap.intern(Composite::Sequence { sort, items: items.into() });
            return Ok(vec![self.fresh(sort, value)]);
        }
        let element = self.terms.sorts.element(sort).unwrap_or_default();
        let unit = |item| {
            let item = self.fresh(element, item);
            self.terms.make(Op::SeqUnit, &[item])
        };
        Ok(items.into_iter().map(unit).collect())
    }

    fn relation(&mut self, sides: &[Vec<Term>; 2], sort: Sort, holds: bool) -> Term {
        let [a, b] = sides.each_ref().map(|pieces| self.terms.join(pieces, sort));
        if holds { self.terms.eq(a, b) } else { self.differ(a, b) }
    }

    pub(super) fn simplify_words(
        &mut self,
        words: [Term; 2],
        holds: bool,
    ) -> Outcome<Option<Vec<Term>>> {
        let (mut sides, sort) =
            (words.map(|word| self.terms.pieces(word)), self.terms.sort(words[0]));
        let [a, b] = words.map(|word| self.terms.length(&[word]));
        if let Some(fact) = self.apart(&a, &b)? {
            return Ok(Some(vec![fact]));
        }
        let mut facts = Vec::new();
        for (is_front, own) in [(true, 0), (true, 1), (false, 0), (false, 1)] {
            let end = |pieces: &[Term]| if is_front { 0 } else { pieces.len().saturating_sub(1) };
            let at = [end(&sides[own]), end(&sides[1 - own])];
            let (Some(&piece), facing) =
                (sides[own].get(at[0]), sides[1 - own].get(at[1]).copied())
            else {
                continue;
            };
            let items = self.item(piece).zip(facing.and_then(|facing| self.item(facing)));
            let is_outer = self.item(piece).is_none() && !self.is_inner(piece)?;
            if !holds
                && let Some((a, b)) = items
                && self.value(a)? != self.value(b)?
            {
                return Ok(Some(vec![self.differ(a, b)]));
            } else if items.is_some() || facing == Some(piece) {
                if holds && let Some((a, b)) = items {
                    facts.push(self.terms.eq(a, b));
                }
                sides[own].remove(at[0]);
                sides[1 - own].remove(at[1]);
            } else if is_outer
                && facing.is_none_or(|facing| self.item(facing).is_some())
                && !sides[1 - own].contains(&piece)
            {
                let peeled = self.peel_outer(piece, is_front, &mut facts)?;
                sides[own].splice(at[0]..=at[0], peeled);
            } else if is_outer && self.ends_in_inner_item(&sides[1 - own], is_front)? {
                // A periodic word tells what the items of its period are.
                let peeled = self.peel_outer(piece, is_front, &mut facts)?;
                for pieces in &mut sides {
                    let replace =
                        |&old: &Term| if old == piece { peeled.clone() } else { vec![old] };
                    *pieces = pieces.iter().flat_map(replace).collect();
                }
            } else {
                continue;
            }
            facts.push(self.relation(&sides, sort, holds));
            return Ok(Some(facts));
        }
        Ok(None)
    }

    /// Whether one of the units at that end is inner.
    fn ends_in_inner_item(&mut self, pieces: &[Term], is_front: bool) -> Outcome<bool> {
        for step in 0..pieces.len() {
            let Some(item) =
                self.item(pieces[if is_front { step } else { pieces.len() - 1 - step }])
            else {
                break;
            };
            if self.is_inner(item)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// An outer piece as the item at one end and the rest, or as nothing.
    fn peel_outer(
        &mut self,
        piece: Term,
        is_front: bool,
        facts: &mut Vec<Term>,
    ) -> Outcome<Vec<Term>> {
        let (rest, zero) = (self.terms.length(&[piece]).shifted(-1), Linear::default());
        let has_item = self.terms.at_most(&zero, &rest);
        if !self.holds(has_item)? {
            facts.push(self.terms.not(has_item));
            return Ok(Vec::new());
        }
        facts.push(has_item);
        let item = self.terms.nth(piece, if is_front { &zero } else { &rest });
        let (unit, rest) = (
            self.terms.make(Op::SeqUnit, &[item]),
            self.terms.slice(piece, &zero.shifted(is_front.into()), &rest),
        );
        Ok(if is_front { vec![unit, rest] } else { vec![rest, unit] })
    }

    /// In a true equation, takes an item off a variable that faces a unit and is not on both sides.
    pub(super) fn peel_variable(&mut self, atom: Term) -> Outcome<bool> {
        let Some(words) =
            self.terms.matches::<2>(Op::Eq, atom).filter(|&[a, _]| self.terms.is_sequence(a))
        else {
            return Ok(false);
        };
        let sides = words.map(|word| self.terms.pieces(word));
        for (is_front, own) in [(true, 0), (true, 1), (false, 0), (false, 1)] {
            let end =
                |pieces: &[Term]| if is_front { pieces.first() } else { pieces.last() }.copied();
            if let Some(variable) = end(&sides[own])
                .filter(|&piece| self.is_variable(piece) && !sides[1 - own].contains(&piece))
                && end(&sides[1 - own]).is_none_or(|facing| self.item(facing).is_some())
            {
                let length = self.length(&[variable])?;
                let cut = if is_front { length.min(1) } else { length.saturating_sub(1) };
                let pieces = [
                    self.stretch(variable, 0..cut, is_front || length == 0)?,
                    self.stretch(variable, cut..length, !is_front || length == 0)?,
                ];
                let value = self.terms.join(&pieces.concat(), self.terms.sort(variable));
                self.replace(&[(variable, value)])?;
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Removes a read or a slice of an inner sequence, by naming the part that it reads and the
    /// parts around it.
    pub(super) fn open_read(&mut self, term: Term) -> Outcome<bool> {
        let (op @ (Op::SeqNth | Op::SeqExtract), args) =
            (self.terms.op(term), self.terms.copy_args(term))
        else {
            return Ok(false);
        };
        if !self.is_inner(args[0])? {
            return Ok(false);
        }
        let (sort, start, zero) =
            (self.terms.sort(args[0]), Linear::of(self.terms, args[1]), Linear::default());
        let left = self.terms.length(&args[..1]).minus(&start);
        let wanted =
            args.get(2).map_or(Linear::constant(1), |&wanted| Linear::of(self.terms, wanted));
        let mut facts = Vec::new();
        for amount in [start.shifted(1), left.clone(), wanted.clone()] {
            let is_outside = self.terms.at_most(&amount, &zero);
            if self.holds(is_outside)? {
                let empty = self.terms.join(&[], sort);
                if op != Op::SeqExtract {
                    return Ok(false);
                }
                self.add(&[is_outside])?;
                self.replace(&[(term, empty)])?;
                return Ok(true);
            }
        }
        let taken = if self.number(&wanted)? <= self.number(&left)? { &wanted } else { &left };
        facts.extend([self.terms.at_most(taken, &wanted), self.terms.at_most(taken, &left)]);
        let (mut parts, mut at) = (Vec::new(), 0);
        for amount in [start, taken.clone(), left.minus(taken)] {
            let count = self.number(&amount)?.to_f64() as usize;
            let pieces = self.stretch(
                args[0],
                at..at + count,
                amount.leaves.is_empty() && count <= MAX_UNITS,
            )?;
            let length = self.terms.length(&pieces);
            facts.extend(self.terms.exactly(&length, &amount));
            at += count;
            parts.push(pieces);
        }
        let (whole, part) =
            (self.terms.join(&parts.concat(), sort), self.terms.join(&parts[1], sort));
        facts.push(self.terms.eq(args[0], whole));
        self.add(&facts)?;
        self.replace(&[(term, self.item(part).filter(|_| op == Op::SeqNth).unwrap_or(part))])?;
        Ok(true)
    }

    /// The units of `A` and `B`, if `A·X = X·B` is among the literals.
    pub(super) fn period(&self, variable: Term) -> Option<[Vec<Term>; 2]> {
        let equations = self
            .literals
            .iter()
            .filter(|&&(_, holds)| holds)
            .filter_map(|&(atom, _)| self.terms.matches::<2>(Op::Eq, atom));
        equations.flat_map(|[a, b]| [[a, b], [b, a]]).find_map(|sides| {
            let [front, back] = sides.map(|side| self.terms.pieces(side));
            let units = [
                front.strip_suffix(&[variable])?.to_vec(),
                back.strip_prefix(&[variable])?.to_vec(),
            ];
            units
                .iter()
                .flatten()
                .all(|&unit| self.item(unit).is_some())
                .then_some(units)
                .filter(|[front, _]| !front.is_empty())
        })
    }

    fn spell_out(&mut self, variable: Term) -> Outcome<bool> {
        let length = self.length(&[variable])?;
        let units = self.stretch(variable, 0..length, true)?;
        let value = self.terms.join(&units, self.terms.sort(variable));
        self.replace(&[(variable, value)])?;
        Ok(true)
    }

    /// The equations and disequalities in which `variable` is a piece. `None` if it also occurs
    /// anywhere else, other than in its length.
    fn relations(&mut self, variable: Term) -> Outcome<Option<Vec<(Term, bool)>>> {
        let mut found = Vec::new();
        for (atom, holds) in self.literals_of(variable)? {
            let (above, sides) = (self.above(atom, variable)?, self.terms.copy_args(atom));
            let is_length = |&term: &Term| {
                self.terms.op(term) == Op::SeqLen || !self.terms.args(term).contains(&variable)
            };
            let is_side = |&term: &Term| {
                term == atom || (sides.contains(&term) && self.terms.op(term) == Op::SeqConcat)
            };
            if self.terms.op(atom) == Op::Eq && above.iter().all(is_side) {
                found.push((atom, holds));
            } else if !above.iter().all(is_length) {
                return Ok(None);
            }
        }
        Ok(Some(found))
    }

    fn trade_for_length(&mut self, variable: Term, least: usize, period: usize) -> Outcome {
        let value = self.length(&[variable])?;
        let mut length = self.fresh_number(((value / period) as i64).into());
        length.scale(&Rational::from(period as i64));
        let length = length.shifted((value % period) as i64);
        let is_long = self.terms.at_most(&Linear::constant(least as i64), &length);
        self.add(&[is_long])?;
        let replacement =
            (self.terms.make(Op::SeqLen, &[variable]), length.to_term(self.terms, Sort::INT));
        self.replace(&[replacement])
    }

    /// Eliminates a sequence variable. The caller picks a periodic one only if all of its sort are.
    /// Returns whether there was a rule for it.
    pub(super) fn eliminate_word(&mut self, variable: Term) -> Outcome<bool> {
        if self.period(variable).is_some() {
            return self.eliminate_periodic(variable);
        }
        let Some(relations) = self.relations(variable)? else { return self.spell_out(variable) };
        for &(atom, holds) in &relations {
            let sides = self.terms.unpack::<2>(atom).map(|side| self.terms.pieces(side));
            let uses = sides
                .each_ref()
                .map(|pieces| pieces.iter().filter(|&&piece| piece == variable).count());
            let has_units_only = sides
                .iter()
                .flatten()
                .all(|&piece| piece == variable || self.item(piece).is_some());
            if holds || uses[0] + uses[1] > 1 && !(uses == [1, 1] && has_units_only) {
                return self.spell_out(variable);
            }
        }
        let sorts = &self.terms.sorts;
        let letters =
            sorts.size(sorts.element(self.terms.sort(variable)).unwrap_or_default()).in_model;
        let length = self.length(&[variable])?;
        let is_roomy =
            |&length: &usize| letters.saturating_pow(length as u32) > relations.len() as u64;
        let Some(least) = (0..=length.min(64)).find(is_roomy) else {
            return self.spell_out(variable);
        };
        let element = self.terms.sorts.element(self.terms.sort(variable)).unwrap_or_default();
        self.need_values(element, relations.len() + 1);
        self.literals.retain(|literal| !relations.contains(literal));
        self.trade_for_length(variable, least, 1)?;
        Ok(true)
    }

    /// Eliminates the periodic variables that relations link with `start`.
    fn eliminate_periodic(&mut self, start: Term) -> Outcome<bool> {
        let (mut periods, mut open, mut all) =
            (BTreeMap::new(), vec![start], std::collections::BTreeSet::new());
        while let Some(variable) = open.pop() {
            let (Some([front, back]), Some(relations)) =
                (self.period(variable), self.relations(variable)?)
            else {
                return self.spell_out(variable);
            };
            for (atom, holds) in relations.into_iter().filter(|&relation| all.insert(relation)) {
                let sides: [Term; 2] = self.terms.unpack(atom);
                let other = sides[usize::from(sides[0] == variable)];
                // A periodic variable is the only word of its length that solves its equation.
                if !holds && sides.contains(&variable) && !self.is_inner(other)? {
                    let shifted = [[&front[..], &[other]].concat(), [&[other], &back[..]].concat()];
                    let fact = self.relation(&shifted, self.terms.sort(other), false);
                    self.literals.remove(&(atom, holds));
                    self.add(&[fact])?;
                    return Ok(true);
                }
                for side in sides {
                    let mut rest = self.terms.pieces(side);
                    rest.retain(|&piece| self.item(piece).is_none());
                    match rest[..] {
                        [only] if self.is_variable(only) => {
                            if only != variable && !periods.contains_key(&only) {
                                open.push(only);
                            }
                        }
                        _ => return self.spell_out(variable),
                    }
                }
            }
            periods.insert(variable, front);
        }
        let units = |&(atom, _): &(Term, bool)| {
            self.terms.args(atom).iter().map(|&side| self.terms.pieces(side).len()).sum::<usize>()
        };
        let margin = all.iter().map(units).max().unwrap_or(0)
            + 2 * periods.values().map(Vec::len).max().unwrap_or(0);
        for &variable in periods.keys() {
            if self.length(&[variable])? < margin {
                return self.spell_out(variable);
            }
        }
        for (atom, holds) in all {
            let words: [Term; 2] = self.terms.unpack(atom);
            let [a, b] = words.map(|word| self.terms.length(&[word]));
            let (mut facts, length) =
                (Vec::from(self.terms.exactly(&a, &b)), self.length(&words[..1])?);
            for at in (0..margin).chain(length - margin..length) {
                let [a, b] = [
                    self.periodic_item(words[0], at, &periods)?,
                    self.periodic_item(words[1], at, &periods)?,
                ];
                if holds {
                    facts.push(self.terms.eq(a, b));
                } else if self.value(a)? != self.value(b)? {
                    facts.push(self.differ(a, b));
                    break;
                }
            }
            self.has_failed |= facts.len() == 2;
            self.literals.remove(&(atom, holds));
            self.add(&facts)?;
        }
        for (variable, front) in periods {
            self.trade_for_length(variable, margin, front.len())?;
        }
        Ok(true)
    }

    fn periodic_item(
        &mut self,
        word: Term,
        mut at: usize,
        periods: &BTreeMap<Term, Vec<Term>>,
    ) -> Outcome<Term> {
        for piece in self.terms.pieces(word) {
            let length = self.length(&[piece])?;
            if at < length {
                return Ok(self
                    .terms
                    .args(periods.get(&piece).map_or(piece, |units| units[at % units.len()]))[0]);
            }
            at -= length;
        }
        unreachable!("the position is inside the word")
    }
}
