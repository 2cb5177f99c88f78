//! Resolving the names and forms that z3 adds to the language. [`crate::smtlib::dialect`] says what each
//! means.
//!
//! Invariant: these are tried only after the script's declarations and the standard's symbols have
//! failed, so they change the meaning of no valid script, and cost it no time.

use super::builtin::Builtin;
use super::identifier::Identifier;
use super::parser::Parser;
use super::symbols::Meaning;
use crate::base::Idx;
use crate::smtlib::dialect::operators::{self, Checked};
use crate::smtlib::dialect::powers::{self, Power};
use crate::smtlib::dialect::{arrays, characters};
use crate::smtlib::syntax::error::{Result, invalid};
use crate::smtlib::syntax::lexer::Token;
use crate::term::{Op, Predefined, Sort, SortError, SortKind, Term};

impl Parser<'_> {
    /// A second try at an application that has given `failure`: no meaning, or none that fits.
    #[cold]
    pub(super) fn apply_extension(
        &mut self,
        failure: Option<Checked>,
        identifier: &Identifier,
        args: &[Term],
    ) -> Result<Option<Checked>> {
        if let Some(term) = self.apply_to_converted(identifier, args)? {
            return Ok(Some(term));
        }
        Ok(match (self.apply_foreign_name(identifier, args)?, failure) {
            (Some(Ok(term)), _) => Some(Ok(term)),
            (foreign, failure) => failure.or(foreign),
        })
    }

    /// The forms in which z3 takes other arguments than the standard does.
    fn apply_to_converted(
        &mut self,
        identifier: &Identifier,
        args: &[Term],
    ) -> Result<Option<Checked>> {
        if !identifier.indices().is_empty() || args.is_empty() {
            return Ok(None);
        }
        let constant = match self.symbols.meanings(identifier.name).next() {
            Some(Meaning::Term(term)) => Some(term),
            _ => None,
        };
        let is_array = |&term: &Term| self.terms.sorts.array_parts(self.terms.sort(term)).is_some();
        if let Some(array) = self.symbols.local(identifier.name).or(constant).filter(is_array) {
            return Ok(Some(arrays::access(self.terms, Op::Select, &[&[array], args].concat())));
        }
        let converted = match self.symbols.builtin(identifier.name) {
            Some(Builtin::Plain(op @ (Op::Select | Op::Store)))
                if self.symbols.meanings(identifier.name).next().is_none() =>
            {
                return Ok(Some(arrays::access(self.terms, op, args)));
            }
            Some(Builtin::Plain(Op::Add | Op::Sub | Op::Mul)) => {
                operators::formulas_as_numbers(self.terms, args)
            }
            _ if self.terms.sorts.find_predefined(Predefined::Character).is_some() => {
                characters::items_as_characters(self.terms, args).unwrap_or_else(|_| args.into())
            }
            _ => return Ok(None),
        };
        Ok(if converted == args {
            None
        } else {
            self.apply_fitting(identifier, &converted)?.filter(Checked::is_ok)
        })
    }

    fn apply_foreign_name(
        &mut self,
        identifier: &Identifier,
        args: &[Term],
    ) -> Result<Option<Checked>> {
        let name = self.symbols.spelling(identifier.name).to_owned();
        Ok(match (&name[..], identifier.indices()) {
            ("nil", []) => Some(self.list_constructor(0, identifier.sort(), args)),
            ("insert", [])
                if args.last().is_some_and(|&last| {
                    self.terms.sorts.member(self.terms.sort(last)).is_some()
                }) =>
            {
                Some(self.terms.apply(Op::SetInsert, args))
            }
            ("insert", []) => Some(self.list_constructor(1, identifier.sort(), args)),
            ("head", []) => self.list_selector(0, args),
            ("tail", []) => self.list_selector(1, args),
            ("as-array", &[function]) if args.is_empty() => Some(self.as_array(function)?),
            ("update-field", &[field]) => {
                let updated =
                    operators::update_field(self.terms, &self.lexer.spelling(field), args);
                Some(updated.ok_or_else(|| {
                    invalid(field.span(), "the argument's sort has no such field")
                })?)
            }
            (_, indices) => {
                let indices = indices.iter().map(|&index| self.small_index(index).ok());
                let applied = indices
                    .collect::<Option<Vec<u32>>>()
                    .and_then(|indices| operators::apply(self.terms, &name, &indices, args));
                if let (Some(Err(_)), "default", &[array]) = (&applied, &name[..], args)
                    && self.terms.sorts.array_parts(self.terms.sort(array)).is_some()
                {
                    return Err(
                        self.refuse_form(identifier, "of an array whose index sort may be small")
                    );
                }
                applied
            }
        })
    }

    /// As in z3, a bare `nil` is of the one sort of lists that the script has mentioned.
    fn list_constructor(&mut self, position: u32, stated: Option<Sort>, args: &[Term]) -> Checked {
        let sorts = &mut self.terms.sorts;
        let head = sorts.predefined(Predefined::List)?;
        let is_instance = |&sort: &Sort| {
            matches!(sorts.kind(sort), SortKind::Declared(own, _) if *own == head)
                && !sorts.has_parameters(sort)
        };
        let only = match (0..if args.is_empty() { sorts.count() } else { 0 })
            .map(Sort::new)
            .filter(is_instance)
            .collect::<Vec<_>>()[..]
        {
            [only] => Some(only),
            _ => None,
        };
        self.construct(head, position, stated.or(only), args)
    }

    fn list_selector(&mut self, position: u32, args: &[Term]) -> Option<Checked> {
        let found = self.terms.sort(*args.first()?);
        Some(match self.terms.sorts.as_predefined(found) {
            Some(Predefined::List) => self.terms.apply(Op::Field(1, position), args),
            _ => Err(SortError::Family { position: 0, expected: "a list", found }),
        })
    }

    /// `(_ as-array f)`, as the lambda that applies `f` to its indices.
    fn as_array(&mut self, function: Token) -> Result<Checked> {
        let identifier = self.identifier(function)?;
        let domain = match self.symbols.meanings(identifier.name).collect::<Vec<_>>()[..] {
            [] => return Err(self.undeclared(identifier.name, function.span(), false)),
            [Meaning::Declared(func) | Meaning::Macro(func)] => {
                self.terms.function(func).domain.to_vec()
            }
            _ => Vec::new(),
        };
        if domain.is_empty() {
            return Err(invalid(
                function.span(),
                "expected a function with arguments, and with one meaning",
            ));
        }
        let (variable, indices) = match arrays::variable(self.terms, &domain) {
            Ok(made) => made,
            Err(problem) => return Ok(Err(problem)),
        };
        let body = self.apply(&identifier, &indices)?;
        Ok(self.terms.apply(Op::Lambda, &[variable, body]))
    }

    pub(super) fn power(&mut self, identifier: &Identifier, args: &[Term]) -> Result<Checked> {
        let args = match powers::power(self.terms, args) {
            Ok(Power::Recursive(args)) => args,
            Ok(Power::Spelled(term)) => return Ok(Ok(term)),
            Ok(Power::Unsupported) => {
                return Err(self.refuse_form(
                    identifier,
                    "with an exponent that is neither an Int nor a simple fraction",
                ));
            }
            Err(problem) => return Ok(Err(problem)),
        };
        let (sort, known) = (self.terms.sort(args[0]), &mut self.generics.powers);
        let func = match known.iter().find(|(func, _)| self.terms.function(*func).range == sort) {
            Some(&(func, _)) => func,
            None => known.push_mut(powers::define(self.terms, sort)).0,
        };
        Ok(Ok(powers::call(self.terms, func, args)))
    }
}
