//! Elaborating terms: applications, `let`, binders, annotations and `match`.
//!
//! Terms nest deeper than the call stack allows, so this is a pushdown parser with an explicit
//! stack of frames. A `let` makes no term: its names stand for the shared subterms. A `match`
//! becomes a chain of `ite`s over testers.

use super::identifier::Identifier;
use super::parser::Parser;
use super::symbols::Name;
use crate::smtlib::dialect::arrays;
use crate::smtlib::syntax::error::{Cause, Error, Result, invalid};
use crate::smtlib::syntax::lexer::{Kind, Token};
use crate::term::{Op, Sort, Term};
use smallvec::SmallVec;

/// How many `let`s and annotations may lie between a quantifier and its hints. Each annotation
/// searches the stack this far, so the limit prevents quadratic time.
const MAX_WRAPPERS: usize = 1000;

/// A term that is waiting for its next subterm.
enum Frame {
    /// Its arguments so far are the values from `base` on.
    Application {
        function: Identifier,
        base: usize,
    },
    /// The names so far start at `base`; the last awaits its value.
    Bindings {
        base: usize,
    },
    LetBody {
        locals: usize,
    },
    /// Its variables are the values from `base` on.
    Binder {
        op: Op,
        word: Token,
        base: usize,
        locals: usize,
    },
    Annotation,
    /// z3's `(root-obj POLYNOMIAL N)`, over the variable `x`.
    Root {
        word: Token,
        variable: Term,
        locals: usize,
    },
    Match(Box<Match>),
}

struct Match {
    word: Token,
    subject: Option<Term>,
    /// The constructor of each case so far, or `None` for a case that takes all.
    patterns: Vec<Option<u32>>,
    results: Vec<Term>,
    locals: usize,
    /// Whether it is z3's `(match t (case PATTERN TERM) …)`, which has no list around the cases.
    has_case_words: bool,
}

#[derive(Default)]
struct Stacks {
    frames: SmallVec<[Frame; 8]>,
    values: SmallVec<[Term; 32]>,
    names: Vec<Name>,
    /// How many of the frames are binders.
    binders: usize,
}

impl Parser<'_> {
    pub fn term(&mut self) -> Result<Term> {
        let mut stacks = Stacks::default();
        self.term_on(&mut stacks).map_err(|problem| self.blame(problem, &stacks))
    }

    /// Inside an operator that we lack, what looks like a mistake may be right: its arguments can be
    /// functions, or lists of variables. So the operator is refused instead.
    #[cold]
    fn blame(&self, problem: Error, stacks: &Stacks) -> Error {
        if problem.cause == Cause::Refused {
            return problem;
        }
        let mut functions = stacks.frames.iter().rev().filter_map(|frame| match frame {
            Frame::Application { function, .. } => Some(function),
            _ => None,
        });
        let as_array =
            functions.clone().next().and_then(|inner| self.function_as_array(inner, &problem.span));
        let refusal = as_array.or_else(|| functions.find_map(|function| self.refusal(function)));
        refusal.unwrap_or(problem)
    }

    #[inline]
    fn term_on(&mut self, stacks: &mut Stacks) -> Result<Term> {
        loop {
            let mut finished = self.begin_term(stacks)?;
            while let Some(term) = finished {
                if stacks.frames.is_empty() {
                    return Ok(term);
                }
                finished = self.resume(term, stacks)?;
            }
        }
    }

    /// Reads a term that has no subterms, or else up to the first of them.
    #[inline]
    fn begin_term(&mut self, stacks: &mut Stacks) -> Result<Option<Term>> {
        let token = self.lexer.next()?;
        match token.kind {
            Kind::Symbol | Kind::Quoted => {
                return match self.constant(token) {
                    Err(_) if self.wants_function(stacks) => {
                        self.lexer.at = token.start;
                        self.term_or_function().map(|(function, _)| Some(function))
                    }
                    constant => constant.map(Some),
                };
            }
            Kind::Literal => return self.literal(token).map(Some),
            Kind::String => return self.string_literal(token).map(Some),
            Kind::Open => {}
            _ => return Err(self.lexer.unexpected(token, "a term")),
        }
        let word = self.lexer.next()?;
        let frame = match &self.lexer.text[word.span()] {
            b"let" => {
                self.lexer.open()?;
                let base = stacks.names.len();
                self.next_binding(base, stacks)?
            }
            b"forall" => self.begin_binder(Op::Forall, word, stacks)?,
            b"exists" => self.begin_binder(Op::Exists, word, stacks)?,
            b"lambda" if !self.is_declared(word) => self.begin_binder(Op::Lambda, word, stacks)?,
            b"!" => Frame::Annotation,
            b"root-obj" if !self.is_declared(word) => {
                let (variable, locals) =
                    (self.terms.fresh_bound(Sort::REAL), self.symbols.local_count());
                let name = self.symbols.intern(b"x");
                self.symbols.bind(name, variable);
                Frame::Root { word, variable, locals }
            }
            b"match" if !self.is_declared(word) => {
                let (patterns, results, locals) =
                    (Vec::new(), Vec::new(), self.symbols.local_count());
                Frame::Match(Box::new(Match {
                    word,
                    subject: None,
                    patterns,
                    results,
                    locals,
                    has_case_words: false,
                }))
            }
            b"_" | b"as" => {
                let identifier = self.qualified_identifier(word)?;
                return self.apply(&identifier, &[]).map(Some);
            }
            _ => {
                let function = self.identifier(word)?;
                if self.lexer.take_close() {
                    return self.apply(&function, &[]).map(Some);
                }
                Frame::Application { function, base: stacks.values.len() }
            }
        };
        stacks.frames.push(frame);
        Ok(None)
    }

    /// Whether the next term is the function of a map or a fold over a sequence.
    #[cold]
    fn wants_function(&self, stacks: &Stacks) -> bool {
        matches!(stacks.frames.last(), Some(Frame::Application { function, base })
            if *base == stacks.values.len() && self.takes_function(function))
    }

    fn is_declared(&mut self, word: Token) -> bool {
        let name = self.intern(word);
        self.symbols.meanings(name).next().is_some()
    }

    /// Hands `term` to the innermost frame. Returns that frame's term if it is now complete.
    #[inline]
    fn resume(&mut self, term: Term, stacks: &mut Stacks) -> Result<Option<Term>> {
        if let Some(Frame::Application { .. }) = stacks.frames.last() {
            stacks.values.push(term);
            if !self.lexer.take_close() {
                return Ok(None);
            }
        }
        let waiting = match stacks.frames.pop() {
            None => return Ok(Some(term)),
            Some(Frame::Application { function, base }) => {
                let application = self.apply(&function, &stacks.values[base..])?;
                stacks.values.truncate(base);
                return Ok(Some(application));
            }
            Some(Frame::LetBody { locals }) => {
                self.symbols.unbind_to(locals);
                return self.lexer.close().map(|()| Some(term));
            }
            Some(Frame::Binder { op, word, base, locals }) => {
                self.symbols.unbind_to(locals);
                self.lexer.close()?;
                let args: Vec<Term> = stacks.values.drain(base..).chain([term]).collect();
                let name = self.intern(word);
                let binder = match op {
                    Op::Lambda => (args[..args.len() - 1].iter())
                        .try_rfold(term, |body, &variable| self.terms.apply(op, &[variable, body])),
                    _ => self.terms.apply(op, &args),
                };
                let binder =
                    binder.map_err(|problem| self.sort_error(problem, name, word.span()))?;
                stacks.binders -= 1;
                return Ok(Some(if stacks.binders == 0 && self.terms.variable_names.is_none() {
                    self.terms.first_variant(binder)
                } else {
                    binder
                }));
            }
            Some(Frame::Annotation) => {
                let is_wrapper =
                    |frame: &&Frame| matches!(frame, Frame::Annotation | Frame::LetBody { .. });
                let around =
                    stacks.frames.iter().rev().take(MAX_WRAPPERS).find(|frame| !is_wrapper(frame));
                let is_body =
                    matches!(around, Some(Frame::Binder { op: Op::Forall | Op::Exists, .. }));
                return self.attributes(term, is_body).map(Some);
            }
            Some(Frame::Root { word, variable, locals }) => {
                self.symbols.unbind_to(locals);
                return self.root(term, variable, word).map(Some);
            }
            Some(Frame::Bindings { base }) => {
                stacks.values.push(term);
                self.lexer.close()?;
                self.next_binding(base, stacks)?
            }
            Some(Frame::Match(mut state)) => match self.resume_match(&mut state, term)? {
                None => Frame::Match(state),
                finished => return Ok(finished),
            },
        };
        stacks.frames.push(waiting);
        Ok(None)
    }

    /// The bindings of a `let` take effect together, after the last one.
    fn next_binding(&mut self, base: usize, stacks: &mut Stacks) -> Result<Frame> {
        if !self.lexer.take_close() {
            self.lexer.open()?;
            stacks.names.push(self.name()?.0);
            return Ok(Frame::Bindings { base });
        }
        let locals = self.symbols.local_count();
        let values = stacks.values.drain(stacks.values.len() - (stacks.names.len() - base)..);
        for (name, value) in stacks.names.drain(base..).zip(values) {
            self.symbols.bind(name, value);
        }
        Ok(Frame::LetBody { locals })
    }

    fn begin_binder(&mut self, op: Op, word: Token, stacks: &mut Stacks) -> Result<Frame> {
        let (base, locals) = (stacks.values.len(), self.symbols.local_count());
        let is_curried = op == Op::Lambda && self.wants_function(stacks);
        stacks.binders += 1;
        let (names, mut meanings): (Vec<Name>, Vec<Term>) = self.variables()?.into_iter().unzip();
        if op == Op::Lambda && !is_curried && names.len() > 1 {
            let sorts: Vec<Sort> =
                meanings.iter().map(|&variable| self.terms.sort(variable)).collect();
            let name = self.intern(word);
            let (tuple, components) = arrays::variable(self.terms, &sorts)
                .map_err(|problem| self.sort_error(problem, name, word.span()))?;
            stacks.values.push(tuple);
            meanings = components;
        } else {
            stacks.values.extend_from_slice(&meanings);
        }
        for (name, meaning) in names.into_iter().zip(meanings) {
            self.symbols.bind(name, meaning);
        }
        match stacks.values.len() - base {
            0 => Err(invalid(word.span(), "a binder needs at least one variable")),
            _ => Ok(Frame::Binder { op, word, base, locals }),
        }
    }

    fn root(&mut self, polynomial: Term, variable: Term, word: Token) -> Result<Term> {
        let position = self.lexer.count()?;
        self.lexer.close()?;
        super::root::root(self.terms, polynomial, variable, position).ok_or_else(|| {
            invalid(word.span(), "expected a small polynomial in x with integer coefficients, and the place from 1 of one of its real roots")
        })
    }

    fn resume_match(&mut self, state: &mut Match, term: Term) -> Result<Option<Term>> {
        let (sorts, sort) = (&self.terms.sorts, self.terms.sort(term));
        if state.subject.is_some() {
            state.results.push(term);
            self.symbols.unbind_to(state.locals);
            self.lexer.close()?;
        } else if sorts.is_datatype(sort) && !sorts.is_rounding_mode(sort) {
            let mut ahead = self.lexer.clone();
            ahead.open()?;
            state.has_case_words = ahead.clone().next().is_ok_and(|word| ahead.is(word, "case"));
            if !state.has_case_words {
                self.lexer = ahead;
            }
        } else {
            return Err(invalid(state.word.span(), "only a term of a datatype can be matched"));
        }
        let subject = *state.subject.get_or_insert(term);
        if self.lexer.take_close() {
            if !state.has_case_words {
                self.lexer.close()?;
            }
            return self.match_as_ite(state, subject).map(Some);
        }
        self.lexer.open()?;
        if state.has_case_words {
            let word = self.lexer.next()?;
            if !self.lexer.is(word, "case") {
                return Err(self.lexer.unexpected(word, "'case'"));
            }
        }
        state.patterns.push(self.pattern(subject)?);
        Ok(None)
    }

    /// Binds a pattern's variables, and returns its constructor.
    fn pattern(&mut self, subject: Term) -> Result<Option<u32>> {
        let first = self.lexer.next()?;
        let (head, variables) = match first.kind {
            Kind::Open => (self.lexer.symbol()?, self.until_close(|this| this.lexer.symbol())?),
            Kind::Symbol | Kind::Quoted => (first, Vec::new()),
            _ => return Err(self.lexer.unexpected(first, "a pattern")),
        };
        let (constructors, spelling) =
            (self.terms.sorts.constructors(self.terms.sort(subject)), self.lexer.spelling(head));
        let fits = constructors
            .iter()
            .position(|c| *c.name == *spelling && c.fields.len() == variables.len());
        let bindings = match fits.map(|position| position as u32) {
            Some(c) => variables
                .iter()
                .zip(0..)
                .map(|(&x, i)| (x, self.terms.make(Op::Field(c, i), &[subject])))
                .collect(),
            None if first.kind != Kind::Open => vec![(head, subject)],
            None => {
                return Err(invalid(
                    head.span(),
                    format!(
                        "the matched datatype has no constructor '{spelling}' with {} fields",
                        variables.len()
                    ),
                ));
            }
        };
        for (variable, value) in bindings {
            if !self.lexer.is(variable, "_") {
                let name = self.intern(variable);
                self.symbols.bind(name, value);
            }
        }
        Ok(fits.map(|position| position as u32))
    }

    fn match_as_ite(&mut self, state: &Match, subject: Term) -> Result<Term> {
        let constructors = self.terms.sorts.constructors(self.terms.sort(subject));
        let mut covered = vec![state.patterns.contains(&None); constructors.len()];
        for &constructor in state.patterns.iter().flatten() {
            covered[constructor as usize] = true;
        }
        if let Some(missing) = covered.iter().position(|&covered| !covered) {
            return Err(invalid(
                state.word.span(),
                format!("no case matches '{}'", constructors[missing].name),
            ));
        }
        let mut cases = state.patterns.iter().zip(&state.results).rev();
        let last = cases.next().map_or(subject, |(_, &result)| result);
        let chain = cases.try_fold(last, |rest, (pattern, &result)| {
            let test = pattern
                .map_or(Term::TRUE, |constructor| self.terms.make(Op::Is(constructor), &[subject]));
            self.terms.apply(Op::Ite, &[test, result, rest])
        });
        chain.map_err(|_| invalid(state.word.span(), "the cases of a match must have one sort"))
    }
}
