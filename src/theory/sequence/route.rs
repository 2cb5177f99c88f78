//! Explaining why two cells hold the same item, by following a path between them with a symbolic
//! position.
//!
//! A path may go round one loop of sequences again and again, a period further each time. The
//! conditions of a step are linear in the position, so if they hold on the first and the last lap
//! they hold on all. One lemma thus covers a periodic sequence at every length.

use super::cells::{Cell, Cells, KnownItem, Origin, Step};
use crate::base::Stop;
use crate::kernel::{Context, Node};
use crate::proof::{Lemma, Rule};
use crate::term::{Linear, Term};
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, VecDeque};

/// A loop with fewer laps is followed step by step, since summarising it takes two laps anyway.
const MIN_LAPS: i64 = 2;
/// How many steps after a loop are searched for a symbolic position at which the loop can be said
/// to end.
const LOOKAHEAD: usize = 16;
/// A limit on the lemmas for one set of joined cells in one check. The shortest paths go first.
const MAX_LEMMAS_PER_ITEM: usize = 8;
/// Two literals that are aligned wrongly clash in many places, and one lemma rules that alignment out.
const MAX_LEMMAS_PER_PAIR: usize = 1;

/// Adds lemmas which say that the known items of joined cells are equal.
pub(super) fn reconcile_known_items(cx: &mut Context, cells: &Cells) -> Result<(), Stop> {
    // The first known item of each leader, and those that disagree with it. Literals go first, so that
    // a read is told its code.
    let mut goals = FxHashMap::default();
    let mut groups: BTreeMap<u32, Vec<KnownItem>> = BTreeMap::new();
    for are_literals in [true, false] {
        for known in cells.known_items.iter().filter(|known| known.is_literal(cx) == are_literals) {
            let leader = cells.leaders[known.cell];
            if goals.entry(leader).or_insert(known).letter != known.letter {
                groups.entry(leader).or_default().push(*known);
            }
        }
    }
    let mut clashes: FxHashMap<[Node; 2], usize> = FxHashMap::default();
    for (leader, mut others) in groups {
        let goal = goals[&leader];
        others.retain(|known| {
            let count = clashes.entry([goal.source, known.source]).or_default();
            *count += 1;
            *count <= MAX_LEMMAS_PER_PAIR
        });
        if others.is_empty() {
            continue;
        }
        let routes = Routes::new(cx, cells, goal.cell, |_| false)?;
        others.sort_by_key(|known| routes.distance(known.cell));
        for known in others.into_iter().take(MAX_LEMMAS_PER_ITEM) {
            let index = goal.index(cx);
            let mut walker = Walker::new(known.word, known.index(cx));
            routes.follow(cx, &mut walker, known.cell, Some(&index))?;
            walker.arrive(cx, goal.word, &index);
            walker.lemma.premises.sort_unstable();
            walker.lemma.premises.dedup();
            walker.lemma.premises.retain(|&premise| premise != Term::TRUE);
            if !known.is_literal(cx) {
                let items = [known.item(cx), goal.item(cx)];
                walker.lemma.conclusions.push(cx.terms.eq(items[0], items[1]));
            }
            cx.lemmas.push(walker.lemma);
        }
    }
    Ok(())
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

/// Shortest paths to one cell.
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
