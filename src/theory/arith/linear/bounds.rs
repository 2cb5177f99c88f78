//! The stack of asserted bounds.
//!
//! Invariant: each bound is tighter than the earlier one on the same side of the same variable,
//! which it hides until backtracking removes it.

use super::ArithVar;
use crate::base::IndexVec;
use crate::num::DeltaRational;
use crate::sat::Lit;

#[derive(Clone, Copy, PartialEq, Debug)]
pub(super) enum Side {
    Lower,
    Upper,
}

impl Side {
    pub const BOTH: [Side; 2] = [Side::Lower, Side::Upper];

    #[inline]
    pub fn flipped_if(self, flip: bool) -> Side {
        if (self == Side::Upper) != flip { Side::Upper } else { Side::Lower }
    }

    #[inline]
    pub fn opposite(self) -> Side {
        self.flipped_if(true)
    }

    /// Whether `value` lies strictly on this side of `limit`.
    #[inline]
    pub fn is_beyond<T: PartialOrd>(self, value: &T, limit: &T) -> bool {
        if self == Side::Upper { value > limit } else { value < limit }
    }
}

#[derive(Clone)]
pub(super) struct Bound {
    pub variable: ArithVar,
    pub side: Side,
    pub limit: DeltaRational,
    pub approximation: f64,
    pub lit: Lit,
    /// The position of the bound that this one hides, or `NONE`.
    hidden: u32,
}

/// Stands for no position.
const NONE: u32 = u32::MAX;

#[derive(Clone, Default)]
pub(super) struct Bounds {
    stack: Vec<Bound>,
    /// The position of the tightest bound on each side.
    current: IndexVec<ArithVar, [u32; 2]>,
}

impl Bounds {
    pub fn resize(&mut self, variables: usize) {
        self.current.resize(variables, [NONE; 2]);
    }

    #[inline]
    pub fn get(&self, variable: ArithVar, side: Side) -> Option<&Bound> {
        self.stack.get(self.current[variable][side as usize] as usize)
    }

    #[inline]
    pub fn has(&self, variable: ArithVar, side: Side) -> bool {
        self.current[variable][side as usize] != NONE
    }

    #[inline]
    pub fn is_free(&self, variable: ArithVar) -> bool {
        self.current[variable] == [NONE; 2]
    }

    /// Both bounds, if they are equal.
    pub fn fixed(&self, variable: ArithVar) -> Option<[&Bound; 2]> {
        let (lower, upper) = (self.get(variable, Side::Lower)?, self.get(variable, Side::Upper)?);
        (lower.limit == upper.limit).then_some([lower, upper])
    }

    /// The bound that was current when the stack had `len` entries.
    pub fn get_as_of(&self, variable: ArithVar, side: Side, len: usize) -> Option<&Bound> {
        let mut position = self.current[variable][side as usize] as usize;
        while position >= len {
            position = self.stack.get(position)?.hidden as usize;
        }
        self.stack.get(position)
    }

    /// The bounds on one side of a variable, the tightest first.
    pub fn history(&self, variable: ArithVar, side: Side) -> impl Iterator<Item = &Bound> {
        std::iter::successors(self.get(variable, side), |bound| {
            self.stack.get(bound.hidden as usize)
        })
    }

    pub fn all(&self) -> &[Bound] {
        &self.stack
    }

    pub fn push(&mut self, variable: ArithVar, side: Side, limit: DeltaRational, lit: Lit) {
        let hidden =
            std::mem::replace(&mut self.current[variable][side as usize], self.stack.len() as u32);
        self.stack.push(Bound {
            variable,
            side,
            approximation: limit.real.to_f64(),
            limit,
            lit,
            hidden,
        });
    }

    pub fn len(&self) -> usize {
        self.stack.len()
    }

    pub fn truncate(&mut self, len: usize) {
        for bound in self.stack.drain(len..).rev() {
            self.current[bound.variable][bound.side as usize] = bound.hidden;
        }
    }
}
