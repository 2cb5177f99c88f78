//! Subterm lemmas for signatures that have few trees to choose from.
//!
//! There are two such cases. If no constructor has two children, every tree is a chain, so any two
//! of its subterms are comparable. And a set of forbidden subterms may leave only a few trees,
//! which a lemma then lists.

use super::graph::{Edge, Subterms, is_linear, occurs};
use super::grow::{Piece, Pool};
use crate::base::Stop;
use crate::kernel::{ClassValues, Context, Node};
use crate::model::{Composite, Heap, Value};
use crate::proof::{Lemma, Rule};
use crate::term::{Args, Linear, Op, Skolem, Sort, Term, Terms};
use crate::theory::datatype::size::{Group, Sizes, count_in};
use crate::theory::datatype::splitting;
use rustc_hash::FxHashSet;
use std::collections::{BTreeMap, BTreeSet};

/// Where no constructor has two children, subterms of one tree are comparable. Where each tree also
/// has only one possible parent, so are the trees that share a subterm.
pub(super) fn check_chains(cx: &mut Context, subterms: &Subterms) -> Result<(), Stop> {
    check_parents_on_rings(cx, subterms)?;
    if cx.is_ruled_out() {
        return Ok(());
    }
    for (&root, edges) in &subterms.required {
        if let [a, b, ..] = edges[..]
            && subterms.group(cx, root).is_some_and(is_linear)
        {
            if [(a, b), (b, a)]
                .iter()
                .any(|(a, b)| subterms.truth(cx, a.lower, b.lower) == Some(true))
            {
                check_ring(cx, subterms, root, edges)?;
                continue;
            }
            let mut lemma = Edge::assume(cx, &[a, b]);
            lemma.conclusions.extend([(a, b), (b, a)].map(|(a, b)| occurs(cx, a.lower, b.lower)));
            cx.lemmas.push(lemma);
        }
    }
    for group in &subterms.groups {
        let Some((links, _)) = group.chain(|_| true).filter(|(links, _)| !links.is_empty()) else {
            continue;
        };
        let mut insides = BTreeMap::new();
        for &root in subterms.edges.keys().filter(|&&root| group.sorts.contains(&cx.sort(root))) {
            insides.insert(root, subterms.reach(cx, root, |_| true)?);
        }
        for (&root, inside) in insides.iter().filter(|&(root, _)| subterms.grows(*root)) {
            if subterms.leaf(cx, inside).is_none() {
                let mut conclusions = parents(cx.terms, group, &[], cx.egraph.term(root));
                if !cx.terms.sorts.has_finite_trees(group.sorts[0]) {
                    conclusions.extend(is_endless(cx, group, &links, root)?);
                }
                cx.lemma(Rule::Subterm, Vec::new(), conclusions);
                continue;
            }
            let is_apart = |&(other, theirs): &(&Node, &BTreeSet<Node>)| {
                !inside.contains(other) && !theirs.contains(&root)
            };
            for (&other, theirs) in insides.iter().filter(is_apart) {
                if let Some(&common) = inside.intersection(theirs).next() {
                    let premises = [root, other].map(|whole| occurs(cx, common, whole));
                    let conclusions = [(root, other), (other, root)].map(|(a, b)| occurs(cx, a, b));
                    cx.lemma(Rule::Subterm, premises.into(), conclusions.into());
                }
            }
        }
    }
    Ok(())
}

/// In an infinite chain, a tree that occurs inside itself does so along one path, so it contains at
/// most one of its parents.
fn check_parents_on_rings(cx: &mut Context, subterms: &Subterms) -> Result<(), Stop> {
    let mut parents: BTreeMap<Node, Vec<Edge>> = BTreeMap::new();
    for &edge in subterms.edges.values().flatten().filter(|edge| edge.atom.is_none()) {
        if !cx.terms.sorts.has_finite_trees(cx.sort(edge.lower))
            && subterms.group(cx, edge.lower).is_some_and(is_linear)
        {
            parents.entry(cx.egraph.root(edge.lower)).or_default().push(edge);
        }
    }
    for (child, mut edges) in parents.into_iter().filter(|(_, edges)| edges.len() > 1) {
        let inside = subterms.reach(cx, child, |_| true)?;
        edges.retain(|edge| inside.contains(&edge.upper));
        if let [a, b, ..] = edges[..] {
            let mut premises = [a, b].map(|edge| occurs(cx, edge.upper, child)).to_vec();
            let fields = [a.lower, b.lower].into_iter().filter(|&field| field != child);
            premises.extend(fields.map(|field| cx.equation(field, child)));
            let may_be_equal = cx.sort(a.upper) == cx.sort(b.upper);
            let conclusions =
                if may_be_equal { vec![cx.equation(a.upper, b.upper)] } else { Vec::new() };
            cx.lemma(Rule::Subterm, premises, conclusions);
        }
    }
    Ok(())
}

/// A chain that returns to `root` is a cycle, so all its subterms contain `root`. Once that is
/// known, `root` is split, and the class of its field can be built from the others.
fn check_ring(
    cx: &mut Context,
    subterms: &Subterms,
    root: Node,
    edges: &[Edge],
) -> Result<(), Stop> {
    let (mut returning, mut others) = (None, Vec::new());
    for &edge in edges {
        if subterms.reach(cx, edge.lower, |_| true)?.contains(&root) {
            returning = Some(edge)
        } else {
            others.push(edge)
        }
    }
    let Some((ring, &other)) = returning.zip(others.first()) else {
        splitting::split_unless_deep(cx, root);
        return Ok(());
    };
    let mut lemma = Edge::assume(cx, &[ring, other]);
    lemma.premises.push(occurs(cx, root, ring.lower));
    lemma.conclusions.push(occurs(cx, root, other.lower));
    if cx.sort(root) == cx.sort(ring.lower) {
        lemma.conclusions.push(cx.equation(root, ring.lower));
    }
    cx.lemmas.push(lemma);
    Ok(())
}

/// Formulas which say that `whole` has a node that is none of `children` and has one as a field. If
/// there are no children, they say that it has a leaf.
fn parents(terms: &mut Terms, group: &Group, children: &[Term], whole: Term) -> Vec<Term> {
    let (subjects, mut cases, mut skolems): (Args, _, _) =
        (children.iter().copied().chain([whole]).collect(), Vec::new(), 0..);
    for constructor in &group.constructors {
        let sort = group.sorts[constructor.sort];
        let fields = terms.sorts.constructors(sort)[constructor.number as usize].fields.clone();
        let placed =
            children.iter().flat_map(|&child| (0..fields.len()).map(move |at| (at, child)));
        let fitting = placed.filter(|&(at, child)| fields[at].sort == terms.sort(child));
        let mut places: Vec<Option<(usize, Term)>> = fitting.map(Some).collect();
        places.extend((children.is_empty() && constructor.children.is_empty()).then_some(None));
        for place in places {
            let args =
                fields.iter().enumerate().zip(&mut skolems).map(
                    |((at, field), number)| match place {
                        Some((own, child)) if own == at => child,
                        _ => terms.make_sorted(
                            Op::Skolem(Skolem::Payload(number)),
                            &subjects,
                            field.sort,
                        ),
                    },
                );
            let args: Args = args.collect();
            let parent = terms.make_sorted(Op::Construct(constructor.number), &args, sort);
            let mut facts = vec![terms.make(Op::Subterm, &[parent, whole])];
            for &child in children {
                if terms.sort(child) == sort && !terms.sorts.has_finite_trees(sort) {
                    let same = terms.eq(parent, child);
                    facts.push(terms.not(same));
                }
            }
            cases.push(terms.all(&facts));
        }
    }
    cases
}

/// The formula that `root` is the infinite tree made of these constructors. There is one
/// constructor for each sort, with no choice of payload.
fn is_endless(
    cx: &mut Context,
    group: &Group,
    constructors: &[usize],
    root: Node,
) -> Result<Option<Term>, Stop> {
    let (sorts, mut heap, own) = (&cx.terms.sorts, Heap::default(), cx.sort(root));
    let mut members = Vec::new();
    for (&sort, &at) in group.sorts.iter().zip(constructors) {
        let constructor = group.constructors[at].number;
        let fields = sorts.constructors(sort)[constructor as usize].fields.iter().map(|field| {
            if group.sorts.contains(&field.sort) {
                Value::Element(field.sort, group.position(field.sort) as u32)
            } else {
                heap.nth(sorts, field.sort, 0)
            }
        });
        let fields = fields.collect();
        members.push(heap.intern(Composite::Data { sort, constructor, fields }));
    }
    let trees = heap.close_cycles(sorts, &members, cx.budget)?;
    let tree = heap.to_term(cx.terms, &trees[group.position(own)], own);
    Ok(tree.map(|tree| cx.terms.eq(cx.egraph.term(root), tree)))
}

impl Subterms {
    /// Adds a lemma that says why no tree could be built for `root`, or else splits a class.
    /// `values` are those chosen so far.
    pub fn explain_failure(
        &self,
        cx: &mut Context,
        sizes: &Sizes,
        root: Node,
        heap: &mut Heap,
        values: &ClassValues,
    ) -> Result<(), Stop> {
        // Building a tree is a heuristic, so it can fail although no lemma is violated.
        cx.declare_incomplete();
        let Some(group) = self.group(cx, root) else { return Ok(()) };
        let (mut lemma, mut forbidden, mut open) =
            (Lemma::new(Rule::Subterm), FxHashSet::default(), Vec::new());
        for &atom in self.denials(root) {
            let [part, whole] = cx.egraph.sides(atom);
            let inside = self.reach(cx, part, |edge| edge.atom.is_none())?;
            let (value, free) = (
                &values[cx.egraph.root(part)],
                inside.into_iter().find(|&node| !cx.egraph.is_rigid(node)),
            );
            // A forbidden tree that has no value yet, or depends on this class, was not the
            // obstacle.
            if heap.get(value).is_none() || free == Some(root) {
                continue;
            }
            if sizes.counts(root).is_some() {
                open.extend(free);
            }
            if free.is_none()
                && let Some(tree) = heap.to_term(cx.terms, value, cx.sort(part))
            {
                if tree != cx.term(part) {
                    lemma.premises.push(cx.terms.eq(tree, cx.egraph.term(part)));
                }
                lemma.conclusions.push(cx.term(atom));
                cx.assume_root(&mut lemma, whole);
                forbidden.insert(value.clone());
            }
        }
        // Splitting terminates only if the tree does not grow, so its counts are soft-assumed not
        // to.
        for (constructor, count) in
            group.constructors.iter().zip(sizes.counts(root).unwrap_or_default())
        {
            let own = count_in(cx.terms, constructor.count, cx.egraph.term(root));
            let stays = cx.terms.at_most(&own, &Linear::constant(count.clone()));
            cx.soft_assume(stays);
        }
        if let Some(cases) = self.only_trees(cx, group, root, heap, forbidden)? {
            lemma.conclusions.extend(cases);
            cx.lemmas.push(lemma);
        } else if let Some(&smallest) =
            open.iter().min_by_key(|&&node| sizes.rank(&cx.terms.sorts, node))
        {
            splitting::split_unless_deep(cx, smallest);
        } else if let [edge] = self.required[&root][..]
            && is_linear(group)
            && splitting::is_shallow(cx, edge.lower)
        {
            let mut lemma = Edge::assume(cx, &[edge]);
            // A tree on a ring has a parent on it, so the path from outside must enter the ring.
            let (mut ring, lower) = (vec![edge.lower], cx.egraph.root(edge.lower));
            for member in self.reach(cx, lower, |_| true)? {
                if member != lower && self.reach(cx, member, |_| true)?.contains(&lower) {
                    ring.push(member);
                }
            }
            if ring.contains(&root) {
                ring.truncate(1);
            }
            let children: Vec<Term> = ring.iter().map(|&member| cx.term(member)).collect();
            lemma.conclusions = parents(cx.terms, group, &children, cx.egraph.term(root));
            for member in ring {
                if cx.sort(member) == cx.sort(root) {
                    lemma.conclusions.push(cx.equation(member, root));
                }
            }
            cx.lemmas.push(lemma);
        } else {
            splitting::split_unless_deep(cx, root);
        }
        Ok(())
    }

    /// If only a few trees avoid the `forbidden` ones: the formulas which say that `root` is each.
    fn only_trees(
        &self,
        cx: &mut Context,
        group: &Group,
        root: Node,
        heap: &mut Heap,
        forbidden: FxHashSet<Value>,
    ) -> Result<Option<Vec<Term>>, Stop> {
        let own = cx.sort(root);
        let Some(mut finite) = few_finite_trees(cx, group, own, heap, forbidden)? else {
            return Ok(None);
        };
        let mut cases = Vec::new();
        if !cx.terms.sorts.has_finite_trees(own) {
            let Some(links) = only_links(group, &finite) else { return Ok(None) };
            let Some(case) = is_endless(cx, group, &links, root)? else { return Ok(None) };
            cases.push(case);
        }
        for piece in finite.swap_remove(group.position(own)) {
            let Some(tree) = heap.to_term(cx.terms, &piece.value, own) else {
                return Ok(None);
            };
            cases.push(cx.terms.eq(tree, cx.egraph.term(root)));
        }
        Ok(Some(cases))
    }
}

/// By sort: finite trees that avoid the `forbidden` ones. These are all that there are of `own`,
/// and of every sort if trees may be infinite.
fn few_finite_trees(
    cx: &Context,
    group: &Group,
    own: Sort,
    heap: &mut Heap,
    forbidden: FxHashSet<Value>,
) -> Result<Option<Vec<Vec<Piece>>>, Stop> {
    // Each choice of fields gives an allowed tree or a forbidden one.
    let limit = forbidden.iter().map(|tree| heap.subtrees(tree).len()).sum::<usize>()
        + group.constructors.len();
    let (sorts, in_use) = (&cx.terms.sorts, FxHashSet::default());
    let mut pool = Pool::new(group, sorts, heap, cx.budget, &in_use, forbidden);
    for _ in 0..=limit {
        let is_closed = pool.extend_fully(2 * limit)?;
        if is_closed[group.position(own)]
            && (sorts.has_finite_trees(own) || !is_closed.contains(&false))
        {
            return Ok(Some(pool.pieces));
        }
        if pool.known.len() > 4 * limit {
            break;
        }
    }
    Ok(None)
}

/// The constructor of each sort that an infinite tree must have, unless there is a choice. An
/// infinite child leaves one if its sibling may be among the `finite` trees.
fn only_links(group: &Group, finite: &[Vec<Piece>]) -> Option<Vec<usize>> {
    let links: Vec<usize> = (0..group.constructors.len())
        .filter(|&at| !group.constructors[at].children.is_empty())
        .collect();
    let is_forced = |(sort, &at): (usize, &usize)| {
        let link = &group.constructors[at];
        (link.sort, link.payloads) == (sort, 1)
            && (link.children.len() == 1
                || link.children.iter().all(|&child| finite[child].is_empty()))
    };
    (links.len() == group.sorts.len() && links.iter().enumerate().all(is_forced)).then_some(links)
}
