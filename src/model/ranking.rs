//! Datatype values in a Knuth-Bendix order: comparing two trees, and finding the successor or the
//! predecessor of one.
//!
//! A step keeps the weight of the tree if it can, and otherwise goes to the nearest weight that
//! some tree has. A table, filled by dynamic programming, says which total weights a given number
//! of trees can have.

use super::{Composite, Heap, Value};
use crate::base::{Budget, Stop, walk};
use crate::num::Rational;
use crate::term::{Op, Order, Sorts, Symbol};
use rustc_hash::FxHashMap;
use std::cmp::Ordering;

/// Stepping among heavier trees counts as running out of memory.
const MAX_WEIGHT: usize = 20_000_000;
/// The counted work of visiting or building one node of a tree. A rough estimate.
const WORK_PER_NODE: usize = 8;
/// The table `forests` has a row for each number of trees, and this leaves room for four full ones.
const MAX_TABLE_ENTRIES: usize = 4 * MAX_WEIGHT;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Direction {
    Up,
    Down,
}

impl Direction {
    /// The numbers below `end` that come after `start`.
    fn beyond(self, start: Option<usize>, end: usize) -> impl Iterator<Item = usize> {
        let (up, down) = match self {
            Direction::Up => (start.map_or(0, |start| start + 1)..end, 0..0),
            Direction::Down => (0..0, 0..start.unwrap_or(end)),
        };
        up.chain(down.rev())
    }
}

pub struct Ranking<'a> {
    pub order: Order,
    pub heap: &'a mut Heap,
    budget: &'a Budget,
    weights: FxHashMap<Value, Rational>,
    /// `forests[n][w]` says whether some `n` trees have the total weight `w`.
    forests: Vec<Vec<bool>>,
    /// The least tree of each weight, under `Up`, and the greatest, under `Down`.
    extremes: FxHashMap<(usize, Direction), Value>,
}

impl<'a> Ranking<'a> {
    pub fn new(order: Order, heap: &'a mut Heap, budget: &'a Budget) -> Self {
        let widest = order.symbols.iter().map(|symbol| symbol.arity).fold(1, usize::max);
        let (weights, extremes) = Default::default();
        Self { order, heap, budget, weights, forests: vec![Vec::new(); widest + 1], extremes }
    }

    /// The meaning of the operators of an order.
    pub(super) fn apply(&mut self, op: Op, args: &[Value]) -> Result<Value, Stop> {
        let tree = match (op, args) {
            (Op::Below(_), [a, b]) => return Ok(Value::Bool(self.compare(a, b).is_lt())),
            (Op::Least(_), [Value::Number(weight)]) => self.least(weight)?,
            (Op::Previous(_), _) => self.previous(&args[0])?,
            _ => self.next(&args[0])?,
        };
        Ok(tree.unwrap_or_else(|| args[0].clone()))
    }

    fn rank(&self, tree: &Value) -> usize {
        match self.heap.get(tree) {
            Some(&Composite::Data { constructor, .. }) => self.order.rank(constructor),
            _ => 0,
        }
    }

    pub fn weight(&mut self, tree: &Value) -> Rational {
        let mut open = vec![tree.clone()];
        while let Some(top) = open.last().cloned() {
            let (fields, height) = (self.heap.parts(&top), open.len());
            open.extend(fields.iter().filter(|&field| !self.weights.contains_key(field)).cloned());
            if open.len() == height {
                let own = Rational::from(self.order.symbols[self.rank(&top)].weight as i64);
                let total = fields.iter().fold(own, |total, field| total + &self.weights[field]);
                self.weights.insert(top, total);
                open.pop();
            }
        }
        self.weights[tree].clone()
    }

    pub fn compare(&mut self, a: &Value, b: &Value) -> Ordering {
        let mut pair = Some((a.clone(), b.clone()));
        while let Some((a, b)) = pair {
            let keys = [&a, &b].map(|tree| (self.weight(tree), self.rank(tree)));
            if keys[0] != keys[1] {
                return keys[0].cmp(&keys[1]);
            }
            pair = self.heap.parts(&a).into_iter().zip(self.heap.parts(&b)).find(|(a, b)| a != b);
        }
        Ordering::Equal
    }

    /// The least tree of this weight or more.
    pub fn least(&mut self, weight: &Rational) -> Result<Option<Value>, Stop> {
        let lighter = (weight.to_f64() as usize).saturating_sub(1);
        self.beyond_weight(lighter, Direction::Up)
    }

    pub fn next(&mut self, tree: &Value) -> Result<Option<Value>, Stop> {
        self.step(tree, Direction::Up)
    }

    /// `None` for the first tree, and for a limit.
    pub fn previous(&mut self, tree: &Value) -> Result<Option<Value>, Stop> {
        if !self.order.has_limits() {
            return self.step(tree, Direction::Down);
        }
        // No weight has a last tree, so a successor changes only the last leaf.
        let (steps, mut path, mut at) = (self.leaf_steps()?, Vec::new(), tree.clone());
        let leaf = loop {
            self.budget.spend(WORK_PER_NODE)?;
            if let Some([leaf, _]) = steps.iter().find(|[_, next]| *next == at) {
                break leaf.clone();
            }
            let mut fields = self.heap.parts(&at);
            let Some(last) = fields.pop() else { return Ok(None) };
            path.push((self.order.symbols[self.rank(&at)].constructor, fields));
            at = last;
        };
        Ok(Some(path.into_iter().rfold(leaf, |last, (constructor, mut fields)| {
            fields.push(last);
            self.build(constructor, fields)
        })))
    }

    /// Each leaf that has a successor, with it.
    pub fn leaf_steps(&mut self) -> Result<Vec<[Value; 2]>, Stop> {
        let mut steps = Vec::new();
        for symbol in self.order.symbols.clone().into_iter().filter(|symbol| symbol.arity == 0) {
            let leaf = self.build(symbol.constructor, Vec::new());
            steps.extend(self.next(&leaf)?.map(|next| [leaf, next]));
        }
        Ok(steps)
    }

    pub fn build(&mut self, constructor: u32, fields: Vec<Value>) -> Value {
        self.heap.intern(Composite::Data {
            sort: self.order.sort,
            constructor,
            fields: fields.into(),
        })
    }

    pub fn counts(&mut self, sorts: &Sorts, tree: &Value) -> Vec<Rational> {
        self.heap.counts(sorts, self.order.sort, tree)
    }

    /// Fills in `forests` up to `weight`. If several trees can have a total weight, they can have
    /// it with all but one being leaves, so only that case is tried.
    fn prepare(&mut self, weight: usize) -> Result<(), Stop> {
        if weight.saturating_mul(self.forests.len()) > MAX_TABLE_ENTRIES {
            return Err(Stop::Memory);
        }
        for total in self.forests[0].len()..=weight {
            self.budget.spend(self.forests.len() * self.order.symbols.len())?;
            for forest in &mut self.forests {
                forest.push(false);
            }
            self.forests[0][total] = total == 0;
            for trees in (2..self.forests.len()).chain([1]) {
                self.forests[trees][total] = self.order.symbols.iter().any(|symbol| {
                    let rest = if trees == 1 { symbol.arity } else { trees - 1 };
                    (trees == 1 || symbol.arity == 0)
                        && symbol.weight <= total
                        && self.forests[rest][total - symbol.weight]
                });
            }
        }
        Ok(())
    }

    /// The first head after `start` that a tree of `weight` can have.
    fn head(&self, weight: usize, start: Option<usize>, direction: Direction) -> Option<Symbol> {
        let symbols = &self.order.symbols;
        direction.beyond(start, symbols.len()).map(|rank| symbols[rank]).find(|symbol| {
            symbol.weight <= weight && self.forests[symbol.arity][weight - symbol.weight]
        })
    }

    /// The first way to share `total` among some trees in which the first one's share is after `start`.
    fn shares(
        &self,
        trees: usize,
        mut total: usize,
        mut start: Option<usize>,
        direction: Direction,
    ) -> Option<Vec<usize>> {
        let share = |rest: usize| {
            let own = match (rest, start.take()) {
                (0, start) => start.is_none().then_some(total),
                (_, start) => direction
                    .beyond(start, total)
                    .find(|&own| self.forests[1][own] && self.forests[rest][total - own]),
            }?;
            total -= own;
            Some(own)
        };
        (0..trees).rev().map(share).collect()
    }

    /// The first tree of `weight` in `direction`. Some tree must have this weight.
    fn extreme(&mut self, weight: usize, direction: Direction) -> Result<Value, Stop> {
        walk(weight, |weight, needs| {
            if !self.extremes.contains_key(&(weight, direction))
                && let Some(head) = self.head(weight, None, direction)
                && let Some(shares) = self.shares(head.arity, weight - head.weight, None, direction)
                && !needs.wait_for(
                    shares
                        .iter()
                        .copied()
                        .filter(|&own| !self.extremes.contains_key(&(own, direction))),
                )
            {
                let fields = shares.iter().map(|&own| self.extremes[&(own, direction)].clone());
                let tree = self.build(head.constructor, fields.collect());
                self.extremes.insert((weight, direction), tree);
            }
            self.budget.spend(WORK_PER_NODE)
        })?;
        Ok(self.extremes[&(weight, direction)].clone())
    }

    fn beyond_weight(
        &mut self,
        weight: usize,
        direction: Direction,
    ) -> Result<Option<Value>, Stop> {
        let heaviest = self.order.symbols.iter().map(|symbol| symbol.weight).fold(0, usize::max);
        let end = if self.order.has_unbounded_weights() { usize::MAX } else { heaviest + 1 };
        self.prepare(weight)?;
        for weight in direction.beyond(Some(weight), end) {
            self.prepare(weight)?;
            if self.forests[1][weight] {
                return self.extreme(weight, direction).map(Some);
            }
        }
        Ok(None)
    }

    /// A tree is a series of choices: its head, and for each field a weight and a tree. Changes the
    /// last one that can be changed, and makes the later ones afresh.
    fn step(&mut self, root: &Value, direction: Direction) -> Result<Option<Value>, Stop> {
        let whole = self.weight(root).to_f64() as usize;
        self.prepare(whole)?;
        // Trees, each with the position of the field that is being tried.
        let mut path: Vec<(Value, usize)> = Vec::new();
        let mut entering = Some(root.clone());
        let mut changed: Option<Value> = None;
        loop {
            while let Some(tree) = entering.take() {
                let mut fields = self.heap.parts(&tree);
                path.push((tree, fields.len()));
                entering = fields.pop();
            }
            let Some((tree, count)) = path.pop() else { break };
            self.budget.spend(WORK_PER_NODE)?;
            let (rank, mut fields) = (self.rank(&tree), self.heap.parts(&tree));
            let weights: Vec<usize> =
                fields.iter().map(|f| self.weight(f).to_f64() as usize).collect();
            let mut head = Some(self.order.symbols[rank]);
            let mut shares = None;
            if let Some(at) = count.checked_sub(1) {
                let (later, total) = (fields.len() - count, weights[at..].iter().sum());
                let previous = fields[..at].last().cloned();
                fields.truncate(at);
                shares = match changed.take() {
                    Some(field) => {
                        fields.push(field);
                        self.shares(later, total - weights[at], None, direction)
                    }
                    None => self.shares(later + 1, total, Some(weights[at]), direction),
                };
                if shares.is_none() && previous.is_some() {
                    path.push((tree, at));
                    entering = previous;
                    continue;
                }
            }
            if shares.is_none() {
                let weight = self.weight(&tree).to_f64() as usize;
                head = self.head(weight, Some(rank), direction);
                shares = head.and_then(|head| {
                    self.shares(head.arity, weight - head.weight, None, direction)
                });
            }
            if let Some((head, shares)) = head.zip(shares) {
                for share in shares {
                    fields.push(self.extreme(share, direction)?);
                }
                changed = Some(self.build(head.constructor, fields));
            }
        }
        if changed.is_some() { Ok(changed) } else { self.beyond_weight(whole, direction) }
    }
}
