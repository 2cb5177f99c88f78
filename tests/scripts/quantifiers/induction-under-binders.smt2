; flags: --rlimit=20000000
; Using the equation for `(q n)` puts a copy of the lambda inside itself. The copy needs its own variable.
(declare-datatype N ((z) (s (p N))))
(declare-fun q (N) Int)
(declare-fun total (N (Array Int Int)) Int)
(assert (forall ((n N) (a (Array Int Int))) (= (total (s n) a) (+ (select a 3) (total n a)))))
(assert (forall ((a (Array Int Int))) (= (total z a) (select a 1))))
(declare-const n N)
(declare-const m N)
(define-fun row () (Array Int Int) (lambda ((y Int)) (ite (> (q n) 1000) y 0)))
(assert (= (q n) (total n row)))
(assert (> (total (s m) row) 0))
(check-sat)
;> unknown
