; flags: --z3
(set-option :produce-proofs true)
(get-option :produce-proofs)
;> true
(assert (< 1 0))
(check-sat)
;> unsat
(get-proof)
;> (
;> ; A proof of check 1
;> (define-fun @t4 () Bool (< 1 0))
;> (assume t1 @t4)
;> (step t2 (cl (not false)) :rule false)
;> (define-fun @t6 () Bool (= @t4 false))
;> (step t3 (cl (not @t6) (not @t4) false) :rule equiv_pos2)
;> (step t4 (cl @t6 @t4 false) :rule equiv_neg2)
;> (step t5 (cl (not @t4)) :rule la_generic :args (1))
;> (step t6 (cl @t6) :rule resolution :premises (t5 t4 t2))
;> (step t7 (cl false) :rule resolution :premises (t3 t6 t1))
;> (step t8 (cl) :rule resolution :premises (t2 t7))
;> )
