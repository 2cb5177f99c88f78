//! The state of elaborating one command, and the reading of sorts and literals.

use super::generic::{Choice, Effort, Generics, Source};
use super::symbols::{Name, SortMeaning, Symbols};
use crate::num::{Bits, Integer, Rational};
use crate::smtlib::dialect::foreign;
use crate::smtlib::syntax::error::{Cause, Error, Result, error, invalid, suggestion};
use crate::smtlib::syntax::lexer::{Kind, Lexer, Token};
use crate::smtlib::syntax::printer::sort_text;
use crate::smtlib::syntax::string_literal;
use crate::term::{MAX_WIDTH, Predefined, Sort, SortError, SortKind, Term, Terms, check_format};
use rustc_hash::FxHashSet;
use std::ops::Range;

/// Sorts are read by recursion, so their nesting is limited.
const MAX_SORT_DEPTH: usize = 200;
/// Converting a numeral cannot be interrupted, so a longer one is refused.
const MAX_DIGITS: usize = 100_000;

pub const BUILTIN_SORTS: [&str; 15] = [
    "Bool",
    "Int",
    "Real",
    "Array",
    "Seq",
    "String",
    "RegLan",
    "Set",
    "BitVec",
    "RoundingMode",
    "FloatingPoint",
    "Float16",
    "Float32",
    "Float64",
    "Float128",
];

/// The widths of the exponent and the significand, if `name` is that of a standard format.
fn named_format(name: &[u8]) -> Option<(u32, u32)> {
    match name {
        b"Float16" => Some((5, 11)),
        b"Float32" => Some((8, 24)),
        b"Float64" => Some((11, 53)),
        b"Float128" => Some((15, 113)),
        _ => None,
    }
}

/// A name that `(labels)` reports when its formula is relevant and has this truth value.
#[derive(Clone)]
pub struct Label {
    pub name: String,
    pub formula: Term,
    pub truth: bool,
}

pub struct Parser<'a> {
    pub lexer: Lexer<'a>,
    pub terms: &'a mut Terms,
    pub symbols: &'a mut Symbols,
    pub generics: &'a mut Generics,
    /// The terms that `:named` has named in this command.
    pub named: Vec<(Name, Term)>,
    pub labels: Vec<Label>,
    pub is_in_trigger: bool,
    pub is_in_width: bool,
    /// The stand-ins of the sort parameters that this command has mentioned.
    pub sort_parameters: Vec<Sort>,
    /// The meanings given to names that have several, by their positions in the text.
    pub choices: Vec<(usize, Choice)>,
    /// The first reading of this text, if it is being read again at other sorts.
    pub instance_of: Option<&'a Source>,
    pub effort: Effort,
    pub has_abstract_values: bool,
    /// In the old form of datatypes, a bare name is applied to this many parameters.
    pub implicit_arguments: Option<u32>,
}

impl<'a> Parser<'a> {
    pub fn new(
        text: &'a [u8],
        terms: &'a mut Terms,
        symbols: &'a mut Symbols,
        generics: &'a mut Generics,
    ) -> Self {
        Self {
            lexer: Lexer::new(text),
            effort: Effort::new(&terms.sorts),
            terms,
            symbols,
            generics,
            named: Vec::new(),
            labels: Vec::new(),
            is_in_trigger: false,
            is_in_width: false,
            sort_parameters: Vec::new(),
            choices: Vec::new(),
            instance_of: None,
            has_abstract_values: false,
            implicit_arguments: None,
        }
    }

    #[inline]
    pub fn intern(&mut self, token: Token) -> Name {
        self.symbols.intern(self.lexer.bytes(token))
    }

    pub fn name(&mut self) -> Result<(Name, Range<usize>)> {
        let token = self.lexer.symbol()?;
        Ok((self.intern(token), token.span()))
    }

    /// Items up to a closing parenthesis, which is consumed.
    pub fn until_close<T>(
        &mut self,
        mut item: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut items = Vec::new();
        while !self.lexer.take_close() {
            items.push(item(self)?);
        }
        Ok(items)
    }

    pub fn list<T>(&mut self, item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        self.lexer.open()?;
        self.until_close(item)
    }

    /// `((x S) …)`, as fresh variables that are not yet bound to their names.
    pub fn variables(&mut self) -> Result<Vec<(Name, Term)>> {
        self.list(|this| {
            this.lexer.open()?;
            let ((name, _), sort) = (this.name()?, this.sort()?);
            this.lexer.close()?;
            let variable = this.terms.fresh_bound(sort);
            if this.terms.variable_names.is_some() {
                let written = this.name_without_lets(name);
                this.terms.variable_names.get_or_insert_default().insert(variable, written);
            }
            Ok((name, variable))
        })
    }

    /// What a new variable is called once the `let`s around it are expanded: it gets a prime if it hides a variable
    /// that one of their values has.
    fn name_without_lets(&self, name: Name) -> Box<str> {
        let captures = self.symbols.local(name).is_some_and(|hidden| {
            let mut open: Vec<Term> =
                self.symbols.local_terms().filter(|&term| term != hidden).collect();
            let mut seen = FxHashSet::default();
            while let Some(term) = open.pop().filter(|_| !seen.contains(&hidden)) {
                if self.terms.has_bound(term) && seen.insert(term) {
                    open.extend(self.terms.args(term));
                }
            }
            seen.contains(&hidden)
        });
        [self.symbols.spelling(name), if captures { "'" } else { "" }].concat().into()
    }

    pub fn sort(&mut self) -> Result<Sort> {
        self.sort_within(MAX_SORT_DEPTH)
    }

    fn sort_within(&mut self, depth: usize) -> Result<Sort> {
        let first = self.lexer.next()?;
        let (head, args) = match first.kind {
            Kind::Symbol | Kind::Quoted => (first, Vec::new()),
            Kind::Open if depth == 0 => {
                return Err(error(
                    Cause::Refused,
                    first.span(),
                    format!("sorts may nest at most {MAX_SORT_DEPTH} deep"),
                ));
            }
            Kind::Open => {
                let head = self.lexer.symbol()?;
                if self.lexer.is(head, "_") {
                    return self.indexed_sort();
                }
                (head, self.until_close(|this| this.sort_within(depth - 1))?)
            }
            _ => return Err(self.lexer.unexpected(first, "a sort")),
        };
        let name = self.intern(head);
        let arity = |expected| Err(SortError::Arity { expected, found: args.len() });
        let sort = match (self.symbols.sort_meaning(name), self.lexer.bytes(head), &args[..]) {
            (Some(SortMeaning::Declared(head)), _, [])
                if let Some(count) = self.implicit_arguments
                    && self.terms.sorts.arity(head) > 0 =>
            {
                let parameters =
                    (0..count).map(|position| self.terms.sorts.make(SortKind::Parameter(position)));
                parameters
                    .collect::<std::result::Result<_, _>>()
                    .and_then(|args| self.terms.sorts.make(SortKind::Declared(head, args)))
            }
            (Some(SortMeaning::Declared(head)), ..) => {
                self.terms.sorts.make(SortKind::Declared(head, args.into()))
            }
            (Some(SortMeaning::Alias(count, _)), ..) if count as usize != args.len() => {
                arity(count as usize)
            }
            (Some(SortMeaning::Alias(0, sort)), ..) => Ok(sort),
            (Some(SortMeaning::Alias(_, body)), ..) => self.terms.sorts.instantiate(body, &args),
            (Some(SortMeaning::Parameter(stand_in)), _, []) => Ok(self.sort_parameter(stand_in)),
            (None, b"Bool", []) => Ok(Sort::BOOL),
            (None, b"Int", []) => Ok(Sort::INT),
            (None, b"Real", []) => Ok(Sort::REAL),
            (None, b"RoundingMode", []) => self.terms.sorts.rounding_mode(),
            (None, name, _) if let Some((e, p)) = named_format(name) => match args.len() {
                0 => check_format(e, p).map(|format| self.terms.sorts.float(format)),
                _ => arity(0),
            },
            (None, b"Array", &[ref indices @ .., element]) if !indices.is_empty() => {
                let sorts = &mut self.terms.sorts;
                sorts
                    .index_of(indices)
                    .and_then(|index| sorts.make(SortKind::Array(index, element)))
            }
            (None, b"List", _) => self.terms.sorts.instance_of(Predefined::List, &args),
            (None, b"Unicode", _) => self.terms.sorts.instance_of(Predefined::Character, &args),
            (None, b"Seq", &[item])
                if self.terms.sorts.as_predefined(item) == Some(Predefined::Character) =>
            {
                Ok(self.terms.sorts.string())
            }
            (None, b"Array", _) => arity(2),
            (None, b"Seq", &[element]) => self.terms.sorts.make(SortKind::Sequence(element)),
            (None, b"Set", &[member]) => self.terms.sorts.set_of(member),
            (None, b"Seq" | b"Set", _) => arity(1),
            (None, b"String", []) => Ok(self.terms.sorts.string()),
            (None, b"RegLan", []) => Ok(self.terms.sorts.regex()),
            (None, b"RegEx", &[words]) if self.terms.sorts.is_string(words) => {
                Ok(self.terms.sorts.regex())
            }
            (Some(_), ..)
            | (None, b"Bool" | b"Int" | b"Real" | b"RoundingMode" | b"String" | b"RegLan", _) => {
                arity(0)
            }
            (None, ..) => return Err(self.undeclared(name, head.span(), true)),
        };
        sort.map_err(|problem| self.sort_error(problem, name, head.span()))
    }

    fn indexed_sort(&mut self) -> Result<Sort> {
        let (name, span) = self.name()?;
        if self.symbols.spelling(name) == "FloatingPoint" {
            let (e, p) = (self.lexer.next()?, self.lexer.next()?);
            let format = check_format(self.small_index(e)?, self.small_index(p)?)
                .map_err(|problem| self.sort_error(problem, name, span))?;
            return self.lexer.close().map(|()| self.terms.sorts.float(format));
        } else if self.symbols.spelling(name) != "BitVec" {
            return Err(self.undeclared(name, span, true));
        }
        let sort = if self.lexer.peek().is_ascii_digit() {
            let token = self.lexer.next()?;
            let width = self.width(self.lexer.as_count(token)?, token.span())?;
            self.terms.sorts.bitvec(width)
        } else {
            self.symbolic_sort()?.map_err(|problem| self.sort_error(problem, name, span))?
        };
        self.lexer.close().map(|()| sort)
    }

    /// A numeral, saturating.
    pub fn small_index(&self, token: Token) -> Result<u32> {
        Ok(self.lexer.as_count(token)?.min(u32::MAX.into()) as u32)
    }

    pub fn width(&self, width: u64, span: Range<usize>) -> Result<u32> {
        let cause = if width == 0 { Cause::Invalid } else { Cause::Refused };
        let width =
            u32::try_from(width).ok().filter(|width| (1..=MAX_WIDTH).contains(width)).ok_or(width);
        width.map_err(|width| error(cause, span, SortError::Width(width).to_string()))
    }

    pub fn literal(&mut self, token: Token) -> Result<Term> {
        let (radix, bits_per_digit, digits) = match self.lexer.bytes(token) {
            [b'#', b'x', digits @ ..]
                if !digits.is_empty() && digits.iter().all(u8::is_ascii_hexdigit) =>
            {
                (16, 4, digits)
            }
            [b'#', b'b', digits @ ..]
                if !digits.is_empty() && digits.iter().all(|digit| b"01".contains(digit)) =>
            {
                (2, 1, digits)
            }
            [b'#', b'f', b'0'..=b'9' | b'-', rest @ ..] if rest.contains(&b'm') => {
                return Err(error(
                    Cause::Refused,
                    token.span(),
                    foreign::theory("this literal", "finite fields"),
                ));
            }
            digits => {
                let (value, sort) = self.number(digits, token.span())?;
                return Ok(self.terms.number(value, sort));
            }
        };
        let width = self.width(digits.len() as u64 * bits_per_digit, token.span())?;
        let value = Bits::from_digits(width, &String::from_utf8_lossy(digits), radix);
        Ok(self.terms.bits(value.ok_or_else(|| self.lexer.unexpected(token, "a literal"))?))
    }

    pub fn string_literal(&mut self, token: Token) -> Result<Term> {
        let text = string_literal::read(&self.lexer.spelling(token));
        let text = text.ok_or_else(|| {
            invalid(token.span(), "a string may have no character beyond U+2FFFF")
        })?;
        Ok(self.terms.text(&text))
    }

    /// A numeral or a decimal, perhaps with a minus sign.
    pub fn number(&self, text: &[u8], span: Range<usize>) -> Result<(Rational, Sort)> {
        if text.len() > MAX_DIGITS {
            return Err(error(
                Cause::Refused,
                span,
                format!("a numeral may have at most {MAX_DIGITS} digits"),
            ));
        }
        let integer = |digits: &[u8]| {
            if !digits.iter().all(u8::is_ascii_digit) {
                return None;
            }
            Integer::from_digits(str::from_utf8(digits).ok()?)
        };
        let magnitude = text.strip_prefix(b"-").unwrap_or(text);
        let parsed = match magnitude.iter().position(|&byte| byte == b'.') {
            None => integer(magnitude).map(|value| (value.into(), Sort::INT)),
            Some(point) => {
                let (whole, fraction) = (&magnitude[..point], &magnitude[point + 1..]);
                let scale = integer(&[b"1", &b"0".repeat(fraction.len())[..]].concat());
                integer(&[whole, fraction].concat())
                    .zip(scale)
                    .map(|(digits, scale)| (Rational::new(&digits, &scale), Sort::REAL))
            }
        };
        let (value, sort) = parsed.ok_or_else(|| {
            invalid(span, format!("'{}' is not a valid literal", String::from_utf8_lossy(text)))
        })?;
        Ok((if magnitude.len() < text.len() { -&value } else { value }, sort))
    }

    /// A term that must have, or be convertible to, `sort`.
    pub fn term_of_sort(&mut self, sort: Sort) -> Result<Term> {
        self.lexer.peek();
        let start = self.lexer.at;
        let term = self.term()?;
        self.terms.coerce(term, sort).ok_or_else(|| {
            let [expected, found] =
                [sort, self.terms.sort(term)].map(|sort| sort_text(self.terms, sort));
            invalid(
                start..self.lexer.at,
                format!("expected a term of sort {expected}, found {found}"),
            )
        })
    }

    #[cold]
    pub fn undeclared(&self, name: Name, span: Range<usize>, is_sort: bool) -> Error {
        let spelling = self.symbols.spelling(name);
        if let Some(refusal) = foreign::name(spelling, is_sort) {
            return error(Cause::Refused, span, refusal);
        }
        let builtin_sorts: &[&str] = if is_sort { &BUILTIN_SORTS } else { &[] };
        let hint = suggestion(
            spelling,
            builtin_sorts.iter().copied().chain(self.symbols.spellings(is_sort)),
        );
        error(
            Cause::Undeclared,
            span,
            format!("unknown {} '{spelling}'{hint}", if is_sort { "sort" } else { "symbol" }),
        )
    }

    #[cold]
    pub fn sort_error(&self, problem: SortError, name: Name, span: Range<usize>) -> Error {
        let text = |sort| sort_text(self.terms, sort);
        let detail = match problem {
            SortError::Mismatch { expected, found, .. } => {
                format!(": expected {}, found {}", text(expected), text(found))
            }
            SortError::Family { found, .. } => format!(", not {}", text(found)),
            _ => String::new(),
        };
        let cause = if problem.is_limit() { Cause::Refused } else { Cause::Invalid };
        error(cause, span, format!("in '{}': {problem}{detail}", self.symbols.spelling(name)))
    }
}
