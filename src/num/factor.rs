//! Factoring a polynomial over the integers, by the Berlekamp-Zassenhaus method (Zassenhaus,
//! Journal of Number Theory, 1969).
//!
//! The square-free part is factored modulo a prime. Hensel lifting takes those factors to a large
//! power of the prime. Each true factor is the product of a subset of them, and the subsets are
//! tried in order of size.

use super::modular::{Field, Residues, trimmed};
use super::{Integer, Univariate};
use crate::base::{Budget, Stop};

/// A higher degree counts as running out of work. Single steps would take too long to interrupt.
pub(super) const MAX_DEGREE: usize = 500;
/// With more factors than this modulo one prime, other primes are tried: the number of subsets is
/// exponential in that of the factors.
const FEW_FACTORS: usize = 6;
/// Some polynomials split into many factors modulo every prime, so only this many are tried.
const MAX_PRIMES: usize = 4;
/// Large enough that few primes make factors repeat, and that each step of lifting gains about 15 bits.
const FIRST_PRIME: u64 = 32_749;
/// Lifting goes this many bits further, to cover the small factors in Mignotte's bound on the
/// coefficients of a divisor, and their signs.
const SPARE_BITS: usize = 16;
/// The counted work of testing a subset, for each factor in it. A rough estimate.
const WORK_PER_MEMBER: usize = 16;

impl Univariate {
    /// The different irreducible factors that are not constant, each primitive.
    pub fn factors(&self, budget: &Budget) -> Result<Vec<Univariate>, Stop> {
        if self.degree() > MAX_DEGREE {
            return Err(Stop::Work);
        }
        let whole = self.clone().square_free(budget)?;
        if whole.degree() < 2 {
            return Ok(if whole.degree() == 1 { vec![whole] } else { Vec::new() });
        }
        let is_prime = |n: &u64| (2..).take_while(|d| d * d <= *n).all(|d| !n.is_multiple_of(d));
        let mut tries: Vec<(Field, Vec<Residues>)> = Vec::new();
        for field in (FIRST_PRIME..).filter(is_prime).map(Field) {
            budget.spend(200 + 8 * whole.degree().pow(2))?;
            let image = residues(&whole, field);
            if image.len() > whole.degree()
                && field.gcd(&image, &residues(&whole.derivative(), field))[0].len() == 1
            {
                let [monic, _] = field.gcd(&image, &[]);
                tries.push((field, field.factors(&monic, budget)?));
                if tries.len() == MAX_PRIMES || tries.iter().any(|(_, f)| f.len() <= FEW_FACTORS) {
                    break;
                }
            }
        }
        match tries.into_iter().min_by_key(|(_, factors)| factors.len()) {
            Some((field, factors)) if factors.len() > 1 => {
                let (lifted, modulus) = lift(&whole, field, &factors, budget)?;
                combine(whole, lifted, &modulus, budget)
            }
            _ => Ok(vec![whole]),
        }
    }
}

fn residues(p: &Univariate, field: Field) -> Residues {
    let prime = Integer::from(field.0 as i64);
    trimmed(p.coefficients().iter().map(|c| c.rem_euclid(&prime).to_f64() as u64).collect())
}

/// `leading` times the product of `factors`, with coefficients of least magnitude.
fn product<'a>(
    leading: &Integer,
    factors: impl Iterator<Item = &'a Univariate>,
    modulus: &Integer,
) -> Univariate {
    factors.fold(Univariate::new(vec![leading.clone()]), |all, factor| {
        let product = all.times(factor);
        Univariate::new(product.coefficients().iter().map(|c| c.balanced(modulus)).collect())
    })
}

/// Monic factors of `whole` modulo a power of the prime that exceeds twice the coefficients of any
/// true factor times the leading coefficient. Each step gains one digit (Hensel).
fn lift(
    whole: &Univariate,
    field: Field,
    factors: &[Residues],
    budget: &Budget,
) -> Result<(Vec<Univariate>, Integer), Stop> {
    let (image, prime) = (residues(whole, field), Integer::from(field.0 as i64));
    let inverses: Vec<Residues> =
        factors.iter().map(|f| field.gcd(&field.divide(&image, f)[0], f)[1].clone()).collect();
    let widen = |f: &Residues| Univariate::new(f.iter().map(|&c| (c as i64).into()).collect());
    let (mut lifted, mut modulus): (Vec<_>, _) =
        (factors.iter().map(widen).collect(), prime.clone());
    while modulus.bit_len()
        <= whole.bits() + whole.leading().bit_len() + whole.degree() + SPARE_BITS
    {
        budget.spend(whole.degree() * whole.cost() * 2)?;
        let next = &modulus * &prime;
        let so_far = product(whole.leading(), lifted.iter(), &next);
        let errors = whole.coefficients().iter().zip(so_far.coefficients());
        let error = Univariate::new(errors.map(|(a, b)| (a - b).div_euclid(&modulus)).collect());
        let error = residues(&error, field);
        for ((lifted, factor), inverse) in lifted.iter_mut().zip(factors).zip(&inverses) {
            let mut coefficients = lifted.coefficients().to_vec();
            for (c, digit) in
                coefficients.iter_mut().zip(field.times_modulo(&error, inverse, factor))
            {
                c.add_product(&modulus, &(digit as i64).into());
            }
            *lifted = Univariate::new(coefficients);
        }
        modulus = next;
    }
    Ok((lifted, modulus))
}

/// Tries the subsets of the lifted factors, smallest first.
fn combine(
    mut whole: Univariate,
    mut lifted: Vec<Univariate>,
    modulus: &Integer,
    budget: &Budget,
) -> Result<Vec<Univariate>, Stop> {
    let (mut factors, mut chosen) = (Vec::new(), vec![0]);
    while 2 * chosen.len() <= lifted.len() {
        budget.spend(WORK_PER_MEMBER * chosen.len())?;
        // The constant coefficient alone rules out nearly every subset.
        let constants = chosen.iter().map(|&at| &lifted[at].coefficients()[0]);
        let constant =
            constants.fold(whole.leading().clone(), |all, c| (all * c).balanced(modulus));
        if constant.is_zero()
            || (whole.leading() * &whole.coefficients()[0]).divided_exactly(&constant).is_some()
        {
            budget.spend(whole.degree() * whole.cost())?;
            let members = chosen.iter().map(|&at| &lifted[at]);
            let factor = product(whole.leading(), members, modulus).primitive();
            if let Some(quotient) = whole.divided_by(&factor) {
                for &at in chosen.iter().rev() {
                    lifted.remove(at);
                }
                (whole, chosen) = (quotient, (0..chosen.len()).collect());
                factors.push(factor);
                continue;
            }
        }
        // The next subset in lexicographic order, or else the first of the next size.
        let size = chosen.len();
        match (0..size).rfind(|&n| chosen[n] + size - n < lifted.len()) {
            Some(n) => drop(chosen.splice(n.., chosen[n] + 1..=chosen[n] + size - n)),
            None => chosen = (0..=size).collect(),
        }
    }
    factors.push(whole);
    Ok(factors)
}
