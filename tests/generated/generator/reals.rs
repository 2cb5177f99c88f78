//! Formulas of the first-order theory of the reals: polynomials under alternating quantifiers.

use super::Random;

pub const DECLARATIONS: &str = "(declare-const a Real)(declare-const b Real)(declare-const p Bool)";

/// A quantifier whose body joins a formula of its own to the next quantifier, if there is one.
pub struct Layer {
    pub is_universal: bool,
    pub variable: &'static str,
    junction: &'static str,
    formula: String,
}

impl Layer {
    pub fn body(&self, inner: Option<&str>) -> String {
        match inner {
            Some(inner) => format!("({} {} {inner})", self.junction, self.formula),
            None => self.formula.clone(),
        }
    }

    pub fn around(&self, inner: Option<&str>) -> String {
        let binder = if self.is_universal { "forall" } else { "exists" };
        format!("({binder} (({} Real)) {})", self.variable, self.body(inner))
    }
}

pub struct Problem {
    /// From the outermost in.
    pub layers: Vec<Layer>,
    /// Formulas over the constants, each to be checked in a scope of its own.
    pub contexts: Vec<String>,
}

struct Writer {
    random: Random,
    names: Vec<&'static str>,
    max_degree: usize,
}

impl Writer {
    fn monomial(&mut self, has_newest: bool) -> String {
        let mut factors = vec![self.random.word("1.0 1.0 1.0 2.0 3.0 0.5")];
        factors.extend(self.names.last().filter(|_| has_newest));
        for _ in 0..self.random.below(self.max_degree + 1 - usize::from(has_newest)) {
            let newest = self.names[self.names.len() - 1];
            factors.push(if self.random.below(4) == 0 {
                newest
            } else {
                self.random.pick(&self.names)
            });
        }
        if let [only] = factors[..] { only.into() } else { format!("(* {})", factors.join(" ")) }
    }

    fn polynomial(&mut self) -> String {
        let first = self.monomial(true);
        match self.random.below(3) {
            0 => first,
            _ => format!("({} {first} {})", self.random.word("+ -"), self.monomial(false)),
        }
    }

    fn atom(&mut self) -> String {
        let relation = self.random.word("< <= = = >= > distinct");
        let (left, right) = (self.polynomial(), self.monomial(false));
        let name = self.random.pick(&self.names);
        match self.random.below(16) {
            0 => format!("({relation} (abs {left}) {right})"),
            1 => format!("({relation} (ite (or p (< {name} 1.0)) {left} {name}) {right})"),
            2 => format!(
                "(and (distinct {name} 1.0) ({relation} (/ {left} (- {name} 1.0)) {right}))"
            ),
            3 => format!("({relation} (/ 2.0 {name}) {left})"),
            4 => format!("({relation} (* {name} {name}) 2.0)"),
            _ => format!("({relation} {left} {right})"),
        }
    }

    fn formula(&mut self, atoms: usize) -> String {
        let first = self.atom();
        match atoms {
            0 | 1 => first,
            _ => format!(
                "({} {first} {})",
                self.random.word("and or and or =>"),
                self.formula(atoms - 1)
            ),
        }
    }
}

impl Problem {
    /// A large one may take any solver long.
    pub fn new(seed: u64, is_large: bool) -> Self {
        let mut random = Random(seed);
        let count = if is_large { 3 + random.below(2) } else { 2 + random.below(2) };
        let constants = (1 + random.below(2)).min(count - 1);
        let max_degree =
            if count == 2 || (count == 3 && is_large) { 3 + random.below(2) } else { 2 };
        let mut writer = Writer { random, names: ["a", "b"][..constants].into(), max_degree };
        let contexts = (0..3).map(|_| writer.atom()).collect();
        let variables = &["x", "y", "z"][..count - constants];
        let mut layers = Vec::new();
        for (at, &variable) in variables.iter().enumerate() {
            writer.names.push(variable);
            let is_universal = writer.random.below(2) == 0;
            let atoms = if at + 1 == variables.len() { 1 + writer.random.below(3) } else { 1 };
            let junction =
                writer.random.word(if is_universal { "or or => =" } else { "and and and =" });
            layers.push(Layer { is_universal, variable, junction, formula: writer.formula(atoms) });
        }
        Self { layers, contexts }
    }

    /// Alternating quantifiers over bounded ranges, around inequalities. Unlike most random formulas,
    /// these depend on every bound that the inner variable puts on the outer one.
    pub fn bounded(seed: u64) -> Self {
        let random = &mut Random(seed);
        let mut inequality = |own: &[&str], other: &[&str]| {
            let [c, d, e] =
                [(); 3].map(|()| random.pick(&["1.0", "2.0", "3.0", "(- 1.0)", "(- 2.0)"]));
            let (relation, own, other) =
                (random.word("< <= > >="), random.pick(own), random.pick(other));
            format!("({relation} (+ (* {c} {own}) (* {d} {other})) {e})")
        };
        let outer = format!("(and (< (* x x) 4.0) {})", inequality(&["x", "x x"], &["a", "a x"]));
        let [first, second] =
            [(); 2].map(|()| inequality(&["y", "y y", "x y"], &["x", "a", "a y"]));
        let inner = format!("(and (< (* y y) 2.0) {first} {second})");
        let contexts = (0..3).map(|_| inequality(&["a"], &["1.0", "a a"])).collect();
        let layers = vec![
            Layer { is_universal: true, variable: "x", junction: "=>", formula: outer },
            Layer { is_universal: false, variable: "y", junction: "and", formula: inner },
        ];
        Self { layers, contexts }
    }

    pub fn formula(&self) -> String {
        let layers = self.layers.iter().rev();
        layers.fold(None, |inner, layer| Some(layer.around(inner.as_deref()))).unwrap_or_default()
    }

    /// Checks of `formula` and of its negation, which outlast the scopes of the contexts.
    pub fn checks(&self, formula: &str) -> Vec<String> {
        let mut script = vec![DECLARATIONS.to_string()];
        for claim in [formula.into(), format!("(not {formula})")] {
            script.extend(["(push 1)".into(), format!("(assert {claim})")]);
            for context in &self.contexts {
                let commands =
                    ["(push 1)", &format!("(assert {context})"), "(check-sat)", "(pop 1)"];
                script.extend(commands.map(String::from));
            }
            script.push("(pop 1)".into());
        }
        script
    }

    pub fn script(&self) -> Vec<String> {
        self.checks(&self.formula())
    }
}
