//! The internaliser: from terms in normal form to gates, atoms and e-nodes.
//!
//! Connectives become gates. Every other term is shown to the owner of its sort, and then to the owner
//! of its operator. Only applications, their arguments, and terms that are not scalars enter the
//! e-graph, so a problem in pure arithmetic or bit-vectors never touches it.
//!
//! An equation between scalars may have an e-node, an atom in the theory of its sort, or both, tied
//! together. It starts with what is likely to pay, and gets the other when a lemma asks for it.

use super::distinct;
use super::egraph::{Kind, Node};
use super::encoder::{Encoder, Encoding};
use super::opacity::is_plain;
use super::state::Kernel;
use crate::base::{Budget, Stop, walk};
use crate::circuit::{Edge, Gate};
use crate::proof::{Rule, Step};
use crate::sat::Lit;
use crate::term::{Form, Op, Sort, Term, Terms, TheoryId};
use smallvec::SmallVec;

/// From this width, even two constants are better compared in the e-graph than bit by bit.
const MIN_COSTLY_WIDTH: u32 = 64;
/// About what it takes to look up a term and its arguments.
const WORK_PER_TERM: usize = 4;

/// The theories that own the sort and the operator of `term`, each once.
#[inline]
fn owners(
    terms: &Terms,
    term: Term,
    of_operator: TheoryId,
) -> impl Iterator<Item = TheoryId> + use<> {
    let of_sort = terms.sorts.owner(terms.sort(term));
    let second = if of_operator == of_sort { TheoryId::Core } else { of_operator };
    [of_sort, second].into_iter().filter(|&id| id != TheoryId::Core)
}

impl Kernel {
    /// Adds clauses for `guard → formula`, for each of `formulas`.
    pub fn assert(
        &mut self,
        terms: &mut Terms,
        guard: Lit,
        formulas: &[Term],
        budget: &Budget,
    ) -> Result<(), Stop> {
        self.survey(terms, formulas);
        // The first batch is often the only one.
        if self.size() == 0 {
            self.encoding.opacity.release_memory();
        }
        for &formula in formulas {
            self.assert_without_axioms(terms, guard, formula, &Rule::Assertion, budget)?;
            self.assert_axioms(terms, budget)?;
        }
        self.encoding.settle();
        Ok(())
    }

    pub(super) fn survey(&mut self, terms: &Terms, formulas: &[Term]) {
        let encoding = &mut self.encoding;
        encoding.opacity.survey(terms, formulas, |term| encoding.edges.contains(term));
    }

    pub(super) fn assert_without_axioms(
        &mut self,
        terms: &mut Terms,
        guard: Lit,
        mut formula: Term,
        rule: &Rule,
        budget: &Budget,
    ) -> Result<(), Stop> {
        if terms.op(formula) == Op::Distinct {
            formula = distinct::all_differ(terms, formula);
        }
        if terms.op(formula) != Op::Or || self.is_internalized(formula) {
            let edge = self.internalize(terms, formula, budget)?;
            self.encoding.note(|| Step::Statement(formula));
            return self.encoding.assert(guard, edge, rule, budget);
        }
        let mut edges = SmallVec::<[Edge; 8]>::new();
        for disjunct in terms.copy_args(formula) {
            edges.push(self.internalize(terms, disjunct, budget)?);
        }
        self.encoding.note(|| Step::Statement(formula));
        self.encoding.assert_any(guard, &edges, rule, budget)
    }

    pub(super) fn assert_axioms(&mut self, terms: &mut Terms, budget: &Budget) -> Result<(), Stop> {
        loop {
            if let Some((axiom, rule)) = self.encoding.axioms.pop() {
                self.assert_without_axioms(terms, Lit::TRUE, axiom, &rule, budget)?;
            } else if let Some((input, formula)) = self.encoding.ties.pop() {
                let meaning = self.internalize(terms, formula, budget)?;
                let lit = self.encoding.lit(input, budget)?;
                self.tie(lit, meaning, budget)?;
            } else {
                return Ok(());
            }
        }
    }

    /// The literal that is equivalent to `formula`.
    pub fn lit(&mut self, terms: &mut Terms, formula: Term, budget: &Budget) -> Result<Lit, Stop> {
        let edge = self.internalize(terms, formula, budget)?;
        self.assert_axioms(terms, budget)?;
        self.encoding.lit(edge, budget)
    }

    pub(super) fn internalize(
        &mut self,
        terms: &mut Terms,
        root: Term,
        budget: &Budget,
    ) -> Result<Edge, Stop> {
        if let Some(edge) = self.encoding.edges.get(root) {
            return Ok(edge);
        }
        walk(root, |term, needs| {
            let args = if terms.op(term).hides_args() { &[] } else { terms.args(term) };
            let missing = args.iter().copied().filter(|&arg| !self.is_internalized(arg));
            if !self.is_internalized(term) && !needs.wait_for(missing) {
                self.internalize_one(terms, term, budget)?;
            }
            budget.spend(WORK_PER_TERM)
        })?;
        Ok(self.encoding.edges[root])
    }

    /// Internalises a term whose arguments are done.
    fn internalize_one(
        &mut self,
        terms: &mut Terms,
        term: Term,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let (op, info) = (terms.op(term), terms.info(term));
        // Left free, such a term keeps `unsat` sound, and the check of the model catches the rest.
        debug_assert!(info.form != Form::Absent, "rewriting should have removed {op:?}");
        self.encoding.opacity.note(terms, term);
        if op == Op::Eq && self.is_left_to_egraph(terms, term) {
            self.linked.insert(term, ());
            let edge = self.add_application(terms, term, budget)?;
            self.encoding.edges.insert(term, edge);
            return Ok(());
        }
        if terms.is_constant(term) && terms.is_scalar(term) {
            self.constants.push(term);
        }
        let from_theory = self.show_to_owners(terms, term, info.owner, budget)?;
        let edge = match from_theory {
            _ if info.is_application() => self.add_application(terms, term, budget)?,
            Some(edge) => edge,
            None if terms.sort(term) != Sort::BOOL => Edge::TRUE,
            None if self.settings.is_certified => self.plain_connective(terms, term),
            None => self.connective(terms, term),
        };
        self.encoding.edges.insert(term, edge);
        if op == Op::Eq && self.is_worth_linking(terms, term) {
            self.link(terms, term, budget)?;
        } else if !terms.is_scalar(term) {
            self.node(terms, term, budget)?;
        }
        Ok(())
    }

    /// Returns the edge that the owner of a formula has made for it.
    #[inline]
    fn show_to_owners(
        &mut self,
        terms: &mut Terms,
        term: Term,
        owner: TheoryId,
        budget: &Budget,
    ) -> Result<Option<Edge>, Stop> {
        let is_equation = owner != TheoryId::Core && terms.op(term) == Op::Eq;
        if is_equation {
            self.encoding.opacity.interpret(terms.args(term));
        }
        let mut edge = None;
        for id in owners(terms, term, owner) {
            self.theories.wake(id);
            let cx = &mut Encoder { terms, budget, encoding: &mut self.encoding };
            edge = self.theories.get_mut(id).internalize(term, cx)?;
        }
        if let Some(edge) = edge {
            self.encoding.note(|| Step::Encoded(term, edge));
        }
        if is_equation {
            self.interpreted.insert(term, edge.unwrap_or(Edge::TRUE));
        }
        Ok(edge)
    }

    /// The edge of a formula that is no application, and that no theory has encoded.
    fn connective(&mut self, terms: &mut Terms, term: Term) -> Edge {
        let (op, args, encoding) = (terms.op(term), terms.args(term), &mut self.encoding);
        let edge = |position: usize| encoding.edges[args[position]];
        match op {
            Op::True | Op::False => Edge::constant(op == Op::True),
            Op::Not => !edge(0),
            Op::And => encoding.circuit.all((0..args.len()).map(edge)),
            Op::Or => !encoding.circuit.all((0..args.len()).map(|position| !edge(position))),
            Op::Ite => encoding.circuit.mux(edge(0), edge(1), edge(2)),
            Op::Eq => !encoding.circuit.xor(edge(0), edge(1)),
            Op::Distinct => {
                let cases =
                    [term, distinct::all_differ(terms, term), distinct::some_coincide(terms, term)];
                encoding.axioms.push((terms.make(Op::Ite, &cases), Rule::Definition("distinct")));
                encoding.circuit.input()
            }
            // A constant, or a formula that its owner gives a meaning to in its checks.
            _ => encoding.circuit.input(),
        }
    }

    /// The same for a proof: each connective is a gate of its own, whose clauses are its tautologies.
    fn plain_connective(&mut self, terms: &mut Terms, term: Term) -> Edge {
        let (op, Encoding { edges, circuit, .. }) = (terms.op(term), &mut self.encoding);
        let inputs = || {
            Vec::from_iter(terms.args(term).iter().map(|&arg| edges[arg].inverted_if(op == Op::Or)))
        };
        let edge = match (op, terms.args(term)) {
            (Op::And | Op::Or, [_, _, ..]) => {
                circuit.verbatim_all(&inputs()).inverted_if(op == Op::Or)
            }
            (Op::Ite, &[c, a, b]) => {
                circuit.verbatim_gate(Gate::Mux([c, a, b].map(|arg| edges[arg])))
            }
            (Op::Eq, &[a, b]) => !circuit.verbatim_gate(Gate::Xor([edges[a], edges[b]])),
            (Op::True | Op::False | Op::Not | Op::And | Op::Or, _) => {
                return self.connective(terms, term);
            }
            _ => self.connective(terms, term),
        };
        self.encoding.named(term, edge)
    }

    /// Adds the node of an application, and returns its edge if it is a formula.
    fn add_application(
        &mut self,
        terms: &mut Terms,
        term: Term,
        budget: &Budget,
    ) -> Result<Edge, Stop> {
        let mut args = SmallVec::<[Node; 4]>::new();
        for arg in terms.copy_args(term) {
            args.push(self.node(terms, arg, budget)?);
        }
        let kind = match terms.op(term) {
            Op::Eq => Kind::Equality,
            Op::Ite => Kind::Ite,
            op if op.info().form == Form::Constructor => Kind::Rigid,
            _ => Kind::Free,
        };
        let (_, lit) = self.add_node(terms, term, kind, &args, budget)?;
        Ok(self.encoding.circuit.edge_of(lit))
    }

    /// The node of an internalised term. One that is not an application becomes a leaf.
    fn node(&mut self, terms: &mut Terms, term: Term, budget: &Budget) -> Result<Node, Stop> {
        if let Some(node) = self.encoding.nodes.get(term) {
            return Ok(node);
        }
        let kind = if terms.is_value(term) { Kind::Rigid } else { Kind::Free };
        let (node, lit) = self.add_node(terms, term, kind, &[], budget)?;
        if terms.sort(term) == Sort::BOOL {
            self.tie(lit, self.encoding.edges[term], budget)?;
        }
        Ok(node)
    }

    fn add_node(
        &mut self,
        terms: &mut Terms,
        term: Term,
        kind: Kind,
        args: &[Node],
        budget: &Budget,
    ) -> Result<(Node, Lit), Stop> {
        let (node, lit) = self.encoding.add_node(terms, term, kind, args);
        self.encoding.nodes.insert(term, node);
        for id in owners(terms, term, terms.info(term).owner) {
            let cx = &mut Encoder { terms, budget, encoding: &mut self.encoding };
            self.theories.get_mut(id).attach(node, cx)?;
        }
        Ok((node, lit))
    }

    /// Makes a node's literal equivalent to an edge.
    fn tie(&mut self, lit: Lit, meaning: Edge, budget: &Budget) -> Result<(), Stop> {
        let meaning = self.encoding.lit(meaning, budget)?;
        self.encoding.add_clause(&[!lit, meaning], &Rule::SameAtom);
        self.encoding.add_clause(&[lit, !meaning], &Rule::SameAtom);
        Ok(())
    }

    /// Whether an equation between scalars can do without an atom of their theory, for now.
    fn is_left_to_egraph(&self, terms: &Terms, equation: Term) -> bool {
        let sides: [Term; 2] = terms.unpack(equation);
        let opaque = sides.map(|side| self.encoding.opacity.is_opaque(terms, side));
        let is_node = |side| !terms.is_value(side) && self.encoding.nodes.contains(side);
        opaque.contains(&true)
            && sides.into_iter().all(|side| is_plain(terms, side))
            && (sides.into_iter().any(is_node)
                || (opaque == [true; 2] && terms.width(sides[0]) >= MIN_COSTLY_WIDTH))
    }

    /// If `formula`, whose literal is `lit`, was left to the e-graph, tells the theory of its sides.
    pub(super) fn interpret(
        &mut self,
        terms: &mut Terms,
        formula: Term,
        lit: Lit,
        budget: &Budget,
    ) -> Result<(), Stop> {
        if self.linked.contains(formula)
            && !self.interpreted.contains(formula)
            && let Some(meaning) =
                self.show_to_owners(terms, formula, terms.info(formula).owner, budget)?
        {
            self.tie(lit, meaning, budget)?;
        }
        Ok(())
    }

    /// Whether congruence is likely to gain from an equation between scalars. Any other is linked
    /// when a lemma asks for it.
    fn is_worth_linking(&self, terms: &Terms, equation: Term) -> bool {
        let ([a, b], nodes) = (terms.unpack(equation), &self.encoding.nodes);
        let is_simple = |side| terms.sort(side).is_numeric() && terms.args(side).is_empty();
        [(a, b), (b, a)]
            .into_iter()
            .any(|(a, b)| nodes.contains(a) && (nodes.contains(b) || is_simple(b)))
    }

    /// If `formula` equates two scalars that are not formulas, makes it an equation of the e-graph too.
    pub(super) fn link(
        &mut self,
        terms: &mut Terms,
        formula: Term,
        budget: &Budget,
    ) -> Result<(), Stop> {
        if let Some([a, b]) = terms.matches(Op::Eq, formula)
            && terms.is_scalar(a)
            && terms.sort(a) != Sort::BOOL
            && !self.linked.contains(formula)
        {
            self.linked.insert(formula, ());
            let sides = [self.node(terms, a, budget)?, self.node(terms, b, budget)?];
            let (_, lit) = self.encoding.add_node(terms, formula, Kind::Equality, &sides);
            self.tie(lit, self.encoding.edges[formula], budget)?;
        }
        Ok(())
    }
}
