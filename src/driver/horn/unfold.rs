//! Undoing inlining: the tree of the problem's own clauses that a rule stands for.

use super::clauses::{Clause, Problem};
use crate::driver::{Driver, Outcome};

#[derive(Clone, Copy)]
pub(super) enum Premise {
    /// The head of an earlier node.
    Node(usize),
    /// An atom in the body of the rule.
    Leaf(usize),
}

/// A copy of a clause, with new variables.
pub(super) struct Node {
    pub clause: Clause,
    pub premises: Vec<Premise>,
}

pub(super) struct Unfolding {
    /// The root is the last.
    pub nodes: Vec<Node>,
    /// The clause that they make together. It has all their variables, and no origin.
    pub resolvent: Clause,
}

impl Unfolding {
    pub fn new(driver: &mut Driver, problem: &Problem, rule: &Clause) -> Outcome<Self> {
        let (mut nodes, mut finished): (Vec<Node>, _) = (Vec::new(), Vec::new());
        let (mut body, mut leaves, mut conditions) =
            (rule.body.clone(), rule.body.len(), Vec::new());
        for place in rule.origin.iter().rev() {
            let Some(clause) = place.map(|clause| &problem.clauses[clause]) else {
                leaves -= 1;
                finished.push(Premise::Leaf(leaves));
                continue;
            };
            let clause = clause.renamed(driver)?;
            let premises: Vec<Premise> =
                finished.drain(finished.len() - clause.body.len()..).rev().collect();
            conditions.push(clause.constraint);
            for (atom, &premise) in clause.body.iter().zip(&premises) {
                match premise {
                    Premise::Node(at) => {
                        conditions.extend(driver.equations(&atom.args, &nodes[at].clause.head.args))
                    }
                    Premise::Leaf(at) => body[at] = atom.clone(),
                }
            }
            finished.push(Premise::Node(nodes.len()));
            nodes.push(Node { clause, premises });
        }
        let (head, constraint) =
            (nodes[nodes.len() - 1].clause.head.clone(), driver.terms.all(&conditions));
        Ok(Self { nodes, resolvent: Clause { body, constraint, head, origin: Vec::new() } })
    }
}
