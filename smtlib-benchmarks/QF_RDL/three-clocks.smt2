; Strict bounds leave room over the reals, where over the integers they would not.
(set-logic QF_RDL)
(set-info :status sat)
(declare-const a Real)
(declare-const b Real)
(declare-const c Real)
(assert (and (< (- a b) 0) (< (- b c) 0) (< (- c a) 1)))
(check-sat)
