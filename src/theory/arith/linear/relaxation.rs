//! The relaxation method for linear inequalities (after Motzkin and Schoenberg, 1954), as a first
//! try on large sparse problems.
//!
//! Pivoting along a chain such as `x₁ < x₂ < … < xₙ` fills the tableau with n²/2 entries. Here a violated
//! inequality is instead repaired by moving one of its variables, if that breaks no other, and else by
//! projecting the point onto it. Moves are by whole numbers, so integers stay integers and fractions do
//! not grow. Whatever is still violated afterwards is left to the simplex, which alone finds conflicts.

use super::simplex::Simplex;
use super::{ArithVar, Form};
use crate::base::{Budget, Stop};
use crate::num::{DeltaRational, Integer, Rational};
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

/// Fewer violated bounds than this are cheap to repair by pivots.
pub(super) const MIN_VIOLATED: usize = 256;
/// A run ends once it has failed to repair a bound for one in this many of those that it started with.
const VIOLATED_PER_FAILURE: usize = 8;
/// A variable stays where it is after this many moves, which ends the run on an infeasible problem.
const MAX_MOVES: u32 = 16;
/// A variable in more inequalities than this is costly to try, and likely to break some.
const MAX_USERS: usize = 32;
/// After a run that fails, the next waits until the search has done this many times its work.
const WAIT_AFTER_FAILURE: u64 = 50;

#[derive(Clone, Default)]
pub(super) struct Relaxation {
    /// The count of work from which it may run.
    due: u64,
}

type Move = (ArithVar, Rational);

impl Relaxation {
    /// Runs if at least `fewest` bounds are violated, and takes its moves back unless fewer are then.
    pub fn run(
        &mut self,
        simplex: &mut Simplex,
        fewest: usize,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let start = budget.work();
        if start < self.due || simplex.suspect_count() < fewest {
            return Ok(());
        }
        let mut queue = VecDeque::from(simplex.violated());
        let (before, mut stuck) = (queue.len(), 0);
        if before < fewest {
            return Ok(());
        }
        let (mut counts, mut trail) = (FxHashMap::<ArithVar, u32>::default(), Vec::new());
        while stuck <= before / VIOLATED_PER_FAILURE
            && let Some(slack) = queue.pop_front()
        {
            let violated =
                simplex.violation(slack).and_then(|side| simplex.bounds.get(slack, side));
            let Some(bound) = violated else { continue };
            let gap = &bound.limit - &*simplex.value(slack);
            let mut form = simplex.definition(slack).clone();
            budget.spend(4 + form.len())?;
            form.retain(|(x, _)| {
                simplex.is_isolated(*x)
                    && simplex.users(*x).len() <= MAX_USERS
                    && counts.get(x).is_none_or(|&count| count < MAX_MOVES)
            });
            budget.spend(form.iter().map(|(x, _)| 4 * simplex.users(*x).len()).sum())?;
            let moves = match harmless_move(simplex, slack, &form, &gap) {
                Some(single) => vec![single],
                // A rounded projection would miss an equation.
                None if simplex.bounds.fixed(slack).is_some() => Vec::new(),
                None => projection(simplex, &form, &gap),
            };
            stuck += usize::from(moves.is_empty());
            for (variable, change) in moves {
                simplex.move_isolated(variable, &change.clone().into());
                *counts.entry(variable).or_default() += 1;
                let users = simplex.users(variable).iter();
                queue.extend(users.filter(|&&user| simplex.violation(user).is_some()));
                trail.push((variable, change));
            }
        }
        if stuck > 0 {
            if simplex.violated().len() >= before {
                for (variable, change) in trail.into_iter().rev() {
                    simplex.move_isolated(variable, &(-&change).into());
                }
            }
            self.due = budget.work() + WAIT_AFTER_FAILURE * (budget.work() - start);
        }
        Ok(())
    }
}

/// A move of one variable of `form` that closes the `gap` of `slack`, and breaks no bound.
fn harmless_move(
    simplex: &mut Simplex,
    slack: ArithVar,
    form: &Form,
    gap: &DeltaRational,
) -> Option<Move> {
    form.iter().rev().find_map(|(variable, coefficient)| {
        let change = round_outwards(&(gap * &Rational::new(&Integer::ONE, coefficient)));
        if simplex.clamp_move(*variable, change.clone()) != change {
            return None;
        }
        let mut wanted = simplex.users(*variable).to_vec();
        wanted.retain(|&user| user == slack || simplex.violation(user).is_none());
        simplex.move_isolated(*variable, &change.clone().into());
        let is_harmless = wanted.into_iter().all(|user| simplex.violation(user).is_none());
        simplex.move_isolated(*variable, &(-&change).into());
        is_harmless.then_some((*variable, change))
    })
}

/// Shares the `gap` among the variables of `form` that can move, in proportion to their coefficients.
fn projection(simplex: &Simplex, form: &Form, gap: &DeltaRational) -> Vec<Move> {
    let share = |(variable, coefficient): &(ArithVar, Integer), divisor: &Integer| {
        let change = round_outwards(&(gap * &Rational::new(coefficient, divisor)));
        (*variable, simplex.clamp_move(*variable, change))
    };
    let movable: Vec<_> =
        form.iter().filter(|term| !share(term, &Integer::ONE).1.is_zero()).collect();
    let norm = movable.iter().fold(Integer::ZERO, |sum, (_, c)| c * c + &sum);
    movable.into_iter().map(|term| share(term, &norm)).collect()
}

fn round_outwards(value: &DeltaRational) -> Rational {
    if *value > DeltaRational::default() { value.ceil() } else { value.floor() }
}
