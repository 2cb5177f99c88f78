; flags: --audit
; Constructor values with one head may be different indices, and the audit must see that.
(declare-datatype Key ((key (flag Bool) (number Int))))
(declare-const a (Array Key Int))
(declare-const b (Array Key Int))
(assert (= (store a (key true 0) 1) (store b (key true 1) 2)))
(assert (distinct (select a (key true 2)) (select b (key true 2))))
(check-sat)
;> unsat
