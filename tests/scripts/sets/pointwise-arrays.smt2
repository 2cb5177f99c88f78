; flags: --audit
(declare-const a (Array Int Bool))
(declare-const b (Array Int Bool))
(declare-const u (Array Int Int))
(declare-const v (Array Int Int))
(declare-const k Int)
(declare-fun f (Int) Int)
(check-sat-assuming ((distinct ((_ map or) a a) a)))
;> unsat
(check-sat-assuming ((distinct (complement (union a b)) (intersection (complement a) (complement b)))))
;> unsat
(check-sat-assuming ((= a ((_ map not) a))))
;> unsat
(check-sat-assuming ((distinct (store a (+ k 1) true) (lambda ((i Int)) (or (= i (+ k 1)) (select a i))))))
;> unsat
(check-sat-assuming ((= u ((_ map f) u)) (distinct u ((_ map f) ((_ map f) u)))))
;> unsat
; A lambda that computes with its variable is still read where it has to be.
(check-sat-assuming ((= (store u 0 1) (lambda ((i Int)) (* 2 i)))))
;> unsat
(assert (= (store v 3 0) (lambda ((i Int)) (+ (select u i) 1))))
(assert (= v ((as const (Array Int Int)) 5)))
(check-sat)
;> sat
(get-value (u))
;> ((u (store ((as const (Array Int Int)) 4) 3 (- 1))))
