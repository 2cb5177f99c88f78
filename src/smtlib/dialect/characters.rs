//! z3's sort `Unicode` and its operators. A character is a value of a predefined datatype, whose
//! constructor is its plane and whose field is its place there.

use crate::num::{Bits, Rational};
use crate::regex::MAX_CHAR;
use crate::term::{Op, PLANE_WIDTH, PLANES, Predefined, Sort, SortError, Term, Terms};

/// z3 gives the code of a character this many bits.
const CODE_WIDTH: u32 = 18;

type Checked = Result<Term, SortError>;

/// `None` if there is no such operator.
pub(super) fn apply(
    terms: &mut Terms,
    name: &str,
    indices: &[u32],
    args: &[Term],
) -> Option<Checked> {
    let code = |terms: &mut Terms, value: u32| terms.bits(Bits::from_u64(CODE_WIDTH, value.into()));
    Some(match (name, indices) {
        ("Char", &[code]) if args.is_empty() => literal(terms, code),
        ("char.to_bv", []) => codes(terms, args).map(|[own]| own),
        ("char.to_int", []) => codes(terms, args).map(|[own]| build!(terms, (UbvToInt own))),
        ("char.<=", []) => codes(terms, args).map(|[a, b]| build!(terms, (BvUle a b))),
        ("char.is_digit", []) => codes(terms, args).map(|[own]| {
            let [zero, nine] = ['0', '9'].map(|digit| code(terms, digit.into()));
            build!(terms, (And (BvUle zero own) (BvUle own nine)))
        }),
        _ => return None,
    })
}

fn literal(terms: &mut Terms, code: u32) -> Checked {
    if code > MAX_CHAR {
        return Err(SortError::Index);
    }
    let sort = terms.sorts.instance_of(Predefined::Character, &[])?;
    let place = terms.bits(Bits::from_u64(PLANE_WIDTH, (code % (1 << PLANE_WIDTH)).into()));
    Ok(terms.make_sorted(Op::Construct(code >> PLANE_WIDTH), &[place], sort))
}

/// The codes of `N` characters, as bit-vectors.
fn codes<const N: usize>(terms: &mut Terms, args: &[Term]) -> Result<[Term; N], SortError> {
    let args = items_as_characters(terms, args)?;
    if let Some(position) = args.iter().position(|&arg| !terms.is_character(arg)) {
        return Err(SortError::Family {
            position,
            expected: "a character",
            found: terms.sort(args[position]),
        });
    }
    let args = <[Term; N]>::try_from(&args[..])
        .or(Err(SortError::Arity { expected: N, found: args.len() }))?;
    Ok(args.map(|character| {
        let in_plane = |terms: &mut Terms, plane: u32| {
            let high = terms.bits(Bits::from_u64(CODE_WIDTH - PLANE_WIDTH, plane.into()));
            build!(terms, (Concat high (Field[plane, 0] character)))
        };
        let first = in_plane(terms, 0);
        (1..PLANES).fold(
            first,
            |rest, plane| build!(terms, (Ite (Is[plane] character) {in_plane(terms, plane)} rest)),
        )
    }))
}

/// The string of one character.
pub fn unit(terms: &mut Terms, character: Term) -> Checked {
    let [code] = codes(terms, &[character])?;
    Ok(build!(terms, (StrFromCode (UbvToInt code))))
}

/// An item of a string is an Int here, and a character in z3. This makes those among `args` characters.
/// Beyond the end of its string an item is any Int, and so becomes any character.
pub fn items_as_characters(terms: &mut Terms, args: &[Term]) -> Result<Vec<Term>, SortError> {
    let convert = |&item: &Term| {
        if terms.matches(Op::SeqNth, item).is_none_or(|[text, _]| !terms.is_string(text)) {
            return Ok(item);
        }
        let sort = terms.sorts.instance_of(Predefined::Character, &[])?;
        let place = build!(terms, (IntToBv[PLANE_WIDTH] item));
        let first = terms.make_sorted(Op::Construct(0), &[place], sort);
        Ok((1..PLANES).fold(first, |lower, plane| {
            let start = terms.number(Rational::from(i64::from(plane << PLANE_WIDTH)), Sort::INT);
            build!(terms, (Ite (Le start item) {terms.make_sorted(Op::Construct(plane), &[place], sort)} lower))
        }))
    };
    args.iter().map(convert).collect()
}
