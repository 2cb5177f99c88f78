//! The sort rules of the floating-point operators, their literals, and where their results are open.
//!
//! An operator that rounds takes its mode first. The modes are the constructors of a datatype.

use super::error::MAX_WIDTH;
use super::signature::{Checked, arity, at_least, check_width};
use super::{Op, Sort, SortError, SortKind, Sorts, Term, Terms};
use crate::num::{Bits, Float, Format, Rational, Rounding};

/// A format with an exponent this wide holds each value of any precision, once rounded to an integer.
const ROOMY_EXPONENT_WIDTH: u32 = 15;

pub fn check_format(exponent_width: u32, precision: u32) -> Checked<Format> {
    Format::new(exponent_width, precision).ok_or(SortError::Format(exponent_width, precision))
}

impl Op {
    /// Whether its first argument is a rounding mode.
    pub fn takes_mode(self) -> bool {
        use Op::*;
        matches!(self, FpAdd | FpSub | FpMul | FpDiv | FpFma | FpSqrt | FpRoundToIntegral)
            || matches!(self, FpConvert(..) | FpFromReal(..) | FpFromSbv(..) | FpFromUbv(..))
            || matches!(self, FpToUbv(_) | FpToSbv(_))
    }

    pub fn is_float_comparison(self) -> bool {
        (Op::FpLe..=Op::FpEq).contains(&self)
    }

    /// The indices of a conversion to a format.
    pub fn target_format(self) -> Option<(u32, u32)> {
        use Op::*;
        match self {
            FpFromBits(e, p)
            | FpConvert(e, p)
            | FpFromReal(e, p)
            | FpFromSbv(e, p)
            | FpFromUbv(e, p) => Some((e, p)),
            _ => None,
        }
    }
}

impl Sorts {
    #[inline]
    pub fn format(&self, sort: Sort) -> Option<Format> {
        if let SortKind::Float(format) = *self.kind(sort) { Some(format) } else { None }
    }
}

/// Literals.
impl Terms {
    #[inline]
    pub fn format(&self, term: Term) -> Option<Format> {
        self.sorts.format(self.sort(term))
    }

    /// The mode that a literal stands for.
    pub fn as_mode(&self, term: Term) -> Option<Rounding> {
        let Op::Construct(number) = self.op(term) else { return None };
        self.sorts.is_rounding_mode(self.sort(term)).then(|| Rounding::ALL[number as usize])
    }

    pub fn mode(&mut self, mode: Rounding) -> Checked<Term> {
        let sort = self.sorts.rounding_mode()?;
        Ok(self.make_sorted(Op::Construct(mode as u32), &[], sort))
    }

    /// The formula that `term` is `mode`.
    pub fn is_mode(&mut self, term: Term, mode: Rounding) -> Term {
        let literal = self.make_sorted(Op::Construct(mode as u32), &[], self.sort(term));
        self.eq(term, literal)
    }

    /// The arguments of a floating-point operator, without the mode.
    pub fn operands(&self, term: Term) -> &[Term] {
        &self.args(term)[usize::from(self.op(term).takes_mode())..]
    }

    /// The literal that `(fp sign exponent fraction)` is, if its fields are literals.
    pub(super) fn float_of_fields(&mut self, fields: &[Term]) -> Option<Term> {
        let mut bits = fields.iter().map(|&field| self.as_bits(field));
        let bits = bits.try_fold(Bits::zero(0), |high, low| Some(high.concat(low?)))?;
        let format = Format::new(self.width(fields[1]), self.width(fields[2]) + 1)?;
        Some(self.float(&Float::from_bits(format, &bits)))
    }
}

/// Sort rules.
impl Terms {
    /// What `(_ to_fp e p)` means for these arguments.
    pub fn conversion_to_float(&self, (e, p): (u32, u32), args: &[Term]) -> Op {
        match *args {
            [] | [_] => Op::FpFromBits(e, p),
            [.., last] if self.width(last) > 0 => Op::FpFromSbv(e, p),
            [.., last] if self.sort(last).is_numeric() => Op::FpFromReal(e, p),
            _ => Op::FpConvert(e, p),
        }
    }

    pub(super) fn check_float(&mut self, op: Op, args: &mut [Term]) -> Checked {
        use Op::*;
        let first = usize::from(op.takes_mode());
        match op {
            _ if op.is_float_comparison() => at_least(args, 2)?,
            Fp | FpFma => arity(args, first + 3)?,
            FpAdd | FpSub | FpMul | FpDiv | FpRem | FpMin | FpMax => arity(args, first + 2)?,
            _ => arity(args, first + 1)?,
        }
        if op.takes_mode() && !self.sorts.is_rounding_mode(self.sort(args[0])) {
            return Err(self.not_a("one of the five rounding modes", 0, args));
        }
        let target = op.target_format().map(|(e, p)| check_format(e, p)).transpose()?;
        let no_word = (first..args.len()).find(|&at| self.width(args[at]) == 0);
        match (op, target) {
            (Fp | FpFromSbv(..) | FpFromUbv(..), _) if let Some(position) = no_word => {
                Err(self.not_a("a bit-vector", position, args))
            }
            (Fp, _) if self.width(args[0]) != 1 => Err(self.not_a("one bit", 0, args)),
            (Fp, _) => check_format(self.width(args[1]), self.width(args[2]) + 1).map(drop),
            (FpFromSbv(..) | FpFromUbv(..), _) => Ok(()),
            (FpFromReal(..), _) => self.expect_from(1, args, Sort::REAL),
            (FpFromBits(..), Some(format)) => {
                let encodings = self.sorts.bitvec(format.width());
                self.expect_from(0, args, encodings)
            }
            _ if self.format(args[first]).is_none() => {
                Err(self.not_a("a floating-point number", first, args))
            }
            (FpToUbv(width) | FpToSbv(width), _) => check_width(width.into()),
            _ => self.expect_from(first, args, self.sort(args[first])),
        }
    }

    pub(super) fn float_result_sort(&mut self, op: Op, args: &[Term]) -> Sort {
        let last = args[args.len() - 1];
        let (exponent_width, precision) = match op {
            _ if (Op::FpLe..=Op::FpIsPositive).contains(&op) => return Sort::BOOL,
            Op::FpToReal => return Sort::REAL,
            Op::FpToUbv(width) | Op::FpToSbv(width) => return self.sorts.bitvec(width),
            Op::FpToBits => {
                return self.sorts.bitvec(self.format(last).map_or(MAX_WIDTH, Format::width));
            }
            Op::Fp => (self.width(args[1]), self.width(last) + 1),
            _ if let Some(indices) = op.target_format() => indices,
            _ => return self.sort(last),
        };
        let format = Format::new(exponent_width, precision);
        self.sorts.float(format.expect("checked when the term was first built"))
    }
}

/// Formulas.
impl Terms {
    pub fn is_finite(&mut self, float: Term) -> Term {
        let cases = [Op::FpIsNan, Op::FpIsInfinite].map(|class| self.make(class, &[float]));
        let is_other = self.any(&cases);
        self.not(is_other)
    }

    /// For a partial operator on floats: the formula under which the standard gives its result.
    pub fn float_guard(&mut self, term: Term) -> Option<Term> {
        let (op, args) = (self.op(term), self.copy_args(term));
        let is_open = match (op, &args[..]) {
            (Op::FpToReal, &[x]) => return Some(self.is_finite(x)),
            (Op::FpToBits, &[x]) => self.make(Op::FpIsNan, &[x]),
            (Op::FpMin | Op::FpMax, _) => {
                let tests = [Op::FpEq, Op::Distinct].map(|test| self.make(test, &args));
                self.all(&tests)
            }
            (Op::FpToUbv(width) | Op::FpToSbv(width), &[mode, x]) => {
                let ends = match op {
                    Op::FpToUbv(_) => [Bits::zero(width), Bits::ones(width)].map(|x| x.unsigned()),
                    _ => [Bits::min_signed(width), Bits::max_signed(width)].map(|x| x.signed()),
                };
                return self.rounds_into(mode, x, ends.map(Rational::from));
            }
            _ => return None,
        };
        Some(self.not(is_open))
    }

    /// The formula that `x` rounds to an integer from `low` to `high`.
    fn rounds_into(&mut self, mode: Term, x: Term, [low, high]: [Rational; 2]) -> Option<Term> {
        let own = self.format(x)?;
        let (e, p) = (own.exponent_width().max(ROOMY_EXPONENT_WIDTH), own.precision());
        let (format, roomy) = (Format::new(e, p)?, self.make(Op::FpConvert(e, p), &[mode, x]));
        let integer = self.make(Op::FpRoundToIntegral, &[mode, roomy]);
        let [low, high] = [(low, Rounding::Up), (high, Rounding::Down)]
            .map(|(end, inward)| self.float(&Float::from_rational(format, &end, inward)));
        let bounds = [[low, integer], [integer, high]].map(|sides| self.make(Op::FpLe, &sides));
        Some(self.all(&bounds))
    }
}
