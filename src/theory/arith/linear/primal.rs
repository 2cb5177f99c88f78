//! The primal simplex method: from a point within all bounds to one where a variable is least.
//!
//! The objective is a slack variable without bounds that keeps a row, so its coefficients are the
//! reduced costs. Each step moves one non-basic variable until some bound stops it. After a step of
//! length zero, Bland's rule takes over until there is progress again, so the method never cycles.
//!
//! Invariant: all bounds hold after every step.

use super::ArithVar;
use super::bounds::Side;
use super::simplex::Simplex;
use crate::base::{Budget, Counter, Stop};
use crate::num::{DeltaRational, Rational};
use rustc_hash::FxHashMap;

impl Simplex {
    /// Gives a basic slack variable a row, which it keeps until it leaves the basis.
    pub fn give_row(&mut self, slack: ArithVar) {
        self.tableau.add_row(slack, &self.form(slack));
        self.store_value(slack);
    }

    /// Makes `objective`, which has a row, as small as it can be. Returns false if it is unbounded.
    pub fn minimize(&mut self, objective: ArithVar, budget: &Budget) -> Result<bool, Stop> {
        let mut is_stalled = false;
        while let Some((entering, towards)) = self.choose_descent(objective, is_stalled) {
            let Some((step, blocker)) = self.ratio_test(entering, towards) else {
                return Ok(false);
            };
            is_stalled = step == DeltaRational::default();
            if !is_stalled {
                self.shift(entering, &(&step * &sign(towards)));
            }
            if blocker != entering {
                if self.is_slack(blocker) {
                    self.give_row(blocker);
                }
                let entries = &self.tableau.row(blocker).entries;
                let place = entries.iter().position(|entry| entry.variable == entering);
                self.pivot(blocker, place.expect("the blocker moves with the entering variable"));
                budget.count(Counter::Pivots);
            }
            budget.spend(1 + std::mem::take(&mut self.tableau.work))?;
        }
        Ok(true)
    }

    /// A variable that can move so as to lower the objective, and in which direction: the one with
    /// the greatest reduced cost, or else the first.
    fn choose_descent(&self, objective: ArithVar, use_bland: bool) -> Option<(ArithVar, Side)> {
        let moves = self.tableau.row(objective).entries.iter().filter_map(|entry| {
            let towards = Side::Lower.flipped_if(entry.coefficient.is_negative());
            let bound = self.bounds.get(entry.variable, towards);
            let is_blocked = bound.is_some_and(|bound| bound.limit == *self.value(entry.variable));
            (!is_blocked).then_some((entry, towards))
        });
        let chosen = if use_bland {
            moves.min_by_key(|(entry, _)| entry.variable)
        } else {
            moves.max_by_key(|(entry, _)| entry.coefficient.abs())
        };
        chosen.map(|(entry, towards)| (entry.variable, towards))
    }

    /// How far `entering` can move, and the first variable that is then at a bound.
    fn ratio_test(
        &mut self,
        entering: ArithVar,
        towards: Side,
    ) -> Option<(DeltaRational, ArithVar)> {
        let rates = self.rates(entering, sign(towards));
        self.tableau.work += rates.len();
        let steps =
            rates.into_iter().filter(|(_, rate)| !rate.is_zero()).filter_map(|(x, rate)| {
                let bound = self.bounds.get(x, Side::Upper.flipped_if(rate.is_negative()))?;
                Some((&(&bound.limit - &*self.value(x)) * &(Rational::ONE / &rate), x))
            });
        steps.min()
    }

    /// How fast each variable changes, the rowless ones included, if `entering` does at `speed`.
    fn rates(&self, entering: ArithVar, speed: Rational) -> FxHashMap<ArithVar, Rational> {
        let followers = self.tableau.column(entering).iter().map(|&(basic, place)| {
            let row = self.tableau.row(basic);
            (basic, Rational::new(&row.entries[place as usize].coefficient, &row.scale) * &speed)
        });
        let moving: Vec<_> = followers.chain([(entering, speed.clone())]).collect();
        let mut rates: FxHashMap<ArithVar, Rational> = moving.iter().cloned().collect();
        for (structural, rate) in &moving {
            for &user in self.users(*structural) {
                let form = self.definition(user);
                if self.is_basic(user)
                    && !self.tableau.has_row(user)
                    && let Ok(at) = form.binary_search_by_key(structural, |&(x, _)| x)
                {
                    *rates.entry(user).or_default() += &(Rational::from(&form[at].1) * rate);
                }
            }
        }
        rates
    }
}

fn sign(towards: Side) -> Rational {
    if towards == Side::Upper { Rational::ONE } else { Rational::MINUS_ONE }
}
