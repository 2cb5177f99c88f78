; Terms that are only compared get values that differ, also once arithmetic comes to read them.
(declare-fun f (Int) Int)
(declare-const x Int)
(declare-const y Int)
(assert (distinct (f x) (f y) (f (f x)) 0))
(check-sat)
;> sat
(assert (<= 0 (f x) 1))
(assert (<= 0 (f y) 2))
(check-sat)
;> sat
(get-value ((f x) (f y)))
;> (((f x) 1) ((f y) 2))
(check-sat-assuming ((<= 0 (f (f x)) 2)))
;> unsat
(check-sat-assuming ((<= x y) (<= y x)))
;> unsat
