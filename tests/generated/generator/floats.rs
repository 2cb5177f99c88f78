//! Sessions about floats of two formats, with what they meet: rounding modes, bit-vectors, reals, a
//! function, an array and a datatype.

use super::Random;

pub type Format = (usize, usize);

/// Small enough to enumerate. Peers refuse or get wrong those with a two-bit exponent.
pub const TINY: &[Format] = &[(2, 2), (2, 3), (3, 2)];
pub const SMALL: &[Format] = &[(3, 4), (3, 5), (4, 4)];
pub const USUAL: &[Format] = &[(3, 5), (3, 5), (4, 4), (4, 6), (5, 11), (8, 24)];

pub struct Floats {
    pub random: Random,
    formats: [Format; 2],
    /// The terms of each format so far, starting with its constants.
    pools: [Vec<String>; 2],
    atoms: Vec<String>,
    /// How deep an atom may be.
    deepest: usize,
    has_reals: bool,
    has_containers: bool,
}

pub fn sort((e, p): Format) -> String {
    format!("(_ FloatingPoint {e} {p})")
}

/// The literal with this encoding.
pub fn literal((e, p): Format, bits: usize) -> String {
    let digits = format!("{bits:0width$b}", width = e + p);
    format!("(fp #b{} #b{} #b{})", &digits[..1], &digits[1..=e], &digits[e + 1..])
}

impl Floats {
    pub fn new(seed: u64, formats: &[Format]) -> Self {
        let mut random = Random(seed);
        Self {
            formats: [(); 2].map(|()| random.pick(formats)),
            pools: [vec!["x".into(), "y".into()], vec!["z".into()]],
            atoms: Vec::new(),
            deepest: 3,
            has_reals: random.one_in(4),
            has_containers: random.one_in(3),
            random,
        }
    }

    /// With atoms that the peers decide quickly.
    #[allow(dead_code, reason = "only `emit-scripts` uses it")]
    pub fn shallow(self) -> Self {
        Self { deepest: 1, ..self }
    }

    /// That of `x` and `y`.
    pub fn format(&self) -> Format {
        self.formats[0]
    }

    pub fn declarations(&self) -> Vec<String> {
        let [own, other] = self.formats.map(sort);
        vec![
            format!("(declare-const x {own})"),
            format!("(declare-const y {own})"),
            format!("(declare-const z {other})"),
            "(declare-const m RoundingMode)".into(),
            "(declare-const v (_ BitVec 4))".into(),
            "(declare-const r Real)".into(),
            format!("(declare-fun f ({own}) {own})"),
            format!("(declare-const a (Array {own} {own}))"),
            format!("(declare-datatype Box ((empty) (box (content {own}))))"),
            "(declare-const b Box)".into(),
        ]
    }

    fn mode(&mut self) -> &'static str {
        self.random.word("RNE RNE RNE RNA RTP RTN RTZ m m")
    }

    fn value(&mut self, which: usize) -> String {
        let format @ (e, p) = self.formats[which];
        match self.random.below(6) {
            0 => format!("(_ {} {e} {p})", self.random.word("+zero -zero +zero +oo -oo NaN")),
            1 | 2 => {
                format!("((_ to_fp {e} {p}) RNE {})", self.random.word("1.0 1.0 2.0 0.5 3.0 0.1"))
            }
            _ => literal(format, self.random.below(1 << (e + p))),
        }
    }

    fn word(&mut self, depth: usize) -> String {
        if depth == 0 || self.random.one_in(3) {
            return self.random.word("v v #x0 #x3 #x9").into();
        }
        let (mode, which) = (self.mode(), self.random.below(2));
        format!(
            "((_ fp.to_{}bv 4) {mode} {})",
            self.random.word("u s"),
            self.term(which, depth - 1)
        )
    }

    fn real(&mut self, depth: usize) -> String {
        match self.random.below(if depth == 0 { 2 } else { 5 }) {
            0 => "r".into(),
            1 => self.random.word("0.0 0.3 1.0 2.5 100.0").into(),
            2 => format!("({} {} {})", self.random.word("+ -"), self.real(depth - 1), self.real(0)),
            _ => format!("(fp.to_real {})", self.term(0, depth - 1)),
        }
    }

    fn term(&mut self, which: usize, depth: usize) -> String {
        if depth == 0 || self.random.one_in(5) {
            let is_value = self.random.one_in(4);
            return if is_value { self.value(which) } else { self.random.pick(&self.pools[which]) };
        }
        let ((e, p), mode, below) = (self.formats[which], self.mode(), depth - 1);
        // The circuits of wide formats would take most of the time.
        let (head, count) = match self.random.below(24) {
            0..=4 => (format!("fp.{} {mode}", self.random.word("add add sub")), 2),
            5..=8 if p < 12 => (format!("fp.{} {mode}", self.random.word("mul mul div")), 2),
            5..=8 => {
                (format!("fp.{} {mode} {}", self.random.word("mul div"), self.value(which)), 1)
            }
            9 if p < 8 => (format!("fp.fma {mode}"), 3),
            10 if p < 8 => ("fp.rem".into(), 2),
            11 if p < 12 => (format!("fp.sqrt {mode}"), 1),
            12 => (format!("fp.roundToIntegral {mode}"), 1),
            13 => (self.random.word("fp.min fp.max").into(), 2),
            14 | 15 => (format!("(_ to_fp {e} {p}) {mode} {}", self.term(1 - which, below)), 0),
            16 => {
                let name = self.random.word("to_fp to_fp_unsigned");
                (format!("(_ {name} {e} {p}) {mode} {}", self.word(below)), 0)
            }
            17 => (format!("ite {}", self.atom(below)), 2),
            18 | 19 if self.has_reals => {
                (format!("(_ to_fp {e} {p}) {mode} {}", self.real(below)), 0)
            }
            20 | 21 if self.has_containers && which == 0 => match self.random.below(4) {
                0 => ("content b".into(), 0),
                1 => (format!("select (store a {} y)", self.term(0, 0)), 1),
                _ => (self.random.pick(&["f", "select a"]).into(), 1),
            },
            22 => (format!("(_ to_fp {e} {p}) ((_ extract {} 0) ((_ repeat 8) v))", e + p - 1), 0),
            _ => (self.random.word("fp.neg fp.abs").into(), 1),
        };
        let args: String = (0..count).map(|_| format!(" {}", self.term(which, below))).collect();
        self.pools[which].push(format!("({head}{args})"));
        format!("({head}{args})")
    }

    fn atom(&mut self, depth: usize) -> String {
        let which = usize::from(self.random.one_in(4));
        let (a, b) = (self.term(which, depth), self.term(which, depth.saturating_sub(1)));
        match self.random.below(16) {
            0..=2 => {
                let class =
                    self.random.word("Normal Subnormal Zero Infinite NaN Negative Positive");
                format!("(fp.is{class} {a})")
            }
            3 => format!(
                "({} {} {})",
                self.random.word("= bvult"),
                self.word(depth + 1),
                self.word(depth)
            ),
            4 => format!("(= m {})", self.mode()),
            5..=7 if self.has_reals => {
                format!("({} {} {})", self.random.word("< <= ="), self.real(2), self.real(1))
            }
            8 if self.has_containers && which == 0 => format!("(= b (box {a}))"),
            9 => format!("(bvult (fp.to_ieee_bv {a}) (fp.to_ieee_bv {b}))"),
            _ => {
                format!("({} {a} {b})", self.random.word("= fp.eq fp.lt fp.lt fp.leq fp.gt fp.geq"))
            }
        }
    }

    fn literal_formula(&mut self) -> String {
        if self.atoms.len() < 4 || !self.random.one_in(5) {
            let depth = self.random.pick(&[1, 1, 2, 2, 3]).min(self.deepest);
            let atom = self.atom(depth);
            self.atoms.push(atom);
        } else {
            self.random.shuffle(&mut self.atoms);
        }
        let atom = &self.atoms[self.atoms.len() - 1];
        if self.random.one_in(3) { format!("(not {atom})") } else { atom.clone() }
    }

    pub fn formula(&mut self) -> String {
        let first = self.literal_formula();
        if self.random.one_in(4) {
            format!("(or {first} {})", self.literal_formula())
        } else {
            first
        }
    }

    /// With scopes, assumptions and names, in `len` steps.
    pub fn session(mut self, len: usize) -> Vec<String> {
        let switches = [
            "stress true",
            "produce-unsat-cores true",
            "technique.local-search false",
            "technique.ranges false",
        ];
        let switches = switches.into_iter().filter(|_| self.random.one_in(3));
        let mut script: Vec<String> = switches.map(|own| format!("(set-option :{own})")).collect();
        script.extend(self.declarations());
        let mut depth = 0;
        for number in 0..len {
            let command = match self.random.below(12) {
                0 | 1 => {
                    depth += 1;
                    "(push 1)".into()
                }
                2 | 3 if depth > 0 => {
                    depth -= 1;
                    script.push("(check-sat)".into());
                    "(pop 1)".into()
                }
                4 => format!("(check-sat-assuming ({}))", self.literal_formula()),
                5 => format!("(assert (! {} :named n{number}))", self.formula()),
                _ => format!("(assert {})", self.formula()),
            };
            script.push(command);
        }
        script.push("(check-sat)".into());
        script
    }
}
