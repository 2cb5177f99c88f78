//! The counters that `--stats` prints, declared once with their meanings.

use std::cell::Cell;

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
    Merges "merges" "Unions of two equivalence classes",
    Pivots "pivots" "Simplex pivots",
    Branches "branches" "Case splits on integers",
    Cuts "cuts" "Cutting planes and divisibility conflicts",
    ArrayLemmas "array-lemmas" "Instances of the array axioms",
    DatatypeLemmas "datatype-lemmas" "Constructor splits and rejected cycles",
    EqualityLemmas "equality-lemmas" "Equalities between theories, and instances of congruence",
    Refinements "refinements" "Facts added about abstracted bit-vector operations",
    Moves "moves" "Changes of a constant by local search",
    AuditedSteps "audited-steps" "Clauses replayed by the audit",
}

pub struct Statistics([Cell<u64>; Counter::ALL.len()]);

impl Default for Statistics {
    fn default() -> Self {
        Self(std::array::from_fn(|_| Cell::new(0)))
    }
}

impl Statistics {
    pub fn get(&self, counter: Counter) -> u64 {
        self.0[counter as usize].get()
    }

    #[inline]
    pub fn add(&self, counter: Counter, amount: u64) {
        self.0[counter as usize].set(self.get(counter) + amount);
    }
}
