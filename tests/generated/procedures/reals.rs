//! Quantified real polynomials, against ground searches alone. No answer may be `unknown`.
//!
//! The quantifiers are eliminated one at a time. Each result must follow from its body, and must
//! agree with a search for a witness at some points, irrational ones among them.

use super::{expect, replies, survey};
use crate::generator::Random;
use crate::generator::reals::{DECLARATIONS, Layer, Problem};

const VARIABLES: &str = "(declare-const x Real)(declare-const y Real)(declare-const z Real)";
const VALUES: &[&str] = &[
    "0.0",
    "0.0",
    "1.0",
    "(- 1.0)",
    "2.0",
    "(- 3.0)",
    "0.5",
    "(- 0.25)",
    "(root-obj (+ (^ x 2) (- 2)) 2)",
];
const POINTS: usize = 6;

fn eliminated(formula: &str) -> Result<String, String> {
    let script = format!("{DECLARATIONS}{VARIABLES}(get-qe {formula})");
    let result = replies(&script)?.remove(0);
    match ["forall", "exists", "unsupported", "root-obj"].iter().any(|word| result.contains(word)) {
        true => Err(format!("{result} in\n{script}")),
        false => Ok(result),
    }
}

/// The checked equivalent of the quantifier of `layer` around a formula that has none.
fn eliminate_layer(
    random: &mut Random,
    layer: &Layer,
    inner: Option<&str>,
) -> Result<String, String> {
    let result = eliminated(&layer.around(inner))?;
    let [witnessed, claim] = [layer.body(inner), result.clone()]
        .map(|formula| if layer.is_universal { format!("(not {formula})") } else { formula });
    let start = format!("{DECLARATIONS}{VARIABLES}");
    expect(&format!("{start}(assert {witnessed})(assert (not {claim}))(check-sat)"), &["unsat"])?;
    for _ in 0..POINTS {
        let others = ["a", "b", "x", "y", "z"].into_iter().filter(|&name| name != layer.variable);
        let mut point: String =
            others.map(|name| format!("(assert (= {name} {}))", random.pick(VALUES))).collect();
        point +=
            &format!("(assert (= (/ 2.0 0.0) 1.0))(assert {})", random.pick(&["p", "(not p)"]));
        let script = format!(
            "{start}{point}(check-sat-assuming ({witnessed}))(check-sat-assuming ({claim}))"
        );
        let answers = replies(&script)?;
        if answers[0] != answers[1] || answers[0] == "unknown" {
            return Err(format!("{answers:?} in\n{script}"));
        }
    }
    Ok(result)
}

fn judge(problem: &Problem, seed: u64) -> Result<String, String> {
    let (random, mut ground) = (&mut Random(seed), None);
    for layer in problem.layers.iter().rev() {
        ground = Some(eliminate_layer(random, layer, ground.as_deref())?);
    }
    let (ground, at_once) = (ground.unwrap(), eliminated(&problem.formula())?);
    expect(
        &format!("{DECLARATIONS}(assert (distinct {ground} {at_once}))(check-sat)"),
        &["unsat"],
    )?;
    let script = problem.script().join("\n");
    let (answers, expected) = (replies(&script)?, replies(&problem.checks(&ground).join("\n"))?);
    if answers != expected || answers.iter().any(|answer| answer == "unknown") {
        return Err(format!("{answers:?} and not {expected:?} in\n{script}"));
    }
    Ok(if ground.starts_with('(') { "formula" } else { "constant" }.into())
}

#[test]
fn quantified_real_polynomials_are_decided() {
    survey("reals", crate::seeds(90, 100), &["formula", "constant"], |seed| {
        judge(&Problem::new(seed, false), seed)
    });
}

#[test]
fn alternations_over_bounded_ranges_are_decided() {
    survey("alternations", crate::seeds(94, 40), &["formula"], |seed| {
        judge(&Problem::bounded(seed), seed)
    });
}
