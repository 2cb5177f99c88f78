(declare-sort-parameter T)
(declare-fun pick (T T) T)
(declare-const some T)
(define-fun same ((a T) (b T)) Bool (= (pick a b) a))
(assert (same 1 2))
(assert (not (same true (as some Bool))))
(check-sat)
;> sat
(get-value ((pick 1 2)))
;> (((pick 1 2) 1))
(push)
(assert (= (pick 1 2) 2))
(check-sat)
;> unsat
(pop)
; An assertion over a parameter holds at every sort: it is tried at those in use.
(assert (= (pick (as some T) (as some T)) (as some T)))
(check-sat)
;> unknown
(get-info :reason-unknown)
;> (:reason-unknown (incomplete sort-parameters))
(assert (distinct (pick (as some Int) (as some Int)) (as some Int)))
(check-sat)
;> unsat
