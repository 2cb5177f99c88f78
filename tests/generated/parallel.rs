//! Threads and partitions, against the answers of one thread.

use crate::generator::{Generator, Random};
use crate::oracles::{self, Fault, Verdict, agree, replies, snapshots};
use crate::{common, seeds, sessions, sessions_beyond};

/// Two or four, by the script.
fn in_parallel(script: &[String], oracle: fn(&[String]) -> Verdict) -> Verdict {
    let threads = 2 + 2 * (script.len() % 2);
    agree("with threads", replies(script)?, common::with_threads(threads, || oracle(script))?)
}

#[test]
fn threads_change_no_answer() {
    sessions(seeds(160, 400), |script| {
        // Asking for the value of a named assertion would declare its name again.
        let unnamed = script.iter().filter(|command| !command.contains(":named"));
        in_parallel(&Vec::from_iter(unnamed.cloned()), oracles::with_values_read_back)
    });
}

#[test]
fn threads_change_no_answer_about_quantifiers_and_products() {
    sessions_beyond(seeds(161, 120), |script| in_parallel(script, replies));
}

#[test]
fn threads_give_cores() {
    sessions(seeds(162, 120), |script| in_parallel(script, oracles::cores_solved_again));
}

#[test]
fn threads_can_be_stopped_and_resumed() {
    sessions(seeds(163, 120), |script| in_parallel(script, oracles::stopped_and_resumed));
}

/// Random clauses over bounds and equations, added in scopes. Unlike most generated checks, these take enough
/// conflicts for clauses to be shared.
fn session_with_conflicts(seed: u64) -> Vec<String> {
    let mut random = Random(seed);
    let mut script = vec!["(declare-fun f (Int) Int)".to_owned()];
    script.extend(
        (0..10).map(|at| format!("(declare-const x{at} Int)(declare-const w{at} (_ BitVec 4))")),
    );
    let atom = |_| {
        let [a, b, c] = [(); 3].map(|()| random.below(10));
        match random.below(if seed.is_multiple_of(2) { 4 } else { 1 }) {
            0 => format!("(bvult (bvadd w{a} w{b}) (bvxor w{c} #x{a}))"),
            1 => format!("(= (f x{a}) x{b})"),
            _ => format!("(<= (- x{a} x{b}) (- {c} 4))"),
        }
    };
    let atoms: Vec<String> = (0..50).map(atom).collect();
    let literal = |random: &mut Random| {
        let atom = random.pick(&atoms);
        if random.one_in(2) { atom } else { format!("(not {atom})") }
    };
    for (command, count) in
        [("", 120), ("(push)", 40), ("(push)", 60), ("(pop)", 10), ("(pop)", 50)]
    {
        script.extend((!command.is_empty()).then(|| command.to_owned()));
        script.extend((0..count).map(|_| {
            format!("(assert (or {}))", [(); 3].map(|()| literal(&mut random)).join(" "))
        }));
        script.push(format!(
            "(check-sat-assuming ({} {}))",
            literal(&mut random),
            literal(&mut random)
        ));
        script.push("(check-sat)".into());
    }
    script
}

fn statistic(output: &str, name: &str) -> u64 {
    output.split(name).nth(1).and_then(|rest| rest.split_whitespace().next()?.parse().ok()).unwrap()
}

#[test]
fn shared_clauses_change_no_answer_across_scopes() {
    let oracle = |script: &[String]| in_parallel(script, replies);
    crate::meetings::survey(seeds(164, 40), session_with_conflicts, oracle).assert_balanced(10);
}

#[test]
fn ten_runs_with_threads_are_the_same() {
    let (mut wins, mut imports) = (0, 0);
    for seed in seeds(165, 4).take(100) {
        let others =
            [Generator::new(seed, false).session(), Generator::beyond(seed, false).short_session()];
        let script =
            [session_with_conflicts(seed).join("\n"), others[0].join("\n"), others[1].join("\n")]
                .join("(get-info :all-statistics)(reset)");
        let run = || {
            common::with_threads(2 + 2 * (seed as usize % 2), || {
                common::run(&["--stats", "--model", "--rlimit=1000000"], &script)
            })
        };
        let first = run();
        (1..10).for_each(|_| assert_eq!(run(), first, "seed {seed}"));
        wins += statistic(&first.stdout, ":helper-wins");
        imports += statistic(&first.stdout, ":imported-clauses");
    }
    assert!(wins > 0 && imports > 0, "{wins} {imports}");
}

/// The parts have the answer of the whole, and their cubes leave nothing out.
fn agrees_with_its_parts(name: &str, script: &[String]) -> Verdict {
    let (folder, count) = (common::scratch(name), 2 + script.len() % 7);
    let flags = [
        "--rlimit=30000000",
        "--partition",
        &count.to_string(),
        "--into",
        folder.to_str().unwrap(),
    ];
    let outcome = common::run(&flags, script.join("\n"));
    if outcome.stderr.contains("was stopped") {
        return Ok(vec!["unknown".into()]);
    } else if outcome.status != Some(0) {
        return Err(Fault::Rejected(outcome.stdout + &outcome.stderr));
    }
    let parts: Vec<String> =
        outcome.stdout.lines().map(|path| std::fs::read_to_string(path).unwrap()).collect();
    if !(1..=count).contains(&parts.len()) {
        return Err(Fault::Wrong(format!("{} parts", parts.len())));
    }
    let answers = replies(&[parts.join("(reset)")])?;
    let joint = ["sat", "unknown", "unsat"]
        .into_iter()
        .find(|own| answers.iter().any(|answer| answer == own));
    let lines: Vec<Vec<&str>> = parts.iter().map(|part| part.lines().collect()).collect();
    let common = (0..lines[0].len() - 1)
        .take_while(|&at| lines.iter().all(|own| own[at] == lines[0][at]))
        .count();
    let mut outside = Vec::from_iter(
        lines[0][..common]
            .iter()
            .filter(|line| !line.starts_with("(assert"))
            .map(|line| line.to_string()),
    );
    for own in &lines {
        let cube =
            own[common..own.len() - 1].iter().map(|line| &line["(assert".len()..line.len() - 1]);
        outside.push(format!("(assert (not (and true{})))", cube.collect::<String>()));
    }
    agree(
        "outside all cubes",
        vec!["unsat".into()],
        replies(&[outside.concat(), "(check-sat)".into()])?,
    )?;
    agree("in parts", replies(script)?, Vec::from_iter(joint.map(String::from)))
}

#[test]
fn partitions_change_no_answer() {
    let script = |seed: u64| {
        let session = match seed % 8 {
            0 => session_with_conflicts(seed / 8),
            1 | 2 => Generator::beyond(seed, false).short_session(),
            _ => Generator::new(seed, false).session(),
        };
        let (mut script, assumed) = Random(seed).pick(&snapshots(&session));
        script.push(format!("(check-sat-assuming ({}))", assumed.join(" ")));
        script
    };
    let oracle = |script: &[String]| agrees_with_its_parts("partitions", script);
    crate::meetings::survey(seeds(166, 250), script, oracle).assert_balanced(20);
}
