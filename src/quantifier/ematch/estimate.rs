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

#[derive(Clone, Copy, PartialEq)]
pub enum Estimate {
    /// The value depends on a term that does not exist yet.
    Open,
    /// The truth follows from the literals that are assigned.
    Firm(bool),
    /// The truth follows only from the values that the theories happen to have chosen.
    Soft(bool),
    /// The term is in this class, of which this is a member.
    In(index::Class, Term),
    /// A number that has been computed, by its position among those.
    Number(u32),
}
use Estimate::*;

#[derive(Clone)]
enum Node {
    Variable(usize),
    Closed(Term),
    Application(Head, SmallVec<[u8; 4]>),
    Operation(Op, SmallVec<[u8; 4]>),
}

/// The body of a quantifier, flattened to a list in which arguments come first.
#[derive(Clone)]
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
        let (mut done, mut numbers) = (SmallVec::<[Estimate; 32]>::new(), Vec::new());
        for node in &self.0 {
            let estimate = match node {
                &Node::Variable(position) => of(values[position]),
                &Node::Closed(term) if cx.relevancy.contains(term) || cx.terms.is_value(term) => {
                    of(index.member(cx, term))
                }
                Node::Closed(_) => Open,
                Node::Application(head, args) => {
                    let mut classes = index::Classes::new();
                    for &arg in args {
                        match done[arg as usize] {
                            In(class, _) => classes.push(class),
                            Firm(holds) => {
                                classes.push(if holds { index::TRUE } else { index::FALSE })
                            }
                            _ => break,
                        }
                    }
                    let is_known = classes.len() == args.len();
                    is_known.then(|| index.find(*head, &classes)).flatten().map_or(Open, of)
                }
                Node::Operation(op @ (Op::And | Op::Or), args) => {
                    junction(matches!(op, Op::Or), args.iter().map(|&arg| done[arg as usize]))
                }
                Node::Operation(Op::Le | Op::Add | Op::Mul | Op::ToReal, _) if !computes => Open,
                Node::Operation(op, args) => {
                    let args: SmallVec<[Estimate; 4]> =
                        args.iter().map(|&arg| done[arg as usize]).collect();
                    operate(cx, *op, &args, computes.then_some(&mut numbers)).unwrap_or(Open)
                }
            };
            done.push(estimate);
        }
        done.pop().unwrap_or(Open)
    }
}

/// A disjunction if `decisive` is true, and otherwise a conjunction.
fn junction(decisive: bool, parts: impl Iterator<Item = Estimate>) -> Estimate {
    let outcomes = [Firm(decisive), Soft(decisive), Open, Soft(!decisive), Firm(!decisive)];
    let precedence = |part| match part {
        Firm(holds) if holds == decisive => 0,
        Soft(holds) if holds == decisive => 1,
        Soft(_) => 3,
        Firm(_) => 4,
        // A formula without a value is in a class of its own.
        Open | In(..) | Number(_) => 2,
    };
    outcomes[parts.map(precedence).min().unwrap_or(4)]
}

/// Arithmetic is evaluated only if there is a list for the `numbers` that it gives.
fn operate(
    cx: &Context,
    op: Op,
    args: &[Estimate],
    numbers: Option<&mut Vec<Rational>>,
) -> Option<Estimate> {
    let number = |estimate: Estimate| match (estimate, &numbers) {
        (Number(at), Some(numbers)) => Some(numbers[at as usize].clone()),
        (In(_, term), Some(_)) if cx.terms.sort(term).is_numeric() => {
            cx.assignment.number(cx.terms, term)
        }
        _ => None,
    };
    let result = match (op, args) {
        (Op::Not, &[Firm(holds)]) => return Some(Firm(!holds)),
        (Op::Not, &[Soft(holds)]) => return Some(Soft(!holds)),
        (Op::Ite, &[Firm(holds), then, otherwise]) => {
            return Some(if holds { then } else { otherwise });
        }
        (Op::Eq, &[a, b]) => {
            return Some(match (a, b) {
                (Firm(a), Firm(b)) => Firm(a == b),
                (Firm(a) | Soft(a), Firm(b) | Soft(b)) => Soft(a == b),
                (In(a, _), In(b, _)) if a == b => Firm(true),
                (In(..), In(..)) => Soft(number(a).is_some_and(|a| Some(a) == number(b))),
                _ => Soft(number(a)? == number(b)?),
            });
        }
        (Op::Le, &[a, b]) => return Some(Soft(number(a)? <= number(b)?)),
        (Op::Mul, &[a, b]) => number(a)? * &number(b)?,
        (Op::Add | Op::ToReal, _) => {
            args.iter().try_fold(Rational::ZERO, |sum, &arg| Some(sum + &number(arg)?))?
        }
        _ => return None,
    };
    let numbers = numbers?;
    numbers.push(result);
    Some(Number(numbers.len() as u32 - 1))
}
