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
use super::patterns::Images;
use crate::base::Stop;
use crate::kernel::{Context, Reply};
use crate::model::Model;
use crate::term::{Args, Func, Op, Term, Terms, Visit};

/// A function as a definition.
struct Restated {
    func: Func,
    parameters: Args,
    body: Term,
    /// Gives the results where no equation applies.
    rest: Func,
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
        let Some(own) = restate(cx, func, &function.equations)? else { return Ok(None) };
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
    let Reply::Sat(mut model) = cx.solve(formulas)? else { return Ok(None) };
    // A printed model can name only the script's functions.
    for Restated { func, parameters, body, rest } in restated {
        let call = cx.terms.make(Op::Apply(rest), &parameters);
        let Some(table) = model.interpretation(cx.terms, call, None, cx.budget)? else {
            return Ok(None);
        };
        let mut done = Images::from_iter([(call, table)]);
        let body = cx.terms.transform(body, &mut done, cx.budget, |_, _, _| Ok(Visit::Descend))?;
        model.define_recursively(&[(func, cx.terms.define("", &parameters, body))]);
    }
    Ok(Some(model))
}

/// `None` if two of the equations may disagree where they overlap.
fn restate(cx: &mut Context, func: Func, equations: &[Equation]) -> Result<Option<Restated>, Stop> {
    let declared = cx.terms.function(func).clone();
    let parameters: Args = declared.domain.iter().map(|&sort| cx.terms.fresh_bound(sort)).collect();
    let rest = cx.terms.declare("", &declared.domain, declared.range);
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
    Ok(Some(Restated { func, parameters, body, rest }))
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
