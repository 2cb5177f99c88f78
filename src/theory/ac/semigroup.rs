//! Checking and building the model of one AC symbol, with or without a unit.
//!
//! A value that is first met as an argument is a *generator*. Every other value among the arguments
//! and results is written as a multiset of generators, called a *word*. An application whose result
//! already has a word gives an equation, and [`super::multisets`] completes those equations.
//!
//! If two different values have the same normal form, a lemma says that they are equal. Otherwise
//! the normal forms are a model. To print it, we make it finite: each generator gets a period, and
//! all products that divide no known value are merged into one element.

use super::multisets::{Multiset, Origins, System};
use crate::base::{Budget, Stop};
use crate::kernel::Context;
use crate::model::{Model, Table, Value};
use crate::term::{Func, Op, Sort, Term, Terms};
use crate::theory::applications::{
    Application, LemmaFilter, applications, equate_unless_same, fresh_values,
};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// The work allowed for finding a finite model. Beyond it, the symbol is left partial in the model.
const WORK_FOR_TABLE: u64 = 25_000_000;
/// The work allowed for listing divisors before products are merged, which is slower but leaves
/// fewer.
const WORK_BEFORE_MERGING: u64 = 200_000;
/// The longest period that is tried for a generator. Each try costs a completion.
const MAX_PERIOD: u64 = 24;
/// The largest multiplication table that is written into a model.
const MAX_TABLE_ENTRIES: usize = 20_000;

/// The quantifiers about one symbol.
#[derive(Clone, Default)]
pub struct Semigroup {
    pub commutativity: Option<Term>,
    pub associativity: Option<Term>,
    /// Each unit with its quantifier.
    pub units: Vec<(Term, Term)>,
}

struct Member {
    value: Value,
    term: Term,
    word: Multiset,
    origins: Origins,
}

/// A presentation of the semigroup by generators and equations. A generator's number is its
/// position among the members.
#[derive(Default)]
struct Presentation {
    members: Vec<Member>,
    positions: FxHashMap<Value, usize>,
    /// The equations between terms of one value. An origin is a position in this list.
    equations: Vec<Term>,
    system: System,
}

impl Semigroup {
    /// Whether this procedure can build a model. That takes fresh values, so the sort must be
    /// infinite, and no other quantifier may bound its size.
    pub fn has_models(&self, terms: &Terms, func: Func, bounded: &BTreeSet<Sort>) -> bool {
        let sort = terms.function(func).range;
        self.commutativity.and(self.associativity).is_some()
            && terms.sorts.size(sort).in_model == u64::MAX
            && terms.sorts.uninterpreted_parts(sort).iter().all(|part| !bounded.contains(part))
    }

    fn axioms(&self) -> Vec<Term> {
        let units = self.units.iter().map(|&(_, quantifier)| quantifier);
        units.chain(self.commutativity).chain(self.associativity).collect()
    }

    fn present(
        &self,
        cx: &mut Context,
        model: &mut Model,
        applications: &[Application],
    ) -> Result<Presentation, Stop> {
        let mut own = Presentation::default();
        for &(unit, _) in &self.units {
            let value = cx.value(model, unit)?;
            own.state(cx.terms, unit, &value, Multiset::default(), Origins::new());
        }
        for application in applications {
            let (mut word, mut origins) = (Multiset::default(), Origins::new());
            for (arg, value) in
                cx.terms.copy_args(application.term).into_iter().zip(&application.args)
            {
                if !own.positions.contains_key(value) {
                    own.state(
                        cx.terms,
                        arg,
                        value,
                        Multiset::power(own.members.len(), 1),
                        Origins::new(),
                    );
                }
                word = word.times(&own.word(cx.terms, arg, value, &mut origins))?;
            }
            cx.budget.spend(4 * word.0.len() + origins.len())?;
            own.state(cx.terms, application.term, &application.value, word, origins);
        }
        Ok(own)
    }

    pub fn check(
        &self,
        cx: &mut Context,
        model: &mut Model,
        func: Func,
        filter: &mut LemmaFilter,
    ) -> Result<(), Stop> {
        let before = cx.lemmas.len();
        // The lemma `f(e, e) = e` makes the unit a relevant term, so that the search chooses its
        // value.
        for &(unit, quantifier) in &self.units {
            let square = cx.terms.make(Op::Apply(func), &[unit, unit]);
            let conclusion = cx.terms.eq(square, unit);
            filter.add(cx, vec![quantifier], conclusion, &[quantifier])?;
        }
        if cx.lemmas.len() > before {
            return Ok(());
        }
        let applications = applications(cx, model, func)?;
        let mut own = self.present(cx, model, &applications)?;
        for (members, origins) in own.coincidences(cx.budget)? {
            let [a, b] = members.map(|member| own.members[member].term);
            let premises = origins
                .into_iter()
                .map(|origin| own.equations[origin])
                .chain(self.axioms())
                .collect();
            let conclusion = cx.terms.eq(a, b);
            filter.add(cx, premises, conclusion, &[a, b])?;
        }
        Ok(())
    }

    /// Returns whether the axioms allow the relevant applications their values.
    pub fn complete(&self, cx: &mut Context, model: &mut Model, func: Func) -> Result<bool, Stop> {
        let applications = applications(cx, model, func)?;
        let mut own = self.present(cx, model, &applications)?;
        if own.positions.contains_key(&Value::Unknown) || !own.coincidences(cx.budget)?.is_empty() {
            return Ok(false);
        }
        let budget = cx.budget;
        let finite = budget.within(WORK_FOR_TABLE, || own.finite_model(budget))?.flatten();
        if finite.and_then(|finite| own.install(cx.terms, model, func, &finite)).is_none() {
            let table = applications
                .into_iter()
                .map(|application| (application.args.into(), application.value));
            model.tabulate(cx.terms, func, table.collect());
            model.leave_open(func);
        }
        Ok(true)
    }
}

/// A finite multiplication table. Its elements are numbered, the members first. All products that
/// are not listed are one further element.
struct Finite {
    size: usize,
    products: Vec<([usize; 2], usize)>,
}

impl Presentation {
    /// Notes that `term`, which has `value`, is the product of `word`.
    fn state(
        &mut self,
        terms: &mut Terms,
        term: Term,
        value: &Value,
        word: Multiset,
        mut origins: Origins,
    ) {
        if self.positions.contains_key(value) {
            let known = self.word(terms, term, value, &mut origins);
            self.system.equate(word, known, origins);
        } else {
            self.positions.insert(value.clone(), self.members.len());
            self.members.push(Member { value: value.clone(), term, word, origins });
        }
    }

    /// The word of a term that has a member's value. Adds the facts that this rests on to
    /// `origins`.
    fn word(
        &mut self,
        terms: &mut Terms,
        term: Term,
        value: &Value,
        origins: &mut Origins,
    ) -> Multiset {
        let member = &self.members[self.positions[value]];
        origins.extend(&member.origins);
        if let Some(equation) = equate_unless_same(terms, term, member.term) {
            origins.insert(self.equations.len());
            self.equations.push(equation);
        }
        member.word.clone()
    }

    /// Pairs of members that must be equal, with the reasons. If there are none, the rewrite system
    /// is complete.
    fn coincidences(&mut self, budget: &Budget) -> Result<Vec<([usize; 2], Origins)>, Stop> {
        // Completion can take long, and a refutation seldom needs all of it.
        let mut steps = 0;
        loop {
            let is_complete = self.system.complete(steps, budget)?;
            let (mut firsts, mut found) = (FxHashMap::default(), Vec::new());
            for (at, member) in self.members.iter().enumerate() {
                let mut origins = member.origins.clone();
                let word = self.system.normalize(member.word.clone(), &mut origins, budget)?;
                let (first, theirs) = firsts.entry(word).or_insert((at, origins.clone()));
                if *first != at {
                    found.push(([*first, at], &origins | theirs));
                }
            }
            if is_complete || !found.is_empty() {
                return Ok(found);
            }
            steps = 2 * steps + 1;
        }
    }

    fn generators(&self) -> BTreeSet<usize> {
        self.members.iter().flat_map(|member| member.word.0.keys().copied()).collect()
    }

    fn normalize(&self, word: Multiset, budget: &Budget) -> Result<Multiset, Stop> {
        self.system.normalize(word, &mut Origins::new(), budget)
    }

    /// Adds an equation, unless it would make two members equal.
    fn try_equation(&mut self, a: Multiset, b: Multiset, budget: &Budget) -> Result<bool, Stop> {
        let before = self.system.clone();
        self.system.equate(a, b, Origins::new());
        let keeps_apart = self.coincidences(budget)?.is_empty();
        if !keeps_apart {
            self.system = before;
        }
        Ok(keeps_apart)
    }

    /// Adds equations until each generator has finitely many powers.
    fn add_periods(&mut self, budget: &Budget) -> Result<bool, Stop> {
        'generators: for generator in self.generators() {
            if self.system.rules.iter().any(|rule| rule.left.0.keys().eq([&generator])) {
                continue;
            }
            let highest =
                self.members.iter().map(|member| member.word.count(generator)).max().unwrap_or(0);
            for period in 1..=MAX_PERIOD {
                let start = highest.saturating_add(period - 1);
                let [short, long] = [start, start.saturating_add(period)]
                    .map(|count| Multiset::power(generator, count));
                if self.try_equation(short, long, budget)? {
                    continue 'generators;
                }
            }
            return Ok(false);
        }
        Ok(true)
    }

    /// Merges each product with an earlier one where that keeps the members apart, which leaves far
    /// fewer elements.
    fn merge_products(&mut self, budget: &Budget) -> Result<(), Stop> {
        let mut kept: Vec<Multiset> = self.members.iter().map(|own| own.word.clone()).collect();
        let mut next = 0;
        while next < kept.len() {
            'products: for generator in self.generators() {
                let product =
                    self.normalize(kept[next].times(&Multiset::power(generator, 1))?, budget)?;
                if kept.contains(&product) {
                    continue;
                }
                for earlier in (0..kept.len()).rev() {
                    if self.try_equation(product.clone(), kept[earlier].clone(), budget)? {
                        kept = kept
                            .into_iter()
                            .map(|word| self.normalize(word, budget))
                            .collect::<Result<_, _>>()?;
                        continue 'products;
                    }
                }
                kept.push(product);
            }
            next += 1;
        }
        Ok(())
    }

    /// The generators of all words that are equal to `word`, and perhaps more.
    fn support(&self, word: &Multiset, budget: &Budget) -> Result<BTreeSet<usize>, Stop> {
        let mut support: BTreeSet<usize> = word.0.keys().copied().collect();
        loop {
            let before = support.len();
            budget.spend(self.system.rules.len())?;
            for (from, to) in self
                .system
                .rules
                .iter()
                .flat_map(|rule| [(&rule.left, &rule.right), (&rule.right, &rule.left)])
            {
                if from.0.keys().all(|generator| support.contains(generator)) {
                    support.extend(to.0.keys());
                }
            }
            if support.len() == before {
                return Ok(support);
            }
        }
    }

    /// The normal forms that divide a member, the members first. There are finitely many.
    fn divisors(&self, budget: &Budget) -> Result<Vec<Multiset>, Stop> {
        let members = self.members.iter().map(|member| self.normalize(member.word.clone(), budget));
        let mut words: Vec<Multiset> = members.collect::<Result<_, _>>()?;
        let supports: BTreeSet<_> =
            words.iter().map(|word| self.support(word, budget)).collect::<Result<_, _>>()?;
        let mut positions: FxHashMap<Multiset, usize> = words.iter().cloned().zip(0..).collect();
        let (mut factors, mut next, generators) =
            (vec![Vec::new(); words.len()], 0, self.generators());
        while next < words.len() {
            for &generator in &generators {
                let product = words[next].times(&Multiset::power(generator, 1))?;
                budget.spend(supports.len() + product.0.len())?;
                if supports.iter().any(|support| product.0.keys().all(|own| support.contains(own)))
                {
                    let product = self.normalize(product, budget)?;
                    let at = *positions.entry(product.clone()).or_insert_with(|| {
                        words.push(product);
                        factors.push(Vec::new());
                        words.len() - 1
                    });
                    factors[at].push(next);
                }
            }
            next += 1;
        }
        let (mut open, mut divisors) = (Vec::from_iter(0..self.members.len()), BTreeSet::new());
        while let Some(at) = open.pop() {
            if divisors.insert(at) {
                open.extend(&factors[at]);
            }
        }
        Ok(divisors.into_iter().map(|at| words[at].clone()).collect())
    }

    fn finite_model(&mut self, budget: &Budget) -> Result<Option<Finite>, Stop> {
        if !self.add_periods(budget)? {
            return Ok(None);
        }
        let few = budget.within(WORK_BEFORE_MERGING, || self.divisors(budget))?;
        let words = match few.filter(|words| words.len().pow(2) <= MAX_TABLE_ENTRIES) {
            Some(words) => words,
            None => {
                self.merge_products(budget)?;
                self.divisors(budget)?
            }
        };
        let mut products = Vec::new();
        let positions: FxHashMap<&Multiset, usize> = words.iter().zip(0..).collect();
        for (a, b) in (0..words.len()).flat_map(|a| (0..words.len()).map(move |b| (a, b))) {
            let product = self.normalize(words[a].times(&words[b])?, budget)?;
            products.extend(positions.get(&product).map(|&product| ([a, b], product)));
        }
        Ok((products.len() <= MAX_TABLE_ENTRIES).then_some(Finite { size: words.len(), products }))
    }

    /// Writes the finite model into `model`. For the other values of the sort, the product with one
    /// of its elements is that other value, and the product of two such values is one fixed further
    /// value.
    fn install(
        &self,
        terms: &mut Terms,
        model: &mut Model,
        func: Func,
        finite: &Finite,
    ) -> Option<()> {
        let sort = terms.function(func).range;
        let count = finite.size - self.members.len() + 2;
        let fresh =
            fresh_values(terms, model, sort, count, |value| self.positions.contains_key(value))?;
        let values: Vec<Value> =
            self.members.iter().map(|member| member.value.clone()).chain(fresh).collect();
        let literals = values.iter().map(|value| model.heap.to_term(terms, value, sort));
        let literals: Vec<Term> = literals.collect::<Option<_>>()?;
        let (zero, outsider) = (literals[finite.size], literals[finite.size + 1]);
        let parameters @ [x, y] = [(); 2].map(|()| terms.fresh_bound(sort));
        let [has_x, has_y] = parameters.map(|own| {
            let cases: Vec<Term> = literals[..=finite.size]
                .iter()
                .map(|&literal| terms.make(Op::Eq, &[own, literal]))
                .collect();
            terms.any(&cases)
        });
        let cases = [
            has_x,
            terms.make(Op::Ite, &[has_y, zero, y]),
            terms.make(Op::Ite, &[has_y, x, outsider]),
        ];
        let body = terms.make(Op::Ite, &cases);
        let application = |&(factors, product): &([usize; 2], usize)| {
            (factors.map(|at| values[at].clone()).into(), values[product].clone())
        };
        model.tabulate(terms, func, finite.products.iter().map(application).collect::<Table>());
        model.complete(func, terms.define("", &parameters, body), false);
        Some(())
    }
}
