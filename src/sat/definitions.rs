//! Gate extraction: finding the clauses that define a variable as a function of others (Eén and
//! Biere, SAT 2005).
//!
//! For example, `¬x ∨ a`, `¬x ∨ b` and `x ∨ ¬a ∨ ¬b` define `x` as `a ∧ b`. Conjunctions are found
//! by this pattern, and functions of two or three inputs by their truth tables.

use super::occurrences::{ClauseId, Occurrences};
use super::{Lit, Var};
use crate::base::Marks;
use smallvec::{SmallVec, smallvec};

/// How many ternary clauses are tried as the start of a definition. Every pair of them is tried, so
/// this is small.
const MAX_SEEDS: usize = 4;
/// The truth tables of three inputs, one bit a row.
const COLUMNS: [u8; 3] = [0xaa, 0xcc, 0xf0];

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Function {
    /// Of sorted literals. With one, the output is equivalent to it.
    And(SmallVec<[Lit; 4]>),
    /// Of two or three sorted variables. The first row is false.
    Table(SmallVec<[Var; 4]>, u8),
}

pub(super) struct Definition {
    pub output: Lit,
    pub function: Function,
    pub clauses: SmallVec<[ClauseId; 8]>,
}

/// A definition of `var`, whose occurrence lists must have been pruned.
pub(super) fn find(formula: &Occurrences, var: Var, marks: &mut Marks<Lit>) -> Option<Definition> {
    let conjunctions = [true, false].into_iter().filter_map(|v| and(formula, var.lit(v), marks));
    conjunctions.min_by_key(|definition| definition.clauses.len()).or_else(|| table(formula, var))
}

/// The literals of a clause other than those of `var`.
fn rest(formula: &Occurrences, id: ClauseId, var: Var) -> impl Iterator<Item = Lit> {
    formula.lits(id).iter().copied().filter(move |lit| lit.var() != var)
}

fn of_length(formula: &Occurrences, lit: Lit, len: usize) -> impl Iterator<Item = ClauseId> {
    formula.with(lit).iter().copied().filter(move |&id| formula.lits(id).len() == len)
}

/// The shortest definition of `output` as a conjunction.
fn and(formula: &Occurrences, output: Lit, implied: &mut Marks<Lit>) -> Option<Definition> {
    let (var, binaries) = (output.var(), || of_length(formula, !output, 2));
    binaries().next()?;
    implied.reset(binaries().flat_map(|id| rest(formula, id, var)));
    let converses = formula.with(output).iter().copied();
    let converse = converses
        .filter(|&id| rest(formula, id, var).all(|lit| implied.contains(!lit)))
        .min_by_key(|&id| formula.lits(id).len())?;
    let mut inputs: SmallVec<[Lit; 4]> = rest(formula, converse, var).map(|lit| !lit).collect();
    inputs.sort_unstable();
    let is_used = |&id: &ClauseId| rest(formula, id, var).all(|l| inputs.binary_search(&l).is_ok());
    let clauses = binaries().filter(is_used).chain([converse]).collect();
    Some(Definition { output, function: Function::And(inputs), clauses })
}

/// Exclusive-ors, multiplexers and majorities: any function that ternary clauses define.
fn table(formula: &Occurrences, var: Var) -> Option<Definition> {
    let seeds = || of_length(formula, var.lit(true), 3).take(MAX_SEEDS);
    seeds().enumerate().find_map(|(position, first)| {
        seeds().skip(position + 1).find_map(|second| {
            let lits = rest(formula, first, var).chain(rest(formula, second, var));
            let mut inputs: SmallVec<[Var; 4]> = lits.map(Lit::var).collect();
            inputs.sort_unstable();
            inputs.dedup();
            (inputs.len() <= COLUMNS.len()).then(|| table_over(formula, var, inputs))?
        })
    })
}

fn table_over(formula: &Occurrences, var: Var, inputs: SmallVec<[Var; 4]>) -> Option<Definition> {
    let column = |lit: Lit| {
        let column = COLUMNS[inputs.iter().position(|&input| input == lit.var())?];
        Some(if lit.is_positive() { column } else { !column })
    };
    let mut clauses = smallvec![];
    // The rows in which the clauses let the variable be false, and those in which it may be true.
    let [may_be_false, may_be_true] = [true, false].map(|value| {
        of_length(formula, var.lit(value), 3).fold(u8::MAX, |rows, id| {
            let satisfied = rest(formula, id, var).try_fold(0, |any, l| Some(any | column(l)?));
            if satisfied.is_some() {
                clauses.push(id);
            }
            rows & satisfied.unwrap_or(u8::MAX)
        })
    });
    let (output, rows) = match may_be_true & 1 {
        0 => (var.lit(true), may_be_true),
        _ => (var.lit(false), may_be_false),
    };
    let function = Function::Table(inputs, rows);
    (may_be_true == !may_be_false).then_some(Definition { output, function, clauses })
}
