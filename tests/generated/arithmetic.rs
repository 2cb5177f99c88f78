//! Sessions for the techniques of linear arithmetic that need a certain shape of problem, which the
//! general generator seldom draws.

use crate::generator::Random;
use crate::grammar::Grammar;
use crate::meetings::{session, survey};
use crate::oracles;
use crate::seeds;

fn numeral(value: i64) -> String {
    if value < 0 { format!("(- {})", -value) } else { value.to_string() }
}

fn constants(names: &str, sort: &str) -> String {
    names.split(' ').map(|name| format!("(declare-const {name} {sort})\n")).collect()
}

/// Definitions of `a` to `d` as four of the coordinates in a skewed basis of five integers.
fn skewed_coordinates(random: &mut Random) -> String {
    let mut rows: [[i64; 5]; 5] = std::array::from_fn(|i| std::array::from_fn(|j| (i == j).into()));
    for _ in 0..16 {
        let (target, factor) = (random.below(5), random.below(13) as i64 - 6);
        let source = rows[(target + 1 + random.below(4)) % 5];
        rows[target].iter_mut().zip(source).for_each(|(entry, other)| *entry += factor * other);
    }
    let define = |(name, row): (char, [i64; 5])| {
        let summands = row.iter().enumerate().map(|(j, &c)| format!(" (* {} x{j})", numeral(c)));
        format!("(define-fun {name} () Int (+{}))", summands.collect::<String>())
    };
    "abcd".chars().zip(rows).map(define).collect()
}

/// A change of basis maps integer points to integer points, so it changes no answer. It makes the
/// polyhedra long, thin and unbounded, so that branching on variables would not end.
#[test]
fn a_skewed_basis_changes_no_answer() {
    let grammar: Grammar = &[
        ("F", "A,A,A,(or A A)"),
        ("A", "(<= 2 (+ S S) 6),(<= (- 3) (+ S S S) 3),(<= 1 (+ S S S) 4),(< (+ S S) N)"),
        ("S", "(* C a),(* C b),(* C c),(* C d)"),
        ("C", "2,3,5,7,11,(- 3),(- 4),(- 9),(- 13)"),
        ("N", "(- 5),(- 1),1,2,6"),
    ];
    let script = |seed: u64| {
        let coordinates = skewed_coordinates(&mut Random(!seed));
        session(seed, &(constants("x0 x1 x2 x3 x4", "Int") + &coordinates), grammar, 20)
    };
    let oracle = |script: &[String]| {
        let unskewed = |command: &String| match command.starts_with("(define-fun") {
            true => constants("a b c d", "Int"),
            false => command.clone(),
        };
        let plain: Vec<String> = script.iter().map(unskewed).collect();
        oracles::agree("unskewed", oracles::replies(script)?, oracles::replies(&plain)?)
    };
    survey(seeds(300, 60), script, oracle).assert_balanced(100);
}

/// Each tree has enough different leaves to count as large.
#[test]
fn lifted_switches_agree_with_plain_ones() {
    let start = "(define-fun start () Int (ite (= x 0) 0 (ite p (ite q 1 2) (ite (= x 1) 3 (ite (= y 1) 4 \
                 (ite (= y 2) 5 (ite (= x 2) 6 (ite q 7 (ite (< x y) 8 9)))))))))";
    let declarations = constants("x y", "Int") + &constants("p q", "Bool") + start;
    let grammar: Grammar = &[
        ("F", "(= T N),(distinct T N),(<= T N),(> T N),(= (+ T x) N),(or A (= T N)),(= T T),A"),
        (
            "T",
            "start,(ite A N T),(let ((s T)) (ite (= s N) B (ite (= s N) B (ite (= s N) B s)))),\
             (let ((s T)) (ite (= s N) B (ite (= x N) B (ite (= s N) B B))))",
        ),
        ("B", "N,N,s,start,(ite A s N),(ite (= s N) N s),(ite (< s N) s 3)"),
        ("A", "p,q,(not p),(= x N),(< x y),(= start N)"),
        ("N", "0,1,2,3,4,7,9,10"),
    ];
    let oracle = |script: &[String]| oracles::without_techniques(script, &["switches"]);
    survey(seeds(301, 80), |seed| session(seed, &declarations, grammar, 14), oracle)
        .assert_balanced(50);
}

#[test]
fn recovered_ites_agree_with_their_clauses() {
    let declarations = constants("x y z w", "Int") + &constants("p q", "Bool");
    let grammar: Grammar = &[
        (
            "F",
            "(let ((c A) (v X)) (and (=> c (= v T)) (or c (= T v)))),(or A E),(or A E),(or E E),(< T T),\
             (let ((c A) (e E) (f E)) (and (=> c e) (or c f) (or e f))),(distinct X T)",
        ),
        ("E", "(= X T),(= (- X X) N),(= (* 2 X) T)"),
        ("T", "X,N,(+ X N),(- (* 4 X) N),(* 2 X)"),
        ("A", "p,(not p),q,(< X N),(= X N)"),
        ("X", "x,y,z,w"),
        ("N", "0,1,4,8"),
    ];
    let oracle = |script: &[String]| oracles::without_techniques(script, &["guarded"]);
    survey(seeds(302, 100), |seed| session(seed, &declarations, grammar, 18), oracle)
        .assert_balanced(50);
}

/// Now and then a sum brings in the simplex, until its scope closes.
#[test]
fn potentials_agree_with_the_simplex() {
    let grammar: Grammar = &[
        ("F", "D,D,(and D D),(and D D D),(or D D),(or D D),(or D (< (+ X X) X)),(or (= X X) D)"),
        ("D", "(<= (- X X) N),(< (- X X) N),(< X X),(= (- X X) N),(<= X N),(> X N)"),
        ("X", "a,b,c,d,e,f,g,h"),
        ("N", "(- 3),(- 1),0,1,2,5"),
    ];
    let script = |seed: u64| {
        let sorts = [["Int", "Int"], ["Real", "Real"], ["Int", "Real"]][seed as usize % 3];
        let declarations = constants("a b c d e", sorts[0]) + &constants("f g h", sorts[1]);
        session(seed, &declarations, grammar, 24)
    };
    let oracle = |script: &[String]| oracles::without_techniques(script, &["potentials"]);
    survey(seeds(303, 100), script, oracle).assert_balanced(50);
    survey(seeds(304, 50), script, oracles::stopped_and_resumed).assert_balanced(50);
}

/// Most bounds occur in one polarity, until a later assertion or a function needs the other.
#[test]
fn filtering_pure_literals_changes_no_answer() {
    let grammar: Grammar = &[
        ("F", "A,(or A A),(or A A),(or A (and A A)),(not A),(= A A),(= (f X) (+ (f X) 1))"),
        ("A", "(<= (+ X N) X),(<= (+ X N) X),(< (+ X X) N),(<= N X),(= X (ite p X N))"),
        ("X", "a,b,c,d"),
        ("N", "(- 1),1,2"),
    ];
    let script = |seed: u64| {
        let sort = ["Int", "Real"][seed as usize % 2];
        let start = format!(
            "(set-option :stress {})\n(declare-const p Bool)\n(declare-fun f ({sort}) {sort})\n",
            seed.is_multiple_of(3)
        );
        session(seed, &(start + &constants("a b c d", sort)), grammar, 30)
    };
    let oracle = |script: &[String]| oracles::without_techniques(script, &["pure-literals"]);
    survey(seeds(305, 100), script, oracle).assert_balanced(50);
    survey(seeds(306, 50), script, oracles::stopped_and_resumed).assert_balanced(50);
}
