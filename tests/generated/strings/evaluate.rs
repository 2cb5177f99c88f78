//! An evaluator for the generated terms. The standard's operators are those of `aws-smt-strings`.

use crate::generator::strings::{ALTERNATE, SWAP, WORDS};
use crate::shrink::members;
use aws_smt_strings::regular_expressions::RegLan;
use aws_smt_strings::smt_regular_expressions::*;
use aws_smt_strings::smt_strings::*;

pub struct Expression {
    head: String,
    args: Vec<Expression>,
}

/// Values for the constants.
pub struct Point {
    pub words: Vec<SmtString>,
    pub number: i32,
}

impl Expression {
    pub fn parse(text: &str) -> Self {
        match members(text).split_first() {
            Some((head, args)) if !matches!(*head, "lambda" | "as") => Self {
                head: head.replace("seq.", "str."),
                args: args.iter().map(|arg| Self::parse(arg)).collect(),
            },
            _ => Self { head: text.into(), args: Vec::new() },
        }
    }

    fn is_number(&self) -> bool {
        let heads = "i + - str.len str.indexof str.to_int str.to_code str.foldl";
        self.head.parse::<i32>().is_ok() || heads.split(' ').any(|head| head == self.head)
    }

    pub fn holds(&self, point: &Point) -> bool {
        let (word, number) =
            (|at: usize| self.args[at].word(point), |at: usize| self.args[at].number(point));
        match &self.head[..] {
            "!" => self.args[0].holds(point),
            "not" => !self.args[0].holds(point),
            "or" => self.args.iter().any(|arg| arg.holds(point)),
            "=" if self.args[0].is_number() => number(0) == number(1),
            "=" => word(0) == word(1),
            "<" => number(0) < number(1),
            "<=" => number(0) <= number(1),
            "str.<" => str_lt(&word(0), &word(1)),
            "str.<=" => str_le(&word(0), &word(1)),
            "str.contains" => str_contains(&word(0), &word(1)),
            "str.prefixof" => str_prefixof(&word(0), &word(1)),
            "str.suffixof" => str_suffixof(&word(0), &word(1)),
            "str.is_digit" => str_is_digit(&word(0)),
            "str.in_re" => str_in_re(&word(0), self.args[1].regex(point)),
            other => panic!("no formula: {other}"),
        }
    }

    pub fn number(&self, point: &Point) -> i32 {
        let (word, number) =
            (|at: usize| self.args[at].word(point), |at: usize| self.args[at].number(point));
        match &self.head[..] {
            "i" => point.number,
            "+" => number(0) + number(1),
            "-" if self.args.len() == 1 => -number(0),
            "-" => number(0) - number(1),
            "str.len" => str_len(&word(0)),
            // The crate does not find the empty word at the very end, as the standard does.
            "str.indexof" if word(1).is_empty() && number(2) == str_len(&word(0)) => number(2),
            "str.indexof" => str_indexof(&word(0), &word(1), number(2)),
            "str.to_int" => str_to_int(&word(0)),
            "str.to_code" => str_to_code(&word(0)),
            "str.foldl" if self.args[0].head == ALTERNATE => {
                word(2).iter().fold(number(1), |sum, &code| code as i32 - sum)
            }
            numeral => numeral.parse().unwrap(),
        }
    }

    pub fn word(&self, point: &Point) -> SmtString {
        let (word, number) =
            (|at: usize| self.args[at].word(point), |at: usize| self.args[at].number(point));
        let codes = |at| word(at).iter().copied().collect::<Vec<u32>>();
        match &self.head[..] {
            "(as seq.empty (Seq Int))" => EMPTY,
            "ite" => word(if self.args[0].holds(point) { 1 } else { 2 }),
            "str.++" => (0..self.args.len()).flat_map(codes).collect::<Vec<_>>().into(),
            "str.substr" | "str.extract" => str_substr(&word(0), number(1), number(2)),
            "str.at" => str_at(&word(0), number(1)),
            "str.replace" => str_replace(&word(0), &word(1), &word(2)),
            "str.replace_all" => str_replace_all(&word(0), &word(1), &word(2)),
            "str.replace_re" => str_replace_re(&word(0), self.args[1].regex(point), &word(2)),
            "str.replace_re_all" => {
                str_replace_re_all(&word(0), self.args[1].regex(point), &word(2))
            }
            "str.from_int" => str_from_int(number(0)),
            "str.from_code" | "str.unit" => str_from_code(number(0)),
            "str.rev" => codes(0).into_iter().rev().collect::<Vec<_>>().into(),
            "str.map" if self.args[0].head == SWAP => {
                codes(1).into_iter().map(|code| 195 - code).collect::<Vec<_>>().into()
            }
            "str.update" => {
                let (mut updated, start) =
                    (codes(0), usize::try_from(number(1)).unwrap_or(usize::MAX));
                updated.iter_mut().skip(start).zip(codes(2)).for_each(|(old, new)| *old = new);
                updated.into()
            }
            name => match WORDS.iter().position(|own| *own == name) {
                Some(at) => point.words[at].clone(),
                None => parse_smt_literal(&name[1..name.len() - 1]),
            },
        }
    }

    fn regex(&self, point: &Point) -> RegLan {
        let (word, regex) =
            (|at: usize| self.args[at].word(point), |at: usize| self.args[at].regex(point));
        match &self.head[..] {
            "re.none" => re_none(),
            "re.all" => re_all(),
            "re.allchar" => re_allchar(),
            "str.to_re" => str_to_re(&word(0)),
            "re.range" => re_range(&word(0), &word(1)),
            "re.++" => re_concat(regex(0), regex(1)),
            "re.union" => re_union(regex(0), regex(1)),
            "re.inter" => re_inter(regex(0), regex(1)),
            "re.diff" => re_diff(regex(0), regex(1)),
            "re.comp" => re_comp(regex(0)),
            "re.*" => re_star(regex(0)),
            "re.+" => re_plus(regex(0)),
            "re.opt" => re_opt(regex(0)),
            indexed => {
                let [least, most] = [2, 3].map(|at| members(indexed)[at].parse().unwrap());
                if least > most { re_none() } else { re_loop(regex(0), least, most) }
            }
        }
    }
}
