//! The totaliser (Bailleux and Boufkhad, CP 2003): clauses that count true literals in unary, along a
//! balanced tree. It grows only as far as it is asked (Martins et al., CP 2014).
//!
//! Invariant: if `k` inputs are true, the clauses make the `k`-th output true. The converse is left out,
//! since outputs are only ever assumed to be false.

use crate::term::{Sort, Term, Terms};

pub(super) struct Totalizer {
    inputs: usize,
    outputs: Vec<Term>,
    halves: Option<Box<[Totalizer; 2]>>,
}

impl Totalizer {
    pub fn new(inputs: &[Term]) -> Self {
        if inputs.len() <= 1 {
            return Self { inputs: inputs.len(), outputs: inputs.into(), halves: None };
        }
        let (left, right) = inputs.split_at(inputs.len() / 2);
        let halves = Some(Box::new([Self::new(left), Self::new(right)]));
        Self { inputs: inputs.len(), outputs: Vec::new(), halves }
    }

    /// The output for `count` inputs, from 1, unless there are fewer. Appends the new clauses.
    pub fn at_least(
        &mut self,
        count: usize,
        terms: &mut Terms,
        clauses: &mut Vec<Term>,
    ) -> Option<Term> {
        while let Some(halves) = &mut self.halves
            && self.outputs.len() < count.min(self.inputs)
        {
            let (total, output) = (self.outputs.len() + 1, terms.fresh_constant(Sort::BOOL));
            let [left, right] = &mut **halves;
            for share in total.saturating_sub(right.inputs)..=total.min(left.inputs) {
                let mut clause = vec![output];
                for (half, count) in [(&mut *left, share), (&mut *right, total - share)] {
                    let reached =
                        if count > 0 { half.at_least(count, terms, clauses) } else { None };
                    clause.extend(reached.map(|reached| terms.not(reached)));
                }
                clauses.push(terms.any(&clause));
            }
            self.outputs.push(output);
        }
        self.outputs.get(count - 1).copied()
    }
}
