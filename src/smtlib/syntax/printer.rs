//! Sorts and terms as SMT-LIB text.
//!
//! A term is written as a tree, which every client can read, unless that would be far longer than
//! its DAG. Then each shared subterm is bound by a `let`.

use super::notation::Notation;
use super::string_literal;
use crate::base::{Idx, walk};
use crate::num::Univariate;
use crate::regex::UNBOUNDED;
use crate::term::{Op, PLANE_WIDTH, Sort, SortKind, Term, Terms};
use rustc_hash::FxHashMap;
use std::borrow::Cow;
use std::collections::VecDeque;
use std::convert::Infallible;

/// A term is written as a tree if that has at most this many nodes, which any client can take.
const MAX_TREE_SIZE: u64 = 10_000;
/// A larger term is still written as a tree if that is at most this many times the size of its DAG.
const MAX_EXPANSION: u64 = 16;

const RESERVED: &[&str] = &[
    "!",
    "_",
    "as",
    "BINARY",
    "DECIMAL",
    "exists",
    "forall",
    "HEXADECIMAL",
    "lambda",
    "let",
    "match",
    "NUMERAL",
    "par",
    "STRING",
];

/// The names of the commands of SMT-LIB 2.7, which the standard reserves too.
pub const STANDARD_COMMANDS: &[&str] = &[
    "assert",
    "check-sat",
    "check-sat-assuming",
    "declare-const",
    "declare-datatype",
    "declare-datatypes",
    "declare-fun",
    "declare-sort",
    "declare-sort-parameter",
    "define-const",
    "define-fun",
    "define-fun-rec",
    "define-funs-rec",
    "define-sort",
    "echo",
    "exit",
    "get-assertions",
    "get-assignment",
    "get-info",
    "get-model",
    "get-option",
    "get-proof",
    "get-unsat-assumptions",
    "get-unsat-core",
    "get-value",
    "pop",
    "push",
    "reset",
    "reset-assertions",
    "set-info",
    "set-logic",
    "set-option",
];

/// A name for a function that is written as `text`. No symbol of a script starts with a bar.
pub fn verbatim(text: &str) -> String {
    format!("|{text}")
}

/// False for the solver's own operators and constants, which no script can name.
pub fn can_write(terms: &Terms, term: Term) -> bool {
    match terms.op(term) {
        Op::Apply(func) => !terms.function(func).name.is_empty(),
        Op::Field(..) | Op::Is(_) if terms.is_character(terms.args(term)[0]) => false,
        Op::Construct(_) if terms.is_character(term) => terms.is_value(terms.args(term)[0]),
        op if terms.sorts.components(terms.sort(term)).is_some() => {
            matches!(op, Op::Construct(_) | Op::Bound(_) | Op::Ite)
        }
        op => {
            op.order().is_none_or(|order| terms.order_name(order).is_some())
                && !matches!(op, Op::Subterm | Op::Skolem(_) | Op::Difference | Op::Cyclic(_))
        }
    }
}

pub fn symbol(name: &str) -> Cow<'_, str> {
    if let Some(text) = name.strip_prefix('|') {
        return text.into();
    }
    let is_simple = |byte: u8| byte.is_ascii_alphanumeric() || b"~!@$%^&*_-+=<>.?/".contains(&byte);
    let is_command = || STANDARD_COMMANDS.contains(&name);
    let starts_well = name.bytes().next().is_some_and(|first| !first.is_ascii_digit());
    if starts_well && name.bytes().all(is_simple) && !RESERVED.contains(&name) && !is_command() {
        name.into()
    } else {
        format!("|{name}|").into()
    }
}

pub fn string(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\""))
}

pub fn sort_text(terms: &Terms, sort: Sort) -> String {
    let inner = |sort| sort_text(terms, sort);
    match terms.sorts.kind(sort) {
        _ if let Some(components) = terms.sorts.components(sort) => {
            components.iter().map(|&sort| inner(sort)).collect::<Vec<_>>().join(" ")
        }
        SortKind::String => "String".into(),
        SortKind::Regex => "RegLan".into(),
        SortKind::Array(member, Sort::BOOL)
            if terms.sorts.has_finite_sets && terms.sorts.components(*member).is_none() =>
        {
            format!("(Set {})", inner(*member))
        }
        SortKind::Bool => "Bool".into(),
        SortKind::Int => "Int".into(),
        SortKind::Real => "Real".into(),
        SortKind::BitVec(width) => format!("(_ BitVec {width})"),
        SortKind::Float(format) => {
            format!("(_ FloatingPoint {} {})", format.exponent_width(), format.precision())
        }
        SortKind::SymbolicWidth(width) => {
            format!("(_ BitVec {})", Printer::new(terms, &|_| 0).term(*width))
        }
        SortKind::Array(index, element) => {
            format!("(Array {} {})", inner(*index), inner(*element))
        }
        SortKind::Sequence(element) => format!("(Seq {})", inner(*element)),
        SortKind::Parameter(position) => format!("T{position}"),
        SortKind::Declared(head, args) if args.is_empty() => symbol(terms.sorts.name(*head)).into(),
        SortKind::Declared(head, args) => {
            let args: Vec<String> = args.iter().map(|&arg| inner(arg)).collect();
            format!("({} {})", symbol(terms.sorts.name(*head)), args.join(" "))
        }
    }
}

/// What is still to be written of a term.
#[derive(Clone, Copy)]
enum Piece {
    Term(Term),
    /// Of the tuple that stands for the indices of an array.
    Component(Term, u32),
    Reciprocal(u32),
    Open(&'static str),
    Close,
}

pub struct Printer<'a> {
    terms: &'a Terms,
    /// How many meanings the script has given a name.
    meanings: &'a dyn Fn(&str) -> usize,
    variables: FxHashMap<Term, usize>,
    shared: FxHashMap<Term, usize>,
    notation: Notation,
    /// The variables that are written by their positions.
    parameters: Vec<Term>,
    /// The arrays that were written as references to tables, with the numbers of those.
    arrays: FxHashMap<Term, usize>,
    /// Those of them whose tables are still to be written.
    owed_arrays: VecDeque<Term>,
}

impl<'a> Printer<'a> {
    pub fn new(terms: &'a Terms, meanings: &'a dyn Fn(&str) -> usize) -> Self {
        let (variables, shared, notation, parameters, arrays, owed_arrays) = Default::default();
        Self { terms, meanings, variables, shared, notation, parameters, arrays, owed_arrays }
    }

    pub fn is_declared(&self, name: &str) -> bool {
        (self.meanings)(name) > 0
    }

    pub fn with_notation(self, notation: Notation) -> Self {
        Self { notation, ..self }
    }

    /// From now on, writes these variables as `(:var 0)`, `(:var 1)` and so on.
    pub fn set_parameters(&mut self, variables: &[Term]) {
        self.parameters = variables.into();
    }

    /// An array that was written as `(_ as-array NAME)`, with that name. Each is returned once.
    pub fn next_array(&mut self) -> Option<(String, Term)> {
        let array = self.owed_arrays.pop_front()?;
        Some((self.local('k', self.arrays[&array]), array))
    }

    /// Whether `array` is closed, and is stores over a constant array or a lambda.
    fn is_table(&self, array: Term) -> bool {
        let mut base = array;
        while let Some([inner, _, _]) = self.terms.matches(Op::Store, base) {
            base = inner;
        }
        matches!(self.terms.op(base), Op::ConstArray | Op::Lambda)
            && !self.terms.has_free_variable(array)
    }

    fn array_reference(&mut self, array: Term) -> String {
        let unused = self.arrays.len();
        let number = *self.arrays.entry(array).or_insert(unused);
        if number == unused {
            self.owed_arrays.push_back(array);
        }
        format!("(_ as-array {})", self.local('k', number))
    }

    pub fn sort(&self, sort: Sort) -> String {
        sort_text(self.terms, sort)
    }

    /// Whether `array` is written with cvc5's operators: it is the empty set, or adds a member to a set.
    fn is_written_as_set(&self, array: Term) -> bool {
        let (op, args) = (self.terms.op(array), self.terms.args(array));
        self.terms.sorts.has_finite_sets
            && self
                .terms
                .sorts
                .member(self.terms.sort(array))
                .is_some_and(|member| self.arity(member).is_none())
            && matches!(
                (op, args),
                (Op::ConstArray, [Term::FALSE]) | (Op::Store, [_, _, Term::TRUE])
            )
    }

    /// `((x!0 S) …)`
    pub fn variables(&mut self, variables: &[Term]) -> String {
        let mut sorted = Vec::new();
        for &x in variables {
            let Some(components) = self.terms.sorts.components(self.terms.sort(x)) else {
                sorted.push(format!("({} {})", self.head(x), self.sort(self.terms.sort(x))));
                continue;
            };
            for (&sort, at) in components.iter().zip(0..) {
                sorted.push(format!("({} {})", self.component_name(x, at), self.sort(sort)));
            }
        }
        format!("({})", sorted.join(" "))
    }

    /// The number of components, if `sort` is the tuple of an array's indices.
    fn arity(&self, sort: Sort) -> Option<u32> {
        self.terms.sorts.components(sort).map(|components| components.len() as u32)
    }

    /// A variable that is a tuple is written as one variable for each component.
    fn component_name(&mut self, variable: Term, position: u32) -> String {
        if self.parameters.contains(&variable) {
            return format!("(:var {position})");
        }
        let mut name = format!("{}.{position}", self.head(variable));
        while (self.meanings)(&name) > 0 {
            name.push('!');
        }
        name
    }

    /// What to write for a term that is about tuples, in order. `None` for any other.
    fn without_tuple(&self, term: Term) -> Option<Vec<Piece>> {
        let arity = |term| self.arity(self.terms.sort(term));
        if let Some(arity) = arity(term) {
            return Some((0..arity).map(|at| Piece::Component(term, at)).collect());
        }
        let (args, mut pieces) = (self.terms.args(term), Vec::new());
        let arity = arity(*args.first()?)?;
        match self.terms.op(term) {
            Op::Field(_, at) => pieces.push(Piece::Component(args[0], at)),
            Op::Eq => {
                pieces.push(Piece::Open("(and"));
                for at in 0..arity {
                    let [a, b] = [args[0], args[1]].map(|side| Piece::Component(side, at));
                    pieces.extend([Piece::Open("(="), a, b, Piece::Close]);
                }
                pieces.push(Piece::Close);
            }
            _ => return None,
        }
        Some(pieces)
    }

    /// A name to bind, which hides none of the script's.
    fn local(&self, letter: char, number: usize) -> String {
        let mut name = format!("{letter}!{number}");
        while (self.meanings)(&name) > 0 {
            name.push('!');
        }
        name
    }

    pub fn term(&mut self, root: Term) -> String {
        self.with_sharing(root, self.subterms_to_share(root, |_| false))
    }

    /// The same, but up to `arity` nested lambdas are written as one.
    pub fn uncurried(&mut self, mut root: Term, arity: usize) -> String {
        let mut variables = Vec::new();
        while variables.len() < arity
            && let Some([variable, body]) = self.terms.matches(Op::Lambda, root)
        {
            variables.push(variable);
            root = body;
        }
        if variables.is_empty() {
            return self.term(root);
        }
        format!("(lambda {} {})", self.variables(&variables), self.term(root))
    }

    /// The same, but each `ite` that is used twice is shared.
    pub fn diagram(&mut self, root: Term) -> String {
        self.with_sharing(root, self.subterms_to_share(root, |term| self.terms.op(term) == Op::Ite))
    }

    fn with_sharing(&mut self, root: Term, shared: Vec<Term>) -> String {
        let mut text = String::new();
        for (number, &term) in shared.iter().enumerate() {
            text += &format!("(let (({} ", self.local('s', number));
            self.write_tree(term, &mut text);
            text += ")) ";
            self.shared.insert(term, number);
        }
        self.write_tree(root, &mut text);
        self.shared.clear();
        text + &")".repeat(shared.len())
    }

    /// Innermost first. In a small tree, only those that `is_wanted`.
    fn subterms_to_share(&self, root: Term, is_wanted: impl Fn(Term) -> bool) -> Vec<Term> {
        let terms = self.terms;
        // The size of each subterm as a tree, and the number of its uses.
        let mut counts: FxHashMap<Term, (u64, u32)> = FxHashMap::default();
        let Ok(()) = walk(root, |term, needs| {
            if !counts.contains_key(&term)
                && !needs.wait_for(
                    terms.args(term).iter().copied().filter(|arg| !counts.contains_key(arg)),
                )
            {
                let mut size = 1u64;
                for arg in terms.args(term) {
                    counts.entry(*arg).and_modify(|count| {
                        (size, count.1) = (size.saturating_add(count.0), count.1 + 1)
                    });
                }
                counts.insert(term, (size, 0));
            }
            Ok::<(), Infallible>(())
        });
        let is_small = counts[&root].0 <= MAX_TREE_SIZE.max(MAX_EXPANSION * counts.len() as u64);
        // The `let`s stand outside all binders.
        let has_binder = counts.keys().any(|&term| terms.op(term).is_binder());
        let shared = counts.iter().filter(|&(&term, &(size, uses))| {
            uses > 1
                && size > 1
                && self.arity(terms.sort(term)).is_none()
                && (!is_small || is_wanted(term))
                && !(has_binder && terms.has_bound(term))
        });
        let mut shared: Vec<Term> = shared.map(|(&term, _)| term).collect();
        shared.sort_unstable();
        shared
    }

    fn write_tree(&mut self, root: Term, text: &mut String) {
        let (mut open, start) = (vec![Piece::Term(root)], text.len());
        while let Some(next) = open.pop() {
            let pieces = match next {
                Piece::Term(term) if !self.shared.contains_key(&term) => self.without_tuple(term),
                Piece::Component(tuple, at) => match (self.terms.op(tuple), self.terms.args(tuple))
                {
                    (Op::Construct(_), args) => Some(vec![Piece::Term(args[at as usize])]),
                    (Op::Ite, &[condition, a, b]) => {
                        let [a, b] = [a, b].map(|branch| Piece::Component(branch, at));
                        Some(vec![Piece::Open("(ite"), Piece::Term(condition), a, b, Piece::Close])
                    }
                    _ => None,
                },
                _ => None,
            };
            if let Some(pieces) = pieces {
                open.extend(pieces.into_iter().rev());
                continue;
            }
            if text.len() > start && !matches!(next, Piece::Close) {
                text.push(' ');
            }
            let Piece::Term(mut term) = next else {
                match next {
                    Piece::Component(variable, at) => *text += &self.component_name(variable, at),
                    Piece::Reciprocal(degree) => *text += &format!("(/ 1.0 {degree}.0)"),
                    Piece::Open(head) => *text += head,
                    _ => text.push(')'),
                }
                continue;
            };
            if self.terms.op(term) == Op::Hinted {
                term = self.terms.args(term)[0];
            }
            let mut args = self.terms.args(term);
            if let Some(number) = self.shared.get(&term) {
                *text += &self.local('s', *number);
            } else if let Op::Root(index) = self.terms.op(term) {
                let numbers = args.iter().filter_map(|&arg| self.terms.as_number(arg));
                let polynomial = Univariate::new(numbers.map(|c| c.numerator()).collect());
                *text += &self.notation.root(&polynomial, index as usize);
            } else if let Op::Radical(degree) = self.terms.op(term) {
                *text += "(^";
                open.extend([Piece::Close, Piece::Reciprocal(degree), Piece::Term(args[0])]);
            } else if let (Op::Construct(plane), &[place]) = (self.terms.op(term), args)
                && self.terms.is_character(term)
                && let Some(place) = self.terms.as_bits(place)
            {
                *text += &format!(
                    "(_ Char {})",
                    (plane << PLANE_WIDTH) + place.unsigned().to_f64() as u32
                );
            } else if self.is_written_as_set(term) {
                let &[set, member, _] = args else {
                    *text += &format!("(as set.empty {})", self.sort(self.terms.sort(term)));
                    continue;
                };
                let is_first = self.terms.op(set) == Op::ConstArray && self.is_written_as_set(set);
                *text += if is_first { "(set.singleton" } else { "(set.insert" };
                open.push(Piece::Close);
                open.extend([set, member].map(Piece::Term).into_iter().skip(is_first.into()));
            } else if self.notation.is_z3_model && self.is_table(term) {
                *text += &self.array_reference(term);
            } else if args.is_empty() {
                *text += &self.head(term);
            } else {
                *text += &format!("({}", self.head(term));
                if self.terms.op(term).is_binder() {
                    let (variables, body) = args.split_at(args.len() - 1);
                    *text += &format!(" {}", self.variables(variables));
                    args = body;
                }
                open.push(Piece::Close);
                open.extend(args.iter().rev().copied().map(Piece::Term));
            }
        }
    }

    /// The operator of `term`, or all of a leaf.
    pub fn head(&mut self, term: Term) -> String {
        let (terms, sort) = (self.terms, self.terms.sort(term));
        let qualified = |name: &str| format!("(as {name} {})", sort_text(terms, sort));
        let constructor =
            |of: Term, position: u32| &terms.sorts.constructors(terms.sort(of))[position as usize];
        match terms.op(term) {
            _ if let Some(value) = terms.as_number(term) => self.notation.number(value, sort),
            _ if let Some(value) = terms.as_bits(term) => self.notation.bits(value),
            _ if let Some(value) = terms.as_float(term) => self.notation.float(&value),
            _ if let Some(text) = terms.as_text(term) => string_literal::write(text),
            op if terms.args(term).first().is_some_and(|&first| terms.is_string(first))
                && let Some((name, _)) =
                    Op::NAMED_FOR_STRINGS.iter().find(|named| named.1 == op) =>
            {
                (*name).into()
            }
            // Only diagnostics show a function that the solver made up.
            Op::Apply(func) if terms.function(func).name.is_empty() => format!("@{}", func.index()),
            Op::Apply(func) | Op::Call(func) if (self.meanings)(terms.function(func).name) > 1 => {
                qualified(&symbol(terms.function(func).name))
            }
            Op::Apply(func) | Op::Call(func) => symbol(terms.function(func).name).into(),
            Op::Element(number) => {
                let name = if let SortKind::Declared(head, _) = terms.sorts.kind(sort) {
                    terms.sorts.name(*head)
                } else {
                    ""
                };
                if self.notation.is_z3_model {
                    return symbol(&format!("{name}!val!{number}")).into();
                }
                qualified(&format!(
                    "@{}_{number}",
                    name.replace(|c: char| !c.is_ascii_alphanumeric(), "")
                ))
            }
            Op::Bound(_) if let Some(at) = self.parameters.iter().position(|&x| x == term) => {
                format!("(:var {at})")
            }
            Op::Bound(_) => {
                let unused = self.variables.len();
                let number = *self.variables.entry(term).or_insert(unused);
                self.local('x', number)
            }
            Op::Construct(position) => {
                let name = &constructor(term, position).name;
                let is_ambiguous =
                    (self.meanings)(name) > 1 || !fields_tell_sort(terms, term, position);
                if is_ambiguous && !self.notation.is_z3_model {
                    qualified(&symbol(name))
                } else {
                    symbol(name).into()
                }
            }
            Op::Field(owner, position) => {
                symbol(&constructor(terms.args(term)[0], owner).fields[position as usize].name)
                    .into()
            }
            Op::Is(position) => {
                format!("(_ is {})", symbol(&constructor(terms.args(term)[0], position).name))
            }
            Op::Count(owner, position) => format!(
                "(_ dt.count {})",
                symbol(&terms.sorts.constructors(owner)[position as usize].name)
            ),
            op if let Some(name) = op.order().and_then(|order| terms.order_name(order)) => match op
            {
                Op::Next(_) => format!("(_ kbo.next {})", symbol(name)),
                Op::Previous(_) => format!("(_ kbo.previous {})", symbol(name)),
                Op::Least(_) => format!("(_ kbo.least {})", symbol(name)),
                _ => symbol(name).into(),
            },
            Op::ConstArray => qualified("const"),
            Op::SeqEmpty => qualified("seq.empty"),
            Op::ReLoop(least, UNBOUNDED) => format!("(_ re.loop {least})"),
            Op::ReLoop(least, most) => format!("(_ re.loop {least} {most})"),
            Op::ReEquivalent => "=".into(),
            Op::SetUnion if !terms.sorts.has_finite_sets => "union".into(),
            Op::SetInter if !terms.sorts.has_finite_sets => "intersection".into(),
            Op::SetMinus if !terms.sorts.has_finite_sets => "setminus".into(),
            Op::Cyclic(member) => format!("(_ knot {member})"),
            Op::BackReference(member) => format!("(_ link {member})"),
            Op::Extract(high, low) => format!("(_ extract {high} {low})"),
            Op::ZeroExtend(index) => format!("(_ zero_extend {index})"),
            Op::SignExtend(index) => format!("(_ sign_extend {index})"),
            Op::Repeat(index) => format!("(_ repeat {index})"),
            Op::RotateLeft(index) => format!("(_ rotate_left {index})"),
            Op::RotateRight(index) => format!("(_ rotate_right {index})"),
            Op::IntToBv(index) => format!("(_ int_to_bv {index})"),
            Op::FpToUbv(index) => format!("(_ fp.to_ubv {index})"),
            Op::FpToSbv(index) => format!("(_ fp.to_sbv {index})"),
            Op::FpFromUbv(e, p) => format!("(_ to_fp_unsigned {e} {p})"),
            op if let Some((e, p)) = op.target_format() => format!("(_ to_fp {e} {p})"),
            Op::Default => "default".into(),
            Op::Neg => "-".into(),
            Op::Forall => "forall".into(),
            Op::Exists => "exists".into(),
            Op::Lambda => "lambda".into(),
            op => op.name().map_or_else(|| format!("@{op:?}"), String::from),
        }
    }
}

/// Whether the arguments of a constructor term determine all parameters of its sort.
fn fields_tell_sort(terms: &Terms, term: Term, position: u32) -> bool {
    let SortKind::Declared(head, parameters) = terms.sorts.kind(terms.sort(term)) else {
        return true;
    };
    let mut bindings = vec![None; parameters.len()];
    for (field, &arg) in terms.sorts.declared_constructors(*head)[position as usize]
        .fields
        .iter()
        .zip(terms.args(term))
    {
        terms.sorts.bind(field.sort, terms.sort(arg), &mut bindings);
    }
    !bindings.contains(&None)
}
