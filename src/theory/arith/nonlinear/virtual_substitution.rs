//! Virtual substitution (Weispfenning, "Quantifier Elimination for Real Algebra: the Quadratic Case
//! and Beyond", AAECC 1997; Bjørner, PhD thesis, section 5.2), guided by a model.
//!
//! A variable is replaced by a *test point*: an infinity, a root of a factor of degree at most two,
//! or a value infinitely near such a root. The first test point that satisfies the constraints is
//! taken, with the other variables at their values in the model. One always does if no degree
//! exceeds two. Of the cases that remove its square root, only the one that holds is worked out.
//!
//! For example, `x` in `a·x > b` goes to `+∞` in a model where `a = 2`, which leaves `a > 0`.

use super::algebra::pseudo_remainder;
use super::delineation::Delineator;
use super::polynomial::{Polynomial, Variable};
use super::system::{ABOVE, AT_LEAST, AT_MOST, Constraint, EQUAL, Signs, UNEQUAL, only};
use crate::base::Stop;
use std::collections::BTreeSet;

/// A root is `(-b + branch·√(b² - 4·a·c)) / 2·a`, or `-c/b` for a linear polynomial.
struct Root {
    /// From the constant one up. The last is positive in the model.
    coefficients: Vec<Polynomial>,
    branch: i8,
}

/// The substitution of one test point.
struct Substitution<'a, 'b> {
    cells: &'a mut Delineator<'b>,
    variable: Variable,
    /// What it has assumed so far, all of which holds in the model.
    conditions: Vec<Constraint>,
}

/// Constraints without `variable` that hold at the point of `cells`, and imply that it has a value
/// that satisfies `constraints`. `None` if that would take a root of a higher degree.
pub(super) fn eliminate(
    cells: &mut Delineator,
    variable: Variable,
    constraints: &[Constraint],
) -> Result<Option<Vec<Constraint>>, Stop> {
    // Each with whether it is no equation's, and whether the values beside its roots are needed.
    let mut candidates = BTreeSet::new();
    for constraint in constraints {
        for factor in cells.factor(&constraint.polynomial)? {
            let (degree, is_strict) = (factor.degree_in(variable), !constraint.allows(0));
            let size = (degree, factor.degree(), factor.terms().len());
            if (1..=2).contains(&degree) {
                candidates.insert((!constraint.is_equation(), size, is_strict, factor));
            }
        }
    }
    let mut this = Substitution { cells, variable, conditions: Vec::new() };
    // A polynomial of odd degree has a root, and there is no need to say where.
    if let [equation] = constraints
        && equation.is_equation()
    {
        let coefficients = this.significant(&equation.polynomial)?;
        if let Some(leading) = coefficients.last().filter(|_| coefficients.len() % 2 == 0) {
            this.assume(leading, UNEQUAL);
            return Ok(Some(this.conditions));
        }
        this.conditions.clear();
    }
    for side in [-1, 1] {
        if this.satisfies(constraints, |this, q| this.at_infinity(q, side))? {
            return Ok(Some(this.conditions));
        }
        this.conditions.clear();
    }
    for (_, _, is_strict, factor) in candidates {
        let roots = this.roots(&factor)?;
        let guards = this.conditions.len();
        for root in roots {
            for &side in if is_strict { &[1, -1][..] } else { &[0] } {
                if this.satisfies(constraints, |this, q| this.beside(q, &root, side))? {
                    return Ok(Some(this.conditions));
                }
                this.conditions.truncate(guards);
            }
        }
        this.conditions.clear();
    }
    Ok(None)
}

fn signed(p: Polynomial, sign: i8) -> Polynomial {
    if sign < 0 { p.negated() } else { p }
}

/// The sign or zero.
fn weakly(sign: i8) -> Signs {
    if sign < 0 { AT_MOST } else { AT_LEAST }
}

/// A polynomial without the variable that has the sign of another at the test point, and whether
/// it does so only where it is not zero.
type Image = (Polynomial, bool);

impl Substitution<'_, '_> {
    fn sign(&mut self, p: &Polynomial) -> Result<i8, Stop> {
        self.cells.point.sign(p)
    }

    fn assume(&mut self, p: &Polynomial, signs: Signs) {
        self.conditions.push(Constraint::new(p.clone(), signs));
    }

    fn satisfies(
        &mut self,
        constraints: &[Constraint],
        image: impl Fn(&mut Self, &Polynomial) -> Result<Image, Stop>,
    ) -> Result<bool, Stop> {
        for constraint in constraints {
            let (image, must_not_vanish) = image(self, &constraint.polynomial)?;
            if !constraint.allows(self.sign(&image)?) {
                return Ok(false);
            }
            let [below, zero, above] = constraint.signs;
            self.assume(&image, [below, zero && !must_not_vanish, above]);
        }
        Ok(true)
    }

    /// The coefficients of `p` without the leading ones that vanish, which are assumed to.
    fn significant(&mut self, p: &Polynomial) -> Result<Vec<Polynomial>, Stop> {
        self.cells.budget.spend(p.cost())?;
        let mut coefficients = p.coefficients(self.variable);
        let count = self.cells.point.significant(&coefficients)?;
        for vanishing in coefficients.split_off(count) {
            self.assume(&vanishing, EQUAL);
        }
        Ok(coefficients)
    }

    fn at_infinity(&mut self, q: &Polynomial, side: i8) -> Result<Image, Stop> {
        let mut coefficients = self.significant(q)?;
        let leading = coefficients.pop().unwrap_or_default();
        let degree = coefficients.len();
        Ok((signed(leading, if degree % 2 == 1 { side } else { 1 }), degree > 0))
    }

    /// The real roots of `p` in the model. Assumes what it takes for them to exist.
    fn roots(&mut self, p: &Polynomial) -> Result<Vec<Root>, Stop> {
        let coefficients = self.significant(p)?;
        let [_, .., leading] = &coefficients[..] else { return Ok(Vec::new()) };
        let sign = self.sign(leading)?;
        self.assume(leading, only(sign));
        let coefficients: Vec<_> = coefficients.into_iter().map(|c| signed(c, sign)).collect();
        let mut branches = &[0][..];
        if let Some(discriminant) = self.discriminant(&coefficients)? {
            self.assume(&discriminant, AT_LEAST);
            branches = if self.sign(&discriminant)? < 0 { &[] } else { &[-1, 1] };
        }
        let root = |&branch| Root { coefficients: coefficients.clone(), branch };
        Ok(branches.iter().map(root).collect())
    }

    fn discriminant(&self, coefficients: &[Polynomial]) -> Result<Option<Polynomial>, Stop> {
        let ([c, b, a], budget) = (coefficients, self.cells.budget) else { return Ok(None) };
        Ok(Some(b.times(b, budget)?.plus(a.times(c, budget)?.scaled(&(-4i64).into()))))
    }

    /// Just beside a root, the sign is that of the first derivative that does not vanish there.
    fn beside(&mut self, q: &Polynomial, root: &Root, side: i8) -> Result<Image, Stop> {
        let mut q = q.clone();
        loop {
            let image = self.at_root(&q, root)?;
            if side == 0 || q.degree_in(self.variable) == 0 {
                return Ok((image, false));
            }
            if self.sign(&image)? != 0 {
                return Ok((image, true));
            }
            self.assume(&image, EQUAL);
            q = signed(q.derivative(self.variable), side);
        }
    }

    fn at_root(&mut self, q: &Polynomial, root: &Root) -> Result<Polynomial, Stop> {
        let budget = self.cells.budget;
        let rest = pseudo_remainder(q.coefficients(self.variable), &root.coefficients, budget)?;
        let ([constant, slope], [_, b, a], Some(discriminant)) =
            (&rest[..], &root.coefficients[..], self.discriminant(&root.coefficients)?)
        else {
            return Ok(rest.into_iter().next().unwrap_or_default());
        };
        // Twice `a` times the remainder at the root is `plain + radical·√discriminant`.
        let plain = a.times(constant, budget)?.scaled(&2i64.into());
        let plain = plain.plus(b.times(slope, budget)?.negated());
        let radical = signed(slope.clone(), root.branch);
        let (of_plain, of_radical) = (self.sign(&plain)?, self.sign(&radical)?);
        if of_radical == 0 || self.sign(&discriminant)? == 0 {
            self.assume(if of_radical == 0 { &radical } else { &discriminant }, EQUAL);
            return Ok(plain);
        }
        if of_plain != -of_radical {
            self.assume(&plain, weakly(of_radical));
            self.assume(&radical, only(of_radical));
            self.assume(&discriminant, ABOVE);
            return Ok(Polynomial::constant(i64::from(of_radical).into()));
        }
        self.assume(&plain, only(of_plain));
        self.assume(&radical, weakly(of_radical));
        let square = radical.power(2, budget)?.times(&discriminant, budget)?;
        Ok(signed(plain.power(2, budget)?.plus(square.negated()), of_plain))
    }
}
