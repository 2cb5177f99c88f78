//! Refuting facts about strings at every length, by propagating regular languages forwards (Chen et
//! al., "Decision procedures for path feasibility of string-manipulating programs", POPL 2019).
//!
//! A string lies in its own languages, and in the *image* of its arguments' languages under each operator
//! that makes it. For example, `replace_all(x, "<", "")` has no `<`, whatever `x` is. An image may have
//! too many words, since it forgets which arguments are the same, but never too few.

use super::facts::{self, is_atom, literal};
use super::languages::Languages;
use crate::base::{Stop, walk};
use crate::kernel::{Context, Node};
use crate::regex::Regex;
use crate::term::Op;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;

/// Whether some string among `facts` is left with no word.
pub(super) fn conflicts(
    cx: &mut Context,
    facts: &[Node],
    languages: &mut Languages,
) -> Result<bool, Stop> {
    let mut known: FxHashMap<Node, Regex> = FxHashMap::default();
    let mut makers: BTreeMap<Node, Vec<Node>> = BTreeMap::new();
    for &fact in facts {
        cx.budget.spend(10)?;
        if is_atom(cx, fact) {
            let (word, regex) = languages.membership(cx, fact)?;
            let own = known.entry(cx.egraph.root(word)).or_insert(Regex::ALL);
            *own = languages.regexes().inter(&[*own, regex]);
        } else if cx.op(fact) != Op::SeqNth {
            makers.entry(cx.egraph.root(fact)).or_default().push(fact);
        }
    }
    // On a cycle, a class that is not done yet counts with its own languages alone.
    let (mut entered, mut order) = (FxHashSet::default(), Vec::new());
    for &root in makers.keys() {
        if entered.insert(root) {
            walk(root, |class, needs| {
                let words = makers[&class].iter().flat_map(|&fact| facts::words(cx, fact));
                let mut roots = words.map(|word| cx.egraph.root(word));
                match roots.find(|root| makers.contains_key(root) && entered.insert(*root)) {
                    Some(next) => needs.push(next),
                    None => order.push(class),
                }
                cx.budget.spend(makers[&class].len())
            })?;
        }
    }
    for class in order {
        let mut all = vec![language(cx, class, &known, languages)?];
        for &fact in &makers[&class] {
            all.push(image(cx, fact, &known, languages)?);
        }
        let own = languages.regexes().inter(&all);
        if all.iter().filter(|&&regex| regex != Regex::ALL).count() > 1
            && languages.regexes().is_empty(own, cx.budget)?
        {
            return Ok(true);
        }
        known.insert(class, own);
    }
    Ok(false)
}

/// What is known of a string, or the language of a regular expression.
fn language(
    cx: &mut Context,
    node: Node,
    known: &FxHashMap<Node, Regex>,
    languages: &mut Languages,
) -> Result<Regex, Stop> {
    let root = cx.egraph.root(node);
    match known.get(&root) {
        _ if cx.terms.is_regex(cx.term(node)) => languages.of(cx, cx.term(node)),
        _ if literal(cx, node).is_some() => languages.of(cx, cx.term(root)),
        own => Ok(own.copied().unwrap_or(Regex::ALL)),
    }
}

fn image(
    cx: &mut Context,
    fact: Node,
    known: &FxHashMap<Node, Regex>,
    languages: &mut Languages,
) -> Result<Regex, Stop> {
    let (op, args, budget) = (cx.op(fact), cx.egraph.args(fact).to_vec(), cx.budget);
    let operands = if op == Op::SeqExtract { &args[..1] } else { &args[..] };
    let parts = operands.iter().map(|&arg| language(cx, arg, known, languages));
    let parts: Vec<Regex> = parts.collect::<Result<_, _>>()?;
    if op == Op::SeqConcat {
        return Ok(languages.regexes().concat_all(&parts));
    } else if op == Op::SeqExtract {
        let key = (parts[0], cx.terms.as_number(cx.term(args[1])).is_some_and(|at| at.is_zero()));
        if !languages.factors.contains_key(&key) {
            let factors = languages.regexes().factors(key.0, key.1, budget)?;
            languages.factors.insert(key, factors);
        }
        return Ok(languages.factors[&key]);
    }
    let (regexes, is_repeated) =
        (languages.regexes(), matches!(op, Op::SeqReplaceAll | Op::StrReplaceReAll));
    let proper = regexes.minus(parts[1], Regex::EPSILON);
    // What stays has no match, but that says something only if the pattern is known exactly.
    let is_exact = cx.terms.is_regex(cx.term(args[1])) || literal(cx, args[1]).is_some();
    let matching = regexes.containing(if is_exact { proper } else { Regex::NONE });
    let pattern = if is_repeated { proper } else { parts[1] };
    let key = ([parts[0], pattern, parts[2], regexes.not(matching)], is_repeated);
    if !languages.replacements.contains_key(&key) {
        let replaced = languages.regexes().replaced(key.0, key.1, budget)?;
        languages.replacements.insert(key, replaced);
    }
    Ok(languages.replacements[&key])
}
