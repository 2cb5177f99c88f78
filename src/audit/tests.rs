//! The auditor must refuse what is nearly right. (The generated tests show that it accepts.)

use super::*;
use crate::base::Idx;
use crate::term::{Constructor, Field, Op, Sort, SortKind};
use crate::theory::LemmaKind::{self, *};

fn accepts(
    terms: &Terms,
    kind: LemmaKind,
    premises: &[Term],
    conclusions: &[Term],
    hints: &[Term],
) -> bool {
    let lemma = Lemma {
        premises: premises.into(),
        conclusions: conclusions.into(),
        hints: hints.into(),
        ..Lemma::new(kind)
    };
    let mut auditor = Auditor::default();
    auditor.check_lemma(terms, &lemma);
    auditor.failure.is_none()
}

#[test]
fn clauses_must_follow_by_unit_propagation() {
    let [a, b, c] = [1, 2, 3].map(|var| Var::new(var).lit(true));
    let passes = |step| {
        let mut auditor = Auditor::default();
        let steps = vec![Step::Input(vec![a, b]), Step::Input(vec![!b, c]), step];
        auditor.replay(&Terms::default(), steps, &Budget::default()).unwrap();
        let passed = auditor.failure.take().is_none();
        auditor.check_refutation(&[]);
        assert!(auditor.failure.is_some());
        passed
    };
    assert!(passes(Step::Derived(vec![a, c])));
    assert!(!passes(Step::Derived(vec![a, !c])));
    assert!(!passes(Step::Theory(vec![a, c])));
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
        assert_eq!(accepts(&terms, Cut, &premises, &[], &[right]), is_valid);
        assert!(!accepts(&terms, Cut, &premises, &[], &[wrong]));
        assert!(!accepts(&terms, Cut, &premises[1..], &[], &[right]));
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
    assert!(accepts(&terms, ReadOverWrite, &[], &[same, hit], &[j]));
    assert!(!accepts(&terms, ReadOverWrite, &[], &[same], &[j]));
    assert!(!accepts(&terms, Congruence, &[hit], &[same], &[]));
    let arrays_equal = terms.eq(written, a);
    assert!(!accepts(&terms, Extensionality, &[same], &[arrays_equal], &[]));

    let [all_v, all_w] = [v, w].map(|element| terms.make_sorted(Op::ConstArray, &[element], sort));
    let once = terms.make(Op::Store, &[all_v, i, w]);
    let twice = terms.make(Op::Store, &[once, j, w]);
    let [after_one, after_two, defaults] =
        [(once, all_w), (twice, all_w), (v, w)].map(|(a, b)| terms.eq(a, b));
    assert!(accepts(&terms, ConstantArray, &[after_one], &[defaults], &[]));
    assert!(!accepts(&terms, ConstantArray, &[after_two], &[defaults], &[]));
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
    assert!(accepts(&terms, ConstructorSplit, &[], &cases[..2], &[]));
    assert!(!accepts(&terms, ConstructorSplit, &[], &cases[..1], &[]));
    assert!(!accepts(&terms, ConstructorSplit, &[], &[cases[0], cases[2]], &[]));
    let after_y = terms.make_sorted(Op::Construct(1), &[y], sort);
    let links = [terms.eq(x, after_y), terms.eq(x, y)];
    assert!(accepts(&terms, Acyclicity, &links, &[], &[]));
    assert!(!accepts(&terms, Acyclicity, &links[..1], &[], &[]));
}

#[test]
fn instances_and_witnesses_must_match_their_quantifier() {
    let mut terms = Terms::default();
    let ([a, b], x) =
        ([(); 2].map(|()| terms.fresh_constant(Sort::INT)), terms.fresh_bound(Sort::INT));
    let relation = terms.declare("", &[Sort::INT; 2], Sort::BOOL);
    let related = |terms: &mut Terms, a, b| terms.make(Op::Apply(relation), &[a, b]);
    let [body, aa, ab] = [(x, x), (a, a), (a, b)].map(|(a, b)| related(&mut terms, a, b));
    let all = terms.make(Op::Forall, &[x, body]);
    assert!(accepts(&terms, Instance, &[all], &[aa], &[aa, a]));
    assert!(!accepts(&terms, Instance, &[all], &[ab], &[ab, a]));
    assert!(!accepts(&terms, Instance, &[all], &[body], &[body, x]));

    let fresh = terms.fresh_constant(Sort::INT);
    let at_fresh = related(&mut terms, fresh, fresh);
    let [not_all, not_fresh, not_old] = [all, at_fresh, aa].map(|formula| terms.not(formula));
    assert!(accepts(&terms, Witness, &[not_all], &[not_fresh], &[not_fresh, fresh]));
    assert!(!accepts(&terms, Witness, &[not_all], &[not_old], &[not_old, a]));
    assert!(!accepts(&terms, Witness, &[not_all], &[at_fresh], &[at_fresh, fresh]));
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
