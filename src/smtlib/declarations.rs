//! The commands that declare and define sorts, functions and datatypes.
//!
//! Each reads its command from after the command's name, and declares as it goes. If it fails, the
//! session takes all of that back.

use super::error::{Cause, Result, error, invalid};
use super::generic::{Generic, ReadFunction};
use super::lexer::Kind;
use super::measures;
use super::parser::Parser;
use super::symbols::{Meaning, Name, SortMeaning};
use crate::term::{Args, Constructor, Field, Head, Op, Quantified, Sort, SortKind, Term, Terms};
use std::ops::Range;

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

    fn declare_head(&mut self, (name, span): (Name, Span), arity: u64) -> Result<Head> {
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

    fn with_sort_parameters<T>(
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

    /// A function's name, and the rest as `read` has it. Returns its meaning, unless it is generic.
    pub fn function(&mut self, read: ReadFunction) -> Result<Meaning> {
        let token = self.lexer.symbol()?;
        let (name, spelling, start) =
            (self.intern(token), self.lexer.spelling(token), self.lexer.at);
        let mut meaning = read(self, &spelling)?;
        if !self.sort_parameters.is_empty() {
            let (signature, parameters) =
                (self.signature(meaning).unwrap_or_default(), self.sort_parameters.clone());
            let text = self.lexer.text[start..].into();
            meaning = Meaning::Generic(self.generics.functions.len() as u32);
            self.generics.functions.push(Generic {
                name: spelling.into(),
                text,
                read,
                parameters,
                signature,
            });
        }
        self.declare(name, token.span(), meaning)?;
        Ok(meaning)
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

    fn body(&mut self, parameters: &[(Name, Term)], range: Sort) -> Result<Term> {
        let locals = self.symbols.local_count();
        parameters.iter().for_each(|&(name, variable)| self.symbols.bind(name, variable));
        let body = self.term_of_sort(range)?;
        self.symbols.unbind_to(locals);
        Ok(body)
    }

    /// `define-fun-rec`, or if `several`, `define-funs-rec`. Returns the defining formulas.
    /// Functions that measure a size become macros instead.
    pub fn recursive_functions(&mut self, several: bool) -> Result<Vec<Term>> {
        let before = self.symbols.mark();
        let declare = |this: &mut Self| {
            let ((name, span), parameters, range) = (this.name()?, this.variables()?, this.sort()?);
            if !this.sort_parameters.is_empty() {
                return Err(error(
                    Cause::Refused,
                    span,
                    "a recursive function over sort parameters is not supported",
                ));
            }
            let variables: Vec<Term> = parameters.iter().map(|&(_, variable)| variable).collect();
            let domain: Vec<Sort> =
                variables.iter().map(|&variable| this.terms.sort(variable)).collect();
            let func = this.terms.declare(this.symbols.spelling(name), &domain, range);
            this.declare(name, span, Meaning::Declared(func))?;
            Ok((name, parameters, this.terms.make(Op::Apply(func), &variables)))
        };
        let functions = match several {
            false => vec![declare(self)?],
            true => self.list(|this| this.parenthesized(declare))?,
        };
        let define = |this: &mut Self| {
            let bodies = functions.iter().map(|(_, parameters, call)| {
                Ok((*call, this.body(parameters, this.terms.sort(*call))?))
            });
            bodies.collect::<Result<Vec<_>>>()
        };
        let definitions = if several { self.parenthesized(define) } else { define(self) }?;
        let Some(sums) =
            measures::recognize(self.terms, &definitions).filter(|_| self.named.is_empty())
        else {
            return Ok(definitions
                .into_iter()
                .map(|(call, body)| defining_formula(self.terms, call, body))
                .collect());
        };
        self.symbols.undeclare_to(before);
        for ((name, parameters, _), sum) in functions.into_iter().zip(sums) {
            let func = self.terms.define(self.symbols.spelling(name), &[parameters[0].1], sum);
            self.symbols.declare(name, Meaning::Macro(func));
        }
        Ok(Vec::new())
    }

    fn parenthesized<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.lexer.open()?;
        let result = read(self)?;
        self.lexer.close().map(|()| result)
    }

    pub fn declare_datatype(&mut self) -> Result {
        self.terms.sorts.begin_datatypes();
        let (name, start) = (self.name()?, self.lexer.at);
        let arity = self.lexer.open().and_then(|()| self.datatype_parameters())?.len();
        self.lexer.at = start;
        let head = self.declare_head(name.clone(), arity as u64)?;
        let constructors = self.datatype(head)?;
        self.define_datatypes(vec![(head, constructors)], name)
    }

    pub fn declare_datatypes(&mut self) -> Result {
        self.terms.sorts.begin_datatypes();
        self.lexer.open()?;
        if self.lexer.peek() != b'(' {
            return self.old_datatypes();
        }
        let names = self.until_close(|this| {
            this.parenthesized(|this| Ok((this.name()?, this.lexer.count()?)))
        })?;
        let heads = names
            .iter()
            .map(|(name, arity)| self.declare_head(name.clone(), *arity))
            .collect::<Result<Vec<_>>>()?;
        let group = self.parenthesized(|this| {
            heads.into_iter().map(|head| Ok((head, this.datatype(head)?))).collect()
        })?;
        self.define_datatypes(group, names[0].0.clone())
    }

    /// The form of before SMT-LIB 2.6: `(declare-datatypes (T) ((List nil (cons (hd T) (tl List)))))`.
    fn old_datatypes(&mut self) -> Result {
        let parameters = self.until_close(Self::name)?;
        let start = self.lexer.at;
        let names = self.list(|this| {
            let name = this.lexer.open().and_then(|()| this.name())?;
            this.until_close(|this| this.lexer.skip()).map(|_| name)
        })?;
        let heads = names
            .iter()
            .map(|name| self.declare_head(name.clone(), parameters.len() as u64))
            .collect::<Result<Vec<_>>>()?;
        self.lexer.at = start;
        self.implicit_arguments = Some(parameters.len() as u32);
        let bodies = self.with_sort_parameters(&parameters, |this| {
            this.list(|this| {
                this.lexer.open().and_then(|()| this.name()).and_then(|_| this.constructors())
            })
        })?;
        let Some(first) = names.into_iter().next() else {
            return Err(invalid(start..self.lexer.at, "expected at least one datatype"));
        };
        self.define_datatypes(heads.into_iter().zip(bodies).collect(), first)
    }

    /// The names after `par`, if that is the next word.
    fn datatype_parameters(&mut self) -> Result<Vec<(Name, Span)>> {
        let mut ahead = self.lexer.clone();
        if !ahead.next().is_ok_and(|word| ahead.is(word, "par")) {
            return Ok(Vec::new());
        }
        self.lexer = ahead;
        self.list(Self::name)
    }

    fn datatype(&mut self, head: Head) -> Result<Vec<Constructor>> {
        let open = self.lexer.expect(Kind::Open, "the constructors of a datatype")?;
        let parameters = self.datatype_parameters()?;
        if parameters.len() != self.terms.sorts.arity(head) {
            return Err(invalid(
                open.span(),
                format!(
                    "expected {} sort parameters, found {}",
                    self.terms.sorts.arity(head),
                    parameters.len()
                ),
            ));
        }
        if parameters.is_empty() {
            return self.constructors();
        }
        self.lexer.open()?;
        let constructors = self.with_sort_parameters(&parameters, Self::constructors)?;
        self.lexer.close().map(|()| constructors)
    }

    fn constructors(&mut self) -> Result<Vec<Constructor>> {
        let start = self.lexer.at;
        let spelled =
            |this: &mut Self| this.lexer.symbol().map(|token| this.lexer.spelling(token).into());
        let constructors = self.until_close(|this| {
            if this.lexer.peek() != b'(' {
                return Ok(Constructor { name: spelled(this)?, fields: Vec::new() });
            }
            let name = this.lexer.open().and_then(|()| spelled(this))?;
            let fields = this.until_close(|this| {
                this.parenthesized(|this| Ok(Field { name: spelled(this)?, sort: this.sort()? }))
            })?;
            Ok(Constructor { name, fields })
        })?;
        if constructors.is_empty() {
            return Err(invalid(start..self.lexer.at, "a datatype needs at least one constructor"));
        }
        Ok(constructors)
    }

    fn define_datatypes(
        &mut self,
        group: Vec<(Head, Vec<Constructor>)>,
        (name, span): (Name, Span),
    ) -> Result {
        for (head, constructors) in &group {
            for (constructor, c) in constructors.iter().zip(0..) {
                let fields = constructor
                    .fields
                    .iter()
                    .zip(0..)
                    .map(|(field, i)| (&field.name, Meaning::Accessor(*head, Op::Field(c, i))));
                for (spelling, meaning) in
                    fields.chain([(&constructor.name, Meaning::Constructor(*head, c))])
                {
                    let name = self.symbols.intern(spelling.as_bytes());
                    self.declare(name, span.clone(), meaning)?;
                }
            }
        }
        self.terms
            .sorts
            .define_datatypes(group)
            .map_err(|problem| self.sort_error(problem, name, span))
    }
}

/// `call` applies a function to its parameters.
fn defining_formula(terms: &mut Terms, call: Term, body: Term) -> Term {
    let (variables, mut hints) = (terms.copy_args(call), Args::new());
    if let Op::Apply(func) = terms.op(call) {
        let as_macro = terms.define("", &variables, body);
        hints.push(terms.make_sorted(Op::Trigger, &[call], Sort::BOOL));
        hints.extend(
            [Op::Defines(func, as_macro), Op::Tag(func)]
                .map(|op| terms.make_sorted(op, &[], Sort::BOOL)),
        );
    }
    Quantified { variables, body: terms.eq(call, body), hints }.forall(terms)
}

pub const DECLARE_FUN: ReadFunction = |parser, name| {
    let domain = parser.list(Parser::sort)?;
    parser.declared(name, &domain)
};
pub const DECLARE_CONST: ReadFunction = |parser, name| parser.declared(name, &[]);
pub const DEFINE_FUN: ReadFunction = |parser, name| {
    let parameters = parser.variables()?;
    parser.defined(name, &parameters)
};
pub const DEFINE_CONST: ReadFunction = |parser, name| parser.defined(name, &[]);
