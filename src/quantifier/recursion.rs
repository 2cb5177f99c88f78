//! Recursive definitions: phase hints for their unfolding, and proofs of termination by
//! lexicographic ranking functions.
//!
//! A definition is a quantifier whose trigger is the call, so only the calls on the branch that is
//! taken get unfolded. A definition that does not terminate, such as `f(x) = f(x) + 1`, may have no
//! solution. So the answer is `sat` only if the calls are shown to lower a measure. The model then
//! computes the function by its body.

use crate::base::Stop;
use crate::kernel::{Context, Reply};
use crate::model::MAX_SHORT_CIRCUIT;
use crate::num::Rational;
use crate::term::{Args, Definition, Op, Sort, Term, Terms};
use rustc_hash::FxHashSet;

/// A limit on the paths through the bodies, which as trees may be far larger than their DAGs.
const MAX_VISITS: usize = 20_000;
/// The work allowed for evaluating recursive functions on a model's values, which may be huge.
pub const WORK_PER_EVALUATION: u64 = 2_000_000;
/// The work allowed for showing that one call lowers one measure. Many such pairs are tried.
const WORK_PER_PROOF: u64 = 200_000;
/// An integer measure must stay above this. Any fixed number would do.
const FLOOR: i64 = -1 << 62;

/// Phase hints for an unfolded body: formulas under which it needs no further call. The search
/// tries these first.
pub fn base_case_hints(
    terms: &mut Terms,
    instance: Term,
    is_new: impl Fn(Term) -> bool,
) -> Vec<Term> {
    let (mut open, mut new) = (vec![instance], std::collections::BTreeSet::new());
    while let Some(term) = open.pop() {
        if is_new(term) && !terms.op(term).is_binder() && new.insert(term) {
            open.extend(terms.args(term));
        }
    }
    let (mut calling, mut hints) = (FxHashSet::default(), Vec::new());
    for term in new {
        let (op, args) = (terms.op(term), terms.copy_args(term));
        let (recursive, plain): (Args, Args) =
            args.iter().copied().partition(|arg| calling.contains(arg));
        if !recursive.is_empty() || (matches!(op, Op::Apply(_)) && !args.is_empty()) {
            calling.insert(term);
        }
        match op {
            _ if recursive.is_empty() => {}
            Op::Ite if plain.contains(&args[1]) => hints.push(args[0]),
            Op::Ite if plain.contains(&args[2]) => hints.push(terms.not(args[0])),
            Op::Or => hints.extend(plain),
            Op::And => hints.extend(plain.into_iter().map(|part| terms.not(part))),
            _ => {}
        }
    }
    hints
}

struct Call {
    /// Positions among the definitions.
    caller: usize,
    callee: usize,
    parameters: Args,
    args: Args,
    /// The conditions that hold when evaluation reaches the call.
    guards: Vec<Term>,
}

#[derive(Clone, Copy)]
enum Measure {
    /// The size of the argument at this position, which is a finite tree, a sequence or a
    /// bit-vector.
    Size(usize),
    /// The argument at one position minus that at another. `None` stands for zero.
    Gap(Option<usize>, Option<usize>),
}

/// Whether evaluation always ends. In each cycle of calls, it finds a measure that some calls lower
/// and none raises, and removes the calls that lower it. If no cycle is left, those measures form a
/// lexicographic ranking function.
pub fn terminate(cx: &mut Context, definitions: &[Definition]) -> Result<bool, Stop> {
    let Some(calls) = calls(cx, definitions)? else { return Ok(false) };
    let mut open = vec![calls];
    while let Some(mut calls) = open.pop() {
        let Some(first) = calls.first() else { continue };
        let [after, before] =
            [false, true].map(|backwards| reachable(&calls, first.caller, backwards));
        let is_around = |node| after.contains(&node) && before.contains(&node);
        let (caller, count) = (first.caller, calls.len());
        let mut cycle: Vec<Call> =
            calls.extract_if(.., |call| is_around(call.caller) && is_around(call.callee)).collect();
        calls.retain(|call| call.caller != caller);
        cx.budget.spend(count)?;
        open.push(calls);
        if !cycle.is_empty() {
            let Some(lowered) = find_measure(cx, &cycle)? else { return Ok(false) };
            let mut lowered = lowered.into_iter();
            cycle.retain(|_| lowered.next() == Some(false));
            open.push(cycle);
        }
    }
    Ok(true)
}

fn reachable(calls: &[Call], start: usize, backwards: bool) -> FxHashSet<usize> {
    let (mut open, mut reached) = (vec![start], FxHashSet::default());
    while let Some(node) = open.pop() {
        if reached.insert(node) {
            let edges = calls
                .iter()
                .map(|c| if backwards { (c.callee, c.caller) } else { (c.caller, c.callee) });
            open.extend(edges.filter(|edge| edge.0 == node).map(|edge| edge.1));
        }
    }
    reached
}

/// The recursive calls in the bodies. `None` if a body has a binder, or too many paths.
fn calls(cx: &mut Context, definitions: &[Definition]) -> Result<Option<Vec<Call>>, Stop> {
    let (mut calls, mut visits, terms) = (Vec::new(), 0, &mut *cx.terms);
    for (caller, &(_, body)) in definitions.iter().enumerate() {
        let mut parameters = Args::from_slice(&terms.function(body).definition);
        let mut open = Vec::from_iter(parameters.pop().map(|body| (body, Vec::new())));
        while let Some((term, mut guards)) = open.pop() {
            let (op, args) = (terms.op(term), terms.copy_args(term));
            visits += 1;
            if visits > MAX_VISITS || op.is_binder() {
                return Ok(None);
            }
            if let Some(expansion) = terms.expand(term, cx.budget)?.or(cx.definitions.get(term)) {
                open.push((expansion, guards));
                continue;
            }
            if let Some(callee) = definitions.iter().position(|&(func, _)| op == Op::Apply(func)) {
                calls.push(Call {
                    caller,
                    callee,
                    parameters: parameters.clone(),
                    args: args.clone(),
                    guards: guards.clone(),
                });
            }
            for (position, &arg) in args.iter().enumerate() {
                open.push((arg, guards.clone()));
                match op {
                    Op::Ite if position == 0 => guards.push(arg),
                    Op::Ite if position == 1 => {
                        if let Some(last) = guards.last_mut() {
                            *last = terms.not(*last);
                        }
                    }
                    Op::And | Op::Implies if args.len() <= MAX_SHORT_CIRCUIT => guards.push(arg),
                    Op::Or if args.len() <= MAX_SHORT_CIRCUIT => guards.push(terms.not(arg)),
                    _ => {}
                }
            }
        }
    }
    Ok(Some(calls))
}

/// Finds the first measure that no call raises and some call lowers, and returns which calls lower
/// it.
fn find_measure(cx: &mut Context, calls: &[Call]) -> Result<Option<Vec<bool>>, Stop> {
    let arity =
        calls.iter().map(|call| call.parameters.len().min(call.args.len())).min().unwrap_or(0);
    let sides = || [None].into_iter().chain((0..arity).map(Some));
    let gaps = sides().flat_map(|low| {
        sides().filter(move |&high| high != low).map(move |high| Measure::Gap(high, low))
    });
    'measures: for measure in (0..arity).map(Measure::Size).chain(gaps) {
        let mut lowered = Vec::new();
        for call in calls {
            let Some([lower, not_higher]) = comparisons(cx.terms, measure, call) else {
                continue 'measures;
            };
            lowered.push(follows(cx, call, lower)?);
            if lowered.last() == Some(&false) && !follows(cx, call, not_higher)? {
                continue 'measures;
            }
        }
        if lowered.contains(&true) {
            return Ok(Some(lowered));
        }
    }
    Ok(None)
}

/// Conditions under which the call lowers the measure, and under which it does not raise it.
fn comparisons(terms: &mut Terms, measure: Measure, call: &Call) -> Option<[Term; 2]> {
    match measure {
        Measure::Size(position) => {
            let (parameter, arg) = (call.parameters[position], call.args[position]);
            if terms.width(parameter) > 0 && terms.sort(parameter) == terms.sort(arg) {
                return Some([Op::BvUlt, Op::BvUle].map(|op| terms.make(op, &[arg, parameter])));
            }
            if terms.is_sequence(parameter) && terms.is_sequence(arg) {
                let [before, after] = [parameter, arg].map(|word| terms.length(&[word]));
                return Some([1, 0].map(|gap| terms.at_most(&after.shifted(gap), &before)));
            }
            // A field is smaller than its owner only if that was built by the right constructor.
            let (mut inner, mut tests) = (arg, Vec::new());
            while let Op::Field(constructor, _) = terms.op(inner)
                && !terms.sorts.is_coinductive(terms.sort(terms.args(inner)[0]))
            {
                inner = terms.args(inner)[0];
                tests.push(terms.make(Op::Is(constructor), &[inner]));
            }
            let is_part = if tests.is_empty() { Term::FALSE } else { terms.all(&tests) };
            (inner == parameter).then_some([is_part, Term::boolean(tests.is_empty())])
        }
        Measure::Gap(high, low) => {
            let [zero, floor] = [0, FLOOR].map(|n| terms.number(Rational::from(n), Sort::INT));
            let mut gap = |values: &[Term]| {
                let sides = [high, low].map(|side| side.map_or(zero, |position| values[position]));
                sides
                    .iter()
                    .all(|&side| terms.sort(side) == Sort::INT)
                    .then(|| terms.make(Op::Sub, &sides))
            };
            let (before, after) = (gap(&call.parameters)?, gap(&call.args)?);
            let lower =
                [terms.make(Op::Lt, &[after, before]), terms.make(Op::Le, &[floor, before])];
            Some([terms.all(&lower), terms.make(Op::Le, &[after, before])])
        }
    }
}

/// Whether `claim` holds wherever the call is reached, whatever the functions are.
fn follows(cx: &mut Context, call: &Call, claim: Term) -> Result<bool, Stop> {
    let denial = [&call.guards[..], &[cx.terms.not(claim)]].concat();
    let denial = cx.terms.all(&denial);
    let constants =
        call.parameters.iter().map(|&x| (x, cx.terms.fresh_constant(cx.terms.sort(x)))).collect();
    let denial = cx.terms.substitute(denial, constants, cx.budget)?;
    let reply = cx.budget.within(WORK_PER_PROOF, || cx.solve(vec![denial]))?;
    Ok(matches!(reply, Some(Reply::Unsat(_))))
}
