//! Reading the attributes of `!`: names, labels, and hints for the quantifier around it.

use super::parser::{Label, Parser};
use super::symbols::Meaning;
use crate::smtlib::syntax::error::{Result, invalid};
use crate::smtlib::syntax::lexer::Kind;
use crate::term::{Op, Sort, Term};

impl Parser<'_> {
    /// Reads up to the closing parenthesis. Only the body of a quantifier keeps its hints.
    pub fn attributes(&mut self, term: Term, is_body: bool) -> Result<Term> {
        let plain = if self.terms.op(term) == Op::Hinted { self.terms.args(term)[0] } else { term };
        let (takes_hints, mut hints) =
            (is_body && !self.is_in_trigger && self.terms.sort(term) == Sort::BOOL, Vec::new());
        while !self.lexer.take_close() {
            let keyword = self.lexer.expect(Kind::Keyword, "an attribute")?;
            match self.lexer.bytes(keyword) {
                b":named" if self.instance_of.is_some() => {
                    // For the rest of the instance, the name stands for the term at these sorts.
                    let (name, _) = self.name()?;
                    self.symbols.declare(name, Meaning::Term(plain));
                }
                b":named" => {
                    let (name, span) = self.name()?;
                    if self.symbols.local_count() > 0 && self.terms.has_free_variable(plain) {
                        return Err(invalid(span, "a named term may not have free variables"));
                    }
                    self.declare(name, span, Meaning::Term(plain))?;
                    self.named.push((name, plain));
                }
                _ if matches!(self.lexer.peek(), b':' | b')') => {}
                word @ (b":lblpos" | b":lblneg") => {
                    let (truth, name) = (word == b":lblpos", self.word()?);
                    self.labels.push(Label { name, formula: plain, truth });
                }
                b":pattern" if takes_hints => {
                    hints.extend(self.trigger(Op::Trigger, |this| this.list(Self::term))?)
                }
                b":no-pattern" if takes_hints => {
                    hints.extend(self.trigger(Op::NoTrigger, |this| Ok(vec![this.term()?]))?)
                }
                b":weight" if takes_hints => {
                    let weight = self.word()?.parse().ok();
                    if let Some(weight) = weight {
                        hints.push(self.terms.make_sorted(Op::Weight(weight), &[], Sort::BOOL));
                    }
                }
                b":qid" if takes_hints => {
                    let name = self.word()?;
                    let name = self.terms.declare(&name, &[], Sort::BOOL);
                    hints.push(self.terms.make_sorted(Op::Tag(name), &[], Sort::BOOL));
                }
                _ => self.lexer.skip().map(|_| ())?,
            }
        }
        Ok(self.terms.hinted(term, &hints))
    }

    /// The first token of an attribute's value, all of which is read.
    fn word(&mut self) -> Result<String> {
        let first = self.lexer.clone().next()?;
        self.lexer.skip()?;
        Ok(self.lexer.spelling(first).into())
    }

    /// A trigger is only advice, so one that cannot be read is passed over.
    fn trigger(
        &mut self,
        op: Op,
        read: fn(&mut Self) -> Result<Vec<Term>>,
    ) -> Result<Option<Term>> {
        let (start, locals) = (self.lexer.at, self.symbols.local_count());
        self.is_in_trigger = true;
        let patterns = read(self);
        self.is_in_trigger = false;
        if patterns.is_err() {
            self.symbols.unbind_to(locals);
            self.lexer.at = start;
            self.lexer.skip()?;
        }
        let patterns = patterns.ok().filter(|patterns| !patterns.is_empty());
        Ok(patterns.map(|patterns| self.terms.make_sorted(op, &patterns, Sort::BOOL)))
    }
}
