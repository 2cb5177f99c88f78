//! Polymorphism: the records of functions and assertions over the sort parameters of SMT-LIB 2.7.
//!
//! Each parameter has an uninterpreted sort as its stand-in, so a command that mentions one is
//! checked like any other. Its text is kept, and is read again for each instance with the
//! parameters replaced. Terms are thus always of closed sorts.
//!
//! Invariant: in every instance, a name means what it did where the text was written. Later
//! declarations are hidden, and where a name had several meanings the first choice is repeated.

use super::relation_axioms::Relation;
use super::symbols::{Meaning, SymbolsMark};
use crate::base::ScopedHashMap;
use crate::term::{Func, Sort, Sorts, Term};
use std::sync::Arc;

/// Stand-ins, each with the sort that replaces it.
pub type Replacements = Vec<(Sort, Sort)>;

/// The command that introduced a function, which says how to read the text after its name.
#[derive(Clone, Copy)]
pub enum FunctionCommand {
    DeclareFun,
    DeclareConst,
    DefineFun,
    DefineConst,
}

/// Which of its meanings a name was given.
#[derive(Clone, Copy)]
pub enum Choice {
    /// Counted from the oldest.
    Declared(usize),
    Builtin,
}

/// Part of a command, with what it takes to read it again.
pub struct Source {
    pub(super) command: Box<[u8]>,
    pub(super) start: usize,
    /// The declarations that it could see.
    pub(super) scope: SymbolsMark,
    /// In the order of their positions in the command.
    pub(super) choices: Vec<(usize, Choice)>,
}

impl Source {
    pub fn choice_at(&self, position: usize) -> Option<Choice> {
        let at = self.choices.binary_search_by_key(&position, |&(position, _)| position).ok()?;
        Some(self.choices[at].1)
    }
}

/// What the instances of one command have taken so far.
#[derive(Clone, Copy)]
pub struct Effort {
    pub(super) functions: usize,
    pub(super) bytes: usize,
    pub(super) sorts_before: usize,
}

impl Effort {
    pub fn new(sorts: &Sorts) -> Self {
        Self { functions: 0, bytes: 0, sorts_before: sorts.count() }
    }
}

#[derive(Clone)]
pub struct Generic {
    pub name: Arc<str>,
    pub source: Arc<Source>,
    pub command: FunctionCommand,
    pub parameters: Vec<Sort>,
    /// The sorts of the arguments and then the result, over the stand-ins.
    pub signature: Vec<Sort>,
}

/// An assertion that mentions sort parameters.
pub struct GenericAssertion {
    pub parameters: Vec<Sort>,
    pub source: Source,
}

#[derive(Clone, Default)]
pub struct Generics {
    pub functions: Vec<Generic>,
    pub(super) instances: ScopedHashMap<(u32, Replacements), Meaning>,
    /// Every instance so far, with the replacements that gave it.
    pub made: Vec<(Replacements, Meaning)>,
    /// The special relations, which are made for each sort too.
    pub relations: Vec<Relation>,
    /// So are the functions for powers, each with its defining axioms.
    pub powers: Vec<(Func, Vec<Term>)>,
    /// In force while an instance is being read.
    pub(super) active: Replacements,
    pub(super) nesting: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct GenericsMark {
    functions: usize,
    instances: usize,
    relations: usize,
    powers: usize,
}

impl Generics {
    pub fn mark(&self) -> GenericsMark {
        GenericsMark {
            functions: self.functions.len(),
            instances: self.made.len(),
            relations: self.relations.len(),
            powers: self.powers.len(),
        }
    }

    pub fn truncate(&mut self, mark: GenericsMark) {
        self.functions.truncate(mark.functions);
        self.instances.truncate(mark.instances);
        self.made.truncate(mark.instances);
        self.relations.truncate(mark.relations);
        self.powers.truncate(mark.powers);
    }
}
