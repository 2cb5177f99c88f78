//! The handles: small indices into the tables of `Terms` and `Sorts`.
//!
//! A handle is valid until its table is truncated to a mark from before it was made.

use crate::base::index_type;

index_type!(
    /// A node of the DAG.
    Term
);

impl Term {
    pub const TRUE: Term = Term(0);
    pub const FALSE: Term = Term(1);

    pub fn boolean(value: bool) -> Term {
        if value { Term::TRUE } else { Term::FALSE }
    }
}

index_type!(
    /// A sort. Equal sorts have equal handles.
    Sort
);

impl Sort {
    pub const BOOL: Sort = Sort(0);
    pub const INT: Sort = Sort(1);
    pub const REAL: Sort = Sort(2);

    pub fn is_numeric(self) -> bool {
        self == Sort::INT || self == Sort::REAL
    }
}

index_type!(
    /// A declared sort symbol: uninterpreted, or a datatype.
    Head
);

index_type!(
    /// A declared function, a constant or a macro.
    Func
);

index_type!(
    /// An interned numeric constant.
    NumberId
);

index_type!(
    /// An interned bit-vector constant.
    BitsId
);

index_type!(
    /// An interned string constant.
    TextId
);

index_type!(
    /// An interned [`Order`].
    OrderId
);
