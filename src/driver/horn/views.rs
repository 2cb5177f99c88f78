//! Systems with other columns.
//!
//! Flattening records and slicing lose nothing. Sizes and cells are abstractions: their invariants hold
//! of the system that they come from, but their derivations may be spurious.

use super::clauses::{Atom, Clause};
use super::inline::record_fields;
use super::system::System;
use crate::driver::{Driver, Outcome};
use crate::term::{Op, Sort, Term};
use rustc_hash::FxHashSet;

/// Each index at which a rule looks at an array adds an atom to its body.
const MAX_INDICES: usize = 3;

impl System {
    /// The system whose columns are the `views`, which are terms over the present parameters. `rule`
    /// gives each rule the atoms that go with them.
    fn viewed(
        &self,
        driver: &mut Driver,
        views: &[Vec<Term>],
        mut rule: impl FnMut(&mut Driver, Clause) -> Outcome<Clause>,
    ) -> Outcome<Self> {
        let columns = self.all_original(driver, views.to_vec())?;
        let rules = self.rules.iter().map(|own| rule(driver, own.clone()));
        let rules: Vec<Clause> = rules.collect::<Outcome<_>>()?;
        Self::new(driver, columns, &rules)
    }

    fn view_atom(&self, driver: &mut Driver, atom: &mut Atom, views: &[Vec<Term>]) -> Outcome {
        let mut done = Driver::replacements(&self.params[atom.predicate], &atom.args);
        let args = views[atom.predicate].iter().map(|&view| driver.substitute(view, &mut done));
        atom.args = args.collect::<Outcome<_>>()?;
        Ok(())
    }

    /// The system with some views in place of each parameter. `None` if that changes nothing.
    fn mapped(
        &self,
        driver: &mut Driver,
        mut views: impl FnMut(&mut Driver, Term) -> Vec<Term>,
        finish: fn(&mut Driver, Clause) -> Outcome<Clause>,
    ) -> Outcome<Option<Self>> {
        let of_predicate =
            |params: &Vec<Term>| params.iter().flat_map(|&own| views(driver, own)).collect();
        let views: Vec<Vec<Term>> = self.params.iter().map(of_predicate).collect();
        if views == self.params {
            return Ok(None);
        }
        let rule = |driver: &mut Driver, mut rule: Clause| {
            for atom in rule.body.iter_mut().chain([&mut rule.head]) {
                self.view_atom(driver, atom, &views)?;
            }
            finish(driver, rule)
        };
        self.viewed(driver, &views, rule).map(Some)
    }

    /// With the fields of each record in its place.
    pub fn flattened(&self, driver: &mut Driver) -> Outcome<Option<Self>> {
        self.mapped(driver, fields, |_, rule| Ok(rule))
    }

    /// Without the columns that no rule tests, and that flow into no column that is tested.
    pub fn sliced(&self, driver: &mut Driver) -> Outcome<Option<Self>> {
        let mut needed = FxHashSet::default();
        let mut open: Vec<usize> = (0..self.rules.len()).collect();
        while let Some(rule) = open.pop().map(|at| &self.rules[at]) {
            let head = self.params[rule.head.predicate].iter().zip(&rule.head.args);
            let mut tested = vec![rule.constraint];
            tested.extend(head.filter(|(param, _)| needed.contains(*param)).map(|(_, &arg)| arg));
            let mut seen = FxHashSet::default();
            let args = rule.body.iter().flat_map(|atom| &atom.args);
            tested.extend(args.filter(|&&arg| !driver.terms.is_constant(arg) || !seen.insert(arg)));
            let tested = driver.subterms(&tested)?;
            for atom in &rule.body {
                let before = needed.len();
                let own = self.params[atom.predicate].iter().zip(&atom.args);
                needed.extend(
                    own.filter(|(_, arg)| tested.binary_search(arg).is_ok())
                        .map(|(&param, _)| param),
                );
                open.extend(
                    self.definitions[atom.predicate].iter().filter(|_| needed.len() > before),
                );
            }
        }
        let kept = |_: &mut Driver, param| Vec::from_iter(needed.contains(&param).then_some(param));
        self.mapped(driver, kept, |_, rule| Ok(rule))
    }

    /// With the length of each queue in its place, and the counts of the constructors of each tree.
    pub fn measured(&self, driver: &mut Driver) -> Outcome<Option<Self>> {
        self.mapped(driver, measures, with_numbers_for_counts)
    }

    /// With one index, and the cell of each array there, in place of the arrays over integers (Monniaux and
    /// Gonnord, SAS 2016). An invariant holds at every index, so a body may use it at several.
    pub fn with_cells(&self, driver: &mut Driver) -> Outcome<Option<Self>> {
        let is_array = |driver: &Driver, term| {
            matches!(driver.terms.sorts.array_parts(driver.terms.sort(term)), Some((Sort::INT, _)))
        };
        let (index, mut views) = (driver.terms.fresh_constant(Sort::INT), self.params.clone());
        for own in &mut views {
            let arrays: Vec<Term> = own.extract_if(.., |param| is_array(driver, *param)).collect();
            own.extend((!arrays.is_empty()).then_some(index));
            own.extend(
                arrays.into_iter().map(|array| driver.terms.make(Op::Select, &[array, index])),
            );
        }
        if views == self.params {
            return Ok(None);
        }
        let has_cells = |atom: &Atom| views[atom.predicate].contains(&index);
        let rule = |driver: &mut Driver, mut rule: Clause| {
            let mut indices = Vec::from_iter(has_cells(&rule.head).then_some(index));
            for term in driver.subterms(&rule.parts())? {
                match (driver.terms.op(term), driver.terms.args(term)) {
                    _ if driver.terms.has_bound(term) => {}
                    (Op::Select, &[array, at])
                        if is_array(driver, array) && !indices.contains(&at) =>
                    {
                        indices.push(at)
                    }
                    (Op::Eq, &[a, b]) if is_array(driver, a) => {
                        let witness = driver.terms.fresh_constant(Sort::INT);
                        let [a, b] =
                            [a, b].map(|side| driver.terms.make(Op::Select, &[side, witness]));
                        let sides = [driver.terms.eq(a, b), term];
                        let extensionality = driver.terms.make(Op::Implies, &sides);
                        rule.require(driver, vec![extensionality]);
                        indices.push(witness);
                    }
                    _ => {}
                }
            }
            indices.extend(indices.is_empty().then_some(index));
            for mut atom in std::mem::take(&mut rule.body) {
                let count = if has_cells(&atom) { MAX_INDICES } else { 1 };
                self.view_atom(driver, &mut atom, &views)?;
                for &at in indices.iter().take(count) {
                    let args = atom.args.iter().map(|&arg| driver.replace(arg, &[index], &[at]));
                    rule.body.push(Atom { args: args.collect::<Outcome<_>>()?, ..atom });
                }
            }
            self.view_atom(driver, &mut rule.head, &views)?;
            Ok(rule)
        };
        self.viewed(driver, &views, rule).map(Some)
    }
}

/// The parts of `term` that are no records.
fn fields(driver: &mut Driver, term: Term) -> Vec<Term> {
    let (mut open, mut leaves) = (vec![term], Vec::new());
    while let Some(term) = open.pop() {
        let Some(sorts) = record_fields(driver, driver.terms.sort(term)) else {
            leaves.push(term);
            continue;
        };
        open.extend(
            (0..sorts.len() as u32).rev().map(|at| driver.terms.make(Op::Field(0, at), &[term])),
        );
    }
    leaves
}

fn measures(driver: &mut Driver, term: Term) -> Vec<Term> {
    let (sorts, sort) = (&driver.terms.sorts, driver.terms.sort(term));
    if sorts.element(sort).is_some() {
        return vec![driver.terms.make(Op::SeqLen, &[term])];
    }
    let is_leaf = |count: &Op| match *count {
        Op::Count(own, at) => {
            let fields = &sorts.constructors(own)[at as usize].fields;
            fields.iter().all(|field| !sorts.are_mutually_recursive(sort, field.sort))
        }
        _ => false,
    };
    let mut counts = if sorts.has_finite_trees(sort) { sorts.counts(sort) } else { Vec::new() };
    let Some(leaf) = counts.iter().position(is_leaf).filter(|_| !counts.iter().all(is_leaf)) else {
        return vec![term];
    };
    // The other counts say how many leaves there are.
    counts.remove(leaf);
    counts.into_iter().map(|count| driver.terms.make(count, &[term])).collect()
}

/// With a natural number for each count in a tree that is only counted. Most rules are then linear arithmetic.
fn with_numbers_for_counts(driver: &mut Driver, mut rule: Clause) -> Outcome<Clause> {
    for arg in rule.args_mut() {
        *arg = driver.rewrite(*arg)?;
    }
    let (parts, terms) = (rule.parts(), &*driver.terms);
    let (mut counts, others): (Vec<Term>, Vec<Term>) = driver
        .subterms(&parts)?
        .into_iter()
        .partition(|&term| matches!(terms.op(term), Op::Count(..)));
    let used: FxHashSet<Term> =
        others.iter().flat_map(|&term| terms.args(term)).chain(&parts).copied().collect();
    counts.retain(|&count| {
        terms.args(count).iter().all(|tree| terms.is_constant(*tree) && !used.contains(tree))
    });
    let (numbers, zero) = (driver.fresh_copies(&counts), driver.terms.number(0.into(), Sort::INT));
    let signs = numbers.iter().map(|&number| driver.terms.make(Op::Le, &[zero, number])).collect();
    rule.require(driver, signs);
    rule.replaced(driver, &counts, &numbers)
}
