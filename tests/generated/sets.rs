//! Sets against bit-vectors with a bit for each possible member, and pointwise arrays against their
//! elements.

use crate::generator::sets::{Extra, MEMBER_SORTS, SAME, SET_SORT, finite_sets, pointwise_arrays};
use crate::meetings::survey;
use crate::oracles::{self, Verdict};
use crate::seeds;

/// An infinite sort is tried with 2⁴ values.
const BITS_FOR_INFINITY: usize = 4;

/// The operators on sets, for members that are numbers of `bits` bits.
fn prelude(bits: usize) -> String {
    let size = 1 << bits;
    let ones = (0..size).map(|at| format!("(ite (= ((_ extract {at} {at}) s) #b1) 1 0)"));
    format!(
        "(define-sort Bunch () (_ BitVec {size}))
(define-fun singleton ((e E)) Bunch (bvshl (_ bv1 {size}) ((_ zero_extend {}) e)))
(define-fun union ((s Bunch) (t Bunch)) Bunch (bvor s t))
(define-fun inter ((s Bunch) (t Bunch)) Bunch (bvand s t))
(define-fun minus ((s Bunch) (t Bunch)) Bunch (bvand s (bvnot t)))
(define-fun insert ((e E) (s Bunch)) Bunch (bvor s (singleton e)))
(define-fun subset ((s Bunch) (t Bunch)) Bool (= s (bvand s t)))
(define-fun member ((e E) (s Bunch)) Bool (subset (singleton e) s))
(define-fun card ((s Bunch)) Int (+ {}))",
        size - bits,
        ones.collect::<String>()
    )
}

fn as_bit_vectors(script: &[String]) -> Verdict {
    let answers = oracles::replies(script)?;
    let Some(&(sort, _, known)) = MEMBER_SORTS.iter().find(|own| script.contains(&own.0.into()))
    else {
        return Ok(answers);
    };
    let bits = known.unwrap_or(BITS_FOR_INFINITY);
    let translate = |command: &String| match &command[..] {
        own if own == sort => format!("(define-sort E () (_ BitVec {bits}))"),
        SET_SORT => prelude(bits),
        own if own.starts_with("(define-fun k ") && !own.ends_with(" z)") => {
            format!("(define-fun k () E (_ bv1 {bits}))")
        }
        own => own
            .replace("(as set.empty Bunch)", &format!("(_ bv0 {})", 1 << bits))
            .replace("complement", "bvnot")
            .replace("set.", ""),
    };
    let mut expected = oracles::replies(&Vec::from_iter(script.iter().map(translate)))?;
    // A model may need more values than were tried.
    for answer in expected.iter_mut().filter(|answer| known.is_none() && *answer == "unsat") {
        *answer = "unknown".into();
    }
    oracles::agree("as bit-vectors", answers, expected)
}

#[test]
fn sets_agree_with_bit_vectors() {
    survey(seeds(140, 210), |seed| finite_sets(seed, Extra::Complements), as_bit_vectors)
        .assert_balanced(50);
}

/// With `stress`, few regions are already too many to list.
#[test]
fn sets_without_their_regions_agree_with_bit_vectors() {
    let script = |seed| {
        [vec!["(set-option :stress true)".into()], finite_sets(seed, Extra::Nothing)].concat()
    };
    survey(seeds(144, 70), script, as_bit_vectors).assert_balanced(20);
}

#[test]
fn quantified_sets_agree_with_bit_vectors() {
    survey(seeds(145, 70), |seed| finite_sets(seed, Extra::Quantifiers), as_bit_vectors)
        .assert_balanced(10);
}

#[test]
fn assertions_about_sets_are_true_in_the_model() {
    survey(
        seeds(146, 70),
        |seed| finite_sets(seed, Extra::Nothing),
        oracles::with_values_read_back,
    )
    .assert_balanced(50);
}

#[test]
fn stopping_changes_no_answer_about_sets() {
    survey(
        seeds(141, 70),
        |seed| finite_sets(seed, Extra::Complements),
        oracles::stopped_and_resumed,
    )
    .assert_balanced(50);
}

#[test]
fn cores_about_sets_are_unsatisfiable() {
    survey(
        seeds(142, 70),
        |seed| finite_sets(seed, Extra::Complements),
        oracles::cores_solved_again,
    )
    .assert_balanced(50);
}

#[test]
fn pointwise_arrays_are_equal_if_they_agree_everywhere() {
    survey(seeds(143, 160), pointwise_arrays, |script| {
        let everywhere = "(forall ((z E)) (= (select s z) (select t z)))";
        let other = Vec::from_iter(script.iter().map(|command| command.replace(SAME, everywhere)));
        let answers = oracles::with_values_read_back(script)?;
        oracles::agree("index by index", answers, oracles::replies(&other)?)
    })
    .assert_balanced(50);
}
