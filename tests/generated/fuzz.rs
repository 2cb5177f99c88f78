//! Mangled scripts must give errors or answers, never a panic or a hang.

use crate::common;
use crate::generator::{Generator, Random};

const SPLINTERS: &str = "( ) () (()) \" | ; _ ! as let par match lambda forall :named : # #x #b2 0 00 1. .5 - -1 4294967295 4294967296 \
    18446744073709551616 Int Bool Array BitVec const is map extract repeat pble divisible ^ @U_0 bv1 \u{0} \u{7f} \u{a0} é \r";

fn tokens(text: &str) -> Vec<String> {
    let code = text.lines().map(|line| line.split(';').next().unwrap_or_default());
    code.flat_map(|line| {
        line.replace('(', " ( ")
            .replace(')', " ) ")
            .split_whitespace()
            .map(String::from)
            .collect::<Vec<_>>()
    })
    .collect()
}

fn mangled(text: &str, random: &mut Random) -> Vec<u8> {
    let mut tokens = tokens(text);
    let is_word = |token: &String| token != "(" && token != ")";
    let words: Vec<String> = tokens.iter().filter(|token| is_word(token)).cloned().collect();
    for _ in 0..=random.below(1 + tokens.len() / 20) {
        let (at, other) = (random.below(tokens.len()), random.below(tokens.len()));
        // Mostly the parentheses stay balanced, so that the damage gets past the reader.
        match random.below(20) {
            0 => tokens.swap(at, other),
            1..4 if is_word(&tokens[at]) => tokens[at].clear(),
            4..7 if is_word(&tokens[at]) => tokens[at] = format!("({})", tokens[at]),
            7..10 if is_word(&tokens[at]) => tokens[at] = random.word(SPLINTERS).into(),
            10..13 => tokens.insert(at, random.pick(&words)),
            _ if is_word(&tokens[at]) => tokens[at] = random.pick(&words),
            _ => {}
        }
    }
    let mut bytes = tokens.join(" ").into_bytes();
    for _ in 0..random.pick(&[0, 0, 0, 1, 8]) {
        let at = random.below(bytes.len());
        bytes[at] = random.below(256) as u8;
    }
    bytes
}

#[test]
fn mangled_scripts_never_crash() {
    let paths =
        [common::files("tests/scripts", "smt2"), common::files("smtlib-benchmarks", "smt2")]
            .concat();
    // With this option's name in reach, a mutant could write to a file.
    let texts: Vec<String> = paths
        .iter()
        .map(|path| std::fs::read_to_string(path).unwrap().replace("output-channel", ""))
        .collect();
    for seed in crate::seeds(7, 4000) {
        let mut random = Random(seed);
        let text = if random.one_in(6) {
            Generator::new(seed, false).session().join("\n")
        } else {
            random.pick(&texts)
        };
        let script = mangled(&text, &mut random);
        let outcome = common::run(&["--rlimit=200000", "--model", "-v"], &script);
        let is_sound =
            matches!(outcome.status, Some(0 | 1)) && !outcome.stderr.contains("internal-error");
        assert!(is_sound, "seed {seed}: {}\n{}", outcome.stderr, String::from_utf8_lossy(&script));
    }
}
