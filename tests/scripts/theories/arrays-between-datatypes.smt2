; A new index need not make an array new, so the datatype around the array is valued later.
(set-option :technique.opaque false)
(declare-datatypes ((D0 0)) (((c0_0 (s0_0_0 (_ BitVec 1)))(c0_1 (s0_1_0 D0)))))
(declare-datatypes ((D1 0)) (((c1_0 (s1_0_0 (Array D0 (_ BitVec 65))))(c1_1 (s1_1_0 D1) (s1_1_1 (_ BitVec 65)))(c1_2 (s1_2_0 D1) (s1_2_1 D1)))))
(declare-const x_5 (_ BitVec 1))
(declare-const x_6 (_ BitVec 65))
(declare-const x_8 D0)
(declare-const x_9 (Array D0 (_ BitVec 65)))
(declare-const x_10 D1)
(declare-const x_12 D1)
(assert (= (s1_2_0 x_12) (s1_1_0 x_10)))
(check-sat-assuming ((not (= x_5 #b1))))
;> sat
(declare-const x_22 D1)
(assert (distinct x_22 (c1_0 x_9)))
(check-sat)
;> sat
