//! A macro that spares the number types the repeated forms of their operators.

/// Derives the by-value and assigning forms of an operator from its `&a op &b` form.
macro_rules! forward_operator {
    ($type:ty, $trait:ident::$method:ident $(, $assign_trait:ident::$assign:ident)?) => {
        impl std::ops::$trait<&$type> for $type {
            type Output = $type;
            #[inline]
            fn $method(self, other: &$type) -> $type {
                std::ops::$trait::$method(&self, other)
            }
        }
        $(impl std::ops::$assign_trait<&$type> for $type {
            #[inline]
            fn $assign(&mut self, other: &$type) {
                *self = std::ops::$trait::$method(&*self, other);
            }
        })?
    };
}

pub(super) use forward_operator;
