//! Gomory's mixed-integer cuts (Gomory, "An Algorithm for the Mixed Integer Problem", 1960).
//!
//! Write a row as `x = value + Σ aᵢ·dᵢ`, where `dᵢ ≥ 0` is the distance of a variable from the
//! bound that it sits at. To make `x` an integer the distances must add up to enough, which cuts
//! off the current point, where they are all zero.

use super::bounds::Side;
use super::cut::{Cut, Inequality};
use super::diophantine::Expression;
use super::simplex::Simplex;
use super::{ArithVar, Form};
use crate::num::Rational;
use std::collections::BTreeMap;

/// The cut from the row of `basic`, an integer variable whose value is not one.
pub(super) fn cut(simplex: &Simplex, basic: ArithVar) -> Option<Cut> {
    let (row, value) = (simplex.tableau.row(basic), simplex.value(basic));
    let down = value.real.fraction();
    let up = &Rational::ONE - &down;
    if !simplex.tableau.has_row(basic) || down.is_zero() {
        return None;
    }
    let mut cut = Cut::default();
    let (mut sum, mut least) = (BTreeMap::<ArithVar, Rational>::new(), Rational::ONE);
    // `x` less the whole multiples of the integer variables: the form that the cut splits on.
    let mut split = Expression::of(simplex.form(basic));
    let mut take_out = |variable, multiple: Rational| {
        split.add_multiple(&Expression::of(simplex.form(variable)), &-&multiple.numerator())
    };
    for entry in &row.entries {
        let (variable, at) = (entry.variable, simplex.value(entry.variable));
        let rate = Rational::new(&entry.coefficient, &row.scale);
        let is_integral = simplex.is_integer(variable) && at.is_integer();
        if is_integral && rate.is_integer() {
            take_out(variable, rate);
            continue;
        }
        if let Some(bounds) = simplex.bounds.fixed(variable) {
            cut.because.extend(bounds.map(|bound| bound.lit));
            continue;
        }
        // A strict bound implies the weak one, so the infinitesimal can be ignored.
        let mut bounds =
            Side::BOTH.into_iter().filter_map(|side| simplex.bounds.get(variable, side));
        let bound = bounds.find(|bound| bound.limit.real == at.real)?;
        cut.because.push(bound.lit);
        let direction = if bound.side == Side::Lower { Rational::ONE } else { Rational::MINUS_ONE };
        let rate = rate * &direction;
        let whole = if !is_integral {
            Rational::ZERO
        } else if rate.fraction() <= up {
            rate.floor()
        } else {
            rate.ceil()
        };
        let rest = rate - &whole;
        let weight = (&rest / &up).max(-&rest / &down) * &direction;
        take_out(variable, whole * &direction);
        least += &(&weight * &at.real);
        for (x, c) in &simplex.form(variable) {
            *sum.entry(*x).or_default() += &(&weight * &c.into());
        }
    }
    let terms = sum.into_iter().filter(|(_, c)| !c.is_zero()).map(|(x, c)| (x, -&c)).collect();
    cut.conclusion = Some(Inequality { terms, limit: -&least });
    cut.split = Some(Inequality::below_value(simplex, &split.terms.into_iter().collect()));
    Some(cut)
}

/// `basic` minus the whole multiples of integer variables in its row, as a form to branch on. If
/// only a strict bound keeps `basic` from being an integer, there is no cut, and branching on it
/// alone may go on for ever.
pub(super) fn reduced_form(simplex: &Simplex, basic: ArithVar) -> Form {
    let (row, mut form) = (simplex.tableau.row(basic), Expression::of(simplex.form(basic)));
    if simplex.tableau.has_row(basic) {
        for entry in &row.entries {
            let rate = Rational::new(&entry.coefficient, &row.scale);
            if rate.is_integer()
                && simplex.is_integer(entry.variable)
                && simplex.value(entry.variable).is_integer()
            {
                form.add_multiple(
                    &Expression::of(simplex.form(entry.variable)),
                    &-&rate.numerator(),
                );
            }
        }
    }
    form.terms.into_iter().collect()
}
