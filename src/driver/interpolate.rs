//! Craig interpolants, by model-based projection (Chockler, Ivrii and Matsliah, HVC 2012; Albarghouthi and
//! McMillan, CAV 2013).
//!
//! An interpolant for `A` and `B` follows from `A`, contradicts `B`, and has only the symbols that they share.
//! Each model of `A` lies in a cube over those symbols that contradicts `B`. That cube is widened, by an unsat
//! core and by Farkas's lemma, and the cubes are gathered until they cover `A`. So both implications have been
//! checked by a solver, and no proof is needed. The same is done for `B` by turns, since one side may need far
//! fewer cubes than the other.

use super::cubes::{Cube, Probe};
use super::eliminate::without_quantifiers;
use super::{Driver, Outcome};
use crate::kernel::{Reply, Subsolver};
use crate::model::Model;
use crate::projection::{Projection, eliminate_defined};
use crate::term::{Op, Sort, Term, Visit};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// A side without symbols of its own is an interpolant as it stands. A smaller one is worth this many cubes.
const CUBES_BEFORE_WHOLE_SIDE: usize = 8;
/// Where variables have to be replaced by their values, there may be no end to the cubes.
const MAX_CUBES: usize = 5000;
/// Dropping a literal costs a query, and in a long cube most are needed.
const MAX_MINIMIZED: usize = 32;

pub enum Interpolation<T = Term> {
    /// One after each part but the last.
    Found(Vec<T>),
    /// The parts can all hold together.
    Satisfiable,
    Unknown,
}

/// Each interpolant follows from the one before it and the next part, and the last contradicts the last
/// part. If the parts need more to conflict, the `background` and the `axioms` hold throughout. The symbols of
/// the background then count as shared.
pub fn interpolants(
    driver: &mut Driver,
    parts: &[Term],
    mut background: &[Term],
    mut axioms: &[Term],
) -> Outcome<Interpolation> {
    let mut reply = driver.solve(parts.into())?;
    if matches!(reply, Reply::Unsat(_)) {
        (background, axioms) = (&[], &[]);
    } else if !background.is_empty() || !axioms.is_empty() {
        reply = driver.solve([parts, background, axioms].concat())?;
    }
    match reply {
        Reply::Unsat(_) => {}
        Reply::Sat(_) => return Ok(Interpolation::Satisfiable),
        Reply::Unknown => return Ok(Interpolation::Unknown),
    }
    let mut found = vec![Term::TRUE];
    for cut in 1..parts.len() {
        let before = driver.terms.all(&[&[found[cut - 1], parts[cut - 1]], background].concat());
        let after = driver.terms.all(&[&parts[cut..], background].concat());
        let Some(next) = interpolant(driver, [before, after], axioms)? else {
            return Ok(Interpolation::Unknown);
        };
        found.push(next);
    }
    Ok(Interpolation::Found(found.split_off(1)))
}

/// `formula` with the axioms that speak of its symbols.
fn with_axioms(driver: &mut Driver, formula: Term, axioms: &[Term]) -> Outcome<Term> {
    let (mut own, mut parts) = (symbols(driver, formula)?, vec![formula]);
    // A definition may call those before it.
    for &axiom in axioms.iter().rev() {
        let mut theirs = symbols(driver, axiom)?;
        if !own.is_disjoint(&theirs) {
            own.append(&mut theirs);
            parts.push(axiom);
        }
    }
    let whole = driver.terms.all(&parts);
    driver.rewrite(whole)
}

/// One of the two formulas. Its own symbols are replaced by new ones.
struct Side {
    formula: Term,
    /// Whether it has only shared symbols, and has yet to be tried as a whole.
    is_shared: bool,
    solver: Box<dyn Subsolver>,
    /// Has the formula, outside the cubes.
    uncovered: Box<dyn Subsolver>,
    cubes: Vec<Cube>,
    has_failed: bool,
}

fn symbols(driver: &Driver, formula: Term) -> Outcome<BTreeSet<Op>> {
    let ops = driver.subterms(&[formula])?.into_iter().map(|term| driver.terms.op(term));
    Ok(ops.filter(|op| matches!(op, Op::Apply(_))).collect())
}

/// For two formulas that conflict.
fn interpolant(driver: &mut Driver, formulas: [Term; 2], axioms: &[Term]) -> Outcome<Option<Term>> {
    let [a, b] = [driver.rewrite(formulas[0])?, driver.rewrite(formulas[1])?];
    let shared = &symbols(driver, a)? & &symbols(driver, b)?;
    let [a, b] = [with_axioms(driver, a, axioms)?, with_axioms(driver, b, axioms)?];
    let last_outer = driver.terms.fresh_constant(Sort::BOOL);
    let mut sides =
        [Side::new(driver, a, &shared, last_outer)?, Side::new(driver, b, &shared, last_outer)?];
    let (mut is_first, mut found) = (true, None);
    while found.is_none() {
        let [own, other] = &mut sides;
        found = match own.cover_more(driver, other, last_outer)? {
            None if (own.has_failed || own.cubes.len() >= CUBES_BEFORE_WHOLE_SIDE)
                && std::mem::take(&mut own.is_shared)
                && other.core(driver, &[own.formula])?.is_some() =>
            {
                Some(own.formula)
            }
            None if own.has_failed && other.has_failed => return Ok(None),
            whole => whole,
        };
        found = found.map(|own| if is_first { own } else { driver.terms.not(own) });
        sides.reverse();
        is_first = !is_first;
    }
    let found = driver.rewrite(found.unwrap_or(Term::TRUE))?;
    // The solver's own operators, and the elements of a model, mean nothing to a script.
    let is_internal = |&term: &Term| {
        matches!(
            driver.terms.op(term),
            Op::Element(_) | Op::Skolem(_) | Op::Difference | Op::Subterm | Op::Cyclic(_)
        )
    };
    let is_plain = !driver.subterms(&[found])?.iter().any(is_internal);
    (is_plain && symbols(driver, found)?.is_subset(&shared))
        .then(|| driver.readable(found))
        .transpose()
}

impl Side {
    fn new(
        driver: &mut Driver,
        formula: Term,
        shared: &BTreeSet<Op>,
        last_outer: Term,
    ) -> Outcome<Self> {
        let mut copies = FxHashMap::default();
        for &op in symbols(driver, formula)?.difference(shared) {
            let Op::Apply(func) = op else { continue };
            let function = driver.terms.function(func);
            let (domain, range) = (function.domain.to_vec(), function.range);
            copies.insert(op, Op::Apply(driver.terms.declare("", &domain, range)));
        }
        let Driver { terms, rewriter, budget, .. } = driver;
        let formula =
            terms.transform(formula, &mut FxHashMap::default(), budget, |terms, term, args| {
                let copy = args.zip(copies.get(&terms.op(term)));
                Ok(copy.map_or(Visit::Descend, |(args, &op)| Visit::Become(terms.make(op, args))))
            })?;
        let mut formula =
            eliminate_defined(terms, rewriter, formula, &mut [], |term| term > last_outer, budget)?;
        if driver.terms.has_quantifier(formula) {
            formula = without_quantifiers(driver, formula)?
                .map_or(Ok(formula), |own| driver.rewrite(own))?;
        }
        let is_shared = symbols(driver, formula)?.is_subset(shared);
        let [solver, uncovered] = [(); 2].map(|()| driver.solver(vec![formula]));
        Ok(Self { formula, is_shared, solver, uncovered, cubes: Vec::new(), has_failed: false })
    }

    /// Adds a cube. Returns the union of the cubes instead, if that covers the formula.
    fn cover_more(
        &mut self,
        driver: &mut Driver,
        other: &mut Side,
        last_outer: Term,
    ) -> Outcome<Option<Term>> {
        if self.has_failed {
            return Ok(None);
        }
        match driver.ask(&mut self.uncovered, &[])? {
            Reply::Unsat(_) => {
                let mut clauses: Vec<Term> =
                    self.cubes.iter().map(|cube| driver.exclusion(cube)).collect();
                if clauses.len() <= MAX_MINIMIZED {
                    driver.remove_redundant(&mut clauses)?;
                }
                return Ok(Some(driver.exclusion(&clauses)));
            }
            Reply::Sat(mut model) if self.cubes.len() < MAX_CUBES => {
                // A cover is more general than a projection, but may be too weak.
                for covers in [true, false] {
                    if let Some(cube) = self.project(driver, &mut model, last_outer, covers)?
                        && let Some(cube) = other.widened(driver, &cube, last_outer)?
                    {
                        self.uncovered.assert(driver.exclusion(&cube));
                        self.cubes.push(cube);
                        return Ok(None);
                    }
                }
            }
            Reply::Sat(_) | Reply::Unknown => {}
        }
        self.has_failed = true;
        Ok(None)
    }

    fn project(
        &self,
        driver: &mut Driver,
        model: &mut Model,
        last_outer: Term,
        covers: bool,
    ) -> Outcome<Option<Cube>> {
        let Driver { terms, rewriter, budget, .. } = driver;
        let mut projection = Projection::new(terms, model, rewriter, last_outer, budget);
        projection.covers = covers;
        let literals = projection.project(&[self.formula], FxHashMap::default())?;
        literals.map(|literals| driver.cube(model, literals)).transpose()
    }

    /// Some literals of `cube` that contradict the formula.
    fn core(&mut self, driver: &mut Driver, cube: &[Term]) -> Outcome<Option<Cube>> {
        let Reply::Unsat(core) = driver.ask(&mut self.solver, cube)? else { return Ok(None) };
        Ok(Some(core.into_iter().map(|at| cube[at]).collect()))
    }

    /// A cube that contains `cube` and contradicts the formula.
    fn widened(
        &mut self,
        driver: &mut Driver,
        cube: &[Term],
        last_outer: Term,
    ) -> Outcome<Option<Cube>> {
        let Some(mut cube) = self.core(driver, cube)? else { return Ok(None) };
        for literal in cube.clone().into_iter().rev().take(MAX_MINIMIZED) {
            let wider: Cube = cube.iter().copied().filter(|&own| own != literal).collect();
            if wider.len() < cube.len() {
                cube = self.core(driver, &wider)?.unwrap_or(cube);
            }
        }
        let summed = driver.with_sums(&cube, |driver, wider| {
            Ok(match driver.ask(&mut self.solver, wider)? {
                Reply::Unsat(core) => {
                    Probe::Refuted(core.into_iter().map(|at| wider[at]).collect())
                }
                Reply::Sat(mut model) => {
                    Probe::Meets(self.project(driver, &mut model, last_outer, true)?)
                }
                Reply::Unknown => Probe::Meets(None),
            })
        })?;
        Ok(summed.or(Some(cube)))
    }
}
