//! Instantiating terms of symbolic width at the widths that a model gives them.

use crate::base::{Budget, Stop};
use crate::model::{Definitions, Model, Value};
use crate::term::{Func, Linear, MAX_WIDTH, Op, Sort, SortKind, Term, Terms, Visit};
use rustc_hash::FxHashMap;

/// For one model: the function of fixed widths, and the same name, that stands for each other one.
#[derive(Default)]
pub struct Instance {
    functions: FxHashMap<Func, Func>,
}

struct Widths<'a> {
    model: &'a mut Model,
    definitions: &'a Definitions,
    budget: &'a Budget,
    /// Whether all so far have been in range.
    fit: bool,
}

impl Widths<'_> {
    fn number(&mut self, terms: &mut Terms, sum: &Linear, least: u32) -> Result<u32, Stop> {
        let term = sum.to_term(terms, Sort::INT);
        let number = match self.model.evaluate(terms, self.definitions, term, self.budget)? {
            Value::Number(number) => number.to_f64(),
            _ => -1.0,
        };
        let clamped = number.clamp(least.into(), MAX_WIDTH.into());
        self.fit &= clamped == number;
        Ok(clamped as u32)
    }

    fn sort(&mut self, terms: &mut Terms, sort: Sort) -> Result<Sort, Stop> {
        Ok(match *terms.sorts.kind(sort) {
            SortKind::SymbolicWidth(width) => {
                let width = self.number(terms, &Linear::of(terms, width), 1)?;
                terms.sorts.bitvec(width)
            }
            SortKind::Array(index, element) => {
                let kind = SortKind::Array(self.sort(terms, index)?, self.sort(terms, element)?);
                terms.sorts.make(kind).expect("it is no larger than the original")
            }
            _ => sort,
        })
    }
}

impl Instance {
    /// `None` if `root` is not well sorted at those widths, or is too wide.
    pub fn of(
        &mut self,
        terms: &mut Terms,
        model: &mut Model,
        definitions: &Definitions,
        root: Term,
        budget: &Budget,
    ) -> Result<Option<Term>, Stop> {
        let mut widths = Widths { model, definitions, budget, fit: true };
        let instance =
            terms.transform(root, &mut FxHashMap::default(), budget, |terms, term, args| {
                let Some(args) = args else {
                    return Ok(match terms.op(term) {
                        _ if !terms.has_symbolic_width(term) => Visit::Become(term),
                        Op::Call(_) => {
                            terms.expand(term, budget)?.map_or(Visit::Descend, Visit::SameAs)
                        }
                        _ => Visit::Descend,
                    });
                };
                let sort = widths.sort(terms, terms.sort(term))?;
                if let Some((_, low, high)) = terms.slice_bounds(term) {
                    let (low, high, word) = (
                        widths.number(terms, &low, 0)?,
                        widths.number(terms, &high, 0)?,
                        args[args.len() - 1],
                    );
                    widths.fit &= low <= high && high < terms.width(word);
                    return Ok(Visit::Become(terms.make_sorted(
                        Op::Extract(high, low),
                        &[word],
                        sort,
                    )));
                }
                Ok(Visit::Become(match terms.op(term) {
                    Op::Bound(_) => terms.fresh_bound(sort),
                    Op::SymbolicIntToBv => {
                        terms.make(Op::IntToBv(terms.sorts.width(sort).unwrap_or(1)), &args[1..])
                    }
                    Op::Apply(func) => {
                        let own = self.function(terms, func, args, sort, widths.fit);
                        terms.make_sorted(Op::Apply(own), args, sort)
                    }
                    op => terms.make_sorted(op, args, sort),
                }))
            })?;
        Ok(Some(instance).filter(|_| widths.fit))
    }

    fn function(
        &mut self,
        terms: &mut Terms,
        func: Func,
        args: &[Term],
        range: Sort,
        fits: bool,
    ) -> Func {
        let (domain, original): (Vec<Sort>, _) =
            (args.iter().map(|&arg| terms.sort(arg)).collect(), terms.function(func));
        if !fits || (*original.domain == *domain && original.range == range) {
            return func;
        }
        let name = original.name.to_owned();
        *self.functions.entry(func).or_insert_with(|| terms.declare(&name, &domain, range))
    }
}
