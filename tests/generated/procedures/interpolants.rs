//! Interpolants against their definition: plain checks for each implication, and a look at their symbols.

use super::{expect, replies, survey};
use crate::generator::Random;
use crate::shrink::members;
use std::collections::BTreeSet;

const SORTS: [&str; 5] = ["Int", "Real", "U", "(_ BitVec 4)", "Real"];

/// Part `at` has the constants from `v{2·at}` to `v{2·at + 3}`, so each shares two with the next.
struct Part<'a> {
    random: &'a mut Random,
    theory: usize,
    at: usize,
}

impl Part<'_> {
    fn constant(&mut self) -> String {
        format!("v{}", 2 * self.at + self.random.below(4))
    }

    fn term(&mut self) -> String {
        let (a, b) = (self.constant(), self.constant());
        match (SORTS[self.theory], self.theory, self.random.below(8)) {
            (_, 2 | 4, 0) => format!("(f {a})"),
            (_, 2 | 4, 1) => format!("(v{}g {a})", self.at),
            ("U", _, 2) => format!("(h {a} {b})"),
            ("Int" | "Real", _, 2) => format!("(+ {a} {})", self.random.word("1 2 3")),
            ("Int" | "Real", _, 3) => format!("(+ (* 2 {a}) (- {b}))"),
            ("Int", _, 0) => format!("(* {} {a})", self.random.word("2 3")),
            ("Int", _, 1) => format!("(ite (< {a} 0) {b} 1)"),
            (_, 3, 0..=2) => {
                format!("({} {a} {b})", self.random.word("bvadd bvand bvor bvxor bvmul bvlshr"))
            }
            (_, 3, 3) => format!("(bvadd {a} #x3)"),
            _ => a,
        }
    }

    fn literal(&mut self) -> String {
        let op = match self.theory {
            2 => self.random.word("= = = distinct"),
            3 => self.random.word("= = bvult bvule bvslt distinct"),
            _ => self.random.word("= = < <= distinct"),
        };
        let (left, mut right) = (self.term(), self.term());
        while left == right {
            right = self.term();
        }
        format!("({op} {left} {right})")
    }

    fn clause(&mut self) -> String {
        match self.random.below(4) {
            0 => format!("(or {} {})", self.literal(), self.literal()),
            _ => self.literal(),
        }
    }
}

/// Clauses are added until the parts conflict, but none that makes its own part contradictory.
fn problem(seed: u64) -> Result<(String, Vec<String>), String> {
    let (random, theory) = (&mut Random(seed), seed as usize % SORTS.len());
    let (count, sort) = (2 + random.below(3), SORTS[theory]);
    let mut declarations = format!(
        "(declare-sort U 0)(declare-fun f ({sort}) {sort})(declare-fun h ({sort} {sort}) {sort})"
    );
    declarations.extend((0..2 * count + 2).map(|at| format!("(declare-const v{at} {sort})")));
    declarations.extend((0..count).map(|at| format!("(declare-fun v{at}g ({sort}) {sort})")));
    let (mut candidates, mut script) = (Vec::new(), declarations.clone());
    for _ in 0..count * 12 {
        let at = random.below(count);
        candidates.push((at, Part { random, theory, at }.clause()));
        let own = candidates.iter().filter(|(part, _)| *part == at).map(|(_, clause)| &clause[..]);
        script += &format!("(check-sat-assuming ({}))", own.collect::<Vec<_>>().join(" "));
    }
    let mut parts = vec![String::from("(and true"); count];
    for ((at, clause), reply) in candidates.iter().zip(replies(&script)?) {
        if reply == "sat" {
            parts[*at] += &format!(" {clause}");
        }
    }
    Ok((declarations, parts.into_iter().map(|part| part + ")").collect()))
}

fn symbols(formulas: &[String]) -> BTreeSet<&str> {
    let words = formulas.iter().flat_map(|formula| formula.split([' ', '(', ')', '\n']));
    words.filter(|word| word.starts_with(['v', '@']) || ["f", "h"].contains(word)).collect()
}

fn judge(seed: u64) -> Result<String, String> {
    let (declarations, mut parts) = problem(seed)?;
    if replies(&format!("{declarations}(check-sat-assuming ({}))", parts.concat()))? != ["unsat"] {
        let script =
            format!("{declarations}(get-interpolant {} (and {}))", parts[0], parts[1..].concat());
        return expect(&script, &["sat"]).map(|()| "satisfiable".into());
    }
    let mut script = declarations.clone();
    let form = seed / SORTS.len() as u64 % 4;
    if form < 2 {
        parts = vec![parts[0].clone(), format!("(and {})", parts[1..].concat())];
    }
    match form {
        0 => script += &format!("(get-interpolant {} {})", parts[0], parts[1]),
        1 => script += &format!("(assert {})(get-interpolant I (not {}))", parts[0], parts[1]),
        _ => {
            script.extend(
                parts
                    .iter()
                    .enumerate()
                    .map(|(at, part)| format!("(assert (! {part} :named n{at}))")),
            );
            script += &format!(
                "(get-interpolants{})",
                (0..parts.len()).map(|at| format!(" n{at}")).collect::<String>()
            );
        }
    }
    let reply = replies(&script)?.concat();
    let found: Vec<String> = match (form, &reply[..]) {
        // Only a mix of functions and arithmetic may be left open.
        (_, "unsupported" | "fail") if seed as usize % SORTS.len() == 4 => {
            return Ok("unknown".into());
        }
        (_, "unsupported" | "fail" | "sat") => return Err(format!("{reply} in\n{script}")),
        (0, _) => vec![reply.clone()],
        (1, _) => vec![members(&reply)[4].into()],
        _ => members(&reply).into_iter().map(String::from).collect(),
    };
    if found.len() + 1 != parts.len() {
        return Err(format!("{reply} has the wrong length in\n{script}"));
    }
    for cut in 1..parts.len() {
        if !symbols(&found[cut - 1..cut])
            .is_subset(&(&symbols(&parts[..cut]) & &symbols(&parts[cut..])))
        {
            return Err(format!("{} has a symbol that is not shared in\n{script}", found[cut - 1]));
        }
    }
    let chain = [vec!["true".to_string()], found.clone(), vec!["false".into()]].concat();
    let mut checks = declarations;
    for at in 0..parts.len() {
        let (before, after) = (parts[..=at].concat(), parts[at + 1..].concat());
        let (last, own) = (&chain[at], &chain[at + 1]);
        checks += &format!("\n(check-sat-assuming ({last} {} (not {own})))", parts[at]);
        checks += &format!(
            "\n(check-sat-assuming ({before} (not {own})))\n(check-sat-assuming ({own} {after}))"
        );
    }
    expect(&checks, &["unsat"])?;
    Ok(if found.iter().any(|own| own.starts_with('(')) { "interpolated" } else { "trivial" }.into())
}

#[test]
fn interpolants_separate_their_parts_and_chain() {
    survey("interpolants", crate::seeds(611, 300), &["interpolated"], judge);
}
