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
fn a_satisfiable_query_does_not_pay_for_the_background() {
    assert_linear(100, "sat", |n| {
        let fact = |i| format!("(declare-const k{i} Int)(assert (< {i} k{i} (g k{i})))");
        let query = |i| format!("(push)(assert (> (g k{}) {}))(check-sat)(pop)", i % n, 9 * i);
        format!("(declare-fun g (Int) Int){}{}", each(n, fact), each(8 * n, query))
    });
}

#[test]
fn a_branch_does_not_pay_for_the_path_before_it() {
    assert_linear(300, "sat", |n| {
        let branch = |i| format!("(push)(assert (bvslt (select bytes {i}) #xf0))(check-sat)");
        format!("(declare-const bytes (Array Int (_ BitVec 8))){}", each(n, branch))
    });
}

#[test]
fn a_step_of_an_unrolling_does_not_solve_the_earlier_steps_again() {
    assert_linear(20, "unsat", |n| {
        let step = |i| {
            let (now, next) = (format!("c{i}"), format!("c{}", i + 1));
            format!(
                "(declare-const {next} (_ BitVec 12))(declare-const tick{i} Bool)
                 (assert (= {next} (ite (and tick{i} (bvult {now} #x050)) (bvadd {now} #x003) {now})))
                 (push)(assert (bvugt {next} #x052))(check-sat)(pop)(assert (bvule {next} #x052))"
            )
        };
        format!("(declare-const c0 (_ BitVec 12))(assert (bvule c0 #x052)){}", each(n, step))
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

#[test]
fn many_distinct_words_need_no_lemma_for_each_pair() {
    assert_linear(100, "sat", |n| {
        let word =
            |i| format!("(declare-const w{i} (_ BitVec 40))(assert (bvugt w{i} #x0000000009))");
        format!("{}(assert (distinct{}))(check-sat)", each(n, word), each(n, |i| format!(" w{i}")))
    });
}

#[test]
fn a_long_table_does_not_fill_the_tableau() {
    assert_linear(300, "sat", |n| {
        let cases = each(n, |i| format!("(ite (= key {i}) {} ", i * 37 % n));
        let table = format!("{cases}0{}", ")".repeat(n));
        format!(
            "(declare-const key Int)(declare-const z Int)(assert (< {} z {table}))(check-sat)",
            n / 2
        )
    });
}

/// Each branch is refuted by instances of its own.
#[test]
fn a_branch_does_not_pay_for_the_instances_of_the_others() {
    assert_linear(100, "unsat", |n| {
        let declarations =
            each(n, |i| format!("(declare-const c{i} Int)(declare-const at{i} Bool)"));
        let branches = each(n, |i| format!("(and at{i} (< (depth (up (up c{i}))) (depth c{i})))"));
        format!(
            "(declare-fun up (Int) Int)(declare-fun depth (Int) Int){declarations}
             (assert (forall ((x Int)) (! (> (depth (up x)) (depth x)) :pattern ((up x)))))
             (assert (or {branches}))(check-sat)"
        )
    });
}

#[test]
fn an_unused_axiom_does_not_slow_down_a_boolean_problem() {
    // Random clauses over 170 variables, a little too many to be satisfiable.
    let mut state = 1u64;
    let mut literal = || {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        let name = format!("b{}", (state >> 33) % 170);
        if state >> 63 == 0 { name } else { format!("(not {name})") }
    };
    let clauses: String = (0..780)
        .map(|_| format!("(assert (or {} {} {}))", literal(), literal(), literal()))
        .collect();
    let ground = each(170, |i| format!("(declare-const b{i} Bool)")) + &clauses + "(check-sat)";
    let axiom =
        "(declare-fun h (Int) Int)(assert (forall ((n Int)) (! (> (h n) n) :pattern ((h n)))))";
    let (plain, with_axiom) = (work(&ground, "unsat"), work(&format!("{axiom}{ground}"), "unsat"));
    assert!(with_axiom < 2.0 * plain, "{plain} units of work, and then {with_axiom}");
}
