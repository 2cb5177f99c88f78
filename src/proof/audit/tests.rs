//! The auditor must refuse what is nearly right. (The generated tests show that it accepts.)

use super::Auditor;
use crate::base::{Budget, Counter, Idx};
use crate::model::Model;
use crate::proof::Rule::{self, *};
use crate::proof::{Atom, Lemma, Step};
use crate::sat::Var;
use crate::term::{Constructor, Field, Linear, Op, Sort, SortKind, Term, Terms};

fn passes(terms: &Terms, steps: Vec<Step>) -> bool {
    let mut auditor = Auditor::default();
    auditor.replay(terms, steps, &Budget::default()).unwrap();
    auditor.failure.is_none()
}

fn accepts(terms: &Terms, rule: Rule, premises: &[Term], conclusions: &[Term]) -> bool {
    let lemma =
        Lemma { premises: premises.into(), conclusions: conclusions.into(), ..Lemma::new(rule) };
    passes(terms, vec![Step::Lemma(lemma)])
}

#[test]
fn clauses_must_follow_by_unit_propagation() {
    let [a, b, c] = [1, 2, 3].map(|var| Var::new(var).lit(true));
    let passes = |step| {
        let mut auditor = Auditor::default();
        let steps =
            vec![Step::Clause(vec![a, b], Assertion), Step::Clause(vec![!b, c], Assertion), step];
        auditor.replay(&Terms::default(), steps, &Budget::default()).unwrap();
        let passed = auditor.failure.take().is_none();
        auditor.check_refutation(&[]);
        assert!(auditor.failure.is_some());
        passed
    };
    assert!(passes(Step::Clause(vec![a, c], Resolution)));
    assert!(!passes(Step::Clause(vec![a, !c], Resolution)));
    assert!(!passes(Step::Clause(vec![a, c], Congruence)));
    assert!(!passes(Step::Unjustified(vec![a, c])));
}

#[test]
fn farkas_coefficients_must_add_up() {
    let mut terms = Terms::default();
    let [x, y] = [(); 2].map(|()| terms.fresh_constant(Sort::REAL));
    let lits = [1, 2, 3].map(|var| Var::new(var).lit(true));
    // x + 2y ≤ -1, -x ≤ 0 and -y ≤ 0.
    let sums = [(vec![(x, 1), (y, 2)], 1), (vec![(x, -1)], 0), (vec![(y, -1)], 0)];
    let refutes = |multipliers: &[i64]| {
        let mut steps = Vec::new();
        for (lit, (leaves, constant)) in lits.into_iter().zip(&sums) {
            let leaves = leaves.iter().map(|&(leaf, c): &(Term, i64)| (leaf, c.into())).collect();
            steps.push(Step::Atom(
                lit,
                Atom::AtMostZero(Linear { leaves, constant: i64::into(*constant) }),
            ));
        }
        let rule = Farkas(multipliers.iter().map(|&multiplier| multiplier.into()).collect());
        steps.push(Step::Clause(lits.map(|lit| !lit).into(), rule));
        passes(&terms, steps)
    };
    assert!(refutes(&[1, 1, 2]) && refutes(&[3, 3, 6]));
    assert!(!refutes(&[1, 1, 1]) && !refutes(&[-1, -1, -2]) && !refutes(&[1, 1]));
}

#[test]
fn what_is_trusted_is_counted() {
    let (budget, lit) = (Budget::default(), Var::new(1).lit(true));
    let steps = vec![
        Step::Replacement(Term::TRUE, Term::TRUE, Rewrite("identity")),
        Step::Fact(Term::TRUE, OuterSkolemization),
        Step::Lemma(Lemma::new(Size)),
        Step::Clause(vec![lit], LemmaClause),
        Step::Clause(vec![lit], Resolution),
    ];
    Auditor::default().replay(&Terms::default(), steps, &budget).unwrap();
    let trusted = [
        Counter::TrustedRewrites,
        Counter::TrustedPreprocessing,
        Counter::TrustedLemmas,
        Counter::TrustedClauses,
    ];
    assert_eq!(trusted.map(|counter| budget.statistics.get(counter)), [1; 4]);
}

#[test]
fn cuts_need_integers_and_the_right_split() {
    for (sort, is_valid) in [(Sort::INT, true), (Sort::REAL, false)] {
        let mut terms = Terms::default();
        let [x, y] = [(); 2].map(|()| terms.fresh_constant(sort));
        let mut at_most = |a: i64, b: i64, limit: i64| {
            let sum = Linear { leaves: vec![(x, a.into()), (y, b.into())], constant: 0.into() }
                .to_term(&mut terms, sort);
            let limit = terms.number(limit.into(), sort);
            terms.make(Op::Le, &[sum, limit])
        };
        // x + y = 1 and x = y.
        let premises =
            [at_most(1, 1, 1), at_most(-1, -1, -1), at_most(1, -1, 0), at_most(-1, 1, 0)];
        let (right, wrong) = (at_most(1, 0, 0), at_most(1, 0, 1));
        assert_eq!(accepts(&terms, Cut(Some(right)), &premises, &[]), is_valid);
        assert!(!accepts(&terms, Cut(Some(wrong)), &premises, &[]));
        assert!(!accepts(&terms, Cut(Some(right)), &premises[1..], &[]));
    }
}

#[test]
fn array_lemmas_need_their_side_conditions() {
    let mut terms = Terms::default();
    let sort = terms.sorts.make(SortKind::Array(Sort::BOOL, Sort::INT)).unwrap();
    let [a, i, j, v, w] =
        [sort, Sort::BOOL, Sort::BOOL, Sort::INT, Sort::INT].map(|sort| terms.fresh_constant(sort));
    let written = terms.make(Op::Store, &[a, i, v]);
    let [above, below] = [written, a].map(|array| terms.make(Op::Select, &[array, j]));
    let (same, hit) = (terms.eq(above, below), terms.eq(i, j));
    assert!(accepts(&terms, ReadOverWrite(vec![j]), &[], &[same, hit]));
    assert!(!accepts(&terms, ReadOverWrite(vec![j]), &[], &[same]));
    assert!(!accepts(&terms, Congruence, &[hit], &[same]));
    let arrays_equal = terms.eq(written, a);
    assert!(!accepts(&terms, Extensionality, &[same], &[arrays_equal]));

    let [all_v, all_w] = [v, w].map(|element| terms.make_sorted(Op::ConstArray, &[element], sort));
    let once = terms.make(Op::Store, &[all_v, i, w]);
    let twice = terms.make(Op::Store, &[once, j, w]);
    let [after_one, after_two, defaults] =
        [(once, all_w), (twice, all_w), (v, w)].map(|(a, b)| terms.eq(a, b));
    assert!(accepts(&terms, ConstantArray(vec![]), &[after_one], &[defaults]));
    assert!(!accepts(&terms, ConstantArray(vec![]), &[after_two], &[defaults]));
}

#[test]
fn datatype_lemmas_need_every_case_and_a_real_cycle() {
    let mut terms = Terms::default();
    terms.sorts.begin_datatypes();
    let head = terms.sorts.declare("Nat", 0);
    let sort = terms.sorts.make(SortKind::Declared(head, [].into())).unwrap();
    let constructors = [vec![], vec![Field { name: "pred".into(), sort }]]
        .map(|fields| Constructor { name: "".into(), fields });
    terms.sorts.define_datatypes(vec![(head, constructors.into())], false).unwrap();
    let [x, y] = [(); 2].map(|()| terms.fresh_constant(sort));
    let cases = [terms.is_built_by(x, 0), terms.is_built_by(x, 1), terms.is_built_by(y, 1)];
    assert!(accepts(&terms, ConstructorSplit, &[], &cases[..2]));
    assert!(!accepts(&terms, ConstructorSplit, &[], &cases[..1]));
    assert!(!accepts(&terms, ConstructorSplit, &[], &[cases[0], cases[2]]));
    let after_y = terms.make_sorted(Op::Construct(1), &[y], sort);
    let links = [terms.eq(x, after_y), terms.eq(x, y)];
    assert!(accepts(&terms, Acyclicity, &links, &[]));
    assert!(!accepts(&terms, Acyclicity, &links[..1], &[]));
}

#[test]
fn instances_and_skolemizations_must_match_their_quantifier() {
    let mut terms = Terms::default();
    let ([a, b], x) =
        ([(); 2].map(|()| terms.fresh_constant(Sort::INT)), terms.fresh_bound(Sort::INT));
    let relation = terms.declare("", &[Sort::INT; 2], Sort::BOOL);
    let related = |terms: &mut Terms, a, b| terms.make(Op::Apply(relation), &[a, b]);
    let [body, aa, ab] = [(x, x), (a, a), (a, b)].map(|(a, b)| related(&mut terms, a, b));
    let all = terms.make(Op::Forall, &[x, body]);
    assert!(accepts(&terms, Instance(vec![aa, a]), &[all], &[aa]));
    assert!(!accepts(&terms, Instance(vec![ab, a]), &[all], &[ab]));
    assert!(!accepts(&terms, Instance(vec![body, x]), &[all], &[body]));

    let fresh = terms.fresh_constant(Sort::INT);
    let at_fresh = related(&mut terms, fresh, fresh);
    let [not_all, not_fresh, not_old] = [all, at_fresh, aa].map(|formula| terms.not(formula));
    assert!(accepts(&terms, Skolemization(vec![not_fresh, fresh]), &[not_all], &[not_fresh]));
    assert!(!accepts(&terms, Skolemization(vec![not_old, a]), &[not_all], &[not_old]));
    assert!(!accepts(&terms, Skolemization(vec![at_fresh, fresh]), &[not_all], &[at_fresh]));
}

#[test]
fn a_lemma_about_products_must_hold_in_the_model() {
    let mut terms = Terms::default();
    let (x, zero) = (terms.fresh_constant(Sort::INT), terms.number(0.into(), Sort::INT));
    let square = terms.make(Op::Mul, &[x, x]);
    for (op, is_valid) in [(Op::Le, true), (Op::Lt, false)] {
        let lemma =
            Lemma { conclusions: vec![terms.make(op, &[zero, square])], ..Lemma::new(Nonlinear) };
        let mut auditor = Auditor::default();
        auditor
            .check_in_model(&mut terms, &mut Model::default(), &lemma, &Budget::default())
            .unwrap();
        assert_eq!(auditor.failure.is_none(), is_valid);
    }
}
