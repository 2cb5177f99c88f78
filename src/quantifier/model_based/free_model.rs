//! Infinite models for uninterpreted sorts that functions are injected into, as by the boxing axiom
//! `unbox(box(x)) = x`.
//!
//! Such a sort is replaced by a datatype, with a constructor for each injection, and perhaps one for
//! other elements. The inverses become selectors. A subsolver decides the result. Its model is one of
//! the original formulas whatever the injections were, so they need only be guessed.

use super::injection::{self, Evidence};
use crate::base::Stop;
use crate::kernel::{Context, Reply};
use crate::model::{Definitions, Model, Value};
use crate::term::{
    Args, Constructor, Field, Func, Op, Quantified, Sort, SortKind, Term, Terms, Visit,
};
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, BTreeSet};

/// The injections into uninterpreted sorts, each with its inverses and their argument positions.
type Injections = BTreeMap<Func, BTreeSet<(Func, usize)>>;

#[derive(Clone, Default)]
pub struct FreeModelFinder {
    /// Found in the first search.
    injections: Option<Injections>,
    /// Whether the search has failed without a constructor for other elements, and with one.
    refuted: [bool; 2],
    attempts: usize,
}

impl FreeModelFinder {
    /// A finite model can be printed, so unless `is_impatient`, this leaves alone the formulas that
    /// may well have one.
    pub fn search(
        &mut self,
        cx: &mut Context,
        is_impatient: bool,
    ) -> Result<Option<Box<Model>>, Stop> {
        if self.injections.is_none() {
            self.injections = Some(find_injections(cx)?);
        }
        let Some(injections) = &self.injections else { return Ok(None) };
        let mut domains = injections.keys().flat_map(|&func| cx.terms.function(func).domain);
        if !domains.any(|&sort| is_impatient || cx.terms.sorts.size(sort).least == u64::MAX) {
            return Ok(None);
        }
        // The variant that did not finish last time goes second.
        self.attempts += 1;
        for variant in [self.attempts % 2, 1 - self.attempts % 2] {
            if !self.refuted[variant] {
                let before = cx.terms.mark();
                let found = solve(cx, injections, variant == 1);
                if let Ok(Some(_)) = found {
                    return found;
                }
                cx.terms.truncate(before);
                found?;
                self.refuted[variant] = true;
            }
        }
        Ok(None)
    }
}

/// Those of the formulas, and of the values of the constants that were eliminated from them.
fn all_subterms(cx: &Context) -> Result<Vec<Term>, Stop> {
    let eliminated = cx.definitions.keys().iter().map(|&key| cx.definitions[key]);
    let roots: Vec<Term> = cx.formulas.iter().copied().chain(eliminated).collect();
    cx.terms.subterms(&roots, |_| true, cx.budget)
}

/// Empty if the formulas cannot be translated.
fn find_injections(cx: &mut Context) -> Result<Injections, Stop> {
    let (subterms, mut injections) = (all_subterms(cx)?, Injections::new());
    let terms = &mut *cx.terms;
    let sorts: BTreeSet<Sort> = subterms.iter().map(|&term| terms.sort(term)).collect();
    let is_free = |terms: &Terms, sort| terms.sorts.uninterpreted_parts(sort) == [sort];
    // The elements inside an array or a datatype would have to be translated too.
    if sorts
        .iter()
        .any(|&sort| !is_free(terms, sort) && !terms.sorts.uninterpreted_parts(sort).is_empty())
        || subterms
            .iter()
            .any(|&term| matches!(terms.op(term), Op::Defines(..) | Op::Closes | Op::Lambda))
    {
        return Ok(injections);
    }
    for term in subterms {
        if terms.op(term) == Op::Forall {
            for found in injection::find(terms, Quantified::of(terms, term).body) {
                if is_free(terms, terms.function(found.func).range) {
                    let inverses = injections.entry(found.func).or_default();
                    if let Evidence::Inverse(inverse, position) = found.evidence {
                        inverses.insert((inverse, position));
                    }
                }
            }
        }
    }
    // Of two functions that undo each other, only one can be a constructor.
    for func in Vec::from_iter(injections.keys().copied()).into_iter().rev() {
        let mut inverses = injections.values().flatten();
        if inverses.any(|&(inverse, _)| inverse == func) {
            injections.remove(&func);
        }
    }
    Ok(injections)
}

fn solve(
    cx: &mut Context,
    injections: &Injections,
    has_others: bool,
) -> Result<Option<Box<Model>>, Stop> {
    let subterms = all_subterms(cx)?;
    let Some(mut translation) = Translation::new(cx.terms, injections, has_others) else {
        return Ok(None);
    };
    let (mut done, mut formulas) = (FxHashMap::default(), Vec::new());
    // Named elements become constants that differ.
    let mut named: BTreeMap<Sort, Vec<(u32, Term)>> = BTreeMap::new();
    for &term in &subterms {
        let sort = cx.terms.sort(term);
        if let (Op::Element(number), Some(&datatype)) =
            (cx.terms.op(term), translation.sorts.get(&sort))
        {
            let constant = cx.terms.fresh_constant(datatype);
            done.insert(term, constant);
            named.entry(sort).or_default().push((number, constant));
        }
    }
    for own in named.values().filter(|own| own.len() > 1) {
        let constants: Args = own.iter().map(|&(_, constant)| constant).collect();
        formulas.push(cx.terms.make(Op::Distinct, &constants));
    }
    for &formula in cx.formulas {
        formulas.push(cx.terms.transform(formula, &mut done, cx.budget, |terms, term, args| {
            Ok(translation.visit(terms, term, args))
        })?);
    }
    if translation.has_failed {
        return Ok(None);
    }
    let Reply::Sat(mut model) = cx.solve(formulas)? else { return Ok(None) };
    let mut numberings = BTreeMap::new();
    for (&sort, &datatype) in &translation.sorts {
        let mut known = BTreeMap::new();
        for &(number, constant) in named.get(&sort).into_iter().flatten() {
            known.insert(
                number,
                model.evaluate(cx.terms, &Definitions::default(), constant, cx.budget)?,
            );
        }
        if known.values().any(|value| *value == Value::Unknown) {
            return Ok(None);
        }
        numberings.insert(sort, model.number_values(cx.terms, [sort, datatype], known));
    }
    for func in translation.functions() {
        let (domain, range) =
            (cx.terms.function(func).domain.to_vec(), cx.terms.function(func).range);
        let convert = |terms: &mut Terms, term, sort, way: usize| match numberings.get(&sort) {
            Some(numbering) => terms.make(Op::Apply(numbering[way]), &[term]),
            None => term,
        };
        let variables: Args = domain.iter().map(|&sort| cx.terms.fresh_bound(sort)).collect();
        let args = variables.iter().zip(&domain).map(|(&x, &sort)| convert(cx.terms, x, sort, 1));
        let args: Args = args.collect();
        let result = translation.apply(cx.terms, func, &args);
        let body = convert(cx.terms, result, range, 0);
        model.complete_unwritably(func, cx.terms.define("", &variables, body));
    }
    Ok(Some(model))
}

#[derive(Default)]
struct Translation {
    sorts: BTreeMap<Sort, Sort>,
    constructors: BTreeMap<Func, u32>,
    /// For each inverse, the constructors that it undoes, and their fields.
    selectors: BTreeMap<Func, Vec<(u32, u32)>>,
    /// For each other function over those sorts, one over the datatypes.
    twins: BTreeMap<Func, Func>,
    has_failed: bool,
}

impl Translation {
    /// `None` unless the datatypes are well founded and infinite.
    fn new(terms: &mut Terms, injections: &Injections, has_others: bool) -> Option<Self> {
        let (mut this, mut group) = (Self::default(), BTreeMap::new());
        let constructor = |sorts: Vec<Sort>| Constructor {
            name: "".into(),
            fields: sorts.into_iter().map(|sort| Field { name: "".into(), sort }).collect(),
        };
        terms.sorts.begin_datatypes();
        let ranges: BTreeSet<Sort> =
            injections.keys().map(|&func| terms.function(func).range).collect();
        for sort in ranges {
            let head = terms.sorts.declare("", 0);
            this.sorts
                .insert(sort, terms.sorts.make(SortKind::Declared(head, Box::default())).ok()?);
            group.insert(
                sort,
                (head, Vec::from_iter(has_others.then(|| constructor(vec![Sort::INT])))),
            );
        }
        for (&func, inverses) in injections {
            let function = terms.function(func);
            let (_, own) = group.get_mut(&function.range)?;
            this.constructors.insert(func, own.len() as u32);
            for &(inverse, position) in inverses {
                this.selectors
                    .entry(inverse)
                    .or_default()
                    .push((own.len() as u32, position as u32));
            }
            own.push(constructor(function.domain.iter().map(|&sort| this.sort(sort)).collect()));
        }
        terms.sorts.define_datatypes(group.into_values().collect(), false).ok()?;
        this.sorts.values().all(|&sort| terms.sorts.size(sort).least == u64::MAX).then_some(this)
    }

    fn sort(&self, sort: Sort) -> Sort {
        self.sorts.get(&sort).copied().unwrap_or(sort)
    }

    /// All that have been given another meaning.
    fn functions(&self) -> Vec<Func> {
        self.constructors
            .keys()
            .chain(self.selectors.keys())
            .chain(self.twins.keys())
            .copied()
            .collect()
    }

    fn visit(&mut self, terms: &mut Terms, term: Term, args: Option<&[Term]>) -> Visit {
        let is_replaced = |part: &Term| self.sorts.contains_key(&terms.sort(*part));
        let changes = terms.args(term).iter().chain([&term]).any(is_replaced);
        match (terms.op(term), args) {
            (Op::Hinted, _) => Visit::SameAs(terms.args(term)[0]),
            (_, None) => Visit::Descend,
            _ if !changes => Visit::Descend,
            (Op::Bound(_), _) => Visit::Become(terms.fresh_bound(self.sort(terms.sort(term)))),
            (Op::Apply(func), Some(args)) => Visit::Become(self.apply(terms, func, args)),
            (op @ (Op::Eq | Op::Distinct | Op::Ite | Op::Forall), Some(args)) => {
                Visit::Become(terms.make(op, args))
            }
            _ => {
                self.has_failed = true;
                Visit::Become(terms.fresh_constant(self.sort(terms.sort(term))))
            }
        }
    }

    /// What stands for `func` at translated arguments.
    fn apply(&mut self, terms: &mut Terms, func: Func, args: &[Term]) -> Term {
        let range = self.sort(terms.function(func).range);
        if let Some(&constructor) = self.constructors.get(&func) {
            return terms.make_sorted(Op::Construct(constructor), args, range);
        }
        if let Some([(constructor, position), others @ ..]) =
            self.selectors.get(&func).map(Vec::as_slice)
        {
            let first = terms.make(Op::Field(*constructor, *position), args);
            return others.iter().fold(first, |rest, &(constructor, position)| {
                let [test, field] = [Op::Is(constructor), Op::Field(constructor, position)]
                    .map(|op| terms.make(op, args));
                terms.make(Op::Ite, &[test, field, rest])
            });
        }
        let domain: Vec<Sort> = args.iter().map(|&arg| terms.sort(arg)).collect();
        let twin = *self.twins.entry(func).or_insert_with(|| terms.declare("", &domain, range));
        terms.make(Op::Apply(twin), args)
    }
}
