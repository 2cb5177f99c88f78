//! Congruence closure by brute force: apply every rule to every term until nothing changes.
//!
//! The rules are congruence, and the meanings of `=`, `ite`, constructors, selectors and reads of
//! constant arrays. Any other operator is a free function.

use crate::base::walk;
use crate::term::{Op, Sort, Term, Terms};
use std::collections::{HashMap, HashSet};
use std::convert::Infallible;

pub(super) const TRUE: usize = 0;
pub(super) const FALSE: usize = 1;

pub(super) struct Node {
    pub op: Op,
    pub sort: Sort,
    pub args: Vec<usize>,
}

#[derive(Default)]
pub(super) struct Closure {
    pub nodes: Vec<Node>,
    parents: Vec<usize>,
    of_term: HashMap<Term, usize>,
}

impl Closure {
    /// With each of `formulas` equal to its truth value.
    pub fn new(terms: &Terms, formulas: &[(Term, bool)]) -> Self {
        let mut closure = Self::default();
        closure.add_term(terms, Term::TRUE);
        closure.add_term(terms, Term::FALSE);
        for &(formula, holds) in formulas {
            let node = closure.add_term(terms, formula);
            closure.unite(node, if holds { TRUE } else { FALSE });
        }
        closure
    }

    pub fn add(&mut self, op: Op, sort: Sort, args: Vec<usize>) -> usize {
        self.parents.push(self.nodes.len());
        self.nodes.push(Node { op, sort, args });
        self.nodes.len() - 1
    }

    pub fn add_term(&mut self, terms: &Terms, root: Term) -> usize {
        let Ok(()) = walk(root, |term, needs| {
            use Op::*;
            let (op, sort) = (terms.op(term), terms.sort(term));
            let is_scalar = terms.is_scalar(term);
            // No lemma looks inside these, and leaving their insides out can only lose conclusions.
            let is_opaque = !(terms.args(term).is_empty()
                || !is_scalar
                || matches!(op, Eq | Apply(_) | Select | Field(..) | Mul | Div | IntDiv | Mod)
                || matches!(op, Count(..) | Subterm | Below(_) | SetCard)
                || op.is_about_sequences()
                || matches!(op, FpMin | FpMax | FpToBits | FpToUbv(_) | FpToSbv(_))
                || matches!(op, FpToReal | FpFromReal(..)))
                || op.hides_args() && !matches!(op, Cyclic(_));
            let args = if is_opaque { &[] } else { terms.args(term) };
            if !self.of_term.contains_key(&term)
                && !needs
                    .wait_for(args.iter().copied().filter(|arg| !self.of_term.contains_key(arg)))
            {
                let args = args.iter().map(|arg| self.of_term[arg]).collect();
                let node = self.add(op, sort, args);
                self.of_term.insert(term, node);
            }
            Ok::<(), Infallible>(())
        });
        self.of_term[&root]
    }

    pub fn class(&mut self, mut node: usize) -> usize {
        while self.parents[node] != node {
            self.parents[node] = self.parents[self.parents[node]];
            node = self.parents[node];
        }
        node
    }

    /// Returns whether the classes were different. The two truth values stay their own classes.
    pub fn unite(&mut self, a: usize, b: usize) -> bool {
        let (a, b) = (self.class(a), self.class(b));
        self.parents[a.max(b)] = a.min(b);
        a != b
    }

    /// For each class with a literal or a constructor, one such node.
    pub fn rigid_nodes(&mut self) -> HashMap<usize, usize> {
        let is_rigid = |op| {
            matches!(
                op,
                Op::True
                    | Op::False
                    | Op::Number(_)
                    | Op::Bits(_)
                    | Op::Float(_)
                    | Op::Text(_)
                    | Op::Element(_)
                    | Op::Construct(_)
            )
        };
        let rigid: Vec<usize> =
            (0..self.nodes.len()).filter(|&node| is_rigid(self.nodes[node].op)).collect();
        rigid.into_iter().map(|node| (self.class(node), node)).collect()
    }

    /// Closes under the rules. Returns whether two different literals or constructors have met.
    pub fn is_contradictory(&mut self) -> bool {
        loop {
            let rigid = self.rigid_nodes();
            let classes: Vec<usize> = (0..self.nodes.len()).map(|node| self.class(node)).collect();
            let rigid_in = |node: usize| rigid.get(&classes[node]).map(|&rigid| &self.nodes[rigid]);
            let constant_arrays: HashMap<usize, usize> = self
                .nodes
                .iter()
                .zip(&classes)
                .filter(|(node, _)| node.op == Op::ConstArray)
                .map(|(node, &class)| (class, node.args[0]))
                .collect();
            let (mut equal, mut signatures) = (Vec::new(), HashMap::new());
            for (number, Node { op, sort, args }) in self.nodes.iter().enumerate() {
                let mut signature: Vec<usize> = args.iter().map(|&arg| classes[arg]).collect();
                match (*op, &args[..]) {
                    (
                        Op::True
                        | Op::False
                        | Op::Number(_)
                        | Op::Bits(_)
                        | Op::Float(_)
                        | Op::Text(_)
                        | Op::Element(_)
                        | Op::Construct(_),
                        _,
                    ) => match rigid_in(number) {
                        Some(other) if other.op != *op => return true,
                        other => equal.extend(other.into_iter().flat_map(|other| {
                            args.iter().copied().zip(other.args.iter().copied())
                        })),
                    },
                    (Op::Eq, &[a, b]) => {
                        signature.sort_unstable();
                        if classes[number] == TRUE {
                            equal.push((a, b));
                        }
                        if classes[a] == classes[b] {
                            equal.push((number, TRUE));
                        }
                        if are_apart([a, b], rigid_in) {
                            equal.push((number, FALSE));
                        }
                    }
                    (Op::Ite, &[condition, then, otherwise]) => equal.extend(
                        [then, otherwise].get(classes[condition]).map(|&branch| (number, branch)),
                    ),
                    (Op::Field(owner, position), &[data]) => {
                        equal.extend(
                            rigid_in(data)
                                .filter(|data| data.op == Op::Construct(owner))
                                .map(|data| (number, data.args[position as usize])),
                        );
                    }
                    (Op::Select, &[array, _]) => equal.extend(
                        constant_arrays.get(&classes[array]).map(|&element| (number, element)),
                    ),
                    _ => {}
                }
                if !args.is_empty() {
                    equal.push((
                        number,
                        *signatures.entry((*op, *sort, signature)).or_insert(number),
                    ));
                }
            }
            if equal.into_iter().filter(|&(a, b)| self.unite(a, b)).count() == 0 {
                return false;
            }
        }
    }
}

/// Whether two nodes have different literals or constructors at the same place.
fn are_apart<'a>(sides: [usize; 2], rigid_in: impl Fn(usize) -> Option<&'a Node>) -> bool {
    let (mut open, mut seen) = (vec![sides], HashSet::new());
    while let Some(pair) = open.pop() {
        if let [Some(a), Some(b)] = pair.map(&rigid_in)
            && seen.insert(pair)
        {
            if a.op != b.op {
                return true;
            }
            open.extend(a.args.iter().zip(&b.args).map(|(&a, &b)| [a, b]));
        }
    }
    false
}
