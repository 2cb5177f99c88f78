//! Sequences and strings as a theory.

use super::abstractions::{self, is_abstracted};
use super::active::ActiveTerms;
use super::axioms::axiom;
use super::cells::{Cells, Letter};
use super::differences::Differences;
use super::languages::Languages;
use super::lengths::Lengths;
use super::memberships::{Memberships, Placement, has_membership};
use super::{facts, guess, images, letters, nielsen, route, stabilization};
use crate::base::{EffortLimit, EffortSchedule, Idx, Stop};
use crate::circuit::Edge;
use crate::kernel::{
    CheckStart, Context, Effort, Encoder, ModelBuilder, Node, Plan, Profile, Status, Theory,
};
use crate::model::Composite;
use crate::proof::Rule;
use crate::term::{Op, Term};
use rustc_hash::FxHashMap;

/// From this length, it pays to look for a conflict symbolically before there is a cell for each item.
const MIN_LONG_WORD: usize = 1000;
/// Most problems are settled in a few checks, so a conflict at every length is looked for only after them,
/// unless the words are long.
const CHECKS_BEFORE_REFUTING: usize = 3;
/// Lengths are guessed once, when the search has shown that it has trouble, and within so much work.
const CHECKS_BEFORE_GUESSING: usize = 10;
const GUESSING_ALLOWANCE: u64 = 200_000;
/// Each way of refuting takes up to a seventh of the work.
const REFUTING: EffortLimit = EffortLimit { wait: 6, allowance: 20_000 };

#[derive(Clone, Default)]
pub struct Sequences {
    active: ActiveTerms,
    /// For each open scope, how many traversals there were.
    scopes: Vec<usize>,
    languages: Languages,
    /// By root: the items of each sequence that has no value yet.
    spellings: FxHashMap<Node, Vec<Letter>>,
    effort: SpentEffort,
}

/// What has been tried in the search for one answer.
#[derive(Clone, Default)]
struct SpentEffort {
    checks: usize,
    /// How many e-nodes there were before its first lemma.
    given_nodes: Option<usize>,
    /// The total of the lengths that have been guessed.
    guessed: usize,
    doublings: u32,
    nielsen: EffortSchedule,
    images: EffortSchedule,
    stabilization: EffortSchedule,
}

impl Sequences {
    fn plan(&mut self, cx: &mut Context, builder: &mut ModelBuilder) -> Result<(), Stop> {
        self.spellings = FxHashMap::default();
        self.effort.given_nodes.get_or_insert(cx.egraph.len());
        self.active.update(cx)?;
        if cx.is_ruled_out() {
            return Ok(());
        }
        if self.has_open_terms(cx) {
            cx.declare_incomplete();
        }
        let Some(lengths) = Lengths::new(cx, self.effort.guessed)? else { return Ok(()) };
        let Some((cells, placements)) = self.align(cx, &lengths)? else { return Ok(()) };
        let differences = Differences::new(cx, &lengths, &self.active);
        differences.count(cx, &lengths)?;
        let words = letters::choose(
            cx,
            &cells,
            &differences,
            &placements,
            &mut self.languages,
            &mut self.active,
        )?;
        if cx.is_ruled_out() {
            return Ok(());
        }
        drop(cells);
        for (&class, items) in &words.spellings {
            let parts = match cx.terms.is_string(cx.term(class)) {
                true => Vec::new(),
                false => items.iter().map(|&item| Node::new(item as usize)).collect(),
            };
            builder.plan(class, Plan { parts, ..Plan::default() });
        }
        builder.plan_fresh(words.fresh);
        self.spellings = words.spellings;
        Ok(())
    }

    /// Whether some term has a meaning that only the model can tell.
    fn has_open_terms(&self, cx: &Context) -> bool {
        let is_language = |&node: &Node| cx.terms.is_regex(cx.term(node));
        let takes_language = |node| {
            (cx.op(node) == Op::SeqUnit || !cx.op(node).is_about_sequences())
                && cx.egraph.args(node).iter().any(is_language)
        };
        self.active.operations.iter().any(|&term| is_abstracted(cx.terms, term))
            || cx.egraph.nodes().any(takes_language)
    }

    /// Checks the equations and the memberships. `None` if that gives a lemma.
    fn align<'a>(
        &mut self,
        cx: &mut Context,
        lengths: &'a Lengths,
    ) -> Result<Option<(Cells<'a>, Vec<Placement>)>, Stop> {
        let mut components = facts::components(cx, lengths, &self.active);
        let least = if cx.settings.stress { 2 } else { MIN_LONG_WORD };
        let is_long = |cx: &Context, facts: &[Node]| {
            let mut words = facts.iter().flat_map(|&fact| facts::words(cx, fact));
            words.any(|word| lengths.of(cx, word) >= least)
        };
        self.effort.checks += 1;
        if self.effort.checks > CHECKS_BEFORE_REFUTING
            || components.iter().any(|own| is_long(cx, own))
        {
            self.refute(cx, &components, lengths)?;
        }
        let long: Vec<Vec<Node>> = components.extract_if(.., |facts| is_long(cx, facts)).collect();
        components.retain(|facts| has_membership(cx, facts));
        let (languages, doublings) = (&mut self.languages, &mut self.effort.doublings);
        let (mut memberships, mut placements) =
            (Memberships { lengths, languages, doublings }, Vec::new());
        if !cx.is_ruled_out() {
            for facts in long.iter().chain(&components) {
                memberships.check_each_string(cx, facts)?;
            }
        }
        if !cx.is_ruled_out() {
            for facts in &long {
                placements.extend(memberships.check(cx, facts)?);
            }
        }
        if cx.is_ruled_out() {
            return Ok(None);
        }
        let cells = Cells::new(cx, lengths, &self.active)?;
        route::reconcile_known_items(cx, &cells)?;
        if !cx.is_ruled_out() {
            for facts in &components {
                placements.extend(memberships.check(cx, facts)?);
            }
        }
        Ok((!cx.is_ruled_out()).then_some((cells, placements)))
    }

    /// Looks for a conflict that holds at every length, as far as the schedules allow.
    fn refute(
        &mut self,
        cx: &mut Context,
        components: &[Vec<Node>],
        lengths: &Lengths,
    ) -> Result<(), Stop> {
        let (effort, budget) = (&mut self.effort, cx.budget);
        // The small go first, since a large one may use up the allowance.
        let mut by_size: Vec<&Vec<Node>> = components.iter().filter(|own| own.len() > 1).collect();
        by_size.sort_by_key(|facts| facts.len());
        effort.nielsen.run(REFUTING, budget, || {
            by_size.iter().try_for_each(|facts| nielsen::refute(cx, facts, lengths))
        })?;
        by_size.retain(|facts| facts::are_about_strings(cx, facts));
        if effort.checks == CHECKS_BEFORE_GUESSING && !cx.is_ruled_out() {
            for facts in &by_size {
                let guess = || guess::try_lengths(cx, facts, lengths);
                effort.guessed += budget.within(GUESSING_ALLOWANCE, guess)?.unwrap_or(0);
            }
        }
        // What lemmas have unfolded is costly, and often says no more than the terms it came from.
        let given = by_size.iter().filter_map(|facts| {
            let count = facts.partition_point(|fact| Some(fact.index()) < effort.given_nodes);
            (2..facts.len()).contains(&count).then(|| &facts[..count])
        });
        let by_size: Vec<&[Node]> = given.chain(by_size.iter().map(|facts| &facts[..])).collect();
        for (schedule, stabilizes) in
            [(&mut effort.images, false), (&mut effort.stabilization, true)]
        {
            let mut conflicts = |cx: &mut Context, facts: &[Node]| match stabilizes {
                true => stabilization::conflicts(cx, facts, lengths, &mut self.languages),
                false => images::conflicts(cx, facts, &mut self.languages),
            };
            if !cx.is_ruled_out() {
                schedule.run(REFUTING, budget, || {
                    by_size.iter().try_for_each(|facts| {
                        let core = facts::core(cx, facts, &mut conflicts)?;
                        let lemma = core.map(|core| facts::assume(cx, &core));
                        cx.lemmas.extend(lemma);
                        Ok(())
                    })
                })?;
            }
        }
        Ok(())
    }
}

impl Theory for Sequences {
    fn profile(&self) -> Profile {
        Profile { works_on_idle_terms: true, ..Profile::default() }
    }

    fn internalize(&mut self, term: Term, cx: &mut Encoder) -> Result<Option<Edge>, Stop> {
        if cx.terms.op(term).takes_function() {
            self.active.traversals.push(term);
        }
        let axiom = axiom(cx.terms, term);
        if axiom != Term::TRUE {
            cx.add_axiom(axiom, Rule::Definition("sequence"));
        }
        Ok(None)
    }

    fn begin_check(&mut self, _: CheckStart) {
        self.effort = SpentEffort::default();
    }

    fn check(
        &mut self,
        effort: Effort,
        cx: &mut Context,
        builder: &mut ModelBuilder,
    ) -> Result<Status, Stop> {
        match effort {
            Effort::Plan => self.plan(cx, builder).map(|()| cx.status()),
            _ if builder.is_whole() => abstractions::check(cx, builder, &mut self.active),
            _ => Ok(Status::Consistent),
        }
    }

    fn build_values(
        &mut self,
        class: Node,
        cx: &mut Context,
        builder: &mut ModelBuilder,
    ) -> Result<bool, Stop> {
        let spelling = self.spellings.remove(&class).unwrap_or_default();
        let (sort, heap) = (cx.sort(class), &mut builder.model.heap);
        builder.values[class] = if cx.terms.sorts.is_string(sort) {
            heap.string(sort, spelling)
        } else {
            let items = spelling.into_iter().map(|item| &builder.values[Node::new(item as usize)]);
            let items = items.map(|item| heap.canonical(&cx.terms.sorts, item)).collect();
            heap.intern(Composite::Sequence { sort, items })
        };
        Ok(true)
    }

    fn open_scope(&mut self) {
        self.scopes.push(self.active.traversals.len());
    }

    fn close_scope(&mut self) {
        self.active.traversals.truncate(self.scopes.pop().unwrap_or(0));
        self.active.forget_definitions();
        self.languages.forget_terms();
    }
}
