//! Terms as e-nodes, and equations between scalars.
//!
//! Such an equation may have a node, an atom in the theory of its sort, or both, tied together. It
//! starts with what is likely to pay, and gets the other when a lemma asks for it.

use super::{Encoder, is_scalar};
use crate::audit::Atom;
use crate::base::{Budget, Idx, Stop};
use crate::circuit::Edge;
use crate::egraph::{Egraph, Kind, Node};
use crate::engine::opaque::is_plain;
use crate::sat::Lit;
use crate::term::{Op, Sort, Term, Terms};
use smallvec::SmallVec;

/// From this width, even two constants are better compared in the e-graph than bit by bit.
const MIN_COSTLY_WIDTH: u32 = 64;

impl Encoder {
    /// Adds the node of an application, and returns its edge if it is Boolean.
    pub(super) fn application(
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
            Op::Construct(_) => Kind::Rigid,
            _ => Kind::Free,
        };
        let (node, lit) = self.add_node(terms, term, kind, &args);
        self.nodes.insert(term, node);
        self.expose_bits(terms, term, budget)?;
        if let Op::Construct(constructor) = terms.op(term) {
            for (position, &arg) in args.iter().enumerate() {
                let field = terms.make(Op::Field(constructor, position as u32), &[term]);
                let head = self.head(terms, field, 1);
                self.theories.egraph.add(field, head, Kind::EqualTo(arg), &[node], None);
            }
        }
        Ok(self.circuit.edge_of(lit))
    }

    /// The node of an encoded term. One that is not an application becomes a leaf.
    pub(super) fn node(
        &mut self,
        terms: &Terms,
        term: Term,
        budget: &Budget,
    ) -> Result<Node, Stop> {
        if let Some(node) = self.nodes.get(term) {
            return Ok(node);
        }
        let (node, lit) = self.add_node(
            terms,
            term,
            if terms.is_value(term) { Kind::Rigid } else { Kind::Free },
            &[],
        );
        self.nodes.insert(term, node);
        self.expose_bits(terms, term, budget)?;
        if terms.sort(term) == Sort::BOOL {
            self.tie(lit, self.edges[term], budget)?;
        }
        Ok(node)
    }

    /// Also returns the literal of a Boolean node.
    fn add_node(&mut self, terms: &Terms, term: Term, kind: Kind, args: &[Node]) -> (Node, Lit) {
        let var = (terms.sort(term) == Sort::BOOL).then(|| self.sat.new_var());
        if let Some(var) = var {
            self.sat.freeze(var);
            self.auditor
                .iter_mut()
                .for_each(|auditor| auditor.define(var.lit(true), Atom::Holds(term)));
        }
        let head = if kind == Kind::Free && args.is_empty() {
            0
        } else {
            self.head(terms, term, args.len())
        };
        (
            self.theories.egraph.add(term, head, kind, args, var),
            var.map_or(Lit::TRUE, |var| var.lit(true)),
        )
    }

    fn head(&mut self, terms: &Terms, term: Term, arity: usize) -> u32 {
        Egraph::FIRST_HEAD
            + self.heads.intern((terms.op(term), terms.sort(term), arity)).index() as u32
    }

    /// The final checks read the bits of a node on every full assignment.
    fn expose_bits(&mut self, terms: &Terms, term: Term, budget: &Budget) -> Result<(), Stop> {
        if self.opacity.is_opaque(terms, term) {
            return Ok(());
        }
        for &edge in self.blaster.word(term) {
            let lit = self.circuit.lit(edge, &mut self.sat, budget)?;
            self.sat.freeze(lit.var());
        }
        Ok(())
    }

    /// Makes a node's literal equivalent to an edge.
    fn tie(&mut self, lit: Lit, meaning: Edge, budget: &Budget) -> Result<(), Stop> {
        let meaning = self.circuit.lit(meaning, &mut self.sat, budget)?;
        self.sat.add_clause(&[!lit, meaning]);
        self.sat.add_clause(&[lit, !meaning]);
        Ok(())
    }

    /// Whether an equation between scalars can do without an atom of their theory, for now.
    pub(super) fn is_left_to_egraph(&self, terms: &Terms, equation: Term) -> bool {
        let sides: [Term; 2] = terms.unpack(equation);
        let opaque = sides.map(|side| self.opacity.is_opaque(terms, side));
        let is_node = |side| !terms.is_value(side) && self.nodes.contains(side);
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
        if self.linked.contains(formula) && !self.interpreted.contains(formula) {
            let meaning = self.connective(terms, formula, budget)?;
            self.tie(lit, meaning, budget)?;
        }
        Ok(())
    }

    /// Whether congruence is likely to gain from an equation between scalars. Any other is linked
    /// when a lemma asks for it.
    pub(super) fn is_worth_linking(&self, terms: &Terms, equation: Term) -> bool {
        let [a, b] = terms.unpack(equation);
        let is_simple = |side| terms.sort(side).is_numeric() && terms.args(side).is_empty();
        [(a, b), (b, a)]
            .into_iter()
            .any(|(a, b)| self.nodes.contains(a) && (self.nodes.contains(b) || is_simple(b)))
    }

    /// If `formula` equates two numbers or bit-vectors, makes it an equation of the e-graph too.
    pub(super) fn link(
        &mut self,
        terms: &Terms,
        formula: Term,
        budget: &Budget,
    ) -> Result<(), Stop> {
        if let Some([a, b]) = terms.matches(Op::Eq, formula)
            && is_scalar(terms, a)
            && terms.sort(a) != Sort::BOOL
            && !self.linked.contains(formula)
        {
            self.linked.insert(formula, ());
            let sides = [self.node(terms, a, budget)?, self.node(terms, b, budget)?];
            let (_, lit) = self.add_node(terms, formula, Kind::Equality, &sides);
            self.tie(lit, self.edges[formula], budget)?;
        }
        Ok(())
    }
}
