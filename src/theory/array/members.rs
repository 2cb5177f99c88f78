//! The members of a set or of a Venn region, against the size that arithmetic has chosen for it.
//!
//! If terms name more members than that, a lemma says so. If they name fewer, the rest are either
//! given names by a lemma, or stay [`Unnamed`] until the model is built.

use crate::base::Stop;
use crate::kernel::{Context, ModelBuilder, Node};
use crate::model::Value;
use crate::proof::Rule;
use crate::term::{Linear, Op, Skolem, Sort, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};
use std::ops::Range;

/// Of one set or region. The search has to keep them all apart.
const MAX_NAMED: usize = 256;

/// The elements that are in some sets, not in others, and not among the `excluded`.
pub(super) struct Extent<'a> {
    /// Each with whether the elements are in it.
    pub sets: Vec<(Term, bool)>,
    pub excluded: &'a [Term],
    pub size: Term,
}

impl Extent<'_> {
    /// That `elements` are different members.
    fn has_all(&self, cx: &mut Context, elements: &[Term]) -> Result<Vec<Term>, Stop> {
        let mut facts = Vec::new();
        for &element in elements {
            for &(set, is_in) in &self.sets {
                let read = cx.terms.make(Op::Select, &[set, element]);
                facts.push(if is_in { read } else { cx.terms.not(read) });
            }
            let differs = differs_from_all(cx.terms, element, self.excluded);
            facts.push(cx.rewrite(differs)?);
            cx.budget.spend(self.sets.len() + self.excluded.len())?;
        }
        if elements.len() > 1 {
            let distinct = cx.terms.make(Op::Distinct, elements);
            facts.push(cx.rewrite(distinct)?);
        }
        Ok(facts)
    }

    fn is_at_least(&self, terms: &mut Terms, count: usize) -> Term {
        terms.at_most(&Linear::constant(count as i64), &Linear::of(terms, self.size))
    }

    /// Says that there are at least as many members as `named`, which are more than `size`.
    pub fn bound_below(&self, cx: &mut Context, named: &[Node], size: usize) -> Result<(), Stop> {
        let named: Vec<Term> = named.iter().map(|&node| cx.term(node)).collect();
        // The fewest make the strongest conflict, and all of them spare many rounds.
        for count in [size + 1].into_iter().chain((named.len() > size + 1).then_some(named.len())) {
            let premises = self.has_all(cx, &named[..count])?;
            let conclusion = self.is_at_least(cx.terms, count);
            cx.lemma(Rule::Cardinality, premises, vec![conclusion]);
        }
        Ok(())
    }

    /// Says that if there are `size` members, they have names. Returns false if they are too many.
    pub fn name(&self, cx: &mut Context, sort: Sort, size: usize) -> Result<bool, Stop> {
        cx.prefer_smaller(&Linear::of(cx.terms, self.size), size);
        if size > MAX_NAMED {
            return Ok(false);
        }
        // Skolem terms are leaves of the e-graph, so regions of equal size do not share these members.
        let member =
            |n| cx.terms.make_sorted(Op::Skolem(Skolem::RegionMember(n)), &[self.size], sort);
        let members: Vec<Term> = (0..size as u32).map(member).collect();
        let premise = self.is_at_least(cx.terms, size);
        for fact in self.has_all(cx, &members)? {
            cx.lemma(Rule::Cardinality, vec![premise], vec![fact]);
            cx.relevancy.depend(fact, &[]);
        }
        Ok(true)
    }
}

pub(super) fn differs_from_all(terms: &mut Terms, element: Term, others: &[Term]) -> Term {
    let equations: Vec<Term> = others.iter().map(|&other| terms.eq(element, other)).collect();
    let is_one = terms.any(&equations);
    terms.not(is_one)
}

/// The elements without a name that some related sets share.
#[derive(Clone)]
struct Pool {
    sort: Sort,
    count: usize,
    /// The indices at which those sets have entries. Any other value will do.
    avoided: Vec<Node>,
    /// Empty until they are first needed.
    values: Vec<Value>,
}

/// The elements that the model adds to sets, so that they have their sizes.
#[derive(Clone, Default)]
pub(super) struct Unnamed {
    pools: Vec<Pool>,
    /// By root: a pool, and the positions in it at which the set departs from its default.
    shares: FxHashMap<Node, (usize, Vec<Range<usize>>)>,
}

impl Unnamed {
    pub fn add_pool(&mut self, sort: Sort, count: usize, avoided: Vec<Node>) {
        self.pools.push(Pool { sort, count, avoided, values: Vec::new() });
    }

    /// Has a set depart from its default at these positions of the last pool.
    pub fn share(&mut self, root: Node, positions: Vec<Range<usize>>) {
        if !positions.is_empty() {
            self.shares.insert(root, (self.pools.len() - 1, positions));
        }
    }

    /// The nodes that must have their values before the class of `root` can.
    pub fn avoided_by(&self, root: Node) -> impl Iterator<Item = Node> {
        self.shares.get(&root).into_iter().flat_map(|share| &self.pools[share.0].avoided).copied()
    }

    /// The indices without a name at which the class of `root` departs from its default.
    pub fn values(
        &mut self,
        root: Node,
        cx: &Context,
        builder: &mut ModelBuilder,
    ) -> Result<Vec<Value>, Stop> {
        let Some((pool, positions)) = self.shares.get(&root) else { return Ok(Vec::new()) };
        let pool = &mut self.pools[*pool];
        if pool.values.is_empty() {
            let avoided: FxHashSet<Value> =
                pool.avoided.iter().map(|&index| builder.value(cx, index)).collect();
            let size = cx.terms.sorts.size(pool.sort).in_model;
            for n in 0..size.min((pool.count + avoided.len()) as u64) {
                let value = builder.model.heap.nth(&cx.terms.sorts, pool.sort, n);
                pool.values.extend(Some(value).filter(|value| !avoided.contains(value)));
                cx.budget.spend(4)?;
            }
        }
        let values = positions.iter().filter_map(|range| pool.values.get(range.clone()));
        let values: Vec<Value> = values.flatten().cloned().collect();
        cx.budget.spend(4 * values.len()).map(|()| values)
    }
}
