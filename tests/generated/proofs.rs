//! Proofs as they are written and read. All other generated tests check theirs by the audit.

use crate::generator::{Generator, Random};
use crate::oracles::{self, is_check, snapshots};
use crate::{common, seeds};
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

const WORK_LIMIT: &str = "--rlimit=3000000";

/// The proof of the last `unsat` in a script.
fn prove(folder: &Path, script: &[String]) -> Option<String> {
    let path = folder.join("written.alethe");
    let _ = std::fs::remove_file(&path);
    let outcome = common::run(&[WORK_LIMIT, "--proof", path.to_str().unwrap()], script.join("\n"));
    assert!(outcome.status == Some(0) || outcome.stdout.contains("was stopped"), "{outcome:?}");
    std::fs::read_to_string(path).ok()
}

/// The first word of the verdict, which the exit status must agree with.
fn verdict(folder: &Path, proof: &str, script: &[String]) -> &'static str {
    let path = folder.join("checked.alethe");
    std::fs::write(&path, proof).unwrap();
    std::fs::write(folder.join("problem.smt2"), script.join("\n")).unwrap();
    let outcome = common::run(&["--check-proof", path.to_str().unwrap()], script.join("\n"));
    match (outcome.status, outcome.stdout.lines().next()) {
        (Some(0), Some("valid")) => "valid",
        (Some(1), Some("invalid")) => "invalid",
        (Some(3), Some("holey")) => "holey",
        _ => panic!("{outcome:?} in {}", folder.display()),
    }
}

/// Each session is cut after some check, so that proofs come from every depth of scopes.
fn verdicts(
    name: &str,
    seeds: std::ops::Range<u64>,
    session: fn(u64) -> Vec<String>,
) -> BTreeMap<&'static str, usize> {
    let (folder, mut counts) = (common::scratch(name), BTreeMap::new());
    for seed in seeds {
        let mut script = session(seed);
        let checks: Vec<usize> = (0..script.len()).filter(|&at| is_check(&script[at])).collect();
        script.truncate(Random(seed).pick(&checks) + 1);
        if let Some(proof) = prove(&folder, &script) {
            let verdict = verdict(&folder, &proof, &script);
            assert_ne!(verdict, "invalid", "seed {seed}, in {}", folder.display());
            *counts.entry(verdict).or_default() += 1;
        }
    }
    println!("{counts:?}");
    counts
}

#[test]
fn written_proofs_are_accepted() {
    let counts = verdicts("proofs", seeds(150, 500), |seed| Generator::new(seed, false).session());
    assert!(counts["valid"] > 4 * counts.get("holey").unwrap_or(&0), "{counts:?}");
}

#[test]
fn proofs_are_written_with_threads_too() {
    let session = |seed| Generator::new(seed, false).session();
    let counts = common::with_threads(2, || verdicts("proofs-threads", seeds(159, 60), session));
    assert!(counts["valid"] > 4 * counts.get("holey").unwrap_or(&0), "{counts:?}");
}

#[test]
fn written_proofs_with_quantifiers_and_products_are_accepted() {
    let counts = verdicts("proofs-beyond", seeds(151, 300), |seed| {
        Generator::beyond(seed, false).short_session()
    });
    assert!(counts["valid"] > 2 * counts.get("holey").unwrap_or(&0), "{counts:?}");
}

/// The first check of a script is answered by the search for a proof, whatever it is about.
#[test]
fn asking_for_proofs_changes_no_answer() {
    let oracle = |script: &[String]| {
        let with_proofs =
            [vec!["(set-option :produce-proofs true)".into()], script.into()].concat();
        oracles::agree("with proofs", oracles::replies(script)?, oracles::replies(&with_proofs)?)
    };
    let script = |seed: u64| {
        let session = if seed.is_multiple_of(2) {
            Generator::new(seed, false).session()
        } else {
            Generator::beyond(seed, false).short_session()
        };
        let (mut script, assumed) = Random(seed).pick(&snapshots(&session));
        script.extend(assumed.iter().map(|formula| format!("(assert {formula})")));
        [script, vec!["(check-sat)".into()]].concat()
    };
    crate::meetings::survey(seeds(155, 600), script, oracle).assert_balanced(30);
}

/// Pairs of operators with one signature.
const CONFUSIONS: &str = "<=,< <,<= >=,> >,>= and,or or,and =>,or xor,or =,distinct distinct,= +,- -,+ div,mod mod,div \
    bvadd,bvsub bvsub,bvadd bvand,bvor bvor,bvxor bvmul,bvadd bvult,bvule bvule,bvult bvslt,bvult bvsle,bvule \
    bvudiv,bvurem bvurem,bvsrem bvshl,bvlshr bvlshr,bvashr bvnot,bvneg bvneg,bvnot bvuaddo,bvsaddo bvusubo,bvssubo bvsmulo,bvumulo bvsdivo,bvusubo";

/// One operator becomes another, in the problem and the proof alike. If the problem then has a model, some step
/// must be rejected, and so must the untouched proof.
#[test]
fn no_damaged_proof_refutes_a_satisfiable_problem() {
    let (folder, mut rejected, seeds) = (common::scratch("damaged-proofs"), 0, seeds(152, 150));
    for seed in seeds.clone() {
        for (mut script, assumed) in
            snapshots(&Generator::new(seed, false).session()).into_iter().step_by(3)
        {
            script.extend(assumed.iter().map(|formula| format!("(assert {formula})")));
            script.push("(check-sat)".into());
            let Some(proof) =
                prove(&folder, &script).filter(|proof| verdict(&folder, proof, &script) == "valid")
            else {
                continue;
            };
            let without_last = proof.trim_end().rsplit_once('\n').unwrap().0;
            assert_eq!(verdict(&folder, without_last, &script), "invalid", "seed {seed}");
            for (old, new) in CONFUSIONS.split(' ').filter_map(|pair| pair.split_once(',')) {
                let damage = |text: &str| text.replace(&format!("({old} "), &format!("({new} "));
                let other: Vec<String> = script.iter().map(|command| damage(command)).collect();
                if damage(&proof) != proof
                    && common::run(&[WORK_LIMIT], other.join("\n")).stdout == "sat\n"
                {
                    for proof in [&damage(&proof), &proof] {
                        assert_eq!(
                            verdict(&folder, proof, &other),
                            "invalid",
                            "seed {seed}: {old} as {new}"
                        );
                    }
                    rejected += 1;
                }
            }
        }
    }
    assert!(4 * rejected > seeds.count(), "{rejected}");
}

/// Follows the hints of each line, and returns whether the last is the empty clause.
fn is_lrat_refutation(clauses: &[Vec<i64>], proof: &str) -> bool {
    let mut known: BTreeMap<i64, Vec<i64>> = (1..).zip(clauses.iter().cloned()).collect();
    for line in proof.lines() {
        let numbers: Vec<i64> = line.split(' ').filter_map(|word| word.parse().ok()).collect();
        let parts: Vec<&[i64]> = numbers[1..].split(|&number| number == 0).collect();
        if line.contains('d') {
            parts[0].iter().for_each(|id| drop(known.remove(id).unwrap()));
            continue;
        }
        let mut false_lits: BTreeSet<i64> = parts[0].iter().copied().collect();
        for (at, hint) in parts[1].iter().enumerate() {
            let open: BTreeSet<i64> =
                known[hint].iter().copied().filter(|lit| !false_lits.contains(lit)).collect();
            assert_eq!(open.len(), usize::from(at + 1 < parts[1].len()), "{line}");
            false_lits.extend(open.iter().map(|lit| -lit));
        }
        assert!(
            !parts[1].is_empty() && known.insert(numbers[0], parts[0].into()).is_none(),
            "{line}"
        );
    }
    known.values().last().is_some_and(Vec::is_empty)
}

#[test]
fn refuted_clauses_have_lrat_proofs() {
    let (path, mut refuted, seeds) =
        (common::scratch("lrat").join("proof.lrat"), 0, seeds(153, 200));
    for seed in seeds.clone() {
        let mut random = Random(seed);
        let vars = 3 + random.below(90);
        let clause = |_| {
            let len = if random.one_in(30) { 1 + random.below(5) } else { 3 };
            Vec::from_iter(
                (0..len).map(|_| (1 + random.below(vars) as i64) * random.pick(&[1, -1])),
            )
        };
        let clauses: Vec<Vec<i64>> = (0..9 * vars / 2).map(clause).collect();
        let lines = clauses
            .iter()
            .map(|clause| clause.iter().map(|lit| format!("{lit} ")).collect::<String>() + "0\n");
        let text = format!("p cnf {vars} {}\n{}", clauses.len(), lines.collect::<String>());
        let stress = format!("--stress={}", seed.is_multiple_of(2));
        let outcome = common::run(&["--dimacs", &stress, "--proof", path.to_str().unwrap()], &text);
        let threads =
            common::with_threads(2 + (seed as usize & 2), || common::run(&["--dimacs"], &text));
        assert_eq!(threads.status, outcome.status, "seed {seed}, with threads");
        if outcome.status != Some(10) {
            assert_eq!(outcome.status, Some(20), "seed {seed}: {outcome:?}");
            assert!(
                is_lrat_refutation(&clauses, &std::fs::read_to_string(&path).unwrap()),
                "seed {seed}"
            );
            refuted += 1;
        }
    }
    assert!(4 * refuted > seeds.count(), "{refuted}");
}

/// A graph is to be coloured with constants, which are interchangeable. Only a later check breaks symmetries.
#[test]
fn proofs_follow_symmetry_breaking() {
    let (folder, mut relabeled, seeds) = (common::scratch("symmetric-proofs"), 0, seeds(154, 60));
    for seed in seeds.clone() {
        let mut random = Random(seed);
        let colours: Vec<String> = (0..2 + random.below(3)).map(|at| format!("c{at}")).collect();
        let mut nodes: Vec<String> = (0..4 + random.below(3)).map(|at| format!("v{at}")).collect();
        let mut script = vec!["(declare-sort C 0)(declare-fun f (C) C)(check-sat)".to_owned()];
        script.extend(colours.iter().chain(&nodes).map(|name| format!("(declare-const {name} C)")));
        if random.one_in(2) {
            script.push(format!("(assert (distinct {}))", colours.join(" ")));
        }
        for colour in &colours {
            script.push(format!("(assert (not (= (f {colour}) {colour})))"));
            nodes.push(format!("(f {colour})"));
        }
        for (at, node) in nodes.iter().enumerate() {
            let cases = colours.iter().map(|colour| format!("(= {node} {colour})"));
            script.push(format!(
                "(assert {})",
                cases.reduce(|a, b| format!("(or {a} {b})")).unwrap()
            ));
            for other in nodes[..at]
                .iter()
                .filter(|own| !node.contains('f') && !own.contains('f') && !random.one_in(4))
            {
                script.push(format!("(assert (not (= {node} {other})))"));
            }
        }
        script.push("(check-sat)".into());
        if let Some(proof) = prove(&folder, &script) {
            assert_eq!(verdict(&folder, &proof, &script), "valid", "seed {seed}");
            relabeled += usize::from(proof.contains("(choice"));
        }
    }
    assert!(5 * relabeled > seeds.count(), "{relabeled}");
}

/// How many of the scripts have a proof that uses `rule`. All proofs must be valid.
fn proofs_by(rule: &str, seeds: std::ops::Range<u64>, script: fn(Random) -> Vec<String>) -> usize {
    let folder = common::scratch(rule);
    let uses_rule = |&seed: &u64| {
        let script = [script(Random(seed)), vec!["(check-sat)".into()]].concat();
        prove(&folder, &script).is_some_and(|proof| {
            assert_eq!(verdict(&folder, &proof, &script), "valid", "seed {seed}");
            proof.contains(rule)
        })
    };
    seeds.filter(uses_rule).count()
}

#[test]
fn proofs_count_the_values_of_an_enumeration() {
    let seeds = seeds(156, 60);
    let counted = proofs_by("pigeonhole", seeds.clone(), |mut random| {
        let values = 6 + random.below(3);
        let constructors: String = (0..values).map(|at| format!("(c{at})")).collect();
        let mut script = vec![format!("(declare-datatype C ({constructors}))")];
        let avoided = random.below(values);
        for node in 0..values + random.below(2) {
            script.push(format!("(declare-const v{node} C)"));
            if !random.one_in(12) {
                script.push(format!("(assert (distinct v{node} c{avoided}))"));
            }
            for other in (0..node).filter(|_| !random.one_in(60)) {
                script.push(format!("(assert (distinct v{node} v{other}))"));
            }
        }
        script
    });
    assert!(4 * counted > seeds.count(), "{counted}");
}

/// Sums of wide words are compared, in a circle. Whether one may wrap around decides the answer.
#[test]
fn proofs_take_wide_words_as_integers() {
    let seeds = seeds(157, 40);
    let translated = proofs_by("unsigned_value", seeds.clone(), |mut random| {
        let (width, count) = (128 + 64 * random.below(3), 3 + random.below(3));
        let mut script = Vec::from_iter(
            (0..count).map(|at| format!("(declare-const x{at} (_ BitVec {width}))")),
        );
        for at in 0..count {
            let other = format!("x{}", random.below(count));
            let op = random.pick(&["bvadd", "bvadd", "bvor"]);
            let (next, bigger) =
                (format!("x{}", (at + 1) % count), format!("({op} x{at} {other})"));
            if !random.one_in(10) {
                script.push(format!("(assert (bvuge {bigger} {other}))"));
            }
            let op = random.pick(&["bvurem", "bvand", "bvlshr"]);
            script.push(format!("(assert (bvult {bigger} ({op} {next} x{at})))"));
        }
        script
    });
    assert!(3 * translated > seeds.count(), "{translated}");
}

#[test]
fn proofs_combine_polynomial_equations() {
    let seeds = seeds(158, 40);
    let combined = proofs_by("bv_combination", seeds.clone(), |mut random| {
        let names = ["a", "b", "c", "d", "e"];
        let mut script =
            Vec::from(names.map(|name| format!("(declare-const {name} (_ BitVec 32))")));
        let mut product = || format!("(bvmul {} {})", random.pick(&names), random.pick(&names));
        let [p, q, r, factor] = [(); 4].map(|()| product());
        script.push(format!("(assert (= {p} (bvadd {q} {r})))"));
        script.push(format!(
            "(assert (distinct (bvmul {p} {factor}) (bvadd (bvmul {factor} {q}) (bvmul {r} {factor}))))"
        ));
        script
    });
    assert!(2 * combined > seeds.count(), "{combined}");
}

/// Each problem has a model, and each proof would pass if the checker misread something.
#[test]
fn forged_proofs_are_rejected() {
    let folder = common::scratch("forged-proofs");
    let refute = |formula: &str, rule: &str| {
        format!(
            "(assume a {formula})(step b (cl (not {formula})) :rule {rule})(step c (cl) :rule resolution :premises (a b))"
        )
    };
    let symbolic = "(declare-const n Int)(declare-const x (_ BitVec n))(declare-const y (_ BitVec n))(declare-const z (_ BitVec n))";
    let words = ["(and (bvult x y) (bvult y z))", "(= x (bvashr y z))"].map(|formula| {
        (format!("{symbolic}(assert {formula})"), refute(formula, "hole :args (\"bv_rewrite\" 9)"))
    });
    let redefinitions = [
        "(set-option :global_decls true)(push 1)(define-fun k () Int 0)(pop 1)",
        "(declare-const x Int)(minimize (! x :named k))",
    ]
    .map(|start| {
        (
            format!("{start}(define-fun k () Int 1)(assert (= k 0))"),
            refute("(= 1 0)", "la_generic :args (1)"),
        )
    });
    let squarings: String =
        (0..40).map(|at| format!("(define-fun s{} () Int (* s{at} s{at}))", at + 1)).collect();
    let power = (
        "(declare-const s0 Int)".to_owned(),
        squarings + "(step a (cl (= s40 0)) :rule poly_simp)",
    );
    let pigeons = ["(declare-datatype C ((r) (g) (b)))", "(declare-datatype C ((r) (g (n Int))))", "(declare-sort C 0)"].map(|sort| {
        (
            format!("{sort}(declare-const x C)(declare-const y C)(declare-const z C)(assert (not (= x y)))(assert (not (= x z)))(assert (not (= y z)))"),
            "(assume a (not (= x y)))(assume b (not (= x z)))(assume c (not (= y z)))\
            (step d (cl (= x y) (= x z) (= y z)) :rule hole :args (\"pigeonhole\"))(step e (cl) :rule resolution :premises (d a b c))".to_owned(),
        )
    });
    let bytes = "(declare-const x (_ BitVec 8))(declare-const y (_ BitVec 8))";
    let halving = (
        format!("{bytes}(assert (= (bvadd x x) (bvadd y y)))(assert (not (= x y)))"),
        "(assume a (= (bvadd x x) (bvadd y y)))(assume b (not (= x y)))\
        (step c (cl (not (= (bvadd x x) (bvadd y y))) (= x y)) :rule hole :args (\"bv_combination\" #x01))\
        (step d (cl) :rule resolution :premises (c a b))".to_owned(),
    );
    let wrapping = "(< (ubv_to_int (bvadd x y)) (ubv_to_int x))";
    let wrapping = (
        format!("{bytes}(assert {wrapping})"),
        refute(wrapping, "hole :args (\"unsigned_value\" (bvadd x y))"),
    );
    let all =
        words.into_iter().chain(redefinitions).chain(pigeons).chain([power, halving, wrapping]);
    for (problem, proof) in all {
        assert_eq!(verdict(&folder, &proof, &[problem + "(check-sat)"]), "invalid", "{proof}");
    }
}

/// Numerals are reals there, but Tollens takes integers in any logic.
#[test]
fn a_logic_of_reals_has_proofs_without_conversions() {
    let folder = common::scratch("real-proofs");
    for (formula, converts) in
        [("(< (ite (< x 0) 1 2) x (- 1))", false), ("(< 1 (to_int x) (mod (to_int x) 2))", true)]
    {
        let script =
            [format!("(set-logic QF_LRA)(declare-const x Real)(assert {formula})(check-sat)")];
        let proof = prove(&folder, &script).unwrap();
        assert_eq!((verdict(&folder, &proof, &script), proof.contains("to_")), ("valid", converts));
    }
}
