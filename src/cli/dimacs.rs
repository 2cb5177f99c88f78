//! `--dimacs`: the SAT core alone, with the replies and exit statuses of the SAT competition.

use crate::base::{Budget, Idx, Settings};
use crate::sat::{NoTheory, Outcome, Sat, Var, dimacs, split_clauses};
use std::io::{self, Read, Write};

const SATISFIABLE: u8 = 10;
const UNSATISFIABLE: u8 = 20;
/// Keeps the `v` lines of a model short enough to read.
const VALUES_PER_LINE: usize = 12;

/// Returns the exit status.
pub fn run(input: &mut dyn Read, settings: Settings, budget: &mut Budget) -> io::Result<u8> {
    let mut text = Vec::new();
    input.read_to_end(&mut text)?;
    let (vars, clauses) = dimacs::parse(&text).map_err(io::Error::other)?;
    let mut sat = Sat::new(settings);
    for _ in 0..vars {
        sat.new_var();
    }
    for clause in split_clauses(&clauses) {
        sat.add_clause(clause);
    }
    budget.restart();
    let outcome = sat.search(&mut NoTheory, u64::MAX, budget);
    let mut out = io::BufWriter::new(io::stdout());
    if let Ok(Outcome::Refuted(_)) = outcome {
        return writeln!(out, "s UNSATISFIABLE").map(|()| UNSATISFIABLE);
    }
    sat.complete_model();
    if !split_clauses(&clauses).all(|clause| clause.iter().any(|&lit| sat.model_value(lit)))
        || outcome.is_err()
    {
        return writeln!(out, "s UNKNOWN").map(|()| 0);
    }
    writeln!(out, "s SATISFIABLE")?;
    let value =
        |var| format!("{}{var}", if sat.model_value(Var::new(var).lit(true)) { "" } else { "-" });
    let values: Vec<String> = (1..=vars).map(value).chain(["0".into()]).collect();
    values.chunks(VALUES_PER_LINE).try_for_each(|line| writeln!(out, "v {}", line.join(" ")))?;
    out.flush().map(|()| SATISFIABLE)
}
