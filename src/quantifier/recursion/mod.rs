//! Recursive definitions.
//!
//! A definition is a quantifier whose trigger is the call, so only the calls on the branch that is
//! taken get unfolded, with their [`base_cases`] first. A call whose arguments decide its case splits
//! is computed to its end by [`partial_evaluation`]. The answer is `sat` only if the definitions are
//! known to have a solution, which [`consistency`] shows. The model then computes each function by
//! its body.
//!
//! Functions that are defined by `forall` [`equations`] over [`patterns`] are instantiated like any
//! others. To find a model, [`restate`] turns them into definitions.

mod base_cases;
mod consistency;
pub(super) mod equations;
mod partial_evaluation;
pub(super) mod patterns;
pub(super) mod restate;

pub use base_cases::base_case_hints;
pub use consistency::{Analysis, Consistency};
pub use partial_evaluation::{PartialEvaluator, WORK_PER_EVALUATION, first_condition};
