//! A finished proof, as the steps of Alethe.

use crate::base::Counter;
use crate::checker::connectives::Literals;
use crate::term::Term;
use rustc_hash::FxHashMap;

pub struct Inference {
    /// The name of a rule, or else of a hole.
    pub rule: &'static str,
    /// For a hole: where the audit counts it. The rules that only Tollens has are written as holes too.
    pub hole: Option<Counter>,
    pub clause: Literals,
    /// The positions of earlier inferences.
    pub premises: Vec<usize>,
    pub args: Vec<Term>,
}

/// Each formula that has an [original](crate::term::Terms::original) stands for that.
#[derive(Default)]
pub struct Refutation {
    /// The last is the empty clause. It need not rest on all the others.
    pub inferences: Vec<Inference>,
    /// The terms that stand for a witness of an existential formula, each with that formula.
    pub choices: FxHashMap<Term, Term>,
}
