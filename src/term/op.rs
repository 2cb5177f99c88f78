//! The operators. `model::meaning` says what each one means.

use super::handles::{BitsId, Func, NumberId, OrderId, Sort, TextId};
use crate::base::Idx;
use std::hash::{Hash, Hasher};
use std::mem::discriminant;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub enum Skolem {
    /// Where the second sequence starts in the first.
    Offset,
    /// Where the second sequence differs from the first, if put there at an offset.
    Mismatch,
    /// The length of the longest common prefix of two strings.
    CommonPrefix,
    /// How many parts of a sequence are replaced.
    Replacements,
    /// Where a match starts in a string, or if the index is 1, where it ends.
    Match(u32),
    /// Where a string is cut so that its parts are in those of a regular expression.
    Cut,
    /// An index that is none of the arguments.
    Outside,
    /// The size of a Venn region. The arguments are sets, and then elements that are left out. The
    /// index has a bit for each of the sets that the region lies in.
    RegionSize(u32),
    /// The n-th member of the set or region whose size is the argument.
    RegionMember(u32),
    /// A field of the node just above a subtree, or of a tree's leaf: by its position among all
    /// fields of the recursive group.
    Payload(u32),
}

impl Skolem {
    fn index(self) -> u64 {
        use Skolem::*;
        match self {
            Offset => 0,
            Mismatch => 1,
            CommonPrefix => 2,
            Replacements => 3,
            Cut => 4,
            Outside => 5,
            Payload(position) => 1 << 32 | u64::from(position),
            Match(end) => 2 << 32 | u64::from(end),
            RegionSize(mask) => 3 << 32 | u64::from(mask),
            RegionMember(number) => 4 << 32 | u64::from(number),
        }
    }
}

macro_rules! operators {
    (named { $($variant:ident $name:literal,)* } others { $($other:tt)* }) => {
        #[derive(Clone, Copy, Eq, PartialOrd, Ord, Debug)]
        pub enum Op { $($variant,)* $($other)* }

        /// A pattern for all named operators.
        macro_rules! named { () => { $(Op::$variant)|* } }

        impl Op {
            /// The operators that SMT-LIB writes as a plain symbol.
            pub const NAMED: &[(&str, Op)] = &[$(($name, Op::$variant),)*];

            pub fn name(self) -> Option<&'static str> {
                match self { $(Op::$variant => Some($name),)* _ => None }
            }
        }
    };
}

operators! {
    named {
        True "true", False "false", Not "not", And "and", Or "or", Xor "xor", Implies "=>",
        Eq "=", Distinct "distinct", Ite "ite",

        Add "+", Sub "-", Mul "*", Div "/", IntDiv "div", Mod "mod", Abs "abs",
        Le "<=", Lt "<", Ge ">=", Gt ">", ToReal "to_real", ToInt "to_int", IsInt "is_int",

        Select "select", Store "store",

        Concat "concat", BvNot "bvnot", BvAnd "bvand", BvOr "bvor", BvXor "bvxor",
        BvNand "bvnand", BvNor "bvnor", BvXnor "bvxnor", BvComp "bvcomp",
        BvRedOr "bvredor", BvRedAnd "bvredand",
        BvNeg "bvneg", BvAdd "bvadd", BvSub "bvsub", BvMul "bvmul",
        BvUdiv "bvudiv", BvUrem "bvurem", BvSdiv "bvsdiv", BvSrem "bvsrem", BvSmod "bvsmod",
        BvShl "bvshl", BvLshr "bvlshr", BvAshr "bvashr",
        BvUlt "bvult", BvUle "bvule", BvUgt "bvugt", BvUge "bvuge",
        BvSlt "bvslt", BvSle "bvsle", BvSgt "bvsgt", BvSge "bvsge",
        BvNegO "bvnego", BvUaddO "bvuaddo", BvSaddO "bvsaddo", BvUsubO "bvusubo",
        BvSsubO "bvssubo", BvUmulO "bvumulo", BvSmulO "bvsmulo", BvSdivO "bvsdivo",
        UbvToInt "ubv_to_int", SbvToInt "sbv_to_int",

        Fp "fp", FpAbs "fp.abs", FpNeg "fp.neg", FpAdd "fp.add", FpSub "fp.sub", FpMul "fp.mul",
        FpDiv "fp.div", FpFma "fp.fma", FpSqrt "fp.sqrt", FpRem "fp.rem",
        FpRoundToIntegral "fp.roundToIntegral", FpMin "fp.min", FpMax "fp.max",
        FpLe "fp.leq", FpLt "fp.lt", FpGe "fp.geq", FpGt "fp.gt", FpEq "fp.eq",
        FpIsNormal "fp.isNormal", FpIsSubnormal "fp.isSubnormal", FpIsZero "fp.isZero",
        FpIsInfinite "fp.isInfinite", FpIsNan "fp.isNaN", FpIsNegative "fp.isNegative",
        FpIsPositive "fp.isPositive", FpToReal "fp.to_real", FpToBits "fp.to_ieee_bv",

        SeqUnit "seq.unit", SeqConcat "seq.++", SeqLen "seq.len", SeqNth "seq.nth", SeqAt "seq.at",
        SeqExtract "seq.extract", SeqPrefix "seq.prefixof", SeqSuffix "seq.suffixof",
        SeqContains "seq.contains", SeqRev "seq.rev", SeqUpdate "seq.update",
        SeqIndexOf "seq.indexof", SeqLastIndexOf "seq.last_indexof",
        SeqReplace "seq.replace", SeqReplaceAll "seq.replace_all",
        SeqMap "seq.map", SeqMapFrom "seq.mapi", SeqFold "seq.foldl", SeqFoldFrom "seq.foldli",

        StrLt "str.<", StrLe "str.<=", StrIsDigit "str.is_digit", StrInRe "str.in_re",
        StrToCode "str.to_code", StrFromCode "str.from_code",
        StrToInt "str.to_int", StrFromInt "str.from_int",
        StrReplaceRe "str.replace_re", StrReplaceReAll "str.replace_re_all",

        ReOf "str.to_re", ReNone "re.none", ReAll "re.all", ReAllChar "re.allchar", ReRange "re.range",
        ReConcat "re.++", ReUnion "re.union", ReInter "re.inter", ReDiff "re.diff", ReComp "re.comp",
        ReStar "re.*", RePlus "re.+", ReOpt "re.opt",

        SetUnion "set.union", SetInter "set.inter", SetMinus "set.minus", SetCard "set.card",
        SetMember "set.member", SetSubset "set.subset", SetSingleton "set.singleton",
        SetInsert "set.insert", SetIsEmpty "set.is_empty", SetComplement "complement",
    }
    others {
        /// With the least and the greatest number of repetitions, which may be `regex::UNBOUNDED`.
        ReLoop(u32, u32),
        /// Whether two regular expressions have one language.
        ReEquivalent,
        /// The empty sequence, unless it is a string.
        SeqEmpty,
        /// A string literal.
        Text(TextId),
        Number(NumberId),
        Bits(BitsId),
        /// A floating-point literal, by its encoding.
        Float(BitsId),
        /// The n-th value of an uninterpreted sort.
        Element(u32),
        /// A declared function or constant.
        Apply(Func),
        /// A macro, expanded on use.
        Call(Func),
        /// A variable of one binder or macro, and no other.
        Bound(u32),
        /// The arguments of a binder are its variables, then its body.
        Forall,
        Exists,
        /// The body of a quantifier, followed by hints. The next six operators are the hints.
        Hinted,
        /// Terms that together should trigger an instance.
        Trigger,
        /// A term that should not be used as a trigger.
        NoTrigger,
        Weight(u32),
        /// The quantifier's name, as that of a function.
        Tag(Func),
        /// The quantifier defines the first function recursively, by the body of the second.
        Defines(Func, Func),
        /// The quantifier is an axiom of a transitive closure: the least relation that obeys them.
        Closes,
        /// The n-th real root of the polynomial with these coefficients, from the constant one up.
        Root(u32),
        /// The n-th root of a Real. For an even n it is not negative, and is zero if there is none.
        Radical(u32),
        /// The element of an array at almost all indices.
        Default,
        /// An array given by its element at the bound index.
        Lambda,
        Neg,
        ConstArray,
        /// The Skolem function of extensionality: an index at which two arrays differ, if there is
        /// one.
        Difference,
        /// The hypothesis that every uninterpreted sort is infinite.
        InfiniteUniverse,
        /// The n-th constructor of the term's sort.
        Construct(u32),
        /// A selector, by constructor and position.
        Field(u32, u32),
        /// How often a constructor of a sort occurs in a value, down its mutually recursive fields.
        Count(Sort, u32),
        /// Whether the first tree occurs in the second.
        Subterm,
        /// Whether the first tree is less than the second in a Knuth-Bendix order.
        Below(OrderId),
        /// A tree's successor, only in an infinite order.
        Next(OrderId),
        /// The tree whose successor this is, or else the tree itself. Only in an infinite order.
        Previous(OrderId),
        /// The least tree of some weight or more, only where weights are unbounded.
        Least(OrderId),
        /// A cyclic term (μ-term): the n-th of these constructor terms, which may refer to each
        /// other.
        Cyclic(u32),
        /// A back-reference to the n-th argument of the cyclic term around it.
        BackReference(u32),
        /// A Skolem function: something that a lemma about the arguments says exists.
        Skolem(Skolem),
        /// A tester.
        Is(u32),
        /// From the high bit down to the low one.
        Extract(u32, u32),
        ZeroExtend(u32),
        SignExtend(u32),
        Repeat(u32),
        RotateLeft(u32),
        RotateRight(u32),
        IntToBv(u32),
        /// `Extract` at symbolic positions. Its arguments are the two positions, then the
        /// bit-vector.
        SymbolicExtract,
        /// `IntToBv` at a symbolic width. Its arguments are the width, then the integer.
        SymbolicIntToBv,
        /// The float that a bit-vector encodes. The indices of this and the next four are the widths of
        /// the exponent and the significand.
        FpFromBits(u32, u32),
        /// From another format.
        FpConvert(u32, u32),
        FpFromReal(u32, u32),
        FpFromSbv(u32, u32),
        FpFromUbv(u32, u32),
        FpToUbv(u32),
        FpToSbv(u32),
        /// The greatest common divisor of two integers, for the example theory.
        #[cfg(test)]
        Gcd,
    }
}

// The derived comparison is too large to be inlined, though most comparisons are with a constant.
impl PartialEq for Op {
    #[inline(always)]
    fn eq(&self, other: &Self) -> bool {
        discriminant(self) == discriminant(other) && self.indices() == other.indices()
    }
}

impl Hash for Op {
    #[inline]
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        (discriminant(self), self.indices()).hash(hasher);
    }
}

impl Op {
    /// The names that operators on sequences have when those are strings.
    pub const NAMED_FOR_STRINGS: &[(&str, Op)] = &[
        ("str.++", Op::SeqConcat),
        ("str.len", Op::SeqLen),
        ("str.at", Op::SeqAt),
        ("str.substr", Op::SeqExtract),
        ("str.prefixof", Op::SeqPrefix),
        ("str.suffixof", Op::SeqSuffix),
        ("str.contains", Op::SeqContains),
        ("str.indexof", Op::SeqIndexOf),
        ("str.replace", Op::SeqReplace),
        ("str.replace_all", Op::SeqReplaceAll),
        ("str.rev", Op::SeqRev),
        ("str.update", Op::SeqUpdate),
    ];

    /// What tells apart the operators of one variant, in one word.
    #[inline(always)]
    fn indices(self) -> u64 {
        use Op::*;
        let pair = |high: usize, low: u32| (high as u64) << 32 | u64::from(low);
        match self {
            Number(id) => id.index() as u64,
            Bits(id) | Float(id) => id.index() as u64,
            Text(id) => id.index() as u64,
            Apply(func) | Call(func) | Tag(func) => func.index() as u64,
            Below(order) | Next(order) | Previous(order) | Least(order) => order.index() as u64,
            Element(n) | Bound(n) | Weight(n) | Root(n) | Radical(n) | Construct(n) | Cyclic(n)
            | BackReference(n) | Is(n) | ZeroExtend(n) | SignExtend(n) | Repeat(n)
            | RotateLeft(n) | RotateRight(n) | IntToBv(n) | FpToUbv(n) | FpToSbv(n) => n.into(),
            FpFromBits(e, p)
            | FpConvert(e, p)
            | FpFromReal(e, p)
            | FpFromSbv(e, p)
            | FpFromUbv(e, p) => pair(e as usize, p),
            Defines(func, body) => pair(func.index(), body.index() as u32),
            Field(high, low) | Extract(high, low) | ReLoop(high, low) => pair(high as usize, low),
            Count(sort, constructor) => pair(sort.index(), constructor),
            Skolem(skolem) => skolem.index(),
            named!()
            | SeqEmpty
            | ReEquivalent
            | Forall
            | Exists
            | Hinted
            | Trigger
            | NoTrigger
            | Closes
            | Lambda
            | Neg
            | ConstArray
            | Default
            | Difference
            | InfiniteUniverse
            | Subterm
            | SymbolicExtract
            | SymbolicIntToBv => 0,
            #[cfg(test)]
            Gcd => 0,
        }
    }

    pub fn is_binder(self) -> bool {
        matches!(self, Op::Forall | Op::Exists | Op::Lambda)
    }

    /// Whether its arguments get no value of their own in the search. They have bound variables or
    /// back-references, or they describe a language or a function.
    #[inline]
    pub fn hides_args(self) -> bool {
        self.is_binder()
            || matches!(self, Op::Cyclic(_))
            || self.builds_regex()
            || self.takes_function()
    }

    #[inline]
    pub fn builds_regex(self) -> bool {
        use Op::*;
        matches!(self, ReOf | ReNone | ReAll | ReAllChar | ReRange | ReConcat | ReUnion | ReInter)
            || matches!(self, ReDiff | ReComp | ReStar | RePlus | ReOpt | ReLoop(..))
    }

    /// Whether its first argument is a curried array that it applies to the items of its last.
    #[inline]
    pub fn takes_function(self) -> bool {
        matches!(self, Op::SeqMap | Op::SeqMapFrom | Op::SeqFold | Op::SeqFoldFrom)
    }

    /// Whether it combines two sets element by element.
    #[inline]
    pub fn combines_sets(self) -> bool {
        matches!(self, Op::SetUnion | Op::SetInter | Op::SetMinus)
    }

    pub fn order(self) -> Option<OrderId> {
        match self {
            Op::Below(order) | Op::Next(order) | Op::Previous(order) | Op::Least(order) => {
                Some(order)
            }
            _ => None,
        }
    }

    /// Whether this compares bit-vectors or tests them for overflow.
    pub fn is_bitvec_predicate(self) -> bool {
        (Op::BvUlt..=Op::BvSdivO).contains(&self)
    }
}
