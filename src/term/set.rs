//! Sort rules and builders for sets, which are arrays of Booleans.
//!
//! Only union, intersection, difference and cardinality are operators of their own. The others are
//! abbreviations: `x ∈ S` is a read, and `{x}` a write to the constant array of `false`.

use super::signature::{Checked, arity, at_least};
use super::{Op, Sort, SortError, SortKind, Sorts, Term, Terms};

impl Sorts {
    pub fn set_of(&mut self, member: Sort) -> Result<Sort, SortError> {
        self.make(SortKind::Array(member, Sort::BOOL))
    }

    /// The sort of the members, if `sort` is one of sets.
    pub fn member(&self, sort: Sort) -> Option<Sort> {
        self.array_parts(sort).filter(|parts| parts.1 == Sort::BOOL).map(|parts| parts.0)
    }
}

impl Terms {
    pub fn empty_set(&mut self, sort: Sort) -> Term {
        self.make_sorted(Op::ConstArray, &[Term::FALSE], sort)
    }

    /// Whether `index` is a member of a union, an intersection or a difference, by its operands.
    pub fn member_of_combination(&mut self, set: Term, index: Term) -> Term {
        let reads = self.unpack(set).map(|operand| self.make(Op::Select, &[operand, index]));
        self.combination(self.op(set), reads)
    }

    /// The connective that `op` applies to the elements of two sets.
    pub(super) fn combination(&mut self, op: Op, [a, b]: [Term; 2]) -> Term {
        let b = if op == Op::SetMinus { self.not(b) } else { b };
        self.make(if op == Op::SetUnion { Op::Or } else { Op::And }, &[a, b])
    }

    pub(super) fn check_set(&mut self, op: Op, args: &mut [Term]) -> Checked {
        use Op::*;
        match op {
            SetSingleton | SetCard | SetIsEmpty | SetComplement => arity(args, 1)?,
            SetMember | SetSubset => arity(args, 2)?,
            SetUnion | SetInter => at_least(args, 1)?,
            _ => at_least(args, 2)?,
        }
        let (last, sort) = (args.len() - 1, self.sort(args[args.len() - 1]));
        if op == SetSingleton {
            return self.sorts.set_of(sort).map(drop);
        }
        let member = self.sorts.member(sort).ok_or(self.not_a("a set", last, args))?;
        self.expect_from(
            0,
            &mut args[..last],
            if matches!(op, SetMember | SetInsert) { member } else { sort },
        )
    }

    /// What an abbreviation stands for, on arguments that have been checked.
    pub(super) fn abbreviated_set_term(&mut self, op: Op, args: &[Term]) -> Term {
        let (last, sort) = (args[args.len() - 1], self.sort(args[args.len() - 1]));
        match op {
            Op::SetMember => self.make(Op::Select, &[last, args[0]]),
            Op::SetInsert => {
                let members = args[..args.len() - 1].iter();
                members.rfold(last, |set, &member| self.make(Op::Store, &[set, member, Term::TRUE]))
            }
            Op::SetSingleton => {
                let sort = self.sorts.set_of(sort).expect("checked before");
                let empty = self.empty_set(sort);
                self.make(Op::Store, &[empty, last, Term::TRUE])
            }
            Op::SetComplement => {
                let all = self.make_sorted(Op::ConstArray, &[Term::TRUE], sort);
                self.make(Op::SetMinus, &[all, last])
            }
            _ => {
                let excess = if op == Op::SetSubset { self.make(Op::SetMinus, args) } else { last };
                let empty = self.empty_set(sort);
                self.make(Op::Eq, &[excess, empty])
            }
        }
    }
}
