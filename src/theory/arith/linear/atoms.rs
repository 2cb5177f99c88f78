//! The atoms `x ≤ limit`, sorted by limit for each variable.
//!
//! Each new atom is tied to its two neighbours by binary clauses, so that unit propagation finds
//! all implications between bounds on one variable.

use super::ArithVar;
use crate::base::{Idx, IndexVec, ScopedMap};
use crate::num::DeltaRational;
use crate::sat::{Lit, Var};

#[derive(Clone)]
struct Atom {
    variable: ArithVar,
    limit: DeltaRational,
    var: Var,
    /// Whether only cuts and branches have asked for it.
    is_cut: bool,
}

#[derive(Clone, Default)]
pub(super) struct Atoms {
    atoms: Vec<Atom>,
    by_var: ScopedMap<Var, u32>,
    by_variable: IndexVec<ArithVar, Vec<u32>>,
}

impl Atoms {
    #[inline]
    pub fn get(&self, var: Var) -> Option<(ArithVar, &DeltaRational)> {
        let atom = &self.atoms[self.by_var.get(var)? as usize];
        Some((atom.variable, &atom.limit))
    }

    /// The atom `variable ≤ limit`. If it is new, also returns the binary clauses that link it to
    /// its neighbours.
    pub fn at_most(
        &mut self,
        variable: ArithVar,
        limit: DeltaRational,
        is_cut: bool,
        new_var: impl FnOnce() -> Var,
    ) -> (Lit, [Option<[Lit; 2]>; 2]) {
        if self.by_variable.len() <= variable.index() {
            self.by_variable.resize(variable.index() + 1, Vec::new());
        }
        let position = self.position(variable, &limit);
        let [tighter, looser] = self.around(variable, position);
        if let Some(same) =
            looser.filter(|lit| self.get(lit.var()).is_some_and(|(_, other)| *other == limit))
        {
            self.atoms[self.by_var[same.var()] as usize].is_cut &= is_cut;
            return (same, [None; 2]);
        }
        let var = new_var();
        let implications = [
            tighter.map(|tighter| [!tighter, var.lit(true)]),
            looser.map(|looser| [var.lit(false), looser]),
        ];
        self.by_variable[variable].insert(position, self.atoms.len() as u32);
        self.by_var.insert(var, self.atoms.len() as u32);
        self.atoms.push(Atom { variable, limit, var, is_cut });
        (var.lit(true), implications)
    }

    pub fn is_cut(&self, var: Var) -> bool {
        self.by_var.get(var).is_some_and(|atom| self.atoms[atom as usize].is_cut)
    }

    pub fn all(&self) -> impl Iterator<Item = (ArithVar, &DeltaRational, Var)> {
        self.atoms.iter().map(|atom| (atom.variable, &atom.limit, atom.var))
    }

    pub fn of(&self, variable: ArithVar) -> &[u32] {
        self.by_variable.get(variable.index()).map_or(&[], |atoms| atoms)
    }

    /// The loosest atom that `value` violates, and the tightest that it satisfies.
    pub fn neighbours(&self, variable: ArithVar, value: &DeltaRational) -> [Option<Lit>; 2] {
        self.around(variable, self.position(variable, value))
    }

    fn position(&self, variable: ArithVar, value: &DeltaRational) -> usize {
        self.of(variable).partition_point(|&atom| self.atoms[atom as usize].limit < *value)
    }

    fn around(&self, variable: ArithVar, position: usize) -> [Option<Lit>; 2] {
        let lit = |at: usize| Some(self.atoms[*self.of(variable).get(at)? as usize].var.lit(true));
        [position.checked_sub(1).and_then(lit), lit(position)]
    }

    pub fn len(&self) -> usize {
        self.atoms.len()
    }

    pub fn truncate(&mut self, len: usize) {
        let mut affected: Vec<ArithVar> =
            self.atoms.drain(len..).map(|atom| atom.variable).collect();
        affected.sort_unstable();
        affected.dedup();
        for x in affected {
            self.by_variable[x].retain(|&atom| (atom as usize) < len);
        }
        self.by_var.truncate(len);
    }
}
