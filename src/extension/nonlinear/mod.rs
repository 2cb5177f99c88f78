//! Non-linear arithmetic.
//!
//! To the simplex a product is a variable, so its value may be wrong. Each round then takes the
//! first of these that has something to say, the costly ones in turns by their work:
//!
//! 1. [`intervals`] and [`groebner`] look for a conflict among the relevant literals;
//! 2. [`covering`] decides them, if it finishes;
//! 3. [`fixing`] and [`words`] look for a model of the formulas in an easier theory;
//! 4. [`linearize`] cuts off the wrong values.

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
mod words;

use super::choices::Choices;
use super::{Extension, Finding, Reply, Scene};
use crate::base::{Ration, Share, Stop, Technique};
use crate::model::{Model, Value};
use crate::term::{Op, Term};
use crate::theory::LemmaKind;
use decide::Decision;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;
use system::{Constraint, Expander};

const INTERVALS: Share = Share { wait: 4, allowance: 200_000 };
const GROEBNER: Share = Share { wait: 10, allowance: 50_000 };
const COVERING: Share = Share { wait: 2, allowance: 50_000 };
const FIXING: Share = Share { wait: 8, allowance: 50_000 };
const WORDS: Share = Share { wait: 2, allowance: 200_000 };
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

/// Of the present check.
#[derive(Default)]
struct Progress {
    rounds: u64,
    intervals: Ration,
    groebner: Ration,
    covering: Ration,
    fixing: Ration,
    words: Ration,
    /// How many times each has failed.
    coverings: u64,
    fixings: u64,
    widths: u32,
    /// Whether the formulas can be translated to bit-vectors at the next width.
    are_words_hopeless: bool,
}

/// One round's view of the problem.
struct Round {
    /// What the search chose, under which all other terms follow by their true meaning.
    choices: Choices,
    /// What a new model must satisfy.
    goal: Vec<Term>,
    wrong: Vec<Term>,
    systems: Option<Vec<Vec<Constraint>>>,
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

    fn systems<'a>(
        &mut self,
        scene: &mut Scene,
        round: &'a mut Round,
    ) -> Result<&'a [Vec<Constraint>], Stop> {
        if round.systems.is_none() {
            round.systems = Some(self.expander.systems(scene, &round.wrong)?);
        }
        Ok(round.systems.as_deref().unwrap_or_default())
    }

    fn narrow(&self, scene: &mut Scene, system: &[Constraint]) -> Result<(), Stop> {
        let absurd = system
            .iter()
            .find(|constraint| constraint.is_absurd())
            .map(|absurd| absurd.origins.clone());
        let conflict = match absurd {
            None => intervals::find_conflict(
                system,
                &|x| self.expander.is_integer(scene.terms, x),
                scene.budget,
            )?,
            found => found,
        };
        conflict.map_or(Ok(()), |origins| system::refute(scene, origins))
    }

    /// Adds the consequences of the equations that the present values violate. An equation between
    /// variables thus reaches the e-graph.
    fn complete(&self, scene: &mut Scene, system: &[Constraint]) -> Result<(), Stop> {
        let (found, before) = (groebner::consequences(system, scene.budget)?, scene.lemmas.len());
        if !found.is_empty() {
            self.narrow(scene, &[&found, system].concat())?;
        }
        for constraint in found.iter().filter(|_| scene.lemmas.len() == before).collect::<Vec<_>>()
        {
            let sum = self.expander.linear(scene.terms, &constraint.polynomial);
            if scene
                .number(&sum)
                .is_some_and(|value| !constraint.allows(value.numerator().signum()))
            {
                let conclusion = system::comparison(scene.terms, &sum, constraint.signs);
                scene.conclude(
                    LemmaKind::Nonlinear,
                    &Vec::from_iter(constraint.origins.clone()),
                    conclusion,
                )?;
            }
        }
        Ok(())
    }

    /// Returns whether `model` now satisfies the goal.
    fn cover(
        &mut self,
        scene: &mut Scene,
        model: &mut Model,
        round: &mut Round,
    ) -> Result<bool, Stop> {
        let (mut choices, mut values, attempt) =
            (round.choices.clone(), Vec::new(), self.progress.coverings);
        self.progress.coverings += 1;
        for system in self.systems(scene, round)? {
            match decide::decide(scene, &self.expander, system, attempt)? {
                Decision::Conflict(origins) => {
                    self.progress.coverings = attempt;
                    return system::refute(scene, origins).map(|()| false);
                }
                Decision::Values(found) => values.extend(found),
                Decision::TooLarge => return Ok(false),
            }
        }
        choices.assign(scene, model, values)?;
        if scene.holds(model, &round.goal)? {
            return Ok(true);
        }
        self.compare_clashing(scene, model, &choices).map(|()| false)
    }

    /// The covering takes applications for variables. Where that gave two results for the same
    /// arguments, it must hear of congruence next time.
    fn compare_clashing(
        &mut self,
        scene: &mut Scene,
        model: &mut Model,
        choices: &Choices,
    ) -> Result<(), Stop> {
        let mut first = FxHashMap::default();
        for (&term, result) in choices
            .0
            .iter()
            .filter(|(term, _)| !scene.terms.has_quantifier(**term))
            .collect::<Vec<_>>()
        {
            let args = scene.terms.copy_args(term);
            let values =
                args.iter().map(|&arg| scene.value(model, arg)).collect::<Result<Vec<_>, _>>()?;
            let sorts: Vec<_> = args.iter().map(|&arg| scene.terms.sort(arg)).collect();
            let twin = *first.entry((scene.terms.op(term), sorts, values)).or_insert(term);
            if choices.0[&twin] != *result && self.compared.insert((twin, term)) {
                let pairs = args.into_iter().zip(scene.terms.copy_args(twin));
                let premises: Vec<Term> = pairs.map(|(a, b)| scene.terms.eq(a, b)).collect();
                let conclusion = scene.terms.eq(twin, term);
                let clause = scene.conclude(LemmaKind::Nonlinear, &premises, conclusion)?;
                scene.relevance.depend(clause, &[twin, term]);
            }
        }
        Ok(())
    }

    /// Takes a subsolver's model, if it is right.
    fn adopt(
        scene: &mut Scene,
        model: &mut Model,
        round: &Round,
        reply: Reply,
    ) -> Result<bool, Stop> {
        let Reply::Sat(mut theirs) = reply else { return Ok(false) };
        for (&term, value) in
            round.choices.0.iter().filter(|(term, _)| scene.terms.op(**term) == Op::Forall)
        {
            theirs.set(term, value.clone());
        }
        let is_right = scene.holds(&mut theirs, &round.goal)?;
        if is_right {
            *model = *theirs;
        }
        Ok(is_right)
    }

    /// The steps that take turns. Returns whether `model` now satisfies the goal.
    fn take_turns(
        &mut self,
        scene: &mut Scene,
        model: &mut Model,
        round: &mut Round,
    ) -> Result<bool, Stop> {
        type Step = fn(&mut Nonlinear, &mut Scene, &mut Model, &mut Round) -> Result<bool, Stop>;
        type Turn = (Technique, Share, fn(&mut Progress) -> &mut Ration, Step);
        let turns: [Turn; 5] = [
            (
                Technique::Intervals,
                INTERVALS,
                |p| &mut p.intervals,
                |this, scene, _, round| {
                    this.systems(scene, round)?
                        .iter()
                        .try_for_each(|system| this.narrow(scene, system))
                        .map(|()| false)
                },
            ),
            (
                Technique::Groebner,
                GROEBNER,
                |p| &mut p.groebner,
                |this, scene, _, round| {
                    this.systems(scene, round)?
                        .iter()
                        .try_for_each(|system| this.complete(scene, system))
                        .map(|()| false)
                },
            ),
            (Technique::Fixing, FIXING, |p| &mut p.fixing, Self::fix),
            (Technique::Coverings, COVERING, |p| &mut p.covering, Self::cover),
            (Technique::Words, WORDS, |p| &mut p.words, Self::translate),
        ];
        for (technique, share, ration_in, step) in turns {
            if scene.lemmas.is_empty() && scene.settings.uses(technique) {
                let mut ration = std::mem::take(ration_in(&mut self.progress));
                let result = ration.run(share, scene.budget, || step(self, scene, model, round))?;
                // A conflict is worth its work.
                if technique != Technique::Groebner
                    && !scene.lemmas.is_empty()
                    && round.wrong.len() <= FEW_PRODUCTS
                {
                    ration.advance();
                }
                *ration_in(&mut self.progress) = ration;
                if result == Some(true) {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    fn fix(
        &mut self,
        scene: &mut Scene,
        model: &mut Model,
        round: &mut Round,
    ) -> Result<bool, Stop> {
        self.progress.fixings += 1;
        round.choices.impose(scene, model)?;
        let ground: Vec<Term> =
            round.goal.iter().copied().filter(|&f| !scene.terms.has_quantifier(f)).collect();
        let reply = fixing::search(scene, model, &ground, self.progress.fixings - 1)?;
        Self::adopt(scene, model, round, reply)
    }

    fn translate(
        &mut self,
        scene: &mut Scene,
        model: &mut Model,
        round: &mut Round,
    ) -> Result<bool, Stop> {
        if self.progress.are_words_hopeless {
            return Ok(false);
        }
        let widths = self.progress.widths;
        let reply = words::search(scene, &round.goal, 1 + widths + widths * widths / 16)?;
        self.progress.are_words_hopeless = matches!(reply, Reply::Unknown);
        self.progress.widths += 1;
        Self::adopt(scene, model, round, reply)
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
            let [a, b] = linearize::halves(scene, product)?;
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
        // The values are too close to right for any cut. Each try takes the variables in another order.
        let mut allowance = COVERING.allowance;
        while scene.lemmas.is_empty() {
            match scene.budget.within(allowance, || self.cover(scene, model, &mut round))? {
                Some(true) => return Ok(Finding::Satisfied),
                Some(false) => break,
                None => allowance = allowance.saturating_add(allowance / 2),
            }
        }
        round.choices.impose(scene, model)?;
        Ok(if scene.lemmas.is_empty() { Finding::CannotTell } else { Finding::Refined })
    }
}
