//! Proofs by induction, about functions that are defined by recursion.
//!
//! The formulas are read as a program, axioms, and a problem: the facts about the other constants. The
//! [`prover`] sets out to refute the problem for all values of those constants. It keeps its [`goals`]
//! in a graph, and an [`agenda`] of these steps for them:
//!
//! - [`simplify`] evaluates a goal, and a subsolver tries to refute it from the [`axioms`].
//! - [`split`] makes cases of it, by its conditions or the [`obstacles`] to its evaluation.
//! - [`generalize`] speculates a [`claim`] that implies it.
//! - The [`schemes`] of induction prove a claim, by its data or by a [`recursive`] call in it.
//! - [`conjectures`] proposes further lemmas, by theory exploration (as in HipSpec: Claessen,
//!   Johansson, Rosén and Smallbone, CADE 2013).
//!
//! All are guided by the [`evidence`] of random [`testing`], which also finds the counterexamples to false conjectures. The
//! [`schedule`] says when any of this runs.
//!
//! No step assumes that a function terminates. Induction is on finite trees and on integers alone, and
//! the equations are used only as the axioms that they are.

mod agenda;
mod axioms;
mod claim;
mod conjectures;
mod evidence;
mod generalize;
mod goals;
mod obstacles;
mod prover;
mod recursive;
mod schedule;
mod schemes;
mod simplify;
mod split;
mod testing;
mod workspace;

pub use schedule::Induction;
