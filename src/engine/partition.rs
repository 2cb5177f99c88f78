//! Splitting a query into cubes that cover it (cube and conquer; Heule, Kullmann, Wieringa and Biere, HVC 2011).
//!
//! The cubes are the leaves of a tree. Each inner node has a formula, which one child asserts and the other denies,
//! so they cover everything whatever the search has found. A brief search only guides the choice: of the most
//! active atom or bit, or of a range to halve where few atoms are open (Zhao, Cai and Qian, CAV 2024).

use super::search::Search;
use super::stack::Engine;
use super::subsolver::spawn;
use crate::base::{Stop, Technique};
use crate::num::{Bits, Rational};
use crate::term::{Linear, Op, Sort, Term};
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use std::collections::VecDeque;

/// For the search in each cube, and for trying whether a formula closes one of its halves at once.
const WORK_PER_CUBE: u64 = 2_000_000;
const WORK_PER_PROBE: u64 = 100_000;
const MAX_PROBES: usize = 8;
/// With fewer open atoms than this, the difficulty lies in the numbers.
const FEW_ATOMS: usize = 8;
/// Only this many of the lowest bits of a word are candidates.
const MAX_BITS: u32 = 64;

/// Formulas, each with whether it holds.
pub type Cube = Vec<(Term, bool)>;

/// The two cubes into which `formula` splits one.
fn halves(cube: &Cube, formula: Term) -> [Cube; 2] {
    [true, false].map(|holds| [&cube[..], &[(formula, holds)]].concat())
}

/// Something to split on: an atom, or a bit of a constant.
#[derive(Clone, Copy)]
struct Candidate {
    term: Term,
    normal_form: Term,
    bit: Option<u32>,
}

pub struct Partitioner {
    search: Search,
    assumptions: Vec<Term>,
    candidates: Vec<Candidate>,
    /// The numeric constants, those that occur most first.
    numbers: Vec<Term>,
    /// The leaves that a brief search may not decide, the shortest first, and the others.
    open: VecDeque<Cube>,
    easy: VecDeque<Cube>,
    unsplittable: Vec<Cube>,
}

impl Partitioner {
    /// For the assertions of `engine`, which must not change while this is in use.
    pub fn new(engine: &mut Engine, assumptions: &[Term]) -> Result<Self, Stop> {
        engine.budget.restart();
        engine.examine_definitions()?;
        let mut settings = engine.settings;
        // An eliminated variable has no activity.
        settings.set(Technique::Eliminate, false);
        let (candidates, numbers, easy, unsplittable) = Default::default();
        let (search, open) = (Search::new(settings, 0, spawn), VecDeque::from([Cube::new()]));
        let mut this = Self {
            search,
            assumptions: assumptions.into(),
            candidates,
            numbers,
            open,
            easy,
            unsplittable,
        };
        if !engine.has_symbolic_widths(assumptions) {
            this.collect_candidates(engine)?;
        }
        Ok(this)
    }

    fn collect_candidates(&mut self, engine: &mut Engine) -> Result<(), Stop> {
        let formulas = engine.formulas_without_macros(&self.assumptions)?;
        self.assume(engine, &[])?;
        let (terms, budget, mut uses) =
            (&mut engine.terms, &engine.budget, FxHashMap::<Term, usize>::default());
        for term in terms.subterms(&formulas, |term| !terms.has_bound(term), budget)? {
            let weight = if terms.op(term) == Op::Mul { 4 } else { 1 };
            terms.args(term).iter().for_each(|&arg| *uses.entry(arg).or_default() += weight);
            let is_atom = terms.sort(term) == Sort::BOOL
                && !terms.is_value(term)
                && (terms.is_constant(term)
                    || terms.args(term).iter().any(|&arg| terms.sort(arg) != Sort::BOOL));
            if !is_atom && !terms.is_constant(term) {
                continue;
            }
            let normal_form = self.search.normal_form(terms, term, budget)?;
            let bits =
                (0..terms.width(term).min(MAX_BITS)).map(Some).chain(is_atom.then_some(None));
            self.candidates.extend(bits.map(|bit| Candidate { term, normal_form, bit }));
            self.numbers
                .extend((terms.sort(term).is_numeric() && normal_form == term).then_some(term));
        }
        self.numbers.sort_by_key(|number| Reverse(uses.get(number).copied()));
        Ok(())
    }

    /// In the order of the tree.
    pub fn into_cubes(self) -> Vec<Cube> {
        let mut cubes: Vec<Cube> =
            self.open.into_iter().chain(self.easy).chain(self.unsplittable).collect();
        cubes.sort_by_cached_key(|cube| Vec::from_iter(cube.iter().map(|&(_, holds)| !holds)));
        cubes
    }

    /// Takes out the next leaf to split, and gives the formulas for that, the best first. The caller then gives it to
    /// [`Partitioner::split`].
    pub fn propose(&mut self, engine: &mut Engine) -> Result<Option<(Cube, Vec<Term>)>, Stop> {
        if self.candidates.is_empty() && self.numbers.is_empty() {
            return Ok(None);
        }
        while let Some(cube) = self.open.pop_front() {
            if !self.is_decided(engine, &cube, WORK_PER_CUBE)? {
                let mut formulas = self.formulas(engine, &cube);
                self.put_balanced_first(engine, &cube, &mut formulas)?;
                return Ok(Some((cube, formulas)));
            }
            self.easy.push_back(cube);
        }
        Ok(self.easy.pop_front().map(|cube| {
            let formulas = self.formulas(engine, &cube);
            (cube, formulas)
        }))
    }

    /// Without a formula, the cube stays a leaf.
    pub fn split(&mut self, cube: Cube, formula: Option<Term>) {
        match formula {
            Some(formula) => self.open.extend(halves(&cube, formula)),
            None => self.unsplittable.push(cube),
        }
    }

    fn assume(&mut self, engine: &mut Engine, cube: &[(Term, bool)]) -> Result<(), Stop> {
        if !self.search.is_resumable() {
            self.search = Search::new(self.search.settings(), 0, spawn);
        }
        let (depth, terms) = (engine.depth(), &mut engine.terms);
        let literals =
            cube.iter().map(|&(formula, holds)| if holds { formula } else { terms.not(formula) });
        let assumed: Vec<Term> = self.assumptions.iter().copied().chain(literals).collect();
        self.search.catch_up(terms, &engine.assertions, depth, &assumed, &engine.budget)
    }

    fn is_decided(
        &mut self,
        engine: &mut Engine,
        cube: &[(Term, bool)],
        work: u64,
    ) -> Result<bool, Stop> {
        self.assume(engine, cube)?;
        let (terms, budget) = (&mut engine.terms, &engine.budget);
        Ok(budget.within(work, || self.search.run(terms, None, budget))?.is_some())
    }

    /// A formula that closes one half at once would waste a part.
    fn put_balanced_first(
        &mut self,
        engine: &mut Engine,
        cube: &Cube,
        formulas: &mut [Term],
    ) -> Result<(), Stop> {
        for at in 0..formulas.len() {
            let [first, second] = halves(cube, formulas[at]);
            if !self.is_decided(engine, &first, WORK_PER_PROBE)?
                && !self.is_decided(engine, &second, WORK_PER_PROBE)?
            {
                formulas[..=at].rotate_right(1);
                break;
            }
        }
        Ok(())
    }

    fn formulas(&self, engine: &mut Engine, cube: &Cube) -> Vec<Term> {
        let activity = |own: &Candidate| {
            self.search.activity(engine.terms.as_literal(own.normal_form).0, own.bit)
        };
        let mut ranked: Vec<(Option<f64>, Candidate)> =
            self.candidates.iter().map(|own| (activity(own), *own)).collect();
        ranked.sort_by(|a, b| b.0.unwrap_or(f64::MIN).total_cmp(&a.0.unwrap_or(f64::MIN)));
        let open_atoms = ranked.iter().filter(|(activity, _)| activity.is_some()).count();
        let mut formulas = Vec::new();
        if open_atoms < FEW_ATOMS + cube.len() {
            let numbers = self.numbers.iter().cycle().skip(cube.len()).take(self.numbers.len());
            formulas.extend(
                numbers.filter_map(|&number| self.halve(engine, number, cube)).take(MAX_PROBES),
            );
        }
        let terms = &mut engine.terms;
        let atoms = ranked.into_iter().map(|(_, Candidate { term, bit, .. })| match bit {
            Some(at) => build!(terms, (Eq (Extract[at, at] term) {terms.bits(Bits::one(1))})),
            None => term,
        });
        let room = MAX_PROBES - formulas.len();
        formulas.extend(atoms.filter(|&atom| cube.iter().all(|&(own, _)| own != atom)).take(room));
        formulas
    }

    /// A bound that cuts the range of `number` in the middle. A range without an end is cut ever further out.
    fn halve(&self, engine: &mut Engine, number: Term, cube: &Cube) -> Option<Term> {
        let (terms, mut ends) = (&mut engine.terms, [None::<Rational>, None]);
        let asserted = self.search.formulas()[..self.search.asserted_count()]
            .iter()
            .map(|&own| terms.as_literal(own));
        for (atom, holds) in asserted.chain(cube.iter().copied()) {
            let Some([a, b]) = terms.matches(Op::Le, atom) else { continue };
            let sum = Linear::difference(terms, a, b);
            if let [(leaf, factor)] = &sum.leaves[..]
                && *leaf == number
            {
                let (limit, is_upper) = (-&sum.constant / factor, factor.is_positive() == holds);
                // A negated bound on an integer is strict.
                let step = i64::from(!holds && terms.sort(number) == Sort::INT);
                let (end, limit) = (
                    &mut ends[usize::from(is_upper)],
                    limit + &Rational::from(if is_upper { -step } else { step }),
                );
                if end.as_ref().is_none_or(|old| (limit < *old) == is_upper) {
                    *end = Some(limit);
                }
            }
        }
        let reach = |end: &Rational| end.abs() + &Rational::ONE;
        let middle = match ends {
            [Some(low), Some(high)] if low >= high => return None,
            [Some(low), Some(high)] => (low + &high) / &Rational::from(2i64),
            [Some(low), None] => reach(&low) + &low,
            [None, Some(high)] => -&reach(&high) + &high,
            [None, None] => Rational::ZERO,
        };
        let sort = terms.sort(number);
        let limit = terms.number(if sort == Sort::INT { middle.floor() } else { middle }, sort);
        Some(terms.make(Op::Le, &[number, limit]))
    }
}
