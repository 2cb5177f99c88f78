//! Sequences and strings, as a length and an item at each position (after the theories of queues in
//! the PhD theses of Bjørner, 1998, and Zhang, 2005). A string is a sequence of code points.
//!
//! Arithmetic chooses the [`lengths`]. A check then goes through these steps, until one objects:
//!
//! 1. The [`active`] terms get their [`reductions`] to concatenations, slices and memberships.
//! 2. Those operators say which positions, or [`cells`], hold the same item. If that joins two different
//!    items, the [`route`] between them gives a lemma, which covers a periodic stretch in one step.
//! 3. Where there are [`memberships`] in regular languages, or very long words, the [`unifier`] solves
//!    the equations symbolically, and [`splitting`] finds a language for each variable that is left.
//! 4. The remaining cells get their [`letters`], so that the [`differences`] hold.
//! 5. The operators that have no finite reduction are [`abstractions`], checked in the model.
//!
//! There may be infinitely many lengths to try. So now and then, [`nielsen`] transformations, the
//! [`images`] of languages and [`stabilization`] look for a conflict among the [`facts`] that holds at all.
//! A [`guess`] at the lengths may find a solution that lies far out.

mod abstractions;
mod active;
mod axioms;
mod cells;
mod differences;
mod facts;
mod guess;
mod images;
mod languages;
mod lengths;
mod letters;
mod memberships;
mod nielsen;
mod reductions;
mod route;
mod splitting;
mod stabilization;
mod theory;
mod unifier;

pub use axioms::{axiom, extensionality};
pub use theory::Sequences;
