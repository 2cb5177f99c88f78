(declare-const x Real)
(declare-const y Real)
(declare-fun f (Real) Real)
(check-sat-assuming ((= (* x x) 2) (< x 0) (= (* y y y) (+ x 1))))
;> sat
(get-value (x y (* x x) (/ 1 x) (to_int x) (< y x)))
;> ((x (root-obj (+ (^ x 2) (- 2)) 1)) (y (root-obj (+ (^ x 6) (* (- 2) (^ x 3)) (- 1)) 1)) ((* x x) 2.0) ((/ 1 x) (root-obj (+ (* 2 (^ x 2)) (- 1)) 1)) ((to_int x) (- 2)) ((< y x) false))
(check-sat-assuming ((= y (root-obj (- (^ x 2) 2) 2)) (distinct (* y y) 2)))
;> unsat
(assert (= y (root-obj (+ (^ x 2) 1) 1)))
;> (error "line 10 column 15: expected a small polynomial in x with integer coefficients, and the place from 1 of one of its real roots")
; A circle and a hyperbola that touch, and ones that do not.
(check-sat-assuming ((<= (+ (* x x) (* y y)) 2) (>= (* x y) 1) (> x 0)))
;> sat
(get-value (x y))
;> ((x 1.0) (y 1.0))
(check-sat-assuming ((< (+ (* x x) (* y y)) 2) (>= (* x y) 1)))
;> unsat
; Motzkin's polynomial is not a sum of squares.
(check-sat-assuming ((< (+ (* x x x x y y) (* x x y y y y) 1) (* 3 x x y y))))
;> unsat
; An equality that follows by algebra reaches the functions.
(check-sat-assuming ((= (* x x x) (* y y y)) (distinct (f x) (f y))))
;> unsat
(check-sat-assuming ((= y 0) (distinct (* (/ x y) y) x)))
;> sat
(check-sat-assuming ((distinct y 0) (distinct (* (/ x y) y) x)))
;> unsat
; That x is zero follows only while y is not.
(declare-const z Real)
(declare-const w Real)
(assert (and (= (* x y) 0) (>= (+ x z w) 5) (<= z 1) (<= w 1)))
(check-sat-assuming ((> y 1)))
;> unsat
(check-sat-assuming ((> (* z z) 2)))
;> sat
