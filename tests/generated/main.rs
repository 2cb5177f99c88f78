//! Generated tests. `TOLLENS_SCRIPTS` sets how many scripts each oracle gets, and `TOLLENS_SEED`
//! the first seed. A failure is shrunk, and saved under `target/tmp`.

mod arithmetic;
mod array_variables;
#[path = "../common/mod.rs"]
mod common;
mod floats;
mod fuzz;
mod generator;
mod grammar;
mod meetings;
mod numbers;
mod oracles;
mod parallel;
mod procedures;
mod proofs;
mod sets;
mod shrink;
mod strings;
mod structures;

use generator::Generator;
use oracles::{Fault, Verdict};
use std::mem::discriminant;
use std::ops::Range;

fn seeds(offset: u64, quick: u64) -> Range<u64> {
    let setting =
        |name, default| std::env::var(name).map_or(default, |value| value.parse().unwrap());
    let first = setting("TOLLENS_SEED", 0) + (offset << 32);
    first..first + setting("TOLLENS_SCRIPTS", quick)
}

#[derive(Default, Debug)]
struct Tally {
    sat: usize,
    unsat: usize,
    unknown: usize,
}

impl Tally {
    fn judge(&mut self, seed: u64, script: Vec<String>, oracle: impl Fn(&[String]) -> Verdict) {
        let fault = match oracle(&script) {
            Ok(answers) => {
                let count = |word| answers.iter().filter(|answer| *answer == word).count();
                (self.sat, self.unsat, self.unknown) = (
                    self.sat + count("sat"),
                    self.unsat + count("unsat"),
                    self.unknown + count("unknown"),
                );
                return;
            }
            Err(fault) => fault,
        };
        let fails_alike = |script: &[String]| {
            oracle(script).is_err_and(|other| discriminant(&other) == discriminant(&fault))
        };
        let small = if matches!(fault, Fault::Rejected(_)) {
            script
        } else {
            shrink::shrink(script, fails_alike)
        };
        let path = common::scratch(&format!("failure-{seed}")).join("shrunk.smt2");
        std::fs::write(&path, small.join("\n") + "\n").unwrap();
        panic!(
            "seed {seed}: {:?}\n{}\nsaved as {}",
            oracle(&small),
            small.join("\n"),
            path.display()
        );
    }

    /// The oracle has seen plenty of both answers, and `unknown` less than once in so many.
    fn assert_balanced(&self, answers_per_unknown: usize) {
        let total = self.sat + self.unsat + self.unknown;
        println!("{self:?}");
        assert!(
            4 * self.sat.min(self.unsat) > total && answers_per_unknown * self.unknown < total,
            "{self:?}"
        );
    }
}

fn sessions(seeds: Range<u64>, oracle: fn(&[String]) -> Verdict) {
    let mut tally = Tally::default();
    seeds.for_each(|seed| tally.judge(seed, Generator::new(seed, seed % 8 == 0).session(), oracle));
    tally.assert_balanced(50);
}

fn sessions_beyond(seeds: Range<u64>, oracle: fn(&[String]) -> Verdict) {
    let mut tally = Tally::default();
    seeds.for_each(|seed| {
        tally.judge(seed, Generator::beyond(seed, seed % 8 == 0).short_session(), oracle)
    });
    tally.assert_balanced(15);
}

#[test]
fn quantifiers_and_products_agree_from_scratch() {
    sessions_beyond(seeds(10, 500), oracles::from_scratch);
}

#[test]
fn quantifiers_and_products_agree_without_each_technique() {
    sessions_beyond(seeds(11, 200), |script| {
        oracles::without_techniques(script, generator::beyond::TECHNIQUES)
    });
}

#[test]
fn quantifiers_and_products_agree_renamed_and_shuffled() {
    sessions_beyond(seeds(12, 400), oracles::renamed_and_shuffled);
}

#[test]
fn incremental_agrees_with_from_scratch() {
    sessions(seeds(0, 1500), oracles::from_scratch);
}

#[test]
fn no_technique_changes_an_answer() {
    sessions(seeds(1, 500), |script| oracles::without_techniques(script, generator::TECHNIQUES));
}

#[test]
fn stopping_and_resuming_changes_no_answer() {
    sessions(seeds(15, 600), oracles::stopped_and_resumed);
}

#[test]
fn quantifiers_and_products_agree_stopped_and_resumed() {
    sessions_beyond(seeds(16, 300), oracles::stopped_and_resumed);
}

#[test]
fn names_and_order_change_no_answer() {
    sessions(seeds(2, 1000), oracles::renamed_and_shuffled);
}

#[test]
fn cores_are_unsatisfiable() {
    sessions(seeds(3, 600), oracles::cores_solved_again);
}

#[test]
fn formulas_with_a_known_model_are_satisfiable() {
    known_models(seeds(4, 1000).map(|seed| (seed, Generator::new(seed, false))), 40, 50);
}

#[test]
fn products_with_a_known_model_are_satisfiable() {
    let generators = seeds(13, 500).map(|seed| (seed, Generator::beyond(seed, false)));
    known_models(generators.filter(|(_, generator)| !generator.quantifies()), 12, 10);
}

fn known_models(
    generators: impl Iterator<Item = (u64, Generator)>,
    formulas: usize,
    answers_per_unknown: usize,
) {
    let mut tally = Tally::default();
    for (seed, generator) in generators {
        let script = oracles::around_a_model(generator, formulas)
            .unwrap_or_else(|fault| panic!("seed {seed}: {fault:?}"));
        // Dropping assertions keeps the model, but shrinking inside them would not.
        let original = script.clone();
        tally.judge(seed, script, |script| match oracles::replies(script)? {
            answers
                if answers == ["unsat"]
                    && script.iter().all(|command| original.contains(command)) =>
            {
                Err(Fault::Wrong("unsat".into()))
            }
            answers => Ok(answers),
        });
    }
    assert!(answers_per_unknown * tally.unknown < tally.sat, "{tally:?}");
}

fn brute_force(seeds: Range<u64>, generator: fn(u64, bool) -> Generator) {
    let mut tally = Tally::default();
    for seed in seeds {
        if let Some((script, oracle)) = oracles::with_domains(generator(seed, true)) {
            tally.judge(seed, script, oracle);
        }
    }
    tally.assert_balanced(50);
}

#[test]
fn brute_force_agrees_on_small_domains() {
    brute_force(seeds(5, 800), Generator::new);
}

#[test]
fn brute_force_agrees_on_quantifiers_and_products() {
    brute_force(seeds(14, 600), Generator::beyond);
}

#[test]
fn every_run_is_the_same() {
    for seed in seeds(6, 100) {
        let sessions = [
            Generator::new(seed, false).session(),
            vec!["(reset)".into()],
            Generator::beyond(seed, false).short_session(),
        ];
        let script = sessions.concat().join("\n");
        let run = || common::run(&["--stats", "--model", "--rlimit=1000000"], &script);
        assert_eq!(run(), run(), "seed {seed}");
    }
}

/// The operands are pinned by inequalities, which only the circuit can see through. The same
/// operation on literals is folded by the evaluator.
#[test]
fn circuits_agree_with_the_evaluator_at_every_width() {
    let operators = "bvadd bvsub bvmul bvudiv bvurem bvsdiv bvsrem bvsmod bvshl bvlshr bvashr bvcomp bvult bvslt bvumulo bvsmulo";
    for seed in seeds(8, 400) {
        let mut generator = Generator::new(seed, false);
        let sort = generator::Sort::Bits(generator.random.pick(&[2, 3, 5, 7, 8, 9, 12, 17, 33]));
        let [a, b] = [(); 2].map(|()| generator.literal(&sort).unwrap());
        let mut script = vec![format!("(declare-const x {sort})(declare-const y {sort})")];
        script.insert(0, "(set-option :technique.int-blasting false)".into());
        script.push(format!(
            "(assert (and (bvule x {a}) (bvuge x {a}) (bvule y {b}) (bvuge y {b})))"
        ));
        let operator = generator.random.word(operators);
        for (left, right) in [("x", "y"), (&a[..], "y"), ("x", &b[..])] {
            script.push(format!(
                "(check-sat-assuming ((distinct ({operator} {left} {right}) ({operator} {a} {b}))))"
            ));
        }
        assert_eq!(oracles::replies(&script), Ok(vec!["unsat".into(); 3]), "{script:?}");
    }
}
