//! Solves SEND + MORE = MONEY, and shows that the solution is the only one.

use std::collections::BTreeMap;
use tollens::{Answer, Error, Op, Solver, Term, Value};

fn main() -> Result<(), Error> {
    let mut solver = Solver::new();
    let mut digits = BTreeMap::new();
    for letter in "SENDMORY".chars() {
        let digit = solver.declare_const(&letter.to_string(), solver.int_sort())?;
        let chain = [solver.int(u8::from("SM".contains(letter))), digit, solver.int(9)];
        let in_range = solver.apply(Op::Le, &chain)?;
        solver.assert(in_range)?;
        digits.insert(letter, digit);
    }
    let different = solver.apply(Op::Distinct, &digits.values().copied().collect::<Vec<Term>>())?;
    solver.assert(different)?;

    let (zero, ten) = (solver.int(0), solver.int(10));
    let mut number = |word: &str| {
        word.chars().try_fold(zero, |prefix, letter| {
            let shifted = solver.apply(Op::Mul, &[ten, prefix])?;
            solver.apply(Op::Add, &[shifted, digits[&letter]])
        })
    };
    let (send, more, money) = (number("SEND")?, number("MORE")?, number("MONEY")?);
    let sum = solver.apply(Op::Add, &[send, more])?;
    let puzzle = solver.apply(Op::Eq, &[sum, money])?;
    solver.assert(puzzle)?;

    assert_eq!(solver.check(), Answer::Sat);
    let (Value::Int(a), Value::Int(b)) = (solver.value(send)?, solver.value(more)?) else {
        unreachable!("they are Ints")
    };
    println!("{a} + {b} = {}", &a + &b);

    let found = solver.int(a);
    let another = solver.apply(Op::Distinct, &[send, found])?;
    println!("another value for SEND: {:?}", solver.check_assuming(&[another])?);
    Ok(())
}
