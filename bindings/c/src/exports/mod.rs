//! The exported functions, by subject. Their names, arguments and meanings are those that z3 documents.
#![allow(non_snake_case)]

/// Exports a function for each operator, which takes its indices and then its arguments.
macro_rules! builders {
    ($($name:ident $([$($index:ident),*])? ($($arg:ident),*) $operator:literal,)*) => {
        api! {$(
            fn $name(_ $($(, $index: u32)*)? $(, $arg: $crate::ast::Ast)*) -> $crate::ast::Ast {
                $crate::operators::apply_indexed($operator, &[$($($index.into()),*)?], &[$($arg),*])?
            }
        )*}
    };
}

/// The same, for operators that take an array of arguments.
macro_rules! variadic_builders {
    ($($name:ident $operator:literal,)*) => {
        api! {$(
            fn $name(_, count: u32, args: $crate::boundary::Items<$crate::ast::Ast>) -> $crate::ast::Ast {
                $crate::operators::apply($operator, &args.take(count)?)?
            }
        )*}
    };
}

mod containers;
mod contexts;
mod datatypes;
mod floats;
mod inspect;
mod models;
mod numerals;
mod optimize;
mod quantifiers;
mod solvers;
mod sorts;
mod strings;
mod terms;
mod text;
mod unsupported;
