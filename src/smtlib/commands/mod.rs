//! The commands, and the session that they act on.
//!
//! [`interpreter`] looks each command up in [`table`]. A command is a function from the session and
//! the rest of its text to a reply. To add one, write that function and give it a row in the table.

mod assertions;
mod checks;
mod control;
mod embedding;
mod horn;
mod interpolants;
mod interpreter;
mod model_v2;
mod models;
mod objectives;
#[cfg(feature = "cli")]
mod partition;
mod profile;
mod proofs;
mod queries;
mod scopes;
mod session;
mod table;
mod tactics;
mod transformations;

pub use embedding::Permanent;
#[cfg(feature = "cli")]
pub use proofs::Verdict;
pub use session::Session;
#[cfg(test)]
pub use table::COMMANDS;
