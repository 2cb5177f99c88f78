//! The counters that `--stats` prints, declared once with their meanings.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;

macro_rules! counters {
    ($($variant:ident $name:literal $meaning:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Counter { $(#[doc = $meaning] $variant,)* }

        impl Counter {
            pub const ALL: &[Counter] = &[$(Counter::$variant,)*];

            pub fn name(self) -> &'static str {
                match self { $(Counter::$variant => $name,)* }
            }

            #[cfg(test)]
            pub fn meaning(self) -> &'static str {
                match self { $(Counter::$variant => $meaning,)* }
            }
        }
    };
}

counters! {
    Checks "checks" "Satisfiability checks started",
    Rebuilds "rebuilds" "Times that the search state was built from the assertions",
    Repairs "repairs" "Checks that were answered by repairing the last model",
    Rewrites "rewrites" "Rewrite rules applied",
    Substitutions "substitutions" "Constants eliminated by an asserted equation",
    Variables "variables" "Boolean variables created",
    Decisions "decisions" "Literals guessed by the search",
    Propagations "propagations" "Literals whose clauses were visited",
    Conflicts "conflicts" "Dead ends, each of which gave a learned clause",
    TheoryConflicts "theory-conflicts" "Conflicts found by a theory rather than a clause",
    Restarts "restarts" "Times that the search took back all its guesses",
    EliminatedVariables "eliminated-variables" "Boolean variables removed by resolution",
    ShortenedClauses "shortened-clauses" "Learned clauses shortened by vivification",
    FinalChecks "final-checks" "Full assignments handed to the theories",
    PartialChecks "partial-checks" "Partial assignments that justified the formulas, and whose relevant terms the theories checked",
    Merges "merges" "Unions of two equivalence classes",
    Pivots "pivots" "Simplex pivots",
    Branches "branches" "Case splits on integers",
    Cuts "cuts" "Cutting planes and divisibility conflicts",
    ArrayLemmas "array-lemmas" "Instances of the array axioms",
    ConstructorSplits "constructor-splits" "Terms that were split by constructor",
    DatatypeLemmas "datatype-lemmas" "Rejected cycles, and facts about sizes, subterms, orders and sequences",
    EqualityLemmas "equality-lemmas" "Equalities between theories, and instances of congruence",
    Refinements "refinements" "Facts added about abstracted operations on bit-vectors and floats",
    Moves "moves" "Changes of a constant by local search",
    IntBlastings "int-blastings" "Checks of bit-vector formulas that were decided as integer arithmetic",
    Instances "instances" "Instances of quantifiers",
    Revivals "revivals" "Times that an instance became relevant again, after the search had forgotten it",
    Projections "projections" "Regions found by model-based projection",
    LawLemmas "law-lemmas" "Facts added about orders, and about monotone or associative and commutative functions",
    InvariantLemmas "invariant-lemmas" "Sets of states ruled out in the search for an invariant",
    WidthInstances "width-instances" "Values of symbolic widths at which the assertions were solved",
    FloatLemmas "float-lemmas" "Refutations by the ranges of floats, and facts added about their conversions with reals",
    NonlinearLemmas "nonlinear-lemmas" "Facts added about products and quotients of terms",
    Cells "cells" "Intervals ruled out by cylindrical algebraic coverings",
    Races "races" "Searches that took long enough for other threads to join them",
    HelperWins "helper-wins" "Those in which another thread found the answer. All counts are those of the thread that won",
    ImportedClauses "imported-clauses" "Clauses that such a thread took from the others",
    AuditedSteps "audited-steps" "Steps of proofs that the audit checked",
    TrustedRewrites "trusted-rewrites" "Holes in those proofs for rewrites and expansions",
    TrustedPreprocessing "trusted-preprocessing" "Holes for preprocessing",
    TrustedClauses "trusted-clauses" "Holes for the clauses that encode terms",
    TrustedLemmas "trusted-lemmas" "Holes for lemmas, and for whole refutations",
}

#[derive(Clone)]
pub struct Statistics {
    counts: [Cell<u64>; Counter::ALL.len()],
    /// By the name that the script gave the quantifier.
    instances: RefCell<BTreeMap<Box<str>, u64>>,
}

impl Default for Statistics {
    fn default() -> Self {
        Self { counts: std::array::from_fn(|_| Cell::new(0)), instances: RefCell::default() }
    }
}

impl Statistics {
    pub fn get(&self, counter: Counter) -> u64 {
        self.counts[counter as usize].get()
    }

    #[inline]
    pub fn add(&self, counter: Counter, amount: u64) {
        self.counts[counter as usize].set(self.get(counter) + amount);
    }

    pub(super) fn replace(&self, other: Self) {
        self.counts.iter().zip(other.counts).for_each(|(own, new)| own.set(new.get()));
        self.instances.replace(other.instances.into_inner());
    }

    pub fn count_instance(&self, name: &str) {
        *self.instances.borrow_mut().entry(name.into()).or_default() += 1;
    }

    /// The named quantifiers with their numbers of instances, most first.
    pub fn most_instantiated(&self) -> Vec<(Box<str>, u64)> {
        let mut all = Vec::from_iter(self.instances.borrow().clone());
        all.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
        all
    }
}
