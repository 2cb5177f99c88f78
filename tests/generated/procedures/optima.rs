//! Optimisation, in two ways. Over small domains every term comes with its value at each point, so the
//! optima, boxes and Pareto fronts are known by enumeration. Over mixed theories, each optimum is
//! confirmed by two plain queries: it is attained or approached, and nothing is better.

use super::tabled::{FINITE, POINTS, Tabled, constant, formula, integer, numeral, word};
use super::{expect, replies, survey};
use crate::generator::Random;
use crate::shrink::members;
use std::collections::BTreeSet;

/// The values of `get-objectives`, in order.
fn optima(reply: &str) -> Vec<&str> {
    members(reply)[1..].iter().map(|entry| *members(entry).last().unwrap()).collect()
}

/// The commands that state an objective, a term with its value, and 1 if that is to be small or else -1.
fn finite_objective(random: &mut Random, name: usize) -> (String, Tabled, i64) {
    if random.one_in(2) {
        let (mut commands, mut costs) = (String::new(), Vec::new());
        let heaviest = random.pick(&[1, 4, 40]);
        for _ in 0..2 + random.below(16) {
            let depth = random.below(2);
            let (soft, weight) = (formula(random, depth), random.below(heaviest + 2) as i64 - 1);
            commands += &format!("(assert-soft {} :weight {weight} :id g{name})", soft.0);
            costs.push(Tabled::of("ite", &[soft, constant(0), constant(weight)], |v| {
                (1 - v[0]) * v[2]
            }));
        }
        return (commands, Tabled::of("+", &costs, |v| v.iter().sum()), 1);
    }
    let is_word = random.one_in(3);
    let term = if is_word { word(random) } else { integer(random, 2) };
    let (command, sign) = random.pick(&[("minimize", 1), ("maximize", -1)]);
    let value = if is_word { format!("(bv2nat {})", term.0) } else { term.0.clone() };
    (format!("({command} {})", term.0), Tabled(value, term.1), sign)
}

fn judge_by_enumeration(seed: u64) -> Result<String, String> {
    let random = &mut Random(seed);
    let priority = random.word("lex lex box pareto");
    let facts: Vec<Tabled> = (0..1 + random.below(5)).map(|_| formula(random, 2)).collect();
    let objectives: Vec<_> =
        (0..1 + random.below(3)).map(|n| finite_objective(random, n)).collect();
    let is_stressed = random.one_in(2);
    // What a closed scope has stated and found must leave no trace.
    let mut script = format!(
        "(set-option :stress {is_stressed})(set-option :opt.priority {priority}){FINITE}{}",
        objectives[0].0
    );
    // Preprocessing gives fresh constants to factors whose values are listed.
    if random.one_in(2) {
        script += "(assert (or (= i (- 2)) (= i (- 1)) (= i 0) (= i 1)))(assert (<= (* i j) 4))";
    }
    script += &format!(
        "(push)(assert {}){}(check-sat)(pop)",
        formula(random, 2).0,
        finite_objective(random, 0).0
    );
    script.extend(facts[1..].iter().map(|fact| format!("(assert {})", fact.0)));
    script.extend(objectives[1..].iter().map(|objective| &objective.0[..]));

    let feasible = (0..POINTS).filter(|&point| facts.iter().all(|fact| fact.1[point] == 1));
    let costs =
        |point: usize| objectives.iter().map(|own| own.1.1[point] * own.2).collect::<Vec<i64>>();
    let all: BTreeSet<Vec<i64>> = feasible.map(costs).collect();
    let dominates = |a: &Vec<i64>, b: &Vec<i64>| a != b && a.iter().zip(b).all(|(a, b)| a <= b);
    let is_series = priority != "lex" && objectives.len() > 1;
    let expected: Vec<Vec<i64>> = match priority {
        _ if !is_series || all.is_empty() => all.first().cloned().into_iter().collect(),
        "box" => {
            let least =
                (0..objectives.len()).map(|at| all.iter().map(|own| own[at]).min().unwrap());
            vec![least.collect(); objectives.len()]
        }
        _ => all
            .iter()
            .filter(|own| !all.iter().any(|other| dominates(other, own)))
            .cloned()
            .collect(),
    };
    let check = format!("(check-sat-assuming ({}))", facts[0].0);
    let values: Vec<&str> = objectives.iter().map(|own| &own.1.0[..]).collect();
    script += &format!("{check}(get-objectives)(get-value ({}))", values.join(" "))
        .repeat(expected.len());
    script += &check;

    let output = replies(&script)?;
    let mut found = BTreeSet::new();
    for (number, answers) in output[1..].chunks_exact(3).enumerate() {
        let in_model: Vec<&str> =
            members(&answers[2]).into_iter().map(|pair| members(pair)[1]).collect();
        let attended =
            if is_series && priority == "box" { number..number + 1 } else { 0..objectives.len() };
        if answers[0] != "sat" || optima(&answers[1])[attended.clone()] != in_model[attended] {
            return Err(format!("{answers:?} in\n{script}"));
        }
        found.insert(optima(&answers[1]).join(" "));
    }
    let spelled = |costs: &Vec<i64>| {
        costs
            .iter()
            .zip(&objectives)
            .map(|(cost, own)| numeral(cost * own.2))
            .collect::<Vec<_>>()
            .join(" ")
    };
    let last = if is_series || all.is_empty() { "unsat" } else { "sat" };
    if found != expected.iter().map(spelled).collect() || output[output.len() - 1] != last {
        return Err(format!("{output:?} and not the costs {expected:?} in\n{script}"));
    }
    Ok(if is_series { priority } else { "lex" }.into())
}

#[test]
fn optima_agree_with_enumeration() {
    survey(
        "enumerated-optima",
        crate::seeds(600, 300),
        &["lex", "box", "pareto"],
        judge_by_enumeration,
    );
}

const MIXED: &str = "(declare-const x Real)(declare-const y Real)(declare-const z Real)\
    (declare-const m Int)(declare-const n Int)(declare-const p Bool)(declare-fun f (Real) Real)\
    (declare-fun g (Int) Int)(declare-fun q (Real) Bool)(declare-const a (Array Int Int))\
    (declare-const b (Array Int Int))(declare-datatype L ((nil) (cons (hd Int) (tl L))))(declare-const l L)";

struct Mixed {
    random: Random,
    /// Whether theories other than arithmetic take part.
    is_combined: bool,
}

impl Mixed {
    fn number(&mut self, is_integer: bool, depth: usize) -> String {
        let kinds = if depth == 0 {
            3
        } else if self.is_combined {
            11
        } else {
            8
        };
        let mut part = |is_integer| self.number(is_integer, depth - 1);
        let parts = if depth == 0 {
            Default::default()
        } else {
            [part(is_integer), part(is_integer), part(!is_integer)]
        };
        let [a, b, other] = parts;
        match (self.random.below(kinds), is_integer) {
            (0 | 1, true) => self.random.word("m n").into(),
            (0 | 1, false) => self.random.word("x y z").into(),
            (2, true) => self.random.word("0 1 2 5 -3").into(),
            (2, false) => self.random.word("0.0 1.0 2.5 7.0 -1.5").into(),
            (3 | 4, _) => format!("(+ {a} {b})"),
            (5, _) => format!("(- {a} (* {} {b}))", self.random.word("1 2 3")),
            (6, _) => format!("(ite {} {a} {b})", self.formula(depth - 1)),
            (7, true) => format!("({} {a} 3)", self.random.word("div mod")),
            (7, false) => format!("(to_real {other})"),
            (8, true) => format!("(g {a})"),
            (9, true) => format!("(select (store a {b} m) {a})"),
            (_, true) => self.random.pick(&["(hd l)", "(select b n)"]).into(),
            (_, false) => format!("(f {a})"),
        }
    }

    fn formula(&mut self, depth: usize) -> String {
        let is_integer = self.random.one_in(3);
        let [a, b] = [depth, 0].map(|depth| self.number(is_integer, depth.min(1)));
        match self.random.below(if self.is_combined { 11 } else { 8 }) {
            0 => self.random.pick(&["p", "(not p)"]).into(),
            1..4 if depth > 0 => {
                format!("(or {} {})", self.formula(depth - 1), self.formula(depth - 1))
            }
            8 => format!("(xor p (q {}))", self.number(false, 0)),
            9 => format!("({} b (store a m n))", self.random.word("= distinct")),
            10 => format!("(= l (cons {} nil))", self.number(true, 0)),
            _ => format!("({} {a} {b})", self.random.word("<= < >= > <= < = distinct")),
        }
    }

    fn problem(&mut self) -> String {
        let mut script = String::from(MIXED);
        for name in ["x", "y", "z", "m", "n"] {
            if !self.random.one_in(4) {
                script += &format!("(assert ({} (- 8) {name} 9))", self.random.word("< <="));
            }
        }
        for _ in 0..1 + self.random.below(5) {
            script += &format!("(assert {})", self.formula(2));
        }
        script
    }
}

fn judge_by_queries(seed: u64) -> Result<String, String> {
    let mut mixed = Mixed { random: Random(seed), is_combined: seed % 2 == 1 };
    let mut problem = mixed.problem();
    let objective = |_| {
        let is_integer = mixed.random.one_in(3);
        (mixed.number(is_integer, 2), mixed.random.one_in(2))
    };
    let objectives = [0, 1].map(objective);
    let goals = objectives.iter().map(|(term, is_maximized)| {
        format!("({} {term})", if *is_maximized { "maximize" } else { "minimize" })
    });
    let script = format!("{problem}{}(check-sat)", goals.collect::<String>());
    if replies(&format!("{problem}(check-sat)"))? == ["unsat"] {
        return expect(&script, &["unsat"]).map(|()| "unsat".into());
    }
    let output = replies(&format!("{script}(get-objectives)"))?;
    if output[0] != "sat" {
        return Err(format!("{output:?} in\n{script}"));
    }
    for ((term, is_maximized), optimum) in objectives.iter().zip(optima(&output[1])) {
        let (better, sign) = if *is_maximized { (">", "+") } else { ("<", "-") };
        let ask = |formula: String, answer| {
            expect(&format!("{problem}(assert {formula})(check-sat)"), &[answer])
                .map_err(|fault| format!("{fault}\nfor {optimum} in\n{script}"))
        };
        if optimum.contains("oo") {
            ask(format!("({better} {term} ({sign} 0 1000000000))"), "sat")?;
            return Ok("unbounded".into());
        } else if optimum.contains("epsilon") {
            let limit = optimum.replace("epsilon", "0.0");
            ask(format!("({better}= {term} {limit})"), "unsat")?;
            ask(format!("({better} ({sign} {term} 0.000000001) {limit})"), "sat")?;
            return Ok("approached".into());
        }
        ask(format!("(= {term} {optimum})"), "sat")?;
        ask(format!("({better} {term} {optimum})"), "unsat")?;
        problem += &format!("(assert (= {term} {optimum}))");
    }
    Ok("attained".into())
}

#[test]
fn optima_are_confirmed_by_plain_queries() {
    survey(
        "confirmed-optima",
        crate::seeds(601, 400),
        &["attained", "approached", "unbounded"],
        judge_by_queries,
    );
}

#[test]
fn optima_with_threads_agree_with_enumeration() {
    survey("optima-threads", crate::seeds(168, 100), &["lex", "box"], |seed| {
        crate::common::with_threads(2 + (seed as usize & 2), || judge_by_enumeration(seed))
    });
}
