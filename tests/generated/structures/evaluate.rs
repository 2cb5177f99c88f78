//! The meaning of those formulas, written without any of the solver's code.

use super::cases::{
    Case, QUANTIFIED_ITEMS, QUANTIFIED_NODES, QUANTIFIED_NODES_BY_WEIGHT, Sort, Theory,
};
use crate::shrink::members;
use std::collections::BTreeSet;

pub enum Expression {
    Number(i64),
    Name(usize),
    Exists(Sort, Box<Expression>),
    /// A name, the numbers in it, and arguments.
    Apply(String, Vec<usize>, Vec<Expression>),
}

#[derive(Clone, PartialEq, Debug)]
pub enum Value {
    /// Also a Boolean.
    Number(i64),
    Word(Vec<i64>),
    /// A position among the nodes.
    Tree(usize),
}

impl Value {
    pub fn number(&self) -> i64 {
        if let Value::Number(number) = self { *number } else { panic!("{self:?}") }
    }

    fn word(&self) -> &[i64] {
        if let Value::Word(items) = self { items } else { panic!("{self:?}") }
    }
}

pub struct Evaluator<'a> {
    case: &'a Case,
    /// Constructors with their fields. They may form cycles.
    pub nodes: Vec<(usize, Vec<Value>)>,
    pub names: Vec<Value>,
    ranges: Vec<(Sort, Vec<Value>)>,
    first_link: usize,
}

pub fn parse(case: &Case, text: &str) -> Expression {
    let parts = if text.starts_with('(') { members(text) } else { vec![text] };
    let (head, args) = match parts[..] {
        ["exists", variables, body] => {
            let name = members(members(variables)[0])[1];
            let sorts = [Sort::Tree(0), Sort::Tree(1), Sort::Bool, Sort::Int, Sort::Word];
            let sort = sorts.into_iter().find(|&sort| case.sort_name(sort) == name).unwrap();
            return Expression::Exists(sort, parse(case, body).into());
        }
        ["as" | "_", ..] => (text, &[][..]),
        _ => (parts[0], &parts[1..]),
    };
    let name: String =
        head.chars().filter(|c| !c.is_ascii_digit() && !"()_ ".contains(*c)).collect();
    let numbers =
        head.split(|c: char| !c.is_ascii_digit()).filter_map(|digits| digits.parse().ok());
    match (&name[..], &numbers.collect::<Vec<usize>>()[..]) {
        ("", &[number]) => Expression::Number(number as i64),
        ("true" | "bounded" | "false", _) => Expression::Number((name != "false").into()),
        ("x", &[number]) => Expression::Name(number),
        (_, numbers) => Expression::Apply(
            name,
            numbers.into(),
            args.iter().map(|arg| parse(case, arg)).collect(),
        ),
    }
}

impl<'a> Evaluator<'a> {
    pub fn new(case: &'a Case) -> Self {
        Self { case, nodes: Vec::new(), names: Vec::new(), ranges: Vec::new(), first_link: 0 }
    }

    fn node(&mut self, constructor: usize, fields: Vec<Value>) -> Value {
        self.nodes.push((constructor, fields));
        Value::Tree(self.nodes.len() - 1)
    }

    /// All finite values with at most `limit` nodes or items.
    pub fn values(&mut self, sort: Sort, limit: usize) -> Vec<Value> {
        let mut all = Vec::new();
        match sort {
            Sort::Bool | Sort::Int => {
                all.extend((0..2 + i64::from(sort == Sort::Int)).map(Value::Number))
            }
            Sort::Word => {
                all.push(Value::Word(Vec::new()));
                for rest in if limit > 0 { self.values(sort, limit - 1) } else { Vec::new() } {
                    let items = self.values(self.case.item, 0);
                    all.extend(
                        items
                            .iter()
                            .map(|item| Value::Word([&[item.number()], rest.word()].concat())),
                    );
                }
            }
            Sort::Tree(own) => {
                for c in self.case.of_sort(own).into_iter().filter(|_| limit > 0) {
                    let mut starts = vec![Vec::new()];
                    for &field in &self.case.constructors[c].fields {
                        for start in std::mem::take(&mut starts) {
                            let used: i64 =
                                start.iter().map(|field| self.measure(field, false)).sum();
                            let lasts = self.values(field, limit - 1 - used as usize);
                            starts.extend(
                                lasts.into_iter().map(|last| [&start[..], &[last]].concat()),
                            );
                        }
                    }
                    all.extend(starts.into_iter().map(|fields| self.node(c, fields)));
                }
            }
        }
        all
    }

    fn fields(&self, tree: &Value) -> &[Value] {
        if let Value::Tree(node) = tree { &self.nodes[*node].1 } else { &[] }
    }

    fn head(&self, tree: &Value) -> Option<usize> {
        if let Value::Tree(node) = tree { Some(self.nodes[*node].0) } else { None }
    }

    fn measure(&self, tree: &Value, is_weight: bool) -> i64 {
        let own = self
            .head(tree)
            .map_or(0, |c| if is_weight { self.case.constructors[c].weight } else { 1 });
        own + self.fields(tree).iter().map(|field| self.measure(field, is_weight)).sum::<i64>()
    }

    fn are_equal(&self, a: &Value, b: &Value, assumed: &mut BTreeSet<[usize; 2]>) -> bool {
        let (&Value::Tree(first), &Value::Tree(second)) = (a, b) else { return a == b };
        let mut pairs = self.fields(a).iter().zip(self.fields(b));
        self.head(a) == self.head(b)
            && (first == second
                || !assumed.insert([first, second])
                || pairs.all(|(a, b)| self.are_equal(a, b, assumed)))
    }

    fn occurs(&self, part: &Value, whole: &Value, seen: &mut BTreeSet<usize>) -> bool {
        matches!(whole, Value::Tree(node) if seen.insert(*node))
            && (self.are_equal(part, whole, &mut BTreeSet::new())
                || self.fields(whole).iter().any(|field| self.occurs(part, field, seen)))
    }

    /// Trees are in the order of these lists.
    fn rank(&self, tree: &Value) -> Vec<i64> {
        let own = [self.measure(tree, true), self.head(tree).unwrap() as i64];
        own.into_iter().chain(self.fields(tree).iter().flat_map(|field| self.rank(field))).collect()
    }

    fn items(&self, list: &Value) -> Vec<Value> {
        if let [item, rest] = self.fields(list) {
            [vec![item.clone()], self.items(rest)].concat()
        } else {
            Vec::new()
        }
    }

    pub fn holds(&mut self, formula: &Expression) -> bool {
        self.value(formula).number() == 1
    }

    pub fn value(&mut self, expression: &Expression) -> Value {
        let truth = |holds: bool| Value::Number(holds.into());
        let (name, numbers, args) = match expression {
            Expression::Number(number) => return Value::Number(*number),
            Expression::Name(number) => return self.names[*number].clone(),
            Expression::Exists(sort, body) => {
                let (_, range) = self.ranges.iter().find(|(own, _)| own == sort).unwrap();
                return truth(range.clone().into_iter().any(|value| {
                    self.names.push(value);
                    let holds = self.holds(body);
                    self.names.pop();
                    holds
                }));
            }
            Expression::Apply(name, numbers, args) => (&name[..], numbers, args),
        };
        match name {
            "and" => return truth(args.iter().all(|arg| self.holds(arg))),
            "or" => return truth(args.iter().any(|arg| self.holds(arg))),
            "=>" => return truth(!self.holds(&args[0]) || self.holds(&args[1])),
            "link" => return Value::Tree(self.first_link + numbers[0]),
            "knot" => {
                let (first, outer) = (self.nodes.len(), self.first_link);
                self.nodes.extend(args.iter().map(|_| (0, Vec::new())));
                for (member, body) in args.iter().enumerate() {
                    self.first_link = first;
                    let tree = self.value(body);
                    self.nodes[first + member] =
                        (self.head(&tree).unwrap(), self.fields(&tree).into());
                }
                self.first_link = outer;
                return Value::Tree(first + numbers[0]);
            }
            _ => {}
        }
        let args: Vec<Value> = args.iter().map(|arg| self.value(arg)).collect();
        let slice = |length: i64| {
            let (word, start) = (args[0].word(), args[1].number());
            let inside = (0..)
                .zip(word)
                .filter(|&(at, _)| start >= 0 && (start..start + length).contains(&at));
            Value::Word(inside.map(|(_, &item)| item).collect())
        };
        match (name, &args[..]) {
            ("not", [a]) => truth(a.number() == 0),
            ("=" | "distinct", [a, b]) => {
                truth(self.are_equal(a, b, &mut BTreeSet::new()) == (name == "="))
            }
            ("<=", _) => truth(args.is_sorted_by_key(Value::number)),
            ("<", [a, b]) => truth(a.number() < b.number()),
            ("+", _) => Value::Number(args.iter().map(Value::number).sum()),
            ("*", [a, b]) => Value::Number(a.number() * b.number()),
            ("-", [a]) => Value::Number(-a.number()),
            ("-", [a, b]) => Value::Number(a.number() - b.number()),
            ("c", _) => self.node(numbers[0], args),
            ("s", [a]) => self.fields(a)[numbers[1]].clone(),
            ("isc", [a]) => truth(self.head(a) == Some(numbers[0])),
            ("dt.size" | "w", [a]) => Value::Number(self.measure(a, name == "w")),
            ("in", [a, b]) => truth(self.occurs(a, b, &mut BTreeSet::new())),
            ("below", [a, b]) => truth(self.rank(a) < self.rank(b)),
            ("seq.unit", [a]) => Value::Word(vec![a.number()]),
            ("seq.len", [a]) => Value::Number(a.word().len() as i64),
            ("seq.nth", [a, b]) => Value::Number(a.word()[b.number() as usize]),
            ("seq.at", _) => slice(1),
            ("seq.extract", [.., length]) => slice(length.number()),
            ("seq.rev", [a]) => Value::Word(a.word().iter().rev().copied().collect()),
            ("seq.prefixof", [a, b]) => truth(b.word().starts_with(a.word())),
            ("seq.suffixof", [a, b]) => truth(b.word().ends_with(a.word())),
            ("seq.contains", [a, b]) => {
                truth((0..=a.word().len()).any(|at| a.word()[at..].starts_with(b.word())))
            }
            ("seq.++" | "asseq.emptySeqInt" | "asseq.emptySeqBool", _) => {
                Value::Word(args.iter().flat_map(Value::word).copied().collect())
            }
            ("join" | "onto" | "flip" | "keep", [a, rest @ ..]) => {
                let mut items = self.items(a);
                items.retain(|item| name != "keep" || item.number() == 1);
                if matches!(name, "join" | "keep") {
                    items.reverse();
                }
                let end = rest.first().cloned().unwrap_or_else(|| self.node(0, Vec::new()));
                items.into_iter().fold(end, |rest, item| self.node(1, vec![item, rest]))
            }
            _ => panic!("{name} on {args:?}"),
        }
    }

    /// Lists what the quantifiers range over.
    pub fn prepare(&mut self) {
        let trees = self.case.constructors.iter().map(|constructor| Sort::Tree(constructor.sort));
        for sort in trees.chain([Sort::Bool, Sort::Int, Sort::Word]) {
            let limit = match sort {
                Sort::Word => QUANTIFIED_ITEMS,
                _ if self.case.theory == Theory::Successors => QUANTIFIED_NODES_BY_WEIGHT,
                _ => QUANTIFIED_NODES,
            };
            let range = self.values(sort, limit);
            self.ranges.push((sort, range));
        }
    }
}
