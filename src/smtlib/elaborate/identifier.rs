//! Identifiers, and overload resolution: finding the function that a name means for given
//! arguments.
//!
//! A bound variable hides every other meaning. Declarations come next, and among them those that
//! need no conversion of an Int to a Real come first. A built-in symbol of the same name comes
//! last.

use super::builtin::{self, Builtin};
use super::generic::Choice;
use super::parser::Parser;
use super::symbols::{Meaning, Name};
use crate::num::{Bits, Rational};
use crate::smtlib::dialect::{characters, foreign};
use crate::smtlib::syntax::error::{Cause, Error, Result, error, invalid};
use crate::smtlib::syntax::lexer::{Kind, Token};
use crate::term::{Args, Head, Op, Sort, SortError, SortKind, Term, check_format};
use smallvec::SmallVec;
use std::ops::Range;

pub struct Identifier {
    pub(super) name: Name,
    pub(super) span: Range<usize>,
    qualifiers: Option<Box<Qualifiers>>,
}

#[derive(Default)]
struct Qualifiers {
    /// An index that is a list is represented by its first symbol.
    indices: Vec<Token>,
    sort: Option<Sort>,
}

type Checked = std::result::Result<Term, SortError>;

impl Identifier {
    pub(super) fn indices(&self) -> &[Token] {
        self.qualifiers.as_ref().map_or(&[], |qualifiers| &qualifiers.indices)
    }

    pub(super) fn sort(&self) -> Option<Sort> {
        self.qualifiers.as_ref()?.sort
    }
}

impl Parser<'_> {
    /// The identifier that starts with `first`.
    #[inline]
    pub fn identifier(&mut self, first: Token) -> Result<Identifier> {
        match first.kind {
            Kind::Symbol | Kind::Quoted => {
                Ok(Identifier { name: self.intern(first), span: first.span(), qualifiers: None })
            }
            Kind::Open => {
                let word = self.lexer.next()?;
                self.qualified_identifier(word)
            }
            _ => Err(self.lexer.unexpected(first, "a function")),
        }
    }

    /// The rest of an identifier after an opening parenthesis and `word`.
    pub fn qualified_identifier(&mut self, word: Token) -> Result<Identifier> {
        if !self.lexer.is(word, "as") {
            return self.indexed_identifier(word);
        }
        let first = self.lexer.next()?;
        let mut identifier = match first.kind {
            Kind::Open => self.lexer.next().and_then(|word| self.indexed_identifier(word))?,
            _ => self.identifier(first)?,
        };
        identifier.qualifiers.get_or_insert_default().sort = Some(self.sort()?);
        self.lexer.close()?;
        Ok(identifier)
    }

    fn indexed_identifier(&mut self, word: Token) -> Result<Identifier> {
        if self.lexer.is(word, "lambda") {
            let refusal = foreign::theory("applying a lambda", "higher-order functions");
            return Err(error(Cause::Refused, word.span(), refusal));
        }
        if !self.lexer.is(word, "_") {
            return Err(self.lexer.unexpected(word, "'_' or 'as'"));
        }
        let (name, span) = self.name()?;
        let indices = self.until_close(|this| {
            let mut inside = this.lexer.clone();
            this.lexer.skip()?;
            inside.next().and_then(|first| {
                if first.kind == Kind::Open { inside.symbol() } else { Ok(first) }
            })
        })?;
        if indices.is_empty() {
            return Err(invalid(span, "an indexed identifier needs an index"));
        }
        Ok(Identifier {
            name,
            span,
            qualifiers: Some(Box::new(Qualifiers { indices, sort: None })),
        })
    }

    /// A symbol on its own.
    #[inline]
    pub fn constant(&mut self, token: Token) -> Result<Term> {
        let name = self.intern(token);
        if let Some(term) = self.symbols.local(name) {
            return Ok(term);
        }
        {
            let mut meanings = self.symbols.meanings(name);
            if let (Some(Meaning::Term(term)), None) = (meanings.next(), meanings.next()) {
                return Ok(term);
            }
        }
        self.apply(&Identifier { name, span: token.span(), qualifiers: None }, &[])
    }

    /// Reads a term, or the bare name of a function, which becomes one lambda for each argument.
    /// Also returns how many nested lambdas the printer should merge into one: the arity of a
    /// function of several arguments, and otherwise zero.
    pub fn term_or_function(&mut self) -> Result<(Term, usize)> {
        let mut ahead = self.lexer.clone();
        let token = ahead.next()?;
        let meanings: Vec<Meaning> = match self.symbols.find(ahead.bytes(token)) {
            Some(name) if token.is_symbol() => self.symbols.meanings(name).collect(),
            _ => Vec::new(),
        };
        let domain = match meanings[..] {
            [Meaning::Declared(func) | Meaning::Macro(func)] => {
                self.terms.function(func).domain.to_vec()
            }
            _ => Vec::new(),
        };
        if domain.is_empty() {
            return Ok((self.term()?, 0));
        }
        self.lexer = ahead;
        let is_curried = domain.len() > 1;
        let variables: Vec<Term> =
            domain.iter().map(|&sort| self.terms.fresh_bound(sort)).collect();
        let function = self.identifier(token)?;
        let mut term = self.apply(&function, &variables)?;
        for &variable in variables.iter().rev() {
            term = match self.terms.apply(Op::Lambda, &[variable, term]) {
                Ok(lambda) => lambda,
                Err(problem) if is_curried => {
                    return Err(invalid(token.span(), problem.to_string()));
                }
                Err(problem) => return Err(self.sort_error(problem, function.name, token.span())),
            };
        }
        Ok((term, if is_curried { variables.len() } else { 0 }))
    }

    pub fn apply(&mut self, identifier: &Identifier, args: &[Term]) -> Result<Term> {
        let Identifier { name, ref span, .. } = *identifier;
        let wanted = identifier.sort();
        let result = match (self.symbols.local(name), identifier.indices()) {
            (Some(term), []) if args.is_empty() => Some(Ok(term)),
            (_, []) => match self.instance_of.and_then(|source| source.choice_at(span.start)) {
                Some(choice) => self.apply_chosen(choice, identifier, args)?,
                None => self.apply_fitting(identifier, args)?,
            },
            _ => self.apply_builtin(identifier, args)?,
        };
        let result = match result {
            Some(Ok(_)) => result,
            _ => self.apply_extension(result, identifier, args)?,
        };
        let term = match result {
            Some(result) => result.map_err(|problem| self.misapplied(problem, identifier, args))?,
            None => self
                .spelled_literal(identifier, args)?
                .ok_or_else(|| self.meaningless(identifier))?,
        };
        let Some(sort) = wanted else { return Ok(term) };
        self.terms.coerce(term, sort).ok_or_else(|| {
            invalid(
                span.clone(),
                format!("'{}' does not have the stated sort", self.symbols.spelling(name)),
            )
        })
    }

    /// The error for an identifier without a meaning. `(_ f x)` applies a declared `f` in higher-order logic.
    #[cold]
    fn meaningless(&self, identifier: &Identifier) -> Error {
        if self.symbols.meanings(identifier.name).next().is_some()
            && !identifier.indices().is_empty()
        {
            return self.refuse_form(identifier, "with indices");
        }
        self.undeclared(identifier.name, identifier.span.clone(), false)
    }

    /// The error for arguments that do not fit: a refusal, if another solver takes them.
    #[cold]
    fn misapplied(&self, problem: SortError, identifier: &Identifier, args: &[Term]) -> Error {
        let Identifier { name, ref span, .. } = *identifier;
        let form = match (self.symbols.meanings(name).next(), self.symbols.builtin(name)) {
            (None, Some(Builtin::Plain(op))) => foreign::form(self.terms, op, args),
            _ => None,
        };
        match form {
            Some(form) => self.refuse_form(identifier, form),
            None => self.sort_error(problem, name, span.clone()),
        }
    }

    pub(super) fn refuse_form(&self, identifier: &Identifier, form: &str) -> Error {
        let spelling = self.symbols.spelling(identifier.name);
        error(
            Cause::Refused,
            identifier.span.clone(),
            format!("'{spelling}' {form} is not supported"),
        )
    }

    /// The refusal of `identifier`, if it is a function that only other solvers have.
    pub fn refusal(&self, identifier: &Identifier) -> Option<Error> {
        let is_declared = self.symbols.meanings(identifier.name).next().is_some();
        if is_declared || self.symbols.builtin(identifier.name).is_some() {
            return None;
        }
        let refusal = foreign::name(self.symbols.spelling(identifier.name), false)?;
        Some(error(Cause::Refused, identifier.span.clone(), refusal))
    }

    /// The refusal of the symbol just read, at `span`, if it is a function that is given to
    /// `identifier` as an array.
    pub fn function_as_array(&self, identifier: &Identifier, span: &Range<usize>) -> Option<Error> {
        let takes_arrays = matches!(
            self.symbols.builtin(identifier.name)?,
            Builtin::Plain(Op::Select | Op::Store) | Builtin::Map
        );
        let name = self.symbols.find(&self.lexer.text[span.clone()])?;
        let is_function =
            matches!(self.symbols.meanings(name).next()?, Meaning::Declared(_) | Meaning::Macro(_));
        let function = Identifier { name, span: span.clone(), qualifiers: None };
        (takes_arrays && is_function && span.end == self.lexer.at)
            .then(|| self.refuse_form(&function, "as an array"))
    }

    pub fn takes_function(&self, identifier: &Identifier) -> bool {
        matches!(self.symbols.builtin(identifier.name), Some(Builtin::Plain(op)) if op.takes_function())
    }

    /// Applies the meaning that fits the arguments. `None` if the name has no meaning.
    #[inline]
    pub(super) fn apply_fitting(
        &mut self,
        identifier: &Identifier,
        args: &[Term],
    ) -> Result<Option<Checked>> {
        let Some(declared) = self.apply_declared(identifier, args)? else {
            return self.apply_builtin(identifier, args);
        };
        if declared.is_err()
            && let Some(Ok(term)) = self.apply_builtin(identifier, args)?
        {
            self.choices.push((identifier.span.start, Choice::Builtin));
            return Ok(Some(Ok(term)));
        }
        Ok(Some(declared))
    }

    /// Applies the meaning that fitted at the first reading, though others may fit these sorts.
    fn apply_chosen(
        &mut self,
        choice: Choice,
        identifier: &Identifier,
        args: &[Term],
    ) -> Result<Option<Checked>> {
        let Choice::Declared(number) = choice else { return self.apply_builtin(identifier, args) };
        let meanings: SmallVec<[Meaning; 2]> = self.symbols.meanings(identifier.name).collect();
        let chosen = meanings.into_iter().nth_back(number);
        chosen.map(|meaning| self.apply_meaning(meaning, identifier, args)).transpose()
    }

    /// `None` if the name is not declared.
    fn apply_declared(
        &mut self,
        identifier: &Identifier,
        args: &[Term],
    ) -> Result<Option<Checked>> {
        let meanings: SmallVec<[Meaning; 2]> = self.symbols.meanings(identifier.name).collect();
        if let [only] = meanings[..] {
            return self.apply_meaning(only, identifier, args).map(Some);
        }
        let (mut exact, mut converted, mut failure) = (SmallVec::<[_; 2]>::new(), None, None);
        for (number, meaning) in meanings.into_iter().rev().enumerate().rev() {
            match self.apply_meaning(meaning, identifier, args)? {
                Ok(term) if identifier.sort().is_some_and(|sort| sort != self.terms.sort(term)) => {
                    converted = converted.or(Some((number, term)))
                }
                Ok(term) if args.is_empty() || self.terms.args(term) == args => {
                    exact.push((number, term))
                }
                Ok(term) => converted = converted.or(Some((number, term))),
                Err(problem) => failure = failure.or(Some(problem)),
            }
        }
        if exact.len() > 1 {
            let spelling = self.symbols.spelling(identifier.name);
            return Err(invalid(
                identifier.span.clone(),
                format!("'{spelling}' is ambiguous; give its sort with 'as'"),
            ));
        }
        let Some((number, term)) = exact.pop().or(converted) else { return Ok(failure.map(Err)) };
        self.choices.push((identifier.span.start, Choice::Declared(number)));
        Ok(Some(Ok(term)))
    }

    fn apply_meaning(
        &mut self,
        meaning: Meaning,
        identifier: &Identifier,
        args: &[Term],
    ) -> Result<Checked> {
        let wrong_arity = |expected| Err(SortError::Arity { expected, found: args.len() });
        Ok(match meaning {
            Meaning::Term(term) if args.is_empty() => Ok(term),
            Meaning::Term(_) | Meaning::Sort(_) => wrong_arity(0),
            Meaning::Declared(func) => self.terms.apply(Op::Apply(func), args),
            Meaning::Macro(func) => self.terms.apply(Op::Call(func), args),
            Meaning::Constructor(head, position) => {
                self.construct(head, position, identifier.sort(), args)
            }
            Meaning::Accessor(head, op) => match args.first().map(|&arg| self.terms.sort(arg)) {
                Some(found) if !matches!(self.terms.sorts.kind(found), SortKind::Declared(own, _) if *own == head) => {
                    Err(SortError::Family { position: 0, expected: "of its datatype", found })
                }
                _ => self.terms.apply(op, args),
            },
            Meaning::Generic(generic) => {
                match self.instantiate(generic, args, identifier.sort(), &identifier.span)? {
                    Ok(instance) => return self.apply_meaning(instance, identifier, args),
                    Err(problem) => Err(problem),
                }
            }
        })
    }

    /// Infers the parameters of a datatype from the arguments, unless its sort is `stated`.
    pub(super) fn construct(
        &mut self,
        head: Head,
        position: u32,
        stated: Option<Sort>,
        args: &[Term],
    ) -> Checked {
        let sorts = &self.terms.sorts;
        let sort = match stated
            .filter(|&sort| matches!(sorts.kind(sort), SortKind::Declared(own, _) if *own == head))
        {
            Some(sort) => sort,
            None => {
                let mut bindings = vec![None; sorts.arity(head)];
                // Backwards, so that a list's tail rather than its head chooses between Int and Real.
                for (field, &arg) in sorts.declared_constructors(head)[position as usize]
                    .fields
                    .iter()
                    .zip(args)
                    .rev()
                {
                    sorts.bind(field.sort, self.terms.sort(arg), &mut bindings);
                }
                let parameters =
                    bindings.into_iter().collect::<Option<_>>().ok_or(SortError::Undetermined)?;
                self.terms.sorts.make(SortKind::Declared(head, parameters))?
            }
        };
        self.terms.apply_sorted(Op::Construct(position), args, sort)
    }

    /// `None` if no built-in symbol has this name.
    fn apply_builtin(&mut self, identifier: &Identifier, args: &[Term]) -> Result<Option<Checked>> {
        let Some(builtin) = self.symbols.builtin(identifier.name) else { return Ok(None) };
        let small = |token| self.small_index(token);
        let op = match (builtin, identifier.indices()) {
            (Builtin::Plain(Op::SeqUnit), []) if matches!(*args, [only] if self.terms.is_character(only)) =>
            {
                return Ok(Some(characters::unit(self.terms, args[0])));
            }
            (Builtin::Plain(op), []) | (Builtin::Plain(op @ Op::UbvToInt), [_]) => op,
            (Builtin::FiniteSets(op), []) => {
                self.terms.sorts.has_finite_sets = true;
                op
            }
            (Builtin::Extract, &[high, low]) => Op::Extract(small(high)?, small(low)?),
            (Builtin::Indexed(op), &[index]) => op(small(index)?),
            (Builtin::Rotate(op), &[index]) => {
                let width = args.first().map_or(1, |&arg| self.terms.width(arg).max(1));
                op(self.index(index)?.numerator().rem_euclid(&i64::from(width).into()).to_f64()
                    as u32)
            }
            (Builtin::ToFloat(true), &[e, p]) => Op::FpFromUbv(small(e)?, small(p)?),
            _ => return self.apply_abbreviation(builtin, identifier, args).map(Some),
        };
        Ok(Some(self.terms.apply(op, args)))
    }

    fn index(&self, token: Token) -> Result<Rational> {
        match self.number(self.lexer.bytes(token), token.span())? {
            (value, Sort::INT) => Ok(value),
            _ => Err(self.lexer.unexpected(token, "a numeral")),
        }
    }

    /// The built-in symbols that are not one operator.
    fn apply_abbreviation(
        &mut self,
        builtin: Builtin,
        identifier: &Identifier,
        args: &[Term],
    ) -> Result<Checked> {
        Ok(match (builtin, identifier.indices(), identifier.sort()) {
            (Builtin::Sorted(op), [], Some(sort)) => self.terms.apply_sorted(op, args, sort),
            (Builtin::Sorted(_) | Builtin::EmptySet, [], None) => Err(SortError::Undetermined),
            (Builtin::EmptySet, [], Some(sort)) if args.is_empty() => {
                self.terms.sorts.has_finite_sets = true;
                self.terms.apply_sorted(Op::ConstArray, &[Term::FALSE], sort)
            }
            (Builtin::Repeat(is_exact), indices, _) => {
                let indices =
                    indices.iter().map(|&index| self.index(index)).collect::<Result<Vec<_>>>()?;
                builtin::repetition(self.terms, is_exact, indices, args)
                    .ok_or_else(|| self.refuse_form(identifier, "with such a count"))?
            }
            (Builtin::Character, &[code], _) if args.is_empty() => {
                let literal = self.literal(code)?;
                builtin::character(self.terms, literal)
            }
            (Builtin::Divisible, &[divisor], _) => {
                let divisor = self.index(divisor)?;
                builtin::divisible(self.terms, divisor, args)
            }
            (Builtin::Counting(comparison, weighted), indices, _) => {
                let indices =
                    indices.iter().map(|&index| self.index(index)).collect::<Result<Vec<_>>>()?;
                builtin::counting(self.terms, comparison, weighted, &indices, args)
            }
            (Builtin::RoundingMode(number), [], _) => {
                let sort = self.terms.sorts.rounding_mode();
                sort.and_then(|sort| self.terms.apply_sorted(Op::Construct(number), args, sort))
            }
            (Builtin::Float(_), ..) if !args.is_empty() => {
                Err(SortError::Arity { expected: 0, found: args.len() })
            }
            (Builtin::Float(value), &[e, p], _) => {
                let format = check_format(self.small_index(e)?, self.small_index(p)?);
                format.map(|format| self.terms.float(&value(format)))
            }
            (Builtin::ToFloat(_), &[e, p], _) => {
                let indices = (self.small_index(e)?, self.small_index(p)?);
                builtin::to_float(self.terms, indices, args)
                    .ok_or_else(|| self.refuse_form(identifier, "with this exponent"))?
            }
            (Builtin::Size, [], _) => super::measures::size(self.terms, args),
            (Builtin::Count, &[constructor], _) => {
                super::measures::count(self.terms, &self.lexer.spelling(constructor), args)
            }
            (Builtin::Ordered(op), &[order], _) => {
                super::orders::apply(self.terms, op, &self.lexer.spelling(order), args)
            }
            (Builtin::Relation(special), &[index], _) => {
                self.special_relation(special, index, args)?
            }
            (Builtin::Slice, [], _) => self.slice(args, &identifier.span)?,
            (Builtin::SymbolicIntToBv, [], _) => self.int_to_bitvec(args, &identifier.span)?,
            (Builtin::Power, [], _) => self.power(identifier, args)?,
            (Builtin::Is, &[constructor], _) => {
                let name = self.intern(constructor);
                self.tester(self.symbols.spelling(name).to_owned().as_str(), args).ok_or_else(
                    || {
                        invalid(
                            constructor.span(),
                            format!(
                                "the argument's sort has no constructor '{}'",
                                self.symbols.spelling(name)
                            ),
                        )
                    },
                )?
            }
            (Builtin::Map, &[function], _) => return self.map(function, args),
            _ => Err(SortError::Index),
        })
    }

    fn tester(&mut self, constructor: &str, args: &[Term]) -> Option<Checked> {
        let sort = Some(self.terms.sort(*args.first()?))
            .filter(|&sort| !self.terms.sorts.is_rounding_mode(sort))?;
        let constructors = self.terms.sorts.constructors(sort);
        let position = constructors
            .iter()
            .position(|own| *own.name == *constructor && !constructor.is_empty())?
            as u32;
        Some(self.terms.apply(Op::Is(position), args))
    }

    /// `(_ map f)` as the lambda that applies `f` to the elements at its index.
    fn map(&mut self, function: Token, arrays: &[Term]) -> Result<Checked> {
        let Some(&first) = arrays.first() else {
            return Ok(Err(SortError::Arity { expected: 1, found: 0 }));
        };
        let (index_sort, _) =
            self.terms.sorts.array_parts(self.terms.sort(first)).unwrap_or_default();
        let index = self.terms.fresh_bound(index_sort);
        let elements = match arrays
            .iter()
            .map(|&array| self.terms.apply(Op::Select, &[array, index]))
            .collect()
        {
            Ok::<Args, _>(elements) => elements,
            Err(problem) => return Ok(Err(problem)),
        };
        let function = self.identifier(function)?;
        let body = self.apply(&function, &elements)?;
        Ok(self.terms.apply(Op::Lambda, &[index, body]))
    }

    /// What an undeclared name means by its spelling: `(_ bv5 8)`, `-2`, `is-C` or `(as @S_0 S)`.
    fn spelled_literal(&mut self, identifier: &Identifier, args: &[Term]) -> Result<Option<Term>> {
        let (spelling, span) = (self.symbols.spelling(identifier.name), identifier.span.clone());
        Ok(match (spelling.as_bytes(), identifier.indices(), args) {
            ([b'b', b'v', digits @ ..], &[width], [])
                if !digits.is_empty() && digits.iter().all(u8::is_ascii_digit) =>
            {
                let (value, _) = self.number(digits, span.clone())?;
                if width.is_symbol() {
                    let args = [self.constant(width)?, self.terms.number(value, Sort::INT)];
                    let literal = self.int_to_bitvec(&args, &width.span())?;
                    return literal
                        .map(Some)
                        .map_err(|problem| self.sort_error(problem, identifier.name, span));
                }
                let width = self.width(self.lexer.as_count(width)?, width.span())?;
                Some(self.terms.bits(Bits::from_integer(width, &value.numerator())))
            }
            (text @ [b'-', b'0'..=b'9', ..], [], []) => {
                let (value, sort) = self.number(text, span)?;
                Some(self.terms.number(value, sort))
            }
            ([b'i', b's', b'-', ..], [], [_]) => {
                self.tester(spelling[3..].to_owned().as_str(), args).and_then(Checked::ok)
            }
            ([b'@', ..], [], []) => {
                let sorts = &self.terms.sorts;
                let sort = identifier.sort().filter(|&sort| {
                    matches!(sorts.kind(sort), SortKind::Declared(..)) && !sorts.is_datatype(sort)
                });
                let number = spelling.rsplit_once('_').and_then(|(_, number)| number.parse().ok());
                self.has_abstract_values = true;
                sort.zip(number)
                    .map(|(sort, number)| self.terms.make_sorted(Op::Element(number), &[], sort))
            }
            _ => None,
        })
    }
}
