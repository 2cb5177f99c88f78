//! One solver of Tollens, with what its sorts, functions and terms are for ours. This file goes from ours to those.
//!
//! Each scope is a temporary one, so that `pop` gives back all that was made in it. Functions are declared under
//! their serial numbers, since our names need not be unique, and may be those of operators.

use crate::ast::{Ast, Binding, Decl, FieldSort, Kind, Literal, Meaning, Sort, Symbol};
use crate::definitions::{Definition, Definitions};
use crate::error::{Error, Result};
use crate::operators::is_partial;
use crate::printer;
use crate::rewrite::{instantiate, subterms};
use num_bigint::BigInt;
use rustc_hash::FxHashMap;
use std::hash::Hash;
use tollens::{Datatype, Function, Op, Term};

/// Binders and recursive definitions are put by recursion.
const MAX_NESTING: usize = 200;

/// Pairs that can be looked up from either side, and taken back.
pub struct Pairs<T> {
    pub list: Vec<(Ast, T)>,
    theirs: FxHashMap<u64, T>,
    ours: FxHashMap<T, Ast>,
}

impl<T: Copy + Eq + Hash> Pairs<T> {
    fn new() -> Self {
        Self { list: Vec::new(), theirs: FxHashMap::default(), ours: FxHashMap::default() }
    }

    pub fn insert(&mut self, ours: &Ast, theirs: T) -> T {
        self.theirs.insert(ours.serial, theirs);
        self.ours.insert(theirs, ours.clone());
        self.list.push((ours.clone(), theirs));
        theirs
    }

    pub fn ours(&self, theirs: T) -> Option<Ast> {
        self.ours.get(&theirs).cloned()
    }

    fn truncate(&mut self, len: usize) {
        for (ours, theirs) in self.list.drain(len..) {
            self.theirs.remove(&ours.serial);
            self.ours.remove(&theirs);
        }
    }
}

pub struct Bridge {
    pub solver: tollens::Solver,
    /// The uninterpreted sorts and the datatypes.
    pub sorts: Pairs<tollens::Sort>,
    pub functions: Pairs<Function>,
    /// By serial number, with those in order.
    terms: FxHashMap<u64, Term>,
    serials: Vec<u64>,
    /// The applications whose results the standard may leave open, each with its position among the serial numbers.
    partial: Vec<(usize, Ast)>,
    scopes: Vec<[usize; 3]>,
    definitions: Definitions,
    /// The recursive functions that have been declared, and still lack their definitions.
    undefined: Vec<Ast>,
    nesting: usize,
    /// Whether it reads text, so that a function which we do not know is one that the text has declared.
    pub is_reader: bool,
}

impl Bridge {
    pub fn new(definitions: &Definitions) -> Result<Self> {
        let mut solver = tollens::Solver::new();
        solver.set_option("assume-termination", "true")?;
        let (terms, serials, partial, scopes, undefined) = Default::default();
        let (sorts, functions, definitions) = (Pairs::new(), Pairs::new(), definitions.clone());
        Ok(Self {
            solver,
            sorts,
            functions,
            terms,
            serials,
            partial,
            scopes,
            definitions,
            undefined,
            nesting: 0,
            is_reader: false,
        })
    }

    pub fn size(&self) -> usize {
        self.serials.len()
    }

    pub fn push(&mut self) {
        self.solver.push_temporary();
        self.scopes.push(self.mark());
    }

    pub fn pop(&mut self) -> Result {
        let Some(mark) = self.scopes.pop() else { return Ok(()) };
        self.forget_since(mark);
        Ok(self.solver.pop()?)
    }

    fn mark(&self) -> [usize; 3] {
        [self.sorts.list.len(), self.functions.list.len(), self.serials.len()]
    }

    fn forget_since(&mut self, [sorts, functions, terms]: [usize; 3]) {
        self.sorts.truncate(sorts);
        self.functions.truncate(functions);
        self.partial.truncate(self.partial.partition_point(|own| own.0 < terms));
        self.serials.drain(terms..).for_each(|serial| _ = self.terms.remove(&serial));
    }

    pub fn partial_applications(&self) -> Vec<Ast> {
        self.partial.iter().map(|own| own.1.clone()).collect()
    }

    pub fn knows(&self, function: &Ast) -> bool {
        self.functions.theirs.contains_key(&function.serial)
    }

    /// For a task that may come back to this bridge.
    pub fn nested<T>(&mut self, task: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.nesting == MAX_NESTING {
            return Err(Error::unsupported("binders or datatypes that are nested so deep"));
        }
        self.nesting += 1;
        let result = task(self);
        self.nesting -= 1;
        result
    }

    pub fn sort(&mut self, sort: &Ast) -> Result<tollens::Sort> {
        if let Some(&known) = self.sorts.theirs.get(&sort.serial) {
            return Ok(known);
        }
        Ok(match sort.as_sort()? {
            Sort::Bool => self.solver.bool_sort(),
            Sort::Int => self.solver.int_sort(),
            Sort::Real => self.solver.real_sort(),
            Sort::Array(index, element) => {
                let (index, element) = (self.sort(index)?, self.sort(element)?);
                self.solver.array_sort(index, element)?
            }
            Sort::Seq(item) if !item.is(&Sort::Char) => {
                let item = self.sort(item)?;
                self.solver.seq_sort(item)?
            }
            Sort::Uninterpreted(_) => {
                self.sorts.insert(sort, self.solver.declare_sort(&format!("!{}", sort.serial)))
            }
            Sort::Datatype(group, at) => {
                let members: Vec<Ast> =
                    (0..group.len()).map(|at| Sort::Datatype(group.clone(), at).into()).collect();
                let datatypes = self.nested(|this| {
                    members.iter().map(|member| this.datatype(member)).collect::<Result<Vec<_>>>()
                })?;
                let sorts = self.solver.declare_datatypes(&datatypes)?;
                members
                    .iter()
                    .zip(&sorts)
                    .for_each(|(member, &own)| _ = self.sorts.insert(member, own));
                sorts[*at]
            }
            _ => self.solver.parse_sort(&printer::text(sort))?,
        })
    }

    /// Only text needs the names of its constructors and selectors.
    fn datatype(&mut self, sort: &Ast) -> Result<Datatype> {
        let (mut datatype, prefix) =
            (Datatype::new(&format!("!{}", sort.serial)), if self.is_reader { "" } else { "!" });
        for constructor in sort.constructors()? {
            let names: Vec<String> =
                constructor.fields.iter().map(|(name, _)| format!("{prefix}{name}")).collect();
            let field = |(_, sort): &(_, FieldSort)| match sort {
                FieldSort::Sort(sort) => self.sort(sort).map(tollens::FieldSort::Sort),
                FieldSort::Member(at) => Ok(tollens::FieldSort::Member(*at)),
            };
            let sorts = constructor.fields.iter().map(field).collect::<Result<Vec<_>>>()?;
            let fields: Vec<_> = names.iter().map(String::as_str).zip(sorts).collect();
            datatype = datatype.constructor(&format!("{prefix}{}", constructor.name), &fields);
        }
        Ok(datatype)
    }

    /// For a declaration that is no operator and no literal.
    pub fn function(&mut self, function: &Ast) -> Result<Function> {
        if let Some(&known) = self.functions.theirs.get(&function.serial) {
            return Ok(known);
        }
        let Decl { meaning, domain, range, .. } = function.as_decl()?;
        let domain = domain.iter().map(|sort| self.sort(sort)).collect::<Result<Vec<_>>>()?;
        let range = self.sort(range)?;
        let theirs = match *meaning {
            Meaning::Construct(at) => self.solver.constructors(range)?[at].make,
            Meaning::Test(at) => self.solver.constructors(domain[0])?[at].test,
            Meaning::Field(at, position) => {
                self.solver.constructors(domain[0])?[at].fields[position]
            }
            Meaning::Literal(_) | Meaning::Operator(..) => {
                return Err(Error::expected("a declared function"));
            }
            _ => self.solver.declare_fun(&format!("!{}", function.serial), &domain, range)?,
        };
        self.undefined.extend((*meaning == Meaning::Recursive).then(|| function.clone()));
        Ok(self.functions.insert(function, theirs))
    }

    /// After an error, it is as if the term had never been put.
    pub fn term(&mut self, root: &Ast) -> Result<Term> {
        let before = self.mark();
        let result = self.put_with_definitions(root).inspect_err(|_| self.forget_since(before));
        self.undefined.clear();
        result
    }

    fn put_with_definitions(&mut self, root: &Ast) -> Result<Term> {
        let term = self.put(root)?;
        let mut defined = Vec::new();
        // A body may bring more functions, which are all defined together.
        while let Some(function) = self.undefined.get(defined.len()).cloned() {
            let Definition { parameters, body } = self
                .definitions
                .get(&function)
                .ok_or_else(|| Error::unsupported("a recursive function without its definition"))?;
            defined.push((self.function(&function)?, self.put_all(&parameters)?, self.put(&body)?));
        }
        if !defined.is_empty() {
            self.solver.define_recursive(&Vec::from_iter(
                defined.iter().map(|own| (own.0, &own.1[..], own.2)),
            ))?;
        }
        Ok(term)
    }

    fn put_all(&mut self, roots: &[Ast]) -> Result<Vec<Term>> {
        roots.iter().map(|root| self.put(root)).collect()
    }

    fn put(&mut self, root: &Ast) -> Result<Term> {
        if root.sort().is_err() || root.free > 0 {
            return Err(Error::expected("an expression without free variables"));
        }
        let is_new = |part: &Ast| {
            part.free == 0 && part.kind != Kind::Pattern && !self.terms.contains_key(&part.serial)
        };
        for part in subterms(std::slice::from_ref(root), is_new) {
            let term = match &part.kind {
                Kind::App(function) => self.application(function, &part.args)?,
                _ => self.nested(|this| this.binder(&part))?,
            };
            self.terms.insert(part.serial, term);
            self.partial.extend(is_partial(&part).then(|| (self.serials.len(), part.clone())));
            self.serials.push(part.serial);
        }
        Ok(self.terms[&root.serial])
    }

    fn binder(&mut self, term: &Ast) -> Result<Term> {
        let binder = term.as_binder()?;
        let locals = binder
            .variables
            .iter()
            .rev()
            .map(|(name, sort)| Ast::local(name.clone(), sort.clone()));
        let mut locals = locals.collect::<Result<Vec<_>>>()?;
        let parts =
            term.args.iter().map(|part| instantiate(part, &locals)).collect::<Result<Vec<_>>>()?;
        locals.reverse();
        let (variables, body) = (self.put_all(&locals)?, self.put(&parts[0])?);
        let patterns = parts[1..]
            .iter()
            .map(|pattern| self.put_all(&pattern.args))
            .collect::<Result<Vec<_>>>()?;
        let patterns: Vec<&[Term]> = patterns.iter().map(Vec::as_slice).collect();
        Ok(match binder.binding {
            Binding::Forall => self.solver.forall(&variables, body, &patterns),
            Binding::Exists => self.solver.exists(&variables, body, &patterns),
            Binding::Lambda => self.solver.lambda(variables[0], body),
        }?)
    }

    fn application(&mut self, function: &Ast, args: &[Ast]) -> Result<Term> {
        let (decl, args) =
            (function.as_decl()?, Vec::from_iter(args.iter().map(|arg| self.terms[&arg.serial])));
        let name = if let Symbol::Text(text) = &decl.name { text } else { "" };
        Ok(match (&decl.meaning, decl.range.as_sort()?, name) {
            (Meaning::Literal(Literal::Number(value)), sort, _) => match *sort {
                Sort::BitVec(width) => self.solver.bitvec(width, value.to_integer())?,
                Sort::Int => self.solver.int(value.to_integer()),
                _ => self.solver.real(value.numer().clone(), value.denom().clone())?,
            },
            (Meaning::Literal(Literal::Text(codes)), ..) => {
                self.solver.string(codes.iter().copied().collect::<tollens::SmtString>())?
            }
            (
                Meaning::Literal(Literal::Float(bits)),
                &Sort::Float(exponent_width, precision),
                _,
            ) => {
                let encoding =
                    self.solver.bitvec(exponent_width + precision, BigInt::from(bits.clone()))?;
                self.solver.apply(Op::FpFromBits { exponent_width, precision }, &[encoding])?
            }
            (&Meaning::Literal(Literal::Element(number)), ..) => {
                let sort = self.sort(&decl.range)?;
                self.solver.element(sort, number)?
            }
            (Meaning::Operator(..), Sort::Array(index, _), "const") => {
                let index = self.sort(index)?;
                self.solver.const_array(index, args[0])?
            }
            (Meaning::Operator(..), Sort::Seq(item), "seq.empty") => {
                let item = self.sort(item)?;
                self.solver.empty_seq(item)?
            }
            // An item of a string is a number in Tollens, until something takes it as a character.
            (Meaning::Operator(..), Sort::Char, "seq.nth") => {
                let bindings = [("s", args[0]), ("i", args[1])];
                self.solver.parse_term("(ite true (seq.nth s i) (_ Char 0))", &bindings)?
            }
            (Meaning::Operator(..), _, name @ ("and" | "or")) => {
                self.solver.apply(if name == "and" { Op::And } else { Op::Or }, &args)?
            }
            (Meaning::Literal(_) | Meaning::Operator(..), ..) => {
                self.solver.apply_named(&printer::identifier(decl), &args)?
            }
            _ => {
                let function = self.function(function)?;
                self.solver.call(function, &args)?
            }
        })
    }
}
