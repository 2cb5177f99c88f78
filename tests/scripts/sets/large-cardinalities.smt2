; Members need no terms, and counting needs no members.
(declare-const a (Set Int))
(declare-const b (Set Int))
(declare-const c (Set Int))
(assert (= (set.card a) (set.card b) (set.card c) 3000))
(assert (= (set.card (set.union a b c)) 4000))
(check-sat)
;> sat
(check-sat-assuming ((set.is_empty (set.inter a b c))))
;> unsat
(declare-const d (Set Int))
(assert (> (set.card d) 1000000000000))
(check-sat-assuming ((set.subset d (set.union a b))))
;> unsat
(check-sat)
;> unknown
(get-info :reason-unknown)
;> (:reason-unknown (incomplete arrays))
