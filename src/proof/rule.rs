//! The rules: each kind of inference that the solver makes, with what it takes to prove one.

use crate::base::Counter;
use crate::term::Term;

#[derive(Clone, Debug, PartialEq)]
pub enum Rule {
    // Clauses that encode terms.
    /// Under its activation literal.
    Assertion,
    /// An activation literal is made false for good.
    Deactivation,
    /// The Tseitin clauses of a gate.
    Gate,
    /// Two literals stand for one formula.
    SameAtom,
    /// What an operator means, such as `ite` or `div`, by its name.
    Definition(&'static str),
    /// This numeric `ite` equals the branch that it takes.
    Choice(Term),
    /// A fact about an abstracted operation on bit-vectors or floats.
    Refinement,
    /// Encodes the lemma that came last.
    LemmaClause,

    // Clauses that the search derives.
    /// Follows from earlier clauses by unit propagation.
    Resolution,
    Congruence,
    /// The negated literals are inequalities that have no real solution.
    Farkas,

    // Lemmas.
    /// `a ∨ ¬a`, for a new atom.
    Branch,
    /// A bound that holds over the reals on both sides of this integer split, if it needs one.
    Cut(Option<Term>),
    /// An equality of the e-graph, made known to the theory of its sort.
    SharedEquality,
    /// With the index, and then the other terms that the reasoning needs.
    ReadOverWrite(Vec<Term>),
    ConstantArray,
    Extensionality,
    /// About a lambda or a combination of sets at some index.
    Pointwise,
    Cardinality,
    ConstructorSplit,
    Acyclicity,
    Bisimulation,
    Size,
    Subterm,
    Order,
    Sequence,
    /// With the instance before rewriting, and then the terms for the variables.
    Instance(Vec<Term>),
    /// A universal formula that is false fails at fresh constants. The terms are as for an instance.
    Skolemization(Vec<Term>),
    /// A recursive call equals what unfolding its definition several times gives.
    Unfolding,
    /// A universal formula is false throughout a projected cube.
    Projection,
    /// Follows from the axioms of a relation, or of an associative and commutative symbol.
    RecognizedAxioms,
    Nonlinear,
    /// The translation of these bit-vector formulas to integers has no model.
    IntBlasting,
    /// About the ranges of floats, or their conversions to and from reals.
    Float,
    /// The formulas have no least counterexample.
    Induction,
    /// A lemma or a theory's clause that has no rule of its own yet, by a name for it.
    Trusted(&'static str),
}

impl Rule {
    /// What a hole is called, where a proof has to trust this rule.
    pub fn name(&self) -> &'static str {
        use Rule::*;
        match self {
            Definition(name) | Trusted(name) => name,
            Assertion => "preprocessing",
            Deactivation | Gate | SameAtom | Choice(_) | Refinement | LemmaClause | Resolution => {
                "encoding"
            }
            Congruence | SharedEquality => "congruence",
            Farkas | Branch | Cut(_) => "linear_arithmetic",
            ReadOverWrite(_) | ConstantArray | Extensionality => "arrays",
            Pointwise => "pointwise",
            Cardinality => "cardinality",
            ConstructorSplit | Acyclicity => "datatypes",
            Bisimulation => "bisimulation",
            Size => "sizes",
            Subterm => "subterms",
            Order => "orders",
            Sequence => "sequences",
            Instance(_) | Skolemization(_) => "instance",
            Unfolding => "unfolding",
            Projection => "projection",
            RecognizedAxioms => "recognized_axioms",
            Nonlinear => "nonlinear",
            IntBlasting => "int_blasting",
            Float => "floats",
            Induction => "induction",
        }
    }

    /// Where `--stats` counts the lemmas of this rule.
    pub fn counter(&self) -> Option<Counter> {
        use Rule::*;
        Some(match self {
            Branch => Counter::Branches,
            Cut(_) => Counter::Cuts,
            SharedEquality | Congruence => Counter::EqualityLemmas,
            ReadOverWrite(_) | ConstantArray | Extensionality | Pointwise | Cardinality => {
                Counter::ArrayLemmas
            }
            ConstructorSplit => Counter::ConstructorSplits,
            Acyclicity | Bisimulation | Size | Subterm | Order | Sequence => {
                Counter::DatatypeLemmas
            }
            RecognizedAxioms => Counter::LawLemmas,
            Nonlinear => Counter::NonlinearLemmas,
            Float => Counter::FloatLemmas,
            _ => return None,
        })
    }

    /// Whether its lemmas are arbitrary formulas, rather than clauses over atoms that mostly exist.
    pub fn gives_formulas(&self) -> bool {
        use Rule::*;
        matches!(
            self,
            Instance(_)
                | Skolemization(_)
                | Unfolding
                | Projection
                | RecognizedAxioms
                | Nonlinear
                | IntBlasting
                | Float
                | Induction
        )
    }
}
