//! Why evaluation is stuck. That tells which variable an induction or a case analysis should take apart.

use super::workspace::Workspace;
use crate::base::{Budget, Stop};
use crate::quantifier::recursion::equations::MAX_CASES;
use crate::quantifier::recursion::first_condition;
use crate::quantifier::recursion::patterns::{self, Fit, Images};
use crate::term::{Op, Sort, Term};

/// What keeps the calls in `literals` from being unfolded: conditions, and terms whose constructors are
/// not known. Each is listed once for every call that waits for it.
pub fn obstacles(
    ws: &mut Workspace,
    literals: &[Term],
    budget: &Budget,
) -> Result<Vec<Term>, Stop> {
    let mut found = Vec::new();
    for term in ws.ground_subterms(literals, budget)? {
        let (op, mut own) = (ws.terms.op(term), Vec::new());
        if let (Op::Field(..) | Op::Count(..), &[data]) = (op, ws.terms.args(term)) {
            own.push(data);
        }
        for equation in ws.program.equations(op).to_vec() {
            let mut images = Images::default();
            let test = if equation.guard == Term::TRUE { equation.result } else { equation.guard };
            match patterns::fit(&ws.terms, equation.call, term, &mut images) {
                Fit::Blocked(subject) => own.push(subject),
                Fit::Yes if let Some(test) = first_condition(&ws.terms, test) => {
                    let test = ws.terms.substitute(test, images, budget)?;
                    let test = ws.rewrite(test, budget)?;
                    own.push(ws.terms.as_literal(test).0);
                }
                _ => {}
            }
        }
        own.sort_unstable();
        own.dedup();
        found.extend(own);
    }
    let terms = &ws.terms;
    let is_narrow = |sort| (1..=MAX_CASES).contains(&terms.sorts.constructors(sort).len());
    found.retain(|&own| {
        !terms.is_value(own) && (terms.sort(own) == Sort::BOOL || is_narrow(terms.sort(own)))
    });
    Ok(found)
}
