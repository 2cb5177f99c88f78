//! The state of a script: its options, declarations and scopes, around one engine.
//!
//! Declarations form a stack, like the terms that they refer to, so `pop` truncates them to a mark.

use crate::base::{Budget, Stop};
use crate::engine::{Answer, Engine, Reason};
use crate::smtlib::Dialect;
use crate::smtlib::dialect::tactics::Named;
use crate::smtlib::elaborate::generic::{GenericAssertion, Generics, GenericsMark};
use crate::smtlib::elaborate::parser::{Label, Parser};
use crate::smtlib::elaborate::symbols::{Name, Symbols, SymbolsMark};
use crate::smtlib::options::Options;
use crate::smtlib::syntax::error::{Diagnostic, Result};
use crate::smtlib::syntax::lexer::Lexer;
use crate::smtlib::syntax::{notation::Notation, printer::Printer};
use crate::term::{Func, Op, Term};
use std::fs::OpenOptions;
use std::io::{self, BufWriter, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// What a command that has not failed answers.
pub enum Reply {
    Success,
    Unsupported,
    Text(String),
    /// The commands of this file are to be run.
    Include(String),
}

/// What declarations have made, apart from the terms themselves.
#[derive(Clone, Default)]
pub(super) struct Declarations {
    pub symbols: Symbols,
    pub generics: Generics,
    /// The functions and constants that a model defines.
    pub functions: Vec<Func>,
    pub named: Vec<(Name, Term)>,
    pub labels: Vec<Label>,
    pub tactics: Vec<Named>,
    /// The constants that `declare-var` has made, which each rule holds for all values of.
    pub variables: Vec<Term>,
    /// That the widths of the functions are positive. Every check assumes these.
    pub axioms: Vec<Term>,
    /// The defining axioms of the recursive functions. The engine has them as assertions, and gets
    /// them again if they outlive their scope.
    pub definitions: Vec<Term>,
    /// How many declarations were refused. After one, an unknown name may be that declaration
    /// rather than a mistake, so it counts as a refusal too.
    pub refused: usize,
}

#[derive(Clone, Copy)]
pub(super) struct DeclarationsMark {
    pub symbols: SymbolsMark,
    generics: GenericsMark,
    functions: usize,
    named: usize,
    labels: usize,
    tactics: usize,
    variables: usize,
    axioms: usize,
    definitions: usize,
    refused: usize,
}

impl DeclarationsMark {
    /// The later of the two in each part.
    pub fn join(self, other: Self) -> Self {
        Self {
            symbols: self.symbols.max(other.symbols),
            generics: self.generics.max(other.generics),
            functions: self.functions.max(other.functions),
            named: self.named.max(other.named),
            labels: self.labels.max(other.labels),
            tactics: self.tactics.max(other.tactics),
            variables: self.variables.max(other.variables),
            axioms: self.axioms.max(other.axioms),
            definitions: self.definitions.max(other.definitions),
            refused: self.refused.max(other.refused),
        }
    }
}

impl Declarations {
    /// All formulas that every check assumes, including the axioms of the special relations.
    pub fn axioms(&self) -> impl Iterator<Item = Term> {
        self.axioms
            .iter()
            .chain(self.generics.relations.iter().flat_map(|relation| &relation.axioms))
            .copied()
    }

    pub fn mark(&self) -> DeclarationsMark {
        DeclarationsMark {
            symbols: self.symbols.mark(),
            generics: self.generics.mark(),
            functions: self.functions.len(),
            named: self.named.len(),
            labels: self.labels.len(),
            tactics: self.tactics.len(),
            variables: self.variables.len(),
            axioms: self.axioms.len(),
            definitions: self.definitions.len(),
            refused: self.refused,
        }
    }

    pub fn truncate(&mut self, mark: DeclarationsMark) {
        self.symbols.truncate(mark.symbols);
        self.generics.truncate(mark.generics);
        self.functions.truncate(mark.functions);
        self.named.truncate(mark.named);
        self.labels.truncate(mark.labels);
        self.tactics.truncate(mark.tactics);
        self.variables.truncate(mark.variables);
        self.axioms.truncate(mark.axioms);
        self.definitions.truncate(mark.definitions);
        self.refused = mark.refused;
    }
}

/// An assertion about which the script may ask later.
pub(super) struct Remembered {
    pub position: usize,
    pub names: Vec<String>,
    pub text: Option<String>,
    pub generic: Option<GenericAssertion>,
}

pub(super) struct Scope {
    pub declarations: DeclarationsMark,
    pub remembered: usize,
    pub rules: usize,
}

#[derive(Default)]
pub(super) struct Query {
    /// The script's own, and then those that its declarations bring.
    pub assumptions: Vec<Term>,
    /// The script's own, as they were written.
    pub texts: Vec<String>,
    /// How many are the script's or the program's own.
    pub own: usize,
}

/// What the session shares with the program around it. `reset` leaves it alone.
#[derive(Clone)]
pub struct Host {
    /// Shows an error in place of the standard reply.
    pub show_error: Option<fn(&Diagnostic)>,
    /// Whether a person reads the replies, and wants a decimal beside each float.
    pub shows_decimals: bool,
    pub exits_when_interrupted: bool,
    /// False while a check is running.
    pub is_idle: Arc<AtomicBool>,
    pub has_failed: bool,
    /// Whether a program runs the commands. It wants its own output, and no more commands after a `failure`.
    pub(super) is_embedded: bool,
    pub(super) failure: Option<String>,
    pub resets: u64,
    /// How many checks there have been.
    pub(super) checks: u64,
    /// If the script is only being read, for a proof or a partition: the number of the check at which to stop.
    pub(super) last_check: Option<u64>,
    /// For a partition: the commands so far that state the problem.
    pub(super) transcript: Option<Vec<u8>>,
}

pub struct Session {
    pub engine: Engine,
    pub options: Options,
    pub(super) dialect: Dialect,
    /// What `reset` returns to.
    pub(super) initial: (Options, Dialect),
    pub(super) declarations: Declarations,
    /// Declarations up to here are global.
    pub(super) global: DeclarationsMark,
    pub(super) remembered: Vec<Remembered>,
    /// What `rule` has stated, each with its name or number.
    pub(super) rules: Vec<(Term, String)>,
    pub(super) scopes: Vec<Scope>,
    pub(super) has_logic: bool,
    /// The count of work at the last `reset`.
    pub(super) work_at_reset: u64,
    /// The answer of the last check, while the assertions are unchanged.
    pub(super) last_check: Option<Answer>,
    /// The assumptions of that check. It has no texts if a program has made it.
    pub(super) assumed: Query,
    /// No scope that was closed since the start of the present text has left fewer assertions than this.
    pub(super) fewest_assertions: usize,
    /// The check at which reading has stopped.
    pub(super) problem: Option<Query>,
    pub(super) output: BufWriter<Box<dyn Write + Send>>,
    pub host: Host,
    pub has_exited: bool,
}

/// Opens `stdout`, `stderr`, or a file to append to.
pub(super) fn channel(name: &str) -> io::Result<Box<dyn Write + Send>> {
    Ok(match name {
        "stdout" => Box::new(io::stdout()),
        "stderr" => Box::new(io::stderr()),
        path => Box::new(OpenOptions::new().append(true).create(true).open(path)?),
    })
}

impl Session {
    pub fn new(options: Options, dialect: Dialect) -> io::Result<Self> {
        Ok(Self::with_output(channel(&options.regular_output)?, options, dialect))
    }

    /// For the Rust interface.
    pub fn embedded(options: Options) -> Self {
        let mut session = Self::with_output(Box::new(io::sink()), options, Dialect::STANDARD);
        session.host.is_embedded = true;
        session
    }

    fn with_output(output: Box<dyn Write + Send>, options: Options, dialect: Dialect) -> Self {
        let declarations = Declarations::default();
        let mut session = Self {
            engine: Engine::default(),
            output: BufWriter::new(output),
            initial: (options.clone(), dialect.clone()),
            options,
            dialect,
            global: declarations.mark(),
            declarations,
            remembered: Vec::new(),
            rules: Vec::new(),
            scopes: Vec::new(),
            has_logic: false,
            work_at_reset: 0,
            last_check: None,
            assumed: Query::default(),
            fewest_assertions: 0,
            problem: None,
            host: Host {
                show_error: None,
                shows_decimals: false,
                exits_when_interrupted: false,
                is_idle: Arc::new(true.into()),
                has_failed: false,
                is_embedded: false,
                failure: None,
                resets: 0,
                checks: 0,
                last_check: None,
                transcript: None,
            },
            has_exited: false,
        };
        session.apply_options();
        session
    }

    pub fn apply_options(&mut self) {
        self.engine.configure(self.options.settings());
        self.engine.budget.limits = self.options.limits();
        self.engine.budget.limits.ignores_visits = self.dialect.ignores_clause_visits;
        self.engine.set_priority(self.options.priority);
        let is_expected = !self.options.proof_file.is_empty()
            || (self.options.produce_proofs && !self.dialect.rarely_wants_proofs);
        self.engine.proofs.is_eager = is_expected && self.host.checks == 0;
        if self.options.wants_proofs() {
            self.engine.terms.variable_names.get_or_insert_default();
        }
        self.engine.prints_sizes = self.options.print_sizes;
        self.engine.profiles_quantifiers = self.options.profiles_quantifiers;
        for remembered in self
            .remembered
            .iter()
            .filter(|r| self.options.produce_unsat_cores && !r.names.is_empty())
        {
            self.engine.track(remembered.position);
        }
    }

    pub(super) fn make_global(&mut self) {
        self.global = self.declarations.mark();
        self.engine.pin_terms();
    }

    /// Makes global what gives the present terms their meanings. Names still end with their scope.
    pub(super) fn keep_meanings(&mut self) {
        let DeclarationsMark { generics, axioms, definitions, .. } = self.declarations.mark();
        self.global = DeclarationsMark { generics, axioms, definitions, ..self.global };
        self.engine.pin_terms();
    }

    /// The same, if these terms may need it. Otherwise an axiom ends with its scope, since it may constrain older symbols.
    pub fn keep_meanings_of(&mut self, roots: &[Term]) {
        let (now, global, terms) = (self.declarations.mark(), self.global, &self.engine.terms);
        let defined = &self.declarations.definitions[global.definitions..];
        let needs_axiom = |part| match terms.op(part) {
            _ if terms.has_symbolic_width(part) => true,
            Op::Apply(func) => defined.iter().any(|&axiom| terms.defined_by(axiom) == Some(func)),
            op => matches!(op, Op::Call(_)),
        };
        let has_axioms = now.axioms > global.axioms || !defined.is_empty();
        let parts = || terms.subterms(roots, |_| true, &Budget::default()).into_iter().flatten();
        if now.generics > global.generics || (has_axioms && parts().any(needs_axiom)) {
            self.keep_meanings();
        }
    }

    /// Reads the rest of a command with `read`, and then its closing parenthesis.
    pub(super) fn parse<T>(
        &mut self,
        lexer: Lexer,
        read: impl FnOnce(&mut Parser) -> Result<T>,
    ) -> Result<T> {
        let Declarations { symbols, generics, named, labels, .. } = &mut self.declarations;
        let (known_relations, known_powers) = (generics.relations.len(), generics.powers.len());
        let mut parser = Parser::new(lexer.text, &mut self.engine.terms, symbols, generics);
        parser.lexer.at = lexer.at;
        let result = read(&mut parser)?;
        parser.lexer.close()?;
        named.append(&mut parser.named);
        labels.append(&mut parser.labels);
        if parser.has_abstract_values {
            self.engine.note_abstract_values();
        }
        for relation in &self.declarations.generics.relations[known_relations..] {
            self.engine.leave_open(relation.func);
        }
        self.adopt_powers(known_powers);
        Ok(result)
    }

    /// Takes in the definitions of the functions for powers, but for the first `known`. The engine gets
    /// them at its next check, so that its model stays.
    pub(super) fn adopt_powers(&mut self, known: usize) {
        for (_, axioms) in &self.declarations.generics.powers[known..] {
            self.declarations.definitions.extend(axioms);
            axioms.iter().for_each(|&axiom| self.engine.compute_in_model(axiom));
        }
    }

    /// Runs a search that Ctrl-C can stop.
    pub(super) fn interruptibly<T>(&mut self, search: impl FnOnce(&mut Engine) -> T) -> T {
        // Flush, so that earlier replies survive if the process is killed during the search. If
        // this fails, the next write reports it.
        let _ = self.output.flush();
        self.host.is_idle.store(false, Ordering::SeqCst);
        let result = search(&mut self.engine);
        self.host.is_idle.store(true, Ordering::SeqCst);
        self.engine.budget.interrupt.store(false, Ordering::SeqCst);
        self.engine.budget.end_progress();
        result
    }

    pub(super) fn has_generic_assertions(&self) -> bool {
        self.remembered.iter().any(|remembered| remembered.generic.is_some())
    }

    /// Takes the engine's answer to a query, and returns the session's.
    pub(super) fn conclude_check(&mut self, mut answer: Answer, query: Query) -> Answer {
        if self.has_generic_assertions() {
            self.engine.distrust_optima();
            if answer == Answer::Sat {
                answer = Answer::Unknown(Reason::SortParameters);
            }
        }
        (self.last_check, self.assumed) = (Some(answer), query);
        answer
    }

    /// How to write the assumption of the last check at this position, unless a declaration has brought it.
    pub(super) fn assumption_text(&self, position: usize) -> Option<String> {
        let written = self.assumed.texts.get(position).cloned();
        written.or_else(|| self.assumption(position).map(|term| self.text(term)))
    }

    /// The same assumption as a term.
    pub fn assumption(&self, position: usize) -> Option<Term> {
        self.assumed.assumptions[..self.assumed.own].get(position).copied()
    }

    /// A term in the standard notation.
    pub fn text(&self, term: Term) -> String {
        self.print_in(Notation::default(), |printer| printer.term(term))
    }

    pub(super) fn print_in<T>(
        &self,
        notation: Notation,
        write: impl FnOnce(&mut Printer) -> T,
    ) -> T {
        let symbols = &self.declarations.symbols;
        let meanings = |name: &str| {
            symbols.find(name.as_bytes()).map_or(0, |name| symbols.meanings(name).count())
        };
        write(&mut Printer::new(&self.engine.terms, &meanings).with_notation(notation))
    }

    pub fn was_interrupted(&self) -> bool {
        matches!(self.last_check, Some(Answer::Unknown(Reason::Stopped(Stop::Interrupted))))
    }
}
