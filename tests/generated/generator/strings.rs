//! Sessions over strings, or over sequences of integers. Literals have few letters, so that words meet.

use super::Random;

pub const WORDS: [&str; 3] = ["x", "y", "z"];
pub const LETTERS: [char; 3] = ['a', 'b', '1'];
/// The functions that maps and folds take.
pub const SWAP: &str = "(lambda ((c Int)) (- 195 c))";
pub const ALTERNATE: &str = "(lambda ((s Int) (c Int)) (- c s))";

#[derive(Clone, Copy, PartialEq)]
pub enum Theme {
    Equations,
    /// Equations, lengths and regular expressions over literals.
    Memberships,
    /// The operators of the standard, with regular expressions over literals.
    Standard,
    /// Also reversals, updates, and regular expressions over unknown strings.
    Extended,
    Sequences,
}

pub struct Strings {
    pub random: Random,
    pub theme: Theme,
    /// How many of `WORDS` there are.
    pub words: usize,
    /// Whether there are functions, arrays and datatypes over the words.
    pub is_mixed: bool,
}

impl Strings {
    pub fn new(seed: u64) -> Self {
        use Theme::*;
        let mut random = Random(seed);
        let theme = random.pick(&[Equations, Memberships, Standard, Standard, Extended, Sequences]);
        Self { is_mixed: random.one_in(4), random, theme, words: WORDS.len() }
    }

    fn sort(&self) -> &'static str {
        if self.theme == Theme::Sequences { "(Seq Int)" } else { "String" }
    }

    /// The name of an operator that both strings and sequences have.
    pub fn name(&self, operator: &str) -> String {
        match (self.theme, operator) {
            (Theme::Sequences, "substr") => "seq.extract".into(),
            (Theme::Sequences, _) => format!("seq.{operator}"),
            _ => format!("str.{operator}"),
        }
    }

    pub fn spell(&self, text: &str) -> String {
        let units: Vec<String> = text.bytes().map(|code| format!("(seq.unit {code})")).collect();
        match &units[..] {
            _ if self.theme != Theme::Sequences => format!("\"{text}\""),
            [] => "(as seq.empty (Seq Int))".into(),
            [only] => only.clone(),
            _ => format!("(seq.++ {})", units.join(" ")),
        }
    }

    fn literal(&mut self) -> String {
        let text = match self.theme {
            Theme::Standard | Theme::Extended if self.random.one_in(5) => {
                self.random.word("1 0 01 11 10 a1 1b")
            }
            _ if self.random.one_in(8) => "",
            _ => self.random.word("a a a b b ab ba aa aba bba"),
        };
        self.spell(text)
    }

    pub fn word(&mut self, depth: usize) -> String {
        if depth == 0 || self.random.one_in(4) {
            return match self.words == 0 || self.random.one_in(3) {
                true => self.literal(),
                false => self.random.pick(&WORDS[..self.words]).into(),
            };
        }
        let choices = match self.theme {
            _ if self.is_mixed && self.random.one_in(4) => "f select first",
            Theme::Equations | Theme::Memberships => "++",
            Theme::Standard => {
                "++ ++ ++ substr substr at replace replace_all replace_re replace_re_all from_int from_code ite"
            }
            Theme::Extended => "++ ++ ++ substr replace replace_all replace_re rev rev update",
            Theme::Sequences => "++ ++ substr at replace replace_all rev update map ite",
        };
        let (operator, a) = (self.random.word(choices), self.word(depth - 1));
        let (name, b) = (self.name(operator), self.word(depth - 1));
        match operator {
            "++" => format!("({name} {a} {b})"),
            "substr" => format!("({name} {a} {} {})", self.number(depth - 1), self.number(0)),
            "at" => format!("({name} {a} {})", self.number(depth - 1)),
            "replace" | "replace_all" => format!("({name} {a} {} {b})", self.word(0)),
            "replace_re" | "replace_re_all" => format!("({name} {a} {} {b})", self.regex(1)),
            "from_int" => format!("({name} {})", self.number(depth - 1)),
            "from_code" => format!("({name} (+ 97 {}))", self.number(0)),
            "update" => format!("({name} {a} {} {b})", self.number(0)),
            "rev" => format!("({name} {a})"),
            "map" => format!("({name} {SWAP} {a})"),
            "ite" => format!("(ite {} {a} {b})", self.atom(0)),
            "select" => format!("(select (store table {b} {}) {a})", self.word(0)),
            "first" => format!("(first (ite (= i 0) both (pair {a} {b})))"),
            _ => format!("({operator} {a})"),
        }
    }

    pub fn number(&mut self, depth: usize) -> String {
        let choices = match self.theme {
            _ if depth == 0 && self.words > 0 && self.random.one_in(3) => return "i".into(),
            _ if depth == 0 => {
                return self.random.pick(&["0", "0", "1", "1", "2", "3", "(- 1)"]).into();
            }
            Theme::Equations | Theme::Memberships => "len len +",
            Theme::Standard | Theme::Extended => "len len + indexof indexof to_int to_int to_code",
            Theme::Sequences => "len len + indexof foldl",
        };
        let (operator, a) = (self.random.word(choices), self.word(depth - 1));
        let name = self.name(operator);
        match operator {
            "+" => format!("(+ {} {})", self.number(depth), self.number(depth - 1)),
            "indexof" => format!("({name} {a} {} {})", self.word(0), self.number(0)),
            "to_code" => format!("(- ({name} {a}) 97)"),
            "foldl" => format!("(- ({name} {ALTERNATE} {} {a}) 97)", self.number(0)),
            _ => format!("({name} {a})"),
        }
    }

    pub fn regex(&mut self, depth: usize) -> String {
        if depth == 0 {
            return match self.random.below(10) {
                0 => self.random.word("re.allchar re.allchar re.all re.none").into(),
                1 => "(re.range \"a\" \"b\")".into(),
                2 => "(re.range \"0\" \"9\")".into(),
                3..6 if self.theme == Theme::Extended => format!("(str.to_re {})", self.word(0)),
                _ => format!("(str.to_re {})", self.literal()),
            };
        }
        let a = self.regex(depth - 1);
        match self.random.word("++ ++ ++ union union inter diff * * * + opt comp loop") {
            "loop" => {
                format!("((_ re.loop {} {}) {a})", self.random.below(3), 1 + self.random.below(3))
            }
            unary @ ("*" | "+" | "opt" | "comp") => format!("(re.{unary} {a})"),
            binary => format!("(re.{binary} {a} {})", self.regex(depth - 1)),
        }
    }

    pub fn atom(&mut self, depth: usize) -> String {
        let choices = match self.theme {
            Theme::Equations => "= = = = length",
            Theme::Memberships => "= = in_re in_re in_re length contains",
            Theme::Sequences => "= = = length length contains prefixof suffixof",
            _ => {
                "= = = in_re in_re length length contains contains prefixof suffixof < <= is_digit"
            }
        };
        let (operator, a) = (self.random.word(choices), self.word(depth));
        let name = self.name(operator);
        match operator {
            "=" => format!("(= {a} {})", self.word(depth)),
            "length" => {
                let (relation, other) = (self.random.word("= = < <="), self.random.below(2));
                format!("({relation} {} {})", self.number(depth.max(1)), self.number(other))
            }
            "in_re" => format!("({name} {a} {})", self.regex(depth.max(1) + 1)),
            "is_digit" => format!("({name} {a})"),
            _ => format!("({name} {a} {})", self.word(depth / 2)),
        }
    }

    fn literal_formula(&mut self) -> String {
        let depth = 1 + self.random.below(2);
        let atom = self.atom(depth);
        if self.random.one_in(3) { format!("(not {atom})") } else { atom }
    }

    fn formula(&mut self) -> String {
        match self.random.one_in(4) {
            true => format!("(or {} {})", self.literal_formula(), self.literal_formula()),
            false => self.literal_formula(),
        }
    }

    pub fn declarations(&mut self) -> Vec<String> {
        let (sort, is_stressed) = (self.sort(), self.random.one_in(3));
        let mut all =
            vec![format!("(set-option :stress {is_stressed})"), "(declare-const i Int)".into()];
        all.extend(WORDS[..self.words].iter().map(|word| format!("(declare-const {word} {sort})")));
        if self.is_mixed {
            all.extend([
                format!("(declare-fun f ({sort}) {sort})"),
                format!("(declare-const table (Array {sort} {sort}))"),
                format!("(declare-datatype Pair ((pair (first {sort}) (second {sort}))))"),
                "(declare-const both Pair)".into(),
            ]);
        }
        all
    }

    /// Assertions, scopes and checks.
    pub fn commands(&mut self, len: usize) -> Vec<String> {
        let (mut script, mut depth) = (Vec::new(), 0);
        for number in 0..len {
            let command = match self.random.below(12) {
                0..3 => {
                    depth += 1;
                    "(push 1)".into()
                }
                3..6 if depth > 0 => {
                    depth -= 1;
                    script.push("(check-sat)".into());
                    "(pop 1)".into()
                }
                6 => format!("(check-sat-assuming ({}))", self.literal_formula()),
                7 => format!("(assert (! {} :named n{number}))", self.formula()),
                _ => format!("(assert {})", self.formula()),
            };
            script.push(command);
        }
        script.push("(check-sat)".into());
        script
    }

    pub fn session(mut self, len: usize) -> Vec<String> {
        [self.declarations(), self.commands(len)].concat()
    }
}
