//! Recognising the recursive definitions that amount to a [`measure`] or an [`order`], for which
//! there are decision procedures. The usual definition of the length of a list is one example.
//!
//! This runs at the start of the first check or query after a definition, within its limits on
//! time and memory. Nothing else looks into a function until it has been examined.

mod measure;
mod order;

use super::{Driver, Outcome};
use crate::base::Stop;
use crate::term::{ClosedForm, Definition, Op, Shape};

/// A definition that takes more work to examine is left as it is. An order takes a search for each
/// pair of constructors.
const MAX_WORK_FOR_ORDER: u64 = 40_000_000;
/// A measure takes only rewriting.
const MAX_WORK_FOR_MEASURE: u64 = 1_000_000;

/// Gives closed forms to the new recursive functions that have one.
pub fn examine_definitions(driver: &mut Driver) -> Outcome {
    while let Some(group) = driver.terms.unexamined.front().cloned() {
        let (before, start) = (driver.terms.mark(), driver.budget.work());
        let mut scratch = Driver::new(driver.terms, driver.budget, driver.settings, driver.spawn);
        let shape = shape_of(&mut scratch, &group.definitions, group.work);
        driver.terms.truncate(before);
        // A definition that always runs into a limit must not stop every later check.
        driver.terms.unexamined[0].work += driver.budget.work() - start;
        if matches!(shape, Err(Stop::Memory)) {
            driver.terms.release_memory();
        } else if let Some(shape) = shape? {
            for (func, body) in group.definitions {
                driver.terms.set_closed_form(func, ClosedForm { body, shape: shape.clone() });
            }
        }
        driver.terms.unexamined.pop_front();
    }
    Ok(())
}

fn shape_of(driver: &mut Driver, definitions: &[Definition], spent: u64) -> Outcome<Option<Shape>> {
    let mut equations = Vec::new();
    for &(func, body) in definitions {
        let mut parameters = driver.terms.function(body).definition.to_vec();
        let Some(body) = parameters.pop() else { return Ok(None) };
        equations.push((driver.terms.make(Op::Apply(func), &parameters), body));
    }
    let budget = driver.budget;
    let shape = match equations[..] {
        [(call, body)] if driver.terms.args(call).len() == 2 => budget
            .within(MAX_WORK_FOR_ORDER.saturating_sub(spent), || {
                order::recognize(driver, call, body)
            }),
        _ => budget.within(MAX_WORK_FOR_MEASURE.saturating_sub(spent), || {
            measure::recognize(driver, &equations)
        }),
    };
    Ok(shape?.flatten())
}
