//! A formula to be proved by induction, and its universal closure.

use crate::base::Stop;
use crate::kernel::Context;
use crate::term::{Args, Quantified, Term, Visit};

/// A formula, to be shown for all values of some of its constants.
#[derive(Clone)]
pub struct Claim {
    pub constants: Args,
    pub body: Term,
}

pub fn replace(cx: &mut Context, root: Term, replacements: &[(Term, Term)]) -> Result<Term, Stop> {
    let mut done = replacements.iter().copied().collect();
    let replaced = cx.terms.transform(root, &mut done, cx.budget, |_, _, _| Ok(Visit::Descend))?;
    // The empty substitution gives the quantifiers inside it variables of their own.
    cx.terms.substitute(replaced, Default::default(), cx.budget)
}

impl Claim {
    /// The claim with some constants `fixed`, for all values of the others.
    pub fn closure(&self, cx: &mut Context, fixed: &[(Term, Term)]) -> Result<Term, Stop> {
        let free = self
            .constants
            .iter()
            .filter(|&&constant| fixed.iter().all(|&(other, _)| other != constant));
        let mut replacements: Vec<_> = free
            .map(|&constant| (constant, cx.terms.fresh_bound(cx.terms.sort(constant))))
            .collect();
        let variables = replacements.iter().map(|&(_, variable)| variable).collect();
        replacements.extend(fixed);
        let body = replace(cx, self.body, &replacements)?;
        Ok(Quantified { variables, body, hints: Args::new() }.forall(cx.terms))
    }
}
