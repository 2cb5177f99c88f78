//! The built-in operators, and the check of sorts that every application goes through.

use crate::ast::{Ast, Kind, Literal, Meaning, Sort, Symbol};
use crate::error::{Code, Error, Result};
use crate::printer;
use num_traits::Zero;
use rustc_hash::FxHashMap;
use std::sync::LazyLock;

/// The limits of Tollens.
const MAX_WIDTH: i64 = 1 << 20;
const MAX_FORMAT: [i64; 2] = [60, 4096];

/// A name, a code in `Z3_decl_kind`, and a letter for the sort of each argument and of the result.
///
/// Fixed sorts are `b`ool, `i`nt, `r`eal, `c`har, `S`tring, `R`egex, rounding `m`ode and `1` bit. These stand for one sort
/// throughout: `a`ny, a `n`umber, a bit-`v`ector, a `f`loat, a `s`equence, an `A`rray and a se`T`. `k` and `e` are
/// the keys and the elements of that. `V` is any bit-vector and `x` anything. `*` repeats the letter before it any number of
/// times, and `?` is a result that depends on more.
type Row = (&'static str, u32, &'static str);

#[rustfmt::skip]
const OPERATORS: &[Row] = &[
    ("true", 256, ":b"), ("false", 257, ":b"), ("=", 258, "aa:b"), ("distinct", 259, "aa*:b"),
    ("if", 260, "baa:a"), ("and", 261, "b*:b"), ("or", 262, "b*:b"), ("xor", 264, "bb:b"),
    ("not", 265, "b:b"), ("=>", 266, "bb:b"),

    ("<=", 514, "nn:b"), (">=", 515, "nn:b"), ("<", 516, "nn:b"), (">", 517, "nn:b"),
    ("+", 518, "nn*:n"), ("-", 519, "nnn*:n"), ("-", 520, "n:n"), ("*", 521, "nn*:n"),
    ("/", 522, "rr:r"), ("div", 523, "ii:i"), ("rem", 524, "ii:i"), ("mod", 525, "ii:i"),
    ("to_real", 526, "i:r"), ("to_int", 527, "r:i"), ("is_int", 528, "r:b"), ("^", 529, "nn:n"),
    ("abs", 530, "n:n"),

    ("store", 768, "Ake:A"), ("select", 769, "Ak:e"), ("const", 770, "x:?"),
    ("default", 772, "A:e"), ("union", 773, "TT*:T"), ("intersection", 774, "TT*:T"),
    ("setminus", 775, "TT:T"), ("complement", 776, "T:T"), ("subset", 777, "TT:b"),

    ("bvneg", 1027, "v:v"), ("bvadd", 1028, "vv:v"), ("bvsub", 1029, "vv:v"),
    ("bvmul", 1030, "vv:v"), ("bvsdiv", 1031, "vv:v"), ("bvudiv", 1032, "vv:v"),
    ("bvsrem", 1033, "vv:v"), ("bvurem", 1034, "vv:v"), ("bvsmod", 1035, "vv:v"),
    ("bvule", 1041, "vv:b"), ("bvsle", 1042, "vv:b"), ("bvuge", 1043, "vv:b"),
    ("bvsge", 1044, "vv:b"), ("bvult", 1045, "vv:b"), ("bvslt", 1046, "vv:b"),
    ("bvugt", 1047, "vv:b"), ("bvsgt", 1048, "vv:b"), ("bvand", 1049, "vv:v"),
    ("bvor", 1050, "vv:v"), ("bvnot", 1051, "v:v"), ("bvxor", 1052, "vv:v"),
    ("bvnand", 1053, "vv:v"), ("bvnor", 1054, "vv:v"), ("bvxnor", 1055, "vv:v"),
    ("concat", 1056, "VV*:?"), ("sign_extend", 1057, "v:?"), ("zero_extend", 1058, "v:?"),
    ("extract", 1059, "v:?"), ("repeat", 1060, "v:?"), ("bvredor", 1061, "v:1"),
    ("bvredand", 1062, "v:1"), ("bvcomp", 1063, "vv:1"), ("bvshl", 1064, "vv:v"),
    ("bvlshr", 1065, "vv:v"), ("bvashr", 1066, "vv:v"), ("rotate_left", 1067, "v:v"),
    ("rotate_right", 1068, "v:v"), ("ext_rotate_left", 1069, "vv:v"),
    ("ext_rotate_right", 1070, "vv:v"), ("bit2bool", 1071, "v:b"), ("int_to_bv", 1072, "i:?"),
    ("ubv_to_int", 1073, "v:i"), ("sbv_to_int", 1074, "v:i"), ("bvsmul_noovfl", 1077, "vv:b"),
    ("bvumul_noovfl", 1078, "vv:b"), ("bvsmul_noudfl", 1079, "vv:b"),

    ("bvnego", 49165, "v:b"), ("bvuaddo", 49165, "vv:b"), ("bvsaddo", 49165, "vv:b"),
    ("bvusubo", 49165, "vv:b"), ("bvssubo", 49165, "vv:b"), ("bvumulo", 49165, "vv:b"),
    ("bvsmulo", 49165, "vv:b"), ("bvsdivo", 49165, "vv:b"),

    ("seq.unit", 1551, "x:?"), ("seq.empty", 1552, ":?"), ("seq.++", 1553, "ss*:s"),
    ("seq.prefixof", 1554, "ss:b"), ("seq.suffixof", 1555, "ss:b"), ("seq.contains", 1556, "ss:b"),
    ("seq.extract", 1557, "sii:s"), ("seq.replace", 1558, "sss:s"),
    ("seq.replace_all", 1561, "sss:s"), ("seq.at", 1562, "si:s"), ("seq.nth", 1563, "si:e"),
    ("seq.len", 1564, "s:i"), ("seq.indexof", 1565, "ssi:i"), ("seq.last_indexof", 1566, "ss:i"),
    ("seq.rev", 49165, "s:s"),

    ("str.replace_re", 1559, "SRS:S"), ("str.replace_re_all", 1560, "SRS:S"),
    ("str.to_re", 1567, "S:R"), ("str.in_re", 1568, "SR:b"), ("str.to_int", 1574, "S:i"),
    ("str.from_int", 1575, "i:S"), ("str.to_code", 1578, "S:i"), ("str.from_code", 1579, "i:S"),
    ("str.<", 1580, "SS:b"), ("str.<=", 1581, "SS:b"), ("str.is_digit", 49165, "S:b"),

    ("re.+", 1582, "R:R"), ("re.*", 1583, "R:R"), ("re.opt", 1584, "R:R"), ("re.++", 1585, "RR*:R"),
    ("re.union", 1586, "RR*:R"), ("re.range", 1587, "SS:R"), ("re.diff", 1588, "RR:R"),
    ("re.inter", 1589, "RR*:R"), ("re.loop", 1590, "R:R"), ("re.^", 1591, "R:R"),
    ("re.comp", 1592, "R:R"), ("re.none", 1593, ":R"), ("re.all", 1594, ":R"),
    ("re.allchar", 1595, ":R"), ("char.<=", 1600, "cc:b"), ("char.to_int", 1601, "c:i"),
    ("char.is_digit", 1604, "c:b"),

    ("at-most", 2304, "b*:b"), ("at-least", 2305, "b*:b"), ("pble", 2306, "b*:b"),
    ("pbge", 2307, "b*:b"), ("pbeq", 2308, "b*:b"),

    ("roundNearestTiesToEven", 45056, ":m"), ("roundNearestTiesToAway", 45057, ":m"),
    ("roundTowardPositive", 45058, ":m"), ("roundTowardNegative", 45059, ":m"),
    ("roundTowardZero", 45060, ":m"),

    ("fp.add", 45067, "mff:f"), ("fp.sub", 45068, "mff:f"), ("fp.neg", 45069, "f:f"),
    ("fp.mul", 45070, "mff:f"), ("fp.div", 45071, "mff:f"), ("fp.rem", 45072, "ff:f"),
    ("fp.abs", 45073, "f:f"), ("fp.min", 45074, "ff:f"), ("fp.max", 45075, "ff:f"),
    ("fp.fma", 45076, "mfff:f"), ("fp.sqrt", 45077, "mf:f"), ("fp.roundToIntegral", 45078, "mf:f"),
    ("fp.eq", 45079, "ff:b"), ("fp.lt", 45080, "ff:b"), ("fp.gt", 45081, "ff:b"),
    ("fp.leq", 45082, "ff:b"), ("fp.geq", 45083, "ff:b"), ("fp.isNaN", 45084, "f:b"),
    ("fp.isInfinite", 45085, "f:b"), ("fp.isZero", 45086, "f:b"), ("fp.isNormal", 45087, "f:b"),
    ("fp.isSubnormal", 45088, "f:b"), ("fp.isNegative", 45089, "f:b"),
    ("fp.isPositive", 45090, "f:b"), ("fp", 45091, "1VV:?"), ("to_fp", 45092, "v:?"),
    ("to_fp", 45092, "mf:?"), ("to_fp", 45092, "mv:?"), ("to_fp", 45092, "mr:?"),
    ("to_fp_unsigned", 45093, "mv:?"), ("fp.to_ubv", 45094, "mf:?"), ("fp.to_sbv", 45095, "mf:?"),
    ("fp.to_real", 45096, "f:r"), ("fp.to_ieee_bv", 45097, "f:?"),
];

/// The operators on sequences that have another name on strings, with that name.
const ON_STRINGS: [(&str, &str); 11] = [
    ("seq.++", "str.++"),
    ("seq.len", "str.len"),
    ("seq.at", "str.at"),
    ("seq.extract", "str.substr"),
    ("seq.prefixof", "str.prefixof"),
    ("seq.suffixof", "str.suffixof"),
    ("seq.contains", "str.contains"),
    ("seq.indexof", "str.indexof"),
    ("seq.replace", "str.replace"),
    ("seq.replace_all", "str.replace_all"),
    ("seq.rev", "str.rev"),
];

pub fn bitvec_sort(width: i64) -> Result<Ast> {
    match width {
        1..=MAX_WIDTH => Ok(Sort::BitVec(width as u32).into()),
        _ => Err(Error::expected(&format!("a width from 1 to {MAX_WIDTH}"))),
    }
}

pub fn float_sort(exponent: i64, precision: i64) -> Result<Ast> {
    if !(2..=MAX_FORMAT[0]).contains(&exponent) || !(2..=MAX_FORMAT[1]).contains(&precision) {
        return Err(Error::expected(&format!("widths of a float from 2 up to {MAX_FORMAT:?}")));
    }
    Ok(Sort::Float(exponent as u32, precision as u32).into())
}

fn mismatch(name: &dyn std::fmt::Display, args: &[Ast]) -> Error {
    let sorts: Vec<String> =
        args.iter().filter_map(|arg| arg.sort().ok()).map(|sort| printer::text(&sort)).collect();
    Error(Code::Sort, format!("Sort mismatch: '{name}' does not take ({})", sorts.join(" ")))
}

/// `None` unless `term` has the sort, or is an integer where that is the reals.
fn coerced(term: &Ast, sort: &Ast) -> Result<Option<Ast>> {
    let own = term.sort()?;
    Ok(match term.literal() {
        _ if own == *sort => Some(term.clone()),
        _ if !own.is(&Sort::Int) || !sort.is(&Sort::Real) => None,
        Some(number @ Literal::Number(_)) => Some(Ast::of_literal(number.clone(), sort.clone())?),
        _ => Some(apply("to_real", std::slice::from_ref(term))?),
    })
}

fn fixed(letter: u8) -> Option<Ast> {
    let sort = match letter {
        b'b' => Sort::Bool,
        b'i' => Sort::Int,
        b'r' => Sort::Real,
        b'c' => Sort::Char,
        b'R' => Sort::Regex,
        b'm' => Sort::RoundingMode,
        b'1' => Sort::BitVec(1),
        b'S' => return Some(Ast::string()),
        _ => return None,
    };
    Some(sort.into())
}

/// The sort of each argument and then that of the result, if it is known. `None` if the `sorts` cannot fit.
fn instance(signature: &str, sorts: &[Ast]) -> Option<Vec<Option<Ast>>> {
    let (domain, range) = signature.split_once(':')?;
    let mut letters = domain.as_bytes().to_vec();
    if let [ref start @ .., repeated, b'*'] = letters[..] {
        letters = [start, &vec![repeated; sorts.len().checked_sub(start.len())?]].concat();
    }
    let mut common: Option<&Ast> = None;
    for (&letter, sort) in letters.iter().zip(sorts) {
        match (letter, sort.as_sort().ok()?) {
            (b'a' | b'n', Sort::Real) if common.is_some_and(|own| own.is(&Sort::Int)) => {
                common = Some(sort)
            }
            (b'T', Sort::Array(_, element)) if !element.is(&Sort::Bool) => return None,
            (b'a', _)
            | (b'n', Sort::Int | Sort::Real)
            | (b'v', Sort::BitVec(_))
            | (b'f', Sort::Float(..))
            | (b's', Sort::Seq(_))
            | (b'A' | b'T', Sort::Array(..)) => common = common.or(Some(sort)),
            (b'V', Sort::BitVec(_)) => {}
            (b'n' | b'v' | b'f' | b's' | b'A' | b'T' | b'V', _) => return None,
            _ => {}
        }
    }
    let sort = |(at, letter)| match (letter, common.and_then(|own| own.as_sort().ok())) {
        (b'k', Some(Sort::Array(part, _)))
        | (b'e', Some(Sort::Array(_, part) | Sort::Seq(part))) => Some(part.clone()),
        (b'V' | b'x', _) => sorts.get(at).cloned(),
        (b'?', _) => None,
        _ => fixed(letter).or(common.cloned()),
    };
    (letters.len() == sorts.len())
        .then(|| letters.into_iter().chain(range.bytes()).enumerate().map(sort).collect())
}

/// For the operators whose result depends on their indices, or on the widths of their arguments.
fn computed_range(name: &str, indices: &[i64], sorts: &[Ast]) -> Result<Ast> {
    let width = |sort: &Ast| match sort.as_sort() {
        Ok(&Sort::BitVec(width)) => width.into(),
        Ok(&Sort::Float(exponent, precision)) => (exponent + precision).into(),
        _ => 0,
    };
    let widths: Vec<i64> = sorts.iter().map(width).collect();
    match (name, indices, &widths[..]) {
        ("concat" | "fp.to_ieee_bv", ..) => bitvec_sort(widths.iter().sum()),
        ("sign_extend" | "zero_extend", [more], [width]) => bitvec_sort(width + more),
        ("extract", [high, low], [width]) if high < width => bitvec_sort(high + 1 - low),
        ("repeat", [times], [width]) => bitvec_sort(times * width),
        ("int_to_bv" | "fp.to_ubv" | "fp.to_sbv", &[width], _) => bitvec_sort(width),
        ("fp", _, &[_, exponent, fraction]) => float_sort(exponent, fraction + 1),
        ("to_fp", [exponent, precision], [width]) if exponent + precision != *width => {
            Err(Error::expected("a bit-vector as wide as the float"))
        }
        ("to_fp" | "to_fp_unsigned", &[exponent, precision], _) => float_sort(exponent, precision),
        ("seq.unit", ..) => Ast::seq(sorts[0].clone()),
        _ => Err(Error::expected(&format!("other indices for '{name}'"))),
    }
}

pub fn apply(name: &str, args: &[Ast]) -> Result<Ast> {
    apply_indexed(name, &[], args)
}

pub fn apply_indexed(name: &str, indices: &[i64], args: &[Ast]) -> Result<Ast> {
    build(name, indices, args, None)
}

/// Whether the standard may leave the result of this application open.
pub fn is_partial(term: &Ast) -> bool {
    let Ok(decl) = term.head().and_then(Ast::as_decl) else { return false };
    let (Meaning::Operator(..), Symbol::Text(name)) = (&decl.meaning, &decl.name) else {
        return matches!(decl.meaning, Meaning::Field(..));
    };
    match &name[..] {
        "/" | "div" | "mod" | "rem" => {
            term.args[1].as_number().ok().is_none_or(|divisor| divisor.is_zero())
        }
        "seq.nth" | "fp.min" | "fp.max" => true,
        name => matches!(name, "fp.to_real" | "fp.to_ubv" | "fp.to_sbv" | "fp.to_ieee_bv"),
    }
}

pub fn const_array(index: Ast, element: Ast) -> Result<Ast> {
    let sort = Ast::array(index, element.sort()?)?;
    build("const", &[], &[element], Some(sort))
}

pub fn empty_seq(sort: Ast) -> Result<Ast> {
    match sort.as_sort()? {
        _ if sort == Ast::string() => Ast::of_literal(Literal::Text(Vec::new()), sort),
        Sort::Seq(_) => build("seq.empty", &[], &[], Some(sort)),
        _ => Err(Error::expected("a sort of sequences")),
    }
}

fn build(name: &str, indices: &[i64], args: &[Ast], given: Option<Ast>) -> Result<Ast> {
    static ROWS: LazyLock<FxHashMap<&str, Vec<Row>>> = LazyLock::new(|| {
        let mut rows: FxHashMap<&str, Vec<Row>> = FxHashMap::default();
        OPERATORS.iter().for_each(|&row| rows.entry(row.0).or_default().push(row));
        rows
    });
    let sorts = args.iter().map(Ast::sort).collect::<Result<Vec<_>>>()?;
    let names = ON_STRINGS.into_iter().find(|names| names.0 == name || names.1 == name);
    let (name, shown) = names.map_or((name, name), |(name, other)| {
        (name, if sorts.first() == Some(&Ast::string()) { other } else { name })
    });
    let rows =
        ROWS.get(name).ok_or_else(|| Error::unsupported(&format!("'{name}' in this library")))?;
    for &(_, code, signature) in rows {
        let Some(mut wanted) = instance(signature, &sorts) else { continue };
        let (range, domain) =
            (wanted.pop().flatten(), Vec::from_iter(wanted.into_iter().flatten()));
        let fitted = args.iter().zip(&domain).map(|(arg, sort)| coerced(arg, sort));
        if let Some(args) = fitted.collect::<Result<Option<Vec<_>>>>()? {
            let range =
                range.or(given).map_or_else(|| computed_range(name, indices, &sorts), Ok)?;
            let decl =
                Ast::decl(shown.into(), Meaning::Operator(code, indices.into()), domain, range)?;
            return Ok(Ast::new(Kind::App(decl), args));
        }
    }
    Err(mismatch(&name, args))
}

/// Applies any declaration. That of an operator may get another number of arguments than it had.
pub fn call(function: &Ast, args: &[Ast]) -> Result<Ast> {
    let decl = function.as_decl()?;
    if args.len() != decl.domain.len() {
        return match &decl.meaning {
            Meaning::Operator(_, indices) => apply_indexed(&decl.name.to_string(), indices, args),
            _ => Err(Error(
                Code::Sort,
                format!("Wrong number of arguments ({}) passed to '{}'", args.len(), decl.name),
            )),
        };
    }
    let fitted = args.iter().zip(&decl.domain).map(|(arg, sort)| coerced(arg, sort));
    let args = fitted.collect::<Result<Option<_>>>()?.ok_or_else(|| mismatch(&decl.name, args))?;
    Ok(Ast::new(Kind::App(function.clone()), args))
}
