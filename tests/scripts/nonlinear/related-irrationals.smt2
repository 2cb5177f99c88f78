; flags: --rlimit=10000000
; Each value is a root of a polynomial over the one before it, so they all lie in one number field.
(declare-const a Real)
(declare-const x Real)
(assert (= (^ a 5) (+ a 3)))
(assert (= (+ (^ x 4) (* a x)) (+ a 7)))
(check-sat-assuming ((> (* a x x x) (/ 1 x))))
;> sat
(get-value ((- (+ (^ x 5) (* a x x)) (* x (+ a 7)))))
;> (((- (+ (^ x 5) (* a x x)) (* x (+ a 7))) 0.0))
(reset)
(declare-const a Real)
(declare-const q Real)
; The cells of a end at roots of a high degree.
(get-qe (exists ((x Real)) (and (= (* a x x x) 3) (distinct (^ x 4) (+ (* a x) 1)))))
;> (or (> (+ (* 3.0 (* a a a a a a)) (* 81.0 (* a a))) (+ 81.0 (* 26.0 (* a a a a)))) (and (> a 0.0) (> (+ 81.0 (* 26.0 (* a a a a))) (+ (* 3.0 (* a a a a a a)) (* 81.0 (* a a))))) (and (< a 0.0) (> (+ 81.0 (* 26.0 (* a a a a))) (+ (* 3.0 (* a a a a a a)) (* 81.0 (* a a))))))
; Two equations have a common root.
(get-qe (exists ((x Real)) (and (= (^ x 4) (+ (* a x) 1)) (= (* x x) (+ x q)))))
;> (or (and (> (+ 1.0 (* 2.0 q)) a) (= (+ (* 4.0 q) (* 2.0 (* q q)) (* a a q)) (+ a (* q q q q) (* 3.0 (* a q q)) (* a q)))) (and (= (+ (* 4.0 q) (* 2.0 (* q q)) (* a a q)) (+ a (* q q q q) (* 3.0 (* a q q)) (* a q))) (> a (+ 1.0 (* 2.0 q)))) (and (= (+ (* 4.0 q) (* 2.0 (* q q))) (+ 1.0 a)) (>= q (/ (- 1) 4)) (= (+ 1.0 (* 2.0 q)) a)))
; The quantifier that divides is closed, and its guard lies under another.
(get-qe (forall ((x Real)) (= (> (* x x) a) (exists ((y Real)) (and (distinct a 2) (> (/ (* y y) (- a 2)) y))))))
;> (< a 0.0)
; The divisor is the outer variable.
(get-qe (exists ((x Real)) (= (> (* x x) 9) (exists ((y Real)) (and (distinct x 2) (= (/ y (- x 2)) 1) (> (* a y) (* y y)))))))
;> true
