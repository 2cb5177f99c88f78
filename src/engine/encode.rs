//! From terms in normal form to clauses, atoms and e-nodes.
//!
//! Connectives and bit-vector operations become gates, and comparisons of numbers become bounds.
//! Only applications of functions (declared ones, reads, writes, constructors, selectors and
//! non-linear operators), their arguments, and terms of non-scalar sorts enter the e-graph.
//!
//! Encoding a term only ever adds definitions of new variables, so it is sound at any time, also
//! in mid-search, and is undone by deleting those variables.

use super::opaque::{Opacity, is_plain};
use super::theories::Theories;
use super::{Reason, distinct};
use crate::audit::{Atom, Auditor};
use crate::base::{
    Budget, Counter, Idx, Interner, ScopedHashMap, ScopedMap, Settings, Stop, Technique,
    index_type, walk,
};
use crate::circuit::{Circuit, CircuitMark, Edge};
use crate::egraph::{Egraph, Kind, Node};
use crate::num::Rational;
use crate::sat::{Lit, Sat, Var};
use crate::term::{Linear, Op, Sort, Term, Terms};
use crate::theory::bitvec::{self, Blaster, BlasterMark, Refinement};
use crate::theory::{Lemma, LemmaKind, arith, order, sequence};
use smallvec::SmallVec;

/// From this width, even two constants are better compared in the e-graph than bit by bit.
const MIN_COSTLY_WIDTH: u32 = 64;

index_type!(
    /// An operator at one signature.
    HeadId
);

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
    /// What has been encoded only in part, so that a candidate model may well be wrong.
    pub doubts: Vec<Reason>,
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
    doubts: usize,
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
        Op::Mul => !Linear::looks_through(terms, term),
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

    /// The one door by which theory lemmas enter the search. Returns whether this one is news:
    /// whether it has a new atom, or the assignment does not satisfy it.
    pub fn add_lemma(
        &mut self,
        terms: &mut Terms,
        lemma: Lemma,
        budget: &Budget,
    ) -> Result<bool, Stop> {
        use LemmaKind::*;
        if let Some(auditor) = &mut self.auditor {
            auditor.check_lemma(terms, &lemma);
        }
        budget.count(match lemma.kind {
            Branch => Counter::Branches,
            Cut => Counter::Cuts,
            SharedEquality | Congruence => Counter::EqualityLemmas,
            ReadOverWrite | ConstantArray | Extensionality => Counter::ArrayLemmas,
            ConstructorSplit => Counter::ConstructorSplits,
            Acyclicity | Structure => Counter::DatatypeLemmas,
            Instance | Witness | Projection | Law | Nonlinear | Induction => {
                return self.add_formula(terms, &lemma, budget).map(|()| true);
            }
        });
        let size = |this: &Self| {
            (this.sat.var_count(), this.theories.egraph.len(), this.interpreted.len())
        };
        let before = size(self);
        let mut clause: Vec<Lit> = lemma.because.iter().map(|&lit| !lit).collect();
        for (formulas, are_premises) in [(&lemma.premises, true), (&lemma.conclusions, false)] {
            for &formula in formulas {
                let lit = self.lit(terms, formula, budget)?;
                self.link(terms, formula, budget)?;
                if matches!(lemma.kind, Branch | SharedEquality) {
                    self.interpret(terms, formula, lit, budget)?;
                }
                if are_premises && lemma.kind != Extensionality {
                    self.sat.prefer(lit);
                }
                clause.push(lit.negated_if(are_premises));
            }
        }
        let is_satisfied = clause.iter().any(|&lit| self.sat.trail().is_true(lit));
        self.sat.add_clause(&clause);
        Ok(!is_satisfied || before != size(self))
    }

    /// A lemma of an extension has one conclusion, which can be any formula.
    fn add_formula(
        &mut self,
        terms: &mut Terms,
        lemma: &Lemma,
        budget: &Budget,
    ) -> Result<(), Stop> {
        match lemma.kind {
            LemmaKind::Nonlinear => budget.count(Counter::NonlinearLemmas),
            LemmaKind::Law => budget.count(Counter::LawLemmas),
            _ => {}
        }
        self.opacity.survey(terms, &lemma.conclusions, |term| self.edges.contains(term));
        if let ([premise], [conclusion]) = (&lemma.premises[..], &lemma.conclusions[..]) {
            let guard = self.lit(terms, *premise, budget)?;
            self.assert_without_axioms(terms, guard, *conclusion, budget)?;
        } else {
            let mut edges = Vec::new();
            for (formulas, are_premises) in [(&lemma.premises, true), (&lemma.conclusions, false)] {
                for &formula in formulas {
                    edges.push(self.encode(terms, formula, budget)?.inverted_if(are_premises));
                }
            }
            self.circuit.assert_any(Lit::TRUE, &edges, &mut self.sat, budget)?;
        }
        for &wish in &lemma.wishes {
            let lit = self.lit(terms, wish, budget)?;
            self.sat.prefer(lit);
        }
        self.assert_axioms(terms, budget)
    }

    /// Adds what is known of an abstracted operation.
    pub fn refine(&mut self, refinement: Refinement, budget: &Budget) -> Result<(), Stop> {
        let edge = self.blaster.refine(refinement, &mut self.circuit, budget)?;
        self.circuit.assert(Lit::TRUE, edge, &mut self.sat, budget)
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
        self.note_doubt(terms, term);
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
        if self.doubts.contains(&Reason::Structures) {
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
        self.axioms.extend(op.order().map(|id| order::axiom(terms, id, term)));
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

    fn note_doubt(&mut self, terms: &Terms, term: Term) {
        let doubt = match terms.op(term) {
            Op::Forall | Op::Exists => Some(Reason::Quantifiers),
            Op::Lambda => Some(Reason::Arrays),
            Op::Count(..) | Op::Subterm | Op::Knot(_) => Some(Reason::Structures),
            op if op.order().is_some() || terms.is_sequence(term) => Some(Reason::Structures),
            Op::Root(_) => Some(Reason::Nonlinear),
            Op::Mul if is_application(terms, term) => Some(Reason::Nonlinear),
            Op::Div | Op::IntDiv | Op::Mod if !terms.is_value(terms.args(term)[1]) => {
                Some(Reason::Nonlinear)
            }
            _ => None,
        };
        self.doubts.extend(doubt.filter(|doubt| !self.doubts.contains(doubt)));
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
            _ => self.circuit.input(),
        })
    }

    fn at_most_zero(&mut self, sum: Linear) -> Edge {
        let audited = self.auditor.as_mut().map(|auditor| (auditor, sum.clone()));
        let lit = self.theories.arith.at_most_zero(sum, &mut self.sat);
        audited.into_iter().for_each(|(auditor, sum)| auditor.define(lit, Atom::AtMostZero(sum)));
        self.circuit.edge_of(lit)
    }

    /// The two bounds that together say `sum = 0`.
    fn is_zero(&mut self, sum: Linear) -> [Edge; 2] {
        let mut negated = sum.clone();
        negated.scale(&Rational::MINUS_ONE);
        [self.at_most_zero(sum), self.at_most_zero(negated)]
    }

    /// Says what a new leaf of arithmetic stands for.
    fn define_number(
        &mut self,
        terms: &mut Terms,
        leaf: Term,
        budget: &Budget,
    ) -> Result<(), Stop> {
        if arith::is_rounding(terms, leaf) {
            self.axioms.push(arith::rounding_axiom(terms, leaf));
        }
        let Some([condition, then, otherwise]) = terms.matches(Op::Ite, leaf) else {
            return Ok(());
        };
        for (taken, branch) in [(self.edges[condition], then), (!self.edges[condition], otherwise)]
        {
            let taken = self.circuit.lit(taken, &mut self.sat, budget)?;
            for bound in self.is_zero(Linear::difference(terms, leaf, branch)) {
                self.circuit.assert_any(taken, &[bound], &mut self.sat, budget)?;
            }
        }
        // Bounds that hold before the condition is decided make the relaxation much tighter.
        let range = |branch| {
            terms
                .as_number(branch)
                .map(|n| [n.clone(), n.clone()])
                .or(self.ranges.get(&branch).cloned())
        };
        if let (Some([a, b]), Some([c, d])) = (range(then), range(otherwise)) {
            let (least, greatest) = (a.min(c), b.max(d));
            for (sign, constant) in
                [(Rational::MINUS_ONE, least.clone()), (Rational::ONE, -&greatest)]
            {
                let bound = self.at_most_zero(Linear { leaves: vec![(leaf, sign)], constant });
                self.circuit.assert(Lit::TRUE, bound, &mut self.sat, budget)?;
            }
            self.ranges.insert(leaf, [least, greatest]);
        }
        Ok(())
    }

    /// Adds the node of an application, and returns its edge if it is Boolean.
    fn application(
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
    fn node(&mut self, terms: &Terms, term: Term, budget: &Budget) -> Result<Node, Stop> {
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
    fn is_left_to_egraph(&self, terms: &Terms, equation: Term) -> bool {
        let sides: [Term; 2] = terms.unpack(equation);
        let opaque = sides.map(|side| self.opacity.is_opaque(terms, side));
        let is_node = |side| !terms.is_value(side) && self.nodes.contains(side);
        opaque.contains(&true)
            && sides.into_iter().all(|side| is_plain(terms, side))
            && (sides.into_iter().any(is_node)
                || (opaque == [true; 2] && terms.width(sides[0]) >= MIN_COSTLY_WIDTH))
    }

    /// If `formula`, whose literal is `lit`, was left to the e-graph, tells the theory of its sides.
    fn interpret(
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
    fn is_worth_linking(&self, terms: &Terms, equation: Term) -> bool {
        let [a, b] = terms.unpack(equation);
        let is_simple = |side| terms.sort(side).is_numeric() && terms.args(side).is_empty();
        [(a, b), (b, a)]
            .into_iter()
            .any(|(a, b)| self.nodes.contains(a) && (self.nodes.contains(b) || is_simple(b)))
    }

    /// If `formula` equates two numbers or bit-vectors, makes it an equation of the e-graph too.
    fn link(&mut self, terms: &Terms, formula: Term, budget: &Budget) -> Result<(), Stop> {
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

    /// Lets the auditor, if there is one, catch up with the SAT core.
    pub fn audit(&mut self, terms: &Terms, budget: &Budget) -> Result<(), Stop> {
        self.auditor
            .as_mut()
            .map_or(Ok(()), |auditor| auditor.replay(terms, self.sat.proof.take(), budget))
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
            doubts: self.doubts.len(),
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
        self.doubts.truncate(mark.doubts);
        self.nodes.truncate(mark.nodes);
        self.heads.truncate(mark.heads);
        self.linked.truncate(mark.linked);
        self.interpreted.truncate(mark.interpreted);
        self.opacity.truncate(mark.opacity);
        self.ranges.truncate(mark.ranges);
    }
}
