//! The macro that writes a term as it would stand in a script. It checks no sorts.

/// Builds a term from nested applications: `build!(terms, (Not (Eq a {expression})))`.
macro_rules! build {
    ($terms:ident, ($op:ident [$($index:expr),*] $($arg:tt)+)) => {{
        let args = [$(build!($terms, $arg)),+];
        $terms.make(Op::$op($($index),*), &args)
    }};
    ($terms:ident, ($op:ident $($arg:tt)+)) => {{
        let args = [$(build!($terms, $arg)),+];
        $terms.make(Op::$op, &args)
    }};
    ($terms:ident, {$term:expr}) => { $term };
    ($terms:ident, $term:ident) => { $term };
}
