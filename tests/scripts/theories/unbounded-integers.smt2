(declare-const x Int)
(declare-const y Int)
(declare-const z Int)
(check-sat-assuming ((= (+ x y) (* 2 z)) (= (- x y) 1)))
;> unsat
(check-sat-assuming ((= (+ (* 6 x) (* 10 y)) (* 4 z)) (<= 1 (- (* 3 x) (* 3 y) z) 2) (= (mod z 3) 0)))
;> unsat
; A prism with a triangular base that holds no integer point.
(check-sat-assuming ((<= (+ (- x z) (* 2 (- y z))) 2) (>= (- (* 2 (- x z)) (- y z)) 1) (>= (- (* 3 (- y z)) (- x z)) 1)))
;> unsat
(check-sat-assuming ((= (+ (* 6 x) (* 10 y) (* 15 z)) 1) (> x 1000) (> y 1000)))
;> sat
(reset)
; Only strict bounds keep the difference from being an integer.
(declare-const r Real)
(declare-const m Int)
(declare-const n Int)
(check-sat-assuming ((<= r m r) (< n r (+ n 1))))
;> unsat
