//! Sessions about finite sets, and about arrays that are defined index by index.

use crate::grammar::{Grammar, session};

/// How the sort `E` of members is declared, one of its values, and if it is finite, the number of bits
/// that tell its values apart.
pub const MEMBER_SORTS: &[(&str, &str, Option<usize>)] = &[
    ("(define-sort E () Int)", "1", None),
    ("(declare-sort E 0)", "z", None),
    ("(define-sort E () (_ BitVec 2))", "#b01", Some(2)),
    ("(define-sort E () (_ BitVec 3))", "#b101", Some(3)),
    ("(define-sort E () Bool)", "true", Some(1)),
    ("(declare-datatype E ((north) (east) (south) (west)))", "east", Some(2)),
    ("(define-sort E () Real)", "0.5", None),
];

pub const SET_SORT: &str = "(define-sort Bunch () (Set E))";

/// What a session has beyond the quantifier-free operators of cvc5.
#[derive(Clone, Copy, PartialEq)]
pub enum Extra {
    Nothing,
    /// Only where the sort of members is finite.
    Complements,
    Quantifiers,
}

pub fn finite_sets(seed: u64, extra: Extra) -> Vec<String> {
    let (sort, value, bits) = MEMBER_SORTS[seed as usize % MEMBER_SORTS.len()];
    let declarations = format!(
        "{sort}\n{SET_SORT}
(declare-const x E)\n(declare-const y E)\n(declare-const z E)\n(define-fun k () E {value})
(declare-const a Bunch)\n(declare-const b Bunch)\n(declare-const c Bunch)\n(declare-const p Bool)
(declare-fun f (E) Bunch)\n(declare-fun g (Bunch) E)\n(define-fun none () Bunch (as set.empty Bunch))"
    );
    let sets = "a,b,c,a,b,c,a,b,c,none,(f X),(set.singleton X),(set.insert X T),(ite p T T),\
                (set.union T T),(set.union T T),(set.inter T T),(set.inter T T),(set.minus T T)";
    let has_complements = extra == Extra::Complements && bits.is_some();
    let sets = format!("{sets}{}", ",(complement T)".repeat(2 * usize::from(has_complements)));
    let formulas = match extra {
        Extra::Quantifiers => "A,A,(not A),(or A A),Q,Q,(or A (not Q))",
        _ => "A,A,(not A),(or A A),(or A (not A))",
    };
    let grammar: Grammar = &[
        ("F", formulas),
        (
            "Q",
            "(forall ((q E)) (=> (set.member q T) (or (= q X) (set.member q T)))),\
             (forall ((q E)) (not (set.member q (set.inter T T)))),\
             (forall ((q E)) (=> (set.member q T) (set.subset (f q) T))),\
             (forall ((s Bunch)) (=> (set.subset s T) (<= (set.card s) N)))",
        ),
        (
            "A",
            "(set.member X T),(set.member X T),(set.subset T T),(= T T),(= T T),(= X X),\
             (= (set.card T) N),(<= (set.card T) N),(> (set.card T) N),(< (set.card T) (set.card T)),\
             (= (set.card T) (+ (set.card T) N))",
        ),
        ("T", &sets),
        ("X", "x,y,z,k,x,y,z,k,(g T)"),
        ("N", "0,1,2,3,(set.card T)"),
    ];
    session(seed, &declarations, grammar, 16)
}

pub const SAME: &str = "(= s t)";

/// In z3's syntax. Each comparison of arrays is [`SAME`], in the body of a macro.
pub fn pointwise_arrays(seed: u64) -> Vec<String> {
    let sort = ["Int", "Int", "Bool", "(_ BitVec 2)"][seed as usize % 4];
    let declarations = format!(
        "(define-sort E () {sort})
(declare-const x E)\n(declare-const y E)\n(declare-const n Int)\n(declare-fun f (Int) Int)
(declare-const a (Array E Bool))\n(declare-const b (Array E Bool))
(declare-const u (Array E Int))\n(declare-const v (Array E Int))
(define-fun same ((s (Array E Bool)) (t (Array E Bool))) Bool {SAME})
(define-fun alike ((s (Array E Int)) (t (Array E Int))) Bool {SAME})
(define-fun all ((e Bool)) (Array E Bool) ((as const (Array E Bool)) e))
(define-fun each ((e Int)) (Array E Int) ((as const (Array E Int)) e))"
    );
    let grammar: Grammar = &[
        ("F", "A,A,(not A),(or A A)"),
        ("A", "(same T T),(same T T),(alike M M),(select T X),(< (select M X) N),(= X X)"),
        (
            "T",
            "a,b,a,b,(all true),(all false),(store T X true),(store T X false),(union T T),\
             (complement T),((_ map and) T T),((_ map not) T),\
             (lambda ((i E)) (or (= i X) (select T i))),(lambda ((i E)) (< (select M i) N))",
        ),
        (
            "M",
            "u,v,u,v,(each N),(store M X N),((_ map f) M),\
             (lambda ((i E)) (+ (select M i) N)),(lambda ((i E)) (ite (select T i) (select M i) N))",
        ),
        ("X", "x,y"),
        ("N", "0,1,n"),
    ];
    session(seed, &declarations, grammar, 12)
}
