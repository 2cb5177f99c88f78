//! The moves of the local search, and the values that it works on.
//!
//! A move walks from a false formula down to a variable, and carries the value that each cell on the way
//! should have. It inverts each operation as if on real numbers, or else takes a value near the present
//! one. A move is only a guess, which the search then evaluates.

use super::double::{self, rank, unrank};
use super::tape::{Cell, CellId, Tape};
use crate::base::{Budget, IndexVec, Random, Stop};
use crate::model::Value;
use crate::num::{Bits, Float, Format, Integer, Rounding};
use crate::term::{Op, Terms};
use crate::theory::bitvec::{guess_operand, random_bits};
use smallvec::SmallVec;

/// An estimate of the work of one step down, on floats and on other values.
const STEP: usize = 2;
const SLOW_STEP: usize = 20;
/// The magnitudes of the random numbers of moderate size reach from 2 to the minus this, up to 2 to this.
const MODERATE_EXPONENT: i64 = 8;

#[derive(Clone)]
pub(super) enum Datum {
    Truth(bool),
    Double(f64),
    /// A bit-vector, a float beyond `f64`, or as an element, a rounding mode.
    Other(Value),
}

pub(super) type Values = IndexVec<CellId, Datum>;

impl Datum {
    pub fn of(value: Value) -> Self {
        match value {
            Value::Bool(holds) => Self::Truth(holds),
            Value::Float(float) if double::covers(float.format()) => Self::Double(float.to_f64()),
            other => Self::Other(other),
        }
    }

    /// The value of a literal, and for any other cell the first of its sort.
    pub fn first(terms: &Terms, cell: &Cell) -> Self {
        let sort = terms.sort(cell.term);
        Self::of(match (terms.format(cell.term), terms.width(cell.term)) {
            _ if let Some(value) = Value::of_literal(terms, cell.term) => value,
            (Some(format), _) => Value::Float(Float::zero(format, false)),
            _ if cell.is_formula => Value::Bool(false),
            (_, 0) => Value::Element(sort, terms.as_mode(cell.term).map_or(0, |mode| mode as u32)),
            (_, width) => Value::Bits(Bits::zero(width)),
        })
    }

    pub fn to_value(&self, cell: &Cell) -> Value {
        match self {
            Self::Truth(holds) => Value::Bool(*holds),
            Self::Double(value) => {
                let format = cell.format.unwrap_or(Format::DOUBLE);
                Value::Float(double::to_float(*value, format, Rounding::NearestEven))
            }
            Self::Other(value) => value.clone(),
        }
    }

    #[inline]
    pub fn holds(&self) -> bool {
        matches!(self, Self::Truth(true))
    }

    pub fn mode(&self) -> Rounding {
        let number = if let Self::Other(Value::Element(_, number)) = self { *number } else { 0 };
        Rounding::ALL[number as usize]
    }

    /// SMT-LIB's `=`.
    #[inline]
    pub fn is(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Truth(a), Self::Truth(b)) => a == b,
            (Self::Double(a), Self::Double(b)) => {
                a.to_bits() == b.to_bits() || a.is_nan() && b.is_nan()
            }
            (Self::Other(a), Self::Other(b)) => a == b,
            _ => false,
        }
    }

    /// For a float, the nearest `f64`.
    fn number(&self) -> Option<f64> {
        match self {
            Self::Double(value) => Some(*value),
            Self::Other(Value::Float(wide)) => Some(wide.to_f64()),
            _ => None,
        }
    }

    /// A truth value is one bit.
    fn bits(&self) -> Option<Bits> {
        match self {
            Self::Truth(holds) => Some(Bits::from_bits([*holds])),
            Self::Other(Value::Bits(bits)) => Some(bits.clone()),
            _ => None,
        }
    }
}

/// Whether the value of a cell is free to choose: a constant, or a read of one at a literal.
#[inline]
pub(super) fn is_variable(tape: &Tape, id: CellId) -> bool {
    match (tape.cells[id].op, &tape.cells[id].args[..]) {
        (Op::Apply(_), []) => true,
        (Op::Select, &[array, index]) => {
            tape.cells[array].args.is_empty() && tape.cells[index].is_fixed
        }
        _ => false,
    }
}

#[derive(Clone)]
pub(super) struct Mover {
    pub random: Random,
    /// Those of the formulas, and the special values.
    literals: Vec<f64>,
    /// Whether the present move takes values near the old ones, in place of inverting operations.
    is_local: bool,
}

impl Mover {
    pub fn new(terms: &Terms, tape: &Tape, random: Random) -> Self {
        let written = tape.cells.iter().filter_map(|cell| terms.as_float(cell.term));
        let special = [0.0, 1.0, 2.0, 0.5, f64::INFINITY, f64::NAN];
        Self {
            random,
            literals: written.map(|own| own.to_f64()).chain(special).collect(),
            is_local: false,
        }
    }

    /// New values for variables, which may make the false formula `root` true.
    pub fn propose(
        &mut self,
        tape: &Tape,
        values: &Values,
        root: CellId,
        budget: &Budget,
    ) -> Result<Vec<(CellId, Datum)>, Stop> {
        self.is_local = self.random.one_in(2);
        self.descend(tape, values, root, Datum::Truth(true), budget)
    }

    /// The same, so that any cell may take the value `wanted`.
    pub fn toward(
        &mut self,
        tape: &Tape,
        values: &Values,
        id: CellId,
        wanted: Datum,
        budget: &Budget,
    ) -> Result<Vec<(CellId, Datum)>, Stop> {
        self.is_local = false;
        self.descend(tape, values, id, wanted, budget)
    }

    /// Random values for all variables. Those that encode floats get the encodings of random floats.
    pub fn afresh(
        &mut self,
        tape: &Tape,
        values: &Values,
        variables: &[CellId],
        budget: &Budget,
    ) -> Result<Vec<(CellId, Datum)>, Stop> {
        let encoded =
            tape.cells.indices().filter(|&id| matches!(tape.cells[id].op, Op::FpFromBits(..)));
        let (mut changes, is_moderate) = (Vec::new(), self.random.one_in(2));
        for id in variables.iter().copied().chain(encoded) {
            let value = match tape.cells[id].format {
                Some(_) if is_moderate => Datum::Double(self.moderate()),
                _ => self.any(&tape.cells[id], &values[id]),
            };
            changes.extend(self.toward(tape, values, id, value, budget)?);
        }
        Ok(changes)
    }

    fn descend(
        &mut self,
        tape: &Tape,
        values: &Values,
        start: CellId,
        wanted: Datum,
        budget: &Budget,
    ) -> Result<Vec<(CellId, Datum)>, Stop> {
        let (mut open, mut changes) =
            (SmallVec::<[_; 2]>::from_iter([(start, wanted)]), Vec::new());
        while let Some((id, wanted)) = open.pop() {
            let cell = &tape.cells[id];
            budget.spend(if matches!(wanted, Datum::Other(_)) { SLOW_STEP } else { STEP })?;
            let wanted = fitted(wanted, cell, &values[id]);
            if is_variable(tape, id) {
                changes.push((id, wanted));
            } else if let (Op::Concat, Some(bits)) = (cell.op, wanted.bits()) {
                // All pieces change together, since they may be the bytes of one float.
                let mut end = bits.width();
                for (&piece, own) in
                    cell.args.iter().filter_map(|own| Some((own, values[*own].bits()?)))
                {
                    let part = bits.extract(end - 1, end - own.width());
                    end -= own.width();
                    open.extend((part != own).then_some((piece, Datum::Other(Value::Bits(part)))));
                }
            } else if !cell.args.is_empty() {
                open.extend(self.step(tape, values, cell, wanted));
            }
        }
        Ok(changes)
    }

    /// The argument to change, and what to.
    fn step(
        &mut self,
        tape: &Tape,
        values: &Values,
        cell: &Cell,
        wanted: Datum,
    ) -> Option<(CellId, Datum)> {
        let (args, first) = (&cell.args, self.random.below(cell.args.len()));
        let mut open =
            (first..args.len()).chain(0..first).filter(|&at| !tape.cells[args[at]].is_fixed);
        match cell.op {
            Op::Not => return Some((args[0], Datum::Truth(!wanted.holds()))),
            Op::And | Op::Or => {
                return open.find(|&at| !values[args[at]].is(&wanted)).map(|at| (args[at], wanted));
            }
            Op::Ite => {
                let holds = values[args[0]].holds();
                let taken = args[if holds { 1 } else { 2 }];
                let flips = tape.cells[taken].is_fixed || self.random.one_in(3);
                return Some(if flips { (args[0], Datum::Truth(!holds)) } else { (taken, wanted) });
            }
            _ => {}
        }
        let mut at = open.next()?;
        // The mode seldom matters.
        if at == 0 && cell.op.takes_mode() && !self.random.one_in(4) {
            at = open.next().unwrap_or(0);
        }
        let (arg, own) = (&tape.cells[args[at]], &values[args[at]]);
        let guess = match own.number() {
            Some(number) if self.is_local => Some(Datum::Double(self.near(number, arg))),
            Some(_) => self.invert_to_float(values, cell, at, &wanted).map(Datum::Double),
            None => self.invert_to_bits(values, cell, at, &wanted),
        };
        Some((args[at], guess.unwrap_or_else(|| self.any(arg, own))))
    }

    fn invert_to_float(
        &mut self,
        values: &Values,
        cell: &Cell,
        at: usize,
        wanted: &Datum,
    ) -> Option<f64> {
        let (operands, is_last) = (cell.operands(), at + 1 == cell.args.len());
        let own = values[cell.args[at]].number()?;
        let other = values[operands[if is_last { 0 } else { operands.len() - 1 }]].number()?;
        let sign = if self.random.one_in(2) { -1.0 } else { 1.0 };
        let guess = match (cell.op, wanted) {
            (Op::Eq | Op::FpEq, Datum::Truth(true)) => return Some(other),
            (Op::FpLe, Datum::Truth(true)) | (Op::FpLt, Datum::Truth(false))
                if self.random.one_in(4) =>
            {
                other
            }
            (Op::FpLe | Op::FpLt, Datum::Truth(holds)) => self.beyond(other, is_last == *holds, 0),
            (Op::FpIsNan, Datum::Truth(true)) => return Some(f64::NAN),
            (Op::FpIsZero, Datum::Truth(true)) => 0.0 * sign,
            (Op::FpIsInfinite, Datum::Truth(true)) => f64::INFINITY * sign,
            (Op::FpIsNegative, _) => -own,
            (Op::FpToSbv(_), Datum::Other(Value::Bits(bits))) => bits.signed().to_f64(),
            (Op::FpToUbv(_), Datum::Other(Value::Bits(bits))) => bits.unsigned().to_f64(),
            (op, _) => match (op, wanted.number()?) {
                (_, result) if result.is_nan() && self.random.one_in(2) => return Some(result),
                (Op::FpNeg, result) => -result,
                (Op::FpAbs, result) => result * sign,
                (Op::FpAdd | Op::FpFma, result) if op == Op::FpAdd || is_last => result - other,
                (Op::FpMul, result) if operands[0] == operands[1] => result.sqrt() * sign,
                (Op::FpMul, result) => result / other,
                (Op::FpDiv, result) if is_last => other / result,
                (Op::FpDiv, result) => result * other,
                (Op::FpSqrt, result) => result * result,
                (_, result) => result,
            },
        };
        // Inverting at a zero or an infinity tells little.
        let is_suspect =
            guess.is_nan() || !other.is_normal() && cell.op.takes_mode() && operands.len() > 1;
        Some(guess).filter(|guess| !guess.is_nan() && (!is_suspect || self.random.one_in(2)))
    }

    fn invert_to_bits(
        &mut self,
        values: &Values,
        cell: &Cell,
        at: usize,
        wanted: &Datum,
    ) -> Option<Datum> {
        let own = &values[cell.args[at]];
        let bits = match (cell.op, own) {
            (Op::Eq, _) if wanted.holds() => return Some(values[cell.args[1 - at]].clone()),
            (_, Datum::Truth(holds)) => return Some(Datum::Truth(!holds)),
            (Op::FpFromBits(..), _) => match wanted.to_value(cell) {
                Value::Float(float) => float.to_bits(),
                _ => return None,
            },
            (Op::FpFromSbv(..) | Op::FpFromUbv(..), _) => {
                Bits::from_integer(own.bits()?.width(), &Integer::from(wanted.number()? as i128))
            }
            (op, _) => {
                let args = cell.args.iter().map(|&arg| values[arg].bits());
                let args: SmallVec<[Bits; 2]> = args.collect::<Option<_>>()?;
                let args: SmallVec<[&Bits; 2]> = args.iter().collect();
                guess_operand(op, &args, at, &wanted.bits()?, &mut self.random)
            }
        };
        Some(Datum::Other(Value::Bits(bits)))
    }

    /// A number above or below `value`, by a count of places whose logarithm is uniform. The lowest
    /// `unused` bits of an `f64` do not count.
    fn beyond(&mut self, value: f64, is_above: bool, unused: u32) -> f64 {
        const FARTHEST: u32 = 58;
        let scale = unused + self.random.below((FARTHEST - unused) as usize) as u32;
        let places = (1 << scale) + self.random.below(1 << scale) as i64;
        match value {
            // Next to zero lie hundreds of binades that few problems care about.
            0.0 if self.random.one_in(2) => {
                self.moderate().abs() * if is_above { 1.0 } else { -1.0 }
            }
            _ if value.is_nan() => value,
            _ => unrank(rank(value).saturating_add(if is_above { places } else { -places })),
        }
    }

    fn near(&mut self, value: f64, cell: &Cell) -> f64 {
        let unused = cell.format.map_or(0, |own| Format::DOUBLE.precision() - own.precision());
        let is_above = self.random.one_in(2);
        match self.random.below(12) {
            _ if value.is_nan() => self.moderate(),
            0 => -value,
            1 => self.any_number(cell),
            2 => value + self.moderate(),
            _ => self.beyond(value, is_above, unused),
        }
    }

    fn moderate(&mut self) -> f64 {
        let reach = MODERATE_EXPONENT << 52;
        let magnitude = unrank(rank(1.0) - reach + self.random.below(2 * reach as usize) as i64);
        if self.random.one_in(2) { -magnitude } else { magnitude }
    }

    fn any_number(&mut self, cell: &Cell) -> f64 {
        let format = cell.format.unwrap_or(Format::DOUBLE);
        let sign = if self.random.one_in(3) { -1.0 } else { 1.0 };
        match self.random.below(8) {
            0 => sign * double::above(0.0, format),
            1 => sign * double::below(f64::INFINITY, format),
            2 | 3 => Float::from_bits(format, &Bits::from_u64(format.width(), self.random.bits()))
                .to_f64(),
            4 => self.moderate(),
            _ => sign * self.literals[self.random.below(self.literals.len())],
        }
    }

    /// A random value of the sort that `own` has.
    fn any(&mut self, cell: &Cell, own: &Datum) -> Datum {
        match own {
            Datum::Truth(_) => Datum::Truth(self.random.one_in(2)),
            Datum::Other(Value::Bits(bits)) => {
                Datum::Other(Value::Bits(random_bits(bits.width(), &mut self.random)))
            }
            Datum::Other(Value::Element(sort, _)) => {
                Datum::Other(Value::Element(*sort, self.random.below(Rounding::ALL.len()) as u32))
            }
            _ => Datum::Double(self.any_number(cell)),
        }
    }
}

/// `wanted` as a value of the sort of a cell, whose present value is `own`.
fn fitted(wanted: Datum, cell: &Cell, own: &Datum) -> Datum {
    let mode = Rounding::NearestEven;
    match (&wanted, cell.format, own) {
        (&Datum::Double(value), Some(format), _) => {
            Datum::Double(double::round(value, format, mode))
        }
        (&Datum::Double(value), _, Datum::Other(Value::Float(wide))) => {
            Datum::Other(Value::Float(double::to_float(value, wide.format(), mode)))
        }
        _ => wanted,
    }
}
