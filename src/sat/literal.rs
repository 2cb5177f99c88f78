//! Variables and literals. A literal is twice its variable, plus one if negated.

use crate::base::{Idx, index_type};

index_type!(
    /// A Boolean variable. The first is always true.
    Var
);
index_type!(
    /// A variable or its negation.
    Lit
);

impl Var {
    /// The literal that says that this variable has `value`.
    #[inline]
    pub fn lit(self, value: bool) -> Lit {
        Lit(self.0 << 1 | u32::from(!value))
    }
}

impl Lit {
    pub const TRUE: Lit = Lit(0);
    pub const FALSE: Lit = Lit(1);

    #[inline]
    pub fn var(self) -> Var {
        Var::new(self.index() >> 1)
    }

    #[inline]
    pub fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }

    #[inline]
    pub fn negated_if(self, negate: bool) -> Lit {
        Lit(self.0 ^ u32::from(negate))
    }
}

impl std::ops::Not for Lit {
    type Output = Lit;
    #[inline]
    fn not(self) -> Lit {
        self.negated_if(true)
    }
}
