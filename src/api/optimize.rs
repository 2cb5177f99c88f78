//! Optimisation in the public interface.

use super::solver::{Result, Solver, to_big_int};
use super::types::{Error, Term, Value};
use crate::driver::optimize;
use crate::engine::Goal;
use crate::num::Rational;
use crate::smtlib::printer::sort_text;
use crate::term;
use num_rational::BigRational;

/// An objective of one solver. It lasts until the scope in which it was first stated is popped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Objective((u64, u64));

/// What the engine calls the objective with this number. No name from a script starts with a space.
fn name(number: u64) -> String {
    format!(" {number}")
}

/// One end of the range in which an optimum lies.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Bound {
    /// Below every number.
    MinusInfinity,
    /// Just below this number: a maximum that models approach, and never reach.
    Below(BigRational),
    /// This number. A bit-vector counts as unsigned.
    Exact(BigRational),
    /// An irrational number, as [`Solver::value`] gives it.
    Irrational(Value),
    /// Just above this number: a minimum that models approach, and never reach.
    Above(BigRational),
    /// Above every number.
    PlusInfinity,
}

/// What a check has found out about the best value of an objective.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Optimum {
    /// The best value is at least this.
    pub lower: Bound,
    /// The best value is at most this.
    pub upper: Bound,
}

impl Optimum {
    /// The best value, unless the bounds are still apart.
    pub fn value(&self) -> Option<&Bound> {
        (self.lower == self.upper).then_some(&self.lower)
    }
}

/// Optimising. With an objective, a check answers `Sat` only with a best model. If it is stopped, the best
/// model so far is available, and so are bounds. The option `opt.priority` says how several objectives are
/// weighed: in the order in which they were stated, unless it is `box` or `pareto`.
impl Solver {
    /// Has checks make an Int, a Real or an unsigned bit-vector as small as it can be.
    ///
    /// ```
    /// # use tollens::{Answer, Bound, Op, Solver, Value};
    /// let mut solver = Solver::new();
    /// let x = solver.declare_const("x", solver.int_sort())?;
    /// let (thrice, ten) = (solver.apply(Op::Add, &[x, x, x])?, solver.int(10));
    /// let is_enough = solver.apply(Op::Ge, &[thrice, ten])?;
    /// solver.assert(is_enough)?;
    /// let least = solver.minimize(x)?;
    /// assert_eq!(solver.check(), Answer::Sat);
    /// assert_eq!(solver.value(x)?, Value::Int(4.into()));
    /// assert_eq!(solver.optimum(least)?.value(), Some(&Bound::Exact("4".parse().unwrap())));
    /// # Ok::<(), tollens::Error>(())
    /// ```
    pub fn minimize(&mut self, term: Term) -> Result<Objective> {
        self.add_objective(term, Goal::Minimize)
    }

    /// Has checks make an Int, a Real or an unsigned bit-vector as large as it can be.
    ///
    /// ```
    /// # use tollens::{Answer, Bound, Op, Solver};
    /// let mut solver = Solver::new();
    /// let (x, two) = (solver.declare_const("x", solver.real_sort())?, solver.int(2));
    /// let (greatest, is_small) = (solver.maximize(x)?, solver.apply(Op::Lt, &[x, two])?);
    /// assert_eq!(solver.check(), Answer::Sat);
    /// assert_eq!(solver.optimum(greatest)?.value(), Some(&Bound::PlusInfinity));
    /// assert_eq!(solver.check_assuming(&[is_small])?, Answer::Sat);
    /// assert_eq!(solver.optimum(greatest)?.value(), Some(&Bound::Below("2".parse().unwrap())));
    /// # Ok::<(), tollens::Error>(())
    /// ```
    pub fn maximize(&mut self, term: Term) -> Result<Objective> {
        self.add_objective(term, Goal::Maximize)
    }

    /// States that a formula should hold, and that it costs `weight`, an Int or a Real literal, if it does
    /// not. The soft assertions of one `group` form one objective: the sum of those costs.
    ///
    /// ```
    /// # use tollens::{Answer, Bound, Op, Solver, Value};
    /// let mut solver = Solver::new();
    /// let p = solver.declare_const("p", solver.bool_sort())?;
    /// let (not_p, two, three) = (solver.apply(Op::Not, &[p])?, solver.int(2), solver.int(3));
    /// let cost = solver.assert_soft(p, three, "wishes")?;
    /// assert_eq!(solver.assert_soft(not_p, two, "wishes")?, cost);
    /// assert_eq!(solver.check(), Answer::Sat);
    /// assert_eq!(solver.value(p)?, Value::Bool(true));
    /// assert_eq!(solver.optimum(cost)?.value(), Some(&Bound::Exact("2".parse().unwrap())));
    /// # Ok::<(), tollens::Error>(())
    /// ```
    pub fn assert_soft(&mut self, formula: Term, weight: Term, group: &str) -> Result<Objective> {
        let (formula, weight) =
            (self.formula(formula)?, self.session.engine.terms.as_number(self.own(weight.0)?));
        let weight = weight
            .ok_or_else(|| Error::IllSorted("a weight must be a literal number".into()))?
            .clone();
        let known = self
            .groups
            .iter()
            .find(|own| own.0 == group && self.session.engine.has_objective(&name(own.1)));
        let number = known.map(|own| own.1).unwrap_or_else(|| {
            self.groups.retain(|own| own.0 != group);
            self.objectives += 1;
            self.groups.push_mut((group.into(), self.objectives)).1
        });
        self.admit(formula);
        self.session.change().add_goal(name(number), Goal::Soft(formula, weight));
        Ok(Objective((self.id, number)))
    }

    /// After a check that has not answered [`Unsat`](super::Answer::Unsat), and until the assertions or the
    /// objectives change: the bounds on the best value of an objective.
    pub fn optimum(&self, objective: Objective) -> Result<Optimum> {
        let Objective((solver, number)) = objective;
        let name = (solver == self.id).then(|| name(number)).ok_or(Error::ForeignHandle)?;
        let optimum = self
            .session
            .engine
            .optima()
            .and_then(|all| all.iter().find(|own| own.name == name))
            .ok_or(Error::NoOptimum)?;
        Ok(Optimum { lower: self.to_bound(&optimum.lower), upper: self.to_bound(&optimum.upper) })
    }

    fn add_objective(&mut self, term: Term, goal: fn(term::Term) -> Goal) -> Result<Objective> {
        let (term, terms) = (self.own(term.0)?, &self.session.engine.terms);
        if !terms.sort(term).is_numeric() && terms.width(term) == 0 {
            let found = sort_text(terms, terms.sort(term));
            return Err(Error::IllSorted(format!(
                "expected an Int, a Real or a bit-vector, found {found}"
            )));
        }
        self.objectives += 1;
        self.admit(term);
        self.session.change().add_goal(name(self.objectives), goal(term));
        Ok(Objective((self.id, self.objectives)))
    }

    fn to_bound(&self, bound: &optimize::Bound) -> Bound {
        let number = |value: &Rational| {
            BigRational::new(to_big_int(&value.numerator()), to_big_int(&value.denominator()))
        };
        match bound {
            optimize::Bound::MinusInfinity => Bound::MinusInfinity,
            optimize::Bound::Finite(value) if value.delta.is_negative() => {
                Bound::Below(number(&value.real))
            }
            optimize::Bound::Finite(value) if value.delta.is_positive() => {
                Bound::Above(number(&value.real))
            }
            optimize::Bound::Finite(value) => Bound::Exact(number(&value.real)),
            optimize::Bound::Irrational(literal) => Bound::Irrational(self.to_value(*literal)),
            optimize::Bound::PlusInfinity => Bound::PlusInfinity,
        }
    }
}
