//! Horn clauses, and reading formulas as such.
//!
//! The variables of a clause are constants that no other clause has.

use crate::driver::{Driver, Outcome};
use crate::projection::eliminate_defined;
use crate::term::{Func, Op, Quantified, Sort, Term, Visit};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

/// The position of the predicate that stands for `false`.
pub(super) const GOAL: usize = 0;

#[derive(Clone, Default)]
pub(super) struct Atom {
    pub predicate: usize,
    pub args: Vec<Term>,
}

/// For all values of its variables: `body ∧ constraint → head`.
#[derive(Clone)]
pub(super) struct Clause {
    pub body: Vec<Atom>,
    pub constraint: Term,
    pub head: Atom,
    /// The tree of the problem's clauses that it was resolved from, in prefix order. Each `None` is a
    /// leaf, and stands for the next atom of the body.
    pub origin: Vec<Option<usize>>,
}

impl Clause {
    /// The body, and then the head.
    pub fn atoms(&self) -> impl Iterator<Item = &Atom> {
        self.body.iter().chain([&self.head])
    }

    pub fn args_mut(&mut self) -> impl Iterator<Item = &mut Term> {
        self.body.iter_mut().chain([&mut self.head]).flat_map(|atom| &mut atom.args)
    }

    /// The arguments of its atoms, and its constraint.
    pub fn parts(&self) -> Vec<Term> {
        self.atoms().flat_map(|atom| &atom.args).copied().chain([self.constraint]).collect()
    }

    pub fn variables(&self, driver: &Driver) -> Outcome<Vec<Term>> {
        driver.constants(&self.parts())
    }

    pub fn replaced(&self, driver: &mut Driver, old: &[Term], new: &[Term]) -> Outcome<Self> {
        let (mut copy, mut done) = (self.clone(), Driver::replacements(old, new));
        copy.constraint = driver.substitute(self.constraint, &mut done)?;
        for arg in copy.args_mut() {
            *arg = driver.substitute(*arg, &mut done)?;
        }
        Ok(copy)
    }

    /// A copy with new variables.
    pub fn renamed(&self, driver: &mut Driver) -> Outcome<Self> {
        let old = self.variables(driver)?;
        let new = driver.fresh_copies(&old);
        self.replaced(driver, &old, &new)
    }

    pub fn require(&mut self, driver: &mut Driver, mut conditions: Vec<Term>) {
        conditions.push(self.constraint);
        self.constraint = driver.terms.all(&conditions);
    }

    /// Without the variables that equations define. `None` if the constraint turns out to be false.
    pub fn simplified(mut self, driver: &mut Driver) -> Outcome<Option<Self>> {
        let (Driver { terms, rewriter, budget, .. }, constraint) = (driver, self.constraint);
        let mut args: Vec<&mut Term> = self.args_mut().collect();
        self.constraint =
            eliminate_defined(terms, rewriter, constraint, &mut args, |_| true, budget)?;
        Ok((self.constraint != Term::FALSE).then_some(self))
    }

    /// Puts the body of `definition`, which has other variables, in place of the atom at `position`.
    pub fn resolve(&mut self, driver: &mut Driver, position: usize, definition: Self) {
        let mut conditions = driver.equations(&self.body[position].args, &definition.head.args);
        conditions.push(definition.constraint);
        self.require(driver, conditions);
        self.body.splice(position..=position, definition.body);
        let mut leaves = (0..self.origin.len()).filter(|&at| self.origin[at].is_none());
        if let Some(leaf) = leaves.nth(position) {
            self.origin.splice(leaf..=leaf, definition.origin);
        }
    }
}

/// The clauses as the script has them.
pub(super) struct Problem {
    /// By predicate. The goal has no function.
    pub funcs: Vec<Option<Func>>,
    /// By predicate: constants that stand for its arguments.
    pub formals: Vec<Vec<Term>>,
    pub clauses: Vec<Clause>,
    /// By clause: the position of the formula that it comes from.
    pub sources: Vec<usize>,
}

impl Problem {
    /// `None` unless the formulas are Horn clauses, whose only declared symbols are predicates.
    pub fn read(driver: &mut Driver, formulas: &[Term]) -> Outcome<Option<Self>> {
        if formulas.iter().any(|&formula| driver.terms.has_symbolic_width(formula)) {
            return Ok(None);
        }
        let last_declared = driver.terms.fresh_constant(Sort::BOOL);
        let mut bodies = Vec::new();
        for &formula in formulas {
            let is_definition = driver.terms.defined_by(formula).is_some();
            let body = if is_definition { formula } else { skolemized(driver, formula)? };
            bodies.push(driver.rewrite(body)?);
        }
        let (mut funcs, mut sorts) = (BTreeSet::from([None]), BTreeSet::new());
        for term in driver.subterms(&bodies)? {
            match driver.terms.op(term) {
                op @ Op::Apply(func) if op < driver.terms.op(last_declared) => {
                    if driver.terms.sort(term) != Sort::BOOL {
                        return Ok(None);
                    }
                    funcs.insert(Some(func));
                }
                Op::Closes | Op::Defines(..) => return Ok(None),
                _ => sorts.extend([driver.terms.sort(term)]),
            }
        }
        if sorts.into_iter().any(|sort| !driver.terms.sorts.uninterpreted_parts(sort).is_empty()) {
            return Ok(None);
        }
        let formals = funcs.iter().map(|func| {
            let domain =
                func.map_or(Vec::new(), |func| driver.terms.function(func).domain.to_vec());
            domain.into_iter().map(|sort| driver.terms.fresh_constant(sort)).collect()
        });
        let (formals, (clauses, sources)) = (formals.collect(), Default::default());
        let mut problem = Self { funcs: funcs.into_iter().collect(), formals, clauses, sources };
        for (source, body) in bodies.into_iter().enumerate() {
            let mut open = vec![vec![body]];
            while let Some(literals) = open.pop() {
                if problem.add(driver, literals, &mut open)?.is_none() {
                    return Ok(None);
                }
            }
            problem.sources.resize(problem.clauses.len(), source);
        }
        Ok(Some(problem))
    }

    /// The atom as a term.
    pub fn term(&self, driver: &mut Driver, atom: &Atom) -> Term {
        let func = self.funcs[atom.predicate];
        func.map_or(Term::FALSE, |func| driver.terms.make(Op::Apply(func), &atom.args))
    }

    /// `formula` with a meaning, which is over its formals, in place of each predicate.
    pub fn interpreted(
        &self,
        driver: &mut Driver,
        formula: Term,
        meanings: &[Term],
    ) -> Outcome<Term> {
        let budget = driver.budget;
        driver.terms.transform(formula, &mut FxHashMap::default(), budget, |terms, term, args| {
            let (Some(args), Op::Apply(func)) = (args, terms.op(term)) else {
                let expansion = if args.is_none() { terms.expand(term, budget)? } else { None };
                return Ok(expansion.map_or(Visit::Descend, Visit::SameAs));
            };
            let Ok(predicate) = self.funcs.binary_search(&Some(func)) else {
                return Ok(Visit::Descend);
            };
            let mut done = Driver::replacements(&self.formals[predicate], args);
            terms
                .transform(meanings[predicate], &mut done, budget, |_, _, _| Ok(Visit::Descend))
                .map(Visit::Become)
        })
    }

    fn predicate(&self, driver: &Driver, term: Term) -> Option<usize> {
        let Op::Apply(func) = driver.terms.op(term) else { return None };
        self.funcs.binary_search(&Some(func)).ok()
    }

    fn has_predicate(&self, driver: &Driver, roots: &[Term]) -> Outcome<bool> {
        Ok(driver.subterms(roots)?.into_iter().any(|term| self.predicate(driver, term).is_some()))
    }

    /// Adds a disjunction as a clause. If a literal has predicates inside it, splits the disjunction and
    /// adds the parts to `open` instead.
    fn add(
        &mut self,
        driver: &mut Driver,
        mut literals: Vec<Term>,
        open: &mut Vec<Vec<Term>>,
    ) -> Outcome<Option<()>> {
        let (mut finished, mut seen) = (Vec::new(), FxHashSet::default());
        while let Some(literal) = literals.pop() {
            let (atom, is_positive) = driver.terms.as_literal(literal);
            let (op, mut args) = (driver.terms.op(atom), driver.terms.copy_args(atom));
            let signed = |driver: &mut Driver, part| {
                if is_positive { part } else { driver.terms.not(part) }
            };
            let cases: Vec<Vec<Term>> = match (op, is_positive) {
                _ if !seen.insert(literal) => continue,
                (Op::Or, true) | (Op::And, false) => {
                    literals.extend(args.into_iter().rev().map(|part| signed(driver, part)));
                    continue;
                }
                (Op::Forall, true) => {
                    literals.push(skolemized(driver, atom)?);
                    continue;
                }
                _ if !self.has_predicate(driver, &args)? => {
                    finished.push(literal);
                    continue;
                }
                (Op::And | Op::Or, _) => {
                    args.into_iter().map(|part| vec![signed(driver, part)]).collect()
                }
                (Op::Ite | Op::Eq, _) if driver.terms.sort(args[1]) == Sort::BOOL => {
                    if op == Op::Eq {
                        args.push(driver.terms.not(args[1]));
                    }
                    vec![
                        vec![driver.terms.not(args[0]), signed(driver, args[1])],
                        vec![args[0], signed(driver, args[2])],
                    ]
                }
                _ => return Ok(None),
            };
            driver.budget.spend(cases.len() * (finished.len() + literals.len()))?;
            open.extend(cases.into_iter().map(|case| [&finished[..], &literals, &case].concat()));
            return Ok(Some(()));
        }
        Ok(self.add_clause(driver, finished))
    }

    /// `None` if the literals have two heads.
    fn add_clause(&mut self, driver: &mut Driver, literals: Vec<Term>) -> Option<()> {
        let (mut body, mut heads, mut conditions) = (Vec::new(), Vec::new(), Vec::new());
        for literal in literals {
            let (atom, is_positive) = driver.terms.as_literal(literal);
            match self.predicate(driver, atom) {
                Some(predicate) => if is_positive { &mut heads } else { &mut body }
                    .push(Atom { predicate, args: driver.terms.args(atom).into() }),
                None => conditions.push(driver.terms.not(literal)),
            }
        }
        let (head, constraint) = (heads.pop().unwrap_or_default(), driver.terms.all(&conditions));
        let origin =
            [Some(self.clauses.len())].into_iter().chain(body.iter().map(|_| None)).collect();
        self.clauses.push(Clause { body, constraint, head, origin });
        heads.is_empty().then_some(())
    }
}

/// The body of a universal formula, with new constants for its variables.
pub(super) fn skolemized(driver: &mut Driver, formula: Term) -> Outcome<Term> {
    if driver.terms.op(formula) != Op::Forall {
        return Ok(formula);
    }
    let parts = Quantified::of(driver.terms, formula);
    let skolems = parts.skolem_constants(driver.terms);
    parts.instance(driver.terms, &skolems, driver.budget)
}
