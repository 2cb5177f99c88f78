//! Quantifiers over arrays that are only read, compared with quantifiers over all their elements.

use crate::grammar::Grammar;
use crate::meetings::{session, survey};
use crate::{oracles, seeds};

const DECLARATIONS: &str = "(define-sort Row () (Array Bool Bool))
(define-sort Grid () (Array Bool Row))
(define-fun row ((x Bool) (y Bool)) Row (store ((as const Row) x) true y))
(define-fun grid ((x Row) (y Row)) Grid (store ((as const Grid) x) true y))
(declare-const m Grid)
(declare-const r Row)
(declare-const p Bool)
(declare-const q Bool)
(declare-const s Bool)";

const OVER_ARRAYS: &str = "((a Row) (g Grid) (k Bool)) (let ((unused p))";
const OVER_ELEMENTS: &str = "((a0 Bool) (a1 Bool) (g0 Bool) (g1 Bool) (g2 Bool) (g3 Bool) (k Bool)) \
    (let ((a (row a0 a1)) (g (grid (row g0 g1) (row g2 g3))))";

const GRAMMAR: Grammar = &[
    (
        "F",
        "(Q @ (or A A A))),(Q @ (or A A))),(Q @ (= A A))),(xor p (Q @ (or A A)))),(= (select r q) s)",
    ),
    ("Q", "forall,forall,exists"),
    ("A", "(select X I),(not (select X I)),(= (select X I) (select X I)),(= X r),I"),
    ("X", "a,a,r,(store X I I),(select Y I),(select Y I),(ite I X X)"),
    ("Y", "g,m,(store m I a),(store Y I X),(ite I Y Y)"),
    ("I", "p,q,s,k,(not p),(select a q),(select X I)"),
];

#[test]
fn arrays_that_are_read_agree_with_their_elements() {
    let script = |seed| {
        let commands = session(seed, DECLARATIONS, GRAMMAR, 8).into_iter();
        commands.map(|command| command.replace('@', OVER_ARRAYS)).collect()
    };
    survey(seeds(82, 60), script, |script| {
        let spelled: Vec<String> =
            script.iter().map(|command| command.replace(OVER_ARRAYS, OVER_ELEMENTS)).collect();
        oracles::agree("over elements", oracles::replies(script)?, oracles::replies(&spelled)?)
    })
    .assert_balanced(8);
}
