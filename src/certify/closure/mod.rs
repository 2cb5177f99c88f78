//! Congruence closure that explains its conflict by the tautologies of equality (Nieuwenhuis and Oliveras, RTA
//! 2005). It knows `ite`, arrays and datatypes too.
//!
//! It is built anew for each small set of facts. A formula is in the class of its truth value. This file merges the
//! classes, and [`explain`] finds and explains their conflict.

mod explain;

use super::resolution::Assignment;
use super::steps::{Id, Outcome, Steps};
use crate::term::{Op, Sort, Term};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

type Node = usize;
const TRUE: Node = 0;
const FALSE: Node = 1;

/// Why two nodes have been merged.
#[derive(Clone, Copy)]
enum Reason {
    /// A formula has been assigned.
    Assigned,
    /// This equation is true.
    Equation(Node),
    Congruence,
    /// An equation is true, since its sides are equal.
    Joined,
    /// An equation is false, since its sides equal these two, which differ: by a false equation, or as values.
    Apart([Node; 2], Option<Node>),
    /// By one case of the definition of the first node, under some condition.
    Defined(usize, Option<Node>),
}

/// `node` equals one of two others, depending on a condition. Without one, it equals the first.
struct Conditional {
    node: Node,
    condition: Option<Node>,
    cases: [Node; 2],
}

pub(super) struct Closure<'a, 'b> {
    steps: &'a mut Steps<'b>,
    assignment: &'a Assignment,
    terms: Vec<Term>,
    args: Vec<SmallVec<[Node; 3]>>,
    nodes: FxHashMap<Term, Node>,
    parents: Vec<Node>,
    /// The proof forest: a neighbour, the two nodes as they were merged, and why.
    links: Vec<Option<(Node, [Node; 2], Reason)>>,
    conditionals: Vec<Conditional>,
    /// The explanation so far, and the equations that it has yet to give.
    ids: Vec<Id>,
    wanted: Vec<([Node; 2], Term)>,
    explained: FxHashSet<Term>,
}

pub(super) enum Finding {
    Conflict(Vec<Id>),
    /// With the formulas inside the facts that have no value.
    Consistent(Vec<Term>),
}

impl<'a, 'b> Closure<'a, 'b> {
    /// It looks `depth` levels into the facts and some `others`, and reads arrays at the `indices`, or else wherever the facts do.
    pub fn run(
        steps: &'a mut Steps<'b>,
        assignment: &'a Assignment,
        depth: usize,
        indices: &[Term],
        others: &[Term],
    ) -> Outcome<Finding> {
        let (terms, args, nodes, parents, links, conditionals, ids, wanted, explained) =
            Default::default();
        let mut this = Self {
            steps,
            assignment,
            terms,
            args,
            nodes,
            parents,
            links,
            conditionals,
            ids,
            wanted,
            explained,
        };
        let atoms = assignment.trail.iter().map(|&((atom, _), _)| atom);
        this.add_all(
            [Term::TRUE, Term::FALSE]
                .into_iter()
                .chain(atoms)
                .chain(others.iter().copied())
                .collect(),
            depth,
        );
        this.add_axioms(indices);
        for node in FALSE + 1..this.terms.len() {
            if let Some(holds) = assignment.truth(this.steps.key((this.terms[node], false))) {
                this.merge([node, if holds { TRUE } else { FALSE }], Reason::Assigned);
            }
        }
        loop {
            this.steps.budget.spend(4 * this.terms.len())?;
            let has_changed = this.saturate();
            if this.find_conflict()? {
                return this.explanation().map(Finding::Conflict);
            } else if !has_changed {
                break;
            }
        }
        if this.find_cycle() {
            return this.explanation().map(Finding::Conflict);
        }
        let open = (0..this.terms.len())
            .filter(|&node| this.truth(node).is_none())
            .map(|node| this.terms[node]);
        Ok(Finding::Consistent(
            open.filter(|&term| this.steps.terms.sort(term) == Sort::BOOL).collect(),
        ))
    }

    fn op(&self, node: Node) -> Op {
        self.steps.terms.op(self.terms[node])
    }

    fn node(&mut self, term: Term) -> Node {
        *self.nodes.entry(term).or_insert_with(|| {
            self.terms.push(term);
            self.args.push(SmallVec::new());
            self.parents.push(self.parents.len());
            self.links.push(None);
            self.parents.len() - 1
        })
    }

    /// The node of `term`, with those of its arguments.
    fn opened(&mut self, term: Term) -> Node {
        let node = self.node(term);
        self.args[node] =
            self.steps.terms.copy_args(term).into_iter().map(|arg| self.node(arg)).collect();
        node
    }

    fn add_all(&mut self, mut layer: Vec<Term>, depth: usize) {
        for &term in &layer {
            self.node(term);
        }
        for _ in 0..depth {
            let (terms, mut next) = (&*self.steps.terms, Vec::new());
            // The solver's own functions are written as constants, so their arguments are not to be seen.
            layer.retain(|&term| match terms.op(term) {
                Op::Difference | Op::Skolem(_) => false,
                Op::Eq => true,
                Op::Ite => terms.sort(term) != Sort::BOOL,
                _ => terms.info(term).is_application(),
            });
            for term in layer {
                if self.args[self.nodes[&term]].is_empty() {
                    self.opened(term);
                    next.extend(self.steps.terms.args(term));
                }
            }
            layer = next;
            if layer.is_empty() {
                break;
            }
        }
    }

    fn add_axioms(&mut self, indices: &[Term]) {
        let opened: Vec<Node> =
            (0..self.terms.len()).filter(|&node| !self.args[node].is_empty()).collect();
        let reads =
            opened.iter().filter(|&&node| indices.is_empty() && self.op(node) == Op::Select);
        let mut indices: Vec<Term> = reads
            .map(|&node| self.terms[self.args[node][1]])
            .chain(indices.iter().copied())
            .collect();
        indices.sort_unstable();
        indices.dedup();
        for node in opened {
            let (term, args) = (self.terms[node], self.args[node].clone());
            match self.op(node) {
                Op::Ite => self.conditionals.push(Conditional {
                    node,
                    condition: Some(args[0]),
                    cases: [args[1], args[2]],
                }),
                Op::Construct(constructor) => {
                    for (at, arg) in (0..).zip(args) {
                        let node = self.application(Op::Field(constructor, at), &[term]);
                        self.conditionals.push(Conditional {
                            node,
                            condition: None,
                            cases: [arg; 2],
                        });
                    }
                }
                op @ (Op::Store | Op::ConstArray) => {
                    let sort = self
                        .steps
                        .terms
                        .sorts
                        .array_parts(self.steps.terms.sort(term))
                        .map(|parts| parts.0);
                    for &at in &indices {
                        if sort == Some(self.steps.terms.sort(at)) {
                            let (node, mut condition, mut cases) =
                                (self.application(Op::Select, &[term, at]), None, [args[0]; 2]);
                            if op == Op::Store {
                                condition =
                                    Some(self.application(Op::Eq, &[self.terms[args[1]], at]));
                                cases = [
                                    args[2],
                                    self.application(Op::Select, &[self.terms[args[0]], at]),
                                ];
                            }
                            self.conditionals.push(Conditional { node, condition, cases });
                        }
                    }
                }
                _ => {}
            }
        }
    }

    fn application(&mut self, op: Op, args: &[Term]) -> Node {
        let term = self.steps.terms.make(op, args);
        self.opened(term)
    }

    fn root(&self, mut node: Node) -> Node {
        while self.parents[node] != node {
            node = self.parents[node];
        }
        node
    }

    fn truth(&self, node: Node) -> Option<bool> {
        [true, false]
            .into_iter()
            .find(|&holds| self.root(node) == self.root(if holds { TRUE } else { FALSE }))
    }

    /// Returns whether they were apart.
    fn merge(&mut self, pair: [Node; 2], reason: Reason) -> bool {
        let [a, b] = pair.map(|node| self.root(node));
        if a == b {
            return false;
        }
        self.parents[a.max(b)] = a.min(b);
        pair.into_iter().for_each(|node| self.parents[node] = a.min(b));
        // The first node becomes the root of its tree, and then a child of the second.
        let (mut node, mut link) = (pair[0], Some((pair[1], pair, reason)));
        while let Some((next, merged, why)) = std::mem::replace(&mut self.links[node], link) {
            (link, node) = (Some((node, merged, why)), next);
        }
        true
    }

    /// By class: a literal or a constructor term in it.
    fn values(&self) -> FxHashMap<Node, Node> {
        let values = (FALSE + 1..self.terms.len()).rev().filter(|&node| self.is_rigid(node));
        values.map(|node| (self.root(node), node)).collect()
    }

    fn is_rigid(&self, node: Node) -> bool {
        self.steps.terms.is_value(self.terms[node]) || matches!(self.op(node), Op::Construct(_))
    }

    fn equations(&self) -> Vec<(Node, [Node; 2])> {
        let own = (0..self.terms.len())
            .filter(|&node| self.op(node) == Op::Eq && !self.args[node].is_empty());
        own.map(|node| (node, [self.args[node][0], self.args[node][1]])).collect()
    }

    /// One round of all rules. Returns whether any has merged something.
    fn saturate(&mut self) -> bool {
        let (mut has_changed, equations, mut signatures) =
            (false, self.equations(), FxHashMap::default());
        for &(node, sides) in &equations {
            has_changed |=
                self.truth(node) == Some(true) && self.merge(sides, Reason::Equation(node));
        }
        // Arguments mostly come after the terms that have them.
        for node in (0..self.terms.len()).rev() {
            if !self.args[node].is_empty() && self.op(node) != Op::Eq {
                let args: SmallVec<[Node; 3]> =
                    self.args[node].iter().map(|&arg| self.root(arg)).collect();
                let other = *signatures
                    .entry((self.op(node), self.steps.terms.sort(self.terms[node]), args))
                    .or_insert(node);
                has_changed |= self.merge([node, other], Reason::Congruence);
            }
        }
        let (open, decided): (Vec<_>, Vec<_>) =
            equations.into_iter().partition(|&(node, _)| self.truth(node).is_none());
        if !open.is_empty() {
            let (values, mut apart) = (self.values(), FxHashMap::default());
            for (node, [a, b]) in
                decided.into_iter().filter(|&(node, _)| self.truth(node) == Some(false))
            {
                apart.extend(
                    [[a, b], [b, a]].map(|pair| {
                        (pair.map(|own| self.root(own)), Reason::Apart(pair, Some(node)))
                    }),
                );
            }
            let mut findings = Vec::new();
            for (node, sides) in open {
                let [a, b] = sides.map(|side| self.root(side));
                let rigid =
                    values.get(&a).zip(values.get(&b)).filter(|&(&a, &b)| self.op(a) != self.op(b));
                let reason = apart
                    .get(&[a, b])
                    .copied()
                    .or(rigid.map(|(&a, &b)| Reason::Apart([a, b], None)));
                findings.extend(if a == b {
                    Some(([node, TRUE], Reason::Joined))
                } else {
                    reason.map(|why| ([node, FALSE], why))
                });
            }
            findings.into_iter().for_each(|(pair, reason)| has_changed |= self.merge(pair, reason));
        }
        for at in 0..self.conditionals.len() {
            let Conditional { node, condition, cases } = self.conditionals[at];
            if let Some(holds) = condition.map_or(Some(true), |condition| self.truth(condition)) {
                has_changed |= self.merge(
                    [node, cases[usize::from(!holds)]],
                    Reason::Defined(usize::from(!holds), condition),
                );
            }
        }
        has_changed
    }
}
