(declare-const x Real)
(assert (= (* 3 x) (- 1)))
(check-sat)
;> sat
(get-value (x (- x) (* 6 x) (* 0 x) 1.25 (to_int x)))
;> ((x (/ (- 1) 3)) ((- x) (/ 1 3)) ((* 6 x) (- 2.0)) ((* 0 x) 0.0) (1.25 (/ 5 4)) ((to_int x) (- 1)))
