//! Data structures, against enumeration. No other solver decides most of these.
//!
//! Each case is checked with its constants kept small, where enumeration gives the answer; and without,
//! where a small model must not be missed, and the solver's own model must pass the evaluator here.

mod cases;
mod elimination;
mod evaluate;

use crate::common;
use crate::generator::Random;
use crate::shrink::{members, split};
use cases::{Case, Sort, Theory};
use evaluate::{Evaluator, Expression, Value, parse};

const MAX_POINTS: usize = 3000;
/// Few random graphs have a given ring.
const GRAPHS_FOR_A_RING: u64 = 400;
const WORK_LIMIT: &str = "--rlimit=30000000";

/// The values that each constant may take, and commands that keep it to those.
fn small_domains(
    case: &Case,
    evaluator: &mut Evaluator,
    points: usize,
    variant: u64,
) -> (Vec<Vec<Value>>, Vec<String>) {
    if case.is_coinductive() {
        return cyclic_domains(case, evaluator, variant);
    }
    let mut domains =
        |limit| case.names.iter().map(|&sort| evaluator.values(sort, limit)).collect::<Vec<_>>();
    let fits = |&limit: &usize| {
        domains(limit).iter().map(Vec::len).fold(1, usize::saturating_mul) <= points
    };
    let limit = (2..=7).take_while(fits).last().unwrap_or(1);
    (
        domains(limit),
        (0..case.names.len()).map(|n| format!("(assert {})", case.bound(n, limit))).collect(),
    )
}

/// The nodes of a random graph, which equations define.
fn cyclic_domains(
    case: &Case,
    evaluator: &mut Evaluator,
    variant: u64,
) -> (Vec<Vec<Value>>, Vec<String>) {
    let (mut random, first) = (Random(case.random.0 ^ variant), evaluator.nodes.len());
    let count = if case.theory == Theory::Rings { 4 } else { 10 };
    let sorts = case.constructors.last().unwrap().sort + 1;
    let of_sort = |sort| (sort..count).step_by(sorts).collect::<Vec<_>>();
    let mut commands: Vec<String> =
        (0..count).map(|n| format!("(declare-const g{n} T{})", n % sorts)).collect();
    for n in 0..count {
        let (c, mut text) = (random.pick(&case.of_sort(n % sorts)), String::new());
        let fields = case.constructors[c].fields.iter().map(|&field| {
            let (value, name) = match (field, random.one_in(2)) {
                (Sort::Tree(sort), _) => {
                    let target = random.pick(&of_sort(sort));
                    (Value::Tree(first + target), format!("g{target}"))
                }
                (_, flag) => (Value::Number(flag.into()), flag.to_string()),
            };
            text += &format!(" {name}");
            value
        });
        evaluator.nodes.push((c, fields.collect()));
        commands.push(if text.is_empty() {
            format!("(assert (= g{n} c{c}))")
        } else {
            format!("(assert (= g{n} (c{c}{text})))")
        });
    }
    let domain = |(n, sort): (usize, &Sort)| {
        let &Sort::Tree(sort) = sort else { unreachable!() };
        commands.push(format!(
            "(assert (or {}))",
            of_sort(sort).iter().map(|g| format!("(= x{n} g{g})")).collect::<String>()
        ));
        of_sort(sort).iter().map(|g| Value::Tree(first + g)).collect()
    };
    (case.names.iter().enumerate().map(domain).collect(), commands)
}

fn satisfies(evaluator: &mut Evaluator, formulas: &[Expression], point: Vec<Value>) -> bool {
    let before = evaluator.nodes.len();
    evaluator.names = point;
    let holds = formulas.iter().all(|formula| evaluator.holds(formula));
    evaluator.nodes.truncate(before);
    holds
}

/// The answer, and the constants' values if it is `sat`.
fn solve(case: &Case, commands: &[String]) -> Result<(String, Vec<String>), String> {
    let names: String = (0..case.names.len()).map(|n| format!(" x{n}")).collect();
    let script = format!(
        "{}\n{}\n(check-sat)\n(get-value ({names}))",
        case.declarations.join("\n"),
        commands.join("\n")
    );
    // Most false laws have a small counterexample, but a true one that resists takes all it is given.
    let limit = if case.theory == Theory::Recursion { "--rlimit=4000000" } else { WORK_LIMIT };
    let outcome = common::run(&[limit, "-v", "--audit"], &script);
    let is_healthy =
        matches!(outcome.status, Some(0 | 1)) && !outcome.stderr.contains("internal-error");
    match split(&outcome.stdout)[..] {
        ["sat", values] if is_healthy && outcome.status == Some(0) => Ok((
            "sat".into(),
            members(values).into_iter().map(|pair| members(pair)[1].into()).collect(),
        )),
        [answer @ ("unsat" | "unknown"), _] if is_healthy => Ok((answer.into(), Vec::new())),
        _ => Err(format!("{}{}", outcome.stdout, outcome.stderr)),
    }
}

/// Returns the answer with small constants, and whether any answer was `unknown`.
fn judge(
    case: &Case,
    quantifies: bool,
    is_complete: bool,
    last_script: &mut Vec<String>,
) -> Result<(bool, bool), String> {
    let formulas: Vec<Expression> = case.formulas.iter().map(|text| parse(case, text)).collect();
    let mut variant = 0;
    let (mut evaluator, limits, has_small_model) = loop {
        let mut evaluator = Evaluator::new(case);
        evaluator.prepare();
        let points = if quantifies { MAX_POINTS / 30 } else { MAX_POINTS };
        let (domains, limits) = small_domains(case, &mut evaluator, points, variant);
        let has_model = (0..domains.iter().map(Vec::len).product()).any(|mut number: usize| {
            let point = domains.iter().map(|own| {
                let value = own[number % own.len()].clone();
                number /= own.len();
                value
            });
            satisfies(&mut evaluator, &formulas, point.collect())
        });
        variant += 1;
        if has_model || case.theory != Theory::Rings || variant == GRAPHS_FOR_A_RING {
            break (evaluator, limits, has_model);
        }
    };
    let mut has_unknown = false;
    let mut ask = |bounded: bool, more: &[String]| {
        *last_script = vec![format!("(define-fun bounded () Bool {bounded})")];
        last_script.extend(
            case.formulas
                .iter()
                .map(|formula| format!("(assert {formula})"))
                .chain(more.iter().cloned()),
        );
        let reply = solve(case, last_script)?;
        has_unknown |= reply.0 == "unknown";
        // Words of bounded length are decided, whatever is said of them.
        let is_decided = is_complete || (case.theory == Theory::Words && !more.is_empty());
        if is_decided && has_unknown { Err("unknown".to_owned()) } else { Ok(reply) }
    };
    for (limits, impossible) in [
        (&limits[..], if has_small_model { "unsat" } else { "sat" }),
        (&[], if has_small_model { "unsat" } else { "" }),
    ] {
        let (answer, values) = ask(true, limits)?;
        let point = values.iter().map(|text| evaluator.value(&parse(case, text))).collect();
        if answer == impossible || (answer == "sat" && !satisfies(&mut evaluator, &formulas, point))
        {
            return Err(format!("wrongly {answer} {values:?}"));
        }
    }
    // Nothing can enumerate unbounded quantifiers, but a model must not also satisfy the negation.
    if quantifies
        && let (answer, values) = ask(false, &[])?
        && answer == "sat"
    {
        last_script[1] = format!("(assert (not {}))", case.formulas[0]);
        last_script.extend(
            values.iter().enumerate().map(|(n, value)| format!("(assert (= x{n} {value}))")),
        );
        match &solve(case, last_script)?.0[..] {
            "unknown" if !is_complete => has_unknown = true,
            "unsat" => {}
            answer => return Err(format!("{answer} for the negation")),
        }
    }
    Ok((has_small_model, has_unknown))
}

fn agrees_with_enumeration(theory: Theory, quantifies: bool, is_complete: bool) {
    let seeds = crate::seeds(
        20 + 2 * theory as u64 + u64::from(quantifies),
        if theory == Theory::Recursion { 30 } else { 150 },
    );
    let (mut satisfiable, mut unknown, mut faults, total) =
        (0, 0, Vec::new(), seeds.clone().count());
    for seed in seeds {
        let (case, mut script) = (Case::new(theory, quantifies, seed), Vec::new());
        match judge(&case, quantifies, is_complete, &mut script) {
            Ok((is_satisfiable, is_unknown)) => {
                (satisfiable, unknown) =
                    (satisfiable + usize::from(is_satisfiable), unknown + usize::from(is_unknown))
            }
            Err(fault) => {
                let path = common::scratch(&format!("{theory:?}-{seed}")).join("case.smt2");
                std::fs::write(
                    &path,
                    [case.declarations, script, vec!["(check-sat)\n".into()]].concat().join("\n"),
                )
                .unwrap();
                faults.push(format!("{}: {fault}", path.display()));
            }
        }
    }
    println!(
        "{theory:?}, quantified {quantifies}: {total} cases, {satisfiable} satisfiable, {unknown} unknown"
    );
    assert!(faults.is_empty(), "{} faults\n{}", faults.len(), faults.join("\n"));
    assert!(8 * satisfiable.min(total - satisfiable) > total && 8 * unknown < total);
}

macro_rules! oracles {
    ($($name:ident: $theory:ident, quantified $quantifies:literal, complete $is_complete:literal;)*) => {$(
        #[test]
        fn $name() {
            agrees_with_enumeration(Theory::$theory, $quantifies, $is_complete);
        }
    )*};
}

oracles! {
    sizes: Sizes, quantified false, complete true;
    subterms: Subterms, quantified false, complete true;
    subterms_with_sizes: SubtermsWithSizes, quantified false, complete true;
    tight_subterms: TightSubterms, quantified false, complete true;
    subterms_on_rings: Rings, quantified false, complete true;
    codata: Codata, quantified false, complete true;
    codata_with_subterms: CodataSubterms, quantified false, complete true;
    order: Order, quantified false, complete true;
    queues_with_prefixes: Prefixes, quantified false, complete true;
    queues_with_lengths: Lengths, quantified false, complete true;
    word_equations: Words, quantified false, complete false;
    quantified_trees: Sizes, quantified true, complete true;
    quantified_queues: Lengths, quantified true, complete true;
    quantified_order: Order, quantified true, complete true;
    quantified_order_with_weights: OrderWithWeights, quantified true, complete true;
    quantified_successors: Successors, quantified true, complete true;
    induction: Recursion, quantified false, complete false;
}
