//! Cardinality, by Venn regions that are made on demand (after Bansal, Reynolds, Barrett and Tinelli,
//! IJCAR 2016). A set that is counted is taken to be finite.
//!
//! The size of a set is that of the regions of its [`cluster`] that it covers, plus its written
//! members. Arithmetic chooses the sizes of the regions, and the model fills them up. If there are too
//! many, each operation is counted by itself, and the sets are filled greedily. If that fails too, or
//! there is a lambda, every member gets a name.

use super::cluster::{self, Cluster, set_of};
use super::contents::Contents;
use super::graph::{ClassId, Graph};
use super::members::{Extent, Unnamed, differs_from_all};
use super::pointwise::Definition;
use super::regions::{self, Batch, Region};
use crate::base::Stop;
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
    let mut unnamed = Unnamed::default();
    for cluster in cluster::find_all(cx, graph, contents, definitions, counts)? {
        cluster.check(cx, &mut unnamed)?;
    }
    Ok(unnamed)
}

impl Cluster<'_> {
    fn check(&self, cx: &mut Context, unnamed: &mut Unnamed) -> Result<(), Stop> {
        let (mut lacking, mut is_cofinite, lemmas) = (Vec::new(), false, cx.lemmas.len());
        let size = cx.terms.sorts.size(self.member_sort).in_model;
        let mut missing = Vec::new();
        for &(count, class) in &self.counts {
            cx.budget.spend(1 + self.indices.len())?;
            let is_member = |&index: &Node| self.contents.contains(cx, class, Some(index));
            let members = Vec::from_iter(self.indices.iter().copied().filter(is_member));
            let sets = vec![(cx.term(set_of(cx, count)), true)];
            let extent = Extent { sets, excluded: &[], size: cx.term(count) };
            let wanted = cx.natural(count).unwrap_or(0);
            missing.push((self.groups[&class], wanted.saturating_sub(members.len())));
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
        if !is_cofinite && let Some(batches) = self.fill_greedily(cx, &missing)? {
            let sizes = self.counts.iter().map(|count| (cx.term(count.0), Rational::ONE));
            return self.add_unnamed(cx, &batches, &Linear::sum(cx.terms, sizes), unnamed);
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
        let (mut batches, rest, wants_names) =
            (Vec::new(), self.mask_of(cx, None), wants_names(cx));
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
                batches.push((region.example.clone(), wanted - members.len()));
            }
        }
        let sizes = sized.iter().filter(|own| own.0.mask != rest).map(|own| (own.1, Rational::ONE));
        self.add_unnamed(cx, &batches, &Linear::sum(cx.terms, sizes), unnamed)
    }

    /// Elements that give each group as many more members as it is `missing`.
    fn fill_greedily(
        &self,
        cx: &Context,
        missing: &[(usize, usize)],
    ) -> Result<Option<Vec<Batch>>, Stop> {
        let mut sizes = vec![0; self.leaders.len()];
        missing.iter().for_each(|&(group, size)| sizes[group] = size);
        let is_fixed = |class: &ClassId| !self.graph.classes[*class].constants.is_empty();
        let fits = |class: &ClassId| {
            !self.contents.contains(cx, *class, None)
                && (!is_fixed(class) || sizes[self.groups[class]] == 0)
        };
        let is_possible = missing.iter().all(|&(group, size)| sizes[group] == size)
            && self.classes.iter().all(fits)
            && !wants_names(cx);
        let Some(gates) = self.gates(cx).filter(|_| is_possible) else { return Ok(None) };
        let room = cx.terms.sorts.size(self.member_sort).in_model;
        let batches = regions::fill(sizes, &gates, cx.budget)?;
        Ok(batches.filter(|own| total(own).saturating_add(self.indices.len()) as u64 <= room))
    }

    /// Has the model add `batches` to the sets. If they are large, first tries for a smaller `size`.
    fn add_unnamed(
        &self,
        cx: &mut Context,
        batches: &[Batch],
        size: &Linear,
        unnamed: &mut Unnamed,
    ) -> Result<(), Stop> {
        if cx.is_ruled_out() {
            return Ok(());
        }
        cx.prefer_smaller(size, total(batches));
        if total(batches) > MAX_UNNAMED {
            cx.declare_incomplete();
            return Ok(());
        }
        unnamed.add_pool(self.member_sort, total(batches), self.indices.clone());
        for &class in &self.classes {
            let (group, default) = (self.groups[&class], self.contents.contains(cx, class, None));
            let (mut positions, mut start) = (Vec::new(), 0);
            for (example, count) in batches {
                positions.extend((example[group] != default).then_some(start..start + count));
                start += count;
            }
            unnamed.share(self.graph.classes[class].root, positions);
            cx.budget.spend(batches.len())?;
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
}

fn total(batches: &[Batch]) -> usize {
    batches.iter().fold(0, |sum, batch| sum.saturating_add(batch.1))
}

/// Whether there are quantifiers, which are best instantiated with terms for the members.
fn wants_names(cx: &Context) -> bool {
    cx.all_formulas.iter().any(|&formula| cx.terms.has_quantifier(formula))
}

/// Whether the search has `fact`, and has made it true.
fn is_known(cx: &mut Context, fact: Term) -> bool {
    fact == Term::TRUE
        || (cx.assignment.is_internalized(fact) && cx.assignment.truth(cx.terms, fact))
}
