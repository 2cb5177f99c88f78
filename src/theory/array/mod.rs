//! Extensional arrays, by lemmas on demand.
//!
//! The classes of arrays form a graph, in which `store(a, i, v)` joins its own class to that of
//! `a`. The two ends agree at every index but `i`. So whatever is known at an index spreads along
//! the edges with other labels, and two facts that meet must agree. If they do not, one lemma
//! names the path between them. It needs no new read, only equations between existing terms.
//!
//! Extensionality is instantiated last, and only for arrays that must differ but come out equal.

mod constants;
mod extensionality;
mod graph;
mod reads;
mod theory;

pub use extensionality::agree_at_difference;
pub use theory::Arrays;
