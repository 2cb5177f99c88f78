//! Reads of arrays for triggers to match.
//!
//! The theory of arrays reasons without making new reads. A trigger needs them, so for the sorts
//! that triggers read, each read is carried across the writes next to it, and arrays that differ
//! are read where they do.

use super::index::Index;
use super::instances::Instances;
use super::matching::Trigger;
use crate::base::Stop;
use crate::extension::Scene;
use crate::term::{Op, Sort, Term};
use crate::theory::{Lemma, LemmaKind, array};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

#[derive(Default)]
pub(super) struct Reads {
    /// Each write with an index at which it has been read across.
    crossed: FxHashSet<(Term, Term)>,
    differences: FxHashSet<Term>,
    /// Whether reading an array of this sort can lead to a read that a trigger wants.
    is_wanted: FxHashMap<Sort, bool>,
}

impl Reads {
    pub fn propagate<'a>(
        &mut self,
        scene: &mut Scene,
        index: &Index,
        triggers: impl Iterator<Item = &'a Trigger>,
        instances: &mut Instances,
    ) -> Result<(), Stop> {
        let heads = triggers.flat_map(Trigger::heads);
        let read: BTreeSet<Sort> =
            heads.filter(|head| head.0 == Op::Select).map(|head| head.1).collect();
        self.is_wanted.clear();
        for write in index.entries.iter().filter(|entry| entry.head.0 == Op::Store) {
            if !self.wants(scene, &read, write.head.1) {
                continue;
            }
            let ends = [write.result.class, write.args[0].class];
            for &at in
                ends.iter().flat_map(|&end| index.with_class((Op::Select, write.head.1), 1, end))
            {
                let read = &index.entries[at as usize];
                let (store, at) = (write.source, read.args[1].term);
                if read.args[1].class != write.args[1].class && self.crossed.insert((store, at)) {
                    let [above, below] =
                        [store, write.args[0].term].map(|a| scene.terms.make(Op::Select, &[a, at]));
                    let conclusions =
                        vec![scene.terms.eq(write.args[1].term, at), scene.terms.eq(above, below)];
                    let clause = scene.terms.any(&conclusions);
                    instances.date(scene, clause, read.generation.max(write.generation));
                    scene.relevance.depend(clause, &[store, at]);
                    scene.lemmas.push(Lemma {
                        conclusions,
                        hints: vec![at],
                        ..Lemma::new(LemmaKind::ReadOverWrite)
                    });
                }
                scene.budget.spend(2)?;
            }
        }
        self.read_differences(scene, instances, |this, scene, sort| this.wants(scene, &read, sort));
        Ok(())
    }

    /// Over a finite universe, arrays can only differ at an index that it has.
    pub fn separate_finite(&mut self, scene: &mut Scene, instances: &mut Instances) {
        self.read_differences(scene, instances, |_, scene, sort| {
            let sorts = &scene.terms.sorts;
            sorts
                .array_parts(sort)
                .is_some_and(|(index, _)| !sorts.uninterpreted_parts(index).is_empty())
        });
    }

    fn read_differences(
        &mut self,
        scene: &mut Scene,
        instances: &mut Instances,
        is_wanted: impl Fn(&mut Self, &Scene, Sort) -> bool,
    ) {
        for at in 0..scene.relevance.atoms.len() {
            if let (equation, false) = scene.relevance.atoms[at]
                && let Some(sides) = scene.terms.matches::<2>(Op::Eq, equation)
                && is_wanted(self, scene, scene.terms.sort(sides[0]))
                && self.differences.insert(equation)
            {
                let agree = array::agree_at_difference(scene.terms, sides);
                let clause = [equation, scene.terms.not(agree)];
                let clause = scene.terms.any(&clause);
                instances.date(scene, clause, instances.generation(equation));
                scene.relevance.depend(clause, &[equation]);
                let (premises, conclusions) = (vec![agree], vec![equation]);
                scene.lemmas.push(Lemma {
                    premises,
                    conclusions,
                    ..Lemma::new(LemmaKind::Extensionality)
                });
            }
        }
    }

    fn wants(&mut self, scene: &Scene, read: &BTreeSet<Sort>, sort: Sort) -> bool {
        let element = |&sort: &Sort| Some(scene.terms.sorts.array_parts(sort)?.1);
        let search = || std::iter::successors(Some(sort), element).any(|sort| read.contains(&sort));
        *self.is_wanted.entry(sort).or_insert_with(search)
    }
}
