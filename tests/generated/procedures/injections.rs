//! Injective functions and boxes, against the instances of their axioms at the ground terms. Those
//! decide such a problem, so no answer may be `unknown`.

use super::{replies, survey};
use crate::generator::Random;

/// An axiom over `x` and `y` of the domain, or `u` of the range.
const THEORIES: &[&[&str]] = &[
    &["(=> (= (f x) (f y)) (= x y))"],
    &["(= (= x y) (= (f x) (f y)))"],
    &["(= (g (f x)) x)"],
    &["(= (g (f x)) x)", "(= (f (g u)) u)"],
];

fn judge(seed: u64) -> Result<String, String> {
    let random = &mut Random(seed);
    let (domain, range) =
        random.pick(&[("Int", "Int"), ("Real", "Real"), ("Int", "Box"), ("Real", "Box")]);
    let axioms = random.pick(THEORIES);
    let zero = if domain == "Int" { "" } else { ".0" };
    let mut arguments = Vec::from(["i", "j", "(g a)", "(g b)"].map(String::from));
    arguments.extend([0, 1 + random.below(9)].map(|n| format!("{n}{zero}")));
    let mut results = Vec::from(["a", "b"].map(String::from));
    results.extend(arguments.iter().map(|argument| format!("(f {argument})")));
    if range == domain {
        results.extend([1, 2 + random.below(9)].map(|n| format!("{n}{zero}")));
    }
    let mut ground = format!(
        "(declare-sort Box)(declare-fun f ({domain}) {range})(declare-fun g ({range}) {domain})
(declare-const i {domain})(declare-const j {domain})(declare-const a {range})(declare-const b {range})\n"
    );
    let mut checks = String::new();
    for _ in 0..3 {
        checks += "(push 1)";
        for _ in 0..2 + random.below(4) {
            let (terms, relation) = match random.below(3) {
                0 => (&arguments, random.word("= < distinct")),
                _ => (&results, random.word("= = distinct")),
            };
            let [first, offset] = [terms.len(), terms.len() - 1].map(|n| random.below(n));
            let second = &terms[(first + 1 + offset) % terms.len()];
            checks += &format!("(assert ({relation} {} {second}))", terms[first]);
        }
        checks += "(check-sat)(pop 1)\n";
    }
    let mut quantified = ground.clone();
    for axiom in axioms {
        quantified +=
            &format!("(assert (forall ((x {domain}) (y {domain}) (u {range})) {axiom}))\n");
        let bindings: Vec<String> = match axiom.contains('u') {
            true => results.iter().map(|u| format!("(u {u})")).collect(),
            false => arguments
                .iter()
                .flat_map(|x| arguments.iter().map(move |y| format!("(x {x}) (y {y})")))
                .collect(),
        };
        ground.extend(bindings.iter().map(|own| format!("(assert (let ({own}) {axiom}))\n")));
    }
    let script = quantified + &checks;
    let (answers, expected) = (replies(&script)?, replies(&(ground + &checks))?);
    if answers != expected || answers.iter().any(|answer| answer == "unknown") {
        return Err(format!("{answers:?} and not {expected:?} in\n{script}"));
    }
    Ok(answers[0].clone())
}

#[test]
fn injections_have_models() {
    survey("injections", crate::seeds(93, 100), &["sat", "unsat"], judge);
}
