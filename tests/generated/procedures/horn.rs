//! Horn clauses against running their rules. An invariant is also read back, and put in each clause.
//! Each step of a derivation is checked on its own.

use super::{expect, replies, survey};
use crate::generator::datalog::{DATATYPES, Program};
use crate::generator::horn::System;
use crate::shrink::members;

fn judge(seed: u64) -> Result<String, String> {
    let system = System::new(seed);
    let script = format!(
        "(set-option :rlimit 10000000)(set-option :print-model true)(set-option :print-sizes true)\n{}",
        system.script().join("\n")
    );
    let replies = replies(&script)?;
    if system
        .is_unsafe()
        .is_some_and(|is_unsafe| replies[0] == if is_unsafe { "sat" } else { "unsat" })
    {
        return Err(format!("wrongly {} in\n{script}", replies[0]));
    }
    if let Some(model) = replies.get(1) {
        let checks: String = system
            .clauses()
            .iter()
            .map(|clause| format!("(check-sat-assuming ((not {clause})))\n"))
            .collect();
        expect(
            &format!("{}{}\n{checks}", system.declarations()[0], members(model).concat()),
            &["unsat"],
        )?;
    }
    Ok(replies[0].clone())
}

#[test]
fn invariants_agree_with_running_the_rules() {
    survey("horn", crate::seeds(60, 200), &["sat", "unsat"], judge);
}

/// Checks that are satisfiable only if each step is an instance of its rule, on the premises that it lists.
fn steps_as_checks(program: &Program, derivation: &str) -> Result<String, String> {
    fn atom(text: &str) -> Vec<&str> {
        if text.starts_with('(') { members(text) } else { vec![text] }
    }
    let same = |pattern: &[String], ground: &str| {
        let equations =
            pattern.iter().zip(atom(ground)).skip(1).map(|(a, b)| format!(" (= {a} {b})"));
        match pattern[0] == atom(ground)[0] {
            true => format!("(and true{})", equations.collect::<String>()),
            false => " false ".into(),
        }
    };
    let steps: Vec<Vec<&str>> = members(derivation).into_iter().map(members).collect();
    if steps.last().is_none_or(|last| last[2] != "false") {
        return Err(format!("{derivation} does not end in false"));
    }
    let mut checks = format!("{DATATYPES}{}", program.variables("declare-const"));
    // A step that stands for many turns of a loop is checked through the steps around it.
    for (at, step) in steps.iter().enumerate().filter(|(_, step)| !step.contains(&":times")) {
        let numbers = |list: &str| {
            Vec::from_iter(members(list).iter().map(|own| own.parse::<usize>().unwrap() - 1))
        };
        let premises = step.get(6).map_or(Vec::new(), |list| numbers(list));
        let (constraint, mut atoms) = program.parts(&program.rules[numbers(step[4])[0]]);
        let mut conditions = vec![constraint, same(&atoms.pop().unwrap(), step[2])];
        for pattern in atoms {
            let cases = premises.iter().map(|&premise| same(&pattern, steps[..at][premise][2]));
            conditions.push(format!("(or false {})", cases.collect::<String>()));
        }
        checks += &format!("\n(check-sat-assuming ({}))", conditions.join(" "));
    }
    Ok(checks)
}

fn judge_program(seed: u64) -> Result<String, String> {
    let program = Program::new(seed);
    let [answer, opposite] = if program.is_unsafe() { ["unsat", "sat"] } else { ["sat", "unsat"] };
    let evidence = if answer == "sat" { "(get-model)" } else { "(get-derivation)" };
    let script = format!("(set-option :print-sizes true){}{evidence}", program.script().join("\n"));
    let found = replies(&script)?;
    if found[0] != answer {
        return Err(format!("{} in\n{script}", found[0]));
    }
    if answer == "sat" {
        let checks = program
            .clauses()
            .into_iter()
            .map(|clause| format!("(check-sat-assuming ((not {clause})))\n"));
        expect(
            &format!("{DATATYPES}{}\n{}", members(&found[1]).concat(), checks.collect::<String>()),
            &["unsat"],
        )?;
    } else {
        expect(&steps_as_checks(&program, &found[1])?, &["sat"])
            .map_err(|fault| format!("{fault}\nof\n{script}"))?;
    }
    // The same as rules. A fact that has been popped must leave no trace.
    let (relations, variables) =
        (program.declarations("declare-rel", ""), program.variables("declare-var"));
    let mut rules = format!("{DATATYPES}{relations}{variables}(declare-rel bad ())");
    rules.extend(
        program.rules.iter().map(|rule| format!("\n(rule {})", program.implication(rule, "bad"))),
    );
    rules += "(push)(rule bad)(query bad)(pop)(query bad)";
    if replies(&rules)? != ["sat", opposite] {
        return Err(format!("the queries disagree in\n{rules}"));
    }
    Ok(answer.into())
}

#[test]
fn nonlinear_clauses_agree_with_running_the_rules() {
    survey("datalog", crate::seeds(610, 200), &["sat", "unsat"], judge_program);
}

#[test]
fn threads_agree_with_running_the_rules() {
    survey("horn-threads", crate::seeds(167, 80), &["sat", "unsat"], |seed| {
        let judge = if seed.is_multiple_of(2) { judge } else { judge_program };
        crate::common::with_threads(2 + (seed as usize & 2), || judge(seed))
    });
}
