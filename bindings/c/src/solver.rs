//! A solver or an optimiser: its assertions, its checks, and the answers of the last.

use crate::ast::{Ast, Sort};
use crate::bridge::Bridge;
use crate::context::{Context, GLOBAL_PARAMETERS, Parameters, lock};
use crate::error::{Code, Error, Result};
use crate::keyboard;
use crate::model::Model;
use crate::operators::apply;
use crate::reader::Reader;
use rustc_hash::FxHashSet;
use std::time::Instant;
use tollens::{Answer, Objective, Optimum, Reason, Term};

pub struct Solver {
    pub bridge: Bridge,
    pub assertions: Vec<Ast>,
    /// The constants that name assertions for cores. Each check assumes them.
    pub trackers: Vec<Ast>,
    pub goals: Vec<Objective>,
    /// The lengths of those three when each scope opened, and whether there was an assertion that Tollens has refused.
    pub scopes: Vec<([usize; 3], bool)>,
    pub has_refused: bool,
    pub parameters: Parameters,
    pub reader: Option<Reader>,
    pub answer: Option<Answer>,
    pub reason: &'static str,
    pub seconds: f64,
    pub core: Vec<Ast>,
    /// For each goal, what the last check has found. It outlasts changes, as in z3.
    pub optima: Vec<Option<Optimum>>,
    /// That of the last check, once it has been asked for.
    pub model: Option<Model>,
    /// It changes with everything that ends the model of Tollens.
    pub generation: u64,
}

impl Solver {
    pub fn new(context: &Context) -> Result<Self> {
        let (assertions, trackers, goals, scopes, parameters, reader, answer, core, model) =
            Default::default();
        let mut this = Self {
            bridge: Bridge::new(&context.definitions)?,
            assertions,
            trackers,
            goals,
            scopes,
            has_refused: false,
            parameters,
            reader,
            answer,
            reason: "",
            seconds: 0.0,
            core,
            optima: Vec::new(),
            model,
            generation: crate::ast::new_serial(),
        };
        this.configure(&lock(&GLOBAL_PARAMETERS));
        this.configure(&context.parameters.borrow());
        Ok(this)
    }

    /// Most of z3's parameters tune its search. Those that Tollens does not have are passed over.
    pub fn configure(&mut self, parameters: &Parameters) {
        for (name, value) in parameters {
            let (option, value) = match (name.strip_prefix("smt.").unwrap_or(name), &value[..]) {
                ("timeout" | "rlimit", "4294967295") => (&name[..], "0"),
                ("logic", "HORN") => {
                    let _ = self.bridge.solver.run("(set-logic HORN)");
                    continue;
                }
                ("priority", value) => ("opt.priority", value),
                ("core.minimize", value) => ("minimize-cores", value),
                (short @ ("threads" | "timeout"), value) => (short, value),
                (_, value) => (&name[..], value),
            };
            let _ = self.bridge.solver.set_option(option, value);
        }
        self.parameters.extend(parameters.clone());
    }

    /// A model that has been asked for stays available until the next check.
    pub fn prepare_change(&mut self) {
        (self.answer, self.generation) = (None, crate::ast::new_serial());
    }

    pub fn formula(&mut self, formula: &Ast) -> Result<Term> {
        if !formula.sort()?.is(&Sort::Bool) {
            return Err(Error(Code::Sort, "Boolean expression expected".into()));
        }
        self.bridge.term(formula)
    }

    pub fn assert(&mut self, formula: Ast) -> Result {
        self.prepare_change();
        // A caller that overlooks the error must not be told `sat`.
        let theirs = self
            .formula(&formula)
            .inspect_err(|problem| self.has_refused |= !matches!(problem.0, Code::Sort))?;
        self.assertions.push(formula);
        Ok(self.bridge.solver.assert(theirs)?)
    }

    pub fn track(&mut self, formula: Ast, tracker: Ast) -> Result {
        self.assert(apply("=>", &[tracker.clone(), formula])?)?;
        self.trackers.push(tracker);
        Ok(())
    }

    pub fn push(&mut self) {
        self.prepare_change();
        self.bridge.push();
        self.scopes.push((
            [self.assertions.len(), self.trackers.len(), self.goals.len()],
            self.has_refused,
        ));
    }

    pub fn pop(&mut self, count: u32) -> Result {
        if count as usize > self.scopes.len() {
            return Err(Error(Code::OutOfBounds, "index out of bounds".into()));
        }
        for _ in 0..count {
            self.prepare_change();
            let ([assertions, trackers, goals], had_refused) =
                self.scopes.pop().unwrap_or_default();
            self.assertions.truncate(assertions);
            self.trackers.truncate(trackers);
            self.goals.truncate(goals);
            self.optima.truncate(goals);
            self.has_refused = had_refused;
            self.bridge.pop()?;
        }
        Ok(())
    }

    /// Returns a `Z3_lbool`.
    pub fn check(&mut self, context: &Context, mut assumptions: Vec<Ast>) -> Result<i32> {
        assumptions.extend(self.trackers.clone());
        (self.answer, self.model, self.generation) = (None, None, crate::ast::new_serial());
        let theirs =
            assumptions.iter().map(|formula| self.formula(formula)).collect::<Result<Vec<_>>>()?;
        let (solver, started) = (&mut self.bridge.solver, Instant::now());
        let handle = solver.interrupt_handle();
        let (answer, was_pressed) = loop {
            *lock(&context.running) = Some((handle.clone(), false));
            let (answer, was_pressed) =
                keyboard::listening(&handle, || solver.check_assuming(&theirs));
            let was_asked = lock(&context.running).take().is_some_and(|running| running.1);
            // Otherwise the interrupt was one that came too late for the check before.
            if was_pressed || was_asked || answer != Ok(Answer::Unknown(Reason::Interrupted)) {
                break (answer?, was_pressed);
            }
        };
        let answer = if answer == Answer::Sat && self.has_refused {
            Answer::Unknown(Reason::Incomplete)
        } else {
            answer
        };
        (self.answer, self.seconds, self.core) =
            (Some(answer), started.elapsed().as_secs_f64(), Vec::new());
        self.optima = self.goals.iter().map(|&goal| solver.optimum(goal).ok()).collect();
        self.reason = match answer {
            Answer::Sat | Answer::Unsat => "",
            Answer::Unknown(Reason::Interrupted) if was_pressed => "interrupted from keyboard",
            Answer::Unknown(Reason::Interrupted) => "canceled",
            Answer::Unknown(Reason::Timeout) => "timeout",
            Answer::Unknown(Reason::ResourceLimit) => "max. resource limit exceeded",
            Answer::Unknown(Reason::MemoryLimit) => "max. memory exceeded",
            Answer::Unknown(Reason::Internal) => "(internal-error)",
            Answer::Unknown(_) => "(incomplete)",
        };
        if answer == Answer::Unsat && !theirs.is_empty() {
            let mut core: FxHashSet<Term> = solver.unsat_core()?.into_iter().collect();
            self.core = assumptions
                .into_iter()
                .zip(theirs)
                .filter(|(_, own)| core.remove(own))
                .map(|(ours, _)| ours)
                .collect();
        }
        Ok(i32::from(answer == Answer::Sat) - i32::from(answer == Answer::Unsat))
    }

    pub fn model(&mut self) -> Result<Model> {
        let missing = || Error(Code::InvalidUsage, "there is no current model".into());
        if self.model.is_none() && self.answer.is_some_and(|answer| answer != Answer::Unsat) {
            let truth = self.bridge.solver.bool(true);
            self.bridge.solver.value(truth).map_err(|_| missing())?;
            self.model = Some(Model::of(&mut self.bridge)?);
        }
        self.model.clone().ok_or_else(missing)
    }
}
