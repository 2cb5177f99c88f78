//! The Venn regions that some sets can have, given how they are defined from each other.
//!
//! This is propositional: a variable says whether one arbitrary element is in a set. Regions are told
//! apart only by the first variables, those of the sets that are counted.

use super::pointwise::combine;
use crate::base::{Budget, Stop};
use crate::term::Op;

/// Each becomes a variable of arithmetic.
pub(super) const MAX_REGIONS: usize = 1024;
pub(super) const MAX_REGIONS_UNDER_STRESS: usize = 4;
const MAX_BRANCHES: usize = 16 * MAX_REGIONS;

/// The ways of being in the two operands of a gate.
const ROWS: [(bool, bool); 4] = [(false, false), (false, true), (true, false), (true, true)];

/// The last variable is `op` of the first two.
#[derive(Clone, Copy)]
pub(super) struct Gate {
    op: Op,
    variables: [usize; 3],
    /// How many elements there may be in each of the `ROWS`.
    room: [usize; 4],
}

impl Gate {
    pub fn new(op: Op, variables: [usize; 3]) -> Self {
        Self { op, variables, room: [usize::MAX; 4] }
    }

    /// With the room that sets of these sizes have, unless they cannot be so.
    fn within(self, sizes: &[usize]) -> Option<Self> {
        let [a, b, own] = self.variables.map(|variable| sizes[variable]);
        let both = match self.op {
            Op::SetUnion => a.checked_add(b)?.checked_sub(own)?,
            Op::SetInter => own,
            _ => a.checked_sub(own)?,
        };
        Some(Self { room: [usize::MAX, b.checked_sub(both)?, a.checked_sub(both)?, both], ..self })
    }

    fn room_for(&self, example: &[bool]) -> usize {
        let [a, b, _] = self.variables.map(|variable| usize::from(example[variable]));
        self.room[2 * a + b]
    }
}

/// The values of all variables for some elements, and how many those are.
pub(super) type Batch = (Vec<bool>, usize);

pub(super) struct Region {
    /// A bit for each counted set that it lies in.
    pub mask: u32,
    /// The values of all variables for some element in it.
    pub example: Vec<bool>,
}

type Partial = Vec<Option<bool>>;

/// The regions that extend the `fixed` values, unless there are more than `limit`.
pub(super) fn enumerate(
    fixed: Partial,
    gates: &[Gate],
    counted: usize,
    limit: usize,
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
        } else if regions.len() == limit {
            break;
        } else {
            let example = values.into_iter().flatten().collect();
            regions.extend(mask.map(|mask| Region { mask, example }));
        }
    }
    Ok(None)
}

/// Elements that give each set its size. This is greedy, and may fail unless the gates form a tree.
pub(super) fn fill(
    mut sizes: Vec<usize>,
    gates: &[Gate],
    budget: &Budget,
) -> Result<Option<Vec<Batch>>, Stop> {
    let mut found = Vec::new();
    // Each step uses up a set, or a row of a gate.
    while let Some(first) = sizes.iter().position(|&size| size > 0) {
        let gates: Option<Vec<Gate>> = gates.iter().map(|gate| gate.within(&sizes)).collect();
        let mut fixed: Partial = sizes.iter().map(|&size| (size == 0).then_some(false)).collect();
        fixed[first] = Some(true);
        let Some(gates) = gates else { return Ok(None) };
        let only = enumerate(fixed, &gates, 0, 1, budget)?.and_then(|mut regions| regions.pop());
        let Some(Region { example, .. }) = only else { return Ok(None) };
        let inside = || (0..example.len()).filter(|&set| example[set]);
        let rooms = gates.iter().map(|gate| gate.room_for(&example));
        let count = inside().map(|set| sizes[set]).chain(rooms).min().unwrap_or(1);
        inside().for_each(|set| sizes[set] -= count);
        found.push((example, count));
    }
    Ok(Some(found))
}

/// Sets the values that single gates force. Returns false on a conflict.
fn propagate(values: &mut Partial, gates: &[Gate], budget: &Budget) -> Result<bool, Stop> {
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        budget.spend(1 + gates.len())?;
        for &Gate { op, variables, room } in gates {
            let known = variables.map(|variable| values[variable]);
            let open = ROWS.into_iter().zip(room).filter(|own| own.1 > 0);
            let rows = open.map(|((a, b), _)| [a, b, combine(op, a, b)]);
            let rows = rows.filter(|row| (0..3).all(|at| known[at] != Some(!row[at])));
            let Some(first) = rows.clone().next() else { return Ok(false) };
            for at in (0..3).filter(|&at| known[at].is_none()) {
                if rows.clone().all(|row| row[at] == first[at]) {
                    (values[variables[at]], has_changed) = (Some(first[at]), true);
                }
            }
        }
    }
    Ok(true)
}
