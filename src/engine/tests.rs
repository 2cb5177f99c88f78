//! The interfaces that no script reaches: the example theory, subsolvers' scopes, and workers.

use super::subsolver::spawn;
use super::{Answer, Engine, Reason};
use crate::base::{Budget, Counter, Settings, Stop, Technique};
use crate::checker::unsigned;
use crate::kernel::Reply;
use crate::term::{Op, Sort, Term, Terms};
use std::sync::atomic::Ordering;

fn int(terms: &mut Terms, value: i64) -> Term {
    terms.number(value.into(), Sort::INT)
}

fn between(terms: &mut Terms, low: i64, term: Term, high: i64) -> Term {
    let args = [int(terms, low), term, int(terms, high)];
    terms.apply(Op::Le, &args).unwrap()
}

/// An audited engine with `x`, `y` and `gcd(x, y)`, in which equations reach the e-graph.
fn with_gcd() -> (Engine, [Term; 3]) {
    let (mut engine, mut settings) = (Engine::default(), Settings::default());
    settings.audit = true;
    settings.set(Technique::Substitute, false);
    engine.configure(settings);
    engine.budget.limits.work = Some(5_000_000);
    let [x, y] = [(); 2].map(|()| engine.terms.fresh_constant(Sort::INT));
    let gcd = engine.terms.apply(Op::Gcd, &[x, y]).unwrap();
    (engine, [x, y, gcd])
}

#[test]
fn the_example_theory_agrees_with_euclid_across_scopes() {
    let (mut engine, [x, y, gcd]) = with_gcd();
    for (term, low, high) in [(x, 10, 15), (y, 20, 22)] {
        let range = between(&mut engine.terms, low, term, high);
        engine.assert(range, false);
    }
    let divisors = |a: i64, b: i64| (1..=a).rev().find(|d| a % d == 0 && b % d == 0);
    for wanted in 0..=12 {
        engine.push();
        let value = int(&mut engine.terms, wanted);
        let equation = engine.terms.eq(gcd, value);
        engine.assert(equation, false);
        let is_possible = (10..=15).any(|a| (20..=22).any(|b| divisors(a, b) == Some(wanted)));
        assert_eq!(
            engine.check(&[]),
            if is_possible { Answer::Sat } else { Answer::Unsat },
            "{wanted}"
        );
        engine.pop_to(0);
    }
    assert!(engine.budget.statistics.get(Counter::TrustedLemmas) > 0);
}

/// Lemmas about single values would never end here.
#[test]
fn the_example_theory_hears_merges() {
    let (mut engine, [x, y, gcd]) = with_gcd();
    let zero = int(&mut engine.terms, 0);
    let smaller = engine.terms.apply(Op::Lt, &[zero, gcd, x]).unwrap();
    let same = engine.terms.eq(x, y);
    engine.assert(smaller, false);
    assert_eq!(engine.check(&[same]), Answer::Unsat);
}

/// The rewriter has `gcd(t, t) = t` for this test, where `t` is compound. It is false if `t` is negative.
#[test]
fn the_audit_catches_a_false_rewrite() {
    let (mut engine, [x, y, _]) = with_gcd();
    let sum = engine.terms.apply(Op::Add, &[x, y]).unwrap();
    let gcd = engine.terms.apply(Op::Gcd, &[sum, sum]).unwrap();
    let differ = engine.terms.apply(Op::Distinct, &[gcd, sum]).unwrap();
    assert_eq!(engine.check(&[differ]), Answer::Unknown(Reason::Audit));
    engine.configure(Settings::default());
    assert_eq!(engine.check(&[differ]), Answer::Unsat);
    let proof = engine.proof().unwrap().unwrap();
    assert!(proof.inferences.iter().any(|step| step.rule == "planted" && step.hole.is_some()));
}

#[test]
fn a_subsolver_forgets_what_it_pops() {
    let (mut terms, budget) = (Terms::default(), Budget::default());
    let x = terms.fresh_constant(Sort::INT);
    let [wide, low, high] =
        [(0, 9), (0, 3), (6, 12)].map(|(low, high)| between(&mut terms, low, x, high));
    let mut solver = spawn(Settings::default(), vec![wide]);
    let mut answers = Vec::new();
    for step in [Some(low), Some(high), None, None, Some(high)] {
        match step {
            Some(formula) => {
                solver.push();
                solver.assert(formula);
            }
            None => solver.pop(),
        }
        answers.push(matches!(solver.check(&mut terms, &[], &budget), Ok(Reply::Sat(_))));
    }
    assert_eq!(answers, [true, false, true, true, true]);
}

#[test]
fn workers_have_clones_of_the_terms_and_share_an_interrupt() {
    let (mut terms, owner) = (Terms::default(), Budget::default());
    let x = terms.fresh_constant(Sort::INT);
    let formula = between(&mut terms, 1, x, 0);
    let run_workers = || {
        let workers = [(); 3].map(|()| {
            let (mut terms, mut budget) = (terms.clone(), Budget::default());
            budget.interrupt = owner.interrupt.clone();
            std::thread::spawn(move || {
                let reply =
                    spawn(Settings::default(), vec![formula]).check(&mut terms, &[], &budget);
                reply.map(|reply| matches!(reply, Reply::Unsat(_)))
            })
        });
        workers.map(|worker| worker.join().unwrap())
    };
    assert_eq!(run_workers(), [Ok(true); 3]);
    owner.interrupt.store(true, Ordering::SeqCst);
    assert_eq!(run_workers(), [Err(Stop::Interrupted); 3]);
}

/// The circuits decide them here, on words of three bits.
#[test]
fn the_axioms_of_unsigned_values_are_valid() {
    use Op::*;
    let (mut engine, mut settings) = (Engine::default(), Settings::default());
    settings.set(Technique::IntBlasting, false);
    engine.configure(settings);
    let terms = &mut engine.terms;
    let [zero, five] =
        [0, 5].map(|own: i64| terms.bits(crate::num::Bits::from_integer(3, &own.into())));
    let [x, y, z] = [(); 3].map(|()| terms.fresh_constant(terms.sort(zero)));
    let condition = terms.fresh_constant(Sort::BOOL);
    let mut subjects = vec![terms.make(Ite, &[condition, x, y]), terms.make(Concat, &[x, five, y])];
    let unary = [BvNot, BvNeg, SignExtend(2), Extract(2, 1), Extract(1, 1), Extract(1, 0)];
    subjects.extend(unary.map(|op| terms.make(op, &[x])));
    let mut axioms = Vec::new();
    for op in
        [Eq, BvUlt, BvSlt, BvAdd, BvMul, BvUdiv, BvUrem, BvAnd, BvOr, BvXor, BvShl, BvLshr, BvAshr]
    {
        let own =
            [[x, y], [z, x], [x, zero], [x, five], [five, x]].map(|args| terms.make(op, &args));
        subjects.extend(own);
        axioms.extend(unsigned::congruences(terms, [own[0], own[1]]));
    }
    axioms.extend(subjects.into_iter().flat_map(|term| unsigned::axioms(terms, term)));
    assert!(axioms.len() > 200, "{}", axioms.len());
    for (at, axiom) in axioms.into_iter().enumerate() {
        let denial = engine.terms.not(axiom);
        assert_eq!(engine.check(&[denial]), Answer::Unsat, "axiom {at}");
    }
}
