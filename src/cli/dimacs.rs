//! `--dimacs`: the SAT core alone, with the replies and exit statuses of the SAT competition.

use crate::base::{Budget, Idx, Settings};
use crate::sat::{NoTheory, Outcome, Sat, Var, dimacs, split_clauses};
use std::io::{self, Read, Write};

const SATISFIABLE: u8 = 10;
const UNSATISFIABLE: u8 = 20;
/// Keeps the `v` lines of a model short enough to read.
const VALUES_PER_LINE: usize = 12;
const BUFFER_BYTES: usize = 1 << 16;

/// Returns the exit status.
pub fn run(input: &mut dyn Read, settings: Settings, budget: &mut Budget) -> io::Result<u8> {
    let (vars, clauses) = dimacs::parse(io::BufReader::with_capacity(BUFFER_BYTES, input))?;
    let mut sat = Sat::new(settings);
    for _ in 0..vars {
        sat.new_var();
    }
    for clause in split_clauses(&clauses) {
        sat.add_clause(clause);
    }
    budget.restart();
    let outcome = match sat.try_lucky_phases(budget) {
        Ok(true) => Ok(Outcome::Complete),
        unlucky => unlucky.and_then(|_| sat.search(&mut NoTheory, u64::MAX, budget)),
    };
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
    write!(out, "s SATISFIABLE")?;
    for var in 1..=vars {
        let start = if var % VALUES_PER_LINE == 1 { "\nv" } else { "" };
        let sign = if sat.model_value(Var::new(var).lit(true)) { "" } else { "-" };
        write!(out, "{start} {sign}{var}")?;
    }
    writeln!(out, "{} 0", if vars % VALUES_PER_LINE == 0 { "\nv" } else { "" })?;
    out.flush().map(|()| SATISFIABLE)
}
