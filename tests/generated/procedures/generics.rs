//! Definitions and assertions over a sort parameter, against the same written out at each sort.
//!
//! The script with the parameter draws its names from a small pool, so that they hide built-in
//! symbols and overload one another, before and after each use. In its twin every name is unique.

use super::{replies, survey};
use crate::generator::Random;

const SORTS: [&str; 2] = ["Int", "Bool"];
/// Functions on Int. Each is built in until it is defined.
const HIDDEN: [&str; 2] = ["abs", "-"];
const STEPS: usize = 14;

/// What has been declared, by the numbers that make the twin's names unique.
#[derive(Clone, Default)]
struct Scope {
    hidden: [Option<usize>; 2],
    /// The constant `c` has an overload at Bool.
    is_overloaded: bool,
    /// The generic function `g` has an overload at Int.
    is_specialised: bool,
    /// `distinct` is hidden at Int.
    is_distinct_hidden: bool,
    definitions: Vec<usize>,
}

/// A text for each script. The twin's has `@` where the sort goes.
type Texts = [String; 2];

struct Scripts {
    random: Random,
    scope: Scope,
    texts: Texts,
    count: usize,
}

fn both(text: &str) -> Texts {
    [text.into(), text.into()]
}

impl Scripts {
    fn add(&mut self, [generic, twin]: Texts) {
        self.texts[0] += &(generic + "\n");
        self.texts[1] += &(twin + "\n");
    }

    fn add_at_each_sort(&mut self, [generic, twin]: Texts) {
        self.add([generic, SORTS.map(|sort| twin.replace('@', sort)).concat()]);
    }

    fn fresh(&mut self) -> usize {
        self.count += 1;
        self.count
    }

    /// An Int over the variable `x`, whose sort is the parameter.
    fn term(&mut self, depth: usize) -> Texts {
        match self.random.below(if depth == 0 { 4 } else { 9 }) {
            0 => both(&self.random.below(3).to_string()),
            1 if self.scope.is_overloaded => ["(as c Int)".into(), "c".into()],
            1 => both("c"),
            2 => ["(g x)".into(), "(g@ x)".into()],
            3 if !self.scope.definitions.is_empty() => {
                let number =
                    self.scope.definitions[self.random.below(self.scope.definitions.len())];
                [format!("(f{number} x)"), format!("(f{number}@ x)")]
            }
            3 | 4 => both("(ite (distinct x x) 1 0)"),
            5 => {
                let ([a, b], name) = (self.term(depth - 1), self.fresh());
                // Only a closed term can be named.
                [
                    format!("(+ {a} (! (g (as k A)) :named n{name}) n{name})"),
                    format!("(+ {b} (g@ k@) (g@ k@))"),
                ]
            }
            6 => {
                let ([a, b], [c, d]) = (self.term(depth - 1), self.term(depth - 1));
                [format!("(+ {a} {c})"), format!("(+ {b} {d})")]
            }
            _ => {
                let ([a, b], which) = (self.term(depth - 1), self.random.below(HIDDEN.len()));
                let own =
                    self.scope.hidden[which].map_or(HIDDEN[which].into(), |n| format!("h{n}"));
                [format!("({} {a})", HIDDEN[which]), format!("({own} {b})")]
            }
        }
    }

    fn define(&mut self) {
        let ([a, b], number) = (self.term(2), self.fresh());
        self.add_at_each_sort([
            format!("(define-fun f{number} ((x A)) Int {a})"),
            format!("(define-fun f{number}@ ((x @)) Int {b})"),
        ]);
        self.scope.definitions.push(number);
    }

    /// Gives one of the names in use another meaning.
    fn redeclare(&mut self) {
        let (which, number) = (self.random.below(5), self.fresh());
        let only = |text: &str| [text.into(), String::new()];
        match which {
            0 | 1 if self.scope.hidden[which].is_none() => {
                self.scope.hidden[which] = Some(number);
                let names = [HIDDEN[which].into(), format!("h{number}")];
                self.add(names.map(|name| format!("(define-fun {name} ((n Int)) Int (+ n 7))")));
            }
            2 if !std::mem::replace(&mut self.scope.is_overloaded, true) => {
                self.add(only("(declare-const c Bool)"))
            }
            3 if !std::mem::replace(&mut self.scope.is_specialised, true) => {
                self.add(only("(define-fun g ((n Int)) Int 9)"))
            }
            4 if !std::mem::replace(&mut self.scope.is_distinct_hidden, true) => {
                self.add(only("(define-fun distinct ((m Int) (n Int)) Bool true)"))
            }
            _ => {}
        }
    }

    fn check(&mut self) {
        let number = self.scope.definitions[self.random.below(self.scope.definitions.len())];
        let sort = SORTS[self.random.below(SORTS.len())];
        let claim = ["<", "=", ">"][self.random.below(3)];
        let bound = self.random.below(4);
        self.add([
            format!("(check-sat-assuming (({claim} (f{number} (as k {sort})) {bound})))"),
            format!("(check-sat-assuming (({claim} (f{number}{sort} k{sort}) {bound})))"),
        ]);
    }

    fn new(seed: u64) -> Self {
        let (scope, texts) = Default::default();
        let mut this = Self { random: Random(seed), scope, texts, count: 0 };
        let is_global = this.random.below(3) == 0;
        this.add(both(&format!("(set-option :global-declarations {is_global})")));
        this.add(both("(declare-sort-parameter A)(declare-const c Int)(assert (= c 1))"));
        this.add_at_each_sort([
            "(declare-const k A)(declare-fun g (A) Int)".into(),
            "(declare-const k@ @)(declare-fun g@ (@) Int)".into(),
        ]);
        for (sort, value) in SORTS.into_iter().zip(1..) {
            this.add([
                format!("(assert (= (g (as k {sort})) {value}))"),
                format!("(assert (= (g{sort} k{sort}) {value}))"),
            ]);
        }
        this.define();
        let mut outer = Vec::new();
        for _ in 0..STEPS {
            match this.random.below(8) {
                0 | 1 => this.define(),
                2..=4 => this.redeclare(),
                5 => {
                    outer.push(this.scope.clone());
                    this.add(both("(push)"));
                }
                6 if let Some(scope) = outer.pop() => {
                    if !is_global {
                        this.scope = scope;
                    }
                    this.add(both("(pop)"));
                }
                _ => this.check(),
            }
        }
        if this.random.below(2) == 0 {
            let ([a, b], bound) = (this.term(2), this.random.below(4));
            this.add_at_each_sort([
                format!("(assert (let ((x (as k A))) (<= {a} {bound})))"),
                format!("(assert (let ((x k@)) (<= {b} {bound})))"),
            ]);
            this.redeclare();
            this.redeclare();
        }
        this.check();
        this
    }
}

fn judge(seed: u64) -> Result<String, String> {
    let [script, twin] = Scripts::new(seed).texts;
    let (mut found, wanted) = (replies(&script)?, replies(&twin)?);
    // An assertion over a parameter speaks of all sorts, so it is never known to hold.
    if let Some(last) = found.last_mut().filter(|last| *last == "unknown")
        && script.contains("(assert (let")
    {
        *last = "sat".into();
    }
    if found != wanted {
        return Err(format!("{found:?} and not {wanted:?} in\n{script}\nwith the twin\n{twin}"));
    }
    Ok(wanted[wanted.len() - 1].clone())
}

#[test]
fn generic_scripts_agree_with_their_instances_written_out() {
    survey("generics", crate::seeds(75, 300), &["sat", "unsat"], judge);
}
