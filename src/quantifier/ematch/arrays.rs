//! Array reads for triggers to match.
//!
//! The theory of arrays reasons without making new `select` terms, but a trigger needs them. So for
//! the sorts that triggers read, this instantiates read-over-write for each read next to a store,
//! and extensionality for each false equation.

use super::index::Index;
use crate::base::Stop;
use crate::kernel::Context;
use crate::proof::{Lemma, Rule};
use crate::quantifier::instances::Instances;
use crate::quantifier::survey::Head;
use crate::term::{Op, Sort, Term};
use crate::theory::array;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

#[derive(Clone, Default)]
pub struct ArrayReads {
    /// The pairs of a store and an index for which read-over-write has been instantiated.
    crossed: FxHashSet<(Term, Term)>,
    /// The false equations for which extensionality has been instantiated.
    differences: FxHashSet<Term>,
    /// Whether reading an array of this sort can lead to a read that a trigger wants.
    is_wanted: FxHashMap<Sort, bool>,
}

impl ArrayReads {
    /// `heads` are those of the triggers.
    pub fn propagate(
        &mut self,
        cx: &mut Context,
        index: &Index,
        heads: &[Head],
        instances: &mut Instances,
    ) -> Result<(), Stop> {
        let read: BTreeSet<Sort> =
            heads.iter().filter(|head| head.0 == Op::Select).map(|head| head.1).collect();
        self.is_wanted.clear();
        for write in
            index.entries.iter().filter(|entry| entry.head.0 == Op::Store && !entry.is_redundant)
        {
            if !self.wants(cx, &read, write.head.1) {
                continue;
            }
            let Some(select) = index.head_id((Op::Select, write.head.1)) else { continue };
            let ends = [write.members[0].class, write.members[1].class];
            for &at in ends.iter().flat_map(|&end| index.with_class(select, 1, end)) {
                let read = &index.entries[at as usize];
                let (store, at) = (write.source, read.members[2].term);
                if !read.is_redundant
                    && read.members[2].class != write.members[2].class
                    && self.crossed.insert((store, at))
                {
                    let [above, below] =
                        [store, write.members[1].term].map(|a| cx.terms.make(Op::Select, &[a, at]));
                    let conclusions =
                        vec![cx.terms.eq(write.members[2].term, at), cx.terms.eq(above, below)];
                    let clause = cx.terms.any(&conclusions);
                    instances.set_generation(cx, clause, read.generation.max(write.generation));
                    cx.relevancy.depend(clause, &[store, at]);
                    cx.lemma(Rule::ReadOverWrite(vec![at]), Vec::new(), conclusions);
                }
                cx.budget.spend(2)?;
            }
        }
        if !cx.relevancy.is_partial {
            self.read_differences(cx, instances, |this, cx, sort| this.wants(cx, &read, sort));
        }
        Ok(())
    }

    /// Instantiates extensionality for arrays indexed by uninterpreted sorts. Their universe may be
    /// finite, and two arrays can only differ at an index that is in it.
    pub fn separate_finite(&mut self, cx: &mut Context, instances: &mut Instances) {
        self.read_differences(cx, instances, |_, cx, sort| {
            let sorts = &cx.terms.sorts;
            sorts
                .array_parts(sort)
                .is_some_and(|(index, _)| !sorts.uninterpreted_parts(index).is_empty())
        });
    }

    fn read_differences(
        &mut self,
        cx: &mut Context,
        instances: &mut Instances,
        is_wanted: impl Fn(&mut Self, &Context, Sort) -> bool,
    ) {
        for at in cx.relevancy.background().len()..cx.relevancy.atoms.len() {
            if let (equation, false) = cx.relevancy.atoms[at]
                && let Some(sides) = cx.terms.matches::<2>(Op::Eq, equation)
                && is_wanted(self, cx, cx.terms.sort(sides[0]))
                && self.differences.insert(equation)
            {
                let agree = array::agree_at_difference(cx.terms, sides);
                let clause = [equation, cx.terms.not(agree)];
                let clause = cx.terms.any(&clause);
                instances.set_generation(cx, clause, instances.generation(equation));
                cx.relevancy.depend(clause, &[equation]);
                let (premises, conclusions) = (vec![agree], vec![equation]);
                cx.lemmas.push(Lemma { premises, conclusions, ..Lemma::new(Rule::Extensionality) });
            }
        }
    }

    fn wants(&mut self, cx: &Context, read: &BTreeSet<Sort>, sort: Sort) -> bool {
        let element = |&sort: &Sort| Some(cx.terms.sorts.array_parts(sort)?.1);
        let search = || std::iter::successors(Some(sort), element).any(|sort| read.contains(&sort));
        *self.is_wanted.entry(sort).or_insert_with(search)
    }
}
