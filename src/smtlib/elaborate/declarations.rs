//! The commands that declare and define sorts and functions.
//!
//! Each reads its command from after the command's name, and declares as it goes. If it fails, the
//! session takes all of that back.

use super::generic::{FunctionCommand, Generic};
use super::parser::Parser;
use super::symbols::{Meaning, Name, SortMeaning};
use crate::smtlib::syntax::error::{Cause, Result, error, invalid};
use crate::term::{Head, Op, Sort, SortKind, Term};
use std::ops::Range;

/// Far more parameters than any script uses. The limit keeps a huge numeral from exhausting memory.
const MAX_SORT_ARITY: u64 = 100;

type Span = Range<usize>;

impl Parser<'_> {
    /// The sorts of the arguments and then the result, where they do not depend on parameters.
    fn signature(&self, meaning: Meaning) -> Option<Vec<Sort>> {
        match meaning {
            Meaning::Term(term) => Some(vec![self.terms.sort(term)]),
            Meaning::Declared(func) | Meaning::Macro(func) => {
                let function = self.terms.function(func);
                Some(function.domain.iter().copied().chain([function.range]).collect())
            }
            Meaning::Generic(id) => Some(self.generics.functions[id as usize].signature.clone()),
            _ => None,
        }
    }

    /// A function may share its name with others, but not its signature too.
    pub fn declare(&mut self, name: Name, span: Span, meaning: Meaning) -> Result {
        let owner = |meaning| match meaning {
            Meaning::Constructor(head, _) => Some((head, true)),
            Meaning::Accessor(head, _) => Some((head, false)),
            _ => None,
        };
        let clashes = |other| {
            owner(other) == owner(meaning) && self.signature(other) == self.signature(meaning)
        };
        let is_taken = match meaning {
            Meaning::Sort(_) => self.symbols.sort_meaning(name).is_some(),
            _ => self.symbols.meanings(name).any(clashes),
        };
        if is_taken {
            return Err(invalid(
                span,
                format!("'{}' is already declared", self.symbols.spelling(name)),
            ));
        }
        self.symbols.declare(name, meaning);
        Ok(())
    }

    pub fn declare_head(&mut self, (name, span): (Name, Span), arity: u64) -> Result<Head> {
        if arity > MAX_SORT_ARITY {
            return Err(error(
                Cause::Refused,
                span,
                format!("a sort may have at most {MAX_SORT_ARITY} parameters"),
            ));
        }
        let head = self.terms.sorts.declare(self.symbols.spelling(name), arity as usize);
        self.declare(name, span, Meaning::Sort(SortMeaning::Declared(head)))?;
        Ok(head)
    }

    pub fn declare_sort(&mut self) -> Result {
        let name = self.name()?;
        let arity = if self.lexer.peek() == b')' { 0 } else { self.lexer.count()? };
        self.declare_head(name, arity).map(drop)
    }

    pub fn declare_sort_parameter(&mut self) -> Result {
        let (name, span) = self.name()?;
        let stand_in = self.terms.sorts.fresh(self.symbols.spelling(name));
        self.declare(name, span, Meaning::Sort(SortMeaning::Parameter(stand_in)))
    }

    pub fn define_sort(&mut self) -> Result {
        let (name, span) = self.name()?;
        let parameters = self.list(Self::name)?;
        let body = self.with_sort_parameters(&parameters, Self::sort)?;
        self.declare(name, span, Meaning::Sort(SortMeaning::Alias(parameters.len() as u32, body)))
    }

    pub fn with_sort_parameters<T>(
        &mut self,
        parameters: &[(Name, Span)],
        read: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let mark = self.symbols.mark();
        for (position, (name, span)) in parameters.iter().enumerate() {
            let parameter = self.terms.sorts.make(SortKind::Parameter(position as u32));
            let parameter =
                parameter.map_err(|problem| self.sort_error(problem, *name, span.clone()))?;
            self.symbols.declare(*name, Meaning::Sort(SortMeaning::Alias(0, parameter)));
        }
        let result = read(self)?;
        self.symbols.undeclare_to(mark);
        Ok(result)
    }

    /// A function's name, and the rest of `command`. Returns its meaning, unless it is generic.
    pub fn function(&mut self, command: FunctionCommand) -> Result<Meaning> {
        let token = self.lexer.symbol()?;
        let (name, spelling, start) =
            (self.intern(token), self.lexer.spelling(token), self.lexer.at);
        let scope = self.symbols.mark();
        let mut meaning = self.function_after_name(command, &spelling)?;
        if !self.sort_parameters.is_empty() {
            let (signature, parameters) =
                (self.signature(meaning).unwrap_or_default(), self.sort_parameters.clone());
            let source = self.source(start, scope).into();
            meaning = Meaning::Generic(self.generics.functions.len() as u32);
            self.generics.functions.push(Generic {
                name: spelling.into(),
                source,
                command,
                parameters,
                signature,
            });
        }
        self.declare(name, token.span(), meaning)?;
        Ok(meaning)
    }

    /// Reads the signature of a function, and its body if `command` is a definition.
    pub fn function_after_name(&mut self, command: FunctionCommand, name: &str) -> Result<Meaning> {
        match command {
            FunctionCommand::DeclareFun => {
                let domain = self.list(Self::sort)?;
                self.declared(name, &domain)
            }
            FunctionCommand::DeclareConst => self.declared(name, &[]),
            FunctionCommand::DefineFun => {
                let parameters = self.variables()?;
                self.defined(name, &parameters)
            }
            FunctionCommand::DefineConst => self.defined(name, &[]),
        }
    }

    fn declared(&mut self, name: &str, domain: &[Sort]) -> Result<Meaning> {
        let range = self.sort()?;
        let func = self.terms.declare(name, domain, range);
        Ok(if domain.is_empty() {
            Meaning::Term(self.terms.make(Op::Apply(func), &[]))
        } else {
            Meaning::Declared(func)
        })
    }

    fn defined(&mut self, name: &str, parameters: &[(Name, Term)]) -> Result<Meaning> {
        let range = self.sort()?;
        let body = self.body(parameters, range)?;
        let variables: Vec<Term> = parameters.iter().map(|&(_, variable)| variable).collect();
        Ok(if variables.is_empty() {
            Meaning::Term(body)
        } else {
            Meaning::Macro(self.terms.define(name, &variables, body))
        })
    }

    pub fn body(&mut self, parameters: &[(Name, Term)], range: Sort) -> Result<Term> {
        let locals = self.symbols.local_count();
        for &(name, variable) in parameters {
            self.symbols.bind(name, variable);
        }
        let body = self.term_of_sort(range)?;
        self.symbols.unbind_to(locals);
        Ok(body)
    }

    pub fn parenthesized<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.lexer.open()?;
        let result = read(self)?;
        self.lexer.close().map(|()| result)
    }
}
