//! Encodings of `distinct` whose size is linear in the number of operands.

use crate::term::{Args, Op, Term, Terms};

/// Satisfiable exactly if the operands all differ: a fresh function gives each its own tag.
pub(super) fn all_differ(terms: &mut Terms, distinct: Term) -> Term {
    let args = terms.copy_args(distinct);
    let tags = terms.sorts.fresh("");
    let tag = terms.declare("", &[terms.sort(args[0])], tags);
    let equations = args.iter().enumerate().map(|(position, &arg)| {
        let sides = [
            terms.make(Op::Apply(tag), &[arg]),
            terms.make_sorted(Op::Element(position as u32), &[], tags),
        ];
        terms.make(Op::Eq, &sides)
    });
    let equations: Args = equations.collect();
    terms.make(Op::And, &equations)
}

/// Satisfiable exactly if two operands are equal: both equal a fresh constant.
pub(super) fn some_coincide(terms: &mut Terms, distinct: Term) -> Term {
    let args = terms.copy_args(distinct);
    let repeated = terms.fresh_constant(terms.sort(args[0]));
    let (mut earlier, mut twice) = (Term::FALSE, Args::new());
    for arg in args {
        let here = terms.eq(arg, repeated);
        twice.push(terms.make(Op::And, &[earlier, here]));
        earlier = terms.make(Op::Or, &[earlier, here]);
    }
    terms.make(Op::Or, &twice)
}
