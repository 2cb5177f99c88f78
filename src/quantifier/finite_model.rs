//! Finite model finding by grounding, in the style of MACE (Claessen and Sörensson, 2003).
//!
//! For a growing `k`, each quantified uninterpreted sort gets `k` constants, which need not differ.
//! Quantifiers over the sort become conjunctions, and every term of the sort must equal one of the
//! constants. A subsolver decides the result.

use crate::base::Stop;
use crate::kernel::{Context, Reply};
use crate::model::{Definitions, Model, Value};
use crate::term::{Args, Op, Quantified, Sort, Term, Terms, Visit};
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, BTreeSet};

/// The largest universe that is tried. A quantifier over n variables has this to the n instances.
const MAX_SIZE: usize = 12;

#[derive(Clone, Default)]
pub struct FiniteModelFinder {
    /// The search has failed with this many elements of each sort, and with all smaller numbers.
    refuted: usize,
}

impl FiniteModelFinder {
    pub fn has_tried_small_sizes(&self) -> bool {
        /// Most problems that have a finite model have one this small.
        const SMALL: usize = 3;
        self.refuted >= SMALL
    }

    pub fn search(&mut self, cx: &mut Context) -> Result<Option<Box<Model>>, Stop> {
        let eliminated = cx.definitions.keys().iter().map(|&key| cx.definitions[key]);
        let roots: Vec<Term> = cx.formulas.iter().copied().chain(eliminated).collect();
        let subterms = cx.terms.subterms(&roots, |_| true, cx.budget)?;
        let terms = &*cx.terms;
        let bound = subterms.iter().filter(|&&term| matches!(terms.op(term), Op::Bound(_)));
        let is_free = |sort: &Sort| terms.sorts.uninterpreted_parts(*sort) == [*sort];
        let small: BTreeSet<Sort> = bound.map(|&term| terms.sort(term)).filter(is_free).collect();
        let sorts: BTreeSet<Sort> = subterms.iter().map(|&term| terms.sort(term)).collect();
        // The values of arrays and datatypes are built as if those sorts were infinite.
        let is_inside = |&sort: &Sort| {
            !is_free(&sort)
                && terms.sorts.uninterpreted_parts(sort).iter().any(|part| small.contains(part))
        };
        let is_definition =
            |&term: &Term| matches!(terms.op(term), Op::Defines(..) | Op::Closes | Op::Lambda);
        if small.is_empty() || sorts.iter().any(is_inside) || subterms.iter().any(is_definition) {
            self.refuted = MAX_SIZE;
        }
        let named: Vec<Term> = subterms
            .iter()
            .copied()
            .filter(|&term| matches!(terms.op(term), Op::Element(_)))
            .collect();
        while self.refuted < MAX_SIZE {
            let before = cx.terms.mark();
            let reply = solve_within(cx, &small, &named, self.refuted + 1);
            if let Ok(Reply::Sat(model)) = reply {
                return Ok(Some(model));
            }
            cx.terms.truncate(before);
            reply?;
            self.refuted += 1;
        }
        Ok(None)
    }
}

fn solve_within(
    cx: &mut Context,
    sorts: &BTreeSet<Sort>,
    named: &[Term],
    size: usize,
) -> Result<Reply, Stop> {
    let (terms, budget) = (&mut *cx.terms, cx.budget);
    let domains: BTreeMap<Sort, Args> = sorts
        .iter()
        .map(|&sort| (sort, (0..size).map(|_| terms.fresh_constant(sort)).collect()))
        .collect();
    let membership = |terms: &mut Terms, term: Term| {
        let cases: Args = domains
            .get(&terms.sort(term))?
            .iter()
            .map(|&element| terms.eq(term, element))
            .collect();
        Some(terms.any(&cases))
    };
    let (mut done, mut formulas) = (FxHashMap::default(), cx.formulas.to_vec());
    formulas.extend(named.iter().filter_map(|&element| membership(terms, element)));
    let (mut closed, mut next) = (BTreeSet::new(), 0);
    while let Some(&formula) = formulas.get(next) {
        let (mut expansions, mut more) = (FxHashMap::default(), Vec::new());
        formulas[next] = terms.transform(formula, &mut done, budget, |terms, term, args| {
            if let Some(args) = args {
                let term = terms.with_args(term, args);
                if let (Op::Apply(func), true) = (terms.op(term), sorts.contains(&terms.sort(term)))
                {
                    // Under another quantifier, the function must stay inside at all arguments.
                    let domain = terms.function(func).domain.to_vec();
                    if !terms.has_bound(term) {
                        more.extend(membership(terms, term));
                    } else if closed.insert(func) {
                        let variables: Args =
                            domain.iter().map(|&sort| terms.fresh_bound(sort)).collect();
                        let call = terms.make(Op::Apply(func), &variables);
                        let body = membership(terms, call).unwrap_or(Term::TRUE);
                        more.push(Quantified { variables, body, hints: Args::new() }.forall(terms));
                    }
                }
                return Ok(Visit::Become(term));
            }
            if terms.op(term) == Op::Forall && !expansions.contains_key(&term) {
                let mut parts = Quantified { hints: Args::new(), ..Quantified::of(terms, term) };
                let Some(at) = parts.variables.iter().position(|&x| sorts.contains(&terms.sort(x)))
                else {
                    return Ok(Visit::Descend);
                };
                let variable = parts.variables.remove(at);
                let (rest, mut cases) = (parts.forall(terms), Args::new());
                for &element in &domains[&terms.sort(variable)] {
                    cases.push(terms.substitute(
                        rest,
                        [(variable, element)].into_iter().collect(),
                        budget,
                    )?);
                }
                expansions.insert(term, terms.all(&cases));
            }
            Ok(expansions.get(&term).copied().map_or(Visit::Descend, Visit::SameAs))
        })?;
        formulas.extend(more);
        next += 1;
    }
    let mut reply = cx.solve(formulas)?;
    if let Reply::Sat(model) = &mut reply {
        for (sort, domain) in domains {
            let mut universe = BTreeSet::new();
            for element in domain {
                if let Value::Element(_, number) =
                    model.evaluate(cx.terms, &Definitions::default(), element, budget)?
                {
                    universe.insert(number);
                }
            }
            // The first element is the result of a function off its table.
            if !universe.contains(&0) {
                return Ok(Reply::Unknown);
            }
            model.universes.insert(sort, universe.into_iter().collect());
        }
    }
    Ok(reply)
}
