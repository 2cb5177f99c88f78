//! The operators of the public interface.

use crate::term;

macro_rules! operators {
    ($($plain:ident $name:literal,)*; $($indexed:ident($($index:ident),*) $spelling:literal,)*) => {
        /// A built-in operator, with its meaning in SMT-LIB.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Op {
            $(#[doc = concat!("`", $name, "`")] $plain,)*
            $(#[doc = concat!("`", $spelling, "`")] $indexed { $(#[doc = "An index."] $index: u32),* },)*
        }

        impl Op {
            pub(super) fn of(inner: term::Op) -> Option<Self> {
                match inner {
                    $(term::Op::$plain => Some(Op::$plain),)*
                    $(term::Op::$indexed($($index),*) => Some(Op::$indexed { $($index),* }),)*
                    _ => None,
                }
            }

            pub(super) fn inner(self) -> term::Op {
                match self {
                    $(Op::$plain => term::Op::$plain,)*
                    $(Op::$indexed { $($index),* } => term::Op::$indexed($($index),*),)*
                }
            }
        }
    };
}

operators! {
    Not "not", And "and", Or "or", Xor "xor", Implies "=>", Eq "=", Distinct "distinct", Ite "ite",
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
    SeqUnit "seq.unit", SeqConcat "seq.++` or `str.++", SeqLen "seq.len` or `str.len",
    SeqNth "seq.nth", SeqAt "seq.at` or `str.at", SeqExtract "seq.extract` or `str.substr",
    SeqPrefix "seq.prefixof` or `str.prefixof", SeqSuffix "seq.suffixof` or `str.suffixof",
    SeqContains "seq.contains` or `str.contains", SeqIndexOf "seq.indexof` or `str.indexof",
    SeqReplace "seq.replace` or `str.replace", SeqReplaceAll "seq.replace_all` or `str.replace_all",
    SeqUpdate "seq.update` or `str.update", SeqRev "seq.rev` or `str.rev",
    StrLt "str.<", StrLe "str.<=", StrIsDigit "str.is_digit", StrInRe "str.in_re",
    StrToCode "str.to_code", StrFromCode "str.from_code",
    StrToInt "str.to_int", StrFromInt "str.from_int",
    StrReplaceRe "str.replace_re", StrReplaceReAll "str.replace_re_all",
    ReOf "str.to_re", ReNone "re.none", ReAll "re.all", ReAllChar "re.allchar", ReRange "re.range",
    ReConcat "re.++", ReUnion "re.union", ReInter "re.inter", ReDiff "re.diff", ReComp "re.comp",
    ReStar "re.*", RePlus "re.+", ReOpt "re.opt",
    SetMember "set.member", SetSubset "set.subset", SetSingleton "set.singleton",
    SetInsert "set.insert", SetUnion "set.union", SetInter "set.inter", SetMinus "set.minus",
    SetCard "set.card",
    ;
    Extract(high, low) "(_ extract high low)",
    ZeroExtend(by) "(_ zero_extend by)",
    SignExtend(by) "(_ sign_extend by)",
    Repeat(times) "(_ repeat times)",
    RotateLeft(by) "(_ rotate_left by)",
    RotateRight(by) "(_ rotate_right by)",
    IntToBv(width) "(_ int_to_bv width)",
    FpFromBits(exponent_width, precision) "((_ to_fp exponent_width precision) encoding)",
    FpConvert(exponent_width, precision) "((_ to_fp exponent_width precision) mode float)",
    FpFromReal(exponent_width, precision) "((_ to_fp exponent_width precision) mode real)",
    FpFromSbv(exponent_width, precision) "((_ to_fp exponent_width precision) mode bits)",
    FpFromUbv(exponent_width, precision) "((_ to_fp_unsigned exponent_width precision) mode bits)",
    FpToUbv(width) "(_ fp.to_ubv width)",
    FpToSbv(width) "(_ fp.to_sbv width)",
    ReLoop(least, most) "(_ re.loop least most)`, with no upper bound if `most` is `u32::MAX",
}
