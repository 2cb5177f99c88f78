//! Bound propagation along the definitions of slack variables.
//!
//! A definition says `Σ aᵢ·xᵢ - s = 0`. When all terms but one are bounded on the same side, the
//! last is bounded on the other. A derived bound is used only to imply an existing atom, so
//! propagation always ends. Explanations are rebuilt on demand from the bounds of the time.

use super::ArithVar;
use super::atoms::Atoms;
use super::bounds::Side;
use super::simplex::Simplex;
use crate::base::{Budget, Idx, IndexVec, Marks, Stop};
use crate::num::{DeltaRational, Integer, Rational};
use crate::sat::{Lit, Trail, Var};

/// Longer definitions seldom yield a bound, and scanning them dominates the run time.
const MAX_DEFINITION_LEN: usize = 200;

static MINUS_ONE: Integer = Integer::Small(-1);

/// Why an atom on `target` was implied.
#[derive(Clone, Copy)]
struct Derivation {
    slack: ArithVar,
    target: ArithVar,
    /// The side on which the other terms were bounded.
    side: Side,
    bound_count: u32,
}

#[derive(Clone, Default)]
pub(super) struct BoundPropagator {
    /// How many of the bounds have been looked at.
    head: usize,
    /// Definitions already scanned in this round, for each side.
    scanned: [Marks<ArithVar>; 2],
    derivations: IndexVec<Var, Option<Derivation>>,
}

/// The terms of a definition, whose sum is zero.
fn terms_of(
    simplex: &Simplex,
    slack: ArithVar,
) -> impl Iterator<Item = (ArithVar, &Integer)> + Clone {
    std::iter::once((slack, &MINUS_ONE))
        .chain(simplex.definition(slack).iter().map(|(x, a)| (*x, a)))
}

impl BoundPropagator {
    pub fn propagate(
        &mut self,
        simplex: &Simplex,
        atoms: &Atoms,
        trail: &mut Trail,
        budget: &Budget,
    ) -> Result<(), Stop> {
        for marks in &mut self.scanned {
            marks.clear();
        }
        let mut work = 0;
        for bound in &simplex.bounds.all()[self.head..] {
            let own = simplex.is_slack(bound.variable).then_some(bound.variable);
            for &slack in own.iter().chain(simplex.users(bound.variable)) {
                let definition = simplex.definition(slack);
                work += 1;
                let is_negative =
                    match definition.binary_search_by_key(&bound.variable, |&(x, _)| x) {
                        _ if definition.len() > MAX_DEFINITION_LEN => continue,
                        Ok(place) => definition[place].1.is_negative(),
                        Err(_) => true,
                    };
                let side = bound.side.flipped_if(is_negative);
                if self.scanned[side as usize].insert(slack) {
                    work += self.scan(simplex, atoms, trail, slack, side);
                }
            }
        }
        self.head = simplex.bounds.len();
        budget.spend(work)
    }

    /// Uses the bounds that limit the terms of a definition on `side`. Returns the work done.
    fn scan(
        &mut self,
        simplex: &Simplex,
        atoms: &Atoms,
        trail: &mut Trail,
        slack: ArithVar,
        side: Side,
    ) -> usize {
        let (terms, bounds) = (terms_of(simplex, slack), &simplex.bounds);
        let mut unbounded =
            terms.clone().filter(|(x, a)| !bounds.has(*x, side.flipped_if(a.is_negative())));
        let (only_target, None) = (unbounded.next().map(|(x, _)| x), unbounded.next()) else {
            return 1;
        };
        if only_target.is_some_and(|target| atoms.of(target).is_empty()) {
            return 1;
        }
        let bound_of = |x, a: &Integer| bounds.get(x, side.flipped_if(a.is_negative()));
        let mut total = DeltaRational::default();
        for (x, a) in terms.clone() {
            if let Some(bound) = bound_of(x, a) {
                total.add_product(&bound.limit, &a.into());
            }
        }
        let room = total.real.to_f64().abs();
        for (target, a) in terms.filter(|&(x, _)| only_target.is_none_or(|target| target == x)) {
            let derived_side = side.flipped_if(!a.is_negative());
            let own = bound_of(target, a);
            if let (Some(own), Some(other)) = (own, bounds.get(target, derived_side))
                && ((own.approximation - other.approximation) * a.to_f64()).abs() <= room
            {
                continue;
            }
            let mut limit = own.map(|bound| bound.limit.clone()).unwrap_or_default();
            limit.add_product(&total, &(Rational::MINUS_ONE / &a.into()));
            if simplex.is_integer(target) && derived_side == Side::Upper {
                limit = limit.floor().into();
            }
            let [violated, satisfied] = atoms.neighbours(target, &limit);
            let implied =
                if derived_side == Side::Upper { satisfied } else { violated.map(|lit| !lit) };
            if let Some(lit) = implied.filter(|&lit| !trail.is_assigned(lit)) {
                let len = self.derivations.len().max(lit.var().index() + 1);
                self.derivations.resize(len, None);
                self.derivations[lit.var()] =
                    Some(Derivation { slack, target, side, bound_count: bounds.len() as u32 });
                trail.imply(lit);
            }
        }
        simplex.definition(slack).len()
    }

    /// Forgets the derivation of `var`, because the matrix of differences has now implied it.
    pub fn disown(&mut self, var: Var) {
        if let Some(derivation) = self.derivations.get_mut(var.index()) {
            *derivation = None;
        }
    }

    /// Returns false if `lit` was not implied here.
    pub fn explain(&self, simplex: &mut Simplex, lit: Lit, because: &mut Vec<Lit>) -> bool {
        let Some(&Some(Derivation { slack, target, side, bound_count })) =
            self.derivations.get(lit.var().index())
        else {
            return false;
        };
        let others = terms_of(simplex, slack).filter(|&(x, _)| x != target);
        let bounds = others.filter_map(|(x, a)| {
            simplex.bounds.get_as_of(x, side.flipped_if(a.is_negative()), bound_count as usize)
        });
        because.extend(bounds.map(|bound| bound.lit));
        true
    }

    pub fn backtrack(&mut self, bound_count: usize) {
        self.head = self.head.min(bound_count);
    }
}
