; Each instance squares a numeral, so matching must not run deep before the first decision.
(declare-fun seen (Int) Bool)
(declare-const u Int)
(declare-const v Int)
(assert (seen 3))
(assert (forall ((n Int)) (! (seen (* n n)) :pattern ((seen n)))))
(push)
(assert (or (< u 1) (< v 1)))
(assert (or (> u 9) (> v 9)))
(assert (< (- 4) (- u v) 4))
(check-sat)
;> unsat
(pop)
(check-sat)
;> sat
