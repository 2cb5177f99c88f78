//! Global guidance (Vediramana Krishnan, Chen, Shoham and Gurfinkel, CAV 2020): guessing one lemma for a
//! family whose members differ only in their numbers.
//!
//! Cubes such as `x ≥ 1 ∧ y ≤ 1` and `x ≥ 2 ∧ y ≤ 3` are taken for points on a line that goes on in the
//! same way. Projecting out the position on the line gives `2·x - y ≥ 1`, which covers them all. If just
//! one number varies, that comes to the conjecture that its literal is not needed.

use super::frames::{Frames, Lemma};
use crate::driver::cubes::{Cube, sorted};
use crate::driver::farkas::Inequality;
use crate::driver::{Driver, Outcome};
use crate::num::Rational;

/// Two lemmas may have one shape by accident.
const MIN_FAMILY: usize = 3;

impl Frames<'_> {
    /// A cube that covers the newest lemma of a predicate and those of its family still to come, and the
    /// size of that family.
    pub(super) fn conjecture(
        &mut self,
        driver: &mut Driver,
        predicate: usize,
    ) -> Outcome<Option<(Cube, usize)>> {
        let lemmas = self.lemmas(predicate);
        driver.budget.spend(lemmas.len())?;
        let Some(newest) = lemmas.last() else { return Ok(None) };
        let forms =
            |lemma: &'_ Lemma| lemma.bounds.iter().map(|&(form, _)| form).collect::<Vec<_>>();
        let own = forms(newest);
        let family: Vec<&Lemma> = lemmas
            .iter()
            .filter(|lemma| lemma.bounds.len() == own.len() && forms(lemma) == own)
            .collect();
        if family.len() < MIN_FAMILY {
            return Ok(None);
        }
        let (size, before, literals) =
            (family.len(), family[family.len() - 2].bounds.clone(), newest.cube.clone());
        // The inequalities that grow weaker along the line and those that grow stronger, each with its pace.
        let (mut cube, mut rising, mut falling) = (Vec::new(), Vec::new(), Vec::new());
        for literal in literals {
            let (form, limit) = self.bound(driver, literal);
            let earlier = before.iter().find(|(own, _)| *own == form);
            let pace = earlier.map_or(Rational::ZERO, |(_, earlier)| &limit.real - &earlier.real);
            match Inequality::of(driver.terms, literal) {
                Some(own) if pace.is_positive() => rising.push((own, pace)),
                own => {
                    falling.extend(own.filter(|_| pace.is_negative()).map(|own| (own, -&pace)));
                    cube.push(literal);
                }
            }
        }
        for (weaker, pace) in &rising {
            for (stronger, its_pace) in &falling {
                let sum = weaker.plus(stronger, &(pace / its_pace)).to_term(driver.terms);
                cube.push(driver.rewrite(sum)?);
            }
        }
        Ok((!rising.is_empty() && !cube.is_empty()).then(|| (sorted(cube), size)))
    }
}
