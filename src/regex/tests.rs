//! Random expressions over two letters, against the sets of their short words.

use super::*;
use crate::base::{Budget, Random};
use std::collections::BTreeSet;

const LONGEST: usize = 5;
/// The third letter occurs in no range, and so stands for all others.
const LETTERS: [Char; 3] = [97, 98, 99];

type Words = BTreeSet<Vec<Char>>;

fn all_words() -> Words {
    let mut words = vec![Vec::new()];
    let mut done = 0;
    while words[done].len() < LONGEST {
        words.extend(LETTERS.map(|letter| [&words[done][..], &[letter]].concat()));
        done += 1;
    }
    words.into_iter().collect()
}

fn joined(a: &Words, b: &Words) -> Words {
    let pairs = a.iter().flat_map(|x| b.iter().map(move |y| (x, y)));
    pairs.filter(|(x, y)| x.len() + y.len() <= LONGEST).map(|(x, y)| [&x[..], y].concat()).collect()
}

fn random_regex(regexes: &mut Regexes, random: &mut Random, depth: usize) -> (Regex, Words) {
    if depth == 0 {
        let (low, high) = [(97, 97), (98, 98), (97, 98), (0, MAX_CHAR), (98, 97)][random.below(5)];
        let letters = LETTERS.into_iter().filter(|letter| (low..=high).contains(letter));
        return (regexes.range(low, high), letters.map(|letter| vec![letter]).collect());
    }
    let [(a, first), (b, second)] = [(); 2].map(|()| {
        let depth = random.below(depth);
        random_regex(regexes, random, depth)
    });
    match random.below(7) {
        0 | 1 => (regexes.concat(a, b), joined(&first, &second)),
        2 => (regexes.union(&[a, b]), &first | &second),
        3 => (regexes.inter(&[a, b]), &first & &second),
        4 => (regexes.not(a), &all_words() - &first),
        _ => {
            let (least, most) =
                (random.below(3) as u32, [0, 1, 2, UNBOUNDED, UNBOUNDED][random.below(5)]);
            let (mut words, mut power) = (Words::new(), Words::from([Vec::new()]));
            for count in 0..=most.min(LONGEST as u32) {
                if count >= least {
                    words.extend(power.iter().cloned());
                }
                power = joined(&power, &first);
            }
            (regexes.repeat(a, least, most), words)
        }
    }
}

#[test]
fn matching_lengths_and_witnesses_agree_with_enumeration() {
    let (budget, all) = (Budget::default(), all_words());
    for seed in 0..400 {
        let mut regexes = Regexes::default();
        let (regex, words) = random_regex(&mut regexes, &mut Random::new(seed), 5);
        for word in &all {
            assert_eq!(regexes.matches(regex, word, &budget), Ok(words.contains(word)), "{seed}");
        }
        let mut layers = Layers::new(regex);
        for length in 0..=LONGEST {
            let exists = words.iter().any(|word| word.len() == length);
            let states = layers.at(length as u64, &mut regexes, &budget).unwrap();
            assert_eq!(states.iter().any(|&state| regexes.is_nullable(state)), exists, "{seed}");
            let witness = regexes.witness(regex, length, seed as u32, &budget).unwrap();
            assert_eq!(witness.is_some(), exists, "{seed}");
            assert!(witness.is_none_or(|word| regexes.matches(regex, &word, &budget).unwrap()));
        }
        match regexes.some_length(regex, &budget).unwrap() {
            Some(length) => {
                assert!(regexes.witness(regex, length as usize, 0, &budget).unwrap().is_some())
            }
            None => assert!(words.is_empty(), "{seed}"),
        }
    }
}

#[test]
fn images_have_every_part_and_every_result_of_replacing() {
    let budget = Budget::default();
    for seed in 0..150 {
        let (mut regexes, mut random) = (Regexes::default(), Random::new(seed));
        let (text, words) = random_regex(&mut regexes, &mut random, 4);
        let (pattern, _) = random_regex(&mut regexes, &mut random, 2);
        let pattern = regexes.minus(pattern, Regex::EPSILON);
        let with = &LETTERS[..random.below(3)];
        let containing = regexes.containing(pattern);
        let parts = [text, pattern, regexes.word(with), regexes.not(containing)];
        let images =
            [false, true].map(|is_repeated| regexes.replaced(parts, is_repeated, &budget).unwrap());
        let [factors, prefixes] =
            [false, true].map(|flag| regexes.factors(text, flag, &budget).unwrap());
        for word in &words {
            let cut = random.below(word.len() + 1);
            assert_eq!(regexes.matches(factors, &word[cut / 2..cut], &budget), Ok(true), "{seed}");
            assert_eq!(regexes.matches(prefixes, &word[..cut], &budget), Ok(true), "{seed}");
            let (mut done, mut rest) = (Vec::new(), &word[..]);
            while let Some(found) = regexes.find(pattern, rest, &budget).unwrap() {
                let is_first = rest.len() == word.len();
                done.extend([&rest[..found.start], with].concat());
                rest = &rest[found.end..];
                assert!(
                    !is_first
                        || regexes.matches(images[0], &[&done, rest].concat(), &budget).unwrap()
                );
            }
            assert_eq!(
                regexes.matches(images[1], &[&done, rest].concat(), &budget),
                Ok(true),
                "{seed}"
            );
        }
    }
}

#[test]
fn progressions_cover_exactly_their_set() {
    let mut random = Random::new(0);
    for _ in 0..3000 {
        let (start, period) = (random.below(9), 1 + random.below(6));
        let members: Vec<usize> = (0..start + period).filter(|_| random.one_in(2)).collect();
        let cover = Progression::cover(&members, start, start + period);
        for length in 0..40 {
            let has = |own: &Progression| {
                (own.first..=own.last.unwrap_or(usize::MAX)).contains(&length)
                    && (length - own.first).is_multiple_of(own.step)
            };
            let folded = if length < start { length } else { start + (length - start) % period };
            assert_eq!(
                cover.iter().any(has),
                members.contains(&folded),
                "{members:?} from {start}"
            );
        }
    }
}
