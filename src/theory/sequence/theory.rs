//! Sequences as a theory.

use super::axioms::axiom;
use super::cells::Cells;
use super::{letters, route};
use crate::base::Stop;
use crate::circuit::Edge;
use crate::kernel::{Context, Effort, Encoder, ModelBuilder, Node, Plan, Profile, Status, Theory};
use crate::model::Composite;
use crate::proof::Rule;
use crate::term::{Op, Term};
use rustc_hash::FxHashMap;

#[derive(Default)]
pub struct Sequences {
    /// By root: the classes of the items of each sequence that has no value yet.
    spellings: FxHashMap<Node, Vec<Node>>,
}

impl Theory for Sequences {
    fn profile(&self) -> Profile {
        Profile { works_on_idle_terms: true, ..Profile::default() }
    }

    fn internalize(&mut self, term: Term, cx: &mut Encoder) -> Result<Option<Edge>, Stop> {
        if cx.terms.is_sequence(term) || cx.terms.op(term) == Op::SeqContains {
            let axiom = axiom(cx.terms, term);
            cx.add_axiom(axiom, Rule::Definition("sequence"));
        }
        Ok(None)
    }

    fn check(
        &mut self,
        _: Effort,
        cx: &mut Context,
        builder: &mut ModelBuilder,
    ) -> Result<Status, Stop> {
        self.spellings = FxHashMap::default();
        let Some(cells) = Cells::new(cx)? else { return Ok(cx.status()) };
        route::reconcile_known_items(cx, &cells)?;
        if cx.is_ruled_out() {
            return Ok(Status::Refined);
        }
        let words = letters::choose(cx, &cells)?;
        if cx.is_ruled_out() {
            return Ok(Status::Refined);
        }
        drop(cells);
        for (&class, items) in &words.spellings {
            builder.plan(class, Plan { parts: items.clone(), ..Plan::default() });
        }
        builder.plan_fresh(words.fresh);
        self.spellings = words.spellings;
        Ok(cx.status())
    }

    fn build_values(
        &mut self,
        class: Node,
        cx: &mut Context,
        builder: &mut ModelBuilder,
    ) -> Result<bool, Stop> {
        let (spelling, heap) =
            (self.spellings.remove(&class).unwrap_or_default(), &mut builder.model.heap);
        let items = spelling
            .into_iter()
            .map(|item| heap.canonical(&cx.terms.sorts, &builder.values[item]))
            .collect();
        builder.values[class] = heap.intern(Composite::Sequence { sort: cx.sort(class), items });
        Ok(true)
    }
}
