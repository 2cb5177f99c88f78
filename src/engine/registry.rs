//! The theories, and the order in which they are checked. A new theory is added here.

use super::answer::Reason;
use crate::base::Settings;
use crate::kernel::{Effort, Schedule, Theories};
use crate::quantifier::Quantifiers;
use crate::term::TheoryId as Id;
use crate::theory::arith::{LinearArithmetic, Nonlinear};
use crate::theory::array::Arrays;
use crate::theory::bitvec::BitVectors;
use crate::theory::datatype::Datatypes;
use crate::theory::float::Floats;
use crate::theory::sequence::Sequences;

/// Each row is a round. The next is reached only if no theory in this one objects.
const SCHEDULE: Schedule = &[
    (Effort::Propagation, &[Id::Quantifiers]),
    (Effort::Justified, &[Id::Datatypes, Id::Nonlinear]),
    (Effort::Justified, &[Id::Quantifiers]),
    (Effort::Scalars, &[Id::Linear]),
    (Effort::Scalars, &[Id::BitVectors]),
    (Effort::Standard, &[Id::Datatypes, Id::Arrays]),
    (Effort::Standard, &[Id::Floats]),
    #[cfg(test)]
    (Effort::Standard, &[Id::Gcd]),
    (Effort::Full, &[Id::Datatypes]),
    (Effort::Plan, &[Id::Sequences]),
    (Effort::Plan, &[Id::Datatypes, Id::Arrays]),
    (Effort::Values, &[Id::Datatypes]),
    (Effort::Values, &[Id::Arrays]),
    (Effort::Abstractions, &[Id::BitVectors, Id::Floats]),
    (Effort::Abstractions, &[Id::Sequences]),
    // Products are mended first, so that the quantifiers are checked in the mended model.
    (Effort::LastCall, &[Id::Nonlinear, Id::Quantifiers]),
    (Effort::Meanwhile, &[Id::Quantifiers]),
    (Effort::Turn, &[Id::Linear, Id::BitVectors, Id::Floats]),
];

pub(super) fn theories(settings: Settings) -> Theories {
    let mut theories = Theories::new(SCHEDULE);
    theories.register(Id::Linear, LinearArithmetic::new(settings));
    theories.register(Id::Nonlinear, Nonlinear::default());
    theories.register(Id::BitVectors, BitVectors::new(settings));
    theories.register(Id::Floats, Floats::new(settings));
    theories.register(Id::Arrays, Arrays::default());
    theories.register(Id::Datatypes, Datatypes::default());
    theories.register(Id::Sequences, Sequences::default());
    theories.register(Id::Quantifiers, Quantifiers::new(settings));
    #[cfg(test)]
    theories.register(Id::Gcd, crate::theory::gcd::Gcd::default());
    theories
}

/// Why there is no answer, if this theory has declared itself incomplete.
pub(super) fn reason(theory: Id) -> Reason {
    match theory {
        Id::Nonlinear => Reason::Nonlinear,
        Id::Floats => Reason::Floats,
        Id::Arrays => Reason::Arrays,
        Id::Datatypes | Id::Sequences => Reason::Structures,
        Id::Quantifiers => Reason::Quantifiers,
        Id::Core | Id::Linear | Id::BitVectors => Reason::Internal,
        #[cfg(test)]
        Id::Gcd => Reason::Internal,
    }
}
