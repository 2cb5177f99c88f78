//! Recursive definitions.
//!
//! A definition is a quantifier whose trigger is the call, so only the calls on the branch that is
//! taken get unfolded, with their [`base_cases`] first. A call whose arguments decide its case splits
//! is computed to its end by [`partial_evaluation`]. The answer is `sat` only if the definitions are
//! known to have a solution, which [`consistency`] shows. The model then computes each function by
//! its body.

mod base_cases;
mod consistency;
mod partial_evaluation;

pub use base_cases::base_case_hints;
pub use consistency::{Analysis, Consistency};
pub use partial_evaluation::{PartialEvaluator, WORK_PER_EVALUATION};
