//! The table of declared functions, constants and macros. Their parts lie end to end in shared vectors,
//! since a large file declares millions of constants.

use super::handles::{Func, Sort, Term};
use crate::base::{Idx, IndexVec};

#[derive(Clone, Copy)]
pub struct Function<'a> {
    pub name: &'a str,
    pub domain: &'a [Sort],
    pub range: Sort,
    /// A macro's parameters, then its body. Empty for a declared function.
    pub definition: &'a [Term],
}

/// Where the parts of a function end, and so where those of the next one start.
#[derive(Clone, Copy, Default)]
struct Ends {
    name: u32,
    domain: u32,
    definition: u32,
}

#[derive(Clone, Default)]
pub(super) struct Functions {
    entries: IndexVec<Func, (Ends, Sort)>,
    names: String,
    domains: Vec<Sort>,
    definitions: Vec<Term>,
}

impl Functions {
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn add(&mut self, function: Function) -> Func {
        self.names.push_str(function.name);
        self.domains.extend_from_slice(function.domain);
        self.definitions.extend_from_slice(function.definition);
        let [name, domain, definition] =
            [self.names.len(), self.domains.len(), self.definitions.len()].map(|end| end as u32);
        self.entries.add((Ends { name, domain, definition }, function.range))
    }

    /// The slices are taken without a panic, so that the compiler can drop those that go unread.
    #[inline(always)]
    pub fn get(&self, func: Func) -> Function<'_> {
        let (start, (end, range)) = (self.ends_of_first(func.index()), self.entries[func]);
        let span = |start: u32, end: u32| start as usize..end as usize;
        Function {
            name: self.names.get(span(start.name, end.name)).unwrap_or_default(),
            domain: self.domains.get(span(start.domain, end.domain)).unwrap_or_default(),
            range,
            definition: self
                .definitions
                .get(span(start.definition, end.definition))
                .unwrap_or_default(),
        }
    }

    #[inline]
    fn ends_of_first(&self, count: usize) -> Ends {
        self.entries.get(count.wrapping_sub(1)).map_or(Ends::default(), |&(ends, _)| ends)
    }

    pub fn truncate(&mut self, len: usize) {
        self.entries.truncate(len);
        let ends = self.ends_of_first(self.len());
        self.names.truncate(ends.name as usize);
        self.domains.truncate(ends.domain as usize);
        self.definitions.truncate(ends.definition as usize);
    }
}
