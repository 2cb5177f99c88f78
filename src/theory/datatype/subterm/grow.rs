//! Model construction for subterm constraints: building an unused tree that contains the required
//! subtrees and avoids the forbidden ones.
//!
//! Trees are put together from the bottom up, out of the required ones and whatever else is
//! allowed. Once a tree is unused, so is every tree that is built on top of it.

use super::graph::Subterms;
use crate::base::{Budget, Random, Stop};
use crate::kernel::{ClassValues, Context, Node};
use crate::model::{Composite, Heap, Value};
use crate::term::{Sort, Sorts};
use crate::theory::datatype::size::{Group, Sizes};
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;

/// How many unused trees are stacked on top of each other. With fewer, the result might be a tree
/// that every larger one needs as a subtree.
const NOVELTY: usize = 3;
/// Variants ask for this many different novelties, so that their trees differ in height.
const NOVELTY_SPREAD: usize = 5;
/// How many tries a class gets beyond one for each class, whose trees may all be in the way.
const SPARE_TRIES: usize = 40;
/// The random graphs of infinite trees gain a layer after this many rounds.
const ROUNDS_PER_LAYER: usize = 4;
/// In those graphs, a constructor without children is considered one time in this many, since it
/// ends a path.
const LEAF_ODDS: usize = 3;

#[derive(Clone)]
pub(super) struct Piece {
    pub value: Value,
    /// The positions of the required trees that it contains.
    covered: BTreeSet<usize>,
    /// How many unused trees are stacked at its top.
    novelty: usize,
}

/// Allowed trees of each sort of a group.
pub(super) struct Pool<'a> {
    group: &'a Group,
    sorts: &'a Sorts,
    heap: &'a mut Heap,
    budget: &'a Budget,
    in_use: &'a FxHashSet<Value>,
    forbidden: FxHashSet<Value>,
    pub pieces: Vec<Vec<Piece>>,
    pub known: FxHashSet<Value>,
}

impl Subterms {
    /// Whether this class takes its value from [`Subterms::grow`].
    pub fn grows(&self, root: Node) -> bool {
        self.required.contains_key(&root)
    }

    /// The classes whose values [`Subterms::grow`] needs for this one.
    pub fn parts(&self, root: Node) -> Vec<Node> {
        self.required.get(&root).into_iter().flatten().map(|edge| edge.lower).collect()
    }

    /// For a class without a constructor that has required subterms: the classes with a constructor
    /// and infinite trees that it must not contain.
    pub fn rivals(&self, cx: &Context, root: Node) -> Vec<Node> {
        if self.parts(root).is_empty() {
            return Vec::new();
        }
        let denials = self.denials(root).iter();
        let parts = denials.map(|&atom| cx.egraph.root(cx.egraph.sides(atom)[0]));
        parts
            .filter(|&part| {
                cx.egraph.is_rigid(part) && !cx.terms.sorts.has_finite_trees(cx.sort(part))
            })
            .collect()
    }

    /// Whether the value of a class is free of those that it must not contain.
    pub fn allows(&self, cx: &Context, root: Node, heap: &Heap, values: &ClassValues) -> bool {
        heap.subtrees(&values[root]).is_disjoint(&self.forbidden(cx, root, values))
    }

    fn forbidden(&self, cx: &Context, root: Node, values: &ClassValues) -> FxHashSet<Value> {
        let denials = self.denials(root).iter();
        denials.map(|&atom| values[cx.egraph.root(cx.egraph.sides(atom)[0])].clone()).collect()
    }

    /// The value of a class that [`Subterms::grows`], unless none is found. Each `variant` is
    /// likely to give another.
    pub fn grow(
        &self,
        cx: &Context,
        sizes: &Sizes,
        (root, variant): (Node, usize),
        heap: &mut Heap,
        values: &ClassValues,
        in_use: &FxHashSet<Value>,
    ) -> Result<Option<Value>, Stop> {
        let Some(group) = self.group(cx, root) else { return Ok(None) };
        let (sorts, budget, tries) = (&cx.terms.sorts, cx.budget, SPARE_TRIES + self.edges.len());
        let value = |node| values[cx.egraph.root(node)].clone();
        let mut forbidden = self.forbidden(cx, root, values);
        forbidden.extend(self.avoided.iter().cloned());
        let required: Vec<(Node, Value)> =
            self.parts(root).into_iter().map(|part| (cx.egraph.root(part), value(part))).collect();
        if sizes.counts(root).is_some() {
            let Some(mut source) = sizes.source(root, &required)? else { return Ok(None) };
            for _ in 0..tries {
                let Some(tree) = source.next(sorts, heap, budget)? else { break };
                if !in_use.contains(&tree) && heap.subtrees(&tree).is_disjoint(&forbidden) {
                    return Ok(Some(tree));
                }
            }
            return Ok(None);
        }
        let mut pool = Pool::new(group, sorts, heap, budget, in_use, forbidden);
        for (position, (part, value)) in required.iter().enumerate() {
            let piece = Piece { value: value.clone(), covered: [position].into(), novelty: 0 };
            pool.add(group.position(cx.sort(*part)), piece);
        }
        let (own, mut random) = (group.position(cx.sort(root)), Random::new(variant as u64));
        let wanted = NOVELTY + variant % NOVELTY_SPREAD;
        for round in 0..(group.sorts.len() + 1) * (required.len() + wanted) + tries {
            if !pool.extend_greedily(wanted, &mut random)? {
                pool.extend_fully(tries)?;
                if !sorts.has_finite_trees(group.sorts[own]) {
                    pool.add_cycles(1 + round / ROUNDS_PER_LAYER, &mut random)?;
                }
            }
            let is_done =
                |piece: &&Piece| piece.covered.len() == required.len() && piece.novelty >= wanted;
            if let Some(piece) = pool.pieces[own].iter().rfind(is_done) {
                return Ok(Some(piece.value.clone()));
            }
        }
        Ok(None)
    }
}

impl Piece {
    fn merit(&self, novelty: usize) -> (usize, usize) {
        (self.covered.len(), self.novelty.min(novelty))
    }
}

impl<'a> Pool<'a> {
    pub fn new(
        group: &'a Group,
        sorts: &'a Sorts,
        heap: &'a mut Heap,
        budget: &'a Budget,
        in_use: &'a FxHashSet<Value>,
        forbidden: FxHashSet<Value>,
    ) -> Self {
        let (pieces, known) = (vec![Vec::new(); group.sorts.len()], FxHashSet::default());
        Self { group, sorts, heap, budget, in_use, forbidden, pieces, known }
    }

    fn of_sort(&self, sort: Sort) -> Option<&[Piece]> {
        self.group.sorts.contains(&sort).then(|| &self.pieces[self.group.position(sort)][..])
    }

    fn payload(&mut self, sort: Sort, number: usize) -> Piece {
        let value = self.heap.nth(self.sorts, sort, number as u64 % self.sorts.size(sort).in_model);
        Piece { value, covered: BTreeSet::new(), novelty: 0 }
    }

    fn node(&mut self, at: usize, fields: Box<[Value]>) -> Value {
        let constructor = &self.group.constructors[at];
        let sort = self.group.sorts[constructor.sort];
        self.heap.intern(Composite::Data { sort, constructor: constructor.number, fields })
    }

    /// `None` if it is forbidden, or in the pool.
    fn build(&mut self, at: usize, fields: &[Piece]) -> Result<Option<Piece>, Stop> {
        self.budget.spend(8 + fields.iter().map(|field| 1 + field.covered.len()).sum::<usize>())?;
        let value = self.node(at, fields.iter().map(|field| field.value.clone()).collect());
        let below = fields.iter().map(|field| field.novelty).max().unwrap_or(0);
        let novelty = if self.in_use.contains(&value) { 0 } else { below + 1 };
        let covered = fields.iter().flat_map(|field| &field.covered).copied().collect();
        let is_allowed = !self.forbidden.contains(&value) && !self.known.contains(&value);
        Ok(is_allowed.then_some(Piece { value, covered, novelty }))
    }

    fn add(&mut self, sort: usize, piece: Piece) {
        self.known.insert(piece.value.clone());
        self.pieces[sort].push(piece);
    }

    /// Builds each constructor from the best pieces. Returns whether that gave a better one.
    fn extend_greedily(&mut self, novelty: usize, random: &mut Random) -> Result<bool, Stop> {
        let (mut has_improved, count) = (false, self.group.constructors.len());
        let first = random.below(count);
        for at in (first..count).chain(0..first) {
            let (mut fields, mut covered) = (Vec::new(), BTreeSet::new());
            let sorts = self.group.field_sorts(self.sorts, at);
            for &sort in &sorts {
                let is_first = !fields.iter().any(|field: &Piece| field.novelty > 0);
                // One unused field makes the tree unused, and the other fields should be small.
                let gain = |piece: &&Piece| {
                    (
                        piece.covered.difference(&covered).count(),
                        if is_first { piece.novelty } else { 0 },
                    )
                };
                self.budget.spend(self.of_sort(sort).map_or(0, <[Piece]>::len))?;
                let field = match self.of_sort(sort) {
                    Some(pieces) => pieces.iter().rev().max_by_key(gain).cloned(),
                    None => Some(self.payload(sort, random.below(2 + self.in_use.len()))),
                };
                covered.extend(field.iter().flat_map(|field| &field.covered).copied());
                fields.extend(field);
            }
            let sort = self.group.constructors[at].sort;
            if fields.len() == sorts.len()
                && let Some(piece) = self.build(at, &fields)?
                && self.pieces[sort].iter().all(|other| other.merit(novelty) < piece.merit(novelty))
            {
                has_improved = true;
                self.add(sort, piece);
            }
        }
        Ok(has_improved)
    }

    /// Tries up to `limit` choices of fields for each constructor, newest first. Returns for each
    /// sort whether the pool has all its allowed trees.
    pub fn extend_fully(&mut self, limit: usize) -> Result<Vec<bool>, Stop> {
        let mut is_closed = vec![true; self.pieces.len()];
        for at in 0..self.group.constructors.len() {
            let sorts = self.group.field_sorts(self.sorts, at);
            let radix = |sort| {
                self.of_sort(sort).map_or(self.sorts.size(sort).in_model as usize, <[Piece]>::len)
            };
            let radices: Vec<usize> = sorts.iter().copied().map(radix).collect();
            let choices = radices.iter().copied().fold(1, usize::saturating_mul);
            is_closed[self.group.constructors[at].sort] &= choices <= limit;
            for mut number in 0..choices.min(limit) {
                let mut fields = Vec::new();
                for (&sort, &radix) in sorts.iter().zip(&radices) {
                    fields.push(match self.of_sort(sort) {
                        Some(pieces) => pieces[radix - 1 - number % radix].clone(),
                        None => self.payload(sort, number % radix),
                    });
                    number /= radix;
                }
                if let Some(piece) = self.build(at, &fields)? {
                    is_closed[self.group.constructors[at].sort] = false;
                    self.add(self.group.constructors[at].sort, piece);
                }
            }
        }
        for constructor in std::iter::repeat_n(&self.group.constructors, is_closed.len()).flatten()
        {
            let children = || constructor.children.iter();
            is_closed[constructor.sort] &= children().all(|&child| is_closed[child])
                || children().any(|&child| is_closed[child] && self.pieces[child].is_empty());
        }
        Ok(is_closed)
    }

    /// Adds the allowed trees of a random graph with so many nodes of each sort.
    fn add_cycles(&mut self, layers: usize, random: &mut Random) -> Result<(), Stop> {
        let (group, mut members) = (self.group, Vec::new());
        for (layer, own) in
            (0..layers).flat_map(|layer| (0..group.sorts.len()).map(move |own| (layer, own)))
        {
            let of_sort =
                || (0..group.constructors.len()).filter(|&at| group.constructors[at].sort == own);
            let is_wanted = |&at: &usize| {
                layers > 1 && random.one_in(LEAF_ODDS)
                    || !group.constructors[at].children.is_empty()
            };
            let choices: Vec<usize> = of_sort().filter(is_wanted).collect();
            let Some(&at) = choices.get(random.below(choices.len())) else { return Ok(()) };
            let field_sorts = group.field_sorts(self.sorts, at);
            let field = |sort: Sort| {
                // Every cycle must pass through a co-datatype.
                let is_free =
                    self.sorts.is_coinductive(sort) || self.sorts.is_coinductive(group.sorts[own]);
                let target = if is_free { random.below(layers) } else { layer + 1 };
                if group.sorts.contains(&sort) && target < layers {
                    Value::Element(sort, (target * group.sorts.len() + group.position(sort)) as u32)
                } else {
                    self.payload(
                        sort,
                        if group.sorts.contains(&sort) { 0 } else { random.below(1 + layers) },
                    )
                    .value
                }
            };
            let fields = field_sorts.into_iter().map(field).collect();
            members.push(self.node(at, fields));
        }
        for (number, value) in
            self.heap.close_cycles(self.sorts, &members, self.budget)?.into_iter().enumerate()
        {
            if !self.known.contains(&value)
                && self.heap.subtrees(&value).is_disjoint(&self.forbidden)
            {
                let novelty = usize::from(!self.in_use.contains(&value));
                self.add(
                    number % group.sorts.len(),
                    Piece { value, covered: BTreeSet::new(), novelty },
                );
            }
        }
        Ok(())
    }
}
