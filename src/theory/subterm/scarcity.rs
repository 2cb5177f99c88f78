//! Lemmas for signatures that leave little room: chains, and sets of forbidden trees that only a few
//! trees avoid.

use super::grow::{Piece, Pool};
use super::{Edge, Subterms, occurs};
use crate::base::{IndexVec, Stop};
use crate::egraph::Node;
use crate::model::{Composite, Heap, Value};
use crate::term::{Args, Linear, Op, Skolem, Sort, Term, Terms};
use crate::theory::size::{Group, Sizes, count_in};
use crate::theory::{Candidate, Incompleteness, Lemma, LemmaKind, datatype};
use rustc_hash::FxHashSet;
use std::collections::{BTreeMap, BTreeSet};

pub(super) fn is_linear(group: &Group) -> bool {
    group.constructors.iter().all(|constructor| constructor.children.len() < 2)
}

/// Where no constructor has two children, subterms of one tree are comparable. Where each tree also has
/// only one possible parent, so are the trees that share a subterm.
pub(super) fn check_chains(candidate: &mut Candidate, subterms: &Subterms) -> Result<(), Stop> {
    check_parents_on_rings(candidate, subterms)?;
    if candidate.has_objection() {
        return Ok(());
    }
    for (&root, edges) in &subterms.required {
        if let [a, b, ..] = edges[..]
            && subterms.group(candidate, root).is_some_and(is_linear)
        {
            if [(a, b), (b, a)]
                .iter()
                .any(|(a, b)| subterms.truth(candidate, a.lower, b.lower) == Some(true))
            {
                check_ring(candidate, subterms, root, edges)?;
                continue;
            }
            let mut lemma = Edge::assume(candidate, &[a, b]);
            lemma
                .conclusions
                .extend([(a, b), (b, a)].map(|(a, b)| occurs(candidate, a.lower, b.lower)));
            candidate.lemmas.push(lemma);
        }
    }
    for group in &subterms.groups {
        let Some((links, _)) = group.chain(|_| true).filter(|(links, _)| !links.is_empty()) else {
            continue;
        };
        let mut insides = BTreeMap::new();
        for &root in
            subterms.edges.keys().filter(|&&root| group.sorts.contains(&candidate.sort(root)))
        {
            insides.insert(root, subterms.reach(candidate, root, |_| true)?);
        }
        for (&root, inside) in insides.iter().filter(|&(root, _)| subterms.grows(*root)) {
            if subterms.leaf(candidate, inside).is_none() {
                let mut conclusions =
                    parents(candidate.terms, group, None, candidate.egraph.term(root));
                if !candidate.terms.sorts.has_finite_trees(group.sorts[0]) {
                    conclusions.extend(is_endless(candidate, group, &links, root)?);
                }
                candidate.state(Vec::new(), conclusions);
                continue;
            }
            let is_apart = |&(other, theirs): &(&Node, &BTreeSet<Node>)| {
                !inside.contains(other) && !theirs.contains(&root)
            };
            for (&other, theirs) in insides.iter().filter(is_apart) {
                if let Some(&common) = inside.intersection(theirs).next() {
                    let premises = [root, other].map(|whole| occurs(candidate, common, whole));
                    let conclusions =
                        [(root, other), (other, root)].map(|(a, b)| occurs(candidate, a, b));
                    candidate.state(premises.into(), conclusions.into());
                }
            }
        }
    }
    Ok(())
}

/// A chain that comes back to a tree does so in one way, so a tree contains at most one of its parents.
fn check_parents_on_rings(candidate: &mut Candidate, subterms: &Subterms) -> Result<(), Stop> {
    let mut parents: BTreeMap<Node, Vec<Edge>> = BTreeMap::new();
    for &edge in subterms.edges.values().flatten().filter(|edge| edge.atom.is_none()) {
        if !candidate.terms.sorts.has_finite_trees(candidate.sort(edge.lower))
            && subterms.group(candidate, edge.lower).is_some_and(is_linear)
        {
            parents.entry(candidate.egraph.root(edge.lower)).or_default().push(edge);
        }
    }
    for (child, mut edges) in parents.into_iter().filter(|(_, edges)| edges.len() > 1) {
        let inside = subterms.reach(candidate, child, |_| true)?;
        edges.retain(|edge| inside.contains(&edge.upper));
        if let [a, b, ..] = edges[..] {
            let mut premises = [a, b].map(|edge| occurs(candidate, edge.upper, child)).to_vec();
            let fields = [a.lower, b.lower].into_iter().filter(|&field| field != child);
            premises.extend(fields.map(|field| candidate.equation(field, child)));
            let may_be_equal = candidate.sort(a.upper) == candidate.sort(b.upper);
            let conclusions =
                Vec::from_iter(may_be_equal.then(|| candidate.equation(a.upper, b.upper)));
            candidate.state(premises, conclusions);
        }
    }
    Ok(())
}

/// A chain that returns to `root` is a ring, so all its subterms contain `root`. Once they do, a split
/// leaves a younger class in its place, which may rely on the others.
fn check_ring(
    candidate: &mut Candidate,
    subterms: &Subterms,
    root: Node,
    edges: &[Edge],
) -> Result<(), Stop> {
    let (mut returning, mut others) = (None, Vec::new());
    for &edge in edges {
        match subterms.reach(candidate, edge.lower, |_| true)?.contains(&root) {
            true => returning = Some(edge),
            false => others.push(edge),
        }
    }
    let Some((ring, &other)) = returning.zip(others.first()) else {
        datatype::split_unless_deep(candidate, root);
        return Ok(());
    };
    let mut lemma = Edge::assume(candidate, &[ring, other]);
    lemma.premises.push(occurs(candidate, root, ring.lower));
    lemma.conclusions.push(occurs(candidate, root, other.lower));
    if candidate.sort(root) == candidate.sort(ring.lower) {
        lemma.conclusions.push(candidate.equation(root, ring.lower));
    }
    candidate.lemmas.push(lemma);
    Ok(())
}

/// Formulas which say that `whole` has a node with `child` as a field, or else that it has a leaf.
fn parents(terms: &mut Terms, group: &Group, child: Option<Term>, whole: Term) -> Vec<Term> {
    let (subjects, mut cases, mut skolems): (Args, _, _) =
        (child.into_iter().chain([whole]).collect(), Vec::new(), 0..);
    for constructor in &group.constructors {
        let sort = group.sorts[constructor.sort];
        let fields = terms.sorts.constructors(sort)[constructor.number as usize].fields.clone();
        let places: Vec<Option<usize>> = match child {
            Some(child) => (0..fields.len())
                .filter(|&at| fields[at].sort == terms.sort(child))
                .map(Some)
                .collect(),
            None => Vec::from_iter(constructor.children.is_empty().then_some(None)),
        };
        for place in places {
            let args = fields.iter().enumerate().zip(&mut skolems).map(|((at, field), number)| {
                let payload = Op::Skolem(Skolem::Payload(number));
                child
                    .filter(|_| place == Some(at))
                    .unwrap_or_else(|| terms.make_sorted(payload, &subjects, field.sort))
            });
            let args: Args = args.collect();
            let parent = terms.make_sorted(Op::Construct(constructor.number), &args, sort);
            cases.push(terms.make(Op::Subterm, &[parent, whole]));
        }
    }
    cases
}

/// That `root` is the infinite tree of these constructors. There is one for each sort, with no choice
/// of payload.
fn is_endless(
    candidate: &mut Candidate,
    group: &Group,
    constructors: &[usize],
    root: Node,
) -> Result<Option<Term>, Stop> {
    let (sorts, mut heap, own) = (&candidate.terms.sorts, Heap::default(), candidate.sort(root));
    let mut members = Vec::new();
    for (&sort, &at) in group.sorts.iter().zip(constructors) {
        let constructor = group.constructors[at].number;
        let fields = sorts.constructors(sort)[constructor as usize].fields.iter().map(|field| {
            match group.sorts.contains(&field.sort) {
                true => Value::Element(field.sort, group.position(field.sort) as u32),
                false => heap.nth(sorts, field.sort, 0),
            }
        });
        let fields = fields.collect();
        members.push(heap.intern(Composite::Data { sort, constructor, fields }));
    }
    let trees = heap.tie(sorts, &members, candidate.budget)?;
    let tree = heap.to_term(candidate.terms, &trees[group.position(own)], own);
    Ok(tree.map(|tree| candidate.terms.eq(candidate.egraph.term(root), tree)))
}

impl Subterms {
    /// Says why no tree has grown for `root`, or else splits a class. `values` are those so far.
    pub fn object(
        &self,
        candidate: &mut Candidate,
        sizes: &Sizes,
        root: Node,
        heap: &mut Heap,
        values: &IndexVec<Node, Value>,
    ) -> Result<(), Stop> {
        // Growing a tree is a heuristic, so no lemma need be violated.
        candidate.declare_incomplete(Incompleteness::Structures);
        let Some(group) = self.group(candidate, root) else { return Ok(()) };
        let (mut lemma, mut forbidden, mut open) =
            (Lemma::new(LemmaKind::Structure), FxHashSet::default(), Vec::new());
        for &atom in self.denials(root) {
            let [part, whole] = candidate.egraph.sides(atom);
            let inside = self.reach(candidate, part, |edge| edge.atom.is_none())?;
            let (value, free) = (
                &values[candidate.egraph.root(part)],
                inside.into_iter().find(|&node| !candidate.egraph.is_rigid(node)),
            );
            // What has no value yet, or is tied to this class, was not in the way.
            if heap.get(value).is_none() || free == Some(root) {
                continue;
            }
            open.extend(free.filter(|_| sizes.counts(root).is_some()));
            if let Some(tree) = free
                .is_none()
                .then(|| heap.to_term(candidate.terms, value, candidate.sort(part)))
                .flatten()
            {
                lemma.premises.extend(
                    (tree != candidate.term(part))
                        .then(|| candidate.terms.eq(tree, candidate.egraph.term(part))),
                );
                lemma.conclusions.push(candidate.term(atom));
                candidate.assume_root(&mut lemma, whole);
                forbidden.insert(value.clone());
            }
        }
        // Splitting comes to an end only as long as the tree does not grow.
        for (constructor, count) in
            group.constructors.iter().zip(sizes.counts(root).unwrap_or_default())
        {
            let own = count_in(candidate.terms, constructor.count, candidate.egraph.term(root));
            let stays = candidate.terms.at_most(&own, &Linear::constant(count.clone()));
            candidate.hope(stays);
        }
        if let Some(cases) = self.only_trees(candidate, group, root, heap, forbidden)? {
            lemma.conclusions.extend(cases);
            candidate.lemmas.push(lemma);
        } else if let Some(&smallest) =
            open.iter().min_by_key(|&&node| sizes.rank(&candidate.terms.sorts, node))
        {
            datatype::split_unless_deep(candidate, smallest);
        } else if let [edge] = self.required[&root][..]
            && is_linear(group)
            && datatype::is_shallow(candidate, edge.lower)
        {
            let mut lemma = Edge::assume(candidate, &[edge]);
            let [child, whole] = [edge.lower, root].map(|node| candidate.term(node));
            lemma.conclusions = parents(candidate.terms, group, Some(child), whole);
            lemma.conclusions.extend(
                (candidate.sort(edge.lower) == candidate.sort(root))
                    .then(|| candidate.equation(edge.lower, root)),
            );
            candidate.lemmas.push(lemma);
        } else {
            datatype::split_unless_deep(candidate, root);
        }
        Ok(())
    }

    /// If only a few trees avoid the `forbidden` ones: the formulas which say that `root` is each.
    fn only_trees(
        &self,
        candidate: &mut Candidate,
        group: &Group,
        root: Node,
        heap: &mut Heap,
        forbidden: FxHashSet<Value>,
    ) -> Result<Option<Vec<Term>>, Stop> {
        let own = candidate.sort(root);
        let Some(mut finite) = few_finite_trees(candidate, group, own, heap, forbidden)? else {
            return Ok(None);
        };
        let mut cases = Vec::new();
        if !candidate.terms.sorts.has_finite_trees(own) {
            let Some(links) = only_links(group, &finite) else { return Ok(None) };
            let Some(case) = is_endless(candidate, group, &links, root)? else { return Ok(None) };
            cases.push(case);
        }
        for piece in finite.swap_remove(group.position(own)) {
            let Some(tree) = heap.to_term(candidate.terms, &piece.value, own) else {
                return Ok(None);
            };
            cases.push(candidate.terms.eq(tree, candidate.egraph.term(root)));
        }
        Ok(Some(cases))
    }
}

/// By sort: finite trees that avoid the `forbidden` ones. These are all that there are of `own`, and
/// of every sort if trees may be infinite.
fn few_finite_trees(
    candidate: &Candidate,
    group: &Group,
    own: Sort,
    heap: &mut Heap,
    forbidden: FxHashSet<Value>,
) -> Result<Option<Vec<Vec<Piece>>>, Stop> {
    // Each choice of fields gives an allowed tree or a forbidden one.
    let limit = forbidden.iter().map(|tree| heap.subtrees(tree).len()).sum::<usize>()
        + group.constructors.len();
    let (sorts, in_use) = (&candidate.terms.sorts, FxHashSet::default());
    let mut pool = Pool::new(group, sorts, heap, candidate.budget, &in_use, forbidden);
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

/// The constructor of each sort that an infinite tree must have, unless there is a choice. An infinite
/// child leaves one if its sibling may be among the `finite` trees.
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
