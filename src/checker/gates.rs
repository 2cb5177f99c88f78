//! A graph of Boolean gates, and the textbook circuits on words.
//!
//! Gates are shared, and are simplified only where an input is constant or repeated. The solver builds the same
//! circuits when it writes a proof, so an equal function is an equal node.

use rustc_hash::FxHashMap;

/// Twice the number of a gate, plus one if it is inverted. Gate 0 is true.
pub(super) type Bit = u32;
/// The least significant bit first.
pub(super) type Word = Vec<Bit>;

pub(super) const TRUE: Bit = 0;
pub(super) const FALSE: Bit = 1;

/// Each gate is `ite(condition, then, otherwise)`, and is younger than those. An input has three times `TRUE`.
pub(super) struct Gates {
    pub all: Vec<[Bit; 3]>,
    numbers: FxHashMap<[Bit; 3], Bit>,
}

impl Default for Gates {
    fn default() -> Self {
        Self { all: vec![[TRUE; 3]], numbers: FxHashMap::default() }
    }
}

pub(super) fn not(word: &[Bit]) -> Word {
    word.iter().map(|bit| bit ^ 1).collect()
}

pub(super) fn constants(word: &[Bit]) -> usize {
    word.iter().filter(|&&bit| bit <= FALSE).count()
}

impl Gates {
    pub fn input(&mut self) -> Bit {
        self.all.push([TRUE; 3]);
        2 * (self.all.len() as Bit - 1)
    }

    fn gate(&mut self, gate: [Bit; 3]) -> Bit {
        *self.numbers.entry(gate).or_insert_with(|| {
            self.all.push(gate);
            2 * (self.all.len() as Bit - 1)
        })
    }

    pub fn and(&mut self, a: Bit, b: Bit) -> Bit {
        match (a.min(b), a.max(b)) {
            (a, b) if a == FALSE || a == b ^ 1 => FALSE,
            (a, b) if a == TRUE || a == b => b,
            (a, b) => self.gate([a, b, FALSE]),
        }
    }

    pub fn or(&mut self, a: Bit, b: Bit) -> Bit {
        self.and(a ^ 1, b ^ 1) ^ 1
    }

    pub fn xor(&mut self, a: Bit, b: Bit) -> Bit {
        let plain = match (a.min(b) & !1, a.max(b) & !1) {
            (a, b) if a == b => FALSE,
            (TRUE, b) => b ^ 1,
            (a, b) => self.gate([a, b ^ 1, b]),
        };
        plain ^ ((a ^ b) & 1)
    }

    pub fn mux(&mut self, c: Bit, t: Bit, e: Bit) -> Bit {
        match () {
            () if c & 1 == 1 => self.mux(c ^ 1, e, t),
            () if c == TRUE || t == e => t,
            () if t == TRUE || t == c => self.or(c, e),
            () if t == FALSE || t == c ^ 1 => self.and(c ^ 1, e),
            () if e == TRUE || e == c ^ 1 => self.or(c ^ 1, t),
            () if e == FALSE || e == c => self.and(c, t),
            () if t == e ^ 1 => self.xor(c, e),
            () => self.gate([c, t & !1, e ^ (t & 1)]) ^ (t & 1),
        }
    }

    fn majority(&mut self, a: Bit, b: Bit, c: Bit) -> Bit {
        if c <= FALSE {
            return if c == TRUE { self.or(a, b) } else { self.and(a, b) };
        }
        let differ = self.xor(a, b);
        self.mux(differ, c, a)
    }

    pub fn all(&mut self, bits: &[Bit]) -> Bit {
        bits.iter().fold(TRUE, |all, &bit| self.and(all, bit))
    }

    pub fn zip(
        &mut self,
        a: &[Bit],
        b: &[Bit],
        mut gate: impl FnMut(&mut Self, Bit, Bit) -> Bit,
    ) -> Word {
        a.iter().zip(b).map(|(&a, &b)| gate(self, a, b)).collect()
    }

    pub fn choose(&mut self, condition: Bit, then: &[Bit], otherwise: &[Bit]) -> Word {
        self.zip(then, otherwise, |gates, a, b| gates.mux(condition, a, b))
    }

    pub fn equal(&mut self, a: &[Bit], b: &[Bit]) -> Bit {
        let differences = self.zip(a, b, Self::xor);
        self.all(&not(&differences))
    }

    /// The borrow out of `a - b`. Sign bits count the other way round.
    pub fn less(&mut self, a: &[Bit], b: &[Bit], is_signed: bool) -> Bit {
        (0..a.len()).fold(FALSE, |less, at| {
            let sign = Bit::from(is_signed && at + 1 == a.len());
            self.majority(a[at] ^ sign ^ 1, b[at] ^ sign, less)
        })
    }

    /// The sum and the carry out. It is as long as the shorter operand.
    pub fn add(&mut self, a: &[Bit], b: &[Bit], mut carry: Bit) -> (Word, Bit) {
        let sum = self.zip(a, b, |gates, a, b| {
            let half = gates.xor(a, b);
            let bit = gates.xor(half, carry);
            carry = gates.majority(a, b, carry);
            bit
        });
        (sum, carry)
    }

    pub fn subtract(&mut self, a: &[Bit], b: &[Bit]) -> (Word, Bit) {
        self.add(a, &not(b), TRUE)
    }

    pub fn negate(&mut self, a: &[Bit]) -> Word {
        self.subtract(&vec![FALSE; a.len()], a).0
    }

    /// With one row for each bit of the operand that has more constant bits. If all are, a run of three or
    /// more ones is one subtraction and one addition.
    pub fn multiply(&mut self, a: &[Bit], b: &[Bit]) -> Word {
        let (a, rows) = if constants(a) > constants(b) { (b, a) } else { (a, b) };
        let (mut product, mut carry) = (vec![FALSE; a.len()], false);
        let (is_constant, is_set) =
            (constants(rows) == rows.len(), |at: usize| rows.get(at) == Some(&TRUE));
        for shift in 0..a.len() {
            let upper = &product[shift..];
            let (sum, _) = if !is_constant {
                let row: Word =
                    a[..upper.len()].iter().map(|&bit| self.and(bit, rows[shift])).collect();
                self.add(upper, &row, FALSE)
            } else if is_set(shift) != carry {
                carry = is_set(shift + 1) && (carry || is_set(shift + 2));
                if carry { self.subtract(upper, a) } else { self.add(upper, a, FALSE) }
            } else {
                continue;
            };
            product[shift..].copy_from_slice(&sum);
        }
        product
    }

    /// The quotient and the remainder, by long division. Zero fits every time, as the standard wants.
    pub fn divide(&mut self, a: &[Bit], b: &[Bit]) -> [Word; 2] {
        // Whether the divisor has no bit set from each position up.
        let mut is_short = vec![TRUE; b.len() + 1];
        for at in (0..b.len()).rev() {
            is_short[at] = self.and(is_short[at + 1], b[at] ^ 1);
        }
        let (mut quotient, mut remainder) = (vec![FALSE; a.len()], Word::new());
        for at in (0..a.len()).rev() {
            remainder.insert(0, a[at]);
            let (difference, is_enough) = self.subtract(&remainder, &b[..remainder.len()]);
            quotient[at] = self.and(is_enough, is_short[remainder.len()]);
            remainder = self.choose(quotient[at], &difference, &remainder);
        }
        [quotient, remainder]
    }

    pub fn shift_right(&mut self, a: &[Bit], distance: &[Bit], fill: Bit) -> Word {
        let (stages, mut word) = (a.len().next_power_of_two().ilog2() as usize, a.to_vec());
        for (stage, &bit) in distance[..stages].iter().enumerate() {
            let shifted: Word =
                (0..a.len()).map(|at| *word.get(at + (1 << stage)).unwrap_or(&fill)).collect();
            word = self.choose(bit, &shifted, &word);
        }
        let is_in_range = self.all(&not(&distance[stages..]));
        self.choose(is_in_range, &word, &vec![fill; a.len()])
    }
}
