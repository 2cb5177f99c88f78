//! Word unification, guided by lengths: it solves the equations among some facts, so that each class is
//! a concatenation of letters and of variables that no equation constrains.
//!
//! Whatever needs no guess is done first, such as `x := a·y` for `x = a·y`. Otherwise Levi's lemma offers
//! several cases, and the present lengths select one: `x·u = y·v` gives `x := y·x'` under the condition
//! `|y| ≤ |x|`. The cost depends on the number of such *splits*, not on the lengths.
//!
//! Invariant: under the conditions, every block stands for a word whose length is the block's, and the
//! two sides of an equation have the same size. No block changes after a clash, so its letters stay letters.

use super::facts::{is_atom, literal, representatives};
use super::languages::Languages;
use super::lengths::Lengths;
use crate::base::{Budget, Idx, IndexVec, Stop, index_type};
use crate::kernel::{Context, Node};
use crate::proof::Lemma;
use crate::regex::{Char, Regex, UNBOUNDED};
use crate::term::{Linear, Op, Sort, Term};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

index_type!(
    /// A word, or a part of one.
    Block
);

pub(super) enum Shape {
    /// Its size is the present value of its length.
    Variable {
        length: Linear,
        size: usize,
    },
    Char(Char),
    /// One item, which is the value of this node.
    Item(Node),
    Parts(Vec<Block>),
}

enum Condition {
    IsNatural(Linear),
    Divides(usize, Linear),
}

pub(super) type Equation = [Vec<Block>; 2];

#[derive(Default)]
pub(super) struct Unifier {
    pub shapes: IndexVec<Block, Shape>,
    chars: FxHashMap<Char, Block>,
    /// By root.
    pub classes: BTreeMap<Node, Block>,
    /// Those that are still unsolved.
    pub equations: Vec<Equation>,
    pub memberships: Vec<(Vec<Block>, Regex)>,
    conditions: Vec<Condition>,
    /// Two letters that have to be equal, but are not.
    pub clash: Option<[Block; 2]>,
    pub splits: usize,
    is_about_strings: bool,
}

/// Setting up.
impl Unifier {
    /// Does all that needs no split. Without `languages`, it leaves out the memberships.
    pub fn new(
        cx: &mut Context,
        facts: &[Node],
        lengths: &Lengths,
        mut languages: Option<&mut Languages>,
    ) -> Result<Self, Stop> {
        let mut this = Self::default();
        for (root, word) in BTreeMap::from_iter(representatives(cx, facts)) {
            this.is_about_strings |= cx.terms.is_string(cx.term(word));
            let shape = match literal(cx, word) {
                Some(text) => Shape::Parts(text.iter().map(|&code| this.char(code)).collect()),
                None => Shape::Variable {
                    length: cx.terms.length(&[cx.term(word)]),
                    size: lengths.of(cx, word),
                },
            };
            let block = this.add(shape);
            this.classes.insert(root, block);
            cx.budget.spend(8 + literal(cx, word).map_or(0, <[_]>::len))?;
        }
        for &fact in facts {
            let (whole, parts) = match &mut languages {
                Some(languages) if is_atom(cx, fact) => {
                    let (word, regex) = languages.membership(cx, fact)?;
                    this.memberships.push((vec![this.class(cx, word)], regex));
                    continue;
                }
                _ if let Some(found) = this.decomposition(cx, fact, lengths) => found,
                _ => continue,
            };
            // The automaton of a literal tries all alignments at once, and splits would try one.
            match &mut languages {
                Some(languages) if literal(cx, whole).is_some() => {
                    let regex = languages.of(cx, cx.term(cx.egraph.root(whole)))?;
                    this.memberships.push((parts, regex));
                }
                _ => this.equations.push([vec![this.class(cx, whole)], parts]),
            }
        }
        loop {
            let count = this.equations.len();
            for equation in std::mem::take(&mut this.equations) {
                let rest = this.simplify(cx, equation)?;
                this.equations.extend(rest);
                if this.clash.is_some() {
                    return Ok(this);
                }
            }
            if this.equations.len() == count {
                return Ok(this);
            }
        }
    }

    fn add(&mut self, shape: Shape) -> Block {
        self.shapes.push(shape);
        Block::new(self.shapes.len() - 1)
    }

    fn char(&mut self, code: Char) -> Block {
        let known = self.chars.get(&code).copied();
        let block = known.unwrap_or_else(|| self.add(Shape::Char(code)));
        self.chars.insert(code, block);
        block
    }

    fn class(&self, cx: &Context, word: Node) -> Block {
        self.classes[&cx.egraph.root(word)]
    }

    /// A sequence, and the blocks that a fact says it is made of.
    fn decomposition(
        &mut self,
        cx: &mut Context,
        fact: Node,
        lengths: &Lengths,
    ) -> Option<(Node, Vec<Block>)> {
        let args = cx.egraph.args(fact);
        let middle = match cx.op(fact) {
            Op::SeqConcat => {
                return Some((fact, args.iter().map(|&arg| self.class(cx, arg)).collect()));
            }
            Op::SeqUnit => return Some((fact, vec![self.add(Shape::Item(args[0]))])),
            Op::SeqNth => self.add(Shape::Item(fact)),
            Op::SeqExtract => self.class(cx, fact),
            _ => return None,
        };
        let (whole, offset) = (args[0], lengths.offset(cx, fact)?);
        let start = Linear::of(cx.terms, cx.term(args[1]));
        let (own, size) = match cx.op(fact) {
            Op::SeqNth => (Linear::constant(1), 1),
            _ => (cx.terms.length(&[cx.term(fact)]), lengths.of(cx, fact)),
        };
        let rest = cx.terms.length(&[cx.term(whole)]).minus(&start).minus(&own);
        let after = self.variable(rest, lengths.of(cx, whole) - offset - size);
        Some((whole, vec![self.variable(start, offset), middle, after]))
    }

    fn variable(&mut self, length: Linear, size: usize) -> Block {
        self.add(match length == Linear::default() {
            true => Shape::Parts(Vec::new()),
            false => Shape::Variable { length, size },
        })
    }
}

/// Looking at blocks.
impl Unifier {
    /// The variables and letters that `word` consists of.
    pub fn leaves(&self, word: &[Block], budget: &Budget) -> Result<Vec<Block>, Stop> {
        let (mut open, mut found): (Vec<Block>, _) =
            (word.iter().rev().copied().collect(), Vec::new());
        while let Some(block) = open.pop() {
            match &self.shapes[block] {
                Shape::Parts(parts) => {
                    budget.spend(1 + parts.len() / 2)?;
                    open.extend(parts.iter().rev());
                }
                _ => found.push(block),
            }
        }
        budget.spend(word.len() / 2).map(|()| found)
    }

    fn is_variable(&self, leaf: Block) -> bool {
        matches!(self.shapes[leaf], Shape::Variable { .. })
    }

    pub fn size(&self, leaf: Block) -> usize {
        if let Shape::Variable { size, .. } = self.shapes[leaf] { size } else { 1 }
    }

    pub fn length(&self, leaves: &[Block]) -> Linear {
        leaves.iter().fold(Linear::default(), |sum, &leaf| match &self.shapes[leaf] {
            Shape::Variable { length, .. } => sum.plus(length, &1.into()),
            _ => sum.shifted(1),
        })
    }

    /// The term for a letter.
    pub fn item(&self, cx: &mut Context, letter: Block) -> Term {
        match self.shapes[letter] {
            Shape::Item(node) => cx.term(node),
            Shape::Char(code) => cx.terms.number(i64::from(code).into(), Sort::INT),
            _ => unreachable!("not a letter"),
        }
    }

    fn are_equal_letters(&self, cx: &Context, a: Block, b: Block) -> bool {
        match (&self.shapes[a], &self.shapes[b]) {
            (&Shape::Item(a), &Shape::Item(b)) => cx.key(a) == cx.key(b),
            (&Shape::Item(item), &Shape::Char(code)) | (&Shape::Char(code), &Shape::Item(item)) => {
                cx.natural(item) == Some(code as usize)
            }
            _ => false,
        }
    }

    /// Adds the conditions of the splits to `lemma`, and what a clash contradicts.
    pub fn explain(&self, cx: &mut Context, lemma: &mut Lemma) {
        for condition in &self.conditions {
            match condition {
                Condition::IsNatural(sum) => {
                    lemma.premises.push(cx.terms.at_most(&Linear::default(), sum))
                }
                Condition::Divides(period, sum) => {
                    lemma.premises.extend(cx.terms.divides(&(*period as i64).into(), sum))
                }
            }
        }
        if let Some(letters) = self.clash
            && letters.iter().any(|&letter| matches!(self.shapes[letter], Shape::Item(_)))
        {
            let [a, b] = letters.map(|letter| self.item(cx, letter));
            lemma.conclusions.push(cx.terms.eq(a, b));
        }
    }
}

/// Solving.
impl Unifier {
    /// Goes on until the equations are solved, two letters clash, or `max_splits` have been made.
    pub fn solve(
        &mut self,
        cx: &mut Context,
        languages: &mut Languages,
        max_splits: usize,
    ) -> Result<(), Stop> {
        while self.clash.is_none()
            && let Some(equation) = self.equations.pop()
        {
            let Some(mut equation) = self.simplify(cx, equation)? else { continue };
            if self.splits == max_splits {
                break;
            }
            self.splits += 1;
            if !self.rotate(&mut equation, languages) {
                self.split(&equation);
            }
            self.equations.push(equation);
            cx.budget.spend(20)?;
        }
        Ok(())
    }

    /// What is left of an equation once both ends are cancelled, unless that solves it.
    fn simplify(&mut self, cx: &Context, equation: Equation) -> Result<Option<Equation>, Stop> {
        let [mut left, mut right] = equation;
        for _end in 0..2 {
            (left, right) = (self.leaves(&left, cx.budget)?, self.leaves(&right, cx.budget)?);
            while let (Some(&a), Some(&b)) = (left.last(), right.last()) {
                let [a, b] = [a, b].map(|leaf| self.resolved(leaf));
                if a != b && (self.is_variable(a) || self.is_variable(b)) {
                    break;
                } else if a != b && !self.are_equal_letters(cx, a, b) {
                    self.clash = Some([a, b]);
                    return Ok(None);
                } else if a != b {
                    let is_item = matches!(self.shapes[a], Shape::Item(_));
                    let (item, other) = if is_item { (a, b) } else { (b, a) };
                    self.shapes[item] = Shape::Parts(vec![other]);
                }
                left.pop();
                right.pop();
            }
            left.reverse();
            right.reverse();
        }
        (left, right) = (self.leaves(&left, cx.budget)?, self.leaves(&right, cx.budget)?);
        for (own, other) in [(&left, &right), (&right, &left)] {
            match own[..] {
                [] => other.iter().for_each(|&leaf| self.shapes[leaf] = Shape::Parts(Vec::new())),
                [only] if self.is_variable(only) && !other.contains(&only) => {
                    self.shapes[only] = Shape::Parts(other.clone())
                }
                _ => continue,
            }
            return Ok(None);
        }
        Ok(Some([left, right]))
    }

    /// A leaf, or the letter that it has since been unified with.
    fn resolved(&self, mut leaf: Block) -> Block {
        while let Shape::Parts(parts) = &self.shapes[leaf] {
            leaf = parts[0];
        }
        leaf
    }

    /// The longer of the first leaves takes in as much of the other side as it has room for.
    fn split(&mut self, [left, right]: &Equation) {
        let rank = |leaf| (self.size(leaf), self.is_variable(leaf));
        let (own, other) =
            if rank(left[0]) >= rank(right[0]) { (left[0], right) } else { (right[0], left) };
        let (mut room, mut count) = (self.size(own), 0);
        while let Some(&leaf) = other.get(count).filter(|&&leaf| leaf != own)
            && self.size(leaf) <= room
            && (self.is_variable(own) || count == 0)
        {
            (room, count) = (room - self.size(leaf), count + 1);
        }
        let taken = &other[..count];
        if room == self.size(own) {
            // To take in only empty words would be no progress.
            self.conditions
                .push(Condition::IsNatural(Linear::default().minus(&self.length(taken))));
            taken.iter().for_each(|&leaf| self.shapes[leaf] = Shape::Parts(Vec::new()));
        } else {
            let length = self.length(&[own]).minus(&self.length(taken));
            let rest = self.variable(length.clone(), room);
            self.conditions.push(Condition::IsNatural(length));
            self.shapes[own] = Shape::Parts([taken, &[rest]].concat());
        }
    }

    /// In `x·α = u·x·β`, where `u` is a word of letters, `x` is `u` repeated and then a prefix `p` of
    /// it. With `u = p·q` the rest is `α = q·p·β`, however long `x` is. Returns whether this applies.
    fn rotate(&mut self, equation: &mut Equation, languages: &mut Languages) -> bool {
        // The items of a string have to be in a language to be of use to the memberships.
        let is_letter = |leaf: &&Block| match self.shapes[**leaf] {
            Shape::Item(_) => !self.is_about_strings,
            ref shape => matches!(shape, Shape::Char(_)),
        };
        let period_on = |side: usize| {
            let period = equation[side].iter().take_while(is_letter).count();
            let comes_again = equation[side].get(period) == Some(&equation[1 - side][0]);
            (period > 0 && comes_again).then_some((side, period))
        };
        let Some((side, period)) = period_on(0).or(period_on(1)) else { return false };
        let variable = equation[side].remove(period);
        equation[1 - side].remove(0);
        let (word, rest) = (&mut equation[side][..period], self.size(variable) % period);
        let length = self.length(&[variable]).shifted(-(rest as i64));
        self.conditions.push(Condition::Divides(period, length));
        if self.is_about_strings {
            let code = |&leaf: &Block| match self.shapes[leaf] {
                Shape::Char(code) => Some(code),
                _ => None,
            };
            let (text, regexes): (Vec<Char>, _) =
                (word.iter().filter_map(code).collect(), languages.regexes());
            let [whole, prefix] = [period, rest].map(|end| regexes.word(&text[..end]));
            let repeated = regexes.repeat(whole, 0, UNBOUNDED);
            self.memberships.push((vec![variable], regexes.concat(repeated, prefix)));
        }
        word.rotate_left(rest);
        true
    }
}
