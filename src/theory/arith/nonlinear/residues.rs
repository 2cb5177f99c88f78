//! Divisibility: conflicts among integer constraints that show only modulo some number.
//!
//! The equations are solved first, so `x = 8·q` turns `0 < x·y - 8·p < 8` into a multiple of 8
//! between 0 and 8. Then the residues of few variables are enumerated, which refutes `x² = 4·y + 2`.
//! What the equations say about remainders is left to [`congruences`].

use super::congruences;
use super::decide::eliminate;
use super::polynomial::{Monomial, Polynomial, Variable};
use super::system::{self, Constraint, EQUAL, Expander, Origins};
use crate::base::{Budget, Stop};
use crate::kernel::Context;
use crate::num::{Integer, Rational};
use crate::term::Op;
use std::collections::{BTreeMap, BTreeSet};

/// The most residues of variables that are tried for one range and one modulus.
const MAX_POINTS: u64 = 1 << 13;
/// Squares and cubes have few residues modulo these, whatever the coefficients.
const USUAL_MODULI: [i64; 2] = [8, 9];
/// A system without a division is searched only up to this many constraints. Larger ones come from
/// templates and schedules, whose conflicts are about magnitudes.
const MAX_PLAIN_CONSTRAINTS: usize = 40;

/// What the constraints leave of the values of one polynomial.
#[derive(Default)]
struct Range {
    /// The least and the greatest.
    ends: [Option<(Integer, Origins)>; 2],
}

/// By a normalized polynomial without a constant term.
type Ranges = BTreeMap<Polynomial, Range>;

impl Range {
    fn closed(&self) -> Option<[&Integer; 2]> {
        let [Some((low, _)), Some((high, _))] = &self.ends else { return None };
        Some([low, high])
    }

    fn origins(&self) -> Origins {
        self.ends.iter().flatten().flat_map(|(_, origins)| origins).copied().collect()
    }

    /// The residue of its least value, and how many follow that. `None` if it has them all.
    fn residues(&self, modulus: i64) -> Option<[i64; 2]> {
        let [low, high] = self.closed().filter(|&[low, high]| high - low < (modulus - 1).into())?;
        Some([low, &(high - low)].map(|value| residue(value, modulus)))
    }
}

fn residue(value: &Integer, modulus: i64) -> i64 {
    value.rem_euclid(&modulus.into()).to_f64() as i64
}

/// Gathers the bounds on each polynomial, and rounds them inwards.
fn ranges(constraints: &[Constraint], budget: &Budget) -> Result<Ranges, Stop> {
    let mut ranges = Ranges::new();
    for Constraint { polynomial, signs, origins } in constraints {
        budget.spend(10 + 4 * polynomial.cost())?;
        let constant = polynomial.terms().last().filter(|(monomial, _)| monomial.degree == 0);
        let offset = constant.map_or(Integer::ZERO, |(_, c)| -c);
        let rest = polynomial.clone().plus(Polynomial::constant(offset.clone()));
        if rest.is_zero() {
            continue;
        }
        let is_turned = rest.leading_sign() < 0;
        let limit = Rational::new(&if is_turned { -&offset } else { offset }, &rest.content());
        let range = ranges.entry(rest.normalized()).or_default();
        for side in (0..2).filter(|&side| !signs[2 * (side ^ usize::from(is_turned))]) {
            let inward = Rational::from(1 - 2 * side as i64);
            let end = &limit * &inward;
            let end = if signs[1] { end.ceil() } else { end.floor() + &Rational::ONE };
            let is_tighter = |old: &Integer| Rational::from(old) * &inward < end;
            if range.ends[side].as_ref().is_none_or(|(old, _)| is_tighter(old)) {
                range.ends[side] = Some(((end * &inward).numerator(), origins.clone()));
            }
        }
    }
    Ok(ranges)
}

pub(super) fn refine(
    cx: &mut Context,
    expander: &mut Expander,
    system: &[Constraint],
) -> Result<(), Stop> {
    let mut quotients = cx.relevancy.terms.clone();
    quotients.retain(|&term| cx.terms.op(term) == Op::IntDiv);
    if quotients.is_empty() && system.len() > MAX_PLAIN_CONSTRAINTS {
        return Ok(());
    }
    let is_integral = |constraint: &&Constraint| {
        constraint.polynomial.variables().iter().all(|&x| expander.is_integer(cx.terms, x))
    };
    let mut constraints: Vec<Constraint> = system.iter().filter(is_integral).cloned().collect();
    for (polynomial, range) in ranges(&constraints, cx.budget)? {
        if let [Some((low, first)), Some((high, second))] = &range.ends
            && low == high
        {
            let polynomial = polynomial.plus(Polynomial::constant(-low));
            constraints.push(Constraint { polynomial, signs: EQUAL, origins: first | second });
        }
    }
    let mut solved = Vec::new();
    eliminate(cx, expander, &mut constraints, &mut solved)?;
    let conflict = match system::find_absurd(&constraints) {
        None => find_conflict(&ranges(&constraints, cx.budget)?, cx.budget)?,
        found => found,
    };
    if let Some(origins) = conflict {
        return system::refute(cx, origins);
    }
    constraints.retain(Constraint::is_equation);
    congruences::refine(cx, expander, &quotients, &solved, &constraints)
}

fn find_conflict(ranges: &Ranges, budget: &Budget) -> Result<Option<Origins>, Stop> {
    let closed: Vec<_> = ranges.iter().filter(|(_, range)| range.closed().is_some()).collect();
    for (_, range) in &closed {
        if range.closed().is_some_and(|[low, high]| low > high) {
            return Ok(Some(range.origins()));
        }
    }
    for (polynomial, range) in closed.iter().filter(|(polynomial, _)| polynomial.degree() > 1) {
        let coefficients = polynomial.terms().iter().map(|(_, c)| c.abs());
        let small = coefficients.filter(|c| !c.is_one() && *c <= (MAX_POINTS as i64).into());
        let moduli: BTreeSet<i64> = small.map(|c| c.to_f64() as i64).chain(USUAL_MODULI).collect();
        for modulus in moduli {
            budget.spend(polynomial.cost())?;
            let Some(first) = Congruence::new(polynomial, range, modulus) else { continue };
            let variables = first.variables();
            let points = (modulus as u64).saturating_pow(variables.len() as u32);
            if points > MAX_POINTS {
                continue;
            }
            budget.spend(closed.iter().map(|(p, _)| p.cost()).sum())?;
            let mut all = vec![first];
            let others = closed.iter().filter_map(|(p, range)| Congruence::new(p, range, modulus));
            all.extend(others.filter(|other| other.variables().is_subset(&variables)));
            if !have_solution(&all, &Vec::from_iter(variables), modulus, budget)? {
                return Ok(Some(all.iter().flat_map(|each| each.range.origins()).collect()));
            }
        }
    }
    Ok(None)
}

/// A range, modulo some number.
struct Congruence<'a> {
    /// Those that do not vanish.
    terms: Vec<(&'a Monomial, i64)>,
    residues: [i64; 2],
    range: &'a Range,
}

impl<'a> Congruence<'a> {
    fn new(polynomial: &'a Polynomial, range: &'a Range, modulus: i64) -> Option<Self> {
        let residues = range.residues(modulus)?;
        let terms = polynomial.terms().iter().map(|(monomial, c)| (monomial, residue(c, modulus)));
        Some(Self { terms: terms.filter(|&(_, c)| c != 0).collect(), residues, range })
    }

    fn variables(&self) -> BTreeSet<Variable> {
        self.terms.iter().flat_map(|(monomial, _)| &monomial.powers).map(|&(x, _)| x).collect()
    }
}

/// `variables` are in order, and include those of `all`.
fn have_solution(
    all: &[Congruence],
    variables: &[Variable],
    modulus: i64,
    budget: &Budget,
) -> Result<bool, Stop> {
    let cost: u32 = all.iter().flat_map(|each| &each.terms).map(|(m, _)| m.degree).sum();
    for point in 0..modulus.pow(variables.len() as u32) {
        budget.spend(1 + cost as usize / 4)?;
        let value_of = |x| {
            let position = variables.partition_point(|&other| other < x);
            point / modulus.pow(position as u32) % modulus
        };
        let term_value = |&(monomial, c): &(&Monomial, i64)| {
            let powers = monomial.powers.iter();
            let factors = powers.flat_map(|&(x, n)| std::iter::repeat_n(value_of(x), n as usize));
            factors.fold(c, |product, factor| product * factor % modulus)
        };
        let holds = |each: &Congruence| {
            let ([first, more], sum) =
                (each.residues, each.terms.iter().map(term_value).sum::<i64>());
            (sum - first).rem_euclid(modulus) <= more
        };
        if all.iter().all(holds) {
            return Ok(true);
        }
    }
    Ok(false)
}
