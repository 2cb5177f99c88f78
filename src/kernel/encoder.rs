//! What the terms have become, and the means that a theory has to add to it.
//!
//! Encoding a term only ever defines new variables. So it is sound at any time, also in mid-search,
//! and is undone by deleting those variables.
//!
//! Invariant: each clause is given its rule as soon as the SAT core has it. The SAT core is not visible
//! outside the kernel, so a theory cannot add a clause in any other way.

use super::egraph::{Egraph, Kind, Node};
use super::opacity::Opacity;
use super::wires::Words;
use crate::base::{Budget, Idx, Interner, ScopedMap, Settings, Stop, Technique, index_type};
use crate::circuit::{Circuit, CircuitMark, Edge};
use crate::proof::{Atom, Proof, Rule, Step};
use crate::sat::{Lit, Sat, Traced, Var};
use crate::term::{Op, Sort, Term, Terms};
use rustc_hash::FxHashMap;

index_type!(
    /// An operator at one signature.
    HeadId
);

#[derive(Clone)]
pub struct Encoding {
    pub circuit: Circuit,
    pub words: Words,
    pub egraph: Egraph,
    pub(super) sat: Sat,
    pub(super) proof: Proof,
    /// Every internalised term. The edge means something only for a formula.
    pub(super) edges: ScopedMap<Term, Edge>,
    pub(super) nodes: ScopedMap<Term, Node>,
    heads: Interner<HeadId, (Op, Sort, usize)>,
    pub(super) opacity: Opacity,
    /// Definitions that are still to be asserted.
    pub(super) axioms: Vec<(Term, Rule)>,
    /// Inputs that are still to be made equivalent to formulas.
    pub(super) ties: Vec<(Edge, Term)>,
    /// In a plain encoding, which has no scopes: see [`Encoder::condition`].
    conditions: FxHashMap<Term, Edge>,
}

#[derive(Clone)]
pub(super) struct EncodingMark {
    circuit: CircuitMark,
    words: usize,
    edges: usize,
    nodes: usize,
    heads: usize,
    opacity: usize,
}

impl Encoding {
    pub(super) fn new(settings: Settings) -> Self {
        let mut encoding = Self {
            circuit: Circuit::default(),
            words: Words::default(),
            egraph: Egraph::new(),
            sat: Sat::new(settings),
            proof: Proof::new(settings.is_certified),
            edges: ScopedMap::default(),
            nodes: ScopedMap::default(),
            heads: Interner::default(),
            opacity: Opacity::new(settings.uses(Technique::Opaque)),
            axioms: Vec::new(),
            ties: Vec::new(),
            conditions: FxHashMap::default(),
        };
        encoding.circuit.is_polar = settings.uses(Technique::Polarity);
        encoding.circuit.is_plain = settings.is_certified;
        encoding.nodes.insert(Term::TRUE, Node::TRUE);
        encoding.nodes.insert(Term::FALSE, Node::FALSE);
        encoding
    }

    /// Moves what the SAT core has traced into the proof. `rule` is that of the clauses that it was
    /// just given, if there were any.
    #[inline]
    pub(super) fn justify(&mut self, rule: Option<&Rule>) {
        if self.proof.is_wanted() {
            for traced in self.sat.tracer.take() {
                self.proof.record(|| match (traced, rule) {
                    (Traced::Given(lits), Some(rule)) => Step::Clause(lits, rule.clone()),
                    (Traced::Given(lits), None) => Step::Clause(lits, Rule::Trusted("encoding")),
                    (Traced::Definition(lits), _) => Step::Clause(lits, Rule::Gate),
                    (Traced::Derived(lits), _) => Step::Clause(lits, Rule::Resolution),
                    (Traced::Support(vars), _) => Step::Support(vars),
                });
            }
        }
    }

    /// Records a step that only a plain encoding has.
    #[inline]
    pub(super) fn note(&mut self, step: impl FnOnce() -> Step) {
        if self.circuit.is_plain {
            self.proof.record(step);
        }
    }

    /// Notes that `edge` is there for `formula` alone.
    pub(super) fn named(&mut self, formula: Term, edge: Edge) -> Edge {
        self.note(|| Step::Named(formula, edge));
        edge
    }

    pub(super) fn add_clause(&mut self, lits: &[Lit], rule: &Rule) {
        self.sat.add_clause(lits);
        self.justify(Some(rule));
    }

    /// Adds clauses for `guard → edge`.
    pub(super) fn assert(
        &mut self,
        guard: Lit,
        edge: Edge,
        rule: &Rule,
        budget: &Budget,
    ) -> Result<(), Stop> {
        self.circuit.assert(guard, edge, &mut self.sat, budget)?;
        self.justify(Some(rule));
        Ok(())
    }

    /// Adds the clause `guard → edges[0] ∨ edges[1] ∨ …`.
    pub(super) fn assert_any(
        &mut self,
        guard: Lit,
        edges: &[Edge],
        rule: &Rule,
        budget: &Budget,
    ) -> Result<(), Stop> {
        self.circuit.assert_any(guard, edges, &mut self.sat, budget)?;
        self.justify(Some(rule));
        Ok(())
    }

    /// A literal that is equivalent to `edge`.
    pub(super) fn lit(&mut self, edge: Edge, budget: &Budget) -> Result<Lit, Stop> {
        let lit = self.circuit.lit(edge, &mut self.sat, budget)?;
        self.sat.need(lit);
        self.sat.need(!lit);
        Ok(lit)
    }

    /// A variable that inprocessing leaves alone.
    pub(super) fn new_frozen_var(&mut self) -> Var {
        let var = self.sat.new_var();
        self.sat.freeze(var);
        var
    }

    /// Also returns the literal of a Boolean node.
    pub(super) fn add_node(
        &mut self,
        terms: &Terms,
        term: Term,
        kind: Kind,
        args: &[Node],
    ) -> (Node, Lit) {
        let var = (terms.sort(term) == Sort::BOOL).then(|| self.new_frozen_var());
        if let Some(var) = var {
            self.proof.record(|| Step::Atom(var.lit(true), Atom::Holds(term)));
        }
        let is_constant = kind == Kind::Free && args.is_empty();
        let head = if is_constant { 0 } else { self.head(terms, term, args.len()) };
        let node = self.egraph.add(term, head, kind, args, var);
        (node, var.map_or(Lit::TRUE, |var| var.lit(true)))
    }

    fn head(&mut self, terms: &Terms, term: Term, arity: usize) -> u32 {
        let head = self.heads.intern((terms.op(term), terms.sort(term), arity));
        Egraph::FIRST_HEAD + head.index() as u32
    }

    /// Outside all scopes, frees what only the closing of one would need.
    pub(super) fn settle(&mut self) {
        if !self.sat.has_open_scope() {
            self.circuit.settle();
            self.egraph.settle();
            self.edges.settle();
            self.nodes.settle();
        }
    }

    pub(super) fn open_scope(&mut self) -> EncodingMark {
        self.sat.open_scope();
        self.egraph.open_scope();
        EncodingMark {
            circuit: self.circuit.mark(),
            words: self.words.len(),
            edges: self.edges.len(),
            nodes: self.nodes.len(),
            heads: self.heads.len(),
            opacity: self.opacity.mark(),
        }
    }

    pub(super) fn close_scope(&mut self, mark: &EncodingMark) {
        self.sat.close_scope();
        self.egraph.close_scope();
        self.circuit.truncate(&mark.circuit);
        self.words.truncate(mark.words);
        self.edges.truncate(mark.edges);
        self.nodes.truncate(mark.nodes);
        self.heads.truncate(mark.heads);
        self.opacity.truncate(mark.opacity);
    }
}

/// What a theory works with while it internalises a term.
pub struct Encoder<'a> {
    pub terms: &'a mut Terms,
    pub budget: &'a Budget,
    pub encoding: &'a mut Encoding,
}

impl Encoder<'_> {
    /// The edge of an internalised formula.
    #[inline]
    pub fn edge(&self, formula: Term) -> Edge {
        self.encoding.edges[formula]
    }

    /// An edge for a formula in normal form, which is internalised once the present term is finished.
    pub fn edge_for(&mut self, formula: Term) -> Edge {
        self.encoding.edges.get(formula).unwrap_or_else(|| {
            let input = self.encoding.circuit.input();
            self.encoding.ties.push((input, formula));
            input
        })
    }

    /// The edge for an internalised formula that chooses between words. In a plain encoding it is an input, so
    /// that their circuits do not depend on how the formula is encoded.
    pub fn condition(&mut self, formula: Term) -> Edge {
        let encoding = &mut *self.encoding;
        if !encoding.circuit.is_plain {
            return encoding.edges[formula];
        }
        if !encoding.conditions.contains_key(&formula) {
            let input = encoding.circuit.input();
            encoding.ties.push((input, formula));
            encoding.conditions.insert(formula, input);
            encoding.named(formula, input);
        }
        encoding.conditions[&formula]
    }

    /// The edge for a `formula` that means the conjunction of two atoms.
    pub fn conjunction(&mut self, formula: Term, [a, b]: [Edge; 2]) -> Edge {
        if !self.encoding.circuit.is_plain {
            return self.encoding.circuit.and(a, b);
        }
        let edge = self.encoding.circuit.verbatim_all(&[a, b]);
        self.encoding.named(formula, edge)
    }

    /// Tells the proof that the word of `term` is new inputs.
    pub fn describe_word(&mut self, term: Term) {
        self.encoding.note(|| Step::Word(term));
    }

    /// A literal that is equivalent to `edge`.
    pub fn lit(&mut self, edge: Edge) -> Result<Lit, Stop> {
        self.encoding.lit(edge, self.budget)
    }

    /// Gives `edge` a literal that has a value in every full assignment.
    pub fn expose(&mut self, edge: Edge) -> Result<(), Stop> {
        let lit = self.lit(edge)?;
        self.encoding.sat.freeze(lit.var());
        Ok(())
    }

    /// The same for each edge of the word of `term`.
    pub fn expose_word(&mut self, term: Term) -> Result<(), Stop> {
        (0..self.encoding.words.get(term).len())
            .try_for_each(|at| self.expose(self.encoding.words.get(term)[at]))
    }

    /// Has the search try `edge` first, when it next decides on it.
    pub fn suggest(&mut self, edge: Edge) -> Result<(), Stop> {
        let lit = self.lit(edge)?;
        self.encoding.sat.hint_phase(lit);
        Ok(())
    }

    /// A variable for an atom of the theory's own.
    pub fn new_atom(&mut self) -> Var {
        self.encoding.sat.new_atom()
    }

    pub fn is_proof_wanted(&self) -> bool {
        self.encoding.proof.is_wanted()
    }

    /// Tells the proof what a literal of the theory says.
    pub fn describe(&mut self, lit: Lit, atom: impl FnOnce() -> Atom) {
        self.encoding.proof.record(|| Step::Atom(lit, atom()));
    }

    /// Asserts a valid formula once the present term is finished. It may have new terms, but only with
    /// the operators that rewriting leaves.
    pub fn add_axiom(&mut self, formula: Term, rule: Rule) {
        self.encoding.axioms.push((formula, rule));
    }

    /// Adds a clause over the theory's own atoms that only speeds up the search: the theory would find it.
    pub fn add_redundant_clause(&mut self, lits: &[Lit], rule: &Rule) {
        self.encoding.sat.add_theory_clause(lits);
        self.encoding.justify(Some(rule));
    }

    /// Asserts an edge that is valid.
    pub fn assert(&mut self, edge: Edge, rule: &Rule) -> Result<(), Stop> {
        self.encoding.assert(Lit::TRUE, edge, rule, self.budget)
    }

    /// Asserts `condition → edge`, which is valid.
    pub fn assert_if(&mut self, condition: Lit, edge: Edge, rule: &Rule) -> Result<(), Stop> {
        self.encoding.assert_any(condition, &[edge], rule, self.budget)
    }

    /// Adds `term`, which applies a function to `arg`, as a node that always equals `value`.
    pub fn add_equal_node(&mut self, term: Term, arg: Node, value: Node) {
        let head = self.encoding.head(self.terms, term, 1);
        self.encoding.egraph.add_equal(term, head, arg, value);
    }

    /// Whether a scalar is left to the e-graph, so that the values of its theory do not count.
    pub fn is_opaque(&self, term: Term) -> bool {
        self.encoding.opacity.is_opaque(self.terms, term)
    }
}
