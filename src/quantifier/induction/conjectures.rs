//! Conjecturing equations about recursive functions (as in QuickSpec: Claessen, Smallbone and
//! Hughes, TAP 2010).
//!
//! Small terms are enumerated by size and evaluated on random values. If a term always agrees with
//! an earlier one, their equation is a conjecture, and no larger term is built from it.

use super::claim::Claim;
use super::simplify::simplify;
use super::workspace::Workspace;
use crate::base::{Budget, Stop};
use crate::quantifier::recursion::equations::called;
use crate::term::{Args, Op, Sort, Term, Terms};
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, BTreeSet};

/// Two terms must agree in this many tests. Each conjecture is tested further before a proof is tried.
const TESTS: usize = 48;
/// How many terms are evaluated. Their number grows exponentially with their size.
const MAX_TERMS: usize = 8000;
/// How many terms of one size are built, since a datatype may have thousands of constructors.
const MAX_LAYER: usize = 16 * MAX_TERMS;
/// Each equation costs an attempt at a proof.
const MAX_EQUATIONS: usize = 150;
/// A function with more arguments has too many small applications to enumerate.
const MAX_ARITY: usize = 4;
/// Enough variables to state associativity.
const VARIABLES_PER_DATATYPE: usize = 3;
/// Enough to state commutativity.
const VARIABLES_PER_OTHER_SORT: usize = 2;

struct Symbol {
    op: Op,
    domain: Vec<Sort>,
    range: Sort,
}

/// Conjectures about the functions that `literals` need, between terms of up to `max_size` symbols.
/// The simplest are first.
pub fn find(
    ws: &mut Workspace,
    literals: &[Term],
    max_size: usize,
    budget: &Budget,
) -> Result<Vec<Claim>, Stop> {
    let symbols = signature(ws, literals, budget)?;
    let sorts: BTreeSet<Sort> = symbols.iter().flat_map(|symbol| &symbol.domain).copied().collect();
    let mut layer = Vec::new();
    for sort in sorts.into_iter().filter(|&sort| sort != Sort::BOOL) {
        let is_datatype = ws.terms.sorts.is_datatype(sort);
        let count = if is_datatype { VARIABLES_PER_DATATYPE } else { VARIABLES_PER_OTHER_SORT };
        layer.extend((0..count).map(|number| ws.variable(sort, number)));
    }
    // By size and sort: one term for each behaviour.
    let mut kept: BTreeMap<(usize, Sort), Vec<Term>> = BTreeMap::new();
    let (mut firsts, mut equations, mut tried) = (FxHashMap::default(), Vec::<[Term; 2]>::new(), 0);
    for size in 1..=max_size {
        for symbol in &symbols {
            if layer.len() > MAX_LAYER {
                break;
            }
            let tuples = tuples(&kept, &symbol.domain, size - 1).into_iter().take(MAX_TERMS);
            budget.spend(1 + tuples.len())?;
            layer.extend(tuples.map(|args| ws.terms.make_sorted(symbol.op, &args, symbol.range)));
        }
        // More general terms go first, so that an equation is found before its instances.
        layer.sort_by_cached_key(|&term| std::cmp::Reverse(leaves(&ws.terms, term).len()));
        for term in layer.drain(..) {
            budget.spend(8 + equations.len() / 4)?;
            let is_covered = |[left, _]: &[Term; 2]| {
                is_instance(&ws.terms, *left, term, &mut FxHashMap::default())
            };
            if tried == MAX_TERMS
                || equations.len() == MAX_EQUATIONS
                || equations.iter().any(is_covered)
            {
                continue;
            }
            tried += 1;
            let values = (0..TESTS).map(|test| ws.outcome(term, test, budget));
            let (values, sort) = (values.collect::<Result<Vec<_>, _>>()?, ws.terms.sort(term));
            if 2 * values.iter().filter(|&&own| own == ws.tester.unknown).count() > TESTS {
                continue;
            }
            let first = *firsts.entry((sort, values)).or_insert(term);
            if first == term {
                kept.entry((size, sort)).or_default().push(term);
            } else if [term, first].iter().any(|&side| is_about_a_call(&ws.terms, side)) {
                equations.push([term, first]);
            }
        }
    }
    let mut claims = Vec::new();
    for [a, b] in equations {
        let equal = ws.terms.eq(a, b);
        let differ = [ws.terms.not(equal)];
        let literals = simplify(ws, &differ, budget)?.literals;
        if literals != [Term::FALSE] {
            claims.push(ws.claim(&literals, budget)?);
        }
    }
    Ok(claims)
}

/// The symbols to build terms from: the recursive functions, the constructors of their sorts, and the
/// constructor counts that the literals use.
fn signature(ws: &Workspace, literals: &[Term], budget: &Budget) -> Result<Vec<Symbol>, Stop> {
    let (terms, mut symbols) = (&ws.terms, Vec::new());
    for func in ws.program.reachable(called(terms, literals, budget)?) {
        let own = terms.function(func);
        if ws.program.is_recursive(func) {
            symbols.push(Symbol {
                op: Op::Apply(func),
                domain: own.domain.to_vec(),
                range: own.range,
            });
        }
    }
    let subterms = terms.subterms(literals, |_| true, budget)?.into_iter();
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
    // Of two terms of one size, the one that starts with a function should come later, and so be
    // the left side.
    symbols.reverse();
    Ok(symbols)
}

/// Tuples of arguments whose sizes add up to `size`. This and the next functions recurse, but only
/// on small terms.
fn tuples(kept: &BTreeMap<(usize, Sort), Vec<Term>>, domain: &[Sort], size: usize) -> Vec<Args> {
    let Some((&last, others)) = domain.split_last() else {
        return if size == 0 { vec![Args::new()] } else { Vec::new() };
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

/// Whether `term` is a call, or measures one.
fn is_about_a_call(terms: &Terms, term: Term) -> bool {
    match (terms.op(term), terms.args(term)) {
        (Op::Count(..), &[counted]) => is_about_a_call(terms, counted),
        (op, args) => matches!(op, Op::Apply(_)) && !args.is_empty(),
    }
}

fn is_instance(
    terms: &Terms,
    pattern: Term,
    term: Term,
    images: &mut FxHashMap<Term, Term>,
) -> bool {
    terms.sort(pattern) == terms.sort(term)
        && if terms.is_constant(pattern) {
            *images.entry(pattern).or_insert(term) == term
        } else {
            let mut pairs = terms.args(pattern).iter().zip(terms.args(term));
            terms.op(pattern) == terms.op(term)
                && pairs.all(|(&pattern, &term)| is_instance(terms, pattern, term, images))
        }
}
