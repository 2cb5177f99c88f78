//! Instantiating generic functions and assertions (monomorphisation).
//!
//! The sort parameters are inferred by matching the signature against the sorts of the arguments.
//! The text of the definition is then elaborated again at those sorts, and the instance is cached.

use super::generic::{Effort, Generic, Replacements, Source};
use super::parser::Parser;
use super::symbols::{Meaning, SymbolsMark};
use crate::smtlib::syntax::error::{Cause, Result, error};
use crate::term::{Sort, SortError, SortKind, Sorts, Term};
use std::ops::Range;

/// Instances are read by recursion, so chains of generic definitions are limited.
const MAX_NESTING: usize = 32;
/// Instances of functions and sorts for one command. Each level of nesting can double their number.
const MAX_INSTANCES: usize = 100_000;
/// The text that one command may read again. Elaboration has no budget, so this bounds its time.
const MAX_MEGABYTES: usize = 16;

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
    for (pattern, sort) in pairs {
        infer(sorts, parameters, pattern, sort, found);
    }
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

    /// What has been read from `start` on, when the declarations were those of `scope`.
    pub fn source(&mut self, start: usize, scope: SymbolsMark) -> Source {
        let mut choices = std::mem::take(&mut self.choices);
        choices.sort_unstable_by_key(|&(position, _)| position);
        Source { command: self.lexer.text.into(), start, scope, choices }
    }

    /// The instance of a generic function that fits `args` and, if stated, the `result` sort.
    pub fn instantiate(
        &mut self,
        id: u32,
        args: &[Term],
        result: Option<Sort>,
        span: &Range<usize>,
    ) -> Result<std::result::Result<Meaning, SortError>> {
        let Generic { ref name, ref source, command, ref parameters, ref signature } =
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
        let (name, source) = (name.clone(), source.clone());
        self.effort.functions += 1;
        let instance = self.read_instance(&source, replacements.clone(), span, |parser| {
            parser.function_after_name(command, &name)
        })?;
        self.generics.instances.insert(key, instance);
        self.generics.made.push((replacements, instance));
        Ok(Ok(instance))
    }

    /// Reads `source` with `replacements` in force. It was right as written, so any error is a
    /// refusal, and is reported at `span`.
    pub fn read_instance<T>(
        &mut self,
        source: &Source,
        replacements: Replacements,
        span: &Range<usize>,
        read: impl FnOnce(&mut Parser) -> Result<T>,
    ) -> Result<T> {
        self.effort.bytes += source.command.len();
        if let Some(limit) = self.exceeded_limit() {
            return Err(error(Cause::Refused, span.clone(), limit));
        }
        let hidden = self.symbols.hide_since(source.scope);
        let outer = std::mem::replace(&mut self.generics.active, replacements);
        self.generics.nesting += 1;
        let mut parser = Parser::new(&source.command, self.terms, self.symbols, self.generics);
        (parser.lexer.at, parser.instance_of, parser.effort) =
            (source.start, Some(source), self.effort);
        let result = read(&mut parser);
        self.effort = parser.effort;
        self.generics.nesting -= 1;
        self.generics.active = outer;
        self.symbols.reveal(hidden);
        result.map_err(|problem| error(Cause::Refused, span.clone(), problem.message))
    }

    /// The message for a limit that rules out further instances.
    pub fn exceeded_limit(&self) -> Option<String> {
        let Effort { functions, bytes, sorts_before } = self.effort;
        if self.generics.nesting == MAX_NESTING {
            Some(format!("generic definitions may nest at most {MAX_NESTING} deep"))
        } else if functions + self.terms.sorts.count() - sorts_before > MAX_INSTANCES {
            Some(format!(
                "a command may need at most {MAX_INSTANCES} instances of generic functions and sorts"
            ))
        } else if bytes > MAX_MEGABYTES << 20 {
            Some(format!(
                "the instances that a command needs may have at most {MAX_MEGABYTES} MB of text"
            ))
        } else {
            None
        }
    }
}
