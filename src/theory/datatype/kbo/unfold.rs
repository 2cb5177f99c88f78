//! Unfolding a successor or a least tree by one constructor, as a list of cases.
//!
//! The result is the first of a few candidate trees that has the right weight. Their fields are
//! again successors and least trees, and each field is given a share of the weight, which it is
//! never lighter than. So in a candidate that is not too heavy, every field weighs exactly its
//! share.

use super::weight_counts::WeightCounts;
use crate::base::{Budget, Stop};
use crate::model::{Heap, Ranking};
use crate::term::{Linear, Op, Order, OrderId, Symbol, Term, Terms};

/// An unfolding with more cases is not made, since each case is a lemma with new terms.
const MAX_CASES: usize = 200;

/// The first case whose condition holds gives the tree.
pub struct Case {
    pub condition: Term,
    pub tree: Term,
}

pub struct Unfolder<'a> {
    terms: &'a mut Terms,
    id: OrderId,
    order: Order,
    /// The trees that a field other than the last can be in a least tree, each with its weight, in
    /// rising order. They are the least trees of the weights in [`WeightCounts::lightest`].
    openers: Vec<(usize, Term)>,
    budget: &'a Budget,
}

impl<'a> Unfolder<'a> {
    pub fn new(terms: &'a mut Terms, id: OrderId, budget: &'a Budget) -> Result<Self, Stop> {
        let (order, mut heap, mut openers) = (terms.order(id).clone(), Heap::default(), Vec::new());
        let mut ranking = Ranking::new(order.clone(), &mut heap, budget);
        for weight in WeightCounts::new(&order, 1, budget)?.iter().flat_map(WeightCounts::lightest)
        {
            let tree = ranking.least(&(weight as i64).into())?;
            let term = tree.and_then(|tree| ranking.heap.to_term(terms, &tree, order.sort));
            openers.push((weight, term.ok_or(Stop::Memory)?));
        }
        Ok(Self { terms, id, order, openers, budget })
    }

    /// The successor of a constructor term with fields.
    pub fn next(&mut self, tree: Term) -> Result<Option<Vec<Case>>, Stop> {
        let (Op::Construct(constructor), fields) =
            (self.terms.op(tree), self.terms.copy_args(tree))
        else {
            return Ok(None);
        };
        let (rank, whole, mut trees) =
            (self.order.rank(constructor), self.weight(tree), Vec::new());
        let head = self.order.symbols[rank];
        if self.order.has_limits() {
            // No weight has a last tree.
            let Some((&last, others)) = fields.split_last() else { return Ok(None) };
            let next = self.terms.make(Op::Next(self.id), &[last]);
            let tree = self.build(head, &[others, &[next]].concat());
            return Ok(Some(vec![Case { condition: Term::TRUE, tree }]));
        }
        if self.openers.is_empty() {
            return Ok(None);
        }
        let mut rest = Linear::default();
        for (at, &field) in fields.iter().enumerate().rev() {
            let (own, later) = (self.weight(field), fields.len() - 1 - at);
            let mut changes = vec![(self.terms.make(Op::Next(self.id), &[field]), 0)];
            if later > 0 {
                for gain in self.gains() {
                    changes.push((self.least_of(&own.shifted(gain)), gain));
                }
            }
            for (changed, gain) in changes {
                for forest in self.forests(later, &rest.shifted(-gain))? {
                    trees.push(self.build(head, &[&fields[..at], &[changed], &forest].concat()));
                }
                if trees.len() > MAX_CASES {
                    return Ok(None);
                }
            }
            rest = rest.plus(&own, &1.into());
        }
        trees.extend(self.first_trees(rank + 1, &whole)?);
        let heavier = self.least_of(&whole.shifted(1));
        Ok(self.cases(trees, &whole).map(|mut cases| {
            cases.push(Case { condition: Term::TRUE, tree: heavier });
            cases
        }))
    }

    /// The least tree of `weight`. If no tree has that weight, no case holds.
    pub fn least(&mut self, weight: &Linear) -> Result<Option<Vec<Case>>, Stop> {
        if self.openers.is_empty() {
            return Ok(None);
        }
        let trees = self.first_trees(0, weight)?;
        Ok(self.cases(trees, weight))
    }

    fn cases(&mut self, trees: Vec<Term>, weight: &Linear) -> Option<Vec<Case>> {
        let is_few = trees.len() <= MAX_CASES;
        let case = |tree| {
            let own = self.weight(tree);
            let bounds = self.terms.exactly(&own, weight);
            let is_leaf = self.terms.args(tree).is_empty();
            Case { condition: if is_leaf { self.terms.all(&bounds) } else { bounds[0] }, tree }
        };
        is_few.then(|| trees.into_iter().map(case).collect())
    }

    /// For each head from `rank` on, what could be its least tree of `weight`.
    fn first_trees(&mut self, rank: usize, weight: &Linear) -> Result<Vec<Term>, Stop> {
        let mut trees = Vec::new();
        for rank in rank..self.order.symbols.len() {
            let head = self.order.symbols[rank];
            // A unary constructor of weight zero is skipped, since its field is a lesser tree of
            // the same weight.
            if (head.arity, head.weight) != (1, 0) {
                for forest in self.forests(head.arity, &weight.shifted(-(head.weight as i64)))? {
                    trees.push(self.build(head, &forest));
                }
            }
        }
        Ok(trees)
    }

    /// In rising order, what could be the least `count` trees that weigh `total` together. The last
    /// tree can take over any step of growth, so the others are openers.
    fn forests(&mut self, count: usize, total: &Linear) -> Result<Vec<Vec<Term>>, Stop> {
        let mut starts = vec![(0, Vec::new())];
        for _ in 1..count {
            for (sum, trees) in std::mem::take(&mut starts) {
                self.budget.spend(self.openers.len() * (starts.len() + trees.len()))?;
                for &(weight, opener) in &self.openers {
                    if starts.iter().all(|&(other, _)| other != sum + weight) {
                        starts.push((sum + weight, [&trees[..], &[opener]].concat()));
                    }
                }
            }
        }
        if count > 0 {
            for (sum, trees) in &mut starts {
                trees.push(self.least_of(&total.shifted(-(*sum as i64))));
            }
        }
        Ok(starts.into_iter().map(|(_, trees)| trees).collect())
    }

    /// The least weight that a field can take over from those after it is one of these: at most a
    /// step of growth, or else what makes it an opener.
    fn gains(&self) -> Vec<i64> {
        let (growth, weights) = (self.order.growth(), self.openers.iter().map(|opener| opener.0));
        let span = weights.clone().max().unwrap_or(0) - self.order.first().weight;
        let mut is_residue = vec![false; growth];
        for weight in weights.clone() {
            is_residue[weight % growth] = true;
        }
        (1..=growth.max(span))
            .filter(|gain| weights.clone().any(|weight| is_residue[(weight + gain) % growth]))
            .map(|gain| gain as i64)
            .collect()
    }

    fn weight(&mut self, tree: Term) -> Linear {
        let Op::Construct(constructor) = self.terms.op(tree) else {
            return self.terms.weight(self.id, tree);
        };
        let own = self.order.symbols[self.order.rank(constructor)].weight;
        self.terms.copy_args(tree).into_iter().fold(Linear::constant(own as i64), |total, field| {
            let known = self.openers.iter().find(|&&(_, opener)| opener == field);
            let weight = match known {
                Some(&(weight, _)) => Linear::constant(weight as i64),
                None => self.terms.weight(self.id, field),
            };
            total.plus(&weight, &1.into())
        })
    }

    fn least_of(&mut self, weight: &Linear) -> Term {
        self.terms.least_tree(self.id, weight)
    }

    fn build(&mut self, head: Symbol, fields: &[Term]) -> Term {
        self.terms.make_sorted(Op::Construct(head.constructor), fields, self.order.sort)
    }
}
