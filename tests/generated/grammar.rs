//! Random terms from a small grammar, for tests that aim at a few operators.

use crate::generator::Random;

/// Productions for the placeholders: formulas `B`, atoms `A`, and terms such as `I` and `T`. A
/// placeholder that is too deep takes one that has none.
pub type Grammar<'a> = &'a [(&'a str, &'a str)];

pub const CONNECTIVES: (&str, &str) =
    ("B", "A,A,(not B),(and B B),(or B B),(and A B),(or A B),(=> B B),(ite A B B),(= B B)");

pub fn derive(random: &mut Random, grammar: Grammar, template: &str, depth: usize) -> String {
    let is_placeholder = |c: char| grammar.iter().any(|(name, _)| name.starts_with(c));
    let expand = |c: char| {
        let Some((_, productions)) = grammar.iter().find(|(name, _)| name.starts_with(c)) else {
            return c.to_string();
        };
        let mut productions: Vec<&str> = productions.split(',').collect();
        if depth == 0 && c != 'A' {
            productions.retain(|own| *own == "A" || !own.contains(is_placeholder));
        }
        let own = random.pick(&productions);
        derive(random, grammar, own, if c == 'A' { 2 } else { depth.saturating_sub(1) })
    };
    template.chars().map(expand).collect()
}

/// Assertions are derived from the placeholder `F`.
pub fn session(seed: u64, declarations: &str, grammar: Grammar, len: usize) -> Vec<String> {
    let (random, mut depth) = (&mut Random(seed), 0);
    let mut script: Vec<String> = declarations.lines().map(String::from).collect();
    for _ in 0..len {
        match random.below(10) {
            0 | 1 => {
                depth += 1;
                script.push("(push 1)".into());
            }
            2 | 3 if depth > 0 => {
                depth -= 1;
                script.extend(["(check-sat)", "(pop 1)", "(check-sat)"].map(String::from));
            }
            4 => script.push("(check-sat)".into()),
            _ => script.push(derive(random, grammar, "(assert F)", 3)),
        }
    }
    script.push("(check-sat)".into());
    script
}
