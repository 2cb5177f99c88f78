//! Propagation-based local search on words (Niemetz, Preiner and Biere, Formal Methods in System
//! Design, 2017).
//!
//! A move takes a false formula, and passes the value that it should have down one path to a
//! constant, inverting each operation on the way. That can find a model whose circuit would be far
//! too large, but can never refute.

use super::inverse;
use crate::base::{
    Budget, Counter, IndexVec, Lists, Marks, Random, ScopedMap, Stop, index_type, walk,
};
use crate::model::{Model, Value, meaning};
use crate::num::Bits;
use crate::term::{Op, Sort, Term, Terms};
use smallvec::SmallVec;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// An estimate of the work of one operation on a value, to which one unit is added for each machine
/// word.
const STEP_COST: usize = 6;

/// One move in this many takes a random value instead, to get out of cycles.
const NOISE: usize = 10;
/// A move flips the condition of an `ite` one time in this many, if the other branch has the wanted
/// value.
const USEFUL_FLIP_ODDS: usize = 2;
/// The same if it does not. Both are heuristic.
const OTHER_FLIP_ODDS: usize = 6;

index_type!(
    /// A subterm. Arguments come before the terms that have them.
    NodeId
);

#[derive(Clone)]
struct Node {
    term: Term,
    op: Op,
    args: SmallVec<[NodeId; 3]>,
    /// A truth value is one bit.
    value: Bits,
    is_root: bool,
}

#[derive(Clone, Default)]
pub struct LocalSearch {
    nodes: IndexVec<NodeId, Node>,
    parents: Lists<NodeId, NodeId>,
    /// Holds every false formula, and perhaps some that have become true.
    suspects: Vec<NodeId>,
    is_queued: Marks<NodeId>,
    random: Random,
}

fn bit(value: bool) -> Bits {
    Bits::from_u64(1, value.into())
}

impl LocalSearch {
    /// `None` unless `formulas` are about bit-vectors alone. All constants start at zero.
    pub fn new(
        terms: &Terms,
        formulas: &[Term],
        seed: u64,
        budget: &Budget,
    ) -> Result<Option<Self>, Stop> {
        let (mut this, mut ids) =
            (Self { random: Random::new(seed), ..Self::default() }, ScopedMap::default());
        for &formula in formulas {
            let built = walk(formula, |term, needs| {
                let (op, args) = (terms.op(term), terms.args(term));
                let is_foreign = op.is_binder() || (matches!(op, Op::Apply(_)) && !args.is_empty());
                if is_foreign || (terms.sort(term) != Sort::BOOL && terms.width(term) == 0) {
                    return Err(None);
                }
                if !ids.contains(term)
                    && !needs.wait_for(args.iter().copied().filter(|&arg| !ids.contains(arg)))
                {
                    ids.insert(
                        term,
                        this.add(terms, term, args.iter().map(|&arg| ids[arg]).collect()),
                    );
                    budget.spend(STEP_COST + terms.width(term) as usize / 64).map_err(Some)?;
                }
                Ok(())
            });
            if let Err(stop) = built {
                return stop.map_or(Ok(None), Err);
            }
            this.nodes[ids[formula]].is_root = true;
            this.suspects.push(ids[formula]);
        }
        Ok(Some(this))
    }

    fn add(&mut self, terms: &Terms, term: Term, args: SmallVec<[NodeId; 3]>) -> NodeId {
        let (op, literal) = (terms.op(term), terms.as_bits(term).cloned());
        let value = match terms.width(term) {
            _ if !args.is_empty() => evaluate(op, &self.values(&args)),
            0 => bit(term == Term::TRUE),
            width => literal.unwrap_or_else(|| Bits::zero(width)),
        };
        let id = self.nodes.add(Node { term, op, args, value, is_root: false });
        self.parents.resize(self.nodes.len());
        for &arg in &self.nodes[id].args {
            self.parents.push(arg, id);
        }
        id
    }

    fn values(&self, ids: &[NodeId]) -> SmallVec<[&Bits; 4]> {
        ids.iter().map(|&id| &self.nodes[id].value).collect()
    }

    /// Goes on for about `effort` units of work.
    pub fn run(
        &mut self,
        terms: &Terms,
        effort: u64,
        budget: &Budget,
    ) -> Result<Option<Model>, Stop> {
        let deadline = budget.work() + effort;
        while !self.suspects.is_empty() {
            let position = self.random.below(self.suspects.len());
            if self.nodes[self.suspects[position]].value.is_one() {
                self.suspects.swap_remove(position);
            } else if budget.work() > deadline {
                return Ok(None);
            } else if let Some((constant, value)) = self.descend(self.suspects[position], budget)? {
                budget.count(Counter::Moves);
                self.assign(constant, value, budget)?;
            }
        }
        let mut model = Model::default();
        for Node { term, value, .. } in
            self.nodes.iter().filter(|node| terms.is_constant(node.term))
        {
            let is_bool = terms.sort(*term) == Sort::BOOL;
            model.set(
                *term,
                if is_bool { Value::Bool(value.is_one()) } else { Value::Bits(value.clone()) },
            );
        }
        Ok(Some(model))
    }

    /// A constant, and a value for it that brings `root` closer to being true.
    fn descend(&mut self, root: NodeId, budget: &Budget) -> Result<Option<(NodeId, Bits)>, Stop> {
        let (mut id, mut wanted) = (root, bit(true));
        while !matches!(self.nodes[id].op, Op::Apply(_)) {
            budget.spend(4 * cost(&self.nodes[id]))?;
            let mut random = self.random.clone();
            let step = self.step(&self.nodes[id], wanted, &mut random);
            self.random = random;
            let Some(next) = step else { return Ok(None) };
            (id, wanted) = next;
        }
        if self.random.one_in(NOISE) {
            wanted = inverse::random_bits(wanted.width(), &mut self.random);
        }
        Ok(Some((id, wanted)))
    }

    /// The argument to change, and what to.
    fn step(&self, node: &Node, wanted: Bits, random: &mut Random) -> Option<(NodeId, Bits)> {
        let is_literal =
            |id: NodeId| matches!(self.nodes[id].op, Op::True | Op::False | Op::Bits(_));
        let (values, count) = (self.values(&node.args), node.args.len());
        let first = random.below(count);
        let mut open = (first..count).chain(0..first).filter(|&at| !is_literal(node.args[at]));
        match (node.op, &node.args[..]) {
            (Op::Not, &[inner]) => return Some((inner, wanted.not())),
            (Op::And | Op::Or, _) => {
                return open.find(|&at| *values[at] != wanted).map(|at| (node.args[at], wanted));
            }
            (Op::Ite, &[condition, ..]) => {
                let (taken, other) = if values[0].is_one() { (1, 2) } else { (2, 1) };
                let flips = is_literal(node.args[taken])
                    || random.one_in(if *values[other] == wanted {
                        USEFUL_FLIP_ODDS
                    } else {
                        OTHER_FLIP_ODDS
                    });
                return Some(if flips {
                    (condition, values[0].not())
                } else {
                    (node.args[taken], wanted)
                });
            }
            _ => {}
        }
        let mut fallback = None;
        for at in open {
            let guess = inverse::guess(node.op, &values, at, &wanted, random);
            let mut changed: SmallVec<[&Bits; 4]> = values.iter().copied().collect();
            changed[at] = &guess;
            if guess != *values[at] {
                let is_right = evaluate(node.op, &changed) == wanted;
                drop(changed);
                if is_right {
                    return Some((node.args[at], guess));
                }
                fallback = fallback.or(Some((node.args[at], guess)));
            } else if node.op != Op::Concat && fallback.is_none() {
                fallback = Some((node.args[at], inverse::random_bits(guess.width(), random)));
            }
        }
        fallback
    }

    fn assign(&mut self, constant: NodeId, value: Bits, budget: &Budget) -> Result<(), Stop> {
        let (mut queue, mut next) = (BinaryHeap::new(), Some((constant, value)));
        self.is_queued.clear();
        while let Some((id, value)) = next {
            let node = &mut self.nodes[id];
            if node.value != value {
                if node.is_root && value.is_zero() {
                    self.suspects.push(id);
                }
                node.value = value;
                let parents =
                    self.parents[id].iter().filter(|&&parent| self.is_queued.insert(parent));
                queue.extend(parents.map(|&parent| Reverse(parent)));
            }
            budget.spend(cost(node))?;
            next = queue.pop().map(|Reverse(id)| {
                (id, evaluate(self.nodes[id].op, &self.values(&self.nodes[id].args)))
            });
        }
        Ok(())
    }
}

fn cost(node: &Node) -> usize {
    let words = node.value.width() as usize / 64;
    let is_quadratic = matches!(node.op, Op::BvMul | Op::BvUdiv | Op::BvUrem);
    // The operands of a `distinct` are sorted.
    let per_arg = if node.op == Op::Distinct { 1 + node.args.len().ilog2() as usize } else { 1 };
    STEP_COST + per_arg * node.args.len() + words * if is_quadratic { words } else { 1 }
}

fn evaluate(op: Op, args: &[&Bits]) -> Bits {
    match (op, args) {
        (Op::Not, [a]) => a.not(),
        (Op::And, _) => bit(args.iter().all(|arg| arg.is_one())),
        (Op::Or, _) => bit(args.iter().any(|arg| arg.is_one())),
        (Op::Ite, &[condition, then, otherwise]) => {
            if condition.is_one() { then } else { otherwise }.clone()
        }
        (Op::Eq, [a, b]) => bit(a == b),
        _ => {
            let values: SmallVec<[Value; 2]> =
                args.iter().map(|&arg| Value::Bits(arg.clone())).collect();
            match meaning::apply(op, &values) {
                Some(Value::Bits(result)) => result,
                truth => bit(truth == Some(Value::Bool(true))),
            }
        }
    }
}
