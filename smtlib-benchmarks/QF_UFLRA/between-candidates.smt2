; Over the reals there is room between 1 and 2.
(set-logic QF_UFLRA)
(set-info :status sat)
(declare-fun colour (Real) Real)
(declare-const x Real)
(assert (<= 1 x 2))
(assert (distinct (colour x) (colour 1) (colour 2)))
(check-sat)
