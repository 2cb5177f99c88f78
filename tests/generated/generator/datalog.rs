//! Random Horn clauses with several predicates in a body, over numbers so small that the rules can be run
//! to their end. Each argument holds its number in one of several sorts.

use super::Random;
use std::collections::BTreeSet;

const NUMBERS: i64 = 4;
const VARIABLES: usize = 4;
pub const DATATYPES: &str = "(declare-datatypes ((Cell 0) (Chain 0) (Suit 0)) (((cell (number Int) (rest (Array Int Bool)))) \
    ((end) (link (mark Int) (more Chain))) ((clubs) (hearts) (spades) (diamonds))))";

#[derive(Clone, Copy)]
enum Encoding {
    Int,
    Real,
    Bits,
    Record,
    Array,
    List,
    Enumeration,
}

impl Encoding {
    fn sort(self) -> &'static str {
        ["Int", "Real", "(_ BitVec 3)", "Cell", "(Array Int Int)", "Chain", "Suit"][self as usize]
    }

    fn of(self, number: &str) -> String {
        let cases = |[a, b, c, d]: [&str; 4]| {
            format!(
                "(ite (= {number} 0) {a} (ite (= {number} 1) {b} (ite (= {number} 2) {c} {d})))"
            )
        };
        match self {
            Encoding::Int => number.into(),
            Encoding::Real => format!("(/ (to_real {number}) 2.0)"),
            Encoding::Bits => cases(["#b000", "#b001", "#b110", "#b111"]),
            Encoding::Record => format!("(cell {number} ((as const (Array Int Bool)) false))"),
            Encoding::Array => format!("(store ((as const (Array Int Int)) 1) 7 {number})"),
            Encoding::List => {
                cases(["end", "(link 0 end)", "(link 1 end)", "(link 0 (link 0 end))"])
            }
            Encoding::Enumeration => cases(["clubs", "hearts", "spades", "diamonds"]),
        }
    }
}

/// A variable, perhaps plus or minus another, plus a constant.
#[derive(Clone, Copy)]
struct Sum([i64; VARIABLES], i64);

impl Sum {
    fn new(random: &mut Random, is_plain: bool) -> Self {
        let mut weights = [0; VARIABLES];
        weights[random.below(VARIABLES)] = 1;
        if is_plain {
            return Self(weights, 0);
        }
        weights[random.below(VARIABLES)] += random.pick(&[0, 0, 1, -1]);
        Self(weights, random.pick(&[0, 1, 1, -1]))
    }

    fn value(self, point: [i64; VARIABLES]) -> i64 {
        self.0.iter().zip(point).map(|(weight, value)| weight * value).sum::<i64>() + self.1
    }

    fn text(self) -> String {
        let numeral = |n: i64| if n < 0 { format!("(- {})", -n) } else { n.to_string() };
        let parts = self.0.iter().enumerate().filter(|&(_, &weight)| weight != 0);
        let parts: String =
            parts.map(|(at, &weight)| format!(" (* {} x{at})", numeral(weight))).collect();
        format!("(+ 0{parts} {})", numeral(self.1))
    }
}

type Atom = (usize, Vec<Sum>);

pub struct Rule {
    body: Vec<Atom>,
    guards: Vec<(&'static str, Sum, Sum)>,
    head: Option<Atom>,
}

pub struct Program {
    predicates: Vec<Vec<Encoding>>,
    pub rules: Vec<Rule>,
}

impl Program {
    pub fn new(seed: u64) -> Self {
        use Encoding::*;
        let random = &mut Random(seed);
        let encodings: &[Encoding] = if random.one_in(2) {
            &[Int]
        } else {
            &[Int, Real, Bits, Record, Array, List, Enumeration]
        };
        let predicates: Vec<Vec<Encoding>> = (0..2 + random.below(4))
            .map(|_| (0..random.pick(&[0, 1, 2, 2, 3])).map(|_| random.pick(encodings)).collect())
            .collect();
        let (count, mut rules) = (predicates.len() + 2 + random.below(4), Vec::new());
        for at in 0..count {
            let atom = |random: &mut Random, predicate: usize, is_plain| {
                (
                    predicate,
                    predicates[predicate].iter().map(|_| Sum::new(random, is_plain)).collect(),
                )
            };
            let length = if at == 0 {
                0
            } else {
                random.pick(&[0, 1, 1, 2, 2, 3]).max(usize::from(at + 1 == count))
            };
            let body = (0..length).map(|_| {
                let (predicate, is_plain) =
                    (random.below(at.min(predicates.len())), !random.one_in(4));
                atom(random, predicate, is_plain)
            });
            let body = body.collect();
            let mut guards: Vec<_> = (0..random.below(3))
                .map(|_| {
                    (
                        random.word("= < <= distinct"),
                        Sum::new(random, true),
                        Sum::new(random, false),
                    )
                })
                .collect();
            let predicate = if at < predicates.len() { at } else { random.below(predicates.len()) };
            let head = (at + 1 < count).then(|| atom(random, predicate, false));
            if length == 0 || head.is_none() {
                let value = Sum([0; VARIABLES], random.below(NUMBERS as usize) as i64);
                guards.push(("=", Sum::new(random, true), value));
            }
            rules.push(Rule { body, guards, head });
        }
        Self { predicates, rules }
    }

    pub fn declarations(&self, command: &str, range: &str) -> String {
        let line = |(at, encodings): (usize, &Vec<Encoding>)| {
            let sorts: Vec<&str> = encodings.iter().map(|own| own.sort()).collect();
            format!("({command} p{at} ({}) {range})\n", sorts.join(" "))
        };
        self.predicates.iter().enumerate().map(line).collect()
    }

    pub fn variables(&self, command: &str) -> String {
        (0..VARIABLES).map(|at| format!("({command} x{at} Int)")).collect()
    }

    /// The constraint of a rule, and the atoms of its body and then of its head, each as a name and arguments.
    pub fn parts(&self, rule: &Rule) -> (String, Vec<Vec<String>>) {
        let sums =
            rule.body.iter().chain(&rule.head).flat_map(|(_, args)| args).map(|sum| sum.text());
        let numbers = sums.chain((0..VARIABLES).map(|at| format!("x{at}")));
        let ranges = numbers.map(|number| format!(" (<= 0 {number} {})", NUMBERS - 1));
        let guards =
            rule.guards.iter().map(|(op, a, b)| format!(" ({op} {} {})", a.text(), b.text()));
        let atom = |(predicate, args): &Atom| {
            let args =
                args.iter().zip(&self.predicates[*predicate]).map(|(sum, own)| own.of(&sum.text()));
            [format!("p{predicate}")].into_iter().chain(args).collect()
        };
        let head = rule.head.as_ref().map_or(vec!["false".into()], atom);
        (
            format!("(and{})", ranges.chain(guards).collect::<String>()),
            rule.body.iter().map(atom).chain([head]).collect(),
        )
    }

    /// With free variables, and with `goal` in place of `false`.
    pub fn implication(&self, rule: &Rule, goal: &str) -> String {
        let (constraint, atoms) = self.parts(rule);
        let text = |atom: &Vec<String>| match &atom[..] {
            [name] => name.replace("false", goal),
            _ => format!("({})", atom.join(" ")),
        };
        let mut atoms: Vec<String> = atoms.iter().map(text).collect();
        let head = atoms.pop().unwrap();
        format!("(=> (and {} {constraint}) {head})", atoms.join(" "))
    }

    pub fn clauses(&self) -> Vec<String> {
        let clause =
            |rule| format!("(forall ({}) {})", self.variables(""), self.implication(rule, "false"));
        self.rules.iter().map(clause).collect()
    }

    pub fn script(&self) -> Vec<String> {
        let preamble =
            ["(set-logic HORN)".into(), DATATYPES.into(), self.declarations("declare-fun", "Bool")];
        let assertions = self.clauses().into_iter().map(|clause| format!("(assert {clause})"));
        preamble.into_iter().chain(assertions).chain(["(check-sat)".into()]).collect()
    }

    /// Whether `false` can be derived.
    pub fn is_unsafe(&self) -> bool {
        let mut facts: BTreeSet<(usize, Vec<i64>)> = BTreeSet::new();
        let points = (0..NUMBERS.pow(VARIABLES as u32))
            .map(|code| std::array::from_fn(|at| code / NUMBERS.pow(at as u32) % NUMBERS));
        loop {
            let known = facts.len();
            for (rule, point) in
                self.rules.iter().flat_map(|rule| points.clone().map(move |point| (rule, point)))
            {
                let fact = |(predicate, args): &Atom| {
                    (*predicate, args.iter().map(|sum| sum.value(point)).collect::<Vec<_>>())
                };
                let passes =
                    |&(op, a, b): &(&str, Sum, Sum)| match (op, a.value(point) - b.value(point)) {
                        ("=", difference) => difference == 0,
                        ("<", difference) => difference < 0,
                        ("<=", difference) => difference <= 0,
                        (_, difference) => difference != 0,
                    };
                if rule.guards.iter().all(passes)
                    && rule.body.iter().all(|atom| facts.contains(&fact(atom)))
                {
                    let Some(new) = rule.head.as_ref().map(fact) else { return true };
                    facts.extend(Some(new).filter(|(_, values)| {
                        values.iter().all(|value| (0..NUMBERS).contains(value))
                    }));
                }
            }
            if facts.len() == known {
                return false;
            }
        }
    }
}
