//! Eliminating variables of co-datatypes (after Maher, LICS 1988; Bjørner, PhD thesis, 1998,
//! section 6.1.6).
//!
//! Once the other equations are solved, those that remain are *definitions* such as `x = c(a, x)`.
//! A system with one definition for each of some variables has exactly one solution, whatever the
//! other, *free*, variables are. A disequality is unified through the definitions until it is about
//! outer terms, items, or a free variable. In the last case it rules out at most one value, so the
//! definitions and all such disequalities can be dropped together.

use super::{Eliminator, Outcome};
use crate::term::{Op, Sort, Term};
use rustc_hash::FxHashMap;

/// The definitions of the variables of one recursive group.
struct System {
    group: Vec<Sort>,
    definitions: FxHashMap<Term, Term>,
}

impl Eliminator<'_> {
    /// Takes one step on the variables of the recursive group of `sort`. Returns whether there was
    /// a rule for that.
    pub(super) fn eliminate_infinite_trees(&mut self, sort: Sort) -> Outcome<bool> {
        let group = self.terms.sorts.recursive_group(sort);
        let mut system = System { group, definitions: FxHashMap::default() };
        if !self.are_only_equated(&system.group)? {
            return Ok(false);
        }
        let mut own = Vec::from_iter(self.literals.iter().copied());
        own.retain(|&(atom, _)| system.group.contains(&self.terms.sort(self.terms.args(atom)[0])));
        for &(atom, _) in own.iter().filter(|&&(_, holds)| holds) {
            // A constructor term is younger than the variable in it.
            let [a, b] = self.terms.unpack(atom);
            let (variable, tree) = (a.min(b), a.max(b));
            if !self.is_variable(variable) {
                return Ok(false);
            }
            if let Some(other) = system.definitions.insert(variable, tree) {
                // Keeping the older of the two makes this end (Colmerauer, 1982).
                let (kept, same) = (tree.min(other), self.terms.eq(tree, other));
                self.literals.retain(|&(atom, holds)| {
                    let sides = self.terms.args(atom);
                    !(holds && sides.contains(&variable) && sides.contains(&tree.max(other)))
                });
                let definition = self.terms.eq(variable, kept);
                self.add(&[definition, same])?;
                return Ok(true);
            }
        }
        for &(atom, _) in own.iter().filter(|&&(_, holds)| !holds) {
            let sides = self.terms.unpack(atom);
            if !sides.iter().any(|&side| self.is_free(&system, side)) {
                let facts = self.first_difference(&system, sides)?;
                self.literals.remove(&(atom, false));
                self.add(&facts)?;
                return Ok(true);
            }
        }
        self.need_values(sort, own.len() - system.definitions.len() + 1);
        self.literals.retain(|literal| !own.contains(literal));
        Ok(true)
    }

    fn is_free(&self, system: &System, term: Term) -> bool {
        self.is_variable(term) && !system.definitions.contains_key(&term)
    }

    /// Whether the inner trees of `group` are variables and constructor terms, which occur only in
    /// each other and in equations.
    fn are_only_equated(&mut self, group: &[Sort]) -> Outcome<bool> {
        let subterms = self.inner_subterms(&self.atoms())?;
        let is_member = |term: Term| group.contains(&self.terms.sort(term)) && self.inner[&term];
        Ok(subterms.into_iter().all(|term| match self.terms.op(term) {
            Op::Construct(_) if is_member(term) => true,
            Op::Eq => true,
            _ if is_member(term) => self.is_variable(term),
            _ => !self.terms.args(term).iter().any(|&arg| is_member(arg)),
        }))
    }

    /// True literals that imply that two trees differ. Equality of the two implies that of every
    /// pair that is visited, and the model must break one of those.
    fn first_difference(&mut self, system: &System, sides: [Term; 2]) -> Outcome<Vec<Term>> {
        let (mut open, mut merged, mut facts) = (vec![sides], FxHashMap::default(), Vec::new());
        while let Some(pair) = open.pop() {
            self.budget.spend(1 + merged.len())?;
            let find =
                |side| std::iter::successors(Some(side), |at| merged.get(at).copied()).last();
            let [a, b] = pair.map(|side| find(side).unwrap_or(side));
            let (a, b) = if self.is_inner(a)? { (a, b) } else { (b, a) };
            if self.value(a)? == self.value(b)? {
                continue;
            }
            if !self.is_inner(a)?
                || !system.group.contains(&self.terms.sort(a))
                || self.is_free(system, a)
                || self.is_free(system, b)
            {
                facts.push(self.differ(a, b));
                return Ok(facts);
            }
            merged.insert(a, b);
            let [a, b] = [a, b].map(|side| system.definitions.get(&side).copied().unwrap_or(side));
            let (ours, theirs) = (self.fields(a, &mut facts)?, self.fields(b, &mut facts)?);
            if self.constructor(a)? != self.constructor(b)? {
                return Ok(facts);
            }
            open.extend(ours.into_iter().zip(theirs).rev().map(<[Term; 2]>::from));
        }
        self.has_failed = true;
        Ok(facts)
    }
}
