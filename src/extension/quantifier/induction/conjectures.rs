//! Equations that recursive functions seem to obey.
//!
//! Small terms are listed by size and run on random values. One that always agrees with an earlier one
//! gives a conjecture, and is not built on.

use super::super::recursion::Definition;
use super::Claim;
use crate::base::{Random, Stop};
use crate::extension::Scene;
use crate::model::{Composite, Heap, Model, Value};
use crate::term::{Args, Op, Sort, Sorts, Term, Terms};
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, BTreeSet};

const TESTS: usize = 24;
const MAX_SIZE: usize = 7;
const MAX_TERMS: usize = 2500;
const MAX_CONJECTURES: usize = 60;
const MAX_ARITY: usize = 4;
const WORK_PER_TERM: u64 = 100_000;

struct Symbol {
    op: Op,
    domain: Vec<Sort>,
    range: Sort,
}

/// Simple ones first.
pub(super) fn find(scene: &mut Scene, definitions: &[Definition]) -> Result<Vec<Claim>, Stop> {
    let (symbols, mut random) = (signature(scene, definitions)?, Random::default());
    let sorts: BTreeSet<Sort> = symbols.iter().flat_map(|symbol| &symbol.domain).copied().collect();
    let mut layer = Vec::new();
    for sort in sorts.into_iter().filter(|&sort| sort != Sort::BOOL) {
        let count = if scene.terms.sorts.is_datatype(sort) { 3 } else { 2 };
        layer.extend((0..count).map(|_| scene.terms.fresh_constant(sort)));
    }
    let variables = layer.clone();
    let mut models: Vec<Model> = (0..TESTS).map(|_| Model::default()).collect();
    for (model, test) in models.iter_mut().zip(0..) {
        model.define_recursively(definitions);
        for &variable in &variables {
            let value = sample(
                &scene.terms.sorts,
                &mut model.heap,
                scene.terms.sort(variable),
                1 + test % 4,
                &mut random,
            );
            model.set(variable, value);
            scene.budget.spend(100)?;
        }
    }
    // By size and sort: one term for each behaviour.
    let mut kept: BTreeMap<(usize, Sort), Vec<Term>> = BTreeMap::new();
    let (mut firsts, mut equations, mut tried) = (FxHashMap::default(), Vec::<[Term; 2]>::new(), 0);
    for size in 1..=MAX_SIZE {
        for symbol in &symbols {
            let tuples = tuples(&kept, &symbol.domain, size - 1).into_iter().take(MAX_TERMS);
            layer
                .extend(tuples.map(|args| scene.terms.make_sorted(symbol.op, &args, symbol.range)));
        }
        // An equation must come before its instances.
        layer.sort_by_cached_key(|&term| std::cmp::Reverse(leaves(scene.terms, term).len()));
        for term in layer.drain(..) {
            scene.budget.spend(8 + equations.len())?;
            let is_covered = |[left, _]: &[Term; 2]| {
                is_instance(scene.terms, *left, term, &mut FxHashMap::default())
            };
            if tried == MAX_TERMS
                || equations.len() == MAX_CONJECTURES
                || equations.iter().any(is_covered)
            {
                continue;
            }
            tried += 1;
            let budget = scene.budget;
            let run = || {
                models
                    .iter_mut()
                    .map(|model| scene.value(model, term))
                    .collect::<Result<Vec<_>, _>>()
            };
            let Some(values) = budget.within(WORK_PER_TERM, run)? else { continue };
            let first = *firsts.entry((scene.terms.sort(term), values)).or_insert(term);
            if first == term {
                kept.entry((size, scene.terms.sort(term))).or_default().push(term);
            } else if [term, first].iter().any(|&side| has_call(scene.terms, side)) {
                equations.push([term, first]);
            }
        }
    }
    let claim = |[a, b]: [Term; 2]| {
        let body = scene.terms.eq(a, b);
        Claim { constants: leaves(scene.terms, body).into_iter().collect(), body }
    };
    Ok(equations.into_iter().map(claim).collect())
}

/// The functions, the constructors of their sorts, and what the formulas measure those by.
fn signature(scene: &mut Scene, definitions: &[Definition]) -> Result<Vec<Symbol>, Stop> {
    let (terms, mut symbols) = (&*scene.terms, Vec::new());
    for &(func, _) in definitions {
        let function = terms.function(func);
        symbols.push(Symbol {
            op: Op::Apply(func),
            domain: function.domain.to_vec(),
            range: function.range,
        });
    }
    let subterms = terms.subterms(scene.formulas, |_| true, scene.budget)?.into_iter();
    let counts = subterms.filter(|&term| matches!(terms.op(term), Op::Count(..)));
    for (op, sort) in counts
        .map(|term| (terms.op(term), terms.sort(terms.args(term)[0])))
        .collect::<BTreeSet<_>>()
    {
        symbols.push(Symbol { op, domain: vec![sort], range: Sort::INT });
    }
    let sorts: BTreeSet<Sort> = symbols
        .iter()
        .flat_map(|symbol| symbol.domain.iter().chain([&symbol.range]))
        .copied()
        .collect();
    for &range in &sorts {
        for (constructor, number) in terms.sorts.constructors(range).iter().zip(0..) {
            let domain = constructor.fields.iter().map(|field| field.sort).collect();
            symbols.push(Symbol { op: Op::Construct(number), domain, range });
        }
        let (binary, constants): (&[Op], &[Op]) = match range {
            Sort::BOOL => (&[Op::Or, Op::And], &[Op::True, Op::False]),
            Sort::INT => (&[Op::Add], &[]),
            _ => (&[], &[]),
        };
        symbols.extend(binary.iter().map(|&op| Symbol { op, domain: vec![range; 2], range }));
        symbols.extend(constants.iter().map(|&op| Symbol { op, domain: Vec::new(), range }));
    }
    symbols.retain(|symbol| symbol.domain.len() <= MAX_ARITY);
    // Of two terms of one size, the one that starts with a function is to be rewritten.
    symbols.reverse();
    Ok(symbols)
}

/// Arguments whose sizes add up to `size`. This and the next functions recurse on small terms only.
fn tuples(kept: &BTreeMap<(usize, Sort), Vec<Term>>, domain: &[Sort], size: usize) -> Vec<Args> {
    let Some((&last, others)) = domain.split_last() else {
        return Vec::from_iter((size == 0).then(Args::new));
    };
    let mut found = Vec::new();
    for own in (1..=size).rev() {
        for start in tuples(kept, others, size - own) {
            let room = MAX_TERMS.saturating_sub(found.len());
            found.extend(
                kept.get(&(own, last))
                    .into_iter()
                    .flatten()
                    .take(room)
                    .map(|&arg| start.iter().copied().chain([arg]).collect()),
            );
        }
    }
    found
}

fn leaves(terms: &Terms, term: Term) -> BTreeSet<Term> {
    let below = terms.args(term).iter().flat_map(|&arg| leaves(terms, arg));
    below.chain(terms.is_constant(term).then_some(term)).collect()
}

fn has_call(terms: &Terms, term: Term) -> bool {
    terms
        .args(term)
        .iter()
        .any(|&arg| matches!(terms.op(term), Op::Apply(_)) || has_call(terms, arg))
}

fn is_instance(
    terms: &Terms,
    pattern: Term,
    term: Term,
    images: &mut FxHashMap<Term, Term>,
) -> bool {
    terms.sort(pattern) == terms.sort(term)
        && match terms.is_constant(pattern) {
            true => *images.entry(pattern).or_insert(term) == term,
            false => {
                let mut pairs = terms.args(pattern).iter().zip(terms.args(term));
                terms.op(pattern) == terms.op(term)
                    && pairs.all(|(&pattern, &term)| is_instance(terms, pattern, term, images))
            }
        }
}

/// A value with up to `depth` constructors on a path, and then the first of its sort.
fn sample(sorts: &Sorts, heap: &mut Heap, sort: Sort, depth: usize, random: &mut Random) -> Value {
    const PLAIN_VALUES: usize = 4;
    let constructors = sorts.constructors(sort);
    if constructors.is_empty() || depth == 0 {
        let number = if constructors.iter().all(|constructor| constructor.fields.is_empty()) {
            random.below(PLAIN_VALUES)
        } else {
            0
        };
        return heap.nth(sorts, sort, number as u64 % sorts.size(sort).in_model);
    }
    // The better of two draws, or most lists would be short.
    let draws = [(); 2].map(|()| random.below(constructors.len()));
    let constructor = draws[usize::from(constructors[draws[0]].fields.is_empty())];
    let depth = depth.min(2 * MAX_ARITY / constructors[constructor].fields.len().max(1)).max(1);
    let fields = constructors[constructor]
        .fields
        .iter()
        .map(|field| sample(sorts, heap, field.sort, depth - 1, random))
        .collect();
    heap.intern(Composite::Data { sort, constructor: constructor as u32, fields })
}
