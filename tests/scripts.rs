//! Runs every script under `tests/scripts` and `smtlib-benchmarks`.
//!
//! A test script carries its expected output in comments that start with `;> `, and any flags in a
//! first line that starts with `; flags: `. A sample carries its answer as its `:status`.

mod common;

use std::fs::read_to_string;

#[test]
fn scripts_print_what_their_comments_say() {
    let mut failures = Vec::new();
    for path in common::files("tests/scripts", "smt2") {
        let script = read_to_string(&path).unwrap();
        let expected = expected_output(&script);
        assert!(!expected.is_empty(), "{} expects nothing", path.display());
        let flags =
            script.lines().next().and_then(|line| line.strip_prefix("; flags: ")).unwrap_or("");
        let mut args: Vec<&str> = flags.split_whitespace().collect();
        args.push(path.to_str().unwrap());
        let status = Some(expected.contains("(error \"").into());
        let outcome = common::run(&args, "");
        if outcome != (common::Outcome { stdout: expected.clone(), stderr: String::new(), status })
        {
            let difference = outcome
                .stdout
                .lines()
                .zip(expected.lines())
                .filter(|(a, b)| a != b)
                .map(|(a, b)| format!("  got  {a}\n  want {b}\n"));
            failures.push(format!(
                "{}: status {:?} {}\n{}",
                path.display(),
                outcome.status,
                outcome.stderr,
                difference.collect::<String>()
            ));
        }
    }
    assert!(failures.is_empty(), "\n{}", failures.join("\n"));
}

#[test]
fn the_examples_in_the_manual_print_what_they_say() {
    let page = [
        include_str!("../README.md"),
        include_str!("../docs/tutorial.md"),
        include_str!("../docs/theories.md"),
        include_str!("../docs/optimization.md"),
        include_str!("../docs/horn.md"),
        include_str!("../docs/proofs.md"),
        include_str!("../docs/z3.md"),
        include_str!("../docs/architecture.md"),
    ]
    .concat();
    let examples: Vec<&str> =
        page.split("```smt2\n").skip(1).filter_map(|rest| rest.split("```").next()).collect();
    assert!(examples.len() >= 3);
    for example in examples {
        assert_eq!(common::solve(example), expected_output(example));
    }
}

fn expected_output(script: &str) -> String {
    script.lines().filter_map(|line| Some(line.strip_prefix(";> ")?.to_owned() + "\n")).collect()
}

fn parse_independently(text: &str) -> Vec<smt2parser::concrete::Command> {
    let commands =
        smt2parser::CommandStream::new(text.as_bytes(), smt2parser::concrete::SyntaxBuilder, None);
    commands
        .map(|command| command.unwrap_or_else(|problem| panic!("{problem} in {text}")))
        .collect()
}

/// A model is read back by smt2parser, printed by it, and put in place of the declarations.
#[test]
fn samples_have_their_status_and_models_that_read_back() {
    for path in common::files("smtlib-benchmarks", "smt2") {
        let script = read_to_string(&path).unwrap();
        if script.contains("(set-info :status unsat)") {
            assert_eq!(common::solve(&script), "unsat\n", "{}", path.display());
            continue;
        }
        let output = common::solve(&(script.clone() + "(get-model)"));
        let model =
            output.strip_prefix("sat\n(").and_then(|rest| rest.strip_suffix(")\n")).expect(&output);
        let mut definitions = parse_independently(model).into_iter();
        let is_declaration =
            |line: &str| line.starts_with("(declare-const") || line.starts_with("(declare-fun");
        let lines = script.lines().map(|line| {
            if is_declaration(line) { definitions.next().unwrap().to_string() } else { line.into() }
        });
        let closed = lines.collect::<Vec<_>>().join("\n");
        assert_eq!(definitions.len(), 0, "{}", path.display());
        assert_eq!(common::solve(&closed), "sat\n", "{closed}");
    }
}

#[test]
fn a_huge_value_is_printed_with_sharing_and_reads_back() {
    let mut script = String::from(
        "(declare-datatype T ((|a leaf|) (fork (l T) (r T))))(define-const t0 T |a leaf|)",
    );
    (0..60).for_each(|i| script += &format!("(define-const t{} T (fork t{i} t{i}))", i + 1));
    let output = common::solve(&format!("{script}(check-sat)(eval t60)"));
    assert!(output.len() < 4000, "{output}");
    let claim = parse_independently(&format!("(assert (distinct t60 {}))", &output[4..]));
    assert_eq!(common::solve(&format!("{script}{}(check-sat)", claim[0])), "unsat\n");
}
