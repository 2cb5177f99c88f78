//! The objectives and soft assertions of the assertion stack, which `pop` removes with their scope.

use crate::driver::optimize::{Objective, Optimum, Solution};
use crate::num::Rational;
use crate::term::{Op, Sort, Term, Terms};
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

/// How several objectives are weighed against each other.
#[derive(Clone, Copy, Default, PartialEq, Eq, Debug)]
pub enum Priority {
    #[default]
    Lexicographic,
    /// Each is optimised as if it were the only one.
    Box,
    /// Each check gives a model that no other beats in one objective without losing in another.
    Pareto,
}

pub enum Goal {
    Minimize(Term),
    Maximize(Term),
    /// A formula that costs this weight if it is false. Those of one name form one objective.
    Soft(Term, Rational),
}

#[derive(Default)]
pub(super) struct Objectives {
    pub goals: Vec<(String, Goal)>,
    pub priority: Priority,
    /// What the last check has found.
    pub optima: Option<Vec<Optimum>>,
    pub series: Option<Series>,
}

/// What is left of a run of checks that each give another model. Any change to the problem ends it.
#[derive(Default)]
pub(super) struct Series {
    pub assumptions: Vec<Term>,
    /// Under `Box`: the optima, and the solutions still to show, each with the position of its objective.
    pub optima: Vec<Optimum>,
    pub solutions: VecDeque<(usize, Solution)>,
    /// Under `Pareto`: for each point so far, the formula that some objective is better.
    pub exclusions: Vec<Term>,
}

impl Objectives {
    /// In order of first mention. A group of soft assertions is the sum of the weights that it violates.
    pub fn list(&self, terms: &mut Terms) -> Vec<Objective> {
        let (mut list, mut groups) = (Vec::new(), FxHashMap::default());
        for (name, goal) in &self.goals {
            match goal {
                Goal::Minimize(term) => list.push((name, vec![*term], false)),
                Goal::Maximize(term) => list.push((name, vec![*term], true)),
                Goal::Soft(formula, weight) => {
                    let at = *groups.entry(name).or_insert_with(|| {
                        list.push((name, Vec::new(), false));
                        list.len() - 1
                    });
                    let [zero, weight] =
                        [Rational::ZERO, weight.clone()].map(|n| terms.number(n, Sort::REAL));
                    list[at].1.push(terms.make(Op::Ite, &[*formula, zero, weight]));
                }
            }
        }
        let objective = |(name, parts, is_maximized): (&String, Vec<Term>, bool)| {
            let term = if let [only] = parts[..] { only } else { terms.make(Op::Add, &parts) };
            Objective { name: name.clone(), term, is_maximized }
        };
        list.into_iter().map(objective).collect()
    }
}
