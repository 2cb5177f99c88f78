//! Non-linear arithmetic as a theory: it finds the products whose values are wrong, and runs one
//! round of the procedures on them.

use super::portfolio::{FEW_PRODUCTS, MANY_PRODUCTS, Portfolio, Progress, Round};
use super::{definitions, linearize, remainders};
use crate::base::Stop;
use crate::kernel::{CheckStart, Choices, Context, Effort, ModelBuilder, Status, Theory};
use crate::model::{Model, Value};
use crate::proof::Rule;
use crate::term::{Op, Term};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

/// A verifier that has turned off model-based instantiation wants a quick `unknown`, which it gets
/// after this many rounds.
const MAX_ROUNDS_OF_A_PROOF: u64 = 300;

#[derive(Clone, Default)]
pub struct Nonlinear {
    defined: FxHashSet<Term>,
    /// Terms, each with the form at known operands that a lemma has stated.
    simplified: FxHashSet<(Term, Term)>,
    /// The products that the lemmas about each product mention.
    parts: FxHashMap<Term, Vec<Term>>,
    portfolio: Portfolio,
}

impl Nonlinear {
    /// The given products, and all that the lemmas about them mention, in order.
    fn with_parts(&mut self, cx: &mut Context, mut open: Vec<Term>) -> Result<Vec<Term>, Stop> {
        let mut all = BTreeSet::new();
        while let Some(product) = open.pop() {
            if all.insert(product) {
                if !self.parts.contains_key(&product) {
                    self.parts.insert(
                        product,
                        definitions::expand(cx, &mut self.portfolio.expander, product)?,
                    );
                }
                open.extend(&self.parts[&product]);
            }
        }
        Ok(Vec::from_iter(all))
    }

    /// A product or a quotient is linear if the e-graph knows its factor or divisor to be a numeral.
    /// Verifiers write `2·x` so, with the numeral behind a function that an axiom makes the identity.
    fn use_known_operands(&mut self, cx: &mut Context, term: Term) -> Result<(), Stop> {
        let (mut operands, mut premises) = (cx.terms.copy_args(term), Vec::new());
        let first = usize::from(cx.terms.op(term) != Op::Mul);
        for operand in operands.iter_mut().skip(first) {
            if let Some(numeral) = cx.root_of(*operand).map(|root| cx.term(root))
                && numeral != *operand
                && cx.terms.as_number(numeral).is_some_and(|number| first == 0 || !number.is_zero())
            {
                premises.push(cx.terms.eq(*operand, numeral));
                *operand = numeral;
            }
        }
        let simpler = cx.terms.with_args(term, &operands);
        if !premises.is_empty() && self.simplified.insert((term, simpler)) {
            let equation = cx.terms.eq(term, simpler);
            cx.conclude(Rule::Nonlinear, &premises, equation)?;
        }
        Ok(())
    }

    fn check_products(&mut self, cx: &mut Context, model: &mut Model) -> Result<Status, Stop> {
        let mut products: Vec<Term> = cx.relevancy.terms.clone();
        products.retain(|&term| definitions::is_nonlinear(cx.terms, term));
        if products.is_empty() {
            return Ok(Status::Consistent);
        }
        for &term in &products {
            if cx.terms.op(term) != Op::Mul && self.defined.insert(term) {
                definitions::define(cx, model, term)?;
                remainders::flatten(cx, term)?;
            }
            // The tables of functions are indexed by these values, whether they are right or not.
            if let Some(value) = cx.assignment.number(cx.terms, term) {
                model.set(term, Value::Number(value));
            }
        }
        let choices = Choices::of(cx, model)?;
        choices.impose(cx, model)?;
        // With quantifiers, the relevant literals must stay as they are.
        let is_ground = !cx.formulas.iter().any(|&formula| cx.terms.has_quantifier(formula));
        let goal = if is_ground { cx.formulas.to_vec() } else { cx.literals() };
        if cx.holds(model, &goal)? {
            return Ok(Status::Consistent);
        }
        // Without quantifiers, substitution has dealt with the asserted equations, and the others are
        // choices of the search, which change too often for such lemmas to pay.
        if !is_ground {
            for &term in &products {
                self.use_known_operands(cx, term)?;
            }
        }
        remainders::compare(cx, &products)?;
        products.retain(|&term| cx.terms.op(term) == Op::Mul);
        let all = self.with_parts(cx, products.clone())?;
        if !cx.lemmas.is_empty() {
            return Ok(Status::Refined);
        }
        let mut wrong = Vec::new();
        for &product in &all {
            let [a, b] = definitions::halves(cx, product)?;
            let [a, b, c] = [a, b, product].map(|term| cx.assignment.number(cx.terms, term));
            if a.zip(b).map(|(a, b)| a * &b) != c {
                wrong.push(product);
            }
        }
        self.portfolio.progress.rounds += 1;
        if !cx.settings.is_model_based
            && !is_ground
            && self.portfolio.progress.rounds > MAX_ROUNDS_OF_A_PROOF
        {
            return Ok(Status::Incomplete);
        }
        let is_large = products.len() > MANY_PRODUCTS;
        let mut round = Round { choices, goal, wrong, is_large, systems: None };
        if self.portfolio.run_due_steps(cx, model, &mut round)? {
            return Ok(Status::Consistent);
        }
        // One conflict a round is slow progress among many products.
        if cx.lemmas.is_empty() || round.wrong.len() > FEW_PRODUCTS {
            linearize::refine(cx, &all, &round.wrong, self.portfolio.progress.rounds)?;
        }
        if self.portfolio.cover_to_the_end(cx, model, &mut round)? {
            return Ok(Status::Consistent);
        }
        round.choices.impose(cx, model)?;
        Ok(if cx.lemmas.is_empty() { Status::Incomplete } else { Status::Refined })
    }
}

impl Theory for Nonlinear {
    fn begin_check(&mut self, start: CheckStart) {
        self.portfolio.progress = Progress::new(start.work);
    }

    fn check(
        &mut self,
        effort: Effort,
        cx: &mut Context,
        builder: &mut ModelBuilder,
    ) -> Result<Status, Stop> {
        if effort == Effort::Justified {
            let reached = cx.relevancy.partial.reached().iter().map(|&(term, _)| term);
            let products: Vec<Term> =
                reached.filter(|&term| definitions::is_nonlinear(cx.terms, term)).collect();
            for term in products {
                self.use_known_operands(cx, term)?;
            }
            return Ok(cx.status());
        }
        cx.require_relevancy()?;
        cx.assume_quantifiers(&mut builder.model);
        self.check_products(cx, &mut builder.model)
    }

    fn close_scope(&mut self) {
        *self = Self::default();
    }
}
