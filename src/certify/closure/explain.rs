//! Finding the conflict of a closure, and explaining it along the proof forest.
//!
//! An explanation is just a set of steps, from which unit propagation finds the conflict.

use super::{Closure, FALSE, Node, Reason, TRUE};
use crate::base::Counter;
use crate::certify::steps::{Id, Literal, Outcome};
use crate::term::{Op, Term};
use rustc_hash::{FxHashMap, FxHashSet};

impl Closure<'_, '_> {
    /// Starts the explanation of a conflict, if there is one.
    pub(super) fn find_conflict(&mut self) -> Outcome<bool> {
        if self.root(TRUE) == self.root(FALSE) {
            // Two formulas that have been assigned say it more briefly than the two constants.
            let path = self.path([TRUE, FALSE]);
            let ends = match path[..] {
                [([a, _], Reason::Assigned), .., ([b, _], Reason::Assigned)] => [a, b],
                _ => [TRUE, FALSE],
            };
            let equation = self.want(ends);
            self.steps.tautologies(equation, &mut self.ids);
            return Ok(true);
        }
        for (node, [a, b]) in self.equations() {
            if self.root(a) == self.root(b) && self.truth(node) == Some(false) {
                self.wanted.push(([a, b], self.terms[node]));
                self.want_truth(node);
                return Ok(true);
            }
        }
        let values = self.values();
        for node in (FALSE + 1..self.terms.len()).filter(|&node| self.is_rigid(node)) {
            let other = values[&self.root(node)];
            if self.op(node) != self.op(other) {
                let equation = self.want([node, other]);
                return self.tell_apart(equation).map(|()| true);
            }
        }
        Ok(false)
    }

    /// Starts the explanation of a tree that contains itself, if there is one.
    pub(super) fn find_cycle(&mut self) -> bool {
        let (terms, mut built) = (&*self.steps.terms, FxHashMap::default());
        for node in (0..self.terms.len()).filter(|&node| !self.args[node].is_empty()) {
            if matches!(self.op(node), Op::Construct(_))
                && !terms.sorts.is_coinductive(terms.sort(self.terms[node]))
            {
                built.entry(self.root(node)).or_insert(node);
            }
        }
        // Classes whose fields all end are dropped. Each that is left has a field in another.
        loop {
            let live: FxHashSet<Node> = built.keys().copied().collect();
            built.retain(|_, node| {
                self.args[*node].iter().any(|&arg| live.contains(&self.root(arg)))
            });
            if built.len() == live.len() {
                break;
            }
        }
        let field = |&node: &Node| {
            self.args[node].iter().copied().find(|&arg| built.contains_key(&self.root(arg)))
        };
        let fields = std::iter::successors(built.values().min().and_then(field), |&own| {
            field(&built[&self.root(own)])
        });
        let mut cycle: Vec<Node> = fields.skip(built.len()).take(built.len() + 1).collect();
        cycle.truncate((1..cycle.len()).find(|&at| cycle[at] == cycle[0]).unwrap_or(0));
        let pairs: Vec<[Node; 2]> =
            cycle.into_iter().map(|own| [own, built[&self.root(own)]]).collect();
        let mut clause: Vec<Literal> = Vec::new();
        for pair in pairs {
            let equation = self.steps.terms.make(Op::Eq, &pair.map(|own| self.terms[own]));
            self.wanted.push((pair, equation));
            clause.push((equation, true));
        }
        self.ids.extend((!clause.is_empty()).then(|| self.steps.own("acyclicity", &clause, &[])));
        !clause.is_empty()
    }

    /// Adds the step that denies an equation between two values.
    fn tell_apart(&mut self, equation: Term) -> Outcome {
        let id = match self.steps.terms.op(self.steps.terms.args(equation)[0]) {
            Op::Number(_) => self.steps.farkas([(equation, false)].into_iter())?,
            Op::Bits(_) | Op::Construct(_) => {
                Some(self.steps.own("distinct_values", &[(equation, true)], &[]))
            }
            _ => Some(self.steps.hole(
                "distinct_literals",
                Counter::TrustedLemmas,
                &[(equation, true)],
            )),
        };
        self.ids.extend(id);
        Ok(())
    }

    /// The equation between two nodes of one class, which the explanation is to give.
    fn want(&mut self, [a, b]: [Node; 2]) -> Term {
        let equation = self.steps.terms.eq(self.terms[a], self.terms[b]);
        self.wanted.push((
            if self.steps.terms.args(equation)[0] == self.terms[a] { [a, b] } else { [b, a] },
            equation,
        ));
        equation
    }

    /// Has the explanation give a formula the value of its class.
    fn want_truth(&mut self, node: Node) {
        if self.assignment.truth(self.steps.key((self.terms[node], false))).is_none() {
            let nearest =
                [TRUE, FALSE].into_iter().filter(|&own| self.root(own) == self.root(node));
            let Some(value) = nearest.min_by_key(|&own| self.path([node, own]).len()) else {
                return;
            };
            let equation = self.want([node, value]);
            self.steps.tautologies(equation, &mut self.ids);
        }
    }

    /// The merges between two nodes of one class, in order.
    fn path(&self, ends: [Node; 2]) -> Vec<([Node; 2], Reason)> {
        let [mut up, mut down] = ends.map(|end| {
            let links = std::iter::successors(self.links[end], |&(next, ..)| self.links[next]);
            Vec::from_iter(links.map(|(_, merged, reason)| (merged, reason)))
        });
        while up.last().zip(down.last()).is_some_and(|(a, b)| a.0 == b.0) {
            up.pop();
            down.pop();
        }
        up.into_iter().chain(down.into_iter().rev()).collect()
    }

    pub(super) fn explanation(mut self) -> Outcome<Vec<Id>> {
        while let Some((ends, equation)) = self.wanted.pop() {
            if self.explained.insert(equation)
                && self.assignment.truth((equation, false)) != Some(true)
            {
                let links =
                    self.path(ends).into_iter().map(|(merged, reason)| self.link(merged, reason));
                let links: Vec<Term> = links.collect::<Outcome<_>>()?;
                self.steps.budget.spend(8 * links.len())?;
                self.chain(links, equation);
            }
        }
        // They were found from the conflict backward.
        self.ids
            .extend([Term::TRUE, Term::FALSE].map(|constant| self.steps.tautology(constant, 0)));
        self.ids.reverse();
        Ok(self.ids)
    }

    /// Adds the step by which `links` lead from one side of `equation` to the other.
    fn chain(&mut self, mut links: Vec<Term>, equation: Term) {
        let end = self.steps.terms.args(equation)[1];
        match links[..] {
            [] => {
                return self.ids.extend(self.steps.cached("same", end, |steps| {
                    vec![steps.unit("eq_reflexive", equation, &[], &[])]
                }));
            }
            [only] if only == equation => return,
            // The rule takes at least two.
            [_] => links.push(self.want([self.nodes[&end]; 2])),
            _ => {}
        }
        let clause: Vec<Literal> =
            links.into_iter().map(|link| (link, true)).chain([(equation, false)]).collect();
        self.ids.push(self.steps.add("eq_transitive", &clause, &[], &[]));
    }

    /// An equation between two nodes that were merged, which the explanation now gives.
    fn link(&mut self, [a, b]: [Node; 2], reason: Reason) -> Outcome<Term> {
        let (left, right) = (self.terms[a], self.terms[b]);
        match reason {
            Reason::Equation(node) => {
                self.want_truth(node);
                Ok(self.terms[node])
            }
            Reason::Defined(case, condition) => {
                let ids = if self.op(a) == Op::Ite {
                    self.steps.choice(left)
                } else {
                    self.steps.definition(left)
                };
                self.ids.push(ids[case]);
                if let Some(condition) = condition {
                    self.want_truth(condition);
                }
                Ok(self.steps.terms.make(Op::Eq, &[left, right]))
            }
            Reason::Congruence => Ok(self.congruence([a, b])),
            Reason::Assigned => Ok(self.with_truth_value(left, right)),
            Reason::Joined => {
                self.wanted.push(([self.args[a][0], self.args[a][1]], left));
                Ok(self.with_truth_value(left, right))
            }
            Reason::Apart(others, witness) => {
                self.deny(a, others, witness)?;
                Ok(self.with_truth_value(left, right))
            }
        }
    }

    /// The equation between a formula and a truth value, which the explanation ties to the formula itself.
    fn with_truth_value(&mut self, formula: Term, value: Term) -> Term {
        let equation = self.steps.terms.eq(formula, value);
        self.steps.tautologies(equation, &mut self.ids);
        equation
    }

    fn congruence(&mut self, [a, b]: [Node; 2]) -> Term {
        let equation = self.steps.terms.eq(self.terms[a], self.terms[b]);
        // The arguments are paired in the order of the sides.
        let [a, b] =
            if self.steps.terms.args(equation)[0] == self.terms[a] { [a, b] } else { [b, a] };
        let pairs = self.args[a].clone().into_iter().zip(self.args[b].clone());
        let clause: Vec<Literal> =
            pairs.map(|(a, b)| (self.want([a, b]), true)).chain([(equation, false)]).collect();
        self.ids.push(self.steps.add("eq_congruent", &clause, &[], &[]));
        equation
    }

    /// Refutes an equation whose sides equal two `others`. Those are values, or the sides of a false `witness`.
    fn deny(&mut self, equation: Node, others: [Node; 2], witness: Option<Node>) -> Outcome {
        let known = if let Some(node) = witness {
            self.want_truth(node);
            self.terms[node]
        } else {
            let known = self.steps.terms.make(Op::Eq, &others.map(|own| self.terms[own]));
            self.tell_apart(known)?;
            known
        };
        let [first, last] = [0, 1]
            .map(|side| [others[side], self.args[equation][side]])
            .map(|pair| (pair[0] != pair[1]).then(|| self.want(pair)));
        let mut links: Vec<Term> =
            [first, Some(self.terms[equation]), last].into_iter().flatten().collect();
        if self.steps.terms.args(known)[0] != self.terms[others[0]] {
            links.reverse();
        }
        self.chain(links, known);
        Ok(())
    }
}
