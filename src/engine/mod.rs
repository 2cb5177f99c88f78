//! The assertion stack, and the path from it to an answer.
//!
//! The [`Engine`] records assertions and scopes. For a [`check`] it hands them to a [`search`], which
//! preprocesses them and runs the kernel with the theories of the [`registry`], or else to one of the
//! [`drivers`]. It then has each model [`confirm`]ed. In a long run of satisfiable checks, it first
//! tries to [`repair`] the last model. If there are [`objectives`], the check is one of [`optimization`].

mod answer;
mod audit;
mod check;
mod confirm;
mod consequences;
mod drivers;
mod horn;
mod objectives;
mod optimization;
#[cfg(feature = "cli")]
mod partition;
mod proofs;
mod queries;
mod registry;
mod repair;
mod search;
mod stack;
mod subsolver;
#[cfg(test)]
mod tests;

pub use answer::{Answer, Core, Reason};
pub use consequences::Consequence;
pub use objectives::{Goal, Priority};
#[cfg(feature = "cli")]
pub use partition::Partitioner;
pub use stack::Engine;
