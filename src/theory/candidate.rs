//! A full assignment, as the final checks see it.
//!
//! Booleans, numbers and bit-vectors are *scalars*: their own theories give them values. Two nodes
//! will be equal in the model exactly if they have the same *key*: scalars by value, the others by
//! class. Checks compare keys, so an equality between theories is decided only when a lemma needs
//! it. That is model-based theory combination.

use super::{Incompleteness, Lemma, LemmaKind};
use crate::base::{Budget, IndexVec, Stop};
use crate::egraph::{Egraph, Kind, Node};
use crate::model::Value;
use crate::num::{Bits, Rational};
use crate::term::{Linear, Op, Sort, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;

/// Far enough apart that few hopes are dashed, and near enough that no value is needlessly huge.
const HOPED_SIZES: [usize; 4] = [20, 1000, 50_000, 2_000_000];

pub struct Candidate<'a> {
    pub terms: &'a mut Terms,
    pub egraph: &'a mut Egraph,
    pub budget: &'a Budget,
    pub lemmas: Vec<Lemma>,
    /// Formulas that the search should assume for as long as it can, and those that it has been given.
    pub hopes: Vec<Term>,
    pub old_hopes: &'a [Term],
    /// The first that a check has declared. It counts only if no lemma rules the candidate out.
    pub incompleteness: Option<Incompleteness>,
    /// By root: the value of a scalar class.
    pub(super) scalars: IndexVec<Node, Option<Value>>,
    /// By root.
    keys: IndexVec<Node, Node>,
}

impl<'a> Candidate<'a> {
    /// `value_of` gives what its own theory makes of a scalar term, if that knows it. Where the
    /// members of a class disagree, or classes that must differ do not, the candidate starts out
    /// with lemmas. A class that no theory knows gets a fresh value.
    pub fn new(
        terms: &'a mut Terms,
        egraph: &'a mut Egraph,
        budget: &'a Budget,
        value_of: impl Fn(&Terms, Term) -> Option<Value>,
    ) -> Self {
        let scalars = IndexVec::filled(None, egraph.len());
        let keys = IndexVec::filled(Node::TRUE, egraph.len());
        let mut candidate = Self {
            terms,
            egraph,
            budget,
            lemmas: Vec::new(),
            hopes: Vec::new(),
            old_hopes: &[],
            incompleteness: None,
            scalars,
            keys,
        };
        let mut witnesses = IndexVec::filled(Node::TRUE, candidate.egraph.len());
        let mut first_with_value = FxHashMap::default();
        candidate.egraph.nodes().for_each(|node| candidate.keys[node] = node);
        for node in candidate.egraph.nodes() {
            let (term, root) = (candidate.egraph.term(node), candidate.egraph.root(node));
            let literal =
                Value::of_literal(candidate.terms, term).filter(|v| matches!(v, Value::Bool(_)));
            let Some(value) = literal.or_else(|| value_of(candidate.terms, term)) else { continue };
            match &candidate.scalars[root] {
                None => {
                    witnesses[root] = node;
                    candidate.keys[root] = *first_with_value
                        .entry((candidate.sort(node), value.clone()))
                        .or_insert(root);
                    candidate.scalars[root] = Some(value);
                }
                Some(known) if *known == value => {}
                Some(_) => {
                    let mut lemma = Lemma::new(LemmaKind::SharedEquality);
                    candidate.egraph.explain_equal(node, witnesses[root], &mut lemma.because);
                    candidate.conclude_equal(lemma, node, witnesses[root]);
                }
            }
        }
        let mut next_fresh = 0;
        for node in candidate.egraph.nodes() {
            let sort = candidate.sort(node);
            let width = candidate.terms.sorts.width(sort);
            let is_scalar = sort.is_numeric() || width.is_some();
            while is_scalar && candidate.scalars[candidate.egraph.root(node)].is_none() {
                let value = match width {
                    Some(width) => Value::Bits(Bits::from_u64(width, next_fresh)),
                    None => Value::Number((next_fresh as i64).into()),
                };
                next_fresh += 1;
                let is_fresh = !first_with_value.contains_key(&(sort, value.clone()));
                candidate.scalars[candidate.egraph.root(node)] = is_fresh.then_some(value);
            }
        }
        candidate.separate(&witnesses);
        candidate
    }

    /// Has their theory decide on the classes that a false equation keeps apart, if it gave them one
    /// value. `witnesses` holds the member of each class that it knows.
    fn separate(&mut self, witnesses: &IndexVec<Node, Node>) {
        let mut done = FxHashSet::default();
        for node in self.egraph.nodes() {
            if let (Kind::Equality, &[a, b]) = (self.egraph.kind(node), self.egraph.args(node))
                && self.key(a) == self.key(b)
                && let [a, b] = [a, b].map(|side| witnesses[self.egraph.root(side)])
                && a != b
                && done.insert((a.min(b), a.max(b)))
            {
                let equation = self.equation(a, b);
                let conclusions = vec![equation, self.terms.not(equation)];
                self.lemmas.push(Lemma { conclusions, ..Lemma::new(LemmaKind::Branch) });
            }
        }
    }

    #[inline]
    pub fn key(&self, node: Node) -> Node {
        self.keys[self.egraph.root(node)]
    }

    pub fn has_objection(&self) -> bool {
        !self.lemmas.is_empty() || !self.hopes.is_empty()
    }

    /// Says that this candidate may be wrong in a way that the lemmas do not rule out.
    pub fn declare_incomplete(&mut self, cause: Incompleteness) {
        self.incompleteness.get_or_insert(cause);
    }

    pub fn term(&self, node: Node) -> Term {
        self.egraph.term(node)
    }

    pub fn is_true(&self, node: Node) -> bool {
        self.egraph.root(node) == Node::TRUE
    }

    pub fn number(&self, node: Node) -> Option<&Rational> {
        if let Some(Value::Number(number)) = &self.scalars[self.egraph.root(node)] {
            Some(number)
        } else {
            None
        }
    }

    /// The value of an Int, saturating, unless it is negative.
    pub fn natural(&self, node: Node) -> Option<usize> {
        self.number(node)
            .filter(|number| !number.is_negative())
            .map(|number| number.to_f64() as usize)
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

    /// Formulas of which one holds if two of `members` are equal.
    pub fn some_pair_equal(&mut self, members: &[Term]) -> Result<Vec<Term>, Stop> {
        if let Some(labels) = self.labels(members) {
            return Ok(labels.into_iter().map(|label| self.terms.not(label)).collect());
        }
        let mut equations = Vec::new();
        for (position, &member) in members.iter().enumerate() {
            self.budget.spend(position)?;
            equations.extend(members[..position].iter().map(|&other| self.terms.eq(other, member)));
        }
        Ok(equations)
    }

    /// If a function takes each of `members` to an element of its own, as in the encoding of a long
    /// `distinct`: the equations that say so. They are far fewer than the pairs.
    fn labels(&mut self, members: &[Term]) -> Option<Vec<Term>> {
        let wanted: FxHashSet<Term> = members.iter().copied().collect();
        let nodes = self.egraph.nodes().filter(|&node| wanted.contains(&self.term(node)));
        let by_root: FxHashMap<Node, Term> =
            nodes.map(|node| (self.egraph.root(node), self.term(node))).collect();
        let mut by_function: BTreeMap<Op, BTreeMap<Term, Term>> = BTreeMap::new();
        for node in self.egraph.nodes() {
            if let (op @ Op::Apply(_), &[arg]) = (self.op(node), self.egraph.args(node))
                && let Op::Element(_) = self.op(self.egraph.root(node))
                && let Some(&member) = by_root.get(&self.egraph.root(arg))
            {
                by_function
                    .entry(op)
                    .or_default()
                    .insert(self.term(self.egraph.root(node)), member);
            }
        }
        let (op, labelled) = by_function.into_iter().find(|(_, all)| all.len() == members.len())?;
        let equation = |(element, member)| {
            let label = self.terms.make(op, &[member]);
            self.terms.eq(label, element)
        };
        Some(labelled.into_iter().map(equation).collect())
    }

    /// Adds a lemma about data structures.
    pub fn state(&mut self, premises: Vec<Term>, conclusions: Vec<Term>) {
        self.lemmas.push(Lemma { premises, conclusions, ..Lemma::new(LemmaKind::Structure) });
    }

    /// Returns whether the search has not been given this one before.
    pub fn hope(&mut self, formula: Term) -> bool {
        let is_new = !self.old_hopes.contains(&formula);
        self.hopes.extend(is_new.then_some(formula));
        is_new
    }

    /// Before a large value is built, has the search try for a smaller `size`.
    pub fn hope_for_less(&mut self, size: &Linear, value: usize) {
        for limit in HOPED_SIZES.into_iter().filter(|&limit| limit < value) {
            let formula = self.terms.at_most(size, &Linear::constant(limit as i64));
            if self.hope(formula) {
                return;
            }
        }
    }

    /// Completes `lemma` with the conclusion `a = b`.
    pub fn conclude_equal(&mut self, mut lemma: Lemma, a: Node, b: Node) {
        lemma.conclusions.push(self.equation(a, b));
        self.lemmas.push(lemma);
    }
}
