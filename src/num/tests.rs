//! Our numbers against num-rational and machine integers, around every word boundary.

use super::*;
use crate::base::Budget;
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Euclid, Zero};
use proptest::prelude::*;
use std::collections::BTreeSet;

fn integers() -> impl Strategy<Value = i128> {
    let near_power = (prop::sample::select(vec![0, 31, 32, 62, 63, 64, 100]), -3..=3i128);
    let near_power = near_power.prop_map(|(exponent, offset)| (1i128 << exponent) + offset);
    let magnitude = prop_oneof![0..40i128, near_power, 0..i64::MAX as i128];
    (magnitude, any::<bool>()).prop_map(|(n, negate)| if negate { -n } else { n })
}

fn rationals() -> impl Strategy<Value = (Rational, BigRational)> {
    let denominators = prop_oneof![Just(1), integers().prop_filter("zero", |&d| d != 0)];
    (integers(), denominators).prop_map(|(n, d)| {
        (Rational::new(&n.into(), &d.into()), BigRational::new(n.into(), d.into()))
    })
}

/// Equal in value and in form: rebuilding from the oracle's parts must give the same bits.
fn assert_same(ours: Rational, oracle: BigRational) {
    let part = |n: &BigInt| Integer::from_digits(&n.to_string()).unwrap();
    assert_eq!(ours.to_string(), oracle.to_string());
    assert_eq!(ours, Rational::new(&part(oracle.numer()), &part(oracle.denom())));
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 5000, failure_persistence: None, ..Default::default() })]

    #[test]
    fn rationals_agree((a, x) in rationals(), (b, y) in rationals()) {
        assert_same(&a + &b, &x + &y);
        assert_same(&a - &b, &x - &y);
        assert_same(&a * &b, &x * &y);
        assert_same(-&a, -&x);
        assert_same(a.floor(), x.floor());
        assert_same(a.ceil(), x.ceil());
        assert_eq!(a.cmp(&b), x.cmp(&y));
        assert_eq!(a.is_integer(), x.is_integer());
        if !y.is_zero() {
            assert_same(&a / &b, &x / &y);
        }
    }

    #[test]
    fn integers_agree(m in integers(), n in integers()) {
        let (a, b, x, y) = (Integer::from(m), Integer::from(n), BigInt::from(m), BigInt::from(n));
        let mut sum = a.clone();
        sum.add_product(&a, &b);
        assert_same(sum.into(), (&x + &x * &y).into());
        assert_same((&a - &b).into(), (&x - &y).into());
        if n != 0 {
            assert_same(a.div_euclid(&b).into(), x.div_euclid(&y).into());
            assert_same(a.rem_euclid(&b).into(), x.rem_euclid(&y).into());
            let reduced = BigRational::new(x, y);
            assert_eq!(b.abs().div_euclid(&a.gcd(&b)).to_string(), reduced.denom().to_string());
        }
    }

    #[test]
    fn bits_agree_with_machine_words(m: u64, n: u64) {
        let bits = |value| Bits::from_u64(64, value);
        let (a, b) = (bits(m), bits(n));
        assert_eq!(a.sub(&b), bits(m.wrapping_sub(n)));
        assert_eq!(a.mul(&b), bits(m.wrapping_mul(n)));
        assert_eq!(a.signed(), Integer::from(m as i64));
        assert_eq!(Bits::from_integer(64, &a.signed()), a);
        assert_eq!(a.concat(&b).extract(95, 32), bits(m << 32 | n >> 32));
        assert_eq!(a.inverse().map(|inverse| inverse.mul(&a)), (m % 2 == 1).then(|| bits(1)));
    }
}

fn polynomial(coefficients: &[i64]) -> Univariate {
    Univariate::new(coefficients.iter().map(|&c| c.into()).collect())
}

fn small_polynomials() -> impl Strategy<Value = Univariate> {
    let coefficients = prop::collection::vec(-9..=9i64, 2..5);
    coefficients.prop_map(|c| polynomial(&c)).prop_filter("constant", |p| p.degree() > 0)
}

fn approximately(real: Real) -> f64 {
    real.refine(60, &Budget::default()).unwrap();
    real.range()[0].to_f64()
}

#[test]
fn a_polynomial_that_splits_modulo_every_prime_is_irreducible() {
    let sum_of_three_roots = polynomial(&[576, 0, -960, 0, 352, 0, -40, 0, 1]);
    assert_eq!(sum_of_three_roots.factors(&Budget::default()).unwrap(), [sum_of_three_roots]);
}

proptest! {
    #[test]
    fn the_factors_of_a_product_are_those_of_its_parts(parts in prop::collection::vec(small_polynomials(), 1..6)) {
        let factors = |p: &Univariate| BTreeSet::from_iter(p.factors(&Budget::default()).unwrap());
        let product = parts.iter().fold(parts[0].clone(), |product, part| product.times(part));
        prop_assert_eq!(factors(&product), parts.iter().flat_map(factors).collect::<BTreeSet<_>>());
        let whole = factors(&product).iter().fold(polynomial(&[1]), |all, factor| all.times(factor));
        prop_assert_eq!(whole, product.square_free(&Budget::default()).unwrap());
    }

    #[test]
    fn a_common_field_changes_no_result(p in small_polynomials(), shift in 1..4i64) {
        let budget = &Budget::default();
        let anew = |real: &Real| {
            let roots = Real::roots(&real.polynomial(), budget).unwrap();
            roots.into_iter().find(|root| root == real).unwrap()
        };
        for a in Real::roots(&p, budget).unwrap() {
            // Each is a root of `x³ - a·x - shift`, and is told so.
            let lower = [Real::Rational((-shift).into()), a.times(&Real::Rational((-1).into()), budget).unwrap()];
            let upper = [Rational::ZERO, Rational::ONE].map(Real::Rational);
            let coefficients = Vec::from_iter(lower.iter().chain(&upper));
            let Some((field, cubic)) = Real::in_one_field(&coefficients, budget).unwrap() else { continue };
            let mut solutions = 0;
            for mut b in Real::roots(&field.norm(&cubic, budget).unwrap(), budget).unwrap() {
                let [x, y] = [&a, &b].map(|real| approximately(real.clone()));
                if (y * y * y - x * y - shift as f64).abs() > 1e-9 {
                    continue;
                }
                solutions += 1;
                b.relate(field.clone(), &cubic, budget).unwrap();
                let sum = b.inverse(budget).unwrap().plus(&a, budget).unwrap();
                prop_assert!((approximately(sum) - (1.0 / y + x)).abs() < 1e-6);
                prop_assert_eq!(a.times(&b, budget).unwrap(), anew(&a).times(&anew(&b), budget).unwrap());
            }
            prop_assert!(solutions > 0);
        }
    }

    #[test]
    fn algebraic_numbers_agree_with_floating_point(p in small_polynomials(), q in small_polynomials()) {
        let budget = &Budget::default();
        let changes = (-1200..1200).filter(|&n| {
            let [a, b] = [n, n + 1].map(|n| p.sign_at(&(Rational::from(n as i64) / &100.into())));
            a * b < 0
        });
        let roots = Real::roots(&p, budget).unwrap();
        prop_assert!(changes.count() <= roots.len());
        for (a, b) in roots.iter().zip(Real::roots(&q, budget).unwrap().iter().rev()) {
            let [x, y] = [a, b].map(|real| approximately(real.clone()));
            prop_assert!((approximately(a.plus(b, budget).unwrap()) - (x + y)).abs() < 1e-9);
            prop_assert!((approximately(a.times(b, budget).unwrap()) - x * y).abs() < 1e-9);
            prop_assert!((x - y).abs() < 1e-9 || a.compare(b) == x.total_cmp(&y));
            if y != 0.0 {
                let quotient = a.times(&b.inverse(budget).unwrap(), budget).unwrap();
                prop_assert_eq!(&quotient.times(b, budget).unwrap(), a);
            }
        }
    }
}
