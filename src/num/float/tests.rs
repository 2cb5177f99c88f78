//! The evaluator against the hardware, against `rustc_apfloat`, and against exact fractions.

use super::{Float, Format, Rounding};
use crate::base::Random;
use crate::num::{Bits, Integer, Rational};
use rustc_apfloat::ieee::{self, IeeeFloat, Semantics};
use rustc_apfloat::{FloatConvert, Round, Status};

const ROUNDS: [Round; 5] = [
    Round::NearestTiesToEven,
    Round::NearestTiesToAway,
    Round::TowardPositive,
    Round::TowardNegative,
    Round::TowardZero,
];

fn decode(format: Format, bits: u128) -> Float {
    let mut halves = [bits as u64, (bits >> 64) as u64].into_iter();
    Float::from_bits(format, &Bits::from_words(format.width(), || halves.next().unwrap()))
}

/// Each field is often at or near an end of its range, or a run of ones.
fn draw(format: Format, random: &mut Random) -> u128 {
    let mut field = |width: u32| {
        let (all, noise) =
            ((1u128 << width) - 1, u128::from(random.bits()) << 64 | u128::from(random.bits()));
        all & match random.below(8) {
            0 => noise % 3,
            1 => all - noise % 3,
            2 => all / 2 + noise % 5,
            3 => all << (noise % u128::from(width)),
            4 => all >> (noise % u128::from(width)),
            _ => noise,
        }
    };
    let (e, p) = (format.exponent_width(), format.precision());
    let magnitude = field(e) << (p - 1) | field(p - 1);
    magnitude | u128::from(random.one_in(2)) << (e + p - 1)
}

fn against_apfloat<S: Semantics>(format: Format, cases: usize)
where
    IeeeFloat<S>: FloatConvert<ieee::Half> + FloatConvert<ieee::Quad>,
{
    use rustc_apfloat::Float as _;
    let random = &mut Random::new(format.width().into());
    let [half, quad] = [(5, 11), (15, 113)].map(|(e, p)| Format::new(e, p).unwrap());
    for _ in 0..cases {
        let bits = [(); 3].map(|()| draw(format, random));
        let ([a, b, c], [x, y, z]) =
            (bits.map(|own| decode(format, own)), bits.map(IeeeFloat::<S>::from_bits));
        let check = |name, ours: Float, theirs: IeeeFloat<S>| {
            assert_eq!(ours, decode(format, theirs.to_bits()), "{name} of {bits:x?} in {format:?}");
        };
        assert_eq!(a.compare(&b), x.partial_cmp(&y));
        check("rem", a.rem(&b), x.ieee_rem(y).value);
        for (mode, round) in Rounding::ALL.into_iter().zip(ROUNDS) {
            check("add", a.add(&b, mode), x.add_r(y, round).value);
            check("mul", a.mul(&b, mode), x.mul_r(y, round).value);
            check("div", a.div(&b, mode), x.div_r(y, round).value);
            check("fma", a.mul_add(&b, &c, mode), x.mul_add_r(y, z, round).value);
            check("integral", a.round_to_integral(mode), x.round_to_integral(round).value);
            let integer = random.bits() as i64 >> random.below(64);
            let rounded = IeeeFloat::from_i128_r(integer.into(), round).value;
            check("integer", Float::from_rational(format, &integer.into(), mode), rounded);
            let narrow: ieee::Half = x.convert_r(round, &mut false).value;
            assert_eq!(a.convert(half, mode), decode(half, narrow.to_bits()));
            let wide: ieee::Quad = x.convert_r(round, &mut false).value;
            assert_eq!(a.convert(quad, mode), decode(quad, wide.to_bits()));
            let word = x.to_i128_r(16, round, &mut false);
            let word = (!word.status.contains(Status::INVALID_OP)).then_some(word.value.into());
            assert_eq!(
                a.to_word(16, true, mode).map(|own| own.signed()),
                word,
                "{bits:x?} {mode:?}"
            );
        }
    }
}

#[test]
fn every_mode_agrees_with_apfloat() {
    against_apfloat::<ieee::HalfS>(Format::new(5, 11).unwrap(), 4000);
    against_apfloat::<ieee::BFloatS>(Format::new(8, 8).unwrap(), 4000);
    against_apfloat::<ieee::SingleS>(Format::SINGLE, 4000);
    against_apfloat::<ieee::DoubleS>(Format::DOUBLE, 2000);
    against_apfloat::<ieee::QuadS>(Format::new(15, 113).unwrap(), 300);
}

#[test]
fn rounding_to_nearest_agrees_with_the_hardware() {
    let (random, mode) = (&mut Random::new(1), Rounding::NearestEven);
    for _ in 0..20_000 {
        let [x, y, z] = [(); 3].map(|()| f64::from_bits(draw(Format::DOUBLE, random) as u64));
        let [a, b, c] = [x, y, z].map(Float::from_f64);
        let ours = [
            a.add(&b, mode),
            a.mul(&b, mode),
            a.div(&b, mode),
            a.sqrt(mode),
            a.mul_add(&b, &c, mode),
            a.round_to_integral(mode),
            a.convert(Format::SINGLE, mode).convert(Format::DOUBLE, mode),
            a.stepped(&Integer::ONE),
        ];
        let next = if x.to_bits() == (-0f64).to_bits() { 0.0 } else { x.next_up() };
        let (fused, single) = (x.mul_add(y, z), f64::from(x as f32));
        let theirs = [x + y, x * y, x / y, x.sqrt(), fused, x.round_ties_even(), single, next];
        assert_eq!(ours, theirs.map(Float::from_f64), "{x:e} {y:e} {z:e}");
        assert_eq!(Float::from_f64(a.to_f64()), a);
    }
}

#[test]
fn roots_lie_between_their_neighbours_in_every_mode() {
    let format = Format::new(4, 5).unwrap();
    let square = |root: &Float| root.to_rational().map(|own| &own * &own).unwrap();
    for a in (0..format.size())
        .map(|n| Float::nth(format, n))
        .filter(|a| a.is_finite() && !a.is_negative())
    {
        let ([even, away, up, down, zero], exact) =
            (Rounding::ALL.map(|mode| a.sqrt(mode)), a.to_rational().unwrap());
        assert!(square(&down) <= exact && exact <= square(&up) && zero == down && even == away);
        assert_eq!(up, down.stepped(&i64::from(square(&down) != exact).into()));
        let middle: Rational = down.to_rational().unwrap().midpoint(&up.to_rational().unwrap());
        assert_eq!(even, if exact > &middle * &middle { up } else { down });
    }
}

#[test]
fn each_number_below_the_size_is_another_value() {
    let format = Format::new(3, 4).unwrap();
    let values: std::collections::BTreeSet<_> =
        (0..format.size()).map(|n| Float::nth(format, n)).collect();
    assert_eq!(values.len() as u64, format.size());
    assert!((0..128).all(|bits| values.contains(&decode(format, bits))));
}

#[test]
fn decimals_read_back_and_are_short() {
    let random = &mut Random::new(2);
    for _ in 0..300 {
        let value = f64::from_bits(draw(Format::DOUBLE, random) as u64);
        let read =
            Float::from_f64(value).to_decimal().map(|text| text.parse::<f64>().unwrap().to_bits());
        assert_eq!(read, value.is_finite().then_some(value.to_bits()));
    }
    for value in [0.1, -0.0, 1.0, 120.0, 0.00025, 1.5e-7, -2.5e300, 123456.789] {
        assert_eq!(Float::from_f64(value).to_decimal(), Some(format!("{value:?}")));
    }
}
