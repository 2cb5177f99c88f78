//! From terms in normal form to clauses, atoms and e-nodes.
//!
//! Connectives and bit-vector operations become gates, and comparisons of numbers become bounds.
//! Only applications of functions (declared ones, reads, writes, constructors, selectors and
//! non-linear operators), their arguments, and terms of non-scalar sorts enter the e-graph.
//!
//! Encoding a term only ever adds definitions of new variables, so it is sound at any time, also
//! in mid-search, and is undone by deleting those variables.

mod lemmas;
mod nodes;
mod numbers;

use super::distinct;
use super::opaque::Opacity;
use super::theories::Theories;
use crate::audit::Auditor;
use crate::base::{
    Budget, Idx, Interner, ScopedHashMap, ScopedMap, Settings, Stop, Technique, index_type, walk,
};
use crate::circuit::{Circuit, CircuitMark, Edge};
use crate::egraph::Node;
use crate::num::Rational;
use crate::sat::{Lit, Sat, Var};
use crate::term::{Linear, Op, Sort, Term, Terms};
use crate::theory::bitvec::{self, Blaster, BlasterMark};
use crate::theory::{arith, order, sequence};
use smallvec::SmallVec;

index_type!(
    /// An operator at one signature.
    HeadId
);

/// A kind of term that the clauses and atoms describe only in part.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Feature {
    Quantifiers,
    Nonlinear,
    Lambdas,
    /// Sizes, subterms, orders, infinite trees and sequences.
    Structures,
}

#[derive(Default)]
pub(super) struct Encoder {
    pub sat: Sat,
    pub auditor: Option<Auditor>,
    pub theories: Theories,
    pub circuit: Circuit,
    pub blaster: Blaster,
    /// Every encoded term. The edge means something only for Boolean ones.
    pub edges: ScopedMap<Term, Edge>,
    /// The encoded constants of scalar sorts.
    pub constants: Vec<Term>,
    pub features: Vec<Feature>,
    pub nodes: ScopedMap<Term, Node>,
    heads: Interner<HeadId, (Op, Sort, usize)>,
    /// Equations between scalars that the e-graph has a node for.
    linked: ScopedMap<Term, ()>,
    /// Equations between scalars that the theory of their sort has an atom for.
    interpreted: ScopedMap<Term, ()>,
    pub opacity: Opacity,
    /// The least and greatest leaf of `ite` trees of numerals.
    ranges: ScopedHashMap<Term, [Rational; 2]>,
    /// Definitions that are still to be asserted.
    axioms: Vec<Term>,
}

pub(super) struct EncoderMark {
    circuit: CircuitMark,
    blaster: BlasterMark,
    edges: usize,
    constants: usize,
    features: usize,
    nodes: usize,
    heads: usize,
    linked: usize,
    interpreted: usize,
    opacity: usize,
    ranges: usize,
}

fn is_scalar(terms: &Terms, term: Term) -> bool {
    terms.sort(term) == Sort::BOOL || terms.sort(term).is_numeric() || terms.width(term) > 0
}

/// Whether the e-graph should know `term` as a function of its arguments.
fn is_application(terms: &Terms, term: Term) -> bool {
    match terms.op(term) {
        Op::Apply(_) => !terms.args(term).is_empty(),
        Op::Select
        | Op::Store
        | Op::ConstArray
        | Op::Construct(_)
        | Op::Field(..)
        | Op::Count(..)
        | Op::Subterm
        | Op::Div
        | Op::Mod => true,
        Op::Mul => terms.is_product(term),
        Op::IntDiv => !arith::is_rounding(terms, term),
        Op::Ite => !is_scalar(terms, term),
        Op::Eq => !is_scalar(terms, terms.args(term)[0]),
        op => op.order().is_some() || (op.is_about_sequences() && op != Op::SeqEmpty),
    }
}

impl Encoder {
    pub fn new(settings: Settings) -> Self {
        let mut encoder = Self {
            sat: Sat::new(settings),
            auditor: settings.audit.then(Auditor::default),
            theories: Theories::new(settings),
            blaster: Blaster::new(settings),
            ..Self::default()
        };
        encoder.opacity.is_enabled = settings.uses(Technique::Opaque);
        encoder.circuit.is_polar = settings.uses(Technique::Polarity);
        encoder.nodes.insert(Term::TRUE, Node::TRUE);
        encoder.nodes.insert(Term::FALSE, Node::FALSE);
        encoder
    }

    /// Whether the procedures for sizes, subterms, orders and sequences have anything to do.
    pub fn has_structures(&self) -> bool {
        self.features.contains(&Feature::Structures)
    }

    /// Adds clauses for `guard → formula`, for each of `formulas`.
    pub fn assert(
        &mut self,
        terms: &mut Terms,
        guard: Lit,
        formulas: &[Term],
        budget: &Budget,
    ) -> Result<(), Stop> {
        self.opacity.survey(terms, formulas, |term| self.edges.contains(term));
        formulas.iter().try_for_each(|&formula| {
            self.assert_without_axioms(terms, guard, formula, budget)?;
            self.assert_axioms(terms, budget)
        })
    }

    fn assert_without_axioms(
        &mut self,
        terms: &mut Terms,
        guard: Lit,
        mut formula: Term,
        budget: &Budget,
    ) -> Result<(), Stop> {
        if terms.op(formula) == Op::Distinct {
            formula = distinct::all_differ(terms, formula);
        }
        if terms.op(formula) != Op::Or || self.edges.contains(formula) {
            let edge = self.encode(terms, formula, budget)?;
            return self.circuit.assert(guard, edge, &mut self.sat, budget);
        }
        let mut edges = SmallVec::<[Edge; 8]>::new();
        for disjunct in terms.copy_args(formula) {
            edges.push(self.encode(terms, disjunct, budget)?);
        }
        self.circuit.assert_any(guard, &edges, &mut self.sat, budget)
    }

    fn assert_axioms(&mut self, terms: &mut Terms, budget: &Budget) -> Result<(), Stop> {
        while let Some(axiom) = self.axioms.pop() {
            self.assert_without_axioms(terms, Lit::TRUE, axiom, budget)?;
        }
        Ok(())
    }

    /// The literal that is equivalent to `formula`.
    pub fn lit(&mut self, terms: &mut Terms, formula: Term, budget: &Budget) -> Result<Lit, Stop> {
        let edge = self.encode(terms, formula, budget)?;
        self.assert_axioms(terms, budget)?;
        self.circuit.lit(edge, &mut self.sat, budget)
    }

    fn encode(&mut self, terms: &mut Terms, root: Term, budget: &Budget) -> Result<Edge, Stop> {
        if let Some(edge) = self.edges.get(root) {
            return Ok(edge);
        }
        walk(root, |term, needs| {
            let args = if terms.op(term).hides_args() { &[] } else { terms.args(term) };
            if !self.edges.contains(term)
                && !needs.wait_for(args.iter().copied().filter(|&arg| !self.edges.contains(arg)))
            {
                self.encode_one(terms, term, budget)?;
            }
            budget.spend(4)
        })?;
        Ok(self.edges[root])
    }

    /// Encodes a term whose arguments are encoded.
    fn encode_one(&mut self, terms: &mut Terms, term: Term, budget: &Budget) -> Result<(), Stop> {
        let (op, sort) = (terms.op(term), terms.sort(term));
        self.note_feature(terms, term);
        self.opacity.note(terms, term);
        if op == Op::Eq && self.is_left_to_egraph(terms, term) {
            self.linked.insert(term, ());
            let edge = self.application(terms, term, budget)?;
            self.edges.insert(term, edge);
            return Ok(());
        }
        if terms.is_constant(term) && is_scalar(terms, term) {
            self.constants.push(term);
        }
        let mut edge = Edge::TRUE;
        if sort.is_numeric() && !Linear::looks_through(terms, term) {
            self.theories.arith.add_leaf(terms, term);
            self.define_number(terms, term, budget)?;
        } else if terms.width(term) > 0 {
            let condition =
                if op == Op::Ite { self.edges[terms.args(term)[0]] } else { Edge::TRUE };
            self.blaster.blast(terms, term, condition, &mut self.circuit, budget)?;
        } else if sort == Sort::BOOL && !is_application(terms, term) {
            edge = self.connective(terms, term, budget)?;
        }
        if matches!(op, Op::UbvToInt | Op::IntToBv(_)) {
            self.axioms.push(bitvec::conversion_axiom(terms, term, budget)?);
        }
        if self.has_structures() {
            self.define_structure(terms, term, budget)?;
        }
        if is_application(terms, term) {
            edge = self.application(terms, term, budget)?;
        }
        self.edges.insert(term, edge);
        if op == Op::Eq && self.is_worth_linking(terms, term) {
            self.link(terms, term, budget)?;
        } else if !is_scalar(terms, term) {
            self.node(terms, term, budget)?;
        }
        Ok(())
    }

    /// Says what a sequence, a term of an order or an infinite tree implies.
    fn define_structure(
        &mut self,
        terms: &mut Terms,
        term: Term,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let op = terms.op(term);
        if terms.is_sequence(term) || op == Op::SeqContains {
            self.axioms.push(sequence::axiom(terms, term));
        }
        if let Some(id) = op.order() {
            self.axioms.push(order::axiom(terms, id, term, budget)?);
        }
        if let Op::Knot(member) = op {
            let bodies = terms.copy_args(term);
            let mut fields = terms.copy_args(bodies[member as usize]);
            for field in &mut fields {
                if let Op::Link(other) = terms.op(*field) {
                    *field = terms.make(Op::Knot(other), &bodies);
                }
            }
            budget.spend(fields.len() * bodies.len())?;
            let unfolded = terms.with_args(bodies[member as usize], &fields);
            self.axioms.push(terms.eq(term, unfolded));
        }
        Ok(())
    }

    fn note_feature(&mut self, terms: &Terms, term: Term) {
        let feature = match terms.op(term) {
            Op::Forall | Op::Exists => Some(Feature::Quantifiers),
            Op::Lambda => Some(Feature::Lambdas),
            Op::Count(..) | Op::Subterm | Op::Knot(_) => Some(Feature::Structures),
            op if op.order().is_some() || terms.is_sequence(term) => Some(Feature::Structures),
            Op::Root(_) => Some(Feature::Nonlinear),
            Op::Mul if terms.is_product(term) => Some(Feature::Nonlinear),
            Op::Div | Op::IntDiv | Op::Mod if !terms.is_value(terms.args(term)[1]) => {
                Some(Feature::Nonlinear)
            }
            _ => None,
        };
        self.features.extend(feature.filter(|feature| !self.features.contains(feature)));
    }

    /// The edge of a Boolean term that is not an application.
    fn connective(&mut self, terms: &mut Terms, term: Term, budget: &Budget) -> Result<Edge, Stop> {
        let (op, args) = (terms.op(term), terms.args(term));
        if op == Op::Eq && terms.sort(args[0]) != Sort::BOOL {
            self.opacity.interpret(args);
            self.interpreted.insert(term, ());
        }
        let edge = |position: usize| self.edges[args[position]];
        Ok(match op {
            Op::True | Op::False => Edge::constant(op == Op::True),
            Op::Not => !edge(0),
            Op::And => self.circuit.all((0..args.len()).map(edge)),
            Op::Or => !self.circuit.all((0..args.len()).map(|position| !edge(position))),
            Op::Ite => self.circuit.mux(edge(0), edge(1), edge(2)),
            Op::Eq if terms.sort(args[0]) == Sort::BOOL => !self.circuit.xor(edge(0), edge(1)),
            Op::Le => self.at_most_zero(Linear::difference(terms, args[0], args[1])),
            Op::Eq if terms.sort(args[0]).is_numeric() => {
                let [below, above] = self.is_zero(Linear::difference(terms, args[0], args[1]));
                self.circuit.and(below, above)
            }
            Op::Eq | Op::BvUlt | Op::BvSlt => {
                self.blaster.compare(op, terms.unpack(term), &mut self.circuit, budget)?
            }
            Op::Distinct => {
                let cases =
                    [term, distinct::all_differ(terms, term), distinct::some_coincide(terms, term)];
                self.axioms.push(terms.make(Op::Ite, &cases));
                self.circuit.input()
            }
            // Constants, and what a later check gives its meaning.
            Op::Apply(_) | Op::Difference | Op::Skolem(_) | Op::Forall | Op::InfiniteUniverse => {
                self.circuit.input()
            }
            _ => {
                // Left free, it keeps `unsat` sound, and the check of the model catches the rest.
                debug_assert!(false, "rewriting should have removed {op:?}");
                self.circuit.input()
            }
        })
    }

    /// To be called at level 0, with nothing left to propagate.
    pub fn open_scope(&mut self) -> EncoderMark {
        self.sat.open_scope();
        self.theories.each().into_iter().for_each(|theory| theory.open_scope());
        EncoderMark {
            circuit: self.circuit.mark(),
            blaster: self.blaster.mark(),
            edges: self.edges.len(),
            constants: self.constants.len(),
            features: self.features.len(),
            nodes: self.nodes.len(),
            heads: self.heads.len(),
            linked: self.linked.len(),
            interpreted: self.interpreted.len(),
            opacity: self.opacity.mark(),
            ranges: self.ranges.len(),
        }
    }

    /// To be called at level 0.
    pub fn close_scope(&mut self, mark: &EncoderMark) {
        self.sat.close_scope();
        self.auditor
            .iter_mut()
            .for_each(|auditor| auditor.truncate(Var::new(self.sat.var_count())));
        self.theories.each().into_iter().for_each(|theory| theory.close_scope());
        self.circuit.truncate(&mark.circuit);
        self.blaster.truncate(&mark.blaster);
        self.edges.truncate(mark.edges);
        self.constants.truncate(mark.constants);
        self.features.truncate(mark.features);
        self.nodes.truncate(mark.nodes);
        self.heads.truncate(mark.heads);
        self.linked.truncate(mark.linked);
        self.interpreted.truncate(mark.interpreted);
        self.opacity.truncate(mark.opacity);
        self.ranges.truncate(mark.ranges);
    }
}
