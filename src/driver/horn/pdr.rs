//! Property-directed reachability, also known as IC3 (Bradley, VMCAI 2011), with model-based
//! projection for predecessors (Komuravelli, Gurfinkel and Chaki, CAV 2014).
//!
//! A *lemma* at level `k` says that no derivation of up to `k` steps ends in its cube. To show that
//! for a cube, each rule that leads into it gives a cube of predecessors, to be ruled out a level
//! lower; unless the rule has no body, and the goal can be derived. When all lemmas of some level
//! also hold at the next, those above it are inductive.

use super::clauses::{GOAL, System};
use crate::base::Counter;
use crate::driver::{Driver, Outcome};
use crate::kernel::{Reply, Subsolver, implicant};
use crate::model::Model;
use crate::num::Rational;
use crate::projection::Fragment;
use crate::term::{Linear, Op, Sort, Term};
use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

/// A cube that is blocked at one level is tried at the next, while its distance from the goal is
/// at most this many times the number of levels. That finds long derivations early.
const MAX_DISTANCE_PER_LEVEL: usize = 4;
/// Sums of two bounds are tried in cubes of up to this many literals. Each pair costs a query.
const MAX_SUMMED: usize = 6;

/// Literals about the present state of a predicate, in order.
pub(super) type Cube = Vec<Term>;

pub(super) enum Verdict {
    /// By predicate, as conjuncts.
    Invariants(Vec<Vec<Term>>),
    /// Rules, each with a cube that its head must end up in.
    Derivation(Vec<(usize, Cube)>),
    Unknown,
}

struct Lemma {
    predicate: usize,
    cube: Cube,
    level: usize,
}

/// A proof obligation: a set of states, from each of which the goal can be derived.
struct Obligation {
    predicate: usize,
    cube: Cube,
    /// The rule that leads on, and the obligation that it leads to.
    onward: Option<(usize, usize)>,
    distance: usize,
}

enum Query {
    /// No rule leads into the cube, nor even into this larger one, which has only some of its
    /// literals.
    Blocked(Cube),
    /// This rule leads into the cube, as the model shows.
    Reached(usize, Box<Model>),
    Unknown,
}

struct Frames<'a, 'b> {
    driver: &'a mut Driver<'b>,
    system: &'a System,
    /// One for each rule. Each has the lemmas about the rule's body, guarded by the activation
    /// literals of their levels.
    solvers: Vec<Box<dyn Subsolver>>,
    /// The activation literal of each level.
    activations: Vec<Term>,
    lemmas: Vec<Lemma>,
}

/// The `invariants`, by predicate, are known to be inductive.
pub(super) fn search(
    driver: &mut Driver,
    system: &System,
    mut invariants: Vec<Vec<Term>>,
) -> Outcome<Verdict> {
    if invariants[GOAL] == [Term::FALSE] {
        return Ok(Verdict::Invariants(invariants));
    }
    let solvers = system.rules.iter().map(|rule| {
        driver.solver(
            rule.body
                .iter()
                .flat_map(|&body| &invariants[body])
                .copied()
                .chain([rule.constraint])
                .collect(),
        )
    });
    let mut frames = Frames {
        solvers: solvers.collect(),
        driver,
        system,
        activations: vec![Term::TRUE],
        lemmas: Vec::new(),
    };
    loop {
        frames.activations.push(frames.driver.terms.fresh_constant(Sort::BOOL));
        if let Some(verdict) = frames.block_goal()? {
            return Ok(verdict);
        }
        if let Some(level) = frames.propagate()? {
            for lemma in frames.lemmas.iter().filter(|lemma| lemma.level > level) {
                invariants[lemma.predicate].push(exclusion(frames.driver, &lemma.cube));
            }
            return Ok(Verdict::Invariants(invariants));
        }
    }
}

fn exclusion(driver: &mut Driver, cube: &[Term]) -> Term {
    let negations: Vec<Term> = cube.iter().map(|&literal| driver.terms.not(literal)).collect();
    driver.terms.any(&negations)
}

impl Frames<'_, '_> {
    fn top(&self) -> usize {
        self.activations.len() - 1
    }

    /// The relative-induction query: whether a derivation of up to `level` steps could enter the
    /// cube, given the lemmas one level lower.
    fn query(&mut self, predicate: usize, cube: &[Term], level: usize) -> Outcome<Query> {
        let (head, mut needed) = (&self.system.predicates[predicate], BTreeSet::new());
        let inside: Vec<Term> = cube
            .iter()
            .map(|&literal| head.primed(self.driver, literal))
            .collect::<Outcome<_>>()?;
        let own = self.system.rules.iter().enumerate().filter(|(_, rule)| rule.head == predicate);
        let mut own: Vec<_> = own.filter(|(_, rule)| rule.body.is_none() || level > 1).collect();
        own.sort_by_key(|(_, rule)| rule.body.is_some());
        for (at, rule) in own {
            let mut assumptions = self.activations[level - 1..].to_vec();
            if rule.body == Some(predicate) {
                assumptions.push(exclusion(self.driver, cube));
            }
            let first = assumptions.len();
            assumptions.extend(&inside);
            match self.driver.ask(&mut self.solvers[at], &assumptions)? {
                Reply::Sat(model) => return Ok(Query::Reached(at, model)),
                Reply::Unsat(core) => needed.extend(
                    core.into_iter()
                        .filter_map(|position| Some(cube[position.checked_sub(first)?])),
                ),
                Reply::Unknown => return Ok(Query::Unknown),
            }
        }
        Ok(Query::Blocked(needed.into_iter().collect()))
    }

    /// Rules out the goal at the top level, or else ends the search.
    fn block_goal(&mut self) -> Outcome<Option<Verdict>> {
        let mut obligations =
            vec![Obligation { predicate: GOAL, cube: Vec::new(), onward: None, distance: 0 }];
        let mut open = BinaryHeap::from([(Reverse(self.top()), 0)]);
        while let Some((Reverse(level), at)) = open.pop() {
            let Obligation { predicate, ref cube, distance, .. } = obligations[at];
            match self.query(predicate, cube, level)? {
                Query::Blocked(part) => {
                    let reached = self.learn(predicate, part, level)?;
                    if reached < self.top() && distance <= MAX_DISTANCE_PER_LEVEL * self.top() {
                        open.push((Reverse(reached + 1), at));
                    }
                }
                Query::Reached(rule, mut model)
                    if let Some(body) = self.system.rules[rule].body =>
                {
                    let Some(cube) = self.predecessors(rule, cube, &mut model)? else {
                        return Ok(Some(Verdict::Unknown));
                    };
                    open.extend([(Reverse(level), at), (Reverse(level - 1), obligations.len())]);
                    obligations.push(Obligation {
                        predicate: body,
                        cube,
                        onward: Some((rule, at)),
                        distance: distance + 1,
                    });
                }
                Query::Reached(rule, _) => {
                    let steps =
                        std::iter::successors(Some((rule, at)), |&(_, at)| obligations[at].onward);
                    return Ok(Some(Verdict::Derivation(
                        steps.map(|(rule, at)| (rule, obligations[at].cube.clone())).collect(),
                    )));
                }
                Query::Unknown => return Ok(Some(Verdict::Unknown)),
            }
        }
        Ok(None)
    }

    /// A cube of predecessors that contains the state in `model`. The rule takes each of its states
    /// into `cube`.
    fn predecessors(
        &mut self,
        rule: usize,
        cube: &[Term],
        model: &mut Model,
    ) -> Outcome<Option<Cube>> {
        let (driver, System { predicates, rules, last_outer }) = (&mut *self.driver, self.system);
        let (rule, inside) = (&rules[rule], driver.terms.all(cube));
        let (mut projected, step) =
            (None, [rule.constraint, predicates[rule.head].primed(driver, inside)?]);
        let own = Fragment::of(driver.terms, &driver.subterms(&step[1..])?);
        if let Some(fragment) = rule.fragment.zip(own).map(|(a, b)| a.max(b)) {
            let literals = implicant(driver.terms, model, &step, driver.budget)?;
            projected =
                fragment.project(driver.terms, model, &literals, *last_outer, driver.budget)?;
        }
        if projected.is_none() {
            let now = &predicates[rule.body.unwrap_or(GOAL)].now;
            projected = driver.literals(model, now)?.map(|values| driver.equations(now, &values));
        }
        let (Some(projected), mut literals) = (projected, BTreeSet::new()) else { return Ok(None) };
        for literal in projected {
            // Either half of an equation may be all that a lemma needs.
            match driver
                .terms
                .matches(Op::Eq, literal)
                .filter(|&[a, _]| driver.terms.sort(a).is_numeric())
            {
                Some([a, b]) => {
                    for bound in [[a, b], [b, a]].map(|sides| driver.terms.make(Op::Le, &sides)) {
                        literals.insert(driver.rewrite(bound)?);
                    }
                }
                None => literals.extend([driver.rewrite(literal)?]),
            }
        }
        literals.remove(&Term::TRUE);
        Ok(Some(literals.into_iter().collect()))
    }

    /// Replaces `cube` by `wider` if that is blocked too.
    fn try_generalizing(
        &mut self,
        predicate: usize,
        cube: &mut Cube,
        wider: Cube,
        level: usize,
    ) -> Outcome<bool> {
        let Query::Blocked(part) = self.query(predicate, &wider, level)? else {
            return Ok(false);
        };
        *cube = part;
        Ok(true)
    }

    /// Generalises a blocked cube and adds its lemma. Returns the highest level at which that
    /// holds.
    fn learn(&mut self, predicate: usize, mut cube: Cube, mut level: usize) -> Outcome<usize> {
        let without = |cube: &Cube, dropped: &[Term]| -> Cube {
            cube.iter().copied().filter(|own| !dropped.contains(own)).collect()
        };
        for literal in cube.clone().into_iter().rev() {
            if cube.contains(&literal) {
                let wider = without(&cube, &[literal]);
                self.try_generalizing(predicate, &mut cube, wider, level)?;
            }
        }
        let literals = if cube.len() <= MAX_SUMMED { cube.clone() } else { Vec::new() };
        for pair in (0..literals.len())
            .flat_map(|a| (0..a).map(move |b| [a, b]))
            .map(|pair| pair.map(|at| literals[at]))
        {
            if pair.iter().all(|literal| cube.contains(literal))
                && let Some(sum) = self.sum_of_bounds(pair)?
            {
                let wider = [without(&cube, &pair), vec![sum]].concat();
                self.try_generalizing(predicate, &mut cube, wider, level)?;
            }
        }
        while level < self.top()
            && matches!(self.query(predicate, &cube, level + 1)?, Query::Blocked(_))
        {
            level += 1;
        }
        self.driver.budget.count(Counter::InvariantLemmas);
        self.add(Lemma { predicate, cube, level })?;
        Ok(level)
    }

    /// The sum of two bounds, if that relates several variables.
    fn sum_of_bounds(&mut self, bounds: [Term; 2]) -> Outcome<Option<Term>> {
        let (terms, mut total, mut is_strict) = (&mut *self.driver.terms, Linear::default(), false);
        for bound in bounds {
            let (atom, is_positive) = terms.as_literal(bound);
            let Some([a, b]) = terms.matches(Op::Le, atom) else {
                return Ok(None);
            };
            let own = if is_positive {
                Linear::difference(terms, a, b)
            } else {
                Linear::difference(terms, b, a).shifted((terms.sort(a) == Sort::INT).into())
            };
            is_strict |= !is_positive && terms.sort(a) == Sort::REAL;
            total = total.plus(&own, &Rational::ONE);
        }
        let sides = [&total, &Linear::default()].map(|side| side.to_term(terms, Sort::REAL));
        let bound = terms.make(if is_strict { Op::Lt } else { Op::Le }, &sides);
        (total.leaves.len() > 1).then(|| self.driver.rewrite(bound)).transpose()
    }

    fn add(&mut self, lemma: Lemma) -> Outcome {
        let cases = [
            self.driver.terms.not(self.activations[lemma.level]),
            exclusion(self.driver, &lemma.cube),
        ];
        let formula = self.driver.terms.any(&cases);
        for (rule, solver) in self.system.rules.iter().zip(&mut self.solvers) {
            if rule.body == Some(lemma.predicate) {
                solver.assert(formula);
            }
        }
        self.lemmas.retain(|old| {
            old.predicate != lemma.predicate
                || old.level > lemma.level
                || !lemma.cube.iter().all(|own| old.cube.contains(own))
        });
        self.lemmas.push(lemma);
        self.driver.budget.spend(self.lemmas.len())
    }

    /// Pushes each lemma to the next level if it holds there. Returns a level that has none left,
    /// which is a fixpoint.
    fn propagate(&mut self) -> Outcome<Option<usize>> {
        for level in 1..self.top() {
            let own = self.lemmas.iter().filter(|lemma| lemma.level == level);
            for (predicate, cube) in
                own.map(|lemma| (lemma.predicate, lemma.cube.clone())).collect::<Vec<_>>()
            {
                if let Query::Blocked(cube) = self.query(predicate, &cube, level + 1)? {
                    self.add(Lemma { predicate, cube, level: level + 1 })?;
                }
            }
            if self.lemmas.iter().all(|lemma| lemma.level != level) {
                return Ok(Some(level));
            }
        }
        Ok(None)
    }
}
