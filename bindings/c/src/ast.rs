//! Sorts, declarations and terms, as one kind of node that is counted by reference.
//!
//! Invariant: equal nodes are one node, in all contexts. Every term is well sorted. Bound variables have de Bruijn
//! indices, with 0 for the last variable of the innermost binder.

use crate::error::{Error, Result};
use num_bigint::BigUint;
use num_rational::BigRational;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, LazyLock, Mutex, PoisonError, Weak};

/// Sorts are taken apart by recursion.
const MAX_SORT_DEPTH: u32 = 200;
/// The table is swept when it has doubled, but not while it is smaller than this.
const MIN_SWEEP: usize = 4096;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Symbol {
    Number(i32),
    Text(Arc<str>),
}

impl From<&str> for Symbol {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl std::fmt::Display for Symbol {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::Number(number) => write!(out, "k!{number}"),
            Self::Text(text) => out.write_str(text),
        }
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum FieldSort {
    Sort(Ast),
    /// By its position in the group.
    Member(usize),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Constructor {
    pub name: Symbol,
    pub fields: Vec<(Symbol, FieldSort)>,
}

/// Datatypes that are declared together, each with its name.
pub type Group = Arc<[(Symbol, Vec<Constructor>)]>;

/// A string is a sequence of characters.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Sort {
    Bool,
    Int,
    Real,
    BitVec(u32),
    Float(u32, u32),
    RoundingMode,
    Char,
    Seq(Ast),
    Regex,
    Array(Ast, Ast),
    Uninterpreted(Symbol),
    Datatype(Group, usize),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Literal {
    /// Also a bit-vector, as an unsigned number.
    Number(BigRational),
    /// In SMT-LIB.
    Algebraic(String),
    /// By its encoding. There is one NaN.
    Float(BigUint),
    Text(Vec<u32>),
    Char(u32),
    /// Of an uninterpreted sort.
    Element(u32),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Meaning {
    Declared,
    /// With a number that tells it from every other of its name.
    Fresh(u64),
    /// A constant that stands for a bound variable while its binder is open.
    Local(u64),
    Recursive,
    Literal(Literal),
    /// With its code in `Z3_decl_kind`, and its indices.
    Operator(u32, Vec<i64>),
    Construct(usize),
    Test(usize),
    Field(usize, usize),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Decl {
    pub name: Symbol,
    pub meaning: Meaning,
    pub domain: Vec<Ast>,
    pub range: Ast,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Binding {
    Forall,
    Exists,
    Lambda,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Binder {
    pub binding: Binding,
    pub variables: Vec<(Symbol, Ast)>,
    pub weight: u32,
    /// Its own name, and that of its Skolem functions.
    pub names: [Symbol; 2],
}

/// A node has arguments too. Those of a binder are its body and then its patterns.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Kind {
    Sort(Sort),
    Decl(Box<Decl>),
    App(Ast),
    Var(u32, Ast),
    Binder(Box<Binder>),
    Pattern,
}

pub struct Node {
    /// No other node has had it.
    pub serial: u64,
    /// Of its structure alone, so that an equal node has it again in a later life.
    pub hash: u64,
    pub kind: Kind,
    pub args: Vec<Ast>,
    /// One more than the greatest index of a free variable.
    pub free: u32,
    pub depth: u32,
}

#[derive(Clone)]
pub struct Ast(pub Arc<Node>);

impl std::ops::Deref for Ast {
    type Target = Node;
    fn deref(&self) -> &Node {
        &self.0
    }
}

impl PartialEq for Ast {
    fn eq(&self, other: &Self) -> bool {
        self.serial == other.serial
    }
}

impl Eq for Ast {}

impl Hash for Ast {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.0.hash.hash(hasher);
    }
}

/// Without recursion, since a term may be a million deep.
impl Drop for Node {
    fn drop(&mut self) {
        let mut open = std::mem::take(&mut self.args);
        while let Some(Ast(arg)) = open.pop() {
            open.extend(
                Arc::into_inner(arg)
                    .into_iter()
                    .flat_map(|mut last| std::mem::take(&mut last.args)),
            );
        }
    }
}

/// The nodes by their hashes. It keeps none alive.
#[derive(Default)]
struct Table {
    nodes: FxHashMap<u64, Vec<Weak<Node>>>,
    after_sweep: usize,
}

pub fn new_serial() -> u64 {
    static SERIALS: AtomicU64 = AtomicU64::new(1);
    SERIALS.fetch_add(1, Ordering::Relaxed)
}

impl Ast {
    pub fn new(kind: Kind, args: Vec<Ast>) -> Self {
        static TABLE: LazyLock<Mutex<Table>> = LazyLock::new(Mutex::default);
        let table = &mut *TABLE.lock().unwrap_or_else(PoisonError::into_inner);
        if table.nodes.len() > MIN_SWEEP.max(2 * table.after_sweep) {
            table.nodes.retain(|_, alike| alike.iter().any(|node| node.strong_count() > 0));
            table.after_sweep = table.nodes.len();
        }
        let hash = FxBuildHasher.hash_one((&kind, &args));
        let alike = table.nodes.entry(hash).or_default();
        alike.retain(|node| node.strong_count() > 0);
        if let Some(node) = alike
            .iter()
            .filter_map(Weak::upgrade)
            .find(|node| node.kind == kind && node.args == args)
        {
            return Self(node);
        }
        let [free, depth] = [|arg: &Ast| arg.free, |arg: &Ast| arg.depth]
            .map(|of| args.iter().map(of).max().unwrap_or(0));
        let (free, depth) = match &kind {
            Kind::Var(index, _) => (index.saturating_add(1), 0),
            Kind::Binder(binder) => (free.saturating_sub(binder.variables.len() as u32), depth),
            Kind::Sort(Sort::Seq(item)) => (0, item.depth),
            Kind::Sort(Sort::Array(index, element)) => (0, index.depth.max(element.depth)),
            _ => (free, depth),
        };
        let node =
            Arc::new(Node { serial: new_serial(), hash, kind, args, free, depth: depth + 1 });
        alike.push(Arc::downgrade(&node));
        Self(node)
    }

    pub fn as_sort(&self) -> Result<&Sort> {
        if let Kind::Sort(sort) = &self.kind { Ok(sort) } else { Err(Error::expected("a sort")) }
    }

    pub fn as_decl(&self) -> Result<&Decl> {
        if let Kind::Decl(decl) = &self.kind {
            Ok(decl)
        } else {
            Err(Error::expected("a declaration"))
        }
    }

    pub fn as_binder(&self) -> Result<&Binder> {
        if let Kind::Binder(binder) = &self.kind {
            Ok(binder)
        } else {
            Err(Error::expected("a quantifier"))
        }
    }

    /// The declaration that it applies.
    pub fn head(&self) -> Result<&Ast> {
        if let Kind::App(decl) = &self.kind {
            Ok(decl)
        } else {
            Err(Error::expected("an application"))
        }
    }

    pub fn meaning(&self) -> Option<&Meaning> {
        let Kind::App(decl) = &self.kind else { return None };
        Some(&decl.as_decl().ok()?.meaning)
    }

    pub fn literal(&self) -> Option<&Literal> {
        if let Meaning::Literal(literal) = self.meaning()? { Some(literal) } else { None }
    }

    /// That of a term.
    pub fn sort(&self) -> Result<Ast> {
        match &self.kind {
            Kind::App(decl) => Ok(decl.as_decl()?.range.clone()),
            Kind::Var(_, sort) => Ok(sort.clone()),
            Kind::Binder(binder) if binder.binding == Binding::Lambda => {
                Ast::array(binder.variables[0].1.clone(), self.args[0].sort()?)
            }
            Kind::Binder(_) => Ok(Sort::Bool.into()),
            _ => Err(Error::expected("an expression")),
        }
    }

    pub fn is(&self, sort: &Sort) -> bool {
        matches!(&self.kind, Kind::Sort(own) if own == sort)
    }

    pub fn string() -> Ast {
        Sort::Seq(Sort::Char.into()).into()
    }

    pub fn array(index: Ast, element: Ast) -> Result<Ast> {
        index.as_part().and(element.as_part()).map(|()| Sort::Array(index, element).into())
    }

    pub fn seq(item: Ast) -> Result<Ast> {
        item.as_part().map(|()| Sort::Seq(item).into())
    }

    fn as_part(&self) -> Result {
        self.as_sort()?;
        if self.depth < MAX_SORT_DEPTH {
            Ok(())
        } else {
            Err(Error::unsupported("a sort that is nested so deep"))
        }
    }

    pub fn decl(name: Symbol, meaning: Meaning, domain: Vec<Ast>, range: Ast) -> Result<Ast> {
        domain.iter().chain([&range]).try_for_each(|sort| sort.as_sort().map(drop))?;
        Ok(Ast::new(Kind::Decl(Decl { name, meaning, domain, range }.into()), Vec::new()))
    }

    pub fn constant(name: Symbol, meaning: Meaning, sort: Ast) -> Result<Ast> {
        Ok(Ast::new(Kind::App(Ast::decl(name, meaning, Vec::new(), sort)?), Vec::new()))
    }

    pub fn local(name: Symbol, sort: Ast) -> Result<Ast> {
        Ast::constant(name, Meaning::Local(new_serial()), sort)
    }

    /// Those of a datatype.
    pub fn constructors(&self) -> Result<&[Constructor]> {
        let Sort::Datatype(group, at) = self.as_sort()? else {
            return Err(Error::expected("a datatype"));
        };
        Ok(&group[*at].1)
    }

    /// For a datatype: the declaration of a constructor, a tester or a selector.
    pub fn member(&self, meaning: Meaning) -> Result<Ast> {
        let (
            Sort::Datatype(group, _),
            Meaning::Construct(at) | Meaning::Test(at) | Meaning::Field(at, _),
        ) = (self.as_sort()?, &meaning)
        else {
            return Err(Error::expected("a datatype"));
        };
        let Constructor { name, fields } = crate::error::item(self.constructors()?, *at as u32)?;
        let sort = |field: &FieldSort| match field {
            FieldSort::Sort(sort) => sort.clone(),
            FieldSort::Member(member) => Sort::Datatype(group.clone(), *member).into(),
        };
        match meaning {
            Meaning::Field(_, position) => {
                let (name, field) = crate::error::item(&fields, position as u32)?;
                Ast::decl(name, meaning, vec![self.clone()], sort(&field))
            }
            Meaning::Test(_) => {
                Ast::decl("is".into(), meaning, vec![self.clone()], Sort::Bool.into())
            }
            _ => Ast::decl(
                name,
                meaning,
                fields.iter().map(|field| sort(&field.1)).collect(),
                self.clone(),
            ),
        }
    }
}

impl From<Sort> for Ast {
    fn from(sort: Sort) -> Self {
        Ast::new(Kind::Sort(sort), Vec::new())
    }
}
