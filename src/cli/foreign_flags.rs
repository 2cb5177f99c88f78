//! The flags that tools pass to z3, cvc5, Yices and Bitwuzla, translated into ours.

use crate::smtlib::options::{Options, Rejection};
use std::ffi::OsString;
use std::path::Path;

/// They ask for what we always do, or tune what we do not have.
const IGNORED: &[&str] = &[
    "-in",
    "-smt2",
    "--smt2",
    "-nw",
    "-i",
    "--incremental",
    "--no-incremental",
    "--interactive",
    "--no-interactive",
    "-q",
    "--quiet",
    "--smt2-model-format",
    "--bvconst-in-decimal",
    "--mcsat",
    "--strings-exp",
    "--fp-exp",
    "--arrays-exp",
    "--check-models",
    "--check-model",
];

const RENAMED: &[(&str, &str)] =
    &[("-st", "--stats"), ("-version", "--version"), ("-model", "--model"), ("-?", "--help")];

/// Flags with a value, which follows `:` or `=` or is the next argument. Each has our flag for it,
/// if any, and the unit of the value.
const WITH_VALUE: &[(&str, Option<&str>, &str)] = &[
    ("-T", Some("--total-time="), "s"),
    ("-t", Some("--timeout="), "ms"),
    ("-memory", Some("--memory-limit="), ""),
    ("-file", Some(""), ""),
    ("--tlimit", Some("--total-time="), "ms"),
    ("--time-limit", Some("--total-time="), "ms"),
    ("--tlimit-per", Some("--timeout="), "ms"),
    ("--time-limit-per", Some("--timeout="), "ms"),
    ("--lang", None, ""),
    ("-L", None, ""),
    ("--input-language", None, ""),
    ("--output-lang", None, ""),
    ("--force-logic", None, ""),
];

pub fn translate(args: Vec<OsString>) -> Vec<OsString> {
    let mut args = args.into_iter();
    let mut ours: Vec<OsString> = args.next().into_iter().collect();
    while let Some(arg) = args.next() {
        let text = arg.to_str().unwrap_or_default();
        let (flag, value) =
            text.split_once([':', '=']).map_or((text, None), |(flag, value)| (flag, Some(value)));
        let follows_set = ours.last().is_some_and(|last| last == "--set");
        if text == "--" {
            ours.push(arg);
            ours.extend(args.by_ref());
        } else if let Some((_, renamed)) = RENAMED.iter().find(|(foreign, _)| *foreign == text) {
            ours.push(renamed.into());
        } else if let Some((_, own, unit)) =
            WITH_VALUE.iter().find(|(foreign, ..)| *foreign == flag)
        {
            let value = value.map(OsString::from).or_else(|| args.next()).unwrap_or_default();
            ours.extend(own.map(|own| format!("{own}{}{unit}", value.display()).into()));
        } else if let ("-v", Some(level)) = (flag, value) {
            ours.push(format!("--verbosity={level}").into());
        } else if !text.starts_with('-')
            && text.contains('=')
            && !follows_set
            && !Path::new(text).exists()
        {
            // A parameter of z3's. Most have no counterpart.
            let is_ours =
                Options::default().set(flag, value.unwrap_or_default()) != Err(Rejection::Unknown);
            ours.extend(is_ours.then(|| format!("--set={text}").into()));
        } else if !IGNORED.contains(&flag) {
            ours.push(arg);
        }
    }
    ours
}
