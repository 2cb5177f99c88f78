(declare-const a (Set (_ BitVec 8)))
(declare-const b (Set (_ BitVec 8)))
(assert (set.is_empty (set.inter a b)))
(assert (= (set.card a) 200))
(check-sat-assuming ((= (set.card b) 56)))
;> sat
(check-sat-assuming ((= (set.card b) 57)))
;> unsat
(check-sat-assuming ((= (set.card b) 56) (not (set.member #x07 (set.union a b)))))
;> unsat
(declare-const family (Set (Set Bool)))
(check-sat-assuming ((= (set.card family) 4)))
;> sat
(check-sat-assuming ((= (set.card family) 5)))
;> unsat
