//! Reading a proof in Alethe, and handing its steps to the checker.
//!
//! It takes what Tollens writes: definitions, assumptions and steps, and the one kind of subproof that comes before a
//! Skolemisation. An error is the reason why the proof is invalid.

use super::parser::Parser;
use super::symbols::Meaning;
use crate::base::{Budget, Stop};
use crate::checker::{Checker, Step};
use crate::smtlib::syntax::error::{Cause, Error, Result, error, invalid};
use crate::smtlib::syntax::lexer::Kind;
use crate::term::{Op, Sort, Term};
use rustc_hash::FxHashMap;

struct Follower<'a, 'b> {
    parser: &'a mut Parser<'b>,
    checker: &'a mut Checker,
    budget: &'a Budget,
    /// The checker's number for each step.
    numbers: FxHashMap<&'b [u8], usize>,
    /// The constants of the subproof that has just been read.
    constants: Vec<Term>,
}

/// Reads to the end of the text, which must have refuted the assertions of the `checker`.
pub fn follow(parser: &mut Parser, checker: &mut Checker, budget: &Budget) -> Result {
    let mut this =
        Follower { parser, checker, budget, numbers: FxHashMap::default(), constants: Vec::new() };
    // The reply to `get-proof` is in parentheses, and comes after the answer.
    this.take_word("unsat");
    let mut ahead = this.parser.lexer.clone();
    let is_wrapped =
        ahead.open().is_ok() && ahead.peek() == b'(' && this.parser.lexer.open().is_ok();
    while this.parser.lexer.peek() == b'(' {
        this.command()?;
    }
    let lexer = &mut this.parser.lexer;
    if is_wrapped {
        lexer.close()?;
    }
    let end = lexer.expect(Kind::End, "a step")?;
    if this.checker.is_finished() {
        Ok(())
    } else {
        Err(invalid(end.span(), "the last step is not the empty clause"))
    }
}

impl<'b> Follower<'_, 'b> {
    fn take_word(&mut self, word: &str) -> bool {
        let mut ahead = self.parser.lexer.clone();
        let is_there = ahead.next().is_ok_and(|token| ahead.bytes(token) == word.as_bytes());
        self.parser.lexer.at = if is_there { ahead.at } else { self.parser.lexer.at };
        is_there
    }

    fn word(&mut self, word: &str) -> Result {
        let at = self.parser.lexer.at;
        if self.take_word(word) {
            Ok(())
        } else {
            Err(invalid(at..at + 1, format!("expected '{word}'")))
        }
    }

    fn name(&mut self) -> Result<&'b [u8]> {
        self.parser.lexer.symbol().map(|token| self.parser.lexer.bytes(token))
    }

    fn stopped(&self) -> impl Fn(Stop) -> Error + use<> {
        let at = self.parser.lexer.at;
        move |stop| error(Cause::Failed, at..at, format!("stopped: {stop}"))
    }

    fn command(&mut self) -> Result {
        self.parser.lexer.open()?;
        let token = self.parser.lexer.symbol()?;
        match self.parser.lexer.bytes(token) {
            b"define-fun" => self.definition()?,
            b"anchor" => return self.subproof(),
            b"assume" => {
                let (start, name) = (self.parser.lexer.at, self.name()?);
                let clause = vec![self.parser.term_of_sort(Sort::BOOL)?];
                self.add(
                    start,
                    name,
                    Step {
                        rule: "assume",
                        is_hole: false,
                        clause,
                        premises: Vec::new(),
                        args: Vec::new(),
                    },
                )?
            }
            b"step" => self.step()?,
            _ => return Err(self.parser.lexer.unexpected(token, "a step or a definition")),
        }
        self.parser.lexer.close()
    }

    fn definition(&mut self) -> Result {
        let ((name, span), parameters, sort) =
            (self.parser.name()?, self.parser.variables()?, self.parser.sort()?);
        let start = self.parser.lexer.at;
        let meaning = if parameters.is_empty()
            && self.parser.lexer.open().is_ok()
            && self.take_word("choice")
        {
            let (variables, stopped) = (self.parser.variables()?, self.stopped());
            let formula = self.parser.body(&variables, Sort::BOOL)?;
            self.parser.lexer.close()?;
            let terms = &mut *self.parser.terms;
            let [(_, variable)] = variables[..] else {
                return Err(invalid(span, "a choice has one variable"));
            };
            if terms.sort(variable) != sort {
                return Err(invalid(span, "the variable of a choice has another sort"));
            }
            let (constant, existential) =
                (terms.fresh_constant(sort), terms.make(Op::Exists, &[variable, formula]));
            self.checker.choose(terms, constant, existential, self.budget).map_err(stopped)?;
            Meaning::Term(constant)
        } else {
            self.parser.lexer.at = start;
            let body = self.parser.body(&parameters, sort)?;
            let variables: Vec<Term> = parameters.iter().map(|&(_, variable)| variable).collect();
            if variables.is_empty() {
                Meaning::Term(body)
            } else {
                Meaning::Macro(self.parser.terms.define("", &variables, body))
            }
        };
        self.parser.declare(name, span, meaning)
    }

    fn clause(&mut self) -> Result<Vec<Term>> {
        self.parser.lexer.open()?;
        self.word("cl")?;
        self.parser.until_close(|parser| parser.term_of_sort(Sort::BOOL))
    }

    fn step(&mut self) -> Result {
        let (start, name, clause) = (self.parser.lexer.at, self.name()?, self.clause()?);
        self.word(":rule")?;
        let (mut rule, mut premises, mut args) =
            (self.name()?, Vec::new(), std::mem::take(&mut self.constants));
        if self.take_word(":premises") {
            premises = self.parser.list(|parser| {
                let token = parser.lexer.symbol()?;
                self.numbers
                    .get(parser.lexer.bytes(token))
                    .copied()
                    .ok_or_else(|| invalid(token.span(), "no earlier step has this name"))
            })?;
        }
        let is_hole = rule == b"hole";
        if self.take_word(":args") {
            self.parser.lexer.open()?;
            if is_hole && self.parser.lexer.peek() == b'"' {
                let token = self.parser.lexer.next()?;
                rule = &self.parser.lexer.text[token.start + 1..token.end - 1];
            }
            args = self.parser.until_close(Parser::term)?;
        }
        self.add(
            start,
            name,
            Step { rule: &String::from_utf8_lossy(rule), is_hole, clause, premises, args },
        )
    }

    fn add(&mut self, start: usize, name: &'b [u8], step: Step) -> Result {
        let (rule, stopped) = (step.rule, self.stopped());
        let problem =
            match self.checker.add(self.parser.terms, step, self.budget).map_err(stopped)? {
                Some(number) if self.numbers.insert(name, number).is_none() => return Ok(()),
                Some(_) => "is not the first of that name".into(),
                None if rule == "assume" => "is not an assertion of the problem".into(),
                None => format!("does not follow by {rule}"),
            };
        Err(invalid(start..start + 1, format!("step {} {problem}", String::from_utf8_lossy(name))))
    }

    /// Its one step is read with the values in place of the variables, so it holds outside the subproof too.
    fn subproof(&mut self) -> Result {
        self.word(":step")?;
        self.name()?;
        self.word(":args")?;
        self.parser.lexer.open()?;
        let locals = self.parser.symbols.local_count();
        while !self.parser.lexer.take_close() {
            self.parser.lexer.open()?;
            self.word(":=")?;
            let ((name, _), sort) =
                self.parser.parenthesized(|parser| Ok((parser.name()?, parser.sort()?)))?;
            self.constants.push(self.parser.term_of_sort(sort)?);
            self.parser.symbols.bind(name, self.constants[self.constants.len() - 1]);
            self.parser.lexer.close()?;
        }
        self.parser.lexer.close()?;
        self.parser.lexer.open()?;
        self.word("step")?;
        let constants = std::mem::take(&mut self.constants);
        self.step()?;
        self.constants = constants;
        self.parser.symbols.unbind_to(locals);
        self.parser.lexer.close()
    }
}
