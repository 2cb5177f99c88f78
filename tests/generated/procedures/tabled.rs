//! Random terms over a few small domains, each with its value at every point. They use z3's operators too.

use crate::generator::Random;

pub fn numeral(value: i64) -> String {
    if value < 0 { format!("(- {})", -value) } else { value.to_string() }
}

/// A term, and its value at each point.
#[derive(Clone)]
pub struct Tabled(pub String, pub Vec<i64>);

impl Tabled {
    pub fn of(op: &str, parts: &[Tabled], meaning: impl Fn(&[i64]) -> i64) -> Self {
        let texts: Vec<&str> = parts.iter().map(|part| &part.0[..]).collect();
        let at = |point| meaning(&parts.iter().map(|part| part.1[point]).collect::<Vec<_>>());
        Self(format!("({op} {})", texts.join(" ")), (0..POINTS).map(at).collect())
    }
}

/// Five Booleans, two Ints from -2 to 1, and a word of three bits: each is a field of the point's number.
pub const POINTS: usize = 1 << 12;
pub const FINITE: &str = "(declare-const p0 Bool)(declare-const p1 Bool)(declare-const p2 Bool)\
    (declare-const p3 Bool)(declare-const p4 Bool)(declare-const i Int)(declare-const j Int)\
    (declare-const w (_ BitVec 3))(assert (<= (- 2) i 1))(assert (<= (- 2) j 1))";

fn field(name: String, low: usize, width: usize, least: i64) -> Tabled {
    Tabled(
        name,
        (0..POINTS).map(|point| (point >> low & ((1 << width) - 1)) as i64 + least).collect(),
    )
}

pub fn constant(value: i64) -> Tabled {
    Tabled(numeral(value), vec![value; POINTS])
}

pub fn integer(random: &mut Random, depth: usize) -> Tabled {
    let small = |random: &mut Random| constant(random.below(13) as i64 - 4);
    match random.below(if depth == 0 { 3 } else { 11 }) {
        0 => field("i".into(), 5, 2, -2),
        1 => field("j".into(), 7, 2, -2),
        2 => small(random),
        3 | 4 => Tabled::of("+", &[(); 3].map(|()| integer(random, depth - 1)), |v| v.iter().sum()),
        5 => Tabled::of("*", &[integer(random, 0), integer(random, depth - 1)], |v| v[0] * v[1]),
        6 => Tabled::of("mod", &[integer(random, depth - 1), constant(3)], |v| v[0].rem_euclid(3)),
        9 => {
            let parts = [integer(random, depth - 1), constant(random.pick(&[3, -2]))];
            Tabled::of("rem", &parts, |v| v[0].rem_euclid(v[1]) * v[1].signum())
        }
        10 => Tabled::of("**", &[integer(random, 0), constant(random.below(5) as i64 - 2)], |v| {
            match v[1] {
                0.. => v[0].pow(v[1] as u32),
                _ if v[0].abs() == 1 => v[0].pow(-v[1] as u32),
                _ => 0,
            }
        }),
        7 => Tabled::of("bv2nat", &[word(random)], |v| v[0]),
        _ => {
            let parts = [formula(random, depth - 1), integer(random, depth - 1), small(random)];
            Tabled::of("ite", &parts, |v| if v[0] == 1 { v[1] } else { v[2] })
        }
    }
}

pub fn word(random: &mut Random) -> Tabled {
    let value = random.below(8) as i64;
    let parts =
        [field("w".into(), 9, 3, 0), Tabled(format!("(_ bv{value} 3)"), vec![value; POINTS])];
    match random.below(4) {
        3 => Tabled::of("ext_rotate_left", &[parts[1].clone(), parts[0].clone()], |v| {
            (v[0] * 9) << (v[1] % 3) >> 3 & 7
        }),
        0 => Tabled::of("bvmul", &parts, |v| v[0] * v[1] % 8),
        1 => Tabled::of("bvxor", &parts, |v| v[0] ^ v[1]),
        _ => Tabled::of("bvor", &parts, |v| v[0] | v[1]),
    }
}

pub fn formula(random: &mut Random, depth: usize) -> Tabled {
    match random.below(if depth == 0 { 3 } else { 11 }) {
        0 | 1 => {
            let number = random.below(5);
            field(format!("p{number}"), number, 1, 0)
        }
        2 | 3 => Tabled::of("not", &[formula(random, depth.saturating_sub(1))], |v| 1 - v[0]),
        4 | 5 => Tabled::of("or", &[(); 2].map(|()| formula(random, depth - 1)), |v| v[0] | v[1]),
        6 => Tabled::of("<=", &[(); 2].map(|()| integer(random, depth - 1)), |v| {
            (v[0] <= v[1]).into()
        }),
        7 => Tabled::of("bvult", &[word(random), word(random)], |v| (v[0] < v[1]).into()),
        9 | 10 => {
            let heaviest = random.pick(&[1, 1, 6]);
            let parts: Vec<Tabled> =
                (0..2 + random.below(7)).map(|_| formula(random, depth - 1)).collect();
            let weights: Vec<i64> =
                parts.iter().map(|_| 1 + random.below(heaviest) as i64).collect();
            let limit = random.below(weights.iter().sum::<i64>() as usize + 1) as i64;
            let (op, signs) = random.pick(&[("pble", -1..=0), ("pbge", 0..=1), ("pbeq", 0..=0)]);
            let indices: Vec<String> = weights.iter().map(i64::to_string).collect();
            Tabled::of(&format!("(_ {op} {limit} {})", indices.join(" ")), &parts, |v| {
                let sum: i64 = v.iter().zip(&weights).map(|(truth, weight)| truth * weight).sum();
                signs.contains(&(sum - limit).signum()).into()
            })
        }
        _ => Tabled::of("xor", &[(); 2].map(|()| formula(random, depth - 1)), |v| v[0] ^ v[1]),
    }
}
