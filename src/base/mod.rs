//! What every other module builds on: typed indices, containers that can be rolled back, graph
//! traversals, the budget and the system's limits, races of threads, statistics, settings and seeded randomness.

mod budget;
mod clock;
mod effort;
pub mod graph;
mod index;
mod lists;
mod meetings;
mod memory;
mod race;
mod random;
mod scoped;
mod settings;
mod slots;
mod stack_table;
mod statistics;
mod strategy;
mod walk;

pub use budget::{Budget, Limits, MAX_NUMBER_WORDS, Stop};
pub use effort::{EffortLimit, EffortSchedule};
pub(crate) use index::index_type;
pub use index::{Idx, IndexVec, Marks};
pub use lists::Lists;
pub use race::{Winner, race, race_due};
pub use random::Random;
pub use scoped::{Interner, ScopedHashMap, ScopedMap};
pub use settings::{Settings, Technique};
pub use slots::Slots;
pub use stack_table::{StackTable, hash_of};
pub use statistics::{Counter, Statistics};
pub use strategy::{Mode, Phase};
pub use walk::{Needs, walk};
