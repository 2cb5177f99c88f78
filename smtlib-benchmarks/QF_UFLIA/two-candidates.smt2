; The integers are not convex: x is 1 or 2, although neither is implied.
(set-logic QF_UFLIA)
(set-info :status unsat)
(declare-fun colour (Int) Int)
(declare-const x Int)
(assert (< 0 x 3))
(assert (distinct (colour x) (colour 1) (colour 2)))
(check-sat)
