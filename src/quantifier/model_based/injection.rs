//! Finding the functions that a quantifier makes injective, as `g(f(x)) = x` and
//! `f(x) = f(y) → x = y` do.
//!
//! This only guides the guess of a model, so it ignores the other literals of a clause.

use crate::term::{Func, Linear, Op, Term, Terms};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Injection {
    pub func: Func,
    pub evidence: Evidence,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Evidence {
    /// Its results are said to be in a strict order.
    Order,
    /// This function gives back the argument at this position.
    Inverse(Func, usize),
    /// Its results are said to differ.
    Difference,
}

impl Injection {
    pub fn inverse(self) -> Option<Func> {
        if let Evidence::Inverse(inverse, _) = self.evidence { Some(inverse) } else { None }
    }
}

/// Those that the `body` of a quantifier suggests.
pub fn find(terms: &mut Terms, body: Term) -> Vec<Injection> {
    let mut literals = Vec::new();
    for disjunct in terms.disjuncts(body) {
        // A quantifier with triggers is not split over its conjuncts.
        let denial = terms.not(disjunct);
        for denial in terms.disjuncts(denial) {
            let (atom, is_denied) = terms.as_literal(denial);
            match terms.op(atom) {
                Op::Eq if terms.sort(terms.args(atom)[0]) == terms.sort(atom) => {
                    let sides = terms.args(atom).iter().map(|&side| terms.as_literal(side).0);
                    literals.extend(sides.map(|side| (side, false)));
                }
                _ => literals.push((atom, !is_denied)),
            }
        }
    }
    literals.into_iter().filter_map(|(atom, holds)| of_literal(terms, atom, holds)).collect()
}

fn of_literal(terms: &Terms, atom: Term, holds: bool) -> Option<Injection> {
    let [mut a, mut b] = terms.matches(Op::Eq, atom).or(terms.matches(Op::Le, atom))?;
    let mut has_offset = false;
    if terms.sort(a).is_numeric() {
        let sum = Linear::difference(terms, a, b);
        let [(first, c), (second, d)] = &sum.leaves[..] else { return None };
        (a, b, has_offset) = (*first, *second, !sum.constant.is_zero());
        if *c != -d {
            return None;
        }
    }
    let is_variable = |term: &Term| matches!(terms.op(*term), Op::Bound(_));
    let head = |call| match terms.op(call) {
        Op::Apply(func) if terms.args(call).iter().any(is_variable) => Some(func),
        _ => None,
    };
    let is_equation = terms.op(atom) == Op::Eq;
    if let Some(func) = head(a).filter(|&func| head(b) == Some(func)) {
        return match is_equation {
            true => (!holds).then_some(Injection { func, evidence: Evidence::Difference }),
            false => {
                (!holds || has_offset).then_some(Injection { func, evidence: Evidence::Order })
            }
        };
    }
    let (variable, outer) = if is_variable(&a) { (a, b) } else { (b, a) };
    let (Op::Apply(inverse), &[call]) = (terms.op(outer), terms.args(outer)) else { return None };
    let position = terms.args(call).iter().position(|&arg| arg == variable)?;
    let injection = Injection { func: head(call)?, evidence: Evidence::Inverse(inverse, position) };
    let is_same = is_equation && !has_offset && terms.sort(outer) == terms.sort(variable);
    (holds && is_same).then_some(injection)
}
