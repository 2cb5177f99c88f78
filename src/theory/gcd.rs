//! The greatest common divisor of two integers: the example of the recipe for a new theory in
//! `docs/architecture.md`. It is built only for tests.
//!
//! Each term starts with the axiom `gcd(a, b) ≥ 0`. If the e-graph merges its arguments, it gets
//! the lemma `a = b → gcd(a, b) = a ∨ gcd(a, b) = -a`. A wrong value that remains is ruled out on
//! its own, so the procedure ends if the arguments are bounded.

use crate::base::Stop;
use crate::circuit::Edge;
use crate::kernel::{Context, Effort, Encoder, ModelBuilder, Node, Profile, Status, Theory};
use crate::num::Rational;
use crate::proof::Rule;
use crate::term::{Linear, Op, Sort, Term};

const RULE: Rule = Rule::Trusted("gcd");

#[derive(Clone, Default)]
pub struct Gcd {
    nodes: Vec<Node>,
    /// How many nodes there were when each scope opened.
    scopes: Vec<usize>,
    /// Whether two classes have been merged since arguments were last compared.
    has_merges: bool,
}

impl Gcd {
    fn check_equal_arguments(node: Node, cx: &mut Context) {
        let [a, b] = cx.egraph.sides(node);
        if cx.egraph.root(a) == cx.egraph.root(b)
            && cx.number(node) != cx.number(a).map(Rational::abs).as_ref()
        {
            let (own, argument) = (cx.term(node), Linear::of(cx.terms, cx.term(a)));
            let negated = Linear::default().minus(&argument).to_term(cx.terms, Sort::INT);
            let conclusions = vec![cx.equation(node, a), cx.terms.eq(own, negated)];
            let premises = vec![cx.equation(a, b)];
            cx.lemma(RULE, premises, conclusions);
        }
    }

    fn check_value(node: Node, cx: &mut Context) {
        let [a, b] = cx.egraph.sides(node);
        let [x, y] = [a, b].map(|side| cx.number(side).cloned().unwrap_or_default());
        let right = Rational::from(x.numerator().gcd(&y.numerator()));
        if cx.number(node) != Some(&right) {
            let [first, second, conclusion] =
                [(a, x), (b, y), (node, right)].map(|(node, value)| {
                    let value = cx.terms.number(value, Sort::INT);
                    cx.terms.eq(cx.egraph.term(node), value)
                });
            cx.lemma(RULE, vec![first, second], vec![conclusion]);
        }
    }
}

impl Theory for Gcd {
    fn profile(&self) -> Profile {
        Profile { hears_merges: true, ..Profile::default() }
    }

    fn internalize(&mut self, term: Term, cx: &mut Encoder) -> Result<Option<Edge>, Stop> {
        let zero = cx.terms.number(Rational::ZERO, Sort::INT);
        let axiom = cx.terms.make(Op::Le, &[zero, term]);
        cx.add_axiom(axiom, Rule::Definition("gcd"));
        Ok(None)
    }

    fn attach(&mut self, node: Node, _: &mut Encoder) -> Result<(), Stop> {
        self.nodes.push(node);
        Ok(())
    }

    fn merge(&mut self, _: Node, _: Node) {
        self.has_merges = true;
    }

    fn check(&mut self, _: Effort, cx: &mut Context, _: &mut ModelBuilder) -> Result<Status, Stop> {
        if std::mem::take(&mut self.has_merges) {
            for &node in &self.nodes {
                Self::check_equal_arguments(node, cx);
            }
        }
        if !cx.is_ruled_out() {
            for &node in &self.nodes {
                Self::check_value(node, cx);
            }
        }
        Ok(cx.status())
    }

    fn open_scope(&mut self) {
        self.scopes.push(self.nodes.len());
    }

    fn close_scope(&mut self) {
        self.nodes.truncate(self.scopes.pop().unwrap_or(0));
    }
}
