; After the pop, the search still has the lemma that defines the replacement.
(declare-const x String)
(declare-const y String)
(declare-const z String)
(assert (not (= x (str.replace z y z))))
(check-sat-assuming ((str.is_digit z)))
;> sat
(push 1)
(check-sat)
;> sat
(pop 1)
(check-sat)
;> sat
