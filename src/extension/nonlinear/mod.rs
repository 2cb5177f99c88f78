//! Non-linear arithmetic.
//!
//! To the simplex a product is a variable, so its value may be wrong. Each round then takes the
//! first of these that has something to say, the costly ones in [`turns`] by their work:
//!
//! 1. [`intervals`] and [`groebner`] look for a conflict among the relevant literals;
//! 2. [`fixing`] looks for a model of the formulas in linear arithmetic;
//! 3. [`covering`] decides the literals, if it finishes;
//! 4. [`words`] looks for a model among small numbers, as bit-vectors;
//! 5. [`linearize`] cuts off the wrong values.

mod algebra;
mod covering;
mod decide;
mod definitions;
mod fixing;
mod groebner;
mod intervals;
mod linearize;
mod point;
mod polynomial;
mod system;
#[cfg(test)]
mod tests;
mod turns;
mod words;

use super::choices::Choices;
use super::{Extension, Finding, Scene};
use crate::base::Stop;
use crate::model::{Model, Value};
use crate::term::{Op, Term};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;
use system::Expander;
use turns::{Progress, Round};

/// With up to this many wrong products, one conflict a round is progress enough.
const FEW_PRODUCTS: usize = 12;
/// A verifier that has turned off the search for models wants `unknown` after this many rounds.
const MAX_ROUNDS_OF_A_PROOF: u64 = 300;

#[derive(Default)]
pub struct Nonlinear {
    expander: Expander,
    defined: FxHashSet<Term>,
    /// The products that the lemmas about each product mention.
    parts: FxHashMap<Term, Vec<Term>>,
    /// Pairs of applications whose arguments are compared.
    compared: FxHashSet<(Term, Term)>,
    progress: Progress,
}

impl Nonlinear {
    pub fn begin_check(&mut self) {
        self.progress = Progress::default();
    }

    /// The given products and those that they bring with them, in order.
    fn with_parts(&mut self, scene: &mut Scene, mut open: Vec<Term>) -> Result<Vec<Term>, Stop> {
        let mut all = BTreeSet::new();
        while let Some(product) = open.pop() {
            if all.insert(product) {
                if !self.parts.contains_key(&product) {
                    self.parts
                        .insert(product, definitions::expand(scene, &mut self.expander, product)?);
                }
                open.extend(&self.parts[&product]);
            }
        }
        Ok(Vec::from_iter(all))
    }
}

impl Extension for Nonlinear {
    fn on_model(&mut self, scene: &mut Scene, model: &mut Model) -> Result<Finding, Stop> {
        let mut products: Vec<Term> = scene.relevance.terms.clone();
        products.retain(|&term| definitions::is_nonlinear(scene.terms, term));
        if products.is_empty() {
            return Ok(Finding::Satisfied);
        }
        for &term in &products {
            if scene.terms.op(term) != Op::Mul && self.defined.insert(term) {
                definitions::define(scene, model, term)?;
            }
            // The tables of the functions go by these values, right or wrong.
            (scene.assignment.number)(scene.terms, term)
                .into_iter()
                .for_each(|value| model.set(term, Value::Number(value)));
        }
        let choices = Choices::of(scene, model)?;
        choices.impose(scene, model)?;
        // With quantifiers, the relevant literals must stay as they are.
        let is_ground = !scene.formulas.iter().any(|&formula| scene.terms.has_quantifier(formula));
        let goal = if is_ground { scene.formulas.to_vec() } else { scene.literals() };
        if scene.holds(model, &goal)? {
            return Ok(Finding::Satisfied);
        }
        products.retain(|&term| scene.terms.op(term) == Op::Mul);
        let all = self.with_parts(scene, products.clone())?;
        if !scene.lemmas.is_empty() {
            return Ok(Finding::Refined);
        }
        let mut wrong = Vec::new();
        for &product in &all {
            let [a, b] = definitions::halves(scene, product)?;
            let [a, b, c] =
                [a, b, product].map(|term| (scene.assignment.number)(scene.terms, term));
            wrong.extend((a.zip(b).map(|(a, b)| a * &b) != c).then_some(product));
        }
        self.progress.rounds += 1;
        if !scene.settings.is_model_based
            && !is_ground
            && self.progress.rounds > MAX_ROUNDS_OF_A_PROOF
        {
            return Ok(Finding::CannotTell);
        }
        let mut round = Round { choices, goal, wrong, systems: None };
        if self.take_turns(scene, model, &mut round)? {
            return Ok(Finding::Satisfied);
        }
        // One conflict a round is slow progress among many products.
        if scene.lemmas.is_empty() || round.wrong.len() > FEW_PRODUCTS {
            linearize::refine(scene, &all, &round.wrong, self.progress.rounds)?;
        }
        if self.cover_to_the_end(scene, model, &mut round)? {
            return Ok(Finding::Satisfied);
        }
        round.choices.impose(scene, model)?;
        Ok(if scene.lemmas.is_empty() { Finding::CannotTell } else { Finding::Refined })
    }
}
