//! The choices that steer a search without changing its answer.

macro_rules! techniques {
    ($($variant:ident $name:literal $meaning:literal,)*) => {
        /// Something that only makes the solver faster, and can be switched off to test the rest.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Technique { $(#[doc = $meaning] $variant,)* }

        impl Technique {
            pub const ALL: &[Technique] = &[$(Technique::$variant,)*];

            pub fn name(self) -> &'static str {
                match self { $(Technique::$variant => $name,)* }
            }

            #[cfg(test)]
            pub fn meaning(self) -> &'static str {
                match self { $(Technique::$variant => $meaning,)* }
            }
        }
    };
}

techniques! {
    Simplify "simplify" "Rewrite rules other than those that define an operator by simpler ones",
    Substitute "substitute" "Elimination of constants by asserted equations",
    Aliases "aliases" "Replacing bit-vector terms by what asserted equations say that they equal",
    CommonEqualities "common-equalities" "Learning equalities that every disjunct implies",
    Domains "domains" "Turning disequalities over an enumeration into clauses about its values, and counting those",
    Chains "chains" "Flattening long chains of numeric `ite`s into tables and sums",
    Switches "switches" "Turning comparisons with large `ite` trees of numerals into formulas about their conditions",
    Guarded "guarded" "Recovering `ite`s from pairs of guarded equations",
    ZeroOne "zero-one" "Turning pseudo-Boolean constraints, and problems whose numbers are all 0 or 1, into Boolean ones",
    Eliminate "eliminate" "Elimination of Boolean variables by resolution",
    Vivify "vivify" "Shortening learned clauses, and finding failed literals, by unit propagation",
    Walk "walk" "Local search over the clauses, to choose phases",
    PropagateBounds "propagate-bounds" "Deriving bounds from linear definitions",
    Symmetry "symmetry" "Breaking symmetries among constants, in a first check without assumptions",
    NameElements "name-elements" "Replacing constants that are asserted to differ by values of their sort",
    Polarity "polarity" "Defining a gate only in the direction in which it is used",
    PureLiterals "pure-literals" "Not asserting the negation of a bound that the formulas have only positively",
    Differences "differences" "A matrix of shortest paths for dense difference logic",
    Potentials "potentials" "Repairing bounds on differences along shortest paths, in place of pivoting",
    Opaque "opaque" "Leaving to the e-graph the numbers and wide bit-vectors that are only compared",
    Slices "slices" "Cutting bit-vector constants where equations take slices of them",
    Unconstrained "unconstrained" "Replacing bit-vector terms that can take any value by fresh constants",
    Abstraction "abstraction" "Making circuits for wide products, divisions and comparisons, and for operations on floats, only when a model needs them",
    LocalSearch "local-search" "Looking for a model of bit-vector and floating-point formulas by changing whole values",
    IntBlasting "int-blasting" "Trying bit-vector formulas as integer arithmetic",
    Ranges "ranges" "Narrowing and splitting the ranges of floating-point terms",
    Cuts "cuts" "Gomory cuts",
    Cubes "cubes" "Looking for integer points by rounding",
    Lattice "lattice" "Rounding and branching in a reduced basis of the integer points",
    Relaxation "relaxation" "Repairing the inequalities of a large problem by moving single variables, before pivoting",
    Spread "spread" "Moving apart the numbers and bit-vectors that have one value by accident",
    Repair "repair" "Changing a few values of the last model, in place of a search",
    Relevancy "relevancy" "Where most quantifiers have triggers: deciding only what the formulas need, and matching between decisions",
    Postponement "postponement" "Without model-based instantiation: rewriting the body of an axiom only when its trigger may match",
    Matching "matching" "Inferring triggers for quantifiers that have none",
    ConflictingInstances "conflicting-instances" "Looking first for instances that the assignment falsifies",
    Enumeration "enumeration" "Trying the existing terms in a quantifier before asking a subsolver",
    Projection "projection" "Deciding quantified linear arithmetic and real polynomials by model-based projection",
    FiniteModels "finite-models" "Looking for a model in which the uninterpreted sorts are small",
    Laws "laws" "Deciding the axioms of orders, and of monotone or associative and commutative functions, without instances",
    Induction "induction" "Induction over trees, integers and recursive calls, with lemmas found by testing",
    Intervals "intervals" "Narrowing the ranges of monomials",
    Groebner "groebner" "Gröbner bases of polynomial equations",
    Residues "residues" "Reducing integer polynomials modulo divisors and small numbers",
    Coverings "coverings" "Cylindrical algebraic coverings, before linearisation has run out",
    Fixing "fixing" "Looking for a model in which some factors keep their values",
    Splitting "splitting" "Case splits on factors whose values are listed, and looking for a model in which some factors are small",
    Words "words" "Looking for small values of factors through bit-vectors",
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Settings {
    pub seed: u64,
    /// Runs periodic techniques far more often than pays, so that small tests reach them.
    pub stress: bool,
    /// Has each `unsat` proved, and the proof checked.
    pub audit: bool,
    /// Whether the search is one that a proof is made from. Its rewriting and its encoding are then plain.
    pub is_certified: bool,
    /// Whether quantifiers are checked in the model when matching has nothing more to give.
    pub is_model_based: bool,
    /// Whether recursive definitions are taken to have a solution, where that cannot be shown.
    pub assumes_termination: bool,
    /// Whether every term of a datatype is split by constructor before the search.
    pub splits_greedily: bool,
    /// The longest chain of instances that matching may make.
    pub max_generation: u32,
    /// The longest that it may make between decisions. Longer ones wait for a final check.
    pub eager_generation: u32,
    /// Its number in a race of threads. The lead, and a search that is alone, have 0.
    pub worker: usize,
    /// How many searches this one is a subsolver of.
    pub depth: u8,
    /// Whether an implicant will be asked for, so that preprocessing must not eliminate a constant.
    pub keeps_constants: bool,
    /// Whether its assignments are used for model-based projection. The relevant literals should
    /// then include none that holds only by accident.
    pub is_projected: bool,
    /// Whether the formulas may name elements of uninterpreted sorts: the abstract values of a script,
    /// or those of a model that a subsolver is asked about.
    pub may_name_elements: bool,
    disabled: u64,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            seed: 0,
            stress: false,
            audit: false,
            is_certified: false,
            is_model_based: true,
            assumes_termination: false,
            splits_greedily: false,
            max_generation: 50,
            eager_generation: 10,
            worker: 0,
            depth: 0,
            keeps_constants: false,
            is_projected: false,
            may_name_elements: false,
            disabled: 0,
        }
    }
}

impl Settings {
    /// The settings for a subsolver of this search.
    pub fn nested(mut self) -> Self {
        self.depth += 1;
        self.set(Technique::FiniteModels, false);
        self
    }

    /// The settings under which the clauses of a bit-vector problem say all that the problem does.
    pub fn for_clauses_alone(mut self) -> Self {
        for technique in [Technique::Abstraction, Technique::Opaque, Technique::Symmetry] {
            self.set(technique, false);
        }
        self
    }

    /// The settings for a search that a proof is made from. No pass of preprocessing runs. Unless it `may_trust`
    /// them, neither do the procedures whose lemmas would be holes.
    pub fn for_proof(mut self, may_trust: bool) -> Self {
        use Technique::*;
        (self.audit, self.is_certified, self.keeps_constants) = (false, true, false);
        let passes = [
            Substitute,
            Aliases,
            CommonEqualities,
            Domains,
            Chains,
            Switches,
            Guarded,
            ZeroOne,
            Symmetry,
        ];
        let others = [
            NameElements,
            Slices,
            Unconstrained,
            Abstraction,
            LocalSearch,
            Postponement,
            Splitting,
            Groebner,
        ];
        let trusted = [Projection, Laws, Induction, IntBlasting, FiniteModels]
            .into_iter()
            .filter(|_| !may_trust);
        passes
            .into_iter()
            .chain(others)
            .chain(trusted)
            .for_each(|technique| self.set(technique, false));
        self
    }

    /// Whether asserted quantifiers with triggers reach the search before their bodies are rewritten. Checking
    /// a model needs them all.
    pub fn postpones_axioms(&self) -> bool {
        self.uses(Technique::Postponement) && !self.is_model_based && self.depth == 0
    }

    pub fn uses(&self, technique: Technique) -> bool {
        self.disabled & (1 << technique as u32) == 0
    }

    pub fn set(&mut self, technique: Technique, enabled: bool) {
        self.disabled &= !(1 << technique as u32);
        self.disabled |= u64::from(!enabled) << technique as u32;
    }
}
