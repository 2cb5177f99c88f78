//! The table of hash-consed expressions, and their constructors.
//!
//! Invariant: unions and intersections are flat, sorted and free of repetitions. That is what leaves
//! an expression with finitely many derivatives (Brzozowski, JACM 1964). Different expressions may
//! still have one language.

use crate::base::{Idx, IndexVec, Interner, index_type};
use std::sync::Arc;

/// A code point. Surrogates are among them, so Rust's `char` will not do.
pub type Char = u32;
pub const MAX_CHAR: Char = 0x2FFFF;

/// In place of the greatest number of repetitions, if there is none.
pub const UNBOUNDED: u32 = u32::MAX;

index_type!(
    /// An expression in a [`Regexes`].
    Regex
);

impl Regex {
    pub const NONE: Regex = Regex(0);
    pub const EPSILON: Regex = Regex(1);
    pub const ANY_CHAR: Regex = Regex(2);
    pub const ALL: Regex = Regex(3);
}

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub enum Node {
    None,
    Epsilon,
    Range(Char, Char),
    Concat(Regex, Regex),
    /// With the least and the greatest number of repetitions.
    Loop(Regex, u32, u32),
    Union(Box<[Regex]>),
    Inter(Box<[Regex]>),
    Not(Regex),
    /// The words along which [moves](Regexes::moves) lead from the first state to the second.
    Reaches(Regex, Regex),
    /// The first expression, with others that read the same word but need not accept it.
    Tracking(Box<[Regex]>),
    /// A state of an explicit automaton, by its position in [`Regexes::bodies`].
    State(u32),
}

/// From the characters `low..=high` to `target`.
#[derive(Clone, Copy, Debug)]
pub struct Transition {
    pub low: Char,
    pub high: Char,
    pub target: Regex,
}

#[derive(Clone)]
pub(super) struct Info {
    /// Bounds on the lengths of its words. The lower one is zero exactly if it has the empty word.
    lengths: (u64, u64),
    pub derivatives: Option<Arc<[Transition]>>,
    pub moves: Option<Arc<[Transition]>>,
    /// Once it is known: the length of one of its words, if it has any.
    pub some_length: Option<Option<u64>>,
}

#[derive(Clone)]
pub struct Regexes {
    nodes: Interner<Regex, Node>,
    pub(super) infos: IndexVec<Regex, Info>,
    /// For each [`Node::State`], an expression for its words other than the empty one.
    pub(super) bodies: Vec<Regex>,
}

impl Default for Regexes {
    fn default() -> Self {
        let mut this =
            Self { nodes: Interner::default(), infos: IndexVec::default(), bodies: Vec::new() };
        this.add(Node::None, (u64::MAX, 0));
        this.add(Node::Epsilon, (0, 0));
        this.range(0, MAX_CHAR);
        this.repeat(Regex::ANY_CHAR, 0, UNBOUNDED);
        this
    }
}

impl Regexes {
    pub(super) fn add(&mut self, node: Node, lengths: (u64, u64)) -> Regex {
        let regex = self.nodes.intern(node);
        if regex.index() == self.infos.len() {
            self.infos.push(Info { lengths, derivatives: None, moves: None, some_length: None });
        }
        regex
    }

    pub fn len(&self) -> usize {
        self.infos.len()
    }

    pub fn node(&self, regex: Regex) -> &Node {
        &self.nodes[regex]
    }

    /// No word is shorter than the first number or longer than the second, which may be `u64::MAX`
    /// for no bound.
    pub fn length_bounds(&self, regex: Regex) -> (u64, u64) {
        self.infos[regex].lengths
    }

    pub fn is_nullable(&self, regex: Regex) -> bool {
        self.length_bounds(regex).0 == 0
    }

    pub fn range(&mut self, low: Char, high: Char) -> Regex {
        if low > high { Regex::NONE } else { self.add(Node::Range(low, high), (1, 1)) }
    }

    pub fn word(&mut self, word: &[Char]) -> Regex {
        word.iter().rfold(Regex::EPSILON, |rest, &letter| {
            let letter = self.range(letter, letter);
            self.concat(letter, rest)
        })
    }

    pub fn concat(&mut self, a: Regex, b: Regex) -> Regex {
        match (a, b) {
            (Regex::NONE, _) | (_, Regex::NONE) => Regex::NONE,
            (Regex::EPSILON, only) | (only, Regex::EPSILON) => only,
            (Regex::ALL, other) | (other, Regex::ALL) if self.is_nullable(other) => Regex::ALL,
            (Regex::ALL, _) if matches!(self.node(b), Node::Concat(Regex::ALL, _)) => b,
            _ => {
                let (first, second) = (self.length_bounds(a), self.length_bounds(b));
                let lengths = (first.0.saturating_add(second.0), first.1.saturating_add(second.1));
                self.add(Node::Concat(a, b), lengths)
            }
        }
    }

    pub fn concat_all(&mut self, parts: &[Regex]) -> Regex {
        parts.iter().rfold(Regex::EPSILON, |rest, &part| self.concat(part, rest))
    }

    /// The words that have a part in `regex`.
    pub fn containing(&mut self, regex: Regex) -> Regex {
        self.concat_all(&[Regex::ALL, regex, Regex::ALL])
    }

    pub fn repeat(&mut self, body: Regex, least: u32, most: u32) -> Regex {
        if least > most {
            return Regex::NONE;
        }
        let least = if self.is_nullable(body) { 0 } else { least };
        match *self.node(body) {
            _ if most == 0 => Regex::EPSILON,
            Node::None if least == 0 => Regex::EPSILON,
            Node::None | Node::Epsilon | Node::Loop(_, 0, UNBOUNDED) => body,
            Node::Loop(inner, 1, UNBOUNDED) => self.repeat(inner, least, UNBOUNDED),
            _ if most == 1 && (least == 1 || self.is_nullable(body)) => body,
            _ => {
                let (shortest, longest) = self.length_bounds(body);
                let times = if most == UNBOUNDED { u64::MAX } else { most.into() };
                let lengths =
                    (shortest.saturating_mul(least.into()), longest.saturating_mul(times));
                self.add(Node::Loop(body, least, most), lengths)
            }
        }
    }

    pub fn union(&mut self, parts: &[Regex]) -> Regex {
        let mut members: Vec<Regex> =
            parts.iter().flat_map(|part| self.members(part)).copied().collect();
        if self.normalize(&mut members, Regex::NONE, Regex::ALL) {
            return Regex::ALL;
        }
        let bounds = members.iter().map(|&member| self.length_bounds(member));
        match bounds.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))) {
            None => Regex::NONE,
            Some(_) if members.len() == 1 => members[0],
            Some(lengths) => self.add(Node::Union(members.into()), lengths),
        }
    }

    pub fn inter(&mut self, parts: &[Regex]) -> Regex {
        let mut members = Vec::with_capacity(parts.len());
        for &part in parts {
            match self.node(part) {
                Node::Inter(inner) => members.extend(inner),
                _ => members.push(part),
            }
        }
        if self.normalize(&mut members, Regex::ALL, Regex::NONE) {
            return Regex::NONE;
        }
        let bounds = members.iter().map(|&member| self.length_bounds(member));
        match bounds.reduce(|a, b| (a.0.max(b.0), a.1.min(b.1))) {
            None => Regex::ALL,
            Some((shortest, longest)) if shortest > longest => Regex::NONE,
            Some((_, 0)) => Regex::EPSILON,
            Some(_) if members.len() == 1 => members[0],
            Some(lengths) => self.add(Node::Inter(members.into()), lengths),
        }
    }

    /// Sorts the members of a union or an intersection. Returns whether it is `absorbing`.
    fn normalize(&self, members: &mut Vec<Regex>, neutral: Regex, absorbing: Regex) -> bool {
        members.retain(|&member| member != neutral);
        members.sort_unstable();
        members.dedup();
        members.iter().any(|&member| match self.node(member) {
            Node::Not(inner) => members.binary_search(inner).is_ok(),
            _ => member == absorbing,
        })
    }

    /// What `regex` is the union of.
    pub(super) fn members<'a>(&'a self, regex: &'a Regex) -> &'a [Regex] {
        if let Node::Union(members) = self.node(*regex) {
            members
        } else {
            std::slice::from_ref(regex)
        }
    }

    pub fn not(&mut self, regex: Regex) -> Regex {
        match *self.node(regex) {
            Node::None => Regex::ALL,
            Node::Not(inner) => inner,
            _ if regex == Regex::ALL => Regex::NONE,
            _ => self.add(Node::Not(regex), (self.is_nullable(regex).into(), u64::MAX)),
        }
    }

    pub fn minus(&mut self, a: Regex, b: Regex) -> Regex {
        let outside = self.not(b);
        self.inter(&[a, outside])
    }

    pub fn reaches(&mut self, from: Regex, to: Regex) -> Regex {
        if (from, to) == (Regex::ALL, Regex::ALL) {
            return Regex::ALL;
        }
        self.add(Node::Reaches(from, to), ((from != to).into(), self.length_bounds(from).1))
    }

    /// See [`Node::Tracking`]. None of `parts` may be such an expression itself.
    pub fn tracking(&mut self, parts: &[Regex]) -> Regex {
        match *parts {
            _ if parts.contains(&Regex::NONE) => Regex::NONE,
            [only] => only,
            _ => {
                let longest = parts.iter().map(|&part| self.length_bounds(part).1).min();
                let lengths = (self.length_bounds(parts[0]).0, longest.unwrap_or(0));
                self.add(Node::Tracking(parts.into()), lengths)
            }
        }
    }

    /// The expressions that `regex` carries along.
    pub fn tracks(&self, regex: Regex) -> &[Regex] {
        if let Node::Tracking(parts) = self.node(regex) { &parts[1..] } else { &[] }
    }
}
