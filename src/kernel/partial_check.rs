//! The partial check: what the theories do between two decisions of a search that relevancy steers.
//!
//! Its cost follows what has changed, until no goal is open. Then it runs the cheap part of a final check on
//! the relevant terms alone, which usually spares the search from assigning all other atoms. It only ever adds
//! lemmas: no model is accepted here.

use super::combination;
use super::context::{Context, Problem, Status};
use super::egraph::Node;
use super::model_builder::ModelBuilder;
use super::state::Kernel;
use super::steering::Steering;
use super::theory::Effort;
use crate::base::{Budget, Counter, Stop};
use crate::proof::{Lemma, Rule};

impl Kernel {
    /// Whether the search has paused for a partial check.
    pub fn is_partial_check_due(&self) -> bool {
        self.steering.is_paused()
    }

    pub fn check_partial(&mut self, problem: &mut Problem) -> Result<(), Stop> {
        let start = problem.budget.work();
        if !self.steering.pays(start) {
            self.restart_under_assumptions();
            self.steering = Steering::default();
            self.relevancy.begin_check(&[]);
            return Ok(());
        }
        let required = self.relevancy.partial.required.len();
        self.relevancy.is_partial = true;
        let has_news = self.refine_partial(problem);
        self.relevancy.is_partial = false;
        let is_useful = self.relevancy.partial.required.len() > required;
        self.steering.resume(has_news?, if is_useful { problem.budget.work() - start } else { 0 });
        Ok(())
    }

    /// After a final check that began at the count `start`: undoes the decisions that only completed the
    /// assignment.
    pub fn resume_steering(&mut self, start: u64, budget: &Budget) {
        if let Some(level) = self.steering.end_completion([start, budget.work()]) {
            let (sat, mut propagation) = self.sat_and_propagation();
            sat.backtrack(level, &mut propagation);
        }
    }

    /// Returns whether the search has anything new to go on.
    fn refine_partial(&mut self, problem: &mut Problem) -> Result<bool, Stop> {
        if self.share_merges(problem)? || self.refine_at(Effort::Propagation, problem)? {
            return Ok(true);
        }
        if !self.relevancy.partial.is_complete() {
            return Ok(false);
        }
        problem.budget.count(Counter::PartialChecks);
        if self.refine_at(Effort::Scalars, problem)? {
            return Ok(true);
        }
        let ((), findings) = self.with_context(problem, |cx, _, opacity| {
            let nodes = relevant_nodes(cx);
            combination::share_scalars(cx, opacity, nodes.iter().copied());
            if cx.is_ruled_out() {
                return Ok(());
            }
            combination::check_congruence(cx, nodes.into_iter())
        })?;
        Ok(self.apply(findings, problem)? || self.refine_at(Effort::Justified, problem)?)
    }

    fn refine_at(&mut self, effort: Effort, problem: &mut Problem) -> Result<bool, Stop> {
        let (status, findings) = self.check(effort, problem, &mut ModelBuilder::default())?;
        // A theory may also have made old lemmas relevant again.
        let has_revived = status == Status::Refined && self.relevancy.partial.has_news();
        Ok(self.apply(findings, problem)? || has_revived)
    }

    /// Gives an atom to each equality between numbers that the e-graph has derived and arithmetic has not
    /// heard of. From then on, propagation passes it on.
    fn share_merges(&mut self, problem: &mut Problem) -> Result<bool, Stop> {
        let (terms, egraph) = (&mut *problem.terms, &self.encoding.egraph);
        let seen = std::mem::replace(&mut self.steering.seen_merges, egraph.history_len());
        let is_shared = |node| {
            let term = egraph.term(node);
            terms.sort(term).is_numeric() && !self.encoding.opacity.is_opaque(terms, term)
        };
        let edges: Vec<(Node, Node)> =
            egraph.edges_since(seen).filter(|&(a, b)| is_shared(a) && is_shared(b)).collect();
        let mut has_news = false;
        for (a, b) in edges {
            let egraph = &mut self.encoding.egraph;
            let equation = terms.eq(egraph.term(a), egraph.term(b));
            if !self.interpreted.contains(equation) || !self.linked.contains(equation) {
                let mut lemma = Lemma::new(Rule::SharedEquality);
                lemma.conclusions.push(equation);
                egraph.explain_equal(a, b, &mut lemma.because);
                has_news |= self.add_lemma(terms, &lemma, problem.budget)?;
            }
        }
        Ok(has_news)
    }
}

/// The nodes of the relevant terms, and the truth values and numerals that they equal.
fn relevant_nodes(cx: &Context) -> Vec<Node> {
    let mut nodes = vec![Node::TRUE, Node::FALSE];
    for &(term, _) in cx.relevancy.partial.reached() {
        if let Some(node) = cx.assignment.nodes.get(term) {
            let root = cx.egraph.root(node);
            if root != node && cx.terms.as_number(cx.term(root)).is_some() {
                nodes.push(root);
            }
            nodes.push(node);
        }
    }
    nodes
}
