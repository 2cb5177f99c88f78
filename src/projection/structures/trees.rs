//! Eliminating variables of datatypes.
//!
//! Each disequality rules out at most one tree, so a variable can be dropped wherever its counts
//! allow more trees than it has disequalities. Larger counts over the same constructors allow no
//! fewer.

use super::{Eliminator, Outcome};
use crate::num::Rational;
use crate::term::{Args, Linear, Op, Sort, Term};
use crate::theory::datatype::size::{Group, Trees};
use std::collections::VecDeque;

/// A sort with fewer values is eliminated constructor by constructor, since disequalities could
/// exhaust it.
const FEW: u64 = 1 << 16;
/// How many vectors of counts are tried as lower bounds, before those of the model are taken. Few
/// nodes already allow many trees, so the search is short unless there are many constructors.
const MAX_CANDIDATE_COUNTS: usize = 500;

impl Eliminator<'_> {
    fn counts(&mut self, tree: Term) -> Outcome<Vec<Rational>> {
        let (value, sort) = (self.value(tree)?, self.terms.sort(tree));
        if !self.terms.sorts.has_finite_trees(sort) {
            return Ok(Vec::new());
        }
        Ok(self.model.heap.counts(&self.terms.sorts, sort, &value))
    }

    pub(super) fn size(&mut self, tree: Term) -> Outcome<Rational> {
        Ok(self.counts(tree)?.iter().fold(Rational::ZERO, |total, count| total + count))
    }

    pub(super) fn constructor(&mut self, tree: Term) -> Outcome<u32> {
        let value = self.value(tree)?;
        Ok(self.model.heap.constructor(&value).unwrap_or(0))
    }

    /// The fields of a constructor term; or else its selectors, with the test that guards them.
    pub(super) fn fields(&mut self, tree: Term, conditions: &mut Vec<Term>) -> Outcome<Args> {
        let constructor = self.constructor(tree)?;
        if self.terms.op(tree) == Op::Construct(constructor) {
            return Ok(self.terms.copy_args(tree));
        }
        conditions.push(self.terms.is_built_by(tree, constructor));
        let count =
            self.terms.sorts.constructors(self.terms.sort(tree))[constructor as usize].fields.len();
        Ok((0..count as u32)
            .map(|at| self.terms.make(Op::Field(constructor, at), &[tree]))
            .collect())
    }

    /// Whether one side is an inner constructor term, and the other can be taken apart as well.
    pub(super) fn can_unfold(&mut self, [a, b]: [Term; 2]) -> Outcome<bool> {
        let is_built = [a, b].map(|side| matches!(self.terms.op(side), Op::Construct(_)));
        let is_inner = [self.is_inner(a)?, self.is_inner(b)?];
        Ok((0..2).all(|side| is_built[side] || !is_inner[side]))
    }

    pub(super) fn unfold_equation(&mut self, [a, b]: [Term; 2], holds: bool) -> Outcome<Vec<Term>> {
        let (built, other) = if self.is_inner(a)? { (a, b) } else { (b, a) };
        let (constructor, mut facts) = (self.constructor(built)?, Vec::new());
        if constructor != self.constructor(other)? {
            let test = self.terms.make(Op::Is(constructor), &[other]);
            return Ok(vec![self.terms.not(test)]);
        }
        for (a, b) in
            self.fields(built, &mut facts)?.into_iter().zip(self.fields(other, &mut facts)?)
        {
            if holds {
                facts.push(self.terms.eq(a, b));
            } else if self.value(a)? != self.value(b)? {
                facts.push(self.differ(a, b));
                break;
            }
        }
        Ok(facts)
    }

    pub(super) fn open_selected(&mut self, term: Term) -> Outcome<bool> {
        let (Op::Field(..), &[tree]) = (self.terms.op(term), self.terms.args(term)) else {
            return Ok(false);
        };
        if !self.is_variable(tree) {
            return Ok(false);
        }
        self.open(tree)?;
        Ok(true)
    }

    /// Replaces a variable by its constructor, over new ones.
    pub(super) fn open(&mut self, variable: Term) -> Outcome {
        let (constructor, mut fields) =
            (self.constructor(variable)?, self.fields(variable, &mut Vec::new())?);
        for field in &mut fields {
            let value = self.value(*field)?;
            *field = self.fresh(self.terms.sort(*field), value);
        }
        let built =
            self.terms.make_sorted(Op::Construct(constructor), &fields, self.terms.sort(variable));
        self.replace(&[(variable, built)])
    }

    /// Eliminates a variable that is the largest of its group. Returns whether there was a rule for
    /// it.
    pub(super) fn eliminate_tree(&mut self, variable: Term) -> Outcome<bool> {
        let sort = self.terms.sort(variable);
        let (size, is_finite) =
            (self.terms.sorts.size(sort).in_model, self.terms.sorts.has_finite_trees(sort));
        // A co-datatype with one value may be recursive, and would be opened for ever.
        if size < FEW && (is_finite || size > 1) {
            self.open(variable)?;
            return Ok(true);
        }
        if !is_finite {
            return self.eliminate_infinite_trees(sort);
        }
        if self.eliminate_ordered(sort)? {
            return Ok(true);
        }
        let (mut differences, mut is_counted) = (Vec::new(), false);
        for (atom, holds) in self.literals_of(variable)? {
            let (above, sides) = (self.above(atom, variable)?, self.terms.copy_args(atom));
            let is_count = |&term: &Term| {
                matches!(self.terms.op(term), Op::Count(..))
                    || !self.terms.args(term).contains(&variable)
            };
            let is_plain =
                |&term: &Term| term == atom || matches!(self.terms.op(term), Op::Construct(_));
            if self.terms.sort(sides[0]).is_numeric() && above.iter().all(is_count) {
                is_counted = true;
            } else if self.terms.op(atom) == Op::Eq
                && !holds
                && above.iter().all(is_plain)
                && self.terms.sorts.are_mutually_recursive(sort, self.terms.sort(sides[0]))
            {
                differences.push(atom);
            } else {
                return self.attempt_ordered(variable);
            }
        }
        self.literals.retain(|(atom, _)| !differences.contains(atom));
        if !is_counted {
            self.need_values(sort, differences.len() + 1);
            return Ok(true);
        }
        let group = Group::new(&self.terms.sorts, sort);
        let (mut facts, mut rivals): (_, Vec<Term>) = (Vec::new(), Vec::new());
        'differences: for atom in differences {
            let sides: [Term; 2] = self.terms.unpack(atom);
            for constructor in &group.constructors {
                let [a, b] = sides.map(|side| self.terms.make(constructor.count, &[side]));
                if let Some(fact) =
                    self.apart(&Linear::of(self.terms, a), &Linear::of(self.terms, b))?
                {
                    facts.push(fact);
                    continue 'differences;
                }
            }
            let rival = sides[usize::from(sides[0] == variable)];
            self.has_failed |= !sides.contains(&variable);
            for &other in &rivals {
                if self.value(other)? == self.value(rival)? {
                    facts.push(self.terms.eq(other, rival));
                    continue 'differences;
                }
            }
            rivals.push(rival);
        }
        self.add(&facts)?;
        self.trade_for_counts(variable, &group, rivals.len())?;
        Ok(true)
    }

    /// Replaces the constructor counts of `variable` by new integers. If it must differ from other
    /// trees with the same counts, the integers are bounded so that they allow more trees than it
    /// has such `rivals`.
    fn trade_for_counts(&mut self, variable: Term, group: &Group, rivals: usize) -> Outcome {
        let (values, mut facts, zero) = (self.counts(variable)?, Vec::new(), Linear::default());
        let (sort, is_used) = (self.terms.sort(variable), |at: usize| values[at].is_positive());
        let has_payloads = (0..values.len())
            .any(|at| is_used(at) && group.constructors[at].payloads > rivals as u64);
        let needs_size = !has_payloads && group.chain(is_used).is_none();
        let floors =
            if needs_size { Some(self.roomy_counts(sort, group, &values, rivals)?) } else { None };
        self.terms.sorts.need_elements(sort, rivals as u64 + 1);
        let mut surplus = vec![zero.clone(); group.sorts.len()];
        surplus[group.position(self.terms.sort(variable))] = Linear::constant(1);
        let mut replacements = Vec::new();
        for (at, (constructor, value)) in group.constructors.iter().zip(&values).enumerate() {
            let keeps_use = rivals > 0 || group.sorts.len() > 1;
            let count = if keeps_use && value.is_zero() {
                zero.clone()
            } else {
                self.fresh_number(value.clone())
            };
            let least = match &floors {
                Some(floors) => floors[at].clone(),
                None => i64::from(keeps_use && value.is_positive()).into(),
            };
            facts.push(self.terms.at_most(&Linear::constant(least), &count));
            surplus[constructor.sort] = surplus[constructor.sort].minus(&count);
            for &child in &constructor.children {
                surplus[child] = surplus[child].plus(&count, &Rational::ONE);
            }
            replacements.push((
                self.terms.make(constructor.count, &[variable]),
                count.to_term(self.terms, Sort::INT),
            ));
        }
        facts.extend(surplus.iter().map(|surplus| self.equal_sums(surplus, &zero)));
        self.add(&facts)?;
        self.replace(&replacements)
    }

    /// Counts that are at most `values` and use the same constructors, and that more trees of `sort`
    /// have than there are `rivals`. The smaller they are, the more the projection covers.
    fn roomy_counts(
        &mut self,
        sort: Sort,
        group: &Group,
        values: &[Rational],
        rivals: usize,
    ) -> Outcome<Vec<Rational>> {
        let most: Vec<u64> = values.iter().map(|value| value.to_f64() as u64).collect();
        // Each candidate comes with the first count that may still be raised, so none repeats.
        let mut open = VecDeque::from([(Vec::from_iter(most.iter().map(|&n| n.min(1))), 0)]);
        for _ in 0..MAX_CANDIDATE_COUNTS {
            let Some((counts, first)) = open.pop_front() else { break };
            self.budget.spend(counts.len() * counts.len())?;
            let mut surplus = vec![0; group.sorts.len()];
            surplus[group.position(sort)] = 1;
            for (constructor, &count) in group.constructors.iter().zip(&counts) {
                surplus[constructor.sort] -= count as i64;
                for &child in &constructor.children {
                    surplus[child] += count as i64;
                }
            }
            let enough = rivals as u64 + 1;
            if surplus.iter().all(|&own| own == 0)
                && Trees::new(group, sort, counts.clone()).count_up_to(enough, self.budget)?
                    >= enough
            {
                return Ok(counts.into_iter().map(|count| (count as i64).into()).collect());
            }
            for at in (first..counts.len()).filter(|&at| counts[at] < most[at]) {
                let mut raised = counts.clone();
                raised[at] += 1;
                open.push_back((raised, at));
            }
        }
        Ok(values.to_vec())
    }
}
