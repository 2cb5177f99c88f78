//! Hash-consed sorts.
//!
//! Invariant: written out, no sort has more than [`MAX_SORT_SIZE`] symbols. Code may therefore
//! recurse on a sort's arguments, though not on the fields of datatypes.

use super::error::{MAX_SORT_SIZE, MAX_WIDTH};
use super::{Head, Sort, SortError, Term};
use crate::base::{Idx, IndexVec, Interner};
use crate::num::Format;
use std::collections::BTreeMap;
use std::sync::Arc;

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub enum SortKind {
    Bool,
    Int,
    Real,
    BitVec(u32),
    /// Bit-vectors whose width is this sum over integer constants.
    SymbolicWidth(Term),
    Float(Format),
    Array(Sort, Sort),
    Sequence(Sort),
    /// Sequences whose items are the integers that are code points.
    String,
    /// Regular languages of strings.
    Regex,
    Declared(Head, Box<[Sort]>),
    /// The n-th parameter, in the definition of a datatype or a sort alias.
    Parameter(u32),
}

/// See [`super::predefined`].
#[derive(Clone, Copy, PartialEq)]
pub enum Predefined {
    /// `nil`, and `insert` with `head` and `tail`.
    List,
    /// One constructor for each plane, so that it has exactly as many values as there are characters.
    Character,
    Tuple(usize),
}

#[derive(Clone, Debug)]
pub struct Constructor {
    pub name: Arc<str>,
    pub fields: Vec<Field>,
}

#[derive(Clone, Debug)]
pub struct Field {
    pub name: Arc<str>,
    pub sort: Sort,
}

/// How many values a sort has. `u64::MAX` stands for that many or more.
#[derive(Clone, Copy, PartialEq, Debug)]
pub struct Size {
    /// In every interpretation, even one where each uninterpreted sort has a single element.
    pub least: u64,
    /// In the models that we build, where uninterpreted sorts are infinite.
    pub in_model: u64,
}

impl Size {
    pub(super) const UNBOUNDED: Size = Size::exactly(u64::MAX);

    pub(super) const fn exactly(count: u64) -> Size {
        Size { least: count, in_model: count }
    }

    pub(super) fn of_bits(width: u32) -> Size {
        Size::exactly(2u64.saturating_pow(width))
    }

    pub(super) fn combine(self, other: Size, operation: fn(u64, u64) -> u64) -> Size {
        Size {
            least: operation(self.least, other.least),
            in_model: operation(self.in_model, other.in_model),
        }
    }
}

#[derive(Clone)]
pub(super) struct HeadInfo {
    pub name: Box<str>,
    pub arity: usize,
    pub is_coinductive: bool,
    /// In terms of parameters. Empty for an uninterpreted sort.
    pub constructors: Vec<Constructor>,
}

#[derive(Clone)]
pub(super) struct SortInfo {
    written_size: u32,
    pub has_parameters: bool,
    pub constructors: Vec<Constructor>,
    /// A constructor that can be built without a value of this sort.
    pub base_constructor: usize,
    pub size: Size,
    /// Whether a value may have an infinite tree in it.
    pub has_codata: bool,
}

/// See [`super::assumed_sizes`].
#[derive(Clone, Default)]
pub(super) struct AssumedSizes {
    /// These sorts have exactly the elements with lower numbers. The others are large.
    pub finite: BTreeMap<Sort, u64>,
    /// How many elements of each large sort the reasoning has relied on, where that is above one.
    pub needed: BTreeMap<Sort, u64>,
}

#[derive(Clone)]
pub struct Sorts {
    kinds: Interner<Sort, SortKind>,
    pub(super) infos: IndexVec<Sort, SortInfo>,
    pub(super) heads: IndexVec<Head, HeadInfo>,
    /// The sorts from here on do not know their constructors and sizes yet.
    pub(super) resolved: usize,
    /// Resolution waits while datatypes are being declared.
    pub(super) declaring: bool,
    pub(super) first_codata: Option<Head>,
    first_symbolic: Option<Sort>,
    pub(super) rounding_mode: Option<Sort>,
    pub(super) predefined: Vec<(Predefined, Head)>,
    pub(super) assumed: Option<AssumedSizes>,
    /// Whether the script has used cvc5's operators on sets. Arrays of Booleans are then written as
    /// sets, and no model makes one infinite of its own accord.
    pub has_finite_sets: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub struct SortsMark {
    pub(super) sorts: usize,
    heads: usize,
}

impl Default for Sorts {
    fn default() -> Self {
        let (kinds, infos, heads) = Default::default();
        let mut sorts = Self {
            kinds,
            infos,
            heads,
            resolved: 0,
            declaring: false,
            first_codata: None,
            first_symbolic: None,
            rounding_mode: None,
            predefined: Vec::new(),
            assumed: None,
            has_finite_sets: false,
        };
        for kind in [SortKind::Bool, SortKind::Int, SortKind::Real] {
            sorts.make(kind).expect("the basic sorts are within all limits");
        }
        sorts
    }
}

impl Sorts {
    pub fn declare(&mut self, name: &str, arity: usize) -> Head {
        self.heads.add(HeadInfo {
            name: name.into(),
            arity,
            is_coinductive: false,
            constructors: Vec::new(),
        })
    }

    /// A new uninterpreted sort without arguments.
    pub fn fresh(&mut self, name: &str) -> Sort {
        let head = self.declare(name, 0);
        self.make(SortKind::Declared(head, Box::default()))
            .expect("a sort without arguments is small")
    }

    pub fn make(&mut self, kind: SortKind) -> Result<Sort, SortError> {
        let mark = self.mark();
        let sort = self.intern(kind)?;
        if !self.declaring {
            self.resolve().inspect_err(|_| self.truncate(mark))?;
        }
        Ok(sort)
    }

    fn intern(&mut self, kind: SortKind) -> Result<Sort, SortError> {
        let args = match &kind {
            SortKind::BitVec(width) if !(1..=MAX_WIDTH).contains(width) => {
                return Err(SortError::Width((*width).into()));
            }
            SortKind::Declared(head, args) if args.len() != self.heads[*head].arity => {
                return Err(SortError::Arity {
                    expected: self.heads[*head].arity,
                    found: args.len(),
                });
            }
            SortKind::Array(index, element) => &[*index, *element][..],
            SortKind::Sequence(element) => &[*element][..],
            SortKind::Declared(_, args) => args,
            _ => &[],
        };
        if !matches!(kind, SortKind::Array(..)) && args.iter().any(|&arg| self.is_symbolic(arg)) {
            return Err(SortError::NestedWidth);
        }
        let sizes = args.iter().map(|&arg| self.infos[arg].written_size);
        let written_size = sizes.fold(1, u32::saturating_add);
        if written_size > MAX_SORT_SIZE {
            return Err(SortError::SortTooLarge);
        }
        let has_parameters = matches!(kind, SortKind::Parameter(_))
            || args.iter().any(|&arg| self.has_parameters(arg));
        Ok(self.insert(kind, written_size, has_parameters))
    }

    fn insert(&mut self, kind: SortKind, written_size: u32, has_parameters: bool) -> Sort {
        let size = match kind {
            SortKind::BitVec(width) => Size::of_bits(width),
            SortKind::Float(format) => Size::exactly(format.size()),
            _ => Size::UNBOUNDED,
        };
        let is_symbolic = matches!(kind, SortKind::SymbolicWidth(_));
        let sort = self.kinds.intern(kind);
        if is_symbolic {
            self.first_symbolic.get_or_insert(sort);
        }
        if sort.index() == self.infos.len() {
            let (constructors, base_constructor) = (Vec::new(), 0);
            self.infos.push(SortInfo {
                written_size,
                has_parameters,
                constructors,
                base_constructor,
                size,
                has_codata: false,
            });
        }
        sort
    }

    /// The bit-vector sort of a width that the solver has derived, which may exceed the limit.
    pub fn bitvec(&mut self, width: u32) -> Sort {
        self.insert(SortKind::BitVec(width), 1, false)
    }

    pub fn float(&mut self, format: Format) -> Sort {
        self.insert(SortKind::Float(format), 1, false)
    }

    pub fn string(&mut self) -> Sort {
        self.insert(SortKind::String, 1, false)
    }

    pub fn regex(&mut self) -> Sort {
        self.insert(SortKind::Regex, 1, false)
    }

    /// `sort` with `args` in place of its parameters.
    pub fn instantiate(&mut self, sort: Sort, args: &[Sort]) -> Result<Sort, SortError> {
        if !self.has_parameters(sort) {
            return Ok(sort);
        }
        let kind = match self.kind(sort).clone() {
            SortKind::Parameter(position) => return Ok(args[position as usize]),
            SortKind::Array(index, element) => {
                SortKind::Array(self.instantiate(index, args)?, self.instantiate(element, args)?)
            }
            SortKind::Sequence(element) => SortKind::Sequence(self.instantiate(element, args)?),
            SortKind::Declared(head, inner) => {
                let inner = inner.iter().map(|&sort| self.instantiate(sort, args));
                SortKind::Declared(head, inner.collect::<Result<_, _>>()?)
            }
            closed => closed,
        };
        self.make(kind)
    }

    /// Extends `bindings` so that `pattern` becomes `sort`, if it can.
    pub fn bind(&self, pattern: Sort, sort: Sort, bindings: &mut [Option<Sort>]) -> bool {
        match (self.kind(pattern), self.kind(sort)) {
            (&SortKind::Parameter(n), _) => *bindings[n as usize].get_or_insert(sort) == sort,
            (&SortKind::Array(a, b), &SortKind::Array(c, d)) => {
                self.bind(a, c, bindings) && self.bind(b, d, bindings)
            }
            (&SortKind::Sequence(a), &SortKind::Sequence(b)) => self.bind(a, b, bindings),
            (SortKind::Declared(f, patterns), SortKind::Declared(g, sorts)) if f == g => {
                patterns.iter().zip(sorts).all(|(&p, &s)| self.bind(p, s, bindings))
            }
            _ => pattern == sort,
        }
    }

    #[inline]
    pub fn kind(&self, sort: Sort) -> &SortKind {
        &self.kinds[sort]
    }

    pub fn has_parameters(&self, sort: Sort) -> bool {
        self.infos[sort].has_parameters
    }

    #[inline]
    pub fn has_any_symbolic(&self) -> bool {
        self.first_symbolic.is_some()
    }

    /// Whether `sort` is a bit-vector of symbolic width, or an array with such a part.
    pub fn is_symbolic(&self, sort: Sort) -> bool {
        match *self.kind(sort) {
            SortKind::Array(index, element) => self.is_symbolic(index) || self.is_symbolic(element),
            ref kind => matches!(kind, SortKind::SymbolicWidth(_)),
        }
    }

    pub fn count(&self) -> usize {
        self.infos.len()
    }

    pub fn name(&self, head: Head) -> &str {
        &self.heads[head].name
    }

    pub fn arity(&self, head: Head) -> usize {
        self.heads[head].arity
    }

    #[inline]
    pub fn width(&self, sort: Sort) -> Option<u32> {
        if let SortKind::BitVec(width) = *self.kind(sort) { Some(width) } else { None }
    }

    /// Whether any sort of bit-vectors has been made.
    pub fn has_words(&self) -> bool {
        self.infos.indices().any(|sort| self.width(sort).is_some())
    }

    /// The index and element sorts of an array sort.
    #[inline]
    pub fn array_parts(&self, sort: Sort) -> Option<(Sort, Sort)> {
        if let SortKind::Array(index, element) = *self.kind(sort) {
            Some((index, element))
        } else {
            None
        }
    }

    /// The element sort of a sequence sort.
    #[inline]
    pub fn element(&self, sort: Sort) -> Option<Sort> {
        match *self.kind(sort) {
            SortKind::Sequence(element) => Some(element),
            SortKind::String => Some(Sort::INT),
            _ => None,
        }
    }

    pub fn is_string(&self, sort: Sort) -> bool {
        *self.kind(sort) == SortKind::String
    }

    pub fn mark(&self) -> SortsMark {
        SortsMark { sorts: self.infos.len(), heads: self.heads.len() }
    }

    pub fn truncate(&mut self, mark: SortsMark) {
        self.kinds.truncate(mark.sorts);
        self.infos.truncate(mark.sorts);
        self.heads.truncate(mark.heads);
        self.first_codata.take_if(|head| head.index() >= mark.heads);
        self.first_symbolic.take_if(|sort| sort.index() >= mark.sorts);
        self.rounding_mode.take_if(|sort| sort.index() >= mark.sorts);
        self.predefined.retain(|(_, head)| head.index() < mark.heads);
        self.resolved = self.resolved.min(mark.sorts);
        self.declaring = false;
    }
}
