//! Extensional arrays, by lemmas on demand (Brummayer and Biere, JSAT 2009) over a graph of weak
//! equivalence (Christ and Hoenicke, FroCoS 2015).
//!
//! The classes of arrays form a graph, in which `store(a, i, v)` joins its own class to that of
//! `a`. The two ends agree at every index but `i`. So a known element at one index propagates along
//! the edges that have other indices, and two elements that meet must be equal. If they are not,
//! one lemma names the path between them. It needs no new read, only equations between existing
//! terms.
//!
//! Extensionality is instantiated last, and only for arrays that must differ but have come out
//! equal.
//!
//! A set is an array of Booleans. Operations on sets and lambdas are [`pointwise`] definitions of
//! arrays, and [`cardinality`] comes on top of those.

mod cardinality;
mod cluster;
mod constants;
mod contents;
mod extensionality;
mod graph;
mod members;
mod outside;
mod pointwise;
mod reads;
mod regions;
mod theory;

pub use extensionality::agree_at_difference;
pub use theory::Arrays;
