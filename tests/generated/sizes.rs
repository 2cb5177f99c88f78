//! Datatypes with sizes, against enumeration. No other solver decides these, so the trees and the
//! formulas have a representation and an evaluator of their own here.

use crate::generator::Random;
use crate::oracles::replies;

const MAX_POINTS: usize = 20_000;

#[derive(Clone, Copy, PartialEq)]
enum Field {
    Child(usize),
    Flag,
}

struct Constructor {
    sort: usize,
    fields: Vec<Field>,
    weight: i64,
}

/// With constants it is a term, and without, a value.
#[derive(Clone, PartialEq)]
enum Tree {
    Node(usize, Vec<Tree>),
    Flag(bool),
    Constant(usize),
}

enum Atom {
    Equal(Tree, Tree),
    Is(usize, Tree),
    /// A sum of multiples of sizes, or if flagged of weights; a relation; and a number.
    Compare(Vec<(i64, bool, Tree)>, &'static str, i64),
}

struct Problem {
    random: Random,
    sorts: usize,
    constructors: Vec<Constructor>,
    /// The sort of each.
    constants: Vec<usize>,
}

fn numeral(value: i64) -> String {
    if value < 0 { format!("(- {})", -value) } else { value.to_string() }
}

impl Problem {
    /// Each sort has a leaf, and a constructor that leads to the next sort.
    fn new(seed: u64) -> Self {
        let mut random = Random(seed);
        let (sorts, mut constructors) = (random.pick(&[1, 1, 1, 2]), Vec::new());
        for sort in 0..sorts {
            for position in 0..2 + random.below(2) {
                let mut fields =
                    Vec::from_iter((position == 1).then_some(Field::Child((sort + 1) % sorts)));
                for _ in 0..if position == 0 { 0 } else { random.pick(&[0, 0, 1, 1, 2]) } {
                    fields.push(Field::Child(random.below(sorts)));
                }
                fields.extend(random.one_in(5).then_some(Field::Flag));
                constructors.push(Constructor {
                    sort,
                    fields,
                    weight: random.pick(&[-1, 0, 0, 1, 1, 2, 3]),
                });
            }
        }
        let constants = (0..2 + random.below(3)).map(|_| random.below(sorts)).collect();
        Self { random, sorts, constructors, constants }
    }

    fn of_sort(&self, sort: usize) -> impl Iterator<Item = (usize, &Constructor)> {
        self.constructors.iter().enumerate().filter(move |(_, c)| c.sort == sort)
    }

    fn declarations(&self) -> Vec<String> {
        let each = |text: &dyn Fn(usize) -> String| (0..self.sorts).map(text).collect::<String>();
        let declaration = |(c, constructor): (usize, &Constructor)| {
            let fields = constructor.fields.iter().enumerate().map(|(n, field)| match field {
                Field::Child(sort) => format!(" (s{c}_{n} T{sort})"),
                Field::Flag => format!(" (s{c}_{n} Bool)"),
            });
            format!("(c{c}{})", fields.collect::<String>())
        };
        let case = |rest: String, (c, constructor): (usize, &Constructor)| {
            let calls = constructor.fields.iter().enumerate().map(|(n, field)| match field {
                Field::Child(sort) => format!(" (w{sort} (s{c}_{n} t))"),
                Field::Flag => String::new(),
            });
            let sum = format!("(+ {}{})", numeral(constructor.weight), calls.collect::<String>());
            if rest.is_empty() { sum } else { format!("(ite ((_ is c{c}) t) {sum} {rest})") }
        };
        let types =
            each(&|sort| format!("({})", self.of_sort(sort).map(declaration).collect::<String>()));
        let (heads, bodies) = (
            each(&|sort| format!("(w{sort} ((t T{sort})) Int)")),
            each(&|sort| self.of_sort(sort).fold(String::new(), case)),
        );
        let mut commands = vec![
            format!("(declare-datatypes ({}) ({types}))", each(&|sort| format!("(T{sort} 0)"))),
            format!("(define-funs-rec ({heads}) ({bodies}))"),
        ];
        commands.extend(
            self.constants
                .iter()
                .enumerate()
                .map(|(n, sort)| format!("(declare-const x{n} T{sort})")),
        );
        commands
    }

    fn term(&mut self, sort: usize, depth: usize) -> Tree {
        let constants: Vec<usize> =
            (0..self.constants.len()).filter(|&n| self.constants[n] == sort).collect();
        if !constants.is_empty() && (depth == 0 || !self.random.one_in(3)) {
            return Tree::Constant(self.random.pick(&constants));
        }
        let choices: Vec<usize> = self.of_sort(sort).map(|(c, _)| c).collect();
        let c = if depth == 0 { choices[0] } else { self.random.pick(&choices) };
        let args = self.constructors[c].fields.clone().into_iter().map(|field| match field {
            Field::Child(sort) => self.term(sort, depth - 1),
            Field::Flag => Tree::Flag(self.random.one_in(2)),
        });
        Tree::Node(c, args.collect())
    }

    /// With the truth value that is wanted of it.
    fn literal(&mut self) -> (Atom, bool) {
        let sort = self.random.pick(&self.constants);
        match self.random.below(9) {
            0..4 => (Atom::Equal(self.term(sort, 0), self.term(sort, 2)), self.random.one_in(5)),
            4 => {
                let choices: Vec<usize> = self.of_sort(sort).map(|(c, _)| c).collect();
                (Atom::Is(self.random.pick(&choices), self.term(sort, 0)), self.random.one_in(2))
            }
            _ => {
                let (factors, limit) = self.random.pick(&[
                    (&[1][..], 6),
                    (&[1, -1], 1),
                    (&[1, -1], 3),
                    (&[1, 1], 8),
                    (&[2, -1], 3),
                ]);
                let parts = factors
                    .iter()
                    .map(|&factor| (factor, self.random.one_in(3), self.term(sort, 1)))
                    .collect();
                (
                    Atom::Compare(
                        parts,
                        self.random.word("= = <="),
                        self.random.below(limit) as i64,
                    ),
                    !self.random.one_in(4),
                )
            }
        }
    }

    fn text(tree: &Tree) -> String {
        match tree {
            Tree::Node(c, args) if args.is_empty() => format!("c{c}"),
            Tree::Node(c, args) => {
                format!("(c{c} {})", args.iter().map(Self::text).collect::<Vec<_>>().join(" "))
            }
            Tree::Flag(flag) => flag.to_string(),
            Tree::Constant(n) => format!("x{n}"),
        }
    }

    fn literal_text(&self, (atom, holds): &(Atom, bool)) -> String {
        let measure = |(factor, is_weight, tree): &(i64, bool, Tree)| {
            let sort = match tree {
                Tree::Constant(n) => self.constants[*n],
                Tree::Node(c, _) => self.constructors[*c].sort,
                Tree::Flag(_) => unreachable!(),
            };
            let name = if *is_weight { format!("w{sort}") } else { "dt.size".into() };
            format!(" (* {} ({name} {}))", numeral(*factor), Self::text(tree))
        };
        let atom = match atom {
            Atom::Equal(a, b) => format!("(= {} {})", Self::text(a), Self::text(b)),
            Atom::Is(c, tree) => format!("((_ is c{c}) {})", Self::text(tree)),
            Atom::Compare(parts, relation, limit) => {
                format!("({relation} (+{}) {limit})", parts.iter().map(measure).collect::<String>())
            }
        };
        if *holds { atom } else { format!("(not {atom})") }
    }

    fn measure(&self, tree: &Tree, is_weight: bool) -> i64 {
        let Tree::Node(c, args) = tree else { return 0 };
        args.iter().map(|arg| self.measure(arg, is_weight)).sum::<i64>()
            + if is_weight { self.constructors[*c].weight } else { 1 }
    }

    fn holds(&self, atom: &Atom, point: &[&Tree]) -> bool {
        fn value(tree: &Tree, point: &[&Tree]) -> Tree {
            match tree {
                Tree::Node(c, args) => {
                    Tree::Node(*c, args.iter().map(|arg| value(arg, point)).collect())
                }
                Tree::Flag(_) => tree.clone(),
                Tree::Constant(n) => point[*n].clone(),
            }
        }
        match atom {
            Atom::Equal(a, b) => value(a, point) == value(b, point),
            Atom::Is(c, tree) => matches!(value(tree, point), Tree::Node(own, _) if own == *c),
            Atom::Compare(parts, relation, limit) => {
                let sum: i64 = parts
                    .iter()
                    .map(|(factor, is_weight, tree)| {
                        factor * self.measure(&value(tree, point), *is_weight)
                    })
                    .sum();
                sum == *limit || (sum < *limit && *relation == "<=")
            }
        }
    }

    /// All values with at most `size` nodes.
    fn values(&self, field: Field, size: i64) -> Vec<Tree> {
        let Field::Child(sort) = field else { return vec![Tree::Flag(false), Tree::Flag(true)] };
        let mut all = Vec::new();
        for (c, constructor) in self.of_sort(sort).filter(|_| size > 0) {
            let extend = |starts: Vec<Vec<Tree>>, &field: &Field| {
                let longer = starts.into_iter().flat_map(|start| {
                    let used: i64 = start.iter().map(|arg| self.measure(arg, false)).sum();
                    self.values(field, size - 1 - used)
                        .into_iter()
                        .map(move |last| [&start[..], &[last]].concat())
                });
                longer.collect()
            };
            all.extend(
                constructor
                    .fields
                    .iter()
                    .fold(vec![Vec::new()], extend)
                    .into_iter()
                    .map(|args| Tree::Node(c, args)),
            );
        }
        all
    }
}

/// Checks one problem with its sizes bounded, and without. Returns whether it is satisfiable with.
pub fn agrees_with_enumeration(seed: u64) -> bool {
    let mut problem = Problem::new(seed);
    let clauses: Vec<Vec<(Atom, bool)>> = (0..3 + problem.random.below(6))
        .map(|_| (0..problem.random.pick(&[1, 1, 2])).map(|_| problem.literal()).collect())
        .collect();
    let domains = |size| {
        problem
            .constants
            .iter()
            .map(|&sort| problem.values(Field::Child(sort), size))
            .collect::<Vec<_>>()
    };
    let points = |size| domains(size).iter().map(Vec::len).fold(1, usize::saturating_mul);
    let size = (1..=7).take_while(|&size| points(size) <= MAX_POINTS).last().unwrap();
    let values = domains(size);
    let is_satisfiable = (0..points(size)).any(|mut number| {
        let point = values.iter().map(|own| {
            let digit = number % own.len();
            number /= own.len();
            &own[digit]
        });
        let point: Vec<&Tree> = point.collect();
        clauses.iter().all(|clause| {
            clause.iter().any(|(atom, wanted)| problem.holds(atom, &point) == *wanted)
        })
    });

    let mut script = problem.declarations();
    for clause in &clauses {
        script.push(format!(
            "(assert (or {}))",
            clause
                .iter()
                .map(|literal| problem.literal_text(literal))
                .collect::<Vec<_>>()
                .join(" ")
        ));
    }
    let bounds: String =
        (0..problem.constants.len()).map(|n| format!("(<= (dt.size x{n}) {size})")).collect();
    script.extend(["(check-sat)".into(), format!("(check-sat-assuming ({bounds}))")]);
    let answers = replies(&script)
        .unwrap_or_else(|fault| panic!("seed {seed}: {fault:?}\n{}", script.join("\n")));
    let possible: &[[&str; 2]] =
        if is_satisfiable { &[["sat", "sat"]] } else { &[["sat", "unsat"], ["unsat", "unsat"]] };
    assert!(
        possible.iter().any(|pair| answers == pair),
        "seed {seed}: {answers:?}\n{}",
        script.join("\n")
    );
    is_satisfiable
}
