//! The interface that every theory implements.
//!
//! A theory takes part in up to four stages, and leaves the methods of the others as they are:
//!
//! 1. It *internalises* the terms that it owns, by operator or by sort.
//! 2. It *propagates* inside the search, if it hears assignments or merges.
//! 3. It is *checked* on a full assignment, at the efforts for which the schedule lists it.
//! 4. It *builds values* for the classes of its sorts.
//!
//! `docs/architecture.md` has the recipe for a new one, and `theory/gcd.rs` is a small example.

use super::context::{Context, Status};
use super::egraph::{Egraph, Node};
use super::encoder::Encoder;
use super::model_builder::ModelBuilder;
use super::wires::Wires;
use crate::base::{Budget, Settings, Stop};
use crate::circuit::Edge;
use crate::model::Value;
use crate::proof::Rule;
use crate::sat::{Halt, Lit, Trail, Var};
use crate::term::{Term, Terms};
use std::any::Any;

/// How far the search has come when a theory is checked. From `Scalars` to `LastCall`, each effort is
/// reached only if no check at an earlier one has objected.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Effort {
    /// The assignment is partial, and nothing is left to propagate. This is reached before each
    /// decision, but only while a theory is present that follows relevancy.
    Propagation,
    /// The same, and the relevant atoms imply the formulas. The theories of scalars have been checked, and
    /// agree with the e-graph on the relevant terms.
    Justified,
    /// The assignment is full. The theories of scalar sorts settle their values: an integer variable
    /// must not be left at a fraction.
    Scalars,
    /// Each class of scalars has one value. The cheap axioms are checked.
    Standard,
    /// The costly ones are checked.
    Full,
    /// The theories tell the model builder what the values of their classes will be made of.
    Plan,
    /// The classes have values, but for those that would have to contain themselves.
    Values,
    /// The model is built, though it may lack such values. Abstracted operations are checked in it.
    Abstractions,
    /// The model is whole. A theory may mend or replace it, and ask subsolvers.
    LastCall,
    /// Another theory has objected before a model was built. One that works at `LastCall` may add
    /// lemmas too, so as not to starve.
    Meanwhile,
    /// The search has paused for [`Theory::next_turn`]. There is no assignment to look at.
    Turn,
}

/// What the kernel needs to know about a theory.
#[derive(Clone, Copy, Default)]
pub struct Profile {
    /// Whether it has atoms of its own, and so hears assignments. This never changes.
    pub hears_assignments: bool,
    /// Whether it can do with atoms whose truth in the search is not that in the model. If all theories
    /// that are present can, pure literals are filtered.
    pub allows_filtering: bool,
    /// Whether it hears merges of classes. This never changes either.
    pub hears_merges: bool,
    /// Whether a model that has passed its checks needs no evaluation before a subsolver returns it.
    pub is_exact: bool,
    /// Whether its terms cause work even where no formula needs them any more.
    pub works_on_idle_terms: bool,
    /// Whether it wants relevancy to be kept during the search, and to steer the decisions.
    pub follows_relevancy: bool,
}

/// The start of a search for one answer.
#[derive(Clone, Copy)]
pub struct CheckStart {
    /// The count of work so far.
    pub work: u64,
    /// The number of internalised terms.
    pub size: usize,
    /// Whether some of the formulas are switched off, as they are while a core is minimised.
    pub is_partial: bool,
}

/// A search is copied for each thread, so a theory must be [`Clone`]. That gives it this trait.
pub trait CloneTheory {
    fn boxed_clone(&self) -> Box<dyn Theory>;
}

impl<T: Theory + Clone> CloneTheory for T {
    fn boxed_clone(&self) -> Box<dyn Theory> {
        Box::new(self.clone())
    }
}

impl Clone for Box<dyn Theory> {
    fn clone(&self) -> Self {
        (**self).boxed_clone()
    }
}

#[allow(unused_variables)]
pub trait Theory: Any + Send + CloneTheory {
    fn profile(&self) -> Profile {
        Profile::default()
    }

    /// Takes in a term whose operator or sort it owns, after its arguments. The owner of a formula
    /// that is no application returns its edge, or else the formula becomes a free variable.
    fn internalize(&mut self, term: Term, cx: &mut Encoder) -> Result<Option<Edge>, Stop> {
        Ok(None)
    }

    /// Hears that such a term has been given an e-node.
    fn attach(&mut self, node: Node, cx: &mut Encoder) -> Result<(), Stop> {
        Ok(())
    }

    /// Hears that these literals are true, its own among others. It may skip those that are
    /// [ignorable](Trail::is_ignorable).
    fn assign(&mut self, lits: &[Lit], trail: &Trail) -> Result<(), Halt> {
        Ok(())
    }

    /// Hears that the class of `absorbed` has joined that of `root`.
    fn merge(&mut self, root: Node, absorbed: Node) {}

    /// Finds a conflict in what it has heard, or implies literals of its own.
    fn propagate(
        &mut self,
        trail: &mut Trail,
        egraph: &mut Egraph,
        budget: &Budget,
    ) -> Result<(), Halt> {
        Ok(())
    }

    /// Whether `var` is one of its atoms. Each variable has at most one owner.
    fn owns(&self, var: Var) -> bool {
        false
    }

    /// Appends the literals, all assigned before, from which it implied `lit`.
    fn explain(&mut self, lit: Lit, because: &mut Vec<Lit>) {}

    /// The rule for its conflicts and explanations.
    fn rule(&self) -> Rule {
        Rule::Trusted("propagation")
    }

    /// The value for one of its atoms that would cost it least.
    fn phase(&self, var: Var) -> Option<bool> {
        None
    }

    fn begin_check(&mut self, start: CheckStart) {}

    /// In the middle of a check: its copy is to go on with the settings of another worker.
    fn configure(&mut self, settings: Settings) {}

    /// The count of work at which it wants to be checked at [`Effort::Turn`].
    fn next_turn(&self) -> u64 {
        u64::MAX
    }

    /// Looks for what the candidate model violates, and adds lemmas to `cx`.
    fn check(
        &mut self,
        effort: Effort,
        cx: &mut Context,
        builder: &mut ModelBuilder,
    ) -> Result<Status, Stop>;

    /// Runs at decision level 0, after a check in which it called [`Context::request_restart`].
    fn restart(&mut self, cx: &mut Encoder) -> Result<(), Stop> {
        Ok(())
    }

    /// The value, on a full assignment, of a term of one of its scalar sorts, if it knows the term.
    fn scalar(&self, term: Term, terms: &Terms, wires: Wires) -> Option<Value> {
        None
    }

    /// Gives its value to a class that it has planned, whose parts have theirs. If the class leads a
    /// cycle, values all of that. Returns false if it finds none, and then objects if it can.
    fn build_values(
        &mut self,
        class: Node,
        cx: &mut Context,
        builder: &mut ModelBuilder,
    ) -> Result<bool, Stop> {
        Ok(false)
    }

    /// Only a theory that hears assignments or merges is told of decision levels.
    fn open_level(&mut self) {}

    /// Forgets what it heard above `level`. Its terms stay.
    fn backtrack(&mut self, level: usize) {}

    /// Before a scope opens: does the work on the quantified formulas that are asserted outright, which
    /// each query in such a scope would otherwise repeat. The terms that it makes outlive the scope.
    fn prepare(&mut self, background: &[Term], cx: &mut Encoder) -> Result<(), Stop> {
        Ok(())
    }

    /// At level 0, with nothing left to propagate.
    fn open_scope(&mut self) {}

    /// At level 0: forgets all that it has taken in since the scope opened.
    fn close_scope(&mut self) {}
}
