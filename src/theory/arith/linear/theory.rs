//! Linear arithmetic as a theory: its terms and atoms, and which procedure runs when.

use super::atoms::Atoms;
use super::bounds::Side;
use super::difference::Differences;
use super::integer::IntegerSearch;
use super::potentials::Potentials;
use super::propagate::BoundPropagator;
use super::relaxation::{MIN_VIOLATED, Relaxation};
use super::simplex::Simplex;
use super::spread::{MIN_COLLISIONS, spread};
use super::{ArithVar, Form};
use crate::base::{Budget, Idx, IndexVec, ScopedHashMap, ScopedMap, Settings, Stop, Technique};
use crate::circuit::Edge;
use crate::kernel::{
    CheckStart, Context, Effort, Egraph, Encoder, Kind, ModelBuilder, Node, Profile, Status,
    Theory, Wires,
};
use crate::model::Value;
use crate::num::{DeltaRational, Rational};
use crate::proof::{Atom, Rule};
use crate::sat::{Halt, Lit, Trail, Var};
use crate::term::{Linear, Op, Sort, Term, Terms};
use std::cell::OnceCell;

/// An estimate of the work that it takes to fill one cell of the matrix of differences.
const WORK_PER_CELL: usize = 50;

#[derive(Clone)]
struct Scope {
    variables: usize,
    structurals: usize,
    slacks: usize,
    atoms: usize,
    bounds: usize,
    ranges: usize,
}

#[derive(Clone, Default)]
pub struct LinearArithmetic {
    settings: Settings,
    simplex: Simplex,
    atoms: Atoms,
    propagator: BoundPropagator,
    relaxation: Relaxation,
    potentials: Potentials,
    integers: IntegerSearch,
    /// Replaces the simplex and the propagator while `uses_differences` is set. After that, it only
    /// explains the literals that it implied.
    differences: Option<Differences>,
    uses_differences: bool,
    /// The position of the oldest integer variable, which tells whether a closing scope leaves any.
    first_integer: Option<usize>,
    /// Likewise for the oldest slack variable that is not a difference.
    first_sum: Option<usize>,
    structurals: ScopedMap<Term, ArithVar>,
    slacks: ScopedHashMap<Form, ArithVar>,
    /// The term of each structural variable, and a dummy for each slack one.
    leaves: IndexVec<ArithVar, Term>,
    /// The least and greatest leaf of each `ite` tree of numerals.
    ranges: ScopedHashMap<Term, [Rational; 2]>,
    /// The count of work at which to try the matrix of differences in this check.
    differences_due: Option<u64>,
    /// A value for δ that suits the present assignment, once one has been asked for.
    delta: OnceCell<Rational>,
    /// The number of bounds when each decision level opened.
    levels: Vec<usize>,
    scopes: Vec<Scope>,
}

impl LinearArithmetic {
    pub fn new(settings: Settings) -> Self {
        Self { settings, integers: IntegerSearch::new(settings), ..Self::default() }
    }

    /// How much work a check should do before it tries the matrix of differences: about what it
    /// would take to fill the matrix. `None` if there is no point.
    fn work_before_differences(&self) -> Option<u64> {
        let is_open = !self.uses_differences && self.settings.uses(Technique::Differences);
        is_open.then(|| {
            if self.settings.stress {
                0
            } else {
                (self.structurals.len().pow(2) * WORK_PER_CELL) as u64
            }
        })
    }

    fn add_leaf(&mut self, terms: &Terms, leaf: Term) {
        let is_integer = terms.sort(leaf) == Sort::INT;
        self.structurals.insert(leaf, self.simplex.add(Form::new(), is_integer));
        self.first_integer = self.first_integer.or(is_integer.then_some(self.leaves.len()));
        self.leaves.push(leaf);
        self.uses_differences = false;
    }

    /// Asserts the definition of a new leaf that is a rounding or an `ite`.
    fn define_leaf(&mut self, leaf: Term, cx: &mut Encoder) -> Result<(), Stop> {
        if cx.terms.is_rounding(leaf) {
            let axiom = cx.terms.rounding_axiom(leaf);
            cx.add_axiom(axiom, Rule::Definition("rounding_bounds"));
        }
        let Some([condition, then, otherwise]) = cx.terms.matches(Op::Ite, leaf) else {
            return Ok(());
        };
        let (condition, rule) = (cx.edge(condition), Rule::Choice(leaf));
        for (taken, branch) in [(condition, then), (!condition, otherwise)] {
            let taken = cx.lit(taken)?;
            for bound in self.is_zero(Linear::difference(cx.terms, leaf, branch), cx) {
                cx.assert_if(taken, bound, &rule)?;
            }
        }
        // Bounds that hold before the condition is decided make the relaxation much tighter.
        let range = |branch| match cx.terms.as_number(branch) {
            Some(number) => Some([number.clone(), number.clone()]),
            None => self.ranges.get(&branch).cloned(),
        };
        if let (Some([a, b]), Some([c, d])) = (range(then), range(otherwise))
            && !self.settings.is_certified
        {
            let (least, greatest) = (a.min(c), b.max(d));
            for (sign, constant) in
                [(Rational::MINUS_ONE, least.clone()), (Rational::ONE, -&greatest)]
            {
                let bound = self.at_most_zero(Linear { leaves: vec![(leaf, sign)], constant }, cx);
                cx.assert(bound, &rule)?;
            }
            self.ranges.insert(leaf, [least, greatest]);
        }
        Ok(())
    }

    /// The two bounds that together say `sum = 0`.
    fn is_zero(&mut self, sum: Linear, cx: &mut Encoder) -> [Edge; 2] {
        let mut negated = sum.clone();
        negated.scale(&Rational::MINUS_ONE);
        [self.at_most_zero(sum, cx), self.at_most_zero(negated, cx)]
    }

    /// The edge for `sum ≤ 0`. The leaves have been added.
    fn at_most_zero(&mut self, mut sum: Linear, cx: &mut Encoder) -> Edge {
        if sum.leaves.is_empty() {
            return Edge::constant(!sum.constant.is_positive());
        }
        let original = cx.is_proof_wanted().then(|| sum.clone());
        let turned = sum.normalize();
        let variable = self.variable_for(&sum);
        // If normalising has flipped the sign, the atom says `variable ≥ limit`, which is the
        // negation of `variable ≤ limit - δ`.
        let delta = if turned { Rational::MINUS_ONE } else { Rational::ZERO };
        let mut limit = DeltaRational { real: -&sum.constant, delta };
        if self.simplex.is_integer(variable) {
            limit = limit.floor().into();
        }
        self.uses_differences &= self
            .differences
            .as_mut()
            .is_some_and(|matrix| matrix.accepts(&self.simplex, variable, &limit));
        let (atom, implications) =
            self.atoms.at_most(variable, limit, self.integers.is_adding_cuts, || cx.new_atom());
        let lit = atom.negated_if(turned);
        cx.describe(lit, || Atom::AtMostZero(original.unwrap_or_default()));
        for clause in implications.iter().flatten() {
            cx.add_redundant_clause(clause, &Rule::Farkas);
        }
        cx.encoding.circuit.edge_of(lit)
    }

    fn variable_for(&mut self, sum: &Linear) -> ArithVar {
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
        if self.simplex.difference(slack).is_none() {
            self.first_sum.get_or_insert(slack.index());
        }
        self.leaves.push(Term::FALSE);
        self.slacks.insert(form, slack);
        slack
    }

    /// The least value of `variable` that is greater than `limit`.
    fn above(&self, variable: ArithVar, limit: &DeltaRational) -> DeltaRational {
        if self.simplex.is_integer(variable) {
            (&limit.real + &Rational::ONE).into()
        } else {
            DeltaRational { real: limit.real.clone(), delta: &limit.delta + &Rational::ONE }
        }
    }

    /// Runs on a full assignment. If it adds no lemma, every integer variable has an integer value.
    fn check_integers(&mut self, cx: &mut Context) -> Result<(), Stop> {
        self.delta.take();
        if self.uses_differences
            && let Some(matrix) = &self.differences
        {
            let is_feasible = self.simplex.try_point(matrix.solution());
            debug_assert!(is_feasible);
        }
        let cuts = self.integers.check(&mut self.simplex, &self.atoms, cx.budget)?;
        self.integers.is_adding_cuts = !cuts.is_empty();
        cx.lemmas.extend(cuts.into_iter().map(|cut| cut.into_lemma(cx.terms, &self.leaves)));
        if self.integers.is_adding_cuts || !self.settings.uses(Technique::Spread) {
            return Ok(());
        }
        // Only arguments of functions matter, and one whose class has other members must keep their value.
        let mut arguments: Vec<Node> = Vec::new();
        for node in cx.egraph.nodes() {
            // Equal factors cost no lemma, and products are easier to get right at zero.
            if matches!(cx.egraph.kind(node), Kind::Free | Kind::Rigid) && cx.op(node) != Op::Mul {
                arguments.extend(cx.egraph.args(node));
            }
        }
        arguments.retain(|&node| cx.egraph.is_alone(node) && cx.op(node).info().is_parametric);
        arguments.sort_unstable();
        arguments.dedup();
        let shared = arguments.into_iter().filter_map(|node| self.structurals.get(cx.term(node)));
        let fewest = if self.settings.stress { 1 } else { MIN_COLLISIONS };
        spread(&mut self.simplex, shared, fewest, cx.budget)
    }

    fn leaf_value(&self, leaf: Term) -> Option<Rational> {
        let value = self.simplex.value(self.structurals.get(leaf)?);
        Some(value.at(self.delta.get_or_init(|| self.simplex.small_enough_delta())))
    }
}

impl Theory for LinearArithmetic {
    fn profile(&self) -> Profile {
        Profile {
            hears_assignments: true,
            allows_filtering: true,
            is_exact: true,
            ..Profile::default()
        }
    }

    fn internalize(&mut self, term: Term, cx: &mut Encoder) -> Result<Option<Edge>, Stop> {
        if cx.terms.sort(term).is_numeric() {
            if !Linear::looks_through(cx.terms, term) {
                self.add_leaf(cx.terms, term);
                self.define_leaf(term, cx)?;
            }
            return Ok(None);
        }
        Ok(match (cx.terms.op(term), cx.terms.args(term)) {
            (Op::Le, &[a, b]) => Some(self.at_most_zero(Linear::difference(cx.terms, a, b), cx)),
            (Op::Eq, &[a, b]) => {
                let [below, above] = self.is_zero(Linear::difference(cx.terms, a, b), cx);
                Some(cx.conjunction(term, [below, above]))
            }
            _ => None,
        })
    }

    fn owns(&self, var: Var) -> bool {
        self.atoms.get(var).is_some()
    }

    fn assign(&mut self, lits: &[Lit], trail: &Trail) -> Result<(), Halt> {
        for &lit in lits {
            let Some((variable, limit)) = self.atoms.get(lit.var()) else { continue };
            if trail.is_ignorable(lit) {
                continue;
            }
            if lit.is_positive() {
                self.simplex.restrict(variable, Side::Upper, limit.clone(), lit)?;
            } else {
                self.simplex.restrict(variable, Side::Lower, self.above(variable, limit), lit)?;
            }
        }
        Ok(())
    }

    fn propagate(
        &mut self,
        trail: &mut Trail,
        _: &mut Egraph,
        budget: &Budget,
    ) -> Result<(), Halt> {
        self.integers.is_adding_cuts = false;
        if self.uses_differences
            && let Some(matrix) = &mut self.differences
        {
            let before = trail.len();
            let result = matrix.propagate(self.simplex.bounds.all(), trail, budget);
            for lit in trail.since(before) {
                self.propagator.disown(lit.var());
            }
            return result;
        }
        // Over the reals alone the simplex finds the same conflicts, and propagating bounds does
        // not pay.
        if self.settings.uses(Technique::PropagateBounds)
            && (self.first_integer.is_some() || self.settings.stress)
        {
            self.propagator.propagate(&self.simplex, &self.atoms, trail, budget)?;
        }
        // Unit propagation is cheaper than pivoting, so the simplex waits until that has finished.
        if trail.has_unpropagated() {
            return Ok(());
        }
        if self.settings.uses(Technique::Potentials) && self.first_sum.is_none() {
            self.potentials.run(&mut self.simplex, budget)?;
        }
        if self.settings.uses(Technique::Relaxation) {
            let fewest = if self.settings.stress { 1 } else { MIN_VIOLATED };
            self.relaxation.run(&mut self.simplex, fewest, budget)?;
        }
        self.simplex.check(budget)
    }

    fn explain(&mut self, lit: Lit, because: &mut Vec<Lit>) {
        if !self.propagator.explain(&mut self.simplex, lit, because)
            && let Some(matrix) = &self.differences
        {
            matrix.explain(lit, because);
        }
    }

    fn rule(&self) -> Rule {
        Rule::Farkas
    }

    /// Whether the current values satisfy the atom of `var`, or its negation.
    fn phase(&self, var: Var) -> Option<bool> {
        if self.uses_differences {
            return None;
        }
        let (variable, limit) = self.atoms.get(var)?;
        if !self.simplex.exceeds(variable, Side::Upper, limit, limit.real.to_f64()) {
            return Some(true);
        }
        let next = self.above(variable, limit);
        (!self.simplex.exceeds(variable, Side::Lower, &next, next.real.to_f64())).then_some(false)
    }

    fn begin_check(&mut self, start: CheckStart) {
        self.differences_due = self.work_before_differences().map(|wait| start.work + wait);
    }

    fn configure(&mut self, settings: Settings) {
        self.settings = settings;
        self.integers.configure(settings);
    }

    fn next_turn(&self) -> u64 {
        self.differences_due.unwrap_or(u64::MAX)
    }

    fn check(
        &mut self,
        effort: Effort,
        cx: &mut Context,
        _: &mut ModelBuilder,
    ) -> Result<Status, Stop> {
        if effort == Effort::Turn {
            self.differences_due = None;
            if Differences::suits(&self.simplex, self.settings.stress) {
                cx.request_restart();
            }
        } else {
            self.check_integers(cx)?;
        }
        Ok(cx.status())
    }

    /// Switches to the matrix of differences, if the problem suits it.
    fn restart(&mut self, _: &mut Encoder) -> Result<(), Stop> {
        self.differences = Differences::new(&self.simplex, &self.atoms, self.settings.stress);
        self.uses_differences = self.differences.is_some();
        Ok(())
    }

    fn scalar(&self, term: Term, terms: &Terms, _: Wires) -> Option<Value> {
        if !Linear::looks_through(terms, term) {
            return self.leaf_value(term).map(Value::Number);
        }
        let Linear { leaves, constant: mut total } = Linear::of(terms, term);
        for (leaf, coefficient) in &leaves {
            total += &(self.leaf_value(*leaf)? * coefficient);
        }
        Some(Value::Number(total))
    }

    fn open_level(&mut self) {
        self.levels.push(self.simplex.bounds.len());
    }

    fn backtrack(&mut self, level: usize) {
        self.simplex.bounds.truncate(self.levels[level]);
        self.propagator.backtrack(self.levels[level]);
        if let Some(matrix) = &mut self.differences {
            matrix.backtrack(self.levels[level]);
        }
        self.levels.truncate(level);
    }

    fn open_scope(&mut self) {
        self.scopes.push(Scope {
            variables: self.leaves.len(),
            structurals: self.structurals.len(),
            slacks: self.slacks.len(),
            atoms: self.atoms.len(),
            bounds: self.simplex.bounds.len(),
            ranges: self.ranges.len(),
        });
    }

    fn close_scope(&mut self) {
        let Some(scope) = self.scopes.pop() else { return };
        self.simplex.bounds.truncate(scope.bounds);
        self.propagator.backtrack(scope.bounds);
        (self.differences, self.uses_differences) = (None, false);
        self.simplex.truncate(ArithVar::new(scope.variables));
        self.leaves.truncate(scope.variables);
        self.first_integer.take_if(|first| *first >= scope.variables);
        self.first_sum.take_if(|first| *first >= scope.variables);
        self.structurals.truncate(scope.structurals);
        self.slacks.truncate(scope.slacks);
        self.atoms.truncate(scope.atoms);
        self.ranges.truncate(scope.ranges);
    }
}
