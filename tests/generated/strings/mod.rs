//! Strings and sequences, against an enumeration of short words, and where they meet scopes, cores and
//! the other theories.

mod evaluate;

use crate::generator::strings::{LETTERS, Strings, Theme, WORDS};
use crate::meetings::survey;
use crate::oracles::{self, Fault, Verdict};
use crate::shrink::members;
use crate::{Tally, seeds};
use evaluate::{Expression, Point};

/// The enumeration is over so many of `WORDS`, each at most so long, and these values of the integer.
const ENUMERATED_WORDS: usize = 2;
const MAX_LENGTH: usize = 2;
const NUMBERS: std::ops::RangeInclusive<i32> = -1..=2;

fn short_words() -> Vec<String> {
    let mut words = vec![String::new()];
    for at in 0.. {
        if words[at].len() == MAX_LENGTH {
            break;
        }
        words.extend(LETTERS.map(|letter| format!("{}{letter}", words[at])));
    }
    words
}

/// For each check, whether short words satisfy it.
fn enumerate(commands: &[String]) -> Vec<bool> {
    let words = short_words();
    let pairs = words.iter().flat_map(|x| words.iter().map(move |y| [x, y]));
    let points: Vec<Point> = pairs
        .flat_map(|pair| {
            NUMBERS
                .map(move |number| Point { words: pair.map(|own| own[..].into()).into(), number })
        })
        .collect();
    let satisfying = |live: &[usize], formula: &str| -> Vec<usize> {
        let formula = Expression::parse(formula);
        live.iter().copied().filter(|&at| formula.holds(&points[at])).collect()
    };
    let (mut live, mut scopes, mut answers) =
        (Vec::from_iter(0..points.len()), Vec::new(), Vec::new());
    for command in commands {
        match members(command)[..] {
            ["push", _] => scopes.push(live.clone()),
            ["pop", _] => live = scopes.pop().unwrap(),
            ["assert", formula] => live = satisfying(&live, formula),
            ["check-sat"] => answers.push(!live.is_empty()),
            ["check-sat-assuming", list] => {
                answers.push(!satisfying(&live, members(list)[0]).is_empty())
            }
            _ => panic!("unexpected: {command}"),
        }
    }
    answers
}

/// Assertions that confine the constants to what is enumerated.
fn bounds(strings: &Strings) -> Vec<String> {
    let mut all = vec![format!("(assert (<= (- {}) i {}))", -NUMBERS.start(), NUMBERS.end())];
    for word in &WORDS[..ENUMERATED_WORDS] {
        let letters = LETTERS.map(|letter| format!("(str.to_re \"{letter}\")")).join(" ");
        let cases =
            short_words().into_iter().map(|own| format!(" (= {word} {})", strings.spell(&own)));
        all.push(match strings.theme {
            Theme::Sequences => format!("(assert (or{}))", cases.collect::<String>()),
            _ => format!(
                "(assert (str.in_re {word} ((_ re.loop 0 {MAX_LENGTH}) (re.union {letters}))))"
            ),
        });
    }
    all
}

fn against_enumeration(seeds: std::ops::Range<u64>, is_bounded: bool) -> Tally {
    let mut tally = Tally::default();
    for seed in seeds {
        let mut strings =
            Strings { words: ENUMERATED_WORDS, is_mixed: false, ..Strings::new(seed) };
        let bounds = if is_bounded { bounds(&strings) } else { Vec::new() };
        let (prelude, commands) = ([strings.declarations(), bounds].concat(), strings.commands(9));
        tally.judge(seed, commands, |commands: &[String]| -> Verdict {
            let answers = oracles::replies(&[&prelude, commands].concat())?;
            let expected = enumerate(commands);
            let is_wrong = |(answer, &has_model): (&String, &bool)| match has_model {
                true => answer == "unsat",
                false => is_bounded && answer == "sat",
            };
            match answers.iter().zip(&expected).any(is_wrong) {
                true => Err(Fault::Wrong(format!("{answers:?}, but short models: {expected:?}"))),
                false => Ok(answers),
            }
        });
    }
    tally
}

#[test]
fn short_words_agree_with_their_enumeration() {
    against_enumeration(seeds(500, 300), true).assert_balanced(100);
}

#[test]
fn no_refutation_has_a_short_model() {
    against_enumeration(seeds(501, 300), false).assert_balanced(25);
}

#[test]
fn strings_agree_from_scratch() {
    let session = |seed| Strings::new(seed).session(10);
    survey(seeds(502, 150), session, oracles::from_scratch).assert_balanced(20);
    survey(seeds(503, 80), session, oracles::stopped_and_resumed).assert_balanced(20);
    survey(seeds(504, 80), session, oracles::cores_solved_again).assert_balanced(20);
}

#[test]
fn the_evaluator_agrees_with_an_independent_one() {
    let point = Point { words: Vec::new(), number: 0 };
    for seed in seeds(505, 100) {
        let mut strings = Strings { words: 0, is_mixed: false, ..Strings::new(seed) };
        strings.theme = strings.random.pick(&[Theme::Standard, Theme::Extended]);
        for _ in 0..4 {
            let terms: Vec<[String; 3]> =
                (0..20).map(|_| [strings.word(2), strings.number(2), strings.atom(2)]).collect();
            let asked = terms.iter().map(|own| format!("(get-value ({}))", own.join(" ")));
            let script: Vec<String> = ["(check-sat)".into()].into_iter().chain(asked).collect();
            let replies = oracles::replies(&script).unwrap();
            for (own, reply) in terms.iter().zip(&replies[1..]) {
                let values: Vec<&str> =
                    members(reply).into_iter().map(|pair| members(pair)[1]).collect();
                let [word, number, atom] = own.each_ref().map(|term| Expression::parse(term));
                assert_eq!(word.word(&point), Expression::parse(values[0]).word(&point), "{reply}");
                assert_eq!(
                    number.number(&point),
                    Expression::parse(values[1]).number(&point),
                    "{reply}"
                );
                assert_eq!(atom.holds(&point).to_string(), values[2], "{reply}");
            }
        }
    }
}
