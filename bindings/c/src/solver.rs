//! A solver or an optimiser: its assertions, its checks, and the answers of the last.

use crate::ast::{Ast, Sort, Symbol};
use crate::bridge::Bridge;
use crate::context::{Context, GLOBAL_PARAMETERS, Parameters, lock};
use crate::error::{Code, Error, Result};
use crate::keyboard;
use crate::model::{Model, Shared};
use crate::operators::apply;
use crate::rewrite::subterms;
use rustc_hash::FxHashSet;
use std::cell::RefCell;
use std::sync::Weak;
use std::time::Instant;
use tollens::{Answer, Objective, Reason, Term};

/// A term whose recursive calls have not ended within these limits is left as it is.
const MAX_UNFOLDINGS: usize = 64;
const MAX_UNFOLDED_SIZE: usize = 2000;

/// A bridge that reads text, and remembers its declarations.
pub struct Reader {
    pub bridge: Bridge,
    given: FxHashSet<Term>,
}

impl Reader {
    pub fn new(context: &Context) -> Result<Self> {
        let mut bridge = Bridge::new(&context.definitions)?;
        bridge.is_reader = true;
        Ok(Self { bridge, given: FxHashSet::default() })
    }

    /// Has text mean this sort or declaration by `name`.
    pub fn add(&mut self, name: &Symbol, node: &Ast) -> Result {
        if node.as_sort().is_ok() {
            let sort = self.bridge.sort(node)?;
            self.bridge.solver.name_sort(&name.to_string(), sort)?;
        } else {
            let function = self.bridge.function(node)?;
            self.bridge.solver.name_function(&name.to_string(), function)?;
        }
        Ok(())
    }

    /// The assertions of `script`, with the axioms of its definitions.
    pub fn read(&mut self, script: &str) -> Result<Vec<Ast>> {
        self.bridge
            .solver
            .load(script)
            .map_err(|problem| Error(Code::Parser, format!("(error \"{problem}\")")))?;
        let mut formulas = self.bridge.solver.assertions()?;
        formulas.retain(|formula| !self.given.contains(formula));
        self.given.extend(&formulas);
        formulas.into_iter().map(|formula| self.bridge.lift(formula)).collect()
    }
}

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

/// A model, with the solver that it came from.
#[derive(Clone, Default)]
pub struct Solution {
    pub model: Model,
    pub source: (Weak<RefCell<Solver>>, u64),
}

impl Solution {
    pub fn of(solver: &Shared<Solver>) -> Result<Self> {
        let mut own = solver.borrow_mut();
        Ok(Self { model: own.model()?, source: (Shared::downgrade(solver), own.generation) })
    }

    /// With `completion`, the symbols that the model lacks get values first.
    pub fn evaluate(&mut self, context: &Context, term: &Ast, completion: bool) -> Result<Ast> {
        if let Some(value) = term.head().ok().and_then(|decl| self.model.values.get(decl)) {
            return Ok(value.clone());
        }
        let missing = self.model.missing(term);
        for decl in missing.iter().filter(|_| completion) {
            let any = Ast::local("any".into(), decl.as_decl()?.range.clone())?;
            self.model.complete(decl.clone(), context.evaluate(&any)?)?;
        }
        let (mut filled, is_closed) = (self.model.fill_in(term)?, completion || missing.is_empty());
        if filled.literal().is_some() {
            return Ok(filled);
        }
        // Only the solver knows what its model makes of a division by zero, and the like.
        let is_current =
            |solver: &Shared<Solver>| is_closed && solver.borrow().generation == self.source.1;
        if let Some(solver) = self.source.0.upgrade().filter(is_current)
            && let Ok(value) = solver.borrow_mut().bridge.evaluate(&filled)
        {
            return Ok(value);
        }
        for _ in 0..MAX_UNFOLDINGS {
            if !self.model.has_say_in(&filled) {
                let value = is_closed.then(|| context.evaluate(&filled).ok()).flatten();
                return value.map_or_else(|| context.simplify(&filled), Ok);
            } else if subterms(std::slice::from_ref(&filled), |_| true).len() > MAX_UNFOLDED_SIZE {
                break;
            }
            filled = self.model.fill_in(&context.simplify(&filled)?)?;
        }
        Ok(term.clone())
    }
}
