; flags: --rlimit=100000 --audit
; A long thin parallelogram, which no axis follows, between the integer points.
(declare-const x Int)
(declare-const y Int)
(define-fun u () Int (- (* 514229 x) (* 317811 y)))
(define-fun v () Int (- (* 832040 x) (* 514229 y)))
(assert (<= 3 (+ (* 17 u) (* 13 v)) 11))
(push 1)
(assert (<= (- 9) (- (* 12 u) (* 19 v)) 9))
(check-sat)
;> unsat
(pop 1)
; The same strip has a point further on.
(assert (<= 20 (- (* 12 u) (* 19 v)) 40))
(check-sat)
;> sat
(get-value (u v))
;> ((u 1) (v (- 1)))
; A new variable makes the polyhedron unbounded, though still thin in two directions.
(reset)
(declare-const x Int)
(declare-const y Int)
(declare-const z Int)
(define-fun u () Int (+ (* 1009 x) (* (- 733) y) (* 411 z)))
(define-fun v () Int (+ (* 587 x) (* 929 y) (* (- 1201) z)))
(assert (<= 3 (+ (* 17 u) (* 13 v)) 11))
(assert (<= (- 9) (- (* 12 u) (* 19 v)) 9))
(check-sat)
;> unsat
