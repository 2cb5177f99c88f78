//! What a partial assignment says of an edge.
//!
//! A gate's literal may only imply its function, so a false literal does not make the function false.
//! It only means that the search does not count on it.

use super::graph::{Circuit, Edge, Gate};
use crate::sat::{Lit, Trail};

#[derive(Clone, Copy, PartialEq)]
pub enum Support {
    /// The edge is true in every full assignment that extends this one.
    Holds,
    /// The search does not count on it.
    Fails,
    /// It waits for these open literals, which may be one and the same.
    Open([Lit; 2]),
    /// It was encoded inline, so no literal tells.
    Unknown,
}

impl Circuit {
    /// Looks through one conjunction without a literal, such as that of the two bounds in an equation.
    #[inline]
    pub fn support(&self, edge: Edge, trail: &Trail) -> Support {
        match self.own_support(edge, trail) {
            Support::Unknown => self.support_of_inputs(edge, trail),
            own => own,
        }
    }

    /// The support that a conjunction, or its negation, has from its two inputs.
    pub fn support_of_inputs(&self, edge: Edge, trail: &Trail) -> Support {
        let Gate::And(inputs) = *self.gate(edge.gate()) else { return Support::Unknown };
        let is_any = edge.is_inverted();
        let decisive = if is_any { Support::Holds } else { Support::Fails };
        match inputs.map(|input| self.own_support(input.inverted_if(is_any), trail)) {
            [a, b] if a == decisive || b == decisive => decisive,
            [Support::Unknown, _] | [_, Support::Unknown] => Support::Unknown,
            [Support::Open([a, _]), Support::Open([b, _])] => Support::Open([a, b]),
            [open @ Support::Open(_), _] | [_, open @ Support::Open(_)] => open,
            [both, _] => both,
        }
    }

    #[inline]
    fn own_support(&self, edge: Edge, trail: &Trail) -> Support {
        let Some(lit) = self.lits.get(edge.gate()) else { return Support::Unknown };
        let lit = lit.negated_if(edge.is_inverted());
        if trail.is_false(lit) {
            // Either nothing counts on the edge, or the literal implies its negation.
            Support::Fails
        } else if !self.implied.contains(edge) && !matches!(*self.gate(edge.gate()), Gate::Input) {
            Support::Unknown
        } else if trail.is_true(lit) {
            Support::Holds
        } else {
            Support::Open([lit; 2])
        }
    }
}
