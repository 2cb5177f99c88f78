//! Linear arithmetic over the reals and the integers.
//!
//! Each leaf term is a *structural* variable. Each linear form that an atom bounds is a *slack*
//! variable, defined over structural ones with coprime integer coefficients. Every atom is an
//! upper bound on one variable; its negation is a lower bound.
//!
//! [`simplex`] keeps the asserted bounds feasible over the reals, inside the search, unless the matrix
//! of [`difference`] has taken over. On a full assignment, [`integer`] looks for integer values, or for
//! a lemma.

mod atoms;
mod bounds;
mod cube;
mod difference;
mod diophantine;
mod gomory;
mod integer;
mod propagate;
mod simplex;
mod tableau;

use super::{Lemma, Theory};
use crate::base::{
    Budget, Idx, IndexVec, ScopedHashMap, ScopedMap, Settings, Stop, Technique, index_type,
};
use crate::num::{DeltaRational, Integer, Rational};
use crate::sat::{Halt, Lit, Sat, Trail, Var};
use crate::term::{Linear, Op, Sort, Term, Terms};
use atoms::Atoms;
use bounds::Side;
use difference::Differences;
use integer::IntegerSearch;
use propagate::BoundPropagator;
use simplex::Simplex;

index_type!(
    /// A structural or slack variable.
    Unknown
);

/// What it takes to fill one cell of the matrix of differences.
const WORK_PER_CELL: usize = 50;

/// A sum of structural variables, in increasing order.
type Form = Vec<(Unknown, Integer)>;

struct Scope {
    unknowns: usize,
    structurals: usize,
    slacks: usize,
    atoms: usize,
    bounds: usize,
}

#[derive(Default)]
pub struct Arith {
    settings: Settings,
    simplex: Simplex,
    atoms: Atoms,
    propagator: BoundPropagator,
    integers: IntegerSearch,
    /// Stands in for the simplex and the propagator while `uses_differences`. After that, it only
    /// explains the literals that it implied.
    differences: Option<Differences>,
    uses_differences: bool,
    /// The position of the oldest integer variable, which tells whether a closing scope leaves any.
    first_integer: Option<usize>,
    structurals: ScopedMap<Term, Unknown>,
    slacks: ScopedHashMap<Form, Unknown>,
    /// The term of each structural variable, and a dummy for each slack one.
    leaves: IndexVec<Unknown, Term>,
    /// The number of bounds when each decision level opened.
    levels: Vec<usize>,
    scopes: Vec<Scope>,
}

impl Arith {
    pub fn new(settings: Settings) -> Self {
        Self { settings, integers: IntegerSearch::new(settings), ..Self::default() }
    }

    /// How much work a check should do before [`Arith::try_differences`]: about what it would take
    /// to fill the matrix. `None` if there is no point.
    pub fn work_before_differences(&self) -> Option<u64> {
        let is_open = !self.uses_differences
            && self.settings.uses(Technique::Differences)
            && Differences::suits(&self.simplex, self.settings.stress);
        is_open.then(|| {
            if self.settings.stress {
                0
            } else {
                (self.structurals.len().pow(2) * WORK_PER_CELL) as u64
            }
        })
    }

    /// Changes over to the matrix, if the problem suits it. To be called at level 0.
    pub fn try_differences(&mut self) {
        self.differences = Differences::new(&self.simplex, &self.atoms, self.settings.stress);
        self.uses_differences = self.differences.is_some();
    }

    pub fn is_empty(&self) -> bool {
        self.leaves.is_empty()
    }

    pub fn add_leaf(&mut self, terms: &Terms, leaf: Term) {
        let is_integer = terms.sort(leaf) == Sort::INT;
        self.structurals.insert(leaf, self.simplex.add(Form::new(), is_integer));
        self.first_integer = self.first_integer.or(is_integer.then_some(self.leaves.len()));
        self.leaves.push(leaf);
        self.uses_differences = false;
    }

    /// The literal for `sum ≤ 0`. The leaves have been added.
    pub fn at_most_zero(&mut self, mut sum: Linear, sat: &mut Sat) -> Lit {
        if sum.leaves.is_empty() {
            return Lit::TRUE.negated_if(sum.constant.is_positive());
        }
        let turned = sum.normalize();
        let unknown = self.unknown_for(&sum);
        // Turned round, it says `unknown ≥ limit`: the negation of `unknown ≤ limit - δ`.
        let delta = if turned { Rational::MINUS_ONE } else { Rational::ZERO };
        let mut limit = DeltaRational { real: -&sum.constant, delta };
        if self.simplex.is_integer(unknown) {
            limit = limit.floor().into();
        }
        self.uses_differences &= self
            .differences
            .as_mut()
            .is_some_and(|matrix| matrix.accepts(&self.simplex, unknown, &limit));
        self.atoms.at_most(unknown, limit, sat).negated_if(turned)
    }

    fn unknown_for(&mut self, sum: &Linear) -> Unknown {
        if let [(leaf, _)] = sum.leaves[..] {
            return self.structurals[leaf];
        }
        let mut form: Form =
            sum.leaves.iter().map(|(leaf, c)| (self.structurals[*leaf], c.numerator())).collect();
        form.sort_unstable();
        if let Some(&slack) = self.slacks.get(&form) {
            return slack;
        }
        let is_integer = form.iter().all(|&(x, _)| self.simplex.is_integer(x));
        self.integers.note_form(&form);
        let slack = self.simplex.add(form.clone(), is_integer);
        self.leaves.push(Term::FALSE);
        self.slacks.insert(form, slack);
        slack
    }

    /// Whether the current values satisfy the atom of `var`, or its negation.
    pub fn phase(&self, var: Var) -> Option<bool> {
        let (unknown, limit) = self.atoms.get(var).filter(|_| !self.uses_differences)?;
        if !self.simplex.exceeds(unknown, Side::Upper, limit, limit.real.to_f64()) {
            return Some(true);
        }
        let next = self.above(unknown, limit);
        (!self.simplex.exceeds(unknown, Side::Lower, &next, next.real.to_f64())).then_some(false)
    }

    /// The least value of `unknown` that is greater than `limit`.
    fn above(&self, unknown: Unknown, limit: &DeltaRational) -> DeltaRational {
        match self.simplex.is_integer(unknown) {
            true => (&limit.real + &Rational::ONE).into(),
            false => {
                DeltaRational { real: limit.real.clone(), delta: &limit.delta + &Rational::ONE }
            }
        }
    }

    /// On a full assignment: no lemma means that every integer variable has an integer value.
    pub fn check_integers(
        &mut self,
        terms: &mut Terms,
        budget: &Budget,
    ) -> Result<Vec<Lemma>, Stop> {
        if let Some(matrix) = self.differences.as_ref().filter(|_| self.uses_differences) {
            let is_feasible = self.simplex.try_point(matrix.solution());
            debug_assert!(is_feasible);
        }
        let cuts = self.integers.check(&mut self.simplex, budget)?;
        self.integers.has_cuts_out = !cuts.is_empty();
        Ok(cuts.into_iter().map(|cut| cut.into_lemma(terms, &self.leaves)).collect())
    }

    /// A function that gives the value of a term whose leaves have been added.
    pub fn valuation(&self) -> impl Fn(&Terms, Term) -> Option<Rational> {
        let delta = self.simplex.small_enough_delta();
        move |terms, term| {
            let value = |leaf| Some(self.simplex.value(self.structurals.get(leaf)?).at(&delta));
            if !Linear::looks_through(terms, term) {
                return value(term);
            }
            let sum = Linear::of(terms, term);
            sum.leaves
                .iter()
                .try_fold(sum.constant.clone(), |total, (leaf, c)| Some(value(*leaf)? * c + &total))
        }
    }
}

impl Theory for Arith {
    fn owns(&self, var: Var) -> bool {
        self.atoms.get(var).is_some()
    }

    #[inline]
    fn assert(&mut self, lit: Lit) -> Result<(), Halt> {
        match self.atoms.get(lit.var()) {
            None => Ok(()),
            Some((unknown, limit)) if lit.is_positive() => {
                self.simplex.restrict(unknown, Side::Upper, limit.clone(), lit)
            }
            Some((unknown, limit)) => {
                self.simplex.restrict(unknown, Side::Lower, self.above(unknown, limit), lit)
            }
        }
    }

    fn propagate(&mut self, trail: &mut Trail, budget: &Budget) -> Result<(), Halt> {
        self.integers.has_cuts_out = false;
        if let Some(matrix) = self.differences.as_mut().filter(|_| self.uses_differences) {
            let before = trail.len();
            let result = matrix.propagate(self.simplex.bounds.all(), trail, budget);
            trail.since(before).iter().for_each(|lit| self.propagator.disown(lit.var()));
            return result;
        }
        // Over the reals alone the simplex finds the same conflicts, and the bounds do not pay.
        if self.settings.uses(Technique::PropagateBounds)
            && (self.first_integer.is_some() || self.settings.stress)
        {
            self.propagator.propagate(&self.simplex, &self.atoms, trail, budget)?;
        }
        // Clauses are cheaper than pivots, so they go first.
        if trail.has_news() { Ok(()) } else { self.simplex.check(budget) }
    }

    fn explain(&mut self, lit: Lit, because: &mut Vec<Lit>) {
        if !self.propagator.explain(&self.simplex, lit, because) {
            self.differences.iter().for_each(|matrix| matrix.explain(lit, because));
        }
    }

    fn open_level(&mut self) {
        self.levels.push(self.simplex.bounds.len());
    }

    fn backtrack(&mut self, level: usize) {
        self.simplex.bounds.truncate(self.levels[level]);
        self.propagator.backtrack(self.levels[level]);
        self.differences.iter_mut().for_each(|matrix| matrix.backtrack(self.levels[level]));
        self.levels.truncate(level);
    }

    fn open_scope(&mut self) {
        self.scopes.push(Scope {
            unknowns: self.leaves.len(),
            structurals: self.structurals.len(),
            slacks: self.slacks.len(),
            atoms: self.atoms.len(),
            bounds: self.simplex.bounds.len(),
        });
    }

    fn close_scope(&mut self) {
        let Some(scope) = self.scopes.pop() else { return };
        self.simplex.bounds.truncate(scope.bounds);
        self.propagator.backtrack(scope.bounds);
        (self.differences, self.uses_differences) = (None, false);
        self.simplex.truncate(Unknown::new(scope.unknowns));
        self.leaves.truncate(scope.unknowns);
        self.first_integer.take_if(|first| *first >= scope.unknowns);
        self.structurals.truncate(scope.structurals);
        self.slacks.truncate(scope.slacks);
        self.atoms.truncate(scope.atoms);
    }
}

/// Whether `term` is a `to_int`, or a `div` by a numeral other than zero.
pub fn is_rounding(terms: &Terms, term: Term) -> bool {
    let is_proper =
        |[_, divisor]: [Term; 2]| terms.as_number(divisor).is_some_and(|k| !k.is_zero());
    terms.op(term) == Op::ToInt || terms.matches(Op::IntDiv, term).is_some_and(is_proper)
}

/// For a term `q` that [`is_rounding`] `a` to a multiple of `k`: `0 ≤ a - k·q < |k|`.
pub fn rounding_axiom(terms: &mut Terms, term: Term) -> Term {
    let args = terms.args(term);
    let step = args
        .get(1)
        .and_then(|&divisor| terms.as_number(divisor))
        .map_or(Rational::ONE, Rational::clone);
    let (dividend, sort) = (args[0], terms.sort(args[0]));
    let mut multiple = Linear { leaves: vec![(term, step.clone())], constant: Rational::ZERO };
    let below = multiple.to_term(terms, sort);
    multiple.constant = step.abs();
    let above = multiple.to_term(terms, sort);
    let too_far = terms.make(Op::Le, &[above, dividend]);
    let conditions = [terms.make(Op::Le, &[below, dividend]), terms.not(too_far)];
    terms.make(Op::And, &conditions)
}
