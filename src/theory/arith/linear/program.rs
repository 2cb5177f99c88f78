//! Linear programs over terms, some of them integers, starting from a point that is feasible.
//!
//! The relaxation is solved by the primal simplex method. If its optimum has a fractional integer,
//! a bounded amount of branch and bound follows (Land and Doig, 1960). So the result is always a
//! feasible point, and is least unless that search was cut short.

use super::bounds::Side;
use super::simplex::Simplex;
use super::{ArithVar, Form};
use crate::base::{Budget, Idx, Stop};
use crate::num::{DeltaRational, Rational};
use crate::sat::{Halt, Lit};
use crate::term::{Linear, Sort, Term, Terms};
use rustc_hash::FxHashMap;

/// Branch and bound only has to find good points: the search proves that one is best, with cuts and
/// learning. These limits on its work and on its recursion are heuristic.
const WORK_FOR_BRANCHING: u64 = 2_000_000;
const MAX_DEPTH: usize = 200;

/// How a sum compares with zero.
#[derive(Clone, Copy, PartialEq)]
pub enum Relation {
    Below,
    AtMost,
    Equal,
}

pub type Constraint = (Linear, Relation);

pub enum Minimum {
    Unbounded,
    /// A value with a multiple of δ is approached, and not reached.
    Reached {
        value: DeltaRational,
        /// The values of the integer leaves, if it took branching to find them.
        integers: Vec<(Term, Rational)>,
    },
}

/// Lowers `objective` from `start`, which has a value for every leaf. `None` if that is not feasible.
pub fn minimize(
    terms: &Terms,
    objective: &Linear,
    constraints: Vec<Constraint>,
    start: &[(Term, Rational)],
    budget: &Budget,
) -> Result<Option<Minimum>, Stop> {
    let Some((_, first)) = objective.leaves.first() else {
        let value = objective.constant.clone().into();
        return Ok(Some(Minimum::Reached { value, integers: Vec::new() }));
    };
    let mut program = Program::new(terms, start);
    for (sum, relation) in constraints {
        budget.spend(4 + sum.leaves.len())?;
        if program.constrain(sum, relation).is_err() {
            return Ok(None);
        }
    }
    // The simplex wants integer coefficients, so its objective is a positive multiple of ours.
    let mut scaled = objective.clone();
    if scaled.normalize() {
        scaled.scale(&Rational::MINUS_ONE);
    }
    let factor = first / &scaled.leaves[0].1;
    let goal = program.add_slack(program.form(&scaled));
    if !program.simplex.try_point(|x| start[x.index()].1.clone().into()) {
        return Ok(None);
    }
    program.simplex.give_row(goal);
    let Some((least, integers)) = program.solve(goal, start, budget)? else {
        return Ok(Some(Minimum::Unbounded));
    };
    let value = &(&least * &factor) + &objective.constant.clone().into();
    Ok(Some(Minimum::Reached { value, integers }))
}

/// A value of the objective, and the values of the integer leaves there.
type Point = (DeltaRational, Vec<(Term, Rational)>);

#[derive(Default)]
struct Program {
    simplex: Simplex,
    structurals: FxHashMap<Term, ArithVar>,
    integers: Vec<(Term, ArithVar)>,
    slacks: FxHashMap<Form, ArithVar>,
}

impl Program {
    /// The structural variables are numbered as their leaves are in `start`.
    fn new(terms: &Terms, start: &[(Term, Rational)]) -> Self {
        let mut this = Self::default();
        for &(leaf, _) in start {
            let is_integer = terms.sort(leaf) == Sort::INT;
            let variable = this.simplex.add(Form::new(), is_integer);
            this.structurals.insert(leaf, variable);
            this.integers.extend(is_integer.then_some((leaf, variable)));
        }
        this
    }

    fn form(&self, sum: &Linear) -> Form {
        let mut form: Form =
            sum.leaves.iter().map(|(leaf, c)| (self.structurals[leaf], c.numerator())).collect();
        form.sort_unstable();
        form
    }

    fn add_slack(&mut self, form: Form) -> ArithVar {
        let is_integer = form.iter().all(|&(x, _)| self.simplex.is_integer(x));
        self.simplex.add(form, is_integer)
    }

    fn constrain(&mut self, mut sum: Linear, relation: Relation) -> Result<(), Halt> {
        let side = Side::Upper.flipped_if(sum.normalize());
        let form = self.form(&sum);
        let variable = match (&form[..], self.slacks.get(&form)) {
            ([], _) => return Ok(()),
            (&[(variable, _)], _) | (_, Some(&variable)) => variable,
            _ => {
                let slack = self.add_slack(form.clone());
                self.slacks.insert(form, slack);
                slack
            }
        };
        let mut limit = DeltaRational::from(-&sum.constant);
        match (relation, side) {
            (Relation::Equal, _) => self.restrict(variable, side.opposite(), limit.clone())?,
            (Relation::Below, Side::Upper) => limit.delta = Rational::MINUS_ONE,
            (Relation::Below, Side::Lower) => limit.delta = Rational::ONE,
            (Relation::AtMost, _) => {}
        }
        self.restrict(variable, side, limit)
    }

    /// A bound on an integer is rounded inwards.
    fn restrict(&mut self, x: ArithVar, side: Side, mut limit: DeltaRational) -> Result<(), Halt> {
        if self.simplex.is_integer(x) {
            limit = if side == Side::Upper { limit.floor() } else { limit.ceil() }.into();
        }
        self.simplex.restrict(x, side, limit, Lit::TRUE)
    }

    /// `None` if `goal` is unbounded.
    fn solve(
        &mut self,
        goal: ArithVar,
        start: &[(Term, Rational)],
        budget: &Budget,
    ) -> Result<Option<Point>, Stop> {
        let at_start = self.simplex.value(goal).into_owned();
        // A ray of the relaxation is rational, so from `start` it passes integer points without end.
        if !self.simplex.minimize(goal, budget)? {
            return Ok(None);
        }
        if self.fractional().is_none() {
            return Ok(Some((self.simplex.value(goal).into_owned(), Vec::new())));
        }
        // The first incumbent keeps the integers where they were, and moves only the reals.
        let (mut best, before) = ((at_start, Vec::new()), self.simplex.bounds.len());
        let mut kept =
            self.integers.clone().into_iter().flat_map(|(_, x)| Side::BOTH.map(|s| (x, s)));
        let fixed = kept
            .try_for_each(|(x, side)| self.restrict(x, side, start[x.index()].1.clone().into()));
        if fixed.is_ok() {
            self.branch(goal, &mut best, 0, budget)?;
        }
        self.simplex.bounds.truncate(before);
        budget.within(WORK_FOR_BRANCHING, || self.branch(goal, &mut best, 0, budget))?;
        Ok(Some(best))
    }

    fn fractional(&self) -> Option<ArithVar> {
        self.integers.iter().map(|&(_, x)| x).find(|&x| !self.simplex.value(x).is_integer())
    }

    /// Looks within the present bounds for a point that is better than `best`, the nearer side first.
    fn branch(
        &mut self,
        goal: ArithVar,
        best: &mut Point,
        depth: usize,
        budget: &Budget,
    ) -> Result<(), Stop> {
        budget.spend(self.integers.len())?;
        match self.simplex.check(budget) {
            Err(Halt::Stop(stop)) => return Err(stop),
            Err(Halt::Conflict(_)) => return Ok(()),
            Ok(()) => self.simplex.minimize(goal, budget)?,
        };
        let mut least = self.simplex.value(goal).into_owned();
        if self.simplex.is_integer(goal) {
            least = least.ceil().into();
        }
        if least >= best.0 || depth == MAX_DEPTH {
            return Ok(());
        }
        let Some(variable) = self.fractional() else {
            let value = |&(leaf, x): &(Term, ArithVar)| (leaf, self.simplex.value(x).real.clone());
            *best = (least, self.integers.iter().map(value).collect());
            return Ok(());
        };
        let (value, before) =
            (self.simplex.value(variable).into_owned(), self.simplex.bounds.len());
        let nearer = Side::Lower.flipped_if(value.real.round() == value.floor());
        for side in [nearer, nearer.opposite()] {
            if self.restrict(variable, side, value.clone()).is_ok() {
                self.branch(goal, best, depth + 1, budget)?;
            }
            self.simplex.bounds.truncate(before);
        }
        Ok(())
    }
}
