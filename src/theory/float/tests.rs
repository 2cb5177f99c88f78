//! Circuits, lemmas and ranges against the evaluator, on every input of tiny formats.
//!
//! On constant edges every gate folds, so a circuit is just its result.

use super::abstraction::Abstraction;
use super::operation::Operation;
use super::packed::{Mode, Packed};
use super::range::{self, Range, Rounded};
use super::{arithmetic, double};
use crate::base::{Budget, Random};
use crate::circuit::words::{WordBuilder, constant};
use crate::circuit::{Circuit, Edge};
use crate::model::{Value, floats, meaning};
use crate::num::{Bits, Float, Format, Rounding};
use crate::term::Op;

fn formats<const N: usize>(widths: [(u32, u32); N]) -> [Format; N] {
    widths.map(|(e, p)| Format::new(e, p).unwrap())
}

fn values(format: Format) -> Vec<Float> {
    (0..format.size()).map(|n| Float::nth(format, n)).collect()
}

fn tuples(format: Format, arity: usize) -> Vec<Vec<Float>> {
    let longer = |all: Vec<Vec<Float>>, _| {
        let extended = |own: &Vec<Float>| {
            values(format).into_iter().map(|x| [&own[..], &[x]].concat()).collect::<Vec<_>>()
        };
        all.iter().flat_map(extended).collect()
    };
    (0..arity).fold(vec![Vec::new()], longer)
}

fn read(edge: Edge) -> bool {
    assert!(edge.is_constant());
    edge == Edge::TRUE
}

fn with_builder<T>(task: impl FnOnce(&mut WordBuilder) -> T) -> T {
    task(&mut WordBuilder { circuit: &mut Circuit::default(), budget: &Budget::default() })
}

fn operation(op: Op, format: Format, mode: Rounding, operands: &[Float]) -> Operation {
    let (mode, operands) = (Mode::constant(mode), operands.iter().map(Packed::constant).collect());
    Operation { op, format, mode, operands, integer: Vec::new() }
}

/// The circuit gives the evaluator's result, and so does the outline as far as it says.
fn check(operation: &Operation) {
    let (operands, expected) = operation.at(read);
    let (expected, about) =
        (expected.unwrap(), (operation.op, operation.mode.value(read), operands));
    with_builder(|builder| {
        let (result, outline) =
            (operation.circuit(builder).unwrap(), operation.outline(builder).unwrap());
        assert_eq!(
            (result.value(read), read(result.is_nan)),
            (expected.clone(), expected.is_nan()),
            "{about:?}"
        );
        let is_sign_right = outline.sign.is_none_or(|sign| read(sign) == expected.is_negative());
        assert!(expected.is_nan() || is_sign_right, "{about:?}");
    });
}

fn check_in_every_mode(op: Op, format: Format, operands: &[Float]) {
    Rounding::ALL.into_iter().for_each(|mode| check(&operation(op, format, mode, operands)));
}

#[test]
fn arithmetic_agrees_with_the_evaluator_on_tiny_formats() {
    for format in formats([(2, 2), (2, 3), (3, 2), (2, 4), (3, 3), (4, 2)]) {
        for pair in tuples(format, 2) {
            for op in [Op::FpAdd, Op::FpMul, Op::FpDiv] {
                check_in_every_mode(op, format, &pair);
            }
            check(&operation(Op::FpRem, format, Rounding::NearestEven, &pair));
        }
    }
    for format in formats([(2, 2), (2, 3), (3, 2)]) {
        tuples(format, 3).iter().for_each(|triple| check_in_every_mode(Op::FpFma, format, triple));
    }
}

#[test]
fn roots_and_conversions_agree_with_the_evaluator_on_tiny_formats() {
    let all = formats([(2, 2), (2, 3), (3, 2), (2, 6), (3, 5), (5, 2), (4, 4)]);
    for format in all {
        for single in tuples(format, 1) {
            check_in_every_mode(Op::FpSqrt, format, &single);
            check_in_every_mode(Op::FpRoundToIntegral, format, &single);
            for target in all {
                let op = Op::FpConvert(target.exponent_width(), target.precision());
                check_in_every_mode(op, target, &single);
            }
            check_words(&single[0], &[1, 2, 3, 5, 9]);
        }
        let (e, p) = (format.exponent_width(), format.precision());
        for (width, number) in
            [1, 2, 4, 7].into_iter().flat_map(|w| (0..1 << w).map(move |n| (w, n)))
        {
            for (op, mode) in Rounding::ALL
                .into_iter()
                .flat_map(|m| [(Op::FpFromSbv(e, p), m), (Op::FpFromUbv(e, p), m)])
            {
                let integer = constant(&Bits::from_u64(width, number));
                check(&Operation { integer, ..operation(op, format, mode, &[]) });
            }
        }
    }
}

fn check_words(value: &Float, widths: &[u32]) {
    for (&width, mode) in widths.iter().flat_map(|width| Rounding::ALL.map(|mode| (width, mode))) {
        for is_signed in [false, true] {
            let (float, rounding) = (Packed::constant(value), Mode::constant(mode));
            let (word, fits) = with_builder(|builder| {
                arithmetic::to_word(&float, width as usize, is_signed, rounding, builder).unwrap()
            });
            let word = read(fits).then(|| Bits::from_bits(word.into_iter().map(read)));
            assert_eq!(word, value.to_word(width, is_signed, mode), "{value:?} {width} {mode:?}");
        }
    }
}

#[test]
fn circuits_agree_with_the_evaluator_on_samples_of_larger_formats() {
    let (random, all) =
        (&mut Random::new(3), formats([(3, 9), (5, 11), (8, 8), (8, 24), (11, 53), (60, 5)]));
    for (format, _) in all.into_iter().flat_map(|format| (0..120).map(move |n| (format, n))) {
        // Words that differ in few bits give exponents that are near each other.
        let mut bits = Bits::from_words(format.width(), || random.bits());
        let operands = [(); 3].map(|()| {
            let noise = Bits::from_words(format.width(), || random.bits() & random.bits());
            bits = bits.xor(&noise.lshr(random.below(2 * format.exponent_width() as usize) as u32));
            let is_tiny = random.one_in(6);
            let bits = bits.lshr(if is_tiny { format.exponent_width() } else { 0 });
            Float::from_bits(format, &bits).with_sign(random.one_in(2))
        });
        let (mode, target) = (Rounding::ALL[random.below(5)], all[random.below(all.len())]);
        let binary = [Op::FpAdd, Op::FpMul, Op::FpDiv, Op::FpRem].map(|op| (op, 2));
        for (op, arity) in
            binary.into_iter().chain([(Op::FpFma, 3), (Op::FpSqrt, 1), (Op::FpRoundToIntegral, 1)])
        {
            check(&operation(op, format, mode, &operands[..arity]));
        }
        let op = Op::FpConvert(target.exponent_width(), target.precision());
        check(&operation(op, target, mode, &operands[..1]));
        check_words(&operands[0], &[32]);
    }
}

#[test]
fn comparisons_agree_with_the_evaluator() {
    for pair in formats([(2, 2), (3, 3)]).into_iter().flat_map(|format| tuples(format, 2)) {
        let expected = |op| meaning::apply(op, &[0, 1].map(|at| Value::Float(pair[at].clone())));
        let [a, b] = [0, 1].map(|at| Packed::constant(&pair[at]));
        with_builder(|builder| {
            let is_less =
                read(a.are_ordered(&b, builder.circuit)) && read(a.is_below(&b, builder).unwrap());
            let ours = [
                (Op::Eq, read(a.is_same(&b, builder).unwrap())),
                (Op::FpEq, read(a.is_equal(&b, builder).unwrap())),
                (Op::FpLt, is_less),
            ];
            ours.into_iter()
                .for_each(|(op, holds)| assert_eq!(expected(op), Some(Value::Bool(holds))));
            for op in [Op::FpMin, Op::FpMax] {
                let [x, y] = [Edge::TRUE, Edge::FALSE]
                    .map(|open| a.extreme(&b, op == Op::FpMin, open, builder).unwrap().value(read));
                assert_eq!((x == y).then_some(Value::Float(x)), expected(op), "{op:?} {pair:?}");
            }
        });
    }
}

#[test]
fn the_cheaper_facts_hold_of_right_results_and_reject_most_wrong_ones() {
    let random = &mut Random::new(4);
    for op in [Op::FpAdd, Op::FpMul, Op::FpDiv, Op::FpSqrt, Op::FpRem] {
        let (mut rejected, mut wrong) = (0, 0);
        for format in formats([(2, 4), (3, 3)]) {
            let modes = if op == Op::FpRem { &Rounding::ALL[..1] } else { &Rounding::ALL };
            for operands in tuples(format, if op == Op::FpSqrt { 1 } else { 2 }) {
                for &mode in modes {
                    let operation = operation(op, format, mode, &operands);
                    let right = operation.at(read).1.unwrap();
                    let other = Float::nth(format, random.below(format.size() as usize - 1) as u64);
                    let other = other.with_sign(right.is_negative());
                    let [holds, passes] = [&right, &other].map(|result| {
                        with_builder(|builder| {
                            let (mut own, _) =
                                Abstraction::new(operation.clone(), true, builder).unwrap();
                            own.facts_about(Packed::constant(result), builder).into_iter().all(read)
                        })
                    });
                    assert!(holds, "{op:?} {mode:?} {operands:?}");
                    if right != other && operands.iter().chain([&right]).all(Float::is_normal) {
                        (rejected, wrong) = (rejected + usize::from(!passes), wrong + 1);
                    }
                }
            }
        }
        assert!(3 * rejected > wrong, "{op:?}: {rejected} of {wrong}");
    }
}

fn contains(range: Range, value: f64) -> bool {
    !range.meet(Range::point(value)).is_empty()
}

/// A range with all its members, or for a wide format, those near its ends and near zero.
fn draw_range(format: Format, random: &mut Random) -> (Range, Vec<f64>) {
    let (largest, least) = (double::below(f64::INFINITY, format), double::above(0.0, format));
    let mut pool: Vec<f64> = match format.size() {
        ..100 => values(format).iter().map(Float::to_f64).filter(|own| !own.is_nan()).collect(),
        _ => [0.0, least, 3.0 * least, 0.1, 1.0, 3.0, 1e19, largest, f64::INFINITY]
            .map(|own| double::round(own, format, Rounding::NearestEven))
            .into_iter()
            .flat_map(|own| [own, double::above(own, format)])
            .flat_map(|own| [own, -own])
            .collect(),
    };
    pool.sort_by(f64::total_cmp);
    let start = random.below(pool.len());
    let longest = if random.one_in(2) { 3 } else { pool.len() };
    let mut members = pool[start..pool.len().min(start + 1 + random.below(longest))].to_vec();
    if random.one_in(5) {
        members.truncate(if random.one_in(4) { 0 } else { usize::MAX });
        members.push(f64::NAN);
    }
    (members.iter().fold(Range::EMPTY, |all, &own| all.join(Range::point(own))), members)
}

#[test]
fn ranges_lose_no_value() {
    let (random, all) = (&mut Random::new(5), formats([(2, 2), (2, 3), (3, 2), (8, 24), (11, 53)]));
    let mut narrowed = 0;
    for _ in 0..30_000 {
        let (own, other) = (all[random.below(5)], all[random.below(5)]);
        let convert = Op::FpConvert(other.exponent_width(), other.precision());
        let op = [Op::FpAdd, Op::FpMul, Op::FpDiv, Op::FpSqrt, Op::FpRoundToIntegral, convert]
            [random.below(6)];
        let (format, mode) =
            (if op == convert { other } else { own }, Rounding::ALL[random.below(5)]);
        let rounded = Rounded { op, format, mode: random.one_in(2).then_some(mode) };
        let is_square = op == Op::FpMul && random.one_in(4);
        let arity = if matches!(op, Op::FpAdd | Op::FpMul | Op::FpDiv) { 2 } else { 1 };
        let ((a, xs), (b, ys)) = (draw_range(own, random), draw_range(own, random));
        let (b, pairs): (_, Vec<_>) = match is_square || arity == 1 {
            true => (a, xs.iter().map(|&x| [x, x]).collect()),
            false => (b, xs.iter().flat_map(|&x| ys.iter().map(move |&y| [x, y])).collect()),
        };
        let forward = if is_square { rounded.square(a) } else { rounded.forward(a, b) };
        for pair in pairs {
            let operands = pair.map(|x| Value::Float(double::to_float(x, own, mode)));
            let Some(Value::Float(result)) = floats::apply(op, mode, &operands[..arity]) else {
                panic!()
            };
            let (z, about) = (result.to_f64(), (op, own, format, rounded.mode, mode, pair, a, b));
            assert_eq!(
                Range::point(double::compute(op, format, mode, pair[0], pair[1])),
                Range::point(z)
            );
            assert!(contains(forward, z), "{about:?}: {z} in {forward:?}");
            for position in (0..arity).filter(|_| !z.is_nan()) {
                let backward = match is_square {
                    true => a.with_magnitude(rounded.square_roots(Range::point(z))),
                    false => rounded.backward(Range::point(z), position, [b, a][position]),
                };
                assert!(contains(backward.snapped(own), pair[position]), "{about:?}: {backward:?}");
                narrowed += usize::from(backward.meet([a, b][position]) != [a, b][position]);
            }
        }
    }
    assert!(narrowed > 100_000, "{narrowed}");
}

#[test]
fn ranges_of_atoms_keep_each_solution_and_decide_points() {
    use Op::*;
    let (random, all) = (&mut Random::new(6), formats([(2, 2), (2, 3), (3, 2), (8, 24), (11, 53)]));
    let ops = [
        Eq,
        FpEq,
        FpLe,
        FpLt,
        FpIsNan,
        FpIsZero,
        FpIsInfinite,
        FpIsNormal,
        FpIsSubnormal,
        FpIsNegative,
    ];
    for _ in 0..20_000 {
        let (format, at) = (all[random.below(5)], random.below(ops.len()));
        let (op, arity) = (ops[at], if at < 4 { 2 } else { 1 });
        let ((a, xs), (b, ys)) = (draw_range(format, random), draw_range(format, random));
        let sides = |holds, ranges: [Range; 2]| match arity {
            1 => [range::classify(op, holds, ranges[0], format), ranges[1]],
            _ => range::compare(op, holds, ranges, format),
        };
        for pair in xs.iter().flat_map(|&x| ys.iter().map(move |&y| [x, y])) {
            let operands = pair.map(|x| Value::Float(double::to_float(x, format, Rounding::Up)));
            let holds = meaning::apply(op, &operands[..arity]) == Some(Value::Bool(true));
            let [x, y] = sides(holds, [a, b]);
            assert!(contains(x, pair[0]) && contains(y, pair[1]), "{op:?} {pair:?} {a:?} {b:?}");
            let opposite = sides(!holds, pair.map(Range::point));
            assert!(opposite.iter().any(|own| own.is_empty()), "{op:?} {pair:?}");
        }
    }
}
