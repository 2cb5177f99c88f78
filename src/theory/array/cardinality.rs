//! Cardinality, by Venn regions that are made on demand (after Bansal, Reynolds, Barrett and Tinelli,
//! IJCAR 2016). A set that is counted is taken to be finite.
//!
//! The sets that stores and definitions relate in the candidate form a *cluster*. Those that stores
//! alone relate form a *group*, and agree at all indices but the *written* ones. So the size of a set
//! is that of the regions of its group, plus its written members. Arithmetic chooses the sizes of the
//! regions, and the model fills them up. Where a cluster has a lambda or too many regions, every
//! member gets a name instead.

use super::contents::{Contents, one_for_each_key};
use super::graph::{ClassId, Graph};
use super::members::{Extent, Unnamed, differs_from_all};
use super::pointwise::Definition;
use super::regions::{self, Gate, Region};
use crate::base::{IndexVec, Marks, Stop};
use crate::kernel::{Context, Encoder, Node};
use crate::num::{Integer, Rational};
use crate::proof::{Lemma, Rule};
use crate::term::{Linear, Op, Skolem, Sort, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

/// In one cluster of a model.
const MAX_UNNAMED: usize = 2_000_000;

fn size_of(terms: &mut Terms, set: Term) -> Linear {
    let count = terms.make(Op::SetCard, &[set]);
    Linear::of(terms, count)
}

fn one_if(terms: &mut Terms, condition: Term) -> Linear {
    if terms.is_value(condition) {
        return Linear::constant(i64::from(condition == Term::TRUE));
    }
    let [one, zero] = [1, 0].map(|n: i64| terms.number(n.into(), Sort::INT));
    let choice = terms.make(Op::Ite, &[condition, one, zero]);
    Linear::of(terms, choice)
}

/// The number of values of `sort`, if it is known.
fn capacity(terms: &Terms, sort: Sort) -> Option<Linear> {
    let size = Some(terms.sorts.size(sort).in_model).filter(|&size| size < u64::MAX)?;
    Some(Linear::constant(Rational::from(Integer::from(i128::from(size)))))
}

/// States what follows for a cardinality from the term of its set alone.
pub(super) fn define(cx: &mut Encoder, count: Term) {
    let ([set], terms) = (cx.terms.unpack(count), &mut *cx.terms);
    let (size, zero) = (Linear::of(terms, count), Linear::constant(0));
    let mut axioms = vec![terms.at_most(&zero, &size)];
    let all = capacity(terms, terms.sorts.member(terms.sort(set)).unwrap_or_default());
    axioms.extend(all.map(|all| terms.at_most(&size, &all)));
    if let Some([base, index, is_in]) = terms.matches(Op::Store, set) {
        let was_in = terms.make(Op::Select, &[base, index]);
        let change = one_if(terms, is_in).minus(&one_if(terms, was_in));
        let sum = size_of(terms, base).plus(&change, &Rational::ONE);
        axioms.extend(terms.exactly(&size, &sum));
    } else if terms.matches(Op::ConstArray, set) == Some([Term::FALSE]) {
        axioms.push(terms.at_most(&size, &zero));
    }
    axioms.into_iter().for_each(|axiom| cx.add_axiom(axiom, Rule::Definition("set.card")));
}

/// Adds lemmas where the sets cannot have the sizes of the candidate. If there is none, they have them
/// with the elements that are returned.
pub(super) fn check(
    cx: &mut Context,
    graph: &Graph,
    contents: &Contents,
    definitions: &[Definition],
    counts: &[Node],
) -> Result<Unnamed, Stop> {
    let mut links = IndexVec::filled(Links::default(), graph.classes.len());
    for definition in definitions {
        let own = graph.class_of(cx, definition.node);
        links[own].definitions.push(definition.node);
        for operand in definition.arrays(cx).skip(1).map(|array| graph.class_of(cx, array)) {
            links[own].neighbours.push(operand);
            links[operand].neighbours.push(own);
        }
    }
    let counted = Vec::from_iter(counts.iter().map(|&count| graph.class_of(cx, set_of(cx, count))));
    for (&class, &count) in counted.iter().zip(counts) {
        links[class].count.get_or_insert(count);
    }
    let (mut unnamed, mut seen) = (Unnamed::default(), Marks::default());
    for start in counted {
        if seen.insert(start) {
            let mut classes = vec![start];
            let mut done = 0;
            while let Some(&class) = classes.get(done) {
                done += 1;
                let joined = graph.classes[class].edges.iter().map(|edge| edge.target);
                let related = joined.chain(links[class].neighbours.iter().copied());
                classes.extend(related.filter(|&other| seen.insert(other)));
            }
            cx.budget.spend(4 * classes.len())?;
            Cluster::new(cx, graph, contents, &links, classes).check(cx, &mut unnamed)?;
        }
    }
    Ok(unnamed)
}

fn set_of(cx: &Context, count: Node) -> Node {
    cx.egraph.args(count)[0]
}

/// What a class has to do with, other than stores.
#[derive(Clone, Default)]
struct Links {
    definitions: Vec<Node>,
    neighbours: Vec<ClassId>,
    /// One of its cardinalities. The others are congruent.
    count: Option<Node>,
}

struct Cluster<'a> {
    graph: &'a Graph,
    contents: &'a Contents,
    member_sort: Sort,
    classes: Vec<ClassId>,
    definitions: Vec<Node>,
    /// Each cardinality with the class of its set.
    counts: Vec<(Node, ClassId)>,
    groups: FxHashMap<ClassId, usize>,
    /// A class of each group. Those that are counted come first.
    leaders: Vec<ClassId>,
    /// The sets that stand for the counted groups.
    counted: Vec<Term>,
    /// One for each key at which some set has an entry.
    indices: Vec<Node>,
    written: Vec<Node>,
}

impl<'a> Cluster<'a> {
    fn new(
        cx: &Context,
        graph: &'a Graph,
        contents: &'a Contents,
        links: &IndexVec<ClassId, Links>,
        classes: Vec<ClassId>,
    ) -> Self {
        let mut counts =
            Vec::from_iter(classes.iter().filter_map(|&class| Some((links[class].count?, class))));
        counts.sort_unstable();
        let (mut groups, mut leaders, mut counted) = (FxHashMap::default(), Vec::new(), Vec::new());
        for leader in counts.iter().map(|count| count.1).chain(classes.iter().copied()) {
            if groups.contains_key(&leader) {
                continue;
            }
            let mut open = vec![leader];
            while let Some(class) = open.pop() {
                if groups.insert(class, leaders.len()).is_none() {
                    open.extend(graph.classes[class].edges.iter().map(|edge| edge.target));
                }
            }
            leaders.push(leader);
            counted.extend(links[leader].count.map(|count| cx.term(set_of(cx, count))));
        }
        let edges = classes.iter().flat_map(|&class| &graph.classes[class].edges);
        let mut written = Vec::from_iter(edges.map(|edge| cx.egraph.args(edge.store)[1]));
        written.sort_unstable();
        written.dedup();
        let entries = classes.iter().flat_map(|&class| &contents.entries[class]);
        let definitions = classes.iter().flat_map(|&class| &links[class].definitions);
        Self {
            member_sort: cx.terms.sorts.member(cx.terms.sort(counted[0])).unwrap_or_default(),
            indices: one_for_each_key(cx, entries.map(|entry| entry.0).collect()),
            definitions: definitions.copied().collect(),
            graph,
            contents,
            classes,
            counts,
            groups,
            leaders,
            counted,
            written,
        }
    }

    fn check(&self, cx: &mut Context, unnamed: &mut Unnamed) -> Result<(), Stop> {
        let (mut lacking, mut is_cofinite, lemmas) = (Vec::new(), false, cx.lemmas.len());
        let size = cx.terms.sorts.size(self.member_sort).in_model;
        for &(count, class) in &self.counts {
            cx.budget.spend(1 + self.indices.len())?;
            let is_member = |&index: &Node| self.contents.contains(cx, class, Some(index));
            let members = Vec::from_iter(self.indices.iter().copied().filter(is_member));
            let sets = vec![(cx.term(set_of(cx, count)), true)];
            let extent = Extent { sets, excluded: &[], size: cx.term(count) };
            let wanted = cx.natural(count).unwrap_or(0);
            if members.len() > wanted {
                extent.bound_below(cx, &members, wanted)?;
            } else if members.len() < wanted {
                lacking.push((extent, wanted));
            }
            if self.contents.contains(cx, class, None) && size > self.indices.len() as u64 {
                is_cofinite = true;
                if size == u64::MAX {
                    let default = self.contents.defaults[class].map_or(Term::TRUE, |d| cx.term(d));
                    let is_finite = cx.terms.not(default);
                    cx.soft_assume(is_finite);
                    cx.declare_incomplete();
                    return Ok(());
                }
            }
        }
        if cx.lemmas.len() > lemmas || (lacking.is_empty() && !is_cofinite) {
            return Ok(());
        }
        if let Some(regions) = self.regions(cx)? {
            return self.check_regions(cx, &regions, unnamed);
        }
        if self.relate_operands(cx) {
            return Ok(());
        }
        for (extent, wanted) in lacking {
            if !extent.name(cx, self.member_sort, wanted)? {
                cx.declare_incomplete();
            }
        }
        if is_cofinite {
            cx.declare_incomplete();
        }
        Ok(())
    }

    fn group_of(&self, cx: &Context, set: Node) -> usize {
        self.groups[&self.graph.class_of(cx, set)]
    }

    fn regions(&self, cx: &Context) -> Result<Option<Vec<Region>>, Stop> {
        let (mut fixed, mut gates) = (vec![None; self.leaders.len()], Vec::new());
        for &node in &self.definitions {
            let &[a, b] = cx.egraph.args(node) else { return Ok(None) };
            let variables = [a, b, node].map(|set| self.group_of(cx, set));
            gates.push(Gate { op: cx.op(node), variables });
        }
        for &constant in self.classes.iter().flat_map(|&class| &self.graph.classes[class].constants)
        {
            let is_full = cx.is_true(cx.egraph.args(constant)[0]);
            if fixed[self.group_of(cx, constant)].replace(is_full) == Some(!is_full) {
                return Ok(Some(Vec::new()));
            }
        }
        regions::enumerate(fixed, &gates, self.counted.len(), cx.budget)
    }

    /// Without regions, says how the size of each combination of finite sets depends on those of its
    /// operands. Returns whether any of that is new.
    fn relate_operands(&self, cx: &mut Context) -> bool {
        let is_finite = |&class: &ClassId| !self.contents.contains(cx, class, None);
        let is_combination = |&node: &Node| cx.op(node).combines_sets();
        if !self.classes.iter().all(is_finite) || !self.definitions.iter().all(is_combination) {
            return false;
        }
        let mut facts = Vec::new();
        for &node in &self.definitions {
            let (set, op) = (cx.term(node), cx.op(node));
            let ([a, b], terms) = (cx.terms.unpack(set), &mut *cx.terms);
            let shared = terms.make(Op::SetInter, &[a.min(b), a.max(b)]);
            let [own, a, b, shared] = [set, a, b, shared].map(|set| size_of(terms, set));
            facts.extend([terms.at_most(&shared, &a), terms.at_most(&shared, &b)]);
            let sum = match op {
                Op::SetUnion => a.plus(&b, &Rational::ONE).minus(&shared),
                Op::SetMinus => a.minus(&shared),
                _ => shared,
            };
            facts.extend(terms.exactly(&own, &sum));
        }
        facts.retain(|&fact| !is_known(cx, fact));
        facts.iter().for_each(|&fact| cx.lemma(Rule::Cardinality, Vec::new(), vec![fact]));
        !facts.is_empty()
    }

    /// The region of an index, or of those without an entry.
    fn mask_of(&self, cx: &Context, index: Option<Node>) -> u32 {
        let counted = self.leaders[..self.counted.len()].iter();
        counted.rfold(0, |mask, &set| mask << 1 | u32::from(self.contents.contains(cx, set, index)))
    }

    fn check_regions(
        &self,
        cx: &mut Context,
        regions: &[Region],
        unnamed: &mut Unnamed,
    ) -> Result<(), Stop> {
        let written = Vec::from_iter(self.written.iter().map(|&index| cx.term(index)));
        let args = [&self.counted[..], &written].concat();
        // The region that lies in no set matters only if the elements can run out.
        let is_bounded = capacity(cx.terms, self.member_sort).is_some();
        let mut sized = Vec::new();
        for region in regions.iter().filter(|region| region.mask != 0 || is_bounded) {
            let op = Op::Skolem(Skolem::RegionSize(region.mask));
            sized.push((region, cx.terms.make_sorted(op, &args, Sort::INT)));
            cx.budget.spend(args.len())?;
        }
        if self.add_sums(cx, &sized, &written)? {
            return Ok(());
        }
        let written_keys: FxHashSet<Node> = self.written.iter().map(|&own| cx.key(own)).collect();
        let mut named: FxHashMap<u32, Vec<Node>> = FxHashMap::default();
        for &index in self.indices.iter().filter(|&&index| !written_keys.contains(&cx.key(index))) {
            named.entry(self.mask_of(cx, Some(index))).or_default().push(index);
        }
        // A quantifier is instantiated only with terms.
        let wants_names = cx.all_formulas.iter().any(|&formula| cx.terms.has_quantifier(formula));
        let (mut filled, mut total, rest) = (Vec::new(), 0usize, self.mask_of(cx, None));
        for &(region, size) in &sized {
            let members = named.get(&region.mask).map_or(&[][..], Vec::as_slice);
            let wanted = cx.assignment.number(cx.terms, size).map_or(0, |n| n.to_f64() as usize);
            let sets =
                self.counted.iter().zip(0..).map(|(&set, at)| (set, region.mask >> at & 1 == 1));
            let extent = Extent { sets: sets.collect(), excluded: &written, size };
            if members.len() > wanted {
                extent.bound_below(cx, members, wanted)?;
            } else if members.len() < wanted
                && region.mask != rest
                && !(wants_names && extent.name(cx, self.member_sort, wanted)?)
            {
                let end = total.saturating_add(wanted - members.len());
                filled.push((region, std::mem::replace(&mut total, end)..end));
            }
        }
        if cx.is_ruled_out() || total == 0 {
            return Ok(());
        }
        let sizes = sized.iter().filter(|own| own.0.mask != rest).map(|own| (own.1, Rational::ONE));
        cx.prefer_smaller(&Linear::sum(cx.terms, sizes), total);
        if total > MAX_UNNAMED {
            cx.declare_incomplete();
            return Ok(());
        }
        unnamed.add_pool(self.member_sort, total, self.indices.clone());
        for &class in &self.classes {
            let (group, default) = (self.groups[&class], self.contents.contains(cx, class, None));
            let departing = filled.iter().filter(|own| own.0.example[group] != default);
            unnamed.share(
                self.graph.classes[class].root,
                departing.map(|own| own.1.clone()).collect(),
            );
            cx.budget.spend(filled.len())?;
        }
        Ok(())
    }

    /// Says that each set, and a finite sort, is made up of its regions and its written members.
    /// Returns whether the candidate did not know all that.
    fn add_sums(
        &self,
        cx: &mut Context,
        sized: &[(&Region, Term)],
        written: &[Term],
    ) -> Result<bool, Stop> {
        // Of equal indices, the first is counted.
        let mut firsts = Vec::new();
        for (at, &index) in written.iter().enumerate() {
            let is_first = differs_from_all(cx.terms, index, &written[..at]);
            firsts.push(cx.rewrite(is_first)?);
            cx.budget.spend(at)?;
        }
        let mut wholes = Vec::new();
        for &(count, class) in &self.counts {
            let set = (cx.term(set_of(cx, count)), self.groups[&class]);
            wholes.push((Linear::of(cx.terms, cx.term(count)), Some(set)));
        }
        wholes.extend(capacity(cx.terms, self.member_sort).map(|all| (all, None)));
        let (terms, mut facts) = (&mut *cx.terms, Vec::new());
        for (whole, set) in wholes {
            let inside =
                sized.iter().filter(|own| set.is_none_or(|(_, group)| own.0.example[group]));
            let mut sum = Linear::sum(terms, inside.map(|own| (own.1, Rational::ONE)));
            for (&index, &is_first) in written.iter().zip(&firsts) {
                let read = set.map(|(set, _)| terms.make(Op::Select, &[set, index]));
                let is_counted = terms.all(&Vec::from_iter(read.into_iter().chain([is_first])));
                sum = sum.plus(&one_if(terms, is_counted), &Rational::ONE);
            }
            facts.extend(terms.exactly(&whole, &sum));
            cx.budget.spend(sized.len() + 4 * written.len())?;
        }
        facts.retain(|&fact| !is_known(cx, fact));
        let lemmas = cx.lemmas.len();
        if !facts.is_empty() {
            let shape = self.assume_shape(cx);
            let lemma = |fact| Lemma { conclusions: vec![fact], ..shape.clone() };
            cx.lemmas.extend(facts.into_iter().map(lemma));
        }
        for &(_, size) in sized {
            let is_natural = cx.terms.at_most(&Linear::constant(0), &Linear::of(cx.terms, size));
            if !is_known(cx, is_natural) {
                cx.lemma(Rule::Cardinality, Vec::new(), vec![is_natural]);
            }
        }
        Ok(cx.lemmas.len() > lemmas)
    }

    /// A lemma that is conditional on the equalities which make the cluster what it is.
    fn assume_shape(&self, cx: &mut Context) -> Lemma {
        let mut nodes = Vec::from_iter(self.counts.iter().map(|count| set_of(cx, count.0)));
        for &node in &self.definitions {
            nodes.extend([node].iter().chain(cx.egraph.args(node)));
        }
        for class in self.classes.iter().map(|&class| &self.graph.classes[class]) {
            for node in class.edges.iter().map(|edge| edge.store).chain(class.constants.clone()) {
                nodes.extend([node, cx.egraph.args(node)[0]]);
            }
        }
        let (mut lemma, mut firsts) = (Lemma::new(Rule::Cardinality), FxHashMap::default());
        for node in nodes {
            if cx.sort(node) == Sort::BOOL {
                cx.assume_root(&mut lemma, node);
            } else {
                let first = *firsts.entry(cx.egraph.root(node)).or_insert(node);
                cx.assume_equal(&mut lemma, node, first);
            }
        }
        lemma.because.sort_unstable();
        lemma.because.dedup();
        lemma
    }
}

/// Whether the search has `fact`, and has made it true.
fn is_known(cx: &mut Context, fact: Term) -> bool {
    fact == Term::TRUE
        || (cx.assignment.is_internalized(fact) && cx.assignment.truth(cx.terms, fact))
}
