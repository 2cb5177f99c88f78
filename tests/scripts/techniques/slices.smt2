; flags: --rlimit=1000000
; Equations between slices cost the same at any width.
(declare-const x (_ BitVec 300000))
(declare-const y (_ BitVec 300000))
(assert (= ((_ extract 199999 0) x) ((_ extract 299999 100000) y)))
(assert (= ((_ extract 299999 100000) x) ((_ extract 199999 0) y)))
(assert (distinct ((_ extract 199999 100000) x) ((_ extract 99999 0) y)))
(check-sat)
;> unsat
