//! Floating-point formats: the widths of the exponent and of the significand.

/// The exponent of a product must fit a machine word.
pub const MAX_EXPONENT_WIDTH: u32 = 60;
/// It keeps each operation on a value short.
pub const MAX_PRECISION: u32 = 4096;

/// Invariant: both widths are at least 2, and within the limits.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Format {
    exponent_width: u16,
    precision: u16,
}

impl Format {
    pub const SINGLE: Self = Self { exponent_width: 8, precision: 24 };
    pub const DOUBLE: Self = Self { exponent_width: 11, precision: 53 };

    pub fn new(exponent_width: u32, precision: u32) -> Option<Self> {
        let fits = (2..=MAX_EXPONENT_WIDTH).contains(&exponent_width)
            && (2..=MAX_PRECISION).contains(&precision);
        fits.then_some(Self { exponent_width: exponent_width as u16, precision: precision as u16 })
    }

    pub fn exponent_width(self) -> u32 {
        self.exponent_width.into()
    }

    /// The width of the significand, with its hidden bit.
    pub fn precision(self) -> u32 {
        self.precision.into()
    }

    /// The width of the sign, the exponent and the stored bits of the significand together.
    pub fn width(self) -> u32 {
        self.exponent_width() + self.precision()
    }

    /// What is added to an exponent to store it. It is also the greatest exponent.
    pub fn bias(self) -> i64 {
        (1 << (self.exponent_width - 1)) - 1
    }

    /// The exponent of the least normal number.
    pub fn min_exponent(self) -> i64 {
        1 - self.bias()
    }

    /// Whether each value of `other` is one of this format.
    pub fn includes(self, other: Self) -> bool {
        self.exponent_width >= other.exponent_width && self.precision >= other.precision
    }

    /// The number of values, saturating. Only one of them is NaN.
    pub fn size(self) -> u64 {
        match self.width() {
            width @ ..=64 => ((1u128 << width) - (1 << self.precision) + 3) as u64,
            _ => u64::MAX,
        }
    }
}
