//! Ways to catch a wrong answer without another solver. Each takes a script, and returns its
//! answers or what is wrong with them.

use crate::common;
use crate::generator::{Generator, Random, Sort};
use crate::shrink::{members, split};

/// Far more than almost any generated check needs; the rare one that runs out is skipped.
const WORK_LIMIT: &str = "--rlimit=3000000";

#[derive(Debug, PartialEq)]
pub enum Fault {
    /// The script itself is wrong, as a shrunk one may be.
    Rejected(String),
    Crash(String),
    Wrong(String),
}

pub type Verdict = Result<Vec<String>, Fault>;

pub trait Oracle: Fn(&[String]) -> Verdict {}
impl<F: Fn(&[String]) -> Verdict> Oracle for F {}

/// The replies to a script, whose models are checked and whose refutations are audited.
pub fn replies(script: &[String]) -> Verdict {
    replies_with(&["--audit"], script)
}

fn replies_with(flags: &[&str], script: &[String]) -> Verdict {
    let outcome = common::run_confined(&[&[WORK_LIMIT, "-v"], flags].concat(), script.join("\n"));
    if outcome.stderr.contains("internal-error") {
        return Err(Fault::Wrong(outcome.stderr));
    }
    match outcome.status {
        Some(0) => Ok(split(&outcome.stdout).into_iter().map(String::from).collect()),
        Some(1) => Err(Fault::Rejected(outcome.stdout)),
        _ => Err(Fault::Crash(outcome.stderr)),
    }
}

pub fn agree(what: &str, first: Vec<String>, second: Vec<String>) -> Verdict {
    let differ = |(a, b): (&String, &String)| a != b && a != "unknown" && b != "unknown";
    if first.len() != second.len() || first.iter().zip(&second).any(differ) {
        return Err(Fault::Wrong(format!("{first:?}, but {what}: {second:?}")));
    }
    Ok(first)
}

pub fn is_check(command: &str) -> bool {
    command.starts_with("(check-sat")
}

/// For each check, the declarations and assertions in force, and its assumptions.
pub fn snapshots(script: &[String]) -> Vec<(Vec<String>, Vec<String>)> {
    let (mut live, mut scopes, mut all) = (Vec::new(), Vec::new(), Vec::new());
    for command in script {
        match members(command)[..] {
            ["push", ..] => scopes.push(live.len()),
            ["pop", ..] => live.truncate(scopes.pop().unwrap_or(0)),
            ["check-sat"] => all.push((live.clone(), Vec::new())),
            ["check-sat-assuming", list] => {
                all.push((live.clone(), members(list).into_iter().map(String::from).collect()))
            }
            ["set-option", ..] => {}
            _ => live.push(command.clone()),
        }
    }
    all
}

fn alone(live: Vec<String>, assumptions: &[String]) -> Vec<String> {
    let asserted = assumptions.iter().map(|formula| format!("(assert {formula})"));
    live.into_iter().chain(asserted).chain(["(check-sat)".into(), "(reset)".into()]).collect()
}

pub fn from_scratch(script: &[String]) -> Verdict {
    let separate: Vec<String> =
        snapshots(script).into_iter().flat_map(|(live, assumed)| alone(live, &assumed)).collect();
    agree("from scratch", replies(script)?, replies(&separate)?)
}

/// After each `sat`, asks for the values of the assertions in force, which must all be true.
pub fn with_values_read_back(script: &[String]) -> Verdict {
    let answers = replies(script)?;
    let (mut checks, mut asking) = (snapshots(script).into_iter().zip(&answers), Vec::new());
    for command in script {
        asking.push(command.clone());
        if let Some(((live, _), answer)) = is_check(command).then(|| checks.next()).flatten()
            && answer == "sat"
        {
            let assertions = live.iter().filter_map(|command| command.strip_prefix("(assert "));
            asking.extend(assertions.map(|rest| format!("(eval {rest}")));
        }
    }
    let (values, again): (Vec<String>, _) = replies(&asking)?
        .into_iter()
        .partition(|reply| !reply.contains("sat") && reply != "unknown");
    match values.into_iter().find(|value| value != "true") {
        Some(value) => Err(Fault::Wrong(format!("an assertion has the value {value}"))),
        None => agree("after the questions", answers, again),
    }
}

/// Stops each check a few times after a random amount of work. Then it either lets the check finish, or
/// goes on to the next command.
pub fn stopped_and_resumed(script: &[String]) -> Verdict {
    let answers = replies(script)?;
    let mut random = Random(script.concat().len() as u64);
    let (mut remaining, mut stopping, mut expected) = (answers.iter(), Vec::new(), Vec::new());
    for command in script {
        let Some(answer) = is_check(command).then(|| remaining.next()).flatten() else {
            stopping.push(command.clone());
            continue;
        };
        let mut limits = Vec::new();
        for _ in 0..=random.below(3) {
            let magnitude = 6 + random.below(10);
            limits.push(1 + random.below(1 << magnitude));
        }
        if !random.one_in(3) {
            limits.push(1_000_000);
        }
        for limit in limits {
            stopping.extend([format!("(set-option :rlimit {limit})"), command.clone()]);
            expected.push(answer.clone());
        }
    }
    agree("stopped and resumed", expected, replies_with(&[], &stopping)?).map(|_| answers)
}

pub fn without_techniques(script: &[String], techniques: &[&str]) -> Verdict {
    let plain: Vec<String> =
        script.iter().filter(|command| !command.contains(":technique.")).cloned().collect();
    let answers = replies(&plain)?;
    let off = |names: &[&str]| {
        names.iter().map(|name| format!("(set-option :technique.{name} false)")).collect::<Vec<_>>()
    };
    let each: Vec<Vec<String>> = techniques
        .chunks(1)
        .chain([techniques])
        .map(|names| [off(names), plain.clone(), vec!["(reset)".into()]].concat())
        .collect();
    agree(
        "with each technique off, and then all",
        vec![answers.clone(); each.len()].concat(),
        replies(&each.concat())?,
    )
    .map(|_| answers)
}

/// Reorders declarations, assertions and the operands of commutative operators.
pub fn renamed_and_shuffled(script: &[String]) -> Verdict {
    fn shuffled(term: &str, random: &mut Random) -> String {
        let mut parts: Vec<String> =
            members(term).into_iter().map(|part| shuffled(part, random)).collect();
        match parts.first().map(String::as_str) {
            None => return term.replace("x_", "other!").replace("f_", "g."),
            Some(
                "and" | "or" | "xor" | "=" | "distinct" | "+" | "*" | "bvadd" | "bvmul" | "bvand",
            ) => random.shuffle(&mut parts[1..]),
            _ => {}
        }
        format!("({})", parts.join(" "))
    }
    let mut random = Random(script.len() as u64);
    let mut other: Vec<String> =
        script.iter().map(|command| shuffled(command, &mut random)).collect();
    let kind = |command: &String| {
        ["(assert", "(declare-const"].into_iter().find(|start| command.starts_with(start))
    };
    other
        .chunk_by_mut(|a, b| kind(a).is_some() && kind(a) == kind(b))
        .for_each(|run| random.shuffle(run));
    agree("renamed and shuffled", replies(script)?, replies(&other)?)
}

/// The unsat core and the failed assumptions, with the unnamed assertions, are unsat alone.
pub fn cores_solved_again(script: &[String]) -> Verdict {
    let minimize = format!("(set-option :minimize-cores {})", script.len().is_multiple_of(2));
    let mut asking = vec!["(set-option :produce-unsat-cores true)".into(), minimize];
    let answers = replies(&[&asking, script].concat())?;
    let mut remaining = answers.iter();
    for command in script {
        asking.push(command.clone());
        if is_check(command) && remaining.next().is_some_and(|answer| answer == "unsat") {
            asking.extend(["(get-unsat-core)".into(), "(get-unsat-assumptions)".into()]);
        }
    }
    // Minimising changes what is learned, so a later check may now run out of work.
    let replies_with_cores = match replies(&asking) {
        Err(Fault::Rejected(output)) if output.contains("unknown") => return Ok(answers),
        other => other?,
    };
    let (mut stream, mut again) = (replies_with_cores.iter(), Vec::new());
    for ((mut live, _), _) in
        snapshots(script).into_iter().zip(&answers).filter(|(_, answer)| *answer == "unsat")
    {
        let mut lists = stream.by_ref().filter(|reply| reply.starts_with('('));
        let (Some(core), Some(failed)) = (lists.next(), lists.next()) else { break };
        live.retain(|command| {
            !command.contains(":named")
                || members(core).iter().any(|name| command.ends_with(&format!(" {name}))")))
        });
        again.extend(alone(
            live,
            &members(failed).into_iter().map(String::from).collect::<Vec<_>>(),
        ));
    }
    let count = again.iter().filter(|command| is_check(command)).count();
    agree("the cores alone", vec!["unsat".into(); count], replies(&again)?).map(|_| answers)
}

/// A script whose assertions are all true in one model: that of a few other assertions.
pub fn around_a_model(mut generator: Generator, count: usize) -> Result<Vec<String>, Fault> {
    let shaping: Vec<String> =
        (0..count / 6).map(|_| format!("(assert {})", generator.formula(2))).collect();
    let width = 1 + generator.random.below(3);
    let formulas: Vec<String> = (0..count).map(|_| generator.formula(width)).collect();
    let mut asking = [generator.commands.clone(), shaping, vec!["(check-sat)".into()]].concat();
    if replies(&asking)? == ["sat"] {
        asking.extend(formulas.iter().map(|formula| format!("(eval {formula})")));
    }
    let values = replies(&asking)?;
    for (formula, value) in formulas.iter().zip(&values[1..]) {
        generator.commands.push(format!(
            "(assert {})",
            if value == "true" { formula.clone() } else { format!("(not {formula})") }
        ));
    }
    generator.commands.push("(check-sat)".into());
    Ok(generator.commands)
}

/// All values of a small sort. Integers are those that [`with_domains`] allows.
fn values(generator: &Generator, sort: &Sort) -> Vec<String> {
    match sort {
        Sort::Bool => vec!["false".into(), "true".into()],
        Sort::Bits(width) => {
            (0..1 << width).map(|value| format!("(_ bv{value} {width})")).collect()
        }
        Sort::Array(index, element) => {
            let (indices, elements) = (values(generator, index), values(generator, element));
            let constant = |element: &String| format!("((as const {sort}) {element})");
            elements
                .iter()
                .flat_map(|a| {
                    elements.iter().map(|b| format!("(store {} {} {b})", constant(a), indices[0]))
                })
                .collect()
        }
        &Sort::Data(d) => {
            let built = generator.datatypes[d].iter().enumerate().flat_map(|(c, fields)| {
                applications(
                    &format!("c{d}_{c}"),
                    &fields.iter().map(|field| values(generator, field)).collect::<Vec<_>>(),
                )
            });
            built.collect()
        }
        _ => ["(- 2)", "(- 1)", "0", "1", "2"].map(String::from).to_vec(),
    }
}

fn applications(head: &str, domains: &[Vec<String>]) -> Vec<String> {
    let extend = |starts: Vec<String>, domain: &Vec<String>| {
        starts
            .iter()
            .flat_map(|start| domain.iter().map(move |value| format!("{start} {value}")))
            .collect()
    };
    let all = domains.iter().fold(vec![head.to_string()], extend);
    if domains.is_empty() {
        all
    } else {
        all.into_iter().map(|inside| format!("({inside})")).collect()
    }
}

/// With conjunctions and disjunctions in place of the quantifiers.
fn expanded(generator: &Generator, term: &str) -> String {
    match members(term)[..] {
        [] => term.into(),
        [binder @ ("forall" | "exists"), variables, body] => {
            members(variables).into_iter().fold(expanded(generator, body), |body, variable| {
                let &[name, sort] = &members(variable)[..] else { return body };
                let sort = generator
                    .sorts
                    .iter()
                    .find(|own| own.to_string() == sort)
                    .unwrap_or(&Sort::Int);
                let cases = values(generator, sort)
                    .into_iter()
                    .map(|value| format!(" (let (({name} {value})) {body})"));
                format!(
                    "({}{})",
                    if binder == "forall" { "and" } else { "or" },
                    cases.collect::<String>()
                )
            })
        }
        ref parts => format!(
            "({})",
            parts.iter().map(|part| expanded(generator, part)).collect::<Vec<_>>().join(" ")
        ),
    }
}

/// A script over small domains, unless they are too many, and an oracle that evaluates its
/// assertions at every point.
pub fn with_domains(mut generator: Generator) -> Option<(Vec<String>, impl Oracle)> {
    const MAX_POINTS: usize = 1500;
    let domains: Vec<Vec<String>> =
        generator.constants.iter().map(|(_, sort)| values(&generator, sort)).collect();
    if domains.iter().map(Vec::len).product::<usize>() > MAX_POINTS {
        return None;
    }
    let parameters: String =
        generator.constants.iter().map(|(name, sort)| format!("({name} {sort})")).collect();
    let integers = generator.constants.iter().filter(|(_, sort)| *sort == Sort::Int);
    let mut prelude = generator.commands.clone();
    prelude.extend(integers.map(|(name, _)| format!("(assert (<= (- 2) {name} 2))")));
    let script = (0..=generator.random.below(5))
        .map(|_| format!("(assert {})", generator.formula(2)))
        .collect();
    Some((script, move |assertions: &[String]| {
        let answers = replies(&[&prelude, assertions, &["(check-sat)".into()]].concat())?;
        let body = assertions.iter().flat_map(|assertion| members(assertion).pop());
        let body: Vec<String> = body.map(|formula| expanded(&generator, formula)).collect();
        let definition = format!("(define-fun holds ({parameters}) Bool (and {}))", body.join(" "));
        let query = format!("(eval (or {}))", applications("holds", &domains).join(" "));
        let somewhere = [prelude.clone(), vec![definition, "(check-sat)".into(), query]].concat();
        let somewhere = match replies(&somewhere) {
            Err(Fault::Rejected(output)) if output.contains("evaluation stopped") => {
                return Ok(vec!["unknown".into()]);
            }
            other => other?,
        };
        agree(
            "by brute force",
            answers,
            vec![if somewhere[1] == "true" { "sat" } else { "unsat" }.into()],
        )
    }))
}
