; x & -x has at most one bit set.
(set-logic QF_BV)
(set-info :status unsat)
(declare-const x (_ BitVec 32))
(define-const lowest (_ BitVec 32) (bvand x (bvneg x)))
(assert (distinct (bvand lowest (bvsub lowest #x00000001)) #x00000000))
(check-sat)
