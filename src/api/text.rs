//! SMT-LIB text in the public interface. It reaches all that has no method of its own.

use super::handles::Epochs;
use super::solver::{Result, Solver};
use super::types::{Error, Function, Sort, Term};
use crate::smtlib::printer::sort_text;
use std::ops::Range;

/// Text. It may use the names that scripts and the `declare` methods have given, until their scope is popped. If
/// several things are declared with one name, that stands for the first. A handle keeps its meaning: once one is given
/// out for something that a script has defined by recursion, or that has a symbolic width, the [`axioms`](Solver::axioms) so far
/// outlast their scopes.
impl Solver {
    /// Runs commands on this solver's assertions, and returns their replies. It stops at the first error, and the
    /// commands before that keep their effect. `reset` ends all handles.
    ///
    /// ```
    /// # use tollens::{Error, Solver};
    /// let mut solver = Solver::new();
    /// solver.declare_const("x", solver.int_sort())?;
    /// let replies = solver.run("(assert (= (* 2 x) 6)) (check-sat) (get-value (x))")?;
    /// assert_eq!(replies, "sat\n((x 3))\n");
    /// assert!(matches!(solver.run("(assert y)"), Err(Error::Script(_))));
    /// # Ok::<(), Error>(())
    /// ```
    pub fn run(&mut self, script: &str) -> Result<String> {
        self.run_text(script, false)
    }

    /// Like [`run`](Solver::run), but takes only the declarations, assertions, objectives and scopes of a script.
    /// Returns the positions of its assertions among all [`assertions`](Solver::assertions).
    ///
    /// ```
    /// # use tollens::Solver;
    /// let mut solver = Solver::new();
    /// let added = solver.load("(declare-const p Bool) (assert (not p)) (check-sat) (get-model)")?;
    /// assert_eq!(added, 0..1);
    /// let assertions = solver.assertions()?;
    /// assert_eq!(solver.display(assertions[0])?, "(not p)");
    /// # Ok::<(), tollens::Error>(())
    /// ```
    pub fn load(&mut self, script: &str) -> Result<Range<usize>> {
        self.run_text(script, true).map(|_| self.session.new_assertions())
    }

    fn run_text(&mut self, script: &str, only_reads: bool) -> Result<String> {
        let resets = self.session.host.resets;
        let replies = self.session.run_text(script, only_reads);
        if self.session.host.resets != resets {
            (self.epochs, self.temporaries, self.constructors) =
                (Epochs::new(), Vec::new(), Default::default());
        }
        self.forget_closed_scopes();
        replies.map_err(Error::Script)
    }

    /// Reads a term, in which the names of `bindings` stand for their terms. See [`import`](Solver::import) for another example.
    ///
    /// ```
    /// # use tollens::{Solver};
    /// let mut solver = Solver::new();
    /// let two = solver.int(2);
    /// let term = solver.parse_term("(exists ((y Int)) (> y limit))", &[("limit", two)])?;
    /// assert_eq!(solver.display(term)?, "(exists ((x!0 Int)) (> x!0 2))");
    /// # Ok::<(), tollens::Error>(())
    /// ```
    pub fn parse_term(&mut self, text: &str, bindings: &[(&str, Term)]) -> Result<Term> {
        let bindings = bindings.iter().map(|&(name, term)| Ok((name, self.own(term.0)?)));
        let bindings = bindings.collect::<Result<Vec<_>>>()?;
        let term = self.session.read_term(text, &bindings).map_err(Error::Script)?;
        Ok(Term(self.export(term)))
    }

    /// Reads a sort.
    ///
    /// ```
    /// # use tollens::Solver;
    /// let mut solver = Solver::new();
    /// let sort = solver.parse_sort("(Seq Bool)")?;
    /// assert_eq!(sort, solver.seq_sort(solver.bool_sort())?);
    /// assert_eq!(solver.display_sort(sort)?, "(Seq Bool)");
    /// # Ok::<(), tollens::Error>(())
    /// ```
    pub fn parse_sort(&mut self, text: &str) -> Result<Sort> {
        let sort = self.session.read_sort(text).map_err(Error::Script)?;
        Ok(Sort(self.export(sort)))
    }

    /// A sort as SMT-LIB text. See [`parse_sort`](Solver::parse_sort) for an example.
    pub fn display_sort(&self, sort: Sort) -> Result<String> {
        Ok(sort_text(self.terms(), self.own(sort.0)?))
    }

    /// Applies any operator that a script can, by its identifier: sizes of trees, subterms, orders, and z3's own.
    ///
    /// ```
    /// # use tollens::{Answer, Op, Solver};
    /// let mut solver = Solver::new();
    /// solver.run("(declare-datatype Tree ((leaf) (fork (left Tree) (right Tree))))")?;
    /// let sort = solver.parse_sort("Tree")?;
    /// let (tree, four) = (solver.declare_const("t", sort)?, solver.int(4));
    /// let size = solver.apply_named("dt.size", &[tree])?;
    /// let is_four = solver.apply(Op::Eq, &[size, four])?;
    /// assert_eq!(solver.check_assuming(&[is_four])?, Answer::Unsat);
    /// # Ok::<(), tollens::Error>(())
    /// ```
    pub fn apply_named(&mut self, identifier: &str, args: &[Term]) -> Result<Term> {
        // No script would choose a name with a space at its start.
        let names: Vec<String> = (0..args.len()).map(|at| format!(" {at}")).collect();
        let bindings: Vec<(&str, Term)> =
            names.iter().map(String::as_str).zip(args.iter().copied()).collect();
        let list: String = names.iter().map(|name| format!(" |{name}|")).collect();
        let text =
            if args.is_empty() { identifier.into() } else { format!("({identifier}{list})") };
        self.parse_term(&text, &bindings)
    }

    /// The function or constant that text means by a name, unless it has none or several.
    ///
    /// ```
    /// # use tollens::Solver;
    /// let mut solver = Solver::new();
    /// solver.run("(declare-fun f (Int) Bool)")?;
    /// let f = solver.function_named("f").unwrap();
    /// assert!(solver.name_function("g", f)? && !solver.name_function("f", f)?);
    /// assert_eq!(solver.parse_term("(g 1)", &[])?, solver.parse_term("(f 1)", &[])?);
    /// # Ok::<(), tollens::Error>(())
    /// ```
    pub fn function_named(&mut self, name: &str) -> Option<Function> {
        self.session.function_named(name).map(|func| Function(self.export(func)))
    }

    /// Gives a function a further name for text. Returns false if that is taken. See
    /// [`function_named`](Solver::function_named) for an example.
    pub fn name_function(&mut self, name: &str, function: Function) -> Result<bool> {
        let is_named = self.session.name_function(name, self.own(function.0)?);
        self.session.engine.pin_terms();
        Ok(is_named)
    }

    /// Gives a sort a further name for text. Returns false if that is taken.
    ///
    /// ```
    /// # use tollens::Solver;
    /// let mut solver = Solver::new();
    /// let byte = solver.bitvec_sort(8)?;
    /// assert!(solver.name_sort("Byte", byte)?);
    /// assert_eq!(solver.parse_sort("Byte")?, byte);
    /// # Ok::<(), tollens::Error>(())
    /// ```
    pub fn name_sort(&mut self, name: &str, sort: Sort) -> Result<bool> {
        Ok(self.session.name_sort(name, self.own(sort.0)?))
    }
}
