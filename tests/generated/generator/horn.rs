//! Random linear Horn clauses, as rules that can also be run.

use super::Random;
use std::collections::{HashSet, VecDeque};

/// Two integers, a flag, and a unary numeral.
type State = [i64; 4];
const VARIABLES: &str = "(x Int) (y Int) (b Bool) (u Nat) (k Int)";

/// A term over a state and an input `k` from -1 to 1, with its meaning.
type Expression = (String, Box<dyn Fn(State, i64) -> i64>);

struct Rule {
    body: Option<usize>,
    head: Option<usize>,
    guards: Vec<Expression>,
    updates: [Expression; 4],
}

pub struct System {
    predicates: usize,
    rules: Vec<Rule>,
}

fn numeral(n: i64) -> String {
    if n < 0 { format!("(- {})", -n) } else { n.to_string() }
}

fn sum(random: &mut Random, weights: [&[i64]; 4]) -> Expression {
    let [a, b, c, d] = weights.map(|choices| random.pick(choices));
    let text = format!(
        "(+ (* {} x) (* {} y) (* {} k) {})",
        numeral(a),
        numeral(b),
        numeral(c),
        numeral(d)
    );
    (text, Box::new(move |s, k| a * s[0] + b * s[1] + c * k + d))
}

fn guard(random: &mut Random) -> Expression {
    let (text, value) = sum(random, [&[1, 1, -1, 0, 2], &[0, 1, -1], &[0], &[0, 1, -1, 3, -4, -7]]);
    let (text, holds): Expression = match random.below(9) {
        0 => ("b".into(), Box::new(|s, _| s[2])),
        1 => ("((_ is succ) u)".into(), Box::new(|s, _| (s[3] > 0).into())),
        2 => ("(= u (succ (succ zero)))".into(), Box::new(|s, _| (s[3] == 2).into())),
        3 => (format!("(= (mod {text} 2) 0)"), Box::new(move |s, k| (value(s, k) % 2 == 0).into())),
        4 | 5 => (format!("(= {text} 0)"), Box::new(move |s, k| (value(s, k) == 0).into())),
        _ => (format!("(< {text} 0)"), Box::new(move |s, k| (value(s, k) < 0).into())),
    };
    if random.one_in(3) {
        (format!("(not {text})"), Box::new(move |s, k| 1 - holds(s, k)))
    } else {
        (text, holds)
    }
}

fn updates(random: &mut Random, is_first: bool) -> [Expression; 4] {
    let (own, other): (&[i64], &[i64]) =
        if is_first { (&[0], &[0]) } else { (&[1, 1, 1, 1, 0], &[0, 0, 0, 0, 1, -1]) };
    let [x, y] = [[own, other], [other, own]]
        .map(|[a, b]| sum(random, [a, b, &[0, 0, 0, 1], &[0, 1, 1, 2, -1]]));
    let numeral: Expression = match if is_first { 0 } else { random.below(8) } {
        0 => ("zero".into(), Box::new(|_, _| 0)),
        1 => ("(succ u)".into(), Box::new(|s, _| s[3] + 1)),
        2 => ("(ite ((_ is zero) u) u (pred u))".into(), Box::new(|s, _| (s[3] - 1).max(0))),
        _ => ("u".into(), Box::new(|s, _| s[3])),
    };
    [x, y, if is_first { ("false".into(), Box::new(|_, _| 0)) } else { guard(random) }, numeral]
}

impl System {
    pub fn new(seed: u64) -> Self {
        let mut random = Random(seed);
        let (predicates, steps) = (1 + random.below(3), 1 + random.below(4));
        let rule = |at: usize| {
            let body = (at > 0).then(|| random.below(predicates.min(at)));
            let head = (at <= steps).then(|| random.below(predicates.min(at + 1)));
            let count = if at == 0 { 0 } else { random.below(2) + 2 * usize::from(head.is_none()) };
            Rule {
                body,
                head,
                guards: (0..count).map(|_| guard(&mut random)).collect(),
                updates: updates(&mut random, at == 0),
            }
        };
        Self { predicates, rules: (0..steps + 2).map(rule).collect() }
    }

    pub fn declarations(&self) -> Vec<String> {
        let predicates =
            (0..self.predicates).map(|n| format!("(declare-fun p{n} (Int Int Bool Nat) Bool)"));
        ["(declare-datatypes ((Nat 0)) (((zero) (succ (pred Nat)))))".into()]
            .into_iter()
            .chain(predicates)
            .collect()
    }

    pub fn clauses(&self) -> Vec<String> {
        let texts =
            |own: &[Expression]| own.iter().map(|(text, _)| format!(" {text}")).collect::<String>();
        let clause = |rule: &Rule| {
            let body = rule.body.map_or("true".into(), |n| format!("(p{n} x y b u)"));
            let head =
                rule.head.map_or("false".into(), |n| format!("(p{n}{})", texts(&rule.updates)));
            format!(
                "(forall ({VARIABLES}) (=> (and {body} (<= (- 1) k) (<= k 1){}) {head}))",
                texts(&rule.guards)
            )
        };
        self.rules.iter().map(clause).collect()
    }

    pub fn script(&self) -> Vec<String> {
        let assertions =
            self.clauses().into_iter().map(|clause| format!("(assert {clause})")).collect();
        [
            vec!["(set-logic HORN)".into()],
            self.declarations(),
            assertions,
            vec!["(check-sat)".into()],
        ]
        .concat()
    }

    /// Whether `false` can be derived. `None` if there are too many states to tell.
    pub fn is_unsafe(&self) -> Option<bool> {
        let (mut open, mut seen) = (VecDeque::from([(None, [0; 4])]), HashSet::new());
        while let Some((predicate, state)) = open.pop_front() {
            if seen.len() > 20_000 || state.iter().any(|value: &i64| value.abs() > 1 << 40) {
                return None;
            }
            for (rule, k) in self
                .rules
                .iter()
                .filter(|rule| rule.body == predicate)
                .flat_map(|rule| (-1..=1).map(move |k| (rule, k)))
            {
                if rule.guards.iter().all(|(_, holds)| holds(state, k) == 1) {
                    if rule.head.is_none() {
                        return Some(true);
                    }
                    let next =
                        (rule.head, rule.updates.each_ref().map(|(_, value)| value(state, k)));
                    open.extend(seen.insert(next).then_some(next));
                }
            }
        }
        Some(false)
    }
}
