//! Horn clauses and interpolants in the public interface.

use super::solver::{Result, Solver, to_big_int};
use super::types::{Error, Term};
use crate::driver::interpolate::Interpolation;
use crate::term::{self, Op};
use num_bigint::BigUint;

/// One step in the refutation of some rules.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Inference {
    /// A predicate at some values, or `false` in the last step.
    pub conclusion: Term,
    /// The position of the rule among the assertions, from zero. A loop may go through several.
    pub rules: Vec<usize>,
    /// The positions of the earlier steps that it rests on.
    pub premises: Vec<usize>,
    /// One, unless the step stands for this many turns of a loop, each of which adds the same to each number.
    pub times: BigUint,
}

/// Horn clauses and interpolants.
impl Solver {
    /// States that the `premises` imply the `conclusion`, for all values of the constants in `variables`.
    /// While a rule stands, checks look for invariants. `Sat` then means that `false` cannot be derived.
    ///
    /// ```
    /// # use tollens::{Answer, Op, Solver};
    /// let mut solver = Solver::new();
    /// let even = solver.declare_fun("even", &[solver.int_sort()], solver.bool_sort())?;
    /// let n = solver.declare_const("n", solver.int_sort())?;
    /// let [zero, two, four] = [0, 2, 4].map(|value| solver.int(value));
    /// let next = solver.apply(Op::Add, &[n, two])?;
    /// let [start, now, later] = [zero, n, next].map(|arg| solver.call(even, &[arg]).unwrap());
    /// solver.assert_rule(&[], &[], start)?;
    /// solver.assert_rule(&[n], &[now], later)?;
    ///
    /// let is_negative = solver.apply(Op::Lt, &[n, zero])?;
    /// solver.assert_rule(&[n], &[now, is_negative], solver.bool(false))?;
    /// assert_eq!(solver.check(), Answer::Sat);
    /// let invariant = solver.invariant(now)?;
    /// assert_eq!(solver.display(invariant)?, "(> n (- 1))");
    ///
    /// let is_four = solver.apply(Op::Eq, &[n, four])?;
    /// solver.assert_rule(&[n], &[now, is_four], solver.bool(false))?;
    /// assert_eq!(solver.check(), Answer::Unsat);
    /// let steps = solver.derivation()?;
    /// assert_eq!(solver.display(steps[steps.len() - 2].conclusion)?, "(even 4)");
    /// # Ok::<(), tollens::Error>(())
    /// ```
    pub fn assert_rule(
        &mut self,
        variables: &[Term],
        premises: &[Term],
        conclusion: Term,
    ) -> Result<()> {
        let (mut variables, premises) = (self.own_terms(variables)?, self.formulas(premises)?);
        let conclusion = self.formula(conclusion)?;
        let terms = &mut self.session.engine.terms;
        if !variables.iter().all(|&variable| terms.is_constant(variable)) {
            return Err(Error::IllSorted(
                "the variables of a rule must be declared constants".into(),
            ));
        }
        variables.sort_unstable();
        variables.dedup();
        let sides = [terms.all(&premises), conclusion];
        let rule = terms.make(Op::Implies, &sides);
        self.session.engine.budget.restart();
        let rule = self
            .session
            .engine
            .driver()
            .closure(rule, &variables)
            .map_err(|stop| self.stopped(stop))?;
        self.admit(rule);
        self.session.change().assert(rule, false);
        self.session.engine.expects_horn_clauses = true;
        self.depth_of_rules.get_or_insert(self.session.engine.depth());
        Ok(())
    }

    /// After rules have been found satisfiable: the formula that the model puts for a predicate, at the
    /// arguments of `atom`. See [`assert_rule`](Solver::assert_rule) for an example.
    pub fn invariant(&mut self, atom: Term) -> Result<Term> {
        let call = self.formula(atom)?;
        if !matches!(self.session.engine.terms.op(call), Op::Apply(_)) {
            return Err(Error::IllSorted("expected a declared predicate at some arguments".into()));
        }
        self.session.engine.budget.restart();
        let meaning = match self.session.engine.terms.args(call) {
            [] => Some(self.value_of(call)?),
            _ => self.session.engine.interpretation(call, None),
        };
        self.has_elements = true;
        meaning.map(|own| Term(self.export(own))).ok_or(Error::NoModel)
    }

    /// After rules have been found unsatisfiable: how they derive `false`. See
    /// [`assert_rule`](Solver::assert_rule) for an example.
    pub fn derivation(&mut self) -> Result<Vec<Inference>> {
        self.session.engine.pin_terms();
        let steps =
            self.session.engine.derivation().ok_or(Error::NoDerivation)?.iter().map(|step| {
                Inference {
                    conclusion: Term(self.handle(step.conclusion)),
                    rules: step.formulas.clone(),
                    premises: step.premises.clone(),
                    times: to_big_int(&step.times.numerator()).into_parts().1,
                }
            });
        Ok(steps.collect())
    }

    /// For `parts` that cannot all hold: a formula after each part but the last. It follows from the formula
    /// before it and that part, contradicts the later parts, and has only symbols that occur on both sides.
    /// `None` if the parts can hold. The assertions play no part.
    ///
    /// ```
    /// # use tollens::{Op, Solver};
    /// let mut solver = Solver::new();
    /// let [a, b, c] = ["a", "b", "c"].map(|name| solver.declare_const(name, solver.real_sort()).unwrap());
    /// let [first, second, third] = [[a, b], [b, c], [c, a]].map(|pair| solver.apply(Op::Lt, &pair).unwrap());
    /// let found = solver.interpolants(&[first, second, third])?.unwrap();
    /// assert_eq!(solver.display(found[1])?, "(> c a)");
    /// assert_eq!(solver.interpolants(&[first, second])?, None);
    /// # Ok::<(), tollens::Error>(())
    /// ```
    pub fn interpolants(&mut self, parts: &[Term]) -> Result<Option<Vec<Term>>> {
        let parts: Vec<term::Term> = self.formulas(parts)?;
        match self
            .session
            .engine
            .interpolants(&parts, &[], &[])
            .map_err(|stop| self.stopped(stop))?
        {
            Interpolation::Found(found) => {
                Ok(Some(found.into_iter().map(|own| Term(self.export(own))).collect()))
            }
            Interpolation::Satisfiable => Ok(None),
            Interpolation::Unknown => Err(Error::NoInterpolant),
        }
    }
}
