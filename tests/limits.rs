//! Deep input, limits and refusals. How fast the limits act is measured by `scripts/limits.py`.

mod common;

use common::{run, solve};

/// The optimised build is measured at ten times this depth; either is far beyond the call stack.
const DEPTH: usize = 100_000;

fn nested(open: &str, inside: &str, close: &str) -> String {
    format!("{}{inside}{}", open.repeat(DEPTH), close.repeat(DEPTH))
}

#[test]
fn deep_terms_are_solved_and_printed() {
    let declarations = "(declare-sort U 0)(declare-fun f (U) U)(declare-const u U)(declare-const x Int)(declare-const p Bool)\
        (declare-const q Bool)(declare-const a (Array Int Int))(declare-const v (_ BitVec 2))(declare-datatype N ((z) (s (pred N))))";
    let check = |formula: String| solve(&format!("{declarations}(assert {formula})(check-sat)"));
    assert_eq!(check(nested("(let ((x (+ x 1))) ", "(= x 7)", ")")), "sat\n");
    assert_eq!(check(nested("(and p (or q ", "(not p)", "))")), "sat\n");
    assert_eq!(check(format!("(distinct u {})", nested("(f ", "u", ")"))), "sat\n");
    assert_eq!(
        check(format!("(distinct v {})", nested("(bvxor (bvmul v v) ", "v", ")"))),
        "unsat\n"
    );
    assert_eq!(
        check(format!(
            "(= 2 (select {} x))",
            nested("(store ", "a", " 1 0) 0 1)").replacen("(store ", "(store (store ", DEPTH)
        )),
        "sat\n"
    );
    assert_eq!(check(format!("(= 3 {})", nested("(ite p 1 (ite q 2 ", "0", "))"))), "unsat\n");
    let numeral = nested("(s ", "z", ")");
    let output = solve(&format!(
        "{declarations}(declare-const n N)(assert (= n {numeral}))(check-sat)(eval n)"
    ));
    assert!(output == format!("sat\n{numeral}\n"));
}

#[test]
fn deep_terms_under_quantifiers_and_products_are_solved() {
    let declarations =
        "(declare-sort U 0)(declare-fun f (U) U)(declare-const u U)(declare-const x Int)";
    let check = |script: String| solve(&format!("{declarations}{script}(check-sat)"));
    let [open, closed] = ["v", "u"].map(|inside| nested("(f ", inside, ")"));
    assert_eq!(
        check(format!("(assert (forall ((v U)) (= v {open})))(assert (distinct u {closed}))")),
        "unsat\n"
    );
    assert_eq!(
        check(format!("(assert {})", nested("(forall ((v U)) ", "(distinct v v)", ")"))),
        "unsat\n"
    );
    assert_eq!(check(format!("(assert (< (* x {}) 0))", nested("(+ 0 ", "x", ")"))), "unsat\n");
}

#[test]
fn every_limit_stops_instances_and_polynomials() {
    let loop_of_instances = "(declare-fun p (Int) Bool)(declare-fun g (Int Int) Int)(push)(assert (p 0))\
        (assert (forall ((a Int) (b Int)) (=> (and (p a) (p b)) (and (p (g a b)) (> (g a b) (+ a b)) (not (p (+ (g a b) 1)))))))";
    let cubes = "(declare-const a Int)(declare-const b Int)(declare-const c Int)(push)(assert (= (+ (^ a 3) (^ b 3) (^ c 3)) 33))";
    let high_degrees = "(declare-const a Real)(declare-const b Real)(push)\
        (assert (= (+ (^ a 61) (* 3 (^ b 47) a) (* a b)) 7))(assert (= (+ (^ b 59) (* 5 (^ a 43) b) b) 11))";
    for (flag, reason) in
        [("--timeout=200ms", "(timeout)"), ("--rlimit=300000", "(resource-limit)")]
    {
        for explosion in [loop_of_instances, cubes, high_degrees] {
            let script = format!(
                "{explosion}(check-sat)(get-info :reason-unknown)(pop)(set-option :timeout 0)(check-sat)"
            );
            assert_eq!(
                run(&[flag], script).stdout,
                format!("unknown\n(:reason-unknown {reason})\nsat\n"),
                "{explosion}"
            );
        }
    }
}

/// `m60` would expand to 2^60 applications.
#[test]
fn every_limit_stops_a_remainder_in_the_largest_format() {
    let script = "(define-sort Huge () (_ FloatingPoint 60 4096))(declare-const x Huge)(declare-const y Huge)\
        (push)(assert (fp.isNormal (fp.rem x y)))\
        (assert (distinct (fp.rem (fp.rem x y) y) (fp.rem (fp.rem x (fp.neg y)) y)))\
        (check-sat)(get-info :reason-unknown)(pop)(set-option :timeout 0)(check-sat)";
    for (flag, reason) in
        [("--timeout=200ms", "(timeout)"), ("--rlimit=3000000", "(resource-limit)")]
    {
        let expected = format!("unknown\n(:reason-unknown {reason})\nsat\n");
        assert_eq!(run(&[flag], script).stdout, expected);
    }
}

fn doubling_macros() -> String {
    let doublings = (0..60).map(|i| format!("(define-fun m{} ((x U)) U (m{i} (m{i} x)))", i + 1));
    format!(
        "(declare-sort U 0)(declare-fun m0 (U) U)(declare-const u U){}",
        doublings.collect::<String>()
    )
}

#[test]
fn every_limit_stops_an_explosion_and_leaves_the_solver_usable() {
    let product = "(set-option :technique.abstraction false)\
        (declare-const a (_ BitVec 4096))(declare-const b (_ BitVec 4096))(push)(assert (bvult (bvmul a b) (bvor a b)))";
    let mut limits =
        vec![("--timeout=200ms", "(timeout)"), ("--rlimit=100000", "(resource-limit)")];
    limits.extend(cfg!(target_os = "linux").then_some(("--memory-limit=100M", "memout")));
    for (flag, reason) in limits {
        for explosion in [doubling_macros() + "(push)(assert (distinct u (m60 u)))", product.into()]
        {
            let script = explosion
                + "(check-sat)(get-info :reason-unknown)(pop)(set-option :timeout 0)(check-sat)(check-sat-assuming (false))";
            assert_eq!(
                run(&[flag], script).stdout,
                format!("unknown\n(:reason-unknown {reason})\nsat\nunsat\n")
            );
        }
        let output = run(
            &[flag],
            doubling_macros() + "(check-sat)(eval (m60 u))(eval (= u u))(set-option :timeout 0)(check-sat-assuming ((= u (m9 u))))",
        )
        .stdout;
        assert!(
            output.contains("evaluation stopped") && output.ends_with("true\nsat\n"),
            "{output}"
        );
    }
}

#[test]
fn numbers_that_outgrow_the_limit_are_refused() {
    let squarings = (0..60).map(|i| format!("(define-const n{} Int (* n{i} n{i}))", i + 1));
    let script = format!(
        "(define-const n0 Int 3){}(assert (< n60 0))(check-sat)(get-info :reason-unknown)",
        squarings.collect::<String>()
    );
    assert_eq!(solve(&script), "unknown\n(:reason-unknown memout)\n");
}

#[test]
fn fractions_that_outgrow_the_limit_are_refused() {
    let grown = |step: &str, count| {
        format!("{}v{}", format!("(let ((v {step})) ").repeat(count), ")".repeat(count))
    };
    let memout = "unknown\n(:reason-unknown memout)\n";
    let reason = "(check-sat)(get-info :reason-unknown)";
    // Without a product: a sum, and a quotient.
    for step in ["(+ v (/ 1.0 v))", "(/ (+ v 1.0) (/ 1.0 v))"] {
        let term = grown(step, 60);
        assert_eq!(
            solve(&format!("(define-const v Real 3.0)(assert (< {term} 0.0)){reason}")),
            memout
        );
        let script = format!("(declare-const v Real)(assert (= v 3.0))(check-sat)(eval {term})");
        let output = run(&[], script).stdout;
        assert!(output.contains("evaluation stopped: the memory limit"), "{output}");
    }
    // The coefficients grow only when the comparison is flattened.
    let names = ["v", "a", "b", "c", "d", "e", "f", "g"];
    let script = format!(
        "{}(define-const k Real (/ 1 {}))(assert (< {} 1.0)){reason}",
        names.map(|name| format!("(declare-const {name} Real)")).concat(),
        "7".repeat(3000),
        grown(&format!("(* k (+ {}))", names.join(" ")), 3000)
    );
    assert_eq!(solve(&script), memout);
}

#[test]
fn a_long_sum_of_fractions_is_counted_as_work() {
    let each = |part: fn(u64) -> String| (1 << 40..(1 << 40) + 3000).map(part).collect::<String>();
    let constants = each(|n| format!("(declare-const x{n} Real)"));
    for sum in [each(|n| format!("(/ 1 {n})")), each(|n| format!("(/ x{n} {n})"))] {
        let script =
            format!("{constants}(assert (< 0 (+ {sum})))(check-sat)(get-info :reason-unknown)");
        let output = run(&["--rlimit=300000"], script).stdout;
        assert_eq!(output, "unknown\n(:reason-unknown (resource-limit))\n");
    }
}

/// Runs under one of the shell's limits on memory.
#[cfg(target_os = "linux")]
fn run_under(ulimit: &str, flags: &[&str], script: &str) -> (String, Option<i32>) {
    let mut shell = std::process::Command::new("sh");
    shell
        .args(["-c", &format!("ulimit {ulimit} && exec \"$0\" \"$@\""), common::BINARY])
        .args(flags);
    let outcome = common::run_command(&mut shell, script.as_bytes());
    (outcome.stdout, outcome.status)
}

#[test]
#[cfg(target_os = "linux")]
fn the_limits_of_the_process_give_memout_and_no_abort() {
    let script = doubling_macros()
        + "(push)(assert (distinct u (m60 u)))(check-sat)(get-info :reason-unknown)(pop)(check-sat)";
    for ulimit in ["-v 153600", "-d 153600"] {
        for flags in [&[][..], &["--memory-limit=145M"], &["--memory-limit=155M"]] {
            let expected = ("unknown\n(:reason-unknown memout)\nsat\n".into(), Some(0));
            assert_eq!(run_under(ulimit, flags, &script), expected, "{ulimit} {flags:?}");
        }
    }
}

/// Reading them would not fit if it spelled them out.
#[test]
#[cfg(target_os = "linux")]
fn many_transitive_closures_are_expanded_within_the_limits() {
    let closures = (0..100).map(|i| {
        format!("(declare-fun r{i} (V V) Bool)(assert ((_ transitive-closure r{i}) a b))")
    });
    let script = format!(
        "(define-sort V () (_ BitVec 5))(declare-const a V)(declare-const b V){}(check-sat)(get-info :reason-unknown)",
        closures.collect::<String>()
    );
    let expected = ("unknown\n(:reason-unknown (resource-limit))\n".into(), Some(0));
    assert_eq!(run_under("-v 300000", &["--rlimit=100000"], &script), expected);
}

#[test]
#[cfg(target_os = "linux")]
fn long_sequences_and_wide_words_stay_near_the_memory_limit() {
    use std::io::{BufRead, BufReader, Write};
    use std::process::{Command, Stdio};
    let sequences = "(declare-const s (Seq Int))(declare-const t (Seq Int))";
    let words = "(declare-const a (_ BitVec 1048576))(declare-const b (_ BitVec 1048576))";
    for script in [
        format!("{sequences}(assert (= (seq.len s) 9000000))"),
        format!("{sequences}(assert (= (seq.len s) (seq.len t) 3000000))(assert (distinct s t))"),
        format!("{words}(assert (bvumulo a b))"),
        format!("{words}(assert (bvsmulo a b))"),
    ] {
        let mut command = Command::new(common::BINARY);
        command.arg("--memory-limit=200M").stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut child = command.spawn().unwrap();
        // The input stays open, so that the process is still there to be asked for its peak.
        let input = child.stdin.as_mut().unwrap();
        writeln!(input, "{script}(check-sat)(get-info :reason-unknown)").unwrap();
        let replies = BufReader::new(child.stdout.take().unwrap()).lines().take(2);
        let replies: Vec<String> = replies.map(Result::unwrap).collect();
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
        child.wait().unwrap();
        let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap();
        let kilobytes: u64 = peak.trim_end_matches("kB").trim().parse().unwrap();
        assert_eq!(replies, ["unknown", "(:reason-unknown memout)"], "{script}");
        assert!(kilobytes < 225 * 1024, "{kilobytes} kB for {script}");
    }
}

#[test]
fn a_refusal_never_leads_to_sat() {
    let deep_sort = format!("{}Int{}", "(Array Int ".repeat(201), ")".repeat(201));
    let doubling_sorts: String =
        (0..12).map(|i| format!("(define-sort S{} () (Array S{i} S{i}))", i + 1)).collect();
    let refusals = [
        format!("(assert (< {} 0))", "9".repeat(100_001)),
        "(declare-const v (_ BitVec 99999999999))(assert (distinct v v))".into(),
        "(define-fun wide () Bool (= (_ bv0 2000000) (_ bv1 2000000)))(assert wide)".into(),
        format!("(declare-const a {deep_sort})(assert (distinct a a))"),
        format!(
            "(define-sort S0 () Int){doubling_sorts}(declare-const a S12)(assert (distinct a a))"
        ),
        "(declare-sort S 101)(declare-datatype D ((c (f S))))(assert (distinct (as c D) c))".into(),
        "(assert (< (^ 2 (/ 1 5000)) 0))".into(),
    ];
    for refusal in refusals {
        let output =
            run(&[], format!("(push){refusal}(check-sat)(push)(pop)(check-sat)(pop)(check-sat)"))
                .stdout;
        assert!(
            output.starts_with("(error ") && output.ends_with(")\nunknown\nunknown\nsat\n"),
            "{output}"
        );
    }
}

#[test]
fn what_only_other_solvers_have_is_refused_and_a_mistake_is_not() {
    let declarations = "(declare-const x Int)(declare-const v (_ BitVec 8))(declare-const a (Array Int Int))\
        (declare-fun f (Int) Int)(declare-datatype P ((pair (first Int))))(declare-const p P)\
        (declare-sort-parameter T)(declare-fun r (T T) Bool)";
    let answer = |term: &str| {
        let script = format!("{declarations}(assert (let ((y {term})) false))(check-sat)");
        let output = run(&[], script).stdout;
        assert!(output.starts_with("(error "), "{term}: {output}");
        output.lines().last().unwrap().to_owned()
    };
    let foreign = [
        "(xor)",
        "(div0 x x)",
        "(^ 2.0 (/ x 2))",
        "(char.from_bv v)",
        "(default ((as const (Array Bool Int)) x))",
        "((_ map mod0) a a)",
        "(int.pow2 x)",
        "((_ iand 4) x x)",
        "(arctan 1.0)",
        "real.pi",
        "(select f x)",
        "(set.choose a)",
        "(set.map f a)",
        "(bag.count x a)",
        "((_ update first) p x)",
        "(tuple x x)",
        "(pto x x)",
        "#f3m7",
        "(choice ((z Int)) (> z 0))",
        "((lambda ((z Int)) z) x)",
        "((_ partial-order r) x x)",
        "((_ transitive-closure r) x x)",
        "(fp.min_total x x)",
        "(_ +zero 61 24)",
        "(exists ((y (_ FloatingPoint 8 4097))) true)",
    ];
    for term in foreign {
        assert_eq!(answer(term), "unknown", "{term}");
    }
    let supported = [
        "(rem x 3)",
        "(if true x x)",
        "(distinct x)",
        "(** x x)",
        "(ext_rotate_left v v)",
        "(bvsmul_noudfl v v)",
        "(bvurem_i v v)",
        "((_ bit2bool 0) v)",
        "(default a)",
        "(_ as-array f)",
        "(a x)",
        "(let ((b a)) (b x))",
        "((_ map rem) a a)",
        "((_ update-field first) p x)",
        "(as nil (List Int))",
        "(exists ((m (Array Int Int Int))) true)",
    ];
    for term in supported {
        let script = format!("{declarations}(assert (let ((y {term})) false))(check-sat)");
        assert_eq!(run(&[], script).stdout, "unsat\n", "{term}");
    }
    let mistakes = [
        "(remm x 3)",
        "(fp.abs RNE)",
        "(_ +zero 1 24)",
        "(bvmull v v)",
        "(+ f 1)",
        "(x x)",
        "(a v)",
        "(select (f v) x)",
        "(not)",
        "(exists ((l Lisst)) true)",
        "(exists ((l head)) true)",
        "Tuple",
    ];
    for term in mistakes {
        assert_eq!(answer(term), "sat", "{term}");
    }
}

/// `f{depth}` needs `f0` at 2^depth sorts. `f0` has `body`.
fn doubling_generics(depth: usize, body: &str) -> String {
    let doublings = (0..depth).map(|i| {
        format!("(define-fun f{} ((x T)) Bool (or (f{i} (left x)) (f{i} (right x))))", i + 1)
    });
    format!(
        "(declare-sort-parameter T)(declare-datatype L (par (X) ((left (l X)))))\
         (declare-datatype R (par (X) ((right (r X)))))(define-fun f0 ((x T)) Bool {body}){}",
        doublings.collect::<String>()
    )
}

#[test]
fn instances_of_generic_definitions_are_refused_beyond_a_limit() {
    let long = format!("(and{})", " true".repeat(2000));
    for (body, limit) in [("true", "at most 100000 instances"), (&long, "at most 16 MB")] {
        let script = doubling_generics(30, body) + "(check-sat)(assert (f30 0))(check-sat)";
        let output = run(&[], script).stdout;
        assert!(output.contains(limit) && output.ends_with(")\nunknown\n"), "{output}");
    }
    assert_eq!(solve(&(doubling_generics(8, "true") + "(assert (f8 0))(check-sat)")), "sat\n");
}

#[test]
fn instances_of_generic_assertions_are_left_out_beyond_a_limit() {
    // Each of the sorts that `f8` has used would bring 2^8 more, and the next check more again.
    let script = doubling_generics(8, "true")
        + "(assert (forall ((x T)) (f8 x)))(check-sat)(check-sat)(assert false)(check-sat)";
    assert_eq!(solve(&script), "unknown\nunknown\nunsat\n");
}

#[test]
fn the_longest_chain_of_generic_definitions_is_read() {
    let links = (0..31).map(|i| format!("(define-fun f{} ((x T)) Bool (f{i} x))", i + 1));
    let script = format!(
        "(declare-sort-parameter T)(define-fun f0 ((x T)) Bool false){}(assert (f31 0))(check-sat)",
        links.collect::<String>()
    );
    assert_eq!(solve(&script), "unsat\n");
}

#[test]
fn a_long_distinct_works_in_both_polarities() {
    let names: Vec<String> = (0..300).map(|i| format!("x{i}")).collect();
    let declarations: String =
        names.iter().map(|name| format!("(declare-const {name} U)")).collect();
    let checks = "(check-sat-assuming (d))(check-sat-assuming (d (= x7 x299)))(check-sat-assuming ((not d)))(assert d)(check-sat)";
    let script = format!(
        "(declare-sort U 0){declarations}(define-const d Bool (distinct {})){checks}",
        names.join(" ")
    );
    assert_eq!(solve(&script), "sat\nunsat\nsat\nsat\n");
}

/// Without the equalities that each diamond implies, this takes exponential time.
#[test]
fn naming_assertions_for_a_core_keeps_them_easy() {
    let diamonds = (0..60).map(|i| {
        let path = |via| format!("(and (= x{i} {via}{i}) (= {via}{i} x{}))", i + 1);
        let constants =
            format!("(declare-const y{i} U)(declare-const z{i} U)(declare-const x{} U)", i + 1);
        format!("{constants}(assert (! (or {} {}) :named d{i}))", path("y"), path("z"))
    });
    let script = format!(
        "(declare-sort U 0)(declare-const x0 U){}(assert (distinct x0 x60))(check-sat)",
        diamonds.collect::<String>()
    );
    assert_eq!(run(&["--produce-unsat-cores", "--rlimit=1000000"], script).stdout, "unsat\n");
}
