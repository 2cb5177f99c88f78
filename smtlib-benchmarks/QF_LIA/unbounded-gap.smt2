; The strip between the two lines is infinitely long, yet holds no integer point.
(set-logic QF_LIA)
(set-info :status unsat)
(declare-const x Int)
(declare-const y Int)
(assert (< 0 (- (* 3 x) (* 3 y)) 3))
(check-sat)
