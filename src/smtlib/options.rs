//! The one table of options. It gives `set-option`, `get-option`, the flags and the manual.

use super::syntax::notation::{Notation, Radix};
use super::syntax::printer;
use crate::base::{Limits, Settings, Technique};
use crate::engine::Priority;
use std::time::Duration;

/// Each place of an irrational number takes more than three bisections of its interval.
const MAX_DECIMAL_PLACES: u64 = 1000;
/// The least value of `max-generation`. Lower ones, which verifiers may set through the names of
/// z3's thresholds, are raised to it.
const MIN_GENERATION_LIMIT: u32 = 20;
/// Each thread has a channel to every other.
const MAX_THREADS: usize = 256;

/// A type that an option can have.
trait Setting: Sized {
    /// How help texts name a value; empty for a switch.
    const PLACEHOLDER: &str;
    const EXPECTED: &str;
    fn parse(text: &str) -> Option<Self>;
    fn show(&self) -> String;
}

impl Setting for bool {
    const PLACEHOLDER: &str = "";
    const EXPECTED: &str = "true or false";
    fn parse(text: &str) -> Option<Self> {
        text.to_ascii_lowercase().parse().ok()
    }
    fn show(&self) -> String {
        self.to_string()
    }
}

impl Setting for u64 {
    const PLACEHOLDER: &str = "N";
    const EXPECTED: &str = "a numeral below 2^64";
    fn parse(text: &str) -> Option<Self> {
        text.parse().ok()
    }
    fn show(&self) -> String {
        self.to_string()
    }
}

impl Setting for String {
    const PLACEHOLDER: &str = "FILE";
    const EXPECTED: &str = "a string";
    fn parse(text: &str) -> Option<Self> {
        Some(text.into())
    }
    fn show(&self) -> String {
        printer::string(self)
    }
}

/// A number times the unit that follows it, rounded up.
fn quantity(text: &str, units: &[(&str, f64)]) -> Option<u64> {
    let number = text.trim_end_matches(|c: char| c.is_ascii_alphabetic());
    let (_, scale) =
        units.iter().find(|(unit, _)| unit.eq_ignore_ascii_case(&text[number.len()..]))?;
    number
        .parse::<f64>()
        .ok()
        .filter(|&amount| amount >= 0.0)
        .map(|amount| (amount * scale).ceil() as u64)
}

pub fn milliseconds(text: &str) -> Option<u64> {
    quantity(text, &[("", 1.0), ("ms", 1.0), ("s", 1e3), ("m", 6e4), ("h", 3.6e6)])
}

#[derive(Clone, Copy)]
pub struct Milliseconds(u64);

impl Setting for Milliseconds {
    const PLACEHOLDER: &str = "TIME";
    const EXPECTED: &str = "milliseconds, or a time such as 500ms, 5s, 2m or 1h";
    fn parse(text: &str) -> Option<Self> {
        milliseconds(text).map(Self)
    }
    fn show(&self) -> String {
        self.0.to_string()
    }
}

#[derive(Clone, Copy)]
pub struct Megabytes(u64);

impl Setting for Megabytes {
    const PLACEHOLDER: &str = "SIZE";
    const EXPECTED: &str = "megabytes, or a size such as 500M or 2G";
    fn parse(text: &str) -> Option<Self> {
        quantity(text, &[("", 1.0), ("M", 1.0), ("MB", 1.0), ("G", 1024.0), ("GB", 1024.0)])
            .map(Self)
    }
    fn show(&self) -> String {
        self.0.to_string()
    }
}

#[derive(Clone, Copy)]
pub struct Threads(usize);

impl Setting for Threads {
    const PLACEHOLDER: &str = "N";
    const EXPECTED: &str = "a numeral up to 256, or auto";
    fn parse(text: &str) -> Option<Self> {
        let count = match text {
            "auto" | "0" => {
                std::thread::available_parallelism().map_or(1, usize::from).min(MAX_THREADS)
            }
            _ => text.parse().ok()?,
        };
        (1..=MAX_THREADS).contains(&count).then_some(Self(count))
    }
    fn show(&self) -> String {
        self.0.to_string()
    }
}

/// Verifiers write it with a decimal point.
#[derive(Clone, Copy)]
pub struct Threshold(u32);

impl Setting for Threshold {
    const PLACEHOLDER: &str = "N";
    const EXPECTED: &str = "a number";
    fn parse(text: &str) -> Option<Self> {
        quantity(text, &[("", 1.0)]).map(|threshold| Self(threshold.min(u32::MAX.into()) as u32))
    }
    fn show(&self) -> String {
        self.0.to_string()
    }
}

impl Setting for Radix {
    const PLACEHOLDER: &str = "N";
    const EXPECTED: &str = "2, 10 or 16";
    fn parse(text: &str) -> Option<Self> {
        [Self::Binary, Self::Decimal, Self::Hexadecimal].into_iter().find(|r| r.show() == text)
    }
    fn show(&self) -> String {
        (*self as u8).to_string()
    }
}

impl Setting for Priority {
    const PLACEHOLDER: &str = "KIND";
    const EXPECTED: &str = "lex, box or pareto";
    fn parse(text: &str) -> Option<Self> {
        [Self::Lexicographic, Self::Box, Self::Pareto].into_iter().find(|own| own.show() == text)
    }
    fn show(&self) -> String {
        match self {
            Self::Lexicographic => "lex",
            Self::Box => "box",
            Self::Pareto => "pareto",
        }
        .into()
    }
}

pub struct Description {
    pub name: &'static str,
    /// Other solvers' names for the same thing.
    pub aliases: &'static [&'static str],
    pub placeholder: &'static str,
    pub meaning: &'static str,
}

#[derive(Debug, PartialEq)]
pub enum Rejection {
    Unknown,
    /// What the value should have been.
    Expected(&'static str),
}

macro_rules! options {
    ($($field:ident: $type:ty = $default:expr, $name:literal $(| $alias:literal)*, $meaning:literal;)*) => {
        #[derive(Clone)]
        pub struct Options {
            $(#[doc = $meaning] pub $field: $type,)*
            techniques: Settings,
        }

        impl Default for Options {
            fn default() -> Self {
                Self { $($field: $default,)* techniques: Settings::default() }
            }
        }

        impl Options {
            pub const ALL: &[Description] = &[$(Description {
                name: $name,
                aliases: &[$($alias),*],
                placeholder: <$type>::PLACEHOLDER,
                meaning: $meaning,
            },)*];

            pub fn set(&mut self, name: &str, value: &str) -> Result<(), Rejection> {
                match &normalized(name)[..] {
                    $($name $(| $alias)* => self.$field = parse(value)?,)*
                    other => self.techniques.set(technique(other).ok_or(Rejection::Unknown)?, parse(value)?),
                }
                Ok(())
            }

            pub fn get(&self, name: &str) -> Option<String> {
                match &normalized(name)[..] {
                    $($name $(| $alias)* => Some(self.$field.show()),)*
                    other => Some(self.techniques.uses(technique(other)?).show()),
                }
            }
        }
    };
}

options! {
    print_success: bool = false, "print-success", "Reply `success` to each command that has no other reply";
    produce_models: bool = false, "produce-models", "Accepted; models are always available";
    produce_assignments: bool = false, "produce-assignments", "Accepted; assignments are always available";
    produce_unsat_assumptions: bool = false, "produce-unsat-assumptions", "Accepted; failed assumptions are always available";
    produce_unsat_cores: bool = false, "produce-unsat-cores" | "unsat-core", "Track named assertions, for `get-unsat-core`";
    produce_assertions: bool = false, "produce-assertions" | "interactive-mode", "Keep the text of assertions, for `get-assertions`";
    produce_interpolants: bool = false, "produce-interpolants", "Accepted; interpolants are always available";
    produce_proofs: bool = false, "produce-proofs", "Allow `get-proof`; set it before the assertions";
    proof_file: String = String::new(), "proof-file", "After each `unsat`, write its proof to this file; as a flag, also `--proof`";
    global_declarations: bool = false, "global-declarations" | "global-decls", "Keep declarations and definitions across `pop` and `reset-assertions`";
    regular_output: String = "stdout".into(), "regular-output-channel", "Where replies go: `stdout`, `stderr`, or a file to append to";
    diagnostic_output: String = "stderr".into(), "diagnostic-output-channel", "Where diagnostics go: `stdout`, `stderr`, or a file to append to";
    verbosity: u64 = 0, "verbosity" | "verbose", "From 1, a line on the diagnostic channel after each check";
    random_seed: u64 = 0, "random-seed" | "seed" | "smt.random-seed" | "sat.random-seed", "Vary the search; one seed always gives one run";
    resource_limit: u64 = 0, "reproducible-resource-limit" | "rlimit" | "rlimit-per", "Units of counted work for each check; 0 for no limit";
    timeout: Milliseconds = Milliseconds(0), "timeout" | "tlimit-per" | "time-limit-per", "Time for each check, such as `5s`; a bare number is seconds as a flag, milliseconds in `set-option`; 0 for no limit";
    memory_limit: Megabytes = Megabytes(0), "memory-limit" | "memory-max-size", "Memory for the process, such as `2G`; a bare number is megabytes; 0 for the system's limits alone";
    threads: Threads = Threads(1), "threads", "Threads for a check that proves hard; `auto` or 0 for one on each core. One number always gives one run";
    print_model: bool = false, "print-model" | "dump-models", "Print the model after each `sat`";
    print_choices: bool = false, "print-choices", "Show in models what was chosen for division by zero and misapplied selectors";
    print_sizes: bool = false, "print-sizes", "Write the sizes of trees in invariants as `dt.size` and `dt.count`, which other solvers cannot read";
    is_model_v2: bool = false, "model.v2", "Write models as z3's tables in one string, which Boogie and Silicon read";
    radix: Radix = Radix::Hexadecimal, "bv-output-format", "The base in which bit-vectors are written: 2, 10, or 16 where the width allows";
    has_bv_literals: bool = true, "pp.bv-literals", "If off, write bit-vectors in base 10, as `(_ bv3 8)`";
    has_decimals: bool = false, "pp.decimal", "Write reals as decimals, with `?` where they are cut off";
    decimal_places: u64 = 10, "pp.decimal-precision", "The places of those decimals; at most 1000 are written";
    has_ordered_roots: bool = false, "root-of-with-ordering", "Write algebraic numbers as SMT-COMP asks, not as `root-obj`";
    minimize_cores: bool = false, "minimize-cores" | "smt.core.minimize" | "sat.core.minimize" | "minimal-unsat-cores", "Shrink unsat cores and failed assumptions until no member can be left out";
    priority: Priority = Priority::Lexicographic, "opt.priority", "How several objectives are weighed: in order (`lex`), each on its own (`box`), or one point of the Pareto front at each check (`pareto`)";
    is_model_based: bool = true, "model-based-instantiation" | "mbqi" | "smt.mbqi", "Check quantifiers in the model once their triggers give nothing more; if off, answer `unknown` then";
    max_generation: Threshold = Threshold(Settings::default().max_generation), "max-generation" | "smt.qi.lazy-threshold", "The longest chain of instances, by weight, that triggers may make; at least 20, and at least `eager-generation`";
    eager_generation: Threshold = Threshold(Settings::default().eager_generation), "eager-generation" | "smt.qi.eager-threshold", "The longest such chain that may be made between decisions, before a full assignment needs it";
    profiles_quantifiers: bool = false, "profile-quantifiers", "After each check, show on the diagnostic channel which quantifiers had instances, their longest chains, and matching loops";
    assumes_termination: bool = false, "assume-termination", "Answer `sat` without a proof that the recursive definitions have a solution; the z3 dialect sets it";
    splits_greedily: bool = false, "greedy-splitting", "Split every term of a datatype by constructor before the search, not only those that need it; for comparison";
    audit: bool = false, "audit", "Prove each `unsat`, check the proof, and count its holes; slow";
    stress: bool = false, "stress", "For testing: run periodic techniques far more often than pays";
}

fn normalized(name: &str) -> String {
    name.to_ascii_lowercase().replace('_', "-")
}

fn parse<T: Setting>(text: &str) -> Result<T, Rejection> {
    T::parse(text).ok_or(Rejection::Expected(T::EXPECTED))
}

fn technique(option: &str) -> Option<Technique> {
    let name = option.strip_prefix("technique.")?;
    Technique::ALL.iter().copied().find(|technique| technique.name() == name)
}

impl Options {
    pub fn settings(&self) -> Settings {
        let mut settings = self.techniques;
        (settings.seed, settings.stress, settings.audit) =
            (self.random_seed, self.stress, self.audit);
        settings.is_model_based = self.is_model_based;
        settings.eager_generation = self.eager_generation.0;
        settings.max_generation =
            self.max_generation.0.max(self.eager_generation.0).max(MIN_GENERATION_LIMIT);
        settings.assumes_termination = self.assumes_termination;
        settings.splits_greedily = self.splits_greedily;
        settings
    }

    pub fn wants_proofs(&self) -> bool {
        self.produce_proofs || !self.proof_file.is_empty()
    }

    pub(super) fn notation(&self) -> Notation {
        let places = self.decimal_places.min(MAX_DECIMAL_PLACES) as usize;
        Notation {
            radix: if self.has_bv_literals { self.radix } else { Radix::Decimal },
            decimal_places: self.has_decimals.then_some(places),
            has_ordered_roots: self.has_ordered_roots,
            is_z3_model: false,
        }
    }

    pub fn limits(&self) -> Limits {
        let limit = |amount: u64| (amount > 0).then_some(amount);
        Limits {
            ignores_visits: false,
            helpers: self.threads.0 - 1,
            time: limit(self.timeout.0).map(Duration::from_millis),
            work: limit(self.resource_limit),
            memory: limit(self.memory_limit.0.saturating_mul(1 << 20)),
        }
    }
}
