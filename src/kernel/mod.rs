//! The core of CDCL(T): the SAT core, the e-graph, and the one interface to the theories.
//!
//! The [`Kernel`] turns terms into clauses, atoms and e-nodes, and runs the search over them. A
//! [`Theory`] hears of its terms through an [`Encoder`]. On a full assignment it is checked through a
//! [`Context`], and gives its values to the [`ModelBuilder`]. The kernel calls no theory by name: the
//! table of operators says who owns a term, and the [`Theories`] that it is given say who is checked when.

mod choices;
mod class_values;
mod combination;
mod context;
mod distinct;
mod egraph;
mod encoder;
mod final_check;
mod goal;
mod internalize;
mod justification;
mod lemmas;
mod model_builder;
mod opacity;
mod partial_check;
mod propagation;
mod registry;
mod relevancy;
mod soft_assumptions;
mod state;
mod steering;
mod subsolver;
mod theory;
mod wires;

pub use choices::Choices;
pub use class_values::ClassValues;
pub use context::{Context, Problem, Status};
pub use egraph::{Egraph, Kind, Node, Signatures};
pub use encoder::Encoder;
pub use final_check::Candidate;
pub use model_builder::{ModelBuilder, Plan};
pub use registry::{Schedule, Theories};
pub use relevancy::{implicant, is_connective, is_guard, reasons};
pub use state::{Kernel, KernelMark, Trace};
pub use subsolver::{Reply, Spawn, Subsolver};
pub use theory::{CheckStart, Effort, Profile, Theory};
pub use wires::{Wires, Words};
