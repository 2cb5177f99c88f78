; Two expressions for one language must not count as different items.
(define-fun everything () RegLan (re.union (str.to_re "") (re.+ re.allchar)))
(check-sat-assuming ((distinct everything re.all)))
;> unsat
(check-sat-assuming ((distinct (seq.unit everything) (seq.unit re.all))))
;> unknown
(get-info :reason-unknown)
;> (:reason-unknown (incomplete data-structures))
