//! The clauses as the engines see them: rules over *columns*.
//!
//! A column is a term over the arguments that the script gave a predicate: one of them, a field of
//! one, or its size. So an invariant over columns is also one over the arguments.
//!
//! Invariant: the parameters are older than `last_outer`, and the variables of the rules are younger.

use super::clauses::{Atom, Clause};
use super::inline::loop_heads;
use crate::driver::cubes::Cube;
use crate::driver::{Driver, Outcome};
use crate::model::Model;
use crate::num::Rational;
use crate::projection::Projection;
use crate::term::{Sort, Term};
use rustc_hash::FxHashMap;

/// By predicate: formulas over its parameters. Other constants in them are universally quantified.
pub(super) type Invariants = Vec<Vec<Term>>;

/// One use of a rule in a derivation.
pub(super) struct Step {
    pub rule: usize,
    /// Earlier steps, one for each atom of the body.
    pub premises: Vec<usize>,
    /// The values of the columns of the head.
    pub values: Vec<Term>,
    /// How often the rule is used in a row. Each time adds the same to each number.
    pub times: Rational,
}

/// What an engine has found.
pub(super) enum Verdict {
    Safe(Invariants),
    /// With the help of these invariants, induction over this many steps shows that it is safe.
    Inductive(Invariants, usize),
    /// The last step derives the goal.
    Unsafe(Vec<Step>),
    Unknown,
}

pub(super) struct System {
    /// By predicate: its columns, and a constant that stands for each.
    pub columns: Vec<Vec<Term>>,
    pub params: Vec<Vec<Term>>,
    pub rules: Vec<Clause>,
    /// By predicate: the rules that derive it, those with short bodies first.
    pub definitions: Vec<Vec<usize>>,
    last_outer: Term,
}

impl System {
    /// The arguments of the atoms in `clauses` are those of the `columns`.
    pub fn new(driver: &mut Driver, columns: Vec<Vec<Term>>, clauses: &[Clause]) -> Outcome<Self> {
        let params: Vec<_> = columns.iter().map(|own| driver.fresh_copies(own)).collect();
        let last_outer = driver.terms.fresh_constant(Sort::BOOL);
        let (mut rules, mut definitions) = (Vec::new(), vec![Vec::new(); params.len()]);
        for clause in clauses {
            rules.extend(clause.renamed(driver)?.simplified(driver)?);
        }
        rules.sort_by_key(|rule| (rule.head.predicate, rule.body.len()));
        for (at, rule) in rules.iter().enumerate() {
            definitions[rule.head.predicate].push(at);
        }
        Ok(Self { columns, params, rules, definitions, last_outer })
    }

    pub fn is_linear(&self) -> bool {
        self.rules.iter().all(|rule| rule.body.len() <= 1)
    }

    /// The rules by the predicate that they derive, those near the facts first.
    pub fn forward_order(&self) -> Vec<usize> {
        let predicates = loop_heads(&self.rules, self.params.len()).0.into_iter();
        predicates.flat_map(|predicate| &self.definitions[predicate]).copied().collect()
    }

    /// A term over the parameters of a predicate, as one over the arguments that the script gave it.
    pub fn original(&self, driver: &mut Driver, predicate: usize, term: Term) -> Outcome<Term> {
        driver.replace(term, &self.params[predicate], &self.columns[predicate])
    }

    /// The same for some terms of each predicate.
    pub fn all_original(
        &self,
        driver: &mut Driver,
        mut all: Vec<Vec<Term>>,
    ) -> Outcome<Vec<Vec<Term>>> {
        for (predicate, terms) in all.iter_mut().enumerate() {
            for term in terms {
                *term = self.original(driver, predicate, *term)?;
            }
        }
        Ok(all)
    }

    /// Runs `task` while the parameters have the values that the arguments of `atom` have in `model`.
    pub fn with_values<T>(
        &self,
        driver: &mut Driver,
        model: &mut Model,
        atom: &Atom,
        task: impl FnOnce(&mut Driver, &mut Model) -> Outcome<T>,
    ) -> Outcome<T> {
        let mark = model.mark();
        for (&param, &arg) in self.params[atom.predicate].iter().zip(&atom.args) {
            let value = driver.value(model, arg)?;
            model.set(param, value);
        }
        let result = task(driver, model);
        model.forget_since(mark);
        result
    }

    /// A cube over the parameters that `is_wanted`, which contains the arguments of `atom` in `model`. For
    /// each of its points, the true `formulas` can hold with those arguments.
    pub fn project(
        &self,
        driver: &mut Driver,
        model: &mut Model,
        mut formulas: Vec<Term>,
        atom: &Atom,
        is_wanted: impl Fn(Term) -> bool,
    ) -> Outcome<Option<Cube>> {
        let (mut renaming, mut wanted) = (FxHashMap::default(), Vec::new());
        for (&param, &arg) in self.params[atom.predicate].iter().zip(&atom.args) {
            if is_wanted(param) {
                wanted.push(param);
                if !driver.terms.is_constant(arg) || *renaming.entry(arg).or_insert(param) != param
                {
                    formulas.push(driver.terms.eq(param, arg));
                }
            }
        }
        self.with_values(driver, model, atom, |driver, model| {
            let Driver { terms, rewriter, budget, .. } = driver;
            let projection = Projection::new(terms, model, rewriter, self.last_outer, budget);
            let literals = match projection.project(&formulas, renaming)? {
                None => driver
                    .literals(model, &wanted)?
                    .map(|values| driver.equations(&wanted, &values)),
                projected => projected,
            };
            literals.map(|literals| driver.cube(model, literals)).transpose()
        })
    }
}
