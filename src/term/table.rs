//! The one table of operators, and that of sorts: which theory owns each, and how the search treats it.
//!
//! Both are exhaustive, so a new operator or sort does not compile until it has its row.

use super::{Linear, Op, Sort, SortKind, Sorts, Term, Terms};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum TheoryId {
    /// Connectives, equality and declared functions, which the kernel handles itself.
    Core,
    Linear,
    Nonlinear,
    BitVectors,
    Floats,
    Arrays,
    Datatypes,
    Sequences,
    Quantifiers,
    #[cfg(test)]
    Gcd,
}

/// What becomes of a term when it is internalised.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Form {
    /// Rewriting replaces it by other operators, or it occurs only under a binder.
    Absent,
    /// Its owner encodes it. It gets an e-node without arguments, if it needs one.
    Leaf,
    /// An e-node with arguments. Equal arguments give equal results, also where two scalars are in
    /// different classes and only happen to have one value.
    Function,
    /// The same, but congruence for scalar arguments that only happen to have one value is left to
    /// its owner.
    OwnedFunction,
    /// A function whose results differ from those of every other constructor.
    Constructor,
}

/// How much of an operator's meaning the standard fixes. A model chooses the rest.
#[derive(Clone, Copy, PartialEq)]
pub enum Meaning {
    Total,
    /// It is open at some arguments, as division is at zero.
    Partial,
    Free,
}

/// Whether a trigger can match an operator, and which sort tells its overloads apart.
#[derive(Clone, Copy, PartialEq)]
pub enum Matching {
    Never,
    ByResult,
    ByFirstArgument,
}

#[derive(Clone, Copy)]
pub struct OpInfo {
    pub owner: TheoryId,
    pub form: Form,
    pub meaning: Meaning,
    pub matching: Matching,
    /// Whether it only passes scalars around, and never computes with them.
    pub is_parametric: bool,
}

impl OpInfo {
    const fn new(owner: TheoryId, form: Form) -> Self {
        Self {
            owner,
            form,
            meaning: Meaning::Total,
            matching: Matching::Never,
            is_parametric: false,
        }
    }

    const fn meaning(self, meaning: Meaning) -> Self {
        Self { meaning, ..self }
    }

    const fn matched(self, matching: Matching) -> Self {
        Self { matching, ..self }
    }

    const fn parametric(self) -> Self {
        Self { is_parametric: true, ..self }
    }

    pub fn is_application(self) -> bool {
        matches!(self.form, Form::Function | Form::OwnedFunction | Form::Constructor)
    }
}

impl Op {
    /// The row of this operator. [`Terms::info`] adjusts it where the arguments matter.
    #[rustfmt::skip]
    #[inline]
    pub const fn info(self) -> OpInfo {
        use {Form::*, Matching::*, Meaning::*, Op::*, TheoryId::*};
        const fn row(owner: TheoryId, form: Form) -> OpInfo {
            OpInfo::new(owner, form)
        }
        match self {
            True | False | Not | And | Or | Eq | Distinct | Ite | Element(_) => row(Core, Leaf),
            Apply(_) => row(Core, Function).meaning(Free).matched(ByResult).parametric(),
            Skolem(_) => row(Core, Leaf).meaning(Free),
            Xor | Implies | Call(_) => row(Core, Absent),

            Number(_) | Add | Le | ToReal | ToInt => row(Linear, Leaf),
            Sub | Neg | Abs | Lt | Ge | Gt | IsInt => row(Linear, Absent),
            Mul => row(Nonlinear, OwnedFunction).matched(ByFirstArgument),
            Div | IntDiv | Mod => row(Nonlinear, Function).meaning(Partial).matched(ByFirstArgument),
            Root(_) | Radical(_) => row(Nonlinear, Leaf),

            Bits(_) | Concat | Extract(..) | SignExtend(_) | BvNot | BvAnd | BvOr | BvXor | BvNeg
            | BvAdd | BvMul | BvUdiv | BvUrem | BvShl | BvLshr | BvAshr | BvUlt | BvSlt | UbvToInt
            | IntToBv(_) => row(BitVectors, Leaf),
            BvNand | BvNor | BvXnor | BvComp | BvRedOr | BvRedAnd | BvSub | BvSdiv | BvSrem | BvSmod
            | BvUle | BvUgt | BvUge | BvSle | BvSgt | BvSge | BvNegO | BvUaddO | BvSaddO | BvUsubO
            | BvSsubO | BvUmulO | BvSmulO | BvSdivO | SbvToInt | ZeroExtend(_) | Repeat(_)
            | RotateLeft(_) | RotateRight(_) | SymbolicExtract | SymbolicIntToBv => row(BitVectors, Absent),

            Float(_) | FpAbs | FpNeg | FpAdd | FpMul | FpDiv | FpFma | FpSqrt | FpRem | FpRoundToIntegral
            | FpLe | FpLt | FpEq | FpIsNormal | FpIsSubnormal | FpIsZero | FpIsInfinite | FpIsNan
            | FpIsNegative | FpFromBits(..) | FpConvert(..) | FpFromSbv(..) | FpFromUbv(..) => row(Floats, Leaf),
            FpFromReal(..) => row(Floats, Function),
            FpMin | FpMax | FpToReal | FpToBits | FpToUbv(_) | FpToSbv(_) => row(Floats, Function).meaning(Partial),
            Fp | FpSub | FpGe | FpGt | FpIsPositive => row(Floats, Absent),

            Select | Store => row(Arrays, OwnedFunction).matched(ByFirstArgument).parametric(),
            ConstArray => row(Arrays, OwnedFunction).matched(ByResult).parametric(),
            Default => row(Arrays, Function).matched(ByFirstArgument),
            Difference => row(Arrays, Leaf).meaning(Free).parametric(),
            Lambda | InfiniteUniverse => row(Arrays, Leaf),
            SetUnion | SetInter | SetMinus | SetCard => row(Arrays, Function).matched(ByFirstArgument),
            SetMember | SetSubset | SetSingleton | SetInsert | SetIsEmpty | SetComplement => row(Arrays, Absent),

            Construct(_) => row(Datatypes, Constructor).matched(ByResult).parametric(),
            Field(..) => row(Datatypes, Function).meaning(Partial).matched(ByFirstArgument).parametric(),
            Count(..) | Subterm | Below(_) => row(Datatypes, Function).matched(ByFirstArgument),
            Next(_) | Previous(_) | Least(_) => row(Datatypes, Function),
            Cyclic(_) => row(Datatypes, Leaf),
            Is(_) | BackReference(_) => row(Datatypes, Absent),

            SeqEmpty | Text(_) | SeqMap | SeqMapFrom | SeqFold | SeqFoldFrom => row(Sequences, Leaf),
            SeqUnit | SeqConcat | ReEquivalent => row(Sequences, Function),
            SeqLen | SeqExtract | SeqContains | SeqRev | SeqIndexOf | SeqReplace | SeqReplaceAll | StrLe
            | StrInRe | StrFromCode | StrToInt | StrFromInt | StrReplaceRe | StrReplaceReAll
                => row(Sequences, Function).matched(ByFirstArgument),
            SeqNth => row(Sequences, Function).meaning(Partial).matched(ByFirstArgument),
            SeqAt | SeqPrefix | SeqSuffix | SeqUpdate | SeqLastIndexOf | StrLt | StrIsDigit | StrToCode
                => row(Sequences, Absent),
            ReOf | ReNone | ReAll | ReAllChar | ReRange | ReConcat | ReUnion | ReInter | ReDiff | ReComp
            | ReStar | RePlus | ReOpt | ReLoop(..) => row(Sequences, Leaf),

            Forall => row(Quantifiers, Leaf),
            Exists | Bound(_) | Hinted | Trigger | NoTrigger | Weight(_) | Tag(_) | Defines(..)
            | Closes => row(Quantifiers, Absent),

            #[cfg(test)]
            Op::Gcd => row(TheoryId::Gcd, Function),
        }
    }
}

impl Op {
    pub fn is_about_sequences(self) -> bool {
        self.info().owner == TheoryId::Sequences
    }
}

impl Sorts {
    #[inline]
    pub fn owner(&self, sort: Sort) -> TheoryId {
        match self.kind(sort) {
            SortKind::Int | SortKind::Real => TheoryId::Linear,
            SortKind::BitVec(_) | SortKind::SymbolicWidth(_) => TheoryId::BitVectors,
            SortKind::Float(_) => TheoryId::Floats,
            SortKind::Array(..) => TheoryId::Arrays,
            SortKind::Sequence(_) | SortKind::String | SortKind::Regex => TheoryId::Sequences,
            SortKind::Declared(..) if self.is_datatype(sort) || self.is_assumed_finite(sort) => {
                TheoryId::Datatypes
            }
            SortKind::Bool | SortKind::Declared(..) | SortKind::Parameter(_) => TheoryId::Core,
        }
    }

    /// Whether the owner of `sort` gives its terms values during the search. The terms of any other
    /// sort are e-nodes, whose classes get values only when a model is built.
    #[inline]
    pub fn is_scalar(&self, sort: Sort) -> bool {
        match self.kind(sort) {
            SortKind::Bool | SortKind::Int | SortKind::Real => true,
            SortKind::BitVec(_) | SortKind::SymbolicWidth(_) | SortKind::Float(_) => true,
            SortKind::Array(..) | SortKind::Sequence(_) | SortKind::String | SortKind::Regex => {
                false
            }
            SortKind::Declared(..) | SortKind::Parameter(_) => false,
        }
    }
}

impl Terms {
    #[inline]
    pub fn is_scalar(&self, term: Term) -> bool {
        self.sorts.is_scalar(self.sort(term))
    }

    /// The row of the operator of `term`, at its arguments.
    #[inline]
    pub fn info(&self, term: Term) -> OpInfo {
        let (mut info, args) = (self.op(term).info(), self.args(term));
        match self.op(term) {
            Op::Apply(_) if args.is_empty() => info.form = Form::Leaf,
            Op::Ite if !self.is_scalar(term) => info.form = Form::Function,
            Op::Eq if self.is_scalar(args[0]) => info.owner = self.sorts.owner(self.sort(args[0])),
            Op::Eq => info.form = Form::Function,
            Op::Mul if Linear::looks_through(self, term) => info = Op::Add.info(),
            Op::Div | Op::IntDiv | Op::Mod if self.is_value(args[1]) => {
                info.owner = TheoryId::Linear;
                if self.is_rounding(term) {
                    info.form = Form::Leaf;
                }
            }
            _ => {}
        }
        info
    }
}
