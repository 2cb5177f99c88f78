//! Trimming a trace to the clauses that its refutation needs, and finding the antecedents of each (Goldberg and
//! Novikov, DATE 2003; Heule, Hunt and Wetzler, FMCAD 2013).
//!
//! The clauses are added in order, with unit propagation, until they conflict. Then they are taken away again.
//! Each derived clause that is needed is found once more by propagation from those before it, which marks the
//! clauses that it needs in turn. If the search has said which variables took part, only those are assigned.

use super::{Lit, Var};
use crate::base::{Budget, Idx, IndexVec, Marks, Stop, walk};
use rustc_hash::FxHashMap;

/// A clause of the refutation.
pub struct Chain {
    pub lits: Vec<Lit>,
    /// For a clause that was given, the number that came with it.
    pub source: Option<usize>,
    /// Earlier chains. If the clause is false, each propagates in turn, and the last is a conflict.
    pub antecedents: Vec<usize>,
}

struct Entry {
    start: usize,
    len: u32,
    /// How many of the variables after its literals are its hint.
    hinted: u32,
    source: Option<usize>,
    /// The length of the trail before it came.
    trail: usize,
}

#[derive(Default)]
pub struct Trimmer {
    entries: Vec<Entry>,
    lits: Vec<Lit>,
    /// For each literal: the clauses that watch it, each with another of its literals.
    watches: IndexVec<Lit, Vec<(u32, Lit)>>,
    is_true: IndexVec<Lit, bool>,
    reasons: IndexVec<Var, u32>,
    /// Where each assigned variable is on the trail.
    places: IndexVec<Var, u32>,
    trail: Vec<Lit>,
    conflict: Option<usize>,
    allowed: Marks<Var>,
    seen: Marks<Var>,
    /// By the number of a clause, or by the number of all clauses plus that of a fixed variable.
    antecedents: FxHashMap<usize, Vec<usize>>,
    is_needed: Vec<bool>,
}

impl Trimmer {
    /// Adds a clause that is given under some number, or else follows by unit propagation on the `hint`.
    pub fn add(
        &mut self,
        lits: &[Lit],
        source: Option<usize>,
        hint: &[Var],
        budget: &Budget,
    ) -> Result<(), Stop> {
        let size =
            lits.iter().map(|lit| lit.var().index() + 1).fold(self.reasons.len(), usize::max);
        self.watches.resize(2 * size, Vec::new());
        self.is_true.resize(2 * size, false);
        self.reasons.resize(size, 0);
        self.places.resize(size, 0);
        if self.conflict.is_some() || lits.iter().any(|&lit| self.is_true[lit]) {
            return Ok(());
        }
        let (id, start, mut own) = (self.entries.len(), self.lits.len(), lits.to_vec());
        own.sort_unstable_by_key(|&lit| (self.is_true[!lit], lit));
        own.dedup();
        self.lits.extend(own.iter().copied().chain(hint.iter().map(|var| var.lit(true))));
        self.entries.push(Entry {
            start,
            len: own.len() as u32,
            hinted: hint.len() as u32,
            source,
            trail: self.trail.len(),
        });
        match own[..own.partition_point(|&lit| !self.is_true[!lit])] {
            [] => self.conflict = Some(id),
            [unit] => {
                self.assign(unit, id);
                self.conflict = self.propagate(self.trail.len() - 1, id + 1, false, budget)?;
            }
            [a, b, ..] => {
                self.watches[a].push((id as u32, b));
                self.watches[b].push((id as u32, a));
            }
        }
        budget.spend(lits.len())
    }

    fn clause(&self, id: usize) -> &[Lit] {
        &self.lits[self.entries[id].start..][..self.entries[id].len as usize]
    }

    fn assign(&mut self, lit: Lit, reason: usize) {
        self.is_true[lit] = true;
        (self.reasons[lit.var()], self.places[lit.var()]) =
            (reason as u32, self.trail.len() as u32);
        self.trail.push(lit);
    }

    fn undo(&mut self, len: usize) {
        self.trail.drain(len..).for_each(|lit| self.is_true[lit] = false);
    }

    /// With the clauses before `limit`; the others are gone for good. Returns a conflict.
    fn propagate(
        &mut self,
        mut next: usize,
        limit: usize,
        is_hinted: bool,
        budget: &Budget,
    ) -> Result<Option<usize>, Stop> {
        let mut conflict = None;
        while let Some(falsified) =
            self.trail.get(next).map(|&lit| !lit).filter(|_| conflict.is_none())
        {
            next += 1;
            let mut watches = std::mem::take(&mut self.watches[falsified]);
            watches.retain_mut(|(id, other)| {
                let id = *id as usize;
                if id >= limit || conflict.is_some() || self.is_true[*other] {
                    return id < limit;
                }
                let lits =
                    &mut self.lits[self.entries[id].start..][..self.entries[id].len as usize];
                lits.swap(1, usize::from(lits[0] != falsified));
                *other = lits[0];
                if self.is_true[*other] {
                    return true;
                }
                if let Some(at) = (2..lits.len()).find(|&at| !self.is_true[!lits[at]]) {
                    lits.swap(1, at);
                    self.watches[lits[1]].push((id as u32, *other));
                    return false;
                }
                if self.is_true[!*other] {
                    conflict = Some(id);
                } else if !is_hinted || self.allowed.contains(other.var()) {
                    self.assign(*other, id);
                }
                true
            });
            budget.spend(1 + watches.len() / 4)?;
            self.watches[falsified] = watches;
        }
        Ok(conflict)
    }

    /// The number of the unit clause for a fixed variable.
    fn unit(&self, var: Var) -> usize {
        let reason = self.reasons[var] as usize;
        if self.entries[reason].len == 1 { reason } else { self.entries.len() + var.index() }
    }

    /// Marks a clause, or a unit that is still on the trail.
    fn need(&mut self, id: usize) {
        let mut open = vec![id];
        while let Some(id) = open.pop() {
            match id.checked_sub(self.entries.len()).map(Var::new) {
                None => self.is_needed[id] = true,
                Some(_) if self.antecedents.contains_key(&id) => {}
                Some(var) => {
                    let reason = self.reasons[var] as usize;
                    let others = self.clause(reason).iter().filter(|lit| lit.var() != var);
                    let own: Vec<usize> =
                        others.map(|lit| self.unit(lit.var())).chain([reason]).collect();
                    open.extend(&own);
                    self.antecedents.insert(id, own);
                }
            }
        }
    }

    /// The antecedents of a conflict. The first `fixed` literals of the trail are units, and those that are
    /// already `seen` have been assumed.
    fn analyze(&mut self, conflict: usize, fixed: usize) -> Vec<usize> {
        let (mut open, mut causes) = (vec![conflict], Vec::new());
        while let Some(id) = open.pop() {
            for at in 0..self.clause(id).len() {
                let var = self.clause(id)[at].var();
                if self.seen.insert(var) {
                    let is_fixed = (self.places[var] as usize) < fixed;
                    causes.push((
                        self.places[var],
                        if is_fixed { self.unit(var) } else { self.reasons[var] as usize },
                    ));
                    open.extend((!is_fixed).then_some(self.reasons[var] as usize));
                }
            }
        }
        causes.sort_unstable();
        let antecedents: Vec<usize> =
            causes.into_iter().map(|(_, id)| id).chain([conflict]).collect();
        antecedents.iter().for_each(|&id| self.need(id));
        antecedents
    }

    /// `None` if the clause does not follow from those before it.
    fn derive(
        &mut self,
        id: usize,
        is_hinted: bool,
        budget: &Budget,
    ) -> Result<Option<Vec<usize>>, Stop> {
        let (Entry { start, len, hinted, .. }, fixed) = (&self.entries[id], self.trail.len());
        let (literals, hint) =
            (*start..start + *len as usize, start + *len as usize..start + (len + hinted) as usize);
        self.allowed.clear();
        for lit in &self.lits[hint] {
            self.allowed.insert(lit.var());
        }
        self.seen.clear();
        for at in literals {
            let lit = self.lits[at];
            self.seen.insert(lit.var());
            if !self.is_true[!lit] {
                self.assign(!lit, id);
            }
        }
        let conflict = self.propagate(fixed, id, is_hinted, budget)?;
        let antecedents = conflict.map(|conflict| self.analyze(conflict, fixed));
        self.undo(fixed);
        Ok(antecedents)
    }

    /// The last chain is the empty clause. `None` if the trace is no refutation.
    pub fn refutation(mut self, budget: &Budget) -> Result<Option<Vec<Chain>>, Stop> {
        let (Some(conflict), count) = (self.conflict, self.entries.len()) else { return Ok(None) };
        let (last, mut units) = (count + self.reasons.len(), self.trail.clone());
        self.is_needed = vec![false; count];
        let antecedents = self.analyze(conflict, self.trail.len());
        self.antecedents.insert(last, antecedents);
        for id in (0..count).rev() {
            self.undo(self.entries[id].trail);
            if self.is_needed[id] && self.entries[id].source.is_none() {
                let hinted =
                    if self.entries[id].hinted > 0 { self.derive(id, true, budget)? } else { None };
                let Some(antecedents) =
                    hinted.map_or_else(|| self.derive(id, false, budget), |own| Ok(Some(own)))?
                else {
                    return Ok(None);
                };
                self.antecedents.insert(id, antecedents);
            }
        }
        units.sort_unstable();
        let (mut chains, mut numbers) = (Vec::new(), FxHashMap::default());
        walk(last, |id, needs| {
            let antecedents = self.antecedents.get(&id).map_or(&[][..], |own| own);
            if !numbers.contains_key(&id)
                && !needs
                    .wait_for(antecedents.iter().copied().filter(|own| !numbers.contains_key(own)))
            {
                let lits = match id.checked_sub(count) {
                    None => self.clause(id).into(),
                    Some(var) => Vec::from_iter(
                        units.get(units.partition_point(|lit| lit.var().index() < var)).copied(),
                    ),
                };
                let (source, antecedents) = (
                    self.entries.get(id).and_then(|own| own.source),
                    antecedents.iter().map(|own| numbers[own]),
                );
                chains.push(Chain { lits, source, antecedents: antecedents.collect() });
                numbers.insert(id, chains.len() - 1);
            }
            budget.spend(1)
        })?;
        Ok(Some(chains))
    }
}
