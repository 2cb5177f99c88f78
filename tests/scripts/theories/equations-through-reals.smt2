; flags: --rlimit=20000
; Once the real is eliminated, one side is even and the other odd. Branching alone would never end.
(set-option :technique.substitute false)
(set-option :technique.cuts false)
(set-option :technique.lattice false)
(declare-const r Real)
(declare-const i Int)
(declare-const j Int)
(declare-const k Int)
(assert (= (* 3.0 r) (to_real (+ (* 2 i) (* 6 k)))))
(assert (= (* 3.0 r) (to_real (+ (* 4 j) 1))))
(check-sat)
;> unsat
