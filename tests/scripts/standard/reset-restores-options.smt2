(set-option :print-success true)
;> success
(set-option :random-seed 7)
;> success
(set-logic QF_UF)
;> success
(declare-const p Bool)
;> success
(assert false)
;> success
(reset)
;> success
(get-option :print-success)
;> false
(get-option :random-seed)
;> 0
(set-logic QF_LIA)
(declare-const p Bool)
(check-sat)
;> sat
(set-option :print-success true)
;> success
(exit)
;> success
(check-sat)
