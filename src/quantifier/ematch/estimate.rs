//! Evaluating an instance without making it: its truth in the present assignment, as far as
//! existing terms determine it. Instances that are true already are skipped, and false ones are
//! preferred.

use super::index::{self, Index, Member};
use crate::kernel::Context;
use crate::num::Rational;
use crate::quantifier::survey::{Head, Survey, head_of};
use crate::term::{Op, Quantified, Sort, Term, Terms};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// A larger body gets no estimator. Positions must fit in a byte.
const MAX_SIZE: usize = 150;

#[derive(Clone, PartialEq)]
pub enum Estimate {
    /// The value depends on a term that does not exist yet.
    Open,
    /// The truth follows from the literals that are assigned.
    Firm(bool),
    /// The truth follows only from the values that the theories happen to have chosen.
    Soft(bool),
    /// The term is in this class, of which this is a member.
    In(index::Class, Term),
    Number(Rational),
}
use Estimate::*;

enum Node {
    Variable(usize),
    Closed(Term),
    Application(Head, SmallVec<[u8; 4]>),
    Operation(Op, SmallVec<[u8; 4]>),
}

/// The body of a quantifier, flattened to a list in which arguments come first.
pub struct Estimator(Vec<Node>);

impl Estimator {
    pub fn new(terms: &Terms, parts: &Quantified, survey: &Survey) -> Option<Self> {
        let (mut nodes, mut positions) = (Vec::new(), FxHashMap::default());
        for &term in
            survey.subterms.iter().filter(|&&t| survey.is_flat(t) || terms.sort(t) == Sort::BOOL)
        {
            let mut args = SmallVec::new();
            if !terms.op(term).is_binder() {
                for &arg in terms.args(term) {
                    args.push(*positions.entry(arg).or_insert_with(|| {
                        nodes.push(if terms.has_bound(arg) {
                            Node::Operation(Op::Forall, SmallVec::new())
                        } else {
                            Node::Closed(arg)
                        });
                        (nodes.len() - 1) as u8
                    }));
                }
            }
            positions.insert(term, nodes.len() as u8);
            nodes.push(
                match (parts.variables.iter().position(|&x| x == term), head_of(terms, term)) {
                    (Some(position), _) => Node::Variable(position),
                    (_, Some(head)) => Node::Application(head, args),
                    _ => Node::Operation(terms.op(term), args),
                },
            );
            if nodes.len() > MAX_SIZE {
                return None;
            }
        }
        Some(Self(nodes))
    }

    pub fn size(&self) -> usize {
        self.0.len()
    }

    /// Evaluates the body at `values`. Arithmetic is evaluated only if `computes` is set.
    pub fn estimate(
        &self,
        cx: &mut Context,
        index: &Index,
        values: &[Member],
        computes: bool,
    ) -> Estimate {
        let of = |member: Member| match member.class {
            index::TRUE | index::FALSE => Firm(member.class == index::TRUE),
            class => In(class, member.term),
        };
        let mut done: SmallVec<[Estimate; 24]> = SmallVec::new();
        for node in &self.0 {
            let estimate = match node {
                &Node::Variable(position) => of(values[position]),
                &Node::Closed(term) if cx.relevancy.contains(term) || cx.terms.is_value(term) => {
                    of(index.member(cx, term))
                }
                Node::Closed(_) => Open,
                Node::Application(head, args) => {
                    let classes = args.iter().map(|&arg| match done[arg as usize] {
                        In(class, _) => Some(class),
                        Firm(holds) => Some(if holds { index::TRUE } else { index::FALSE }),
                        _ => None,
                    });
                    let entry =
                        classes.collect::<Option<_>>().and_then(|args| index.find(*head, args));
                    entry.map_or(Open, |entry| of(entry.result))
                }
                Node::Operation(op, args) => {
                    let args: SmallVec<[&Estimate; 4]> =
                        args.iter().map(|&arg| &done[arg as usize]).collect();
                    operate(cx, *op, &args, computes).unwrap_or(Open)
                }
            };
            done.push(estimate);
        }
        done.pop().unwrap_or(Open)
    }
}

fn operate(cx: &Context, op: Op, args: &[&Estimate], computes: bool) -> Option<Estimate> {
    let number = |estimate: &Estimate| match estimate {
        Number(value) => Some(value.clone()),
        &In(_, term) if computes && cx.terms.sort(term).is_numeric() => {
            cx.assignment.number(cx.terms, term)
        }
        _ => None,
    };
    Some(match (op, args) {
        (Op::Not, [Firm(holds)]) => Firm(!holds),
        (Op::Not, [Soft(holds)]) => Soft(!holds),
        (Op::And | Op::Or, _) => {
            let decisive = op == Op::Or;
            // In order of precedence.
            let outcomes = [Firm(decisive), Soft(decisive), Open, Soft(!decisive), Firm(!decisive)];
            outcomes.into_iter().find(|outcome| args.contains(&outcome))?
        }
        (Op::Ite, [Firm(holds), then, otherwise]) => {
            (*if *holds { then } else { otherwise }).clone()
        }
        (Op::Eq, [Firm(a), Firm(b)]) => Firm(a == b),
        (Op::Eq, [Firm(a) | Soft(a), Firm(b) | Soft(b)]) => Soft(a == b),
        (Op::Eq, [In(a, _), In(b, _)]) if a == b => Firm(true),
        (Op::Eq, [a @ In(..), b @ In(..)]) => Soft(number(a).is_some_and(|a| Some(a) == number(b))),
        (Op::Eq, [a, b]) => Soft(number(a)? == number(b)?),
        (Op::Le, [a, b]) => Soft(number(a)? <= number(b)?),
        (Op::Mul, [a, b]) => Number(number(a)? * &number(b)?),
        (Op::Add | Op::ToReal, _) => {
            Number(args.iter().try_fold(Rational::ZERO, |sum, arg| Some(sum + &number(arg)?))?)
        }
        _ => return None,
    })
}
