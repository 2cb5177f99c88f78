//! `simplify` and `get-qe`: each result is read back and shown equivalent by a ground search.

use super::{expect, replies, survey};
use crate::generator::Random;
use crate::grammar::{CONNECTIVES, Grammar, derive};
use crate::shrink::members;

const DECLARATIONS: &str = "(declare-datatype Tree ((leaf) (fork (left Tree) (right Tree))))
(declare-datatype Nat ((zero) (succ (pred Nat))))(declare-fun f (Int) Int)(declare-const p Bool)
(declare-const i Int)(declare-const j Int)(declare-const k Int)(declare-const r Real)(declare-const s Tree)(declare-const t Tree)
(declare-const m (Array Int Int))(declare-const n (Array Int Int))
(define-const ones (Array Int Int) ((as const (Array Int Int)) 1))
(declare-const u (_ BitVec 6))(declare-const v (_ BitVec 6))(declare-const w (_ BitVec 6))
(declare-const a Nat)(declare-const b Nat)(declare-const c Nat)(declare-const d Nat)\n";

fn are_equivalent(context: &str, a: &str, b: &str) -> Result<(), String> {
    expect(
        &format!("{DECLARATIONS}{context}(check-sat-assuming ((distinct\n{a}\n{b})))"),
        &["unsat"],
    )
}

fn judge_normal_form(seed: u64) -> Result<String, String> {
    let grammar: Grammar = &[
        CONNECTIVES,
        ("A", "p,(= I I),(<= I I),(< R I),(= T T),((_ is fork) T),(= s (fork S S))"),
        ("S", "(left s),(right s),(left s),(right s),(left t)"),
        (
            "I",
            "i,j,k,i,j,k,1,2,(+ I I),(- I I),(* 2 I),(* 3 I),(f I),(f I),(mod I 3),(ite p I I),(dt.size T)",
        ),
        ("R", "r,0.5,(+ R I),(/ R 2),(- R)"),
        ("T", "s,t,leaf,(fork T T),(left T)"),
    ];
    let random = &mut Random(seed);
    let fact = |random: &mut Random| {
        let template = random.pick(&["(= I I)", "(= I I)", "(= I I)", "(= R R)", "(= T T)", "A"]);
        format!("(assert {})\n", derive(random, grammar, template, 2))
    };
    let facts: String = (0..=random.below(3)).map(|_| fact(random)).collect();
    let template = random.word("B I I R T");
    judge_in_context(&facts, &derive(random, grammar, template, 3))
}

fn judge_in_context(facts: &str, term: &str) -> Result<String, String> {
    let results =
        replies(&format!("{DECLARATIONS}{facts}(simplify {term})(simplify {term} :context true)"))?;
    are_equivalent("", term, &results[0])?;
    are_equivalent(facts, term, &results[1])?;
    Ok(if results[0] == results[1] { "same" } else { "changed" }.into())
}

#[test]
fn normal_forms_are_equivalent() {
    survey("simplify", crate::seeds(67, 200), &["same", "changed"], judge_normal_form);
}

/// Equations between arrays, or between words under a free function, may go into each other.
fn judge_solved_form(seed: u64) -> Result<String, String> {
    let grammar: Grammar = &[
        CONNECTIVES,
        ("A", "(= I I),(= M M),(= W W),(< I I),(distinct i j k),(= H H)"),
        ("I", "i,j,k,i,j,k,1,(+ i 1),(f I),(select M I),(select M I),(ubv_to_int H)"),
        ("M", "m,n,m,n,(store M I I),(store M I I),(store M I I),ones"),
        (
            "W",
            "u,v,w,#b011010,(concat H H),(concat H H),(bvnot W),(bvadd W W),((_ rotate_left 2) W),((_ sign_extend 3) H)",
        ),
        ("H", "#b110,((_ extract 2 0) W),((_ extract 3 1) W),((_ extract 5 3) W),(bvnot H)"),
    ];
    let random = &mut Random(seed);
    let (facts, terms) = random.pick(&[
        (["(= M M)", "(= M M)", "(= I I)", "(distinct i j k)", "A"], "I I M B"),
        (["(= W W)", "(= H H)", "(= H H)", "(= H H)", "A"], "W W H B"),
    ]);
    let fact = |random: &mut Random| {
        let template = random.pick(&facts);
        format!("(assert {})\n", derive(random, grammar, template, 2))
    };
    let facts: String = (0..=random.below(3)).map(|_| fact(random)).collect();
    let template = random.word(terms);
    judge_in_context(&facts, &derive(random, grammar, template, 3))
}

#[test]
fn solved_forms_are_equivalent() {
    survey("solved", crate::seeds(91, 300), &["same", "changed"], judge_solved_form);
}

/// `width` bits of the words, in slices of any length.
fn random_slices(random: &mut Random, width: usize) -> String {
    let own = 1 + random.below(width.min(6));
    let (low, word) = (random.below(7 - own), random.word("u u v v w"));
    let slice = match random.below(8) {
        0 => format!("(_ bv{} {own})", random.below(1 << own)),
        1 => format!("(bvnot ((_ extract {} {low}) {word}))", low + own - 1),
        _ => format!("((_ extract {} {low}) {word})", low + own - 1),
    };
    if own == width {
        slice
    } else {
        format!("(concat {slice} {})", random_slices(random, width - own))
    }
}

/// The solver for slices is complete: two bits have one normal form if the equations make them equal.
fn judge_slices(seed: u64) -> Result<String, String> {
    let random = &mut Random(seed);
    let mut facts = String::new();
    for _ in 0..=random.below(3) {
        let width = 1 + random.below(7);
        let [a, b] = [(); 2].map(|()| random_slices(random, width));
        facts += &format!("(assert (= {a} {b}))\n");
    }
    let pairs: Vec<[String; 2]> =
        (0..8).map(|_| [(); 2].map(|()| random_slices(random, 1))).collect();
    let questions = pairs.iter().map(|[a, b]| {
        format!("(simplify {a} :context true)(simplify {b} :context true)(check-sat-assuming ((distinct {a} {b})))\n")
    });
    let script = format!("{DECLARATIONS}{facts}(check-sat){}", questions.collect::<String>());
    let results = replies(&script)?;
    let is_right = |own: &[String]| (own[0] == own[1]) == (own[2] == "unsat");
    match results[0] == "unsat" || results[1..].chunks(3).all(is_right) {
        true => Ok(results[0].clone()),
        false => Err(format!("{results:?} in\n{script}")),
    }
}

#[test]
fn equal_slices_have_one_normal_form() {
    survey("slices", crate::seeds(92, 200), &["sat"], judge_slices);
}

/// A check for each path, under the guards so far.
fn paths<'a>(diagram: &'a str, names: &mut Vec<[&'a str; 2]>, guards: &str) -> String {
    match members(diagram)[..] {
        ["let", bindings, body] => {
            names.extend(
                members(bindings)
                    .into_iter()
                    .map(|binding| <[&str; 2]>::try_from(members(binding)).unwrap()),
            );
            paths(body, names, guards)
        }
        ["ite", guard, then, otherwise] => {
            paths(then, names, &format!("{guards} {guard}"))
                + &paths(otherwise, names, &format!("{guards} (not {guard})"))
        }
        _ if matches!(diagram, "true" | "false") => format!("(check-sat-assuming ({guards}))\n"),
        _ => {
            paths(names.iter().find(|[name, _]| *name == diagram).expect(diagram)[1], names, guards)
        }
    }
}

fn judge_diagram(seed: u64) -> Result<String, String> {
    let grammar: Grammar = &[
        CONNECTIVES,
        ("A", "(= N N),(= N N),(= N N),(= N N),(distinct N N N),((_ is succ) N),p"),
        ("N", "a,b,c,d,a,b,c,zero,(succ N),(succ N),(succ N),(succ N),(ite p N N)"),
    ];
    let formula = derive(&mut Random(seed), grammar, "B", 3);
    let diagram = replies(&format!("{DECLARATIONS}(simplify {formula} :diagram true)"))?.remove(0);
    are_equivalent("", &formula, &diagram)?;
    expect(&format!("{DECLARATIONS}{}", paths(&diagram, &mut Vec::new(), "")), &["sat"])?;
    Ok(if diagram.starts_with('(') { "branching" } else { "constant" }.into())
}

#[test]
fn diagrams_are_equivalent_and_their_paths_satisfiable() {
    survey("diagram", crate::seeds(68, 200), &["branching", "constant"], judge_diagram);
}

/// Each quantifier has a small range, so that it can be spelled out. Without the ranges, only the
/// solver's own quantifiers can check the result.
fn judge_elimination(seed: u64) -> Result<String, String> {
    let random = &mut Random(seed);
    let trees = [
        "leaf",
        "(fork leaf leaf)",
        "(fork leaf (fork leaf leaf))",
        "(fork (fork leaf leaf) leaf)",
    ];
    let (sort, range, values, grammar): (_, _, &[&str], Grammar) = match random.below(3) {
        0 => (
            "Tree",
            "(<= (dt.size #) 5)",
            &trees,
            &[
                CONNECTIVES,
                ("A", "(= T T),(= T T),((_ is fork) T),(< I I),(= I I),(= s (fork S S))"),
                ("S", "(left s),(right s),x"),
                ("I", "i,3,(dt.size x),(dt.size y),(dt.size s),(+ I 2)"),
                ("T", "x,y,x,y,s,t,leaf,(fork T T)"),
            ],
        ),
        1 => (
            "Int",
            "(<= 0 # 3)",
            &["0", "1", "2", "3"],
            &[
                CONNECTIVES,
                ("A", "(= I I),(<= I I),(< I I),(= (mod I 2) 0),p"),
                ("I", "x,y,x,y,i,j,1,(f i),(+ I I),(- I I),(* 2 I)"),
            ],
        ),
        _ => (
            "Real",
            "(or (= # 0.5) (= # r))",
            &["0.5", "r"],
            &[
                CONNECTIVES,
                ("A", "(= R R),(<= R R),(< R R)"),
                ("R", "x,y,x,y,r,(to_real i),1.0,(+ R R),(- R R),(* 3 R)"),
            ],
        ),
    };
    let body = derive(random, grammar, "B", 2);
    let [mut bounded, mut spelled, mut free] = [(); 3].map(|()| body.clone());
    for variable in ["y", "x"] {
        let (binder, guard, junction) =
            random.pick(&[("forall", "=>", "and"), ("exists", "and", "or")]);
        bounded = format!(
            "({binder} (({variable} {sort})) ({guard} {} {bounded}))",
            range.replace('#', variable)
        );
        free = format!("({binder} (({variable} {sort})) {free})");
        spelled = format!(
            "({junction} {})",
            values
                .iter()
                .map(|value| format!("(let (({variable} {value})) {spelled})"))
                .collect::<String>()
        );
    }
    let script = format!("{DECLARATIONS}(get-qe {bounded})\n(get-qe {free})");
    let results = replies(&script)?;
    if results
        .iter()
        .any(|result| ["forall", "exists", "unsupported"].iter().any(|word| result.contains(word)))
    {
        return Err(format!("{results:?} in\n{script}"));
    }
    are_equivalent("", &spelled, &results[0])?;
    are_equivalent("", &free, &results[1])?;
    Ok(if results[0].starts_with('(') { "formula" } else { "constant" }.into())
}

#[test]
fn formulas_without_their_quantifiers_are_equivalent() {
    survey("get-qe", crate::seeds(69, 150), &["formula", "constant"], judge_elimination);
}
