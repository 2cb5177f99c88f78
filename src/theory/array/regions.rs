//! The Venn regions that some sets can have, given how they are defined from each other.
//!
//! This is propositional: a variable says whether one arbitrary element is in a set. Regions are told
//! apart only by the first variables, those of the sets that are counted.

use super::pointwise::combine;
use crate::base::{Budget, Stop};
use crate::term::Op;

/// Each becomes a variable of arithmetic.
const MAX_REGIONS: usize = 1024;
const MAX_BRANCHES: usize = 16 * MAX_REGIONS;

/// The last variable is `op` of the first two.
pub(super) struct Gate {
    pub op: Op,
    pub variables: [usize; 3],
}

pub(super) struct Region {
    /// A bit for each counted set that it lies in.
    pub mask: u32,
    /// The values of all variables for some element in it.
    pub example: Vec<bool>,
}

type Partial = Vec<Option<bool>>;

/// The regions that extend the `fixed` values, unless there are too many.
pub(super) fn enumerate(
    fixed: Partial,
    gates: &[Gate],
    counted: usize,
    budget: &Budget,
) -> Result<Option<Vec<Region>>, Stop> {
    if counted > u32::BITS as usize {
        return Ok(None);
    }
    let (mut open, mut regions) = (vec![fixed], Vec::<Region>::new());
    for _ in 0..MAX_BRANCHES {
        let Some(mut values) = open.pop() else { return Ok(Some(regions)) };
        if !propagate(&mut values, gates, budget)? {
            continue;
        }
        let mask =
            values[..counted].iter().try_rfold(0, |mask, &bit| Some(mask << 1 | u32::from(bit?)));
        // The search is depth first, so the examples of one region come in a row.
        if mask.is_some() && mask == regions.last().map(|last| last.mask) {
            continue;
        }
        if let Some(free) = values.iter().position(Option::is_none) {
            for value in [true, false] {
                values[free] = Some(value);
                open.push(values.clone());
            }
        } else if regions.len() == MAX_REGIONS {
            break;
        } else {
            let example = values.into_iter().flatten().collect();
            regions.extend(mask.map(|mask| Region { mask, example }));
        }
    }
    Ok(None)
}

/// Sets the values that single gates force. Returns false on a conflict.
fn propagate(values: &mut Partial, gates: &[Gate], budget: &Budget) -> Result<bool, Stop> {
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        budget.spend(1 + gates.len())?;
        for &Gate { op, variables } in gates {
            let rows = [(false, false), (false, true), (true, false), (true, true)];
            let rows = rows.map(|(a, b)| [a, b, combine(op, a, b)]);
            let known = variables.map(|variable| values[variable]);
            let fits = |row: &&[bool; 3]| (0..3).all(|at| known[at] != Some(!row[at]));
            let Some(first) = rows.iter().find(fits) else { return Ok(false) };
            for at in (0..3).filter(|&at| known[at].is_none()) {
                if rows.iter().filter(fits).all(|row| row[at] == first[at]) {
                    (values[variables[at]], has_changed) = (Some(first[at]), true);
                }
            }
        }
    }
    Ok(true)
}
