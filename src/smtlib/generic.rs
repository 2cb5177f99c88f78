//! Functions and assertions over the sort parameters of SMT-LIB 2.7.
//!
//! Each parameter has an uninterpreted sort as its stand-in, so a command that mentions one is
//! checked like any other. Its text is kept, and is read again for each instance with the
//! parameters replaced. Terms are thus always of closed sorts.

use super::error::{Cause, Result, error};
use super::parser::Parser;
use super::relations::Relation;
use super::symbols::Meaning;
use crate::base::ScopedHashMap;
use crate::term::{Sort, SortError, SortKind, Sorts, Term};
use std::ops::Range;
use std::sync::Arc;

/// Instances are read by recursion, so chains of generic definitions are limited.
const MAX_NESTING: usize = 32;

/// Stand-ins, each with the sort that replaces it.
pub type Replacements = Vec<(Sort, Sort)>;

/// How to read a function's signature and body, from after its name.
pub type ReadFunction = fn(&mut Parser, &str) -> Result<Meaning>;

pub struct Generic {
    pub name: Arc<str>,
    pub text: Arc<[u8]>,
    pub read: ReadFunction,
    pub parameters: Vec<Sort>,
    /// The sorts of the arguments and then the result, over the stand-ins.
    pub signature: Vec<Sort>,
}

/// An assertion that mentions sort parameters.
pub struct GenericAssertion {
    pub parameters: Vec<Sort>,
    pub text: Arc<[u8]>,
}

#[derive(Default)]
pub struct Generics {
    pub functions: Vec<Generic>,
    instances: ScopedHashMap<(u32, Replacements), Meaning>,
    /// Every instance so far, with the replacements that gave it.
    pub made: Vec<(Replacements, Meaning)>,
    /// The special relations, which are made for each sort too.
    pub relations: Vec<Relation>,
    /// In force while an instance is being read.
    active: Replacements,
    nesting: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct GenericsMark {
    functions: usize,
    instances: usize,
    relations: usize,
}

impl Generics {
    pub fn mark(&self) -> GenericsMark {
        GenericsMark {
            functions: self.functions.len(),
            instances: self.made.len(),
            relations: self.relations.len(),
        }
    }

    pub fn truncate(&mut self, mark: GenericsMark) {
        self.functions.truncate(mark.functions);
        self.instances.truncate(mark.instances);
        self.made.truncate(mark.instances);
        self.relations.truncate(mark.relations);
    }
}

/// Extends `found` so that `pattern` becomes `sort`, as far as their shapes agree.
fn infer(
    sorts: &Sorts,
    parameters: &[Sort],
    pattern: Sort,
    sort: Sort,
    found: &mut [Option<Sort>],
) {
    if let Some(position) = parameters.iter().position(|&parameter| parameter == pattern) {
        found[position].get_or_insert(sort);
        return;
    }
    let pairs: Vec<(Sort, Sort)> = match (sorts.kind(pattern), sorts.kind(sort)) {
        (&SortKind::Array(a, b), &SortKind::Array(c, d)) => vec![(a, c), (b, d)],
        (&SortKind::Sequence(a), &SortKind::Sequence(b)) => vec![(a, b)],
        (SortKind::Declared(_, a), SortKind::Declared(_, b)) => {
            a.iter().copied().zip(b.iter().copied()).collect()
        }
        _ => Vec::new(),
    };
    pairs.into_iter().for_each(|(pattern, sort)| infer(sorts, parameters, pattern, sort, found));
}

impl Parser<'_> {
    /// What the sort parameter with this stand-in means here.
    pub fn sort_parameter(&mut self, stand_in: Sort) -> Sort {
        if !self.sort_parameters.contains(&stand_in) {
            self.sort_parameters.push(stand_in);
        }
        self.generics
            .active
            .iter()
            .find(|&&(from, _)| from == stand_in)
            .map_or(stand_in, |&(_, to)| to)
    }

    /// The instance of a generic function that fits `args` and, if stated, the `result` sort.
    pub fn instantiate(
        &mut self,
        id: u32,
        args: &[Term],
        result: Option<Sort>,
        span: &Range<usize>,
    ) -> Result<std::result::Result<Meaning, SortError>> {
        let Generic { ref name, ref text, read, ref parameters, ref signature } =
            self.generics.functions[id as usize];
        if args.len() + 1 != signature.len() {
            return Ok(Err(SortError::Arity { expected: signature.len() - 1, found: args.len() }));
        }
        let mut found = vec![None; parameters.len()];
        for (&pattern, sort) in
            signature.iter().zip(args.iter().map(|&arg| self.terms.sort(arg)).chain(result))
        {
            infer(&self.terms.sorts, parameters, pattern, sort, &mut found);
        }
        let replacements =
            parameters.iter().zip(found).map(|(&parameter, sort)| Some((parameter, sort?)));
        let Some(replacements) = replacements.collect::<Option<Replacements>>() else {
            return Ok(Err(SortError::Undetermined));
        };
        let key = (id, replacements.clone());
        if let Some(&instance) = self.generics.instances.get(&key) {
            return Ok(Ok(instance));
        }
        let (name, text) = (name.clone(), text.clone());
        let instance =
            self.read_instance(&text, replacements.clone(), span, |parser| read(parser, &name))?;
        self.generics.instances.insert(key, instance);
        self.generics.made.push((replacements, instance));
        Ok(Ok(instance))
    }

    /// Reads `text` with `replacements` in force. An error in it is reported at `span`.
    pub fn read_instance<T>(
        &mut self,
        text: &[u8],
        replacements: Replacements,
        span: &Range<usize>,
        read: impl FnOnce(&mut Parser) -> Result<T>,
    ) -> Result<T> {
        if self.generics.nesting == MAX_NESTING {
            return Err(error(
                Cause::Refused,
                span.clone(),
                format!("generic definitions may nest at most {MAX_NESTING} deep"),
            ));
        }
        let (locals, declared) = (self.symbols.local_count(), self.symbols.mark());
        self.symbols.hide_locals();
        let outer = std::mem::replace(&mut self.generics.active, replacements);
        self.generics.nesting += 1;
        let mut parser = Parser::new(text, self.terms, self.symbols, self.generics);
        parser.is_instance = true;
        let result = read(&mut parser);
        self.generics.nesting -= 1;
        self.generics.active = outer;
        self.symbols.unbind_to(locals);
        self.symbols.undeclare_to(declared);
        result.map_err(|problem| error(problem.cause, span.clone(), problem.message))
    }
}
