//! Quantifiers, lambdas, defined functions and substitution.
//!
//! A binder is made from declared constants, which it hides. Invariant: no handle is of a term with a free variable.

use super::solver::{Result, Solver};
use super::types::{Error, Function, Term};
use crate::base::Budget;
use crate::term::{self, Op, Visit};
use rustc_hash::FxHashMap;

/// Binders and definitions.
impl Solver {
    /// That `body` holds for all values of the constants in `variables`. Each pattern is some terms that together
    /// trigger an instance. Without any, Tollens chooses them.
    ///
    /// ```
    /// # use tollens::{Answer, Op, Solver};
    /// let mut solver = Solver::new();
    /// let f = solver.declare_fun("f", &[solver.int_sort()], solver.int_sort())?;
    /// let x = solver.declare_const("x", solver.int_sort())?;
    /// let image = solver.call(f, &[x])?;
    /// let grows = solver.apply(Op::Gt, &[image, x])?;
    /// let axiom = solver.forall(&[x], grows, &[&[image]])?;
    /// solver.assert(axiom)?;
    ///
    /// let is_fixed = solver.apply(Op::Eq, &[image, x])?;
    /// let has_fixed_point = solver.exists(&[x], is_fixed, &[])?;
    /// assert_eq!(solver.check_assuming(&[has_fixed_point])?, Answer::Unsat);
    /// # Ok::<(), tollens::Error>(())
    /// ```
    pub fn forall(&mut self, variables: &[Term], body: Term, patterns: &[&[Term]]) -> Result<Term> {
        self.quantify(Op::Forall, variables, body, patterns)
    }

    /// That `body` holds for some values of the constants in `variables`. See [`forall`](Solver::forall) for an example.
    pub fn exists(&mut self, variables: &[Term], body: Term, patterns: &[&[Term]]) -> Result<Term> {
        self.quantify(Op::Exists, variables, body, patterns)
    }

    fn quantify(
        &mut self,
        op: Op,
        variables: &[Term],
        body: Term,
        patterns: &[&[Term]],
    ) -> Result<Term> {
        let (formula, mut hints) = (self.formula(body)?, Vec::new());
        for pattern in patterns.iter().filter(|pattern| !pattern.is_empty()) {
            let parts = self.own_terms(pattern)?;
            hints.push(self.terms_mut().make_sorted(Op::Trigger, &parts, term::Sort::BOOL));
        }
        if variables.is_empty() {
            return Ok(body);
        }
        let hinted = self.terms_mut().hinted(formula, &hints);
        let (mut args, open) = self.abstracted(variables, hinted)?;
        args.push(open);
        let quantifier = self.terms_mut().make(op, &args);
        Ok(Term(self.export(quantifier)))
    }

    /// The array that has `body` at each value of the constant `variable`.
    ///
    /// ```
    /// # use tollens::{Op, Solver};
    /// let mut solver = Solver::new();
    /// let (i, five) = (solver.declare_const("i", solver.int_sort())?, solver.int(5));
    /// let twice = solver.apply(Op::Add, &[i, i])?;
    /// let doubles = solver.lambda(i, twice)?;
    /// let read = solver.apply(Op::Select, &[doubles, five])?;
    /// assert_eq!(solver.simplify(read)?, solver.int(10));
    /// # Ok::<(), tollens::Error>(())
    /// ```
    pub fn lambda(&mut self, variable: Term, body: Term) -> Result<Term> {
        let (variables, open) = self.abstracted(&[variable], self.own(body.0)?)?;
        let made = self.terms_mut().apply(Op::Lambda, &[variables[0], open]);
        self.checked(made).map(Term)
    }

    /// A macro: a call of it is `body`, with the arguments in place of the constants in `parameters`.
    ///
    /// ```
    /// # use tollens::{Op, Solver};
    /// let mut solver = Solver::new();
    /// let (n, three) = (solver.declare_const("n", solver.int_sort())?, solver.int(3));
    /// let product = solver.apply(Op::Mul, &[n, n])?;
    /// let square = solver.define_fun("square", &[n], product)?;
    /// let nine = solver.call(square, &[three])?;
    /// assert_eq!(solver.display(nine)?, "(* 3 3)");
    /// # Ok::<(), tollens::Error>(())
    /// ```
    pub fn define_fun(&mut self, name: &str, parameters: &[Term], body: Term) -> Result<Function> {
        let body = self.admit(self.own(body.0)?);
        let (variables, open) = self.abstracted(parameters, body)?;
        let func = self.terms_mut().define(name, &variables, open);
        self.session.name_function(name, func);
        Ok(Function(self.export(func)))
    }

    /// Defines declared functions, which may call each other. Each comes with constants for its parameters,
    /// and with its body. The definitions hold in this solver and in its later [siblings](Solver::sibling). No `pop` takes
    /// them back, except that of a [temporary scope](Solver::push_temporary) around them.
    ///
    /// ```
    /// # use tollens::{Answer, Solver, Value};
    /// let mut solver = Solver::new();
    /// let factorial = solver.declare_fun("fact", &[solver.int_sort()], solver.int_sort())?;
    /// let n = solver.declare_const("n", solver.int_sort())?;
    /// let body = solver.parse_term("(ite (<= n 0) 1 (* n (fact (- n 1))))", &[])?;
    /// solver.define_recursive(&[(factorial, &[n], body)])?;
    /// let goal = solver.parse_term("(= (fact n) 120)", &[])?;
    /// assert_eq!(solver.check_assuming(&[goal])?, Answer::Sat);
    /// assert_eq!(solver.value(n)?, Value::Int(5.into()));
    /// # Ok::<(), tollens::Error>(())
    /// ```
    pub fn define_recursive(&mut self, definitions: &[(Function, &[Term], Term)]) -> Result<()> {
        let mut equations = Vec::new();
        for (at, &(function, parameters, body)) in definitions.iter().enumerate() {
            let func = self.own(function.0)?;
            let (signature, sorts) =
                (self.signature(function)?, parameters.iter().map(|&own| self.sort_of(own)));
            let is_open = self.terms().function(func).definition.is_empty()
                && !signature.is_recursive
                && definitions[..at].iter().all(|earlier| earlier.0 != function);
            if !is_open {
                return Err(Error::IllSorted(format!(
                    "'{}' has a definition already",
                    signature.name
                )));
            }
            let fits = sorts.collect::<Result<Vec<_>>>()? == signature.domain;
            let body = self.admit(self.own(body.0)?);
            let Some(body) = self.terms_mut().coerce(body, signature.range.0.1).filter(|_| fits)
            else {
                return Err(Error::IllSorted(format!(
                    "the definition does not have the sorts of '{}'",
                    signature.name
                )));
            };
            let (variables, open) = self.abstracted(parameters, body)?;
            equations.push((self.terms_mut().make(Op::Apply(func), &variables), open));
        }
        let axioms = self.terms_mut().define_recursively(&equations);
        self.session.add_definitions(axioms);
        Ok(())
    }

    /// `term` with the second of each pair in place of the first, all at once. The two must have one sort.
    ///
    /// ```
    /// # use tollens::{Op, Solver};
    /// let mut solver = Solver::new();
    /// let [x, y] = ["x", "y"].map(|name| solver.declare_const(name, solver.int_sort()).unwrap());
    /// let less = solver.apply(Op::Lt, &[x, y])?;
    /// let swapped = solver.substitute(less, &[(x, y), (y, x)])?;
    /// assert_eq!(solver.display(swapped)?, "(< y x)");
    /// # Ok::<(), tollens::Error>(())
    /// ```
    pub fn substitute(&mut self, term: Term, pairs: &[(Term, Term)]) -> Result<Term> {
        let mut replacements = FxHashMap::default();
        for &(old, new) in pairs {
            if self.sort_of(old)? != self.sort_of(new)? {
                return Err(Error::IllSorted(
                    "a term and its replacement must have one sort".into(),
                ));
            }
            // It may come to lie under a copy of one of its own binders, so those get new variables.
            let new =
                self.terms_mut().substitute(new.0.1, FxHashMap::default(), &Budget::default());
            replacements.insert(self.expanded(old.0.1)?, new.map_err(|stop| self.stopped(stop))?);
        }
        let result = self.replaced(self.own(term.0)?, replacements)?;
        Ok(Term(self.export(result)))
    }

    /// New variables, and `body` with those in place of the `constants`.
    fn abstracted(
        &mut self,
        constants: &[Term],
        body: term::Term,
    ) -> Result<(Vec<term::Term>, term::Term)> {
        let (constants, terms) = (self.own_terms(constants)?, self.terms_mut());
        let variables: Vec<term::Term> =
            constants.iter().map(|&own| terms.fresh_bound(terms.sort(own))).collect();
        let replacements: FxHashMap<_, _> =
            constants.iter().copied().zip(variables.iter().copied()).collect();
        if replacements.len() < constants.len()
            || !constants.iter().all(|&own| terms.is_constant(own))
        {
            return Err(Error::IllSorted("variables must be different declared constants".into()));
        }
        Ok((variables, self.replaced(body, replacements)?))
    }

    fn replaced(
        &mut self,
        root: term::Term,
        mut replacements: FxHashMap<term::Term, term::Term>,
    ) -> Result<term::Term> {
        let root = self.expanded(root)?;
        let result = self.terms_mut().transform(
            root,
            &mut replacements,
            &Budget::default(),
            |terms, term, _| {
                {
                    // The arguments of these are part of one literal.
                    let is_literal = matches!(terms.op(term), Op::Root(_) | Op::Cyclic(_));
                    Ok(if is_literal { Visit::Become(term) } else { Visit::Descend })
                }
            },
        );
        result.map_err(|stop| self.stopped(stop))
    }

    /// A macro of a script may have constants inside, and a symbolic width has them in its sort.
    pub(super) fn expanded(&mut self, root: term::Term) -> Result<term::Term> {
        if self.terms().has_symbolic_width(root) {
            return Err(Error::Unsupported("the term has a symbolic width".into()));
        }
        let engine = &mut self.session.engine;
        engine.budget.restart();
        let expanded = engine.terms.transform(
            root,
            &mut FxHashMap::default(),
            &engine.budget,
            |terms, term, _| {
                let body = if let Op::Call(_) = terms.op(term) {
                    terms.expand(term, &engine.budget)?
                } else {
                    None
                };
                Ok(body.map_or(Visit::Descend, Visit::SameAs))
            },
        );
        expanded.map_err(|stop| self.stopped(stop))
    }
}
