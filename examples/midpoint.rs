//! Checks two ways to take the midpoint of 32-bit indices, each in a scope of its own.

use tollens::{Answer, Error, Op, Solver};

fn main() -> Result<(), Error> {
    let mut solver = Solver::new();
    solver.set_option("timeout", "10s")?;
    let word = solver.bitvec_sort(32)?;
    let (low, high) = (solver.declare_const("low", word)?, solver.declare_const("high", word)?);
    let ordered = solver.apply(Op::BvUle, &[low, high])?;
    solver.assert(ordered)?;

    let one = solver.bitvec(32, 1)?;
    let sum = solver.apply(Op::BvAdd, &[low, high])?;
    let naive = solver.apply(Op::BvLshr, &[sum, one])?;
    let gap = solver.apply(Op::BvSub, &[high, low])?;
    let half_gap = solver.apply(Op::BvLshr, &[gap, one])?;
    let careful = solver.apply(Op::BvAdd, &[low, half_gap])?;

    for midpoint in [naive, careful] {
        solver.push();
        let too_small = solver.apply(Op::BvUlt, &[midpoint, low])?;
        solver.assert(too_small)?;
        let text = solver.display(midpoint)?;
        match solver.check() {
            Answer::Sat => println!(
                "{text} is below low for {:?} and {:?}",
                solver.value(low)?,
                solver.value(high)?
            ),
            Answer::Unsat => println!("{text} is never below low"),
            Answer::Unknown(reason) => println!("{text}: no answer, {reason:?}"),
        }
        solver.pop()?;
    }
    Ok(())
}
