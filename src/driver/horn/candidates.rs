//! Guesses at what the invariant of each predicate may speak of, read off the rules.

use super::clauses::{Atom, Clause};
use super::system::System;
use crate::driver::farkas::compared;
use crate::driver::{Driver, Outcome};
use crate::kernel::is_connective;
use crate::num::{Bits, Rational};
use crate::term::{Linear, Op, Sort, Term};
use std::collections::{BTreeMap, BTreeSet};

/// With more parameters of a sort than this, no two are compared unless a rule compares them. The
/// pairs are quadratic.
const MAX_COMPARED: usize = 16;
/// A predicate borrows no more atoms than this from its neighbours.
const MAX_BORROWED: usize = 40;

/// What may hold of one predicate. All terms are over its parameters.
#[derive(Default)]
pub(super) struct Candidates {
    /// Atoms that the rules test.
    pub tested: BTreeSet<Term>,
    /// Atoms that may be true everywhere, or false everywhere.
    pub atoms: BTreeSet<Term>,
    /// Sums without a constant that may have bounds, each with the likely ones.
    pub forms: BTreeMap<Term, BTreeSet<Rational>>,
}

/// By predicate. Parities make queries slow, so they are only among the candidates if `is_thorough`.
pub(super) fn candidates(
    driver: &mut Driver,
    system: &System,
    is_thorough: bool,
) -> Outcome<Vec<Candidates>> {
    let mut tested = vec![BTreeSet::new(); system.params.len()];
    let mut conserved = tested.clone();
    for rule in &system.rules {
        for atom in rule.atoms() {
            tested[atom.predicate].extend(atoms_about(driver, system, rule, atom)?);
        }
        conserved[rule.head.predicate].extend(conserved_by(driver, system, rule)?);
        conserved[rule.head.predicate].extend(words_conserved_by(driver, system, rule)?);
    }
    // Consecutive loops of a program tend to have the same variables, in the same order.
    let mut peers: BTreeMap<Vec<Sort>, Vec<(usize, Term)>> = BTreeMap::new();
    let sorts = |driver: &Driver, params: &[Term]| {
        Vec::from_iter(params.iter().map(|&own| driver.terms.sort(own)))
    };
    for (predicate, params) in system.params.iter().enumerate() {
        let own = tested[predicate].union(&conserved[predicate]).map(|&atom| (predicate, atom));
        peers.entry(sorts(driver, params)).or_default().extend(own);
    }
    let mut all = Vec::new();
    for (predicate, params) in system.params.iter().enumerate() {
        let mut own = Candidates { tested: tested[predicate].clone(), ..Candidates::default() };
        let mut atoms: Vec<Term> = own.tested.union(&conserved[predicate]).copied().collect();
        let borrowed =
            peers[&sorts(driver, params)].iter().filter(|&&(other, _)| other != predicate);
        for &(other, atom) in borrowed.take(MAX_BORROWED) {
            atoms.push(driver.replace(atom, &system.params[other], params)?);
        }
        atoms.extend(comparisons(driver, params, is_thorough));
        atoms.into_iter().try_for_each(|atom| own.add(driver, atom))?;
        all.push(own);
    }
    Ok(all)
}

impl Candidates {
    fn add(&mut self, driver: &mut Driver, atom: Term) -> Outcome {
        let literal = driver.rewrite(atom)?;
        let atom = driver.terms.as_literal(literal).0;
        let (Op::Le | Op::Eq, &[a, b]) = (driver.terms.op(atom), driver.terms.args(atom)) else {
            self.atoms.extend(Some(atom).filter(|&atom| atom != Term::TRUE && atom != Term::FALSE));
            return Ok(());
        };
        let sort = driver.terms.sort(a);
        let mut sum = if sort.is_numeric() {
            Linear::difference(driver.terms, a, b)
        } else {
            Linear::default()
        };
        let is_plain = sum.leaves.iter().all(|&(leaf, _)| !driver.terms.is_rounding(leaf));
        // The bounds of a form are never strict, so over the reals the atom is a guess of its own.
        if sort != Sort::INT || !is_plain {
            self.atoms.insert(atom);
        }
        if is_plain && !sum.leaves.is_empty() {
            sum.normalize();
            let limit = -&std::mem::take(&mut sum.constant);
            let limits = self.forms.entry(sum.to_term(driver.terms, sort)).or_default();
            // A loop ends one step beyond its condition, so those bounds are guessed too.
            limits.extend((-1..=1).flat_map(|step| [&limit + &step.into(), step.into()]));
        }
        Ok(())
    }
}

/// Each parameter beside zero or a constructor, and beside the others.
fn comparisons(driver: &mut Driver, params: &[Term], is_thorough: bool) -> Vec<Term> {
    let (terms, mut atoms) = (&mut *driver.terms, Vec::new());
    for (at, &own) in params.iter().enumerate() {
        let sort = terms.sort(own);
        atoms.extend((sort == Sort::BOOL).then_some(own));
        if sort.is_numeric() {
            atoms.push(build!(terms, (Le own {terms.number(Rational::ZERO, sort)})));
        }
        if sort == Sort::INT && is_thorough {
            let [zero, two] = [0, 2].map(|n| terms.number(n.into(), sort));
            atoms.push(build!(terms, (Eq (Mod own two) zero)));
        }
        let constructors = 0..terms.sorts.constructors(sort).len() as u32;
        atoms.extend(constructors.map(|constructor| terms.make(Op::Is(constructor), &[own])));
        let peers = params.iter().filter(|&&other| terms.sort(other) == sort).count();
        let ops: &[Op] = match sort {
            _ if peers > MAX_COMPARED => &[],
            _ if sort.is_numeric() => &[Op::Le],
            _ if terms.width(own) > 0 && is_thorough => {
                &[Op::Eq, Op::BvUlt, Op::BvUgt, Op::BvSlt, Op::BvSgt]
            }
            _ => &[Op::Eq],
        };
        for &other in &params[..at] {
            if terms.sort(other) == sort {
                atoms.extend(ops.iter().map(|&op| terms.make(op, &[own, other])));
            }
        }
    }
    atoms
}

/// The atomic formulas of a rule whose variables are all arguments of `atom`, but for a constant offset.
fn atoms_about(
    driver: &mut Driver,
    system: &System,
    rule: &Clause,
    atom: &Atom,
) -> Outcome<Vec<Term>> {
    let (mut variables, mut meanings, mut found) = (Vec::new(), Vec::new(), Vec::new());
    for (&param, &arg) in system.params[atom.predicate].iter().zip(&atom.args) {
        let sum = Linear::of(driver.terms, arg);
        if let [(variable, coefficient)] = &sum.leaves[..]
            && coefficient.is_one()
            && driver.terms.is_constant(*variable)
            && driver.terms.sort(*variable) == driver.terms.sort(param)
            && !variables.contains(variable)
        {
            let meaning =
                Linear::of(driver.terms, param).minus(&Linear::constant(sum.constant.clone()));
            let sort = driver.terms.sort(param);
            variables.push(*variable);
            meanings.push(if sum.constant.is_zero() {
                param
            } else {
                meaning.to_term(driver.terms, sort)
            });
        }
    }
    let (mut done, mut foreign) = (Driver::replacements(&variables, &meanings), BTreeSet::new());
    for term in driver.subterms(&rule.parts())? {
        let terms = &*driver.terms;
        let is_foreign = if terms.is_constant(term) {
            !variables.contains(&term)
        } else {
            terms.has_bound(term)
        };
        if is_foreign || terms.args(term).iter().any(|arg| foreign.contains(arg)) {
            foreign.insert(term);
        } else if terms.sort(term) == Sort::BOOL && !is_connective(terms, term) {
            let own = driver.substitute(term, &mut done).and_then(|own| driver.rewrite(own))?;
            found.push(driver.terms.as_literal(own).0);
        }
    }
    Ok(found)
}

/// Comparisons of two parameters, scaled so that a loop keeps their difference.
fn conserved_by(driver: &mut Driver, system: &System, rule: &Clause) -> Outcome<Vec<Term>> {
    let (params, mut steps, mut found) =
        (&system.params[rule.head.predicate], Vec::new(), Vec::new());
    let Some(before) = rule.body.iter().find(|atom| atom.predicate == rule.head.predicate) else {
        return Ok(found);
    };
    for ((&param, &old), &new) in params.iter().zip(&before.args).zip(&rule.head.args) {
        if driver.terms.sort(param).is_numeric() {
            let mut step = Linear::difference(driver.terms, new, old);
            let size = step.leaves.first().map_or(&step.constant, |(_, first)| first).clone();
            if !size.is_zero() {
                step.scale(&(Rational::ONE / &size));
                steps.push((step, Linear::sum(driver.terms, [(param, Rational::ONE / &size)])));
            }
        }
    }
    for (at, (step, own)) in steps.iter().enumerate().take(MAX_COMPARED) {
        for (_, other) in steps[..at].iter().filter(|(its_step, _)| its_step == step) {
            let atom = compared(driver.terms, Op::Le, &own.minus(other));
            found.push(driver.rewrite(atom)?);
        }
    }
    Ok(found)
}

/// The same for bit-vectors that a loop adds constants to. There is no order to bound their difference in, so
/// it is equated with zero, and with each other parameter.
fn words_conserved_by(driver: &mut Driver, system: &System, rule: &Clause) -> Outcome<Vec<Term>> {
    let (params, mut steps, mut found) =
        (&system.params[rule.head.predicate], Vec::new(), Vec::new());
    let before = rule.body.iter().find(|atom| atom.predicate == rule.head.predicate);
    let Some(before) = before.filter(|_| params.len() <= MAX_COMPARED) else { return Ok(found) };
    for ((&param, &old), &new) in params.iter().zip(&before.args).zip(&rule.head.args) {
        if driver.terms.width(param) > 0 {
            let step = driver.terms.make(Op::BvSub, &[new, old]);
            steps.push((param, driver.rewrite(step)?));
        }
    }
    let terms = &mut *driver.terms;
    let (fixed, mut moving): (Vec<_>, Vec<_>) =
        steps.into_iter().partition(|&(_, step)| terms.as_bits(step).is_some_and(Bits::is_zero));
    moving.retain(|&(_, step)| terms.is_value(step));
    for (at, &(x, dx)) in moving.iter().enumerate() {
        for &(y, dy) in &moving[..at] {
            if terms.sort(x) == terms.sort(y) {
                let [a, b] = [build!(terms, (BvMul dy x)), build!(terms, (BvMul dx y))];
                found.push(terms.eq(a, b));
                for &(z, _) in &fixed {
                    if terms.sort(z) == terms.sort(x) {
                        found.extend([
                            build!(terms, (Eq a (BvAdd b z))),
                            build!(terms, (Eq b (BvAdd a z))),
                        ]);
                    }
                }
            }
        }
    }
    Ok(found)
}
