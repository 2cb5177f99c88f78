//! Symbolic widths against the same formulas at each width from 1 to 40.

use super::{expect, replies, survey};
use crate::generator::Random;
use crate::shrink::members;
use std::collections::BTreeSet;

/// `a·n + b`
type Width = (usize, usize);

#[derive(Clone, Copy, PartialEq)]
enum Operators {
    Slices,
    /// Bitwise operators on whole variables, at the same places on both sides.
    Aligned,
    /// Only this kind is not decided.
    All,
}

/// Writes one case, with the parameter symbolic or fixed. The choices do not depend on which.
struct Writer {
    random: Random,
    fixed: Option<usize>,
    operators: Operators,
    variables: BTreeSet<(Width, usize)>,
}

impl Writer {
    fn is_bitwise(&self) -> bool {
        self.operators != Operators::Slices
    }

    fn number(&self, (a, b): Width, less: usize) -> String {
        match self.fixed {
            Some(n) => (a * n + b - less).to_string(),
            None => format!("(- (+ (* {a} n) {b}) {less})"),
        }
    }

    fn word(&mut self, width @ (a, b): Width, depth: usize) -> String {
        let part = (self.random.below(a + 1), self.random.below(b + 1));
        match self.random.below(if depth == 0 { 3 } else { 9 }) {
            choice @ 0..=2
                if choice == 0 && (a == 0 || self.random.one_in(3)) || (a == 0 && choice == 1) =>
            {
                let value = self.random.word("0 1 2 5 6 (-\t1) (-\t3)");
                let head = if self.fixed.is_some() { "(_ int_to_bv" } else { "int_to_pbv" };
                format!(
                    "({head} {}{} {value})",
                    self.number(width, 0),
                    if self.fixed.is_some() { ")" } else { "" }
                )
            }
            3..=5 if self.operators == Operators::Aligned => {
                let head = self.random.word("bvand bvor bvxor bvnand bvnor bvxnor");
                format!("({head} {} {})", self.word(width, depth - 1), self.word(width, depth - 1))
            }
            3 if part != (0, 0) && part != width => {
                format!(
                    "(concat {} {})",
                    self.word(part, depth - 1),
                    self.word((a - part.0, b - part.1), depth - 1)
                )
            }
            4 => {
                let [below, above] = [(); 2]
                    .map(|()| (usize::from(a < 2 && self.random.one_in(3)), self.random.below(3)));
                let whole = self.word((a + below.0 + above.0, b + below.1 + above.1), depth - 1);
                let (high, low) =
                    (self.number((a + below.0, b + below.1), 1), self.number(below, 0));
                if self.fixed.is_some() {
                    format!("((_ extract {high} {low}) {whole})")
                } else {
                    format!("(pextract {high} {low} {whole})")
                }
            }
            5 if self.random.one_in(3) => {
                format!("(ite p {} {})", self.word(width, depth - 1), self.word(width, 0))
            }
            5 if b > 1 => format!(
                "((_ {} 1) {})",
                self.random.word("zero_extend sign_extend"),
                self.word((a, b - 1), 0)
            ),
            6 | 7 if self.operators == Operators::All => {
                let head =
                    self.random.word("bvand bvor bvxor bvnand bvnor bvxnor bvand bvor bvxor bvadd");
                format!("({head} {} {})", self.word(width, depth - 1), self.word(width, depth - 1))
            }
            8 if self.is_bitwise() => format!("(bvnot {})", self.word(width, depth - 1)),
            _ => {
                let number = self.random.below(2);
                self.variables.insert((width, number));
                format!("x{a}_{b}_{number}")
            }
        }
    }

    /// The sides have much the same pieces, in another order.
    fn literal(&mut self) -> String {
        let widths = [(1, 0), (1, 0), (1, 2), (2, 1), (0, 1), (0, 1), (0, 2), (0, 3)];
        let count = 1 + self.random.below(if self.is_bitwise() { 2 } else { 4 });
        let widths: Vec<Width> =
            (0..count).map(|at| self.random.pick(&widths[..if at == 0 { 4 } else { 8 }])).collect();
        let left: Vec<String> = widths.iter().map(|&width| self.word(width, 2)).collect();
        let other = |(&width, own): (&Width, &String)| {
            if count == 1 || self.random.one_in(3) { self.word(width, 2) } else { own.clone() }
        };
        let mut right: Vec<String> = widths.iter().zip(&left).map(other).collect();
        right.rotate_left(usize::from(self.operators != Operators::Aligned));
        format!(
            "(assert ({} (concat {}) (concat {})))\n",
            self.random.word("= = = distinct"),
            left.join(" "),
            right.join(" ")
        )
    }

    /// Also returns the names of the variables.
    fn script(seed: u64, operators: Operators, fixed: Option<usize>) -> (String, String) {
        let mut this = Self { random: Random(seed), fixed, operators, variables: BTreeSet::new() };
        let (least, modulus) = (this.random.pick(&[1, 1, 3, 9, 20]), 1 + this.random.below(4));
        let limits = format!(
            "(assert (and (>= n {least}) (= (mod n {modulus}) {})))",
            this.random.below(modulus)
        );
        let literals: String = (0..=this.random.below(4)).map(|_| this.literal()).collect();
        let mut script =
            fixed.map_or("(declare-const n Int)".into(), |n| format!("(define-const n Int {n})"));
        let mut names = String::from("p");
        for &(width @ (a, b), number) in &this.variables {
            script += &format!(
                "(declare-const x{a}_{b}_{number} (_ BitVec {}))\n",
                this.number(width, 0)
            );
            names += &format!(" x{a}_{b}_{number}");
        }
        (format!("{script}(declare-const p Bool){limits}\n{literals}"), names)
    }
}

fn judge(seed: u64, operators: Operators) -> Result<String, String> {
    let (script, names) = Writer::script(seed, operators, None);
    let at = |n| Writer::script(seed, operators, Some(n)).0;
    let answer = replies(&format!("{script}(check-sat)"))?.remove(0);
    match &answer[..] {
        "unsat" => expect(
            &(1..=40).map(|n| at(n) + "(check-sat)(reset)\n").collect::<String>(),
            &["unsat"],
        )
        .map_err(|fault| format!("{fault}\n{script}"))?,
        "sat" => {
            let replies = replies(&format!("{script}(check-sat)(eval n)(get-value ({names}))"))?;
            let values: String = members(&replies[2])
                .iter()
                .map(|pair| format!("(assert (= {})", &pair[1..]))
                .collect();
            expect(&format!("{}{values}(check-sat)", at(replies[1].parse().unwrap())), &["sat"])?;
        }
        _ if operators != Operators::All => return Err(format!("unknown in\n{script}(check-sat)")),
        _ => {}
    }
    Ok(answer)
}

#[test]
fn equations_agree_with_fixed_widths() {
    survey("width", crate::seeds(65, 150), &["sat", "unsat"], |seed| {
        judge(seed, Operators::Slices)
    });
}

#[test]
fn bitwise_operators_agree_with_fixed_widths() {
    survey("bitwise", crate::seeds(66, 100), &["sat", "unsat"], |seed| judge(seed, Operators::All));
}

#[test]
fn aligned_bitwise_operators_agree_with_fixed_widths() {
    survey("aligned", crate::seeds(109, 60), &["sat", "unsat"], |seed| {
        judge(seed, Operators::Aligned)
    });
}
