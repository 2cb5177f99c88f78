//! Sessions for the procedures that see words as numbers, and numbers by their residues or as small
//! sets of values. Each is compared with the search that does without it.

use crate::grammar::Grammar;
use crate::meetings::{session, survey};
use crate::oracles::{self, Verdict};
use crate::{common, seeds};

const WORDS: &str = "(set-option :stress true)
(define-sort Word () (_ BitVec 4))
(define-sort Table () (Array (_ BitVec 32) Word))
(declare-datatype Box ((box (content Word))))
(declare-fun f (Word) Word)
(declare-const m (Array Word Word))
(declare-const t Table)
(declare-const o Box)
(declare-const p Bool)
(declare-const q Bool)
(declare-const i Int)
(define-fun all ((x Word)) Table ((as const Table) x))
(define-fun few ((x Word)) (Array Word Word) ((as const (Array Word Word)) x))
(define-fun key ((x Word)) (_ BitVec 32) ((_ sign_extend 28) x))";

const ON_WORDS: Grammar = &[
    ("F", "A,A,A,(not A),(or A A),(R X L),(R L X),(R W L)"),
    (
        "A",
        "(R W W),(R W W),(R W W),(= W W),(= W W),(distinct W W),(bvumulo W W),(bvsmulo X W),\
         (bvsaddo W W),(< (ubv_to_int W) i),(= (div i 0) (sbv_to_int W)),(= o (box W)),\
         (= t (store (all W) (key W) W)),(= m (store (few W) W W))",
    ),
    ("R", "bvult,bvule,bvugt,bvslt,bvsge,bvsgt"),
    (
        "W",
        "X,X,X,L,(O W W),(O W W),(O X W),(O X X),(O W L),(bvneg W),(bvnot W),(ite (R X W) W W),\
         (ite p X W),(f W),(select (store m W W) W),(select t (key W)),(content o),\
         (concat ((_ extract 1 0) W) ((_ extract 2 1) W)),((_ sign_extend 1) ((_ extract 3 1) W)),\
         ((_ int_to_bv 4) i),a,b,c,d",
    ),
    (
        "O",
        "bvadd,bvadd,bvsub,bvmul,bvmul,bvudiv,bvurem,bvsdiv,bvsmod,bvand,bvor,bvxor,bvshl,bvlshr,\
         bvashr",
    ),
    ("X", "a,b,c,d,e,g,h,j"),
    ("L", "#x0,#x1,#x3,#x5,#x7,#x8,#x9,#xe,#xf"),
];

fn on_words(seed: u64) -> Vec<String> {
    let constants = "abcdeghj".chars().map(|name| format!("\n(declare-const {name} Word)"));
    session(seed, &(WORDS.to_string() + &constants.collect::<String>()), ON_WORDS, 28)
}

fn without(script: &[String], techniques: &[&str]) -> Verdict {
    let off = techniques.iter().map(|name| format!("(set-option :technique.{name} false)"));
    let plain: Vec<String> = off.chain(script.iter().cloned()).collect();
    oracles::agree("without those techniques", oracles::replies(script)?, oracles::replies(&plain)?)
}

#[test]
fn words_agree_with_their_circuits() {
    survey(seeds(80, 60), on_words, |script| without(script, &["int-blasting", "unconstrained"]))
        .assert_balanced(50);
}

#[test]
fn those_sessions_reach_the_integers() {
    let is_reached = |&seed: &u64| {
        !common::run(&["--stats"], on_words(seed).join("\n")).stdout.contains(":int-blastings 0")
    };
    assert!((0..20).filter(is_reached).count() >= 5);
}

/// The bounds make every check decidable, and are too wide to hide a wrong lemma.
const INTEGERS: &str = "(declare-const a Int)
(declare-const b Int)
(declare-const c Int)
(declare-const n Int)
(assert (and (<= (- 9) a 9) (<= (- 9) b 9) (<= (- 9) c 9) (<= (- 5) n 5)))";

#[test]
fn residues_and_splits_agree_with_linearization() {
    let grammar: Grammar = &[
        ("F", "A,A,A,(not A),(or A A)"),
        (
            "A",
            "(= (mod P D) K),(= (mod X D) 0),(= (mod X D) K),(= (mod P D) (mod P D)),(= X P),\
             (> (mod P D) K),(= (div P D) X),(= P P),(< X P),(distinct n 0),(or (= a K) (= a K)),(or (= n 2) (= n K) (= K n))",
        ),
        (
            "P",
            "(* X X),(* X X),(+ (* X X) K),(+ (* K X) (* X X)),(* K X),(* X (mod X D)),X,(* a a)",
        ),
        ("D", "n,n,n,(- n),(* 2 n),(+ n 1),2,3,4,(- 4),8"),
        ("X", "a,b,c,n"),
        ("K", "0,0,1,1,2,3,(- 2)"),
    ];
    let script = |seed| session(seed, INTEGERS, grammar, 20);
    survey(seeds(81, 40), script, |script| without(script, &["residues", "splitting"]))
        .assert_balanced(20);
}
