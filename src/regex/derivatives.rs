//! Symbolic derivatives (Stanford, Veanes and Bjørner, PLDI 2021): what is left of an expression after
//! one character, for each range of characters that it treats alike.
//!
//! For example, `[a-z]*·b` leads to itself on `a` and on `c` to `z`, and to `[a-z]*·b ∪ ε` on `b`.
//! These *derivatives* are the transitions of a deterministic automaton. Splitting each at its unions
//! gives the *moves* of a nondeterministic one, which is often far smaller (Antimirov, TCS 1996).

use super::expressions::{Char, MAX_CHAR, Node, Regex, Regexes, Transition, UNBOUNDED};
use crate::base::{Budget, Stop, walk};
use smallvec::SmallVec;
use std::sync::Arc;

/// An intersection of unions is split into at most this many states.
const MAX_ALTERNATIVES: usize = 64;
/// The counted work of making one expression. A rough estimate.
const WORK_PER_EXPRESSION: usize = 6;

impl Regexes {
    /// In the order of their ranges, which are disjoint. None leads to [`Regex::NONE`].
    pub fn derivatives(&mut self, root: Regex, budget: &Budget) -> Result<Arc<[Transition]>, Stop> {
        if self.infos[root].derivatives.is_none() {
            walk(root, |regex, needs| {
                if self.infos[regex].derivatives.is_some() {
                    return Ok(());
                }
                let parts = self.first_parts(regex);
                let missing = parts.iter().filter(|&&part| self.infos[part].derivatives.is_none());
                if !needs.wait_for(missing.copied()) {
                    let lists = parts.iter().map(|&part| self.known_derivatives(part)).collect();
                    self.infos[regex].derivatives = Some(self.derive(regex, lists, budget)?.into());
                }
                budget.spend(1 + parts.len())
            })?;
        }
        Ok(self.known_derivatives(root))
    }

    fn known_derivatives(&self, regex: Regex) -> Arc<[Transition]> {
        self.infos[regex].derivatives.clone().unwrap_or_default()
    }

    /// The parts of `regex` that may read its first character.
    fn first_parts(&self, regex: Regex) -> SmallVec<[Regex; 4]> {
        match self.node(regex) {
            Node::None | Node::Epsilon | Node::Range(..) => SmallVec::new(),
            &Node::Concat(head, tail) if self.is_nullable(head) => [head, tail][..].into(),
            &(Node::Concat(part, _) | Node::Loop(part, ..) | Node::Not(part)) => [part][..].into(),
            &Node::Reaches(from, _) => [from][..].into(),
            Node::Union(parts) | Node::Inter(parts) | Node::Tracking(parts) => parts[..].into(),
            &Node::State(position) => [self.bodies[position as usize]][..].into(),
        }
    }

    /// The derivatives of `regex`, given those of its first parts.
    fn derive(
        &mut self,
        regex: Regex,
        mut lists: Vec<Arc<[Transition]>>,
        budget: &Budget,
    ) -> Result<Vec<Transition>, Stop> {
        let (node, count) = (self.node(regex).clone(), lists.len());
        match node {
            Node::Range(low, high) => {
                return Ok(vec![Transition { low, high, target: Regex::EPSILON }]);
            }
            Node::Concat(_, tail) => lists[0] = self.followed_by(&lists[0], tail, budget)?,
            Node::Loop(body, least, most) => {
                let most = if most == UNBOUNDED { most } else { most - 1 };
                let rest = self.repeat(body, least.saturating_sub(1), most);
                lists[0] = self.followed_by(&lists[0], rest, budget)?;
            }
            _ => {}
        }
        let mut found: Vec<Transition> = Vec::new();
        for (low, high, targets) in overlay(&lists, budget)? {
            let target = match node {
                Node::Not(_) => self.not(targets.first().copied().unwrap_or(Regex::NONE)),
                Node::Inter(_) | Node::Tracking(_) | Node::Reaches(..) if targets.len() < count => {
                    continue;
                }
                Node::Inter(_) => self.inter(&targets),
                Node::Tracking(_) => self.tracking(&targets),
                Node::Reaches(_, to) => {
                    let states = self.alternatives(targets[0], budget)?;
                    let ways: Vec<Regex> =
                        states.into_iter().map(|from| self.reaches(from, to)).collect();
                    self.union(&ways)
                }
                _ if targets.len() == 1 => targets[0],
                _ => self.union(&targets),
            };
            budget.spend(WORK_PER_EXPRESSION + self.members(&target).len())?;
            match found.last_mut() {
                _ if target == Regex::NONE => {}
                Some(last) if last.target == target && last.high + 1 == low => last.high = high,
                _ => found.push(Transition { low, high, target }),
            }
        }
        Ok(found)
    }

    /// Appends `tail` to each member of each target, so that unions stay outermost.
    fn followed_by(
        &mut self,
        list: &[Transition],
        tail: Regex,
        budget: &Budget,
    ) -> Result<Arc<[Transition]>, Stop> {
        let append = |&transition: &Transition| {
            let mut members: SmallVec<[Regex; 4]> = self.members(&transition.target).into();
            budget.spend(WORK_PER_EXPRESSION * members.len())?;
            for member in &mut members {
                *member = self.concat(*member, tail);
            }
            Ok(Transition { target: self.union(&members), ..transition })
        };
        list.iter().map(append).collect()
    }

    /// What is left of `regex` after `letter`.
    pub fn after(&mut self, regex: Regex, letter: Char, budget: &Budget) -> Result<Regex, Stop> {
        budget.spend(1)?;
        let list = self.derivatives(regex, budget)?;
        let found = list.get(list.partition_point(|transition| transition.high < letter));
        Ok(found.filter(|found| found.low <= letter).map_or(Regex::NONE, |found| found.target))
    }

    /// The derivatives, each split into its alternatives.
    pub fn moves(&mut self, regex: Regex, budget: &Budget) -> Result<Arc<[Transition]>, Stop> {
        if let Some(known) = &self.infos[regex].moves {
            return Ok(known.clone());
        }
        let mut moves = Vec::new();
        for &transition in self.derivatives(regex, budget)?.iter() {
            let targets = self.alternatives(transition.target, budget)?;
            moves.extend(targets.into_iter().map(|target| Transition { target, ..transition }));
        }
        Ok(self.infos[regex].moves.insert(moves.into()).clone())
    }

    /// States whose union is `regex`. The parts of a tracking expression are split as they would be on
    /// their own, which [`Node::Reaches`] relies on.
    fn alternatives(&mut self, regex: Regex, budget: &Budget) -> Result<Vec<Regex>, Stop> {
        if let Node::Tracking(parts) = self.node(regex) {
            let columns = parts.clone().into_iter().map(|part| self.alternatives(part, budget));
            let rows = product(&columns.collect::<Result<Vec<_>, _>>()?, budget)?;
            return Ok(rows.iter().map(|row| self.tracking(row)).collect());
        }
        let mut found = Vec::new();
        for member in self.members(&regex).to_vec() {
            let Node::Inter(parts) = self.node(member) else {
                found.push(member);
                continue;
            };
            let columns: Vec<Vec<Regex>> =
                parts.iter().map(|part| self.members(part).into()).collect();
            match columns.iter().map(Vec::len).fold(1, usize::saturating_mul) {
                2..=MAX_ALTERNATIVES => {
                    found.extend(product(&columns, budget)?.iter().map(|row| self.inter(row)))
                }
                _ => found.push(member),
            }
        }
        found.retain(|&state| state != Regex::NONE);
        Ok(found)
    }
}

/// Each way of taking one entry from each column.
fn product(columns: &[Vec<Regex>], budget: &Budget) -> Result<Vec<Vec<Regex>>, Stop> {
    let mut rows = vec![Vec::with_capacity(columns.len())];
    for column in columns {
        if let [only] = column[..] {
            rows.iter_mut().for_each(|row| row.push(only));
            continue;
        }
        let mut longer = Vec::new();
        for row in &rows {
            budget.spend(column.len() * (WORK_PER_EXPRESSION + columns.len()))?;
            longer.extend(column.iter().map(|&entry| [&row[..], &[entry]].concat()));
        }
        rows = longer;
    }
    Ok(rows)
}

type Overlaid = (Char, Char, SmallVec<[Regex; 4]>);

/// Cuts the alphabet wherever a range of some list ends, and gives each piece the targets that the
/// lists have for it, in their order.
fn overlay(lists: &[Arc<[Transition]>], budget: &Budget) -> Result<Vec<Overlaid>, Stop> {
    let transitions = || lists.iter().flat_map(|list| list.iter());
    let mut cuts: Vec<Char> = transitions().flat_map(|own| [own.low, own.high + 1]).collect();
    cuts.extend([0, MAX_CHAR + 1]);
    cuts.sort_unstable();
    cuts.dedup();
    let mut pieces: Vec<Overlaid> =
        cuts.windows(2).map(|pair| (pair[0], pair[1] - 1, SmallVec::new())).collect();
    for transition in transitions() {
        let [first, end] = [transition.low, transition.high + 1]
            .map(|letter| cuts.partition_point(|&cut| cut < letter));
        budget.spend(end - first)?;
        pieces[first..end].iter_mut().for_each(|piece| piece.2.push(transition.target));
    }
    Ok(pieces)
}
