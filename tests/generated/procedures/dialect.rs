//! z3's language: tactics and consequences against enumeration, and its sorts against standard ones.

use super::tabled::{FINITE, POINTS, Tabled, formula, integer, numeral};
use super::{expect, replies, survey};
use crate::generator::Random;
use crate::shrink::members;

/// Some assertions, and the points at which they hold.
fn problem(random: &mut Random) -> (String, Vec<usize>) {
    let facts: Vec<Tabled> = (0..2 + random.below(6)).map(|_| formula(random, 2)).collect();
    let points = (0..POINTS).filter(|&point| facts.iter().all(|fact| fact.1[point] == 1)).collect();
    (facts.iter().map(|fact| format!("(assert {})", fact.0)).collect(), points)
}

fn judge_tactic(seed: u64) -> Result<String, String> {
    const EQUIVALENT: &[&str] = &[
        "simplify",
        "(with simplify :som true :arith-lhs true :elim-and true)",
        "propagate-values",
        "ctx-solver-simplify",
        "nnf",
        "(or-else split-clause skip)",
        "(repeat (or-else split-clause skip) 2)",
    ];
    let random = &mut Random(seed);
    let (assertions, points) = problem(random);
    let mut steps: Vec<&str> = (0..1 + random.below(3)).map(|_| random.pick(EQUIVALENT)).collect();
    let keeps_models = random.one_in(2);
    if !keeps_models {
        steps.insert(random.below(steps.len()), random.word("solve-eqs tseitin-cnf smt"));
    }
    let script = format!("{FINITE}{assertions}(apply (then {}))", steps.join(" "));
    let reply = replies(&script)?.remove(0);
    let conjunction =
        |goal: &&str| format!("(and true {})", members(goal)[1..members(goal).len() - 4].join(" "));
    let goals: Vec<String> = members(&reply)[1..].iter().map(conjunction).collect();
    let mut declarations = FINITE[..FINITE.find("(assert").unwrap()].to_owned();
    declarations
        .extend((0..reply.matches("k!").count()).map(|n| format!("(declare-const k!{n} Bool)")));
    let (result, answer) =
        (format!("(or {})", goals.join(" ")), if points.is_empty() { "unsat" } else { "sat" });
    let check = |formula: String, answer| {
        expect(&format!("{declarations}(assert {formula})(check-sat)"), &[answer])
            .map_err(|fault| format!("{fault}\nafter\n{script}"))
    };
    if keeps_models {
        let all = format!("{}{assertions}", &FINITE[FINITE.find("(assert").unwrap()..])
            .replace("(assert", "(and");
        check(format!("(xor {result} (and {all}))"), "unsat")?;
    }
    check(result, answer).map(|()| answer.into())
}

#[test]
fn tactics_keep_the_meaning_of_a_goal() {
    survey("tactics", crate::seeds(602, 200), &["sat", "unsat"], judge_tactic);
}

fn judge_consequences(seed: u64) -> Result<String, String> {
    let random = &mut Random(seed);
    let (assertions, points) = problem(random);
    let assumptions = [(); 2].map(|()| formula(random, 0));
    let terms: Vec<Tabled> = (0..6).map(|_| integer(random, 1)).collect();
    let texts =
        |terms: &[Tabled]| terms.iter().map(|term| &term.0[..]).collect::<Vec<_>>().join(" ");
    let script = format!(
        "{FINITE}{assertions}(get-consequences ({}) ({}))",
        texts(&assumptions),
        texts(&terms)
    );
    let output = replies(&script)?;
    let points: Vec<usize> = points
        .into_iter()
        .filter(|&point| assumptions.iter().all(|own| own.1[point] == 1))
        .collect();
    let fixed = terms.iter().filter_map(|term| {
        let value = term.1[*points.first()?];
        points
            .iter()
            .all(|&point| term.1[point] == value)
            .then(|| format!("(= {} {})", term.0, numeral(value)))
    });
    let answer = if points.is_empty() { "unsat" } else { "sat" };
    if output[0] != answer || !output[1..].iter().map(|line| members(line)[2]).eq(fixed) {
        return Err(format!("{output:?} in\n{script}"));
    }
    let denials: String =
        output[1..].iter().map(|line| format!("(check-sat-assuming ((not {line})))")).collect();
    expect(&format!("{FINITE}{assertions}{denials}"), &["unsat"]).map(|()| answer.into())
}

#[test]
fn consequences_agree_with_enumeration() {
    survey("consequences", crate::seeds(603, 150), &["sat", "unsat"], judge_consequences);
}

/// One term in z3's language, and in the standard's.
type Pair = [String; 2];

fn spelled(forms: [&str; 2], parts: &[Pair]) -> Pair {
    [0, 1].map(|side| {
        let fill =
            |text: String, (at, part): (usize, &Pair)| text.replace(&format!("#{at}"), &part[side]);
        parts.iter().enumerate().fold(forms[side].into(), fill)
    })
}

fn term(random: &mut Random, sort: char, depth: usize) -> Pair {
    // The sorts of the arguments (`i` for Int, `g` for a grid and `l` for a list), and the two forms.
    let forms: &[(&str, [&str; 2])] = match (sort, depth) {
        ('i', 0) => {
            return [(); 2].map({
                let leaf = random.word("m n 0 1 2");
                move |()| leaf.into()
            });
        }
        ('g', 0) => &[("", ["g"; 2]), ("", ["h"; 2])],
        (_, 0) => &[("", ["l"; 2]), ("", ["nil", "empty"])],
        ('i', _) => &[
            ("gii", ["(select #0 #1 #2)", "(select (select #0 #1) #2)"]),
            ("l", ["(head #0)", "(first #0)"]),
            ("", ["(** 2 n)", "(ite (< n 0) 0 (ite (= n 0) 1 (* 2 n)))"]),
            ("i", ["(+ #0 1)"; 2]),
        ],
        ('g', _) => &[
            ("giii", ["(store #0 #1 #2 #3)", "(store #0 #1 (store (select #0 #1) #2 #3))"]),
            ("i", ["((as const Grid) #0)", "((as const Grid) ((as const (Array Int Int)) #0))"]),
            ("", ["g"; 2]),
        ],
        _ => &[
            ("il", ["(insert #0 #1)", "(link #0 #1)"]),
            ("l", ["(tail #0)", "(rest #0)"]),
            (
                "li",
                ["((_ update-field head) #0 #1)", "(ite ((_ is link) #0) (link #1 (rest #0)) #0)"],
            ),
        ],
    };
    let (sorts, forms) = random.pick(forms);
    spelled(forms, &sorts.chars().map(|sort| term(random, sort, depth - 1)).collect::<Vec<_>>())
}

fn judge_sorts(seed: u64) -> Result<String, String> {
    let random = &mut Random(seed);
    let mut scripts = [
        "(define-sort Grid () (Array Int Int Int))(define-sort Ints () (List Int))",
        "(define-sort Grid () (Array Int (Array Int Int)))(declare-datatype Ints ((empty) (link (first Int) (rest Ints))))",
    ]
    .map(|sorts| {
        format!("{sorts}(declare-const g Grid)(declare-const h Grid)(declare-const l Ints)(declare-const m Int)(declare-const n Int)(assert (<= (- 1) n 2))")
    });
    for command in ["", "(push)", "(check-sat)(pop)", "(push)", "(check-sat)"] {
        let (sort, op) = (random.pick(&['i', 'i', 'g', 'l']), random.word("= = distinct"));
        let sides = [2, 1].map(|depth| term(random, sort, depth));
        for (side, script) in scripts.iter_mut().enumerate() {
            *script += &format!("(assert ({op} {} {})){command}", sides[0][side], sides[1][side]);
        }
    }
    let (answers, expected) = (replies(&scripts[0])?, replies(&scripts[1])?);
    if answers
        .iter()
        .zip(&expected)
        .any(|(answer, expected)| answer != expected && answer != "unknown")
    {
        return Err(format!("{answers:?} and not {expected:?} in\n{}", scripts[0]));
    }
    Ok(answers[1].clone())
}

#[test]
fn grids_lists_and_powers_agree_with_standard_terms() {
    survey("dialect", crate::seeds(604, 200), &["sat", "unsat"], judge_sorts);
}
