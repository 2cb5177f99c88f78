//! Property-directed reachability, also known as IC3 (Bradley, VMCAI 2011), for clauses with any number
//! of atoms in the body (Spacer: Komuravelli, Gurfinkel and Chaki, CAV 2014).
//!
//! Each predicate is approximated from both sides: by the lemmas of the [`frames`], and by [`facts`]
//! that are known to be derivable. The [`search`] works backward from the goal, and adds to one or the
//! other. [`generalize`] makes each lemma as strong as it can, and [`guidance`] looks at whole families.

mod facts;
mod frames;
mod generalize;
mod guidance;
mod search;

pub(super) use search::Pdr;
