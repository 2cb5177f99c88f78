//! Explaining why two cells hold the same item, by following a path between them with a symbolic
//! position.
//!
//! A path may go round one loop of sequences again and again, a period further each time. The
//! conditions of a step are linear in the position, so if they hold on the first and the last lap
//! they hold on all. One lemma thus covers a periodic sequence at every length.

use super::cells::{Cell, Cells, KnownItem, Origin, Step};
use super::facts::literal;
use crate::base::Stop;
use crate::kernel::{Context, Node};
use crate::proof::{Lemma, Rule};
use crate::term::{Linear, Term};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::{BTreeMap, VecDeque};

/// A loop with fewer laps is followed step by step, since summarising it takes two laps anyway.
const MIN_LAPS: i64 = 2;
/// How many steps after a loop are searched for a symbolic position at which the loop can be said
/// to end.
const LOOKAHEAD: usize = 16;
/// A limit on the lemmas for one set of joined cells in one check. The shortest paths go first.
const MAX_LEMMAS_PER_ITEM: usize = 8;

/// Adds lemmas which say that the known items of joined cells are equal.
pub(super) fn reconcile_known_items(cx: &mut Context, cells: &Cells) -> Result<(), Stop> {
    let leader = |known: &KnownItem| cells.leaders[known.cell];
    let (mut letters, mut groups) = (FxHashMap::default(), BTreeMap::new());
    for known in &cells.known_items {
        if *letters.entry(leader(known)).or_insert(known.letter) != known.letter {
            groups.insert(leader(known), Vec::new());
        }
    }
    for known in &cells.known_items {
        groups.entry(leader(known)).and_modify(|group| group.push(known));
    }
    // Two literals that are aligned wrongly clash in many places, and one lemma rules that out.
    let mut alignments = FxHashSet::default();
    for group in groups.into_values() {
        let mut goals = group.clone();
        goals.retain(|known| known.is_literal(cx));
        for goal in if goals.is_empty() { &group[..1] } else { &goals[..] } {
            let routes = Routes::new(cx, cells, goal.cell, |_| false)?;
            cx.budget.spend(group.len())?;
            let mut others = group.clone();
            others.retain(|known| {
                known.letter != goal.letter && routes.toward.contains_key(&known.cell)
            });
            others.sort_by_key(|known| routes.distance(known.cell));
            for known in others.into_iter().take(MAX_LEMMAS_PER_ITEM) {
                let path = routes.path(known.cell);
                if let (Some(first), Some(last)) = (path.first(), path.last())
                    && known.is_literal(cx)
                {
                    let [a, b] = [first, last]
                        .map(|step| (step.overlap.whole, step.overlap.piece, step.overlap.offset));
                    if !alignments.insert((a.min(b), a.max(b))) {
                        continue;
                    }
                }
                equate(cx, &routes, &path, known, goal)?;
            }
        }
    }
    Ok(())
}

/// Adds the lemma for the `path` from one known item to the goal of `routes`.
fn equate(
    cx: &mut Context,
    routes: &Routes,
    path: &[Step],
    known: &KnownItem,
    goal: &KnownItem,
) -> Result<(), Stop> {
    let (index, mut walker) = (goal.index(cx), Walker::new(known.word, known.index(cx)));
    if known.is_literal(cx) && is_through_one_whole(path) {
        walker.shift_literal(cx, path, known, goal)?;
    } else {
        routes.follow(cx, &mut walker, known.cell, Some(&index))?;
        walker.arrive(cx, goal.word, &index);
    }
    let mut lemma = walker.lemma;
    lemma.premises.sort_unstable();
    lemma.premises.dedup();
    lemma.premises.retain(|&premise| premise != Term::TRUE);
    if !known.is_literal(cx) {
        let items = [known.item(cx), goal.item(cx)];
        lemma.conclusions.push(cx.terms.eq(items[0], items[1]));
    }
    cx.lemmas.push(lemma);
    Ok(())
}

/// Whether both ends of a path lie wholly in one sequence, at any lengths.
fn is_through_one_whole(path: &[Step]) -> bool {
    path.is_sorted_by_key(|step| step.is_inward)
        && path.iter().all(|step| step.overlap.origin != Origin::Reversal)
}

/// A term for the position of `cell`, from the nearest cell that `origin` has a word and a term
/// for.
pub(super) fn position(
    cx: &mut Context,
    cells: &Cells,
    cell: Cell,
    origin: impl Fn(&Context, Cell) -> Option<(Node, Linear)>,
) -> Result<Option<Linear>, Stop> {
    let routes = Routes::new(cx, cells, cell, |cell| origin(cx, cell).is_some())?;
    let Some((word, index)) = origin(cx, routes.last) else { return Ok(None) };
    let mut walker = Walker::new(word, index);
    routes.follow(cx, &mut walker, routes.last, None)?;
    Ok(Some(walker.index))
}

/// A position in a word, and the conditions under which it holds the item that the walk began at.
struct Walker {
    word: Node,
    index: Linear,
    lemma: Lemma,
}

impl Walker {
    fn new(word: Node, index: Linear) -> Self {
        Self { word, index, lemma: Lemma::new(Rule::Sequence) }
    }

    fn arrive(&mut self, cx: &mut Context, word: Node, index: &Linear) {
        cx.egraph.explain_equal(self.word, word, &mut self.lemma.because);
        self.lemma.premises.extend(cx.terms.exactly(&self.index, index));
    }

    fn take(&mut self, cx: &mut Context, Step { overlap, is_inward, .. }: Step) {
        let (from, to) =
            if is_inward { (overlap.whole, overlap.piece) } else { (overlap.piece, overlap.whole) };
        cx.egraph.explain_equal(self.word, from, &mut self.lemma.because);
        let offset = overlap.symbolic_offset(cx.terms, cx.egraph);
        let (piece, terms) = (cx.term(overlap.piece), &mut *cx.terms);
        let inside = if is_inward { self.index.minus(&offset) } else { self.index.clone() };
        self.lemma.premises.extend(terms.fits(piece, &inside, &Linear::constant(1)));
        self.index = match (overlap.origin, is_inward) {
            (Origin::Reversal, _) => terms.length(&[piece]).minus(&inside).shifted(-1),
            (_, true) => inside,
            (_, false) => inside.plus(&offset, &1.into()),
        };
        self.word = to;
    }

    /// For two literals that clash in one whole: assumes only that the first is somewhere in the run of
    /// places, around its present one, at which they do.
    fn shift_literal(
        &mut self,
        cx: &mut Context,
        path: &[Step],
        own: &KnownItem,
        goal: &KnownItem,
    ) -> Result<(), Stop> {
        path.iter().for_each(|&step| self.take(cx, step));
        cx.egraph.explain_equal(self.word, goal.word, &mut self.lemma.because);
        let [moving, fixed] =
            [own, goal].map(|known| cx.terms.as_text(cx.term(known.word)).unwrap_or_default());
        let mut ends = [goal.offset as i64 - own.offset as i64; 2];
        for (end, direction) in ends.iter_mut().zip([-1, 1]) {
            loop {
                let [cut, start] = [-1, 1].map(|sign| (sign * (*end + direction)).max(0) as usize);
                let mut pairs = moving.iter().skip(cut).zip(fixed.iter().skip(start));
                let Some(compared) = pairs.position(|(a, b)| a != b) else { break };
                cx.budget.spend(1 + compared / 8)?;
                *end += direction;
            }
        }
        let [low, high] = ends.map(|end| Linear::constant(end + own.offset as i64));
        self.lemma.premises =
            vec![cx.terms.at_most(&low, &self.index), cx.terms.at_most(&self.index, &high)];
        Ok(())
    }

    /// Moves on to `target` by whole laps, each of which adds `period`.
    fn repeat(&mut self, cx: &mut Context, lap: &[Step], period: i64, target: Linear) {
        let (start, last) = (self.index.clone(), target.shifted(-period));
        for first in [&start, &last] {
            let word = self.word;
            self.index = first.clone();
            for &step in lap {
                self.take(cx, step);
            }
            self.arrive(cx, word, &first.shifted(period));
        }
        let terms = &mut *cx.terms;
        let (low, high) = if period > 0 { (&start, &last) } else { (&last, &start) };
        self.lemma.premises.push(terms.at_most(low, high));
        self.lemma.premises.extend(terms.divides(&period.abs().into(), &high.minus(low)));
        self.index = target;
    }
}

/// Shortest paths to one cell. None goes through a literal, which would join places that have nothing to
/// do with each other, and which knows its item anyway.
struct Routes<'a> {
    cells: &'a Cells<'a>,
    /// For each cell, its distance and its first step.
    toward: FxHashMap<Cell, (usize, Option<Step>)>,
    /// Where the search stopped.
    last: Cell,
}

impl<'a> Routes<'a> {
    fn new(
        cx: &Context,
        cells: &'a Cells,
        goal: Cell,
        is_enough: impl Fn(Cell) -> bool,
    ) -> Result<Self, Stop> {
        let mut this =
            Self { cells, toward: FxHashMap::from_iter([(goal, (0, None))]), last: goal };
        let mut open = VecDeque::from([(goal, 0)]);
        while let Some((cell, distance)) = open.pop_front() {
            this.last = cell;
            if is_enough(cell) {
                break;
            } else if cell != goal && literal(cx, cells.class_of(cell).root).is_some() {
                continue;
            }
            for step in cells.steps(cx, cell) {
                if this.toward.len() == this.toward.capacity() {
                    // The table doubles, and the old one stays until it is copied.
                    let entry = size_of::<(Cell, (usize, Option<Step>))>();
                    cx.budget.reserve(3 * this.toward.len() * entry)?;
                }
                this.toward.entry(step.target).or_insert_with(|| {
                    open.push_back((step.target, distance + 1));
                    (distance + 1, Some(Step { is_inward: !step.is_inward, target: cell, ..step }))
                });
                cx.budget.spend(2)?;
            }
        }
        Ok(this)
    }

    fn distance(&self, cell: Cell) -> usize {
        self.toward.get(&cell).map_or(usize::MAX, |&(distance, _)| distance)
    }

    fn path(&self, start: Cell) -> Vec<Step> {
        std::iter::successors(self.toward[&start].1, |step| self.toward[&step.target].1).collect()
    }

    /// Takes `walker` from `cell` to the goal, whose position may have a term.
    fn follow(
        &self,
        cx: &mut Context,
        walker: &mut Walker,
        mut cell: Cell,
        goal: Option<&Linear>,
    ) -> Result<(), Stop> {
        'jumps: loop {
            let path = self.path(cell);
            let class = |cell| self.cells.class_of(cell).root;
            let last_visits: FxHashMap<Node, usize> =
                path.iter().map(|step| class(step.target)).zip(0..).collect();
            cx.budget.spend(4 * path.len())?;
            for (at, &step) in path.iter().enumerate() {
                let is_back = |&end: &usize| class(path[end].target) == class(cell);
                if let Some(&last) = last_visits.get(&class(cell))
                    && let Some(end) = (at..=last).find(is_back)
                    && let sign = (path[end].target as i64 - cell as i64).signum()
                    && let Some(last) = (end..=last)
                        .filter(is_back)
                        .max_by_key(|&visit| sign * path[visit].target as i64)
                    && let Some(landing) =
                        self.landing(cx, cell, &path[at..=end], path[last].target)
                {
                    let period = path[end].target as i64 - cell as i64;
                    let (anchor, value) =
                        self.anchor(cx, path[last].target, &path[last + 1..], goal);
                    walker.repeat(
                        cx,
                        &path[at..=end],
                        period,
                        anchor.shifted(landing as i64 - value),
                    );
                    cell = landing;
                    continue 'jumps;
                }
                walker.take(cx, step);
                cell = step.target;
                cx.budget.spend(40)?;
            }
            return Ok(());
        }
    }

    /// Where as many laps as are possible lead from `start`, without passing `exit`.
    fn landing(&self, cx: &Context, start: Cell, lap: &[Step], exit: Cell) -> Option<Cell> {
        let period = lap.last()?.target as i64 - start as i64;
        let (mut laps, mut cell) = ((exit as i64 - start as i64).checked_div(period)?, start);
        for step in lap {
            let piece = self.cells.of(cx, step.overlap.piece);
            let inside = if step.is_inward { step.target } else { cell };
            let room = if period > 0 { piece.end - 1 - inside } else { inside - piece.start };
            laps = if step.overlap.origin == Origin::Reversal {
                0
            } else {
                laps.min(1 + room as i64 / period.abs())
            };
            cell = step.target;
        }
        let landing = (start as i64 + laps * period) as Cell;
        (laps >= MIN_LAPS && self.distance(landing) < self.distance(start)).then_some(landing)
    }

    /// A symbolic position near `exit`, and its cell. It is either the goal, or an end of a
    /// sequence that the rest of the path goes through.
    fn anchor(
        &self,
        cx: &mut Context,
        exit: Cell,
        rest: &[Step],
        goal: Option<&Linear>,
    ) -> (Linear, i64) {
        let mut anchors = Vec::new();
        // What has been added to the position since the exit.
        let mut walker = Walker::new(self.cells.class_of(exit).root, Linear::default());
        let is_straight = |step: &&Step| step.overlap.origin != Origin::Reversal;
        let straight: Vec<Step> =
            rest.iter().take_while(is_straight).take(LOOKAHEAD).copied().collect();
        for step in [None].into_iter().chain(straight.iter().map(Some)) {
            if let Some(&step) = step {
                walker.take(cx, step);
            }
            let cell = step.map_or(exit, |step| step.target);
            let range = &self.cells.class_of(cell).cells;
            let length = cx.terms.length(&[cx.egraph.term(walker.word)]);
            for (end, at) in [(Linear::default(), range.start), (length.shifted(-1), range.end - 1)]
            {
                anchors.push((end.minus(&walker.index), at as i64 - cell as i64));
            }
        }
        let goal = goal
            .filter(|_| straight.len() == rest.len())
            .map(|goal| (goal.minus(&walker.index), 0));
        let nearest = goal.into_iter().chain(anchors).min_by_key(|(_, distance)| distance.abs());
        let (anchor, distance) = nearest.unwrap_or_default();
        (anchor, exit as i64 + distance)
    }
}
