//! Case analysis, on a condition or on the constructor of a variable.
//!
//! Invariant: if a case can hold, so can one of those that it is split into.

use super::goals::Case;
use super::obstacles::obstacles;
use super::schemes::assume_for_parts;
use super::simplify::{Simplified, simplify};
use super::workspace::Workspace;
use crate::base::{Budget, Stop};
use crate::quantifier::recursion::first_condition;
use crate::quantifier::recursion::patterns::{self, constructor_cases, is_call};
use crate::term::{Op, Sort, Term, Terms};
use std::collections::VecDeque;

/// Splitting stops at this many cases.
const MAX_LEAVES: usize = 24;

/// An atom that `literals` combine by connectives, or that an `ite` in them tests. The first literals
/// and their outermost terms go first, since a split there may make the others irrelevant.
pub fn condition(ws: &Workspace, literals: &[Term], budget: &Budget) -> Result<Option<Term>, Stop> {
    let terms = &ws.terms;
    let tested = |term| match terms.op(term) {
        Op::And | Op::Or => {
            let atoms = terms.args(term).iter().filter_map(|&own| first_condition(terms, own));
            atoms.min_by_key(|&atom| patterns::size(terms, atom))
        }
        Op::Ite => first_condition(terms, term),
        _ => None,
    };
    for &literal in literals {
        let mut found = ws.ground_subterms(&[literal], budget)?.into_iter().rev().find_map(tested);
        // A condition with an `ite` inside it changes when that is split.
        while let Some(atom) = found {
            found = ws.ground_subterms(&[atom], budget)?.into_iter().rev().find_map(tested);
            if found.is_none() {
                return Ok(Some(atom));
            }
        }
    }
    Ok(None)
}

/// Splits and simplifies until no condition is left, or there are too many cases.
pub fn on_conditions(ws: &mut Workspace, case: &Case, budget: &Budget) -> Result<Vec<Case>, Stop> {
    let (mut open, mut leaves) = (VecDeque::from([case.clone()]), Vec::new());
    for _ in 0..2 * MAX_LEAVES {
        let Some(case) = open.pop_front() else { break };
        match condition(ws, &case.literals, budget)? {
            Some(condition) if open.len() + leaves.len() < MAX_LEAVES => {
                for own in on_condition(&mut ws.terms, &case, condition) {
                    let Simplified { literals, links } = simplify(ws, &own.literals, budget)?;
                    if literals != [Term::FALSE] {
                        open.push_back(Case {
                            literals,
                            context: [own.context, links].concat(),
                            ..own
                        });
                    }
                }
            }
            _ => leaves.push(case),
        }
    }
    leaves.extend(open);
    Ok(leaves)
}

fn on_condition(terms: &mut Terms, case: &Case, condition: Term) -> Vec<Case> {
    let with =
        |literal| Case { literals: [&case.literals[..], &[literal]].concat(), ..case.clone() };
    vec![with(condition), with(terms.not(condition))]
}

/// Splits on the obstacle that is most likely to help: a variable, if there is one.
pub fn on_obstacle(ws: &mut Workspace, case: &Case, budget: &Budget) -> Result<Vec<Case>, Stop> {
    let all = obstacles(ws, &case.literals, budget)?;
    let promise = |&&own: &&Term| {
        let count = all.iter().filter(|&&other| other == own).count();
        (!is_call(&ws.terms, own), ws.is_variable(own), count, std::cmp::Reverse(own))
    };
    let Some(&subject) = all.iter().max_by_key(promise) else { return Ok(Vec::new()) };
    let sort = ws.terms.sort(subject);
    if sort == Sort::BOOL {
        return Ok(on_condition(&mut ws.terms, case, subject));
    }
    let mut cases = Vec::new();
    for built in constructor_cases(&mut ws.terms, sort, Terms::fresh_constant) {
        let mut own = case.clone();
        own.literals.push(ws.terms.eq(subject, built));
        if case.smaller.contains(&subject) {
            assume_for_parts(ws, &mut own, built, budget)?;
        }
        cases.push(own);
    }
    Ok(cases)
}
