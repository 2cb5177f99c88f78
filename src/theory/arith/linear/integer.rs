//! Branch and cut: the search for integer values, on a full assignment whose bounds are feasible
//! over the reals.
//!
//! The usual step is to branch on a variable with a fractional value. These costlier steps are
//! tried less often:
//!
//! - solving the equations over the integers, and tightening bounds by the divisors that this
//!   reveals;
//! - rounding, by the unit cube test;
//! - branching on a linear combination that the tight constraints force to be fractional (Dillig,
//!   Dillig and Aiken, "Cuts from Proofs", CAV 2009);
//! - searching in a reduced basis, by [`lattice`];
//! - Gomory cuts.

use super::atoms::Atoms;
use super::bounds::{Bound, Side};
use super::cut::{Cut, Inequality};
use super::diophantine::{Diophantine, Expression};
use super::lattice::{self, Findings};
use super::simplex::Simplex;
use super::{ArithVar, Form, cube, gomory};
use crate::base::{Budget, EffortLimit, EffortSchedule, Idx, Random, Settings, Stop, Technique};
use crate::num::{DeltaRational, Integer, Rational};

/// The effort parameters below are heuristic. This is the number of rounds between two
/// Gomory cuts.
const CUT_PERIOD: u64 = 4;
/// One in this many rounds that solve the equations looks for a combination to branch on.
const COMBINATION_ODDS: usize = 4;
/// One branch in this many ignores the ranges, so that no variable starves.
const ANY_VARIABLE_ODDS: usize = 4;
/// The effort limit for solving the equations.
const EQUATIONS: EffortLimit = EffortLimit { wait: 3, allowance: u64::MAX };
/// That for the cube test, whose exact pivots on dense rows must not hold up the next step for long.
const CUBES: EffortLimit = EffortLimit { wait: 3, allowance: 500_000 };
/// That for reduced bases. The first allowance suffices for a few dozen variables in dense rows.
const LATTICES: EffortLimit = EffortLimit { wait: 2, allowance: 500_000 };
/// New constraints may have coefficients this many bits longer than the input's. Longer ones slow
/// down every later pivot.
const MAX_EXTRA_BITS: usize = 16;
/// Rows drawn at random, of whose cuts the smallest is taken.
const GOMORY_CANDIDATES: usize = 8;

#[derive(Clone, Default)]
pub(super) struct IntegerSearch {
    settings: Settings,
    random: Random,
    rounds: u64,
    /// The length of the longest coefficient in an atom that did not come from a cut or a branch.
    input_bits: usize,
    /// Whether the atoms now being internalised come from cuts or branches.
    pub is_adding_cuts: bool,
    equations: EffortSchedule,
    cubes: EffortSchedule,
    lattices: EffortSchedule,
    /// Whether the last search in a reduced basis kept to the bounds of cuts and branches.
    was_local: bool,
}

impl IntegerSearch {
    pub fn new(settings: Settings) -> Self {
        Self { settings, random: Random::new(settings.seed), ..Self::default() }
    }

    pub fn configure(&mut self, settings: Settings) {
        (self.settings, self.random) = (settings, Random::new(settings.seed));
    }

    /// Notes the form of a new slack variable.
    pub fn note_form(&mut self, form: &Form) {
        if !self.is_adding_cuts {
            self.input_bits =
                form.iter().map(|(_, c)| c.bit_len()).fold(self.input_bits, usize::max);
        }
    }

    /// Returns the cuts or branches to add. If there are none, all integer variables now have
    /// integer values.
    pub fn check(
        &mut self,
        simplex: &mut Simplex,
        atoms: &Atoms,
        budget: &Budget,
    ) -> Result<Vec<Cut>, Stop> {
        let is_fractional = |&x: &ArithVar| {
            simplex.is_integer(x) && !simplex.is_slack(x) && !simplex.value(x).is_integer()
        };
        let mut fractional: Vec<ArithVar> = simplex.variables().filter(is_fractional).collect();
        budget.spend(simplex.variables().count() / 4)?;
        if fractional.is_empty() {
            return Ok(Vec::new());
        }
        self.rounds += 1;
        let mut schedule = std::mem::take(&mut self.equations);
        let by_equations = schedule.run(EQUATIONS, budget, || self.use_equations(simplex, budget));
        self.equations = schedule;
        if let Some(cuts) = by_equations?.flatten() {
            return Ok(cuts);
        }
        if self.settings.uses(Technique::Lattice) {
            let branches = self.use_lattices(simplex, atoms, &fractional, budget)?;
            fractional.retain(|&x| !simplex.value(x).is_integer());
            if !branches.is_empty() || fractional.is_empty() {
                return Ok(branches);
            }
        }
        if self.rounds.is_multiple_of(CUT_PERIOD) && self.settings.uses(Technique::Cuts) {
            let rows: Vec<ArithVar> = (0..GOMORY_CANDIDATES)
                .map(|_| fractional[self.random.below(fractional.len())])
                .collect();
            let cuts = rows.into_iter().filter_map(|basic| gomory::cut(simplex, basic));
            let sized = cuts.filter_map(|cut| {
                Some((cut.conclusion.as_ref().map(|c| (c.bits(), c.terms.len()))?, cut))
            });
            if let Some(((bits, _), cut)) = sized.min_by_key(|(size, _)| *size)
                && bits <= self.input_bits + MAX_EXTRA_BITS
            {
                return Ok(vec![cut]);
            }
        }
        let variable = self.choose_branch(simplex, &fractional);
        let form = if simplex.value(variable).real.is_integer() && self.random.one_in(2) {
            gomory::reduced_form(simplex, variable)
        } else {
            simplex.form(variable)
        };
        Ok(vec![branch(simplex, &form)])
    }

    /// If it is time to, moves groups of variables to integer points, or returns branches that refute one.
    fn use_lattices(
        &mut self,
        simplex: &mut Simplex,
        atoms: &Atoms,
        fractional: &[ArithVar],
        budget: &Budget,
    ) -> Result<Vec<Cut>, Stop> {
        let mut findings = Findings::default();
        self.lattices.run(LATTICES, budget, || {
            // A point must keep to the branches so far, but a refutation is worth more without them.
            self.was_local ^= true;
            let counts = |bound: &&Bound| self.was_local || !atoms.is_cut(bound.lit.var());
            let bound = |x, side| simplex.bounds.history(x, side).find(counts);
            lattice::search(simplex, fractional, &bound, &mut findings, budget)
        })?;
        if !findings.values.is_empty() {
            let value = |x| match findings.values.get(&x) {
                Some(value) => value.clone().into(),
                None if simplex.is_slack(x) => DeltaRational::default(),
                None => simplex.value(x).into_owned(),
            };
            let point: Vec<DeltaRational> = simplex.variables().map(value).collect();
            budget.spend(point.len())?;
            simplex.try_point(|x| point[x.index()].clone());
        }
        // A refutation that leaves the present point standing is due to rounding errors.
        let is_news = findings.branches.iter().any(|branch| branch.cuts_off(simplex));
        Ok(if is_news { findings.branches } else { Vec::new() })
    }

    /// The steps that need the solved equations. `None` if none of them settles this round.
    fn use_equations(
        &mut self,
        simplex: &mut Simplex,
        budget: &Budget,
    ) -> Result<Option<Vec<Cut>>, Stop> {
        let mut bounded: Vec<ArithVar> =
            simplex.variables().filter(|&x| !simplex.bounds.is_free(x)).collect();
        bounded.sort_by_key(|&x| simplex.definition(x).len());
        let (fixed, others): (Vec<_>, Vec<_>) =
            bounded.into_iter().partition(|&x| simplex.bounds.fixed(x).is_some());
        let mut equations = Diophantine::new(simplex);
        for variable in fixed {
            let mut equation = equation_for_value(simplex, variable);
            equation
                .because
                .extend(simplex.bounds.fixed(variable).iter().flatten().map(|bound| bound.lit));
            if let Some(unsolvable) = equations.add_mixed(simplex, equation, budget)? {
                return Ok(Some(vec![Cut {
                    because: unsolvable.because,
                    split: Some(Inequality::below_value(simplex, &unsolvable.form)),
                    ..Cut::default()
                }]));
            }
        }
        let mut cuts = Vec::new();
        for &variable in others.iter().filter(|&&x| simplex.is_integer(x)) {
            cuts.extend(tighten_by_divisor(simplex, variable, &equations, budget)?);
        }
        if !cuts.is_empty() {
            return Ok(Some(cuts));
        }
        if self.settings.uses(Technique::Cubes)
            && self.cubes.run(CUBES, budget, || cube::find_point(simplex, &equations, budget))?
                == Some(true)
        {
            return Ok(Some(Vec::new()));
        }
        if !self.random.one_in(COMBINATION_ODDS) {
            return Ok(None);
        }
        let is_exact = |x| {
            let value = simplex.value(x);
            value.is_integer() || !simplex.is_integer(x) && value.delta.is_zero()
        };
        for variable in others.into_iter().filter(|&x| !simplex.is_basic(x) && is_exact(x)) {
            if let Some(unsolvable) =
                equations.add_mixed(simplex, equation_for_value(simplex, variable), budget)?
            {
                let is_small = unsolvable
                    .form
                    .iter()
                    .all(|(_, c)| c.bit_len() <= self.input_bits + MAX_EXTRA_BITS);
                return Ok(is_small.then(|| vec![branch(simplex, &unsolvable.form)]));
            }
        }
        Ok(None)
    }

    /// Usually picks the variable with the narrowest range, and otherwise one at random.
    fn choose_branch(&mut self, simplex: &Simplex, fractional: &[ArithVar]) -> ArithVar {
        let range = |x| {
            Some(
                simplex.bounds.get(x, Side::Upper)?.approximation
                    - simplex.bounds.get(x, Side::Lower)?.approximation,
            )
        };
        let (before, after) = fractional.split_at(self.random.below(fractional.len()));
        let bounded = after.iter().chain(before).filter_map(|&x| Some((range(x)?, x)));
        let narrowest = bounded.min_by(|a, b| a.0.total_cmp(&b.0));
        match narrowest {
            Some((_, x)) if !self.random.one_in(ANY_VARIABLE_ODDS) => x,
            _ => after[0],
        }
    }
}

/// `variable - value = 0`, times the denominator of the value.
fn equation_for_value(simplex: &Simplex, variable: ArithVar) -> Expression {
    let value = &simplex.value(variable).real;
    let mut equation = Expression { constant: -&value.numerator(), ..Expression::default() };
    equation.add_multiple(&Expression::of(simplex.form(variable)), &value.denominator());
    equation
}

/// Splits at the fractional value of `form`, trying first the side that is nearer to zero, so that
/// an unbounded search does not run away.
fn branch(simplex: &Simplex, form: &Form) -> Cut {
    let value = simplex.evaluate(form);
    if value.real.is_positive() {
        Cut::branch(form, Side::Upper, value.floor())
    } else {
        Cut::branch(form, Side::Lower, value.ceil())
    }
}

/// If the equations make `variable ≡ c` modulo `g`, its bounds round inwards to such values.
/// Returns the rounded bound if the current value violates it.
fn tighten_by_divisor(
    simplex: &Simplex,
    variable: ArithVar,
    equations: &Diophantine,
    budget: &Budget,
) -> Result<Option<Cut>, Stop> {
    let form = simplex.form(variable);
    let reduced = equations.reduce(Expression::of(form.clone()), budget)?;
    let modulus = reduced.content();
    if modulus <= Integer::ONE {
        return Ok(None);
    }
    let quotient = || {
        equations.meaning(&reduced).into_iter().map(|(x, c)| (x, c.div_euclid(&modulus))).collect()
    };
    Ok(Side::BOTH.into_iter().find_map(|side| {
        let bound = simplex.bounds.get(variable, side)?;
        let limit = bound.limit.real.numerator();
        let rounded = Rational::from(match side {
            Side::Lower => (&reduced.constant - &limit).rem_euclid(&modulus) + &limit,
            Side::Upper => &limit - &(&limit - &reduced.constant).rem_euclid(&modulus),
        });
        side.is_beyond(&simplex.value(variable).real, &rounded).then(|| Cut {
            because: reduced.because.iter().copied().chain([bound.lit]).collect(),
            conclusion: Some(Inequality::bound(&form, side, rounded)),
            split: Some(Inequality::below_value(simplex, &quotient())),
            ..Cut::default()
        })
    }))
}
