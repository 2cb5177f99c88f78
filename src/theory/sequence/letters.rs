//! Model construction for sequences: choosing items for the cells that no term determines.
//!
//! The cells that a membership confines get a word of their language. Over a large element sort the other
//! items are fresh, so that no two sequences agree by chance. Over a small one, and in strings, they are
//! changed until none do. An agreement that remains gets the lemma that the words differ somewhere.

use super::active::ActiveTerms;
use super::axioms::{axiom, extensionality, mismatch};
use super::cells::{Cell, Cells, KnownItem, Letter};
use super::differences::Differences;
use super::facts::literal;
use super::languages::Languages;
use super::memberships::Placement;
use super::route;
use crate::base::{Idx, Stop};
use crate::kernel::{Context, Node};
use crate::model::{Heap, Value, occurrences};
use crate::proof::Rule;
use crate::regex::{Char, MAX_CHAR};
use crate::term::{Linear, Op, Sort, Term};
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
    /// By root. The classes beyond the e-graph are fresh.
    pub spellings: FxHashMap<Node, Vec<Letter>>,
    /// The sorts of the fresh items.
    pub fresh: Vec<Sort>,
}

struct Spelling<'a> {
    cells: &'a Cells<'a>,
    /// By leader.
    letters: Vec<Letter>,
    /// By leader: whether neither a term nor a membership determines the letter.
    is_free: Vec<bool>,
    /// By sequence sort, if its items are scarce.
    alphabets: BTreeMap<Sort, Vec<Letter>>,
}

pub(super) fn choose(
    cx: &mut Context,
    cells: &Cells,
    differences: &Differences,
    placements: &[Placement],
    languages: &mut Languages,
    active: &mut ActiveTerms,
) -> Result<Words, Stop> {
    let (observed, count) = (differences.observed(cx), cells.leaders.len());
    // A letter for each cell, and two copies: in the spellings, and while words are compared.
    cx.budget.reserve(3 * count * size_of::<Letter>())?;
    let (letters, is_free) = (vec![0; count], vec![true; count]);
    let mut this = Spelling { cells, letters, is_free, alphabets: BTreeMap::new() };
    for known in &cells.known_items {
        this.fix(known.cell, known.letter);
    }
    this.place_witnesses(cx, placements, languages, active)?;
    let needs_variety = !observed.is_empty() || !differences.absences.is_empty();
    let mut words = Words { fresh: this.fill(cx, needs_variety)?, ..Words::default() };
    if cx.is_ruled_out() {
        return Ok(words);
    }
    for _ in 0..ROUNDS {
        let mut has_changed = this.separate(cx, &observed)?;
        for &absence in &differences.absences {
            has_changed |= this.avoid(cx, absence)?;
        }
        if !has_changed {
            break;
        }
    }
    words.spellings =
        cells.classes.iter().map(|class| (class.root, this.word(class.cells.clone()))).collect();
    for &absence in &differences.absences {
        this.deny_occurrences(cx, absence, active)?;
    }
    let spelling = |word| &words.spellings[&cx.egraph.root(word)];
    let pairs = differences.unequal.iter().map(|&node| (cx.term(node), cx.egraph.sides(node)));
    let mut twins: Vec<_> = pairs.filter(|&(_, [a, b])| spelling(a) == spelling(b)).collect();
    let mut owners = FxHashMap::default();
    for &root in &differences.shared {
        let twin = owners.insert((cx.sort(root), spelling(root)), root);
        twins.extend(twin.map(|twin| (Term::TRUE, [twin, root])));
    }
    for (subject, pair) in twins {
        let [a, b] = pair.map(|node| cx.term(node));
        let fact = extensionality(cx.terms, a, b);
        active.witness(cx, subject, Vec::new(), vec![fact]);
    }
    if !cx.is_ruled_out() {
        cx.budget.reserve(count * BYTES_PER_CELL + words.fresh.len() * BYTES_PER_FRESH_ITEM)?;
    }
    Ok(words)
}

/// Characters that no term has, the most readable first.
fn unused_chars(cx: &Context, cells: &Cells) -> Vec<Letter> {
    let of_strings =
        cells.known_items.iter().filter(|known| cx.terms.is_string(cx.term(known.word)));
    let used: FxHashSet<Char> = of_strings.map(|known| known.letter).collect();
    let readable = (b'a'..=b'z').chain(b'A'..=b'Z').chain(b'0'..=b'9').map(Char::from);
    let unused = readable.chain(0xC0..=MAX_CHAR).filter(|code| !used.contains(code));
    // The last one is there in case the terms have all the others.
    unused.chain([0]).take(MAX_ALPHABET as usize).collect()
}

/// The keys of the first values of `element`. Those that have no node yet get one by a lemma.
fn alphabet(cx: &mut Context, element: Sort) -> Vec<Letter> {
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
        nodes.get(&term).map_or(Node::TRUE, |&node| cx.key(node)).index() as Letter
    };
    (0..size.min(MAX_ALPHABET)).map(letter).collect()
}

impl Spelling<'_> {
    fn letter(&self, cell: Cell) -> Letter {
        self.letters[self.cells.leaders[cell] as usize]
    }

    fn word(&self, cells: Range<Cell>) -> Vec<Letter> {
        cells.map(|cell| self.letter(cell)).collect()
    }

    fn is_free(&self, cell: Cell) -> bool {
        self.is_free[self.cells.leaders[cell] as usize]
    }

    fn fix(&mut self, cell: Cell, letter: Letter) {
        let leader = self.cells.leaders[cell] as usize;
        (self.letters[leader], self.is_free[leader]) = (letter, false);
    }

    fn place_witnesses(
        &mut self,
        cx: &mut Context,
        placements: &[Placement],
        languages: &mut Languages,
        active: &mut ActiveTerms,
    ) -> Result<(), Stop> {
        let mut clashing = FxHashSet::default();
        let cells = |cx: &Context, place: &Placement| {
            self.cells.of(cx, place.word).skip(place.offset).take(place.size)
        };
        let stretches: Vec<_> = placements.iter().map(|place| cells(cx, place)).collect();
        for ((place, stretch), salt) in placements.iter().zip(&stretches).zip(0..) {
            let word = languages.regexes().witness(place.language, place.size, salt, cx.budget)?;
            for (cell, letter) in stretch.clone().zip(word.unwrap_or_default()) {
                if self.is_free(cell) {
                    self.fix(cell, letter);
                } else if self.letter(cell) != letter {
                    clashing.insert(self.cells.leaders[cell]);
                }
            }
        }
        // The unifier does not see that a reversal joins these cells, but it will see a read of each.
        for (place, stretch) in placements.iter().zip(stretches).filter(|_| !clashing.is_empty()) {
            for (cell, at) in stretch.zip(place.offset as i64..) {
                if clashing.contains(&self.cells.leaders[cell]) {
                    let read = cx.terms.nth(cx.term(place.word), &Linear::constant(at));
                    let mention = axiom(cx.terms, read);
                    active.witness(cx, Term::TRUE, Vec::new(), vec![mention]);
                }
            }
        }
        Ok(())
    }

    /// Gives each free cell a first letter. Returns the sorts of the fresh items among them.
    fn fill(&mut self, cx: &mut Context, needs_variety: bool) -> Result<Vec<Sort>, Stop> {
        let (cells, mut fresh, mut strings) = (self.cells, Vec::new(), 0);
        for class in &cells.classes {
            let sort = cx.sort(class.root);
            let element = cx.terms.sorts.element(sort).unwrap_or_default();
            let is_open = |&cell: &Cell| cells.leaders[cell] as usize == cell && self.is_free[cell];
            let mut open = class.cells.clone().filter(is_open).peekable();
            cx.budget.spend(2 * class.cells.len())?;
            let common = if open.peek().is_none() {
                None
            } else if cx.terms.sorts.is_string(sort) {
                let unused = self.alphabets.entry(sort).or_insert_with(|| unused_chars(cx, cells));
                strings += usize::from(needs_variety);
                Some(unused[strings.saturating_sub(1) % unused.len()])
            } else if cx.terms.sorts.size(element).in_model < PLENTY {
                Some(self.alphabets.entry(sort).or_insert_with(|| alphabet(cx, element))[0])
            } else {
                None
            };
            for cell in open {
                self.letters[cell] = common.unwrap_or_else(|| {
                    if needs_variety || fresh.last() != Some(&element) {
                        fresh.push(element);
                    }
                    (cx.egraph.len() + fresh.len() - 1) as Letter
                });
            }
        }
        Ok(fresh)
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

    fn deny_occurrences(
        &self,
        cx: &mut Context,
        absence: Node,
        active: &mut ActiveTerms,
    ) -> Result<(), Stop> {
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
            active.witness(cx, contains, premises, conclusions);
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
        if literal(cx, word).is_none()
            && let Some((there, own)) =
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
