//! Whatever is derived from some constraints must hold at each point of a grid where they do.

use super::covering::{self, Outcome, VariableInfo};
use super::polynomial::{Monomial, Polynomial};
use super::system::{Constraint, Origins};
use super::{groebner, intervals};
use crate::base::{Budget, Idx, Random};
use crate::num::Rational;
use crate::term::Term;

const VARIABLES: usize = 3;

/// The origin of each constraint is its position.
fn random_system(random: &mut Random) -> Vec<Constraint> {
    let constraint = |position| loop {
        let (length, degree) = (1 + random.below(3), 1 + random.below(3));
        let term = |n| {
            let count = if n == 0 { 1 + random.below(degree) } else { random.below(degree + 1) };
            let monomial = Monomial::new((0..count).map(|_| (random.below(VARIABLES) as u32, 1)));
            (monomial, [-2i64, -1, -1, 1, 1, 2][random.below(6)].into())
        };
        let polynomial = Polynomial::new((0..length).map(term));
        let signs = [2, 2, 1, 3, 4, 5, 6][random.below(7)];
        if polynomial.degree() > 0 {
            let signs = [0, 1, 2].map(|sign| signs >> sign & 1 == 1);
            return Constraint { polynomial, signs, origins: Origins::from([Term::new(position)]) };
        }
    };
    (0..5).map(constraint).collect()
}

fn holds(constraint: &Constraint, point: &[Rational]) -> bool {
    let value =
        point.iter().zip(0..).fold(constraint.polynomial.clone(), |p, (value, x)| p.at(x, value));
    constraint.allows(value.leading_sign())
}

/// The points of the grid at which the constraints in `origins` hold.
fn solutions(system: &[Constraint], origins: &Origins, is_integer: bool) -> Vec<Vec<Rational>> {
    let values: &[i64] = if is_integer { &[-4, -2, 0, 2, 4] } else { &[-4, -2, -1, 0, 1, 2, 4] };
    let point = |n: usize| {
        let digits = (0..VARIABLES).map(|x| n / values.len().pow(x as u32) % values.len());
        digits.map(|digit| Rational::from(values[digit]) / &2.into()).collect::<Vec<_>>()
    };
    let points = (0..values.len().pow(VARIABLES as u32)).map(point);
    points
        .filter(|point| origins.iter().all(|origin| holds(&system[origin.index()], point)))
        .collect()
}

#[test]
fn conflicts_and_consequences_rest_on_their_origins() {
    let (budget, mut counts) = (&Budget::default(), [0; 3]);
    for seed in 0..1500 {
        let (system, is_integer) = (random_system(&mut Random::new(seed)), seed % 3 == 0);
        let variables =
            [(); VARIABLES].map(|()| VariableInfo { is_integer, guess: Rational::ZERO });
        let covered = match budget
            .within(200_000, || covering::solve(&variables, &system, budget))
            .unwrap()
        {
            Some(Outcome::Conflict(origins)) => Some(origins),
            _ => None,
        };
        let narrowed = intervals::find_conflict(&system, &|_| is_integer, budget).unwrap();
        for (method, origins) in
            [covered, narrowed].iter().enumerate().filter_map(|(n, o)| Some((n, o.as_ref()?)))
        {
            assert!(
                solutions(&system, origins, is_integer).is_empty(),
                "seed {seed}, method {method}"
            );
            counts[method] += 1;
        }
        for consequence in groebner::consequences(&system, budget).unwrap().iter().take(2) {
            let points = solutions(&system, &consequence.origins, is_integer);
            assert!(points.iter().all(|point| holds(consequence, point)), "seed {seed}");
            counts[2] += 1;
        }
    }
    assert!(counts.iter().all(|&count| count > 300), "{counts:?}");
}
