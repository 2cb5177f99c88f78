//! Sort rules and builders for strings and regular expressions. A string is a sequence, so most of its
//! operators are those of [`super::sequence`].

use super::signature::{Checked, at_least};
use super::sort::Predefined;
use super::{Op, Sort, SortKind, Term, Terms};
use crate::regex::Char;

impl Terms {
    pub fn is_string(&self, term: Term) -> bool {
        self.sorts.is_string(self.sort(term))
    }

    pub fn is_character(&self, term: Term) -> bool {
        self.sorts.as_predefined(self.sort(term)) == Some(Predefined::Character)
    }

    pub fn is_regex(&self, term: Term) -> bool {
        *self.sorts.kind(self.sort(term)) == SortKind::Regex
    }

    pub fn ascii(&mut self, text: &str) -> Term {
        self.text(&text.bytes().map(Char::from).collect::<Vec<_>>())
    }

    /// A regular expression without arguments.
    pub fn make_regex(&mut self, op: Op) -> Term {
        let sort = self.sorts.regex();
        self.make_sorted(op, &[], sort)
    }

    /// The regular expression for one character from `low` to `high`.
    pub fn char_range(&mut self, low: impl Into<Char>, high: impl Into<Char>) -> Term {
        let ends = [low.into(), high.into()].map(|end| self.text(&[end]));
        self.make(Op::ReRange, &ends)
    }

    /// `None` unless `op` is for strings alone.
    pub(super) fn check_string(&mut self, op: Op, args: &mut [Term]) -> Option<Checked> {
        use Op::*;
        let (string, regex) = (SortKind::String, SortKind::Regex);
        // Of an operator that takes any number, the least.
        let (domain, takes_more): (&[SortKind], bool) = match op {
            StrLt | StrLe => (&[string.clone(), string], true),
            StrIsDigit | StrToCode | StrToInt | ReOf => (&[string], false),
            StrFromCode | StrFromInt => (&[SortKind::Int], false),
            StrInRe => (&[string, regex], false),
            StrReplaceRe | StrReplaceReAll => (&[string.clone(), regex, string], false),
            ReNone | ReAll | ReAllChar => (&[], false),
            ReRange => (&[string.clone(), string], false),
            ReConcat | ReUnion | ReInter => (&[regex], true),
            ReDiff | ReEquivalent => (&[regex.clone(), regex], op == ReDiff),
            ReComp | ReStar | RePlus | ReOpt | ReLoop(..) => (&[regex], false),
            _ => return None,
        };
        let sorts: Result<Vec<Sort>, _> =
            domain.iter().map(|kind| self.sorts.make(kind.clone())).collect();
        Some(sorts.and_then(|sorts| match takes_more {
            true => at_least(args, sorts.len()).and_then(|()| self.expect_from(0, args, sorts[0])),
            false => self.expect_sorts(args, &sorts),
        }))
    }
}
