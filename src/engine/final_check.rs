//! What happens on a full assignment: the theories object with lemmas, or a model is built.
//!
//! Each stage assumes that the ones before it had nothing to say.

use super::encode::Encoder;
use crate::base::{Budget, Counter, Stop};
use crate::model::{Model, Value};
use crate::term::{Sort, Term, Terms};
use crate::theory::valuation::{Plans, Valuation};
use crate::theory::{
    Candidate, Incompleteness, Lemma, array, combination, datatype, order, sequence, size, subterm,
};

pub(super) enum Objection {
    /// With formulas to assume for as long as that is possible.
    Lemmas(Vec<Lemma>, Vec<Term>),
    None {
        model: Box<Model>,
        /// Whether some value in it would have to contain itself.
        has_cycle: bool,
    },
}

/// Also returns what the theories have declared about this assignment.
pub(super) fn final_check(
    encoder: &mut Encoder,
    terms: &mut Terms,
    old_hopes: &[Term],
    budget: &Budget,
) -> Result<(Objection, Option<Incompleteness>), Stop> {
    budget.count(Counter::FinalChecks);
    let has_structures = encoder.has_structures();
    let Encoder { sat, theories, circuit, blaster, edges, constants, opacity, .. } = encoder;
    let lemmas = theories.arith.check_integers(terms, budget)?;
    if !lemmas.is_empty() {
        return Ok((Objection::Lemmas(lemmas, Vec::new()), None));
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
    candidate.old_hopes = old_hopes;
    let Some(valuation) = examine(&mut candidate, has_structures)? else {
        let objection = Objection::Lemmas(candidate.lemmas, candidate.hopes);
        return Ok((objection, candidate.incompleteness));
    };
    let (has_cycle, incompleteness) = (valuation.has_cycle(&candidate), candidate.incompleteness);
    let mut model = valuation.into_model(&candidate);
    for &constant in constants.iter() {
        let truth = || Value::Bool(circuit.value(edges[constant], sat));
        model.set(constant, scalar_of(sat, terms, constant).unwrap_or_else(truth));
    }
    Ok((Objection::None { model: model.into(), has_cycle }, incompleteness))
}

/// `None` if the candidate has met with an objection.
fn examine(candidate: &mut Candidate, has_structures: bool) -> Result<Option<Valuation>, Stop> {
    macro_rules! stage {
        ($check:expr) => {{
            let result = $check;
            if candidate.has_objection() {
                return Ok(None);
            }
            result
        }};
    }
    stage!(());
    combination::check_congruence(candidate)?;
    datatype::check(candidate)?;
    let mut plans = Plans { arrays: stage!(array::check(candidate)?), ..Plans::default() };
    if has_structures {
        plans.subterms = stage!(subterm::check(candidate)?);
        plans.sizes = stage!(size::check(candidate)?);
        stage!(plans.sizes.check_chains(candidate)?);
        // An order says which trees cannot be equal, so its way of counting is the sharper one.
        let ladders = stage!(order::check(candidate, &plans.sizes)?);
        stage!(plans.sizes.check_room(candidate)?);
        stage!(plans.subterms.check_sizes(candidate, &plans.sizes));
        plans.words = stage!(sequence::check(candidate)?);
        plans.ranked = stage!(ladders.rank(candidate, &plans.sizes)?);
    }
    let mut valuation = stage!(Valuation::build(candidate, plans)?);
    if has_structures {
        stage!(subterm::check_values(candidate, &mut valuation));
    }
    stage!(array::check_extensionality(candidate, &mut valuation)?);
    Ok(Some(valuation))
}
