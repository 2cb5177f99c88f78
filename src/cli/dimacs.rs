//! `--dimacs`: the SAT core alone, with the replies and exit statuses of the SAT competition.

use crate::base::{Budget, Idx, Settings, Stop, Winner, race, race_due};
use crate::sat::{NoTheory, Outcome, Sat, Traced, Trimmer, Var, dimacs, lrat, split_clauses};
use std::io::{self, Read, Write};

const SATISFIABLE: u8 = 10;
const UNSATISFIABLE: u8 = 20;
/// Keeps the `v` lines of a model short enough to read.
const VALUES_PER_LINE: usize = 12;
const BUFFER_BYTES: usize = 1 << 16;

/// Returns the exit status. A certified search writes its refutation to the file `proof`.
pub fn run(
    input: &mut dyn Read,
    settings: Settings,
    proof: &str,
    budget: &mut Budget,
) -> io::Result<u8> {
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
        unlucky => unlucky.and_then(|_| search(&mut sat, settings, budget)),
    };
    let mut out = io::BufWriter::new(io::stdout());
    if let Ok(Outcome::Refuted(_)) = outcome {
        writeln!(out, "s UNSATISFIABLE").and_then(|()| out.flush())?;
        if settings.is_certified {
            write_proof(sat.tracer.take(), proof, budget).map_err(|problem| {
                io::Error::other(format!("cannot write a proof to {proof}: {problem}"))
            })?;
        }
        return Ok(UNSATISFIABLE);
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

/// With helpers if it proves hard, unless it has to leave a trace.
fn search(sat: &mut Sat, settings: Settings, budget: &Budget) -> Result<Outcome, Stop> {
    let due = if settings.is_certified {
        u64::MAX
    } else {
        race_due(budget, sat.var_count(), settings.stress)
    };
    let outcome = sat.search(&mut NoTheory, due, budget)?;
    if outcome != Outcome::Paused {
        return Ok(outcome);
    }
    let count = budget.affordable_helpers();
    sat.start_sharing(1 + count);
    let helper = |worker| {
        let mut copy = sat.clone();
        move |budget: &Budget| {
            copy.configure(settings.for_worker(worker), &mut NoTheory);
            Some((copy.search(&mut NoTheory, u64::MAX, budget).ok()?, copy))
        }
    };
    let helpers = (1..=count).map(helper).collect();
    Ok(
        match race(budget, settings.stress, helpers, || {
            sat.search(&mut NoTheory, u64::MAX, budget)
        })? {
            Winner::Lead(outcome) => outcome,
            Winner::Helper((outcome, copy)) => {
                *sat = copy;
                outcome
            }
        },
    )
}

fn write_proof(trace: Vec<Traced>, path: &str, budget: &Budget) -> io::Result<()> {
    let (mut trimmer, mut given, mut support) = (Trimmer::default(), 0, Vec::new());
    for step in trace {
        match step {
            Traced::Given(lits) => {
                trimmer.add(&lits, Some(given), &[], budget).map(|()| given += 1)
            }
            Traced::Derived(lits) => {
                trimmer.add(&lits, None, &std::mem::take(&mut support), budget)
            }
            Traced::Support(vars) => {
                support = vars;
                Ok(())
            }
            // It is about the variable that is always true, which no clause of the file has.
            Traced::Definition(_) => Ok(()),
        }
        .map_err(io::Error::other)?;
    }
    let chains = trimmer.refutation(budget).map_err(io::Error::other)?;
    let chains = chains.ok_or_else(|| io::Error::other("the search has left no refutation"))?;
    lrat::write(&mut io::BufWriter::new(std::fs::File::create(path)?), &chains, given)
}
