//! Infinite models of axioms about an order, by reading its elements as numbers.
//!
//! Each uninterpreted sort becomes the reals or the integers, or those that are not negative. A binary
//! relation on it becomes `<` or `≤`, and a function into it a linear one with small coefficients. New
//! constants stand for those choices, and a subsolver decides the result. This is a heuristic: a
//! refutation shows nothing.
//!
//! The model is not written down. The symbols are known only at the closed terms of the formulas.

use crate::base::{Budget, Stop};
use crate::kernel::{Context, Reply};
use crate::model::{Definitions, Model, Value};
use crate::num::Rational;
use crate::term::{Args, Func, Op, Sort, Term, Terms, Visit};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// The work allowed for each kind of number. A reading that fits is found with far less.
const WORK: u64 = 500_000;
/// The coefficients of linear functions, as fractions. A half gives the point between two others.
const COEFFICIENTS: [(i64, i64); 5] = [(1, 1), (0, 1), (-1, 1), (2, 1), (1, 2)];

pub fn search(cx: &mut Context) -> Result<Option<Box<Model>>, Stop> {
    let eliminated = cx.definitions.keys().iter().map(|&key| cx.definitions[key]);
    let roots: Vec<Term> = cx.formulas.iter().copied().chain(eliminated).collect();
    let subterms = cx.terms.subterms(&roots, |_| true, cx.budget)?;
    if !subterms.iter().all(|&term| can_read(cx.terms, term)) {
        return Ok(None);
    }
    for numbers in [Sort::REAL, Sort::INT] {
        let before = cx.terms.mark();
        match cx.budget.within(WORK, || solve(cx, numbers, &roots, &subterms)) {
            Ok(Some(Some(model))) => return Ok(Some(model)),
            failure => {
                cx.terms.truncate(before);
                failure?;
            }
        }
    }
    Ok(None)
}

fn is_free(terms: &Terms, sort: Sort) -> bool {
    terms.sorts.uninterpreted_parts(sort) == [sort]
}

/// No container may hold the elements, and no definition may speak of them.
fn can_read(terms: &Terms, term: Term) -> bool {
    let sort = terms.sort(term);
    (is_free(terms, sort) || terms.sorts.uninterpreted_parts(sort).is_empty())
        && !matches!(terms.op(term), Op::Defines(..) | Op::Closes | Op::Lambda | Op::Call(_))
}

fn solve(
    cx: &mut Context,
    numbers: Sort,
    roots: &[Term],
    subterms: &[Term],
) -> Result<Option<Box<Model>>, Stop> {
    let has_floor = cx.terms.fresh_constant(Sort::BOOL);
    let mut reading = Reading { numbers, has_floor, choices: BTreeMap::new() };
    let (mut images, mut formulas) = (FxHashMap::default(), Vec::new());
    for &root in roots {
        formulas.push(cx.terms.transform(root, &mut images, cx.budget, |terms, term, args| {
            Ok(match (terms.op(term), args) {
                (Op::Hinted, _) => Visit::SameAs(terms.args(term)[0]),
                // An eliminated constant is no choice, though the values of others may mention it.
                _ if let Some(value) = cx.definitions.get(term) => Visit::SameAs(value),
                (_, Some(args)) => Visit::Become(reading.image(terms, term, args)),
                _ => Visit::Descend,
            })
        })?);
    }
    formulas.truncate(cx.formulas.len());
    let is_known = |term: &Term| !cx.terms.has_bound(*term) && images.contains_key(term);
    let closed: Vec<Term> = subterms.iter().copied().filter(is_known).collect();
    let named = closed.iter().filter(|&&term| matches!(cx.terms.op(term), Op::Element(_)));
    let named: Args = named.map(|term| images[term]).collect();
    if named.len() > 1 {
        formulas.push(cx.terms.make(Op::Distinct, &named));
    }
    let Reply::Sat(mut model) = cx.solve(formulas)? else { return Ok(None) };
    let is_whole = name_elements(cx.terms, &mut model, &closed, &images, cx.budget)?;
    for &term in subterms {
        if let Op::Apply(func) = cx.terms.op(term)
            && !cx.terms.is_constant(term)
            && meets_free_sort(cx.terms, term)
        {
            model.leave_open(func);
        }
    }
    Ok(is_whole.then_some(model))
}

fn meets_free_sort(terms: &Terms, term: Term) -> bool {
    terms.args(term).iter().chain([&term]).any(|&part| is_free(terms, terms.sort(part)))
}

/// Gives the `closed` terms the values of their images, with an element for each number. Returns
/// whether all of them have one.
fn name_elements(
    terms: &mut Terms,
    model: &mut Model,
    closed: &[Term],
    images: &FxHashMap<Term, Term>,
    budget: &Budget,
) -> Result<bool, Stop> {
    let (mut values, mut elements, mut unused) = (BTreeMap::new(), FxHashMap::default(), 0);
    for &term in closed {
        let value = model.evaluate(terms, &Definitions::default(), images[&term], budget)?;
        if let Op::Element(number) = terms.op(term) {
            elements.insert((terms.sort(term), value.clone()), number);
            unused = unused.max(number + 1);
        }
        values.insert(term, value);
    }
    if values.values().any(|value| *value == Value::Unknown) {
        return Ok(false);
    }
    for (&term, value) in values.iter_mut().filter(|(term, _)| is_free(terms, terms.sort(**term))) {
        let number = elements.entry((terms.sort(term), value.clone())).or_insert_with(|| {
            unused += 1;
            unused - 1
        });
        *value = Value::Element(terms.sort(term), *number);
    }
    for (&term, value) in &values {
        if !matches!(terms.op(term), Op::Apply(_)) || !meets_free_sort(terms, term) {
            continue;
        }
        if terms.is_constant(term) {
            model.set(term, value.clone());
        } else {
            let args = terms.args(term).iter().map(|arg| values[arg].clone()).collect();
            model.choose(terms, term, args, value.clone());
        }
    }
    Ok(true)
}

struct Reading {
    numbers: Sort,
    /// Whether the elements are only the numbers from 0 on.
    has_floor: Term,
    /// The symbols that stand for the choices about each function, by their place in its image.
    choices: BTreeMap<(Func, usize), Func>,
}

impl Reading {
    /// What `term` is read as, given the images of its arguments.
    fn image(&mut self, terms: &mut Terms, term: Term, args: &[Term]) -> Term {
        let (op, is_element) = (terms.op(term), is_free(terms, terms.sort(term)));
        if !meets_free_sort(terms, term) {
            return terms.with_args(term, args);
        }
        let (originals, mut args) = (terms.copy_args(term), Args::from_slice(args));
        for (&original, arg) in originals.iter().zip(&mut args).filter(|_| !op.is_binder()) {
            if matches!(terms.op(original), Op::Bound(_)) && is_free(terms, terms.sort(original)) {
                *arg = self.inside(terms, *arg);
            }
        }
        match (op, &originals[..]) {
            (Op::Bound(_), _) => terms.fresh_bound(self.numbers),
            (Op::Element(_), _) => {
                let number = terms.fresh_constant(self.numbers);
                self.inside(terms, number)
            }
            (Op::Apply(func), _) if is_element => self.linear(terms, func, &originals, &args),
            (Op::Apply(func), &[a, b])
                if terms.sort(term) == Sort::BOOL && terms.sort(a) == terms.sort(b) =>
            {
                let is_strict = self.choice(terms, (func, 0), &[], Sort::BOOL);
                let cases = [is_strict, terms.make(Op::Lt, &args), terms.make(Op::Le, &args)];
                terms.make(Op::Ite, &cases)
            }
            (Op::Apply(func), _) => self.choice(terms, (func, 0), &args, terms.sort(term)),
            _ => terms.make(op, &args),
        }
    }

    /// The number itself, unless it is below the floor.
    fn inside(&self, terms: &mut Terms, number: Term) -> Term {
        let zero = terms.number(Rational::ZERO, self.numbers);
        let conditions = [self.has_floor, terms.make(Op::Le, &[number, zero])];
        let is_below = terms.all(&conditions);
        terms.make(Op::Ite, &[is_below, zero, number])
    }

    fn choice(&mut self, terms: &mut Terms, key: (Func, usize), args: &[Term], sort: Sort) -> Term {
        let domain: Vec<Sort> = args.iter().map(|&arg| terms.sort(arg)).collect();
        let symbol = *self.choices.entry(key).or_insert_with(|| terms.declare("", &domain, sort));
        terms.make(Op::Apply(symbol), args)
    }

    /// A constant, plus a multiple of each argument that is an element.
    fn linear(&mut self, terms: &mut Terms, func: Func, originals: &[Term], args: &[Term]) -> Term {
        let (mut summands, mut places) =
            (vec![self.choice(terms, (func, 0), &[], self.numbers)], 1..);
        for (&original, &arg) in originals.iter().zip(args) {
            if !is_free(terms, terms.sort(original)) {
                continue;
            }
            let mut multiple = None;
            for ((above, below), place) in COEFFICIENTS.into_iter().zip(&mut places) {
                if below == 1 || self.numbers == Sort::REAL {
                    let factor = Rational::from(above) / &Rational::from(below);
                    let factor = terms.number(factor, self.numbers);
                    let own = terms.make(Op::Mul, &[factor, arg]);
                    let is_chosen = self.choice(terms, (func, place), &[], Sort::BOOL);
                    multiple = Some(
                        multiple.map_or(own, |rest| terms.make(Op::Ite, &[is_chosen, own, rest])),
                    );
                }
            }
            summands.extend(multiple);
        }
        let sum = if let [only] = summands[..] { only } else { terms.make(Op::Add, &summands) };
        self.inside(terms, sum)
    }
}
