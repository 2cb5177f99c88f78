//! What the operators on strings alone, and those on regular expressions, mean.
//!
//! The value of a string is the sequence of its code points, as numbers.

use super::sequence::{natural, pay_for_items, position, replaced};
use super::value::{Composite, Heap, Value};
use crate::base::{Budget, Stop, walk};
use crate::num::Integer;
use crate::regex::{Char, MAX_CHAR, Node, Regex, UNBOUNDED};
use crate::term::{Op, Sort, Term, Terms};
use rustc_hash::FxHashMap;
use std::convert::Infallible;

/// A word of 64 bits holds at least this many decimal digits.
const DIGITS_PER_WORD: usize = 19;

impl Heap {
    /// Empty unless `value` is a string.
    pub fn text(&self, value: &Value) -> Vec<Char> {
        self.items(value).iter().map(|item| natural(item).unwrap_or(0) as Char).collect()
    }

    pub fn string(&mut self, sort: Sort, text: impl IntoIterator<Item = Char>) -> Value {
        let items = text.into_iter().map(|code| Value::Number(i64::from(code).into())).collect();
        self.intern(Composite::Sequence { sort, items })
    }

    pub fn language(&self, value: &Value) -> Option<Regex> {
        if let Some(&Composite::Language(regex)) = self.get(value) { Some(regex) } else { None }
    }

    pub(super) fn apply_string(
        &mut self,
        terms: &Terms,
        term: Term,
        args: &[Value],
        budget: &Budget,
    ) -> Result<Value, Stop> {
        let (op, sort) = (terms.op(term), terms.sort(term));
        if op.builds_regex() {
            budget.spend(args.len())?;
            let regex = self.build_regex(op, args);
            return Ok(self.intern(Composite::Language(regex)));
        }
        let text = |at: usize| args.get(at).map(|arg| self.text(arg)).unwrap_or_default();
        let (first, second) = (text(0), text(1));
        let regex = args.get(1).and_then(|arg| self.language(arg)).unwrap_or(Regex::NONE);
        let is_digit = |code: &Char| (Char::from(b'0')..=Char::from(b'9')).contains(code);
        Ok(match op {
            Op::StrLt => Value::Bool(first < second),
            Op::StrLe => Value::Bool(first <= second),
            Op::StrIsDigit => Value::Bool(matches!(&first[..], [only] if is_digit(only))),
            Op::StrInRe => Value::Bool(self.regexes().matches(regex, &first, budget)?),
            Op::ReEquivalent => self.compare_languages(Op::Eq, args, budget)?,
            Op::StrToCode => position((first.len() == 1).then(|| first[0] as usize)),
            Op::StrFromCode => {
                let code = natural(&args[0]).filter(|&code| code <= MAX_CHAR as usize);
                self.string(sort, code.map(|code| code as Char))
            }
            Op::StrToInt if first.is_empty() || !first.iter().all(is_digit) => position(None),
            Op::StrToInt => {
                let digits: String = first.iter().map(|&code| char::from(code as u8)).collect();
                let significant =
                    &digits[digits.find(|digit| digit != '0').unwrap_or(digits.len() - 1)..];
                budget.spend_on_product(significant.len() / DIGITS_PER_WORD)?;
                Integer::from_digits(significant)
                    .map_or(Value::Unknown, |value| Value::Number(value.into()))
            }
            Op::StrFromInt => match &args[0] {
                Value::Number(number) if !number.is_negative() => {
                    budget.spend_on_product(number.words())?;
                    self.string(sort, number.numerator().to_string().bytes().map(Char::from))
                }
                _ => self.string(sort, []),
            },
            Op::StrReplaceRe | Op::StrReplaceReAll => {
                let (regexes, mut parts) = (self.regexes(), Vec::new());
                let (pattern, most) = match op {
                    Op::StrReplaceRe => (regex, 1),
                    _ => (regexes.minus(regex, Regex::EPSILON), usize::MAX),
                };
                let mut done = 0;
                while parts.len() < most
                    && let Some(found) = regexes.find(pattern, &first[done..], budget)?
                {
                    parts.push(done + found.start..done + found.end);
                    done += found.end;
                }
                let items = replaced(self.items(&args[0]), &parts, self.items(&args[2]), budget)?;
                self.intern(Composite::Sequence { sort, items: items.into() })
            }
            _ => {
                let literal = terms.as_text(term).unwrap_or_default();
                pay_for_items(literal.len(), budget)?;
                self.string(sort, literal.iter().copied())
            }
        })
    }

    fn build_regex(&mut self, op: Op, args: &[Value]) -> Regex {
        let parts: Vec<Regex> = args.iter().filter_map(|arg| self.language(arg)).collect();
        let texts: Vec<Vec<Char>> = args.iter().take(2).map(|arg| self.text(arg)).collect();
        let regexes = self.regexes();
        match op {
            Op::ReOf => regexes.word(&texts[0]),
            Op::ReAll => Regex::ALL,
            Op::ReAllChar => Regex::ANY_CHAR,
            Op::ReRange if let (&[low], &[high]) = (&texts[0][..], &texts[1][..]) => {
                regexes.range(low, high)
            }
            Op::ReConcat => regexes.concat_all(&parts),
            Op::ReUnion => regexes.union(&parts),
            Op::ReInter => regexes.inter(&parts),
            Op::ReDiff => regexes.minus(parts[0], parts[1]),
            Op::ReComp => regexes.not(parts[0]),
            Op::ReStar => regexes.repeat(parts[0], 0, UNBOUNDED),
            Op::RePlus => regexes.repeat(parts[0], 1, UNBOUNDED),
            Op::ReOpt => regexes.repeat(parts[0], 0, 1),
            Op::ReLoop(least, most) => regexes.repeat(parts[0], least, most),
            _ => Regex::NONE,
        }
    }

    /// An operator of another theory on languages. Only `=` and `distinct` have a known result, since
    /// a table or a composite would tell apart two expressions for one language.
    pub(super) fn compare_languages(
        &mut self,
        op: Op,
        args: &[Value],
        budget: &Budget,
    ) -> Result<Value, Stop> {
        if !matches!(op, Op::Eq | Op::Distinct) {
            return Ok(Value::Unknown);
        }
        let languages: Vec<Regex> = args.iter().filter_map(|arg| self.language(arg)).collect();
        for (at, &a) in languages.iter().enumerate() {
            for &b in &languages[..at] {
                if self.regexes().are_equivalent(a, b, budget)? {
                    return Ok(Value::Bool(op == Op::Eq));
                }
            }
        }
        Ok(Value::Bool(op != Op::Eq))
    }

    /// A term for an expression that the evaluator has built.
    pub(super) fn regex_term(&self, terms: &mut Terms, root: Regex) -> Term {
        let mut done: FxHashMap<Regex, Term> = FxHashMap::default();
        let Ok(()) = walk(root, |regex, needs| {
            let (op, parts) = match self.regexes.as_ref().map(|regexes| regexes.node(regex)) {
                _ if done.contains_key(&regex) => return Ok(()),
                _ if regex == Regex::ALL => (Op::ReAll, Vec::new()),
                _ if regex == Regex::ANY_CHAR => (Op::ReAllChar, Vec::new()),
                Some(&Node::Range(low, high)) => {
                    done.insert(regex, terms.char_range(low, high));
                    return Ok(());
                }
                Some(Node::Epsilon) => (Op::ReStar, vec![Regex::NONE]),
                Some(&Node::Concat(a, b)) => (Op::ReConcat, vec![a, b]),
                Some(&Node::Loop(body, 0, UNBOUNDED)) => (Op::ReStar, vec![body]),
                Some(&Node::Loop(body, 1, UNBOUNDED)) => (Op::RePlus, vec![body]),
                Some(&Node::Loop(body, least, most)) => (Op::ReLoop(least, most), vec![body]),
                Some(Node::Union(members)) => (Op::ReUnion, members.to_vec()),
                Some(Node::Inter(members)) => (Op::ReInter, members.to_vec()),
                Some(&Node::Not(inner)) => (Op::ReComp, vec![inner]),
                _ => (Op::ReNone, Vec::new()),
            };
            if !needs.wait_for(parts.iter().copied().filter(|part| !done.contains_key(part))) {
                let args: Vec<Term> = parts.iter().map(|part| done[part]).collect();
                done.insert(regex, terms.make(op, &args));
            }
            Ok::<(), Infallible>(())
        });
        done[&root]
    }
}
