//! The parts of a quantified formula, and its instances.
//!
//! What a script says about instantiating a quantifier (triggers, a weight, a name) is kept as
//! *hints*: further arguments of an [`Op::Hinted`] around its body. They do not change its meaning.

use super::{Args, Op, Sort, Term, Terms};
use crate::base::{Budget, Stop};

/// The quick test for a variable gives up at this depth, so that it takes constant time.
const MAX_QUICK_DEPTH: usize = 32;

#[derive(Clone)]
pub struct Quantified {
    pub variables: Args,
    pub body: Term,
    pub hints: Args,
}

impl Quantified {
    pub fn of(terms: &Terms, quantifier: Term) -> Self {
        let mut variables = terms.copy_args(quantifier);
        let body = variables.pop().unwrap_or(Term::TRUE);
        match (terms.op(body), terms.args(body)) {
            (Op::Hinted, &[body, ref hints @ ..]) => Self { variables, body, hints: hints.into() },
            _ => Self { variables, body, hints: Args::new() },
        }
    }

    pub fn forall(&self, terms: &mut Terms) -> Term {
        if self.variables.is_empty() {
            return self.body;
        }
        let mut args = self.variables.clone();
        args.push(terms.hinted(self.body, &self.hints));
        terms.make(Op::Forall, &args)
    }

    /// Whether the script has said when to instantiate it, so that it should keep its form.
    pub fn is_triggered(&self, terms: &Terms) -> bool {
        self.hints
            .iter()
            .any(|&hint| matches!(terms.op(hint), Op::Trigger | Op::Defines(..) | Op::Closes))
    }

    /// A quick test that the body uses a variable: whether one path through its open terms ends in one.
    pub fn shows_variable(&self, terms: &Terms) -> bool {
        let inner =
            |&term: &Term| terms.args(term).iter().copied().rfind(|&arg| terms.has_bound(arg));
        let path = std::iter::successors(Some(self.body), inner).take(MAX_QUICK_DEPTH);
        path.last().is_some_and(|leaf| self.variables.contains(&leaf))
    }

    /// Whether it is an axiom of a transitive closure, which holds of larger relations too.
    pub fn is_about_closure(&self, terms: &Terms) -> bool {
        self.hints.iter().any(|&hint| terms.op(hint) == Op::Closes)
    }

    /// The body, with closed `values` for the variables.
    pub fn instance(
        &self,
        terms: &mut Terms,
        values: &[Term],
        budget: &Budget,
    ) -> Result<Term, Stop> {
        let replacements = self.variables.iter().copied().zip(values.iter().copied()).collect();
        terms.substitute(self.body, replacements, budget)
    }

    /// A fresh Skolem constant for each variable.
    pub fn skolem_constants(&self, terms: &mut Terms) -> Args {
        self.variables.iter().map(|&variable| terms.fresh_constant(terms.sort(variable))).collect()
    }
}

impl Terms {
    /// Whether `formula` is a universal one with a pattern from the script.
    pub fn has_given_trigger(&self, formula: Term) -> bool {
        let (Op::Forall, &[.., body]) = (self.op(formula), self.args(formula)) else {
            return false;
        };
        self.op(body) == Op::Hinted
            && self.args(body)[1..].iter().any(|&hint| self.op(hint) == Op::Trigger)
    }

    /// `rewritten`, with a hint that remembers the universal formula that it was rewritten from.
    pub fn with_original(&mut self, mut rewritten: Quantified, original: Term) -> Term {
        let name = self.define("", &[], original);
        rewritten.hints.push(self.make_sorted(Op::Tag(name), &[], Sort::BOOL));
        rewritten.forall(self)
    }

    /// See [`Terms::with_original`].
    pub fn original(&self, formula: Term) -> Option<Term> {
        let (Op::Forall, &[.., body]) = (self.op(formula), self.args(formula)) else { return None };
        match (self.op(body), self.args(body).last().map(|&hint| self.op(hint))) {
            (Op::Hinted, Some(Op::Tag(name))) => self.function(name).definition.last().copied(),
            _ => None,
        }
    }

    pub fn hinted(&mut self, body: Term, hints: &[Term]) -> Term {
        if hints.is_empty() {
            return body;
        }
        let mut args =
            if self.op(body) == Op::Hinted { self.copy_args(body) } else { [body][..].into() };
        args.extend_from_slice(hints);
        self.make(Op::Hinted, &args)
    }

    /// Formulas whose disjunction is `formula`, each once.
    pub fn disjuncts(&mut self, formula: Term) -> Vec<Term> {
        let (mut open, mut found) = (vec![formula], Vec::new());
        let mut seen = rustc_hash::FxHashSet::default();
        while let Some(term) = open.pop() {
            match (self.op(term), self.args(term)) {
                _ if !seen.insert(term) => {}
                (Op::Or, args) => open.extend(args.iter().rev()),
                (Op::Not, &[inner]) if self.op(inner) == Op::And => {
                    open.extend(self.copy_args(inner).iter().rev().map(|&arg| self.not(arg)))
                }
                _ => found.push(term),
            }
        }
        found
    }

    /// Formulas whose conjunction is `formula`, each once.
    pub fn conjuncts(&mut self, formula: Term) -> Vec<Term> {
        let denial = self.not(formula);
        self.disjuncts(denial).into_iter().map(|disjunct| self.not(disjunct)).collect()
    }

    pub fn all(&mut self, formulas: &[Term]) -> Term {
        self.apply(Op::And, formulas).expect("formulas are Boolean")
    }

    pub fn any(&mut self, formulas: &[Term]) -> Term {
        self.apply(Op::Or, formulas).expect("formulas are Boolean")
    }
}
