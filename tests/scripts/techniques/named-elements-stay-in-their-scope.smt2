; Three constants that differ in one scope say nothing of the size of their sort in another.
(declare-sort Door 0)
(declare-const front Door)
(declare-const back Door)
(declare-const side Door)
(declare-const only Door)
(assert (forall ((door Door)) (= door only)))
(check-sat)
;> sat
(push)
(assert (distinct front back side))
(check-sat)
;> unsat
(pop)
(check-sat)
;> sat
; Nor do abstract values.
(push)
(assert (and (= front (as @Door_0 Door)) (= back (as @Door_1 Door))))
(check-sat)
;> unsat
(pop)
(check-sat-assuming ((distinct front only)))
;> unsat
(check-sat)
;> unknown
