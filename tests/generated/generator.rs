//! A seeded generator of well-sorted scripts over every theory and mix.
//!
//! Terms are drawn from a growing pool, so they share structure, also between theories. Assertions
//! are short clauses over a small set of atoms, so answers need search and go both ways.

pub mod beyond;
pub mod datalog;
pub mod floats;
pub mod horn;
pub mod reals;
pub mod sets;
pub mod strings;

use std::fmt;

pub struct Random(pub u64);

impl Random {
    pub fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 31)).wrapping_mul(0xd6e8_feb8_6659_fd93);
        ((u128::from((mixed ^ (mixed >> 32)).wrapping_mul(0xd6e8_feb8_6659_fd93)) * bound as u128)
            >> 64) as usize
    }

    pub fn one_in(&mut self, chances: usize) -> bool {
        self.below(chances) == 0
    }

    pub fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())].clone()
    }

    /// One of the words of `text`.
    pub fn word(&mut self, text: &'static str) -> &'static str {
        self.pick(&text.split(' ').collect::<Vec<_>>())
    }

    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        (1..items.len()).for_each(|i| items.swap(i, self.below(i + 1)));
    }
}

#[derive(Clone, PartialEq, Debug)]
pub enum Sort {
    Bool,
    Int,
    Real,
    Bits(usize),
    Free,
    Array(Box<Sort>, Box<Sort>),
    /// By its position in `Generator::datatypes`.
    Data(usize),
}
use Sort::*;

impl fmt::Display for Sort {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Bits(width) => write!(out, "(_ BitVec {width})"),
            Free => write!(out, "U"),
            Array(index, element) => write!(out, "(Array {index} {element})"),
            Data(number) => write!(out, "D{number}"),
            basic => write!(out, "{basic:?}"),
        }
    }
}

pub const TECHNIQUES: &[&str] = &[
    "simplify",
    "substitute",
    "aliases",
    "common-equalities",
    "domains",
    "chains",
    "zero-one",
    "relaxation",
    "repair",
    "lattice",
    "potentials",
    "guarded",
    "spread",
    "eliminate",
    "propagate-bounds",
    "symmetry",
    "name-elements",
    "polarity",
    "pure-literals",
    "differences",
    "vivify",
    "walk",
    "opaque",
    "slices",
    "unconstrained",
    "int-blasting",
    "abstraction",
    "local-search",
    "cuts",
    "cubes",
];

const CORNERS: &str =
    "2147483647 2147483648 4294967296 9223372036854775807 9223372036854775808 18446744073709551617";
const MAX_POOLED_LEN: usize = 120;

pub struct Generator {
    pub random: Random,
    /// Only small finite sorts and bounded integers, and nothing that the standard leaves open.
    finite: bool,
    /// If set, every atom bounds a difference of constants of this sort.
    differences: Option<Sort>,
    beyond: Option<beyond::Beyond>,
    pub sorts: Vec<Sort>,
    /// For each datatype, the field sorts of each constructor.
    pub datatypes: Vec<Vec<Vec<Sort>>>,
    pub constants: Vec<(String, Sort)>,
    functions: Vec<(String, Vec<Sort>, Sort)>,
    pool: Vec<(String, Sort)>,
    atoms: Vec<String>,
    pub commands: Vec<String>,
    names: usize,
}

impl Generator {
    /// Chooses the theories, and declares sorts and symbols.
    pub fn new(seed: u64, finite: bool) -> Self {
        let (datatypes, constants, functions, pool, atoms, commands) = Default::default();
        let mut this = Self {
            random: Random(seed),
            finite,
            differences: None,
            beyond: None,
            sorts: vec![Bool],
            datatypes,
            constants,
            functions,
            pool,
            atoms,
            commands,
            names: 0,
        };
        if !finite && this.random.one_in(10) {
            let sort = this.random.pick(&[Int, Real]);
            (0..3 + this.random.below(7)).for_each(|_| this.declare_constant(&sort));
            if sort == Int && this.random.one_in(4) {
                let bounds =
                    this.constants.iter().map(|(name, _)| format!("(assert (<= 0 {name} 1))"));
                this.commands.extend(bounds);
            }
            (this.differences, this.sorts) = (Some(sort.clone()), vec![Bool, sort]);
            if this.random.one_in(3) {
                this.commands.push(format!("(declare-fun f_0 ({0}) Bool)", this.sorts[1]));
                this.functions.push(("f_0".into(), vec![this.sorts[1].clone()], Bool));
            }
            return this;
        }
        for _ in 0..=this.random.below(3) {
            this.add_scalar_sort();
        }
        for _ in 0..this.random.pick(&[0, 0, 1, 1, 2, 3]) {
            this.add_compound_sort();
        }
        for sort in this.sorts.clone() {
            let most = if finite {
                2
            } else if matches!(sort, Int | Real | Free) {
                6
            } else {
                4
            };
            (0..=this.random.below(most)).for_each(|_| this.declare_constant(&sort));
        }
        for _ in 0..if finite { 0 } else { this.random.pick(&[0, 0, 1, 2, 3]) } {
            let domain: Vec<Sort> = (0..=this.random.below(2)).map(|_| this.sort()).collect();
            let (name, range) = (this.fresh("f"), this.sort());
            let text: Vec<String> = domain.iter().map(Sort::to_string).collect();
            this.commands.push(format!("(declare-fun {name} ({}) {range})", text.join(" ")));
            this.functions.push((name, domain, range));
        }
        this
    }

    fn fresh(&mut self, prefix: &str) -> String {
        self.names += 1;
        format!("{prefix}_{}", self.names)
    }

    fn sort(&mut self) -> Sort {
        let skipped = usize::from(!self.random.one_in(6));
        self.random.pick(&self.sorts[skipped..])
    }

    fn add_scalar_sort(&mut self) {
        let width = self.random.pick(if self.finite {
            &[1, 2, 3]
        } else {
            &[1, 1, 2, 3, 4, 4, 5, 8, 63, 64, 65]
        });
        let sort = self.random.pick(
            &[Int, Bits(width), Int, Bits(width), Real, Free, Free]
                [..if self.finite { 2 } else { 7 }],
        );
        if !self.sorts.contains(&sort) {
            self.commands.extend((sort == Free).then(|| "(declare-sort U 0)".into()));
            self.sorts.push(sort);
        }
    }

    fn add_compound_sort(&mut self) {
        let part = |this: &mut Self| {
            if this.finite { this.random.pick(&[Bool, Bits(1)]) } else { this.sort() }
        };
        let sort = if self.random.one_in(2) {
            Array(part(self).into(), part(self).into())
        } else {
            let (number, most_fields) = (self.datatypes.len(), self.random.pick(&[1, 3, 3]));
            let mut constructors: Vec<Vec<Sort>> = Vec::new();
            for position in 0..=self.random.below(3) {
                let recursive = position > 0 && !self.finite;
                let field = |this: &mut Self| {
                    if recursive && this.random.one_in(2) { Data(number) } else { part(this) }
                };
                constructors
                    .push((0..self.random.below(most_fields)).map(|_| field(self)).collect());
            }
            let text = constructors.iter().enumerate().map(|(c, fields)| {
                let fields = fields
                    .iter()
                    .enumerate()
                    .map(|(i, sort)| format!(" (s{number}_{c}_{i} {sort})"));
                format!("(c{number}_{c}{})", fields.collect::<String>())
            });
            self.commands.push(format!(
                "(declare-datatypes ((D{number} 0)) (({})))",
                text.collect::<String>()
            ));
            self.datatypes.push(constructors);
            Data(number)
        };
        self.sorts.push(sort);
    }

    fn declare_constant(&mut self, sort: &Sort) {
        let name = self.fresh("x");
        self.commands.push(format!("(declare-const {name} {sort})"));
        self.constants.push((name.clone(), sort.clone()));
        self.pool.push((name, sort.clone()));
    }

    fn numeral(&mut self) -> String {
        let magnitude = if self.random.one_in(25) {
            self.random.word(CORNERS)
        } else {
            self.random.word("0 1 1 2 2 3 4 5 6 7 12")
        };
        if self.random.one_in(3) { format!("(- {magnitude})") } else { magnitude.into() }
    }

    pub fn literal(&mut self, sort: &Sort) -> Option<String> {
        Some(match sort {
            Bool => self.random.word("true false").into(),
            Int => self.numeral(),
            Real => format!("(/ {} {})", self.numeral(), self.random.word("1 1 2 3")),
            &Bits(width) => {
                let style = self.random.below(7);
                let bit = |i| {
                    [false, true, i == 0, i != 0, i + 1 == width]
                        .get(style)
                        .copied()
                        .unwrap_or_else(|| self.random.one_in(2))
                };
                format!(
                    "#b{}",
                    (0..width).map(bit).map(|bit| if bit { '1' } else { '0' }).collect::<String>()
                )
            }
            _ => return None,
        })
    }

    pub fn term(&mut self, sort: &Sort, depth: usize) -> String {
        if depth > 0 && !self.random.one_in(4) {
            let term = self.application(sort, depth - 1);
            self.pool.extend((term.len() < MAX_POOLED_LEN).then(|| (term.clone(), sort.clone())));
            return term;
        }
        let pooled: Vec<String> =
            self.pool.iter().filter(|(_, own)| own == sort).map(|(term, _)| term.clone()).collect();
        let literal =
            (pooled.is_empty() || self.random.one_in(5)).then(|| self.literal(sort)).flatten();
        // The oldest terms are the constants, which should come up often.
        let reach = 1 + self.random.below(pooled.len().max(1));
        literal.unwrap_or_else(|| self.random.pick(&pooled[..reach]))
    }

    fn apply(&mut self, head: &str, sorts: &[Sort], depth: usize) -> String {
        let args: String =
            sorts.iter().map(|sort| format!(" {}", self.term(sort, depth))).collect();
        if sorts.is_empty() { head.into() } else { format!("({head}{args})") }
    }

    fn homogeneous(
        &mut self,
        heads: &'static str,
        sort: &Sort,
        count: usize,
        depth: usize,
    ) -> String {
        let head = self.random.word(heads);
        self.apply(head, &vec![sort.clone(); count], depth)
    }

    /// The functions, reads and selectors that give a `sort`, with their argument sorts.
    fn observers(&self, sort: &Sort) -> Vec<(String, Vec<Sort>)> {
        let functions = self.functions.iter().filter(|function| function.2 == *sort);
        let mut found: Vec<_> =
            functions.map(|(name, domain, _)| (name.clone(), domain.clone())).collect();
        for container in &self.sorts {
            match container {
                Array(index, element) if **element == *sort => {
                    found.push(("select".into(), vec![container.clone(), (**index).clone()]))
                }
                &Data(d) if !self.finite || self.datatypes[d].len() == 1 => {
                    for (c, fields) in self.datatypes[d].iter().enumerate() {
                        found.extend(
                            (0..fields.len())
                                .filter(|&i| fields[i] == *sort)
                                .map(|i| (format!("s{d}_{c}_{i}"), vec![Data(d)])),
                        );
                    }
                }
                _ => {}
            }
        }
        found
    }

    fn application(&mut self, sort: &Sort, depth: usize) -> String {
        let observers = self.observers(sort);
        if !observers.is_empty() && self.random.one_in(if *sort == Free { 1 } else { 2 }) {
            let (head, sorts) = self.random.pick(&observers);
            return self.apply(&head, &sorts, depth);
        }
        match sort {
            _ if self.random.one_in(7) => {
                self.apply("ite", &[Bool, sort.clone(), sort.clone()], depth)
            }
            Bool if self.random.one_in(2) => self.atom(depth),
            Bool if self.random.one_in(5) => self.homogeneous("not", sort, 1, depth),
            Bool => self.homogeneous("and or xor => =", sort, 2, depth),
            Int | Real => self.arithmetic(sort, depth),
            &Bits(width) => self.bitvector(width, depth),
            Free => self.term(sort, 0),
            Array(_, element) if self.random.one_in(6) => {
                // Peers take only a value here.
                let element = self.literal(element);
                element.map_or_else(
                    || self.term(sort, 0),
                    |element| format!("((as const {sort}) {element})"),
                )
            }
            Array(index, element) => {
                self.apply("store", &[sort.clone(), (**index).clone(), (**element).clone()], depth)
            }
            &Data(d) => {
                let c = self.random.below(self.datatypes[d].len());
                self.apply(&format!("c{d}_{c}"), &self.datatypes[d][c].clone(), depth)
            }
        }
    }

    fn arithmetic(&mut self, sort: &Sort, depth: usize) -> String {
        if let Some(term) = self.beyond_arithmetic(sort, depth) {
            return term;
        }
        let divisor = self.random.word(if self.finite { "1 2 3 5" } else { "0 1 2 2 3 3 5 7" });
        let divisor = if self.random.one_in(4) { format!("(- {divisor})") } else { divisor.into() };
        let count = 2 + self.random.below(2);
        match (self.random.below(10), sort, self.sort()) {
            (0 | 1, Int, Real) => self.apply("to_int", &[Real], depth),
            (0 | 1, Real, Int) => self.apply("to_real", &[Int], depth),
            (0 | 1, Int, other @ Bits(..=8)) => {
                self.homogeneous("ubv_to_int sbv_to_int", &other, 1, depth)
            }
            (2, Int, _) => {
                format!("({} {} {divisor})", self.random.word("div mod"), self.term(sort, depth))
            }
            (2, ..) => format!("(/ {} {divisor})", self.term(sort, depth)),
            (3, ..) => self.homogeneous("- abs", sort, 1, depth),
            (4..=6, ..) => format!("(* {} {})", self.numeral(), self.term(sort, depth)),
            _ => self.homogeneous("+ + -", sort, count, depth),
        }
    }

    fn bitvector(&mut self, width: usize, depth: usize) -> String {
        let (sort, part) = (Bits(width), 1 + self.random.below(width));
        match (self.random.below(16), self.sort()) {
            (0, Int) if width <= 8 => self.apply(&format!("(_ int_to_bv {width})"), &[Int], depth),
            (1 | 2, Bits(wider)) if wider >= width => {
                let low = self.random.below(wider - width + 1);
                self.apply(&format!("(_ extract {} {low})", low + width - 1), &[Bits(wider)], depth)
            }
            (3 | 4, _) if part < width => {
                self.apply("concat", &[Bits(part), Bits(width - part)], depth)
            }
            (5, _) => format!(
                "((_ {} {}) {})",
                self.random.word("zero_extend sign_extend"),
                width - part,
                self.term(&Bits(part), depth)
            ),
            (6, _) if width.is_multiple_of(part) => {
                self.apply(&format!("(_ repeat {})", width / part), &[Bits(part)], depth)
            }
            (6, _) => format!(
                "((_ {} {}) {})",
                self.random.word("rotate_left rotate_right"),
                self.random.below(2 * width),
                self.term(&sort, depth)
            ),
            (7, other @ Bits(_)) if width == 1 && self.random.one_in(2) => {
                self.homogeneous("bvcomp", &other, 2, depth)
            }
            (7, other @ Bits(_)) if width == 1 => {
                self.homogeneous("bvredor bvredand", &other, 1, depth)
            }
            (7 | 8, _) => self.homogeneous("bvnot bvneg", &sort, 1, depth),
            (9..=11, _) if width <= 8 => {
                self.homogeneous("bvmul bvmul bvudiv bvurem bvsdiv bvsrem bvsmod", &sort, 2, depth)
            }
            _ => self.homogeneous(
                "bvadd bvadd bvsub bvand bvor bvxor bvnand bvnor bvxnor bvshl bvlshr bvashr",
                &sort,
                2,
                depth,
            ),
        }
    }

    fn difference_atom(&mut self, sort: &Sort) -> String {
        let [x, y] = [(); 2].map(|()| self.random.pick(&self.pool));
        let (relation, limit) = (self.random.word("< <= <= > >= ="), self.literal(sort).unwrap());
        match self.random.below(6) {
            _ if x.1 != y.1 || x.1 == Bool => "true".into(),
            0 => format!("({relation} {} {limit})", x.0),
            2 if self.commands.iter().any(|command| command.starts_with("(assert (<= 0 x")) => {
                let (first, bound) = (self.constants[0].0.clone(), self.numeral());
                format!("({relation} (+ {} (* {limit} {}) {first}) {bound})", x.0, y.0)
            }
            1 if !self.functions.is_empty() => format!("(f_0 {})", x.0),
            _ => format!("({relation} (- {} {}) {limit})", x.0, y.0),
        }
    }

    /// Assertions that are symmetric in three constants, or all but one of them are.
    fn symmetric_assertions(&mut self) {
        let sort = self.sort();
        let names = [(); 3].map(|()| {
            self.declare_constant(&sort);
            self.pool[self.pool.len() - 1].0.clone()
        });
        let mut formulas = vec![format!("(distinct {} {})", names[0], names[1])];
        for _ in 0..=self.random.below(3) {
            let member = self.term(&sort, 1);
            formulas.push(format!(
                "(or{})",
                names.iter().map(|name| format!(" (= {member} {name})")).collect::<String>()
            ));
            formulas.push(self.formula(2));
            formulas.push(format!("(distinct {member} {})", self.term(&sort, 1)));
        }
        for images in [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]] {
            for formula in &formulas {
                let words = formula.split_inclusive([' ', ')']).map(|word| {
                    let position =
                        names.iter().position(|name| *name == word.trim_end_matches([' ', ')']));
                    position.map_or(word.into(), |position| {
                        word.replace(&names[position], &names[images[position]])
                    })
                });
                self.commands.push(format!("(assert {})", words.collect::<String>()));
            }
        }
        if self.random.one_in(2) {
            let odd_one =
                format!("(assert (distinct {} {}))", self.term(&sort, 1), self.random.pick(&names));
            self.commands.push(odd_one);
        }
        self.commands.push("(check-sat)".into());
    }

    fn atom(&mut self, depth: usize) -> String {
        if let Some(sort) = self.differences.clone() {
            return self.difference_atom(&sort);
        }
        if let Some(atom) = self.beyond_atom() {
            return atom;
        }
        let sort = self.sort();
        match (self.random.below(12), &sort) {
            (0, _) => self.homogeneous("distinct", &sort, 3, depth),
            (9, &Bits(width @ 2..)) => {
                let len = 1 + self.random.below(width - 1);
                let [a, b] = [(); 2].map(|()| {
                    let low = self.random.below(width - len + 1);
                    format!("((_ extract {} {low}) {})", low + len - 1, self.term(&sort, 0))
                });
                format!("(= {a} {b})")
            }
            (1, Real) => self.apply("is_int", &[Real], depth),
            (1, Bits(_)) => self.homogeneous("bvnego", &sort, 1, depth),
            (2, Bits(..=8)) => self.homogeneous(
                "bvuaddo bvsaddo bvusubo bvssubo bvumulo bvsmulo bvsdivo",
                &sort,
                2,
                depth,
            ),
            (1..=4, &Data(d)) => format!(
                "((_ is c{d}_{}) {})",
                self.random.below(self.datatypes[d].len()),
                self.term(&sort, depth)
            ),
            (2..=4, Int | Real) => {
                let summands = (0..2 + self.random.below(3))
                    .map(|_| format!(" (* {} {})", self.numeral(), self.term(&sort, 0)));
                let sum: String = summands.collect();
                format!("({} (+{sum}) {})", self.random.word("<= >= = <"), self.numeral())
            }
            (5..=8, Int | Real) => self.homogeneous("< <= > >=", &sort, 2, depth),
            (3..=7, Bits(_)) => {
                self.homogeneous("bvult bvule bvugt bvuge bvslt bvsle bvsgt bvsge", &sort, 2, depth)
            }
            (_, Bool) => self.term(&Bool, depth),
            _ => self.homogeneous("=", &sort, 2, depth),
        }
    }

    pub fn literal_formula(&mut self) -> String {
        if self.atoms.len() < 6 || self.random.one_in(2 + self.atoms.len() / 8) {
            let depth = self.random.pick(&[0, 1, 1, 2, 2, 3]);
            let atom = self.atom(depth);
            self.atoms.push(atom);
        }
        let atom = if self.random.one_in(2) {
            self.atoms[self.atoms.len() - 1].clone()
        } else {
            self.random.pick(&self.atoms)
        };
        if self.random.one_in(2) { format!("(not {atom})") } else { atom }
    }

    /// A clause of up to `most` parts, now and then with a conjunction among them.
    pub fn formula(&mut self, most: usize) -> String {
        let count =
            if self.random.one_in(6) { 1 } else { most - self.random.below(2).min(most - 1) };
        let mut part = |_| match self.random.one_in(8) {
            true => format!(" (and {} {})", self.literal_formula(), self.literal_formula()),
            false => format!(" {}", self.literal_formula()),
        };
        if count == 1 {
            part(0)[1..].into()
        } else {
            format!("(or{})", (0..count).map(part).collect::<String>())
        }
    }

    /// A polynomial equation, and the negation of a multiple of it, or of nearly one.
    fn polynomial_assertions(&mut self, sort: &Sort) {
        let [a, b, c, d, factor] = [(); 5].map(|()| self.term(sort, 0));
        let last = if self.random.one_in(2) { d.clone() } else { self.term(sort, 0) };
        self.commands.push(format!("(assert (= (bvmul {a} {b}) (bvadd {c} {d})))"));
        self.commands.push(format!(
            "(assert (distinct (bvmul {factor} {a} {b}) (bvmul (bvadd {c} {last}) {factor})))"
        ));
    }

    /// A whole session, with scopes, assumptions, names and random options.
    pub fn session(mut self) -> Vec<String> {
        let mut options = vec![format!("(set-option :random-seed {})", self.random.below(3))];
        let switches = TECHNIQUES.iter().map(|name| format!("technique.{name} false"));
        for switch in switches.chain(
            ["stress true", "stress true", "produce-unsat-cores true", "produce-unsat-cores true"]
                .map(String::from),
        ) {
            options.extend(self.random.one_in(5).then(|| format!("(set-option :{switch})")));
        }
        let (width, batch) = self.random.pick(&[(1, 3), (2, 6), (3, 12), (3, 30)]);
        if self.differences.is_some() {
            options.push("(set-option :stress true)".into());
        } else if self.random.one_in(8) {
            self.symmetric_assertions();
        }
        let mut scopes = Vec::new();
        for _ in 0..=self.random.below(5) {
            if self.random.one_in(2) {
                scopes.push((self.pool.len(), self.atoms.len()));
                self.commands.push("(push 1)".into());
                let sort = self.sort();
                self.declare_constant(&sort);
            }
            for _ in 0..=self.random.below(batch) {
                let formula = self.formula(width);
                let formula = if self.random.one_in(3) {
                    format!("(! {formula} :named {})", self.fresh("n"))
                } else {
                    formula
                };
                self.commands.push(format!("(assert {formula})"));
            }
            if let sort @ Bits(..=8) = self.sort()
                && self.random.one_in(8)
            {
                self.polynomial_assertions(&sort);
            }
            if self.differences.is_none() && self.random.one_in(3) {
                // A new constant is constrained, and only after a check solved for.
                let sort = self.sort();
                let [first, second] = [(); 2].map(|()| self.term(&sort, 1));
                self.declare_constant(&sort);
                let name = self.pool[self.pool.len() - 1].0.clone();
                let commands = [
                    format!("(assert (distinct {name} {first}))"),
                    "(check-sat)".into(),
                    format!("(assert (= {name} {second}))"),
                ];
                self.commands.extend(commands);
            }
            let assumptions: Vec<String> =
                (0..self.random.pick(&[0, 0, 0, 1, 3])).map(|_| self.literal_formula()).collect();
            match assumptions.len() {
                0 if self.random.one_in(8) => {}
                0 => self.commands.push("(check-sat)".into()),
                _ => {
                    self.commands.push(format!("(check-sat-assuming ({}))", assumptions.join(" ")))
                }
            }
            while !self.random.one_in(3)
                && let Some((pool, atoms)) = scopes.pop()
            {
                self.pool.truncate(pool);
                self.atoms.truncate(atoms);
                self.commands.push("(pop 1)".into());
            }
        }
        [options, self.commands, vec!["(check-sat)".into()]].concat()
    }
}
