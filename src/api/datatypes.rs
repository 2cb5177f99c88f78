//! Declaring datatypes, and the functions that they bring.

use super::solver::{Result, Solver};
use super::types::{Constructor, Error, Function, Sort};
use crate::term::{self, Op, SortKind};

/// The sort of a field.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FieldSort {
    /// One that exists already.
    Sort(Sort),
    /// The datatype at this position among those that are declared together.
    Member(usize),
}

impl From<Sort> for FieldSort {
    fn from(sort: Sort) -> Self {
        Self::Sort(sort)
    }
}

/// A datatype to declare. See [`Solver::declare_datatypes`] for an example.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Datatype {
    name: String,
    constructors: Vec<(String, Vec<(String, FieldSort)>)>,
}

impl Datatype {
    /// With no constructor yet.
    pub fn new(name: &str) -> Self {
        Self { name: name.into(), constructors: Vec::new() }
    }

    /// Adds a constructor with these named fields.
    #[must_use]
    pub fn constructor(mut self, name: &str, fields: &[(&str, FieldSort)]) -> Self {
        let fields = fields.iter().map(|&(name, sort)| (name.into(), sort));
        self.constructors.push((name.into(), fields.collect()));
        self
    }
}

/// Datatypes. Those with sort parameters, or nested in arrays and sequences, are declared by [`run`](Solver::run).
impl Solver {
    /// Declares datatypes of finite trees, which may have each other as fields.
    ///
    /// ```
    /// # use tollens::{Answer, Datatype, FieldSort, Op, Solver};
    /// let mut solver = Solver::new();
    /// let fields = [("first", solver.int_sort().into()), ("rest", FieldSort::Member(0))];
    /// let list = Datatype::new("Ints").constructor("none", &[]).constructor("cons", &fields);
    /// let list = solver.declare_datatypes(&[list])?[0];
    /// let cons = solver.constructors(list)?.remove(1);
    ///
    /// let (xs, one) = (solver.declare_const("xs", list)?, solver.int(1));
    /// let longer = solver.call(cons.make, &[one, xs])?;
    /// let is_cyclic = solver.apply(Op::Eq, &[xs, longer])?;
    /// assert_eq!(solver.check_assuming(&[is_cyclic])?, Answer::Unsat);
    /// let first = solver.call(cons.fields[0], &[longer])?;
    /// assert_eq!(solver.simplify(first)?, one);
    /// # Ok::<(), tollens::Error>(())
    /// ```
    pub fn declare_datatypes(&mut self, datatypes: &[Datatype]) -> Result<Vec<Sort>> {
        self.declare_group(datatypes, false)
    }

    /// The same, but the trees may be infinite.
    ///
    /// ```
    /// # use tollens::{Answer, Datatype, FieldSort, Solver};
    /// let mut solver = Solver::new();
    /// let fields = [("now", solver.bool_sort().into()), ("later", FieldSort::Member(0))];
    /// let stream = solver.declare_codatatypes(&[Datatype::new("Stream").constructor("step", &fields)])?[0];
    /// solver.declare_const("s", stream)?;
    /// let repeats = solver.parse_term("(= s (step true s))", &[])?;
    /// assert_eq!(solver.check_assuming(&[repeats])?, Answer::Sat);
    /// # Ok::<(), tollens::Error>(())
    /// ```
    pub fn declare_codatatypes(&mut self, datatypes: &[Datatype]) -> Result<Vec<Sort>> {
        self.declare_group(datatypes, true)
    }

    fn declare_group(&mut self, datatypes: &[Datatype], is_coinductive: bool) -> Result<Vec<Sort>> {
        let before = self.terms().mark();
        let sorts = self
            .define_group(datatypes, is_coinductive)
            .inspect_err(|_| self.terms_mut().truncate(before))?;
        for (datatype, &sort) in datatypes.iter().zip(&sorts) {
            self.session.name_sort(&datatype.name, sort);
        }
        Ok(sorts.into_iter().map(|sort| Sort(self.export(sort))).collect())
    }

    fn define_group(
        &mut self,
        datatypes: &[Datatype],
        is_coinductive: bool,
    ) -> Result<Vec<term::Sort>> {
        let ill_sorted = |problem: term::SortError| Error::IllSorted(problem.to_string());
        let sorts = &mut self.terms_mut().sorts;
        sorts.begin_datatypes();
        let heads: Vec<_> = datatypes.iter().map(|own| sorts.declare(&own.name, 0)).collect();
        let members = heads
            .iter()
            .map(|&head| sorts.make(SortKind::Declared(head, [].into())).map_err(ill_sorted));
        let members = members.collect::<Result<Vec<_>>>()?;
        let field = |(name, sort): &(String, FieldSort)| {
            let sort = match *sort {
                FieldSort::Sort(sort) => self.own(sort.0)?,
                FieldSort::Member(at) => *members
                    .get(at)
                    .ok_or_else(|| Error::IllSorted(format!("there is no datatype {at}")))?,
            };
            Ok(term::Field { name: name.as_str().into(), sort })
        };
        let mut group = Vec::new();
        for (datatype, head) in datatypes.iter().zip(heads) {
            if datatype.constructors.is_empty() {
                return Err(Error::IllSorted("a datatype needs at least one constructor".into()));
            }
            let constructors = datatype.constructors.iter().map(|(name, fields)| {
                Ok(term::Constructor {
                    name: name.as_str().into(),
                    fields: fields.iter().map(field).collect::<Result<_>>()?,
                })
            });
            group.push((head, constructors.collect::<Result<_>>()?));
        }
        self.terms_mut().sorts.define_datatypes(group, is_coinductive).map_err(ill_sorted)?;
        Ok(members)
    }

    /// In the order of their declaration. Any other sort than a datatype has none. See
    /// [`declare_datatypes`](Solver::declare_datatypes) for an example.
    pub fn constructors(&mut self, sort: Sort) -> Result<Vec<Constructor>> {
        let inner = self.own(sort.0)?;
        if !self.constructors.contains_key(&sort) {
            let declared = self.terms().sorts.constructors(inner).to_vec().into_iter().zip(0..);
            let constructors = declared.map(|(term::Constructor { name, fields }, at)| {
                let domain: Vec<term::Sort> = fields.iter().map(|field| field.sort).collect();
                let make = self.as_function(&name, Op::Construct(at), &domain, inner);
                let test =
                    self.as_function(&format!("is-{name}"), Op::Is(at), &[inner], term::Sort::BOOL);
                let fields = fields.iter().zip(0..);
                let fields = fields.map(|(own, position)| {
                    self.as_function(&own.name, Op::Field(at, position), &[inner], own.sort)
                });
                Constructor { make, test, fields: fields.collect() }
            });
            let constructors = constructors.collect();
            self.constructors.insert(sort, constructors);
        }
        Ok(self.constructors[&sort].clone())
    }

    /// A macro that applies `op`.
    fn as_function(
        &mut self,
        name: &str,
        op: Op,
        domain: &[term::Sort],
        range: term::Sort,
    ) -> Function {
        let terms = self.terms_mut();
        let parameters: Vec<term::Term> =
            domain.iter().map(|&sort| terms.fresh_bound(sort)).collect();
        let body = terms.make_sorted(op, &parameters, range);
        let func = terms.define(name, &parameters, body);
        Function(self.export(func))
    }
}
