//! A short local search that makes the violated formulas of a valuation true.
//!
//! A move starts at a violated formula, and passes the value that is wanted down one path of operators
//! to a variable (propagation-based local search; Niemetz, Preiner and Biere, CAV 2016). For
//! `x + y > 5` with `y = 1`, the sum should become 6, and so `x` should become 5. A move is only a
//! guess, and is kept if no more formulas are violated after it than before.

use crate::base::{Budget, Counter, Random, Stop};
use crate::model::{Cell, CellId, Valuation, Value, meaning};
use crate::num::{Bits, Rational};
use crate::term::{Op, Sort};
use crate::theory::bitvec;
use smallvec::SmallVec;

/// The search gives up after this many moves in a row without a new best count of violated formulas.
const MAX_FRUITLESS_MOVES: usize = 16;
/// The first this many of those are kept only if they lower the count, since a move that merely
/// shifts the fault tends to lead away from the last model.
const GREEDY_MOVES: usize = 6;

/// Returns whether no formula is violated any more.
pub(super) fn mend(
    valuation: &mut Valuation,
    random: &mut Random,
    budget: &Budget,
) -> Result<bool, Stop> {
    let mut fruitless = 0;
    while let Some(&formula) = valuation.violated().first() {
        if fruitless == MAX_FRUITLESS_MOVES {
            return Ok(false);
        }
        fruitless += 1;
        let Some((variable, value)) = propose(valuation, formula, random, budget)? else {
            continue;
        };
        budget.count(Counter::Moves);
        let (before, changes) = (valuation.violated().len(), valuation.changes());
        match valuation.assign(variable, value, budget) {
            // A number has grown too large, which the search may well avoid.
            Err(Stop::Memory) => return Ok(false),
            outcome => outcome?,
        }
        let after = valuation.violated().len();
        if after < before {
            fruitless = 0;
        } else if after > before || fruitless <= GREEDY_MOVES {
            valuation.undo_since(changes);
        }
    }
    Ok(true)
}

/// A variable under `formula`, and a value of its sort that may make the formula true.
fn propose(
    valuation: &Valuation,
    formula: CellId,
    random: &mut Random,
    budget: &Budget,
) -> Result<Option<(CellId, Value)>, Stop> {
    let (mut at, mut wanted) = (formula, Value::Bool(true));
    while let Some(op) = valuation.cell(at).op() {
        let cell = valuation.cell(at);
        budget.spend(2 * cell.args.len())?;
        let args: SmallVec<[&Cell; 3]> = cell.args.iter().map(|&arg| valuation.cell(arg)).collect();
        let step = Step { op, args: &args, value: &cell.value, wanted: &wanted };
        let Some(position) = step.choose(random) else { return Ok(None) };
        wanted = match step.inverse(position, valuation, random) {
            Some(Value::Number(number)) if args[position].sort == Sort::INT => {
                Value::Number(if random.one_in(2) { number.floor() } else { number.ceil() })
            }
            Some(value) => value,
            None => return Ok(None),
        };
        at = cell.args[position];
    }
    Ok((!valuation.cell(at).is_fixed()).then_some((at, wanted)))
}

/// An operation whose result should change from `value` to `wanted`.
struct Step<'a> {
    op: Op,
    args: &'a [&'a Cell],
    value: &'a Value,
    wanted: &'a Value,
}

impl Step<'_> {
    /// The position of an argument whose change may help. A variable that nothing else uses is the
    /// best, since it can break nothing.
    fn choose(&self, random: &mut Random) -> Option<usize> {
        let can_help = |&at: &usize| match self.op {
            _ if self.args[at].is_fixed() => false,
            Op::And | Op::Or => self.args[at].value != *self.wanted,
            Op::Implies => (self.args[at].value == *self.wanted) == (at == 0),
            Op::Ite => at == 0 || (at == 1) == (self.args[0].value == Value::Bool(true)),
            _ => true,
        };
        let positions: SmallVec<[usize; 4]> = (0..self.args.len()).filter(can_help).collect();
        let is_unshared =
            |&at: &usize| self.args[at].op().is_none() && self.args[at].users.len() == 1;
        let unshared = positions.iter().copied().find(is_unshared).filter(|_| !random.one_in(4));
        unshared.or_else(|| positions.get(random.below(positions.len())).copied())
    }

    /// The value that the argument at `position` should take. It has that argument's sort, except that
    /// a number may need rounding.
    fn inverse(
        &self,
        position: usize,
        valuation: &Valuation,
        random: &mut Random,
    ) -> Option<Value> {
        match (&self.args[position].value, self.wanted) {
            _ if self.op == Op::Ite && position > 0 => Some(self.wanted.clone()),
            (Value::Bool(holds), _) => Some(Value::Bool(!holds)),
            (_, Value::Bool(_)) => self.for_comparison(position, valuation, random),
            (Value::Number(own), Value::Number(wanted)) => {
                self.for_arithmetic(position, own, wanted).map(Value::Number)
            }
            (Value::Number(_), Value::Bits(wanted)) => {
                Some(Value::Number(wanted.unsigned().into()))
            }
            (Value::Bits(own), Value::Number(wanted)) => {
                Some(Value::Bits(Bits::from_integer(own.width(), &wanted.floor().numerator())))
            }
            (Value::Bits(_), Value::Bits(wanted)) => self.for_words(position, wanted, random),
            _ => None,
        }
    }

    /// Tries the other side's value and its neighbours.
    fn for_comparison(
        &self,
        position: usize,
        valuation: &Valuation,
        random: &mut Random,
    ) -> Option<Value> {
        let own = self.args[position];
        let other = &self.args[usize::from(position == 0 && self.args.len() > 1)].value;
        // The values next to an excluded one are often excluded too, or soon will be.
        let is_bound = !matches!(self.op, Op::Eq | Op::Distinct);
        let distance = if is_bound && random.one_in(2) { 1 } else { 1 << random.below(8) };
        let mut candidates = match other {
            Value::Number(other) => {
                let distance = Rational::from(distance);
                [other + &distance, other - &distance].map(Value::Number)
            }
            Value::Bits(other) => {
                let distance = Bits::from_integer(other.width(), &distance.into());
                [other.add(&distance), other.sub(&distance)].map(Value::Bits)
            }
            _ => [valuation.fresh_element(own.sort), other.clone()],
        };
        candidates.rotate_left(random.below(2));
        if self.args.len() != 2 {
            return candidates.into_iter().next();
        }
        [other.clone()].into_iter().chain(candidates).find(|candidate| {
            let [a, b] = if position == 0 { [candidate, other] } else { [other, candidate] };
            meaning::apply_to_pair(self.op, a, b).as_ref() == Some(self.wanted)
        })
    }

    fn for_arithmetic(
        &self,
        position: usize,
        own: &Rational,
        wanted: &Rational,
    ) -> Option<Rational> {
        let number = |value: &Value| match value {
            Value::Number(number) => Some(number.clone()),
            _ => None,
        };
        let gap = wanted - &number(self.value)?;
        let mut others = self.args.iter().enumerate().filter(|&(at, _)| at != position);
        Some(match (self.op, position) {
            (Op::Add, _) | (Op::Sub | Op::Mod, 0) => own + &gap,
            (Op::Sub | Op::Neg, _) => own - &gap,
            (Op::Mul, _) => others.try_fold(wanted.clone(), |rest, (_, other)| {
                number(&other.value).filter(|other| !other.is_zero()).map(|other| &rest / &other)
            })?,
            (Op::Div | Op::IntDiv, 0) => wanted * &number(&self.args[1].value)?,
            (Op::Abs | Op::ToReal | Op::ToInt, _) => wanted.clone(),
            _ => return None,
        })
    }

    fn for_words(&self, position: usize, wanted: &Bits, random: &mut Random) -> Option<Value> {
        let bits = |arg: &&'_ Cell| {
            if let Value::Bits(bits) = &arg.value { Some(bits.clone()) } else { None }
        };
        let args: SmallVec<[Bits; 3]> = self.args.iter().map(bits).collect::<Option<_>>()?;
        Some(Value::Bits(match (self.op, position) {
            (Op::BvSub, 0) => wanted.add(&args[1]),
            (Op::BvSub, _) => args[0].sub(wanted),
            (Op::ZeroExtend(_), _) => wanted.extract(args[0].width() - 1, 0),
            _ => {
                let args: SmallVec<[&Bits; 3]> = args.iter().collect();
                bitvec::guess_operand(self.op, &args, position, wanted, random)
            }
        }))
    }
}
