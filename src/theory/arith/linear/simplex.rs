//! The general simplex method (Dutertre and de Moura, "A Fast Linear-Arithmetic Solver for
//! DPLL(T)", CAV 2006), with rows for structural variables only.
//!
//! SMT problems have far more atoms than variables, so most slack variables are basic at any time.
//! A basic slack is *rowless*: it has no row and no stored value, and pivots never touch it. It is
//! evaluated from its definition, in floating point unless the rounding error could change the
//! outcome, and it gets a row only for the one pivot that repairs it.
//!
//! Invariants:
//! - The values satisfy every row and every definition.
//! - A non-basic variable is within its bounds.
//! - A basic variable that violates a bound is in the queue of suspects.
//!
//! Backtracking only loosens bounds, so it keeps the values and the basis.

use super::bounds::{Bounds, Side};
use super::tableau::Tableau;
use super::{ArithVar, Form};
use crate::base::{Budget, Counter, Idx, IndexVec, Random};
use crate::num::{DeltaRational, Integer, Rational};
use crate::sat::{Halt, Lit};
use std::borrow::Cow;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// A generous bound on the relative error of one floating-point term.
const TOLERANCE: f64 = 1e-14;
/// After this many pivots in one check, it pays to look at all violated bounds and repair the
/// worst. A heuristic value.
const PIVOTS_BEFORE_GREED: usize = 30;
/// Pivots in one check, beyond one for each variable, before Bland's rule ensures termination.
const PIVOTS_BEFORE_BLAND: usize = 1000;

/// A float within [`TOLERANCE`] of `value`, relatively. Underflow breaks that bound, and a large
/// coefficient would magnify the error. The result is then NaN, which no comparison trusts.
#[inline]
fn approximate(value: &Rational) -> f64 {
    let approximation = value.to_f64();
    if approximation.is_normal() || value.is_zero() { approximation } else { f64::NAN }
}

#[derive(Clone, Copy, Default)]
struct State {
    is_integer: bool,
    is_rowless: bool,
    is_suspect: bool,
}

#[derive(Clone, Default)]
pub(super) struct Simplex {
    pub bounds: Bounds,
    pub tableau: Tableau,
    states: IndexVec<ArithVar, State>,
    values: IndexVec<ArithVar, DeltaRational>,
    approximations: IndexVec<ArithVar, f64>,
    /// Empty for a structural variable.
    definitions: IndexVec<ArithVar, Form>,
    /// The slack variables whose definitions mention each structural one, oldest first.
    users: IndexVec<ArithVar, Vec<ArithVar>>,
    /// The basic variables that may violate a bound, least first, as Bland's rule needs.
    suspects: BinaryHeap<Reverse<ArithVar>>,
    random: Random,
}

impl Simplex {
    pub fn add(&mut self, definition: Form, is_integer: bool) -> ArithVar {
        let variable = self.states.add(State {
            is_integer,
            is_rowless: !definition.is_empty(),
            is_suspect: false,
        });
        for &(x, _) in &definition {
            self.users[x].push(variable);
        }
        self.definitions.push(definition);
        self.resize(variable.index() + 1);
        variable
    }

    fn resize(&mut self, len: usize) {
        self.values.resize(len, DeltaRational::default());
        self.approximations.resize(len, 0.0);
        self.users.resize(len, Vec::new());
        self.bounds.resize(len);
        self.tableau.resize(len);
    }

    /// Removes the variables from `first_dead` on, which have no bounds. The others keep their basis,
    /// as far as it does not depend on those.
    pub fn truncate(&mut self, first_dead: ArithVar) {
        if first_dead.index() == self.states.len() {
            return;
        }
        let mut dead = (first_dead.index()..self.states.len()).map(ArithVar::new);
        let mut left_basis = Vec::new();
        // Once the dead slack variables are basic, no row has a dead structural one either, since
        // no other definition mentions it.
        for slack in
            dead.clone().filter(|&x| self.is_slack(x) && !self.is_basic(x)).collect::<Vec<_>>()
        {
            let rows = self.tableau.column(slack).iter().copied();
            let cost = |&(basic, _): &(ArithVar, u32)| {
                (basic < first_dead, self.tableau.row(basic).entries.len())
            };
            if let Some((leaving, place)) = rows.min_by_key(cost) {
                self.tableau.pivot(leaving, place as usize);
                self.tableau.remove_row(slack);
                left_basis.push(leaving);
            }
        }
        debug_assert!(dead.all(|x| !self.tableau.has_row(x) && self.tableau.column(x).is_empty()));
        for (x, _) in self.definitions.drain(first_dead.index()..).flatten() {
            self.users[x].pop();
        }
        self.states.truncate(first_dead.index());
        self.resize(first_dead.index());
        self.suspects.retain(|&Reverse(variable)| variable < first_dead);
        for variable in left_basis.into_iter().filter(|&variable| variable < first_dead) {
            self.enforce(variable);
        }
    }

    pub fn variables(&self) -> impl Iterator<Item = ArithVar> + use<> {
        self.states.indices()
    }

    pub fn is_integer(&self, variable: ArithVar) -> bool {
        self.states[variable].is_integer
    }

    pub fn is_slack(&self, variable: ArithVar) -> bool {
        !self.definitions[variable].is_empty()
    }

    pub fn is_basic(&self, variable: ArithVar) -> bool {
        self.states[variable].is_rowless || self.tableau.has_row(variable)
    }

    pub fn definition(&self, slack: ArithVar) -> &Form {
        &self.definitions[slack]
    }

    /// `[x, y]` for a slack variable that is `x - y`.
    #[inline]
    pub fn difference(&self, slack: ArithVar) -> Option<[ArithVar; 2]> {
        match self.definitions[slack][..] {
            [(x, Integer::Small(1)), (y, Integer::Small(-1))]
            | [(y, Integer::Small(-1)), (x, Integer::Small(1))] => Some([x, y]),
            _ => None,
        }
    }

    /// Any variable as a sum of structural ones.
    pub fn form(&self, variable: ArithVar) -> Form {
        if self.is_slack(variable) {
            self.definitions[variable].clone()
        } else {
            vec![(variable, 1i64.into())]
        }
    }

    pub fn users(&self, structural: ArithVar) -> &[ArithVar] {
        &self.users[structural]
    }

    pub fn value(&self, variable: ArithVar) -> Cow<'_, DeltaRational> {
        if self.states[variable].is_rowless {
            Cow::Owned(self.evaluate(&self.definitions[variable]))
        } else {
            Cow::Borrowed(&self.values[variable])
        }
    }

    pub fn evaluate(&self, form: &Form) -> DeltaRational {
        let mut sum = DeltaRational::default();
        for (x, coefficient) in form {
            sum.add_product(&self.values[*x], &coefficient.into());
        }
        sum
    }

    /// The real part of a value, and a bound on its error.
    #[inline]
    fn estimate(&self, variable: ArithVar) -> (f64, f64) {
        if !self.states[variable].is_rowless {
            return (
                self.approximations[variable],
                self.approximations[variable].abs() * TOLERANCE,
            );
        }
        let definition = &self.definitions[variable];
        let terms = definition
            .iter()
            .map(|(x, coefficient)| self.approximations[*x] * coefficient.to_f64());
        let (sum, size) =
            terms.fold((0.0, 0.0), |(sum, size), term| (sum + term, size + term.abs()));
        (sum, size * TOLERANCE * definition.len() as f64)
    }

    /// Whether the value of `variable` is strictly on `side` of `limit`.
    #[inline]
    pub fn exceeds(
        &self,
        variable: ArithVar,
        side: Side,
        limit: &DeltaRational,
        approximation: f64,
    ) -> bool {
        let (estimate, error) = self.estimate(variable);
        if (estimate - approximation).abs() > error + approximation.abs() * TOLERANCE + f64::EPSILON
        {
            return side.is_beyond(&estimate, &approximation);
        }
        side.is_beyond(&*self.value(variable), limit)
    }

    /// The side on which `variable` is out of bounds.
    pub fn violation(&self, variable: ArithVar) -> Option<Side> {
        Side::BOTH.into_iter().find(|&side| {
            self.bounds
                .get(variable, side)
                .is_some_and(|b| self.exceeds(variable, side, &b.limit, b.approximation))
        })
    }

    /// Asserts a bound, because `lit` is true.
    pub fn restrict(
        &mut self,
        variable: ArithVar,
        side: Side,
        limit: DeltaRational,
        lit: Lit,
    ) -> Result<(), Halt> {
        if self.bounds.get(variable, side).is_some_and(|old| !side.is_beyond(&old.limit, &limit)) {
            return Ok(());
        }
        if let Some(other) = self.bounds.get(variable, side.opposite())
            && side.is_beyond(&other.limit, &limit)
        {
            return Err(Halt::Conflict(vec![lit, other.lit]));
        }
        self.bounds.push(variable, side, limit, lit);
        self.enforce(variable);
        Ok(())
    }

    /// Restores the invariants for a variable that may be out of bounds.
    fn enforce(&mut self, variable: ArithVar) {
        if self.is_basic(variable) {
            self.suspect(variable);
        } else if let Some(bound) =
            self.violation(variable).and_then(|side| self.bounds.get(variable, side))
        {
            self.shift(variable, &(&bound.limit - &self.values[variable]));
        }
    }

    #[inline]
    pub fn suspect(&mut self, variable: ArithVar) {
        if !self.states[variable].is_suspect && !self.bounds.is_free(variable) {
            self.states[variable].is_suspect = true;
            self.suspects.push(Reverse(variable));
        }
    }

    /// Adds `change` to a variable that is not basic, and lets the basic ones follow.
    pub fn shift(&mut self, variable: ArithVar, change: &DeltaRational) {
        self.add_to_value(variable, change, &Rational::ONE);
        for at in 0..self.tableau.column(variable).len() {
            let (basic, place) = self.tableau.column(variable)[at];
            let row = self.tableau.row(basic);
            let rate = Rational::new(&row.entries[place as usize].coefficient, &row.scale);
            self.add_to_value(basic, change, &rate);
            self.suspect(basic);
        }
    }

    #[inline]
    fn add_to_value(&mut self, variable: ArithVar, change: &DeltaRational, rate: &Rational) {
        self.values[variable].add_product(change, rate);
        self.approximations[variable] = approximate(&self.values[variable].real);
        self.tableau.work += self.values[variable].real.words() + self.users[variable].len() / 4;
        for at in 0..self.users[variable].len() {
            let user = self.users[variable][at];
            if self.states[user].is_rowless {
                self.suspect(user);
            }
        }
    }

    /// Whether a structural variable is in no row, so that only rowless slack variables depend on it.
    pub fn is_isolated(&self, variable: ArithVar) -> bool {
        !self.is_basic(variable) && self.tableau.column(variable).is_empty()
    }

    /// As much of the whole number `change` as keeps a non-basic variable within its own bounds.
    pub fn clamp_move(&self, variable: ArithVar, change: Rational) -> Rational {
        let side = if change.is_negative() { Side::Lower } else { Side::Upper };
        let Some(bound) = self.bounds.get(variable, side) else { return change };
        let room = &bound.limit - &self.values[variable];
        if side == Side::Upper { change.min(room.floor()) } else { change.max(room.ceil()) }
    }

    /// The variable must stay within its own bounds. Its users may come to violate theirs.
    pub fn move_isolated(&mut self, variable: ArithVar, change: &DeltaRational) {
        debug_assert!(self.is_isolated(variable));
        self.add_to_value(variable, change, &Rational::ONE);
        debug_assert!(self.violation(variable).is_none());
    }

    /// At least as many as are out of bounds.
    pub fn suspect_count(&self) -> usize {
        self.suspects.len()
    }

    /// The variables that are out of bounds, in order.
    pub fn violated(&self) -> Vec<ArithVar> {
        let mut violated: Vec<ArithVar> = self.suspects.iter().map(|&Reverse(x)| x).collect();
        violated.retain(|&variable| self.violation(variable).is_some());
        violated.sort_unstable();
        violated
    }

    /// Moves all structural variables to `point`, if that is within all bounds.
    pub fn try_point(&mut self, point: impl Fn(ArithVar) -> DeltaRational) -> bool {
        let old = (self.values.clone(), self.approximations.clone());
        for variable in self.variables() {
            if !self.states[variable].is_rowless {
                // A definition mentions only older variables, which have moved already.
                let value = if self.is_slack(variable) {
                    self.evaluate(&self.definitions[variable])
                } else {
                    point(variable)
                };
                self.approximations[variable] = approximate(&value.real);
                self.values[variable] = value;
            }
        }
        let is_feasible = self.variables().all(|variable| self.violation(variable).is_none());
        if !is_feasible {
            (self.values, self.approximations) = old;
        }
        is_feasible
    }

    /// Pivots until all bounds hold, or a row shows that they cannot.
    pub fn check(&mut self, budget: &Budget) -> Result<(), Halt> {
        let mut pivots = 0;
        loop {
            budget.spend(1 + std::mem::take(&mut self.tableau.work))?;
            let use_bland = pivots > PIVOTS_BEFORE_BLAND + self.states.len();
            let next = if use_bland || pivots < PIVOTS_BEFORE_GREED {
                self.first_violated()
            } else {
                self.worst_violated()
            };
            let Some((variable, side)) = next else { return Ok(()) };
            pivots += 1;
            budget.count(Counter::Pivots);
            self.repair(variable, side, use_bland)?;
        }
    }

    /// It is no longer a suspect, so the caller must repair it or make it one again.
    pub fn first_violated(&mut self) -> Option<(ArithVar, Side)> {
        loop {
            let Reverse(variable) = self.suspects.pop()?;
            self.states[variable].is_suspect = false;
            self.tableau.work += 1;
            if let Some(side) = self.violation(variable) {
                return Some((variable, side));
            }
        }
    }

    /// The variable that is furthest from its bound, relative to the length of its row. It stays
    /// among the suspects.
    fn worst_violated(&mut self) -> Option<(ArithVar, Side)> {
        let (mut suspects, mut worst) = (std::mem::take(&mut self.suspects), None);
        self.tableau.work += suspects.len();
        suspects.retain(|&Reverse(variable)| {
            let bound = self.violation(variable).and_then(|side| self.bounds.get(variable, side));
            if let Some(bound) = bound {
                let excess = (self.estimate(variable).0 - bound.approximation).abs();
                let len = self.definitions[variable]
                    .len()
                    .max(self.tableau.row(variable).entries.len()) as f64;
                let excess = excess / len;
                if worst.is_none_or(|(most, _)| excess > most) {
                    worst = Some((excess, (variable, bound.side)));
                }
            }
            self.states[variable].is_suspect = bound.is_some();
            self.states[variable].is_suspect
        });
        self.suspects = suspects;
        worst.map(|(_, found)| found)
    }

    /// Brings the basic variable `leaving` back to its bound on `side`, where it leaves the basis.
    fn repair(&mut self, leaving: ArithVar, side: Side, use_bland: bool) -> Result<(), Halt> {
        let is_slack = self.is_slack(leaving);
        if is_slack {
            self.tableau.add_row(leaving, &self.definitions[leaving]);
        }
        let Some(place) = self.choose_entering(leaving, side, use_bland) else {
            let blockers = self.tableau.row(leaving).entries.iter();
            let blockers = blockers
                .map(|entry| (entry.variable, side.flipped_if(!entry.coefficient.is_negative())));
            let bounds =
                blockers.chain([(leaving, side)]).filter_map(|(x, side)| self.bounds.get(x, side));
            let conflict = bounds.map(|bound| bound.lit).collect();
            if is_slack {
                self.tableau.remove_row(leaving);
            }
            self.suspect(leaving);
            return Err(Halt::Conflict(conflict));
        };
        if is_slack {
            self.store_value(leaving);
        }
        let row = self.tableau.row(leaving);
        let (entering, coefficient) =
            (row.entries[place].variable, &row.entries[place].coefficient);
        let limit =
            self.bounds.get(leaving, side).map_or(&self.values[leaving], |bound| &bound.limit);
        let change = &(limit - &self.values[leaving]) * &Rational::new(&row.scale, coefficient);
        self.shift(entering, &change);
        self.pivot(leaving, place);
        Ok(())
    }

    /// For a basic slack variable that has just been given a row.
    #[inline]
    pub fn store_value(&mut self, slack: ArithVar) {
        self.values[slack] = self.evaluate(&self.definitions[slack]);
        self.approximations[slack] = approximate(&self.values[slack].real);
        self.states[slack].is_rowless = false;
    }

    /// Exchanges `leaving` with the variable at `place` in its row. No value changes.
    #[inline]
    pub fn pivot(&mut self, leaving: ArithVar, place: usize) {
        let entering = self.tableau.row(leaving).entries[place].variable;
        self.tableau.pivot(leaving, place);
        if self.is_slack(entering) {
            self.tableau.remove_row(entering);
            self.states[entering].is_rowless = true;
        }
        self.suspect(entering);
    }

    /// The place of a variable that can move so as to repair `leaving`, and disturbs few others.
    fn choose_entering(&mut self, leaving: ArithVar, side: Side, use_bland: bool) -> Option<usize> {
        let (mut best, mut ties) = (None, 0);
        for (place, entry) in self.tableau.row(leaving).entries.iter().enumerate() {
            let (variable, towards) =
                (entry.variable, side.flipped_if(!entry.coefficient.is_negative()));
            if self
                .bounds
                .get(variable, towards)
                .is_some_and(|bound| bound.limit == self.values[variable])
            {
                continue;
            }
            let cost = if use_bland {
                variable.index()
            } else {
                self.tableau.column(variable).len()
                    + self.users[variable].len()
                    + usize::from(!self.bounds.is_free(variable))
            };
            ties = match best {
                Some((least, _)) if cost > least => continue,
                Some((least, _)) if cost == least => ties + 1,
                _ => 1,
            };
            if ties == 1 || self.random.one_in(ties) {
                best = Some((cost, place));
            }
        }
        best.map(|(_, place)| place)
    }

    /// A positive value for δ at which all bounds still hold.
    pub fn small_enough_delta(&self) -> Rational {
        let mut delta = Rational::ONE;
        if self
            .values
            .iter()
            .chain(self.bounds.all().iter().map(|b| &b.limit))
            .all(|v| v.delta.is_zero())
        {
            return delta;
        }
        for bound in self.bounds.all() {
            let gap = &*self.value(bound.variable) - &bound.limit;
            if !gap.delta.is_zero() {
                let closing = -&(&gap.real / &gap.delta);
                if closing.is_positive() {
                    delta = delta.min(closing);
                }
            }
        }
        delta
    }
}
