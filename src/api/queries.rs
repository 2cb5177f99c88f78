//! Questions whose answers are terms: the parts of a model, and equivalent formulas. Also proofs and statistics.

use super::solver::{Result, Solver};
use super::types::{Error, Function, Sort, Term};
use crate::base::{Counter, Stop};
use crate::driver::{Driver, Style, canonize, eliminate};
use crate::smtlib::printer::can_write;
use crate::term::{self, Op, Terms};

/// An array or a function in a model. See [`Solver::function_table`] for an example.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Table {
    /// Values of the arguments, each with the result there. The first row that fits counts.
    pub rows: Vec<(Vec<Term>, Term)>,
    /// New constants, which stand for the arguments.
    pub parameters: Vec<Term>,
    /// The result elsewhere. It is mostly a value, but may have the parameters.
    pub otherwise: Term,
}

/// The values that `condition` gives to all the `parameters`, if it says no more than that.
fn as_point(terms: &Terms, condition: &term::Term, parameters: &[Term]) -> Option<Vec<term::Term>> {
    let equations = if terms.op(*condition) == Op::And {
        terms.args(*condition)
    } else {
        std::slice::from_ref(condition)
    };
    let value = |(&equation, parameter): (&term::Term, &Term)| {
        let (atom, holds) = terms.as_literal(equation);
        match terms.matches(Op::Eq, equation) {
            _ if atom == parameter.0.1 => Some(term::Term::boolean(holds)),
            Some([side, value] | [value, side])
                if side == parameter.0.1 && terms.is_value(value) =>
            {
                Some(value)
            }
            _ => None,
        }
    };
    equations
        .iter()
        .zip(parameters)
        .map(value)
        .collect::<Option<_>>()
        .filter(|_| equations.len() == parameters.len())
}

/// Models as terms, which [`view`](Solver::view) takes apart. They are available when [`value`](Solver::value) is.
impl Solver {
    /// The value of a term, as a term: a tree of constructors, say, or stores over a constant array.
    ///
    /// ```
    /// # use tollens::{Solver, View};
    /// let mut solver = Solver::new();
    /// solver.run("(declare-const xs (List Int)) (assert (= xs (insert 4 (as nil (List Int))))) (check-sat)")?;
    /// let xs = solver.parse_term("xs", &[])?;
    /// let value = solver.evaluate(xs)?;
    /// let View::Construct(1, fields) = solver.view(value)? else { panic!() };
    /// assert_eq!(fields[0], solver.int(4));
    /// # Ok::<(), tollens::Error>(())
    /// ```
    pub fn evaluate(&mut self, term: Term) -> Result<Term> {
        let value = self.literal(term)?;
        self.has_elements = true;
        Ok(Term(self.export(value)))
    }

    /// The meaning of a declared function.
    ///
    /// ```
    /// # use tollens::Solver;
    /// let mut solver = Solver::new();
    /// let f = solver.declare_fun("f", &[solver.int_sort()], solver.int_sort())?;
    /// solver.run("(assert (and (= (f 1) 5) (= (f 2) 6))) (check-sat)")?;
    /// let (table, two, six) = (solver.function_table(f)?, solver.int(2), solver.int(6));
    /// let row = table.rows.iter().find(|(arguments, _)| arguments[0] == two);
    /// assert_eq!(row.map_or(table.otherwise, |row| row.1), six);
    /// # Ok::<(), tollens::Error>(())
    /// ```
    pub fn function_table(&mut self, function: Function) -> Result<Table> {
        let (func, engine) = (self.own(function.0)?, &mut self.session.engine);
        let declared = engine.terms.function(func);
        if !declared.definition.is_empty() {
            return Err(Error::IllSorted("expected a declared function".into()));
        }
        let variables: Vec<term::Term> = Vec::from(declared.domain)
            .into_iter()
            .map(|sort| engine.terms.fresh_bound(sort))
            .collect();
        let call = engine.terms.make(Op::Apply(func), &variables);
        if engine.terms.has_symbolic_width(call) {
            return Err(Error::Unsupported("the function has a symbolic width".into()));
        }
        engine.budget.restart();
        let body = match engine.unfolding(call) {
            Some((body, _)) => Some(body),
            None if variables.is_empty() => Some(self.value_of(call)?),
            None => engine.interpretation(call, None),
        };
        self.tabulate(&variables, body.ok_or(Error::NoModel)?, Vec::new())
    }

    /// The elements of an array.
    ///
    /// ```
    /// # use tollens::Solver;
    /// let mut solver = Solver::new();
    /// let array = solver.parse_term("(store ((as const (Array Int Int)) 0) 7 1)", &[])?;
    /// solver.check();
    /// let table = solver.array_table(array)?;
    /// assert_eq!(table.rows, [(vec![solver.int(7)], solver.int(1))]);
    /// assert_eq!(table.otherwise, solver.int(0));
    /// # Ok::<(), tollens::Error>(())
    /// ```
    pub fn array_table(&mut self, array: Term) -> Result<Table> {
        let sort = self.sort_of(array)?.0.1;
        let (index, _) = self
            .terms()
            .sorts
            .array_parts(sort)
            .ok_or(Error::IllSorted("expected an array".into()))?;
        let (mut rest, mut rows) = (self.literal(array)?, Vec::new());
        while let Some([below, at, element]) = self.terms().matches(Op::Store, rest) {
            rows.push((vec![at], element));
            rest = below;
        }
        let terms = self.terms_mut();
        let [variable, body] =
            match (terms.matches(Op::Lambda, rest), terms.matches(Op::ConstArray, rest)) {
                (Some(parts), _) => parts,
                (_, Some([element])) => [terms.fresh_bound(index), element],
                _ => return Err(Error::NoModel),
            };
        self.tabulate(&[variable], body, rows)
    }

    /// Adds to `rows` the points that `body` tests first.
    fn tabulate(
        &mut self,
        variables: &[term::Term],
        body: term::Term,
        mut rows: Vec<(Vec<term::Term>, term::Term)>,
    ) -> Result<Table> {
        let (parameters, mut rest) = self.at_new_constants(variables, body)?;
        self.has_elements = true;
        let (terms, export) = (self.terms(), |term| Term(self.handle(term)));
        while let Some([condition, result, other]) = terms.matches(Op::Ite, rest)
            && let Some(point) =
                as_point(terms, &condition, &parameters).filter(|_| terms.is_value(result))
        {
            rows.push((point, result));
            rest = other;
        }
        let rows = rows
            .into_iter()
            .map(|(point, result)| (point.into_iter().map(export).collect(), export(result)));
        Ok(Table { rows: rows.collect(), parameters, otherwise: export(rest) })
    }

    /// All values of an uninterpreted sort, if the model needs it to be finite.
    ///
    /// ```
    /// # use tollens::Solver;
    /// let mut solver = Solver::new();
    /// let sort = solver.declare_sort("U");
    /// solver.run("(assert (forall ((x U) (y U)) (= x y))) (check-sat)")?;
    /// assert_eq!(solver.universe(sort)?, Some(vec![solver.element(sort, 0)?]));
    /// # Ok::<(), tollens::Error>(())
    /// ```
    pub fn universe(&mut self, sort: Sort) -> Result<Option<Vec<Term>>> {
        let numbers = self.session.engine.universe(self.own(sort.0)?).ok_or(Error::NoModel)?;
        numbers
            .map(|numbers| numbers.into_iter().map(|number| self.element(sort, number)).collect())
            .transpose()
    }

    /// The n-th value of an uninterpreted sort, which differs from the others. See [`universe`](Solver::universe) for an example.
    pub fn element(&mut self, sort: Sort, number: u32) -> Result<Term> {
        let (sort, terms) = (self.own(sort.0)?, self.terms_mut());
        if !matches!(terms.sorts.kind(sort), term::SortKind::Declared(..))
            || terms.sorts.is_datatype(sort)
        {
            return Err(Error::IllSorted("expected an uninterpreted sort".into()));
        }
        let element = terms.make_sorted(Op::Element(number), &[], sort);
        self.has_elements = true;
        Ok(Term(self.export(element)))
    }
}

/// Equivalent terms, proofs and statistics.
impl Solver {
    /// An equivalent term, in a normal form. The assertions play no part.
    ///
    /// ```
    /// # use tollens::Solver;
    /// let mut solver = Solver::new();
    /// let x = solver.declare_const("x", solver.int_sort())?;
    /// let term = solver.parse_term("(- (+ x x 1) x 1)", &[])?;
    /// assert_eq!(solver.simplify(term)?, x);
    /// # Ok::<(), tollens::Error>(())
    /// ```
    pub fn simplify(&mut self, term: Term) -> Result<Term> {
        let simple = self.transform(self.own(term.0)?, |driver, input| {
            let normal = canonize::normal_form(driver, input, &[])?;
            Style::PLAIN.apply(driver, normal).map(Some)
        })?;
        Ok(simple.unwrap_or(term))
    }

    /// An equivalent formula without quantifiers. `None` outside the theories that have a procedure for that.
    ///
    /// ```
    /// # use tollens::Solver;
    /// let mut solver = Solver::new();
    /// solver.declare_const("y", solver.real_sort())?;
    /// let formula = solver.parse_term("(exists ((x Real)) (< 0.0 x y))", &[])?;
    /// let result = solver.eliminate_quantifiers(formula)?.unwrap();
    /// assert_eq!(solver.display(result)?, "(> y 0.0)");
    /// # Ok::<(), tollens::Error>(())
    /// ```
    pub fn eliminate_quantifiers(&mut self, formula: Term) -> Result<Option<Term>> {
        self.transform(self.formula(formula)?, eliminate::equivalent_without_quantifiers)
    }

    /// `None` too if the result has a symbol that the solver has made up.
    fn transform(
        &mut self,
        input: term::Term,
        task: fn(&mut Driver, term::Term) -> std::result::Result<Option<term::Term>, Stop>,
    ) -> Result<Option<Term>> {
        if self.terms().has_symbolic_width(input) {
            return Ok(None);
        }
        let engine = &mut self.session.engine;
        engine.budget.restart();
        let result = engine.examine_definitions().and_then(|()| {
            let Some(result) = task(&mut engine.driver(), input)? else { return Ok(None) };
            let parts = engine.terms.subterms(&[result], |part| part > input, &engine.budget)?;
            Ok(parts.into_iter().all(|part| can_write(&engine.terms, part)).then_some(result))
        });
        Ok(result.map_err(|stop| self.stopped(stop))?.map(|term| Term(self.export(term))))
    }

    /// After [`Answer::Unsat`](super::Answer::Unsat): a proof in the Alethe format, of the assertions and the assumptions.
    ///
    /// ```
    /// # use tollens::{Answer, Solver};
    /// let mut solver = Solver::new();
    /// solver.load("(declare-const x Real) (assert (< x 1.0)) (assert (> x 2.0))")?;
    /// assert_eq!(solver.check(), Answer::Unsat);
    /// assert!(solver.proof()?.contains(":rule la_generic"));
    /// # Ok::<(), tollens::Error>(())
    /// ```
    pub fn proof(&mut self) -> Result<String> {
        self.session.proof().map_err(Error::NoProof)
    }

    /// The counters that `--stats` prints, by their names.
    ///
    /// ```
    /// # use tollens::Solver;
    /// let mut solver = Solver::new();
    /// solver.check();
    /// assert!(solver.statistics().contains(&("checks", 1)));
    /// ```
    pub fn statistics(&self) -> Vec<(&'static str, u64)> {
        let budget = &self.session.engine.budget;
        let counters =
            Counter::ALL.iter().map(|&counter| (counter.name(), budget.statistics.get(counter)));
        counters.chain([("rlimit-count", budget.billed_work())]).collect()
    }

    /// The assertions, in order. Their whole meaning may need the [`axioms`](Solver::axioms). See
    /// [`load`](Solver::load) for an example.
    pub fn assertions(&mut self) -> Result<Vec<Term>> {
        let formulas = self.session.assertions().map_err(Error::Unsupported)?;
        Ok(formulas.into_iter().map(|formula| Term(self.export(formula))).collect())
    }

    /// What each check assumes besides: the axioms of recursive functions, orders, powers and symbolic widths.
    ///
    /// ```
    /// # use tollens::Solver;
    /// let mut solver = Solver::new();
    /// solver.load("(define-fun-rec f ((n Int)) Int (ite (<= n 0) 0 (f (- n 1))))")?;
    /// assert_eq!((solver.assertions()?.len(), solver.axioms().len()), (0, 1));
    /// # Ok::<(), tollens::Error>(())
    /// ```
    pub fn axioms(&mut self) -> Vec<Term> {
        self.session.axioms().into_iter().map(|formula| Term(self.export(formula))).collect()
    }
}
