//! What `:profile-quantifiers` shows after a check. Every line is a comment, so the text can share a
//! channel with the replies.

use super::queries::print;
use super::session::Session;
use crate::quantifier::{Chain, Report};
use crate::term::{Op, Quantified, Term};

/// How many quantifiers are listed with their counts.
const MAX_COUNTS: usize = 10;
/// How many links are shown of a chain that is no loop.
const MAX_LINKS: usize = 12;
/// How many laps of a loop are shown, which is enough to see how the terms grow.
const LAPS_SHOWN: usize = 3;
/// A term is cut off after this many characters.
const MAX_WIDTH: usize = 100;

pub(super) fn text(session: &Session, report: &Report) -> String {
    let total: usize = report.counts.iter().map(|&(_, count)| count).sum();
    let mut lines = vec![format!("instances: {total}")];
    for &(quantifier, count) in report.counts.iter().take(MAX_COUNTS) {
        lines.push(format!("{count:8} {}", name(session, quantifier)));
    }
    for Chain { links, repetition } in &report.chains {
        let (kind, shown) = match *repetition {
            Some((start, lap)) => (", with a matching loop", start..start + LAPS_SHOWN * lap),
            None => ("", 0..links.len().min(MAX_LINKS)),
        };
        lines.push(format!("a chain of {}{kind}:", links.len()));
        for (at, link) in links.iter().enumerate().take(shown.end).skip(shown.start) {
            let (name, matched) = (name(session, link.quantifier), excerpt(session, link.matched));
            lines.push(format!("{:8} {name} on {matched}", at + 1));
        }
    }
    lines.iter().map(|line| format!("; {}\n", line.replace(['\n', '\r'], " "))).collect()
}

/// Its `:qid`, or else its text.
fn name(session: &Session, quantifier: Term) -> String {
    let terms = &session.engine.terms;
    let tag =
        Quantified::of(terms, quantifier).hints.iter().find_map(|&hint| match terms.op(hint) {
            Op::Tag(name) => Some(terms.function(name).name.to_string()),
            _ => None,
        });
    tag.unwrap_or_else(|| excerpt(session, quantifier))
}

fn excerpt(session: &Session, term: Term) -> String {
    let text = print(session, |printer| printer.term(term));
    match text.char_indices().nth(MAX_WIDTH) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text,
    }
}
