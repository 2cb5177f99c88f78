//! Alternating quantifiers over bit-vectors and enumerations, against their bodies at every value.

use super::{expect, replies, survey};
use crate::generator::Random;
use crate::grammar::{CONNECTIVES, Grammar, derive};

const BITS: Grammar = &[
    CONNECTIVES,
    ("A", "(= T T),(bvult T T),(bvsle T T)"),
    (
        "T",
        "x,y,z,x,y,z,s,t,#b01,(bvadd T T),(bvmul T T),(bvand T T),(bvlshr T T),(bvurem T T),(f T)",
    ),
];
const COLOURS: Grammar = &[
    CONNECTIVES,
    ("A", "(= T T),(= T T),(p T),((_ is red) T)"),
    ("T", "x,y,z,x,y,z,s,t,red,(f T),(f T)"),
];

fn judge(seed: u64) -> Result<String, String> {
    let random = &mut Random(seed);
    let (sort, values, grammar) = random.pick(&[
        ("(define-sort S () (_ BitVec 2))", "#b00 #b01 #b10 #b11", BITS),
        ("(declare-datatype S ((red) (green) (blue)))", "red green blue", COLOURS),
    ]);
    let mut quantified = derive(random, grammar, "B", 2);
    let mut spelled = quantified.clone();
    for variable in ["z", "y", "x"] {
        let (binder, junction) = random.pick(&[("forall", "and"), ("exists", "or")]);
        quantified = format!("({binder} (({variable} S)) {quantified})");
        let cases =
            values.split(' ').map(|value| format!("(let (({variable} {value})) {spelled})"));
        spelled = format!("({junction} {})", cases.collect::<String>());
    }
    let script = |formula: &str| {
        format!(
            "{sort}(declare-fun f (S) S)(declare-fun p (S) Bool)(declare-const s S)(declare-const t S)
(assert {formula})(check-sat)"
        )
    };
    let answer = replies(&script(&spelled))?.remove(0);
    expect(&script(&quantified), &[&answer])?;
    Ok(answer)
}

#[test]
fn quantifiers_over_finite_sorts_agree_with_their_instances() {
    survey("finite-sorts", crate::seeds(113, 150), &["sat", "unsat"], judge);
}
