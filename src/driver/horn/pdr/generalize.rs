//! Widening a blocked cube before it becomes a lemma.
//!
//! Literals are dropped while the cube stays blocked. Then its inequalities give way to sums of them,
//! which Farkas's lemma finds. That is how a lemma comes to relate variables: `x ≥ 5 ∧ y ≤ 3` may become
//! `x - y ≥ 2`.

use super::frames::{Frames, Query};
use crate::driver::cubes::{Cube, Probe};
use crate::driver::{Driver, Outcome};
use crate::term::Term;

/// A wider cube is only an improvement, so a question about one is given up after this much work, plus
/// some multiple of what it took to block the cube itself.
const WORK_PER_ATTEMPT: u64 = 200_000;
const ATTEMPT_PER_BLOCKING: u64 = 8;

/// The questions about one lemma.
struct Attempts {
    predicate: usize,
    level: usize,
    work: u64,
    /// The last rule that has led into a wider cube. It is likely to do so again.
    culprit: Option<usize>,
}

impl Frames<'_> {
    /// Adds a lemma for a cube that has been blocked up to `reach`, at some `cost`. Returns the highest level
    /// at which the lemma holds.
    pub(super) fn learn(
        &mut self,
        driver: &mut Driver,
        predicate: usize,
        mut cube: Cube,
        mut reach: usize,
        cost: u64,
    ) -> Outcome<usize> {
        let (level, work) = (reach.min(self.top), WORK_PER_ATTEMPT + ATTEMPT_PER_BLOCKING * cost);
        let attempts = &mut Attempts { predicate, level, work, culprit: None };
        for literal in cube.clone().into_iter().rev() {
            let wider: Cube = cube.iter().copied().filter(|&own| own != literal).collect();
            if (1..cube.len()).contains(&wider.len())
                && let Query::Blocked(part, own) = self.attempt(driver, attempts, &wider)?
            {
                (cube, reach) = (part, own);
            }
        }
        if let Some(summed) = self.with_sums(driver, attempts, &cube)? {
            (cube, reach) = summed;
        }
        while reach < self.top {
            attempts.level = reach + 1;
            let Query::Blocked(part, own) = self.attempt(driver, attempts, &cube)? else { break };
            (cube, reach) = (part, own);
        }
        self.add(driver, predicate, cube, reach).map(|()| reach)
    }

    fn attempt(
        &mut self,
        driver: &mut Driver,
        attempts: &mut Attempts,
        cube: &[Term],
    ) -> Outcome<Query> {
        let Attempts { predicate, level, work, culprit } = *attempts;
        let query =
            driver.budget.within(work, || self.query(driver, predicate, cube, level, culprit))?;
        if let Some(Query::Entered(rule, _)) = query {
            attempts.culprit = Some(rule);
        }
        Ok(query.unwrap_or(Query::Unknown))
    }

    fn with_sums(
        &mut self,
        driver: &mut Driver,
        attempts: &mut Attempts,
        cube: &[Term],
    ) -> Outcome<Option<(Cube, usize)>> {
        let Attempts { predicate, level, .. } = *attempts;
        driver.with_sums(cube, |driver, wider| {
            let (rule, mut model) = match self.attempt(driver, attempts, wider)? {
                Query::Blocked(part, reach) => return Ok(Probe::Refuted((part, reach))),
                Query::Entered(rule, model) => (rule, model),
                Query::Unknown => return Ok(Probe::Meets(None)),
            };
            let own = &self.system.rules[rule];
            let (mut formulas, params) = (vec![own.constraint], driver.constants(cube)?);
            for (position, atom) in own.body.iter().enumerate() {
                let mut clauses = self.clauses(atom.predicate, level - 1);
                clauses.extend((atom.predicate == predicate).then(|| driver.exclusion(cube)));
                formulas.extend(self.solvers.all_at(driver, rule, position, &clauses)?);
            }
            let is_wanted = |param| params.binary_search(&param).is_ok();
            self.system
                .project(driver, &mut model, formulas, &own.head, is_wanted)
                .map(Probe::Meets)
        })
    }
}
