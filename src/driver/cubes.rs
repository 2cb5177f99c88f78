//! Cubes: conjunctions of literals, as projection finds them for Horn clauses and for interpolants.
//!
//! Invariant: the literals of a cube are rewritten and sorted. Numbers are compared only by
//! inequalities, since either half of an equation may be all that a refutation needs.

use super::farkas::{Inequality, separate};
use super::{Driver, Outcome};
use crate::model::Model;
use crate::term::{Op, Term};

pub(super) type Cube = Vec<Term>;

/// What a formula says to a cube.
pub(super) enum Probe<T> {
    Refuted(T),
    /// With a projection of the formula that meets the cube, if there is one.
    Meets(Option<Cube>),
}

impl Driver<'_> {
    /// A cube that contains `model` and implies the `literals`, which are true there.
    pub(super) fn cube(&mut self, model: &mut Model, literals: Vec<Term>) -> Outcome<Cube> {
        let mut cube = Vec::new();
        for literal in literals {
            let literal = self.rewrite(literal)?;
            let (atom, holds) = self.terms.as_literal(literal);
            match self.terms.matches(Op::Eq, atom) {
                Some([a, b]) if self.terms.sort(a).is_numeric() => {
                    for sides in [[a, b], [b, a]] {
                        let bound = self.terms.make(if holds { Op::Le } else { Op::Lt }, &sides);
                        if holds || self.holds(model, bound)? {
                            cube.push(self.rewrite(bound)?);
                        }
                    }
                }
                _ => cube.push(literal),
            }
        }
        Ok(sorted(cube))
    }

    /// The clause that holds outside `cube`.
    pub(super) fn exclusion(&mut self, cube: &[Term]) -> Term {
        let negations: Vec<Term> = cube.iter().map(|&literal| self.terms.not(literal)).collect();
        self.terms.any(&negations)
    }

    fn inequalities(&self, cube: &[Term]) -> Vec<Inequality> {
        cube.iter().filter_map(|&literal| Inequality::of(self.terms, literal)).collect()
    }

    /// Widens a `cube` that some formula refutes, by putting sums of its inequalities in their place. It starts
    /// from the other literals. While the formula meets those, one more sum cuts off the place where it does.
    pub(super) fn with_sums<T>(
        &mut self,
        cube: &[Term],
        mut probe: impl FnMut(&mut Self, &[Term]) -> Outcome<Probe<T>>,
    ) -> Outcome<Option<T>> {
        let (own, mut wider) = (self.inequalities(cube), cube.to_vec());
        wider.retain(|&literal| Inequality::of(self.terms, literal).is_none());
        while own.len() > 1 && wider.len() <= cube.len() && wider != cube {
            let image = match probe(self, &wider)? {
                Probe::Refuted(result) => return Ok(Some(result)),
                Probe::Meets(image) => image.map_or(Vec::new(), |image| self.inequalities(&image)),
            };
            let Some(sum) = separate(&own, &image, self.budget)? else { break };
            let sum = sum.to_term(self.terms);
            let narrower = sorted([&wider[..], &[self.rewrite(sum)?]].concat());
            if narrower == std::mem::replace(&mut wider, narrower.clone()) {
                break;
            }
        }
        Ok(None)
    }
}

pub(super) fn sorted(mut literals: Vec<Term>) -> Cube {
    literals.retain(|&literal| literal != Term::TRUE);
    literals.sort_unstable();
    literals.dedup();
    literals
}
