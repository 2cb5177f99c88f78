; Rounding down twice can lose one more than rounding the sum, but not two.
(set-logic QF_LIRA)
(set-info :status unsat)
(declare-const x Real)
(declare-const y Real)
(assert (> (to_int (+ x y)) (+ (to_int x) (to_int y) 1)))
(check-sat)
