//! Random testing: evaluating recursive functions on small random values, to tell terms apart or to
//! find a model.

use crate::base::{Random, Stop};
use crate::kernel::Context;
use crate::model::{Composite, Heap, Model, Value};
use crate::term::{Definition, Op, Quantified, Sort, Sorts, Term};

/// How many random models are tried as a model of the formulas. It is done once in a check.
const TRIES: usize = 60;
/// The work allowed for one evaluation, since a function may take exponential time.
pub const WORK_PER_RUN: u64 = 100_000;
/// A constructor with more fields than this gets shallow ones, so that values stay small.
const MAX_FIELDS: usize = 8;
/// The depth of the values in the last models. Small values keep evaluation cheap.
const MAX_DEPTH: usize = 4;
/// A value without fields is one of the first so many of its sort, so that equal values are common.
const PLAIN_VALUES: usize = 4;

/// Models that differ in `constants`, the smallest values first.
pub fn models(
    cx: &Context,
    definitions: &[Definition],
    constants: &[Term],
    count: usize,
) -> Result<Vec<Model>, Stop> {
    let mut random = Random::default();
    let model = |number: usize| {
        let mut model = Model::default();
        model.define_recursively(definitions);
        for &constant in constants {
            let value = sample(
                &cx.terms.sorts,
                &mut model.heap,
                cx.terms.sort(constant),
                1 + MAX_DEPTH * number / count,
                &mut random,
            );
            model.set(constant, value);
            cx.budget.spend(100)?;
        }
        Ok(model)
    };
    (0..count).map(model).collect()
}

/// Looks for a random model in which all the formulas hold. The definitions must terminate.
pub fn find_model(cx: &mut Context, definitions: &[Definition]) -> Result<Option<Model>, Stop> {
    let terms = &*cx.terms;
    let mut constants = terms.subterms(cx.formulas, |_| true, cx.budget)?;
    constants.retain(|&term| terms.is_constant(term));
    let is_defined = |&hint: &Term| {
        definitions.iter().any(|&(func, body)| terms.op(hint) == Op::Defines(func, body))
    };
    let mut given = cx.formulas.to_vec();
    given.retain(|&formula| {
        terms.op(formula) == Op::Forall
            && Quantified::of(terms, formula).hints.iter().any(is_defined)
    });
    for mut model in models(cx, definitions, &constants, TRIES)? {
        for &formula in &given {
            model.set(formula, Value::Bool(true));
        }
        if cx.budget.within(WORK_PER_RUN, || cx.holds(&mut model, cx.formulas))? == Some(true) {
            return Ok(Some(model));
        }
    }
    Ok(None)
}

/// A value with up to `depth` constructors on a path, and then the first of its sort.
fn sample(sorts: &Sorts, heap: &mut Heap, sort: Sort, depth: usize, random: &mut Random) -> Value {
    let constructors = sorts.constructors(sort);
    if constructors.is_empty() || depth == 0 {
        let number = if constructors.iter().all(|constructor| constructor.fields.is_empty()) {
            random.below(PLAIN_VALUES)
        } else {
            0
        };
        return heap.nth(sorts, sort, number as u64 % sorts.size(sort).in_model);
    }
    // A second draw replaces a first that has no fields, or else most lists would be short.
    let draws = [(); 2].map(|()| random.below(constructors.len()));
    let constructor = draws[usize::from(constructors[draws[0]].fields.is_empty())];
    let depth = depth.min(MAX_FIELDS / constructors[constructor].fields.len().max(1)).max(1);
    let fields = constructors[constructor]
        .fields
        .iter()
        .map(|field| sample(sorts, heap, field.sort, depth - 1, random))
        .collect();
    heap.intern(Composite::Data { sort, constructor: constructor as u32, fields })
}
