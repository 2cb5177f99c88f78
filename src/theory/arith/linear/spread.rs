//! Model mutation (de Moura and Bjørner, "Model-based Theory Combination", SMT 2007).
//!
//! The simplex leaves most variables at zero or at a bound, so many are equal by accident. Where
//! they are arguments of functions, each such pair may cost a lemma: 2,000 distinct integers would
//! take millions. So variables that are free to move get values of their own first.

use super::ArithVar;
use super::simplex::Simplex;
use crate::base::{Budget, Stop};
use crate::num::Rational;
use rustc_hash::{FxHashMap, FxHashSet};

/// Fewer accidental equalities than this are cheap to settle by lemmas.
pub(super) const MIN_COLLISIONS: usize = 100;

/// Gives different values to the `shared` variables, as far as one move each can, and provided that
/// at least `fewest` have the value of another. All bounds still hold, and integers stay integers.
pub(super) fn spread(
    simplex: &mut Simplex,
    shared: impl Iterator<Item = ArithVar>,
    fewest: usize,
    budget: &Budget,
) -> Result<(), Stop> {
    let mut taken = FxHashSet::default();
    let colliding: Vec<ArithVar> =
        shared.filter(|&x| !taken.insert(simplex.value(x).real.clone())).collect();
    if colliding.len() < fewest {
        return Ok(());
    }
    // For each crowded value, how far the searches above and below it have got.
    let mut frontiers: FxHashMap<Rational, [Rational; 2]> = FxHashMap::default();
    for variable in colliding {
        let value = simplex.value(variable).real.clone();
        let ends = frontiers.entry(value.clone()).or_insert_with(|| [value.clone(), value.clone()]);
        for (end, step) in ends.iter_mut().zip([Rational::ONE, Rational::MINUS_ONE]) {
            while taken.contains(end) {
                *end += &step;
                budget.spend(1)?;
            }
            if try_move(simplex, variable, &*end - &value) {
                taken.insert(end.clone());
                break;
            }
        }
    }
    Ok(())
}

/// Makes the move if all bounds still hold after it.
fn try_move(simplex: &mut Simplex, variable: ArithVar, change: Rational) -> bool {
    if !simplex.is_isolated(variable) || simplex.clamp_move(variable, change.clone()) != change {
        return false;
    }
    simplex.move_isolated(variable, &change.clone().into());
    let is_feasible = simplex.users(variable).iter().all(|&user| simplex.violation(user).is_none());
    if !is_feasible {
        simplex.move_isolated(variable, &(-&change).into());
    }
    is_feasible
}
