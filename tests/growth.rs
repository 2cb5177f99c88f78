//! Cost that must follow the size of the input, or of the change. It is measured in counted work, which
//! is the same on every run.

mod common;

/// The work for a script whose checks must all give `answer`.
fn work(script: &str, answer: &str) -> f64 {
    let outcome = common::run(&["--stats", "--rlimit", "100000000"], script);
    let (answers, statistics) = outcome.stdout.split_once("(:").expect("there are statistics");
    assert!(answers.lines().count() > 0 && answers.lines().all(|line| line == answer), "{answers}");
    let count = statistics.rsplit(' ').next().unwrap();
    count.trim().trim_end_matches(')').parse().unwrap()
}

/// Four times the size may take at most six times the work.
fn assert_linear(size: usize, answer: &str, script: impl Fn(usize) -> String) {
    let [small, large] = [size, 4 * size].map(|size| work(&script(size), answer));
    assert!(large < 6.0 * small, "{small} units of work, and then {large}");
}

fn each(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(line).collect()
}

#[test]
fn a_query_does_not_pay_for_the_axioms_that_it_does_not_use() {
    assert_linear(100, "unsat", |n| {
        let axiom = |i| {
            format!(
                "(declare-fun p{i} (Int) Bool)
                 (assert (forall ((x Int)) (! (=> (p{i} x) (> x {i})) :pattern ((p{i} x)))))"
            )
        };
        let query = |i| format!("(push)(assert (p{i} k))(assert (< k 0))(check-sat)(pop)");
        format!("(declare-const k Int){}{}", each(n, axiom), each(n, query))
    });
}

#[test]
fn a_query_does_not_pay_for_the_definitions_that_it_does_not_use() {
    assert_linear(50, "unsat", |n| {
        let definition =
            |i| format!("(define-fun-rec f{i} ((x Int)) Int (ite (< x 1) {i} (f{i} (- x 1))))");
        let query = |i| format!("(push)(assert (< (f{i} 2) 0))(check-sat)(pop)");
        each(n, definition) + &each(n, query)
    });
}

#[test]
fn many_distinct_integers_need_no_lemma_for_each_pair() {
    assert_linear(200, "sat", |n| {
        let declarations = each(n, |i| format!("(declare-const x{i} Int)(assert (> x{i} 7))"));
        format!("{declarations}(assert (distinct{}))(check-sat)", each(n, |i| format!(" x{i}")))
    });
}

#[test]
fn a_long_chain_of_inequalities_does_not_fill_the_tableau() {
    assert_linear(600, "sat", |n| {
        let declarations = each(n + 1, |i| format!("(declare-const x{i} Real)"));
        declarations + &each(n, |i| format!("(assert (< x{i} x{}))", i + 1)) + "(check-sat)"
    });
}
