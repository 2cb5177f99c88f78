//! Sharing terms between solvers, and giving their memory back.

use super::solver::{Result, Solver};
use super::types::{Error, Term};
use crate::base::Budget;
use crate::term::{self, Op, SortKind};
use rustc_hash::FxHashMap;

/// Sharing and freeing.
impl Solver {
    /// A new solver with no assertions, for which all the present sorts, terms, functions and names are good. It has
    /// the same options. It takes time in proportion to the terms, and may go to another thread.
    ///
    /// ```
    /// # use tollens::{Answer, Op, Solver};
    /// let mut first = Solver::new();
    /// let p = first.declare_const("p", first.bool_sort())?;
    /// let not_p = first.apply(Op::Not, &[p])?;
    /// first.assert(p)?;
    /// let mut second = first.sibling();
    /// assert_eq!(first.check_assuming(&[not_p])?, Answer::Unsat);
    /// assert_eq!(second.check_assuming(&[not_p])?, Answer::Sat);
    /// # Ok::<(), tollens::Error>(())
    /// ```
    pub fn sibling(&mut self) -> Solver {
        let mut other = Solver::with_session(self.session.sibling());
        (other.epochs, other.has_elements) = (self.epochs.clone(), self.has_elements);
        other.constructors = self.constructors.clone();
        for solver in [self, &mut other] {
            solver.begin_epoch();
        }
        other
    }

    /// Copies a term that a [sibling](Solver::sibling) has made since. Its functions and declared sorts must be ones that
    /// both have, or else the error is [`Error::ForeignHandle`]. Recursive definitions are not copied.
    ///
    /// ```
    /// # use tollens::Solver;
    /// let mut first = Solver::new();
    /// first.declare_const("x", first.int_sort())?;
    /// let mut second = first.sibling();
    /// let bound = second.parse_term("(< x 10)", &[])?;
    /// let copy = first.import(&second, bound)?;
    /// assert_eq!(first.display(copy)?, "(< x 10)");
    /// # Ok::<(), tollens::Error>(())
    /// ```
    pub fn import(&mut self, from: &Solver, term: Term) -> Result<Term> {
        let (root, theirs, mut copies) = (from.own(term.0)?, from.terms(), FxHashMap::default());
        let is_new = |part| self.own(from.handle(part)).is_err();
        let parts = theirs
            .subterms(&[root], is_new, &Budget::default())
            .map_err(|stop| self.stopped(stop))?;
        for part in parts {
            let sort = self.import_sort(from, theirs.sort(part))?;
            let args: Vec<term::Term> =
                theirs.args(part).iter().map(|arg| *copies.get(arg).unwrap_or(arg)).collect();
            match theirs.op(part) {
                Op::Apply(func) | Op::Call(func) | Op::Tag(func) | Op::Defines(_, func) => {
                    _ = self.own(from.handle(func))?
                }
                Op::Count(owner, _) => _ = self.own(from.handle(owner))?,
                op if op.order().is_some() => return Err(Error::ForeignHandle),
                _ => {}
            }
            self.has_elements |= matches!(theirs.op(part), Op::Element(_));
            let terms = self.terms_mut();
            let copy = match theirs.op(part) {
                _ if let Some(number) = theirs.as_number(part) => {
                    terms.number(number.clone(), sort)
                }
                _ if let Some(bits) = theirs.as_bits(part) => terms.bits(bits.clone()),
                _ if let Some(float) = theirs.as_float(part) => terms.float(&float),
                _ if let Some(text) = theirs.as_text(part) => terms.text(text),
                Op::Bound(_) => terms.fresh_bound(sort),
                op => terms.make_sorted(op, &args, sort),
            };
            copies.insert(part, copy);
        }
        Ok(Term(self.export(*copies.get(&root).unwrap_or(&root))))
    }

    /// It recurses only as deep as sorts are nested.
    fn import_sort(&mut self, from: &Solver, sort: term::Sort) -> Result<term::Sort> {
        let kind = match from.terms().sorts.kind(sort).clone() {
            _ if self.own(from.handle(sort)).is_ok() => return Ok(sort),
            _ if from.terms().sorts.is_rounding_mode(sort) => {
                return Ok(self.rounding_mode_sort()?.0.1);
            }
            SortKind::Array(index, element) => {
                SortKind::Array(self.import_sort(from, index)?, self.import_sort(from, element)?)
            }
            SortKind::Sequence(item) => SortKind::Sequence(self.import_sort(from, item)?),
            SortKind::Declared(..) | SortKind::SymbolicWidth(_) | SortKind::Parameter(_) => {
                return Err(Error::ForeignHandle);
            }
            kind => kind,
        };
        let made = self.terms_mut().sorts.make(kind);
        Ok(self.checked(made)?.1)
    }

    /// Opens a scope whose [`pop`](Solver::pop) also frees the sorts, terms and functions that were made in it. Their
    /// handles then give [`Error::ForeignHandle`]. A program that runs long puts each query in such a scope.
    ///
    /// ```
    /// # use tollens::{Error, Solver};
    /// let mut solver = Solver::new();
    /// let lasting = solver.int(1);
    /// solver.push_temporary();
    /// let passing = solver.int(2);
    /// solver.pop()?;
    /// assert_eq!(solver.display(lasting)?, "1");
    /// assert_eq!(solver.display(passing), Err(Error::ForeignHandle));
    /// # Ok::<(), Error>(())
    /// ```
    pub fn push_temporary(&mut self) {
        self.temporaries.push((
            self.session.engine.depth(),
            self.epochs.later.len(),
            self.session.permanent(),
        ));
        self.begin_epoch();
        self.push();
    }

    fn begin_epoch(&mut self) {
        self.session.engine.pin_terms();
        self.epochs.begin(self.terms().mark());
    }
}
