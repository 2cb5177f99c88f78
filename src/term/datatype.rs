//! The constructors of datatypes, their well-foundedness, and the cardinality of every sort.
//!
//! A declaration gives constructors in terms of parameters. Each closed instance, such as
//! `(List Int)`, gets its own copy with closed field sorts as soon as it is made.

use super::sort::Size;
use super::{Constructor, Head, Op, Sort, SortError, SortKind, Sorts};
use crate::base::Idx;
use std::collections::{BTreeMap, BTreeSet};

/// How many other instances one sort may need. This stops non-uniform recursion, which needs
/// infinitely many.
const MAX_NEW_INSTANCES: usize = 10_000;

/// The values of `RoundingMode`, each with its short name.
const ROUNDING_MODES: [[&str; 2]; 5] = [
    ["roundNearestTiesToEven", "RNE"],
    ["roundNearestTiesToAway", "RNA"],
    ["roundTowardPositive", "RTP"],
    ["roundTowardNegative", "RTN"],
    ["roundTowardZero", "RTZ"],
];

impl Sorts {
    /// Starts a group of datatypes, whose heads may be used before they are defined.
    pub fn begin_datatypes(&mut self) {
        self.declaring = true;
    }

    /// On an error, the caller truncates to before the group.
    pub fn define_datatypes(
        &mut self,
        group: Vec<(Head, Vec<Constructor>)>,
        is_coinductive: bool,
    ) -> Result<(), SortError> {
        let heads: Vec<Head> = group.iter().map(|&(head, _)| head).collect();
        for (head, constructors) in group {
            if constructors
                .iter()
                .flat_map(|own| &own.fields)
                .any(|field| self.is_symbolic(field.sort))
            {
                return Err(SortError::NestedWidth);
            }
            self.heads[head].constructors = constructors;
            self.heads[head].is_coinductive = is_coinductive;
            if is_coinductive {
                self.first_codata.get_or_insert(head);
            }
        }
        // Whether a datatype has values does not depend on its arguments, so one instance tells.
        for head in heads {
            self.make(SortKind::Declared(head, vec![Sort::BOOL; self.arity(head)].into()))?;
        }
        self.resolve()
    }

    /// `RoundingMode`, an enumeration that is made on first use.
    pub fn rounding_mode(&mut self) -> Result<Sort, SortError> {
        if let Some(sort) = self.rounding_mode {
            return Ok(sort);
        }
        let head = self.declare("RoundingMode", 0);
        self.heads[head].constructors = ROUNDING_MODES
            .map(|[name, _]| Constructor { name: name.into(), fields: Vec::new() })
            .into();
        let sort = self.make(SortKind::Declared(head, Box::default()))?;
        Ok(*self.rounding_mode.insert(sort))
    }

    pub fn is_rounding_mode(&self, sort: Sort) -> bool {
        self.rounding_mode == Some(sort)
    }

    /// Both names of each rounding mode, with the number of its constructor.
    pub fn rounding_mode_names() -> impl Iterator<Item = (&'static str, u32)> {
        ROUNDING_MODES.into_iter().zip(0..).flat_map(|(names, n)| names.map(|name| (name, n)))
    }

    /// The constructors as declared, with parameters.
    pub fn declared_constructors(&self, head: Head) -> &[Constructor] {
        &self.heads[head].constructors
    }

    /// Empty unless `sort` is a datatype.
    #[inline]
    pub fn constructors(&self, sort: Sort) -> &[Constructor] {
        &self.infos[sort].constructors
    }

    #[inline]
    pub fn is_datatype(&self, sort: Sort) -> bool {
        !self.constructors(sort).is_empty()
    }

    pub fn has_any_codata(&self) -> bool {
        self.first_codata.is_some()
    }

    pub fn is_coinductive(&self, sort: Sort) -> bool {
        matches!(*self.kind(sort), SortKind::Declared(head, _) if self.heads[head].is_coinductive)
    }

    /// Whether a value may have an infinite tree in it.
    #[inline]
    pub fn has_codata(&self, sort: Sort) -> bool {
        self.infos[sort].has_codata
    }

    /// Whether `sort` is a datatype, and all trees of its recursive group are finite.
    pub fn has_finite_trees(&self, sort: Sort) -> bool {
        self.is_datatype(sort)
            && !(self.has_codata(sort)
                && self.recursive_group(sort).into_iter().any(|member| self.is_coinductive(member)))
    }

    /// Whether a value can contain one of its own sort inside an array or a sequence.
    pub fn is_nested(&self, sort: Sort) -> bool {
        let mut containers = self.parts(sort).filter(|&part| !self.is_datatype(part));
        containers.any(|container| self.parts(container).any(|part| part == sort))
    }

    pub fn base_constructor(&self, sort: Sort) -> usize {
        self.infos[sort].base_constructor
    }

    pub fn size(&self, sort: Sort) -> Size {
        self.infos[sort].size
    }

    /// `sort`, and the sorts of the values that its values can contain.
    pub fn parts(&self, sort: Sort) -> impl Iterator<Item = Sort> + use<> {
        let (mut open, mut reached) = (vec![sort], BTreeSet::new());
        while let Some(sort) = open.pop() {
            if reached.insert(sort) {
                if let Some((index, element)) = self.array_parts(sort) {
                    open.extend([index, element]);
                }
                open.extend(self.element(sort));
                open.extend(
                    self.constructors(sort).iter().flat_map(|c| &c.fields).map(|field| field.sort),
                );
            }
        }
        reached.into_iter()
    }

    /// `sort`, and the datatypes that can be reached through its fields. Arrays are not followed.
    fn descendants(&self, sort: Sort) -> BTreeSet<Sort> {
        let (mut open, mut reached) = (vec![sort], BTreeSet::new());
        while let Some(sort) = open.pop() {
            if self.is_datatype(sort) && reached.insert(sort) {
                open.extend(
                    self.constructors(sort).iter().flat_map(|c| &c.fields).map(|field| field.sort),
                );
            }
        }
        reached
    }

    pub fn are_mutually_recursive(&self, a: Sort, b: Sort) -> bool {
        a == b || (self.descendants(b).contains(&a) && self.descendants(a).contains(&b))
    }

    /// The datatypes that are mutually recursive with `sort`, itself included, in order.
    pub fn recursive_group(&self, sort: Sort) -> Vec<Sort> {
        self.descendants(sort)
            .into_iter()
            .filter(|&other| self.descendants(other).contains(&sort))
            .collect()
    }

    /// The operators that count the constructors of the recursive group of `sort`.
    pub fn counts(&self, sort: Sort) -> Vec<Op> {
        let own = |sort| (0..self.constructors(sort).len() as u32).map(move |n| Op::Count(sort, n));
        self.recursive_group(sort).into_iter().flat_map(own).collect()
    }

    pub fn uninterpreted_parts(&self, sort: Sort) -> Vec<Sort> {
        if !matches!(
            self.kind(sort),
            SortKind::Declared(..) | SortKind::Array(..) | SortKind::Sequence(_)
        ) {
            return Vec::new();
        }
        self.parts(sort)
            .filter(|&part| {
                matches!(self.kind(part), SortKind::Declared(..)) && !self.is_datatype(part)
            })
            .collect()
    }

    pub fn constructor_size(&self, constructor: &Constructor) -> Size {
        let fields = constructor.fields.iter().map(|field| self.size(field.sort));
        fields.fold(Size::exactly(1), |product, size| product.combine(size, u64::saturating_mul))
    }

    /// Gives the new sorts their constructors and sizes.
    pub(super) fn resolve(&mut self) -> Result<(), SortError> {
        self.declaring = true;
        let instantiated = self.instantiate_constructors();
        self.declaring = false;
        instantiated?;
        let new = (self.resolved..self.infos.len()).map(Sort::new);
        let new: Vec<Sort> = new.filter(|&sort| !self.has_parameters(sort)).collect();
        self.find_base_constructors(new.clone())?;
        let codata: Vec<Sort> =
            new.iter().copied().filter(|&sort| self.is_coinductive(sort)).collect();
        if codata.iter().any(|&sort| self.is_nested(sort)) {
            return Err(SortError::NestedCodatatype);
        }
        if self.has_any_codata() {
            for &sort in &new {
                self.infos[sort].has_codata =
                    self.parts(sort).any(|part| self.is_coinductive(part));
            }
        }
        self.find_sizes(&new, &codata);
        self.resolved = self.infos.len();
        Ok(())
    }

    /// A fixpoint computation. Sizes start unbounded and only shrink, so those of recursive sorts
    /// stay unbounded. The exception is a co-datatype, such as streams over a single value: it is
    /// assumed to have one value until its fields show more.
    pub(super) fn find_sizes(&mut self, new: &[Sort], codata: &[Sort]) {
        let mut limits: BTreeMap<Sort, Size> =
            codata.iter().map(|&sort| (sort, Size::exactly(1))).collect();
        loop {
            for &sort in new {
                self.infos[sort].size = Size::UNBOUNDED;
            }
            let mut changed = true;
            while std::mem::take(&mut changed) {
                for &sort in new.iter().chain(new.iter().rev()) {
                    let limit = limits.get(&sort).copied().unwrap_or(Size::UNBOUNDED);
                    let size = self.size_from_parts(sort).combine(limit, u64::min);
                    changed |= std::mem::replace(&mut self.infos[sort].size, size) != size;
                }
            }
            for (&sort, limit) in &mut limits {
                let lift = |size, limit| if size > limit { u64::MAX } else { limit };
                let lifted = self.size_from_parts(sort).combine(*limit, lift);
                changed |= std::mem::replace(limit, lifted) != lifted;
            }
            if !changed {
                return;
            }
        }
    }

    fn instantiate_constructors(&mut self) -> Result<(), SortError> {
        let limit = self.infos.len() + MAX_NEW_INSTANCES;
        let mut next = self.resolved;
        while next < self.infos.len() {
            let sort = Sort::new(next);
            next += 1;
            if next > limit {
                return Err(SortError::SortTooLarge);
            }
            if let SortKind::Declared(head, args) = self.kind(sort).clone()
                && !self.has_parameters(sort)
            {
                let mut constructors = self.heads[head].constructors.clone();
                for field in constructors.iter_mut().flat_map(|c| &mut c.fields) {
                    field.sort = self.instantiate(field.sort, &args)?;
                }
                self.infos[sort].constructors = constructors;
            }
        }
        Ok(())
    }

    /// Gives each datatype a constructor whose fields are all inhabited, or reports that it is not
    /// well founded.
    fn find_base_constructors(&mut self, mut waiting: Vec<Sort>) -> Result<(), SortError> {
        let first = self.resolved;
        let mut inhabited = vec![false; self.infos.len() - first];
        while !waiting.is_empty() {
            let before = waiting.len();
            waiting.retain(|&sort| {
                let has_value =
                    |sort: Sort| sort.index() < first || inhabited[sort.index() - first];
                let buildable =
                    |c: &Constructor| c.fields.iter().all(|field| has_value(field.sort));
                let base = match self.array_parts(sort) {
                    Some((index, element)) => (has_value(index) && has_value(element)).then_some(0),
                    None if !self.is_datatype(sort) => Some(0),
                    None => self.constructors(sort).iter().position(buildable),
                };
                self.infos[sort].base_constructor = base.unwrap_or(0);
                inhabited[sort.index() - first] = base.is_some();
                base.is_none()
            });
            if waiting.len() == before {
                // A cycle through a co-datatype is a value too.
                let at = waiting.iter().position(|&sort| self.is_coinductive(sort));
                inhabited[waiting.remove(at.ok_or(SortError::NotWellFounded)?).index() - first] =
                    true;
            }
            waiting.reverse();
        }
        Ok(())
    }

    fn size_from_parts(&self, sort: Sort) -> Size {
        match *self.kind(sort) {
            SortKind::Bool => Size::exactly(2),
            SortKind::BitVec(width) => Size::of_bits(width),
            SortKind::Float(format) => Size::exactly(format.size()),
            SortKind::Array(index, element) => {
                let power = |base: u64, exponent: u64| base.saturating_pow(exponent.min(64) as u32);
                self.size(element).combine(self.size(index), power)
            }
            SortKind::Declared(..) if self.is_datatype(sort) => {
                let sizes = self.constructors(sort).iter().map(|c| self.constructor_size(c));
                sizes.fold(Size::exactly(0), |sum, size| sum.combine(size, u64::saturating_add))
            }
            SortKind::Declared(..) if let Some(size) = self.assumed_size(sort) => {
                Size::exactly(size)
            }
            SortKind::Declared(..) => Size { least: 1, in_model: u64::MAX },
            SortKind::Int
            | SortKind::Real
            | SortKind::Sequence(_)
            | SortKind::String
            | SortKind::Regex
            | SortKind::Parameter(_)
            | SortKind::SymbolicWidth(_) => Size::UNBOUNDED,
        }
    }
}
