; flags: --rlimit=1000000 --set technique.fixing=false --set technique.coverings=false --set technique.words=false
; Multipliers that are 0 or 1 will do, but the coefficients must be far from small.
(declare-const k Real)
(declare-const l Real)
(declare-const m Real)
(declare-const a Real)
(declare-const b Real)
(declare-const c Real)
(assert (and (>= k 0) (>= l 0) (>= m 0)))
(assert (= (+ (* k a) (* l b) (* m c)) 1000.25))
(assert (= (- (* k b) (* l c) (* m a)) 77.5))
(assert (> (+ (* k c) (* l a)) (+ 12345 (* m b))))
(assert (and (> a 3) (> b 5) (> c 7)))
(check-sat)
;> sat
; A factor whose values are listed takes all of them, no others, and is free again after its scope.
(reset)
(declare-const m Real)
(declare-const x Real)
(assert (> x 2))
(push)
(assert (or (= m 0) (= m 0.5) (= m 3)))
(assert (= (* m x) (- x 2)))
(check-sat)
;> sat
(get-value (m x))
;> ((m (/ 1 2)) (x 4.0))
(check-sat-assuming ((distinct x 4)))
;> unsat
(pop)
(check-sat-assuming ((= m 2) (= (* m x) 6)))
;> sat
