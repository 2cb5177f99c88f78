//! Induction schemes that follow the data: on the structure of a tree, and on the distance of an integer
//! from an anchor. Those that follow a function are in [`recursive`](super::recursive).
//!
//! Invariant: if a claim has a counterexample, a least one satisfies some case of the scheme. So the
//! hypotheses of a case are only about smaller values, in an order that is well founded.

use super::claim::{Claim, with_triggers};
use super::goals::{Case, GoalId, Goals, Subject};
use super::obstacles::obstacles;
use super::workspace::Workspace;
use crate::base::{Budget, Stop};
use crate::quantifier::recursion::equations::{MAX_CASES, called};
use crate::quantifier::recursion::patterns::{Images, constructor_cases, is_call};
use crate::term::{Linear, Op, Sort, Term, Terms};

/// An integer is tried with no more anchors than this.
const MAX_ANCHORS: usize = 3;

#[derive(Clone, Copy, PartialEq)]
pub enum Scheme {
    /// On this variable.
    Structure(Term),
    /// On the distance from a variable to a term that does not have it.
    Distance(Term, Term),
    /// On the recursion of this call.
    Recursion(Term),
}

/// The schemes to try, each with a cost that says how unlikely it is to work.
pub fn candidates(
    ws: &mut Workspace,
    claim: &Claim,
    budget: &Budget,
) -> Result<Vec<(usize, Scheme)>, Stop> {
    let waiting = obstacles(ws, &claim.literals, budget)?;
    let subterms = ws.terms.subterms(&claim.literals, |_| true, budget)?;
    let calls: Vec<Term> =
        subterms.iter().copied().filter(|&own| is_call(&ws.terms, own)).collect();
    let mut found = Vec::new();
    for &x in &claim.variables {
        let (terms, sort) = (&ws.terms, ws.terms.sort(x));
        let users: Vec<Term> =
            calls.iter().copied().filter(|&own| terms.args(own).contains(&x)).collect();
        let blocked = waiting.iter().filter(|&&own| own == x).count();
        // Axioms that are no equations may still say what a function does with each constructor.
        let is_opaque =
            |&own: &Term| ws.program.equations(terms.op(own)).is_empty() || terms.has_bound(own);
        if sort == Sort::INT && !users.is_empty() {
            let anchors = anchors(ws, claim, x, &users, budget)?.into_iter().enumerate();
            found.extend(anchors.map(|(rank, anchor)| (5 + 2 * rank, Scheme::Distance(x, anchor))));
        } else if is_inductive(terms, sort) && (blocked > 0 || !users.is_empty()) {
            // A call that does not take the variable apart will not fit the hypothesis.
            let flaws = users.len().saturating_sub(blocked).min(2);
            let cost = if blocked > 0 {
                flaws
            } else if users.iter().any(is_opaque) {
                3
            } else {
                9
            };
            found.push((cost, Scheme::Structure(x)));
        }
    }
    for call in calls {
        if let Op::Apply(func) = ws.terms.op(call)
            && ws.program.is_recursive(func)
            && !ws.terms.has_bound(call)
            && ws.terms.args(call).iter().any(|&arg| ws.is_variable(arg))
        {
            let others = ws.terms.args(call).iter().filter(|&&arg| !ws.is_variable(arg)).count();
            found.push((others.min(2), Scheme::Recursion(call)));
        }
    }
    Ok(found)
}

fn is_inductive(terms: &Terms, sort: Sort) -> bool {
    let sorts = &terms.sorts;
    (1..=MAX_CASES).contains(&sorts.constructors(sort).len()) && sorts.has_finite_trees(sort)
}

/// Adds the hypothesis that `claim` holds at `images`, and for all values of the variables that are
/// not `measured`.
pub fn assume(
    ws: &mut Workspace,
    case: &mut Case,
    claim: &Claim,
    (images, measured): (&Images, &[Term]),
    budget: &Budget,
) -> Result<(), Stop> {
    case.literals.push(claim.instance(&mut ws.terms, images, budget)?);
    let images = measured.iter().map(|&x| (x, images.get(&x).copied().unwrap_or(x))).collect();
    let closure = claim.closure(&mut ws.terms, &images, budget)?;
    if ws.terms.op(closure) == Op::Forall {
        let closure = ws.rewrite(closure, budget)?;
        case.context.push(with_triggers(&mut ws.terms, closure, budget)?);
    }
    Ok(())
}

/// Assumes the subjects of `case` for the fields of `built`, which is no greater than their tree.
pub fn assume_for_parts(
    ws: &mut Workspace,
    case: &mut Case,
    built: Term,
    budget: &Budget,
) -> Result<(), Stop> {
    for field in ws.terms.copy_args(built) {
        if !is_inductive(&ws.terms, ws.terms.sort(field)) {
            continue;
        }
        case.smaller.push(field);
        for (claim, x) in case.subjects.clone() {
            if ws.terms.sort(x) == ws.terms.sort(field) {
                assume(ws, case, &claim, (&Images::from_iter([(x, field)]), &[x]), budget)?;
            }
        }
    }
    Ok(())
}

/// The claim in whose proof goal `id` arose, if the two are about functions or sorts that are mutually
/// recursive. An induction on `x` is then likely to need it.
pub fn partner(
    ws: &Workspace,
    goals: &Goals,
    id: GoalId,
    x: Term,
    budget: &Budget,
) -> Result<Option<(GoalId, Subject)>, Stop> {
    let subject = goals.path(id).find_map(|own| goals.all[own].case.subjects.first());
    let Some((other, y)) = subject else { return Ok(None) };
    let [ours, theirs] =
        [&goals.all[id].case.literals, &other.literals].map(|own| called(&ws.terms, own, budget));
    let (ours, theirs) = (ours?, theirs?);
    let calls = |f, g| ws.program.reachable([f]).contains(&g);
    let is_mutual = ws.terms.sorts.are_mutually_recursive(ws.terms.sort(x), ws.terms.sort(*y))
        && ours.iter().any(|&f| theirs.iter().any(|&g| f != g && calls(f, g) && calls(g, f)));
    Ok(goals.by_claim.get(other).filter(|_| is_mutual).map(|&own| (own, (other.clone(), *y))))
}

/// The cases of an induction that proves all `subjects` at once.
pub fn by_structure(
    ws: &mut Workspace,
    subjects: &[Subject],
    budget: &Budget,
) -> Result<Vec<Case>, Stop> {
    let mut cases = Vec::new();
    for &(ref claim, x) in subjects {
        let sort = ws.terms.sort(x);
        for built in constructor_cases(&mut ws.terms, sort, Terms::fresh_constant) {
            let literals = ws.replace(&claim.literals, &Images::from_iter([(x, built)]), budget)?;
            let mut case = Case { subjects: subjects.to_vec(), ..Case::of(literals) };
            assume_for_parts(ws, &mut case, built, budget)?;
            cases.push(case);
        }
    }
    Ok(cases)
}

/// `x` is the anchor, or else the claim holds one step nearer to it.
pub fn by_distance(
    ws: &mut Workspace,
    claim: &Claim,
    [x, anchor]: [Term; 2],
    budget: &Budget,
) -> Result<Vec<Case>, Stop> {
    let mut measured = ws.variables_in(&[anchor], budget)?;
    measured.push(x);
    let mut cases =
        vec![Case::of(ws.replace(&claim.literals, &Images::from_iter([(x, anchor)]), budget)?)];
    for (step, low, high) in [(-1, anchor, x), (1, x, anchor)] {
        let [low, high, own] = [low, high, x].map(|term| Linear::of(&ws.terms, term));
        let mut case = Case::of(claim.literals.clone());
        case.literals.push(ws.terms.at_most(&low.shifted(1), &high));
        let nearer = own.shifted(step).to_term(&mut ws.terms, Sort::INT);
        assume(ws, &mut case, claim, (&Images::from_iter([(x, nearer)]), &measured), budget)?;
        cases.push(case);
    }
    Ok(cases)
}

/// The terms from which an induction on `x` may start: its bounds, what else its `users` are applied
/// to in its place, and zero.
fn anchors(
    ws: &mut Workspace,
    claim: &Claim,
    x: Term,
    users: &[Term],
    budget: &Budget,
) -> Result<Vec<Term>, Stop> {
    let mut found = Vec::new();
    for term in ws.ground_subterms(&claim.literals, budget)? {
        for &user in users.iter().filter(|&&user| ws.terms.op(user) == ws.terms.op(term)) {
            let pairs = ws.terms.args(user).iter().zip(ws.terms.args(term));
            found.extend(pairs.filter(|pair| *pair.0 == x).map(|pair| *pair.1));
        }
    }
    let mut conditions = claim.literals.clone();
    conditions.extend(obstacles(ws, users, budget)?);
    for literal in conditions {
        let (atom, holds) = ws.terms.as_literal(literal);
        let Some([a, b]) = ws.terms.matches(Op::Le, atom) else { continue };
        let sum = Linear::difference(&ws.terms, a, b).shifted(-i64::from(!holds));
        let factor = sum.coefficient(x);
        if ws.terms.sort(a) == Sort::INT && factor.abs().is_one() {
            found.push(
                Linear::of(&ws.terms, x).plus(&sum, &-&factor).to_term(&mut ws.terms, Sort::INT),
            );
        }
    }
    found.push(ws.terms.number(0.into(), Sort::INT));
    let mut anchors = Vec::new();
    for anchor in found {
        if !anchors.contains(&anchor) && !ws.variables_in(&[anchor], budget)?.contains(&x) {
            anchors.push(anchor);
        }
    }
    anchors.truncate(MAX_ANCHORS);
    Ok(anchors)
}
