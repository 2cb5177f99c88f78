//! Splitting assertions into their conjuncts.

use crate::base::Marks;
use crate::term::{Op, Term, Terms};

/// The conjuncts of `assertions`, in order, each once. A negated disjunction is a conjunction.
pub(super) fn split(terms: &mut Terms, assertions: &[Term], seen: &mut Marks<Term>) -> Vec<Term> {
    let mut open: Vec<Term> = assertions.iter().rev().copied().collect();
    let mut conjuncts = Vec::new();
    seen.clear();
    while let Some(term) = open.pop() {
        match (terms.op(term), terms.args(term)) {
            _ if !seen.insert(term) => {}
            (Op::True, _) => {}
            (Op::False, _) => return vec![term],
            (Op::And, args) => open.extend(args.iter().rev()),
            (Op::Not, &[inner]) if terms.op(inner) == Op::Or => {
                open.extend(terms.copy_args(inner).iter().rev().map(|&arg| terms.not(arg)));
            }
            _ => conjuncts.push(term),
        }
    }
    conjuncts
}
