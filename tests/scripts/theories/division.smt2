(declare-const x Int)
(declare-const y Int)
(check-sat)
;> sat
(get-value ((div (- 7) 2) (mod (- 7) 2) (div 7 (- 2)) (mod 7 (- 2)) (div (- 7) (- 2)) (to_int (- 1.5))))
;> (((div (- 7) 2) (- 4)) ((mod (- 7) 2) 1) ((div 7 (- 2)) (- 3)) ((mod 7 (- 2)) 1) ((div (- 7) (- 2)) 4) ((to_int (- 1.5)) (- 2)))
; Division by zero is some function of the dividend, and each operator has its own.
(check-sat-assuming ((distinct (div x 0) (div y 0) (mod x 0) x)))
;> sat
(check-sat-assuming ((<= x y x) (distinct (div x 0) (div y 0))))
;> unsat
(check-sat-assuming (((_ divisible 6) x) (= (mod x 4) 1)))
;> unsat
(check-sat-assuming ((is_int (/ x 2)) (is_int (/ (+ x 1) 2))))
;> unsat
(assert (= (* 340282366920938463463374607431768211457 x) (+ (* 2 y) 1)))
(assert (< 0 x 3))
(check-sat)
;> sat
(get-value (y))
;> ((y 170141183460469231731687303715884105728))
