(declare-const a Real)
(declare-const b Real)
(declare-const n Int)
(declare-fun f (Real) Real)
; A parameter as the coefficient of the variable.
(push)
(assert (forall ((x Real)) (<= (* a x) 1)))
(check-sat)
;> sat
(get-value (a))
;> ((a 0.0))
(check-sat-assuming ((distinct a 0)))
;> unsat
(pop)
; Roots and reciprocals exist, but not all square roots.
(push)
(assert (forall ((x Real)) (=> (> x 0) (exists ((y Real)) (= (* y y) x)))))
(assert (forall ((x Real)) (exists ((y Real)) (= (+ (^ y 5) (* a y)) x))))
(assert (forall ((x Real)) (=> (distinct x 0) (exists ((y Real)) (= (/ 1 y) x)))))
(check-sat)
;> sat
(assert (forall ((x Real)) (=> (> x b) (exists ((y Real)) (= (^ y 4) x)))))
(check-sat-assuming ((< b 0)))
;> unsat
(pop)
; Squaring is continuous, but not uniformly.
(define-fun keeps ((p Real) (e Real) (d Real)) Bool
  (forall ((x Real)) (=> (< (abs (- x p)) d) (< (abs (- (* x x) (* p p))) e))))
(check-sat-assuming ((forall ((p Real) (e Real)) (=> (> e 0) (exists ((d Real)) (and (> d 0) (keeps p e d)))))))
;> sat
(check-sat-assuming ((exists ((d Real)) (and (> d 0) (forall ((p Real)) (keeps p 1 d))))))
;> unsat
; The only model is irrational.
(push)
(assert (forall ((x Real)) (= (< (* x x) 3) (< (- a) x a))))
(check-sat)
;> sat
(get-value (a (forall ((x Real)) (>= (* x x) (- (* a a) 3)))))
;> ((a (root-obj (+ (^ x 2) (- 3)) 2)) ((forall ((x Real)) (>= (* x x) (- (* a a) 3))) true))
(pop)
; The strict bounds that an inner quantifier puts on an outer variable all count.
(push)
(assert (forall ((x Real)) (exists ((y Real))
  (and (= (+ (* 2 y) (* y x)) (* 3 y y)) (or (>= (* 3 y (- a x)) (* 2 x)) (>= (* 3 y y) 2))))))
(check-sat)
;> sat
(check-sat-assuming ((< a 0.8)))
;> unsat
(pop)
; Closed terms of other theories.
(push)
(assert (forall ((x Real)) (> (+ (* x x) (* n x) (f a)) 0)))
(check-sat-assuming ((> n 3)))
;> sat
(check-sat-assuming ((> n 3) (= a b) (<= (f b) 4)))
;> unsat
(pop)
(get-qe (forall ((x Real)) (> (+ (* x x) (* a x) b) 0)))
;> (> (* 4.0 b) (* a a))
(get-qe (exists ((x Real) (y Real)) (and (= (+ (* x x) (* y y)) 1) (= (+ x y) a))))
;> (<= (* a a) 2.0)
; The guard is outside the quantifier that divides.
(get-qe (and (> a 0) (forall ((x Real)) (> (/ (+ (* x x) b) a) 0))))
;> (and (> a 0.0) (> b 0.0))
(get-qe (exists ((k Int)) (= (* k k) n)))
;> unsupported
; Above degree two, the roots are counted.
(get-qe (forall ((x Real)) (> (+ (^ x 4) (* a x) b) 0)))
;> (and (not (= (* 256.0 (* b b b)) (* 27.0 (* a a a a)))) (<= (* 27.0 (* a a a a)) (* 256.0 (* b b b))))
(reset)
; The value of a is irrational, so the simplex has another, at which the quantifier's lemma is true.
(declare-const a Real)
(declare-const p Bool)
(assert (forall ((x Real)) (>= (ite (or p (< x 1.0)) (+ (* 0.5 x) (* 0.5 a)) x) (* 3.0 x))))
(assert (= (- (* a a) 1.0) (* 0.5 a a a)))
(check-sat)
;> unsat
