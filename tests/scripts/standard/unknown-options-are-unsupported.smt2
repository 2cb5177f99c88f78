(set-option :smt.arith.solver 2)
;> unsupported
(get-option :no-such-option)
;> unsupported
(get-info :no-such-flag)
;> unsupported
; Proofs have not been asked for.
(get-proof)
;> unsupported
(check-sat-using (try-for smt 100))
;> sat
