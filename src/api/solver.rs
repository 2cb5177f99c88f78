//! The solver: its sorts and terms, its assertions, its checks and its models.

use super::float::{Float, RoundingMode};
use super::handles::{Epochs, Index, new_number};
use super::op::Op;
use super::string::SmtString;
use super::types::{Answer, Constructor, Error, Function, Interrupt, Sort, Term, Value};
use crate::base::{Budget, Stop};
use crate::model::Heap;
use crate::num::{Bits, Integer, Rational};
use crate::regex::MAX_CHAR;
use crate::smtlib::options::{Options, Rejection};
use crate::smtlib::printer::sort_text;
use crate::smtlib::{Permanent, Session};
use crate::term::{self, SortError, SortKind};
use dashu::integer::IBig;
use num_bigint::BigInt;
use num_rational::BigRational;
use rustc_hash::FxHashMap;

pub(super) type Result<T> = std::result::Result<T, Error>;

/// A stack of assertions, with the sorts and terms that they are made of.
///
/// Sorts, terms and functions stay valid for as long as their solver lives, also across [`pop`](Solver::pop), unless
/// they were made in a [temporary scope](Solver::push_temporary). Misuse returns an [`Error`] and changes nothing.
pub struct Solver {
    /// For its objectives.
    pub(super) id: u64,
    pub(super) session: Session,
    pub(super) epochs: Epochs,
    /// For each temporary scope, what there was before it: scopes, later epochs, and what no `pop` took.
    pub(super) temporaries: Vec<(usize, usize, Permanent)>,
    pub(super) constructors: FxHashMap<Sort, Vec<Constructor>>,
    /// Whether the program may have terms with values of uninterpreted sorts.
    pub(super) has_elements: bool,
    /// How many objectives there have been, and the number of each group of soft assertions.
    pub(super) objectives: u64,
    pub(super) groups: Vec<(String, u64)>,
    /// How many scopes were open at the first rule that still stands.
    pub(super) depth_of_rules: Option<usize>,
}

impl std::fmt::Debug for Solver {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        let engine = &self.session.engine;
        out.debug_struct("Solver")
            .field("assertions", &engine.assertion_count())
            .field("scopes", &engine.depth())
            .finish_non_exhaustive()
    }
}

impl Default for Solver {
    fn default() -> Self {
        Self::new()
    }
}

fn to_integer(value: &BigInt) -> Integer {
    IBig::from_le_bytes(&value.to_signed_bytes_le()).into()
}

pub(super) fn to_big_int(value: &Integer) -> BigInt {
    BigInt::from_signed_bytes_le(&value.to_big().to_le_bytes())
}

/// Sorts and terms.
impl Solver {
    /// A solver with no assertions.
    pub fn new() -> Self {
        Self::with_session(Session::embedded(Options::default()))
    }

    pub(super) fn with_session(session: Session) -> Self {
        let (temporaries, constructors, objectives, groups) = Default::default();
        let (id, epochs) = (new_number(), Epochs::new());
        Self {
            id,
            session,
            epochs,
            temporaries,
            constructors,
            has_elements: false,
            objectives,
            groups,
            depth_of_rules: None,
        }
    }

    pub(super) fn terms(&self) -> &term::Terms {
        &self.session.engine.terms
    }

    pub(super) fn terms_mut(&mut self) -> &mut term::Terms {
        &mut self.session.engine.terms
    }

    pub(super) fn own<T: Index>(&self, (epoch, inner): (u64, T)) -> Result<T> {
        let is_own = epoch == self.epochs.of(inner) && inner.is_before(self.terms().mark());
        if is_own { Ok(inner) } else { Err(Error::ForeignHandle) }
    }

    /// For something that is pinned already.
    pub(super) fn handle<T: Index>(&self, inner: T) -> (u64, T) {
        (self.epochs.of(inner), inner)
    }

    pub(super) fn own_terms(&self, terms: &[Term]) -> Result<Vec<term::Term>> {
        terms.iter().map(|term| self.own(term.0)).collect()
    }

    pub(super) fn export<T: Index>(&mut self, inner: T) -> (u64, T) {
        self.session.engine.pin_terms();
        self.handle(inner)
    }

    pub(super) fn checked<T: Index>(
        &mut self,
        made: std::result::Result<T, SortError>,
    ) -> Result<(u64, T)> {
        made.map(|inner| self.export(inner))
            .map_err(|problem| Error::IllSorted(problem.to_string()))
    }

    /// The sort `Bool`.
    pub fn bool_sort(&self) -> Sort {
        Sort(self.handle(term::Sort::BOOL))
    }

    /// The sort `Int`.
    pub fn int_sort(&self) -> Sort {
        Sort(self.handle(term::Sort::INT))
    }

    /// The sort `Real`.
    pub fn real_sort(&self) -> Sort {
        Sort(self.handle(term::Sort::REAL))
    }

    /// The sort of bit-vectors of this width, from 1 to 2²⁰.
    pub fn bitvec_sort(&mut self, width: u32) -> Result<Sort> {
        let made = self.session.engine.terms.sorts.make(SortKind::BitVec(width));
        self.checked(made).map(Sort)
    }

    /// The sort `(_ FloatingPoint exponent_width precision)`. The precision counts the hidden bit, so
    /// `f32` has 8 and 24. The widths may be from 2 to 60, and from 2 to 4096.
    pub fn float_sort(&mut self, exponent_width: u32, precision: u32) -> Result<Sort> {
        let format = term::check_format(exponent_width, precision);
        let made = format.map(|format| self.session.engine.terms.sorts.float(format));
        self.checked(made).map(Sort)
    }

    /// The sort `RoundingMode`.
    pub fn rounding_mode_sort(&mut self) -> Result<Sort> {
        let made = self.session.engine.terms.sorts.rounding_mode();
        self.checked(made).map(Sort)
    }

    /// The sort of arrays from `index` to `element`.
    pub fn array_sort(&mut self, index: Sort, element: Sort) -> Result<Sort> {
        let kind = SortKind::Array(self.own(index.0)?, self.own(element.0)?);
        let made = self.session.engine.terms.sorts.make(kind);
        self.checked(made).map(Sort)
    }

    /// The sort `String`.
    pub fn string_sort(&mut self) -> Sort {
        let sort = self.session.engine.terms.sorts.string();
        Sort(self.export(sort))
    }

    /// The sort `RegLan`, of regular expressions over strings.
    pub fn regex_sort(&mut self) -> Sort {
        let sort = self.session.engine.terms.sorts.regex();
        Sort(self.export(sort))
    }

    /// The sort of finite sequences of `item`.
    pub fn seq_sort(&mut self, item: Sort) -> Result<Sort> {
        let kind = SortKind::Sequence(self.own(item.0)?);
        let made = self.session.engine.terms.sorts.make(kind);
        self.checked(made).map(Sort)
    }

    /// The sort of sets of `member`, which is that of arrays from `member` to `Bool`.
    pub fn set_sort(&mut self, member: Sort) -> Result<Sort> {
        self.array_sort(member, self.bool_sort())
    }

    /// A new uninterpreted sort. Names are for display and for [text](Solver::run), and need not be unique.
    pub fn declare_sort(&mut self, name: &str) -> Sort {
        let sort = self.session.engine.terms.sorts.fresh(name);
        self.session.name_sort(name, sort);
        Sort(self.export(sort))
    }

    /// A new constant.
    pub fn declare_const(&mut self, name: &str, sort: Sort) -> Result<Term> {
        let function = self.declare_fun(name, &[], sort)?;
        self.call(function, &[])
    }

    /// A new uninterpreted function.
    pub fn declare_fun(&mut self, name: &str, domain: &[Sort], range: Sort) -> Result<Function> {
        let domain = domain.iter().map(|sort| self.own(sort.0)).collect::<Result<Vec<_>>>()?;
        let range = self.own(range.0)?;
        let func = self.session.engine.terms.declare(name, &domain, range);
        self.session.name_function(name, func);
        Ok(Function(self.export(func)))
    }

    /// `true` or `false`.
    pub fn bool(&self, value: bool) -> Term {
        Term(self.handle(term::Term::boolean(value)))
    }

    /// An `Int` literal. An `Int` term is accepted wherever a `Real` is expected.
    pub fn int(&mut self, value: impl Into<BigInt>) -> Term {
        let literal =
            self.session.engine.terms.number(to_integer(&value.into()).into(), term::Sort::INT);
        Term(self.export(literal))
    }

    /// The `Real` literal `numerator / denominator`.
    pub fn real(
        &mut self,
        numerator: impl Into<BigInt>,
        denominator: impl Into<BigInt>,
    ) -> Result<Term> {
        let denominator = Some(to_integer(&denominator.into()))
            .filter(|d| !d.is_zero())
            .ok_or(Error::ZeroDenominator)?;
        let literal = self
            .session
            .engine
            .terms
            .number(Rational::new(&to_integer(&numerator.into()), &denominator), term::Sort::REAL);
        Ok(Term(self.export(literal)))
    }

    /// The bit-vector literal for `value` modulo 2<sup>`width`</sup>.
    pub fn bitvec(&mut self, width: u32, value: impl Into<BigInt>) -> Result<Term> {
        self.bitvec_sort(width)?;
        let literal =
            self.session.engine.terms.bits(Bits::from_integer(width, &to_integer(&value.into())));
        Ok(Term(self.export(literal)))
    }

    /// A floating-point literal, such as an `f32` or an `f64`. [`Op::FpFromBits`] and [`Op::FpFromReal`]
    /// give those of other formats.
    ///
    /// ```
    /// # use tollens::{Answer, Op, RoundingMode, Solver, Value};
    /// let mut solver = Solver::new();
    /// let sort = solver.float_sort(11, 53)?;
    /// let x = solver.declare_const("x", sort)?;
    /// let (mode, tenth) = (solver.rounding_mode(RoundingMode::NearestEven)?, solver.float(0.1));
    /// let (fifth, sum) = (solver.float(0.2), solver.apply(Op::FpAdd, &[mode, x, tenth])?);
    /// let facts = [solver.apply(Op::FpEq, &[sum, fifth])?, solver.apply(Op::FpGt, &[x, tenth])?];
    /// assert_eq!(solver.check_assuming(&facts)?, Answer::Sat);
    /// assert_eq!(solver.value(x)?, Value::Float(0.1f64.next_up().into()));
    /// # Ok::<(), tollens::Error>(())
    /// ```
    pub fn float(&mut self, value: impl Into<Float>) -> Term {
        let literal = self.session.engine.terms.float(&value.into().0);
        Term(self.export(literal))
    }

    /// A literal of the sort `RoundingMode`.
    pub fn rounding_mode(&mut self, mode: RoundingMode) -> Result<Term> {
        let made = self.session.engine.terms.mode(mode.inner());
        self.checked(made).map(Term)
    }

    /// The array that holds `element` at every value of the sort `index`.
    pub fn const_array(&mut self, index: Sort, element: Term) -> Result<Term> {
        let Sort((_, sort)) =
            self.sort_of(element).and_then(|element| self.array_sort(index, element))?;
        let made =
            self.session.engine.terms.apply_sorted(term::Op::ConstArray, &[element.0.1], sort);
        self.checked(made).map(Term)
    }

    /// A string literal. The text is taken as it is: it has no escapes.
    ///
    /// ```
    /// # use tollens::{Answer, Op, Solver, Value};
    /// let mut solver = Solver::new();
    /// let sort = solver.string_sort();
    /// let name = solver.declare_const("name", sort)?;
    /// let (extension, file) = (solver.string(".rs")?, solver.string("main.rs")?);
    /// let joined = solver.apply(Op::SeqConcat, &[name, extension])?;
    /// let equation = solver.apply(Op::Eq, &[joined, file])?;
    /// assert_eq!(solver.check_assuming(&[equation])?, Answer::Sat);
    /// assert_eq!(solver.value(name)?, Value::String("main".into()));
    /// # Ok::<(), tollens::Error>(())
    /// ```
    pub fn string(&mut self, text: impl Into<SmtString>) -> Result<Term> {
        let text = text.into();
        if let Some(&code) = text.code_points().iter().find(|&&code| code > MAX_CHAR) {
            return Err(Error::BadCharacter(code));
        }
        let literal = self.session.engine.terms.text(text.code_points());
        Ok(Term(self.export(literal)))
    }

    /// The sequence of the sort `item` that has no items.
    pub fn empty_seq(&mut self, item: Sort) -> Result<Term> {
        let Sort((_, sort)) = self.seq_sort(item)?;
        let empty = self.session.engine.terms.join(&[], sort);
        Ok(Term(self.export(empty)))
    }

    /// The set of the sort `member` that has no members.
    pub fn empty_set(&mut self, member: Sort) -> Result<Term> {
        self.const_array(member, self.bool(false))
    }

    /// Applies a built-in operator, to as many arguments as SMT-LIB allows.
    ///
    /// ```
    /// # use tollens::{Error, Op, Solver};
    /// let mut solver = Solver::new();
    /// let (one, yes) = (solver.int(1), solver.bool(true));
    /// let sum = solver.apply(Op::Add, &[one, one, one])?;
    /// assert_eq!(solver.display(sum)?, "(+ 1 1 1)");
    /// assert!(matches!(solver.apply(Op::Add, &[one, yes]), Err(Error::IllSorted(_))));
    /// # Ok::<(), Error>(())
    /// ```
    pub fn apply(&mut self, op: Op, args: &[Term]) -> Result<Term> {
        self.apply_inner(op.inner(), args)
    }

    /// Applies a function.
    pub fn call(&mut self, function: Function, args: &[Term]) -> Result<Term> {
        let func = self.own(function.0)?;
        if self.terms().function(func).definition.is_empty() {
            return self.apply_inner(term::Op::Apply(func), args);
        }
        let call = self.apply_inner(term::Op::Call(func), args)?.0.1;
        let body =
            self.terms_mut().expand(call, &Budget::default()).map_err(|stop| self.stopped(stop))?;
        Ok(Term(self.export(body.unwrap_or(call))))
    }

    fn apply_inner(&mut self, op: term::Op, args: &[Term]) -> Result<Term> {
        let args = self.own_terms(args)?;
        let made = self.session.engine.terms.apply(op, &args);
        self.checked(made).map(Term)
    }

    /// The sort of a term.
    pub fn sort_of(&self, term: Term) -> Result<Sort> {
        Ok(Sort(self.handle(self.session.engine.terms.sort(self.own(term.0)?))))
    }

    /// A term as SMT-LIB text.
    pub fn display(&self, term: Term) -> Result<String> {
        Ok(self.session.text(self.own(term.0)?))
    }
}

/// Asserting and checking.
impl Solver {
    /// Sets an option by its SMT-LIB name, without the colon. Those that matter here are `timeout`,
    /// `memory-limit`, `reproducible-resource-limit`, `random-seed`, `threads`, `minimize-cores` and `opt.priority`.
    pub fn set_option(&mut self, name: &str, value: &str) -> Result<()> {
        self.session.options.set(name, value).map_err(|rejection| match rejection {
            Rejection::Unknown => Error::BadOption(format!("there is no option '{name}'")),
            Rejection::Expected(what) => {
                Error::BadOption(format!("the value of {name} must be {what}"))
            }
        })?;
        self.session.apply_options();
        Ok(())
    }

    /// A handle with which another thread can stop a check.
    pub fn interrupt_handle(&self) -> Interrupt {
        Interrupt(self.session.engine.budget.interrupt.clone())
    }

    pub(super) fn formula(&self, term: Term) -> Result<term::Term> {
        match self.sort_of(term)?.0 {
            (_, term::Sort::BOOL) => Ok(term.0.1),
            (_, sort) => Err(Error::IllSorted(format!(
                "expected a Bool, found {}",
                sort_text(&self.session.engine.terms, sort)
            ))),
        }
    }

    pub(super) fn formulas(&self, terms: &[Term]) -> Result<Vec<term::Term>> {
        terms.iter().map(|&term| self.formula(term)).collect()
    }

    /// An interrupt stops one call alone.
    pub(super) fn stopped(&self, stop: Stop) -> Error {
        self.session.engine.budget.acknowledge_interrupt();
        Error::Stopped(stop.into())
    }

    /// States that a formula holds, until the current scope is popped.
    pub fn assert(&mut self, formula: Term) -> Result<()> {
        let formula = self.admit(self.formula(formula)?);
        self.session.change().assert(formula, false);
        Ok(())
    }

    /// For a term that a check will see. The engine must know if it has a value of an uninterpreted sort.
    pub(super) fn admit(&mut self, term: term::Term) -> term::Term {
        let terms = self.terms();
        let is_element = |part| matches!(terms.op(part), term::Op::Element(_));
        if self.has_elements
            && terms
                .subterms(&[term], |_| true, &Budget::default())
                .into_iter()
                .flatten()
                .any(is_element)
        {
            self.session.engine.note_abstract_values();
        }
        term
    }

    /// Opens a scope.
    pub fn push(&mut self) {
        self.session.push();
    }

    /// Closes the innermost scope, taking back what was asserted in it.
    pub fn pop(&mut self) -> Result<()> {
        let depth = self.session.engine.depth().checked_sub(1).ok_or(Error::NoScope)?;
        if let Some((_, epochs, permanent)) = self.temporaries.pop_if(|scope| scope.0 == depth) {
            self.session.return_to(permanent);
            self.epochs.later.truncate(epochs);
            let mut kept = std::mem::take(&mut self.constructors);
            kept.retain(|_, all| all.first().is_some_and(|first| self.own(first.make.0).is_ok()));
            self.constructors = kept;
        }
        self.session.pop_to(depth);
        self.forget_closed_scopes();
        Ok(())
    }

    /// A temporary scope that a script has closed keeps its terms.
    pub(super) fn forget_closed_scopes(&mut self) {
        let engine = &mut self.session.engine;
        self.temporaries
            .truncate(self.temporaries.partition_point(|scope| scope.0 < engine.depth()));
        if self.depth_of_rules.take_if(|depth| *depth > engine.depth()).is_some() {
            engine.expects_horn_clauses = false;
        }
    }

    /// Decides whether the assertions can all hold.
    pub fn check(&mut self) -> Answer {
        self.session.check_terms(Vec::new()).into()
    }

    /// Decides whether the assertions and `assumptions` can all hold. The assumptions last for
    /// this check alone, and are what [`unsat_core`](Solver::unsat_core) chooses from.
    ///
    /// ```
    /// # use tollens::{Answer, Op, Solver};
    /// let mut solver = Solver::new();
    /// let p = solver.declare_const("p", solver.bool_sort())?;
    /// let q = solver.declare_const("q", solver.bool_sort())?;
    /// let not_p = solver.apply(Op::Not, &[p])?;
    /// assert_eq!(solver.check_assuming(&[p, q, not_p])?, Answer::Unsat);
    /// assert_eq!(solver.unsat_core()?, [p, not_p]);
    /// # Ok::<(), tollens::Error>(())
    /// ```
    pub fn check_assuming(&mut self, assumptions: &[Term]) -> Result<Answer> {
        let formulas = self.formulas(assumptions)?.into_iter().map(|own| self.admit(own)).collect();
        Ok(self.session.check_terms(formulas).into())
    }

    /// After [`Answer::Unsat`]: assumptions of that check which, with the assertions, cannot hold.
    pub fn unsat_core(&mut self) -> Result<Vec<Term>> {
        if self.session.options.minimize_cores {
            self.session.engine.minimize_core();
        }
        let core = self.session.engine.core().ok_or(Error::NoCore)?;
        let failed = core.assumptions.iter().filter_map(|&at| self.session.assumption(at));
        let failed: Vec<term::Term> = failed.collect();
        // A script may have made them.
        self.session.keep_meanings_of(&failed);
        Ok(failed.into_iter().map(|own| Term(self.export(own))).collect())
    }

    /// After [`Answer::Sat`]: the value of any term in the model, until the assertions change.
    /// After an incomplete [`Answer::Unknown`], its value in the candidate model.
    pub fn value(&mut self, term: Term) -> Result<Value> {
        self.literal(term).map(|literal| self.to_value(literal))
    }

    /// When [`value`](Solver::value) has one for a set: its members, in no particular order. `None` if
    /// it has all but a few values of a sort that is too large to list. If the model gives it by a formula over
    /// such a sort, the error is [`Error::Unsupported`], and [`array_table`](Solver::array_table) has that formula.
    ///
    /// ```
    /// # use tollens::{Answer, Op, Solver, Value};
    /// let mut solver = Solver::new();
    /// let sort = solver.set_sort(solver.int_sort())?;
    /// let (set, seven, two) = (solver.declare_const("set", sort)?, solver.int(7), solver.int(2));
    /// let size = solver.apply(Op::SetCard, &[set])?;
    /// let facts = [solver.apply(Op::SetMember, &[seven, set])?, solver.apply(Op::Eq, &[size, two])?];
    /// assert_eq!(solver.check_assuming(&facts)?, Answer::Sat);
    /// let members = solver.members(set)?.unwrap();
    /// assert!(members.len() == 2 && members.contains(&Value::Int(7.into())));
    /// # Ok::<(), tollens::Error>(())
    /// ```
    pub fn members(&mut self, set: Term) -> Result<Option<Vec<Value>>> {
        let Sort((_, sort)) = self.sort_of(set)?;
        if self.session.engine.terms.sorts.member(sort).is_none() {
            let found = sort_text(&self.session.engine.terms, sort);
            return Err(Error::IllSorted(format!("expected a set, found {found}")));
        }
        let whole = self.literal(set)?;
        let (terms, mut rest, mut listed) = (self.terms_mut(), whole, Vec::new());
        while let Some([below, index, _]) = terms.matches(term::Op::Store, rest) {
            listed.push(index);
            rest = below;
        }
        listed.reverse();
        let members = match terms.matches(term::Op::ConstArray, rest) {
            Some([term::Term::FALSE]) => Some(listed),
            Some(_) => Heap::default().all_but(terms, sort, listed.into_iter()),
            None => Some(self.tested_members(whole)?),
        };
        Ok(members.map(|members| members.into_iter().map(|own| self.to_value(own)).collect()))
    }

    /// Tries each value of the sort.
    fn tested_members(&mut self, set: term::Term) -> Result<Vec<term::Term>> {
        let (sort, mut members) = (self.terms().sort(set), Vec::new());
        let all = Heap::default().all_but(self.terms_mut(), sort, std::iter::empty());
        let too_large = || Error::Unsupported("the set is a formula over a large sort".into());
        for candidate in all.ok_or_else(too_large)? {
            let test = self.terms_mut().make(term::Op::Select, &[set, candidate]);
            if self.value_of(test)? == term::Term::TRUE {
                members.push(candidate);
            }
        }
        Ok(members)
    }

    /// The value of `term` in the model, as a term.
    pub(super) fn literal(&mut self, term: Term) -> Result<term::Term> {
        self.value_of(self.own(term.0)?)
    }

    pub(super) fn value_of(&mut self, term: term::Term) -> Result<term::Term> {
        self.session.engine.budget.restart();
        self.session.engine.value(term).map_err(|stop| self.stopped(stop))?.ok_or(Error::NoModel)
    }

    /// It recurses only as deep as sorts are nested.
    pub(super) fn to_value(&self, value: term::Term) -> Value {
        let terms = &self.session.engine.terms;
        match (terms.sort(value), terms.as_number(value), terms.as_bits(value)) {
            _ if let Some(text) = terms.as_text(value) => {
                Value::String(text.iter().copied().collect())
            }
            _ if terms.is_sequence(value) => {
                let units = terms.pieces(value).into_iter();
                Value::Seq(units.map(|unit| self.to_value(terms.args(unit)[0])).collect())
            }
            _ if let Some(float) = terms.as_float(value) => Value::Float(Float(float)),
            _ if let Some(mode) = terms.as_mode(value) => {
                Value::RoundingMode(RoundingMode::of(mode))
            }
            (term::Sort::BOOL, ..) => Value::Bool(value == term::Term::TRUE),
            (term::Sort::INT, Some(number), _) => Value::Int(to_big_int(&number.numerator())),
            (_, Some(number), _) => Value::Real(BigRational::new(
                to_big_int(&number.numerator()),
                to_big_int(&number.denominator()),
            )),
            (_, _, Some(bits)) => Value::BitVec {
                width: bits.width(),
                value: to_big_int(&bits.unsigned()).into_parts().1,
            },
            _ => Value::Text(self.session.text(value)),
        }
    }
}
