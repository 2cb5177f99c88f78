//! Bit-vectors as a theory.
//!
//! Their terms become circuits, so the SAT core does all propagation. What is left for a check is
//! to refine the abstracted operations that came out wrong, and to run local search and int-blasting
//! when they are due.

use super::abstraction::Refinement;
use super::blaster::{Blaster, conversion_axiom};
use super::int_blasting::IntBlasting;
use super::scheduler::LocalSearchScheduler;
use super::spread;
use crate::base::{Settings, Stop, Technique};
use crate::circuit::{Edge, WORK_PER_GATE};
use crate::kernel::{
    CheckStart, Context, Effort, Encoder, ModelBuilder, Node, Profile, Status, Theory, Wires,
};
use crate::model::{Model, Value};
use crate::proof::Rule;
use crate::term::{Op, Term, Terms};

#[derive(Clone, Default)]
pub struct BitVectors {
    settings: Settings,
    blaster: Blaster,
    scheduler: LocalSearchScheduler,
    int_blasting: IntBlasting,
    /// The refinements that the last check found. They are added at level 0, after the restart.
    refinements: Vec<Refinement>,
    /// Whether this check has yet to look for words to spread, and those that are to be spread at the restart.
    may_spread: bool,
    crowded: Vec<Term>,
    scopes: Vec<usize>,
}

impl BitVectors {
    pub fn new(settings: Settings) -> Self {
        Self { settings, blaster: Blaster::new(settings), ..Self::default() }
    }

    /// Runs the word-level procedures that are due, or would be after `upcoming` more units of work.
    fn work_on_words(
        &mut self,
        upcoming: u64,
        cx: &mut Context,
        model: &mut Model,
    ) -> Result<Status, Stop> {
        let found = self.scheduler.try_for_model(cx.terms, cx.all_formulas, upcoming, cx.budget)?;
        if let Some(mut found) = found {
            let is_solution = cx.is_solved_by(&mut found)?;
            debug_assert!(is_solution, "local search and the evaluator disagree");
            if is_solution {
                *model = found;
                return Ok(Status::Solved);
            }
        }
        self.int_blasting.attempt(upcoming, cx, model)
    }

    fn check_abstractions(&mut self, cx: &mut Context, model: &mut Model) -> Result<Status, Stop> {
        let (refinements, gates) = self.blaster.refinements(cx.assignment.new_simulation());
        if refinements.is_empty() {
            return Ok(Status::Consistent);
        }
        // A wrong result may be one that no assertion depends on.
        if cx.is_solved_by(model)? {
            return Ok(Status::Solved);
        }
        let status = self.work_on_words(WORK_PER_GATE * gates as u64, cx, model)?;
        if status != Status::Consistent {
            return Ok(status);
        }
        self.refinements = refinements;
        cx.request_restart();
        Ok(Status::Refined)
    }
}

impl Theory for BitVectors {
    fn profile(&self) -> Profile {
        Profile { is_exact: true, ..Profile::default() }
    }

    fn internalize(&mut self, term: Term, cx: &mut Encoder) -> Result<Option<Edge>, Stop> {
        let op = cx.terms.op(term);
        if let Op::Eq | Op::BvUlt | Op::BvSlt = op {
            let sides = cx.terms.unpack(term);
            let (words, circuit) = (&cx.encoding.words, &mut cx.encoding.circuit);
            return self.blaster.compare(op, sides, words, circuit, cx.budget).map(Some);
        }
        if cx.terms.width(term) > 0 {
            let condition =
                if op == Op::Ite { cx.condition(cx.terms.args(term)[0]) } else { Edge::TRUE };
            let (words, circuit) = (&mut cx.encoding.words, &mut cx.encoding.circuit);
            if self.blaster.blast(cx.terms, term, condition, words, circuit, cx.budget)? {
                cx.describe_word(term);
            }
        }
        if let Op::UbvToInt | Op::IntToBv(_) = op {
            let axiom = conversion_axiom(cx.terms, term, cx.budget)?;
            cx.add_axiom(axiom, Rule::Definition("conversion"));
        }
        Ok(None)
    }

    /// Gives each bit of the node a literal, because its value is read on every full assignment.
    fn attach(&mut self, node: Node, cx: &mut Encoder) -> Result<(), Stop> {
        let term = cx.encoding.egraph.term(node);
        if cx.is_opaque(term) { Ok(()) } else { cx.expose_word(term) }
    }

    fn begin_check(&mut self, start: CheckStart) {
        self.may_spread = self.settings.uses(Technique::Spread);
        self.crowded.clear();
        let is_wanted = !start.is_partial;
        self.scheduler = LocalSearchScheduler::new(self.settings, is_wanted, start);
        self.int_blasting = IntBlasting::new(self.settings, is_wanted, start);
    }

    fn configure(&mut self, settings: Settings) {
        self.settings = settings;
        if !settings.uses(Technique::LocalSearch) {
            self.scheduler = LocalSearchScheduler::default();
        }
        if !settings.uses(Technique::IntBlasting) {
            self.int_blasting = IntBlasting::default();
        }
    }

    fn next_turn(&self) -> u64 {
        self.scheduler.due().min(self.int_blasting.due())
    }

    fn check(
        &mut self,
        effort: Effort,
        cx: &mut Context,
        builder: &mut ModelBuilder,
    ) -> Result<Status, Stop> {
        if effort == Effort::Scalars {
            if !cx.relevancy.is_partial && std::mem::take(&mut self.may_spread) {
                self.crowded = spread::crowded(cx);
            }
            if self.crowded.is_empty() {
                return Ok(Status::Consistent);
            }
            cx.request_restart();
            return Ok(Status::Refined);
        }
        if effort == Effort::Abstractions {
            return self.check_abstractions(cx, &mut builder.model);
        }
        self.work_on_words(0, cx, &mut builder.model)
    }

    fn restart(&mut self, cx: &mut Encoder) -> Result<(), Stop> {
        spread::scatter(std::mem::take(&mut self.crowded), self.settings.seed, cx)?;
        for refinement in std::mem::take(&mut self.refinements) {
            let edge = self.blaster.refine(refinement, &mut cx.encoding.circuit, cx.budget)?;
            cx.assert(edge, &Rule::Refinement)?;
        }
        Ok(())
    }

    fn scalar(&self, term: Term, _: &Terms, wires: Wires) -> Option<Value> {
        wires.value(term).map(Value::Bits)
    }

    fn open_scope(&mut self) {
        self.scopes.push(self.blaster.mark());
    }

    fn close_scope(&mut self) {
        if let Some(mark) = self.scopes.pop() {
            self.blaster.truncate(mark);
        }
    }
}
