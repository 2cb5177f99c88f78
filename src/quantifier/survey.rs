//! A survey of a quantifier's body: which bound variables each subterm mentions, and which subterms
//! can be matched. E-matching and model-based instantiation both start from it.

use crate::base::{Budget, Stop};
use crate::term::{Args, Matching, Op, Quantified, Sort, Term, Terms};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// A set of the quantifier's variables, with one bit for each.
pub type Variables = u128;
/// Any further variables count as nested.
const MAX_VARIABLES: usize = Variables::BITS as usize - 1;
/// The bit which says that a term has a variable of a nested binder.
const NESTED: Variables = 1 << MAX_VARIABLES;

/// An operator at one signature.
pub type Head = (Op, Sort);

/// The head of a term that a trigger can match.
pub fn head_of(terms: &Terms, term: Term) -> Option<Head> {
    let (op, first) = (terms.op(term), *terms.args(term).first()?);
    match terms.info(term).matching {
        Matching::Never => None,
        Matching::ByResult => Some((op, terms.sort(term))),
        Matching::ByFirstArgument => Some((op, terms.sort(first))),
    }
}

/// A pattern is searched for this many heads to wait for. It may share its subterms heavily.
const MAX_AWAITED: usize = 64;

pub type Heads = SmallVec<[Head; 4]>;

/// The heads that the patterns of a hint must match.
pub fn heads_of(terms: &Terms, hint: Term) -> Heads {
    let (mut open, mut heads): (Args, Heads) = (terms.copy_args(hint), Heads::new());
    while heads.len() < MAX_AWAITED
        && let Some(term) = open.pop()
    {
        if terms.has_bound(term)
            && let Some(head) = head_of(terms, term)
        {
            heads.push(head);
            open.extend_from_slice(terms.args(term));
        }
    }
    heads
}

/// The subterms of a quantifier that mention variables.
pub struct Survey<'a> {
    pub parts: &'a Quantified,
    /// Those of the body, arguments first.
    pub subterms: Vec<Term>,
    variables: FxHashMap<Term, Variables>,
}

impl<'a> Survey<'a> {
    pub fn new(terms: &Terms, parts: &'a Quantified, budget: &Budget) -> Result<Self, Stop> {
        let bits = (0..MAX_VARIABLES).map(|position| 1 << position);
        let mut variables: FxHashMap<Term, Variables> =
            parts.variables.iter().copied().zip(bits).collect();
        let subterms = terms.open_subterms(&[parts.body], budget)?;
        for &term in subterms.iter().chain(&terms.open_subterms(&parts.hints, budget)?) {
            let own = if matches!(terms.op(term), Op::Bound(_)) { NESTED } else { 0 };
            let below = terms.args(term).iter().filter_map(|arg| variables.get(arg));
            let mentioned = below.fold(own, |all, below| all | below);
            variables.entry(term).or_insert(mentioned);
        }
        Ok(Self { parts, subterms, variables })
    }

    pub fn variables(&self, term: Term) -> Variables {
        self.variables.get(&term).copied().unwrap_or(0)
    }

    /// Whether `term` has the variable at `position`.
    pub fn mentions(&self, term: Term, position: usize) -> bool {
        position < MAX_VARIABLES && self.variables(term) >> position & 1 == 1
    }

    /// Whether `term` has no variable of a nested binder.
    pub fn is_flat(&self, term: Term) -> bool {
        self.variables(term) & NESTED == 0
    }

    pub fn all(&self) -> Variables {
        (1 << self.parts.variables.len().min(MAX_VARIABLES)) - 1
    }
}
