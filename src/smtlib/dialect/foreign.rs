//! The sorts and operators that the standard, z3 or cvc5 has, and that we lack.
//!
//! A command that uses one is refused, where a misspelt name is a mistake. The difference is that
//! after a refused assertion no check says `sat`. Only names without a meaning are looked up here,
//! so a script may declare any of them.

use crate::term::{Op, Term, Terms};

/// Each field but the first is a list of words.
struct Theory {
    name: &'static str,
    sorts: &'static str,
    functions: &'static str,
    /// What comes before the dot in the names of its other functions.
    prefixes: &'static str,
}

const THEORIES: &[Theory] = &[
    Theory {
        name: "regular expressions over sequences",
        sorts: "RegEx",
        functions: "",
        prefixes: "",
    },
    Theory {
        name: "bags and relations",
        sorts: "Bag Relation Table",
        functions: "",
        prefixes: "bag rel table",
    },
    Theory {
        name: "tuples",
        sorts: "Tuple UnitTuple",
        functions: "mkTuple tupSel",
        prefixes: "tuple",
    },
    Theory { name: "nullable values", sorts: "Nullable", functions: "", prefixes: "nullable" },
    Theory { name: "finite fields", sorts: "FiniteField", functions: "", prefixes: "ff" },
    Theory { name: "separation logic", sorts: "", functions: "pto wand", prefixes: "sep" },
    Theory { name: "higher-order functions", sorts: "->", functions: "@ _", prefixes: "" },
    Theory {
        name: "transcendental functions",
        sorts: "",
        functions: "exp log ln sqrt pi euler sin cos tan csc sec cot sinh cosh tanh \
                    asin acos atan asinh acosh atanh arcsin arccos arctan arccsc arcsec arccot",
        prefixes: "real",
    },
];

/// What other solvers add to the theories that we have, as lists of words.
const OPERATORS: &[&str] = &[
    // Booleans and binders.
    "choice witness fmf.card",
    // Arithmetic.
    "div0 mod0 rem0 /0 ^0 div_total mod_total /_total",
    "iand piand band shl lshr ashr int.pow2 int.ispow2 int.log2 int.star-contains",
    // Bit-vectors.
    "bvudiv0 bvsdiv0 bvurem0 bvsrem0 bvsmod0 @bit @from_bools bvite bvultbv bvsltbv",
    // Floats.
    "to_fp_bv fp.to_ubv_total fp.to_sbv_total fp.to_real_total fp.min_total fp.max_total",
    "fp.to_ubv_I fp.to_sbv_I fp.to_real_I fp.min_i fp.max_i fp.to_ieee_bv_I",
    // Arrays.
    "array-ext eqrange",
    // Datatypes.
    "update",
    // Sets.
    "set-has-size card member singleton emptyset univset",
];

/// What comes before the dot in the names of further such operators.
const PREFIXES: &str = "str re seq set char";

/// The sorts that belong to no theory above.
const SORTS: &str = "bool bv Proof StringSequence FiniteSet";

fn has(list: &str, word: &str) -> bool {
    list.split_ascii_whitespace().any(|own| own == word)
}

/// The message that refuses `what`.
pub fn theory(what: &str, theory: &str) -> String {
    format!("{what} needs the theory of {theory}, which is not supported")
}

/// The message that refuses an undeclared sort or function, if it is no mistake.
pub fn name(name: &str, is_sort: bool) -> Option<String> {
    let prefix = name.split('.').next().unwrap_or(name);
    let owner = THEORIES.iter().find(|own| {
        if is_sort {
            has(own.sorts, name)
        } else {
            has(own.functions, name) || has(own.prefixes, prefix)
        }
    });
    if let Some(owner) = owner {
        return Some(theory(&format!("'{name}'"), owner.name));
    }
    let is_known = if is_sort {
        has(SORTS, name)
    } else {
        has(PREFIXES, prefix) || OPERATORS.iter().any(|list| has(list, name))
    };
    is_known.then(|| format!("'{name}' is an extension of another solver, and is not supported"))
}

/// How `op` is used here, if we reject these arguments and another solver does not.
pub fn form(terms: &Terms, op: Op, args: &[Term]) -> Option<&'static str> {
    use Op::*;
    match (op, args) {
        (Distinct | Xor, []) => Some("without arguments"),
        (Le | Lt | Ge | Gt | IntDiv | BvXnor, [_]) => Some("with one argument"),
        (ReOf | StrInRe, &[first, ..]) if terms.is_sequence(first) && !terms.is_string(first) => {
            Some("on a sequence that is not a string")
        }
        _ => None,
    }
}
