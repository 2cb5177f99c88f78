//! Conversions between floats and reals, by lemmas on demand.
//!
//! Both are monotone. So where a conversion is wrong in a candidate, a lemma ties a comparison of its
//! float to one of its real, at the present value of each. For example, if `x` is 0.5 and
//! `fp.to_real(x)` is not, then for finite `x`, `x ≥ 0.5 ⇔ fp.to_real(x) ≥ 1/2`. Two conversions that
//! are in the wrong order also get a lemma, which holds at all values.

use crate::base::Stop;
use crate::kernel::{Context, Node};
use crate::model::Value;
use crate::num::{Float, Format, Integer, Rational, Rounding};
use crate::proof::Rule;
use crate::term::{Op, Sort, Term, Terms};

/// Where a float is too large or too small to write out as a real, the search tries for one within this.
const MODERATE_EXPONENT: u32 = 1024;

/// A conversion in either direction, with the present values of its two sides.
struct Conversion {
    float: (Term, Float),
    real: (Term, Rational),
    /// Of one from a real.
    mode: Option<(Term, Rounding)>,
}

/// That the sign of a conversion from a real is that of the real.
pub(super) fn sign_axiom(terms: &mut Terms, conversion: Term) -> Term {
    let ([_, real], zero) = (terms.unpack(conversion), terms.number(Rational::ZERO, Sort::REAL));
    let is_natural = terms.make(Op::Le, &[zero, real]);
    let sides = [terms.make(Op::FpIsNegative, &[conversion]), terms.not(is_natural)];
    let is_nan = terms.make(Op::FpIsNan, &[conversion]);
    let facts = [terms.make(Op::Eq, &sides), terms.not(is_nan)];
    terms.all(&facts)
}

impl Conversion {
    /// `None` for a float that has no real value.
    fn of(node: Node, cx: &Context) -> Option<Self> {
        let (float, real, mode) = match *cx.egraph.args(node) {
            [mode, real] => {
                let literal = cx.terms.as_mode(cx.term(cx.egraph.root(mode)))?;
                (node, real, Some((cx.term(mode), literal)))
            }
            ref args => (*args.first()?, node, None),
        };
        let Value::Float(value) = cx.scalar(float)?.clone() else { return None };
        let real = (cx.term(real), cx.number(real)?.clone());
        (mode.is_some() || value.is_finite()).then(|| Self {
            float: (cx.term(float), value),
            real,
            mode,
        })
    }

    /// The premise of its lemmas.
    fn guard(&self, terms: &mut Terms) -> Term {
        match self.mode {
            Some((term, mode)) => terms.is_mode(term, mode),
            None => terms.is_finite(self.float.0),
        }
    }

    /// The float that the real rounds to. A real that is wrongly given to a float lies above this one.
    fn rounded(&self) -> Float {
        let mode = self.mode.map_or(Rounding::Down, |(_, mode)| mode);
        Float::from_rational(self.float.1.format(), &self.real.1, mode)
    }

    fn is_right(&self) -> bool {
        match self.mode {
            Some(_) => self.rounded() == self.float.1,
            None => self.float.1.to_rational().as_ref() == Some(&self.real.1),
        }
    }

    /// Ties `float ≥ above` to the real, where `below` is the next float down. `None` if a number is too
    /// long to write out.
    fn boundary(&self, [below, above]: [Float; 2], terms: &mut Terms) -> Option<Term> {
        let limit = terms.float(&above);
        let is_above = terms.make(Op::FpLe, &[limit, self.float.0]);
        let mut compare = |op, value: Rational| {
            let sides = [terms.number(value, Sort::REAL), self.real.0];
            terms.make(op, &sides)
        };
        let [low, high] = [real_value(&below)?, real_value(&above)?];
        let Some((_, mode)) = self.mode else {
            // No finite float lies between the two.
            let cases = [is_above, compare(Op::Le, high), compare(Op::Ge, low)];
            return Some(terms.make(Op::Ite, &cases));
        };
        // Of these three points, the results change at the last that rounds down or the first that rounds up.
        let goes_up = |value: &Rational| {
            Float::from_rational(above.format(), value, mode)
                .compare(&below)
                .is_some_and(|o| o.is_gt())
        };
        let middle = low.midpoint(&high);
        let reaches = match (goes_up(&low.midpoint(&middle)), goes_up(&middle.midpoint(&high))) {
            _ if goes_up(&low) => Term::TRUE,
            _ if !goes_up(&high) => Term::FALSE,
            (true, _) => compare(Op::Lt, low),
            (_, false) => compare(Op::Le, high),
            _ => compare(if goes_up(&middle) { Op::Le } else { Op::Lt }, middle),
        };
        Some(terms.make(Op::Eq, &[is_above, reaches]))
    }

    /// Adds the boundaries on both sides of the float, and of the real. Either pair rules out the
    /// candidate. Returns false if it cannot, for numbers that are too long to write out.
    fn refine(&self, cx: &mut Context) -> Result<bool, Stop> {
        let before = cx.lemmas.len();
        for value in [self.float.1.clone(), self.rounded()] {
            let [below, above] = [-1, 1].map(|direction| neighbor(&value, direction));
            let pairs = [[below, value.clone()], [value, above]].into_iter();
            let facts = pairs.filter(|[a, b]| a != b).map(|pair| self.boundary(pair, cx.terms));
            if let Some(facts) = facts.collect::<Option<Vec<Term>>>() {
                let (guard, both) = (self.guard(cx.terms), cx.terms.all(&facts));
                cx.conclude(Rule::Float, &[guard], both)?;
            } else if self.mode.is_none() {
                // The real could only creep towards such a float.
                let is_moderate = is_moderate(self.float.0, self.float.1.format(), cx.terms);
                return cx.rewrite(is_moderate).map(|formula| cx.soft_assume(formula));
            }
        }
        Ok(cx.lemmas.len() > before)
    }

    /// Adds the lemma that the two are in the same order on both sides, if they are not. The real of
    /// `self` is at most that of `next`.
    fn compare(&self, next: &Self, cx: &mut Context) -> Result<(), Stop> {
        let Some(order) = self.float.1.compare(&next.float.1) else { return Ok(()) };
        let is_tie = self.real.1 == next.real.1;
        if order.is_lt() && !is_tie || order.is_eq() && (is_tie || self.mode.is_some()) {
            return Ok(());
        }
        let guards = [self.guard(cx.terms), next.guard(cx.terms)];
        for [a, b] in [[self, next], [next, self]] {
            let of_reals = cx.terms.make(Op::Le, &[a.real.0, b.real.0]);
            let of_floats = cx.terms.make(Op::FpLe, &[a.float.0, b.float.0]);
            let link = if self.mode.is_some() { Op::Implies } else { Op::Eq };
            let fact = cx.terms.make(link, &[of_reals, of_floats]);
            cx.conclude(Rule::Float, &guards, fact)?;
        }
        Ok(())
    }
}

/// The formula that `float` is zero, or has an exponent within [`MODERATE_EXPONENT`] of zero.
fn is_moderate(float: Term, format: Format, terms: &mut Terms) -> Term {
    let large = Rational::from(Integer::power_of_two(MODERATE_EXPONENT));
    let [low, high] = [Rational::ONE / &large, large]
        .map(|end| terms.float(&Float::from_rational(format, &end, Rounding::TowardZero)));
    let magnitude = terms.make(Op::FpAbs, &[float]);
    let bounds = [[low, magnitude], [magnitude, high]].map(|sides| terms.make(Op::FpLe, &sides));
    let cases = [terms.make(Op::FpIsZero, &[float]), terms.all(&bounds)];
    terms.any(&cases)
}

/// The next float that compares as different, or the same if it is infinite.
fn neighbor(value: &Float, direction: i64) -> Float {
    let next = value.stepped(&direction.into());
    if next.is_zero() && value.is_zero() { next.stepped(&direction.into()) } else { next }
}

/// An infinity counts as the power of two from which rounding overflows in every mode that can.
fn real_value(value: &Float) -> Option<Rational> {
    if value.is_finite() {
        return value.to_rational();
    }
    let inward = Integer::from(if value.is_negative() { 1i64 } else { -1 });
    let largest = value.stepped(&inward);
    let [last, before] = [largest.to_rational()?, largest.stepped(&inward).to_rational()?];
    Some(&last + &last - &before)
}

/// Adds lemmas for the conversions among `nodes` that are wrong.
pub(super) fn check(nodes: &[Node], cx: &mut Context) -> Result<(), Stop> {
    let mut all: Vec<Conversion> =
        nodes.iter().filter_map(|&node| Conversion::of(node, cx)).collect();
    let kind = |own: &Conversion| (own.float.1.format(), own.mode.map(|(_, mode)| mode as u8));
    all.sort_by(|a, b| (kind(a), &a.real.1).cmp(&(kind(b), &b.real.1)));
    for pair in all.windows(2).filter(|pair| kind(&pair[0]) == kind(&pair[1])) {
        pair[0].compare(&pair[1], cx)?;
    }
    for conversion in &all {
        cx.budget.spend_on_product(conversion.real.1.words())?;
        if !conversion.is_right() && !conversion.refine(cx)? {
            cx.declare_incomplete();
        }
    }
    Ok(())
}
