//! Model construction for sequences: choosing items for the cells that no term determines.
//!
//! Over a large element sort the items are fresh, so that no two sequences agree by chance. Over a
//! small one they are changed until none do. An agreement that remains gets a lemma: either that
//! there are only so many words of a length, or that two words differ at some position.

use super::axioms::{extensionality, mismatch};
use super::cells::{Cell, Cells, KnownItem};
use super::route;
use crate::base::{Idx, Stop};
use crate::kernel::{Context, Kind, Node};
use crate::model::{Heap, Value, occurrences};
use crate::proof::Rule;
use crate::term::{Linear, Op, Sort, Term};
use crate::theory::pigeonhole;
use crate::theory::pigeonhole::PLENTY;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

/// Of a small sort, only this many values are tried for free cells, since each needs an e-node.
const MAX_ALPHABET: u64 = 64;
/// A limit on the rounds of changing letters, since removing one agreement may make another.
const ROUNDS: usize = 4;
/// A limit on the lemmas for one pattern that must be absent, in one check. A long text may have
/// very many occurrences.
const MAX_OCCURRENCES: usize = 4;
/// What the model takes for each cell: its value, and its place in the lists that order the values.
const BYTES_PER_CELL: usize = size_of::<Value>() + 3 * size_of::<Node>();
/// What the model takes for each fresh item, in its tables by class and by value.
const BYTES_PER_FRESH_ITEM: usize = 200;

/// The items of all sequences, once the assignment has passed the check.
#[derive(Default)]
pub(super) struct Words {
    /// By root: the classes of the items. Those beyond the e-graph are fresh.
    pub spellings: FxHashMap<Node, Vec<Node>>,
    /// The sorts of the fresh items.
    pub fresh: Vec<Sort>,
}

struct Spelling<'a> {
    cells: &'a Cells,
    /// By leader.
    letters: Vec<Node>,
    known_items: FxHashMap<u32, KnownItem>,
    /// By sequence sort, if its items are scarce.
    alphabets: BTreeMap<Sort, Vec<Node>>,
}

pub(super) fn choose(cx: &mut Context, cells: &Cells) -> Result<Words, Stop> {
    let (observed, mut words) = (observed(cx, cells), Words::default());
    count(cx, cells, &observed)?;
    let is_absence = |&node: &Node| cx.op(node) == Op::SeqContains && !cx.is_true(node);
    let absences: Vec<Node> = cx.egraph.nodes().filter(is_absence).collect();
    let needs_variety = !observed.is_empty() || !absences.is_empty();
    let known_items =
        cells.known_items.iter().map(|&known| (cells.leaders[known.cell], known)).collect();
    // A letter for each cell, and two copies: in the spellings, and while words are compared.
    cx.budget.reserve(3 * cells.leaders.len() * size_of::<Node>())?;
    let letters = Vec::with_capacity(cells.leaders.len());
    let mut this = Spelling { cells, letters, known_items, alphabets: BTreeMap::new() };
    for class in &cells.classes {
        let sort = cx.sort(class.root);
        let element = cx.terms.sorts.element(sort).unwrap_or_default();
        for cell in class.cells.clone() {
            cx.budget.spend(2)?;
            let letter = match this.known_items.get(&cells.leaders[cell]) {
                Some(known) => cx.key(known.item),
                None if cells.leaders[cell] as usize != cell => Node::TRUE,
                None if cx.terms.sorts.size(element).in_model < PLENTY => {
                    this.alphabets.entry(sort).or_insert_with(|| alphabet(cx, element))[0]
                }
                None => {
                    let is_shared = !needs_variety && words.fresh.last() == Some(&element);
                    if !is_shared {
                        words.fresh.push(element);
                    }
                    Node::new(cx.egraph.len() + words.fresh.len() - 1)
                }
            };
            this.letters.push(letter);
        }
    }
    if cx.is_ruled_out() {
        return Ok(words);
    }
    for _ in 0..ROUNDS {
        let mut has_changed = this.separate(cx, &observed)?;
        for &absence in &absences {
            has_changed |= this.avoid(cx, absence)?;
        }
        if !has_changed {
            break;
        }
    }
    words.spellings =
        cells.classes.iter().map(|class| (class.root, this.word(class.cells.clone()))).collect();
    for absence in absences {
        this.deny_occurrences(cx, absence)?;
    }
    let mut owners = FxHashMap::default();
    for &root in &observed {
        if let Some(twin) = owners.insert((cx.sort(root), &words.spellings[&root]), root) {
            let [a, b] = [twin, root].map(|node| cx.term(node));
            let fact = extensionality(cx.terms, a, b);
            cx.lemma(Rule::Sequence, Vec::new(), vec![fact]);
        }
    }
    if !cx.is_ruled_out() {
        let bytes = cells.leaders.len() * BYTES_PER_CELL + words.fresh.len() * BYTES_PER_FRESH_ITEM;
        cx.budget.reserve(bytes)?;
    }
    Ok(words)
}

/// The classes that must all have different values.
fn observed(cx: &Context, cells: &Cells) -> BTreeSet<Node> {
    let (egraph, mut found) = (&*cx.egraph, BTreeSet::new());
    for node in egraph.nodes() {
        let args = egraph.args(node);
        let seen: &[Node] = match cx.op(node) {
            _ if egraph.kind(node) == Kind::Equality && cx.is_true(node) => &[],
            Op::SeqNth
                if cx.natural(args[1]).is_some_and(|at| at < cells.of(cx, args[0]).len()) =>
            {
                &[node]
            }
            Op::SeqNth => &[node, args[0]],
            Op::Select => &[node, args[1]],
            Op::SeqUnit => args,
            op if op == Op::Ite || op.is_about_sequences() => &[],
            _ => args,
        };
        let words = seen.iter().filter(|&&word| cx.terms.is_sequence(egraph.term(word)));
        found.extend(words.map(|&word| egraph.root(word)));
    }
    found
}

/// Whether there are enough words of each length for the classes that must differ.
fn count(cx: &mut Context, cells: &Cells, observed: &BTreeSet<Node>) -> Result<(), Stop> {
    let mut by_sort: BTreeMap<Sort, Vec<(usize, Term)>> = BTreeMap::new();
    for &root in observed {
        by_sort.entry(cx.sort(root)).or_default().push((cells.of(cx, root).len(), cx.term(root)));
    }
    for (sort, mut members) in by_sort {
        let sorts = &cx.terms.sorts;
        let letters = sorts.size(sorts.element(sort).unwrap_or_default()).in_model;
        let room = |length: usize| letters.saturating_pow(length.min(64) as u32) as usize;
        members.sort_unstable();
        pigeonhole::check(cx, Rule::Sequence, &members, room, |terms, word| terms.length(&[word]))?;
    }
    Ok(())
}

/// The keys of the first values of `element`. Those that have no node yet get one by a lemma.
fn alphabet(cx: &mut Context, element: Sort) -> Vec<Node> {
    let of_sort = cx.egraph.nodes().filter(|&node| cx.sort(node) == element);
    let nodes: FxHashMap<Term, Node> = of_sort.map(|node| (cx.term(node), node)).collect();
    let (mut heap, size) = (Heap::default(), cx.terms.sorts.size(element).in_model);
    let letter = |n| {
        let value = heap.nth(&cx.terms.sorts, element, n);
        let term = heap.to_term(cx.terms, &value, element).unwrap_or(Term::TRUE);
        if !nodes.contains_key(&term) {
            let unit = cx.terms.make(Op::SeqUnit, &[term]);
            let length = cx.terms.make(Op::SeqLen, &[unit]);
            let mention = cx.terms.at_most(&Linear::default(), &Linear::of(cx.terms, length));
            cx.lemma(Rule::Sequence, Vec::new(), vec![mention]);
        }
        nodes.get(&term).map_or(Node::TRUE, |&node| cx.key(node))
    };
    (0..size.min(MAX_ALPHABET)).map(letter).collect()
}

impl Spelling<'_> {
    fn letter(&self, cell: Cell) -> Node {
        self.letters[self.cells.leaders[cell] as usize]
    }

    fn word(&self, cells: Range<Cell>) -> Vec<Node> {
        cells.map(|cell| self.letter(cell)).collect()
    }

    fn is_free(&self, cell: Cell) -> bool {
        !self.known_items.contains_key(&self.cells.leaders[cell])
    }

    /// Gives a free cell the next letter. Returns whether that is the first again.
    fn advance(&mut self, sort: Sort, cell: Cell) -> bool {
        let (alphabet, letter) =
            (&self.alphabets[&sort], &mut self.letters[self.cells.leaders[cell] as usize]);
        let next = alphabet.iter().position(|other| other == letter).map_or(0, |at| at + 1)
            % alphabet.len();
        *letter = alphabet[next];
        next == 0
    }

    /// Makes the observed sequences distinct. The free cells of each are advanced like an odometer
    /// until its word is new. Sequences with fewer free cells go first.
    fn separate(&mut self, cx: &Context, observed: &BTreeSet<Node>) -> Result<bool, Stop> {
        let scarce = observed.iter().filter(|&&root| self.alphabets.contains_key(&cx.sort(root)));
        let free_leaders = |root| {
            let free = self.cells.of(cx, root).filter(|&cell| self.is_free(cell));
            let mut leaders: Vec<Cell> =
                free.map(|cell| self.cells.leaders[cell] as Cell).collect();
            leaders.sort_unstable();
            leaders.dedup();
            leaders
        };
        let mut words: Vec<(Node, Vec<Cell>)> =
            scarce.map(|&root| (root, free_leaders(root))).collect();
        words.sort_by_key(|(_, free)| free.len());
        let (mut seen, mut has_changed) = (FxHashSet::default(), false);
        for (root, free) in words {
            let (sort, cells) = (cx.sort(root), self.cells.of(cx, root));
            for _ in 0..=seen.len() {
                cx.budget.spend(1 + cells.len())?;
                if seen.insert((sort, self.word(cells.clone()))) || free.is_empty() {
                    break;
                }
                has_changed = true;
                for &cell in free.iter().rev() {
                    let carries = self.advance(sort, cell);
                    if !carries {
                        break;
                    }
                }
            }
        }
        Ok(has_changed)
    }

    /// Changes a free cell in each occurrence of a pattern that must be absent.
    fn avoid(&mut self, cx: &Context, absence: Node) -> Result<bool, Stop> {
        let words = cx.egraph.sides(absence);
        let (sort, [text, pattern]) =
            (cx.sort(words[0]), words.map(|word| self.cells.of(cx, word)));
        if !self.alphabets.contains_key(&sort) {
            return Ok(false);
        }
        let starts: Vec<usize> =
            occurrences(&self.word(text.clone()), &self.word(pattern.clone())).collect();
        let mut has_changed = false;
        for start in starts {
            let mut pairs = (text.start + start..text.end).zip(pattern.clone());
            cx.budget.spend(pattern.len())?;
            let apart = pairs
                .clone()
                .rev()
                .filter(|&(a, b)| self.cells.leaders[a] != self.cells.leaders[b]);
            if let Some(cell) = apart.flat_map(<[Cell; 2]>::from).find(|&cell| self.is_free(cell))
                && pairs.all(|(a, b)| self.letter(a) == self.letter(b))
            {
                self.advance(sort, cell);
                has_changed = true;
            }
        }
        cx.budget.spend(text.len())?;
        Ok(has_changed)
    }

    fn deny_occurrences(&self, cx: &mut Context, absence: Node) -> Result<(), Stop> {
        let words = cx.egraph.sides(absence);
        let [text, pattern] = words.map(|word| self.cells.of(cx, word));
        let (text_word, pattern_word) = (self.word(text.clone()), self.word(pattern.clone()));
        for start in occurrences(&text_word, &pattern_word).take(MAX_OCCURRENCES) {
            let offset = self.offset(cx, words[1], text.start + start, pattern.clone())?;
            let offset = offset.unwrap_or(Linear::constant(start as i64));
            let ([text, pattern], contains) = (words.map(|word| cx.term(word)), cx.term(absence));
            let terms = &mut *cx.terms;
            let length = terms.length(&[pattern]);
            let premises = terms.fits(text, &offset, &length).into();
            let conclusions = vec![contains, mismatch(terms, text, pattern, &offset)];
            cx.lemma(Rule::Sequence, premises, conclusions);
        }
        Ok(())
    }

    /// A term for the position `start` at which the cells of `word` occur, unless they agree there
    /// only by chance.
    fn offset(
        &self,
        cx: &mut Context,
        word: Node,
        start: Cell,
        pattern: Range<Cell>,
    ) -> Result<Option<Linear>, Stop> {
        let (cells, mut pairs) = (self.cells, (start..).zip(pattern.clone()));
        if let Some((there, own)) =
            pairs.clone().find(|&(a, b)| cells.leaders[a] == cells.leaders[b])
        {
            let at = (own - pattern.start) as i64;
            let origin = |_: &Context, cell| (cell == own).then(|| (word, Linear::constant(at)));
            return Ok(route::position(cx, cells, there, origin)?.map(|index| index.shifted(-at)));
        }
        let Some((there, own)) = pairs.find(|&(there, _)| !self.is_free(there)) else {
            return Ok(None);
        };
        let known_items: FxHashMap<Cell, &KnownItem> =
            cells.known_items.iter().rev().map(|known| (known.cell, known)).collect();
        let origin =
            |cx: &Context, cell| known_items.get(&cell).map(|known| (known.word, known.index(cx)));
        let at = route::position(cx, cells, own, origin)?
            .unwrap_or(Linear::constant((own - pattern.start) as i64));
        Ok(route::position(cx, cells, there, origin)?.map(|index| index.minus(&at)))
    }
}
