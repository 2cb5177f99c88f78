//! Laws, symbolic widths, invariants, sort parameters and the commands that give terms, each against
//! a problem that does not need the procedure.

mod dialect;
mod finite_sorts;
mod generics;
mod horn;
mod induction;
mod injections;
mod interpolants;
mod laws;
mod optima;
mod reals;
mod tabled;
mod transformations;
mod widths;

use crate::common;
use crate::shrink::split;

/// The replies to a script that must run without an error.
pub fn replies(script: &str) -> Result<Vec<String>, String> {
    let outcome = common::run(&["--rlimit=50000000", "--audit", "-v"], script);
    match outcome.status == Some(0) && !outcome.stderr.contains("internal-error") {
        true => Ok(split(&outcome.stdout).into_iter().map(String::from).collect()),
        false => Err(format!("{}{}in\n{script}", outcome.stdout, outcome.stderr)),
    }
}

pub fn expect(script: &str, allowed: &[&str]) -> Result<(), String> {
    match replies(script)?.into_iter().find(|reply| !allowed.contains(&&reply[..])) {
        Some(reply) => Err(format!("{reply} in\n{script}")),
        None => Ok(()),
    }
}

/// Runs `judge` on each seed. It returns a kind of outcome, and each of `kinds` must be common.
pub fn survey(
    name: &str,
    seeds: std::ops::Range<u64>,
    kinds: &[&str],
    judge: fn(u64) -> Result<String, String>,
) {
    let (mut counts, mut faults, total) =
        (std::collections::BTreeMap::new(), Vec::new(), seeds.clone().count());
    for seed in seeds {
        match judge(seed) {
            Ok(kind) => *counts.entry(kind).or_insert(0) += 1,
            Err(fault) => {
                let path = common::scratch(&format!("{name}-{seed}")).join("fault.txt");
                std::fs::write(&path, &fault).unwrap();
                faults.push(format!("{}: {}", path.display(), fault.lines().next().unwrap_or("")));
            }
        }
    }
    println!("{name}: {counts:?}");
    assert!(faults.is_empty(), "{} faults\n{}", faults.len(), faults.join("\n"));
    let count = |kind: &str| counts.get(kind).copied().unwrap_or(0);
    assert!(kinds.iter().all(|kind| 10 * count(kind) > total) && 8 * count("unknown") < total);
}
