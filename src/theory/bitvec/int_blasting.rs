//! Int-blasting: a subsolver tries the formulas as [`integers`](super::integers), for a share of the work.
//!
//! Circuits hide what arithmetic knows at once, such as that order is transitive or that `(x·k)/k`
//! is `x`. A refutation of the translation becomes one lemma. A model of it is only a guess, which
//! another subsolver completes to a model of the formulas.

use super::integers::Translation;
use crate::base::{Counter, Settings, Stop, Technique};
use crate::kernel::{CheckStart, Context, Reply, Status, Subsolver};
use crate::model::{Definitions, Model, Value};
use crate::num::Bits;
use crate::proof::Rule;
use crate::term::{Op, Term, Terms};

/// An attempt with less work than this, and this much for each term, would hardly get started.
const MIN_ALLOWANCE: u64 = 20_000;
const ALLOWANCE_PER_TERM: u64 = 200;
/// The circuits of narrower words are small enough for the SAT core.
const MIN_WIDTH: u32 = 16;
/// Each coefficient is about as long as a word, so much wider ones would stall the simplex.
const MAX_WIDTH: u32 = 2048;
/// From this width the SAT core seldom gets through a multiplier or a divider.
const HOPELESS_WIDTH: u32 = 64;
/// The integers get one unit of work for this many of the search, unless that is hopeless.
const WORK_RATIO: u64 = 12;

/// Lasts for one check.
#[derive(Clone, Default)]
pub(super) struct IntBlasting {
    problem: Option<Problem>,
    /// The count of work when the last attempt ended.
    rested_since: u64,
    /// What the next attempt may use; `None` if there will be none.
    allowance: Option<u64>,
    /// How many times that the search does first.
    ratio: u64,
}

#[derive(Clone)]
struct Problem {
    /// Those without bound variables, and their subterms.
    formulas: Vec<Term>,
    subterms: Vec<Term>,
    translated: Option<(Translation, Box<dyn Subsolver>)>,
}

/// The ratio of work that suits the terms, or `None` if the circuits are sure to do better.
pub fn work_ratio(terms: &Terms, subterms: &[Term], stress: bool) -> Option<u64> {
    let (mut on_numbers, mut on_bits, mut is_hopeless) = (0, 0, false);
    for &term in subterms {
        let width = terms.width(terms.args(term).first().copied().unwrap_or(term));
        match terms.op(term) {
            op if op.hides_args() || terms.width(term) > MAX_WIDTH => return None,
            _ if terms.format(term).is_some() => return None,
            Op::BvAnd | Op::BvOr | Op::BvXor | Op::BvShl | Op::BvLshr | Op::BvAshr => on_bits += 1,
            Op::Extract(..) => on_bits += 1,
            _ if width < MIN_WIDTH => {}
            Op::BvAdd | Op::BvUlt | Op::BvSlt | Op::UbvToInt => on_numbers += 2,
            Op::BvMul | Op::BvUdiv | Op::BvUrem => {
                on_numbers += 4;
                is_hopeless |= width >= HOPELESS_WIDTH;
            }
            _ => {}
        }
    }
    match (is_hopeless, on_numbers > on_bits) {
        _ if stress => Some(0),
        (true, true) => Some(1),
        (false, false) => None,
        _ => Some(WORK_RATIO),
    }
}

impl IntBlasting {
    pub fn new(settings: Settings, is_wanted: bool, start: CheckStart) -> Self {
        // A subsolver may itself be looking for integers by way of bit-vectors.
        let is_wanted = is_wanted && settings.depth == 0 && settings.uses(Technique::IntBlasting);
        // Under stress it goes first, but leaves half of the checks for the circuits to be tested on.
        let is_wanted = is_wanted && (!settings.stress || start.work.is_multiple_of(2));
        Self {
            problem: None,
            rested_since: start.work,
            allowance: is_wanted.then_some(MIN_ALLOWANCE + ALLOWANCE_PER_TERM * start.size as u64),
            ratio: u64::from(!settings.stress),
        }
    }

    /// The count of work at which the next attempt is due.
    pub fn due(&self) -> u64 {
        self.allowance.map_or(u64::MAX, |allowance| self.rested_since + self.ratio * allowance)
    }

    /// Makes an attempt if it is time, or would be after `upcoming` more units of work.
    pub fn attempt(
        &mut self,
        upcoming: u64,
        cx: &mut Context,
        model: &mut Model,
    ) -> Result<Status, Stop> {
        let now = cx.budget.work() + upcoming;
        if self.problem.is_none() && now >= self.due() {
            let mut formulas = cx.all_formulas.to_vec();
            formulas.retain(|&formula| !cx.terms.has_bound(formula));
            let subterms = cx.terms.subterms(&formulas, |_| true, cx.budget)?;
            match work_ratio(cx.terms, &subterms, cx.settings.stress) {
                Some(ratio) => self.ratio = ratio,
                None => self.allowance = None,
            }
            self.problem = Some(Problem { formulas, subterms, translated: None });
        }
        let is_due = now >= self.due();
        let (Some(problem), Some(least), true) = (&mut self.problem, self.allowance, is_due) else {
            return Ok(Status::Consistent);
        };
        let allowance = least.max((now - self.rested_since) / self.ratio.max(1));
        let status = cx.budget.within(allowance, || problem.solve(cx, model))?;
        // An attempt that is stopped may have to start again, so each gets as much as all before it.
        self.allowance = (status.is_none() && self.ratio > 0).then_some(2 * allowance);
        self.rested_since = cx.budget.work();
        Ok(status.unwrap_or(Status::Consistent))
    }
}

impl Problem {
    fn solve(&mut self, cx: &mut Context, model: &mut Model) -> Result<Status, Stop> {
        let (translation, solver) = match &mut self.translated {
            Some(translated) => translated,
            none => {
                let mut translation =
                    Translation::new(cx.terms, &self.formulas, &self.subterms, cx.budget)?;
                let mut settings = cx.settings.nested();
                settings.set(Technique::Words, false);
                let solver = (cx.spawn)(settings, std::mem::take(&mut translation.facts));
                none.insert((translation, solver))
            }
        };
        match solver.check(cx.terms, &[], cx.budget)? {
            Reply::Unsat(_) => {
                cx.budget.count(Counter::IntBlastings);
                cx.refute(Rule::IntBlasting, &self.formulas);
                Ok(Status::Refined)
            }
            Reply::Sat(mut guess) if self.formulas.len() == cx.all_formulas.len() => {
                let mut formulas = self.formulas.clone();
                for &term in &self.subterms {
                    formulas.extend(equation(cx, term, translation.image(term), &mut guess)?);
                }
                let Reply::Sat(mut found) = cx.solve(formulas)? else {
                    return Ok(Status::Consistent);
                };
                if !cx.is_solved_by(&mut found)? {
                    return Ok(Status::Consistent);
                }
                cx.budget.count(Counter::IntBlastings);
                *model = *found;
                Ok(Status::Solved)
            }
            _ => Ok(Status::Consistent),
        }
    }
}

/// If a model may choose the value of `term`, the equation that gives it that of `image` in `guess`.
fn equation(
    cx: &mut Context,
    term: Term,
    image: Term,
    guess: &mut Model,
) -> Result<Option<Term>, Stop> {
    let terms = &mut *cx.terms;
    if !matches!(terms.op(term), Op::Apply(_) | Op::Select) || !terms.is_scalar(term) {
        return Ok(None);
    }
    let literal = match guess.evaluate(terms, &Definitions::default(), image, cx.budget)? {
        Value::Bool(truth) => Term::boolean(truth),
        Value::Number(number) => match terms.width(term) {
            0 => terms.number(number, terms.sort(term)),
            width => terms.bits(Bits::from_integer(width, &number.numerator())),
        },
        _ => return Ok(None),
    };
    Ok(Some(terms.eq(term, literal)))
}
