//! The table of commands. Dispatch, `(help)`, completion at the prompt and the manual all read it.

use super::assertions::{assert, function, recursive};
use super::checks::{check_sat, check_sat_assuming, check_sat_using, get_consequences};
use super::control::{echo, exit, include, set_info, set_logic, set_option};
use super::objectives::{assert_soft, get_objectives, objective};
use super::scopes::{pop, push, reset, reset_assertions};
use super::session::{Reply, Session};
use super::{horn, interpolants, models, proofs, queries, tactics, transformations};
use crate::engine::Goal;
use crate::smtlib::elaborate::generic::FunctionCommand::{
    DeclareConst, DeclareFun, DefineConst, DefineFun,
};
use crate::smtlib::elaborate::parser::Parser;
use crate::smtlib::syntax::error::Result;
use crate::smtlib::syntax::lexer::Lexer;

pub struct Command {
    pub name: &'static str,
    /// Its arguments and what it does; empty if it only answers `unsupported`.
    pub help: &'static str,

    /// Takes the lexer just after the name.
    pub(super) run: Run,
}

type Run = fn(&mut Session, Lexer) -> Result<Reply>;

const fn command(name: &'static str, help: &'static str, run: Run) -> Command {
    Command { name, help, run }
}

/// The search is linear, so the most frequent commands come first.
pub static COMMANDS: &[Command] = &[
    command("assert", "TERM: state that a formula holds", assert),
    command("declare-fun", "NAME (SORT...) SORT: declare a function", |s, l| {
        function(s, l, DeclareFun)
    }),
    command("declare-const", "NAME SORT: declare a constant", |s, l| function(s, l, DeclareConst)),
    command("define-fun", "NAME ((NAME SORT)...) SORT TERM: define a macro", |s, l| {
        function(s, l, DefineFun)
    }),
    command("define-const", "NAME SORT TERM: name a term", |s, l| function(s, l, DefineConst)),
    command("push", "[N]: open scopes", push),
    command("pop", "[N]: close scopes, forgetting what was said in them", pop),
    command("check-sat", ": decide whether the assertions can all hold", check_sat),
    command(
        "check-sat-assuming",
        "(TERM...): the same, with formulas that hold for this check alone",
        check_sat_assuming,
    ),
    command("get-value", "(TERM...): evaluate terms in the model", queries::get_value),
    command("get-model", ": show the model", models::get_model),
    command("get-assignment", ": show the truth of the named formulas", queries::get_assignment),
    command(
        "get-unsat-core",
        ": list the named assertions that the refutation used",
        queries::get_unsat_core,
    ),
    command(
        "get-unsat-assumptions",
        ": list the assumptions that the refutation used",
        queries::get_unsat_assumptions,
    ),
    command("get-assertions", ": list the assertions", queries::get_assertions),
    command("declare-sort", "NAME [N]: declare an uninterpreted sort", |s, l| {
        declaration(s, l, |p| p.declare_sort())
    }),
    command("define-sort", "NAME (NAME...) SORT: abbreviate a sort", |s, l| {
        declaration(s, l, |p| p.define_sort())
    }),
    command("declare-sort-parameter", "NAME: declare a sort variable", |s, l| {
        declaration(s, l, |p| p.declare_sort_parameter())
    }),
    command(
        "declare-datatype",
        "NAME ((CONSTRUCTOR (SELECTOR SORT)...)...): declare a datatype",
        |s, l| declaration(s, l, |p| p.declare_datatype(false)),
    ),
    command(
        "declare-datatypes",
        "((NAME N)...) (...): declare mutually recursive datatypes",
        |s, l| declaration(s, l, |p| p.declare_datatypes(false)),
    ),
    command(
        "define-fun-rec",
        "NAME ((NAME SORT)...) SORT TERM: define a recursive function",
        |s, l| recursive(s, l, false),
    ),
    command("define-funs-rec", "(...) (TERM...): define mutually recursive functions", |s, l| {
        recursive(s, l, true)
    }),
    command(
        "set-logic",
        "NAME: every theory is always available; HORN asks for invariants",
        set_logic,
    ),
    command("set-option", ":NAME VALUE: set an option", set_option),
    command("get-option", ":NAME: show an option", queries::get_option),
    command("set-info", ":NAME VALUE: accepted and ignored", set_info),
    command(
        "get-info",
        ":NAME: show :reason-unknown, :all-statistics, :version and the like",
        queries::get_info,
    ),
    command("echo", "STRING: print a string", echo),
    command(
        "reset-assertions",
        ": forget all assertions, declarations and scopes",
        reset_assertions,
    ),
    command("reset", ": forget those and the options too", reset),
    command("exit", ": stop", exit),
    command("minimize", "TERM: have checks make a number or a bit-vector least", |s, l| {
        objective(s, l, Goal::Minimize)
    }),
    command("maximize", "TERM: have checks make it greatest", |s, l| {
        objective(s, l, Goal::Maximize)
    }),
    command(
        "assert-soft",
        "TERM [:weight NUMBER] [:id NAME]: state that a formula should hold, and what it costs if not",
        assert_soft,
    ),
    command(
        "get-objectives",
        ": show the optimum of each objective, or bounds on it",
        get_objectives,
    ),
    command("declare-rel", "NAME (SORT...): declare a relation for rules", horn::declare_rel),
    command("declare-var", "NAME SORT: declare a variable for rules", horn::declare_var),
    command("rule", "TERM [NAME]: state a Horn clause for queries", horn::rule),
    command(
        "query",
        "RELATION [:print-certificate true]: decide whether the rules derive a relation; sat means that they do",
        horn::query,
    ),
    command(
        "get-derivation",
        ": show how Horn clauses derive false, with values",
        horn::get_derivation,
    ),
    command(
        "get-interpolant",
        "TERM TERM, or NAME TERM: show an interpolant for two formulas that conflict, or for the assertions and a consequence",
        interpolants::get_interpolant,
    ),
    command(
        "get-interpolants",
        "TERM TERM...: show a chain of interpolants for parts that conflict",
        interpolants::get_interpolants,
    ),
    command("get-proof", ": show a proof of the last unsat, in Alethe", proofs::get_proof),
    command(
        "declare-codatatype",
        "NAME (...): declare a datatype whose values may be infinite",
        |s, l| declaration(s, l, |p| p.declare_datatype(true)),
    ),
    command(
        "declare-codatatypes",
        "((NAME N)...) (...): declare mutually recursive co-datatypes",
        |s, l| declaration(s, l, |p| p.declare_datatypes(true)),
    ),
    command(
        "declare-kbo",
        "NAME ((CONSTRUCTOR WEIGHT)...): declare a Knuth-Bendix order",
        |s, l| declaration(s, l, |p| p.declare_kbo()),
    ),
    command("eval", "TERM: evaluate one term in the model", queries::eval),
    command(
        "simplify",
        "TERM [:context true] [:diagram true] [:graphviz true] [:som true] [:arith-lhs true] [:elim-and true]: show an equivalent term",
        transformations::simplify,
    ),
    command(
        "get-qe",
        "TERM: show an equivalent formula without quantifiers",
        transformations::get_qe,
    ),
    command(
        "check-sat-using",
        "TACTIC: act as check-sat, within the time that the tactic allows",
        check_sat_using,
    ),
    command(
        "get-dimacs",
        ": show Boolean and bit-vector assertions as clauses in DIMACS CNF",
        queries::get_dimacs,
    ),
    command(
        "get-consequences",
        "(TERM...) (TERM...): show which of the latter have one value, given the former",
        get_consequences,
    ),
    command("display", "TERM: show a term as it was read", transformations::display),
    command(
        "apply",
        "TACTIC: show the goals that a tactic makes of the assertions",
        tactics::apply,
    ),
    command("declare-tactic", "NAME TACTIC: name a tactic", tactics::declare_tactic),
    command("help-tactic", ": list the tactics", tactics::help_tactic),
    command("include", "STRING: run the commands of a file", include),
    command("labels", ": list the labels that account for the model", queries::labels),
    command("help", ": list the commands", help),
];

fn declaration(
    session: &mut Session,
    lexer: Lexer,
    read: fn(&mut Parser) -> Result,
) -> Result<Reply> {
    session.parse(lexer, read).map(|()| Reply::Success)
}

fn help(_: &mut Session, _: Lexer) -> Result<Reply> {
    let lines = COMMANDS.iter().filter_map(|command| {
        let (arguments, purpose) = command.help.rsplit_once(": ")?;
        Some(format!("; ({})\n;     {purpose}", format!("{} {arguments}", command.name).trim_end()))
    });
    Ok(Reply::Text(lines.collect::<Vec<_>>().join("\n")))
}
