; flags: --z3
(set-option :produce-proofs true)
(get-option :produce-proofs)
;> true
(assert (< 1 0))
(check-sat)
;> unsat
(get-proof)
;> unsupported
