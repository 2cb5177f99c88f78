//! Trees for the classes of an ordered sort, from the lightest up.
//!
//! A tied class takes the tree that its successors force, or else the least above its lower neighbours.
//! The others take any with their counts. Failing that, small trees are hoped for, then a class is split.

use super::counting::ground_values;
use super::{Class, Ladder};
use crate::base::Stop;
use crate::egraph::Node;
use crate::model::{Ranking, Value};
use crate::num::Rational;
use crate::term::{Linear, Op, Sort};
use crate::theory::size::{Sizes, count_in};
use crate::theory::{Candidate, Incompleteness, datatype};
use rustc_hash::FxHashMap;

const HOPED_NODES: [i64; 3] = [4, 8, 16];

/// If another order on the sort has already put trees in `values`, they are only checked.
pub(super) fn choose(
    candidate: &mut Candidate,
    sizes: &Sizes,
    ladder: &Ladder,
    rising: &[usize],
    ranking: &mut Ranking,
    values: &mut FxHashMap<Node, Value>,
) -> Result<(), Stop> {
    if !values.contains_key(&ladder.classes[0].root)
        && let Some(stuck) = assign(candidate, sizes, ladder, rising, ranking, values)?
    {
        split(candidate, ladder, &stuck);
        return Ok(());
    }
    for &atom in &ladder.atoms {
        let sides = candidate.egraph.sides(atom).map(|side| candidate.egraph.root(side));
        if ranking.compare(&values[&sides[0]], &values[&sides[1]]).is_lt()
            != candidate.is_true(atom)
        {
            split(candidate, ladder, &sides);
        }
    }
    if !candidate.has_objection() {
        match_counts(candidate, ladder, ranking, values);
    }
    for node in candidate.egraph.nodes() {
        if [Op::Next(ladder.id), Op::Least(ladder.id)].contains(&candidate.op(node)) {
            check_least(candidate, ladder, ranking, values, node)?;
        }
    }
    Ok(())
}

fn split(candidate: &mut Candidate, ladder: &Ladder, roots: &[Node]) {
    // The classes to blame may all have constructors already.
    candidate.declare_incomplete(Incompleteness::Structures);
    let is_given = |&node: &Node| {
        candidate.terms.is_constant(candidate.term(node))
            && candidate.sort(node) == ladder.order.sort
    };
    let given: Vec<Node> = candidate.egraph.nodes().filter(is_given).collect();
    if hope_for_small(candidate, ladder, &given) {
        return;
    }
    for &root in roots.iter().filter(|&root| !ladder.classes[ladder.positions[root]].is_built) {
        if !hope_for_small(candidate, ladder, &[root]) {
            datatype::split_unless_deep(candidate, root);
        }
    }
}

/// Splitting can follow ever larger trees past a small model. Returns whether there is a new hope.
fn hope_for_small(candidate: &mut Candidate, ladder: &Ladder, nodes: &[Node]) -> bool {
    let size = |class: &Class| class.counts.iter().fold(Rational::ZERO, |sum, count| sum + count);
    let largest = nodes.iter().map(|&node| size(ladder.class(candidate, node))).max();
    HOPED_NODES.into_iter().filter(|&limit| largest > Some(limit.into())).any(|limit| {
        let mut bounds = Vec::new();
        for &node in nodes {
            let size = candidate.terms.size(candidate.term(node));
            bounds.push(candidate.terms.at_most(&size, &Linear::constant(limit)));
        }
        let hope = candidate.terms.all(&bounds);
        candidate.hope(hope)
    })
}

/// If it fails, returns the classes that are to blame.
fn assign(
    candidate: &Candidate,
    sizes: &Sizes,
    ladder: &Ladder,
    rising: &[usize],
    ranking: &mut Ranking,
    values: &mut FxHashMap<Node, Value>,
) -> Result<Option<Vec<Node>>, Stop> {
    let (mut trees, mut owners) =
        (ground_values(candidate, ladder, rising, ranking), FxHashMap::default());
    owners.extend(
        trees
            .iter()
            .zip(&ladder.classes)
            .filter_map(|(tree, class)| Some((tree.clone()?, class.root))),
    );
    // Within a weight, built classes go first and untied ones last, as far as that keeps the order.
    let mut rising = rising.to_vec();
    if !ladder.order.has_limits() {
        rising.sort_by_key(|&at| {
            let class = &ladder.classes[at];
            (&class.weight, !class.is_built, !class.is_tied)
        });
    }
    let mut sources = FxHashMap::default();
    for at in rising {
        let class = &ladder.classes[at];
        let mut tree = match candidate.op(class.root) {
            Op::Construct(constructor) => {
                let fields = candidate.egraph.args(class.root).iter();
                let fields =
                    fields.filter_map(|&field| trees[ladder.position(candidate, field)].clone());
                Some(ranking.build(constructor, fields.collect()))
            }
            _ if class.is_tied => ranking.least(&class.weight)?,
            _ => None,
        };
        if !class.is_built
            && let Some(forced) = from_above(candidate, ladder, at, &trees, ranking)?
        {
            tree = Some(forced).filter(|tree| ranking.weight(tree) == class.weight);
        } else if class.is_tied && !class.is_built {
            for lower in class.below.iter().filter_map(|edge| trees[edge.lower].as_ref()) {
                if tree.as_ref().is_some_and(|tree| ranking.compare(lower, tree).is_ge()) {
                    tree = ranking.next(lower)?;
                }
            }
            while let Some(taken) = tree.as_ref().filter(|&tree| owners.contains_key(tree)) {
                tree = ranking.next(taken)?;
            }
            tree = tree.filter(|tree| ranking.weight(tree) == class.weight);
        } else if !class.is_built {
            let source = sources.entry(&class.counts).or_insert(sizes.source(class.root, &[])?);
            while let Some(source) = source
                && let Some(next) =
                    source.next(&candidate.terms.sorts, ranking.heap, candidate.budget)?
            {
                if !owners.contains_key(&next) {
                    tree = Some(next);
                    break;
                }
            }
        }
        let Some(tree) = tree else { return Ok(Some(vec![class.root])) };
        if let Some(owner) =
            owners.insert(tree.clone(), class.root).filter(|&owner| owner != class.root)
        {
            return Ok(Some(vec![owner, class.root]));
        }
        trees[at] = Some(tree);
    }
    values.extend(
        ladder.classes.iter().zip(trees).filter_map(|(class, tree)| Some((class.root, tree?))),
    );
    Ok(None)
}

/// The tree of a class whose successors lead to one that has its tree, or to the end of its weight.
fn from_above(
    candidate: &Candidate,
    ladder: &Ladder,
    mut at: usize,
    trees: &[Option<Value>],
    ranking: &mut Ranking,
) -> Result<Option<Value>, Stop> {
    let weight = &ladder.classes[at].weight;
    for steps in (1..=ladder.classes.len()).take_while(|_| !ladder.order.has_limits()) {
        let Some(next) = ladder.classes[at].follower else { break };
        at = ladder.position(candidate, next);
        let anchor = match ladder.classes[at].weight == *weight {
            true => trees[at].clone(),
            false => ranking.least(&(weight + &Rational::ONE))?,
        };
        if anchor.is_some() {
            return (0..steps).try_fold(anchor, |tree, _| match tree {
                Some(tree) => ranking.previous(&tree),
                None => Ok(None),
            });
        }
    }
    Ok(None)
}

/// The order only cares for weights, so the counts of the tied classes may well be open to change.
fn match_counts(
    candidate: &mut Candidate,
    ladder: &Ladder,
    ranking: &mut Ranking,
    values: &FxHashMap<Node, Value>,
) {
    let (mut wishes, mut wrong) = (Vec::new(), Vec::new());
    for class in ladder.classes.iter().filter(|class| class.is_tied && !class.is_built) {
        let (tree, terms) = (candidate.term(class.root), &mut *candidate.terms);
        let counts = ranking.counts(&terms.sorts, &values[&class.root]);
        wrong.extend((counts != class.counts).then_some(class.root));
        for (count, constructor) in counts.into_iter().zip(0..) {
            let own = count_in(terms, Op::Count(ladder.order.sort, constructor), tree);
            wishes.extend(terms.exactly(&own, &Linear::constant(count)));
        }
    }
    let hope = candidate.terms.all(&wishes);
    if !wrong.is_empty() && !candidate.hope(hope) {
        split(candidate, ladder, &wrong);
    }
}

/// `node` is the least tree above its argument, or of its argument's weight. Says that it is not above
/// a class that qualifies, or else not above the tree that really is the least.
fn check_least(
    candidate: &mut Candidate,
    ladder: &Ladder,
    ranking: &mut Ranking,
    values: &FxHashMap<Node, Value>,
    node: Node,
) -> Result<(), Stop> {
    let (arg, own) = (candidate.egraph.args(node)[0], &values[&candidate.egraph.root(node)]);
    let weight = candidate.number(arg).cloned();
    let right = match &weight {
        Some(weight) => ranking.least(weight)?,
        None => ranking.next(&values[&candidate.egraph.root(arg)])?,
    };
    let Some(right) = right.filter(|right| right != own) else { return Ok(()) };
    let [fit, excessive] = [&right, own].map(|tree| ranking.weight(tree));
    if let Some(asked) = weight.as_ref().filter(|_| fit < excessive) {
        limit_weight(candidate, ladder, node, asked, &fit);
        return Ok(());
    }
    let mut rivals = Vec::new();
    for class in &ladder.classes {
        let value = &values[&class.root];
        if ranking.compare(&right, value).is_le() && ranking.compare(value, own).is_lt() {
            rivals.push(candidate.term(class.root));
        }
    }
    if rivals.is_empty() {
        rivals.extend(ranking.heap.to_term(candidate.terms, &right, ladder.order.sort));
        // Otherwise the argument could move on by one tree each round.
        if let Some(tree) = values.get(&candidate.egraph.root(arg))
            && let Some(tree) = ranking.heap.to_term(candidate.terms, tree, ladder.order.sort)
        {
            let stays = candidate.terms.eq(candidate.egraph.term(arg), tree);
            candidate.hope(stays);
        }
        if let Some(weight) = &weight {
            let weight = candidate.terms.number(weight.clone(), Sort::INT);
            let stays = candidate.terms.eq(candidate.egraph.term(arg), weight);
            candidate.hope(stays);
        }
    }
    for rival in rivals {
        let ([arg, own], terms) =
            ([arg, node].map(|node| candidate.term(node)), &mut *candidate.terms);
        let qualifies = match weight {
            Some(_) => {
                let rival = terms.weight(ladder.id, rival);
                terms.at_most(&Linear::of(terms, arg), &rival)
            }
            None => terms.below(ladder.id, arg, rival),
        };
        let premises = vec![qualifies, terms.below(ladder.id, rival, own)];
        candidate.state(premises, Vec::new());
    }
    Ok(())
}

/// `node` is the least tree of the weight `asked` or more, and some tree has the weight `fit`. Each
/// node on top of that tree gives a bound for a higher weight, so finitely many such lemmas cover all.
fn limit_weight(
    candidate: &mut Candidate,
    ladder: &Ladder,
    node: Node,
    asked: &Rational,
    fit: &Rational,
) {
    let [arg, tree] = [candidate.egraph.args(node)[0], node].map(|node| candidate.term(node));
    let terms = &mut *candidate.terms;
    let (arg, own) = (Linear::of(terms, arg), terms.weight(ladder.id, tree));
    let fit = Linear::constant(fit.clone());
    let (is_light, fits) = (terms.at_most(&arg, &fit), terms.at_most(&own, &fit));
    candidate.state(vec![is_light], vec![fits]);

    let (terms, excess) = (&mut *candidate.terms, arg.minus(&Linear::constant(asked.clone())));
    let mut premises = Vec::from(terms.divides(&(ladder.order.growth() as i64).into(), &excess));
    premises.push(terms.at_most(&Linear::default(), &excess));
    let fits = terms.at_most(&own, &fit.plus(&excess, &Rational::ONE));
    candidate.state(premises, vec![fits]);
}
