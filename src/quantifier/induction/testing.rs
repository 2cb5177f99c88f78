//! Random testing: evaluating terms on small values, by the equations of the program.
//!
//! Each variable has a random value in each test. A result is unknown where the equations do not give one within small limits. Quantifiers range
//! over a few values only. So tests are a guide to which claims are worth a proof, and no answer
//! rests on them.

use crate::base::{Budget, Interner, Random, Stop, index_type};
use crate::model::{Heap, Value, meaning};
use crate::quantifier::recursion::equations::Program;
use crate::term::{Args, Func, Op, Quantified, Sort, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use std::collections::BTreeSet;

/// Evaluation recurses, to this depth at most.
const MAX_DEPTH: usize = 160;
/// A call that is made at no greater depth than this has had a fair chance.
const SHALLOW: usize = 4;
/// The steps allowed for one term in one test, since a function may take exponential time.
const MAX_STEPS: usize = 5000;
/// A tree with more nodes counts as unknown.
const MAX_NODES: u32 = 100;
/// The limits on the size of a random value, which tests take in turn. Small values are often equal,
/// and that satisfies hypotheses.
const SIZES: [usize; 8] = [3, 5, 2, 4, 3, 6, 1, 4];
/// From this test on, the limit on the size of a variable's value grows, up to the largest.
pub const FIRST_LARGE_TEST: usize = 1 << 20;
const LARGEST: usize = 30;
/// The values that a quantified variable takes.
const RANGE: usize = 16;
/// The results of a free function are among this many values.
const FREE_RESULTS: usize = 5;

index_type!(
    /// An interned [`Datum`].
    Outcome
);

type Outcomes = SmallVec<[Outcome; 3]>;
type Bindings = SmallVec<[(Term, Outcome); 8]>;

#[derive(Clone, PartialEq, Eq, Hash)]
enum Datum {
    Scalar(Value),
    Tree { constructor: u32, fields: Outcomes, nodes: u32 },
}

/// Of some consecutive tests: those in which a literal is true, and those in which it is false.
#[derive(Clone, Copy, Default)]
pub struct Block {
    pub yes: u16,
    pub no: u16,
}

#[derive(Clone)]
pub struct Tester {
    /// The results of each literal that has been tested.
    pub blocks: FxHashMap<Term, Vec<Block>>,
    data: Interner<Outcome, Datum>,
    pub unknown: Outcome,
    truths: [Outcome; 2],
    /// Of each constant, in each test that has needed it.
    values: FxHashMap<(Term, usize), Outcome>,
    calls: FxHashMap<(Func, Outcomes), Outcome>,
    /// The functions that no axiom constrains. They get arbitrary results.
    free: BTreeSet<Func>,
    /// The constants that have one value in all tests.
    fixed: FxHashSet<Term>,
    random: Random,
    heap: Heap,
}

/// One evaluation.
struct Run<'a> {
    tester: &'a mut Tester,
    terms: &'a Terms,
    program: &'a Program,
    test: usize,
    steps: usize,
}

impl Tester {
    pub fn new(free: BTreeSet<Func>, fixed: FxHashSet<Term>) -> Self {
        let mut data = Interner::default();
        let [unknown, no, yes] = [Value::Unknown, Value::Bool(false), Value::Bool(true)]
            .map(|value| data.intern(Datum::Scalar(value)));
        let (blocks, values, calls, random, heap) = Default::default();
        Self { blocks, data, unknown, truths: [no, yes], values, calls, free, fixed, random, heap }
    }

    pub fn truth(&self, holds: bool) -> Outcome {
        self.truths[usize::from(holds)]
    }

    /// Forgets all results, so that the constants get other values.
    pub fn draw_again(&mut self) {
        self.blocks.clear();
        self.values.clear();
        self.calls.clear();
    }

    /// The result of a closed term in one test.
    pub fn outcome(
        &mut self,
        terms: &Terms,
        program: &Program,
        term: Term,
        test: usize,
        budget: &Budget,
    ) -> Result<Outcome, Stop> {
        let mut run = Run { tester: self, terms, program, test, steps: 0 };
        let outcome = run.evaluate(term, &Bindings::new(), 0);
        budget.spend(1 + run.steps / 2).map(|()| outcome)
    }

    /// A result as a term, in which the elements of uninterpreted sorts are the constants in `names`.
    pub fn spell(
        &self,
        terms: &mut Terms,
        outcome: Outcome,
        sort: Sort,
        names: &mut FxHashMap<Outcome, Term>,
    ) -> Option<Term> {
        match &self.data[outcome] {
            Datum::Scalar(Value::Element(..)) => {
                Some(*names.entry(outcome).or_insert_with(|| terms.fresh_constant(sort)))
            }
            Datum::Scalar(value) => value.to_literal(terms, sort),
            Datum::Tree { constructor, fields, .. } => {
                let declared = terms.sorts.constructors(sort)[*constructor as usize].clone();
                let fields = fields.iter().zip(&declared.fields);
                let fields = fields.map(|(&own, field)| self.spell(terms, own, field.sort, names));
                let fields = fields.collect::<Option<Args>>()?;
                Some(terms.make_sorted(Op::Construct(*constructor), &fields, sort))
            }
        }
    }

    fn scalar(&mut self, value: Value) -> Outcome {
        match value {
            Value::Composite(_) => self.unknown,
            Value::Number(number) if number.words() > 2 => self.unknown,
            value => self.data.intern(Datum::Scalar(value)),
        }
    }

    fn tree(&mut self, constructor: u32, fields: Outcomes) -> Outcome {
        let nodes_of = |&field: &Outcome| match self.data[field] {
            Datum::Tree { nodes, .. } => nodes,
            Datum::Scalar(_) => 0,
        };
        let nodes = 1 + fields.iter().map(nodes_of).sum::<u32>();
        if nodes > MAX_NODES || fields.contains(&self.unknown) {
            return self.unknown;
        }
        self.data.intern(Datum::Tree { constructor, fields, nodes })
    }
}

impl Run<'_> {
    /// The value of a constant in this test.
    fn draw(&mut self, constant: Term) -> Outcome {
        let test = if self.tester.fixed.contains(&constant) { 0 } else { self.test };
        if let Some(&drawn) = self.tester.values.get(&(constant, test)) {
            return drawn;
        }
        let (sort, limit) = (self.terms.sort(constant), SIZES[test % SIZES.len()]);
        let drawn = match test.checked_sub(FIRST_LARGE_TEST) {
            Some(number) => {
                let size = self.tester.random.below(2 + number.min(LARGEST));
                self.of_size(sort, size, limit, 0)
            }
            None => self.sample(sort, limit, 0),
        };
        self.tester.values.insert((constant, test), drawn);
        drawn
    }

    /// A value of a random size, up to `limit`.
    fn sample(&mut self, sort: Sort, limit: usize, depth: usize) -> Outcome {
        let size = self.tester.random.below(limit + 1);
        let is_negated = sort.is_numeric() && self.tester.random.one_in(6);
        self.of_size(sort, if is_negated { !(size / 2) } else { size }, limit, depth)
    }

    /// A tree with about `size` inner nodes, or the scalar with that number. Other fields are sampled
    /// up to `limit`.
    fn of_size(&mut self, sort: Sort, size: usize, limit: usize, depth: usize) -> Outcome {
        let sorts = &self.terms.sorts;
        self.steps += 1;
        if sort.is_numeric() {
            return self.tester.scalar(Value::Number((size as i64).into()));
        }
        if !sorts.is_datatype(sort) {
            let value = self.tester.heap.nth(sorts, sort, size as u64 % sorts.size(sort).in_model);
            return self.tester.scalar(value);
        }
        if !sorts.has_finite_trees(sort) || depth > MAX_DEPTH || self.steps > MAX_STEPS {
            return self.tester.unknown;
        }
        let constructors = sorts.constructors(sort);
        let is_child = |field: &crate::term::Field| sorts.are_mutually_recursive(sort, field.sort);
        let fits = |&at: &usize| constructors[at].fields.iter().any(is_child) == (size > 0);
        let mut choices: Vec<usize> = (0..constructors.len()).filter(fits).collect();
        if choices.is_empty() {
            choices.extend(if size > 0 { 0..constructors.len() } else { 0..0 });
        }
        let chosen = match choices.len() {
            0 => sorts.base_constructor(sort),
            count => choices[self.tester.random.below(count)],
        };
        let fields = &constructors[chosen].fields;
        let (mut left, mut children) =
            (size.saturating_sub(1), fields.iter().filter(|field| is_child(field)).count());
        let mut parts = Outcomes::new();
        for field in fields {
            parts.push(if is_child(field) {
                children -= 1;
                let share = if children == 0 { left } else { self.tester.random.below(left + 1) };
                left -= share;
                self.of_size(field.sort, share, limit, depth + 1)
            } else {
                self.sample(field.sort, limit.saturating_sub(usize::from(limit > 3)), depth + 1)
            });
        }
        self.tester.tree(chosen as u32, parts)
    }

    fn evaluate(&mut self, term: Term, bindings: &Bindings, depth: usize) -> Outcome {
        let (terms, unknown, [no, yes]) = (self.terms, self.tester.unknown, self.tester.truths);
        let (op, args) = (terms.op(term), terms.args(term));
        self.steps += 1;
        if self.steps > MAX_STEPS || depth > MAX_DEPTH {
            return unknown;
        }
        match op {
            Op::Bound(_) => bindings.iter().rfind(|pair| pair.0 == term).map_or(unknown, |p| p.1),
            Op::Ite => match self.evaluate(args[0], bindings, depth + 1) {
                condition if condition == unknown => unknown,
                condition => {
                    self.evaluate(args[2 - usize::from(condition == yes)], bindings, depth + 1)
                }
            },
            Op::And | Op::Or => {
                let (mut result, decisive) =
                    if matches!(op, Op::And) { (yes, no) } else { (no, yes) };
                for &arg in args {
                    match self.evaluate(arg, bindings, depth + 1) {
                        own if own == decisive => return own,
                        own if own == unknown => result = unknown,
                        _ => {}
                    }
                }
                result
            }
            Op::Forall => {
                let parts = Quantified::of(terms, term);
                self.for_all(&parts.variables, parts.body, bindings, depth + 1)
            }
            _ if op.hides_args() => unknown,
            _ if terms.is_constant(term) => self.draw(term),
            _ => {
                let args =
                    args.iter().map(|&arg| self.evaluate(arg, bindings, depth + 1)).collect();
                self.apply(term, args, depth + 1)
            }
        }
    }

    fn for_all(
        &mut self,
        variables: &[Term],
        body: Term,
        outer: &Bindings,
        depth: usize,
    ) -> Outcome {
        let [x, others @ ..] = variables else { return self.evaluate(body, outer, depth) };
        let (sort, [no, mut result]) = (self.terms.sort(*x), self.tester.truths);
        for n in 0..RANGE {
            if self.steps > MAX_STEPS || depth > MAX_DEPTH {
                return self.tester.unknown;
            }
            let size = if sort.is_numeric() { n.wrapping_sub(4) } else { n / 2 };
            let mut bindings = outer.clone();
            bindings.push((*x, self.of_size(sort, size, SIZES[0], depth)));
            match self.for_all(others, body, &bindings, depth + 1) {
                own if own == no => return no,
                own if own == self.tester.unknown => result = own,
                _ => {}
            }
        }
        result
    }

    /// The operator of `term` at `args`.
    fn apply(&mut self, term: Term, args: Outcomes, depth: usize) -> Outcome {
        let (tester, op) = (&mut *self.tester, self.terms.op(term));
        let (unknown, [no, _]) = (tester.unknown, tester.truths);
        match (op, &args[..]) {
            _ if args.contains(&unknown) => unknown,
            (Op::Eq, [a, b]) => tester.truth(a == b),
            (Op::Not, &[a]) => tester.truth(a == no),
            (Op::Construct(constructor), _) => tester.tree(constructor, args),
            (Op::Field(owner, position), &[data]) => match &tester.data[data] {
                Datum::Tree { constructor, fields, .. } if *constructor == owner => {
                    fields[position as usize]
                }
                _ => unknown,
            },
            (Op::Count(sort, constructor), &[tree]) => {
                let root = (self.terms.sort(self.terms.args(term)[0]), tree);
                let count = self.count(root, (sort, constructor));
                self.tester.scalar(Value::Number(count.into()))
            }
            (Op::Apply(func), _) => {
                let key = (func, args);
                if let Some(&known) = tester.calls.get(&key) {
                    return known;
                }
                let result = self.call(term, &key.1, depth);
                // With more steps left, another evaluation may get further.
                if self.steps <= MAX_STEPS || depth <= SHALLOW {
                    self.tester.calls.insert(key, result);
                }
                result
            }
            (_, []) => tester.scalar(Value::of_literal(self.terms, term).unwrap_or(Value::Unknown)),
            _ => {
                let scalar = |&arg: &Outcome| match &tester.data[arg] {
                    Datum::Scalar(value) => Some(value.clone()),
                    Datum::Tree { .. } => None,
                };
                let values: Option<SmallVec<[Value; 3]>> = args.iter().map(scalar).collect();
                let result = values.and_then(|values| meaning::apply(op, &values));
                tester.scalar(result.unwrap_or(Value::Unknown))
            }
        }
    }

    fn call(&mut self, term: Term, args: &[Outcome], depth: usize) -> Outcome {
        let (terms, op) = (self.terms, self.terms.op(term));
        for equation in self.program.equations(op) {
            let mut bindings = Bindings::new();
            let mut pairs = terms.args(equation.call).iter().zip(args);
            if !pairs.all(|(&pattern, &arg)| self.bind(pattern, arg, &mut bindings)) {
                continue;
            }
            match self.evaluate(equation.guard, &bindings, depth + 1) {
                guard if guard == self.tester.truth(false) => {}
                guard if guard == self.tester.unknown => return guard,
                _ => return self.evaluate(equation.result, &bindings, depth + 1),
            }
        }
        match op {
            Op::Apply(func) if self.tester.free.contains(&func) => {
                self.sample(terms.sort(term), FREE_RESULTS, depth)
            }
            _ => self.tester.unknown,
        }
    }

    fn count(&mut self, root: (Sort, Outcome), counted: (Sort, u32)) -> i64 {
        let (sorts, mut open, mut count) = (&self.terms.sorts, vec![root], 0);
        while let Some((sort, tree)) = open.pop() {
            if let Datum::Tree { constructor, fields, .. } = &self.tester.data[tree]
                && sorts.are_mutually_recursive(sort, root.0)
            {
                let declared = &sorts.constructors(sort)[*constructor as usize].fields;
                open.extend(declared.iter().map(|field| field.sort).zip(fields.iter().copied()));
                count += i64::from((sort, *constructor) == counted);
            }
        }
        count
    }

    fn bind(&mut self, pattern: Term, outcome: Outcome, bindings: &mut Bindings) -> bool {
        let terms = self.terms;
        match (terms.op(pattern), &self.tester.data[outcome]) {
            (Op::Bound(_), _) if bindings.iter().all(|pair| pair.0 != pattern) => {
                bindings.push((pattern, outcome));
                true
            }
            (Op::Construct(wanted), Datum::Tree { constructor, fields, .. }) => {
                let mut pairs = terms.args(pattern).iter().zip(fields.clone());
                wanted == *constructor && pairs.all(|(&own, field)| self.bind(own, field, bindings))
            }
            _ => self.evaluate(pattern, bindings, 0) == outcome,
        }
    }
}
