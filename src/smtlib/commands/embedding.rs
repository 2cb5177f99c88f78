//! What the Rust interface needs of a session: running text for its replies, reading terms, and naming things.
//!
//! Invariant: a term that is handed out keeps its meaning. If it may need an axiom that a declaration has brought,
//! the axioms so far are made global.

use super::checks::standing_assumptions;
use super::proofs::proof_text;
use super::session::{DeclarationsMark, Query, Session};
use crate::engine::{Answer, Engine};
use crate::smtlib::elaborate::parser::Parser;
use crate::smtlib::elaborate::symbols::{Meaning, SortMeaning};
use crate::smtlib::syntax::error::Result;
use crate::smtlib::syntax::lexer::Lexer;
use crate::term::{Func, Op, Sort, SortKind, Term, TermsMark};
use std::io::{self, BufWriter, Write};
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

/// With a message for the user.
type Outcome<T> = std::result::Result<T, String>;

#[derive(Clone, Default)]
struct Capture(Arc<Mutex<Vec<u8>>>);

impl Write for Capture {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// What outlives every `pop`.
#[derive(Clone, Copy)]
pub struct Permanent(DeclarationsMark, Option<TermsMark>);

impl Session {
    /// With the same options, terms and declarations, all of them global, and no assertions.
    pub fn sibling(&self) -> Self {
        let mut other = Self::embedded(self.options.clone());
        (other.engine.terms, other.declarations) =
            (self.engine.terms.clone(), self.declarations.clone());
        other.make_global();
        other.engine.define(&other.declarations.definitions);
        other
    }

    /// The replies. It stops at the first error. If it `only_reads`, it skips the checks and the queries.
    pub fn run_text(&mut self, script: &str, only_reads: bool) -> Outcome<String> {
        let capture = Capture::default();
        self.output = BufWriter::new(Box::new(capture.clone()));
        self.host.last_check = only_reads.then_some(0);
        self.fewest_assertions = self.engine.assertion_count();
        let outcome = self.run(&mut script.as_bytes());
        (self.has_exited, self.host.last_check) = (false, None);
        outcome.map_err(|problem| problem.to_string())?;
        let replies = capture.0.lock().unwrap_or_else(PoisonError::into_inner);
        self.host.failure.take().map_or_else(|| Ok(String::from_utf8_lossy(&replies).into()), Err)
    }

    /// The positions of the assertions that the last text has made.
    pub fn new_assertions(&self) -> Range<usize> {
        self.fewest_assertions..self.engine.assertion_count()
    }

    /// All of `text` must be what `read` takes.
    fn read<T>(&mut self, text: &str, read: impl FnOnce(&mut Parser) -> Result<T>) -> Outcome<T> {
        let (closed, declarations, terms) =
            (format!("{text}\n)"), self.declarations.mark(), self.engine.terms.mark());
        let result = self.parse(Lexer::new(closed.as_bytes()), |parser| {
            let result = read(parser)?;
            let mut rest = parser.lexer.clone();
            rest.close()?;
            if rest.at < closed.len() {
                let token = parser.lexer.next()?;
                return Err(parser.lexer.unexpected(token, "the end of the text"));
            }
            Ok(result)
        });
        if result.is_err() {
            self.declarations.truncate(declarations);
            self.engine.terms.truncate(terms);
        }
        result.map_err(|problem| {
            format!("at byte {}: {}", problem.span.start.min(text.len()), problem.message)
        })
    }

    pub fn read_term(&mut self, text: &str, bindings: &[(&str, Term)]) -> Outcome<Term> {
        self.read(text, |parser| {
            for &(name, term) in bindings {
                let name = parser.symbols.intern(name.as_bytes());
                parser.symbols.bind(name, term);
            }
            parser.term().inspect(|_| parser.symbols.unbind_to(0))
        })
        .inspect(|&term| self.keep_meanings_of(&[term]))
    }

    pub fn read_sort(&mut self, text: &str) -> Outcome<Sort> {
        self.read(text, |parser| parser.sort()).inspect(|_| self.keep_meanings_of(&[]))
    }

    /// Returns false if the name has a meaning of that kind already, which then stays.
    fn give_name(&mut self, name: &str, meaning: Meaning) -> bool {
        let symbols = &mut self.declarations.symbols;
        let name = symbols.intern(name.as_bytes());
        let is_free = match meaning {
            Meaning::Sort(_) => symbols.sort_meaning(name).is_none(),
            _ => symbols.builtin(name).is_none() && symbols.meanings(name).next().is_none(),
        };
        if is_free {
            symbols.declare(name, meaning);
        }
        is_free
    }

    pub fn name_function(&mut self, name: &str, func: Func) -> bool {
        let function = self.engine.terms.function(func);
        let (is_declared, is_constant) =
            (function.definition.is_empty(), function.domain.is_empty());
        let meaning = match (is_declared, is_constant) {
            (true, true) => Meaning::Term(self.engine.terms.make(Op::Apply(func), &[])),
            (true, false) => Meaning::Declared(func),
            (false, _) => Meaning::Macro(func),
        };
        let is_named = self.give_name(name, meaning);
        // A model lists it under the name that it was declared with.
        let is_own = is_named && is_declared && self.engine.terms.function(func).name == name;
        self.declarations.functions.extend(is_own.then_some(func));
        is_named
    }

    /// The constructors and selectors of a datatype get their names too.
    pub fn name_sort(&mut self, name: &str, sort: Sort) -> bool {
        if let SortKind::Declared(head, _) = *self.engine.terms.sorts.kind(sort) {
            for (constructor, at) in
                self.engine.terms.sorts.constructors(sort).to_vec().into_iter().zip(0..)
            {
                self.give_name(&constructor.name, Meaning::Constructor(head, at));
                for (field, position) in constructor.fields.iter().zip(0..) {
                    self.give_name(&field.name, Meaning::Accessor(head, Op::Field(at, position)));
                }
            }
        }
        self.give_name(name, Meaning::Sort(SortMeaning::Alias(0, sort)))
    }

    /// `None` unless the name stands for just one function or constant.
    pub fn function_named(&mut self, name: &str) -> Option<Func> {
        let (symbols, terms) = (&self.declarations.symbols, &mut self.engine.terms);
        let op = match symbols.meanings(symbols.find(name.as_bytes())?).collect::<Vec<_>>()[..] {
            [Meaning::Declared(func)] => Op::Apply(func),
            [Meaning::Macro(func)] => Op::Call(func),
            [Meaning::Term(term)] if terms.args(term).is_empty() => terms.op(term),
            _ => return None,
        };
        let (Op::Apply(func) | Op::Call(func)) = op else { return None };
        let domain = terms.function(func).domain.to_vec();
        let variables: Vec<Term> = domain.into_iter().map(|sort| terms.fresh_bound(sort)).collect();
        let call = terms.make(op, &variables);
        self.keep_meanings_of(&[call]);
        Some(func)
    }

    /// The axioms of recursive functions hold for good.
    pub fn add_definitions(&mut self, axioms: Vec<Term>) {
        self.declarations.definitions.extend(axioms);
        self.keep_meanings();
        self.change().forget_search();
        self.engine.define(&self.declarations.definitions);
    }

    pub fn is_defined(&self, func: Func) -> bool {
        self.declarations
            .definitions
            .iter()
            .any(|&axiom| self.engine.terms.defined_by(axiom) == Some(func))
    }

    /// The engine, for a change that ends the answer of the last check.
    pub fn change(&mut self) -> &mut Engine {
        self.last_check = None;
        &mut self.engine
    }

    pub fn assertions(&mut self) -> Outcome<Vec<Term>> {
        if self.has_generic_assertions() || self.engine.has_dropped() {
            return Err("an assertion was refused, or has sort parameters".into());
        }
        let assertions = self.engine.assertions();
        self.keep_meanings_of(&assertions);
        Ok(assertions)
    }

    /// All that declarations have added to the assertions.
    pub fn axioms(&mut self) -> Vec<Term> {
        self.keep_meanings();
        self.declarations.definitions.iter().copied().chain(self.declarations.axioms()).collect()
    }

    pub fn proof(&mut self) -> Outcome<String> {
        proof_text(self, &(0..0)).map_err(|problem| problem.message)
    }

    /// Unlike a script's check, it leaves an interrupt that has come too late for the next one.
    pub fn check_terms(&mut self, mut assumptions: Vec<Term>) -> Answer {
        let own = assumptions.len();
        // Instances that cannot be made are left out, and then there is no `sat` anyway.
        assumptions.extend(standing_assumptions(self, &(0..0)).unwrap_or_default());
        self.host.checks += 1;
        let answer = self.engine.check(&assumptions);
        self.conclude_check(answer, Query { assumptions, texts: Vec::new(), own })
    }

    pub fn permanent(&self) -> Permanent {
        Permanent(self.global, self.engine.pinned)
    }

    /// The next `pop` may take all that has come since.
    pub fn return_to(&mut self, permanent: Permanent) {
        Permanent(self.global, self.engine.pinned) = permanent;
    }
}
