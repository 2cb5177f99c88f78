//! The formula that each variable of the search stands for.
//!
//! A connective and an atom of the e-graph stand for themselves. An atom of arithmetic is a bound in normal form.
//! Any other gate is spelled out as the rule `bitblast` reads it. Where an atom has become something else, a *link*
//! says that the two are equivalent.

use super::arithmetic::bound;
use super::steps::{Id, Literal, Outcome, Steps};
use crate::base::{Counter, Idx, IndexVec, walk};
use crate::circuit::{Edge, Gate};
use crate::kernel::Trace;
use crate::num::Bits;
use crate::proof::{Atom, Step};
use crate::sat::{Lit, Var};
use crate::term::{Op, Sort, Term, Terms};
use rustc_hash::FxHashMap;

/// What the trace says about a gate or an input.
#[derive(Clone, Copy)]
enum Source<'a> {
    Formula(Literal),
    /// With whether the output is its negation.
    Atom(&'a Atom, bool),
    Bit(Term, u32),
}

pub(super) struct Meanings<'a> {
    trace: &'a Trace<'a>,
    /// For each variable: its atom if a theory has described it, and its gate's output if it has a gate.
    variables: IndexVec<Var, (Option<Source<'a>>, Option<Edge>)>,
    known: IndexVec<Var, Option<Literal>>,
    sources: FxHashMap<Edge, Source<'a>>,
    outputs: FxHashMap<Edge, Literal>,
    /// The edges that theories have made of atoms.
    encoded: FxHashMap<Term, Edge>,
}

fn formula(terms: &mut Terms, (atom, is_negated): Literal) -> Term {
    if is_negated { terms.make(Op::Not, &[atom]) } else { atom }
}

impl<'a> Meanings<'a> {
    pub fn new(trace: &'a Trace<'a>) -> Self {
        let (variables, known, sources, outputs, encoded) = Default::default();
        let mut this = Self { trace, variables, known, sources, outputs, encoded };
        this.outputs.insert(Edge::TRUE, (Term::TRUE, false));
        for step in &trace.steps {
            match *step {
                Step::Atom(lit, ref atom) => {
                    this.variable(lit.var())
                        .0
                        .get_or_insert(Source::Atom(atom, !lit.is_positive()));
                }
                Step::Named(term, edge) => {
                    let (_, output, is_inverted) = trace.circuit.source(edge);
                    this.sources.insert(output, Source::Formula((term, is_inverted)));
                }
                Step::Encoded(term, edge) => drop(this.encoded.insert(term, edge)),
                Step::Word(term) => this.sources.extend(
                    trace
                        .words
                        .get(term)
                        .iter()
                        .zip(0..)
                        .map(|(&edge, at)| (edge, Source::Bit(term, at))),
                ),
                _ => {}
            }
        }
        for (output, lit) in trace.circuit.encoded() {
            let (atom, edge) = this.variable(lit.var());
            *edge = Some(output);
            if let Some(atom) = *atom {
                this.sources.insert(output, atom);
            }
        }
        this
    }

    fn variable(&mut self, var: Var) -> &mut (Option<Source<'a>>, Option<Edge>) {
        if self.variables.len() <= var.index() {
            self.variables.resize(var.index() + 1, (None, None));
            self.known.resize(var.index() + 1, None);
        }
        &mut self.variables[var]
    }

    pub fn of_lit(&mut self, steps: &mut Steps, lit: Lit) -> Outcome<Literal> {
        let sources = *self.variable(lit.var());
        let (atom, is_negated) = match (self.known[lit.var()], sources) {
            (Some(known), _) => known,
            (_, (_, Some(output))) => self.of_edge(steps, output)?,
            (_, (source, None)) => described(steps, source),
        };
        self.known[lit.var()] = Some((atom, is_negated));
        Ok((atom, is_negated == lit.is_positive()))
    }

    pub fn of_clause(&mut self, steps: &mut Steps, lits: &[Lit]) -> Outcome<Vec<Literal>> {
        lits.iter().map(|&lit| self.of_lit(steps, lit)).collect()
    }

    pub fn of_edge(&mut self, steps: &mut Steps, root: Edge) -> Outcome<Literal> {
        let circuit = self.trace.circuit;
        let known = |outputs: &FxHashMap<Edge, Literal>, edge| {
            let (_, output, is_inverted) = circuit.source(edge);
            outputs.get(&output).map(|&(atom, is_negated)| (atom, is_negated != is_inverted))
        };
        if let Some(literal) = known(&self.outputs, root) {
            return Ok(literal);
        }
        walk(root, |edge, needs| {
            let ((gate, output, _), outputs) = (circuit.source(edge), &self.outputs);
            let source = self.sources.get(&output).copied();
            let inputs = if source.is_some() { &[] } else { gate.inputs() };
            if outputs.contains_key(&output)
                || needs
                    .wait_for(inputs.iter().copied().filter(|&own| known(outputs, own).is_none()))
            {
                return Ok(());
            }
            let terms = &mut *steps.terms;
            let mut of = |edge| formula(terms, known(outputs, edge).unwrap_or((Term::TRUE, false)));
            let (op, args, is_negated) = match gate {
                Gate::And([a, b]) if source.is_none() => (Op::Implies, vec![of(a), of(!b)], true),
                Gate::Xor([a, b]) if source.is_none() => (Op::Xor, vec![of(a), of(b)], false),
                Gate::Mux([c, t, e]) if source.is_none() => {
                    let [c, t, e] = [c, t, e].map(of);
                    (Op::Ite, vec![terms.make(Op::Not, &[c]), e, t], false)
                }
                _ => {
                    self.outputs.insert(output, described(steps, source));
                    return Ok(());
                }
            };
            self.outputs.insert(output, (terms.make(op, &args), is_negated));
            steps.budget.spend(8)
        })?;
        Ok(known(&self.outputs, root).unwrap_or((Term::TRUE, false)))
    }

    /// What the search has in place of an internalised formula.
    pub fn of_formula(&mut self, steps: &mut Steps, formula: Term) -> Outcome<Literal> {
        self.trace.edges.get(formula).map_or(Ok((formula, false)), |edge| self.of_edge(steps, edge))
    }

    /// Adds to `ids` the steps by which `formula` and what a theory has made of it imply each other.
    pub fn link(&mut self, steps: &mut Steps, formula: Term, ids: &mut Vec<Id>) -> Outcome {
        let atom = steps.key((formula, false)).0;
        let is_short =
            matches!(steps.terms.op(atom), Op::And | Op::Or) && steps.terms.args(atom).len() < 2;
        let Some(edge) = self
            .encoded
            .get(&atom)
            .copied()
            .or_else(|| self.trace.edges.get(atom).filter(|_| is_short))
        else {
            return Ok(());
        };
        let meaning @ (other, is_negated) = self.of_edge(steps, edge)?;
        if meaning == (atom, false) {
            return Ok(());
        }
        let mut failure = None;
        ids.extend(steps.cached("link", atom, |steps| {
            if matches!(steps.terms.op(atom), Op::Eq | Op::BvUlt | Op::BvSlt)
                && steps.terms.width(steps.terms.args(atom)[0]) > 0
            {
                let sides = [atom, self::formula(steps.terms, meaning)];
                let equation = steps.terms.make(Op::Eq, &sides);
                let id = steps.own("bitblast", &[(equation, false)], &[]);
                return steps.both_ways(id).into();
            }
            let implication = |is_forward: bool| {
                let clause = [(atom, is_forward), (other, is_negated == is_forward)];
                let denial = clause.into_iter().map(|(own, is_negated)| (own, !is_negated));
                let found =
                    steps.farkas(denial).inspect_err(|&stop| failure = Some(stop)).ok().flatten();
                let is_trivial = other == Term::TRUE && !clause[1].1;
                found.or_else(|| {
                    (!is_trivial).then(|| steps.hole("encoding", Counter::TrustedClauses, &clause))
                })
            };
            [true, false].map(implication).into_iter().flatten().collect()
        }));
        failure.map_or(Ok(()), Err)
    }
}

/// An input that nothing describes is a constant of its own.
fn described(steps: &mut Steps, source: Option<Source>) -> Literal {
    let terms = &mut *steps.terms;
    let literal = match source {
        Some(Source::Formula(literal)) => literal,
        Some(Source::Atom(Atom::Holds(term), is_negated)) => (*term, is_negated),
        Some(Source::Atom(Atom::AtMostZero(sum), is_negated)) => {
            let (atom, is_turned) = bound(terms, sum.clone());
            (atom, is_turned != is_negated)
        }
        Some(Source::Bit(word, at)) => {
            (build!(terms, (Distinct (Extract[at, at] word) {terms.bits(Bits::zero(1))})), false)
        }
        None => (terms.fresh_constant(Sort::BOOL), false),
    };
    steps.key(literal)
}
