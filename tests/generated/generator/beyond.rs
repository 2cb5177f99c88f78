//! Quantifiers, recursive functions and non-linear arithmetic.

use super::Sort::{self, *};
use super::{Generator, Random};

pub const TECHNIQUES: &[&str] = &[
    "relevancy",
    "matching",
    "conflicting-instances",
    "enumeration",
    "projection",
    "finite-models",
    "laws",
    "intervals",
    "groebner",
    "coverings",
    "fixing",
    "residues",
    "splitting",
    "words",
];

#[derive(Default)]
pub struct Beyond {
    /// How many more quantifiers may be nested.
    pub depth: usize,
    pub multiplies: bool,
    /// Every atom compares a short polynomial with zero.
    pub is_arithmetic: bool,
}

impl Generator {
    /// By the seed: quantifiers, products or both, over numbers alone or over any theories.
    pub fn beyond(seed: u64, finite: bool) -> Self {
        let mut random = Random(!seed);
        let (depth, multiplies) = random.pick(&[
            (1, false),
            (2, false),
            (2, false),
            (3, false),
            (0, true),
            (0, true),
            (0, true),
            (1, true),
        ]);
        let is_arithmetic =
            random.one_in(if multiplies { 1 + usize::from(seed % 2 == 1) * 4 } else { 3 });
        let fits = |this: &Self| {
            this.differences.is_none()
                && (!multiplies || this.sorts.contains(&Int) || this.sorts.contains(&Real))
        };
        let mut this =
            (0..).map(|_| Self::new(random.below(1 << 60) as u64, finite)).find(fits).unwrap();
        this.beyond = Some(Beyond { depth, multiplies, is_arithmetic });
        if is_arithmetic {
            (this.commands, this.constants, this.functions, this.pool) = Default::default();
            let mixes: [&[Sort]; 5] = [&[Int], &[Real], &[Real], &[Real], &[Int, Real]];
            this.sorts = [&[Bool], mixes[if finite { 0 } else { random.below(5) }]].concat();
            for _ in 0..1 + usize::from(multiplies) + random.below(3) {
                let sort = random.pick(&this.sorts[1..]);
                this.declare_constant(&sort);
            }
        } else if !finite && depth > 0 && random.one_in(4) {
            this.define_recursively();
        }
        this
    }

    pub fn quantifies(&self) -> bool {
        self.beyond.as_ref().is_some_and(|beyond| beyond.depth > 0)
    }

    /// A function that counts down an integer, or goes down a datatype.
    fn define_recursively(&mut self) {
        let (name, range) = (self.fresh("f"), self.sort());
        let fields = self.datatypes.iter().enumerate().flat_map(|(d, constructors)| {
            let fields = constructors
                .iter()
                .enumerate()
                .flat_map(|(c, f)| (0..f.len()).map(move |i| (c, i)));
            fields.filter(move |&(c, i)| constructors[c][i] == Data(d)).map(move |(c, i)| (d, c, i))
        });
        let (domain, test, smaller) = match fields.last() {
            Some((d, c, i)) => {
                (Data(d), format!("((_ is c{d}_{c}) n)"), format!("(s{d}_{c}_{i} n)"))
            }
            None => (Int, "(and (< 0 n) (< n 9))".into(), "(- n 1)".into()),
        };
        let base = self.with_locals(&[("n".into(), domain.clone())], |this| this.term(&range, 1));
        let locals = [("n".into(), domain.clone()), (format!("({name} {smaller})"), range.clone())];
        let step = self.with_locals(&locals, |this| this.term(&range, 2));
        self.commands.push(format!(
            "(define-fun-rec {name} ((n {domain})) {range} (ite {test} {step} {base}))"
        ));
        self.functions.push((name, vec![domain], range));
    }

    /// The locals come up as often as constants do, and nothing that mentions them is kept.
    fn with_locals(
        &mut self,
        locals: &[(String, Sort)],
        make: impl FnOnce(&mut Self) -> String,
    ) -> String {
        let saved = (self.pool.clone(), std::mem::take(&mut self.atoms));
        self.pool.splice(0..0, locals.iter().cloned());
        let made = make(self);
        (self.pool, self.atoms) = saved;
        made
    }

    /// An atom of a kind that the ground generator lacks, or else `None`.
    pub(super) fn beyond_atom(&mut self) -> Option<String> {
        let beyond = self.beyond.as_mut()?;
        if beyond.depth > 0 && self.random.one_in(3) {
            beyond.depth -= 1;
            let formula = self.quantified();
            self.beyond.as_mut()?.depth += 1;
            return Some(formula);
        }
        let (is_arithmetic, degree) = (beyond.is_arithmetic, if beyond.multiplies { 3 } else { 1 });
        is_arithmetic.then(|| self.polynomial_atom(degree))
    }

    fn quantified(&mut self) -> String {
        let count = self.random.pick(&[1, 1, 1, 2]);
        let variables: Vec<_> = (0..count).map(|_| (self.fresh("v"), self.sort())).collect();
        let (is_universal, width) = (!self.random.one_in(3), 1 + self.random.below(3));
        let mut body = self.with_locals(&variables, |this| this.formula(width));
        for (name, _) in variables.iter().filter(|(_, sort)| self.finite && *sort == Int) {
            body =
                format!("({} (<= (- 2) {name} 2) {body})", if is_universal { "=>" } else { "and" });
        }
        let trigger = self.functions.iter().find(|function| function.1 == [variables[0].1.clone()]);
        if let Some((function, ..)) = trigger.filter(|_| count == 1 && self.random.one_in(3)) {
            body = format!("(! {body} :pattern (({function} {})) :qid q)", variables[0].0);
        }
        let variables: String =
            variables.iter().map(|(name, sort)| format!("({name} {sort})")).collect();
        format!("({} ({variables}) {body})", if is_universal { "forall" } else { "exists" })
    }

    fn polynomial_atom(&mut self, degree: usize) -> String {
        let numbers =
            self.pool.iter().filter(|(name, sort)| *sort != Bool && !name.starts_with('('));
        let numbers: Vec<_> = numbers.take(4).cloned().collect();
        let is_integral = numbers.iter().all(|(_, sort)| *sort == Int);
        let small = |this: &mut Self| {
            let magnitude = format!(
                "{}{}",
                this.random.word("1 1 1 2 2 3 5"),
                if is_integral { "" } else { ".0" }
            );
            if this.random.one_in(2) { format!("(- {magnitude})") } else { magnitude }
        };
        let mut sum = if self.random.one_in(3) { "0".into() } else { small(self) };
        for _ in 0..=self.random.below(3) {
            let factors: Vec<String> =
                (0..=self.random.below(degree)).map(|_| self.random.pick(&numbers).0).collect();
            let product = format!("(* {} {})", small(self), factors.join(" "));
            sum = match self.random.below(12) {
                0 if is_integral => format!(
                    "(+ {product} ({} {sum} {}))",
                    self.random.word("div mod"),
                    self.random.word("2 3 4")
                ),
                1 if degree > 1 && !self.finite => {
                    format!("({} {sum} {product})", if is_integral { "div" } else { "/" })
                }
                2 if degree > 1 => format!("(* {sum} (+ {} {}))", factors[0], small(self)),
                _ => format!("(+ {product} {sum})"),
            };
        }
        format!("({} {sum} 0)", self.random.word("< <= = = > >="))
    }

    /// A product or quotient of terms, or else `None`.
    pub(super) fn beyond_arithmetic(&mut self, sort: &Sort, depth: usize) -> Option<String> {
        let heads = match sort {
            _ if !self.beyond.as_ref()?.multiplies || self.random.one_in(2) => return None,
            _ if self.finite => "*",
            Int => "* * * div mod",
            _ => "* * * /",
        };
        Some(self.homogeneous(heads, sort, 2, depth))
    }

    /// A short session, since these checks are slower.
    pub fn short_session(mut self) -> Vec<String> {
        let mut options = Vec::new();
        for name in TECHNIQUES.iter().chain(&["simplify", "substitute"]) {
            options.extend(
                self.random.one_in(6).then(|| format!("(set-option :technique.{name} false)")),
            );
        }
        for round in 0..=self.random.below(2) {
            let is_scoped = round > 0 || self.random.one_in(3);
            self.commands.extend(is_scoped.then(|| "(push 1)".into()));
            for _ in 0..2 + self.random.below(4) {
                let width = self.random.pick(&[1, 1, 2]);
                let formula = self.formula(width);
                self.commands.push(format!("(assert {formula})"));
            }
            let check = match self.random.one_in(5) {
                true => format!("(check-sat-assuming ({}))", self.literal_formula()),
                false => "(check-sat)".into(),
            };
            self.commands.push(check);
            self.commands.extend((is_scoped && self.random.one_in(2)).then(|| "(pop 1)".into()));
        }
        [options, self.commands].concat()
    }
}
