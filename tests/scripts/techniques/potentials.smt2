; flags: --audit
; A chain of differences is blocked at both ends by bounds on single variables.
(declare-const a Real)
(declare-const b Real)
(declare-const c Real)
(declare-const d Real)
(assert (and (<= 0 a) (< (+ a 1) b) (<= (+ c 1) d) (<= d 3)))
(check-sat-assuming ((<= (+ b 1) c)))
;> unsat
(check-sat-assuming ((<= (+ b 0.5) c)))
;> sat
; A sum puts some of the variables in the tableau, where they may stay after its scope.
(push 1)
(assert (>= (+ a b c) 5))
(check-sat)
;> sat
(pop 1)
(assert (<= b c))
(check-sat-assuming ((<= d (+ a 2))))
;> unsat
(check-sat-assuming ((<= d (+ a 2.5))))
;> sat
