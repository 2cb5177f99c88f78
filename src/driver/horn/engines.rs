//! The engines, each of which can be stopped anywhere and resumed.
//!
//! An engine that proves invariants publishes them, and the others on the same system take them in.

use super::accelerate::Accelerator;
use super::auxiliary::Analysis;
use super::clauses::GOAL;
use super::pdr::Pdr;
use super::system::{Invariants, System, Verdict};
use super::unroll::Unrolling;
use crate::driver::{Driver, Outcome};
use crate::kernel::Reply;
use crate::term::Term;

pub(super) enum Engine<'a> {
    /// Looks for auxiliary invariants: first quickly, and then thoroughly.
    Forward {
        analysis: Option<Analysis<'a>>,
        is_thorough: bool,
        found: Option<Invariants>,
    },
    /// With the number of published invariants that it has taken in.
    Backward(Box<Pdr<'a>>, usize),
    Bounded(Option<Unrolling<'a>>, Option<Accelerator>),
    Induction(Option<Unrolling<'a>>),
}

/// What the engines on one system know.
pub(super) struct Knowledge {
    /// By predicate. Together they are inductive. They are only ever added to.
    pub invariants: Invariants,
    /// Each path from a fact to the goal has at least this many states.
    pub depth: usize,
}

impl Knowledge {
    fn publish(&mut self, invariants: Invariants) {
        for (known, new) in self.invariants.iter_mut().zip(invariants) {
            let new: Vec<Term> =
                new.into_iter().filter(|formula| !known.contains(formula)).collect();
            known.extend(new);
        }
    }
}

/// What a turn has come to, unless its work ran out.
pub(super) enum Turn {
    Verdict(Verdict),
    /// It has nothing to do until another engine has found more.
    Waiting,
}

impl<'a> Engine<'a> {
    pub fn name(&self) -> &'static str {
        match self {
            Engine::Forward { .. } => "forward analysis",
            Engine::Backward(..) => "PDR",
            Engine::Bounded(_, None) => "bounded model checking",
            Engine::Induction(_) => "k-induction",
            Engine::Bounded(..) => "acceleration",
        }
    }

    /// To be called after each turn, even one that was stopped.
    pub fn publish(&self, known: &mut Knowledge) {
        if let Engine::Backward(pdr, _) = self {
            known.publish(pdr.invariants());
        }
    }

    pub fn run(
        &mut self,
        driver: &mut Driver,
        system: &'a System,
        known: &mut Knowledge,
    ) -> Outcome<Turn> {
        let verdict = match self {
            Engine::Forward { analysis, is_thorough, found } => {
                if found.is_none() {
                    *found = started(analysis, || Analysis::new(driver, system, *is_thorough))?
                        .run(driver)?;
                }
                let Some(invariants) = found else { return Ok(Turn::Verdict(Verdict::Unknown)) };
                if invariants[GOAL].contains(&Term::FALSE) {
                    return Ok(Turn::Verdict(Verdict::Safe(std::mem::take(invariants))));
                }
                for formulas in invariants.iter_mut() {
                    driver.remove_redundant(formulas)?;
                }
                known.publish(std::mem::take(invariants));
                (*analysis, *found) = (None, None);
                if !std::mem::replace(is_thorough, true) {
                    return Ok(Turn::Waiting);
                }
                Verdict::Unknown
            }
            Engine::Backward(pdr, heard) => {
                let count = known.invariants.iter().map(Vec::len).sum();
                if count > *heard {
                    pdr.assume(driver, &known.invariants)?;
                    *heard = count;
                }
                pdr.run(driver)?
            }
            Engine::Bounded(paths, accelerator) => {
                let paths = started(paths, || Unrolling::from_facts(driver, system))?;
                loop {
                    match paths.check(driver)? {
                        Reply::Sat(mut model) => {
                            break paths
                                .derivation(driver, &mut model)?
                                .map_or(Verdict::Unknown, Verdict::Unsafe);
                        }
                        Reply::Unsat(core) if !core.is_empty() => known.depth = paths.length() + 1,
                        // If no path is this long, none is longer.
                        Reply::Unsat(_) => {
                            known.depth = usize::MAX;
                            break Verdict::Unknown;
                        }
                        Reply::Unknown => break Verdict::Unknown,
                    }
                    if let Some(accelerator) = accelerator.as_mut().filter(|own| !own.is_full()) {
                        accelerator.learn(driver, paths)?;
                    }
                    paths.extend(driver)?;
                }
            }
            Engine::Induction(paths) => {
                let new = || Unrolling::from_anywhere(driver, system, known.invariants.clone());
                let paths = started(paths, new)?;
                paths.assume(driver, known.invariants.clone())?;
                loop {
                    // The step is of no use before its base case.
                    if paths.length() > known.depth {
                        return Ok(Turn::Waiting);
                    }
                    match paths.check(driver)? {
                        Reply::Sat(_) => paths.extend(driver)?,
                        Reply::Unsat(_) => {
                            break Verdict::Inductive(
                                paths.invariants().clone(),
                                paths.length() - 1,
                            );
                        }
                        Reply::Unknown => break Verdict::Unknown,
                    }
                }
            }
        };
        Ok(Turn::Verdict(verdict))
    }
}

fn started<T>(state: &mut Option<T>, start: impl FnOnce() -> Outcome<T>) -> Outcome<&mut T> {
    let value = state.take().map_or_else(start, Ok)?;
    Ok(state.insert(value))
}
