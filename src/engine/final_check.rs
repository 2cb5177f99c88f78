//! What happens on a full assignment: the theories object with lemmas, or a model is built.
//!
//! Each stage assumes that the ones before it had nothing to say.

use super::encode::Encoder;
use crate::base::{Budget, Counter, Stop};
use crate::model::{Model, Value};
use crate::term::{Sort, Term, Terms};
use crate::theory::valuation::Valuation;
use crate::theory::{Candidate, Lemma, array, combination, datatype, size};

pub(super) enum Objection {
    Lemmas(Vec<Lemma>),
    /// The model, and whether some value in it would have to contain itself.
    None(Box<Model>, bool),
}

pub(super) fn final_check(
    encoder: &mut Encoder,
    terms: &mut Terms,
    budget: &Budget,
) -> Result<Objection, Stop> {
    budget.count(Counter::FinalChecks);
    let Encoder { sat, theories, circuit, blaster, edges, constants, opacity, .. } = encoder;
    let lemmas = theories.arith.check_integers(terms, budget)?;
    if !lemmas.is_empty() {
        return Ok(Objection::Lemmas(lemmas));
    }
    sat.complete_model();
    let number_of = theories.arith.valuation();
    let scalar_of = |sat: &_, terms: &Terms, term: Term| match terms.sort(term) {
        Sort::INT | Sort::REAL => number_of(terms, term).map(Value::Number),
        _ => blaster.value(term, circuit, sat).map(Value::Bits),
    };
    let mut candidate = Candidate::new(terms, &mut theories.egraph, budget, |terms, term| {
        if opacity.is_opaque(terms, term) { None } else { scalar_of(sat, terms, term) }
    });
    if !candidate.lemmas.is_empty() {
        return Ok(Objection::Lemmas(candidate.lemmas));
    }
    combination::check_congruence(&mut candidate)?;
    datatype::check(&mut candidate)?;
    let arrays = array::check(&mut candidate)?;
    if !candidate.lemmas.is_empty() {
        return Ok(Objection::Lemmas(candidate.lemmas));
    }
    let sizes = size::check(&mut candidate)?;
    if !candidate.lemmas.is_empty() {
        return Ok(Objection::Lemmas(candidate.lemmas));
    }
    let mut valuation = Valuation::build(&candidate, &arrays, sizes)?;
    array::check_extensionality(&mut candidate, &mut valuation)?;
    if !candidate.lemmas.is_empty() {
        return Ok(Objection::Lemmas(candidate.lemmas));
    }

    let has_cycle = valuation.has_cycle(&candidate);
    let mut model = valuation.into_model(&candidate);
    for &constant in constants.iter() {
        let truth = || Value::Bool(circuit.value(edges[constant], sat));
        model.set(constant, scalar_of(sat, terms, constant).unwrap_or_else(truth));
    }
    Ok(Objection::None(Box::new(model), has_cycle))
}
