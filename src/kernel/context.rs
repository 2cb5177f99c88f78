//! What a theory sees of a full assignment when it is checked, and how it answers.
//!
//! From [`Effort::Standard`](super::Effort) to `Values`, a check looks at e-nodes. Two nodes will be
//! equal in the model exactly if they have the same [key](Context::key). At the later efforts it looks at
//! terms, mostly the relevant ones, and evaluates them in the model.

use super::class_values::ClassValues;
use super::egraph::{Egraph, Node};
use super::relevancy::Relevancy;
use super::subsolver::{Reply, Spawn};
use super::wires::{Wires, Words};
use crate::base::{Budget, IndexVec, ScopedMap, Settings, Stop};
use crate::circuit::{Circuit, Edge, Simulation};
use crate::model::{Definitions, Model, Value};
use crate::num::Rational;
use crate::proof::{Lemma, Rule};
use crate::rewrite::Rewriter;
use crate::sat::Sat;
use crate::term::{Linear, Op, Sort, Term, Terms, TheoryId};

/// The bounds to try for a size, far enough apart that few are retracted, and near enough that no
/// value is needlessly huge.
const PREFERRED_SIZES: [usize; 4] = [20, 1000, 50_000, 2_000_000];
/// Subsolvers call each other on the stack, so their nesting is limited.
const MAX_SUBSOLVER_DEPTH: u8 = 40;

/// The result of a check. Where several theories are checked together, the greatest counts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Status {
    /// The candidate respects what this theory's terms mean.
    Consistent,
    /// It may not, and the theory cannot rule it out. Only then may a model fail its check without
    /// that being an internal error.
    Incomplete,
    /// It does not, and the search should go on. As a rule the context has lemmas.
    Refined,
    /// The model, which the theory may have replaced, has been shown to satisfy all formulas.
    Solved,
}

/// What is being solved, as the kernel's caller knows it.
pub struct Problem<'a> {
    pub terms: &'a mut Terms,
    pub budget: &'a Budget,
    /// The preprocessed assertions, and after the first `asserted`, the assumptions.
    pub formulas: &'a [Term],
    pub asserted: usize,
    pub definitions: &'a Definitions,
    pub rewriter: &'a mut Rewriter,
    pub spawn: Spawn,
}

/// The values that the theories of scalar sorts give to terms.
pub(super) trait Scalars {
    fn value(&self, term: Term, terms: &Terms, wires: Wires) -> Option<Value>;
}

/// What the search has made of the terms that it has internalised.
pub struct Assignment<'a> {
    pub circuit: &'a Circuit,
    pub words: &'a Words,
    pub(super) sat: &'a Sat,
    pub(super) edges: &'a ScopedMap<Term, Edge>,
    pub(super) nodes: &'a ScopedMap<Term, Node>,
    pub(super) simulation: Simulation<'a>,
    pub(super) scalars: &'a dyn Scalars,
}

impl<'a> Assignment<'a> {
    pub fn is_internalized(&self, term: Term) -> bool {
        self.edges.contains(term)
    }

    /// The number of decisions and assumptions.
    pub fn level(&self) -> usize {
        self.sat.trail().level()
    }

    /// The truth of an internalised formula, or of a part of a clause.
    pub fn truth(&mut self, terms: &Terms, formula: Term) -> bool {
        match (self.edges.get(formula), terms.op(formula), terms.args(formula)) {
            (Some(edge), ..) => self.simulation.value(edge),
            (None, Op::Not, &[inner]) => !self.truth(terms, inner),
            (None, Op::Or, parts) => parts.iter().any(|&part| self.truth(terms, part)),
            (None, op, _) => op != Op::False,
        }
    }

    /// What the theory of its sort makes of a scalar that is no formula, if it knows the term.
    pub fn scalar(&self, terms: &Terms, term: Term) -> Option<Value> {
        self.scalars.value(
            term,
            terms,
            Wires { words: self.words, circuit: self.circuit, sat: self.sat },
        )
    }

    /// What linear arithmetic makes of a term. To it, a product is a variable.
    pub fn number(&self, terms: &Terms, term: Term) -> Option<Rational> {
        if let Some(Value::Number(number)) = self.scalar(terms, term) { Some(number) } else { None }
    }

    /// The values of the gates, for a theory that wants to try out inputs of its own.
    pub fn new_simulation(&self) -> Simulation<'a> {
        Simulation::new(self.circuit, self.sat)
    }
}

pub struct Context<'a> {
    pub terms: &'a mut Terms,
    pub budget: &'a Budget,
    pub settings: Settings,
    pub egraph: &'a mut Egraph,
    pub assignment: Assignment<'a>,
    pub relevancy: &'a mut Relevancy,
    /// The formulas whose truth makes terms relevant. A nested subsolver's assumptions are not among
    /// them: they are linear, and no part of its implicant.
    pub formulas: &'a [Term],
    /// The assertions and all assumptions.
    pub all_formulas: &'a [Term],
    /// The constants that preprocessing has eliminated.
    pub definitions: &'a Definitions,
    pub rewriter: &'a mut Rewriter,
    pub spawn: Spawn,
    pub lemmas: Vec<Lemma>,
    /// Those of this round, and those that the search has been given earlier in this check.
    pub(super) soft_assumptions: Vec<Term>,
    pub(super) tried_assumptions: &'a [Term],
    /// The theory that is being checked, the first that has declared itself incomplete, and those that
    /// want a restart.
    pub(super) running: TheoryId,
    pub(super) incomplete: Option<TheoryId>,
    pub(super) restarts: Vec<TheoryId>,
    /// By root: the value of a class of scalars, and the key of any class.
    pub(super) scalars: ClassValues,
    pub(super) keys: IndexVec<Node, Node>,
}

/// Answering.
impl Context<'_> {
    /// Adds the valid clause `premises → conclusions[0] ∨ conclusions[1] ∨ …`, without rewriting it.
    pub fn lemma(&mut self, rule: Rule, premises: Vec<Term>, conclusions: Vec<Term>) {
        self.lemmas.push(Lemma { premises, conclusions, ..Lemma::new(rule) });
    }

    /// Adds the valid formula `premises → conclusion`, and returns it as a clause in normal form.
    pub fn conclude(
        &mut self,
        rule: Rule,
        premises: &[Term],
        conclusion: Term,
    ) -> Result<Term, Stop> {
        let (mut lemma, mut clause) = (Lemma::new(rule), Vec::new());
        for &premise in premises {
            let premise = self.rewrite(premise)?;
            lemma.premises.push(premise);
            clause.push(self.terms.not(premise));
        }
        lemma.conclusions.push(self.rewrite(conclusion)?);
        clause.extend(&lemma.conclusions);
        self.lemmas.push(lemma);
        Ok(self.terms.any(&clause))
    }

    /// Adds the lemma that these assertions and assumptions do not all hold.
    pub fn refute(&mut self, rule: Rule, formulas: &[Term]) {
        // The search has to see that each formula holds, which it does on trying the opposite.
        let phase_hints = formulas.iter().map(|&formula| self.terms.not(formula)).collect();
        self.lemmas.push(Lemma { premises: formulas.into(), phase_hints, ..Lemma::new(rule) });
    }

    /// Whether the details of rules are worth building.
    pub fn is_proof_wanted(&self) -> bool {
        self.settings.is_certified
    }

    /// Has the search assume `formula` for as long as it can. Returns false if it has tried that before.
    pub fn soft_assume(&mut self, formula: Term) -> bool {
        let is_new = !self.tried_assumptions.contains(&formula);
        if is_new {
            self.soft_assumptions.push(formula);
        }
        is_new
    }

    /// Before a large value is built, has the search try for a `size` below its present `value`.
    pub fn prefer_smaller(&mut self, size: &Linear, value: usize) {
        for limit in PREFERRED_SIZES.into_iter().filter(|&limit| limit < value) {
            let formula = self.terms.at_most(size, &Linear::constant(limit as i64));
            if self.soft_assume(formula) {
                return;
            }
        }
    }

    /// Has the search go back to level 0 after this round, and call the theory's `restart` there.
    pub fn request_restart(&mut self) {
        self.restarts.push(self.running);
    }

    /// Says that the candidate may be wrong in a way that no lemma rules out. This counts only if the
    /// round gives the search nothing new.
    pub fn declare_incomplete(&mut self) {
        self.incomplete.get_or_insert(self.running);
    }

    pub fn is_ruled_out(&self) -> bool {
        !self.lemmas.is_empty() || !self.soft_assumptions.is_empty()
    }

    /// The status that follows from the lemmas, soft assumptions and declarations so far.
    pub fn status(&self) -> Status {
        if self.is_ruled_out() {
            Status::Refined
        } else if self.incomplete == Some(self.running) {
            Status::Incomplete
        } else {
            Status::Consistent
        }
    }
}

/// Looking at e-nodes.
impl Context<'_> {
    /// The same for two classes exactly if they will be equal in the model: scalars go by value, and the
    /// others by class.
    #[inline]
    pub fn key(&self, node: Node) -> Node {
        self.keys[self.egraph.root(node)]
    }

    pub fn term(&self, node: Node) -> Term {
        self.egraph.term(node)
    }

    pub fn op(&self, node: Node) -> Op {
        self.terms.op(self.egraph.term(node))
    }

    pub fn sort(&self, node: Node) -> Sort {
        self.terms.sort(self.egraph.term(node))
    }

    pub fn roots(&self) -> impl Iterator<Item = Node> {
        self.egraph.nodes().filter(|&node| self.egraph.root(node) == node)
    }

    /// The root of the class of `term`, if it has a node.
    pub fn root_of(&self, term: Term) -> Option<Node> {
        self.assignment.nodes.get(term).map(|node| self.egraph.root(node))
    }

    pub fn is_true(&self, node: Node) -> bool {
        self.egraph.root(node) == Node::TRUE
    }

    /// The value of a node of a scalar sort.
    pub fn scalar(&self, node: Node) -> Option<&Value> {
        self.scalars.get(self.egraph.root(node))
    }

    pub fn number(&self, node: Node) -> Option<&Rational> {
        if let Some(Value::Number(number)) = self.scalar(node) { Some(number) } else { None }
    }

    /// The value of an Int, saturating, unless it is negative.
    pub fn natural(&self, node: Node) -> Option<usize> {
        self.number(node)
            .filter(|number| !number.is_negative())
            .map(|number| number.to_f64() as usize)
    }

    pub fn equation(&mut self, a: Node, b: Node) -> Term {
        self.terms.eq(self.egraph.term(a), self.egraph.term(b))
    }

    /// Adds `a = b`, for nodes with the same key, to the premises of `lemma`.
    pub fn assume_equal(&mut self, lemma: &mut Lemma, a: Node, b: Node) {
        // An atom is more general than its present explanation, but one between arrays is costly.
        if self.terms.sorts.array_parts(self.sort(a)).is_some() {
            self.egraph.explain_equal(a, b, &mut lemma.because);
        } else if a != b {
            lemma.premises.push(self.equation(a, b));
        }
    }

    /// Adds to the premises of `lemma` that `node` is in its class.
    pub fn assume_root(&mut self, lemma: &mut Lemma, node: Node) {
        self.egraph.explain_equal(node, self.egraph.root(node), &mut lemma.because);
    }

    /// Completes `lemma` with the conclusion `a = b`, and adds it.
    pub fn conclude_equal(&mut self, mut lemma: Lemma, a: Node, b: Node) {
        lemma.conclusions.push(self.equation(a, b));
        self.lemmas.push(lemma);
    }
}

/// Looking at terms, and asking subsolvers.
impl Context<'_> {
    pub fn rewrite(&mut self, term: Term) -> Result<Term, Stop> {
        self.rewriter.rewrite(self.terms, term, self.budget)
    }

    pub fn value(&mut self, model: &mut Model, term: Term) -> Result<Value, Stop> {
        model.evaluate(self.terms, self.definitions, term, self.budget)
    }

    pub fn holds(&mut self, model: &mut Model, formulas: &[Term]) -> Result<bool, Stop> {
        for &formula in formulas {
            if self.value(model, formula)? != Value::Bool(true) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether `model` satisfies the assertions and the assumptions.
    pub fn is_solved_by(&mut self, model: &mut Model) -> Result<bool, Stop> {
        model.satisfies(self.terms, self.definitions, self.all_formulas, self.budget)
    }

    /// What linear arithmetic makes of a sum, if it knows the leaves.
    pub fn sum_value(&self, sum: &Linear) -> Option<Rational> {
        let add = |total, (leaf, c): &(Term, Rational)| {
            Some(self.assignment.number(self.terms, *leaf)? * c + &total)
        };
        sum.leaves.iter().try_fold(sum.constant.clone(), add)
    }

    /// Works out which terms are relevant, again if that has been done for this assignment.
    pub fn update_relevancy(&mut self) -> Result<(), Stop> {
        let (terms, egraph, assignment) = (&*self.terms, &*self.egraph, &mut self.assignment);
        let nodes = assignment.nodes;
        let root_term = |term| nodes.get(term).map(|node| egraph.term(egraph.root(node)));
        let truth = |formula| assignment.truth(terms, formula);
        self.relevancy.prefers_guards = self.settings.is_projected;
        self.relevancy.compute(terms, truth, root_term, self.formulas, self.budget)
    }

    /// The same, unless it has been done.
    pub fn require_relevancy(&mut self) -> Result<(), Stop> {
        if self.relevancy.is_current { Ok(()) } else { self.update_relevancy() }
    }

    /// Has `model` take the relevant quantified formulas for what the search does.
    pub fn assume_quantifiers(&self, model: &mut Model) {
        for &(atom, holds) in &self.relevancy.atoms {
            if self.terms.op(atom) == Op::Forall {
                model.set(atom, Value::Bool(holds));
            }
        }
    }

    /// The relevant atoms, each negated if it is false.
    pub fn literals(&mut self) -> Vec<Term> {
        let atoms = self.relevancy.atoms.iter();
        atoms.map(|&(atom, holds)| if holds { atom } else { self.terms.not(atom) }).collect()
    }

    /// The settings for a subsolver, unless those are nested too deep.
    pub fn nested_settings(&self) -> Option<Settings> {
        Some(self.settings.nested()).filter(|settings| settings.depth <= MAX_SUBSOLVER_DEPTH)
    }

    pub fn solve(&mut self, formulas: Vec<Term>) -> Result<Reply, Stop> {
        let Some(settings) = self.nested_settings() else { return Ok(Reply::Unknown) };
        (self.spawn)(settings, formulas).check(self.terms, &[], self.budget)
    }

    /// Runs `task`, and frees the terms that it made. It must not rewrite them, or keep them.
    pub fn with_scratch_terms<T>(
        &mut self,
        model: &mut Model,
        task: impl FnOnce(&mut Self, &mut Model) -> Result<T, Stop>,
    ) -> Result<T, Stop> {
        let marks = (self.terms.mark(), model.mark());
        let result = task(self, model);
        model.forget_since(marks.1);
        self.terms.truncate(marks.0);
        result
    }
}
