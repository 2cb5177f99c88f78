; A function of one bit cannot take three values.
(set-logic QF_UFBV)
(set-info :status unsat)
(declare-fun hash ((_ BitVec 1)) (_ BitVec 32))
(declare-const a (_ BitVec 1))
(declare-const b (_ BitVec 1))
(declare-const c (_ BitVec 1))
(assert (distinct (hash a) (hash b) (hash c)))
(check-sat)
