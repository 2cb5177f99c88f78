//! Knuth-Bendix orders (KBO; Knuth and Bendix, 1970), on a datatype whose fields are all of that
//! type.
//!
//! Each constructor has a weight, and a tree weighs the sum of its nodes. Trees compare by weight,
//! then by the precedence of their heads, then by their first different fields. With all weights 1
//! and `a` before `b`, for example, `a < b < f(a) < f(b)`.

use super::{Op, Sort, Sorts};

/// The greatest weight of a constructor. Models fill tables that are indexed by weight, so it is
/// limited.
pub const MAX_WEIGHT: u32 = 100_000;

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Symbol {
    pub constructor: u32,
    pub arity: usize,
    pub weight: usize,
}

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub struct Order {
    pub sort: Sort,
    /// In rising precedence.
    pub symbols: Vec<Symbol>,
}

impl Order {
    /// Takes constructors with their weights, in rising precedence.
    pub fn new(sorts: &Sorts, sort: Sort, weights: &[(u32, u32)]) -> Result<Self, &'static str> {
        let constructors = sorts.constructors(sort);
        let mut listed: Vec<u32> = weights.iter().map(|&(constructor, _)| constructor).collect();
        listed.sort_unstable();
        if !listed.into_iter().eq(0..constructors.len() as u32) {
            return Err("an order must list each constructor of its datatype once");
        }
        let mut fields = constructors.iter().flat_map(|constructor| &constructor.fields);
        if sorts.is_coinductive(sort) || fields.any(|field| field.sort != sort) {
            return Err("an order needs a datatype whose fields are all of that datatype");
        }
        let symbols = weights.iter().map(|&(constructor, weight)| Symbol {
            constructor,
            arity: constructors[constructor as usize].fields.len(),
            weight: weight as usize,
        });
        let symbols: Vec<Symbol> = symbols.collect();
        for (rank, symbol) in symbols.iter().enumerate().filter(|(_, symbol)| symbol.weight == 0) {
            match symbol.arity {
                0 => return Err("a constructor without fields must have a positive weight"),
                1 if rank + 1 < symbols.len() => {
                    return Err("a constructor with one field and weight 0 must come last");
                }
                _ => {}
            }
        }
        Ok(Self { sort, symbols })
    }

    pub fn rank(&self, constructor: u32) -> usize {
        self.symbols.iter().position(|symbol| symbol.constructor == constructor).unwrap_or(0)
    }

    pub fn is_infinite(&self) -> bool {
        self.symbols.iter().any(|symbol| symbol.arity > 0)
    }

    /// Whether there are trees of arbitrarily large weight. An infinite order need not have them,
    /// if its only constructor with a field has weight 0.
    pub fn has_unbounded_weights(&self) -> bool {
        self.symbols.iter().any(|symbol| symbol.arity > 1 || symbol.arity * symbol.weight > 0)
    }

    /// Whether some weight has infinitely many trees, so that some trees have no predecessor.
    pub fn has_limits(&self) -> bool {
        self.symbols.iter().any(|symbol| symbol.arity == 1 && symbol.weight == 0)
    }

    /// Whether an operator of this order has a value at every argument. No term applies any other.
    pub fn is_total(&self, op: Op) -> bool {
        match op {
            Op::Next(_) | Op::Previous(_) => self.is_infinite(),
            Op::Least(_) => self.has_unbounded_weights(),
            _ => true,
        }
    }

    /// The constructor that is the least tree.
    pub fn first(&self) -> Symbol {
        let leaves = self.symbols.iter().filter(|symbol| symbol.arity == 0);
        *leaves.min_by_key(|symbol| symbol.weight).expect("a datatype has a finite value")
    }

    /// The least weight that a node on top of a tree can add to it.
    pub fn least_step(&self) -> usize {
        self.steps().min().unwrap_or(0)
    }

    /// The same, among the nodes that add any.
    pub fn growth(&self) -> usize {
        self.steps().filter(|&step| step > 0).min().unwrap_or(0)
    }

    fn steps(&self) -> impl Iterator<Item = usize> {
        let inner = self.symbols.iter().filter(|symbol| symbol.arity > 0);
        inner.map(|symbol| symbol.weight + (symbol.arity - 1) * self.first().weight)
    }
}
