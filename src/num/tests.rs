//! Our numbers against num-rational and machine integers, around every word boundary.

use super::*;
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Euclid, Zero};
use proptest::prelude::*;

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
