; In the search for a counterexample, `low` and `high` occur once each, and must still not be eliminated.
(declare-datatype Cell ((cell (byte (_ BitVec 8)))))
(declare-const low (_ BitVec 8))
(declare-const high (_ BitVec 8))
(get-qe (exists ((c Cell)) (and (= low (byte c)) (= high (byte c)))))
;> (= low high)
(assert (forall ((c Cell)) (not (and (= low (byte c)) (= high (byte c))))))
(check-sat)
;> sat
(check-sat-assuming ((= low high)))
;> unsat
