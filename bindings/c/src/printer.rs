//! Nodes and problems as SMT-LIB text. A term is one line, with a `let` for each shared part if it would be long without.

use crate::ast::{Ast, Binding, Decl, Kind, Literal, Meaning, Sort, Symbol};
use crate::error::Result;
use crate::literals::escape;
use crate::rewrite::subterms;
use num_bigint::BigUint;
use num_traits::Signed;
use rustc_hash::{FxHashMap, FxHashSet};

/// A term with up to this many nodes is written as a tree.
const MAX_TREE_SIZE: u64 = 2000;

pub fn symbol(name: &Symbol) -> String {
    let (name, is_simple) = (name.to_string(), |own: char| {
        own.is_ascii_alphanumeric() || "~!@$%^&*_-+=<>.?/".contains(own)
    });
    if name.chars().all(is_simple) && name.starts_with(|first: char| !first.is_ascii_digit()) {
        name
    } else {
        format!("|{name}|")
    }
}

fn list(items: impl IntoIterator<Item = String>) -> String {
    format!("({})", items.into_iter().collect::<Vec<_>>().join(" "))
}

fn sort_text(sort: &Sort) -> String {
    match sort {
        Sort::Bool => "Bool".into(),
        Sort::Int => "Int".into(),
        Sort::Real => "Real".into(),
        Sort::BitVec(width) => format!("(_ BitVec {width})"),
        Sort::Float(exponent, precision) => format!("(_ FloatingPoint {exponent} {precision})"),
        Sort::RoundingMode => "RoundingMode".into(),
        Sort::Char => "Unicode".into(),
        Sort::Seq(item) if item.is(&Sort::Char) => "String".into(),
        Sort::Seq(item) => format!("(Seq {})", text(item)),
        Sort::Regex => "(RegEx String)".into(),
        Sort::Array(index, element) => format!("(Array {} {})", text(index), text(element)),
        Sort::Uninterpreted(name) => symbol(name),
        Sort::Datatype(group, at) => symbol(&group[*at].0),
    }
}

fn bits(value: &BigUint, width: u32) -> String {
    // A leading one keeps the zeros.
    let marked = value | BigUint::from(1u8) << width;
    if width.is_multiple_of(4) {
        format!("#x{}", &marked.to_str_radix(16)[1..])
    } else {
        format!("#b{}", &marked.to_str_radix(2)[1..])
    }
}

fn literal_text(literal: &Literal, decl: &Decl) -> String {
    match (literal, decl.range.as_sort()) {
        (Literal::Number(value), Ok(&Sort::BitVec(width))) => {
            bits(value.numer().magnitude(), width)
        }
        (Literal::Number(value), sort) => {
            let magnitude = match (sort, value.numer().magnitude()) {
                (Ok(Sort::Int), whole) => whole.to_string(),
                (_, whole) if value.is_integer() => format!("{whole}.0"),
                (_, numerator) => format!("(/ {numerator}.0 {}.0)", value.denom()),
            };
            if value.is_negative() { format!("(- {magnitude})") } else { magnitude }
        }
        (Literal::Float(encoding), Ok(&Sort::Float(width, precision))) => {
            let float = crate::literals::Float::of_bits(encoding, [width, precision]);
            let sign = if float.is_negative { '-' } else { '+' };
            match () {
                () if float.is_nan() => format!("(_ NaN {width} {precision})"),
                () if float.is_zero() => format!("(_ {sign}zero {width} {precision})"),
                () if !float.is_finite() => format!("(_ {sign}oo {width} {precision})"),
                () => format!(
                    "(fp #b{} {} {})",
                    u8::from(float.is_negative),
                    bits(&float.exponent, width),
                    bits(&float.fraction, precision - 1)
                ),
            }
        }
        (Literal::Text(codes), _) => {
            format!("\"{}\"", String::from_utf8_lossy(&escape(codes, 32..127)).replace('"', "\"\""))
        }
        (Literal::Char(code), _) => format!("(_ Char {code})"),
        (Literal::Algebraic(text), _) => text.clone(),
        _ => symbol(&decl.name),
    }
}

/// What an application starts with.
pub fn identifier(decl: &Decl) -> String {
    let name = decl.name.to_string();
    match &decl.meaning {
        Meaning::Literal(literal) => literal_text(literal, decl),
        Meaning::Operator(_, indices) => match &name[..] {
            "if" => "ite".into(),
            "const" | "seq.empty" => format!("(as {name} {})", text(&decl.range)),
            _ if indices.is_empty() => name,
            _ => list(["_".into(), name].into_iter().chain(indices.iter().map(i64::to_string))),
        },
        Meaning::Test(at) if let Ok(constructors) = decl.domain[0].constructors() => {
            format!("(_ is {})", symbol(&constructors[*at].name))
        }
        _ => symbol(&decl.name),
    }
}

pub fn text(node: &Ast) -> String {
    match &node.kind {
        Kind::Sort(sort) => sort_text(sort),
        Kind::Decl(decl) => format!(
            "(declare-fun {} {} {})",
            symbol(&decl.name),
            list(decl.domain.iter().map(text)),
            text(&decl.range)
        ),
        _ => term_text(node),
    }
}

fn term_text(root: &Ast) -> String {
    let parts = subterms(std::slice::from_ref(root), |_| true);
    let (mut sizes, mut uses) =
        (FxHashMap::<u64, u64>::default(), FxHashMap::<u64, u32>::default());
    for part in &parts {
        let size = part.args.iter().fold(1u64, |size, arg| size.saturating_add(sizes[&arg.serial]));
        sizes.insert(part.serial, size);
        part.args.iter().for_each(|arg| *uses.entry(arg.serial).or_default() += 1);
    }
    let heads = parts.iter().filter_map(|part| part.head().ok()?.as_decl().ok());
    let mut writer =
        Writer { taken: heads.map(|decl| symbol(&decl.name)).collect(), ..Writer::default() };
    let is_shared = |part: &&Ast| {
        part.free == 0
            && part.kind != Kind::Pattern
            && !part.args.is_empty()
            && uses.get(&part.serial) > Some(&1)
    };
    for part in parts.iter().filter(|_| sizes[&root.serial] > MAX_TREE_SIZE).filter(is_shared) {
        let name = writer.new_name(format!("a!{}", writer.shared.len() + 1));
        writer.text += &format!("(let (({name} ");
        writer.write(part);
        writer.text += ")) ";
        writer.shared.insert(part.serial, name);
    }
    writer.write(root);
    writer.text + &")".repeat(writer.shared.len())
}

#[derive(Default)]
struct Writer {
    text: String,
    shared: FxHashMap<u64, String>,
    /// The innermost last.
    variables: Vec<String>,
    /// The names that a new one must not hide.
    taken: FxHashSet<String>,
}

enum Piece<'a> {
    Term(&'a Ast),
    Text(&'static str),
    /// The end of a binder with this many variables.
    Unbind(usize),
}

impl Writer {
    fn new_name(&mut self, wanted: String) -> String {
        let variants = (1..).map(|number| format!("{wanted}!{number}"));
        let mut names =
            std::iter::once(wanted.clone()).chain(variants).map(|name| symbol(&name[..].into()));
        names.find(|name| self.taken.insert(name.clone())).unwrap_or_default()
    }

    fn write(&mut self, root: &Ast) {
        let mut open = vec![Piece::Term(root)];
        while let Some(piece) = open.pop() {
            let mut next = Vec::new();
            match piece {
                Piece::Text(text) => self.text += text,
                Piece::Unbind(count) => self
                    .variables
                    .drain(self.variables.len() - count..)
                    .for_each(|name| _ = self.taken.remove(&name)),
                Piece::Term(term) if let Some(name) = self.shared.get(&term.serial) => {
                    self.text += name
                }
                Piece::Term(term) => self.begin(term, &mut next),
            }
            open.extend(next.into_iter().rev());
        }
    }

    /// Writes the start of a term, and lists the rest.
    fn begin<'a>(&mut self, term: &'a Ast, rest: &mut Vec<Piece<'a>>) {
        let spaced = |before, args: &'a [Ast]| {
            args.iter().flat_map(move |arg| [Piece::Text(before), Piece::Term(arg)])
        };
        match &term.kind {
            Kind::Var(index, _) => {
                self.text += &self
                    .variables
                    .iter()
                    .nth_back(*index as usize)
                    .cloned()
                    .unwrap_or(format!("(:var {index})"));
            }
            Kind::Binder(binder) => {
                let mut declared = Vec::new();
                for (name, sort) in &binder.variables {
                    let name = self.new_name(name.to_string());
                    declared.push(format!("({name} {})", text(sort)));
                    self.variables.push(name);
                }
                let word = match binder.binding {
                    Binding::Forall => "forall",
                    Binding::Exists => "exists",
                    Binding::Lambda => "lambda",
                };
                let (start, end) = if term.args.len() > 1 { ("(! ", "))") } else { ("", ")") };
                self.text += &format!("({word} {} {start}", list(declared));
                rest.push(Piece::Term(&term.args[0]));
                rest.extend(
                    spaced(" :pattern ", &term.args[1..])
                        .chain([Piece::Text(end), Piece::Unbind(binder.variables.len())]),
                );
            }
            Kind::Pattern => {
                self.text += "(";
                rest.extend(spaced(" ", &term.args).skip(1).chain([Piece::Text(")")]));
            }
            _ => {
                let head = term.head().and_then(Ast::as_decl).map(identifier).unwrap_or_default();
                match (&head[..], &term.args[..]) {
                    ("and" | "or", []) if matches!(term.meaning(), Some(Meaning::Operator(..))) => {
                        self.text += if head == "and" { "true" } else { "false" }
                    }
                    (_, []) => self.text += &head,
                    (_, args) => {
                        self.text += &format!("({head}");
                        rest.extend(spaced(" ", args).chain([Piece::Text(")")]));
                    }
                }
            }
        }
    }
}

/// Adds the declaration of a sort, after those that it needs.
fn declare_sort(sort: &Ast, seen: &mut FxHashSet<Ast>, script: &mut String) -> Result {
    match sort.as_sort()? {
        _ if !seen.insert(sort.clone()) => {}
        Sort::Seq(item) => declare_sort(item, seen, script)?,
        Sort::Array(index, element) => {
            [index, element].into_iter().try_for_each(|part| declare_sort(part, seen, script))?
        }
        Sort::Uninterpreted(name) => *script += &format!("(declare-sort {} 0)\n", symbol(name)),
        Sort::Datatype(group, _) => {
            let members: Vec<Ast> =
                (0..group.len()).map(|at| Sort::Datatype(group.clone(), at).into()).collect();
            seen.extend(members.clone());
            let mut bodies = Vec::new();
            for member in &members {
                let mut constructors = Vec::new();
                for (at, constructor) in member.constructors()?.iter().enumerate() {
                    let (decl, mut parts) =
                        (member.member(Meaning::Construct(at))?, vec![symbol(&constructor.name)]);
                    for ((name, _), sort) in constructor.fields.iter().zip(&decl.as_decl()?.domain)
                    {
                        declare_sort(sort, seen, script)?;
                        parts.push(format!("({} {})", symbol(name), text(sort)));
                    }
                    constructors.push(list(parts));
                }
                bodies.push(list(constructors));
            }
            let names = members.iter().map(|member| format!("({} 0)", text(member)));
            *script += &format!("(declare-datatypes {} {})\n", list(names), list(bodies));
        }
        _ => {}
    }
    Ok(())
}

/// The declarations that the `assertions` need, and then those.
pub fn script(assertions: &[Ast]) -> Result<String> {
    let (mut script, mut seen) = (String::new(), FxHashSet::default());
    for part in subterms(assertions, |_| true) {
        match &part.kind {
            Kind::Binder(binder) => binder
                .variables
                .iter()
                .try_for_each(|(_, sort)| declare_sort(sort, &mut seen, &mut script))?,
            Kind::App(function) if seen.insert(function.clone()) => {
                let decl = function.as_decl()?;
                decl.domain
                    .iter()
                    .chain([&decl.range])
                    .try_for_each(|sort| declare_sort(sort, &mut seen, &mut script))?;
                if matches!(
                    decl.meaning,
                    Meaning::Declared | Meaning::Fresh(_) | Meaning::Recursive
                ) {
                    script += &(text(function) + "\n");
                }
            }
            _ => {}
        }
    }
    Ok(assertions
        .iter()
        .fold(script, |script, formula| script + &format!("(assert {})\n", text(formula))))
}
