//! Induction on laws that are false only far from where its random tests look, and on functions that do
//! not terminate.
//!
//! A function may get a flaw at one large value. The law is then evaluated at values that reach the
//! flaw, by definitions that do terminate. If it fails at one, `unsat` is wrong.

use super::{expect, replies, survey};
use crate::generator::Random;
use crate::shrink::members;

const LIST: &str = "(declare-datatype L ((nil) (cons (head Int) (tail L))))\n";
const CONSTANTS: &str =
    "(declare-const a L)(declare-const b L)(declare-const i Int)(declare-const j Int)\n";
const FLAW: i32 = 23;
const IS_NIL: &str = "((_ is nil) l)";

/// Its name, parameters and sort; when it stops; and its results then and otherwise.
type Function = [&'static str; 6];

const FUNCTIONS: [Function; 15] = [
    ["len", "(l L)", "Int", IS_NIL, "0", "(+ 1 (len (tail l)))"],
    ["sum", "(l L)", "Int", IS_NIL, "0", "(+ (head l) (sum (tail l)))"],
    ["join", "(l L) (m L)", "L", IS_NIL, "m", "(cons (head l) (join (tail l) m))"],
    ["flip", "(l L)", "L", IS_NIL, "nil", "(join (flip (tail l)) (cons (head l) nil))"],
    ["pour", "(l L) (m L)", "L", IS_NIL, "m", "(pour (tail l) (cons (head l) m))"],
    ["has", "(n Int) (l L)", "Bool", IS_NIL, "false", "(or (= n (head l)) (has n (tail l)))"],
    [
        "without",
        "(n Int) (l L)",
        "L",
        IS_NIL,
        "nil",
        "(ite (= n (head l)) (without n (tail l)) (cons (head l) (without n (tail l))))",
    ],
    ["odds", "(l L)", "L", IS_NIL, "nil", "(cons (head l) (evens (tail l)))"],
    ["evens", "(l L)", "L", IS_NIL, "nil", "(odds (tail l))"],
    ["range", "(n Int) (k Int)", "L", "(>= n k)", "nil", "(cons n (range (+ n 1) k))"],
    ["twice", "(n Int)", "Int", "(<= n 0)", "0", "(+ 2 (twice (- n 1)))"],
    ["gap", "(n Int) (l L)", "Int", "(not (has n l))", "n", "(gap (+ n 1) l)"],
    ["sink", "(n Int)", "Int", "(= n 0)", "0", "(sink (- n 1))"],
    ["meet", "(n Int) (k Int)", "Int", "(= n k)", "k", "(meet (+ n 1) k)"],
    ["grow", "(l L)", "Int", IS_NIL, "0", "(grow (cons 0 l))"],
];

/// For those that do not terminate: a solution of their equations.
const SOLUTIONS: [(&str, &str); 3] =
    [("sink", "(ite (< n 0) 7 0)"), ("meet", "(ite (> n k) 7 k)"), ("grow", "(ite (= l nil) 0 7)")];

const LAWS: [&str; 24] = [
    "(= (len (join a b)) (+ (len a) (len b)))",
    "(= (sum (flip a)) (sum a))",
    "(= (flip (flip a)) a)",
    "(= (pour a nil) (flip a))",
    "(= (len (pour a b)) (len (join b a)))",
    "(= (has i (join a b)) (or (has i a) (has i b)))",
    "(= (has i (flip a)) (has i a))",
    "(=> (distinct i j) (= (has i (without j a)) (has i a)))",
    "(=> (not (has i a)) (= (without i a) a))",
    "(<= (len (without i a)) (len a))",
    "(= (+ (len (odds a)) (len (evens a))) (len a))",
    "(=> (<= i j) (= (len (range i j)) (- j i)))",
    "(= (has i (range 0 j)) (and (<= 0 i) (< i j)))",
    "(=> (>= i 0) (= (twice i) (* 2 i)))",
    "(not (has (gap i a) a))",
    "(>= (gap i a) i)",
    "(< (len a) 11)",
    "(< (twice i) 50)",
    "(=> (>= i 0) (= (sink i) 0))",
    "(= (sink i) 0)",
    "(=> (<= i j) (= (meet i j) j))",
    "(=> (<= i (+ j 30)) (= (meet i j) j))",
    "(= (grow a) 0)",
    "(= (join a b) (join b a))",
];

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split([' ', '(', ')']).filter(|word| !word.is_empty())
}

/// The functions that `law` needs, each with its result where it does not stop.
fn program(law: &str, random: &mut Random, is_flawed: bool) -> Vec<(Function, String)> {
    let mut needed: Vec<&str> = words(law).collect();
    for _ in 0..2 {
        for [name, _, _, test, _, step] in FUNCTIONS {
            if needed.contains(&name) {
                needed.extend(words(test).chain(words(step)));
            }
        }
    }
    let used = FUNCTIONS.into_iter().filter(|function| needed.contains(&function[0]));
    let mut program: Vec<_> = used.map(|function| (function, function[5].to_string())).collect();
    let at = random.below(program.len());
    let ([name, _, _, test, base, _], step) = &mut program[at];
    if is_flawed && SOLUTIONS.iter().all(|solution| solution.0 != *name) {
        let subject = if *test == IS_NIL { "(head l)" } else { "n" };
        *step = format!("(ite (= {subject} {FLAW}) {base} {step})");
    }
    program
}

fn definitions(program: &[(Function, String)], solutions: &[(&str, &str)]) -> String {
    let (mut heads, mut bodies) = (String::new(), String::new());
    for ([name, parameters, sort, test, base, _], step) in program {
        heads += &format!("({name} ({parameters}) {sort})");
        bodies += &match solutions.iter().find(|solution| solution.0 == *name) {
            Some((_, solution)) => solution.to_string(),
            None => format!("(ite {test} {base} {step})"),
        };
    }
    format!("(define-funs-rec ({heads}) ({bodies}))\n")
}

/// The declarations and the equations of the program, each function in one of three styles.
fn axioms(program: &[(Function, String)], random: &mut Random) -> (String, Vec<String>) {
    let (mut declarations, mut axioms) = (String::new(), Vec::new());
    for ([name, parameters, sort, test, base, _], step) in program {
        let every_other = |first| words(parameters).skip(first).step_by(2).collect::<Vec<_>>();
        declarations += &format!("(declare-fun {name} ({}) {sort})\n", every_other(1).join(" "));
        let call = format!("({name} {})", every_other(0).join(" "));
        let bodies = match random.below(3) {
            0 => vec![format!("(= {call} (ite {test} {base} {step}))")],
            1 if *test == IS_NIL => vec![
                format!("(let ((l nil)) (= {call} {base}))"),
                format!("(forall ((h Int) (t L)) (let ((l (cons h t))) (= {step} {call})))"),
            ],
            _ => vec![
                format!("(=> {test} (= {call} {base}))"),
                format!("(or {test} (= {call} {step}))"),
            ],
        };
        axioms.extend(bodies.iter().map(|body| format!("(forall ({parameters}) {body})")));
    }
    (declarations, axioms)
}

/// Whether the law fails at some values near the flaw.
fn is_refuted(
    law: &str,
    program: &[(Function, String)],
    random: &mut Random,
) -> Result<bool, String> {
    let number =
        |random: &mut Random| match random.pick(&[-2, 0, 1, FLAW - 1, FLAW, FLAW, FLAW + 4]) {
            negative if negative < 0 => format!("(- {})", -negative),
            natural => natural.to_string(),
        };
    let mut instances = String::new();
    for _ in 0..60 {
        let [a, b] = [(); 2].map(|()| {
            let length = random.pick(&[0, 1, 2, 3, 12]);
            (0..length)
                .fold("nil".into(), |tail: String, _| format!("(cons {} {tail})", number(random)))
        });
        let (i, j) = (number(random), number(random));
        instances += &format!("(let ((a {a}) (b {b}) (i {i}) (j {j})) {law})");
    }
    let script = format!(
        "(set-option :assume-termination true)(set-option :technique.induction false)
{LIST}{}(check-sat)(get-value ((and {instances})))",
        definitions(program, &SOLUTIONS)
    );
    Ok(replies(&script)?[1].ends_with(" false))"))
}

/// A model must falsify the law, and no instance of an equation may fail in it.
fn check_model(model: &str, law: &str, fixed: &str, axioms: &[String]) -> Result<(), String> {
    let start = format!(
        "(set-option :assume-termination true)(set-option :rlimit 300000){LIST}{fixed}{}\n",
        members(model).concat()
    );
    expect(&format!("{start}(check-sat-assuming ((not {law})))"), &["sat"])?;
    let denials: String =
        axioms.iter().map(|own| format!("(check-sat-assuming ((not {own})))")).collect();
    expect(&(start + &denials), &["unsat", "unknown"])
}

/// One law is tried twice in a session, so that what is proved in one scope could leak into the next.
fn judge(seed: u64) -> Result<String, String> {
    let mut random = Random(seed);
    let (law, mut script, mut scopes) = (random.pick(&LAWS), String::new(), Vec::new());
    for is_flawed in [false, true] {
        let program = program(law, &mut random, is_flawed);
        let (fixed, (declarations, axioms)) = match random.one_in(2) {
            true => (definitions(&program, &[]), Default::default()),
            false => (String::new(), axioms(&program, &mut random)),
        };
        let asserted: String = axioms.iter().map(|own| format!("(assert {own})\n")).collect();
        let check = match random.one_in(3) {
            true => format!("(check-sat-assuming ((not {law})))"),
            false => format!("(assert (not {law}))(check-sat)"),
        };
        script += &format!("(push){fixed}{declarations}{asserted}{check}(pop)\n");
        scopes.push((is_refuted(law, &program, &mut random)?, fixed, axioms));
    }
    let script = format!(
        "(set-option :rlimit 2500000)(set-option :print-model true)\n{LIST}{CONSTANTS}{script}"
    );
    let (mut replies, mut answers) = (replies(&script)?.into_iter(), Vec::new());
    for (is_refuted, fixed, axioms) in &scopes {
        let answer = replies.next().unwrap_or_default();
        if answer == "unsat" && *is_refuted {
            return Err(format!("wrongly unsat in\n{script}"));
        }
        if answer == "sat" {
            check_model(&replies.next().unwrap_or_default(), law, fixed, axioms)
                .map_err(|fault| format!("{fault}\nfrom\n{script}"))?;
        }
        answers.push(answer);
    }
    Ok(match (&answers[0][..], scopes[0].0, scopes[1].0) {
        ("unsat", _, true) => "proved, and false with a flaw".into(),
        (_, true, _) => "false".into(),
        (answer, ..) => answer.into(),
    })
}

#[test]
fn no_law_is_proved_that_fails_at_large_values() {
    survey("induction", crate::seeds(45, 60), &["proved, and false with a flaw", "false"], judge);
}
