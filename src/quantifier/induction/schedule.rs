//! When induction runs, with what share of the work, and on what problem.
//!
//! Formulas that are mostly about recursive functions give it most of the work, since instantiation
//! seldom settles those. Any others pay little for it, and only once they have proved hard.

use super::axioms::Axioms;
use super::evidence::{self, Verdict};
use super::prover::Prover;
use super::simplify::simplify;
use super::testing::Tester;
use super::workspace::Workspace;
use crate::base::{Stop, Technique};
use crate::kernel::{Context, Status};
use crate::model::Model;
use crate::proof::Rule;
use crate::quantifier::recursion::equations::{Program, called};
use crate::quantifier::recursion::restate;
use crate::rewrite::Rewriter;
use crate::term::{Op, Sort, Term};
use rustc_hash::{FxHashMap, FxHashSet};

/// The first turn comes after this much work, and after some more for each formula to be read.
const WORK_BEFORE_START: u64 = 50_000;
const WORK_PER_FORMULA: u64 = 5_000;
/// A turn is at least this long.
const MIN_TURN: u64 = 500_000;
/// Where induction is likely to help, a turn is this many times the work since the last one.
const LIKELY_SHARE: u64 = 6;
/// Where induction is unlikely to help, the search waits for this many times the work of a turn.
const UNLIKELY_WAIT: u64 = 20;
/// The work allowed in one check, where it is likely to help and where it is not.
const MAX_WORK: [u64; 2] = [400_000_000, 5_000_000];
/// For confirming a counterexample, and for a model that no test has suggested.
const WORK_PER_MODEL: u64 = 1_000_000;
/// Tests draw the values of the fixed constants this often, to satisfy the axioms about them.
const DRAWS: usize = 3;
/// More axioms than this are a verifier's background theory, and its goals come with their invariants.
const MAX_AXIOMS: usize = 80;
/// A problem with more terms is no conjecture that anyone wrote.
const MAX_PROBLEM: usize = 2000;

/// The state in one check.
#[derive(Clone, Default)]
pub struct Induction {
    /// The count of work at which the last turn ended.
    ended: Option<u64>,
    spent: u64,
    has_started: bool,
    is_likely: bool,
    /// `None` before the start, and when there is nothing more to try.
    prover: Option<Box<Prover>>,
    /// One that has been found, and waits for a check that can return it.
    model: Option<Box<Model>>,
}

impl Induction {
    /// Works if it is due. Returns the status of the check, if it has refuted the formulas, or has put a
    /// model of them in place of `model`.
    pub fn take_turn(
        &mut self,
        cx: &mut Context,
        model: Option<&mut Model>,
        is_last_chance: bool,
    ) -> Result<Option<Status>, Stop> {
        if cx.settings.depth == 0 && self.refutes(cx, is_last_chance)? {
            cx.conclude(Rule::Induction, cx.formulas, Term::FALSE)?;
            return Ok(Some(Status::Refined));
        }
        let Some(model) = model else { return Ok(None) };
        let Some(found) = self.model.take() else { return Ok(None) };
        *model = *found;
        Ok(Some(Status::Solved))
    }

    fn refutes(&mut self, cx: &mut Context, is_last_chance: bool) -> Result<bool, Stop> {
        let start = cx.budget.work();
        let waited = start - *self.ended.get_or_insert(start);
        if !self.has_started {
            if waited < WORK_BEFORE_START + WORK_PER_FORMULA * cx.formulas.len() as u64
                && !is_last_chance
            {
                return Ok(false);
            }
            self.has_started = true;
            self.model = self.start(cx)?;
        }
        let Some(prover) = &mut self.prover else { return Ok(false) };
        let left = MAX_WORK[usize::from(!self.is_likely)].saturating_sub(self.spent);
        let earned = if self.is_likely {
            (LIKELY_SHARE * waited).max(if self.spent == 0 { MIN_TURN } else { 0 })
        } else {
            waited / UNLIKELY_WAIT
        };
        if earned < MIN_TURN && !is_last_chance {
            return Ok(false);
        }
        let outcome =
            prover.run(if is_last_chance { left } else { left.min(earned) }, cx.budget)?;
        self.ended = Some(cx.budget.work());
        self.spent += cx.budget.work() - start;
        if outcome.is_some() || left == 0 {
            self.prover = None;
        }
        Ok(outcome == Some(true))
    }

    /// Reads the formulas, and sets up the prover unless it finds a model.
    fn start(&mut self, cx: &mut Context) -> Result<Option<Box<Model>>, Stop> {
        let is_universal = |&&formula: &&Term| cx.terms.op(formula) == Op::Forall;
        let universal = cx.formulas.iter().filter(is_universal).count();
        let defined = cx.formulas.iter().filter_map(|&own| cx.terms.defined_by(own)).count();
        // A verifier that turns model checking off wants a quick `unknown`.
        if universal == 0 || !cx.settings.is_model_based && defined < universal {
            return Ok(None);
        }
        if defined == 0 && universal > MAX_AXIOMS {
            return Ok(None);
        }
        let program = Program::read(cx.terms, cx.rewriter, cx.formulas, cx.budget)?;
        let is_recursive = program.functions.keys().any(|&func| program.is_recursive(func));
        let other_axioms =
            program.others.iter().filter(|&&own| cx.terms.op(own) == Op::Forall).count();
        let Some(settings) = cx.nested_settings() else { return Ok(None) };
        let Some(Problem { mut ws, facts, literals }) = problem(cx, &program)? else {
            return Ok(None);
        };
        let is_over_trees = |&x: &Term| {
            ws.terms.sorts.is_datatype(ws.terms.sort(x)) || ws.terms.sort(x) == Sort::INT
        };
        let has_subject = ws.variables_in(&literals, cx.budget)?.iter().any(is_over_trees)
            || literals.iter().any(|&own| ws.terms.has_quantifier(own));
        self.is_likely = is_recursive && (defined > 0 || 3 * other_axioms <= 2 * universal);
        let mut trusts_tests = true;
        if is_recursive {
            let (found, is_plausible) = find_model(cx, &program, &mut ws, &literals)?;
            if found.is_some() {
                return Ok(found);
            }
            trusts_tests = !is_plausible;
            self.is_likely &= trusts_tests;
        }
        if has_subject && cx.settings.uses(Technique::Induction) {
            let mut axioms = Axioms::new(settings, cx.spawn);
            for fact in facts {
                axioms.add(&mut ws, fact, cx.budget)?;
            }
            self.prover = Some(Box::new(Prover::new(ws, axioms, literals, trusts_tests)));
        }
        Ok(None)
    }
}

/// The formulas besides the program.
struct Problem {
    ws: Workspace,
    /// Those without variables.
    facts: Vec<Term>,
    literals: Vec<Term>,
}

/// `None` if there are too many literals.
fn problem(cx: &mut Context, program: &Program) -> Result<Option<Problem>, Stop> {
    let (terms, budget) = (&*cx.terms, cx.budget);
    let equations = program.functions.values().flat_map(|function| &function.equations);
    let mut parts: Vec<Term> =
        equations.flat_map(|own| [own.guard, own.call, own.result]).collect();
    // A definition also keeps its body as a macro, which no replacement of a constant would reach.
    parts.extend(program.others.iter().filter(|&&own| terms.defined_by(own).is_some()));
    let parts = terms.subterms(&parts, |_| true, budget)?.into_iter();
    let fixed: FxHashSet<Term> = parts.filter(|&own| terms.is_constant(own)).collect();
    let (mut facts, mut literals) = (Vec::new(), Vec::new());
    for &formula in &program.others {
        let parts = terms.subterms(&[formula], |_| true, budget)?;
        let has_variable = parts.iter().any(|own| terms.is_constant(*own) && !fixed.contains(own));
        let (atom, holds) = terms.as_literal(formula);
        let is_denial = !holds && terms.op(atom) == Op::Forall;
        if has_variable || is_denial { literals.push(formula) } else { facts.push(formula) }
    }
    if terms.subterms(&literals, |_| true, budget)?.len() > MAX_PROBLEM {
        return Ok(None);
    }
    let constrained = called(terms, &facts, budget)?;
    let free = called(terms, cx.formulas, budget)?.difference(&constrained).copied().collect();
    budget.spend(terms.len())?;
    let ws = Workspace {
        terms: terms.clone(),
        rewriter: Rewriter::new(true),
        program: program.clone(),
        tester: Tester::new(free, fixed.clone()),
        fixed,
        rules: FxHashMap::default(),
        variables: FxHashMap::default(),
        extremes: FxHashMap::default(),
        quantifiers: FxHashMap::default(),
    };
    Ok(Some(Problem { ws, facts, literals }))
}

/// Looks for a model, first at the values of a test that satisfies the `literals`. Also returns whether
/// there is such a test.
fn find_model(
    cx: &mut Context,
    program: &Program,
    ws: &mut Workspace,
    literals: &[Term],
) -> Result<(Option<Box<Model>>, bool), Stop> {
    let (budget, mut is_plausible, mut verdict) = (cx.budget, false, Verdict::Unknown);
    let mut constants = ws.variables_in(literals, budget)?;
    constants.extend(std::collections::BTreeSet::from_iter(ws.fixed.iter().copied()));
    // Equations between variables seldom hold by chance, so they are solved first.
    let simplified = simplify(ws, literals, budget)?.literals;
    let remaining = ws.terms.subterms(&simplified, |_| true, budget)?;
    constants.retain(|own| remaining.contains(own) || ws.fixed.contains(own));
    for _ in 0..if ws.fixed.is_empty() { 1 } else { DRAWS } {
        ws.tester.draw_again();
        verdict = evidence::test_thoroughly(ws, &simplified, budget)?;
        let Verdict::Satisfied(test) = verdict else { continue };
        let (mut names, mut wanted) = (FxHashMap::default(), Vec::new());
        for &constant in &constants {
            let outcome = ws.outcome(constant, test, budget)?;
            let value = ws.tester.spell(cx.terms, outcome, ws.terms.sort(constant), &mut names);
            wanted.extend(value.map(|value| cx.terms.eq(constant, value)));
        }
        is_plausible = true;
        let found = budget.within(WORK_PER_MODEL, || restate::find_model(cx, program, &wanted))?;
        if let Some(found) = found.flatten() {
            return Ok((Some(found), true));
        }
    }
    let is_restated = program.functions.values().any(|function| function.definition.is_none());
    if !is_restated || !is_plausible && verdict == Verdict::Contradictory {
        return Ok((None, is_plausible));
    }
    let found = budget.within(WORK_PER_MODEL, || restate::find_model(cx, program, &[]))?;
    Ok((found.flatten(), is_plausible))
}
