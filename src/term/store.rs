//! The table of hash-consed terms.
//!
//! Invariants: equal terms have equal handles; a term's handle is greater than its arguments';
//! every term is well sorted. Nothing here simplifies: a term is stored as it is given.
//!
//! Most terms are not in the hash table. Each node points to its *first parent*: the oldest term
//! that has this node as its youngest argument. A lookup tries that pointer first, since the
//! youngest argument is usually still in the cache. Only leaves and later parents are hashed, and
//! their hashes are not kept.

use super::functions::{Function, Functions};
use super::handles::{BitsId, NumberId, TextId};
use super::sort::SortsMark;
use super::{ClosedForm, Func, Op, Order, OrderId, Sort, Sorts, Term, Unexamined};
use crate::base::{Idx, IndexVec, Interner, ScopedHashMap, Slots};
use crate::num::{Bits, Float, Rational};
use crate::regex::Char;
use rustc_hash::{FxHashMap, FxHasher};
use smallvec::SmallVec;
use std::collections::{BTreeMap, VecDeque};
use std::hash::{Hash, Hasher};

/// An argument list that is not borrowed from the table.
pub type Args = SmallVec<[Term; 4]>;

// What a node knows of the terms below it.
const IS_VALUE: u8 = 1;
const HAS_VALUE_LEAVES: u8 = 2;
const HAS_BOUND: u8 = 4;
const HAS_LAMBDA_BASE: u8 = 8;
const HAS_QUANTIFIER: u8 = 16;
const HAS_SYMBOLIC_WIDTH: u8 = 32;
const IS_FIXED_REGEX: u8 = 64;
/// Whether the node itself is in the hash table.
const IS_HASHED: u8 = 128;

/// A Bloom filter of 512 bits, with one bit set for each leaf.
type LeafFilter = [u128; 4];

#[derive(Clone)]
struct Node {
    op: Op,
    sort: Sort,
    /// The arguments end where those of the next node start.
    first_arg: u32,
    /// The oldest term whose youngest argument this is, or else `Term::TRUE`.
    first_parent: Term,
}

impl Node {
    fn end(args: usize) -> Self {
        Self { op: Op::True, sort: Sort::BOOL, first_arg: args as u32, first_parent: Term::TRUE }
    }
}

#[inline(always)]
fn hash_node(op: Op, sort: Sort, args: &[Term]) -> u32 {
    let mut hasher = FxHasher::default();
    (op, sort).hash(&mut hasher);
    for arg in args {
        arg.hash(&mut hasher);
    }
    hasher.finish() as u32
}

/// A clone has the same handles, and can go to another thread.
#[derive(Clone)]
pub struct Terms {
    pub sorts: Sorts,
    /// With one more at the end, of which only `first_arg` counts.
    nodes: IndexVec<Term, Node>,
    flags: IndexVec<Term, u8>,
    args: Vec<Term>,
    table: Slots,
    numbers: Interner<NumberId, Rational>,
    bits: Interner<BitsId, Bits>,
    texts: Interner<TextId, Box<[Char]>>,
    orders: Interner<OrderId, Order>,
    functions: Functions,
    closed_forms: BTreeMap<Func, ClosedForm>,
    /// The recursive definitions that have not been examined for closed forms, oldest first.
    pub unexamined: VecDeque<Unexamined>,
    /// For each `ite` with value leaves, in order: a Bloom filter of the leaves.
    leaf_filters: Vec<(Term, LeafFilter)>,
    /// The cache of [`Terms::expand`].
    pub(super) expansions: ScopedHashMap<Term, Term>,
    /// Quantified formulas, by a hash that ignores the names of variables and a serial number.
    pub(super) quantifiers: ScopedHashMap<(u32, u32), Term>,
    /// If they are kept: what the script has called each bound variable. A proof must repeat those names.
    pub variable_names: Option<FxHashMap<Term, Box<str>>>,
}

/// A state to which [`Terms::truncate`] can return. Later states are greater.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub struct TermsMark {
    nodes: usize,
    args: usize,
    hashed: usize,
    numbers: usize,
    bits: usize,
    texts: usize,
    orders: usize,
    functions: usize,
    expansions: usize,
    quantifiers: usize,
    sorts: SortsMark,
}

impl TermsMark {
    pub fn has_term(self, term: Term) -> bool {
        term.index() < self.nodes
    }

    pub fn has_function(self, func: Func) -> bool {
        func.index() < self.functions
    }

    pub fn has_sort(self, sort: Sort) -> bool {
        sort.index() < self.sorts.sorts
    }
}

impl Default for Terms {
    fn default() -> Self {
        let (sorts, nodes, flags, args, table, numbers, bits, functions, leaf_filters, expansions) =
            Default::default();
        let mut terms = Self {
            sorts,
            nodes,
            flags,
            args,
            table,
            numbers,
            bits,
            functions,
            leaf_filters,
            expansions,
            texts: Interner::default(),
            orders: Interner::default(),
            closed_forms: BTreeMap::new(),
            unexamined: VecDeque::new(),
            quantifiers: ScopedHashMap::default(),
            variable_names: None,
        };
        terms.nodes.push(Node::end(0));
        terms.make(Op::True, &[]);
        terms.make(Op::False, &[]);
        terms
    }
}

impl Terms {
    pub fn len(&self) -> usize {
        self.flags.len()
    }

    #[inline]
    pub fn op(&self, term: Term) -> Op {
        self.nodes[term].op
    }

    #[inline]
    pub fn sort(&self, term: Term) -> Sort {
        self.nodes[term].sort
    }

    #[inline]
    pub fn args(&self, term: Term) -> &[Term] {
        let end = self.nodes.as_slice()[term.index() + 1].first_arg;
        &self.args[self.nodes[term].first_arg as usize..end as usize]
    }

    /// The first `N` arguments.
    #[inline]
    pub fn unpack<const N: usize>(&self, term: Term) -> [Term; N] {
        let args = self.args(term);
        std::array::from_fn(|i| args[i])
    }

    /// The arguments, if `term` applies `op` to `N` of them.
    #[inline]
    pub fn matches<const N: usize>(&self, op: Op, term: Term) -> Option<[Term; N]> {
        if self.op(term) == op { self.args(term).try_into().ok() } else { None }
    }

    pub fn copy_args(&self, term: Term) -> Args {
        Args::from_slice(self.args(term))
    }

    /// The width of a bit-vector term, and zero for any other.
    #[inline]
    pub fn width(&self, term: Term) -> u32 {
        self.sorts.width(self.sort(term)).unwrap_or(0)
    }

    #[inline]
    pub fn as_number(&self, term: Term) -> Option<&Rational> {
        if let Op::Number(id) = self.op(term) { Some(&self.numbers[id]) } else { None }
    }

    #[inline]
    pub fn as_bits(&self, term: Term) -> Option<&Bits> {
        if let Op::Bits(id) = self.op(term) { Some(&self.bits[id]) } else { None }
    }

    pub fn as_float(&self, term: Term) -> Option<Float> {
        let Op::Float(id) = self.op(term) else { return None };
        Some(Float::from_bits(self.sorts.format(self.sort(term))?, &self.bits[id]))
    }

    #[inline]
    pub fn as_text(&self, term: Term) -> Option<&[Char]> {
        if let Op::Text(id) = self.op(term) { Some(&self.texts[id]) } else { None }
    }

    /// Whether `term` is a regular expression over literals alone.
    pub fn is_fixed_regex(&self, term: Term) -> bool {
        self.flags[term] & IS_FIXED_REGEX != 0
    }

    /// Whether `term` is a declared constant.
    pub fn is_constant(&self, term: Term) -> bool {
        matches!(self.op(term), Op::Apply(_)) && self.args(term).is_empty()
    }

    /// Whether `term` is a literal, or constructors over literals. Two different values are unequal.
    #[inline]
    pub fn is_value(&self, term: Term) -> bool {
        self.flags[term] & IS_VALUE != 0
    }

    /// Whether `term` is a value, or an `ite` both of whose branches are like that.
    pub fn has_value_leaves(&self, term: Term) -> bool {
        self.flags[term] & HAS_VALUE_LEAVES != 0
    }

    /// For two terms with value leaves: false only if they have no leaf in common.
    pub fn may_share_leaf(&self, a: Term, b: Term) -> bool {
        self.leaf_filter(a).into_iter().zip(self.leaf_filter(b)).any(|(a, b)| a & b != 0)
    }

    /// A lower bound on the different leaves of a term with value leaves.
    pub fn fewest_leaves(&self, term: Term) -> u32 {
        self.leaf_filter(term).into_iter().map(u128::count_ones).sum()
    }

    fn leaf_filter(&self, term: Term) -> LeafFilter {
        let bit = match self.op(term) {
            Op::Ite => {
                return self.leaf_filters
                    [self.leaf_filters.partition_point(|&(other, _)| other < term)]
                .1;
            }
            Op::Number(id) => id.index(),
            Op::Bits(id) => id.index(),
            _ => term.index(),
        };
        std::array::from_fn(|i| u128::from(bit / 128 % 4 == i) << (bit % 128))
    }

    /// Whether a bound variable occurs in `term`, under its binder or not.
    pub fn has_bound(&self, term: Term) -> bool {
        self.flags[term] & HAS_BOUND != 0
    }

    /// Whether `term` has a `forall` or an `exists`, also by way of a macro.
    pub fn has_quantifier(&self, term: Term) -> bool {
        self.flags[term] & HAS_QUANTIFIER != 0
    }

    /// Whether `term` has a width or a position that is not a numeral, also by way of a macro.
    pub fn has_symbolic_width(&self, term: Term) -> bool {
        self.flags[term] & HAS_SYMBOLIC_WIDTH != 0
    }

    /// Whether following `store`s and `ite`s down from this array can lead to a lambda.
    pub fn has_lambda_base(&self, term: Term) -> bool {
        self.flags[term] & HAS_LAMBDA_BASE != 0
    }

    #[inline(always)]
    pub fn function(&self, func: Func) -> Function<'_> {
        self.functions.get(func)
    }

    pub(super) fn funcs(&self) -> impl DoubleEndedIterator<Item = Func> + use<> {
        (0..self.functions.len()).map(Func::new)
    }

    #[inline]
    pub fn closed_form(&self, func: Func) -> Option<&ClosedForm> {
        self.closed_forms.get(&func)
    }

    pub fn has_closed_forms(&self) -> bool {
        !self.closed_forms.is_empty()
    }

    /// No live term with a call of `func` may have been rewritten or evaluated yet, since those
    /// results are cached.
    pub fn set_closed_form(&mut self, func: Func, form: ClosedForm) {
        self.closed_forms.insert(func, form);
    }

    pub fn order(&self, id: OrderId) -> &Order {
        &self.orders[id]
    }

    pub fn intern_order(&mut self, order: Order) -> OrderId {
        self.orders.intern(order)
    }

    pub fn declare(&mut self, name: &str, domain: &[Sort], range: Sort) -> Func {
        self.functions.add(Function { name, domain, range, definition: &[] })
    }

    pub fn define(&mut self, name: &str, parameters: &[Term], body: Term) -> Func {
        let domain: Vec<Sort> = parameters.iter().map(|&parameter| self.sort(parameter)).collect();
        let definition = &[parameters, &[body]].concat();
        self.functions.add(Function { name, domain: &domain, range: self.sort(body), definition })
    }

    /// A constant that no other term mentions.
    pub fn fresh_constant(&mut self, sort: Sort) -> Term {
        let func = self.declare("", &[], sort);
        self.make(Op::Apply(func), &[])
    }

    pub fn fresh_bound(&mut self, sort: Sort) -> Term {
        let variable = self.make_sorted(Op::Bound(self.len() as u32), &[], sort);
        // A variable that has been freed may have had this handle.
        self.variable_names.as_mut().map(|names| names.remove(&variable));
        variable
    }

    /// A new variable with the sort and the name of another.
    pub fn copy_bound(&mut self, variable: Term) -> Term {
        let copy = self.fresh_bound(self.sort(variable));
        if let Some(names) = &mut self.variable_names {
            names.extend(names.get(&variable).cloned().map(|name| (copy, name)));
        }
        copy
    }

    pub fn number(&mut self, value: Rational, sort: Sort) -> Term {
        debug_assert!(sort == Sort::REAL || value.is_integer());
        let id = self.numbers.intern(value);
        self.make_sorted(Op::Number(id), &[], sort)
    }

    pub fn bits(&mut self, value: Bits) -> Term {
        let sort = self.sorts.bitvec(value.width());
        let id = self.bits.intern(value);
        self.make_sorted(Op::Bits(id), &[], sort)
    }

    pub fn float(&mut self, value: &Float) -> Term {
        let (sort, id) = (self.sorts.float(value.format()), self.bits.intern(value.to_bits()));
        self.make_sorted(Op::Float(id), &[], sort)
    }

    pub fn text(&mut self, text: &[Char]) -> Term {
        let (sort, id) = (self.sorts.string(), self.texts.intern(text.into()));
        self.make_sorted(Op::Text(id), &[], sort)
    }

    pub fn not(&mut self, term: Term) -> Term {
        match self.matches(Op::Not, term) {
            Some([inner]) => inner,
            None => self.make(Op::Not, &[term]),
        }
    }

    /// The atom of a literal, and whether the literal says that it holds.
    #[inline]
    pub fn as_literal(&self, literal: Term) -> (Term, bool) {
        self.matches(Op::Not, literal).map_or((literal, true), |[atom]| (atom, false))
    }

    /// An equation, with its sides in a fixed order.
    pub fn eq(&mut self, a: Term, b: Term) -> Term {
        self.make(Op::Eq, &[a.min(b), a.max(b)])
    }

    /// The equation `data = C(f₁(data), …)`, which holds exactly if `data` was built by `C`.
    pub fn is_built_by(&mut self, data: Term, constructor: u32) -> Term {
        let sort = self.sort(data);
        let count = self.sorts.constructors(sort)[constructor as usize].fields.len() as u32;
        let fields: Args =
            (0..count).map(|i| self.make(Op::Field(constructor, i), &[data])).collect();
        let rebuilt = self.make_sorted(Op::Construct(constructor), &fields, sort);
        self.eq(data, rebuilt)
    }

    /// Whether `formula` is such an equation.
    pub fn is_tester(&self, formula: Term) -> bool {
        self.matches(Op::Eq, formula).is_some_and(|[data, built]| {
            let Op::Construct(constructor) = self.op(built) else { return false };
            self.args(built).iter().zip(0..).all(|(&field, position)| {
                self.matches(Op::Field(constructor, position), field) == Some([data])
            })
        })
    }

    /// `op` applied to arguments that are known to fit it. [`Terms::apply`] checks them.
    pub fn make(&mut self, op: Op, args: &[Term]) -> Term {
        let sort = self.result_sort(op, args);
        self.make_sorted(op, args, sort)
    }

    /// `term` with other arguments of the same sorts.
    pub fn with_args(&mut self, term: Term, args: &[Term]) -> Term {
        if self.args(term) == args {
            term
        } else {
            self.make_sorted(self.op(term), args, self.sort(term))
        }
    }

    pub fn make_sorted(&mut self, op: Op, args: &[Term], sort: Sort) -> Term {
        let same = |term| self.op(term) == op && self.sort(term) == sort && self.args(term) == args;
        let mut hash = None;
        match args.iter().max().map(|&youngest| (youngest, self.nodes[youngest].first_parent)) {
            Some((youngest, Term::TRUE)) => {
                self.nodes[youngest].first_parent = Term::new(self.len())
            }
            Some((_, first_parent)) if same(first_parent) => return first_parent,
            _ => {
                let hash = *hash.insert(hash_node(op, sort, args));
                if let Some(found) = self.table.find(hash, |id| same(Term::new(id))) {
                    return Term::new(found);
                }
            }
        }
        let mut flags = self.flags_of(op, args);
        if let Some(hash) = hash {
            if !self.table.has_room(self.len()) {
                self.rebuild_table(self.table.len() + 1);
            }
            self.table.insert(hash, self.len());
            flags |= IS_HASHED;
        }
        if self.sorts.has_any_symbolic() && self.sorts.is_symbolic(sort) {
            flags |= HAS_SYMBOLIC_WIDTH;
        }
        let term = self.flags.add(flags);
        if op == Op::Ite && flags & HAS_VALUE_LEAVES != 0 {
            let (then, otherwise) = (self.leaf_filter(args[1]), self.leaf_filter(args[2]));
            self.leaf_filters.push((term, std::array::from_fn(|i| then[i] | otherwise[i])));
        }
        self.args.extend_from_slice(args);
        let node = &mut self.nodes[term];
        (node.op, node.sort) = (op, sort);
        self.nodes.push(Node::end(self.args.len()));
        term
    }

    /// Passes the hash and the number of each hashed term from `first` on to `visit`.
    #[inline]
    fn visit_hashed(&mut self, first: usize, visit: impl Fn(&mut Slots, u32, usize)) {
        for term in (first..self.len()).map(Term::new) {
            if self.flags[term] & IS_HASHED != 0 {
                let hash = hash_node(self.op(term), self.sort(term), self.args(term));
                visit(&mut self.table, hash, term.index());
            }
        }
    }

    /// Gives the hash table room for `count` terms.
    #[cold]
    fn rebuild_table(&mut self, count: usize) {
        self.table.reset(count, self.len());
        self.visit_hashed(0, Slots::insert);
    }

    fn flags_of(&self, op: Op, args: &[Term]) -> u8 {
        const VALUE: u8 = IS_VALUE | HAS_VALUE_LEAVES;
        let flags = |i: usize| self.flags[args[i]];
        let own = match op {
            Op::True | Op::False | Op::Number(_) | Op::Bits(_) | Op::Float(_) | Op::Element(_) => {
                VALUE
            }
            Op::Text(_) => VALUE,
            _ if op.builds_regex()
                && (0..args.len()).all(|i| flags(i) & (IS_VALUE | IS_FIXED_REGEX) != 0) =>
            {
                IS_FIXED_REGEX
            }
            Op::Construct(_) if args.iter().all(|&arg| self.is_value(arg)) => VALUE,
            Op::Ite => {
                (flags(1) & flags(2) & HAS_VALUE_LEAVES) | ((flags(1) | flags(2)) & HAS_LAMBDA_BASE)
            }
            Op::Store => flags(0) & HAS_LAMBDA_BASE,
            Op::Lambda => HAS_LAMBDA_BASE,
            Op::Bound(_) => HAS_BOUND,
            Op::Forall | Op::Exists => HAS_QUANTIFIER,
            Op::Call(func) => {
                self.flags[self.function(func).definition[args.len()]]
                    & (HAS_QUANTIFIER | HAS_SYMBOLIC_WIDTH)
            }
            Op::SymbolicExtract => HAS_SYMBOLIC_WIDTH,
            _ => 0,
        };
        args.iter().fold(own, |all, &arg| {
            all | (self.flags[arg] & (HAS_BOUND | HAS_QUANTIFIER | HAS_SYMBOLIC_WIDTH))
        })
    }

    pub fn mark(&self) -> TermsMark {
        TermsMark {
            nodes: self.len(),
            args: self.args.len(),
            hashed: self.table.len(),
            numbers: self.numbers.len(),
            bits: self.bits.len(),
            texts: self.texts.len(),
            orders: self.orders.len(),
            functions: self.functions.len(),
            expansions: self.expansions.len(),
            quantifiers: self.quantifiers.len(),
            sorts: self.sorts.mark(),
        }
    }

    /// Gives back to the system what [`Terms::truncate`] has freed.
    pub fn release_memory(&mut self) {
        self.nodes.shrink_to_fit();
        self.flags.shrink_to_fit();
        self.args.shrink_to_fit();
        self.rebuild_table(self.table.len());
        self.table.release_memory();
        self.numbers.release_memory();
        self.bits.release_memory();
        self.expansions.release_memory();
    }

    /// Frees everything made since `mark`. No handle to it may be used again.
    pub fn truncate(&mut self, mark: TermsMark) {
        for &arg in self.args[mark.args..].iter().filter(|arg| arg.index() < mark.nodes) {
            if self.nodes[arg].first_parent.index() >= mark.nodes {
                self.nodes[arg].first_parent = Term::TRUE;
            }
        }
        let is_rebuilt = Slots::is_rebuilding_faster(self.len(), mark.nodes);
        if !is_rebuilt {
            self.visit_hashed(mark.nodes, Slots::remove);
        }
        self.nodes.truncate(mark.nodes);
        self.nodes.push(Node::end(mark.args));
        self.flags.truncate(mark.nodes);
        self.leaf_filters
            .truncate(self.leaf_filters.partition_point(|(term, _)| term.index() < mark.nodes));
        self.args.truncate(mark.args);
        if is_rebuilt {
            self.rebuild_table(mark.hashed);
        }
        self.numbers.truncate(mark.numbers);
        self.bits.truncate(mark.bits);
        self.texts.truncate(mark.texts);
        self.orders.truncate(mark.orders);
        self.functions.truncate(mark.functions);
        let is_freed = |func: &Func| func.index() >= mark.functions;
        while self.closed_forms.last_key_value().is_some_and(|(func, _)| is_freed(func)) {
            self.closed_forms.pop_last();
        }
        while self.unexamined.back().is_some_and(|group| is_freed(&group.definitions[0].0)) {
            self.unexamined.pop_back();
        }
        self.expansions.truncate(mark.expansions);
        self.quantifiers.truncate(mark.quantifiers);
        self.sorts.truncate(mark.sorts);
    }
}
