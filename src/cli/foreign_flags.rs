//! The flags that tools pass to z3, cvc5, Yices and Bitwuzla, translated into ours.
//!
//! A flag is ignored only if it is listed here, so a misspelt one is still an error.

use crate::smtlib::options::{Options, Rejection};
use std::ffi::OsString;
use std::path::{Path, PathBuf};

/// Switches that ask for what we always do, or tune what we do not have. Each may also be written
/// with `=` and a value, and a long one with `--no-`.
const IGNORED: &str = "\
    -smt2 --smt2 -nw -i --incremental --interactive -q --quiet --check-models --check-model \
    --check-unsat-cores --smt2-model-format --bvconst-in-decimal --mcsat \
    --strings-exp --strings-fmf --fp-exp --arrays-exp --sets-exp --sets-ext --dt-nested-rec \
    --strict-parsing --condense-function-values --hard-limit --rewrite-divk \
    --full-saturate-quant --enum-inst --enum-inst-interleave --e-matching --cbqi --cegqi \
    --cegqi-all --cegqi-bv --sygus-inst --macros-quant --quant-ind --conjecture-gen \
    --relevant-triggers --multi-trigger-linear --multi-trigger-when-single \
    --multi-trigger-priority --finite-model-find --fmf-bound --fmf-fun --fmf-fun-rlv \
    --uf-ss-fair-monotone --nl-ext --nl-ext-tplanes --nl-cov --abstraction";

/// The same, for flags that need a value.
const IGNORED_WITH_VALUE: &str = "\
    --lang -L --input-language --output-lang --output-language --force-logic --dag-thresh \
    --simplification --decision --user-pat --inst-when --inst-max-level --trigger-sel \
    --term-db-mode --prenex-quant --pre-skolem-quant --ieval --conjecture-gen-per-round \
    --conjecture-gen-gt-enum --bitblast --solve-bv-as-int --bv-solver --bv-sat-solver \
    --sat-solver --rewrite-level";

const RENAMED: &[(&str, &str)] = &[
    ("-st", "--stats"),
    ("--stats-internal", "--stats"),
    ("-version", "--version"),
    ("-model", "--model"),
    ("-?", "--help"),
    ("--bv-print-consts-as-indexed-symbols", "--bv-output-format=10"),
];

/// Flags with a value, which follows `:` or `=` or is the next argument. Each has our flag for it,
/// and the unit of the value.
const WITH_VALUE: &[(&str, &str, &str)] = &[
    ("-T", "--total-time=", "s"),
    ("-t", "--timeout=", "ms"),
    ("-memory", "--memory-limit=", ""),
    ("-file", "", ""),
    ("--tlimit", "--total-time=", "ms"),
    ("--time-limit", "--total-time=", "ms"),
    ("--tlimit-per", "--timeout=", "ms"),
    ("--time-limit-per", "--timeout=", "ms"),
    ("--sat-random-seed", "--random-seed=", ""),
];

/// What the name of a parameter of z3's is, or has before its first dot.
const Z3_PARAMETERS: &str = "\
    ackermannization algebraic auto_config combined_solver debug_ref_count dot_proof_file \
    encoding fp memory_high_watermark memory_max_alloc_count model model_compress \
    model_evaluator model_validate nlsat nnf opt parallel parser pi pp proof rcf rewriter sat \
    sls smt smtlib2_compliant solver stats tactic trace trace_file_name type_check unicode \
    warning well_sorted_check";

#[derive(Default)]
pub struct Translation {
    /// With the program's name first.
    pub args: Vec<OsString>,
    /// Whether z3's `-in` asked for standard input.
    pub reads_standard_input: bool,
    /// The first `key=value` that is neither a file nor a known parameter. If nothing else names
    /// the input, it was meant as a file.
    pub missing_file: Option<PathBuf>,
}

fn lists(list: &str, word: &str) -> bool {
    list.split(' ').any(|listed| listed == word)
}

/// Whether `arg` is a flag of ours whose value is the next argument.
fn awaits_value(arg: &OsString) -> bool {
    let Some(name) = arg.to_str().and_then(|arg| arg.strip_prefix("--")) else { return false };
    name == "set" || Options::ALL.iter().any(|o| o.name == name && !o.placeholder.is_empty())
}

impl Translation {
    pub fn of(args: Vec<OsString>) -> Self {
        let mut args = args.into_iter();
        let mut ours = Self { args: args.next().into_iter().collect(), ..Self::default() };
        while let Some(arg) = args.next() {
            if arg == "--" {
                ours.args.push(arg);
                ours.args.extend(args.by_ref());
            } else if ours.args.last().is_some_and(awaits_value) {
                ours.args.push(arg);
            } else {
                ours.translate(arg, &mut args);
            }
        }
        ours
    }

    fn translate(&mut self, arg: OsString, rest: &mut impl Iterator<Item = OsString>) {
        let text = arg.to_str().unwrap_or_default();
        let (flag, value) =
            text.split_once([':', '=']).map_or((text, None), |(flag, value)| (flag, Some(value)));
        let mut take_value = || value.map(OsString::from).or_else(|| rest.next());
        if flag == "-in" {
            self.reads_standard_input = true;
        } else if let Some((_, renamed)) = RENAMED.iter().find(|(foreign, _)| *foreign == text) {
            self.args.push(renamed.into());
        } else if let Some((_, own, unit)) = WITH_VALUE.iter().find(|(name, ..)| *name == flag) {
            let value = take_value().unwrap_or_default();
            self.args.push(format!("{own}{}{unit}", value.display()).into());
        } else if lists(IGNORED_WITH_VALUE, flag) {
            take_value();
        } else if let ("-v", Some(level)) = (flag, value) {
            self.args.push(format!("--verbosity={level}").into());
        } else if let Some(name) = text.strip_prefix("--no-") {
            if Options::default().get(name).is_some_and(|default| default.parse::<bool>().is_ok()) {
                self.args.push(format!("--set={name}=false").into());
            } else if !lists(IGNORED, &format!("--{name}")) && !lists("stats statistics", name) {
                self.args.push(arg);
            }
        } else if !text.starts_with('-') && text.contains('=') && !Path::new(text).exists() {
            self.parameter(text, flag, value.unwrap_or_default());
        } else if !lists(IGNORED, flag) {
            self.args.push(arg);
        }
    }

    /// z3's `key=value`. Most have no counterpart.
    fn parameter(&mut self, text: &str, key: &str, value: &str) {
        let module = key.split('.').next().unwrap_or(key).to_ascii_lowercase().replace('-', "_");
        if Options::default().set(key, value) != Err(Rejection::Unknown) {
            self.args.push(format!("--set={text}").into());
        } else if !lists(Z3_PARAMETERS, &module) || key.contains(std::path::is_separator) {
            self.missing_file.get_or_insert_with(|| text.into());
        }
    }
}
