//! Keeps the tables in the manual equal to those in the code. With `UPDATE_DOCS=1`, rewrites them.

use super::commands::COMMANDS;
use super::options::Options;
use super::syntax::printer::STANDARD_COMMANDS;
use crate::base::{Counter, Technique};
use std::path::Path;

/// The table that starts with `header`, in the page `name`, must have exactly `rows`.
fn check_table(name: &str, header: &str, rows: impl Iterator<Item = String>) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("docs").join(name);
    let page = std::fs::read_to_string(&path).unwrap();
    let start = page.find(header).expect(header);
    let end = page[start..].find("\n\n").map_or(page.len(), |offset| start + offset + 1);
    let rule = "|---".repeat(header.matches('|').count() - 1);
    let table = format!("{header}\n{rule}|\n{}", rows.map(|row| row + "\n").collect::<String>());
    if std::env::var_os("UPDATE_DOCS").is_some() {
        return std::fs::write(path, [&page[..start], &table, &page[end..]].concat()).unwrap();
    }
    assert_eq!(page[start..end], table, "run the tests with UPDATE_DOCS=1");
}

#[test]
fn the_manual_lists_every_command_option_and_counter() {
    let commands = COMMANDS.iter().map(|command| {
        let (arguments, purpose) =
            command.help.rsplit_once(": ").unwrap_or(("...", "answers `unsupported`"));
        let origin =
            if STANDARD_COMMANDS.contains(&command.name) { "standard" } else { "extension" };
        format!(
            "| `({})` | {origin} | {purpose} |",
            format!("{} {arguments}", command.name).trim_end()
        )
    });
    check_table("smtlib.md", "| Command | From | What it does |", commands);

    let options = Options::ALL.iter().map(|option| {
        let aliases: String = option.aliases.iter().map(|alias| format!(", `{alias}`")).collect();
        format!(
            "| `{}`{aliases} | `{}` | {} |",
            option.name,
            Options::default().get(option.name).unwrap(),
            option.meaning
        )
    });
    let techniques = Technique::ALL
        .iter()
        .map(|t| format!("| `technique.{}` | `true` | {} |", t.name(), t.meaning()));
    check_table(
        "smtlib.md",
        "| Option, and its other names | Default | Meaning |",
        options.chain(techniques),
    );

    let counters = Counter::ALL
        .iter()
        .map(|counter| format!("| `{}` | {} |", counter.name(), counter.meaning()));
    check_table("usage.md", "| Counter | Meaning |", counters);
}
