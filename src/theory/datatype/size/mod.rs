//! Term algebras with size constraints (Zhang, PhD thesis, 2005).
//!
//! Every measure is a weighted sum of *counts*: how often each constructor occurs in a value. Once
//! one value of a group of mutually recursive sorts is counted or ordered, all classes of the group
//! are. Some tree has the counts of a class exactly if:
//!
//! - the counts add up along constructor terms;
//! - each sort has as many nodes as there are places for them;
//! - every constructor that is used can be reached from the root.
//!
//! Different classes need different trees, and only so many trees have the same counts. If there
//! are enough, the classes without a constructor take theirs in order of size. By then every other
//! value of that size is known, since it is built from smaller ones.

mod shapes;

pub use shapes::{Group, Trees};

use crate::base::{Budget, Stop};
use crate::kernel::{Context, Node};
use crate::model::{Heap, Value};
use crate::num::Rational;
use crate::proof::Rule;
use crate::term::{Linear, Op, Sort, Sorts, Term, Terms};
use crate::theory::pigeonhole;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// A model with a larger tree counts as running out of memory.
const MAX_NODES: u64 = 10_000_000;

/// Trees of up to this many nodes are also counted by their size alone. That count is quadratic in
/// the limit.
const MAX_SMALL_SIZE: usize = 40;

/// A sort, and how often each constructor of its group occurs.
type Counts = (Sort, Vec<Rational>);

/// The constructor counts of all counted classes, once they have passed the check.
#[derive(Clone, Default)]
pub struct Sizes {
    groups: Vec<Group>,
    /// By root.
    counts: FxHashMap<Node, Counts>,
    trees: FxHashMap<Counts, Trees>,
}

pub fn check(cx: &mut Context) -> Result<Sizes, Stop> {
    let (mut sizes, mut values) = (Sizes::default(), FxHashMap::default());
    for node in cx.egraph.nodes() {
        let op = cx.op(node);
        let sort = match op {
            Op::Count(sort, _) => sort,
            _ if let Some(order) = op.order() => cx.terms.order(order).sort,
            _ => continue,
        };
        if !sizes.groups.iter().any(|group| group.sorts.contains(&sort)) {
            sizes.groups.push(Group::new(&cx.terms.sorts, sort));
        }
        let counted = cx.egraph.root(cx.egraph.args(node)[0]);
        values.extend(cx.number(node).map(|value| ((counted, op), value.clone())));
    }
    for group in &sizes.groups {
        let roots: Vec<Node> =
            cx.roots().filter(|&root| group.sorts.contains(&cx.sort(root))).collect();
        cx.budget.spend(roots.len() * group.constructors.len() * 4)?;
        for &root in &roots {
            let counts = group.constructors.iter().map(|c| values.get(&(root, c.count)).cloned());
            sizes.counts.extend(
                counts.collect::<Option<_>>().map(|counts| (root, (cx.sort(root), counts))),
            );
        }
        for &root in &roots {
            check_class(cx, group, &sizes.counts, root);
        }
        if cx.is_ruled_out() {
            continue;
        }
        for &root in &roots {
            let size = size_of(&sizes.counts[&root]);
            if size > MAX_SMALL_SIZE && !cx.egraph.is_rigid(root) {
                let measure = measure(cx.terms, group, cx.egraph.term(root));
                cx.prefer_smaller(&measure, size);
            }
        }
    }
    Ok(sizes)
}

fn size_of((_, counts): &Counts) -> usize {
    counts.iter().map(|count| count.to_f64()).sum::<f64>() as usize
}

/// How often the constructor that `count` stands for occurs in `tree`.
pub fn count_in(terms: &mut Terms, count: Op, tree: Term) -> Linear {
    let count = terms.make(count, &[tree]);
    Linear::of(terms, count)
}

fn measure(terms: &mut Terms, group: &Group, tree: Term) -> Linear {
    let size = sum(terms, group.constructors.iter().map(|c| (c.count, tree, 1)), 0);
    Linear::of(terms, size)
}

/// Adds a pigeonhole lemma if there are more small classes than small trees.
fn check_small_sizes(
    cx: &mut Context,
    group: &Group,
    alike: &BTreeMap<&Counts, Vec<Node>>,
) -> Result<(), Stop> {
    let mut by_sort = vec![Vec::new(); group.sorts.len()];
    for (&counts, roots) in alike.iter().filter(|(counts, _)| size_of(counts) <= MAX_SMALL_SIZE) {
        let members = roots.iter().map(|&root| (size_of(counts), cx.term(root)));
        by_sort[group.position(counts.0)].extend(members);
    }
    let largest = by_sort.iter().flatten().map(|&(size, _)| size).max().unwrap_or(0);
    cx.budget.spend(largest * largest * group.constructors.len() / 4)?;
    for (mut members, trees_by_size) in by_sort.into_iter().zip(group.trees_by_size(largest)) {
        members.sort_unstable();
        let measure = |terms: &mut Terms, tree| measure(terms, group, tree);
        pigeonhole::check(cx, Rule::Size, &members, |size| trees_by_size[size], measure)?;
    }
    Ok(())
}

/// `Σ coefficient·count(term) + constant`
fn sum(terms: &mut Terms, parts: impl IntoIterator<Item = (Op, Term, i64)>, constant: i64) -> Term {
    let parts: Vec<_> =
        parts.into_iter().map(|(op, term, c)| (terms.make(op, &[term]), c.into())).collect();
    Linear { constant: constant.into(), ..Linear::sum(terms, parts) }.to_term(terms, Sort::INT)
}

/// Adds lemmas unless some tree has the counts of this class.
fn check_class(cx: &mut Context, group: &Group, all: &FxHashMap<Node, Counts>, root: Node) {
    let (term, sort) = (cx.egraph.term(root), group.position(cx.sort(root)));
    let counts = all.get(&root).map(|(_, counts)| counts);
    if cx.egraph.is_rigid(root) {
        let children =
            cx.egraph.args(root).iter().copied().filter(|&arg| group.sorts.contains(&cx.sort(arg)));
        let children: Vec<(Node, Term)> =
            children.map(|arg| (cx.egraph.root(arg), cx.egraph.term(arg))).collect();
        for (at, constructor) in group.constructors.iter().enumerate() {
            let own = i64::from(
                constructor.sort == sort && cx.op(root) == Op::Construct(constructor.number),
            );
            let total = children.iter().try_fold(Rational::from(own), |total, (child, _)| {
                Some(total + &all.get(child)?.1[at])
            });
            if counts.is_none() || total.as_ref() != counts.map(|counts| &counts[at]) {
                let parts = children.iter().map(|&(_, child)| (constructor.count, child, 1));
                let sides = [cx.terms.make(constructor.count, &[term]), sum(cx.terms, parts, own)];
                let equation = cx.terms.make(Op::Eq, &sides);
                cx.lemma(Rule::Size, Vec::new(), vec![equation]);
            }
        }
        return;
    }
    let zero = cx.terms.number(Rational::ZERO, Sort::INT);
    // States `0 op Σ parts + constant` unless it holds, perhaps only for trees that use a
    // constructor.
    let mut require = |op, parts: &[(usize, i64)], constant: i64, if_used| {
        let value = counts.map(|counts| {
            parts
                .iter()
                .fold(Rational::from(constant), |total, &(at, c)| &counts[at] * &c.into() + &total)
        });
        let is_violated =
            value.is_none_or(|value| value.is_negative() || (op == Op::Eq && !value.is_zero()));
        if is_violated {
            let parts = parts.iter().map(|&(at, c)| (group.constructors[at].count, term, c));
            let total = sum(cx.terms, parts, constant);
            let mut conclusions = vec![cx.terms.make(op, &[zero, total])];
            if let Some(count) = if_used {
                let count = cx.terms.make(count, &[term]);
                conclusions.push(cx.terms.make(Op::Le, &[count, zero]));
            }
            cx.lemma(Rule::Size, Vec::new(), conclusions);
        }
        is_violated
    };
    let mut is_violated = false;
    for at in 0..group.constructors.len() {
        is_violated |= require(Op::Le, &[(at, 1)], 0, None);
    }
    // There are as many nodes of each sort as places for them.
    for place in 0..group.sorts.len() {
        let surplus = |c: &shapes::Constructor| {
            c.children.iter().filter(|&&child| child == place).count() as i64
                - i64::from(c.sort == place)
        };
        let parts: Vec<(usize, i64)> = group.constructors.iter().map(surplus).enumerate().collect();
        is_violated |= require(Op::Eq, &parts, i64::from(place == sort), None);
    }
    // Those equations would still allow a cycle of nodes that cannot be reached from the root.
    if !is_violated && let Some(counts) = counts {
        let reached = group.reached(|place| place == sort, |at| counts[at].is_positive());
        let constructors = || group.constructors.iter().enumerate();
        let leaves_reached = |c: &shapes::Constructor| {
            reached[c.sort] && c.children.iter().any(|&child| !reached[child])
        };
        let exits: Vec<(usize, i64)> =
            constructors().filter(|(_, c)| leaves_reached(c)).map(|(at, _)| (at, 1)).collect();
        for (_, stray) in
            constructors().filter(|&(at, c)| !reached[c.sort] && counts[at].is_positive())
        {
            require(Op::Le, &exits, -1, Some(stray.count));
        }
    }
}

fn whole(counts: &[Rational]) -> Result<Vec<u64>, Stop> {
    let counts: Vec<u64> = counts.iter().map(|count| count.to_f64() as u64).collect();
    if counts.iter().copied().fold(0, u64::saturating_add) > MAX_NODES {
        Err(Stop::Memory)
    } else {
        Ok(counts)
    }
}

/// If there are fewer trees with these counts than classes, two of the classes must be one.
fn check_alike(
    cx: &mut Context,
    group: &Group,
    (sort, counts): &Counts,
    mut members: Vec<Node>,
) -> Result<(), Stop> {
    let is_built = |&root: &Node| cx.egraph.is_rigid(root);
    if members.len() < 2 || members.iter().all(is_built) {
        return Ok(());
    }
    // A chain has one shape at every length, so one lemma must cover all lengths, or there would be
    // infinitely many.
    let chain = group.chain(|at| counts[at].is_positive());
    let room = match &chain {
        Some((_, ends)) => *ends,
        None => {
            Trees::new(group, *sort, whole(counts)?).count_up_to(members.len() as u64, cx.budget)?
        }
    };
    if room >= members.len() as u64 {
        return Ok(());
    }
    members.sort_by_key(|root| !is_built(root));
    let members: Vec<Term> =
        members[..=room as usize].iter().map(|&root| cx.egraph.term(root)).collect();
    let (terms, mut premises) = (&mut *cx.terms, Vec::new());
    for &member in &members {
        for (at, constructor) in group.constructors.iter().enumerate() {
            let value = if chain.as_ref().is_some_and(|(links, _)| links.contains(&at)) {
                terms.make(constructor.count, &[members[0]])
            } else {
                terms.number(counts[at].clone(), Sort::INT)
            };
            let count = terms.make(constructor.count, &[member]);
            if count != value {
                premises.push(terms.eq(count, value));
            }
        }
    }
    let conclusions = pigeonhole::some_pair_equal(cx, &members)?;
    cx.lemma(Rule::Size, premises, conclusions);
    Ok(())
}

impl Sizes {
    fn alike(&self, cx: &Context, group: &Group) -> BTreeMap<&Counts, Vec<Node>> {
        let mut alike: BTreeMap<_, Vec<Node>> = BTreeMap::new();
        for root in cx.roots().filter(|&root| group.sorts.contains(&cx.sort(root))) {
            alike.entry(&self.counts[&root]).or_default().push(root);
        }
        alike
    }

    /// The part of [`Sizes::check_room`] whose lemmas speak of all lengths at once.
    pub fn check_chains(&self, cx: &mut Context) -> Result<(), Stop> {
        for group in &self.groups {
            for (counts, members) in self.alike(cx, group) {
                if members.len() > 1 && group.chain(|at| counts.1[at].is_positive()).is_some() {
                    check_alike(cx, group, counts, members)?;
                }
            }
        }
        Ok(())
    }

    /// Whether there are enough trees to give each class its own.
    pub fn check_room(&self, cx: &mut Context) -> Result<(), Stop> {
        for group in &self.groups {
            let alike = self.alike(cx, group);
            check_small_sizes(cx, group, &alike)?;
            if cx.is_ruled_out() {
                break;
            }
            for (counts, members) in alike {
                check_alike(cx, group, counts, members)?;
            }
        }
        Ok(())
    }

    /// `None` for a class that is not counted. The others are valued in the order of these keys:
    /// sorts before those that contain them, and small trees first.
    pub fn rank(&self, sorts: &Sorts, root: Node) -> Option<(usize, Rational)> {
        let (sort, counts) = self.counts.get(&root)?;
        Some((
            sorts.parts(*sort).count(),
            counts.iter().fold(Rational::ZERO, |total, count| total + count),
        ))
    }

    /// By constructor of the group. `None` for a class that is not counted.
    pub fn counts(&self, root: Node) -> Option<&[Rational]> {
        Some(&self.counts.get(&root)?.1)
    }

    /// Enumerates the trees that have the counts of a class, and contain the values of the `grafts`
    /// as disjoint subtrees. In the first tree, those are at the bottom.
    pub fn source(&self, root: Node, grafts: &[(Node, Value)]) -> Result<Option<Trees>, Stop> {
        let Some((sort, counts)) = self.counts.get(&root) else { return Ok(None) };
        let Some(group) = self.groups.iter().find(|group| group.sorts.contains(sort)) else {
            return Ok(None);
        };
        let mut stock: Vec<_> =
            group.constructors.iter().cloned().zip(counts.iter().cloned()).collect();
        for (part, value) in grafts {
            let (sort, counts) = &self.counts[part];
            for ((_, left), count) in stock.iter_mut().zip(counts) {
                *left -= count;
            }
            let (sort, graft) = (group.position(*sort), Some(value.clone()));
            let leaf = shapes::Constructor {
                sort,
                children: Vec::new(),
                payloads: 1,
                graft,
                ..group.constructors[0]
            };
            stock.push((leaf, Rational::ONE));
        }
        stock.sort_by_key(|(constructor, _)| {
            (constructor.graft.is_some(), constructor.children.len())
        });
        let (constructors, left): (Vec<_>, Vec<Rational>) = stock.into_iter().unzip();
        if left.iter().any(Rational::is_negative) {
            return Ok(None);
        }
        Ok(Some(Trees::new(
            &Group { sorts: group.sorts.clone(), constructors },
            *sort,
            whole(&left)?,
        )))
    }

    /// A tree with the counts of the class, that no earlier call has given. `None` if the class is
    /// not counted, or they have run out.
    pub fn next_tree(
        &mut self,
        sorts: &Sorts,
        heap: &mut Heap,
        root: Node,
        budget: &Budget,
    ) -> Result<Option<Value>, Stop> {
        let Some(key) = self.counts.get(&root) else { return Ok(None) };
        if !self.trees.contains_key(key) {
            self.trees.extend(self.source(root, &[])?.map(|trees| (key.clone(), trees)));
        }
        self.trees.get_mut(key).map_or(Ok(None), |trees| trees.next(sorts, heap, budget))
    }
}
