//! Sessions in which a few features meet again and again, across checks and scopes.
//!
//! The general generator draws from so much that three particular assertions, in the right scopes,
//! almost never come up. Each test here has a handful of constants and a dozen kinds of assertion.

use crate::generator::Random;
pub use crate::grammar::session;
use crate::grammar::{Grammar, derive};
use crate::oracles::{self, Fault, Verdict};
use crate::shrink::members;
use crate::{Tally, seeds};

pub fn survey(
    seeds: std::ops::Range<u64>,
    script: impl Fn(u64) -> Vec<String>,
    oracle: fn(&[String]) -> Verdict,
) -> Tally {
    let mut tally = Tally::default();
    seeds.for_each(|seed| tally.judge(seed, script(seed), oracle));
    tally
}

const UNIVERSE: &str = "(declare-sort U 0)
(declare-datatype Box ((box (content U) (flag Bool))))
(declare-const a U)
(declare-const b U)
(declare-const c U)
(declare-const d U)
(declare-const e U)
(declare-const m (Array U U))
(declare-const n (Array Box U))
(declare-fun f (U) U)
(define-fun all ((x U)) (Array U U) ((as const (Array U U)) x))
(define-fun boxes ((x U)) (Array Box U) ((as const (Array Box U)) x))";

#[test]
fn bounds_on_a_universe_agree_from_scratch() {
    let grammar: Grammar = &[
        (
            "F",
            "(forall ((x U)) (= x E)),(forall ((x U)) (or (= x d) (= x e))),(distinct a b c),\
             (distinct a b c),(distinct E E),(= E (f E)),(forall ((x U)) (= (f x) E))",
        ),
        ("E", "d,e,d,e,d,e,(f d),a"),
    ];
    survey(seeds(17, 300), |seed| session(seed, UNIVERSE, grammar, 12), oracles::from_scratch)
        .assert_balanced(50);
}

#[test]
fn chains_of_equations_agree_from_scratch() {
    let declarations = "(declare-const p Bool)\n(declare-const q Bool)\n(declare-const r Bool)
(declare-const i Int)\n(declare-const j Int)\n(declare-const k Int)
(declare-const u (Array Int Int))\n(declare-const v (Array Int Int))
(declare-const x (_ BitVec 4))\n(declare-const y (_ BitVec 4))";
    let grammar: Grammar = &[
        ("F", "(= P Q),(= P Q),(= I J),(= I 1),(= M N),(= W X),(xor P P),(< I I)"),
        ("P", "p,q,r"),
        ("Q", "p,q,r,(and P P),(not P),(= I I)"),
        ("I", "i,j,k"),
        ("J", "i,j,k,1,(+ I 1),(select M I),(ite P I 0)"),
        ("M", "u,v"),
        ("N", "u,v,(store M I 1),(store M 0 I)"),
        ("W", "x,y"),
        ("X", "x,y,(bvnot W),(bvadd W W),(concat ((_ extract 1 0) W) ((_ extract 3 2) W))"),
    ];
    survey(seeds(18, 400), |seed| session(seed, declarations, grammar, 22), oracles::from_scratch)
        .assert_balanced(50);
}

/// `same` is equality of arrays, and then equality at every index.
#[test]
fn lambdas_are_equal_if_they_agree_everywhere() {
    const BY_EQUALITY: &str = "(= s t)";
    let declarations = format!(
        "(declare-const r Real)\n(declare-const p Bool)\n(declare-const i Int)\n(declare-const j Int)
(declare-const u (Array Int Int))
(define-fun same ((s (Array Int Int)) (t (Array Int Int))) Bool {BY_EQUALITY})
(define-fun shift ((k Int)) (Array Int Int) (lambda ((x Int)) (+ x k)))
(define-fun identity ((k Int)) (Array Int Int) (lambda ((x Int)) x))
(define-fun apart ((s (Array Int Int)) (t (Array Int Int))) Bool (exists ((y Int)) (not (same s t))))
(define-fun agree ((s (Array Int Int)) (t (Array Int Int))) Bool (forall ((y Int)) (same s t)))"
    );
    let grammar: Grammar = &[
        ("F", "(apart L L),(apart L L),(agree L L),(same L L),(or p (distinct (* r r) r)),(= I I)"),
        ("L", "(shift I),(identity I),(identity I),(store (identity 1) I I),(store u I I)"),
        ("I", "i,j,0,0,1"),
    ];
    let oracle = |script: &[String]| {
        let pointwise = "(forall ((z Int)) (= (select s z) (select t z)))";
        let other: Vec<String> =
            script.iter().map(|command| command.replace(BY_EQUALITY, pointwise)).collect();
        oracles::agree("index by index", oracles::replies(script)?, oracles::replies(&other)?)
    };
    let tally = survey(seeds(19, 300), |seed| session(seed, &declarations, grammar, 6), oracle);
    // An array that is compared with a lambda is not decided.
    tally.assert_balanced(2);
}

#[test]
fn arrays_over_a_finite_universe_are_compared_at_its_elements() {
    let grammar: Grammar = &[
        ("F", "(= m M),(= n N),(= (select M E) E),(distinct E E)"),
        ("M", "m,(all E),(store M E E),(store (store M a E) b E)"),
        ("N", "n,(boxes E),(store N K E),(store (store N (box a false) E) (box a true) E)"),
        ("K", "(box a true),(box a false),(box b true),(box b false)"),
        ("E", "a,b"),
    ];
    let script = |seed| {
        let random = &mut Random(seed);
        let mut script: Vec<String> = UNIVERSE.lines().map(String::from).collect();
        script.push("(assert (forall ((x U)) (or (= x a) (= x b))))".into());
        script.extend((0..random.below(3)).map(|_| derive(random, grammar, "(assert F)", 3)));
        script.push("(check-sat)".into());
        script
    };
    let mut comparisons = [0, 0];
    for seed in seeds(20, 150) {
        let (random, mut script) = (&mut Random(!seed), script(seed));
        if oracles::replies(&script) != Ok(vec!["sat".into()]) {
            continue;
        }
        let boxes = ["(box a true)", "(box a false)", "(box b true)", "(box b false)"];
        for (array, indices) in [("M", &["a", "b"][..]), ("N", &boxes)].repeat(4) {
            let [s, t] = [(); 2].map(|()| derive(random, grammar, array, 3));
            let reads = indices.iter().map(|at| format!("(= (select {s} {at}) (select {t} {at}))"));
            script.push(format!("(get-value ((= {s} {t}) (and {})))", reads.collect::<String>()));
        }
        let replies = oracles::replies(&script).unwrap_or_else(|fault| panic!("{fault:?}"));
        for reply in &replies[1..] {
            let truths: Vec<&str> =
                members(reply).into_iter().map(|pair| members(pair)[1]).collect();
            assert_eq!(truths[0], truths[1], "{reply} after\n{}", script.join("\n"));
            comparisons[usize::from(truths[0] == "true")] += 1;
        }
    }
    assert!(comparisons.iter().all(|&count| count > 50), "{comparisons:?}");
}

/// The constants are pinned by inequalities, so the simplex must compare the sum. The same sum over
/// literals is folded exactly.
#[test]
fn the_simplex_agrees_with_the_evaluator_at_extreme_magnitudes() {
    let power = |exponent: usize| format!("1{}", "0".repeat(exponent));
    for seed in seeds(21, 150) {
        let random = &mut Random(seed);
        let (small, large) =
            (random.pick(&[20, 160, 310, 325, 325, 325]), random.pick(&[10, 150, 306, 306, 306]));
        let (mut script, mut sums) = (Vec::new(), [String::new(), String::new()]);
        for n in 0..3 + random.below(6) {
            let value = format!("(/ {} {})", 10 + random.below(15), power(small));
            let coefficient = format!("(+ {n} (* {} {}))", 100 + random.below(75), power(large));
            script.push(format!("(declare-const x{n} Real)(assert (<= {value} x{n} {value}))"));
            sums[0] += &format!(" (* {coefficient} x{n})");
            sums[1] += &format!(" (* {coefficient} {value})");
        }
        let limit = format!("(/ (* {} {}) {})", random.below(20_000), power(large), power(small));
        let [varying, fixed] = sums.map(|sum| format!("(<= (+{sum}) {limit})"));
        script.push(format!("(check-sat-assuming ((distinct {varying} {fixed})))"));
        script.push(format!("(check-sat-assuming ((= {varying} {fixed})))"));
        let expected: Result<_, Fault> = Ok(vec!["unsat".into(), "sat".into()]);
        assert_eq!(oracles::replies(&script), expected, "seed {seed}");
    }
}

const AXIOMS: &str = "(declare-sort U 0)
(declare-const a U)
(declare-const b U)
(declare-const i Int)
(declare-const p Bool)
(declare-const m (Array Int Int))
(declare-fun f (U) U)
(declare-fun g (Int) Int)
(declare-fun size (U) Int)
(declare-fun ok (U) Bool)";

/// Compiled triggers outlive a scope, and the terms that they were compiled beside do not.
#[test]
fn matching_across_scopes_agrees_from_scratch() {
    let grammar: Grammar = &[
        ("F", "Q,Q,Q,(or p Q),(not p),(ok E),(not (ok E)),(distinct E E),(< T T),(= T T)"),
        (
            "Q",
            "(forall ((x U)) (! (ok (f x)) :pattern ((f x)))),\
             (forall ((x U)) (! (= (f x) E) :pattern ((f x)))),\
             (forall ((x U)) (! (=> (ok x) (> (size x) N)) :pattern ((ok x)))),\
             (forall ((x U)) (< (size x) N)),\
             (forall ((x U) (y U)) (! (or (= x y) (not (ok x)) (not (ok y))) :pattern ((ok x) (ok y)))),\
             (forall ((n Int)) (! (> (g (+ n 1)) N) :pattern ((g (+ n 1))))),\
             (forall ((n Int)) (! (= (select m n) N) :pattern ((select m n)))),\
             (forall ((n Int)) (=> (> n i) (> n N)))",
        ),
        ("E", "a,b,(f a),(f b),(f (f a))"),
        ("T", "i,N,(size E),(g i),(g N),(select m i),(select (store m i N) N)"),
        ("N", "0,1,1,2"),
    ];
    survey(seeds(31, 200), |seed| session(seed, AXIOMS, grammar, 20), oracles::from_scratch)
        .assert_balanced(8);
}

/// With `stress`, two links make a chain.
#[test]
fn flattened_chains_agree_with_plain_ones() {
    let declarations = "(set-option :stress true)\n(declare-const x Int)\n(declare-const y Int)\n\
                        (declare-const p Bool)\n(declare-const q Bool)\n(declare-fun g (Int) Int)\n\
                        (declare-const r Real)";
    let grammar: Grammar = &[
        (
            "R",
            "(to_real T),(let ((u R)) (ite A (+ u 0.5) u)),(let ((u R)) (ite A (+ u r) (- u 1.5))),r",
        ),
        (
            "F",
            "(< R r),(= R 2.5),(< T T),(= T T),(= T N),(distinct T x),(or p (> T N)),(= (g T) N),A,(not A)",
        ),
        (
            "T",
            "x,(ite A N T),(ite A T y),(ite A N (ite A 3 (ite A T 4))),\
             (let ((u T)) (let ((v (ite A (+ u 1) u))) (ite A (+ v y) (- v 1)))),\
             (let ((u (ite A x y))) (let ((v (ite A u (+ u N)))) (ite (< v N) (+ v 1) v)))",
        ),
        ("A", "p,q,(not p),(< x N),(= x N),(< x y),(= y N)"),
        ("N", "0,1,2,5"),
    ];
    let oracle = |script: &[String]| oracles::without_techniques(script, &["chains"]);
    survey(seeds(35, 150), |seed| session(seed, declarations, grammar, 16), oracle)
        .assert_balanced(50);
}

const PROGRAM: &str = "(declare-datatype Cell ((none) (some (held Int)) (link (to U))))
(declare-const c Cell)
(declare-const j Int)
(declare-const q Bool)
(declare-fun cell (U) Cell)
(declare-fun reach (U U) Bool)
(declare-fun pick (Bool U) U)
(declare-fun lit (Int) Int)
(assert (forall ((n Int)) (! (= (lit n) n) :pattern ((lit n)))))";

/// Axioms with triggers, and goals with the branches of a program, so that relevancy steers the search.
fn verification_session(seed: u64) -> Vec<String> {
    let grammar: Grammar = &[
        ("F", "Q,Q,G,G,G,(not G),(or G G G),(or G Q),(not Q),(= G Q),(ite G Q G)"),
        ("G", "A,A,A,(and A G),(=> A G),(or (not A) (and G G)),(ite A G G),(= A A),(not A)"),
        (
            "A",
            "p,q,(ok E),(reach E E),(= E E),(distinct E E),(< T T),(= T T),(distinct T T),\
             (= C C),((_ is some) C)",
        ),
        (
            "Q",
            "(forall ((x U)) (! (=> (ok x) (reach x E)) :pattern ((ok x)))),\
             (forall ((x U)) (! (or (= (f x) x) (> (size x) T)) :pattern ((f x)))),\
             (forall ((x U)) (! (= (ok x) ((_ is none) (cell x))) :pattern ((cell x)))),\
             (forall ((x U)) (! (ite (ok x) A (< (size x) N)) :pattern ((size (f x))))),\
             (forall ((x U) (y U)) (! (=> (reach x y) (<= (size x) (size y))) :pattern ((reach x y)))),\
             (forall ((x U) (y U)) (! (=> (ok x) (not (reach x y))) :pattern ((ok x) (size y)))),\
             (forall ((x U)) (! (=> (ok x) (forall ((y U)) (! (reach x y) :pattern ((f y))))) :pattern ((ok x)))),\
             (forall ((x U)) (! (=> (ok x) (exists ((n Int)) (! (= (g n) (size x)) :pattern ((g n))))) :pattern ((ok x)))),\
             (forall ((t Bool) (x U)) (! (= (pick t x) (ite t x a)) :pattern ((pick t x)))),\
             (forall ((n Int)) (! (=> (< i n) (< (select m n) T)) :pattern ((select m n)))),\
             (forall ((n Int)) (! (<= (+ n T) (+ n N)) :pattern ((g n)))),\
             (forall ((n Int)) (! (distinct (g n) (+ n N)) :pattern ((g n))))",
        ),
        ("E", "a,b,(f a),(f E),(pick A E),(ite A a b),(to C)"),
        ("C", "c,none,(cell E),(some T),(link E)"),
        (
            "T",
            "i,j,N,(size E),(g T),(held C),(+ j N),(* (lit N) i),(ite A i j),(select (store m T N) j)",
        ),
        ("N", "0,1,1,2"),
    ];
    let stress = format!("(set-option :stress {})", seed.is_multiple_of(2));
    session(seed, &format!("{stress}\n{AXIOMS}\n{PROGRAM}"), grammar, 56)
}

#[test]
fn matching_between_decisions_agrees_with_matching_on_full_assignments() {
    let oracle = |script: &[String]| oracles::without_techniques(script, &["relevancy"]);
    survey(seeds(33, 150), verification_session, oracle).assert_balanced(8);
}

/// The audit proves each `unsat` with no axiom postponed.
#[test]
fn postponed_axioms_agree_with_rewritten_ones() {
    let script =
        |seed| [vec!["(set-option :smt.mbqi false)".into()], verification_session(seed)].concat();
    let tally = survey(seeds(36, 100), script, oracles::stopped_and_resumed);
    assert!(5 * tally.unsat > tally.sat + tally.unknown, "{tally:?}");
}

#[test]
fn matching_between_decisions_can_be_stopped_and_resumed() {
    survey(seeds(34, 100), verification_session, oracles::stopped_and_resumed).assert_balanced(5);
}

/// The commands that set up recursive functions, and the closed forms that they amount to.
const RECURSIVE: [(&str, &str); 4] = [
    (
        "(define-fun-rec times ((n Int) (x Int)) Int (ite (<= n 0) 0 (+ x (times (- n 1) x))))",
        "(define-fun times ((n Int) (x Int)) Int (ite (<= n 0) 0 (* n x)))",
    ),
    (
        "(define-fun-rec shifted ((n Int)) Int (ite (<= n 0) c (+ 2 (shifted (- n 1)))))",
        "(define-fun shifted ((n Int)) Int (ite (<= n 0) c (+ c (* 2 n))))",
    ),
    (
        "(define-fun-rec add ((n Int) (x Int)) Int (ite (= (abs n) 0) x (add (- (abs n) 1) (+ x 1))))",
        "(define-fun add ((n Int) (x Int)) Int (+ x (abs n)))",
    ),
    (
        "(define-fun-rec below ((n Int) (x Int)) Bool (and (> n 0) (or (= x n) (below (- n 1) x))))",
        "(define-fun below ((n Int) (x Int)) Bool (<= 1 x n))",
    ),
];

fn with_closed_forms(script: &[String]) -> Verdict {
    let closed = |command: &String| {
        let found = RECURSIVE.iter().find(|(recursive, _)| recursive == command);
        found.map_or(command.clone(), |&(_, closed)| closed.into())
    };
    let plain: Vec<String> = script.iter().map(closed).collect();
    oracles::agree("with closed forms", oracles::replies(script)?, oracles::replies(&plain)?)
}

#[test]
fn recursive_functions_agree_with_their_closed_forms() {
    let grammar: Grammar = &[
        ("F", "(= X T),(= T T),(< T T),(< T T),(= X X),(= X N),(below N X),(not (below N T))"),
        ("T", "x,X,N,(times N X),(times N T),(shifted N),(add N X),(shifted k),(add k X)"),
        ("X", "c,x,y"),
        ("N", "0,1,3,9,20,70"),
    ];
    let script = |seed: u64| {
        let mut lines = vec![format!("(set-option :stress {})", seed.is_multiple_of(2))];
        lines.extend(["c", "x", "y", "k"].map(|name| format!("(declare-const {name} Int)")));
        lines.push("(assert (<= 0 k 4))".into());
        lines.extend(RECURSIVE.map(|(recursive, _)| recursive.into()));
        session(seed, &lines.join("\n"), grammar, 14)
    };
    survey(seeds(32, 60), script, with_closed_forms).assert_balanced(8);
}

/// Mostly satisfiable branches, as a symbolic executor takes them. The audit has the plain evaluator check each
/// repaired model, and the oracle reads it back. An equation between arrays cannot be repaired.
#[test]
fn repaired_models_agree_with_the_search() {
    let declarations = "(set-option :stress true)\n(declare-sort S 0)\n(declare-const s S)\n(declare-const t S)
(declare-const p Bool)\n(declare-const i Int)\n(declare-const j Int)\n(declare-const r Real)
(declare-const w (_ BitVec 4))\n(declare-const x (_ BitVec 4))\n(declare-const m (Array Int (_ BitVec 4)))
(declare-fun f (Int) Int)\n(declare-fun g (S Bool) S)\n(declare-fun h (S) Real)
(define-fun twice ((k Int)) Int (f (f k)))
(define-fun ones () (Array Int (_ BitVec 4)) ((as const (Array Int (_ BitVec 4))) #x1))";
    let grammar: Grammar = &[
        ("F", "A,A,A,(not A),(or A A),(=> A A),(and A A),(xor A A),(ite A A A),(or A (= M M))"),
        (
            "A",
            "p,(< I I),(= I I),(distinct I I I),(> R R),(= R (to_real I)),(= E E),(distinct E E),\
             (bvult W W),(bvsge W W),(= W W),(bvuaddo W W)",
        ),
        (
            "I",
            "i,j,1,(f I),(f I),(twice I),(+ I I),(- I 2),(* 2 I),(mod I 3),(div I 0),(ite C I I),\
             (to_int R),(ubv_to_int W)",
        ),
        ("R", "r,0.5,(h E),(* 3.0 R),(/ R 2.0),(- R)"),
        ("E", "s,t,(g E C)"),
        ("C", "p,(< i j),(= s t)"),
        (
            "W",
            "w,x,#x5,(select M I),(select M I),(bvadd W W),(bvsub W W),(bvand W W),(bvmul W #x6),\
             ((_ zero_extend 2) ((_ extract 2 1) W)),((_ int_to_bv 4) I)",
        ),
        ("M", "m,m,(store M I W),(ite C M M),ones"),
    ];
    let oracle = |script: &[String]| {
        let answers = oracles::without_techniques(script, &["repair"])?;
        oracles::agree(
            "with its values read back",
            answers,
            oracles::with_values_read_back(script)?,
        )
    };
    let script = |seed| session(seed, declarations, grammar, 30);
    let tally = survey(seeds(130, 150), script, oracle);
    let repairs = seeds(130, 150).take(20).map(|seed| {
        let output = crate::common::run(&["--stats"], script(seed).join("\n")).stdout;
        let count = output.split(":repairs ").nth(1).and_then(|rest| rest.lines().next());
        count.unwrap().parse::<usize>().unwrap()
    });
    let repairs: Vec<usize> = repairs.collect();
    assert!(repairs.iter().sum::<usize>() > 2 * repairs.len(), "{repairs:?}");
    assert!(10 * tally.unsat > tally.sat && 50 * tally.unknown < tally.sat, "{tally:?}");
}

#[test]
fn counting_the_values_of_an_enumeration_changes_no_answer() {
    let constants: String =
        "abcdef".chars().map(|name| format!("\n(declare-const {name} Hue)")).collect();
    let declarations =
        format!("(set-option :stress true)\n(declare-datatype Hue ((red) (tan) (sky))){constants}");
    let grammar: Grammar = &[
        (
            "F",
            "(distinct a b c),(distinct b c d),(distinct d e f),(distinct X Y),(or (= X V) (= Y V)),(distinct X V)",
        ),
        ("X", "a,b,c"),
        ("Y", "d,e,f"),
        ("V", "red,tan,sky"),
    ];
    let oracle = |script: &[String]| oracles::without_techniques(script, &["domains"]);
    let script = |seed| session(seed, &declarations, grammar, 40);
    survey(seeds(307, 60), script, oracle).assert_balanced(50);
}
