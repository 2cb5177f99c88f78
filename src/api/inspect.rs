//! Looking inside terms, sorts and functions.

use super::op::Op;
use super::solver::{Result, Solver};
use super::types::{Error, Function, Sort, Term, Value};
use crate::base::{Budget, Idx};
use crate::smtlib::printer::Printer;
use crate::term::{self, Quantified, SortKind};

/// The outermost layer of a term. See [`Solver::view`] for an example.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum View {
    /// A truth value, a number, a bit-vector, a float, a rounding mode or a string.
    Literal(Value),
    /// The n-th value of an uninterpreted sort.
    Element(u32),
    /// A declared function at some arguments, or a constant.
    Call(Function, Vec<Term>),
    /// A built-in operator at some arguments.
    Apply(Op, Vec<Term>),
    /// The array that has this element everywhere.
    ConstArray(Term),
    /// The constructor at this position among those of its sort, with its fields.
    Construct(usize, Vec<Term>),
    /// Whether a term was built by the constructor at this position.
    Test(usize, Term),
    /// A field of a term.
    Field {
        /// The position of the field's constructor among those of the sort.
        constructor: usize,
        /// The position of the field among those of that constructor.
        position: usize,
        /// The term.
        of: Term,
    },
    /// A universal formula.
    Forall(Binder),
    /// An existential formula.
    Exists(Binder),
    /// An array that is given by its element at one variable.
    Lambda(Binder),
    /// Any other operator at some arguments. [`Solver::identifier`] tells which. A later release may give it
    /// an [`Op`], and so move it to [`View::Apply`].
    Other(Vec<Term>),
}

/// The inside of a quantifier or a lambda.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Binder {
    /// New constants, which stand for its variables.
    pub variables: Vec<Term>,
    /// Its body at those.
    pub body: Term,
    /// Its patterns at those.
    pub patterns: Vec<Vec<Term>>,
}

/// The outermost layer of a sort. See [`Solver::view_sort`] for an example.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SortView {
    /// `Bool`
    Bool,
    /// `Int`
    Int,
    /// `Real`
    Real,
    /// With the width.
    BitVec(u32),
    /// With the width of the exponent, and the precision.
    Float(u32, u32),
    /// `RoundingMode`
    RoundingMode,
    /// `String`
    String,
    /// `RegLan`
    Regex,
    /// With the sort of the items.
    Seq(Sort),
    /// With the sorts of the indices and of the elements.
    Array(Sort, Sort),
    /// A declared sort without constructors.
    Uninterpreted,
    /// A datatype of finite trees. [`Solver::constructors`] has the rest.
    Datatype,
    /// A datatype whose trees may be infinite.
    Codatatype,
    /// Bit-vectors whose width is this term.
    SymbolicBitVec(Term),
}

/// What a function takes and gives. See [`Solver::signature`] for an example.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Signature {
    /// As it was declared.
    pub name: String,
    /// The sorts of the arguments.
    pub domain: Vec<Sort>,
    /// The sort of the result.
    pub range: Sort,
    /// Whether it has a recursive definition.
    pub is_recursive: bool,
}

/// Inspection.
impl Solver {
    /// A term as it was built, but for macros, and shorthands such as a chain of comparisons. A binder gets new
    /// constants each time.
    ///
    /// ```
    /// # use tollens::{Op, Solver, Value, View};
    /// let mut solver = Solver::new();
    /// let term = solver.parse_term("(forall ((x Int)) (>= (* x x) 0))", &[])?;
    /// let View::Forall(binder) = solver.view(term)? else { panic!() };
    /// let View::Apply(Op::Ge, sides) = solver.view(binder.body)? else { panic!() };
    /// assert_eq!(solver.view(sides[0])?, View::Apply(Op::Mul, vec![binder.variables[0]; 2]));
    /// assert_eq!(solver.view(sides[1])?, View::Literal(Value::Int(0.into())));
    /// assert_eq!(solver.identifier(sides[0])?, "*");
    /// # Ok::<(), tollens::Error>(())
    /// ```
    pub fn view(&mut self, term: Term) -> Result<View> {
        let term = self.behind_macros(self.own(term.0)?)?;
        let (terms, op) = (self.terms(), self.terms().op(term));
        let args = || Vec::from_iter(terms.args(term).iter().map(|&arg| Term(self.handle(arg))));
        Ok(match op {
            term::Op::Forall => View::Forall(self.open(term)?),
            term::Op::Exists => View::Exists(self.open(term)?),
            term::Op::Lambda => View::Lambda(self.open(term)?),
            // Its arguments refer to each other, and mean nothing alone.
            term::Op::Cyclic(_) => {
                return Err(Error::Unsupported("an infinite tree has no parts to show".into()));
            }
            term::Op::True
            | term::Op::False
            | term::Op::Number(_)
            | term::Op::Bits(_)
            | term::Op::Float(_)
            | term::Op::Text(_)
            | term::Op::Root(_) => View::Literal(self.to_value(term)),
            _ if terms.as_mode(term).is_some() => View::Literal(self.to_value(term)),
            term::Op::Element(number) => View::Element(number),
            term::Op::Apply(func) => View::Call(Function(self.handle(func)), args()),
            term::Op::ConstArray => View::ConstArray(args()[0]),
            term::Op::Construct(at) => View::Construct(at as usize, args()),
            term::Op::Is(at) => View::Test(at as usize, args()[0]),
            term::Op::Field(at, position) => {
                View::Field { constructor: at as usize, position: position as usize, of: args()[0] }
            }
            term::Op::Neg => View::Apply(Op::Sub, args()),
            op => Op::of(op).map_or_else(|| View::Other(args()), |op| View::Apply(op, args())),
        })
    }

    /// The operator of a term in SMT-LIB, as [`apply_named`](Solver::apply_named) takes it. See
    /// [`view`](Solver::view) for an example.
    pub fn identifier(&mut self, term: Term) -> Result<String> {
        let term = self.behind_macros(self.own(term.0)?)?;
        Ok(Printer::new(self.terms(), &|_| 0).head(term))
    }

    pub(super) fn behind_macros(&mut self, mut term: term::Term) -> Result<term::Term> {
        while let term::Op::Call(_) = self.terms().op(term)
            && let Some(body) = self
                .terms_mut()
                .expand(term, &Budget::default())
                .map_err(|stop| self.stopped(stop))?
        {
            term = self.export(body).1;
        }
        Ok(term)
    }

    fn open(&mut self, binder: term::Term) -> Result<Binder> {
        let parts = Quantified::of(self.terms(), binder);
        if parts.is_about_closure(self.terms()) {
            return Err(Error::Unsupported(
                "no formula says that a closure is the least one".into(),
            ));
        }
        let mut triggers = parts.hints.to_vec();
        triggers.retain(|&hint| self.terms().op(hint) == term::Op::Trigger);
        let hinted = self.terms_mut().hinted(parts.body, &triggers);
        let (variables, opened) = self.at_new_constants(&parts.variables, hinted)?;
        let (terms, export) = (self.terms(), |&term: &term::Term| Term(self.handle(term)));
        let whole =
            if triggers.is_empty() { std::slice::from_ref(&opened) } else { terms.args(opened) };
        let patterns =
            whole[1..].iter().map(|&trigger| terms.args(trigger).iter().map(export).collect());
        Ok(Binder { variables, body: export(&whole[0]), patterns: patterns.collect() })
    }

    /// New constants, and `body` with those in place of the `variables`.
    pub(super) fn at_new_constants(
        &mut self,
        variables: &[term::Term],
        body: term::Term,
    ) -> Result<(Vec<Term>, term::Term)> {
        let terms = self.terms_mut();
        let constant = |&variable: &term::Term| {
            let func = terms.declare(&format!("v!{}", variable.index()), &[], terms.sort(variable));
            terms.make(term::Op::Apply(func), &[])
        };
        let constants: Vec<term::Term> = variables.iter().map(constant).collect();
        let replacements = variables.iter().copied().zip(constants.iter().copied()).collect();
        let body = terms
            .substitute(body, replacements, &Budget::default())
            .map_err(|stop| self.stopped(stop))?;
        let body = self.export(body).1;
        Ok((constants.into_iter().map(|own| Term(self.handle(own))).collect(), body))
    }

    /// What kind of sort it is, with its parts.
    ///
    /// ```
    /// # use tollens::{Solver, SortView};
    /// let mut solver = Solver::new();
    /// let set = solver.set_sort(solver.int_sort())?;
    /// assert_eq!(solver.view_sort(set)?, SortView::Array(solver.int_sort(), solver.bool_sort()));
    /// # Ok::<(), tollens::Error>(())
    /// ```
    pub fn view_sort(&self, sort: Sort) -> Result<SortView> {
        let (sort, sorts, part) =
            (self.own(sort.0)?, &self.terms().sorts, |own| Sort(self.handle(own)));
        Ok(match *sorts.kind(sort) {
            SortKind::Bool => SortView::Bool,
            SortKind::Int => SortView::Int,
            SortKind::Real => SortView::Real,
            SortKind::BitVec(width) => SortView::BitVec(width),
            SortKind::SymbolicWidth(width) => SortView::SymbolicBitVec(Term(self.handle(width))),
            SortKind::Float(format) => SortView::Float(format.exponent_width(), format.precision()),
            SortKind::String => SortView::String,
            SortKind::Regex => SortView::Regex,
            SortKind::Sequence(item) => SortView::Seq(part(item)),
            SortKind::Array(index, element) => SortView::Array(part(index), part(element)),
            _ if sorts.is_rounding_mode(sort) => SortView::RoundingMode,
            _ if sorts.is_coinductive(sort) => SortView::Codatatype,
            _ if sorts.is_datatype(sort) => SortView::Datatype,
            SortKind::Declared(..) | SortKind::Parameter(_) => SortView::Uninterpreted,
        })
    }

    /// The name and the sorts of a function.
    ///
    /// ```
    /// # use tollens::Solver;
    /// let mut solver = Solver::new();
    /// let f = solver.declare_fun("f", &[solver.int_sort()], solver.bool_sort())?;
    /// let signature = solver.signature(f)?;
    /// assert_eq!((&signature.name[..], signature.range), ("f", solver.bool_sort()));
    /// # Ok::<(), tollens::Error>(())
    /// ```
    pub fn signature(&self, function: Function) -> Result<Signature> {
        let func = self.own(function.0)?;
        let (function, sort) =
            (self.terms().function(func), |&own: &term::Sort| Sort(self.handle(own)));
        Ok(Signature {
            name: function.name.into(),
            domain: function.domain.iter().map(sort).collect(),
            range: sort(&function.range),
            is_recursive: self.session.is_defined(func),
        })
    }
}
