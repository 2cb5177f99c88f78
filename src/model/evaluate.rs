//! A model, and the evaluator that gives the value of any term in it.
//!
//! A model is total. Whatever the search left open is the first value of its sort: an unused
//! constant, a function at arguments that are not in its table, or a division by zero that no
//! assertion depends on. A function can also have a *completion*, a macro that gives those other
//! results.
//!
//! One exception is a function whose axioms are known to have a model that is too large to
//! write down. Outside its table, it evaluates to `Value::Unknown`. So does a recursive call that
//! does not seem to end.

use super::{Composite, Dependencies, Heap, Ranking, Value, floats, irrational, meaning};
use crate::base::{Budget, Needs, ScopedMap, Stop, walk};
use crate::num::{Float, Rounding};
use crate::term::{Args, Func, Op, Sort, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use std::collections::BTreeMap;

/// Constants that preprocessing eliminated, each with the term that gives its value.
pub type Definitions = ScopedMap<Term, Term>;

/// The chosen results of one function, by canonical arguments.
pub type Table = FxHashMap<Box<[Value]>, Value>;

/// With recursive functions, a connective stops at the first argument that decides it, so that
/// recursion ends. That takes quadratic time, so it is done only up to this many arguments.
pub const MAX_SHORT_CIRCUIT: usize = 64;

/// Where recursion may not end, a call that takes more work than this has an unknown value.
const MAX_WORK_FOR_RECURSION: u64 = 1_000_000;

const TRUTHS: &[Value] = &[Value::Bool(false), Value::Bool(true)];

/// The macro that gives a function's results off its table.
#[derive(Clone, Copy)]
pub(super) struct Completion {
    pub body: Func,
    /// Whether it also gives those on the table.
    pub is_whole: bool,
}

/// What goes with a function from values to the elements that stand for them.
#[derive(Clone)]
pub(super) struct Numbering {
    pub inverse: Func,
    /// No element has this number yet, or a greater one.
    pub next: u32,
}

#[derive(Clone, Default)]
pub struct Model {
    pub heap: Heap,
    /// By [`table_key`]: declared functions, and the operators whose results may be open.
    pub(super) tables: FxHashMap<(Op, Sort), Table>,
    pub(super) completions: FxHashMap<Func, Completion>,
    recursive: FxHashSet<Func>,
    /// If recursion may not end: the count of work at which the present evaluation gives it up.
    deadline: Option<u64>,
    has_diverged: bool,
    /// Functions whose results off their tables exist, but are not known.
    pub(super) partial: FxHashSet<Func>,
    /// Functions whose completions rest on a numbering, which no term can write.
    pub(super) unwritable: FxHashSet<Func>,
    pub(super) numberings: FxHashMap<Func, Numbering>,
    /// The elements of the uninterpreted sorts that are finite.
    pub universes: FxHashMap<Sort, Vec<u32>>,
    /// In `TRUTHS`, and beyond those in `values`. Most terms are formulas, which so take no room there.
    positions: ScopedMap<Term, u32>,
    values: Vec<Value>,
}

impl Model {
    /// Gives a constant its value, before anything is evaluated.
    pub fn set(&mut self, term: Term, value: Value) {
        if let Value::Bool(holds) = value {
            self.positions.insert(term, holds.into());
        } else if !self.positions.contains(term) {
            self.positions.insert(term, (TRUTHS.len() + self.values.len()) as u32);
            self.values.push(value);
        }
    }

    /// Fixes the result of the operator of `application` at `args`.
    pub fn choose(&mut self, terms: &Terms, application: Term, args: Box<[Value]>, result: Value) {
        self.tables.entry(table_key(terms, application)).or_default().insert(args, result);
    }

    /// The same, unless the standard gives a result there, or one has been chosen.
    pub fn choose_if_open(
        &mut self,
        terms: &Terms,
        application: Term,
        args: Box<[Value]>,
        result: Value,
    ) {
        let is_open = match (terms.op(application), &args[..]) {
            (Op::Div | Op::IntDiv | Op::Mod, [_, divisor]) => *divisor == Value::Number(0.into()),
            _ => self.specified(terms, application, &args).is_none(),
        };
        if is_open {
            self.tables
                .entry(table_key(terms, application))
                .or_default()
                .entry(args)
                .or_insert(result);
        }
    }

    /// Gives `func` the results of the macro `body` off its table, or if `is_whole`, everywhere.
    pub fn complete(&mut self, func: Func, body: Func, is_whole: bool) {
        self.completions.insert(func, Completion { body, is_whole });
    }

    /// The same, for a macro that uses the functions of [`Model::number_values`].
    pub fn complete_unwritably(&mut self, func: Func, body: Func) {
        self.complete(func, body, true);
        self.unwritable.insert(func);
    }

    /// The new element for `value`, if `func` is one that gives elements.
    pub(super) fn number_anew(&mut self, terms: &Terms, func: Func, value: Value) -> Option<Value> {
        let Numbering { inverse, next } = self.numberings.get_mut(&func)?;
        let element = Value::Element(terms.function(func).range, *next);
        *next = next.checked_add(1)?;
        for (own, arg, result) in [(func, &value, &element), (*inverse, &element, &value)] {
            let table =
                self.tables.entry((Op::Apply(own), terms.function(own).domain[0])).or_default();
            table.insert([arg.clone()].into(), result.clone());
        }
        Some(element)
    }

    /// Makes `table` all that is known of `func`, which has arguments.
    pub fn tabulate(&mut self, terms: &Terms, func: Func, table: Table) {
        self.tables.insert((Op::Apply(func), terms.function(func).domain[0]), table);
        self.completions.remove(&func);
    }

    pub fn table_size(&self, terms: &Terms, func: Func) -> usize {
        self.tables.get(&(Op::Apply(func), terms.function(func).domain[0])).map_or(0, Table::len)
    }

    /// Makes the results of `func` off its table unknown.
    pub fn leave_open(&mut self, func: Func) {
        self.partial.insert(func);
    }

    pub fn is_partial(&self) -> bool {
        !self.partial.is_empty()
    }

    /// Has each function computed by its macro alone, which may call it. That must terminate, unless
    /// [`Model::bound_recursion`] follows.
    pub fn define_recursively(&mut self, definitions: &[(Func, Func)]) {
        for &(func, body) in definitions {
            self.tables.retain(|&(op, _), _| op != Op::Apply(func));
            self.complete(func, body, true);
            self.recursive.insert(func);
        }
    }

    pub fn bound_recursion(&mut self) {
        self.deadline = Some(0);
    }

    /// Whether the evaluation of a recursive call has been given up.
    pub fn has_diverged(&self) -> bool {
        self.has_diverged
    }

    pub fn has_recursion(&self) -> bool {
        !self.recursive.is_empty()
    }

    pub fn is_recursive(&self, func: Func) -> bool {
        self.recursive.contains(&func)
    }

    /// Forgets everything but the heap.
    pub fn clear(&mut self) {
        self.forget_since(0);
        self.tables.clear();
        self.completions.clear();
        self.recursive.clear();
        (self.deadline, self.has_diverged) = (None, false);
        self.partial.clear();
        self.unwritable.clear();
        self.numberings.clear();
        self.universes.clear();
    }

    /// The terms that have been given a value, or evaluated.
    pub fn valued_terms(&self) -> &[Term] {
        self.positions.keys()
    }

    /// Forgets all values, and returns those of the constants and quantified formulas.
    pub(super) fn take_given_values(&mut self, terms: &Terms) -> Vec<(Term, Value)> {
        let given = self.valued_terms().iter().copied();
        let given = given.filter(|&term| terms.is_constant(term) || terms.op(term) == Op::Forall);
        let given = given.map(|term| (term, self.at(self.positions[term]).clone())).collect();
        self.forget_since(0);
        given
    }

    /// Where an equation has eliminated a constant in favour of a lambda, gives the constant that
    /// lambda as written. Its rewritten form is the same array, but evaluation could not tell unless
    /// both are pointwise.
    pub fn adopt_lambdas(
        &mut self,
        terms: &mut Terms,
        definitions: &Definitions,
        assertions: impl Iterator<Item = Term>,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let mut adopted = BTreeMap::new();
        for assertion in assertions {
            let Some([a, b]) = terms.matches(Op::Eq, assertion) else { continue };
            let (constant, lambda) = if terms.op(a) == Op::Lambda { (b, a) } else { (a, b) };
            if terms.op(lambda) != Op::Lambda
                || !definitions.contains(constant)
                || adopted.contains_key(&constant)
            {
                continue;
            }
            let rewritten = definitions[constant];
            if terms.op(rewritten) == Op::Lambda
                && Dependencies::of(terms, rewritten, budget)?.is_some()
                && let Some(Dependencies { arrays, .. }) = Dependencies::of(terms, lambda, budget)?
                && !arrays.iter().any(|array| adopted.contains_key(array))
            {
                continue;
            }
            // As written, it may depend on the constant in ways that rewriting removed.
            let (mut open, mut reached) = (vec![lambda], FxHashSet::default());
            while let Some(term) = open.pop() {
                if reached.insert(term) {
                    open.extend(
                        terms
                            .args(term)
                            .iter()
                            .copied()
                            .chain(adopted.get(&term).copied())
                            .chain(definitions.get(term)),
                    );
                    if let Op::Call(func) = terms.op(term) {
                        open.extend(terms.function(func).definition);
                    }
                }
            }
            if !reached.contains(&constant) {
                adopted.insert(constant, lambda);
                let value = self.heap.intern(Composite::Lambda(lambda));
                self.set(constant, value.clone());
                self.set(lambda, value);
            }
        }
        Ok(())
    }

    /// The value of a term without free variables; canonical unless it rests on a lambda.
    pub fn evaluate(
        &mut self,
        terms: &mut Terms,
        definitions: &Definitions,
        root: Term,
        budget: &Budget,
    ) -> Result<Value, Stop> {
        self.deadline = self.deadline.map(|_| budget.work() + MAX_WORK_FOR_RECURSION);
        walk(root, |term, needs| {
            if self.known(term).is_none() {
                let same_as = match definitions.get(term) {
                    None => terms.expand(term, budget)?,
                    definition => definition,
                };
                let value = match same_as {
                    Some(other) => self.need(other, needs),
                    None => self.step(terms, term, needs, budget)?,
                };
                if let Some(value) = value {
                    self.set(term, value);
                }
            }
            budget.spend(1)
        })?;
        let value = self.at(self.positions[root]).clone();
        Ok(match self.heap.canonical(&terms.sorts, &value) {
            Value::Unknown => value,
            canonical => canonical,
        })
    }

    /// Whether all `formulas` are true. The last go first, being the likeliest to fail.
    pub fn satisfies(
        &mut self,
        terms: &mut Terms,
        definitions: &Definitions,
        formulas: &[Term],
        budget: &Budget,
    ) -> Result<bool, Stop> {
        for &formula in formulas.iter().rev() {
            if self.evaluate(terms, definitions, formula, budget)? != Value::Bool(true) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    pub fn mark(&self) -> usize {
        self.positions.len()
    }

    pub fn forget_since(&mut self, mark: usize) {
        let mut forgotten = self.valued_terms()[mark..].iter();
        let first =
            forgotten.find_map(|&term| (self.positions[term] as usize).checked_sub(TRUTHS.len()));
        self.values.truncate(first.unwrap_or(usize::MAX));
        self.positions.truncate(mark);
    }

    /// The same, and gives the memory back.
    pub fn release_since(&mut self, mark: usize) {
        self.forget_since(mark);
        self.positions.release_memory();
        self.values.shrink_to_fit();
    }

    /// The truth of a formula that has been evaluated.
    pub fn known_truth(&self, formula: Term) -> Option<bool> {
        if let Some(&Value::Bool(holds)) = self.known(formula) { Some(holds) } else { None }
    }

    fn known(&self, term: Term) -> Option<&Value> {
        self.positions.get(term).map(|position| self.at(position))
    }

    #[inline]
    fn at(&self, position: u32) -> &Value {
        value_at(&self.values, position)
    }

    fn need(&self, term: Term, needs: &mut Needs<Term>) -> Option<Value> {
        let value = self.known(term).cloned();
        if value.is_none() {
            needs.push(term);
        }
        value
    }

    /// The value of `term`, or `None` while it waits for others.
    fn step(
        &mut self,
        terms: &mut Terms,
        term: Term,
        needs: &mut Needs<Term>,
        budget: &Budget,
    ) -> Result<Option<Value>, Stop> {
        let (op, args) = (terms.op(term), terms.args(term));
        match op {
            Op::Forall | Op::Exists | Op::Bound(_) => return Ok(Some(Value::Unknown)),
            Op::Hinted => return Ok(self.need(args[0], needs)),
            Op::Lambda => return self.lambda(terms, term, needs, budget),
            Op::BackReference(member) => return Ok(Some(Value::Element(terms.sort(term), member))),
            Op::Ite => {
                return Ok(self.need(args[0], needs).and_then(|condition| match condition {
                    Value::Bool(holds) => self.need(args[if holds { 1 } else { 2 }], needs),
                    _ => Some(Value::Unknown),
                }));
            }
            Op::And | Op::Or | Op::Implies
                if !self.recursive.is_empty() && args.len() <= MAX_SHORT_CIRCUIT =>
            {
                for (position, &arg) in args.iter().enumerate() {
                    let Some(value) = self.need(arg, needs) else { return Ok(None) };
                    if value == Value::Bool(op == Op::Or || (op == Op::Implies && position == 1)) {
                        return Ok(Some(Value::Bool(op != Op::And)));
                    }
                }
            }
            _ if needs.wait_for(args.iter().copied().filter(|&arg| self.known(arg).is_none())) => {
                return Ok(None);
            }
            _ => {}
        }

        let mut values: SmallVec<[Value; 3]> =
            args.iter().filter_map(|&arg| self.known(arg).cloned()).collect();
        if op == Op::Eq && values[0] == values[1] && values[0] != Value::Unknown {
            return Ok(Some(Value::Bool(true)));
        }
        if op.takes_function() {
            let spelled = self.heap.traversal(terms, term, &values[values.len() - 1], budget)?;
            return Ok(spelled.map_or(Some(Value::Unknown), |spelled| self.need(spelled, needs)));
        }
        let kept_lazy = usize::from(matches!(op, Op::Select | Op::Store));
        for value in &mut values[kept_lazy..] {
            match value {
                Value::Composite(_) => *value = self.heap.canonical(&terms.sorts, value),
                Value::Bits(bits) => budget.spend(bits.width() as usize / 64)?,
                Value::Float(float) => budget.spend(floats::cost(op, float.format()))?,
                _ => {}
            }
        }
        let numbers = values.iter().filter_map(|value| match value {
            Value::Number(number) => Some(number),
            _ => None,
        });
        meaning::pay(op, numbers, budget)?;
        if values.contains(&Value::Unknown) {
            return Ok(Some(despite_unknown(op, &values)));
        }
        if op == Op::Select {
            let (index, mut work) = (args[1], 0);
            let element = self.heap.read(&values[0], &values[1], &mut work);
            budget.spend(work)?;
            return Ok(match element {
                Ok(element) => Some(element),
                Err(lambda) => self.need(terms.make(op, &[lambda, index]), needs),
            });
        }
        if op == Op::Default {
            return Ok(match self.heap.default_element(&values[0]) {
                Ok(element) => Some(element),
                Err(lambda) if lambda == args[0] => Some(Value::Unknown),
                Err(lambda) => self.need(terms.make(op, &[lambda]), needs),
            });
        }
        if (matches!(op, Op::Root(_) | Op::Radical(_))
            || values.iter().any(|value| matches!(value, Value::Irrational(_))))
            && let Some(value) = irrational::apply(op, &values, budget)?
        {
            return Ok(Some(value));
        }
        if let Some(value) = self.structural(terms, term, &values, budget)? {
            return Ok(Some(value));
        }
        if let Some(value) = self.specified(terms, term, &values) {
            return Ok(Some(value));
        }
        let chosen =
            self.tables.entry(table_key(terms, term)).or_default().get(&values[..]).cloned();
        Ok(match op {
            Op::Apply(func) if chosen.is_none() && self.partial.contains(&func) => {
                Some(Value::Unknown)
            }
            Op::Apply(func)
                if self.deadline.is_some_and(|deadline| budget.work() > deadline)
                    && self.recursive.contains(&func) =>
            {
                self.has_diverged = true;
                Some(Value::Unknown)
            }
            Op::Apply(func)
                if chosen.is_none()
                    && let Some(&Completion { body, .. }) = self.completions.get(&func) =>
            {
                let spelled = terms
                    .copy_args(term)
                    .into_iter()
                    .zip(&values)
                    .map(|(arg, value)| self.heap.to_term(terms, value, terms.sort(arg)));
                match spelled.collect::<Option<Args>>() {
                    Some(args) => self.need(terms.make(Op::Call(body), &args), needs),
                    None => Some(Value::Unknown),
                }
            }
            Op::Apply(func) if chosen.is_none() && self.numberings.contains_key(&func) => {
                Some(self.number_anew(terms, func, values[0].clone()).unwrap_or(Value::Unknown))
            }
            _ => Some(chosen.unwrap_or_else(|| self.default_result(terms, term))),
        })
    }

    /// A lambda that is constant nearly everywhere becomes a table, which can be compared.
    fn lambda(
        &mut self,
        terms: &mut Terms,
        lambda: Term,
        needs: &mut Needs<Term>,
        budget: &Budget,
    ) -> Result<Option<Value>, Stop> {
        let Model { heap, positions, values, .. } = self;
        let mut is_waiting = false;
        let value_of = |term| {
            let value = positions.get(term).map(|position| value_at(values, position).clone());
            if value.is_none() {
                needs.push(term);
                is_waiting = true;
            }
            value
        };
        let table = heap.tabulate(terms, lambda, value_of, budget)?;
        Ok((!is_waiting).then(|| table.unwrap_or_else(|| heap.intern(Composite::Lambda(lambda)))))
    }

    /// The result of the operator of `application` where nothing has been chosen.
    pub fn default_result(&mut self, terms: &Terms, application: Term) -> Value {
        match terms.matches(Op::FpToBits, application).and_then(|[float]| terms.format(float)) {
            Some(format) => Value::Bits(Float::nan(format).to_bits()),
            None => self.heap.nth(&terms.sorts, terms.sort(application), 0),
        }
    }

    fn mode(&self, value: &Value) -> Option<Rounding> {
        let Composite::Data { constructor, .. } = self.heap.get(value)? else { return None };
        Rounding::ALL.get(*constructor as usize).copied()
    }

    /// Evaluates the operators whose work grows with the size of their arguments' values.
    pub fn structural(
        &mut self,
        terms: &Terms,
        term: Term,
        args: &[Value],
        budget: &Budget,
    ) -> Result<Option<Value>, Stop> {
        let op = terms.op(term);
        if let Some(order) = op.order() {
            return Ranking::new(terms.order(order).clone(), &mut self.heap, budget)
                .apply(op, args)
                .map(Some);
        }
        Ok(match op {
            Op::Cyclic(member) => Some(
                self.heap.close_cycles(&terms.sorts, args, budget)?.swap_remove(member as usize),
            ),
            Op::Subterm => {
                let subtrees = self.heap.subtrees(&args[1]);
                budget.spend(subtrees.len())?;
                Some(Value::Bool(subtrees.contains(&args[0])))
            }
            Op::FpFromReal(..) if let Value::Irrational(_) = args[1] => {
                let Some((mode, number)) = self.mode(&args[0]).zip(args[1].as_real()) else {
                    return Ok(None);
                };
                floats::round_irrational(op, mode, &number, budget)?
            }
            Op::SeqNth => None,
            Op::SetUnion | Op::SetInter | Op::SetMinus | Op::SetCard => {
                Some(self.heap.apply_set(&terms.sorts, op, args, budget)?)
            }
            _ if op.is_about_sequences() => {
                Some(self.heap.apply_sequence(terms, term, args, budget)?)
            }
            _ if args.iter().any(|arg| self.heap.language(arg).is_some()) => {
                Some(self.heap.compare_languages(op, args, budget)?)
            }
            _ => None,
        })
    }

    /// The result of `term`'s operator at `args`, where the standard gives one.
    fn specified(&mut self, terms: &Terms, term: Term, args: &[Value]) -> Option<Value> {
        let (op, sort) = (terms.op(term), terms.sort(term));
        match (op, args.first().and_then(|first| self.heap.get(first))) {
            (Op::Store, _) => Some(self.heap.update(&args[0], args[1].clone(), args[2].clone())),
            (Op::Count(owner, counted), _) => {
                self.heap.count(&terms.sorts, owner, counted, &args[0]).map(Value::Number)
            }
            (Op::ConstArray, _) => {
                Some(self.heap.table(&terms.sorts, sort, args[0].clone(), BTreeMap::new()))
            }
            (Op::Construct(constructor), _) => {
                Some(self.heap.intern(Composite::Data { sort, constructor, fields: args.into() }))
            }
            (Op::Is(tested), Some(Composite::Data { constructor, .. })) => {
                Some(Value::Bool(tested == *constructor))
            }
            (Op::Field(owner, position), Some(Composite::Data { constructor, fields, .. })) => {
                (owner == *constructor).then(|| fields[position as usize].clone())
            }
            (Op::SeqNth, _) => self.heap.item(&args[0], &args[1]),
            _ if op.takes_mode() => floats::apply(op, self.mode(&args[0])?, &args[1..]),
            _ if args.is_empty() => Value::of_literal(terms, term),
            _ => meaning::apply(op, args),
        }
    }
}

#[inline]
fn value_at(values: &[Value], position: u32) -> &Value {
    let position = position as usize;
    TRUTHS.get(position).unwrap_or_else(|| &values[position - TRUTHS.len()])
}

/// The operator, and the sort of its first argument other than a rounding mode that it takes.
pub(super) fn table_key(terms: &Terms, application: Term) -> (Op, Sort) {
    let first = terms.operands(application).first();
    (terms.op(application), first.map_or(Sort::BOOL, |&arg| terms.sort(arg)))
}

/// The result when some argument is unknown: a connective may still be decided by the others.
fn despite_unknown(op: Op, args: &[Value]) -> Value {
    const TRUE: Value = Value::Bool(true);
    const FALSE: Value = Value::Bool(false);
    match op {
        Op::And if args.contains(&FALSE) => FALSE,
        Op::Or if args.contains(&TRUE) => TRUE,
        Op::Implies if args[0] == FALSE || args[1] == TRUE => TRUE,
        _ => Value::Unknown,
    }
}
