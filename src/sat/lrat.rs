//! Refutations as text, in the LRAT format (Cruz-Filipe, Heule, Hunt, Kaufmann and Schneider-Kamp, CADE 2017).

use super::trim::Chain;
use crate::base::Idx;
use std::io::{self, Write};

/// The sources of the `chains` are the positions of the clauses in a DIMACS file that has `count` of them.
pub fn write(out: &mut impl Write, chains: &[Chain], count: usize) -> io::Result<()> {
    let (mut numbers, mut last) = (Vec::new(), count);
    for Chain { lits, source, antecedents } in chains {
        last += usize::from(source.is_none());
        numbers.push(source.map_or(last, |position| position + 1));
        if source.is_none() {
            write!(out, "{last}")?;
            for lit in lits {
                write!(out, " {}{}", if lit.is_positive() { "" } else { "-" }, lit.var().index())?;
            }
            write!(out, " 0")?;
            antecedents
                .iter()
                .try_for_each(|&antecedent| write!(out, " {}", numbers[antecedent]))?;
            writeln!(out, " 0")?;
        }
    }
    out.flush()
}
