//! The atoms `x ≤ limit`, sorted by limit for each variable.
//!
//! Each new atom is tied to its two neighbours by binary clauses, so that unit propagation finds
//! all implications between bounds on one variable.

use super::Unknown;
use crate::base::{Idx, IndexVec, ScopedMap};
use crate::num::DeltaRational;
use crate::sat::{Lit, Var};

struct Atom {
    unknown: Unknown,
    limit: DeltaRational,
    var: Var,
}

#[derive(Default)]
pub(super) struct Atoms {
    atoms: Vec<Atom>,
    by_var: ScopedMap<Var, u32>,
    by_unknown: IndexVec<Unknown, Vec<u32>>,
}

impl Atoms {
    #[inline]
    pub fn get(&self, var: Var) -> Option<(Unknown, &DeltaRational)> {
        let atom = &self.atoms[self.by_var.get(var)? as usize];
        Some((atom.unknown, &atom.limit))
    }

    /// The atom, and if it is new, the clauses that tie it to its neighbours.
    pub fn at_most(
        &mut self,
        unknown: Unknown,
        limit: DeltaRational,
        new_var: impl FnOnce() -> Var,
    ) -> (Lit, [Option<[Lit; 2]>; 2]) {
        if self.by_unknown.len() <= unknown.index() {
            self.by_unknown.resize(unknown.index() + 1, Vec::new());
        }
        let position = self.position(unknown, &limit);
        let [tighter, looser] = self.around(unknown, position);
        if let Some(same) =
            looser.filter(|lit| self.get(lit.var()).is_some_and(|(_, other)| *other == limit))
        {
            return (same, [None; 2]);
        }
        let var = new_var();
        let implications = [
            tighter.map(|tighter| [!tighter, var.lit(true)]),
            looser.map(|looser| [var.lit(false), looser]),
        ];
        self.by_unknown[unknown].insert(position, self.atoms.len() as u32);
        self.by_var.insert(var, self.atoms.len() as u32);
        self.atoms.push(Atom { unknown, limit, var });
        (var.lit(true), implications)
    }

    pub fn all(&self) -> impl Iterator<Item = (Unknown, &DeltaRational, Var)> {
        self.atoms.iter().map(|atom| (atom.unknown, &atom.limit, atom.var))
    }

    pub fn of(&self, unknown: Unknown) -> &[u32] {
        self.by_unknown.get(unknown.index()).map_or(&[], |atoms| atoms)
    }

    /// The loosest atom that `value` violates, and the tightest that it satisfies.
    pub fn neighbours(&self, unknown: Unknown, value: &DeltaRational) -> [Option<Lit>; 2] {
        self.around(unknown, self.position(unknown, value))
    }

    fn position(&self, unknown: Unknown, value: &DeltaRational) -> usize {
        self.of(unknown).partition_point(|&atom| self.atoms[atom as usize].limit < *value)
    }

    fn around(&self, unknown: Unknown, position: usize) -> [Option<Lit>; 2] {
        let lit = |at: usize| Some(self.atoms[*self.of(unknown).get(at)? as usize].var.lit(true));
        [position.checked_sub(1).and_then(lit), lit(position)]
    }

    pub fn len(&self) -> usize {
        self.atoms.len()
    }

    pub fn truncate(&mut self, len: usize) {
        let mut affected: Vec<Unknown> = self.atoms.drain(len..).map(|atom| atom.unknown).collect();
        affected.sort_unstable();
        affected.dedup();
        affected.into_iter().for_each(|x| self.by_unknown[x].retain(|&atom| (atom as usize) < len));
        self.by_var.truncate(len);
    }
}
