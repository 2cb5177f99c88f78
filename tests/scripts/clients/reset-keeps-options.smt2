; flags: --z3
; The options stay, and the count of work starts again.
(set-option :timeout 90000)
(declare-const n Int)
(assert (= (* 2 n) 1))
(check-sat)
;> unsat
(set-option :smtlib2_compliant true)
;> success
(reset)
;> success
(get-info :rlimit)
;> (:rlimit 0)
(get-option :timeout)
;> 90000
(declare-const n Bool)
;> success
(reset)
;> success
(echo "still quoted")
;> "still quoted"
