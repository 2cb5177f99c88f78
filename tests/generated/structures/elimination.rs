//! Quantifiers that nothing bounds, so that no enumeration can tell their truth.
//!
//! The result of `get-qe` is compared with the formula whose outer quantifier is a constant, which needs
//! no projection for that variable. A sort of items is compared with other sorts of the same size.

use super::cases::{Case, Theory};
use crate::procedures::{expect, replies, survey};
use crate::shrink::members;

const UNBOUNDED: &str = "(define-fun bounded () Bool false)";
/// At how many of its models a result is compared with the formula.
const POINTS: usize = 3;

fn judge_result(theory: Theory, seed: u64) -> Result<String, String> {
    let case = Case::new(theory, true, seed);
    let header = format!("{}\n{UNBOUNDED}\n", case.declarations.join("\n"));
    let formula = match members(&case.formulas[0])[..] {
        ["not", formula] => formula,
        _ => &case.formulas[0],
    };
    let (variable, body) = (members(members(formula)[1])[0], members(formula)[2]);
    let witness = format!("(declare-const {}\n(assert {body})\n", &variable[1..]);
    let query = format!("{header}(get-qe {formula})");
    let result = replies(&query)?.remove(0);
    if result == "unsupported" {
        return Err(format!("unsupported in\n{query}"));
    }
    // An order that is defined recursively is known as one only after a first query.
    let header = format!("{header}(simplify true)\n");
    expect(&format!("{header}{witness}(assert (not {result}))(check-sat)"), &["true", "unsat"])?;
    let names: String = (0..case.names.len()).map(|n| format!(" x{n}")).collect();
    let mut search = format!("{header}(assert {result})\n");
    for _ in 0..POINTS {
        match &replies(&format!("{search}(check-sat)"))?[1][..] {
            "unsat" => break,
            "sat" => {}
            _ => return Err(format!("unknown in\n{search}(check-sat)")),
        }
        let values = replies(&format!("{search}(check-sat)(get-value ({names}))"))?.remove(2);
        let (mut graph, mut equations) = (String::new(), String::new());
        for pair in members(&values).into_iter().map(members) {
            equations += &format!("(= {} {})", pair[0], untied(&case, pair[1], &mut graph));
        }
        let point = format!("{graph}(assert (and true {equations}))\n");
        expect(&format!("{header}{point}{witness}(check-sat)"), &["true", "sat"])?;
        if !graph.is_empty() {
            break;
        }
        search += &format!("(assert (not (and true {equations})))\n");
    }
    Ok(if ["true", "false"].contains(&&result[..]) { "constant" } else { "formula" }.into())
}

/// A term for a value. A cyclic one cannot be read back, so its nodes are defined in `graph`.
fn untied(case: &Case, value: &str, graph: &mut String) -> String {
    if !value.starts_with('(') {
        return value.into();
    }
    let parts = members(value);
    if !parts[0].starts_with("(_ knot") {
        let parts: Vec<String> = parts.iter().map(|part| untied(case, part, graph)).collect();
        return format!("({})", parts.join(" "));
    }
    let prefix = format!("g{}_", graph.len());
    let name = |link: &str| format!("{prefix}{}", members(link)[2]);
    for (n, node) in parts[1..].iter().enumerate() {
        let constructor: usize = members(node)[0][1..].parse().unwrap();
        *graph += &format!("(declare-const {prefix}{n} T{})", case.constructors[constructor].sort);
    }
    for (n, node) in parts[1..].iter().enumerate() {
        let field = |part: &str| match part.starts_with("(_ link") {
            true => name(part),
            false => untied(case, part, graph),
        };
        let fields: Vec<String> = members(node).into_iter().map(field).collect();
        *graph += &format!("(assert (= {prefix}{n} ({})))\n", fields.join(" "));
    }
    name(parts[0])
}

/// An uninterpreted sort has a model exactly if it has one of some size. These formulas have too few
/// variables to tell apart the sizes above the largest that is tried.
fn judge_items(theory: Theory, seed: u64) -> Result<String, String> {
    let case = Case::new(theory, true, seed);
    let script = |sort: &str| {
        format!(
            "{sort}(declare-const i0 Item)(declare-const i1 Item)\n{}\n{UNBOUNDED}\n(assert {})\n{}(check-sat)",
            case.declarations.join("\n"),
            case.formulas[0],
            if seed.is_multiple_of(2) { "(assert (distinct i0 i1))" } else { "" }
        )
    };
    let answer = |sort: &str| match replies(&script(sort))?.remove(0) {
        answer if answer == "unknown" => Err(format!("unknown in\n{}", script(sort))),
        answer => Ok(answer),
    };
    let mut answers = vec![answer("(define-sort Item () Int)")?];
    for size in 1..=4 {
        let values: String = (0..size).map(|n| format!("(e{n})")).collect();
        answers.push(answer(&format!("(declare-datatype Item ({values}))"))?);
    }
    for (width, same) in [(32, 0), (1, 2), (2, 4)] {
        expect(&script(&format!("(define-sort Item () (_ BitVec {width}))")), &[&answers[same]])?;
    }
    let expected = if answers.iter().any(|answer| answer == "sat") { "sat" } else { "unsat" };
    expect(&script("(declare-sort Item 0)"), &[expected])?;
    Ok(expected.into())
}

macro_rules! surveys {
    ($($name:ident: $judge:ident, $theory:ident, $offset:literal, $kinds:expr;)*) => {$(
        #[test]
        fn $name() {
            survey(stringify!($name), crate::seeds($offset, 40), &$kinds, |seed| $judge(Theory::$theory, seed));
        }
    )*};
}

surveys! {
    results_on_trees: judge_result, Sizes, 101, ["formula"];
    results_on_infinite_trees: judge_result, Codata, 102, ["formula"];
    results_on_orders: judge_result, Order, 103, ["formula"];
    results_on_limits: judge_result, Limits, 104, ["formula"];
    results_on_queues: judge_result, Lengths, 108, ["formula"];
    items_of_trees: judge_items, TreeItems, 105, ["sat", "unsat"];
    items_of_queues: judge_items, QueueItems, 106, ["sat", "unsat"];
}
