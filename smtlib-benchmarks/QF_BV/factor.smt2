; Two bytes whose product is 48,443.
(set-logic QF_BV)
(set-info :status sat)
(declare-const p (_ BitVec 8))
(declare-const q (_ BitVec 8))
(assert (= (bvmul ((_ zero_extend 8) p) ((_ zero_extend 8) q)) (_ bv48443 16)))
(check-sat)
