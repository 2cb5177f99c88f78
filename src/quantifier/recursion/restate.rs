//! Models for functions that are defined by `forall` equations. No table satisfies those, so each
//! function is restated as a recursive definition, and a subsolver solves that problem instead.
//!
//! The definition tries the equations in order. Where none applies, it calls a new free function. So
//! `f(0) = 0` and `∀n. n > 0 → f(n) = 2·f(n - 1) + 1` become `f(n) = ite(n > 0, 2·f(n - 1) + 1, g(n))`,
//! and the ground fact stays, to constrain `g`.
//!
//! Invariant: each quantified equation has been shown to follow from its definition, so a model of
//! the new problem is a model of the formulas.

use super::equations::{Equation, Program, variables_of};
use super::patterns::{Images, instance_of};
use crate::base::Stop;
use crate::kernel::{Context, Reply};
use crate::model::Model;
use crate::term::{Args, Func, Op, Term, Terms, Visit};

/// A function as a definition.
struct Restated {
    func: Func,
    parameters: Args,
    body: Term,
}

/// Looks for a model of the formulas that `program` was read from, in which `wanted` hold too.
pub fn find_model(
    cx: &mut Context,
    program: &Program,
    wanted: &[Term],
) -> Result<Option<Box<Model>>, Stop> {
    let before = cx.terms.mark();
    let found = solve_restated(cx, program, wanted);
    if !matches!(found, Ok(Some(_))) {
        cx.terms.truncate(before);
    }
    found
}

fn solve_restated(
    cx: &mut Context,
    program: &Program,
    wanted: &[Term],
) -> Result<Option<Box<Model>>, Stop> {
    let (mut formulas, mut restated) = ([&program.others, wanted].concat(), Vec::new());
    for (&func, function) in &program.functions {
        if let Some(definition) = function.definition {
            formulas.push(definition);
            continue;
        }
        // A definition that could not be read as equations is among the others. A model follows only one.
        if program.others.iter().any(|&own| cx.terms.defined_by(own) == Some(func)) {
            return Ok(None);
        }
        // What a general equation gives at one point may take many steps to compute.
        let is_special = |own: &Equation| {
            let covers = |other: &Equation| instance_of(cx.terms, other.call, own.call).is_some();
            let mut general =
                function.equations.iter().filter(|other| cx.terms.has_bound(other.call));
            !cx.terms.has_bound(own.call) && general.any(covers)
        };
        let (facts, equations): (Vec<_>, Vec<_>) =
            function.equations.iter().copied().partition(is_special);
        for fact in facts {
            formulas.push(fact.formula(cx.terms, cx.budget)?);
        }
        let Some(own) = restate(cx, func, &equations)? else { return Ok(None) };
        let call = cx.terms.make(Op::Apply(func), &own.parameters);
        formulas.push(cx.terms.defining_axiom(func, call, own.body).0);
        restated.push(own);
    }
    // The body of a `define-fun-rec` is evaluated as it was written, with eliminated constants.
    for &constant in cx.definitions.keys() {
        if cx.terms.is_constant(constant) {
            formulas.push(cx.terms.eq(constant, cx.definitions[constant]));
        }
    }
    let Some(mut settings) = cx.nested_settings() else { return Ok(None) };
    // The script vouches for its own definitions at most. Equations may well have no solution.
    settings.assumes_termination &= restated.is_empty();
    let reply = (cx.spawn)(settings, formulas).check(cx.terms, &[], cx.budget)?;
    let Reply::Sat(mut model) = reply else { return Ok(None) };
    for Restated { func, parameters, body } in restated {
        let body = without_unnamed(cx, &mut model, body)?;
        model.define_recursively(&[(func, cx.terms.define("", &parameters, body))]);
    }
    Ok(Some(model))
}

/// `body` with the values of the solver's own constants and functions in their place, since a printed
/// model can name only those of the script.
fn without_unnamed(cx: &mut Context, model: &mut Model, body: Term) -> Result<Term, Stop> {
    let (definitions, budget) = (cx.definitions, cx.budget);
    cx.terms.transform(body, &mut Images::default(), budget, |terms, term, args| {
        let (Op::Apply(func), Some(args)) = (terms.op(term), args) else {
            return Ok(Visit::Descend);
        };
        if !terms.function(func).name.is_empty() {
            return Ok(Visit::Descend);
        }
        if args.is_empty() {
            let (value, sort) =
                (model.evaluate(terms, definitions, term, budget)?, terms.sort(term));
            return Ok(model
                .heap
                .to_term(terms, &value, sort)
                .map_or(Visit::Descend, Visit::Become));
        }
        let domain = terms.function(func).domain.to_vec();
        let parameters: Args = domain.iter().map(|&sort| terms.fresh_bound(sort)).collect();
        let call = terms.make(Op::Apply(func), &parameters);
        let Some(table) = model.interpretation(terms, call, None, budget)? else {
            return Ok(Visit::Descend);
        };
        let images = parameters.iter().copied().zip(args.iter().copied()).collect();
        terms.substitute(table, images, budget).map(Visit::Become)
    })
}

/// `None` if two of the equations may disagree where they overlap.
fn restate(cx: &mut Context, func: Func, equations: &[Equation]) -> Result<Option<Restated>, Stop> {
    let (domain, range) = (cx.terms.function(func).domain.to_vec(), cx.terms.function(func).range);
    let parameters: Args = domain.iter().map(|&sort| cx.terms.fresh_bound(sort)).collect();
    let rest = cx.terms.declare("", &domain, range);
    let mut body = cx.terms.make(Op::Apply(rest), &parameters);
    for equation in equations.iter().rev() {
        let (mut conditions, images) = destructure(cx.terms, equation.call, &parameters);
        if equation.guard != Term::TRUE {
            conditions.push(cx.terms.substitute(equation.guard, images.clone(), cx.budget)?);
        }
        let result = cx.terms.substitute(equation.result, images, cx.budget)?;
        let branches = [cx.terms.all(&conditions), result, body];
        body = cx.terms.make(Op::Ite, &branches);
    }
    for equation in &equations[1..] {
        let args = parameters.iter().copied().zip(cx.terms.copy_args(equation.call)).collect();
        let unfolded = cx.terms.substitute(body, args, cx.budget)?;
        let agree = cx.terms.eq(unfolded, equation.result);
        let denial = [equation.guard, cx.terms.not(agree)];
        let denial = cx.terms.all(&denial);
        let variables = variables_of(cx.terms, equation.call, cx.budget)?.into_iter();
        let constants = variables.map(|x| (x, cx.terms.fresh_constant(cx.terms.sort(x)))).collect();
        let denial = cx.terms.substitute(denial, constants, cx.budget)?;
        if !matches!(cx.solve(vec![denial])?, Reply::Unsat(_)) {
            return Ok(None);
        }
    }
    Ok(Some(Restated { func, parameters, body }))
}

/// The conditions under which the patterns of `call` match `parameters`, each tester before its
/// selectors, and what the variables stand for then.
fn destructure(terms: &mut Terms, call: Term, parameters: &[Term]) -> (Vec<Term>, Images) {
    let (mut conditions, mut images) = (Vec::new(), Images::default());
    let mut open: Vec<_> = terms.copy_args(call).into_iter().zip(parameters.to_vec()).collect();
    open.reverse();
    while let Some((pattern, part)) = open.pop() {
        match (terms.op(pattern), images.get(&pattern)) {
            (Op::Bound(_), None) => drop(images.insert(pattern, part)),
            (Op::Construct(number), _) => {
                conditions.push(terms.make(Op::Is(number), &[part]));
                // A recursive call on the part itself is plainly on a smaller tree.
                if terms.has_bound(pattern) {
                    images.entry(pattern).or_insert(part);
                }
                for (field, position) in terms.copy_args(pattern).into_iter().zip(0..) {
                    open.push((field, terms.make(Op::Field(number, position), &[part])));
                }
            }
            (_, earlier) => conditions.push(terms.eq(part, earlier.copied().unwrap_or(pattern))),
        }
    }
    (conditions, images)
}
