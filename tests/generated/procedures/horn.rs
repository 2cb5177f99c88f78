//! Horn clauses against running their rules. An invariant is also read back, and put in each clause.

use super::{expect, replies, survey};
use crate::generator::horn::System;
use crate::shrink::members;

fn judge(seed: u64) -> Result<String, String> {
    let system = System::new(seed);
    let script = format!(
        "(set-option :rlimit 10000000)(set-option :print-model true)\n{}",
        system.script().join("\n")
    );
    let replies = replies(&script)?;
    if system
        .is_unsafe()
        .is_some_and(|is_unsafe| replies[0] == if is_unsafe { "sat" } else { "unsat" })
    {
        return Err(format!("wrongly {} in\n{script}", replies[0]));
    }
    if let Some(model) = replies.get(1) {
        let checks: String = system
            .clauses()
            .iter()
            .map(|clause| format!("(check-sat-assuming ((not {clause})))\n"))
            .collect();
        expect(
            &format!("{}{}\n{checks}", system.declarations()[0], members(model).concat()),
            &["unsat"],
        )?;
    }
    Ok(replies[0].clone())
}

#[test]
fn invariants_agree_with_running_the_rules() {
    survey("horn", crate::seeds(60, 200), &["sat", "unsat"], judge);
}
