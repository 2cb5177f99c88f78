//! Floating point, where it meets scopes, cores, quantifiers and the other theories.

use crate::generator::floats::{Floats, SMALL, TINY, USUAL, literal, sort};
use crate::meetings::survey;
use crate::oracles::{self, Verdict};
use crate::{Tally, seeds};

fn session(seed: u64) -> Vec<String> {
    Floats::new(seed, [TINY, SMALL, USUAL, USUAL][seed as usize % 4]).session(14)
}

#[test]
fn floats_agree_from_scratch() {
    survey(seeds(400, 150), session, oracles::from_scratch).assert_balanced(50);
    survey(seeds(401, 100), session, oracles::stopped_and_resumed).assert_balanced(50);
    survey(seeds(402, 100), session, oracles::cores_solved_again).assert_balanced(50);
}

#[test]
fn floats_agree_without_each_technique() {
    let oracle = |script: &[String]| {
        oracles::without_techniques(script, &["simplify", "abstraction", "local-search", "ranges"])
    };
    survey(seeds(403, 80), session, oracle).assert_balanced(50);
}

/// At a literal the evaluator folds most of a formula, so this also compares it with the circuits.
#[test]
fn a_quantifier_over_floats_agrees_with_its_body_at_every_value() {
    let mut tally = Tally::default();
    for seed in seeds(404, 100) {
        let mut floats = Floats::new(seed, TINY);
        let format @ (e, p) = floats.format();
        let (is_universal, context) = (floats.random.one_in(2), floats.formula());
        let parts = [(); 3].map(|()| floats.formula()).join(" ");
        let [binder, junction, inner] =
            if is_universal { ["forall", "and", "or"] } else { ["exists", "or", "and"] };
        let body = format!("(define-fun body ((y {})) Bool ({inner} {parts}))", sort(format));
        let script = [floats.declarations(), vec![body, format!("(assert {context})")]].concat();
        let instances = (0..1 << (e + p)).map(|bits| format!(" (body {})", literal(format, bits)));
        let claims = [
            format!("({binder} ((y {})) (body y))", sort(format)),
            format!("({junction}{})", instances.collect::<String>()),
        ];
        tally.judge(seed, script, |script: &[String]| -> Verdict {
            let [bound, spelled] = claims.each_ref().map(|claim| {
                let checks = [claim.clone(), format!("(not {claim})")]
                    .map(|own| format!("(push 1)(assert {own})(check-sat)(pop 1)"));
                oracles::replies(&[script, &checks].concat())
            });
            oracles::agree("spelled out", bound?, spelled?)
        });
    }
    tally.assert_balanced(20);
}
