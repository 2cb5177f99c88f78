//! Showing that recursive definitions have a solution. One that does not terminate may have none:
//! `f(x) = f(x) + 1` is an example.
//!
//! Each cycle of calls must either have a lexicographic ranking function, or be tail recursive. In the
//! second case, any one value will do for all the calls that never return (Manolios and Moore,
//! "Partial Functions in ACL2", JAR 2003).

use crate::base::Stop;
use crate::kernel::{Context, Reply};
use crate::model::MAX_SHORT_CIRCUIT;
use crate::num::Rational;
use crate::term::{Args, Definition, Func, Linear, Op, Sort, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

/// A limit on the paths through a body, which as a tree may be far larger than its DAG.
const MAX_VISITS: usize = 20_000;
/// The work allowed for showing that one call lowers one measure. Many such pairs are tried.
const WORK_PER_PROOF: u64 = 200_000;
/// An integer measure must stay above this. Any fixed number would do.
const FLOOR: i64 = -1 << 62;

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Consistency {
    #[default]
    Unproven,
    /// There is a solution, and an evaluation that ends gives its value. One may not end.
    Solvable,
    Terminating,
}

/// What has been shown of some definitions, and what that rests on.
#[derive(Clone, Default)]
pub struct Analysis {
    pub definitions: Vec<Definition>,
    pub consistency: Consistency,
    /// The constants in the bodies. If one is eliminated, its replacement may bring in calls.
    constants: Vec<Term>,
    /// Whether it has used such a replacement, which may go with the scope.
    pub uses_eliminated: bool,
}

impl Analysis {
    pub fn new(cx: &mut Context, definitions: &[Definition]) -> Result<Self, Stop> {
        let consistency = Consistency::Terminating;
        let mut this = Self { definitions: definitions.into(), consistency, ..Self::default() };
        let found = match this.calls(cx)? {
            Some(calls) => consistency_of(cx, calls)?,
            None => Consistency::Unproven,
        };
        this.consistency = this.consistency.min(found);
        Ok(this)
    }

    pub fn is_about(&self, cx: &Context, definitions: &[Definition]) -> bool {
        self.definitions == definitions
            && !self.constants.iter().any(|&constant| cx.definitions.contains(constant))
    }
}

/// Where a term stands in the body of a definition.
#[derive(Clone, Copy, PartialEq)]
enum Place {
    /// If it is evaluated, its value is that of the body.
    Tail,
    Inner,
    UnderBinder,
}

struct Call {
    /// Positions among the definitions.
    caller: usize,
    callee: usize,
    parameters: Args,
    args: Args,
    /// The conditions that hold when evaluation reaches the call.
    guards: Vec<Term>,
    is_tail: bool,
}

#[derive(Clone, Copy)]
enum Measure {
    /// The size of the argument at this position, which is a finite tree, a sequence or a
    /// bit-vector.
    Size(usize),
    /// The number of nodes in all the arguments that are finite trees.
    Nodes,
    /// The absolute value of the integer at this position.
    Magnitude(usize),
    /// The argument at one position minus that at another. `None` stands for zero.
    Gap(Option<usize>, Option<usize>),
}

fn consistency_of(cx: &mut Context, calls: Vec<Call>) -> Result<Consistency, Stop> {
    let mut consistency = Consistency::Terminating;
    for cycle in cycles(cx, calls)? {
        let is_tail_recursive = cycle.iter().all(|call| call.is_tail);
        if !terminates(cx, cycle)? {
            if !is_tail_recursive {
                return Ok(Consistency::Unproven);
            }
            consistency = Consistency::Solvable;
        }
    }
    Ok(consistency)
}

/// Finds a measure that some calls of the cycle lower and none raises, removes those that lower it,
/// and goes on with the cycles that are left. The measures form a lexicographic ranking function.
fn terminates(cx: &mut Context, cycle: Vec<Call>) -> Result<bool, Stop> {
    let mut open = vec![cycle];
    while let Some(mut cycle) = open.pop() {
        let Some(lowered) = find_measure(cx, &cycle)? else { return Ok(false) };
        let mut lowered = lowered.into_iter();
        cycle.retain(|_| lowered.next() == Some(false));
        open.extend(cycles(cx, cycle)?);
    }
    Ok(true)
}

/// The calls within each strongly connected component of the call graph.
fn cycles(cx: &Context, mut calls: Vec<Call>) -> Result<Vec<Vec<Call>>, Stop> {
    let mut cycles = Vec::new();
    while let Some(&Call { caller, .. }) = calls.first() {
        cx.budget.spend(calls.len())?;
        let [after, before] = [false, true].map(|backwards| reachable(&calls, caller, backwards));
        let is_around = |node| after.contains(&node) && before.contains(&node);
        let cycle: Vec<Call> =
            calls.extract_if(.., |call| is_around(call.caller) && is_around(call.callee)).collect();
        calls.retain(|call| call.caller != caller);
        if !cycle.is_empty() {
            cycles.push(cycle);
        }
    }
    Ok(cycles)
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

impl Analysis {
    /// The recursive calls in the bodies. `None` if one is under a binder, or there are too many paths.
    fn calls(&mut self, cx: &mut Context) -> Result<Option<Vec<Call>>, Stop> {
        let (mut calls, terms) = (Vec::new(), &mut *cx.terms);
        let positions: FxHashMap<Func, usize> =
            self.definitions.iter().map(|&(func, _)| func).zip(0..).collect();
        for (caller, &(_, body)) in self.definitions.iter().enumerate() {
            let mut parameters = Args::from_slice(terms.function(body).definition);
            let mut open =
                Vec::from_iter(parameters.pop().map(|body| (body, Place::Tail, Vec::new())));
            let mut visits = 0;
            while let Some((term, place, mut guards)) = open.pop() {
                let (op, args) = (terms.op(term), terms.copy_args(term));
                visits += 1;
                cx.budget.spend(1 + guards.len())?;
                if visits > MAX_VISITS {
                    return Ok(None);
                }
                self.uses_eliminated |= cx.definitions.contains(term);
                if let Some(expansion) = terms.expand(term, cx.budget)?.or(cx.definitions.get(term))
                {
                    open.push((expansion, place, guards));
                    continue;
                }
                if terms.is_constant(term) {
                    self.constants.push(term);
                }
                if op.is_binder() {
                    // The evaluator cannot compute such a body.
                    self.consistency = Consistency::Solvable;
                }
                if let Op::Apply(func) = op
                    && let Some(&callee) = positions.get(&func)
                {
                    if place == Place::UnderBinder {
                        return Ok(None);
                    }
                    calls.push(Call {
                        caller,
                        callee,
                        parameters: parameters.clone(),
                        args: args.clone(),
                        guards: guards.clone(),
                        is_tail: place == Place::Tail,
                    });
                }
                for (position, &arg) in args.iter().enumerate() {
                    open.push((arg, place.of_argument(op, position, args.len()), guards.clone()));
                    match op {
                        Op::Ite if position == 0 => guards.push(arg),
                        Op::Ite if position == 1 => {
                            if let Some(last) = guards.last_mut() {
                                *last = terms.not(*last);
                            }
                        }
                        Op::And | Op::Implies if args.len() <= MAX_SHORT_CIRCUIT => {
                            guards.push(arg)
                        }
                        Op::Or if args.len() <= MAX_SHORT_CIRCUIT => guards.push(terms.not(arg)),
                        _ => {}
                    }
                }
            }
        }
        Ok(Some(calls))
    }
}

impl Place {
    /// The place of an argument of a term that has this one.
    fn of_argument(self, op: Op, position: usize, count: usize) -> Self {
        match op {
            _ if op.is_binder() || self == Place::UnderBinder => Place::UnderBinder,
            Op::Ite if position > 0 => self,
            Op::And | Op::Or | Op::Implies if position + 1 == count => self,
            _ => Place::Inner,
        }
    }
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
    'measures: for measure in (0..arity)
        .map(Measure::Size)
        .chain(gaps)
        .chain((0..arity).map(Measure::Magnitude))
        .chain([Measure::Nodes])
    {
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
        Measure::Nodes => {
            let [before, after] = [&call.parameters, &call.args].map(|values| {
                let mut sum = Linear::default();
                for &value in values {
                    let sort = terms.sort(value);
                    if terms.sorts.is_datatype(sort) && terms.sorts.has_finite_trees(sort) {
                        sum = sum.plus(&terms.size(value), &Rational::ONE);
                    }
                }
                sum
            });
            Some([1, 0].map(|gap| terms.at_most(&after.shifted(gap), &before)))
        }
        Measure::Magnitude(position) => {
            let sides = [call.args[position], call.parameters[position]];
            if sides.iter().any(|&side| terms.sort(side) != Sort::INT) {
                return None;
            }
            let sides = sides.map(|side| terms.make(Op::Abs, &[side]));
            Some([Op::Lt, Op::Le].map(|op| terms.make(op, &sides)))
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
