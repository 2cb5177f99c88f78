//! The symbol table: interned names, and what they stand for.
//!
//! Declarations form a stack. A name's newest declaration links to its older ones, which are its
//! overloads. Variables bound inside a term are kept apart, and hide all declarations.
//!
//! While an earlier text is read again, the names that came after it are [`Hidden`].

use super::builtin::Builtin;
use crate::base::{Idx, IndexVec, StackTable, hash_of, index_type};
use crate::smtlib::syntax::lexer::decode;
use crate::term::{Func, Head, Op, Sort, Term};
use std::ops::Range;

index_type!(
    /// An interned symbol.
    Name
);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Meaning {
    /// A declared constant, or a name for a term.
    Term(Term),
    Declared(Func),
    Macro(Func),
    Constructor(Head, u32),
    /// A selector, a tester or the subterm relation of a datatype.
    Accessor(Head, Op),
    /// A function over sort parameters, by its number.
    Generic(u32),
    Sort(SortMeaning),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SortMeaning {
    Declared(Head),
    /// The number of parameters, and the definition.
    Alias(u32, Sort),
    /// From `declare-sort-parameter`, with the uninterpreted sort that stands in for it.
    Parameter(Sort),
}

#[derive(Clone, Copy)]
struct Entry {
    /// Where the spelling ends in `text`.
    end: u32,
    newest: u32,
    local: u32,
}

#[derive(Clone)]
struct Declaration {
    name: Name,
    meaning: Meaning,
    older: u32,
}

#[derive(Clone)]
struct Local {
    name: Name,
    term: Term,
    /// The binding that it hides.
    older: u32,
}

/// The positions of the declarations that no name leads to, and how many of the variables.
#[derive(Clone, Default)]
pub struct Hidden {
    declarations: Range<u32>,
    locals: usize,
}

const NONE: u32 = u32::MAX;

#[derive(Clone)]
pub struct Symbols {
    text: Vec<u8>,
    entries: IndexVec<Name, Entry>,
    table: StackTable,
    /// By name: the first names are the built-in ones.
    builtins: Vec<Builtin>,
    declarations: Vec<Declaration>,
    locals: Vec<Local>,
    hidden: Hidden,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct SymbolsMark {
    declarations: usize,
    names: usize,
}

impl Default for Symbols {
    fn default() -> Self {
        let (text, entries, table, builtins, declarations, locals, hidden) = Default::default();
        let mut symbols = Self { text, entries, table, builtins, declarations, locals, hidden };
        for (spelling, builtin) in Builtin::all() {
            symbols.intern(spelling.as_bytes());
            symbols.builtins.push(builtin);
        }
        symbols
    }
}

impl Symbols {
    #[inline]
    pub fn intern(&mut self, bytes: &[u8]) -> Name {
        if let Some(name) = self.find(bytes) {
            return name;
        }
        // Names are kept in UTF-8 with plain line ends, whatever the file used.
        let spelling = decode(bytes);
        if spelling.as_bytes() != bytes
            && let Some(name) = self.find(spelling.as_bytes())
        {
            return name;
        }
        self.table.push(hash_of(spelling.as_bytes()), self.entries.len());
        self.text.extend_from_slice(spelling.as_bytes());
        self.entries.add(Entry { end: self.text.len() as u32, newest: NONE, local: NONE })
    }

    #[inline]
    pub fn find(&self, bytes: &[u8]) -> Option<Name> {
        self.table.find(hash_of(bytes), |id| self.bytes(Name::new(id)) == bytes).map(Name::new)
    }

    #[inline]
    fn bytes(&self, name: Name) -> &[u8] {
        let start =
            name.index().checked_sub(1).map_or(0, |before| self.entries[Name::new(before)].end);
        &self.text[start as usize..self.entries[name].end as usize]
    }

    pub fn spelling(&self, name: Name) -> &str {
        std::str::from_utf8(self.bytes(name)).unwrap_or_default()
    }

    #[inline]
    pub fn builtin(&self, name: Name) -> Option<Builtin> {
        self.builtins.get(name.index()).copied()
    }

    #[inline]
    pub fn local(&self, name: Name) -> Option<Term> {
        let position = self.entries[name].local as usize;
        let local = self.locals.get(position)?;
        if position < self.hidden.locals { None } else { Some(local.term) }
    }

    /// Newest first.
    #[inline]
    fn all_meanings(&self, name: Name) -> impl Iterator<Item = Meaning> {
        let get = |position: u32| Some((position, self.declarations.get(position as usize)?));
        std::iter::successors(get(self.entries[name].newest), move |(_, newer)| get(newer.older))
            .filter(|(position, _)| !self.hidden.declarations.contains(position))
            .map(|(_, declaration)| declaration.meaning)
    }

    /// What `name` may mean in a term, newest first.
    #[inline]
    pub fn meanings(&self, name: Name) -> impl Iterator<Item = Meaning> {
        self.all_meanings(name).filter(|meaning| !matches!(meaning, Meaning::Sort(_)))
    }

    pub fn sort_meaning(&self, name: Name) -> Option<SortMeaning> {
        self.all_meanings(name)
            .find_map(|meaning| if let Meaning::Sort(sort) = meaning { Some(sort) } else { None })
    }

    /// The spellings in use, newest first, of sorts or else of everything else.
    pub fn spellings(&self, of_sorts: bool) -> impl Iterator<Item = &str> {
        let declared = self
            .declarations
            .iter()
            .rev()
            .filter(move |d| matches!(d.meaning, Meaning::Sort(_)) == of_sorts);
        let others = self
            .locals
            .iter()
            .map(|local| local.name)
            .chain((0..self.builtins.len()).map(Name::new));
        others
            .filter(move |_| !of_sorts)
            .chain(declared.map(|d| d.name))
            .map(|name| self.spelling(name))
    }

    pub fn declare(&mut self, name: Name, meaning: Meaning) {
        let older =
            std::mem::replace(&mut self.entries[name].newest, self.declarations.len() as u32);
        self.declarations.push(Declaration { name, meaning, older });
    }

    pub fn bind(&mut self, name: Name, term: Term) {
        let older = std::mem::replace(&mut self.entries[name].local, self.locals.len() as u32);
        self.locals.push(Local { name, term, older });
    }

    /// Hides the declarations since `mark`, and all variables. Returns what was hidden before.
    pub fn hide_since(&mut self, mark: SymbolsMark) -> Hidden {
        let declarations = mark.declarations as u32..self.declarations.len() as u32;
        std::mem::replace(&mut self.hidden, Hidden { declarations, locals: self.locals.len() })
    }

    /// Undoes [`Symbols::hide_since`], and forgets what has been declared or bound after it.
    pub fn reveal(&mut self, before: Hidden) {
        let Hidden { declarations, locals } = std::mem::replace(&mut self.hidden, before);
        self.unbind_to(locals);
        self.undeclare_to(SymbolsMark { declarations: declarations.end as usize, ..self.mark() });
    }

    /// What all the local names stand for, hidden or not.
    pub fn local_terms(&self) -> impl Iterator<Item = Term> {
        self.locals.iter().map(|local| local.term)
    }

    pub fn local_count(&self) -> usize {
        self.locals.len()
    }

    pub fn unbind_to(&mut self, count: usize) {
        for local in self.locals.drain(count..).rev() {
            self.entries[local.name].local = local.older;
        }
    }

    pub fn mark(&self) -> SymbolsMark {
        SymbolsMark { declarations: self.declarations.len(), names: self.entries.len() }
    }

    pub fn has_declarations_since(&self, mark: SymbolsMark) -> bool {
        self.declarations.len() > mark.declarations
    }

    /// Forgets the declarations since `mark`, but not their names.
    pub fn undeclare_to(&mut self, mark: SymbolsMark) {
        for declaration in self.declarations.drain(mark.declarations..).rev() {
            self.entries[declaration.name].newest = declaration.older;
        }
    }

    pub fn truncate(&mut self, mark: SymbolsMark) {
        self.unbind_to(0);
        self.undeclare_to(mark);
        self.entries.truncate(mark.names);
        self.table.truncate(mark.names);
        self.text.truncate(self.entries.last().map_or(0, |entry| entry.end as usize));
    }
}
