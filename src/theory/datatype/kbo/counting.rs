//! Pigeonhole lemmas for an order: are there enough trees in each of its intervals?
//!
//! Each class gets a lower bound, the least tree that it could be, which is the successor of the
//! greatest bound among the classes below it. The classes of one weight, and those below one ground
//! term, must then each find a tree of their own in that interval.

use super::graph::{ConstraintGraph, Edge};
use crate::base::Stop;
use crate::kernel::Context;
use crate::model::{Ranking, Value};
use crate::proof::{Lemma, Rule};
use crate::term::{Linear, Op, Term};
use crate::theory::pigeonhole;
use std::collections::BTreeSet;

#[derive(Clone, Copy)]
enum Cause {
    /// It is the first tree of all.
    Nothing,
    Ground,
    Weight,
    Above(Edge),
}

struct Bounds<'a> {
    graph: &'a ConstraintGraph,
    least: Vec<(Value, Cause)>,
}

/// By position: the values of the classes that are constructors all the way down.
pub(super) fn ground_values(
    cx: &Context,
    graph: &ConstraintGraph,
    rising: &[usize],
    ranking: &mut Ranking,
) -> Vec<Option<Value>> {
    let mut values = vec![None; rising.len()];
    for &at in rising {
        let root = graph.classes[at].root;
        let fields = cx.egraph.args(root).iter();
        if let Op::Construct(constructor) = cx.op(root)
            && let Some(fields) =
                fields.map(|&field| values[graph.position(cx, field)].clone()).collect()
        {
            values[at] = Some(ranking.build(constructor, fields));
        }
    }
    values
}

pub(super) fn check(
    cx: &mut Context,
    graph: &ConstraintGraph,
    rising: &[usize],
    ranking: &mut Ranking,
) -> Result<(), Stop> {
    if !graph.order.is_infinite() {
        return Ok(());
    }
    let ground = ground_values(cx, graph, rising, ranking);
    // A lemma that does not depend on the present weights rules out more, so it is tried first.
    for uses_weights in [false, true] {
        let mut bounds =
            Bounds { graph, least: vec![(Value::Unknown, Cause::Nothing); rising.len()] };
        for &at in rising {
            let class = &graph.classes[at];
            let (floor, cause) = if uses_weights {
                (&class.weight, Cause::Weight)
            } else {
                (&0.into(), Cause::Nothing)
            };
            let mut best = match &ground[at] {
                Some(value) => (value.clone(), Cause::Ground),
                None => (ranking.least(floor)?.unwrap_or(Value::Unknown), cause),
            };
            if ground[at].is_none() {
                for edge in &class.below {
                    let lower = &bounds.least[edge.lower].0;
                    if ranking.compare(lower, &best.0).is_ge() {
                        best =
                            (ranking.next(lower)?.unwrap_or(Value::Unknown), Cause::Above(*edge));
                    }
                }
            }
            bounds.least[at] = best;
        }
        for (class, limit) in graph.classes.iter().zip(&ground) {
            let Some(limit) = limit else { continue };
            let atoms: Vec<&Edge> = class.below.iter().filter(|edge| edge.atom.is_some()).collect();
            let members = atoms.iter().map(|edge| edge.lower).collect();
            if let Some((members, _)) =
                bounds.find_overfull(ranking, members, |ranking, tree| {
                    ranking.compare(tree, limit).is_lt()
                })?
            {
                let mut lemma = bounds.explain(cx, ranking, &members)?;
                for edge in atoms.into_iter().filter(|edge| members.contains(&edge.lower)) {
                    graph.assume(cx, edge, &mut lemma);
                }
                bounds.assume_ground(cx, ranking, graph.positions[&class.root], &mut lemma);
                cx.lemmas.push(lemma);
                return Ok(());
            }
        }
        for level in rising.chunk_by(|&a, &b| graph.classes[a].weight == graph.classes[b].weight) {
            let fits = |ranking: &mut Ranking, tree: &Value| {
                ranking.weight(tree) <= graph.classes[level[0]].weight
            };
            if let Some((members, last)) =
                bounds.find_overfull(ranking, level.iter().copied().collect(), fits)?
            {
                let (mut lemma, needed) = (
                    bounds.explain(cx, ranking, &members)?,
                    Linear::constant(ranking.weight(&last)),
                );
                for member in members {
                    let weight =
                        cx.terms.weight(graph.id, cx.egraph.term(graph.classes[member].root));
                    lemma.conclusions.push(cx.terms.at_most(&needed, &weight));
                }
                cx.lemmas.push(lemma);
            }
        }
        if cx.is_ruled_out() {
            break;
        }
    }
    Ok(())
}

impl Bounds<'_> {
    /// Looks for some of `members` that cannot all have different trees for which `fits` holds.
    /// Returns them, and a lower bound on the greatest of their trees.
    fn find_overfull(
        &self,
        ranking: &mut Ranking,
        members: BTreeSet<usize>,
        fits: impl Fn(&mut Ranking, &Value) -> bool,
    ) -> Result<Option<(Vec<usize>, Value)>, Stop> {
        let mut members = Vec::from_iter(members);
        members.sort_by(|&a, &b| ranking.compare(&self.least[a].0, &self.least[b].0));
        if let Some(&last) = members.last().filter(|&&last| !fits(ranking, &self.least[last].0)) {
            return Ok(Some((vec![last], self.least[last].0.clone())));
        }
        let (mut start, mut taken): (usize, Option<Value>) = (0, None);
        for (end, &member) in members.iter().enumerate() {
            let least = &self.least[member].0;
            let tree = match taken.filter(|taken| ranking.compare(taken, least).is_ge()) {
                Some(taken) => ranking.next(&taken)?.unwrap_or(Value::Unknown),
                None => {
                    start = end;
                    least.clone()
                }
            };
            if !fits(ranking, &tree) {
                return Ok(Some((members[start..=end].into(), tree)));
            }
            taken = Some(tree);
        }
        Ok(None)
    }

    fn assume_ground(&self, cx: &mut Context, ranking: &Ranking, at: usize, lemma: &mut Lemma) {
        let own = cx.term(self.graph.classes[at].root);
        let value = ranking.heap.to_term(cx.terms, &self.least[at].0, self.graph.order.sort);
        lemma
            .premises
            .extend(value.filter(|&value| value != own).map(|value| cx.terms.eq(own, value)));
    }

    /// A lemma whose premises give `members` their bounds, and whose conclusion is that two are
    /// equal.
    fn explain(
        &self,
        cx: &mut Context,
        ranking: &Ranking,
        members: &[usize],
    ) -> Result<Lemma, Stop> {
        let (graph, mut lemma) = (self.graph, Lemma::new(Rule::Order));
        let (mut open, mut seen) = (members.to_vec(), BTreeSet::new());
        while let Some(at) = open.pop() {
            match self.least[at].1 {
                _ if !seen.insert(at) => {}
                Cause::Nothing => {}
                Cause::Ground => self.assume_ground(cx, ranking, at, &mut lemma),
                Cause::Weight => {
                    let class = &graph.classes[at];
                    let weight = cx.terms.weight(graph.id, cx.egraph.term(class.root));
                    lemma
                        .premises
                        .push(cx.terms.at_most(&Linear::constant(class.weight.clone()), &weight));
                }
                Cause::Above(edge) => {
                    graph.assume(cx, &edge, &mut lemma);
                    open.push(edge.lower);
                }
            }
        }
        let members: Vec<Term> =
            members.iter().map(|&at| cx.term(graph.classes[at].root)).collect();
        lemma.conclusions = pigeonhole::some_pair_equal(cx, &members)?;
        Ok(lemma)
    }
}
